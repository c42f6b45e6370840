"""Places that vehicles seize and release: berths, lay-by berths, sidings, tugs."""

from __future__ import annotations

import math
import warnings
from bisect import insort
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import drs
from drs import checks
from units.branches import places
from units.calendar.closable import Closable
from units.port.claim import Claim, Later, refuse_deadlock
from units.vehicle import Vehicle

#: Without a trace, a log keeps only so many of its latest rows.
LATEST = 100_000

_PRIORITY = attrgetter("priority")


class Visit(NamedTuple):
    """A row of the log. What has not happened yet is NaN."""

    visit: int
    vehicle: str
    arrived: float
    start: float
    end: float
    wait: float
    stay: float


@dataclass(slots=True)
class _Tally:
    since: float = 0.0
    visits: int = 0
    departures: int = 0
    waited: float = 0.0
    max_wait: float = 0.0
    stayed: float = 0.0
    max_queue: int = 0
    held: float = 0.0  # these three are integrals over time
    offered: float = 0.0
    queued: float = 0.0


@dataclass(slots=True)
class _Desk:
    """What changes at every claim. To set an attribute of a part would cost far more."""

    claims: int = 0
    due: bool = False  # a decision is to come at this instant
    refused: bool = False  # at the last one, someone found no room


class Resource(Closable):
    """Has `capacity` places. The lowest priority number gets the next, then the first to come.

    All claims of one instant compete. Nobody is turned out, even if the capacity is lowered.
    While an outage or a shift closes it, nobody gets a place.
    """

    section = "resources"

    capacity = drs.Setting(places)

    def __init__(self, name: str, capacity: float = 1) -> None:
        super().__init__(name)
        self.capacity = capacity
        self._places = self.capacity  # as it was when the tally was last brought up to date
        self._line: list[Claim] = []
        self._asked: dict[Vehicle, Claim] = {}
        self._held: dict[Vehicle, Claim] = {}
        self._desk = _Desk()
        self._tally = _Tally()
        self._visits: deque[Visit] = deque(maxlen=LATEST)
        self._peers = [self]
        self._refusals: list[Callable[[], object]] = []  # told when someone finds no room

    @property
    def queue(self) -> int:
        """How many vehicles wait for it."""
        return len(self._line)

    @property
    def in_use(self) -> int:
        """How many vehicles hold it."""
        return len(self._held)

    def claim(self, vehicle: Vehicle) -> Claim | None:
        """The claim with which a vehicle holds it, or waits for it."""
        return self._held.get(vehicle) or self._asked.get(vehicle)

    def request(self, vehicle: Vehicle, priority: float = 0) -> Claim:
        """Join the queue."""
        if self.claim(vehicle) is not None:
            raise drs.ModelError(
                f"{vehicle.name} seizes {self.name!r} a second time; release it in between"
            )
        if type(priority) is not float or priority != priority:
            priority = checks.number(priority, "priority")
        self._accrue()
        self._desk.claims += 1
        claim = self._asked[vehicle] = Claim(self, vehicle, priority, self._desk.claims)
        insort(self._line, claim, key=_PRIORITY)
        self._decide_soon()
        return claim

    def release(self, vehicle: Vehicle) -> None:
        """Give up the vehicle's place, or its place in the queue."""
        self._accrue()
        if vehicle in self._asked:
            self._line.remove(self._asked.pop(vehicle))
        elif vehicle in self._held:
            row = _row(self._held.pop(vehicle), self._tally.since)
            self._visits.append(row)
            self._tally.departures += 1
            self._tally.stayed += row.stay
        else:
            raise drs.ModelError(f"{vehicle.name} releases {self.name!r}; seize it first")
        self._decide_soon()

    def start(self) -> None:
        peers = [part for part in self.plant.parts.values() if isinstance(part, Resource)]
        for peer in peers:
            peer._peers = peers
        if self.plant.tracing:
            self._visits = deque(self._visits, 10 * LATEST)
        self._tally.since = float(self.plant.env.now)
        self.changed()

    def changed(self) -> None:
        self._accrue()
        self._places = self.capacity
        self._decide_soon()

    def metrics(self) -> dict[str, float]:
        if self._started:
            self._accrue()
        if not self.capacity and not self._tally.offered and not all(c.spare for c in self._line):
            warnings.warn(
                f"vehicles wait for {self.name!r}, whose capacity has been 0 throughout; raise it",
                drs.ModelWarning,
                stacklevel=2,
            )
        tally, elapsed = self._tally, self.plant.elapsed
        return {
            "visits": tally.visits,
            "occupancy": _ratio(tally.held, tally.offered),
            "mean_in_use": _ratio(tally.held, elapsed),
            "mean_stay": _ratio(tally.stayed, tally.departures),
            "mean_wait": _ratio(tally.waited, tally.visits),
            "max_wait": max([tally.max_wait, *(claim.wait for claim in self._line)]),
            "queue": self.queue,
            "mean_queue": _ratio(tally.queued, elapsed),
            "max_queue": tally.max_queue,
        } | super().metrics()

    def logs(self) -> dict[str, list[Visit]]:
        unfinished = [_row(claim, math.nan) for claim in (*self._held.values(), *self._line)]
        return {"visits": sorted([*self._visits, *unfinished])}

    def reset(self) -> None:
        super().reset()
        self._tally = _Tally(float(self.plant.env.now), max_queue=self.queue)
        self._visits.clear()

    @property
    def _jammed(self) -> bool:
        return self._desk.refused and bool(self._held) and not self._desk.due

    def _adjust(self) -> None:
        self._decide_soon()

    def _accrue(self) -> None:
        tally, now = self._tally, float(self.plant.env.now)
        if (lapse := now - tally.since) > 0:
            held, places = len(self._held), self._places
            tally.held += lapse * held
            tally.offered += lapse * (held if held > places else places)
            tally.queued += lapse * len(self._line)
            tally.since = now

    def _decide_soon(self) -> None:
        desk = self._desk
        if not self._line:
            desk.refused = False
        elif not desk.due:
            desk.due = True
            Later(self.plant.env).callbacks.append(self._decide)

    def _decide(self, _: object) -> None:
        self._accrue()
        desk = self._desk
        desk.due = False
        desk.refused = self._admit() and not self._closed
        if (queue := len(self._line)) > self._tally.max_queue:
            self._tally.max_queue = queue
        if desk.refused:
            refuse_deadlock(self, self._peers)
            for tell in self._refusals:
                tell()

    def _admit(self) -> bool:
        """Let in all who can come in, and tell whether someone is left for want of room."""
        while self._line and len(self._held) < self.capacity and not self._closed:
            self._grant(self._line[0])
        return bool(self._line)

    def _grant(self, claim: Claim) -> None:
        self._line.remove(claim)
        self._held[claim.vehicle] = self._asked.pop(claim.vehicle)
        tally = self._tally
        claim.began = tally.since
        wait = claim.wait
        tally.visits += 1
        tally.waited += wait
        tally.max_wait = max(tally.max_wait, wait)
        claim.succeed(claim)


class Berth(Resource):
    """Has room for `capacity` vessels. A lay-by berth is one that no loader serves."""

    section = "berths"


def _row(claim: Claim, end: float) -> Visit:
    start = math.nan if claim.began is None else claim.began
    name, arrived = claim.vehicle.name, claim.arrived
    return Visit(claim.number, name, arrived, start, end, start - arrived, end - start)


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
