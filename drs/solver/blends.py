"""A still blend can lack one part only because a ratio ties that part to another that it refuses.

Then it is room that it wants, not material. Only a trial with room can tell.
"""

from __future__ import annotations

from drs.solver.graph import Arc, Site, total
from drs.solver.room import find_room, is_vacant
from drs.solver.standing import below


def would_run(blend: Site, sites: list[Site], looped: bool) -> bool:
    """Whether all its parts would come, if it could keep them."""
    keeps, blend.keeps = blend.keeps, True
    find_room(sites, looped)
    blend.keeps = keeps
    supplied: set[Site] = set()
    count = -1
    while count < len(supplied):
        count = len(supplied)
        for site in sites:
            if site.sees_outlets and (site.draws or _gets(site, supplied)) and _can_give(site):
                supplied.add(site)
    runs = _gets(blend, supplied)
    find_room(sites, looped)
    return runs


def _can_give(site: Site) -> bool:
    if site.divide.fixed and not all(is_vacant(arc) for arc in site.outlets if arc.has_weight):
        return False
    return below(total(site.outlets), site.give)


def _gets(site: Site, supplied: set[Site]) -> bool:
    split = site.merge
    for index, arc in enumerate(site.inlets):
        comes = _comes(arc, supplied)
        if comes != split.fixed and (not split.fixed or split.weights[index] > 0.0):
            return comes
    return split.fixed


def _comes(arc: Arc, supplied: set[Site]) -> bool:
    return arc.can_rise and arc.tail in supplied and (arc.has_weight or not arc.tail.divide.fixed)
