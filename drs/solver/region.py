"""Solves a region: some arcs that no flow outside them depends on."""

from __future__ import annotations

from drs.solver.bounds import tighten
from drs.solver.causes import explain
from drs.solver.graph import CLOSE, INF, STEEP, Arc, Inexact, Pool, Site, Unlimited, total
from drs.solver.leaving import move_on, on_bounds, put_back
from drs.solver.rules import solve_piece
from drs.solver.tree import solve_tree


class Region:
    """The arcs, in the plant's order, and the sites at their ends."""

    def __init__(self, arcs: list[Arc]) -> None:
        self.arcs = arcs
        self.tails = {arc.tail for arc in arcs}
        self.heads = {arc.head for arc in arcs}
        self.sites = sorted(self.tails | self.heads, key=_position)
        self.pools = sorted({pool for arc in arcs for pool in arc.pools}, key=_name)
        self.slowed = False  # in the last solve, a belt's two sides had to be solved together

    def solve(self) -> None:
        """Set each arc's `value` and `pressed`. The answer depends on the limits alone."""
        self._enter()
        self.slowed = False
        stores = on_bounds(self.sites)
        try:
            searched = self._solve_once()
            while move_on(stores) and searched:
                self._enter()
                self._solve_once()
            self._drop_dust()
            self._verify()
            explain(self.sites, self.arcs)
        finally:
            put_back(stores)

    def _solve_once(self) -> bool:
        """True if it took a search. Without one, freeing a store would change no rate.

        A belt's pace and a pool's limit cost a linear program, so each is tied in only after an
        answer without it has broken it.
        """
        for pool in self.pools:
            pool.tied = bool(pool.split.first) or pool.split.fixed
        tighten(self.sites, self.arcs)
        searched = self._solve_pieces()
        while self._tie_broken():
            searched = self._solve_pieces() or searched
        return searched

    def explain(self) -> None:
        """Set `pressed` for values that were found in some other way."""
        self._enter()
        explain(self.sites, self.arcs)

    def _drop_dust(self) -> None:
        """A branch that only makes up the rounding error in a belt's loading is not at work."""
        if not any(site.pace > 0.0 for site in self.sites):
            return
        for arc in self.arcs:
            if 0.0 < arc.value < arc.bound:
                joined = total(arc.head.inlets) if arc.tail.draws else 0.0
                parted = total(arc.tail.outlets) if arc.head.keeps else 0.0
                if arc.value < CLOSE * max(joined, parted):
                    arc.value = 0.0

    def _verify(self) -> None:
        """Prove rule 1 from the answer alone, so that no fault above can pass unseen."""
        most = 0.0
        for arc in self.arcs:
            most = max(most, arc.value)
            if not 0.0 <= arc.value <= arc.cap:
                raise Inexact(f"a rate out of {arc.tail.name!r} breaks its limit")
        for site in self.sites:
            if not (site.keeps and site.draws):
                gain = total(site.inlets) - total(site.outlets)
                if abs(gain) > 1e-9 * most and not (site.keeps if gain > 0.0 else site.draws):
                    raise Inexact(f"{site.name!r} does not balance")

    def _enter(self) -> None:
        for site in self.sites:
            site.sees_inlets = site.sees_outlets = site.tied = False
        for arc in self.arcs:
            arc.tail.sees_outlets = arc.head.sees_inlets = True

    def _tie_broken(self) -> bool:
        belts = [site for site in self.sites if site.paced()]
        broken = False
        for belt in belts:
            broken = _hold_back(belt) or broken
        if broken:
            self.slowed = True
            _tie_neighbours(belts)
        for pool in self.pools:
            if not pool.tied and total(pool.arcs) > pool.cap * (1.0 + CLOSE):
                broken = pool.tied = True
        return broken

    def _solve_pieces(self) -> bool:
        """Solve each connected piece of the open arcs on its own. True if any took a search."""
        for arc in self.arcs:
            arc.value = 0.0
            arc.visit = -1
        for site in self.sites:
            site.visit = 0
        pieces: list[list[Arc]] = []
        for arc in self.arcs:
            if arc.bound > 0.0:
                if arc.visit < 0:
                    _spread(arc, len(pieces))
                    pieces.append([])
                pieces[arc.visit].append(arc)
        ends: list[list[Site]] = [[] for _ in pieces]
        for site in self.sites:
            before = _piece_of(site.inlets) if site.sees_inlets else -1
            after = _piece_of(site.outlets) if site.sees_outlets else -1
            if before >= 0:
                ends[before].append(site)
            if after >= 0 and after != before:
                ends[after].append(site)
        searched = False
        for index in range(len(pieces)):
            pools = [pool for pool in self.pools if pool.tied and _piece_of(pool.arcs) == index]
            sites, arcs = ends[index], pieces[index]
            if pools or not (_solve_line(arcs) or solve_tree(sites, arcs, index)):
                solve_piece(sites, arcs, pools)
                searched = True
        return searched


def _hold_back(belt: Site) -> bool:
    """Tie a belt that loads too much for its speed, or else cap it. True if it did load so."""
    loaded, out = total(belt.inlets), total(belt.outlets)
    allowed = belt.pace * out if out > 0.0 else 0.0
    if belt.tied or loaded <= allowed * (1.0 + CLOSE):
        return False
    if belt.pace <= STEEP:
        belt.tied = True
    else:
        for arc in belt.inlets:
            arc.bound = allowed * (arc.value / loaded)
    return True


def _tie_neighbours(belts: list[Site]) -> None:
    """Any belt that unloads into a tied belt's piece might have to slow, to make way for it."""
    pieces: set[int] = set()
    count = -1
    while count < len(pieces):
        count = len(pieces)
        for belt in reversed(belts):
            after = _piece_of(belt.outlets)
            if belt.tied or (after >= 0 and after in pieces and belt.pace <= STEEP):
                belt.tied = True
                pieces.add(after)
                pieces.add(_piece_of(belt.inlets))


def _position(site: Site) -> int:
    return site.position


def _name(pool: Pool) -> str:
    return pool.name


def _piece_of(arcs: list[Arc]) -> int:
    for arc in arcs:
        if arc.visit >= 0:
            return arc.visit
    return -1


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
