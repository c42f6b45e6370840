"""One vehicle's turn at a loader or an unloader."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Self

import simpy

import drs
from drs.checks import limit
from units.vehicle import Vehicle

if TYPE_CHECKING:
    from units.dock import Dock


class Transfer(simpy.Event):
    """An event that happens when `mass` has moved. Its value is the transfer itself.

    It goes on when the process that waits for it is interrupted, and can be waited for again.
    In a `with` block, leaving the block cancels what is left.
    """

    def __init__(self, dock: Dock, mass: float, vehicle: Vehicle | None) -> None:
        self.env = env = dock.plant.env  # as SimPy's own events do, to save a call
        self.callbacks = []
        self.dock = dock
        self.mass = mass
        self.vehicle = vehicle
        self.arrived = float(env.now)
        self.began: float | None = None
        self.paused = False
        self.rate = math.inf
        self._left = mass
        self._watch: drs.Watch | None = None

    @property
    def remaining(self) -> float:
        return self._watch.remaining if self._watch is not None else self._left

    @property
    def moved(self) -> float:
        return self.mass - self.remaining

    @property
    def wait(self) -> float:
        """The time in the queue, so far."""
        return (float(self.env.now) if self.began is None else self.began) - self.arrived

    def pause(self) -> None:
        """Stop the flow. The vehicle keeps its place."""
        self.paused = True
        self.dock.changed()

    def resume(self) -> None:
        self.paused = False
        self.dock.changed()

    def limit(self, rate: float) -> None:
        """From now on move at most `rate`, whatever the dock could do."""
        self.rate = limit(rate, f"the rate of a transfer at {self.dock.name!r}")
        self.dock.changed()

    def cancel(self) -> None:
        """Leave with what has moved so far. The event happens now."""
        if not self.triggered:
            left = self.remaining
            if self._watch is not None:
                self._watch.cancel()
            self._end(left)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: object, trace: object) -> None:
        if kind is not GeneratorExit:  # that is only the process being collected
            self.cancel()

    def _begin(self, gauge: str) -> float:
        """Gives the time that it has waited."""
        self.began = now = float(self.env.now)
        self._watch = self.dock.watch(gauge, self.mass, self._end)
        return now - self.arrived

    def _end(self, left: float = 0.0) -> None:
        self._watch, self._left = None, left
        self.dock._release(self)
        self.succeed(self)
