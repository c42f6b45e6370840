"""The load-haul-dump vehicle, and where its time goes."""

from __future__ import annotations

import simpy

import drs
from cases.sublevel_caving.mine import Drift, Mine, Process
from cases.sublevel_caving.networks import network, sampler
from cases.sublevel_caving.ore_passes import PASS_DRIFT, OrePass, OrePasses
from cases.sublevel_caving.rock import FULL_LOAD
from drs import distribution
from drs.dimensions import Duration
from units.calendar import Shift

ACTIVITIES = (
    "travel",
    "load",
    "wait_for_pass",
    "dump",
    "catch_wall",
    "wait_for_blast",
    "off_shift",
)

# Assumed, in hours.
LOADING = drs.Triangular(30, 45, 75).scaled(1 / 3600)
DUMPING = drs.Triangular(10, 15, 25).scaled(1 / 3600)
WALLING = drs.Triangular(20, 30, 45).scaled(1 / 60)

#: So many hours without a bucket mean that the area will never be finished.
PATIENCE = 365 * 24


class Lhd(drs.Part):
    """Draws one drift until it is shut off, builds a catch wall there, and turns to the next.

    It begins a round only in the "shift", and not during "blasting". It ends each that it begins.
    """

    loading = drs.Setting(distribution)
    dumping = drs.Setting(distribution)
    walling = drs.Setting(distribution)

    def __init__(
        self,
        name: str,
        loading: Duration = LOADING,
        dumping: Duration = DUMPING,
        walling: Duration = WALLING,
    ) -> None:
        super().__init__(name)
        self.loading = loading
        self.dumping = dumping
        self.walling = walling
        self._along, self._depth = 0.0, PASS_DRIFT
        self._load = self._load_before = 0.0
        self._times = dict.fromkeys(ACTIVITIES, 0.0)
        self._activity, self._since = "off_shift", 0.0
        self._trips = 0
        self._last_dump = 0.0

    @property
    def load(self) -> float:
        """The tonnes in its bucket."""
        return self._load

    @property
    def gained(self) -> float:
        """The tonnes by which its load has grown since the warm-up."""
        return self._load - self._load_before

    def start(self) -> None:
        plant = self.plant
        self._env = plant.env
        self._mine: Mine = plant["mine"]
        self._passes: OrePasses = plant["passes"]
        self._seconds = sampler(plant, f"{self.name}.travel", network("travel"))
        self.changed()
        self._env.process(self._work(plant["shift"], plant["blasting"]))
        self._env.process(self._refuse_standstill())

    def changed(self) -> None:
        self._loading, self._dumping, self._walling = (
            self.plant.sampler(f"{self.name}.{key}", getattr(self, key), vehicle=self)
            for key in ("loading", "dumping", "walling")
        )

    def metrics(self) -> dict[str, float]:
        times = dict(self._times)
        times[self._activity] += self.plant.env.now - self._since
        return {"trips": self._trips} | {f"time_{name}": time for name, time in times.items()}

    def reset(self) -> None:
        self._times, self._since = dict.fromkeys(ACTIVITIES, 0.0), self.plant.env.now
        self._trips, self._load_before = 0, self._load

    def _work(self, shift: Shift, blasting: Shift) -> Process:
        mine, drift = self._mine, None
        while not mine.finished.triggered:
            if not shift.is_on:
                yield self._wait("off_shift", shift.on())
            elif blasting.is_on:
                yield self._wait("wait_for_blast", blasting.off())
            elif (drift := drift or mine.next_drift(self._along)) is None:
                yield self._wait("wait_for_blast", shift.off() | blasting.on())
            else:
                yield self._drive(drift)
                if mine.is_spent(drift):
                    yield self._spend("catch_wall", self._walling())
                    mine.wall_off(drift)
                    drift = None
                else:
                    yield from self._haul(drift)
        self._turn_to("off_shift")

    def _haul(self, drift: Drift) -> Process:
        mass, waste = self._mine.draw(drift)
        self._load = mass
        yield self._spend("load", self._loading())
        ore_pass = self._passes.choose(drift.along)
        yield self._drive(ore_pass)
        if ore_pass.cleared is not None:
            yield self._wait("wait_for_pass", ore_pass.cleared)
        yield self._spend("dump", self._dumping())
        self._passes.dump(ore_pass, mass, waste)
        self._load, self._last_dump = 0.0, self._env.now
        self._trips += 1

    def _drive(self, to: Drift | OrePass) -> simpy.Event:
        """Out of one drift, along the footwall, and into another."""
        footwall = abs(to.along - self._along)
        seconds = self._seconds(self._load / FULL_LOAD, self._depth, footwall, to.depth)
        self._along, self._depth = to.along, to.depth
        return self._spend("travel", seconds / 3600)

    def _spend(self, activity: str, hours: float) -> simpy.Event:
        self._turn_to(activity)
        return self._env.timeout(hours)

    def _wait(self, activity: str, event: simpy.Event) -> simpy.Event:
        self._turn_to(activity)
        return event

    def _turn_to(self, activity: str) -> None:
        now = self._env.now
        self._times[self._activity] += now - self._since
        self._activity, self._since = activity, now

    def _refuse_standstill(self) -> Process:
        while not self._mine.finished.triggered:
            if self._env.now - self._last_dump >= PATIENCE:
                raise drs.SimulationError(
                    f"{self.name} has dumped nothing for a year, so the area will never be "
                    "finished; give it hours in shift outside those of blasting, and an operator"
                )
            yield self._env.timeout(PATIENCE)
