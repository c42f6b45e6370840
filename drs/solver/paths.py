"""Augmenting paths in a circulation with lower and upper bounds."""

from __future__ import annotations

from drs.solver.graph import INF, NOISE, Unlimited
from drs.solver.problem import Edge, Vertex, names_along


def spare(edge: Edge, up: bool) -> float:
    """How far the edge's flow can rise, or fall. Rounding error counts as nothing."""
    room = edge.high - edge.flow if up else edge.flow - edge.low
    return room if room > edge.noise else 0.0


def shift(edge: Edge, up: bool, amount: float) -> None:
    """Raise or lower the flow, landing exactly on a bound that it comes to."""
    if up:
        edge.flow += amount
        edge.noise = max(edge.noise, NOISE * edge.flow)
        if edge.high - edge.flow <= edge.noise:
            edge.flow = edge.high
    else:
        edge.flow -= amount
        if edge.flow - edge.low <= edge.noise:
            edge.flow = edge.low


def unlimited(edges: list[Edge]) -> Unlimited:
    return Unlimited(names_along(edges))


class Search:
    """A breadth-first search for a way to send more, from one vertex to any with an `exit`.

    Of the shortest ways it takes a wide one, so that few are needed. With `forward` false, it
    runs against the flow.
    """

    def __init__(self) -> None:
        self.stamp = 0  # a vertex's `visit`; it goes up with each step away from the start
        self.round = 0
        self.forward = True

    def begin(self, forward: bool) -> None:
        """Start a round: searches for the same exits, with nothing but `send` between them."""
        self.round += 1
        self.forward = forward

    def reached(self, vertex: Vertex) -> bool:
        """Whether a search of this round came here and failed. No later one needs to look."""
        return vertex.barren == self.round

    def run(self, start: Vertex) -> Vertex | None:
        """The nearest goal, if any can be reached. Its `width` is the most that can go there."""
        if self.reached(start):
            return None
        self.stamp += 1
        start.visit = self.stamp
        start.via = None
        start.next = None
        start.width = INF
        goal = start if start.exit is not None else self._spread(start)
        vertex = start if goal is None else None
        while vertex is not None:
            vertex.barren = self.round
            vertex = vertex.next
        return goal

    def _spread(self, start: Vertex) -> Vertex | None:
        first, forward, barren = self.stamp, self.forward, self.round
        last = start
        vertex: Vertex | None = start
        while vertex is not None:
            step = self.stamp = vertex.visit + 1
            for edge in vertex.edges:
                along = edge.tail is vertex
                width = min(vertex.width, spare(edge, along == forward))
                if width == 0.0 or edge.hidden:
                    continue
                other = edge.head if along else edge.tail
                if other.barren == barren or first <= other.visit < step:
                    continue
                if other.visit == step and width <= other.width:
                    continue
                other.via = edge
                other.width = width
                if other.exit is not None:
                    return other
                if other.visit != step:
                    other.visit = step
                    other.next = None
                    last.next = other
                    last = other
            vertex = vertex.next
        return None

    def send(self, goal: Vertex, amount: float) -> None:
        vertex, edge = goal, goal.via
        while edge is not None:
            along = edge.head is vertex
            shift(edge, along == self.forward, amount)
            vertex = edge.tail if along else edge.head
            edge = vertex.via

    def path(self, goal: Vertex) -> list[Edge]:
        edges: list[Edge] = []
        vertex, edge = goal, goal.via
        while edge is not None:
            edges.append(edge)
            vertex = edge.tail if edge.head is vertex else edge.head
            edge = vertex.via
        return edges

    def around(self, edge: Edge, up: bool) -> bool:
        """Look for a cycle that raises or lowers `edge`. Its path ends at the edge's tail."""
        if spare(edge, up) == 0.0:
            return False
        self.begin(up)
        edge.hidden = True
        edge.tail.exit = edge
        found = self.run(edge.head) is not None
        edge.tail.exit = None
        edge.hidden = False
        return found

    def push(self, edge: Edge, up: bool) -> None:
        """Raise or lower `edge` as far as it goes."""
        while self.around(edge, up):
            amount = min(spare(edge, up), edge.tail.width)
            if amount == INF:
                raise unlimited([edge, *self.path(edge.tail)])
            self.send(edge.tail, amount)
            shift(edge, up, amount)
