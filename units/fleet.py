"""Vehicles that repeat a cycle."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import drs
from drs import checks
from drs.dimensions import Amount
from drs.randomness import distribution
from units.steps import Doing, Material, Step
from units.vehicle import Vehicle

#: A vehicle that goes round so often in next to no time will never stop.
SPINS = 1000

Cycle = Annotated[Sequence[Step] | Callable[[Vehicle], Doing], "steps"]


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


class Fleet(drs.Part):
    """`count` vehicles of `payload` start together, and repeat `cycle`.

    `cycle` is a list of steps, or a generator function that takes a vehicle round once. A vehicle
    whose first transfer unloads starts full. A cycle that only unloads, or only loads, does the
    other half between rounds, in no time. `material` is what they are filled with outside the
    plant: a product's name, or a table of fractions.
    """

    section = "fleets"

    count = drs.Setting(checks.count)
    payload = drs.Setting(_payload)
    cycle = drs.Setting(_cycle)

    def __init__(
        self, name: str, count: int, payload: Amount, cycle: Cycle, material: Material = None
    ) -> None:
        super().__init__(name)
        self.count = count
        self.payload = payload
        self.cycle = cycle
        self.material = material
        self._vehicles: dict[int, Vehicle] = {}
        self._payloads: dict[str, Callable[[], float]] = {}
        self.reset()

    @property
    def vehicles(self) -> list[Vehicle]:
        return list(self._vehicles.values())

    def start(self) -> None:
        self._plan(self._vehicle(0))  # so that even an empty fleet's mistakes are found
        self.changed()

    def changed(self) -> None:
        """New vehicles start at once. Surplus ones leave at the end of their round."""
        self._payloads.clear()
        for number in range(1, self.count + 1):
            if number not in self._vehicles:
                self._vehicles[number] = self._vehicle(number)
                self.plant.env.process(self._run(number))

    def choose_payload(self, vehicle: Vehicle) -> None:
        """For steps: an empty vehicle draws a new payload when it comes to be loaded."""
        if vehicle.load == 0:
            if vehicle.name not in self._payloads:
                draw = self.plant.sampler(f"{vehicle.name}.payload", self.payload, vehicle=vehicle)
                self._payloads[vehicle.name] = draw
            vehicle.payload = self._payloads[vehicle.name]()

    def waited(self, time: float) -> None:
        """For steps: count one visit, and its time in a queue."""
        self._visits += 1
        self._waited += time

    def metrics(self) -> dict[str, float]:
        mean_wait = self._waited / self._visits if self._visits else 0.0
        return {"trips": self._trips, "mean_wait": mean_wait}

    def reset(self) -> None:
        self._trips = self._visits = 0
        self._waited = 0.0

    def _vehicle(self, number: int) -> Vehicle:
        vehicle = Vehicle(f"{self.name}_{number}", self.payload.mean)
        vehicle.fleet = self
        vehicle.material = self.material
        return vehicle

    def _plan(self, vehicle: Vehicle) -> list[Callable[[], Doing]]:
        cycle = self.cycle
        if callable(cycle):
            return [lambda: self._own_round(cycle, vehicle)]
        seen: Counter[str] = Counter()
        plans = []
        for step in cycle:
            kind = type(step).__name__.lower()
            seen[kind] += 1
            plans.append(step.plan(self, vehicle, f"{vehicle.name}.{kind}.{seen[kind]}"))
        return plans

    def _own_round(self, cycle: Callable[[Vehicle], Doing], vehicle: Vehicle) -> Doing:
        self.choose_payload(vehicle)
        yield from cycle(vehicle)

    def _run(self, number: int) -> Doing:
        vehicle, env = self._vehicles[number], self.plant.env
        cycle, plans = self.cycle, self._plan(vehicle)
        cargoes = [] if callable(cycle) else [step.cargo for step in cycle if step.cargo]
        if cargoes and cargoes[0] < 0:
            self._refill(vehicle)
        rounds, since = 0, -math.inf
        while number <= self.count:
            if self.cycle is not cycle:
                raise drs.ModelError(f"{self.name}.cycle cannot change once the run has begun")
            for plan in plans:
                yield from plan()
            self._trips += 1
            if cargoes and 1 not in cargoes:
                self._refill(vehicle)
            elif cargoes and -1 not in cargoes:
                vehicle.load = 0.0
            rounds += 1
            if rounds % SPINS == 0:
                self._refuse_spinning(env.now - since)
                since = env.now
        del self._vehicles[number]

    def _refill(self, vehicle: Vehicle) -> None:
        self.choose_payload(vehicle)
        vehicle.load = vehicle.payload
        vehicle.material = self.material

    def _refuse_spinning(self, took: float) -> None:
        now = self.plant.env.now
        if took <= 1e-9 * max(abs(now), self.plant.horizon):
            raise drs.SimulationError(
                f"the cycle of {self.name!r} takes no time, and repeats for ever at time "
                f"{now:.9g}; give one of its steps a duration"
            )
