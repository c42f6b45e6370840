"""The tank by two methods that need no drs: finite masses in plain SimPy, and exact fractions."""

from __future__ import annotations

from collections.abc import Generator
from fractions import Fraction

import simpy

CAPACITY, START = 10, 5  # t
FEED, SLOW, FAST = Fraction(1), Fraction(3, 10), Fraction(21, 10)  # t/min


def exact(until: int) -> list[tuple[Fraction, Fraction]]:
    """Time and level at the start, at each switch and at the end."""
    time, level, filling = Fraction(0), Fraction(START), True
    corners = [(time, level)]
    while time < until:
        net = FEED - (SLOW if filling else FAST)
        step = min(((CAPACITY if filling else 0) - level) / net, until - time)
        time, level, filling = time + step, level + net * step, not filling
        corners.append((time, level))
    return corners


class Blocks:
    """The ore moves as blocks of `mass`, each an event when it enters and when it leaves."""

    def __init__(self, mass: float) -> None:
        self.mass = mass
        self.held = round(START / mass)
        self.room = round(CAPACITY / mass)
        self.drain = float(SLOW)
        self.events = 0
        self.env = simpy.Environment()
        self.env.process(self._feed())
        self.env.process(self._drain())

    def run(self, until: float) -> float:
        """The level at the end."""
        self.env.run(until)
        return self.held * self.mass

    def _feed(self) -> Generator[simpy.Event, None, None]:
        gap = self.mass / float(FEED)
        while True:
            yield self.env.timeout(gap)
            self.events += 1
            self.held = min(self.held + 1, self.room)
            if self.held == self.room:
                self.drain = float(FAST)

    def _drain(self) -> Generator[simpy.Event, None, None]:
        while True:
            yield self.env.timeout(self.mass / self.drain)
            self.events += 1
            self.held = max(self.held - 1, 0)
            if self.held == 0:
                self.drain = float(SLOW)
