"""Says why a still arc is still: for want of material, or for want of room."""

from __future__ import annotations

from drs.solver.graph import CLOSE, Arc, Branching, Site, total


def explain(sites: list[Site], arcs: list[Arc]) -> None:
    """Set `pressed` on each arc: material is there for it, and something ahead holds it back."""
    looped = False
    for arc in arcs:
        looped = looped or arc.looped
    for site in sites:
        site.room = site.material = site.spare = False
    while _spread_room(sites) and looped:
        pass
    while _spread_material(sites) and looped:
        pass
    for site in sites:
        if site.sees_outlets:
            for index in range(len(site.outlets)):
                arc = site.outlets[index]
                wanted = site.spare or not _is_open(arc)
                arc.pressed = arc.value == 0.0 and wanted and _offers(site, index)


def _is_open(arc: Arc) -> bool:
    for pool in arc.pools:
        if pool.cap == 0.0:
            return False
    return arc.cap > 0.0 and arc.head.room


def _offers(site: Site, index: int) -> bool:
    """Whether an outlet gets material. A stalled ratio offers it only where it is refused."""
    if not site.material or not site.divide.fixed:
        return site.material
    arc = site.outlets[index]
    return site.divide.weights[index] > 0.0 and (arc.value > 0.0 or not _is_open(arc))


def _spread_room(sites: list[Site]) -> bool:
    changed = False
    for index in range(len(sites) - 1, -1, -1):
        site = sites[index]
        if site.sees_inlets and not site.room and site.take > 0.0:
            site.room = (site.keeps and not site.paced()) or _leads_on(site.outlets, site.divide)
            changed = changed or site.room
    return changed


def _leads_on(arcs: list[Arc], split: Branching) -> bool:
    for index in range(len(arcs)):
        works = arcs[index].value > 0.0 or _is_open(arcs[index])
        if works != split.fixed and (not split.fixed or split.weights[index] > 0.0):
            return works
    return split.fixed


def _spread_material(sites: list[Site]) -> bool:
    changed = False
    for site in sites:
        if not site.sees_outlets or site.give == 0.0:
            continue
        material = site.draws or _arrives(site, False)
        spare = (site.draws or _arrives(site, True)) and _below(total(site.outlets), site.give)
        changed = changed or (material and not site.material) or (spare and not site.spare)
        site.material = site.material or material
        site.spare = site.spare or spare
    return changed


def _arrives(site: Site, more: bool) -> bool:
    """Whether material comes to the inlets or, if `more`, whether more would if it could."""
    split = site.merge
    for index in range(len(site.inlets)):
        arc = site.inlets[index]
        if more:
            comes = arc.tail.spare and _below(arc.value, arc.cap)
        else:
            comes = arc.cap > 0.0 and arc.tail.material
        if comes and arc.tail.divide.fixed:
            comes = _offers(arc.tail, arc.tail.outlets.index(arc))
        if comes != split.fixed and (not split.fixed or split.weights[index] > 0.0):
            return comes
    return split.fixed


def _below(value: float, limit: float) -> bool:
    return value < limit * (1.0 - CLOSE)
