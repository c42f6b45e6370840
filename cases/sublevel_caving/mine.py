"""The production area: its drifts, their rings, and the nightly blast."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from functools import cached_property
from typing import Any, NamedTuple

import simpy

import drs
from cases.sublevel_caving.networks import network, sampler
from cases.sublevel_caving.rock import BUCKET, RING, mass_of
from drs import checks
from drs.dimensions import Mass, Number
from units.calendar import Shift

# Assumed, in metres.
DRIFT_SPACING = 25
ACCESS = 20  # from the footwall drift to the ore
BURDEN = 3  # from one ring to the next
ALL_RINGS = 27  # across the ore body

Process = Generator[simpy.Event, Any, None]


class Ring(NamedTuple):
    """A row of the log: a ring that has been drawn and walled off."""

    drift: int
    ring: int
    blasted: float
    closed: float
    extraction: float


def at_least_one(value: object, what: str) -> int:
    checks.positive(value, what)
    return checks.count(value, what)


def _rings(value: object, what: str) -> int:
    if (rings := at_least_one(value, what)) > ALL_RINGS:
        raise drs.ModelError(f"{what} is {rings}, but a drift has {ALL_RINGS}; give that or fewer")
    return rings


def _share(value: object, what: str) -> float:
    if (share := checks.positive(value, what)) > 1:
        raise drs.ModelError(f'{what} is {share:g}; give a share up to 1, such as 0.75 or "75%"')
    return share


class Drift:
    """A production drift, `along` the footwall. Its drawpoint lies `depth` metres in."""

    def __init__(
        self, number: int, volume: Callable[[], float], waste: Callable[..., float]
    ) -> None:
        self.number = number
        self.along = float(DRIFT_SPACING * (number - 1))
        self.depth = 0.0
        self.done = 0  # rings
        self.open = False
        self.blasted = self.drawn = 0.0  # when, and how much, of the present ring
        self.recent = (0.0,) * 5  # the waste in its last buckets, latest first
        self.volume, self.waste = volume, waste

    def blast(self, now: float) -> None:
        """The rings go from the far end towards the footwall."""
        self.depth = ACCESS + BURDEN * (ALL_RINGS - self.done)
        self.open, self.blasted, self.drawn, self.recent = True, now, 0.0, (0.0,) * 5


class Mine(drs.Part):
    """`drifts` along a footwall, in each of which `rings` rings are blasted and drawn in turn.

    A drawpoint is shut off when the mean waste of its last five buckets reaches `shut_off`, or its
    extraction ratio reaches `most_extraction`. The next ring goes in the next spell of "blasting".
    """

    drifts = drs.Setting(at_least_one)
    rings = drs.Setting(_rings)
    ring_mass = drs.Setting(checks.positive)
    shut_off = drs.Setting(_share)
    most_extraction = drs.Setting(checks.positive)

    def __init__(
        self,
        name: str,
        drifts: int = 17,
        rings: int = 3,
        ring_mass: Mass = RING,
        shut_off: Number = 0.75,
        most_extraction: Number = 1.3,
    ) -> None:
        super().__init__(name)
        self.drifts = drifts
        self.rings = rings
        self.ring_mass = ring_mass
        self.shut_off = shut_off
        self.most_extraction = most_extraction
        self._drifts: list[Drift] = []
        self._log: list[Ring] = []
        self._ore = self._waste = 0.0
        self._end = math.nan

    @cached_property
    def finished(self) -> simpy.Event:
        """Happens when the last catch wall stands."""
        return self.plant.env.event()

    @property
    def days(self) -> float:
        """The time that the whole area took, or NaN until it is finished."""
        return self._end / 24

    @property
    def footwall(self) -> float:
        """The metres from the first drift to the last."""
        return DRIFT_SPACING * (self.drifts - 1)

    @property
    def drawn(self) -> float:
        """The tonnes taken since the warm-up."""
        return self._ore + self._waste

    def start(self) -> None:
        """Each drift has its own streams, so that it gives the same buckets in every scenario."""
        plant, dilution, volume = self.plant, network("waste"), drs.Uniform(*BUCKET)
        for number in range(1, self.drifts + 1):
            cause = f"{self.name}.drift_{number}"
            waste = sampler(plant, f"{cause}.waste", dilution)
            self._drifts.append(Drift(number, plant.sampler(f"{cause}.volume", volume), waste))
        plant.env.process(self._blast(plant["blasting"]))

    def changed(self) -> None:
        raise drs.ModelError(f"{self.name} cannot be changed once the run has begun")

    def next_drift(self, along: float) -> Drift | None:
        """Of the open drifts, the one that lags most; of those, the nearest."""
        ready = (drift for drift in self._drifts if drift.open)
        return min(ready, key=lambda drift: (drift.done, abs(drift.along - along)), default=None)

    def is_spent(self, drift: Drift) -> bool:
        diluted = sum(drift.recent) >= 5 * self.shut_off
        return diluted or drift.drawn >= self.most_extraction * self.ring_mass

    def draw(self, drift: Drift) -> tuple[float, float]:
        """Take a bucket: its mass, and the share of that which is waste."""
        waste = drift.waste(drift.drawn / self.ring_mass, *drift.recent)
        mass = mass_of(drift.volume(), waste)
        drift.drawn += mass
        drift.recent = (waste, *drift.recent[:4])
        self._waste += mass * waste
        self._ore += mass * (1 - waste)
        return mass, waste

    def wall_off(self, drift: Drift) -> None:
        now, extraction = self.plant.env.now, drift.drawn / self.ring_mass
        drift.open = False
        drift.done += 1
        self._log.append(Ring(drift.number, drift.done, drift.blasted, now, extraction))
        if all(each.done == self.rings for each in self._drifts):
            self._end = now
            self.finished.succeed()

    def metrics(self) -> dict[str, float]:
        ratios = [ring.extraction for ring in self._log]
        return {
            "rings_done": len(ratios),
            "mean_extraction": sum(ratios) / len(ratios) if ratios else math.nan,
            "ore": self._ore,
            "waste": self._waste,
        }

    def logs(self) -> dict[str, list[Ring]]:
        return {"rings": self._log}

    def reset(self) -> None:
        self._log, self._ore, self._waste = [], 0.0, 0.0

    def _blast(self, blasting: Shift) -> Process:
        while not self.finished.triggered:
            yield blasting.on()
            for drift in self._drifts:
                if not drift.open and drift.done < self.rings:
                    drift.blast(self.plant.env.now)
            yield blasting.off()
