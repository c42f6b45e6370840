"""Says why a still arc is still: for want of material, or for want of room."""

from __future__ import annotations

from drs.solver.blends import would_run
from drs.solver.graph import Arc, Pool, Site, total
from drs.solver.room import find_room, is_open, is_vacant
from drs.solver.standing import below, last_served, take_stand


def explain(sites: list[Site], arcs: list[Arc], pools: list[Pool]) -> None:
    """Set `pressed` on each arc: material is there for it, and something ahead holds it back."""
    looped = still = False
    for arc in arcs:
        arc.pressed = False
        arc.cut_off = -1
        looped = looped or arc.looped
        still = still or arc.value == 0.0
    if not still:
        return
    take_stand(sites, arcs, pools)
    find_room(sites, looped)
    for pool in pools:
        if pool.is_full:
            _cut_off(pool)
    for site in sites:
        site.material = site.spare = False
    while _spread_material(sites) and looped:
        pass
    for site in sites:
        if _is_in_doubt(site) and would_run(site, sites, looped):
            site.material = site.spare = True
            while _spread_material(sites) and looped:
                pass
    for arc in arcs:
        arc.pressed = arc.value == 0.0 and (arc.tail.spare or not is_open(arc)) and _is_offered(arc)


def _is_in_doubt(site: Site) -> bool:
    """Whether it is a blend with no room, where some parts wait and the rest have an open way."""
    if not site.merge.fixed or not site.sees_outlets or site.material or site.room or not site.fed:
        return False
    return site.give > 0.0 and any(_is_offered(arc) for arc in site.inlets)


def _cut_off(pool: Pool) -> None:
    """Mark the arcs that wait for a shared limit that is used up."""
    served = last_served(pool.arcs, pool.split)
    for index, arc in enumerate(pool.arcs):
        outranked = 0 <= served < pool.split.turns[index]
        if arc.value == 0.0 and (pool.cap == 0.0 or outranked or is_open(arc)):
            arc.cut_off = max(arc.cut_off, pool.beyond[index])


def _is_offered(arc: Arc) -> bool:
    """Whether it gets material. A stalled ratio offers that only where it is refused."""
    site = arc.tail
    if site.divide.fixed:
        return site.material and arc.has_weight and (arc.value > 0.0 or not is_vacant(arc))
    return site.material and (site.spare or not arc.is_outranked)


def _spread_material(sites: list[Site]) -> bool:
    changed = False
    for site in sites:
        if not site.sees_outlets or site.give == 0.0:
            continue
        material = site.draws or _arrives(site, False)
        spare = (site.draws or _arrives(site, True)) and below(total(site.outlets), site.give)
        changed = changed or (material and not site.material) or (spare and not site.spare)
        site.material = site.material or material
        site.spare = site.spare or spare
    return changed


def _arrives(site: Site, more: bool) -> bool:
    """Whether material comes to the inlets or, if `more`, whether more would if it could."""
    split, some = site.merge, False
    for index, arc in enumerate(site.inlets):
        if more:
            comes = arc.tail.spare and _can_grow(arc)
        else:
            comes = arc.value > 0.0 or (arc.cap > 0.0 and arc.cut_off < 0)
        comes = comes and (arc.value > 0.0 or _is_offered(arc))
        if not split.fixed:
            if comes:
                return True
        elif split.weights[index] > 0.0:
            if not (comes or (arc.value > 0.0 and _returns(arc))):
                return False
            some = some or comes
    return some


def _can_grow(arc: Arc) -> bool:
    return arc.can_rise and not arc.tail.is_tied_down


def _returns(arc: Arc) -> bool:
    """Whether it is a recycle, which can grow with what it feeds."""
    way, seen = [arc], {arc.head}
    while way:
        each = way.pop()
        if each.looped and _can_grow(each):
            if each.tail is arc.head:
                return True
            if each.tail not in seen and each.tail.sees_inlets:
                seen.add(each.tail)
                way.extend(each.tail.inlets)
    return False
