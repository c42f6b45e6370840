"""The steps in which a vehicle seizes, passes and releases berths and channels."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import drs
from drs import checks, distribution
from drs.dimensions import Duration
from drs.operations import Queue
from units.port.actions import Releasing, Seizing
from units.port.channel import Channel
from units.port.resource import Resource
from units.port.ticket import Ticket
from units.vehicles.fleet import Fleet
from units.vehicles.steps import Doing, Step, Travel
from units.vehicles.vehicle import Vehicle


class Delay(Travel):
    """Takes a time, standing still: paperwork, a survey, coupling a train.

    Args:
        time: How long it takes. A derating of the vehicle does not lengthen it.
    """

    _moves = False


class _Claiming(Step):
    def __init__(self, priority: float | None, direction: str | None, name: str | None) -> None:
        super().__init__(name)
        self.priority = None if priority is None else checks.number(priority, "priority")
        if direction not in (None, "in", "out"):
            raise drs.ModelError(f'direction must be "in" or "out", not {direction!r}')
        self.direction = direction


class Seize(_Claiming):
    """Queues for a place at a berth or another resource, and holds it until it is released.

    Args:
        resource: The berth, resource or channel.
        priority: Its place in this queue, in place of the vehicle's own priority.
        layby: A lay-by berth. The vessel goes on as soon as it has a place at either, and keeps its
            turn for the working berth. A later `Moor` waits for that turn.
        direction: In a channel that holds several vessels, `"in"` or `"out"`.
    """

    def __init__(
        self,
        resource: Resource | str,
        *,
        priority: float | None = None,
        layby: Resource | str | None = None,
        direction: str | None = None,
        name: str | None = None,
    ) -> None:
        super().__init__(priority, direction, name)
        self.resource = resource
        self.layby = layby

    @property
    def activity(self) -> str:
        return self.name or "queue"

    def check(self, fleet: Fleet, before: Sequence[Step], after: Sequence[Step]) -> None:
        resource = fleet.find(self.resource, Resource)
        what = f"{fleet.name} seizes {resource.name!r}"
        later = _uses(fleet, resource, after)
        if self.layby is not None:
            if fleet.find(self.layby, Resource) is resource:
                raise drs.ModelError(f"{what} as its own lay-by; name another berth")
            if not later or not isinstance(later.pop(0), Moor):
                raise drs.ModelError(f"{what} with a lay-by; add {{ moor = {resource.name!r} }}")
        if not later or isinstance(later[0], Seize):
            raise drs.ModelError(f"{what} and keeps it; add {{ release = {resource.name!r} }}")
        if isinstance(resource, Channel) and resource.depth is not None:
            raise drs.ModelError(f"{what}, whose depth matters all the way; use transit instead")
        if self.direction is not None and not isinstance(resource, Channel):
            raise drs.ModelError(f"{what}, which is no channel; remove direction")

    def gate(self, fleet: Fleet) -> Queue | None:
        return None if self.layby else fleet.find(self.resource, Resource).tickets.queue

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        resource, log, activity = fleet.find(self.resource, Resource), vehicle.log, self.activity
        layby = None if self.layby is None else fleet.find(self.layby, Resource)
        log.stats.account(activity).waits = True
        channel = resource if isinstance(resource, Channel) else None
        if channel is not None:
            channel.open_accounts(vehicle)

        def issue() -> Ticket:
            if channel is not None:
                return channel.issue(vehicle, self.priority, self.direction)
            return resource.issue(vehicle, self.priority)

        def do_with_layby() -> Doing:
            assert layby is not None
            ticket, placed, spares = issue(), fleet.plant.env.event(), list[Ticket]()

            def go_on(_: object) -> None:
                if not placed.triggered:
                    placed.succeed()

            def try_layby() -> None:
                spare = layby.issue(vehicle, self.priority)
                spare.is_spare = spare.is_awaited = True
                spare.event.callbacks.append(go_on)
                spares.append(spare)
                spare.queue.submit(spare)

            ticket.on_refusal = try_layby
            ticket.event.callbacks.append(go_on)
            ticket.join(activity)
            yield placed
            ticket.end_wait()
            if spares and not ticket.is_waiting:
                spares[0].release()

        return Seizing(vehicle, issue, activity) if layby is None else do_with_layby


class Moor(Step):
    """Waits at the lay-by berth for the working berth, shifts there, and gives up the lay-by.

    A vessel that needed no lay-by goes straight on.

    Args:
        resource: The working berth, which an earlier `Seize` has asked for with a `layby`.
        shift: The time to move from the lay-by to that berth.
    """

    def __init__(self, resource: Resource | str, shift: Duration = 0, name: str | None = None):
        super().__init__(name)
        self.resource = resource
        self.shift = distribution(shift, "shift")

    def check(self, fleet: Fleet, before: Sequence[Step], after: Sequence[Step]) -> None:
        self._layby(fleet, before)

    def _layby(self, fleet: Fleet, before: Sequence[Step]) -> Resource:
        berth = fleet.find(self.resource, Resource)
        earlier = _uses(fleet, berth, before)
        if not earlier or not isinstance(earlier[-1], Seize) or earlier[-1].layby is None:
            raise drs.ModelError(
                f"{fleet.name} moors at {berth.name!r}; seize it first, and name a layby there"
            )
        return fleet.find(earlier[-1].layby, Resource)

    def gate(self, fleet: Fleet) -> Queue | None:
        return fleet.find(self.resource, Resource).tickets.queue

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        berth = fleet.find(self.resource, Resource)
        steps = [each for step in fleet.steps() for each in step.flattened()]
        layby = self._layby(fleet, steps[: steps.index(self)])
        draw = fleet.sampler(cause, self.shift, vehicle)

        def do() -> Doing:
            shift, claim = draw(), berth.claim(vehicle)
            if claim is not None and layby.claim(vehicle) is not None:
                claim._ticket.begin_wait("queue")
                yield claim
                claim._ticket.end_wait()
                yield vehicle.log.spend(shift, True)
                layby.release(vehicle)

        return do


class Release(Step):
    """Gives up a place at a berth or another resource.

    Args:
        resource: The berth or resource that an earlier step has seized.
    """

    activity = "queue"

    def __init__(self, resource: Resource | str) -> None:
        super().__init__()
        self.resource = resource

    def check(self, fleet: Fleet, before: Sequence[Step], after: Sequence[Step]) -> None:
        _require_held(fleet, self.resource, before)

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        return Releasing(vehicle, fleet.find(self.resource, Resource))


class Transit(_Claiming):
    """Waits for room in a channel, and for the tide and the weather, and then passes through.

    Args:
        channel: The channel.
        time: How long the passage takes.
        direction: `"in"` or `"out"`. A channel that holds several vessels needs it.
        leaving: A berth that the vessel holds. It keeps that until it can enter the channel, and
            then releases it.
        priority: Its place in this queue, in place of the vehicle's own priority.
        tidal: Whether it must enter within a tidal window. It needs enough water in any case.
    """

    def __init__(
        self,
        channel: Channel | str,
        time: Duration,
        *,
        direction: str | None = None,
        leaving: Resource | str | None = None,
        priority: float | None = None,
        tidal: bool = True,
        name: str | None = None,
    ) -> None:
        super().__init__(priority, direction, name)
        if not isinstance(tidal, bool):
            raise drs.ModelError(f"tidal must be true or false, not {tidal!r}")
        self.channel = channel
        self.time = distribution(time, "time")
        self.leaving = leaving
        self.tidal = tidal

    def check(self, fleet: Fleet, before: Sequence[Step], after: Sequence[Step]) -> None:
        if self.leaving is not None:
            _require_held(fleet, self.leaving, before)

    def gate(self, fleet: Fleet) -> Queue | None:
        return fleet.find(self.channel, Channel).tickets.queue

    def plan(self, fleet: Fleet, vehicle: Vehicle, cause: str) -> Callable[[], Doing]:
        channel, log = fleet.find(self.channel, Channel), vehicle.log
        berth = None if self.leaving is None else fleet.find(self.leaving, Resource)
        draw = fleet.sampler(cause, self.time, vehicle)
        channel.open_accounts(vehicle)

        def do() -> Doing:
            time = draw()
            lasting = time / (vehicle.derating or 1.0)
            ticket = channel.issue(
                vehicle, self.priority, self.direction, lasting, None, self.tidal
            )
            yield ticket.join("queue")
            ticket.end_wait()
            if berth is not None:
                berth.release(vehicle)
            yield log.spend(time, True)
            ticket.release()

        return do


def _uses(fleet: Fleet, resource: Resource, steps: Sequence[Step]) -> list[Step]:
    """The steps that seize it, moor at it or release it."""

    def named(step: Step) -> Resource | str | None:
        if isinstance(step, (Seize, Moor, Release)):
            return step.resource
        return step.leaving if isinstance(step, Transit) else None

    return [s for s in steps if (name := named(s)) and fleet.find(name, Resource) is resource]


def _require_held(fleet: Fleet, name: Resource | str, before: Sequence[Step]) -> None:
    resource = fleet.find(name, Resource)
    earlier = _uses(fleet, resource, before)
    if not earlier or not isinstance(earlier[-1], (Seize, Moor)):
        raise drs.ModelError(
            f"{fleet.name} releases {resource.name!r} without holding it; put "
            f"{{ seize = {resource.name!r} }} earlier in the cycle"
        )
