"""The line of vehicles at a loader or an unloader. `Dock` and `Transfer` are its public side."""

# This module is compiled with mypyc.

from __future__ import annotations

import math
from typing import Any, Final

from drs.operations.queue import Queue, Request
from drs.operations.throttle import Throttle, Watch
from units.machines.activity_log import FleetStats
from units.vehicles.lock import Lock

#: In place of a rate: a product keeps the vehicle waiting.
KEPT_WAITING: Final = -1.0


class Turn(Request):
    """One vehicle's turn. Its `event` is the transfer, which happens when the turn is over."""

    def __init__(self, line: Line, transfer: Any, mass: float, vehicle: Any, priority: float):
        super().__init__(line.queue, vehicle, priority, transfer)
        self.line = line
        self.mass = mass
        self.paused = False
        self.is_held_back = False  # its cargo has no way to go yet
        self.is_prompt = False  # it takes a free dock at once; see `Line.join`
        self.locks: list[Lock] = []  # lock-outs that last as long as the turn
        self.rate = math.inf
        self.on_begin: Any = None
        self.on_grant = self._begin
        self.on_halt = line.changed
        self._left = mass
        self._watch: Watch | None = None

    @property
    def has_begun(self) -> bool:
        return self.began < math.inf

    @property
    def remaining(self) -> float:
        return self._watch.remaining if self._watch is not None else self._left

    @property
    def moved(self) -> float:
        return self.mass - self.remaining

    def pause(self, paused: bool) -> None:
        self.paused = paused
        self.line.changed()

    def hold_back(self, held_back: bool) -> None:
        if held_back != self.is_held_back:
            self.is_held_back = held_back
            self.line.changed()

    def limit(self, rate: float) -> None:
        self.rate = rate
        self.line.changed()

    def cancel(self) -> None:
        if not self.is_over:
            left = self.remaining
            self._stop_meter()
            self.end(left)

    def step_back(self) -> None:
        """Give way to a more urgent turn of the same instant. Nothing has moved yet."""
        self._stop_meter()
        self._count_visit(-1)
        self.line.first = None
        self.queue.revoke(self, True)
        self.line.changed()

    def end(self, left: float) -> None:
        transfer = self.event
        self._watch, self._left, self.on_begin = None, left, None
        if self.has_begun:
            for lock in self.locks:
                lock.remove(self)
        elif self.is_prompt and self.vehicle is not None:
            self.vehicle.end_wait()
        self.line.release(self)
        self.queue.clock.trigger(transfer)

    def _begin(self) -> None:
        line = self.line
        line.first = self
        self.is_awaited = False
        for lock in self.locks:
            lock.add(self)
        self._watch = line.throttle.meter(self.mass, line.on_done)
        self._count_visit(1)
        if self.on_begin is not None:
            self.on_begin(self)
        elif self.is_prompt and self.vehicle is not None:
            self.vehicle.end_wait()
        line.changed()

    def _stop_meter(self) -> None:
        if self._watch is not None:
            self._watch.cancel()
            self._watch = None

    def _count_visit(self, count: int) -> None:
        if self.vehicle is not None and self.vehicle.is_enrolled:
            stats: FleetStats = self.vehicle.log.stats
            stats.visits += count
            stats.waited += count * (self.began - self.arrived)


class Line:
    """The queue of one dock, and the limit that the turn in hand gives it."""

    def __init__(self, dock: Any, loads: bool, described: object) -> None:
        self.dock = dock
        self.loads = loads
        self.env = dock.plant.env
        self.queue = Queue(dock)
        self.throttle = Throttle(dock, loads, described)
        self.first: Turn | None = None  # it is being served
        self.is_used_by_process = False
        self.on_done: Any = self._done

    def rate(self) -> float:
        """The most that the dock can move now, or KEPT_WAITING."""
        turn = self.first
        if turn is None or turn.paused or turn.is_halted:
            return 0.0
        own: float = self.dock.rate
        takes: float = self.dock._takes
        gives: float = self.dock._gives
        allowed = 0.0 if turn.is_held_back else min(takes, gives)
        return min(min(own, turn.rate), allowed) if allowed > 0.0 else KEPT_WAITING

    def changed(self) -> None:
        rate = self.rate()
        self.throttle.set(max(rate, 0.0), rate == KEPT_WAITING)

    def join(self, turn: Turn) -> None:
        """A process may read or pause its transfer at once, so its turn begins at once if it can.

        It gives way again if a more urgent one comes at the same instant.
        """
        self.queue.submit(turn)
        first = self.first
        if first is not None and first.is_prompt and not turn.is_halted:
            is_new = turn.arrived <= self.queue.clock.instant_end(first.began)
            if is_new and turn.priority < first.priority:
                first.step_back()
        self._serve_prompt()

    def join_from_process(self, turn: Turn) -> None:
        self.is_used_by_process = turn.is_prompt = True
        if self.first is not None or self.queue.waiting:
            vehicle = turn.vehicle
            self.queue.arbiter.from_process(turn, None if vehicle is None else vehicle.note_wait)
        self.join(turn)

    def release(self, turn: Turn) -> None:
        vehicle = turn.vehicle
        if turn.has_begun and self.dock._cell is not None:
            self.dock._cell.finish(turn.event)
        if vehicle is not None:
            load: float = vehicle._load
            payload: float = vehicle.payload
            load += turn.moved if self.loads else -turn.moved
            vehicle.load = 0.0 if load < 0.0 else min(load, payload)
        self.queue.release(turn)
        if turn is self.first:
            self.first = None
            self.changed()
            self._serve_prompt()

    def _serve_prompt(self) -> None:
        if self.is_used_by_process and self.first is None:
            turn = self.queue.first()
            if isinstance(turn, Turn) and turn.is_prompt:
                self.queue.grant(turn)

    def _done(self) -> None:
        assert self.first is not None
        self.first.end(0.0)
