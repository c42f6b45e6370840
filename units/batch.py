"""Batch processors."""

from __future__ import annotations

import math

import drs
from drs.checks import positive
from drs.dimensions import Amount, Duration
from drs.randomness import distribution


def _size(value: object, what: str) -> drs.Distribution:
    size = distribution(value, what)
    positive(size.mean, what)
    return size


class Batch(drs.Unit):
    """Fills to `size`, processes for `duration`, purges, and starts again.

    It fills and purges as fast as its neighbours allow. An outage pauses the processing.
    """

    inlet_count = outlet_count = (1, 1)

    size = drs.Setting(_size)
    duration = drs.Setting(distribution)

    def __init__(self, name: str, size: Amount, duration: Duration) -> None:
        super().__init__(name)
        self.size = size
        self.duration = duration
        self._phase = "filling"
        self._size = math.inf
        self._batches = 0

    @property
    def phase(self) -> str:
        """One of "filling", "processing" and "purging"."""
        return self._phase

    def limits(self) -> drs.Store:
        if self._phase == "filling":
            return drs.Store(self._size, give=0, state="starved")
        if self._phase == "processing":
            return drs.Store(self._size, take=0, give=0, state="working")
        return drs.Store(self._size, take=0, state="blocked")

    def start(self) -> None:
        self._fill()

    def metrics(self) -> dict[str, float]:
        return super().metrics() | {"batches": self._batches}

    def reset(self) -> None:
        super().reset()
        self._batches = 0

    def _enter(self, phase: str) -> None:
        self._phase = phase
        self.changed()

    def _draw(self, key: str) -> float:
        return self.plant.sampler(f"{self.name}.{key}", getattr(self, key), unit=self)()

    def _fill(self) -> None:
        self._size = self._draw("size")
        self._enter("filling")
        self.watch("full", 0, self._process)

    def _process(self) -> None:
        self._enter("processing")
        self.watch("working", self._draw("duration"), self._purge)

    def _purge(self) -> None:
        self._enter("purging")
        self.watch("empty", 0, self._finish)

    def _finish(self) -> None:
        self._batches += 1
        self._fill()
