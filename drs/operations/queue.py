"""The one queue, for docks, berths, channels, routes, machines, crews and shovels."""

# This module is compiled with mypyc.

from __future__ import annotations

from typing import Any, Final

import simpy

from drs.kernel.events.clock import Clock, Decider
from drs.kernel.events.simpy_queue import Signal
from drs.operations.deadlock import WaitForGraph
from drs.solver.graph import INF

#: In SimPy's order this comes straight after the process in hand, and before any other.
AFTER_THIS_PROCESS: Final = 0.75


class Request:
    """A wish for a place in a queue's resource, from when it is made until it is released."""

    def __init__(self, queue: Queue, vehicle: Any, priority: float, event: Any) -> None:
        self.queue = queue
        self.vehicle = vehicle  # or None
        self.priority = priority
        self.event = event  # it is triggered at the grant, unless there is an `on_grant`
        self.place = ""  # the part that it is for, where one queue serves several
        self.number = 0  # it rises through the whole plant
        self.label = ""  # among equals that come at one instant, the first by label goes first
        self.arrived: float = queue.clock.time()
        self.began = INF  # when it was first granted
        self.is_waiting = True
        self.is_over = False
        self.is_halted: bool = vehicle is not None and not vehicle.derating
        self.is_awaited = False  # its vehicle does nothing but wait for it, or for another such
        self.is_leaving = False  # it will be released whatever its vehicle or process does
        self.process: Any = None  # the one that made it
        self.on_grant: Any = None
        self.on_refusal: Any = None  # called once, if the first decision leaves it waiting
        self.on_halt: Any = None  # called when its vehicle stops, or goes on

    @property
    def wait(self) -> float:
        """The time in the queue, so far."""
        return min(self.queue.clock.time(), self.began) - self.arrived

    @property
    def actor(self) -> Any:
        """Whoever will release it."""
        return self.vehicle if self.vehicle is not None else self.process

    def blocks(self) -> bool:
        """Whether its actor can do nothing until it is granted."""
        if not self.is_waiting or self.is_awaited:
            return self.is_waiting
        if self.event is None:
            return False
        waiters = [getattr(call, "__self__", None) for call in self.event.callbacks or ()]
        return any(isinstance(waiter, simpy.Process) for waiter in waiters)

    def goes_before(self, other: Request) -> bool:
        if self.priority != other.priority:
            return self.priority < other.priority
        if self.label != other.label and self.arrived == other.arrived:
            return self.label < other.label
        return self.number < other.number


class Tally:
    """A queue's statistics since the warm-up."""

    def __init__(self, since: float, waiting: int) -> None:
        self.since = since
        self.visits = 0
        self.departures = 0
        self.waited = 0.0
        self.max_wait = 0.0
        self.stayed = 0.0
        self.max_queue = waiting
        self.held = 0.0  # this and the next two are integrals over time
        self.offered = 0.0
        self.queued = 0.0

    @property
    def mean_wait(self) -> float:
        return self.waited / self.visits if self.visits else 0.0


class Queue:
    """Has `capacity` places. The lowest priority number gets the next, then the first to come.

    It decides once all the requests of an instant are in, and passes over a vehicle that is down.
    Where that is not the whole rule, give it a `policy`: see `Policy`.
    """

    def __init__(self, part: Any, policy: Any = None) -> None:
        self.part = part
        self.policy = policy
        self.arbiter: Arbiter = part.plant.service(Arbiter)
        self.clock: Clock = self.arbiter.clock
        self.capacity = 1.0
        self.is_closed = False
        self.waiting: list[Request] = []
        self.holders: list[Request] = []
        self.tally = Tally(self.clock.time(), 0)
        self.is_due = False  # a decision is to come at this instant
        self._unanswered: list[Request] = []
        self.arbiter.queues.append(self)

    def submit(self, request: Request) -> Request:
        """Put a new request into the queue."""
        self.accrue()
        self.arbiter.enter(request)
        self._insert(request)
        if request.on_refusal is not None:
            self._unanswered.append(request)
        self._changed()
        return request

    def release(self, request: Request) -> None:
        """End a request, whether or not it was granted."""
        if request.is_over:
            return
        self.accrue()
        (self.waiting if request.is_waiting else self.holders).remove(request)
        if request.began < INF:
            self.tally.departures += 1
            self.tally.stayed += self.tally.since - request.began
        self.arbiter.leave(request)
        request.is_waiting, request.is_over = False, True
        request.event = request.on_grant = request.on_refusal = request.on_halt = None
        self._changed()

    def grant(self, request: Request) -> None:
        self.accrue()
        self.waiting.remove(request)
        self.holders.append(request)
        request.is_waiting = False
        if request.began == INF:
            tally = self.tally
            request.began = tally.since
            tally.visits += 1
            tally.waited += request.began - request.arrived
            tally.max_wait = max(tally.max_wait, request.began - request.arrived)
        self._announce()
        if request.on_grant is not None:
            request.on_grant()
        else:
            self.clock.trigger(request.event)

    def revoke(self, request: Request, forget: bool) -> None:
        """Send a holder back to its place in the queue: to `forget`, as if it had never left."""
        self.accrue()
        self.holders.remove(request)
        request.is_waiting = True
        self._insert(request)
        if forget:
            self.tally.visits -= 1
            self.tally.waited -= request.began - request.arrived
            request.began = INF
        self._changed()

    def find(self, vehicle: Any) -> Request | None:
        """The request with which a vehicle holds a place, or waits for one."""
        for request in self.arbiter.requests_of(vehicle):
            if request.queue is self:
                return request
        return None

    def review(self) -> None:
        """Have it decide at the end of this instant, because something has changed."""
        if not self.is_due:
            self.is_due = True
            self.arbiter.due.append(self)
            self.clock.ask_decision()

    def accrue(self) -> None:
        """Bring the tally up to now. Call it before `capacity` changes."""
        tally, now = self.tally, self.clock.time()
        lapse = now - tally.since
        if lapse > 0.0:
            held = float(len(self.holders))
            tally.held += lapse * held
            tally.offered += lapse * max(held, self.capacity)
            tally.queued += lapse * float(len(self.waiting))
            tally.since = now

    def reset(self) -> None:
        self.tally = Tally(self.clock.time(), len(self.waiting))

    def first(self) -> Request | None:
        """The first in the queue whose vehicle can move."""
        for request in self.waiting:
            if not request.is_halted:
                return request
        return None

    def has_room(self) -> bool:
        return not self.is_closed and float(len(self.holders)) < self.capacity

    def blockers(self, request: Request) -> list[list[Request]]:
        """The groups of requests such that it may be granted once all of one group are over."""
        if self.policy is not None:
            groups: list[list[Request]] = self.policy.blockers(self, request)
            return groups
        return self.any_holder()

    def any_holder(self) -> list[list[Request]]:
        """The blockers where any place will do. A closure or a capacity of 0 is no deadlock."""
        if self.is_closed or self.has_room() or not self.holders:
            return [[]]
        return [[holder] for holder in self.holders]

    def choose(self) -> Request | None:
        if self.policy is not None:
            chosen: Request | None = self.policy.choose(self)
            return chosen
        return self.first() if self.has_room() else None

    def close_round(self) -> None:
        """Nobody else gets a place at this instant, unless something changes."""
        self.is_due = False
        self.tally.max_queue = max(self.tally.max_queue, len(self.waiting))
        while self._unanswered:
            request = self._unanswered.pop(0)
            if request.is_waiting:
                request.on_refusal()

    def _insert(self, request: Request) -> None:
        low, high = 0, len(self.waiting)
        while low < high:
            middle = (low + high) >> 1
            if request.goes_before(self.waiting[middle]):
                high = middle
            else:
                low = middle + 1
        self.waiting.insert(low, request)

    def _changed(self) -> None:
        if self.waiting or self.policy is not None:
            self.review()
        self._announce()

    def _announce(self) -> None:
        if self.part._listeners:
            self.part.announce()


class Arbiter(Decider):
    """Lets all the queues of a plant decide, one grant at a time and the most urgent first.

    Whoever gets a place runs before the next grant, and so can still ask for something else.
    """

    def __init__(self, plant: Any) -> None:
        self.plant = plant
        self.clock: Clock = plant._engine
        self.clock.decider = self
        self.queues: list[Queue] = []
        self.due: list[Queue] = []
        self.by_actor: dict[Any, list[Request]] = {}
        self._numbers = 0
        self._refused: list[Queue] = []
        self._fresh: list[tuple[Request, Any]] = []
        self._look = Signal(self.clock.env, self._look_at_processes)

    def review(self, strict: bool) -> None:
        """A deadlock among the queues alone has stopped the run already."""

    def has_foreign_events(self) -> bool:
        """Whether a process other than a vehicle's waits for a time, and so may still act."""
        events = [entry[3] for entry in self.clock.env._queue]
        return any(isinstance(event, simpy.Timeout) and event.callbacks for event in events)

    def requests_of(self, actor: Any) -> list[Request]:
        return self.by_actor.get(actor) or []

    def enter(self, request: Request) -> None:
        self._numbers += 1
        request.number = self._numbers
        for actor in (request.vehicle, request.process):
            if actor is not None:
                self.by_actor.setdefault(actor, []).append(request)

    def leave(self, request: Request) -> None:
        for actor in (request.vehicle, request.process):
            if actor is not None:
                requests = self.by_actor[actor]
                requests.remove(request)
                if not requests:
                    del self.by_actor[actor]

    def halt(self, vehicle: Any, halted: bool) -> None:
        """Note that a vehicle has stopped, or can go on."""
        for request in list(self.requests_of(vehicle)):
            request.is_halted = halted
            request.queue.review()
            if request.on_halt is not None:
                request.on_halt()

    def from_process(self, request: Request, on_wait: Any = None) -> None:
        """Before it is submitted: a user's own process makes the request, and may do anything next.

        If it then waits for the request's event, and that is not granted yet, `on_wait` is called.
        """
        request.process = self.clock.env.active_process
        if request.process is not None:
            if not self._fresh:
                self.clock.send(self._look, AFTER_THIS_PROCESS)
            self._fresh.append((request, on_wait))

    def count(self, part: Any) -> None:
        """Note a decision, so that a run stops if they go on for ever at one instant."""
        self.clock.zeno_guard.count(part.name, self.clock.now)

    def decide(self) -> bool:
        while self.due:
            queue = self._most_urgent()
            request = queue.choose()
            if request is not None:
                self.count(queue.part)
                queue.grant(request)
                return True
            self.due.remove(queue)
            queue.close_round()
            if queue.waiting and queue.holders:
                self._refused.append(queue)
        if self._refused:
            refused, self._refused = self._refused, []
            for queue in refused:
                if any(self._is_blocked(holder.actor) for holder in queue.holders):
                    self.plant.service(WaitForGraph).refuse_deadlock(self, queue.waiting)
        return False

    def _most_urgent(self) -> Queue:
        best = self.due[0]
        for queue in self.due:
            if not queue.waiting:
                return queue
            if queue.waiting[0].goes_before(best.waiting[0]):
                best = queue
        return best

    def _is_blocked(self, actor: Any) -> bool:
        return any(request.blocks() for request in self.requests_of(actor))

    def _look_at_processes(self, _: object) -> None:
        """A process that waits for `timeout(0)` asks whether a place is free, so decide first."""
        fresh, self._fresh = self._fresh, []
        for request, on_wait in fresh:
            if request.is_waiting:
                for event in _events_in(request.process.target):
                    if isinstance(event, simpy.Timeout) and event._delay == 0:
                        self.clock.postpone(event)
                    elif event is request.event and on_wait is not None:
                        on_wait(request)


def _events_in(target: Any) -> list[Any]:
    if isinstance(target, simpy.events.Condition):
        return [event for each in target._events for event in _events_in(each)]
    return [target]
