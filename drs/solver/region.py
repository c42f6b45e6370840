"""Solves a region: some arcs that no flow outside them depends on."""

from __future__ import annotations

from drs.solver.bounds import tighten
from drs.solver.causes import explain
from drs.solver.graph import CLOSE, STEEP, Arc, Inexact, Pool, Site, total
from drs.solver.leaving import move_on, on_bounds, put_back
from drs.solver.pieces import Pieces, piece_of


class Region:
    """The arcs, in the plant's order, and the sites at their ends."""

    def __init__(self, arcs: list[Arc]) -> None:
        self.arcs = arcs
        self.tails = {arc.tail for arc in arcs}
        self.heads = {arc.head for arc in arcs}
        self.sites = sorted(self.tails | self.heads, key=_position)
        self.pools = sorted({pool for arc in arcs for pool in arc.pools}, key=_name)
        self.slowed = False  # in the last solve, a belt's two sides had to be solved together
        self._pieces = Pieces(self.sites, arcs, self.pools)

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
            explain(self.sites, self.arcs, self.pools)
        finally:
            put_back(stores)

    def _solve_once(self) -> bool:
        """True if it took a search. Without one, freeing a store would change no rate.

        A belt's pace and a pool's limit cost a linear program, so each is tied in only after an
        answer without it has broken it.
        """
        for pool in self.pools:
            pool.tied = False
        tighten(self.sites, self.arcs)
        searched = self._pieces.solve()
        while self._tie_broken():
            searched = self._pieces.solve() or searched
        return searched

    def explain(self) -> None:
        """Set `pressed` for values that were found in some other way."""
        self._enter()
        explain(self.sites, self.arcs, self.pools)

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
            after = piece_of(belt.outlets)
            if belt.tied or (after >= 0 and after in pieces and belt.pace <= STEEP):
                belt.tied = True
                pieces.add(after)
                pieces.add(piece_of(belt.inlets))


def _position(site: Site) -> int:
    return site.position


def _name(pool: Pool) -> str:
    return pool.name
