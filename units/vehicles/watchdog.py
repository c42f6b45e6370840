"""Before each result, looks for vehicles that stand still for good, or for too long."""

from __future__ import annotations

import math
import warnings
from typing import TYPE_CHECKING, Any

import drs
from drs.operations import Arbiter, Request, Service, WaitForGraph
from units.vehicles.flow_needs import FlowNeeds

if TYPE_CHECKING:
    from units.vehicles.dock import Dock
    from units.vehicles.group import VehicleGroup

#: A standstill is implausible once it has lasted for this share of the run, and so many times the
#: longest visit that the fleet has finished. So is one of all docks for half of the run.
SHARE_OF_RUN = 0.02
LONGEST_VISITS = 5
#: The sections of parts that may set anything at any time, so that no deadlock can be proved.
UNPREDICTABLE = ("rules", "processes", "variables")


class Watchdog(Service):
    """A deadlock through the flow stops the run. Any other long standstill gets a warning."""

    def __init__(self, plant: drs.Plant) -> None:
        super().__init__(plant)
        self.docks: list[Dock] = []
        self.fleets: list[VehicleGroup[Any]] = []
        self._start = float(plant.env.now)
        self.told: set[object] = set()  # the vehicles whose standstill has had its warning

    def review(self, strict: bool) -> None:
        arbiter, graph = self.plant.service(Arbiter), self.plant.service(WaitForGraph)
        now = float(self.plant.env.now)
        still = self._still(arbiter, now)
        if not still:
            return
        flow = FlowNeeds(graph, self.docks, self.fleets)
        stuck, ring = graph.search(arbiter, still, flow.of_vehicle)

        def doing(actor: object) -> str:
            dock = flow.at[actor]
            return (
                f"gets nothing at {dock.name!r}"
                if dock.inlets
                else f"has no room beyond {dock.name!r}"
            )

        if ring and strict and self._is_predictable(arbiter):
            since = max(still.get(actor, self._start) for actor in ring)
            story = graph.story(ring + _next_in_line(arbiter, ring), doing)
            raise drs.SimulationError(
                f"deadlock from time {since:.9g}: {story}; let a vehicle take "
                "a route, a berth or a lock-out only when its cargo can move, or give the piles "
                "more room or stock"
            )
        late = [
            actor
            for actor, since in still.items()
            if actor not in self.told and self._is_too_long(actor, now - since, actor in stuck)
        ]
        if late:
            self.told.update(late)
            queued = [r.actor for queue in arbiter.queues for r in queue.waiting if r.vehicle]
            behind = [each for each in dict.fromkeys(queued) if each not in late]
            others = f", and {len(behind):,} more are in queues" if behind else ""
            warnings.warn(
                f"nothing has moved for these since time {max(still[a] for a in late):.6g}: "
                f"{graph.story(late, doing)}{others}; see whether their piles, products, routes "
                "and machines can serve them",
                drs.ModelWarning,
                stacklevel=1,
            )

    def _still(self, arbiter: Arbiter, now: float) -> dict[Any, float]:
        """Those who head a standstill that no outage explains, and when it began."""
        still: dict[Any, float] = {}
        for dock in self.docks:
            turn = dock.line.first
            if turn is None or turn.vehicle is None or turn.paused or turn.is_halted:
                continue
            since = max(turn.began, dock.still_since)
            if since < now and not _is_excused(dock, since, now):
                still[turn.vehicle] = since
        for queue in arbiter.queues:
            first = queue.first()
            if first is not None and not (queue.holders or queue.is_due) and _is_forgotten(first):
                still.setdefault(first.vehicle, first.arrived)
        return still

    def _is_too_long(self, vehicle: Any, time: float, is_stuck: bool) -> bool:
        run = float(self.plant.env.now) - self._start
        if time <= SHARE_OF_RUN * run:
            return False
        fleets = [fleet for fleet in self.fleets if fleet.longest_visit is not None]
        steps = [fleet.longest_visit or 0.0 for fleet in fleets if fleet is vehicle.fleet]
        steps = steps or [fleet.longest_visit or 0.0 for fleet in fleets]
        longest = max(steps, default=math.inf)
        if is_stuck or time > min(LONGEST_VISITS * longest, max(run / 2, longest)):
            return True
        vehicles = (each for fleet in self.fleets for each in fleet.vehicles)
        if not fleets and any(each.log.countdown.is_running for each in vehicles):
            return False  # the first of them are still on their way
        last_work = max((dock.still_since for dock in self.docks), default=self._start)
        return min(time, float(self.plant.env.now) - last_work) > run / 2

    def _is_predictable(self, arbiter: Arbiter) -> bool:
        """Whether nothing is there that might yet break a ring of waits from outside."""
        own_parts = all(
            type(part).__module__.startswith(("drs.", "units."))
            and part.section not in UNPREDICTABLE
            for part in self.plant.parts.values()
        )
        by_process = any(dock.line.is_used_by_process for dock in self.docks)
        return own_parts and not by_process and not arbiter.has_foreign_events()


def _next_in_line(arbiter: Arbiter, ring: list[Any]) -> list[Any]:
    """For each place that these hold, the first of the others who wait for it."""
    firsts: dict[object, Any] = {}
    for queue in arbiter.queues:
        for request in queue.waiting[:100]:
            holders = [each.actor for group in queue.blockers(request) for each in group]
            if request.blocks() and any(holder in ring for holder in holders):
                firsts.setdefault(request.place or queue, request.actor)
    return [actor for actor in firsts.values() if actor not in ring]


def _is_excused(dock: Dock, since: float, now: float) -> bool:
    """Whether the dock, or a unit that it needs, has been out for most of the standstill."""
    upstream = bool(dock.inlets)
    units: list[drs.Unit] = [dock]
    for unit in units:
        if _out_since(unit) <= (since + now) / 2:
            return True
        links = unit.inlets if upstream else unit.outlets
        units += {link.source if upstream else link.target for link in links} - {*units}
    return False


def _out_since(unit: drs.Unit) -> float:
    """When it went down or off shift, or infinity if it is neither."""
    parts: list[Any] = [unit.plant.parts.get(cause) for cause in unit.stopped_by]
    ends = [part.last_switch for part in parts if part is not None and part.section == "shifts"]
    return float(min([unit.down_since, *ends]))


def _is_forgotten(request: Request) -> bool:
    """Whether its vehicle waits for a place that nobody holds, with no tide or closure to blame."""
    vehicle = request.vehicle
    if vehicle is None or not request.blocks() or request.queue.is_closed:
        return False
    others = [each for each in request.queue.arbiter.requests_of(vehicle) if each.blocks()]
    return len(others) == 1 and not (vehicle.is_enrolled and vehicle.state in ("tide", "calm"))
