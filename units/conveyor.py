"""Belts, with or without a transit time."""

from __future__ import annotations

import math
from collections import deque

import drs
from drs.checks import amount, limit
from drs.dimensions import Rate, Time

#: Loadings that differ by less than this share are one stretch of load.
SAME = 1e-12


class Conveyor(drs.Unit):
    """Carries up to `rate`. With a `transit` time it holds material, and starts empty.

    Held back at its outlet, the whole belt slows, and loads at most `rate` times its speed.
    """

    inlet_count = outlet_count = (1, 1)

    #: Material leaves in the order in which it came.
    reclaim = "fifo"

    rate = drs.Setting(limit)
    transit = drs.Setting(amount)

    def __init__(self, name: str, rate: Rate = math.inf, transit: Time = 0) -> None:
        super().__init__(name)
        self.rate = rate
        self.transit = transit
        self._transit = self.transit
        # The stretches of load, outlet first: [time to pass at full speed, rate at full speed].
        self._load = deque([[self.transit, 0.0]])
        self._loaded = 0  # how many stretches are not bare

    @property
    def keeps_state(self) -> bool:
        return self.transit > 0

    def changed(self) -> None:
        if self.transit != self._transit:
            if self._started:
                self.__dict__["transit"] = self._transit
                raise drs.ModelError(f"{self.name}.transit cannot change once the run has begun")
            self._transit = self.transit
            self._load = deque([[self.transit, 0.0]])
        super().changed()

    def limits(self) -> drs.Through | drs.Store:
        if not self.transit:
            return drs.Through(self.rate)
        head = self._load[0][1]
        carrying = self._loaded and not head and self.rate
        return drs.Store(
            min_level=-math.inf,  # the stretches say when it is empty
            take=self.rate,
            give=min(head, self.rate),
            pace=self.rate / head if head else 0.0,
            state="working" if carrying else "starved" if self.rate and not head else None,
        )

    def update(self, dt: float) -> None:
        speed = self._speed()
        if speed and dt > 0:
            self._lay(speed * dt, self.inflow / speed)
            self._deliver(speed * dt)

    def next_change(self) -> float:
        speed = self._speed()
        if not speed:
            return math.inf
        if len(self._load) == 1 and _same(self._load[0][1], self.inflow / speed):
            return math.inf
        return self._load[0][0] / speed

    def _speed(self) -> float:
        """As a share of full speed."""
        head = self._load[0][1]
        if head:
            return self.outflow / head
        return self.derating if self.rate else 0.0

    def _lay(self, length: float, loading: float) -> None:
        last = self._load[-1]
        loading = self.rate if _same(loading, self.rate) else loading
        if _same(last[1], loading):
            last[0] += length
        else:
            self._load.append([length, loading])
            self._loaded += loading > 0

    def _deliver(self, length: float) -> None:
        load = self._load
        while len(load) > 1 and load[0][0] - length <= 1e-13 * self.transit:
            passed, loading = load.popleft()
            self._loaded -= loading > 0
            length -= passed
        load[0][0] = load[0][0] - length if len(load) > 1 else self.transit


def _same(one: float, other: float) -> bool:
    return abs(one - other) <= SAME * one
