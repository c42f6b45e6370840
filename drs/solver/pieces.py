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
    """A region's pieces. Those of a shape that comes twice in a row are kept while it holds."""

    def __init__(self, sites: list[Site], arcs: list[Arc], pools: list[Pool]) -> None:
        self.sites = sites
        self.arcs = arcs
        self.pools = pools
        self._kept: list[Piece] = []
        self._places: list[int] = []  # of the arcs among those kept
        self._footings: list[int] = []  # of the sites
        self._shape = -1

    def solve(self) -> bool:
        """Set each arc's `value`, and its piece's number in `visit`. True if any took a search."""
        tied = any(site.tied for site in self.sites) or any(pool.tied for pool in self.pools)
        if not tied and self._hold():
            return self._solve(self._kept)
        _release(self._kept)
        shape, pieces = self._digest(), _connect(self.sites, self.arcs, self.pools)
        keep = shape == self._shape and not tied
        self._shape = shape
        if keep:
            self._kept = pieces
            self._places = [arc.visit for arc in self.arcs]
            self._footings = [_footing(site) for site in self.sites]
        searched = self._solve(pieces)
        if not keep:
            _release(pieces)
        return searched

    def _solve(self, pieces: list[Piece]) -> bool:
        for arc in self.arcs:
            arc.value = 0.0
        searched = False
        for piece in pieces:
            searched = piece.solve() or searched
        return searched

    def _hold(self) -> bool:
        if not self._kept:
            return False
        for index, arc in enumerate(self.arcs):
            arc.visit = self._places[index]
            if (arc.visit >= 0) != (arc.bound > 0.0):
                return False
        return all(_footing(site) == self._footings[i] for i, site in enumerate(self.sites))

    def _digest(self) -> int:
        """Two shapes may get the same number. It only decides what is worth keeping."""
        digest = 0
        for arc in self.arcs:
            digest = (3 * digest + (1 if arc.bound > 0.0 else 0)) & 0xFFFFFFFFFFF
        return digest


def _release(pieces: list[Piece]) -> None:
    for piece in pieces:
        if piece.problem is not None:
            piece.problem.release()
    pieces.clear()


def piece_of(arcs: list[Arc]) -> int:
    """The number of the piece that holds the open arcs on one side of a site, or -1."""
    for arc in arcs:
        if arc.visit >= 0:
            return arc.visit
    return -1


def _footing(site: Site) -> int:
    return site.footing(site.revision)


def _connect(sites: list[Site], arcs: list[Arc], pools: list[Pool]) -> list[Piece]:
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
    for pool in pools:
        if pool.tied and piece_of(pool.arcs) >= 0:
            pieces[piece_of(pool.arcs)].pools.append(pool)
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
