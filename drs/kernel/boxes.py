"""Solves a district with black boxes in it.

To the solver a box is a receiver and a supply, with a cap on each link. Solve, show each box its
rates, let it move its caps, and solve again, until all of them balance.
"""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, cast

from drs.errors import ModelWarning, listing
from drs.kernel.chain import Chain, Link
from drs.kernel.district import PRESSED, District, Districts, State
from drs.kernel.node import Node
from drs.kernel.trial import (
    MOST_ROUNDS,
    ample,
    chain_of,
    error_of,
    own_limits,
    reduce,
    trying,
    unbalanced,
)
from drs.solver.graph import CLOSE, Unlimited

if TYPE_CHECKING:
    from drs.kernel.unit import Unit


class Boxes:
    """One solve of one district."""

    def __init__(self, districts: Districts, district: District) -> None:
        self.districts = districts
        self.district = district
        self.units: list[Unit] = [node.hook.unit for node in district.boxes]
        self.state: State = ()
        self.ample = 0.0
        self.dust = 0.0
        self.cut = False  # a box has lowered a cap in this round
        self.choked: set[str] = set()

    def solve(self) -> State:
        """A flow near the stand-in for "unlimited" may be real, behind a large gain. Try again."""
        with trying(self.units):
            limits = [chain.own_cap() for chain in self.district.chains]
            least = ample(limits + [rate for unit in self.units for rate in own_limits(unit)])
            self.dust = 1e-21 * least
            for factor in (1.0, 2.0**24):
                self.ample = factor * least
                self._balance()
                endless = [c for c in self.district.chains if self._flow(c) > self.ample / 64]
                if not endless:
                    self._report_choking()
                    return self.state
            raise Unlimited(list({n.name: None for c in endless for n in (c.start, c.end)}))

    def _balance(self) -> None:
        self._open_all()
        setbacks = 0  # a loop may take many rounds to fill, so those that only widen do not count
        for turn in range(MOST_ROUNDS):
            self._solve_once()
            hopeful = setbacks < 20 + 4 * len(self.units) and turn < MOST_ROUNDS // 2
            self.cut = False
            off = [unit for unit in self.units if self._adjust(unit, hopeful)]
            setbacks += self.cut
            if not self._close_ghosts() and not off:
                return
        self._show(off[0])
        raise unbalanced(off[0])

    def _open_all(self) -> None:
        self.choked.clear()
        for unit in self.units:
            for link in unit.inlets:
                chain_of(link).accept = self.ample
            for link in unit.outlets:
                chain_of(link).offer = self.ample

    def _solve_once(self) -> None:
        for chain in self.district.chains:
            chain.recap()
        self.state = self.districts.solve(self.district)

    def _flow(self, chain: Chain) -> float:
        return max(self.state[self.district.places[chain]], 0.0)

    def _show(self, unit: Unit) -> None:
        for link in (*unit.inlets, *unit.outlets):
            link._rate = self._flow(chain_of(link))

    def _adjust(self, unit: Unit, hopeful: bool) -> bool:
        """Move the box's caps toward a balance. True if it was out of balance."""
        self._show(unit)
        error = error_of(unit)
        if not error:
            return False
        if hopeful and self._widen(unit, error < 0):
            return True
        self._show(unit)
        if not reduce(unit, error > 0):
            raise unbalanced(unit)
        self.cut = True
        for inlet, links in ((True, unit.inlets), (False, unit.outlets)):
            for link in links:
                if link._rate < self._flow(chain_of(link)) or not hopeful:
                    self._set_cap(link, inlet, link._rate)
        return True

    def _widen(self, unit: Unit, inlet: bool) -> bool:
        """Before cutting one side, see whether an earlier cut of the other side can be undone."""
        links = [link for link in (unit.inlets if inlet else unit.outlets) if _at_cap(link, inlet)]
        if not links:
            return False
        for link in links:
            link._rate = self.ample
        for _ in range(3):
            error = error_of(unit)
            if not error or not reduce(unit, error > 0):
                break
        wider = [link for link in links if link._rate > _cap(link, inlet) * (1 + CLOSE)]
        for link in wider:
            self._set_cap(link, inlet, link._rate)
        return bool(wider)

    def _set_cap(self, link: Link, inlet: bool, rate: float) -> None:
        if 0.0 < rate <= self.dust:  # a loop's flow can dwindle for ever
            rate = 0.0
            box = link.target if inlet else link.source
            if any(chain_of(each).looped for each in box.inlets):
                self.choked.add(box.name)
        if inlet:
            chain_of(link).accept = rate
        else:
            chain_of(link).offer = rate

    def _close_ghosts(self) -> bool:
        """Rule 5: stop boxes that only pass round what they gave themselves. True if any did."""
        if not any(chain.looped for chain in self.district.chains):
            return False
        sites = [cast(Node, site) for site in self.district.region.sites]
        fed = {node for node in sites if node.may_draw or (node.opaque and _gives_unfed(node))}
        stack = list(fed)
        while stack:
            for arc in stack.pop().outlets:
                chain = cast(Chain, arc)
                if chain in self.district.places and self._flow(chain) and chain.end not in fed:
                    fed.add(chain.end)
                    stack.append(chain.end)
        outlets = [
            chain_of(o) for unit in self.units if unit._node not in fed for o in unit.outlets
        ]
        ghosts = [chain for chain in outlets if self._flow(chain)]
        for chain in ghosts:
            chain.offer = 0.0
        return bool(ghosts)

    def _report_choking(self) -> None:
        waiting = (
            c for c in self.district.chains if self.state[self.district.places[c]] <= PRESSED
        )
        if self.choked and any(chain.start.may_draw for chain in waiting):
            warnings.warn(
                f"the flow round the loop through {listing(sorted(self.choked))} dwindles to "
                "nothing, because fresh feed crowds out the return to a black box; give the return "
                "branch priority where they meet, or give the box limits()",
                ModelWarning,
                stacklevel=2,
            )


def _cap(link: Link, inlet: bool) -> float:
    return chain_of(link).accept if inlet else chain_of(link).offer


def _at_cap(link: Link, inlet: bool) -> bool:
    return link._rate >= _cap(link, inlet) * (1 - CLOSE)


def _gives_unfed(node: Node) -> bool:
    """Whether the box would give anything with nothing coming in."""
    unit = node.hook.unit
    for link in unit.inlets:
        link._rate = 0.0
    for link in unit.outlets:
        link._rate = chain_of(link).offer
    if error_of(unit) < 0:
        reduce(unit, False)
    return any(link._rate > 0 for link in unit.outlets)
