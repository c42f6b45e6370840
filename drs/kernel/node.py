"""The kernel's side of a unit: its limits now, its marks, and the time of its next change."""

from __future__ import annotations

from typing import Any, Final

from drs.kernel.agenda import Agenda
from drs.kernel.clock import Clock
from drs.kernel.downtime import Downtime
from drs.kernel.guard import Bounces, runaway
from drs.kernel.marks import ABOVE, EMPTY, FULL, MASS_IN, MASS_OUT, WORKING_TIME, Mark
from drs.kernel.meter import DOWN, IDLE, NO_OUTAGES, WORKING
from drs.kernel.timers import Timer
from drs.solver.graph import CLOSE, INF, Arc

THROUGH: Final = 0
STORE: Final = 1
BOUNDARY: Final = 2

#: A process's time is a float. So its changes are only placed to about this share of the time.
JITTER: Final = 1e-15

#: What a node holds until it has a mark. All share it, so it is never changed.
NO_MARKS: Final[list[Mark]] = []


class Due(Timer):
    """A node's next change."""

    def __init__(self, node: Node) -> None:
        super().__init__(node.name)
        self.node = node

    def fire(self) -> None:
        self.node.arrive()


class Node(Downtime):
    """One for each unit. Units are ordinary Python; all that is hot happens here."""

    def __init__(self, name: str, clock: Clock, agenda: Agenda) -> None:
        super().__init__(name, clock)
        self.marks = NO_MARKS
        self.hook: Any = None  # the unit's own update and prediction, if it has any
        self.intake = INF  # this and `output` are its limits after outages and derating
        self.rest = -1  # its state while nothing moves, or -1 to have that worked out
        self.output = INF
        self.kind = THROUGH
        self.agenda = agenda
        self.is_touched = False
        self.is_stale = False
        self.is_stirred = False
        self.may_keep = False
        self.may_draw = False
        self.opaque = False  # a black box: its balance methods have the last word
        self.held = False  # it is a belt that its outlet slows
        self.joined = False  # the rates on its two sides depend on each other
        self.is_bound = False  # it is a full or an empty store
        self.is_paced = False  # it is a belt that its outlet could slow
        self.stirred_before: Node | None = None
        self.stale_before: Node | None = None
        self.touched_before: Node | None = None
        self.arc: Arc | None = None  # the chain that it is a plain limit in
        # What the unit says of itself.
        self.most_in = INF
        self.most_out = INF
        self.splits: Any = (None, None)
        self.splits_stale = True
        # Its next change.
        self.lands = False
        self.own = False  # the timer is set for the unit's own change
        self.timer: Due | None = None  # most never need one
        self.counting: Mark | None = None
        self.peak = 0.0  # the size of the level lately, for tolerances
        self.landing = 0.0
        self.owed = INF  # time left to the unit's own change
        self.bounces: dict[bool, Bounces] | None = None  # by whether the level rises
        # A site's settings, numbered for the memo.
        self.splits_code = 0  # 0 until they are numbered
        self.code = 0
        self.coded_pace = 0.0
        self.coded_footing = 0
        self.codes: dict[object, int] | None = None
        self.codes_used = 0

    def sync(self) -> None:
        if self.since == self.clock.now:
            return
        dt = self.lag()
        self._advance(dt)
        if self.hook is not None:
            self.owed -= dt
            self.hook.update(dt)

    def _advance(self, dt: float) -> None:
        for mark in self.marks:
            if mark.gauge < ABOVE:
                mark.value -= self.speed(mark) * dt
        self.integrate(dt)

    def speed(self, mark: Mark) -> float:
        """How fast a countdown runs."""
        if mark.gauge == MASS_IN:
            return self.inflow
        if mark.gauge == MASS_OUT:
            return self.outflow
        return 1.0 if mark.gauge == WORKING_TIME and self.state == WORKING else 0.0

    def touch(self) -> None:
        self.clock.guard.count(self.name, self.clock.now)
        if not self.is_touched:
            self.is_touched = True
            self.touched_before = self.agenda.touched
            self.agenda.touched = self
            self.clock.unsettle()

    def outdate(self) -> None:
        """Note that its prediction is out of date."""
        if not self.is_stale:
            self.is_stale = True
            self.stale_before = self.agenda.stale
            self.agenda.stale = self
            self.clock.unsettle()

    def prepare(self) -> None:
        self.clock.tick()
        self.sync()

    def describe(self, kind: int, take: float, give: float, rest: int, splits: Any) -> None:
        self.prepare()
        if kind != self.kind:
            self.kind = kind
            self.agenda.rebuild = True
        if splits is not self.splits and splits != self.splits:
            self.splits = splits
            self.splits_stale = True
            self.splits_code = 0
        self.most_in = take
        self.most_out = give
        self.rest = rest
        self.touch()

    def bound(self, floor: float, ceiling: float, pace: float) -> None:
        self.pace = pace
        if floor != self.floor or ceiling != self.ceiling:
            self._note_marks()
            self.floor = floor
            self.ceiling = ceiling
            self.lands = False
            for mark in self.marks:
                self._follow_bounds(mark)

    def _note_marks(self) -> None:
        """Before the level or a bound jumps, let the marks see that the level has left them."""
        for mark in self.marks:
            if mark.gauge >= ABOVE and (mark.value - self.level) * mark.sign > self._slack():
                mark.leave()

    def _follow_bounds(self, mark: Mark) -> None:
        if mark.gauge >= FULL:
            mark.value = max(self.floor, 0.0) if mark.gauge == EMPTY else self.ceiling

    def set_level(self, level: float) -> None:
        self.prepare()
        self._note_marks()
        self.land(level)
        self.peak = 0.0
        self.lands = False
        self.touch()
        if self.marks:
            self._hurry()

    def take_stock(self) -> None:
        """Work out the limits that hold now."""
        self.sync()
        if self.outages is not NO_OUTAGES or self.factor == 0.0:
            self.intake = self.output = 0.0
        else:
            self.intake = self.most_in * self.factor
            self.output = self.most_out * self.factor
        self.may_keep = self.may_draw = self.kind != THROUGH
        if self.kind == STORE:
            self._snap()
            self.may_keep = self.level < self.ceiling
            self.may_draw = self.level > self.floor
            if self.level > self.ceiling:
                self.intake = 0.0
            if self.level < self.floor:
                self.output = 0.0
        self.keeps = self.may_keep or self.opaque
        self.draws = self.may_draw or self.opaque

    def has_left(self) -> bool:
        """Whether its level has moved off the bound that it was last seen on."""
        level = self.level_after(self.lag())
        return (level < self.ceiling) != self.may_keep or (level > self.floor) != self.may_draw

    def _slack(self) -> float:
        self.peak = max(self.peak, abs(self.level))
        return CLOSE * self.peak + JITTER * abs(self.net * self.clock.now)

    def _is_a_crumb_off(self) -> bool:
        """Whether another event has stopped it only a rounding error short of a bound."""
        gap = min(abs(self.level - self.floor), abs(self.level - self.ceiling))
        return 0.0 < gap <= self._slack()

    def _snap(self) -> None:
        slack = self._slack()
        if abs(self.level - self.floor) <= slack:
            self.land(self.floor)
        elif abs(self.level - self.ceiling) <= slack:
            self.land(self.ceiling)

    def passes(self) -> bool:
        """Whether the solver may rely on its giving just what it takes."""
        return self.kind == THROUGH and not self.opaque

    def shut_state(self) -> int:
        """Its state when it cannot move anything."""
        if self.outages:
            return DOWN
        return IDLE if self.rest < 0 or self.factor == 0.0 else self.rest

    def add(self, mark: Mark) -> None:
        self.prepare()
        self._follow_bounds(mark)
        if mark.repeats:
            for other in self.marks:
                mark.meet(other)
        if self.marks is NO_MARKS:
            self.marks = []
        self.marks.append(mark)
        if self._is_due(mark):
            self._hurry()
        else:
            self.outdate()

    def cancel(self, mark: Mark) -> None:
        if mark.live:
            self.prepare()
            mark.live = False
            self.marks.remove(mark)
            self.outdate()

    def _hurry(self) -> None:
        """Look at the marks within this instant."""
        timer = self._timer()
        if not timer.is_set or timer.when > self.clock.now:
            self.lands = self.own = False
            self.counting = None
            self.clock.after(timer, 0.0)

    def _timer(self) -> Due:
        if self.timer is None:
            self.timer = Due(self)
        return self.timer

    def _is_due(self, mark: Mark) -> bool:
        if mark.gauge >= ABOVE:
            return mark.level_is_due(self.level, self.net, self._slack())
        speed = self.speed(mark)
        if speed > 0.0:
            mark.slack = max(mark.slack, JITTER * speed * abs(self.clock.now))
        return mark.value <= mark.slack and mark.value < INF

    def predict(self) -> None:
        """Set the timer for the first of: a bound, a mark, or the unit's own change."""
        self.sync()
        delay = INF
        counting: Mark | None = None
        for mark in self.marks:
            if self._is_due(mark):
                self._hurry()
                return
            speed = self.speed(mark)
            if speed > 0.0 and mark.value / speed < delay:
                delay, counting = mark.value / speed, mark
        if self.clock.step > 0.0:
            return
        self.lands = self.own = False
        if self.net != 0.0:
            landing = self._aim_at_level()
            if landing <= delay:
                delay, counting, self.lands = landing, None, landing < INF
        elif self.kind == STORE and self._is_a_crumb_off():
            self.touch()
        self.counting = counting
        if self.hook is not None:
            self.owed = float(self.hook.next_change())
            if self.owed < delay:
                self.lands = False
                self.counting = None
            self.own = self.owed <= delay
            delay = min(delay, self.owed)
        if delay < INF:
            self.clock.after(self._timer(), delay)
        elif self.timer is not None:
            self.clock.heap.suspend(self.timer)

    def _aim_at_level(self) -> float:
        """Choose the next level that matters, and give the time to it at the net rate."""
        if self.net > 0.0:
            aim = self.floor if self.level < self.floor else self.ceiling
        else:
            aim = self.ceiling if self.level > self.ceiling else self.floor
        slack = self._slack()
        for mark in self.marks:
            if mark.gauge >= ABOVE and mark.sign * self.net > 0.0:
                ahead = (mark.value - self.level) * mark.sign > slack
                if ahead and (aim - mark.value) * mark.sign > 0.0:
                    aim = mark.value
        self.landing = aim
        return max((aim - self.level - self.rest_of_level) / self.net, 0.0)

    def arrive(self) -> None:
        """The predicted change has come: land on it exactly, and act."""
        if self.own:
            self._advance(self.lag())
            owed, self.owed = max(self.owed, 0.0), INF
            self.hook.update(owed)
        else:
            self.sync()
        if self.own or (self.hook is not None and self.clock.step > 0.0):
            self.hook.describe()
        landed = self.lands
        if landed:
            self.land(self.landing)
            self.peak = 0.0
        elif self.counting is not None and self.counting.live:
            self.counting.value = 0.0
        self.lands = self.own = False
        self.counting = None
        self.outdate()
        if self.kind == STORE:
            self.touch()
        if self.marks:
            self._act(landed)

    def _act(self, landed: bool) -> None:
        due = [mark for mark in self.marks if self._is_due(mark)]
        if due and landed:
            if self.bounces is None:
                self.bounces = {True: Bounces(), False: Bounces()}
            bounces = self.bounces[self.net > 0.0]
            self.clock.guard.arrivals[self.name] = self.clock.now
            if bounces.piles_up(self.clock.now - self.clock.start):
                raise runaway(self.clock.guard.bouncing(self.clock.now), self.clock.now, False)
        for mark in due:
            if mark.live:
                mark.spend()
                if not mark.live:
                    self.marks.remove(mark)
                mark.action()
