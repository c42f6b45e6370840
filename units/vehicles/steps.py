"""The steps of a vehicle's cycle."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import simpy

import drs
from drs import checks, distribution
from drs.dimensions import Amount, Duration, Mass, Number, Rate
from drs.operations import Queue
from units.vehicles.actions import Spending, Visiting
from units.vehicles.dock import Dock, Loader, Unloader
from units.vehicles.dock_choice import DockChoice
from units.vehicles.lock_out import LockOuts
from units.vehicles.staged_transfer import StagedTransfer
from units.vehicles.stages import Stages
from units.vehicles.vehicle import Vehicle

if TYPE_CHECKING:
    from units.vehicles.fleet import Fleet


Doing = Generator[simpy.Event, Any, None]

Docks = Dock | str | Sequence[Dock | str]

Units = drs.Unit | str | Sequence[drs.Unit | str]

#: A product's name, or a table of fractions.
Material = str | Mapping[str, Number] | None


class LoadLimit(drs.Part):
    """A part that limits what a vehicle may carry, as a channel's depth does."""

    @classmethod
    def kind(cls) -> str:
        return "channel" if cls is LoadLimit else super().kind()

    def most_load(self, vehicle: Vehicle) -> float:
        raise NotImplementedError


class Step:
    """One thing that a vehicle does. In a file, `Travel(12)` is `{ travel = 12 }`.

    Args:
        name: The activity under which the step's time is reported, in place of the usual one.
    """

    section: ClassVar[str] = "steps"

    #: 1 if it puts material into the vehicle, -1 if it takes material out.
    cargo: ClassVar[int] = 0

    #: Whether it gives the vehicle's material a meaning, even in a plant that follows none.
    names_material: ClassVar[bool] = False

    #: How long before one of `Arrivals` is due the step wants `prepare` to be called.
    ahead = 0.0

    name: str | None = None

    def __init__(self, name: str | None = None) -> None:
        if name is not None and not (isinstance(name, str) and name.strip()):
            raise drs.ModelError(f"a step's name must be some text, not {name!r}")
        self.name = name

    @property
    def activity(self) -> str:
        return self.name or type(self).__name__.lower()

    def check(self, fleet: Fleet, before: Sequence[Step], after: Sequence[Step]) -> None:
        """Called once, with the rest of the cycle: refuse an order that makes no sense."""

    def flattened(self) -> list[Step]:
        """The step, and those within it."""
        return [self]

    def prepare(self, fleet: Fleet, payload: float, material: Any, priority: float) -> Any:
        """See `ahead`. The vehicle finds the result in `vehicle.prepared[step]`."""

    def docks(self, fleet: Fleet) -> Sequence[Dock]:
        """The loaders or unloaders at which it may meet the flow."""
        return ()

    def gate(self, fleet: Fleet) -> Queue | None:
        """The queue in which the vehicle must have a place to get past this step."""
        return None

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        """Look up names and streams, once. The result is called each time the vehicle gets here.

        `cause` is a name for the step's random stream; give it to `fleet.sampler`.
        """
        raise NotImplementedError


class Travel(Step):
    """Takes a time, on the move.

    Args:
        time: How long it takes. A derating of the vehicle lengthens it.
    """

    material: Material = None
    _moves: ClassVar[bool] = True

    def __init__(self, time: Duration, name: str | None = None) -> None:
        super().__init__(name)
        self.time = distribution(time, type(self).__name__.lower())

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        draw = fleet.sampler(cause, self.time, vehicle)
        return Spending(self, fleet, vehicle, draw, self._moves and not self.cargo)


class Fill(Travel):
    """Takes a time, in which the vehicle is filled outside the plant.

    Args:
        time: How long it takes.
        material: What the vehicle is filled with, in place of its fleet's `material`.
    """

    cargo = 1

    def __init__(self, time: Duration, material: Material = None, name: str | None = None) -> None:
        super().__init__(time, name)
        self.material = material


class Dump(Travel):
    """Takes a time, in which the vehicle is emptied outside the plant.

    Args:
        time: How long it takes.
    """

    cargo = -1


class _Visit(Step):
    _kind: ClassVar[type[Dock]]

    def __init__(self, at: Docks, mass: Amount | None, locks_out: Units, name: str | None) -> None:
        super().__init__(name)
        self.locks_out = _listed(locks_out)
        if not _listed(at) or not all(isinstance(each, (Dock, str)) for each in _listed(at)):
            raise drs.ModelError(f"{type(self).__name__.lower()} must name a unit, not {at!r}")
        self.at = at
        self.mass: Any = math.inf if mass is None else mass
        if not isinstance(mass, drs.Distribution):
            self.mass = checks.limit(self.mass, "mass")
        self._stages()  # refuses bad ones

    def _stages(self) -> Stages:
        raise NotImplementedError

    def docks(self, fleet: Fleet) -> Sequence[Dock]:
        return [self._dock(fleet, at) for at in _listed(self.at)]

    def _dock(self, fleet: Fleet, at: Any) -> Dock:
        unit = fleet.plant.unit(at, by=fleet)
        if not isinstance(unit, self._kind):
            raise drs.ModelError(
                f"{fleet.name} cannot {type(self).__name__.lower()} at the {unit.kind()} "
                f"{unit.name!r}; name a unit of type {self._kind.kind()}"
            )
        return unit

    def _visit(
        self, fleet: Fleet, vehicle: Vehicle, cause: str, mass: Callable[[], float]
    ) -> Callable[[], Doing]:
        docks, log, stages = self.docks(fleet), vehicle.log, self._stages()
        choice = DockChoice.among(docks) if len(docks) > 1 else None
        pause = fleet.sampler(f"{cause}.pause", stages.pause, vehicle)
        staged = StagedTransfer(stages, log, pause) if stages else None
        if stages.cuts:
            log.stats.account(stages.activity).handles_cargo = True
        locked = [fleet.plant.unit(each, by=fleet) for each in self.locks_out]
        if own := [dock.name for dock in docks if dock in locked]:
            raise drs.ModelError(
                f"{fleet.name} locks out {own[0]!r}, which it needs; take it out of locks_out"
            )
        locks = [fleet.plant.service(LockOuts).lock(unit, fleet.name) for unit in locked]
        return Visiting(vehicle, docks[0], choice, mass, staged, locks)


def _listed(given: object) -> list[Any]:
    return list(given) if isinstance(given, (list, tuple)) else [given]


class Load(_Visit):
    """Queues at a loader, and stays until the vehicle is full.

    Args:
        at: The loader. Given a list, the vehicle goes to the one with the fewest vehicles, among
            those that can work.
        mass: The most that it loads. By default it loads until it has its payload.
        channel: A channel. The vessel loads no deeper than the draught which that allows.
        hatches: A number of equal parts in which it is loaded, or a list of their relative sizes.
        pause: The time for which loading stops between two hatches.
        trim: The last part of the mass, which is loaded at `trim_rate`.
        trim_rate: The most that the loader gives while it trims.
        locks_out: Units that stand idle from the start of the vehicle's turn to its end.
    """

    cargo = 1
    _kind = Loader

    def __init__(
        self,
        at: Docks,
        *,
        mass: Amount | None = None,
        channel: drs.Part | str | None = None,
        hatches: int | Sequence[Number] = 1,
        pause: Duration = 0,
        trim: Mass = 0,
        trim_rate: Rate | None = None,
        locks_out: Units = (),
        name: str | None = None,
    ) -> None:
        self.channel = channel
        self.hatches = hatches
        self.pause = distribution(pause, "pause")
        self.trim = trim
        self.trim_rate = trim_rate
        super().__init__(at, mass, locks_out, name)

    def _stages(self) -> Stages:
        return Stages(("hatches", "pause"), self.hatches, self.pause, self.trim, self.trim_rate)

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        channel = None if self.channel is None else fleet.find(self.channel, LoadLimit)

        limit = fleet.sampler(f"{cause}.mass", self.mass, vehicle)

        def mass() -> float:
            fleet.choose_payload(vehicle)
            most = vehicle.payload if channel is None else channel.most_load(vehicle)
            return min(limit(), max(most - vehicle.load, 0.0))

        return self._visit(fleet, vehicle, cause, mass)


class Unload(_Visit):
    """Queues at an unloader, and stays until the vehicle is empty.

    Args:
        at: The unloader. Given a list, the vehicle goes to the one with the fewest vehicles, among
            those that can work.
        mass: The most that it unloads. By default it unloads all that it has.
        rakes: A number of equal parts (a train's rakes or a ship's holds) in which it is unloaded,
            or a list of their relative sizes.
        shunt: The time for which unloading stops between two parts.
        trim: The last part of the mass, which is unloaded at `trim_rate`.
        trim_rate: The most that the unloader takes of that last part.
        locks_out: Units that stand idle from the start of the vehicle's turn to its end.
    """

    cargo = -1
    _kind = Unloader

    def __init__(
        self,
        at: Docks,
        *,
        mass: Amount | None = None,
        rakes: int | Sequence[Number] = 1,
        shunt: Duration = 0,
        trim: Mass = 0,
        trim_rate: Rate | None = None,
        locks_out: Units = (),
        name: str | None = None,
    ) -> None:
        self.rakes = rakes
        self.shunt = distribution(shunt, "shunt")
        self.trim = trim
        self.trim_rate = trim_rate
        super().__init__(at, mass, locks_out, name)

    def _stages(self) -> Stages:
        return Stages(("rakes", "shunt"), self.rakes, self.shunt, self.trim, self.trim_rate)

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        limit = fleet.sampler(f"{cause}.mass", self.mass, vehicle)
        return self._visit(fleet, vehicle, cause, lambda: min(limit(), vehicle._load))
