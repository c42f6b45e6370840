"""Predicts when a sum of moving readings passes 0."""

# This module is compiled with mypyc.

from __future__ import annotations

import math
from typing import Final

from drs.kernel.events.clock import Clock
from drs.kernel.events.event_heap import ScheduledEvent
from drs.kernel.events.zeno_guard import ZenoDetector, runaway
from drs.kernel.network.node import JITTER, Node
from drs.model.logic.line import Addend, ClockTime, Level, LinearSum, TimeCurve, Total, flat, linked
from drs.solver.graph import CLOSE, INF

#: A gap is surely no rounding error if it is still this share of what it was when last measured.
CLEAR: Final = 1e-6


class Reviewer:
    """Works a whole expression out again, when one of its inputs asks for that."""

    def __init__(self) -> None:
        self.is_settled = False  # the review in hand has the instant's final rates
        self.has_new_inputs = True  # some key, variable or reading has changed since the last one

    def ask(self) -> None:
        """Have a review in this instant."""
        raise NotImplementedError

    def ask_when_settled(self) -> None:
        """Have a review once all else in this instant is over."""
        raise NotImplementedError


class Crossing(ScheduledEvent):
    """Which `side` of 0 a line is on: -1, 0 or 1. Its timer is set for the next time it meets 0.

    A line that has just come to 0 is on side 0. Once the instant's rates are settled, it is on the
    side that it heads for. So `>=` comes true on arrival, and `>` only if the crossing goes on.
    """

    def __init__(self, name: str, clock: Clock, reviewer: Reviewer | None) -> None:
        super().__init__(name)
        self.clock = clock
        self.reviewer = reviewer
        self.line = flat(0.0)
        self.addends: Addend | None = None
        self.is_straight = False  # its time to 0 is its gap over its slope
        self.clearance = INF  # a gap beyond this needs no closer look
        self.way_out = 0.0  # the sign of its gap, while that is clear of 0 and keeps so
        self.was_in_use = False
        self.matters = 0  # see `differ`
        self.reads_totals = False
        self.raw_slope = 0.0  # before rounding is taken out
        self.in_use = False  # the last review needed it
        self.side = 0
        self.heading = 0  # where it was going when it was last looked at, if it is at 0
        self.has_turned = False  # its heading has changed since the last settled review
        self.turned = False  # the review in hand is settled, and finds that it has turned at 0
        self.at_zero = False
        self.gap = 0.0
        self.slope = 0.0
        self.slack = 0.0
        self.residue = 0.0  # what was left of the gap at the predicted instant
        self.seen = clock.now
        self.rising = ZenoDetector()
        self.falling = ZenoDetector()

    def decides(self, sides: list[int]) -> None:
        """It belongs to a comparison that holds on these sides, and only that matters of it."""
        self.matters = sum([1 << (side + 1) for side in sides])

    def differ(self, one: int, other: int) -> bool:
        """Whether the expression may have other values on these two sides."""
        if one == other or self.matters == 0:
            return one != other
        return (self.matters >> (one + 1)) & 1 != (self.matters >> (other + 1)) & 1

    def _look(self) -> None:
        line, now, self.way_out = self.line, self.clock.now, 0.0
        gap, slope, size, speed = line.constant, 0.0, line.size, 0.0
        addend = self.addends
        while addend is not None:
            value, change = addend.weight * addend.mover.now(), addend.slope()
            gap += value
            slope += change
            size += abs(value)
            speed += abs(change)
            addend = addend.following
        slack = max(CLOSE * size + JITTER * speed * abs(now), self.residue) if size < INF else 0.0
        if abs(gap) > slack:
            self.at_zero, self.residue = False, 0.0
            self.clearance = 2.0 * slack + CLEAR * abs(gap)
        else:
            self.at_zero = self.at_zero and abs(self.slope * (now - self.seen)) <= 2.0 * slack
            self.clearance = INF
        self.gap, self.slack, self.seen, self.raw_slope = gap, slack, now, slope
        self.slope = slope if abs(slope) > CLOSE * speed else 0.0

    def _take(self, line: LinearSum) -> None:
        self.line, self.addends, self.reads_totals = line, linked(line), False
        self.is_straight = line.size < INF and self.clock.step == 0.0
        for mover in line.movers:
            self.reads_totals = self.reads_totals or isinstance(mover, Total)
            if len(line.movers) == 1 and isinstance(mover, (ClockTime, TimeCurve)):
                self.is_straight = False

    def is_current(self) -> bool:
        """Whether all that went into its line is as it was, unless a comparison went into it."""
        reviewer = self.reviewer
        return self.was_in_use and reviewer is not None and not reviewer.has_new_inputs

    def judge(self, line: LinearSum, is_strict: bool) -> int:
        """The side of this line, which takes the place of the last one."""
        if line is not self.line:
            self._take(line)
        self._look()
        reviewer = self.reviewer
        self.in_use, self.turned = True, False
        if abs(self.gap) > self.slack:
            self.side = _sign(self.gap)
        elif reviewer is None:
            self.side = self._side_once(is_strict)
        else:
            if not self.at_zero:
                self.at_zero, self.side = True, 0
                self.heading, self.has_turned = _sign(self.slope), False
            if reviewer.is_settled:
                self.side = _sign(self.slope)
                self.turned = self.has_turned or self.side != self.heading
                self.heading, self.has_turned = self.side, False
            elif self.differ(self.side, _sign(self.slope)) or self.has_turned:
                reviewer.ask_when_settled()
        return self.side

    def _side_once(self, is_strict: bool) -> int:
        """With nobody to follow it, `>` must look at once at where the line is going."""
        if not is_strict:
            return 0
        self.clock.flush()
        self._look()
        return _sign(self.slope)

    def notice(self, jumped: bool) -> None:
        """One of its readings may have changed its slope or, if `jumped`, its value."""
        if not self.in_use:
            return
        if not jumped:
            slope, addend = 0.0, self.addends
            while addend is not None:
                slope += addend.slope()
                addend = addend.following
            if self.way_out != 0.0:
                if slope * self.way_out >= 0.0:
                    return
            elif slope == self.raw_slope or (self.is_straight and self._recedes(slope)):
                return
        self._look()
        self._move_on()

    def _recedes(self, slope: float) -> bool:
        """Whether it is clear of 0 and keeps so. Its gap is then of no interest until it turns."""
        gap = self.gap + self.slope * (self.clock.now - self.seen)
        if gap * slope < 0.0 or gap * self.gap <= 0.0 or abs(gap) <= self.clearance:
            return False
        self.way_out, self.slope = 1.0 if gap > 0.0 else -1.0, 0.0
        if self.is_set:
            self.clock.heap.remove(self)
        return True

    def _move_on(self) -> None:
        """Take in what `_look` has found. A review is asked for only if that can matter."""
        before = self.side
        if abs(self.gap) > self.slack:
            self.side = _sign(self.gap)
        elif not self.at_zero:
            self.side, self.at_zero = 0, True
            self.heading, self.has_turned = _sign(self.slope), False
        elif _sign(self.slope) != self.heading:
            self.heading, self.has_turned = _sign(self.slope), self.matters == 0
        self.predict()
        reviewer = self.reviewer
        if reviewer is None:
            return
        if self.side != before and self.differ(before, self.side):
            reviewer.ask()
        elif self.at_zero and (self.differ(self.side, self.heading) or self.has_turned):
            reviewer.ask_when_settled()

    def predict(self) -> None:
        nears = not self.at_zero and self.gap * self.slope < 0.0
        if not self.is_straight:
            self._predict_time(nears)
        elif nears:
            self.clock.after(self, -self.gap / self.slope)
        elif self.is_set:
            self.clock.heap.remove(self)

    def _predict_time(self, nears: bool) -> None:
        """The clock, or a function of it, gives the instant itself. Fixed steps predict no more."""
        line, clock = self.line, self.clock
        is_alone = len(line.movers) == 1 and line.weights[0] != 0.0 and line.size < INF
        only = line.movers[0] if is_alone else None
        if isinstance(only, TimeCurve):
            clock.at(self, float(only.next_crossing(self._mark())))
        elif nears and isinstance(only, ClockTime):
            clock.at(self, self._mark())
        else:
            clock.heap.remove(self)

    def _mark(self) -> float:
        """The value at which its only reading makes it 0."""
        return -self.line.constant / self.line.weights[0] + 0.0

    def rest(self) -> None:
        """The expression does not need it for now."""
        self.in_use = False
        self.clock.heap.remove(self)

    def fire(self) -> None:
        """The predicted instant has come, so whatever is left of the gap is rounding."""
        expected, slope = self.gap + self.slope * (self.clock.now - self.seen), self.slope
        self._look()
        first = self.line.movers[0]
        if isinstance(first, TimeCurve) or abs(self.gap - expected) <= 2.0 * self.slack:
            if len(self.line.movers) == 1 and isinstance(first, Level):
                self._land(first.node)
                self._look()
            self.residue = 2.0 * abs(self.gap)
            if not isinstance(first, (ClockTime, TimeCurve)):
                self._refuse_piling_up(self.rising if slope > 0.0 else self.falling)
        self._move_on()

    def _land(self, node: Node) -> None:
        mark = self._mark()
        if node.floor <= mark <= node.ceiling and not math.isinf(node.floor):
            node.sync()
            node.land(mark)
            node.mark_stale()

    def _refuse_piling_up(self, arrivals: ZenoDetector) -> None:
        guard, now = self.clock.zeno_guard, self.clock.now
        guard.arrivals[self.name] = now
        if arrivals.piles_up(now - self.clock.start):
            raise runaway(guard.bouncing(now), now, False)


def _sign(value: float) -> int:
    return 1 if value > 0.0 else -1 if value < 0.0 else 0
