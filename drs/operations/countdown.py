"""Work that takes a time at full speed, and whose speed may change on the way."""

# This module is compiled with mypyc.

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

import simpy

from drs.kernel.events.clock import Clock
from drs.kernel.events.event_heap import ScheduledEvent
from drs.kernel.events.simpy_queue import Signal as Signal
from drs.kernel.events.triggers import COUNTDOWN_TOLERANCE
from drs.solver.graph import INF

#: At one instant, a countdown that wakes a process ends after all the plant's other timers.
LAST: Final = 1_000_000_000

_EVENT: Final[Any] = simpy.Event
_ALLOCATE: Final[Any] = object.__new__


class Countdown(ScheduledEvent):
    """It can be used again and again. Unlike SimPy's timeouts, its rounding does not build up.

    At its end it calls `action` or, if there is none, triggers the event that `wait` gave.
    """

    def __init__(self, plant: Any, name: str, action: Callable[[], object] | None = None) -> None:
        super().__init__(name)
        self.action = action
        self.is_counted = action is not None
        self.rank = 0 if action is not None else LAST
        self.is_running = False
        self._clock: Clock = plant._engine
        self._event: Any = None
        self._signal: Signal | None = None
        self._left = self._tolerance = self._speed = self._since = self._since_late = 0.0

    def now(self) -> float:
        """The plant's time."""
        return self._clock.time()

    @property
    def left(self) -> float:
        """The work that is still to do."""
        clock = self._clock
        lapse = (clock.time() - self._since) + (clock.late - self._since_late)
        return max(self._left - self._speed * lapse, 0.0) if self.is_running else 0.0

    def start(self, work: float, speed: float) -> None:
        """Begin anew."""
        self.is_running = True
        self._tolerance = COUNTDOWN_TOLERANCE * work if work < INF else 0.0
        self._plan(work, speed)

    def wait(self, work: float, speed: float, signal: Signal | None = None) -> Any:
        """Begin anew, and give the SimPy event of its end: a new one, or that of the `signal`."""
        self._signal = signal
        self._event = self._new_event() if signal is None else signal.event
        self.start(work, speed)
        return self._event

    def wait_until(self, time: float) -> Any:
        """Give the SimPy event of a time."""
        self._event, self._signal = self._new_event(), None
        self._clock.tick()
        self._clock.at(self, time)
        return self._event

    def pace(self, speed: float) -> None:
        """From now on the work goes at this share of full speed."""
        if self.is_running and speed != self._speed:
            self._plan(self.left, speed)

    def take_off(self, work: float) -> None:
        """Count so much of the work as done."""
        if self.is_running:
            self._plan(self.left - work, self._speed)

    def cancel(self) -> None:
        self.is_running = False
        self._clock.heap.remove(self)

    def fire(self) -> None:
        self.is_running = False
        event, self._event = self._event, None
        signal, self._signal = self._signal, None
        if signal is not None:
            self._clock.rouse(signal)
        elif event is not None:
            self._clock.trigger(event)
        elif self.action is not None:
            self.action()

    def _new_event(self) -> Any:
        event: Any = _ALLOCATE(_EVENT)  # which saves the call into its constructor
        event.env, event.callbacks = self._clock.env, []
        return event

    def _plan(self, left: float, speed: float) -> None:
        clock = self._clock
        self._since, self._since_late = clock.time(), clock.late
        self._left, self._speed = left, speed
        if left <= self._tolerance:
            clock.after(self, 0.0)
        else:
            clock.after(self, left / speed if speed > 0.0 else INF)
