"""Cuts a region's open arcs into connected pieces, and gives each to the quickest method."""

from __future__ import annotations

from drs.solver.graph import INF, Arc, Pool, Site, Unlimited
from drs.solver.problem import Problem
from drs.solver.rules import solve_piece
from drs.solver.tree import solve_tree


class Piece:
    """Arcs whose rates depend on each other, and the sites at their ends."""

    def __init__(self, index: int) -> None:
        self.index = index
        self.arcs: list[Arc] = []
        self.sites: list[Site] = []
        self.pools: list[Pool] = []
        self.problem: Problem | None = None  # kept from the last solve, if that took a search

    def solve(self) -> bool:
        """Set each arc's `value`. True if it took a search."""
        problem, self.problem = self.problem, None
        if problem is not None:
            problem.reset()
        elif self.pools or not (
            _solve_line(self.arcs) or solve_tree(self.sites, self.arcs, self.index)
        ):
            problem = Problem(self.sites, self.arcs, self.pools)
        else:
            return False
        if solve_piece(problem) and not problem.rows:
            self.problem = problem
        else:
            problem.release()
        return True


class Pieces:
    """A region's pieces. They serve again while only the sizes of its limits change."""

    def __init__(self, sites: list[Site], arcs: list[Arc], pools: list[Pool]) -> None:
        self.sites = sites
        self.arcs = arcs
        self.pieces = _connect(sites, arcs)
        for pool in pools:
            if pool.tied and piece_of(pool.arcs) >= 0:
                self.pieces[piece_of(pool.arcs)].pools.append(pool)
        self.pools = pools
        self.once = _any_tied(sites, pools)
        self.places = [arc.visit for arc in arcs]
        self.footings = [_footing(site) for site in sites]

    def hold(self) -> bool:
        """Whether they are still the region's pieces. If so, each arc's `visit` names its own."""
        if self.once or _any_tied(self.sites, self.pools):
            return False
        for index, arc in enumerate(self.arcs):
            arc.visit = self.places[index]
            if (arc.visit >= 0) != (arc.bound > 0.0):
                return False
        return all(_footing(site) == self.footings[index] for index, site in enumerate(self.sites))

    def solve(self) -> bool:
        """True if any took a search."""
        for arc in self.arcs:
            arc.value = 0.0
        searched = False
        for piece in self.pieces:
            searched = piece.solve() or searched
        return searched

    def release(self) -> None:
        for piece in self.pieces:
            if piece.problem is not None:
                piece.problem.release()


def piece_of(arcs: list[Arc]) -> int:
    """The number of the piece that holds the open arcs on one side of a site, or -1."""
    for arc in arcs:
        if arc.visit >= 0:
            return arc.visit
    return -1


def _footing(site: Site) -> int:
    return 4 * site.revision + (2 if site.keeps else 0) + (1 if site.draws else 0)


def _any_tied(sites: list[Site], pools: list[Pool]) -> bool:
    return any(site.tied for site in sites) or any(pool.tied for pool in pools)


def _connect(sites: list[Site], arcs: list[Arc]) -> list[Piece]:
    for arc in arcs:
        arc.visit = -1
    for site in sites:
        site.visit = 0
    pieces: list[Piece] = []
    for arc in arcs:
        if arc.bound > 0.0:
            if arc.visit < 0:
                _spread(arc, len(pieces))
                pieces.append(Piece(len(pieces)))
            pieces[arc.visit].arcs.append(arc)
    for site in sites:
        before = piece_of(site.inlets) if site.sees_inlets else -1
        after = piece_of(site.outlets) if site.sees_outlets else -1
        if before >= 0:
            pieces[before].sites.append(site)
        if after >= 0 and after != before:
            pieces[after].sites.append(site)
    return pieces


def _spread(start: Arc, piece: int) -> None:
    """Mark every open arc that is connected to `start`. A site's `visit` has a bit a side."""
    start.visit = piece
    stack = [start]
    while stack:
        arc = stack.pop()
        _cross(arc.tail, 2, stack, piece)
        _cross(arc.head, 1, stack, piece)
        for pool in arc.pools:
            if pool.tied:
                _mark(pool.arcs, stack, piece)


def _cross(site: Site, side: int, stack: list[Arc], piece: int) -> None:
    if site.visit & side:
        return
    sides = side if site.keeps and site.draws and not site.tied else 3
    site.visit |= sides
    if sides & 1:
        _mark(site.inlets, stack, piece)
    if sides & 2:
        _mark(site.outlets, stack, piece)


def _mark(arcs: list[Arc], stack: list[Arc], piece: int) -> None:
    for arc in arcs:
        if arc.visit < 0 and arc.bound > 0.0:
            arc.visit = piece
            stack.append(arc)


def _solve_line(arcs: list[Arc]) -> bool:
    """The commonest piece, one arc from a supply to a receiver, needs no search."""
    arc = arcs[0]
    if len(arcs) > 1 or arc.tail is arc.head or not (arc.tail.draws and arc.head.keeps):
        return False
    arc.value = min(arc.bound, min(arc.tail.give, arc.head.take))
    if arc.value == INF:
        raise Unlimited([arc.tail.name, arc.head.name])
    return True
