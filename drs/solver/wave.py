"""A first flow for a problem without loops, in three passes. It leaves little to search for.

Each divider passes on what comes to it, by its priorities and shares, as far as there seems to be
room. Where two ways meet, that can be too much, and the rest is sent back. The flow balances and
keeps every limit, but need not be the best: the rules go on from it as they would from none.
"""

from __future__ import annotations

from typing import Final

from drs.solver.graph import INF, NOISE
from drs.solver.paths import shift, spare
from drs.solver.problem import Edge, Junction, Problem, Vertex

#: With fewer vertices than this, searches are too short for a second wave to pay.
LARGE: Final = 100


def start_with_wave(problem: Problem) -> None:
    """All flows must be 0. They stay so where nothing limits them.

    If the receivers fill and the supplies have more, it is the combiners that will decide. Then a
    wave that runs upstream comes nearer to the answer.
    """
    if len(problem.stream) >= LARGE:
        Wave(problem, False).run(sorted(reversed(problem.stream), key=_combiner_turn))
        if _is_full(problem.demand, problem) and not _is_full(problem.supply, problem):
            return
        problem.reset()
    Wave(problem, True).run(problem.stream)


class Wave:
    """Unless it runs `down`, all is mirrored: "near" is downstream, and combiners deal."""

    def __init__(self, problem: Problem, down: bool) -> None:
        self.problem = problem
        self.down = down
        self.origin = problem.supply if down else problem.demand

    def run(self, stream: list[Vertex]) -> None:
        problem = self.problem
        (problem.demand if self.down else problem.supply).room = INF
        for vertex in reversed(stream):
            self._find_room(vertex)
        for vertex in stream:
            self._pass_on(vertex)
        for vertex in reversed(stream):
            if vertex.excess > 0.0:
                self._send_back(vertex)
        for edge in self.origin.edges:
            if edge is not problem.circuit and edge.flow > 0.0:
                shift(problem.circuit, True, edge.flow, edge.noise)

    def _near(self, edge: Edge) -> Vertex:
        return edge.tail if self.down else edge.head

    def _far(self, edge: Edge) -> Vertex:
        return edge.head if self.down else edge.tail

    def _find_room(self, vertex: Vertex) -> None:
        room = 0.0
        for edge in vertex.edges:
            if self._near(edge) is vertex:
                room += min(edge.high, self._far(edge).room)
        vertex.room = room
        vertex.excess = vertex.crumb = 0.0

    def _pass_on(self, vertex: Vertex) -> None:
        for edge in vertex.edges:
            if self._near(edge) is self.origin and self._room(edge) < INF:
                self._give(edge, INF, 0.0)
        junction = vertex.divide if self.down else vertex.merge
        if junction is not None:
            for edge in junction.first:
                self._forward(vertex, edge, vertex.excess)
            self._share(vertex, junction)
        for edge in vertex.edges:
            if vertex.excess > 0.0 and self._near(edge) is vertex:
                self._forward(vertex, edge, vertex.excess)

    def _share(self, vertex: Vertex, junction: Junction) -> None:
        """Fill the branches that are too small for their shares, until the rest can take theirs."""
        edges = junction.sharing
        for index, edge in enumerate(edges):
            edge.weight = junction.weights[index]
        filled = True
        while filled and vertex.excess > 0.0:
            weights = 0.0
            for edge in edges:
                edge.target = self._room(edge)
                weights += edge.weight if edge.target > 0.0 else 0.0
            flow, filled = vertex.excess, False
            for edge in edges:
                if edge.target > 0.0 and edge.target <= flow * edge.weight / weights:
                    self._forward(vertex, edge, vertex.excess)
                    filled = True
            if not filled:
                for edge in edges:
                    if edge.target > 0.0:
                        self._forward(vertex, edge, flow * edge.weight / weights)

    def _room(self, edge: Edge) -> float:
        return min(spare(edge, True), self._far(edge).room)

    def _give(self, edge: Edge, most: float, blur: float) -> float:
        amount, far = min(most, self._room(edge)), self._far(edge)
        if amount > 0.0:
            blur = blur if amount == most else far.crumb
            shift(edge, True, amount, blur if amount < spare(edge, True) else 0.0)
            far.excess += amount
            far.crumb = max(max(far.crumb, edge.noise), NOISE * far.excess)
            far.room = _less(far.room, amount, far.crumb)
        return amount

    def _forward(self, vertex: Vertex, edge: Edge, most: float) -> None:
        vertex.excess = _less(vertex.excess, self._give(edge, most, vertex.crumb), vertex.crumb)

    def _send_back(self, vertex: Vertex) -> None:
        for edge in reversed(vertex.edges):
            if vertex.excess > 0.0 and edge.flow > 0.0 and self._far(edge) is vertex:
                whole = _less(edge.flow, vertex.excess, vertex.crumb) == 0.0
                amount, near = edge.flow if whole else vertex.excess, self._near(edge)
                shift(edge, False, amount, 0.0 if whole else vertex.crumb)
                vertex.excess = _less(vertex.excess, amount, vertex.crumb)
                near.excess += amount
                near.crumb = max(near.crumb, edge.noise)


def _is_full(end: Vertex, problem: Problem) -> bool:
    return all(edge is problem.circuit or spare(edge, True) == 0.0 for edge in end.edges)


def _combiner_turn(vertex: Vertex) -> int:
    return vertex.combiner_turn


def _less(whole: float, part: float, crumb: float) -> float:
    """What is left. Rounding error counts as nothing."""
    left = whole - part
    return left if left > crumb else 0.0
