"""A first flow for a problem without loops, in three passes. It leaves little to search for.

Each divider passes on what comes to it, by its priorities and shares, as far as there seems to be
room. Where two ways meet, that can be too much, and the rest is sent back. The flow balances and
keeps every limit, but need not be the best: the rules go on from it as they would from none.
"""

from __future__ import annotations

from drs.solver.graph import INF, NOISE
from drs.solver.paths import shift, spare
from drs.solver.problem import Edge, Junction, Problem, Vertex


def start_with_wave(problem: Problem) -> None:
    """All flows must be 0. They stay so where nothing limits them."""
    supply = problem.supply
    problem.demand.room = INF
    for vertex in reversed(problem.stream):
        _find_room(vertex)
    for vertex in problem.stream:
        _pass_on(vertex, supply)
    for vertex in reversed(problem.stream):
        if vertex.excess > 0.0:
            _send_back(vertex)
    for edge in supply.edges:
        if edge.tail is supply and edge.flow > 0.0:
            shift(problem.circuit, True, edge.flow, edge.noise)


def _find_room(vertex: Vertex) -> None:
    room = 0.0
    for edge in vertex.edges:
        if edge.tail is vertex:
            room += min(edge.high, edge.head.room)
    vertex.room = room
    vertex.excess = 0.0
    vertex.crumb = 0.0


def _pass_on(vertex: Vertex, supply: Vertex) -> None:
    for edge in vertex.edges:
        if edge.tail is supply and _room(edge) < INF:
            _give(edge, INF)
    junction = vertex.junction
    if junction is not None:
        for edge in junction.first:
            _forward(edge, vertex.excess)
        _share(junction, vertex)
    for edge in vertex.edges:
        if edge.tail is vertex and vertex.excess > 0.0:
            _forward(edge, vertex.excess)


def _share(junction: Junction, vertex: Vertex) -> None:
    """Fill the branches that are too small for their shares, until the rest can take theirs."""
    edges = junction.sharing
    for index, edge in enumerate(edges):
        edge.weight = junction.weights[index]
    filled = True
    while filled and vertex.excess > 0.0:
        weights = 0.0
        for edge in edges:
            edge.target = _room(edge)
            weights += edge.weight if edge.target > 0.0 else 0.0
        flow, filled = vertex.excess, False
        for edge in edges:
            if edge.target > 0.0 and edge.target <= flow * edge.weight / weights:
                _forward(edge, vertex.excess)
                filled = True
        if not filled:
            for edge in edges:
                if edge.target > 0.0:
                    _forward(edge, flow * edge.weight / weights)


def _room(edge: Edge) -> float:
    return min(spare(edge, True), edge.head.room)


def _give(edge: Edge, most: float) -> float:
    amount, head = min(most, _room(edge)), edge.head
    if amount > 0.0:
        blur = edge.tail.crumb if amount == most else head.crumb
        shift(edge, True, amount, blur if amount < spare(edge, True) else 0.0)
        head.excess += amount
        head.crumb = max(max(head.crumb, edge.noise), NOISE * head.excess)
        head.room = _less(head.room, amount, head.crumb)
    return amount


def _forward(edge: Edge, most: float) -> None:
    tail = edge.tail
    tail.excess = _less(tail.excess, _give(edge, most), tail.crumb)


def _send_back(vertex: Vertex) -> None:
    for edge in reversed(vertex.edges):
        if edge.head is vertex and edge.flow > 0.0 and vertex.excess > 0.0:
            whole = _less(edge.flow, vertex.excess, vertex.crumb) == 0.0
            amount = edge.flow if whole else vertex.excess
            shift(edge, False, amount, 0.0 if whole else vertex.crumb)
            vertex.excess = _less(vertex.excess, amount, vertex.crumb)
            edge.tail.excess += amount
            edge.tail.crumb = max(edge.tail.crumb, edge.noise)


def _less(whole: float, part: float, crumb: float) -> float:
    """What is left. Rounding error counts as nothing."""
    left = whole - part
    return left if left > crumb else 0.0
