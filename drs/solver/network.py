"""The flow rules' steps on a pure network, by augmenting paths."""

from __future__ import annotations

from drs.solver.cycles import maximise_worth
from drs.solver.face import Face
from drs.solver.graph import NOISE
from drs.solver.paths import Search, shift, spare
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
        search = self.search
        if not self.pinned(edge) and (search.around(edge, True) or search.around(edge, False)):
            return False
        edge.low = edge.high = edge.flow  # shortens later searches
        return True

    def fill(self, edges: list[Edge], weights: list[float], divides: bool) -> None:
        self._push_all(edges, True)
        self.deal(edges, weights, divides)

    def deal(self, edges: list[Edge], weights: list[float], divides: bool) -> None:
        if self.loose(edges) > 1:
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
        for index, edge in enumerate(edges):
            edge.weight = weights[index]
            edge.hidden = True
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
            if _excess(edge) > 0.0:
                far = _far(edge, divides)
                edge.next, far.exit = far.exit, edge
        self.search.begin(divides)
        met = True
        for edge in group:
            met = self._top_up(edge, divides) and met
        for edge in group:
            _far(edge, divides).exit = None
        return met

    def _top_up(self, taker: Edge, divides: bool) -> bool:
        """Raise one branch at the expense of the exits. True if it comes to its share."""
        while _lack(taker) > 0.0:
            want = min(_lack(taker), spare(taker, True))
            goal = self.search.run(_far(taker, divides)) if want > 0.0 else None
            if goal is None:
                return False
            giver = goal.exit
            assert giver is not None
            amount = min(min(goal.width, want), _excess(giver))
            self.search.send(goal, amount)
            shift(taker, True, amount)
            shift(giver, False, amount)
            if _excess(giver) == 0.0:
                goal.exit = giver.next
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
