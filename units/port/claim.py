"""A vehicle's claim on a place, and the deadlock that claims can make."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Self

import simpy

import drs
from drs.errors import listing

if TYPE_CHECKING:
    from units.diary import Diary
    from units.port.resource import Resource
    from units.vehicle import Vehicle

#: SimPy's order within an instant: after the processes (1), and before the rates are solved (2).
AFTER_PROCESSES: Any = 1.5


class Claim(simpy.Event):
    """An event that happens when the vehicle gets its place. Leaving a `with` block releases it."""

    def __init__(self, resource: Resource, vehicle: Vehicle, priority: float, number: int) -> None:
        super().__init__(resource.plant.env)
        self.resource = resource
        self.vehicle = vehicle
        self.priority = priority
        self.number = number
        self.arrived = float(self.env.now)
        self.began: float | None = None
        self.diary: Diary | None = None  # of a vehicle that does nothing but wait for it
        self.activity = "queue"
        self.spare = False  # the vehicle can do without it

        # In a channel.
        self.direction: str | None = None
        self.draught = 0.0
        self.lasting = 0.0
        self.tidal = True
        self.ready = -math.inf  # the tide forbids it until then

    @property
    def wait(self) -> float:
        """The time in the queue, so far."""
        return (float(self.env.now) if self.began is None else self.began) - self.arrived

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: object, trace: object) -> None:
        if kind is not GeneratorExit and self.resource.claim(self.vehicle) is self:
            self.resource.release(self.vehicle)

    def _stops_vehicle(self) -> bool:
        """A process that waits for this or for something else may yet give up."""
        waiters = [getattr(call, "__self__", None) for call in self.callbacks or ()]
        return self.diary is not None or any(isinstance(w, simpy.Process) for w in waiters)


class Later(simpy.Event):
    """Happens now, after every process has had its turn."""

    def __init__(self, env: simpy.Environment) -> None:
        self.env, self.callbacks = env, []  # as SimPy's own events do, to save a call
        self._ok, self._value = True, None
        env.schedule(self, AFTER_PROCESSES)


def refuse_deadlock(first: Resource, resources: list[Resource]) -> None:
    """Raise if all who hold `first` wait for what is held by those who wait, and so on."""
    reached, story = [first], []
    for resource in reached:
        if not resource._jammed:
            return
        for vehicle in resource._held:
            claims = [each._asked[vehicle] for each in resources if vehicle in each._asked]
            wanted = [claim.resource for claim in claims if claim._stops_vehicle()]
            if not wanted:
                return
            reached += [each for each in wanted if each not in reached]
            names = listing(each.name for each in wanted)
            story.append(f"{vehicle.name} holds {resource.name!r} and waits for {names}")
    raise drs.SimulationError(
        f"deadlock at time {first.plant.env.now:.9g}: {'; '.join(story[:8])}; seize them in the "
        "same order in every cycle, or release one before seizing the next"
    )
