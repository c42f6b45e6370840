"""Finds the sites that have a way on for material (`room`), and those where it is not all taken."""

from __future__ import annotations

from drs.solver.graph import Arc, Site, total
from drs.solver.standing import below


def find_room(sites: list[Site], looped: bool) -> None:
    """Set each site's `room` and, where a ratio divides, `vacant`."""
    mixes = divides = False
    for site in sites:
        site.fed = site.vacant = False
        site.hopeful = True
        mixes = mixes or site.merge.fixed
        divides = divides or site.divide.fixed
    while mixes and _spread_feed(sites) and looped:
        pass
    _find_ways(sites, looped)
    while looped and divides and _lose_hope(sites):
        _find_ways(sites, looped)
    while divides and _spread_vacancy(sites) and looped:
        pass


def is_open(arc: Arc) -> bool:
    return arc.is_clear and arc.head.room


def is_vacant(arc: Arc) -> bool:
    return arc.can_rise and arc.head.vacant


def _spread_feed(sites: list[Site]) -> bool:
    """Find the sites that material has a way to: with a fixed ratio, at each inlet."""
    changed = False
    for site in sites:
        if not site.fed and site.sees_inlets:
            split = site.merge
            site.fed = split.fixed
            for index, arc in enumerate(site.inlets):
                tail = arc.tail
                comes = (tail.draws or tail.fed) and tail.give > 0.0 and arc.is_clear
                comes = comes or arc.value > 0.0
                if comes != split.fixed and (not split.fixed or split.weights[index] > 0.0):
                    site.fed = comes
            changed = changed or site.fed
    return changed


def _find_ways(sites: list[Site], looped: bool) -> None:
    for site in sites:
        site.room = False
    while _spread_room(sites) and looped:
        pass


def _lose_hope(sites: list[Site]) -> bool:
    """A ratio's branch on a loop is taken to have room, until it is seen to have none."""
    lost = False
    for site in sites:
        if site.hopeful and not site.room:
            site.hopeful = False
            lost = True
    return lost


def _spread_room(sites: list[Site]) -> bool:
    changed = False
    for site in reversed(sites):
        lacks = site.merge.fixed and not site.fed  # so it can take none of its ingredients
        if site.sees_inlets and not site.room and site.take > 0.0 and not lacks:
            site.room = (site.keeps and not site.paced()) or _leads_on(site)
            changed = changed or site.room
    return changed


def _leads_on(site: Site) -> bool:
    leads = False
    for arc in site.outlets:
        works = is_open(arc) or (arc.value > 0.0 and arc.head.pace > 0.0)
        if not site.divide.fixed:
            if works:
                return True
        elif arc.has_weight:
            if not (works or (arc.looped and arc.head.hopeful and arc.is_clear)):
                return False
            leads = leads or works
    return leads


def _spread_vacancy(sites: list[Site]) -> bool:
    changed = False
    for site in reversed(sites):
        if site.room and not site.vacant and below(total(site.inlets), site.take):
            site.vacant = _holds_more(site) or _passes_more(site)
            changed = changed or site.vacant
    return changed


def _holds_more(site: Site) -> bool:
    if site.paced():
        return below(total(site.inlets), site.pace * total(site.outlets))
    return site.keeps


def _passes_more(site: Site) -> bool:
    fixed, passes = site.divide.fixed, False
    for arc in site.outlets:
        if is_vacant(arc):
            passes = passes or not fixed or arc.has_weight
        elif fixed and arc.has_weight and not (arc.looped and arc.can_rise):
            return False
    return passes and below(total(site.outlets), site.give)
