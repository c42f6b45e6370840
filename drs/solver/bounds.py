"""Closes the arcs that can carry nothing, so that the rest falls into small pieces."""

from __future__ import annotations

from drs.solver.graph import INF, Arc, Branching, Site


def tighten(sites: list[Site], arcs: list[Arc]) -> None:
    """Set each arc's `bound`: its cap, or less where a neighbour allows no more."""
    for arc in arcs:
        arc.bound = arc.cap
        for pool in arc.pools:
            arc.bound = min(arc.bound, pool.cap)
    closing = True
    looped = any(arc.looped for arc in arcs)
    while closing:
        closing = False
        for site in sites:
            if site.sees_outlets:
                dry = site.give == 0.0 or (not site.draws and _reach(site.inlets) == 0.0)
                closing = (_close(site.outlets, site.divide, dry) and looped) or closing
        for index in range(len(sites) - 1, -1, -1):
            site = sites[index]
            if site.sees_inlets:
                shut = site.take == 0.0 or (not site.keeps and _reach(site.outlets) == 0.0)
                closing = _close(site.inlets, site.merge, shut) or closing
                if site.paced():
                    closing = _slow(site) or closing


def _reach(arcs: list[Arc]) -> float:
    value = 0.0
    for arc in arcs:
        value += arc.bound
    return value


def _close(arcs: list[Arc], split: Branching, shut: bool) -> bool:
    """Close one side of a site if it is `shut` or its ratio cannot hold. True if any was open."""
    if split.fixed:
        for index in range(len(arcs)):
            shut = shut or (split.weights[index] > 0.0 and arcs[index].bound == 0.0)
    elif not shut:
        return False
    closed = False
    for index in range(len(arcs)):
        arc = arcs[index]
        if arc.bound > 0.0 and (shut or split.weights[index] == 0.0):
            arc.bound = 0.0
            closed = True
    return closed


def _slow(belt: Site) -> bool:
    """A belt that cannot unload at full speed cannot load at full speed. True if it stops."""
    room = 0.0
    for arc in belt.outlets:
        room += min(arc.bound, _room(arc.head))
    most = belt.pace * room if room > 0.0 else 0.0
    closed = False
    for arc in belt.inlets:
        closed = closed or (most == 0.0 and arc.bound > 0.0)
        arc.bound = min(arc.bound, most)
    return closed


def _room(site: Site) -> float:
    return min(site.take, INF if site.keeps else _reach(site.outlets))
