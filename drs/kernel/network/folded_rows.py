"""Belts in a row, which the solver sees as two belts however many they are.

All but the last act as one belt, whose pace is the product of theirs. The rates between them then
follow from what the last one loads, with no solve. `solver/folds.py` says when that is exact.
"""

# This module is compiled with mypyc.

from __future__ import annotations

import struct
from typing import cast

from drs.kernel.network.node import Node
from drs.kernel.network.series_arc import SeriesArc
from drs.solver.folds import MOST_PACE, STEPPED, UNEVEN, UNFIT
from drs.solver.graph import CLOSE, STEEP


class FoldedRow:
    """The belt `first` stands for all the belts as far as `outlet`, which feeds the last one."""

    def __init__(self, arcs: list[SeriesArc]) -> None:
        self.first = arcs[0].start
        self.inlet = cast(SeriesArc, self.first.inlet)
        self.outlet = arcs[-1]
        self.hidden = arcs[-2::-1]  # the arcs that the solver does not see, downstream first
        self.is_held = False  # its rates come from a solve, and not from the caps alone
        self.spread_from = -1.0  # the outlet's rate when the hidden ones were set, or -1 if stale
        self._pace = -1.0
        self._folded = 0
        self._is_summed = False
        self._own_pace = 0.0  # this and the next are those of `first`, while it stands for all
        self._own_outlets = self.first.outlets
        self._outlets = self.outlet.start.outlets
        subnet = self.outlet.subnet
        self._slot = subnet.new_slot()
        subnet.new_slot()
        subnet.bridges[subnet.bridges.index(self.outlet.start)] = self.first
        self.first.way_out = self.outlet
        for arc in arcs:
            arc.start.row = arc.subnet.row = self
            arc.start_slot = arc.pace_slot = -1
        for arc in self.hidden:
            arc.cap_slot = arc.end_slot = -1

    def mark_stale(self) -> None:
        """Note that the limits of one of its belts have changed."""
        self._is_summed = False
        self.spread_from = -1.0

    def pace(self) -> float:
        """The pace of the belts as one, or 0 if a gap or a stop parts their two ends."""
        if not self._is_summed:
            self._sum_up()
        return self._pace

    def _sum_up(self) -> None:
        """Work out all that a solve can depend on, and put that into the memo's key."""
        before, cap = (self._pace, self._folded), self.outlet.cap
        pace = 1.0 if cap > 0.0 else 0.0
        count = 0
        is_even = is_level = True
        is_steep = False
        for arc in self.hidden:
            own = arc.end.pace
            if pace == 0.0 or own == 0.0 or arc.cap == 0.0:
                pace = 0.0
                break
            pace *= own
            count += 1
            is_even = is_even and own == 1.0
            is_level = is_level and arc.cap == cap
            is_steep = is_steep or own > STEEP
        own = self.first.pace
        self._pace = min(pace * own, MOST_PACE) if pace > 0.0 and own > 0.0 else 0.0
        if is_steep or (self._pace > 0.0 and own > STEEP):
            self._folded = UNFIT
        elif is_even:
            self._folded = count if is_level else STEPPED
        else:
            self._folded = UNEVEN
        if (self._pace, self._folded) != before:
            key = self.outlet.subnet.key
            key[self._slot], key[self._slot + 1] = self._pace, self._folded
        self._is_summed = True

    def details(self) -> bytes:
        """What the memo's key leaves out of its belts."""
        numbers = [self.outlet.start.pace]
        for arc in self.hidden:
            numbers.append(arc.cap)
            numbers.append(arc.start.pace)
        return struct.pack(f"{len(numbers)}d", *numbers)

    def fold(self) -> None:
        """Show the solver one belt in place of all but the last, until `unfold`."""
        first = self.first
        self._own_pace, first.pace = first.pace, self._pace
        first.outlets = self._outlets
        self.outlet.tail, self.outlet.folded = first, self._folded

    def unfold(self) -> None:
        self.first.pace, self.first.outlets = self._own_pace, self._own_outlets
        self.outlet.tail, self.outlet.folded = self.outlet.start, 0


def loaded_at(inlet: SeriesArc, outflow: float) -> float:
    """The rate of a belt's inlet, if the belt gives `outflow` and loads all that it can."""
    pace = inlet.end.pace
    if pace == 0.0:
        return inlet.cap
    most = pace * outflow if outflow > 0.0 else 0.0
    return most if most < inlet.cap * (1.0 - CLOSE) else inlet.cap


def fold_rows(flow_nodes: list[Node]) -> None:
    """Find each row of three or more belts with nothing but plain limits between them."""
    for node in flow_nodes:  # upstream first
        arcs: list[SeriesArc] = []
        belt = node
        while belt.row is None and _is_plain_belt(belt):
            arc = cast(SeriesArc, belt.outlets[0])
            if not belt.looks_ahead or arc.subnet.transfer is None or not _is_plain_belt(arc.end):
                break
            arcs.append(arc)
            belt = arc.end
        if len(arcs) > 1:
            FoldedRow(arcs)


def _is_plain_belt(node: Node) -> bool:
    """Whether it is a delay line that slows as a whole, and is never full or empty."""
    if node.drive is None or node.drive.accumulates or node.has_bounds() or node.has_own_balance:
        return False
    return len(node.inlets) == len(node.outlets) == 1
