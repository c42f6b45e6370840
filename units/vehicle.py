"""Trains, ships and trucks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from drs.checks import amount
from drs.errors import ModelError

if TYPE_CHECKING:
    from units.fleet import Fleet


class Vehicle:
    """Carries a `load` of up to `payload`. Loaders and unloaders move it.

    In a plant with materials, `contents` holds the masses that loaders have put in, by component
    and by product. The rest of its load is `material`.
    """

    def __init__(self, name: str, payload: float, load: float = 0) -> None:
        self.name = name
        self.payload = amount(payload, f"{name}.payload")
        self.contents: dict[str, float] = {}
        self._load = amount(load, f"{name}.load")
        self.material: str | Mapping[str, float] | None = None  # what it is filled with outside
        self.fleet: Fleet | None = None
        if self.load > self.payload:
            raise ModelError(f"{name}.load is {load:g}, above its payload of {payload:g}")

    @property
    def load(self) -> float:
        return self._load

    @load.setter
    def load(self, mass: float) -> None:
        if self.contents and mass < self._load:
            kept = mass / self._load
            self.contents = {name: m * kept for name, m in self.contents.items()} if mass else {}
        self._load = mass

    def __repr__(self) -> str:
        return f"<Vehicle {self.name!r}>"
