"""How each arc stands at the solved rates: what is asked of it many times is worked out once."""

from __future__ import annotations

from drs.solver.graph import CLOSE, Arc, Branching, Pool, Site, total


def take_stand(sites: list[Site], arcs: list[Arc], pools: list[Pool]) -> None:
    for arc in arcs:
        arc.is_clear = arc.cap > 0.0
        arc.can_rise = below(arc.value, arc.cap)
    for pool in pools:
        pool.is_full = not below(total(pool.arcs), pool.cap)
        for arc in pool.arcs:
            arc.is_clear = arc.is_clear and pool.cap > 0.0
            arc.can_rise = arc.can_rise and not pool.is_full
    for site in sites:
        if site.sees_outlets:
            _rank_outlets(site)


def _rank_outlets(site: Site) -> None:
    split = site.divide
    served = last_served(site.outlets, split)
    site.is_tied_down = False
    for index, arc in enumerate(site.outlets):
        arc.is_outranked = 0 <= served < split.turns[index]
        arc.has_weight = split.weights[index] > 0.0
        if split.fixed and arc.value > 0.0 and not arc.can_rise:
            site.is_tied_down = True


def last_served(arcs: list[Arc], split: Branching) -> int:
    """The last turn that gets any flow, or -1. A branch with a later one is passed over."""
    served = -1
    for index, arc in enumerate(arcs):
        if arc.value > 0.0:
            served = max(served, split.turns[index])
    return served


def below(value: float, limit: float) -> bool:
    return value < limit * (1.0 - CLOSE)
