"""The flow rules' steps on a pure network, by augmenting paths."""

from __future__ import annotations

from drs.solver.cycles import maximise_worth
from drs.solver.face import Face
from drs.solver.paths import NOISE, Search, shift, spare
from drs.solver.problem import Edge, Problem, Vertex


class NetworkFace(Face):
    """For a problem with no constraint but balances and bounds."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.search = Search()

    def maximise(self, edges: list[Edge], worths: list[float]) -> None:
        if len(edges) == 1:
            edge = edges[0]
            self.search.push(edge, worths[0] > 0.0)
            edge.low = edge.high = edge.flow
            return
        self.search.push(self.problem.circuit, True)  # a good start, found quickly
        for edge in self.problem.edges:
            edge.worth = 0.0
        for index in range(len(edges)):
            edges[index].worth += worths[index]
        maximise_worth(self.problem, self.search)

    def settled(self, edge: Edge) -> bool:
        if self.search.around(edge, True) or self.search.around(edge, False):
            return False
        edge.low = edge.high = edge.flow  # shortens later searches
        return True

    def fill(self, edges: list[Edge], weights: list[float], divides: bool) -> None:
        self._push_all(edges, True)
        self._level(edges, weights, divides)
        for edge in edges:
            edge.low = edge.high = edge.flow

    def ceil(self, edges: list[Edge], weights: list[float], divides: bool) -> None:
        self._push_all(edges, False)
        self._level(edges, weights, divides)
        most = 0.0
        for edge in edges:
            most = max(most, edge.flow / edge.weight)
        for edge in edges:
            edge.high = min(edge.high, max(edge.flow, most * edge.weight))

    def _push_all(self, edges: list[Edge], up: bool) -> None:
        """Make the sum of the branches as large, or as small, as it can be."""
        for edge in edges:
            edge.hidden = True
        try:
            for edge in edges:
                self.search.push(edge, up)
                edge.hidden = True
        finally:
            for edge in edges:
                edge.hidden = False

    def _level(self, edges: list[Edge], weights: list[float], divides: bool) -> None:
        """Share out the branches' present sum as evenly as the network allows.

        This is Fujishige's decomposition. Aim every branch at its share. Those that cannot get
        there, and those that they could take from, have all they can get: treat them apart.
        """
        for index in range(len(edges)):
            edges[index].weight = weights[index]
            edges[index].hidden = True
        groups = [edges]
        while groups:
            group = groups.pop()
            if len(group) > 1 and not self._aim(group, divides):
                short = [edge for edge in group if self._is_short(edge, divides)]
                if 0 < len(short) < len(group):
                    groups.append([edge for edge in group if not self._is_short(edge, divides)])
                    groups.append(short)
        for edge in edges:
            edge.hidden = False

    def _is_short(self, edge: Edge, divides: bool) -> bool:
        if _lack(edge) > 0.0:
            return True
        return spare(edge, False) > 0.0 and self.search.reached(_far(edge, divides))

    def _aim(self, group: list[Edge], divides: bool) -> bool:
        """Move flow from branches above their share to those below. True if all get theirs."""
        flow = weight = 0.0
        for edge in group:
            flow += edge.flow
            weight += edge.weight
        for edge in group:
            edge.target = flow * edge.weight / weight
        while self._exchange(group, divides):
            pass
        return not any(_lack(edge) > 0.0 for edge in group)

    def _exchange(self, group: list[Edge], divides: bool) -> bool:
        search = self.search
        search.begin(divides)
        for edge in group:
            if _lack(edge) > 0.0 and spare(edge, True) > 0.0:
                search.start_at(_far(edge, divides))
            elif _excess(edge) > 0.0:
                _far(edge, divides).exit = edge
        goal = search.run()
        giver = goal.exit if goal is not None else None
        for edge in group:
            _far(edge, divides).exit = None
        if goal is None or giver is None:
            return False
        width = search.width(goal)
        for taker in group:
            want = min(_lack(taker), spare(taker, True))
            if want > 0.0 and _far(taker, divides) is search.origin:
                amount = min(min(width, want), _excess(giver))
                search.send(goal, amount)
                shift(taker, True, amount)
                shift(giver, False, amount)
                break
        return True


def _far(edge: Edge, divides: bool) -> Vertex:
    """The end of a branch that is away from its junction."""
    return edge.head if divides else edge.tail


def _lack(edge: Edge) -> float:
    lack = edge.target - edge.flow
    return lack if lack > max(edge.noise, NOISE * edge.target) else 0.0


def _excess(edge: Edge) -> float:
    excess = edge.flow - max(edge.target, edge.low)
    return excess if excess > edge.noise else 0.0
