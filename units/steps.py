"""The steps of a vehicle's cycle."""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import simpy

import drs
from drs.dimensions import Duration
from drs.randomness import distribution
from units.dock import Dock, Loader, Unloader
from units.vehicle import Vehicle

if TYPE_CHECKING:
    from units.fleet import Fleet

D = TypeVar("D", bound=Dock)

Doing = Generator[simpy.Event, Any, None]

#: A product's name, or a table of fractions.
Material = str | Mapping[str, float] | None


class Step:
    """One thing that a vehicle does. In a file, `Travel(12)` is `{ travel = 12 }`."""

    section: ClassVar[str] = "steps"

    #: 1 if it puts material into the vehicle, -1 if it takes material out.
    cargo: ClassVar[int] = 0

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        """Look up names and streams, once. The result is called each time the vehicle gets here.

        `cause` is a name for the step's random stream.
        """
        raise NotImplementedError


class Travel(Step):
    """Takes a time."""

    def __init__(self, time: Duration) -> None:
        self.time = distribution(time, type(self).__name__.lower())

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        draw = fleet.plant.sampler(cause, self.time, vehicle=vehicle)
        timeout = fleet.plant.env.timeout

        def do() -> Doing:
            if self.cargo > 0:
                fleet.choose_payload(vehicle)
            yield timeout(draw())
            if self.cargo:
                vehicle.load = vehicle.payload if self.cargo > 0 else 0.0

        return do


class Fill(Travel):
    """Takes a time, in which the vehicle is filled outside the plant.

    It is filled with `material`, or else with its fleet's.
    """

    cargo = 1

    def __init__(self, time: Duration, material: Material = None) -> None:
        super().__init__(time)
        self.material = material

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        fill = super().plan(fleet, vehicle, cause)

        def do() -> Doing:
            yield from fill()
            vehicle.material = fleet.material if self.material is None else self.material

        return do


class Dump(Travel):
    """Takes a time, in which the vehicle is emptied outside the plant."""

    cargo = -1


class _Visit(Step):
    def __init__(self, at: Dock | str) -> None:
        if not isinstance(at, (Dock, str)):
            raise drs.ModelError(f"{type(self).__name__.lower()} must name a unit, not {at!r}")
        self.at = at

    def _dock(self, fleet: Fleet, kind: type[D]) -> D:
        unit = fleet.plant.unit(self.at, by=fleet)
        if not isinstance(unit, kind):
            raise drs.ModelError(
                f"{fleet.name} cannot {type(self).__name__.lower()} at the {unit.kind()} "
                f"{unit.name!r}; name a unit of type {kind.kind()}"
            )
        return unit


class Load(_Visit):
    """Queues at a loader, and stays until the vehicle is full."""

    cargo = 1

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        loader = self._dock(fleet, Loader)

        def do() -> Doing:
            fleet.choose_payload(vehicle)
            yield loader.load(vehicle)

        return do


class Unload(_Visit):
    """Queues at an unloader, and stays until the vehicle is empty."""

    cargo = -1

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        unloader = self._dock(fleet, Unloader)

        def do() -> Doing:
            yield unloader.unload(vehicle)

        return do
