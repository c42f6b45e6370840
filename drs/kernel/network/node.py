"""The kernel's side of a unit: its limits now, its triggers, and the time of its next change."""

# This module is compiled with mypyc.

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final

from drs.errors import ModelError
from drs.kernel.events.clock import Clock
from drs.kernel.events.event_heap import ScheduledEvent
from drs.kernel.events.triggers import ABOVE, EMPTY, FULL, MASS_IN, MASS_OUT, WORKING_TIME, Trigger
from drs.kernel.events.zeno_guard import ZenoDetector, runaway
from drs.kernel.network.belt_drive import BeltDrive
from drs.kernel.network.blockage import Blockage
from drs.kernel.network.meter import DOWN, IDLE, NO_OUTAGES, WORKING
from drs.kernel.network.outages import OutageMeter
from drs.kernel.network.pending import PendingChanges
from drs.solver.graph import CLOSE, INF

if TYPE_CHECKING:
    from drs.kernel.network.folded_rows import FoldedRow
    from drs.kernel.network.series_arc import SeriesArc

THROUGH: Final = 0
STORE: Final = 1
BOUNDARY: Final = 2

#: A process's time is a float. So its changes are only placed to about this share of the time.
JITTER: Final = 1e-15

#: What a node holds until it has a trigger. All share it, so it is never changed.
NO_TRIGGERS: Final[list[Trigger]] = []


class NextChange(ScheduledEvent):
    """A node's next change."""

    def __init__(self, node: Node) -> None:
        super().__init__(node.name)
        self.node = node

    def fire(self) -> None:
        self.node.arrive()


class Node(OutageMeter):
    """One for each unit. Units are ordinary Python; all that is hot happens here."""

    def __init__(self, name: str, clock: Clock, pending: PendingChanges) -> None:
        super().__init__(name, clock)
        self.triggers = NO_TRIGGERS
        self.adapter: Any = None  # the unit's own update and prediction, if it has any
        self.drive: BeltDrive | None = None  # if it is a delay line
        self.blockage: Blockage | None = None  # if it is interlocked
        self.intake = INF  # this and `output` are its limits after outages and derating
        self.rest = -1  # its state while nothing moves, or -1 to have that worked out
        self.output = INF
        self.kind = THROUGH
        self.pending = pending
        self.is_touched = False
        self.is_stale = False
        self.rates_changed = False
        self.is_at_rest = False  # when it was last predicted, its level was still and in order
        self.may_keep = False
        self.may_draw = False
        self.has_own_balance = False  # it is a black box that need not give just what it takes
        self.box_keeps = True  # such a box allows more in than out just now
        self.box_draws = True
        self.held = False  # it is a belt whose two sides must be solved together
        self.looks_ahead = False  # it is a belt that the limits just ahead can slow; see pacing.py
        self.is_unpaced = False  # those limits have changed
        self.room = INF  # the most that the limits just ahead of a belt let it give
        self.paced_intake = INF  # the most that it can load at that speed
        self.row: FoldedRow | None = None  # if it is a belt in one, and not its last
        # The first of `inlets` and of `outlets`. Each leads to the next: quicker than a list.
        self.inlet: SeriesArc | None = None
        self.outlet: SeriesArc | None = None
        self.way_out: SeriesArc | None = None  # its first outlet, or that of the row that it begins
        self.joined = False  # the rates on its two sides depend on each other
        self.is_bound = False  # it is a full or an empty store
        self.is_paced = False  # it is a belt that its outlet could slow
        self.changed_before: Node | None = None
        self.stale_before: Node | None = None
        self.touched_before: Node | None = None
        self.unpaced_before: Node | None = None
        self.place = 0  # among all nodes, upstream first
        self.arc: SeriesArc | None = None  # the series arc that it is a plain limit in
        # What the unit says of itself.
        self.most_in = INF
        self.most_out = INF
        self.splits: Any = (None, None)
        self.splits_stale = True
        # Its next change.
        self.lands = False
        self.own = False  # the timer is set for the unit's own change
        self.only_wears = False  # the timer is set for a working time; see `note_rates`
        self.timer: NextChange | None = None  # most never need one
        self.counting: Trigger | None = None
        self.peak = 0.0  # the size of the level lately, for tolerances
        self.landing = 0.0
        self.owed = INF  # time left to the unit's own change
        self.bounces: dict[bool, ZenoDetector] | None = None  # by whether the level rises
        # A flow node's settings, numbered for the memo.
        self.splits_code = 0  # 0 until they are numbered
        self.code = 0
        self.coded_pace = 0.0
        self.coded_bound_state = 0
        self.codes: dict[object, int] | None = None
        self.codes_used = 0

    def sync(self) -> None:
        if self.since != self.clock.now:
            self._catch_up()

    def _catch_up(self) -> None:
        dt = self.lag()
        self._advance(dt)
        if self.adapter is not None:
            self.owed -= dt
            self.adapter.update(dt)

    def _advance(self, dt: float) -> None:
        if self.state == WORKING:  # no countdown runs at any other time
            for trigger in self.triggers:
                if trigger.gauge < ABOVE:
                    trigger.value -= self.speed(trigger) * dt
        if self.drive is not None:
            self.drive.move(dt)
        if self.blockage is not None and dt > 0.0:
            self.blockage.pass_time()
        self.integrate(dt)

    def speed(self, trigger: Trigger) -> float:
        """How fast a countdown runs."""
        if trigger.gauge == MASS_IN:
            return self.inflow
        if trigger.gauge == MASS_OUT:
            return self.outflow
        return 1.0 if trigger.gauge == WORKING_TIME and self.state == WORKING else 0.0

    def touch(self) -> None:
        self.clock.zeno_guard.count(self.name, self.clock.now)
        if not self.is_touched:
            self.is_touched = True
            self.touched_before = self.pending.touched
            self.pending.touched = self
            self.clock.unsettle()

    def mark_stale(self) -> None:
        """Note that its prediction is out of date."""
        if not self.is_stale:
            self.is_stale = True
            self.stale_before = self.pending.stale
            self.pending.stale = self
            self.clock.unsettle()

    def note_rates(self) -> None:
        """Its rates or its state have changed.

        A stop can only put off the end of a working time. So a unit that waits for nothing else
        keeps its timer through all its stops and starts, and looks again when that fires.
        """
        if (not self.only_wears and self.triggers) or self.adapter is not None:
            self.mark_stale()

    def prepare(self) -> None:
        self.clock.tick()
        self.sync()

    def describe(self, kind: int, take: float, give: float, rest: int, splits: Any) -> None:
        self.prepare()
        if kind != self.kind:
            self.kind = kind
            self.pending.rebuild = True
        if splits is not self.splits and splits != self.splits:
            self.splits = splits
            self.splits_stale = True
            self.splits_code = 0
        self.most_in = take
        self.most_out = give
        self.rest = rest
        if self.drive is not None:
            self.drive.give, self.drive.rest = give, rest
        self.touch()

    def carry(self, transit: float, accumulates: bool) -> None:
        """Make it a delay line or, with no `transit`, make it none."""
        drive = self.drive
        if drive is None:
            if transit == 0.0:
                return
        elif transit == drive.load.transit and accumulates == drive.accumulates:
            return
        self.prepare()
        if self.kind == STORE and self.level > 0.0 and self.total_in > 0.0:
            raise ModelError("its transit cannot change once it has been loaded")
        if drive is not None:
            self.clock.heap.remove(drive)
        self.drive = BeltDrive(self, transit, accumulates) if transit > 0.0 else None
        self.pace = 0.0
        self.pending.rebuild = True

    def interlock(self, action: Callable[[], object]) -> None:
        if self.blockage is not None:
            raise ModelError(f"{self.name!r} has an interlock already; give it only one")
        self.prepare()
        self.blockage = Blockage(self, action)
        if self.looks_ahead:
            self.pending.rebuild = True
            self.clock.unsettle()

    def bound(self, floor: float, ceiling: float, pace: float) -> None:
        if self.drive is None:
            self.pace = pace
        if floor != self.floor or ceiling != self.ceiling:
            if self.drive is not None and not self.has_bounds():
                self.pending.rebuild = True  # it can no longer be part of a folded row
            self._note_triggers()
            self.floor = floor
            self.ceiling = ceiling
            self.lands = False
            for trigger in self.triggers:
                self._follow_bounds(trigger)

    def _note_triggers(self) -> None:
        """Before the level or a bound jumps, let the triggers see that the level has left them."""
        for trigger in self.triggers:
            if (
                trigger.gauge >= ABOVE
                and (trigger.value - self.level) * trigger.sign > self._slack()
            ):
                trigger.leave()

    def _follow_bounds(self, trigger: Trigger) -> None:
        if trigger.gauge >= FULL:
            trigger.value = max(self.floor, 0.0) if trigger.gauge == EMPTY else self.ceiling

    def set_level(self, level: float) -> None:
        self.prepare()
        self._note_triggers()
        self.land(level)
        self.peak = 0.0
        self.lands = False
        self.touch()
        if self.triggers:
            self._check_now()

    def update_limits(self) -> None:
        """Work out the limits that hold now."""
        self.sync()
        self.is_at_rest = False
        if self.drive is not None:
            self.drive.set_limits()
        if self.outages is not NO_OUTAGES or self.factor == 0.0:
            self.intake = self.output = 0.0
        else:
            self.intake = self.most_in * self.factor
            self.output = self.most_out * self.factor
        self.may_keep = self.may_draw = self.kind != THROUGH or self.has_own_balance
        if self.has_bounds():
            self._snap()
            self.may_keep = self.level < self.ceiling
            self.may_draw = self.level > self.floor
            if self.level > self.ceiling:
                self.intake = 0.0
            if self.level < self.floor:
                self.output = 0.0
        if self.has_own_balance:
            self.may_keep = self.may_keep and self.box_keeps
            self.may_draw = self.may_draw and self.box_draws
        self.keeps = self.may_keep
        self.draws = self.may_draw

    def has_bounds(self) -> bool:
        """Whether it can be full or empty. A belt that slows as a whole is never either."""
        return self.kind == STORE and (self.floor > -INF or self.ceiling < INF)

    def has_left(self) -> bool:
        """Whether its level has moved off the bound that it was last seen on."""
        level = self.level_after(self.lag())
        return (level < self.ceiling) != self.may_keep or (level > self.floor) != self.may_draw

    def _slack(self) -> float:
        self.peak = max(self.peak, abs(self.level))
        return CLOSE * self.peak + JITTER * abs(self.net * self.clock.now)

    def _is_almost_on_bound(self) -> bool:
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
        return self.kind == THROUGH and not self.has_own_balance

    def shut_state(self) -> int:
        """Its state when it cannot move anything."""
        if self.outages:
            return DOWN
        return IDLE if self.rest < 0 or self.factor == 0.0 else self.rest

    def add(self, trigger: Trigger) -> None:
        self.prepare()
        self._follow_bounds(trigger)
        if trigger.repeats:
            for other in self.triggers:
                trigger.meet(other)
        if self.triggers is NO_TRIGGERS:
            self.triggers = []
        self.triggers.append(trigger)
        if self._is_due(trigger):
            self._check_now()
        else:
            self.mark_stale()

    def cancel(self, trigger: Trigger) -> None:
        if trigger.live:
            self.prepare()
            trigger.live = False
            self.triggers.remove(trigger)
            self.mark_stale()

    def _check_now(self) -> None:
        """Look at the triggers within this instant."""
        timer = self._timer()
        if not timer.is_set or timer.when > self.clock.now:
            self.lands = self.own = self.only_wears = False
            self.counting = None
            self.clock.after(timer, 0.0)

    def _timer(self) -> NextChange:
        if self.timer is None:
            self.timer = NextChange(self)
        return self.timer

    def _is_due(self, trigger: Trigger) -> bool:
        if trigger.gauge >= ABOVE:
            return trigger.level_is_due(self.level, self.net, self._slack())
        speed = self.speed(trigger)
        if speed > 0.0:
            trigger.slack = max(trigger.slack, JITTER * speed * abs(self.clock.now))
        return trigger.value <= trigger.slack and trigger.value < INF

    def predict(self) -> None:
        """Set the timer for the first of: a bound, a trigger, or the unit's own change."""
        self.sync()
        delay = INF
        counting: Trigger | None = None
        self.only_wears = self.is_at_rest = False
        for trigger in self.triggers:
            if self._is_due(trigger):
                self._check_now()
                return
            speed = self.speed(trigger)
            if speed > 0.0 and trigger.value / speed < delay:
                delay, counting = trigger.value / speed, trigger
        if self.clock.step > 0.0:
            if self.adapter is not None:
                self.adapter.confirm()
            return
        self.lands = self.own = False
        if self.net != 0.0:
            landing = self._aim_at_level()
            if landing <= delay:
                delay, counting, self.lands = landing, None, landing < INF
        elif self.kind == STORE and self._is_almost_on_bound():
            self.touch()
        else:
            self.is_at_rest = True
        self.counting = counting
        if counting is not None and counting.gauge == WORKING_TIME and len(self.triggers) == 1:
            self.only_wears = self.kind != STORE and self.adapter is None
        if self.adapter is not None:
            self.owed = float(self.adapter.next_change())
            if self.owed < delay:
                self.lands = False
                self.counting = None
            self.own = self.owed <= delay
            delay = min(delay, self.owed)
        if delay < INF:
            self.clock.after(self._timer(), delay)
        elif self.timer is not None:
            self.clock.heap.remove(self.timer)

    def _aim_at_level(self) -> float:
        """Choose the next level that matters, and give the time to it at the net rate."""
        if self.net > 0.0:
            aim = self.floor if self.level < self.floor else self.ceiling
        else:
            aim = self.ceiling if self.level > self.ceiling else self.floor
        slack = self._slack()
        for trigger in self.triggers:
            if trigger.gauge >= ABOVE and trigger.sign * self.net > 0.0:
                ahead = (trigger.value - self.level) * trigger.sign > slack
                if ahead and (aim - trigger.value) * trigger.sign > 0.0:
                    aim = trigger.value
        self.landing = aim
        return max((aim - self.level - self.rest_of_level) / self.net, 0.0)

    def arrive(self) -> None:
        """The predicted change has come: land on it exactly, and act."""
        if self.only_wears and self._is_early():
            return
        if self.own:
            self._advance(self.lag())
            owed, self.owed = max(self.owed, 0.0), INF
            self.adapter.update(owed)
        else:
            self.sync()
        if self.own or (self.adapter is not None and self.clock.step > 0.0):
            self.adapter.describe()
        landed = self.lands
        if landed:
            self.land(self.landing)
            self.peak = 0.0
        elif self.counting is not None and self.counting.live:
            self.counting.value = 0.0
        self.lands = self.own = False
        self.counting = None
        self.mark_stale()
        if self.kind == STORE:
            self.touch()
        if self.triggers:
            self._act(landed)

    def _is_early(self) -> bool:
        """Whether stops have put off the end of its working time. This is then no event."""
        self.sync()
        self.only_wears = False
        if self.counting is not None and self.counting.live and self._is_due(self.counting):
            return False
        self.counting = None
        self.clock.events -= 1
        self.mark_stale()
        return True

    def _act(self, landed: bool) -> None:
        due = [trigger for trigger in self.triggers if self._is_due(trigger)]
        if due and landed:
            if self.bounces is None:
                self.bounces = {True: ZenoDetector(), False: ZenoDetector()}
            bounces = self.bounces[self.net > 0.0]
            self.clock.zeno_guard.arrivals[self.name] = self.clock.now
            if bounces.piles_up(self.clock.now - self.clock.start):
                raise runaway(self.clock.zeno_guard.bouncing(self.clock.now), self.clock.now, False)
        for trigger in due:
            if trigger.live:
                trigger.spend()
                if not trigger.live:
                    self.triggers.remove(trigger)
                trigger.action()
