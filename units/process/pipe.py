"""Pipes."""

from __future__ import annotations

import math

import drs
from drs.checks import amount, limit
from drs.dimensions import Mass, Rate


class Pipe(drs.Unit):
    """Gives nothing until it holds `holdup`. From then on what enters pushes as much out.

    It stays full when its feed stops.
    """

    inlet_count = outlet_count = (1, 1)

    #: Material leaves in the order in which it came.
    reclaim = "fifo"

    rate = drs.Setting(limit)
    holdup = drs.Setting(amount)

    def __init__(self, name: str, rate: Rate = math.inf, holdup: Mass = 0, level: Mass = 0) -> None:
        super().__init__(name)
        self.rate = rate
        self.holdup = holdup
        self.level = level

    def start(self) -> None:
        if self.level > self.holdup:
            raise drs.ModelError(
                f"{self.name}.level is {self.level:g}, above its holdup of {self.holdup:g}; "
                "lower the level or raise the holdup"
            )

    def limits(self) -> drs.Store:
        return drs.Store(self.holdup, self.holdup, self.rate, self.rate)
