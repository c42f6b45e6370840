"""Loaders and unloaders: where one vehicle at a time meets the flow."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import drs
from drs.checks import amount, limit
from drs.dimensions import Rate
from units.flow.handling import Handler, MaterialSetting, as_rates
from units.vehicles.line import KEPT_WAITING, Line
from units.vehicles.transfer import Transfer
from units.vehicles.vehicle import Vehicle
from units.vehicles.watchdog import Watchdog

if TYPE_CHECKING:
    from units.materials.ends import DockCell


class Dock(Handler):
    """Serves one vehicle at a time, by priority and then in turn. With no vehicle it is idle.

    Args:
        rate: The most that it moves while a vehicle is there.
        rates: Further limits, each for one product, such as `{ lump = "4000 t/h" }`.
    """

    readings: ClassVar[Mapping[str, str]] = {
        **Handler.readings,
        "queue": "number",
        "in_use": "number",
    }
    _gauge: ClassVar[str]
    _line: Line | None = None  # from the first vehicle on
    _cell: DockCell | None = None  # follows its cargoes, in a plant with materials

    rate = drs.Setting(limit)
    rates = MaterialSetting(as_rates)

    def __init__(
        self, name: str, rate: Rate = math.inf, rates: Mapping[str, Rate] | None = None
    ) -> None:
        super().__init__(name)
        self.rate = rate
        self.rates = rates

    @property
    def transfer(self) -> Transfer | None:
        """The transfer in hand."""
        line = self._line
        return None if line is None or line.first is None else line.first.event

    @property
    def queue(self) -> int:
        """How many vehicles wait behind it."""
        return 0 if self._line is None else len(self._line.queue.waiting)

    @property
    def in_use(self) -> int:
        """1 while it serves a vehicle, and otherwise 0."""
        return int(self.transfer is not None)

    @cached_property
    def line(self) -> Line:
        """Its queue, for the steps of a cycle."""
        loads = self._gauge == "in"
        self._line = Line(self, loads, Loader.limits if loads else Unloader.limits)
        return self._line

    def start(self) -> None:
        super().start()
        self.plant.service(Watchdog).docks.append(self)

    def why_shut(self, intake: bool) -> str | None:
        turn = None if self._line is None else self._line.first
        if turn is None:
            return "no vehicle"
        if turn.paused or turn.is_halted:
            return "vehicle paused" if turn.paused else "vehicle stopped"
        return "no machine" if turn.is_held_back else super().why_shut(intake)

    def metrics(self) -> dict[str, float]:
        tally = self.line.queue.tally
        own = {"visits": tally.visits, "mean_wait": tally.mean_wait, "queue": self.queue}
        return super().metrics() | own

    def logs(self) -> Mapping[str, Sequence[Any]]:
        return {} if self._cell is None else {"cargoes": self._cell.cargoes.rows()}

    def reset(self) -> None:
        super().reset()
        if self._line is not None:
            self._line.queue.reset()

    def _waits_for_machine(self) -> bool:
        """Whether the vehicle in hand is ready, but its cargo has no way to go yet."""
        turn = None if self._line is None else self._line.first
        return turn is not None and turn.is_held_back and not (turn.paused or turn.is_halted)

    def _ends(self, loads: bool) -> drs.Boundary:
        rate = 0.0 if self._line is None else self._line.rate()
        if rate == KEPT_WAITING:
            return drs.Boundary(0.0, 0.0, state="starved" if loads else "blocked")
        return drs.Boundary(rate, 0.0) if loads else drs.Boundary(0.0, rate)

    def _request(self, mass: float, vehicle: Vehicle | None) -> Transfer:
        return Transfer(self, self.line, mass, vehicle)

    def _mass(self, vehicle: Vehicle, mass: float | None, most: float) -> float:
        if mass is None:
            return most
        if amount(mass, f"the mass at {self.name!r}") > most * (1 + 1e-9):
            raise drs.ModelError(
                f"{self.name!r} is to move {mass:g} for {vehicle.name!r}, which allows {most:g}"
            )
        return min(mass, most)


class Loader(Dock):
    """A ship loader or a train load-out: it moves material from the plant into a vehicle."""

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
    """A car dumper or a ship unloader: it moves material from a vehicle into the plant."""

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
