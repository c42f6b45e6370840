"""How fast a belt can run, as far as the limits just ahead of it tell.

A belt that is stopped or slowed by those limits only has a lower cap on its inlet, so its two sides
are still solved apart. They are solved together when it gives less still, as it does where it
competes with another flow.
"""

# This module is compiled with mypyc.

from __future__ import annotations

from typing import cast

from drs.kernel.network.node import Node
from drs.kernel.network.series_arc import SeriesArc
from drs.solver.graph import CLOSE, INF


def find_belts(flow_nodes: list[Node]) -> None:
    """Note which delay lines look ahead, which arcs can slow those, and which are transfers."""
    for node in flow_nodes:
        node.looks_ahead = _can_look_ahead(node)
    for node in flow_nodes:
        behind = [cast(SeriesArc, arc).start for arc in node.inlets] if node.passes() else [node]
        for arc in node.outlets:
            series = cast(SeriesArc, arc)
            series.slows_belts = any(belt.looks_ahead for belt in behind)
            is_alone = len(series.subnet.series_arcs) == 1 and not series.shared_limits
            if is_alone and (node.drive is not None or series.end.drive is not None):
                series.subnet.transfer = series


def _can_look_ahead(node: Node) -> bool:
    """A belt must never be ahead of itself, or once stopped it would never start again.

    So on a loop it looks only at another belt, and not across the place where the loop is torn.
    An interlocked belt does not even do that, since its own restart may be what clears its way.
    """
    outlet = node.outlet
    if node.drive is None or outlet is None or not len(node.inlets) == len(node.outlets) == 1:
        return False
    if not outlet.looped:
        return True
    ahead = outlet.end
    return node.blockage is None and ahead.drive is not None and ahead.position > node.position


def mark_belts_behind(series: SeriesArc) -> None:
    """The arc's cap has changed, and it `slows_belts`."""
    if not series.start.passes():
        mark_unpaced(series.start)
        return
    inlet = series.start.inlet
    while inlet is not None:
        if inlet.start.looks_ahead:
            mark_unpaced(inlet.start)
        inlet = inlet.next_inlet


def mark_unpaced(belt: Node) -> None:
    """Note that the belt's `paced_intake` is out of date."""
    if not belt.is_unpaced:
        belt.is_unpaced = True
        belt.unpaced_before = belt.pending.unpaced
        belt.pending.unpaced = belt


def set_paced_intake(belt: Node, outlet: SeriesArc) -> bool:
    """Bring a delay line's `room` and `paced_intake` up to date. True if either has changed."""
    room = _room(outlet) if belt.looks_ahead else INF
    intake = INF
    if belt.pace > 0.0 and (room == 0.0 or _waits_to_start(belt)):
        intake = 0.0
    elif belt.pace > 0.0 and belt.pace * room < belt.intake * (1.0 - CLOSE):
        intake = belt.pace * room
    changed = intake != belt.paced_intake or (room > 0.0) != (belt.room > 0.0)
    belt.room, belt.paced_intake = room, intake
    return changed


def _waits_to_start(belt: Node) -> bool:
    blockage = belt.blockage
    return blockage is not None and (blockage.shuts_inlet or blockage.is_on_trial)


def _room(outlet: SeriesArc) -> float:
    if not outlet.end.passes():
        return outlet.cap
    beyond, arc = 0.0, outlet.end.outlet
    while arc is not None:
        beyond += arc.cap
        arc = arc.next_outlet
    return min(outlet.cap, beyond)


def competes(belt: Node) -> bool:
    """Whether what it gives may depend on more than the cap of its outlet."""
    outlet = belt.outlet
    while outlet is not None:
        if outlet.subnet.transfer is None or outlet.end.joined:
            return True
        outlet = outlet.next_outlet
    return belt.row is not None and belt.row.is_held


def is_running(node: Node) -> bool:
    """Whether it is a belt with a load at its outlet, and with room for it just ahead.

    The first belt of a folded row answers for all of it, and the others in it never count.
    """
    if not (node.pace > 0.0 and node.room > 0.0):
        return False
    row = node.row
    if row is not None:
        return node is row.first and row.pace() > 0.0
    return node.inlet is not None and node.outlet is not None


def is_held(node: Node, outflow: float) -> bool:
    """Whether it is a belt that gives too little to load all that its inlet's cap allows."""
    if not is_running(node):
        return False
    most = min(node.intake, node.paced_intake)
    pace = node.pace if node.row is None else node.row.pace()
    return most > 0.0 and (outflow == 0.0 or pace * outflow < most * (1.0 - CLOSE))
