"""Trains, ships and trucks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from drs.checks import amount
from drs.errors import ModelError

if TYPE_CHECKING:
    from units.fleet import Fleet


class Vehicle:
    """Carries a `load` of up to `payload`. Loaders and unloaders move it."""

    def __init__(self, name: str, payload: float, load: float = 0) -> None:
        self.name = name
        self.payload = amount(payload, f"{name}.payload")
        self.load = amount(load, f"{name}.load")
        self.material: str | Mapping[str, float] | None = None  # what it is filled with outside
        self.fleet: Fleet | None = None
        if self.load > self.payload:
            raise ModelError(f"{name}.load is {load:g}, above its payload of {payload:g}")

    def __repr__(self) -> str:
        return f"<Vehicle {self.name!r}>"
