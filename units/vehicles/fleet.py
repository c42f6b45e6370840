"""Vehicles that repeat a cycle."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Annotated, Any, TypeVar

import simpy

import drs
from drs import checks, distribution
from drs.dimensions import Amount, Grade, Length, Number
from drs.errors import unknown
from drs.operations import Queue
from units.flow.random_material import RandomMaterial, chances, draw_material, refuse_both
from units.machines.activity_log import ActivityLog
from units.vehicles.dock import Dock
from units.vehicles.group import VehicleGroup
from units.vehicles.rounds import Leg, Rounds
from units.vehicles.steps import Doing, Material, Step
from units.vehicles.vehicle import Vehicle

Cycle = Annotated[Sequence[Step] | Callable[[Vehicle], Doing], "steps"]

#: A vessel's draught: one figure, or one when it is empty and one when it carries its payload.
Draught = Sequence[Length] | Length | None

P = TypeVar("P", bound=drs.Part)


def _cycle(value: Any, what: str) -> Any:
    if callable(value):
        return value
    if isinstance(value, (list, tuple)) and value and all(isinstance(s, Step) for s in value):
        return tuple(value)
    raise drs.ModelError(f"{what} must be a list of one or more steps, not {value!r}")


def _payload(value: object, what: str) -> drs.Distribution:
    payload = distribution(value, what)
    checks.amount(payload.mean, what)
    return payload


def _draught(value: object, what: str) -> tuple[float, float] | None:
    if value is None:
        return None
    pair = value if isinstance(value, (list, tuple)) else (value, value)
    if len(pair) != 2 or checks.amount(pair[0], what) > checks.amount(pair[1], what):
        raise drs.ModelError(f"{what} is {value!r}; give [when empty, when full], in that order")
    return float(pair[0]), float(pair[1])


def flattened(steps: Iterable[Step]) -> list[Step]:
    return [each for step in steps for each in step.flattened()]


def warn_untracked(part: drs.Part, materials: Iterable[Material]) -> None:
    """It is not refused, since code of the user's own may read `vehicle.material`."""
    steps = flattened(part.steps()) if isinstance(part, Fleet) else []
    if any(step.names_material for step in steps):
        return
    if any(materials) and all(each.section != "materials" for each in part.plant.parts.values()):
        warnings.warn(
            f"{part.name} gives its vehicles a material, which this plant does not follow; list "
            "the components and products under [materials.NAME], or add a Materials",
            drs.ModelWarning,
            stacklevel=2,
        )


class Fleet(VehicleGroup[Vehicle]):
    """Trains, ships or barges that start together and repeat a cycle.

    A vehicle whose first transfer unloads starts full. A cycle that only unloads, or only loads,
    does the other half between rounds, in no time.

    Args:
        count: The number of vehicles.
        payload: The mass of one cargo. A distribution is drawn anew for each cargo.
        cycle: The steps that each vehicle repeats. In Python it may also be a generator function
            that takes a vehicle round once.
        material: What the vehicles are filled with outside the plant: a product's name, or mass
            fractions by component, which may be distributions. With a product's name, loaders give
            them only that product.
        priority: Their place in every queue. A lower number goes first.
        draught: A vessel's draught when empty and when full, such as `["7 m", "12.8 m"]`. It grows
            in a straight line with the load.
        products: Weights by which each cargo draws its product, such as `{ lump = 1, fines = 3 }`.
            Give this or `material`.

    Examples:
        >>> import drs
        >>> from units import Dump, Fleet, Load, Loader, Source
        >>> plant = drs.Plant()
        >>> plant.connect(plant.add(Source("mine")), plant.add(Loader("bin", rate=4000)))
        >>> trains = plant.add(Fleet("trains", 2, payload=8000, cycle=[Load("bin"), Dump(10)]))
        >>> plant.run(until=24).metrics["bin.total_in"]  # each train loads twice
        32000.0
    """

    section = "fleets"

    count = drs.Setting(checks.machines)
    payload = drs.Setting(_payload)
    cycle = drs.Setting(_cycle)
    material = RandomMaterial()
    products = drs.Setting(chances)
    draught = drs.Setting(_draught)

    _grades: Mapping[str, drs.Distribution] | None = None

    def __init__(
        self,
        name: str,
        count: int,
        payload: Amount,
        cycle: Cycle,
        material: str | Mapping[str, Grade] | None = None,
        *,
        priority: float = 0,
        draught: Draught = None,
        products: Mapping[str, Number] | None = None,
    ) -> None:
        super().__init__(name)
        refuse_both(name, material, products)
        self.products = products
        self.count = count
        self.payload = payload
        self.cycle = cycle
        self.material = material
        self.priority = priority
        self.draught = draught
        self._vehicles: dict[int, Vehicle] = {}
        self._payloads: dict[str, Callable[[], float]] = {}
        self._processes: dict[Vehicle, simpy.Process] = {}
        self._has_warned = False

    @property
    def machines(self) -> list[Vehicle]:
        return list(self._vehicles.values())

    @property
    def filled(self) -> float:
        """The mass put into its vehicles outside the plant, since the warm-up."""
        return self._stats.filled

    def docks(self) -> Sequence[Dock]:
        return [dock for step in self.steps() for dock in step.docks(self)]

    def visits_to(self, dock: Dock) -> list[tuple[Vehicle | None, list[Queue]]] | None:
        steps = self.steps()
        if not steps or not all(type(step).__module__.startswith("units.") for step in steps):
            return None
        gates = [step.gate(self) for step in steps]
        stops = [place for place, step in enumerate(steps) if dock in step.docks(self)]
        return [
            (vehicle, [gate for gate in way if gate is not None])
            for stop in stops
            for vehicle, way in self._ways_to(stop, gates)
        ]

    def start(self) -> None:
        super().start()
        self._stats.account("queue")
        self.check_steps(self.steps(), (), ())
        filled = [getattr(step, "material", None) for step in flattened(self.steps())]
        warn_untracked(self, [self.material, self.products, *filled])
        spare = self._vehicle(0)
        self._plan(spare)  # so that even an empty fleet's mistakes are found
        spare.log.leave()
        self.changed()

    def changed(self) -> None:
        """New vehicles start at once. Surplus ones leave at the end of their round."""
        self._payloads.clear()
        for number in range(1, self.count + 1):
            if number not in self._vehicles:
                self._launch(number, self._vehicle(number))

    def metrics(self) -> dict[str, float]:
        return self._stats.metrics()

    # For steps.

    def choose_payload(self, vehicle: Vehicle) -> None:
        """An empty vehicle draws a new payload when it comes to be loaded."""
        if vehicle.is_chosen:
            vehicle.is_chosen = False
        elif vehicle._load == 0:
            if self.products or self._grades:
                drawn = draw_material(self, vehicle.name, self.products, self._grades)
                vehicle.material = vehicle.booked = drawn
            if vehicle.name not in self._payloads:
                draw = self.sampler(f"{vehicle.name}.payload", self.payload, vehicle)
                self._payloads[vehicle.name] = draw
            vehicle.payload = self._payloads[vehicle.name]()

    def choose_ahead(self, vehicle: Vehicle) -> None:
        """Draw an empty vehicle's next cargo now, for a step that needs to know it."""
        if vehicle._load == 0 and not vehicle.is_chosen:
            self.choose_payload(vehicle)
            vehicle.is_chosen = True

    def check_steps(
        self, steps: Sequence[Step], before: Sequence[Step], after: Sequence[Step]
    ) -> None:
        """Let each of these steps, which lie between the others, refuse its place."""
        for place, step in enumerate(steps):
            earlier, later = flattened(steps[:place]), flattened(steps[place + 1 :])
            step.check(self, [*before, *earlier], [*later, *after])

    def plan_within(
        self, outer: Step, steps: Sequence[Step], vehicle: Vehicle, cause: str
    ) -> Callable[[], Doing]:
        """Plan steps that lie within another. Each has its own account."""
        plan, log = self._plan_steps(steps, vehicle, cause), vehicle.log
        own = self._stats.account(outer.activity)

        def do() -> Doing:
            for leg in plan:
                log.step_number -= 1  # it is still at the outer step
                log.begin_step(leg.account)
                yield from leg.do()
                log.end_step()
            log.step_number -= 1
            log.begin_step(own)

        return do

    def expect_wait(self, activity: str) -> None:
        """Report this activity as a wait, even in a run where nobody waits so."""
        self._stats.account(activity).waits = True

    def fill(self, vehicle: Vehicle, material: Material = None) -> None:
        """Fill a vehicle outside the plant."""
        self._stats.filled += vehicle.payload - vehicle._load
        vehicle.load = vehicle.payload
        vehicle.material = (vehicle.booked or self.material) if material is None else material

    def spend(self, vehicle: Vehicle, time: float, moving: bool = False) -> Doing:
        """Let a time pass, which halts while the vehicle is down. If `moving`, it is slowed too."""
        yield vehicle.log.spend(checks.limit(time, f"the time that {vehicle.name} spends"), moving)

    def wait(self, vehicle: Vehicle, event: simpy.Event, activity: str = "queue") -> Doing:
        """Wait for an event. The time counts as a wait, under `activity`."""
        self._stats.account(activity).waits = True
        vehicle.log.wait(activity)
        yield event
        vehicle.log.wait(None)

    def sampler(self, cause: str, value: object, vehicle: Vehicle) -> Callable[[], float]:
        """A function that draws for this vehicle."""
        return self.plant.sampler(cause, value, vehicle=vehicle)

    def diary(self, vehicle: Vehicle) -> ActivityLog:
        """The record of a vehicle's time: `fleet.diary(vehicle).switch("refuel", "depot")`."""
        if not vehicle.is_enrolled:
            vehicle.enrol(self.plant, self._stats, "queue")
        return vehicle.log

    def draughts(self, vehicle: Vehicle) -> tuple[float, float]:
        """A vessel's draught when it is empty, and when it is full."""
        laden = vehicle.laden_draught
        if laden is not None:
            return min(self.draught[0], laden) if self.draught else laden, laden
        if self.draught is None:
            raise drs.ModelError(
                f"{self.name} meets a limit on draught but has none; add draught = [empty, full]"
            )
        return self.draught

    def find(self, part: drs.Part | str, kind: type[P]) -> P:
        """The part of the plant that a step names."""
        parts = self.plant.parts
        found = parts.get(part) if isinstance(part, str) else part
        if isinstance(found, kind) and parts.get(found.name) is found:
            return found
        if isinstance(found, kind):
            raise drs.ModelError(f"{found.name!r} is not in this plant; add it with plant.add(...)")
        known = [name for name, each in parts.items() if isinstance(each, kind)]
        raise drs.ModelError(f"{self.name}: {unknown(kind.kind(), part, known)}")

    # The rounds.

    def _vehicle(self, number: int) -> Vehicle:
        vehicle = Vehicle(f"{self.name}_{number}", self.payload.mean)
        vehicle.fleet = self
        vehicle.material = self.material
        self.diary(vehicle)
        return vehicle

    def _launch(self, number: int, vehicle: Vehicle) -> None:
        self._vehicles[number] = vehicle
        self._processes[vehicle] = self.plant.env.process(self._run(number))
        vehicle.listeners.append(partial(self._check_timeouts, vehicle))
        self._welcome(vehicle)

    def _check_timeouts(self, vehicle: Vehicle) -> None:
        process = self._processes.get(vehicle)
        if process and isinstance(process.target, simpy.Timeout) and not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"{vehicle.name} is stopped or slowed at time {self.plant.env.now:.9g}, but its "
                "cycle waits for a SimPy timeout, which runs on; write yield from "
                "fleet.spend(vehicle, time) in its place",
                drs.ModelWarning,
                stacklevel=2,
            )

    def steps(self) -> Sequence[Step]:
        return () if callable(self.cycle) else self.cycle

    def _ways_to(
        self, stop: int, gates: list[Queue | None]
    ) -> Iterator[tuple[Vehicle | None, list[Queue | None]]]:
        """Each vehicle, and the gates between the step that it is in and the step `stop`."""
        for vehicle in self._vehicles.values():
            step = vehicle.log.step_number
            yield (
                vehicle,
                gates[step + 1 : stop] if step <= stop else gates[step + 1 :] + gates[:stop],
            )

    def _plan(self, vehicle: Vehicle) -> list[Leg]:
        cycle = self.cycle
        if callable(cycle):
            return [Leg(lambda: self._own_round(cycle, vehicle), self._stats.account("cycle"))]
        return self._plan_steps(cycle, vehicle, vehicle.shared_stream or vehicle.name)

    def _plan_steps(self, steps: Sequence[Step], vehicle: Vehicle, stream: str) -> list[Leg]:
        seen: dict[str, int] = {}
        plan = []
        for step in steps:
            kind = type(step).__name__.lower()
            seen[kind] = seen.get(kind, 0) + 1
            account = self._stats.account(step.activity)
            account.is_step = True
            account.handles_cargo |= bool(step.cargo)
            plan.append(Leg(step.plan(self, vehicle, f"{stream}.{kind}.{seen[kind]}"), account))
        return plan

    def _own_round(self, cycle: Callable[[Vehicle], Doing], vehicle: Vehicle) -> Doing:
        self.choose_payload(vehicle)
        yield from cycle(vehicle)

    def _again(self, number: int, rounds: int) -> bool:
        return number <= self.count

    def _run(self, number: int) -> Doing:
        vehicle = self._vehicles[number]
        cargoes = [step.cargo for step in flattened(self.steps()) if step.cargo]
        rounds = Rounds(vehicle, self._plan(vehicle), cargoes, partial(self._again, number))
        while True:
            if not rounds.go_on():
                yield rounds.handover()
            if rounds.leg is None:
                break
            yield from rounds.leg.do()
        self._dismiss(number)

    def _dismiss(self, number: int) -> None:
        vehicle = self._vehicles.pop(number)
        del self._processes[vehicle]
        vehicle.log.leave()
        for action in vehicle.on_leaving:
            action()
        vehicle.on_leaving.clear()
        vehicle.listeners.clear()
