"""Augmenting paths in a circulation with lower and upper bounds."""

from __future__ import annotations

from typing import Final

from drs.solver.graph import INF, Unlimited
from drs.solver.problem import Edge, Vertex, names_along

#: The rounding error of an edge's flow, as a share of the most that it has carried.
NOISE: Final = 2e-14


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
    """A breadth-first search for a way to send more, from some vertices to others.

    A vertex with an `exit` is a goal. With `forward` false, the search runs against the flow.
    """

    def __init__(self) -> None:
        self.stamp = 0
        self.queue: list[Vertex] = []
        self.forward = True
        self.origin: Vertex | None = None

    def begin(self, forward: bool) -> None:
        self.stamp += 1
        self.queue = []
        self.forward = forward

    def start_at(self, vertex: Vertex) -> None:
        if vertex.visit != self.stamp:
            vertex.visit = self.stamp
            vertex.via = None
            self.queue.append(vertex)

    def reached(self, vertex: Vertex) -> bool:
        return vertex.visit == self.stamp

    def run(self) -> Vertex | None:
        """The nearest goal, if any can be reached."""
        queue, stamp, forward = self.queue, self.stamp, self.forward
        for vertex in queue:
            if vertex.exit is not None:
                return vertex
        index = 0
        while index < len(queue):
            vertex = queue[index]
            index += 1
            for edge in vertex.edges:
                along = edge.tail is vertex
                other = edge.head if along else edge.tail
                if other.visit == stamp or edge.hidden or spare(edge, along == forward) == 0.0:
                    continue
                other.visit = stamp
                other.via = edge
                if other.exit is not None:
                    return other
                queue.append(other)
        return None

    def width(self, goal: Vertex) -> float:
        """The most that the path to `goal` can take. Sets `origin` to the path's start."""
        most = INF
        vertex, edge = goal, goal.via
        while edge is not None:
            along = edge.head is vertex
            most = min(most, spare(edge, along == self.forward))
            vertex = edge.tail if along else edge.head
            edge = vertex.via
        self.origin = vertex
        return most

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
        self.start_at(edge.head)
        edge.hidden = True
        edge.tail.exit = edge
        found = self.run() is not None
        edge.tail.exit = None
        edge.hidden = False
        return found

    def push(self, edge: Edge, up: bool) -> None:
        """Raise or lower `edge` as far as it goes."""
        while self.around(edge, up):
            amount = min(spare(edge, up), self.width(edge.tail))
            if amount == INF:
                raise unlimited([edge, *self.path(edge.tail)])
            self.send(edge.tail, amount)
            shift(edge, up, amount)
