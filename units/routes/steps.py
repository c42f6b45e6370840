"""Steps of a vehicle's cycle that use routes and stacker-reclaimers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import drs
from drs.checks import limit, number
from drs.dimensions import Mass
from drs.errors import listing, unknown
from units.flow.branches import name_of
from units.flow.tank import Tank
from units.process.piles import Pile
from units.routes.cargo import Cargo, Yard, product_of
from units.routes.claim import Claim
from units.routes.job import Job
from units.routes.machine import StackerReclaimer
from units.routes.route import Route
from units.routes.way import Way
from units.routes.yard_job import find_machine
from units.vehicles.actions import queue_at
from units.vehicles.dock import Dock, Loader, Unloader
from units.vehicles.line import Turn
from units.vehicles.steps import Doing, Step
from units.vehicles.vehicle import Vehicle

if TYPE_CHECKING:
    from units.vehicles.fleet import Fleet


class _RouteStep(Step):
    def __init__(self, route: Route | str, name: str | None = None) -> None:
        super().__init__(name)
        self.route = name_of(route, self.activity)

    @property
    def activity(self) -> str:
        return self.name or type(self).__name__.lower().replace("route", "_route")

    def _find(self, fleet: Fleet) -> Route:
        routes = {n: part for n, part in fleet.plant.parts.items() if isinstance(part, Route)}
        if self.route not in routes:
            raise drs.ModelError(f"{fleet.name}: {unknown('route', self.route, routes)}")
        cycle = [each for step in fleet.steps() for each in step.flattened()]
        opens = [
            isinstance(step, OpenRoute)
            for step in cycle
            if isinstance(step, _RouteStep) and step.route == self.route
        ]
        if opens != [True, False] * (len(opens) // 2):
            raise drs.ModelError(
                f"{fleet.name}: follow each open_route of {self.route!r} with one close_route"
            )
        return routes[self.route]


class OpenRoute(_RouteStep):
    """Queues for a route, and waits until it is set up and running.

    Args:
        route: The route. A later `CloseRoute` must release it.
        priority: The claim's place in the queue, in place of the vehicle's own priority.
        mass: The mass after which the route's first unit stops, so that its belts run empty.
    """

    def __init__(
        self,
        route: Route | str,
        priority: float | None = None,
        mass: Mass = math.inf,
        name: str | None = None,
    ) -> None:
        super().__init__(route, name)
        self.priority = None if priority is None else number(priority, "priority")
        self.mass = limit(mass, "mass")

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        route = self._find(fleet)

        def do() -> Doing:
            priority = vehicle.priority if self.priority is None else self.priority
            claim = Claim(route, priority, self.mass, vehicle)
            claim.request.is_awaited = True
            vehicle.log.go_to(route.name)
            vehicle.log.wait("queue")
            route.control.queue.submit(claim.request)
            yield claim

        return do


class CloseRoute(_RouteStep):
    """Releases a route. The vehicle goes on while the route runs off.

    Args:
        route: The route that an earlier step has opened.
    """

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        route = self._find(fleet)

        def do() -> Doing:
            route.control.claim_of(vehicle, route).release()
            yield from ()

        return do


class _YardStep(Step):
    """A step in which a stacker-reclaimer moves the vehicle's cargo.

    Args:
        machine: The stacker-reclaimer.
        at: The unloader or loader at which the vehicle queues.
        piles: The piles to work, in order of preference. By default it may work all of the
            machine's.
        priority: The job's place in the queues, in place of the vehicle's own priority.
    """

    _dock: ClassVar[type[Dock]]

    def __init__(
        self,
        machine: StackerReclaimer | str,
        at: Dock | str,
        piles: Sequence[drs.Unit | str] | drs.Unit | str | None = None,
        priority: float | None = None,
        name: str | None = None,
    ) -> None:
        super().__init__(name)
        self.machine = name_of(machine, type(self).__name__.lower())
        self.at = name_of(at, "at")
        self.piles = piles
        self.priority = None if priority is None else number(priority, "priority")

    def docks(self, fleet: Fleet) -> Sequence[Dock]:
        dock = fleet.plant.unit(self.at, by=fleet)
        if not isinstance(dock, self._dock):
            raise drs.ModelError(
                f"{fleet.name}: {self.at!r} is a {dock.kind()}; "
                f"in at, name a unit of type {self._dock.kind()}"
            )
        return [dock]

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        machine, (dock,) = find_machine(self.machine, fleet), self.docks(fleet)
        reclaims = self.cargo > 0
        piles = machine.reach(self.piles, reclaims)
        way = _way(machine, dock, reclaims)

        def do() -> Doing:
            priority = vehicle.priority if self.priority is None else self.priority
            cargoes: list[Cargo] = []

            def begin(turn: Turn) -> None:
                product = product_of(turn, reclaims)
                own = [Pile(pile, reclaims) for pile in _piles_for(product, piles, vehicle)]
                job = Job(machine, own, turn.mass, priority, vehicle)
                if reclaims and product is not None and not all(map(_product, piles)):
                    job.suits = lambda pile: _holds_only(pile, product, machine)
                is_buffer = way.has_stores and self.piles is None and product is None
                job.cargo = Cargo(job, turn, way, reclaims, exact=not (way.leaks or is_buffer))
                cargoes.append(job.cargo)
                machine.take_on(job)

            if reclaims:
                fleet.choose_payload(vehicle)
            mass = vehicle.payload - vehicle.load if reclaims else vehicle.load
            yield queue_at(dock, vehicle, mass, priority, begin)
            vehicle.log.wait(None)
            for cargo in cargoes:
                if not cargo.job.triggered:
                    cargo.vehicle_leaves()

        return do


class Stack(_YardStep):
    """Queues at an unloader, and is unloaded while a stacker-reclaimer stacks its cargo."""

    cargo = -1
    _dock = Unloader


class Reclaim(_YardStep):
    """Queues at a loader, and is loaded while a stacker-reclaimer reclaims its cargo."""

    cargo = 1
    _dock = Loader


def _way(machine: StackerReclaimer, dock: Dock, reclaims: bool) -> Way:
    """Another machine must get none of a cargo, nor must another loader any that is reclaimed."""

    def is_stop(unit: drs.Unit) -> bool:
        return isinstance(unit, (StackerReclaimer, Loader))

    def is_rival(unit: drs.Unit) -> bool:
        return is_stop(unit) if reclaims else isinstance(unit, StackerReclaimer)

    ways, belt = machine.plant.service(Yard).ways, machine.belt(reclaims)
    assert belt is not None
    if (machine, dock) not in ways:
        first, end = ([belt], dock) if reclaims else (dock.outlets, machine)
        ways[machine, dock] = Way(first, end, is_stop, is_rival)
    return ways[machine, dock]


def _product(pile: drs.Unit) -> str | None:
    return pile.product if isinstance(pile, Tank) else None


def _piles_for(product: str | None, piles: list[drs.Unit], vehicle: Vehicle) -> list[drs.Unit]:
    """Those that are not kept for another product."""
    own = [pile for pile in piles if product is None or _product(pile) in (None, product)]
    if not own:
        raise drs.ModelError(
            f"{vehicle.name} is for {product!r}, and its step names only piles of other products "
            f"({listing(pile.name for pile in piles)}); name one for {product!r}, or name none"
        )
    return own


def _holds_only(pile: drs.Unit, product: str, machine: drs.Unit) -> bool:
    """A pile that is kept for no product may hold any, so the plant's materials are asked."""
    parts: list[Any] = [each for each in pile.plant.parts.values() if each.section == "materials"]
    return bool(_product(pile)) or all(
        each.stream(pile, machine)[product] > 1 - 1e-9 for each in parts
    )
