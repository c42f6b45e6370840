"""The sweep of Béchard and Côté (2013, Figure 2), for comparison. It balances, and no more."""

from __future__ import annotations

from typing import TYPE_CHECKING

from drs.kernel.district import District, State
from drs.kernel.trial import (
    MOST_ROUNDS,
    ample,
    error_of,
    own_limits,
    reduce,
    trying,
    unbalanced,
)
from drs.solver.graph import Unlimited

if TYPE_CHECKING:
    from drs.kernel.unit import Unit


def sweep(units: list[Unit], district: District) -> State:
    """Start every link at its most, then cut outlets going down and inlets going up."""
    links = [link for unit in units for link in unit.outlets]
    with trying(units):
        limits = [rate for unit in units if unit._node.opaque for rate in own_limits(unit)]
        most = ample(limits + [chain.own_cap() for chain in district.chains])
        for link in links:
            link._rate = min(link.source._node.output, link.target._node.intake, most)
        for _ in range(MOST_ROUNDS):
            stuck = not _scan(units)
            for link in links:
                if link._rate < 1e-21 * most:  # a loop's flow can dwindle for ever
                    link._rate, stuck = 0.0, stuck and link._rate == 0
            off = [unit for unit in units if error_of(unit)]
            if stuck or not off:
                break
        if off:
            raise unbalanced(off[0])
        for chain in district.chains:
            chain.value = chain.links[-1]._rate
            if chain.value > most / 64:
                raise Unlimited([chain.start.name, chain.end.name])
    district.region.explain()
    return district.state()


def _scan(units: list[Unit]) -> bool:
    """One forward and one backward scan. True if any rate fell."""
    forward = [reduce(unit, False) for unit in units if error_of(unit) < 0]
    backward = [reduce(unit, True) for unit in reversed(units) if error_of(unit) > 0]
    return any(forward) or any(backward)
