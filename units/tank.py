"""Stores."""

from __future__ import annotations

import math

import drs
from drs.checks import amount, limit
from drs.dimensions import Mass


class Tank(drs.Unit):
    """Holds up to `capacity`. What lies below `min_level` cannot be drawn: there it is empty."""

    capacity = drs.Setting(limit)
    min_level = drs.Setting(amount)

    def __init__(
        self, name: str, capacity: Mass = math.inf, level: Mass = 0, min_level: Mass = 0
    ) -> None:
        super().__init__(name)
        self.capacity = capacity
        self.min_level = min_level
        self.level = level
        self._check_fit()

    def start(self) -> None:
        self._check_fit()

    def changed(self) -> None:
        if self._started and self.min_level > self.capacity:
            self._refuse("min_level", self.min_level)
        super().changed()

    def limits(self) -> drs.Store:
        return drs.Store(self.capacity, min(self.min_level, self.capacity))

    def _check_fit(self) -> None:
        for key, value in (("level", self.level), ("min_level", self.min_level)):
            if value > self.capacity:
                self._refuse(key, value)

    def _refuse(self, key: str, value: float) -> None:
        raise drs.ModelError(
            f"{self.name}.{key} is {value:g}, above its capacity of {self.capacity:g}; "
            f"lower the {key} or raise the capacity"
        )


class Stockpile(Tank):
    """A tank for solids."""
