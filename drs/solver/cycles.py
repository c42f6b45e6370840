"""The largest weighted sum of a circulation, by cancelling cycles (Klein's method)."""

from __future__ import annotations

from drs.solver.graph import INF
from drs.solver.paths import Search, shift, spare, unlimited
from drs.solver.problem import Edge, Problem, Vertex


def maximise_worth(problem: Problem, search: Search) -> None:
    """Maximise the sum of `worth` times flow, and fix each edge that no optimum moves."""
    start = _find_cycle(problem, search)
    while start is not None:
        _cancel(start)
        start = _find_cycle(problem, search)
    for edge in problem.edges:
        if edge.tail.cost - edge.worth != edge.head.cost:
            edge.low = edge.high = edge.flow


def _find_cycle(problem: Problem, search: Search) -> Vertex | None:
    """Bellman and Ford: a vertex on a gainful cycle, or else None and prices that prove it."""
    for vertex in problem.vertices:
        vertex.cost = 0.0
        vertex.via = None
    vertices = problem.vertices
    count = len(vertices)
    while True:
        changed = False
        for index in range(2 * count):  # downstream and back, so that long lines take one round
            changed = _relax(vertices[index if index < count else 2 * count - 1 - index]) or changed
        if not changed:
            return None
        start = _loop_in_tree(problem, search)
        if start is not None:
            return start


def _relax(vertex: Vertex) -> bool:
    changed = False
    for edge in vertex.edges:
        along = edge.tail is vertex
        other = edge.head if along else edge.tail
        cost = vertex.cost - edge.worth if along else vertex.cost + edge.worth
        if cost < other.cost and spare(edge, along) > 0.0:
            other.cost = cost
            other.via = edge
            changed = True
    return changed


def _loop_in_tree(problem: Problem, search: Search) -> Vertex | None:
    before = search.stamp
    for start in problem.vertices:
        search.stamp += 1
        vertex = start
        while vertex.visit <= before:
            vertex.visit = search.stamp
            edge = vertex.via
            if edge is None:
                break
            vertex = edge.tail if edge.head is vertex else edge.head
            if vertex.visit == search.stamp:
                return vertex
    return None


def _cancel(start: Vertex) -> None:
    edges: list[Edge] = []
    ups: list[bool] = []
    amount = INF
    vertex = start
    while vertex is not start or not edges:
        edge = vertex.via
        assert edge is not None
        up = edge.head is vertex
        edges.append(edge)
        ups.append(up)
        amount = min(amount, spare(edge, up))
        vertex = edge.tail if up else edge.head
    if amount == INF:
        raise unlimited(edges)
    for index in range(len(edges)):
        shift(edges[index], ups[index], amount)
