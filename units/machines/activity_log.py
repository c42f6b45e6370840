"""Where the time of a vehicle, or of any other machine, goes."""

# This module is compiled with mypyc.

from __future__ import annotations

import warnings
from typing import Any, Final, NamedTuple

import drs
from drs.operations.countdown import Countdown, Signal

#: The activities in which a vehicle only waits.
WAITS: Final = ("queue", "tide", "shovel_queue", "dump_queue", "stop_queue")
#: The most rows that a fleet's log of activities keeps.
MOST_ROWS = 1_000_000


class Activity(NamedTuple):
    """A row of the log: a bar of a Gantt chart."""

    vehicle: str
    activity: str
    place: str
    start: float
    end: float


class Account:
    """All the time in one activity; and the number and length of its finished steps."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.activity = "down" if name.startswith("down.") else name
        self.waits = name in WAITS
        self.is_step = False
        self.handles_cargo = False  # it is loading or unloading, or a pause in that
        self.time = self.took = 0.0
        self.done = 0


class FleetStats:
    """The statistics of a fleet, or of any other group of machines."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.accounts: dict[str, Account] = {}
        self.logs: dict[ActivityLog, None] = {}
        self.rows: list[Activity] | None = None
        self.observers: list[Any] = []  # called with a vehicle whose activity has changed
        self.trip_waits: list[float] | None = None  # of each trip, if someone keeps them
        self.trips = self.visits = 0
        self.waited = self.trip_time = self.trip_wait = self.filled = 0.0
        self.longest_visit = 0.0  # with its waits; this and the next cover the warm-up too
        self.has_gone_round = False

    def visit(self, wait: float) -> None:
        self.visits += 1
        self.waited += wait

    def account(self, activity: str) -> Account:
        found = self.accounts.get(activity)
        if found is None:
            found = self.accounts[activity] = Account(activity)
        return found

    def note(self, row: Activity) -> None:
        if self.rows is None or len(self.rows) >= MOST_ROWS:
            return
        self.rows.append(row)
        if len(self.rows) == MOST_ROWS:
            warnings.warn(
                f"{self.name}.activities is full at time {row.end:g} and takes no more rows; "
                "trace a shorter run",
                drs.ModelWarning,
                stacklevel=2,
            )

    def activities(self) -> list[Activity]:
        """The rows so far, with the activities in hand."""
        unfinished = [log.open_row() for log in self.logs]
        return (self.rows or []) + [row for row in unfinished if row.end > row.start]

    def times(self) -> dict[str, float]:
        """All the machines' time in each activity. Time down is there by cause, and in all."""
        times = {name: self.accounts[name].time for name in sorted(self.accounts)}
        for log in self.logs:
            times[log.account.name] += log.countdown.now() - log.since
        down = [time for name, time in times.items() if name.startswith("down.")]
        if down:
            times["down"] = times.get("down", 0.0) + sum(down)
        return times

    def trip_metrics(self) -> dict[str, float]:
        return {
            "trips": float(self.trips),
            "mean_wait": self.waited / self.visits if self.visits else 0.0,
            "mean_trip": self.trip_time / self.trips if self.trips else 0.0,
            "mean_trip_wait": self.trip_wait / self.trips if self.trips else 0.0,
        }

    def metrics(self) -> dict[str, float]:
        found = self.trip_metrics() | {f"time_{name}": time for name, time in self.times().items()}
        for name in sorted(self.accounts):
            each = self.accounts[name]
            if each.is_step and not each.waits:
                found[f"mean_time_{name}"] = each.took / each.done if each.done else 0.0
        return found

    def reset(self) -> None:
        for log in self.logs:
            log.reset()
        for each in self.accounts.values():
            each.time = each.took = 0.0
            each.done = 0
        self.trips = self.visits = 0
        self.waited = self.trip_time = self.trip_wait = self.filled = 0.0
        if self.rows is not None:
            self.rows.clear()


class ActivityLog:
    """What one machine is doing. Down or idle goes before a wait, and that before its task."""

    def __init__(self, stats: FleetStats, machine: Any, plant: Any, first: str) -> None:
        self.stats = stats
        self.machine = machine
        self.countdown = Countdown(plant, machine.name)  # of its own timed work
        self.task = self.account = self._step = stats.account(first)
        self.place = ""
        self.since = self.countdown.now()
        self.is_busy = first != "idle"  # its task counts on the running clock
        self.own_times: dict[str, float] | None = None
        self.on_change: Any = None
        self.step_number = 0  # in its cycle
        self.step_began = self.since
        self._wait: Account | None = None
        self._stop: Account | None = None
        self._derating = 1.0
        self._is_moving = False  # a derating slows the timed work in hand
        self._waited = self._waited_in_round = 0.0  # the first is for this step
        self._set_out = self.since
        stats.logs[self] = None

    @property
    def is_waiting(self) -> bool:
        return self._wait.waits if self._wait is not None else self.task.waits

    @property
    def handles_cargo(self) -> bool:
        """Whether cargo work is under way, its pauses included."""
        return self.task.handles_cargo and not self.is_waiting

    @property
    def is_running(self) -> bool:
        return self.is_busy and self.account is self.task and not self.task.waits

    def switch(self, activity: str, place: str | None = None) -> None:
        """From now on its time counts as `activity`."""
        task = self.stats.account(activity)
        if task is not self.task or (place is not None and place != self.place):
            self.book()
            self.task = task
            self.place = self.place if place is None else place
            self._update()

    def go_to(self, place: str) -> None:
        self.switch(self.task.name, place)

    def wait(self, activity: str | None) -> None:
        """Something holds up its task, and the time counts as `activity`. None ends that."""
        wait = None if activity is None else self.stats.account(activity)
        if wait is not self._wait:
            self.book()
            self._wait = wait
            self._update()

    def derate(self, derating: float, cause: str | None) -> None:
        """Take in its speed now, and the `cause` for which it is down, if it is."""
        stop = None
        if derating == 0.0:
            stop = self.stats.account("idle" if cause is None else f"down.{cause}")
        self._derating = derating
        self.countdown.pace(self._speed())
        if stop is not self._stop:
            self.book()
            self._stop = stop
            self._update()

    def spend(self, time: float, moving: bool, signal: Signal | None = None) -> Any:
        """The event that ends a time which halts while it is down. If `moving`, it is slowed."""
        self._is_moving = moving
        return self.countdown.wait(time, self._speed(), signal)

    def begin_round(self) -> None:
        self._set_out = self.step_began = self.countdown.now()
        self._waited_in_round = 0.0
        self.step_number = -1

    def begin_step(self, account: Account) -> None:
        self.task = self._step = account
        self.place = ""
        self.step_number += 1
        self._waited = 0.0
        self._update()

    def end_step(self) -> None:
        self.book()
        took = self.since - self.step_began
        if self.place:
            self.stats.longest_visit = max(self.stats.longest_visit, took)
        self._waited_in_round += self._waited
        self._step.done += 1
        self._step.took += took - self._waited
        self.step_began = self.since

    def end_round(self) -> None:
        stats = self.stats
        stats.trips += 1
        stats.has_gone_round = True
        stats.trip_time += self.step_began - self._set_out
        stats.trip_wait += self._waited_in_round
        if stats.trip_waits is not None:
            stats.trip_waits.append(self._waited_in_round)

    def lap(self, counts: bool) -> None:
        """For a vehicle with no steps: begin a round, and end the last if that `counts`."""
        self.end_step()
        if counts:
            self.end_round()
        self.begin_round()
        self._waited = 0.0

    def leave(self) -> None:
        """The machine is gone, and none of its time counts from now on."""
        self.book()
        del self.stats.logs[self]
        self.stats = FleetStats(self.stats.name)
        self.task = self.account = self.stats.account("idle")
        self._wait = self._stop = self.on_change = None

    def times(self) -> dict[str, float]:
        """Its own time in each activity since the warm-up, if it keeps `own_times`."""
        times, name = dict(self.own_times or {}), self.account.name
        times[name] = times.get(name, 0.0) + self.countdown.now() - self.since
        return times

    def reset(self) -> None:
        self.book()
        if self.own_times is not None:
            self.own_times = dict.fromkeys(self.own_times, 0.0)

    def open_row(self) -> Activity:
        now = self.countdown.now()
        return Activity(self.machine.name, self.account.activity, self.place, self.since, now)

    def book(self) -> None:
        """Book the time up to now."""
        now = self.countdown.now()
        lapse, account = now - self.since, self.account
        if lapse > 0.0:
            if self.stats.rows is not None:
                self.stats.note(self.open_row())
            account.time += lapse
            if account.waits:
                self._waited += lapse
            if self.own_times is not None:
                self.own_times[account.name] = self.own_times.get(account.name, 0.0) + lapse
            self.since = now

    def _speed(self) -> float:
        return self._derating if self._is_moving or self._derating == 0.0 else 1.0

    def _update(self) -> None:
        if self._stop is not None:
            self.account = self._stop
        else:
            self.account = self.task if self._wait is None else self._wait
        if self.on_change is not None:
            self.on_change()
        for observer in self.stats.observers:
            observer(self.machine)
