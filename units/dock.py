"""Loaders and unloaders: where one vehicle at a time meets the flow."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import drs
from drs.checks import amount, limit
from drs.dimensions import Rate
from units.handling import Handler, MaterialSetting, as_rates
from units.transfer import Transfer
from units.vehicle import Vehicle

if TYPE_CHECKING:
    from units.materials.ends import DockCell


class Dock(Handler):
    """Serves vehicles first come, first served, at up to `rate`. With none it is idle.

    `rates` are further limits, each for one product.
    """

    _gauge: ClassVar[str]
    _cell: DockCell | None = None  # follows its cargoes, in a plant with materials

    rate = drs.Setting(limit)
    rates = MaterialSetting(as_rates)

    def __init__(
        self, name: str, rate: Rate = math.inf, rates: Mapping[str, Rate] | None = None
    ) -> None:
        super().__init__(name)
        self.rate = rate
        self.rates = rates
        self._line: deque[Transfer] = deque()  # the first is being served
        self._tally = [0, 0.0]  # vehicles that have reached it, and their time in the queue

    @property
    def transfer(self) -> Transfer | None:
        """The transfer in hand."""
        return self._line[0] if self._line else None

    @property
    def queue(self) -> int:
        """How many vehicles wait behind it."""
        return max(len(self._line) - 1, 0)

    def metrics(self) -> dict[str, float]:
        visits, waited = self._tally
        own = {"visits": visits, "mean_wait": waited / visits if visits else 0.0}
        return super().metrics() | own | {"queue": self.queue}

    def logs(self) -> Mapping[str, Sequence[Any]]:
        return {} if self._cell is None else {"cargoes": self._cell.cargoes.rows()}

    def reset(self) -> None:
        super().reset()
        self._tally = [0, 0.0]

    def _ends(self, loads: bool) -> drs.Boundary:
        line = self._line
        if not line or line[0].paused:
            return drs.Boundary(0.0, 0.0)
        rate = min(self.rate, line[0].rate, self._takes, self._gives)
        if not (rate or (self._takes and self._gives)):  # a product keeps the vehicle waiting
            return drs.Boundary(0.0, 0.0, state="starved" if loads else "blocked")
        return drs.Boundary(rate, 0.0) if loads else drs.Boundary(0.0, rate)

    def _request(self, mass: float, vehicle: Vehicle | None) -> Transfer:
        transfer = Transfer(self, mass, vehicle)
        line = self._line
        line.append(transfer)
        if len(line) == 1:
            self._serve()
        return transfer

    def _serve(self) -> None:
        self.changed()
        if self._line:
            transfer = self._line[0]
            wait, tally = transfer._begin(self._gauge), self._tally
            tally[0] += 1
            tally[1] += wait
            if transfer.vehicle is not None and transfer.vehicle.fleet is not None:
                transfer.vehicle.fleet.waited(wait)

    def _release(self, transfer: Transfer) -> None:
        vehicle = transfer.vehicle
        if self._cell is not None and transfer.began is not None:
            self._cell.finish(transfer)
        if vehicle is not None:
            moved = transfer.mass - transfer._left
            load = vehicle.load + (moved if self._gauge == "in" else -moved)
            vehicle.load = 0.0 if load < 0.0 else min(load, vehicle.payload)
        self._line.remove(transfer)
        if transfer.began is not None:
            self._serve()

    def _mass(self, vehicle: Vehicle, mass: float | None, most: float) -> float:
        if mass is None:
            return most
        if amount(mass, f"the mass at {self.name!r}") > most * (1 + 1e-9):
            raise drs.ModelError(
                f"{self.name!r} is to move {mass:g} for {vehicle.name!r}, which allows {most:g}"
            )
        return min(mass, most)


class Loader(Dock):
    """Takes material out of the plant, into a vehicle."""

    inlet_count = (1, math.inf)
    outlet_count = (0, 0)
    _gauge = "in"

    def limits(self) -> drs.Boundary:
        return self._ends(True)

    def load(self, vehicle: Vehicle | float, mass: float | None = None) -> Transfer:
        """Queue up, and load the vehicle: with `mass`, or until it is full. A number is a mass."""
        if isinstance(vehicle, Vehicle):
            return self._request(self._mass(vehicle, mass, vehicle.payload - vehicle.load), vehicle)
        return self._request(amount(vehicle, f"the mass to load at {self.name!r}"), None)


class Unloader(Dock):
    """Brings material into the plant, out of a vehicle."""

    inlet_count = (0, 0)
    outlet_count = (1, math.inf)
    _gauge = "out"

    def limits(self) -> drs.Boundary:
        return self._ends(False)

    def unload(self, vehicle: Vehicle | float, mass: float | None = None) -> Transfer:
        """Queue up, and unload `mass`, or all of the vehicle's load. A number is a mass."""
        if isinstance(vehicle, Vehicle):
            return self._request(self._mass(vehicle, mass, vehicle.load), vehicle)
        return self._request(amount(vehicle, f"the mass to unload at {self.name!r}"), None)
