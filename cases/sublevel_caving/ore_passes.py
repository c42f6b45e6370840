"""The ore passes, which boulders block until an operator has broken them."""

from __future__ import annotations

import simpy

import drs
from cases.sublevel_caving.mine import at_least_one
from cases.sublevel_caving.networks import network, sampler
from units.calendar import Crew

#: Assumed: the metres from the footwall drift to a shaft.
PASS_DRIFT = 25.0


class OrePass:
    def __init__(self, along: float) -> None:
        self.along = along
        self.depth = PASS_DRIFT
        self.cleared: simpy.Event | None = None  # while it is blocked
        self.taken = 0.0

    def clear(self) -> None:
        assert self.cleared is not None
        self.cleared.succeed()
        self.cleared = None


class OrePasses(drs.Part):
    """`count` passes, spread evenly from one end of the footwall to the other.

    Each has a rock breaker, which one of the "operators" must work.
    """

    count = drs.Setting(at_least_one)

    def __init__(self, name: str, count: int = 2) -> None:
        super().__init__(name)
        self.count = count
        self._passes: list[OrePass] = []

    @property
    def taken(self) -> float:
        """The tonnes dumped since the warm-up."""
        return sum(each.taken for each in self._passes)

    def start(self) -> None:
        shares = [n / (self.count - 1) for n in range(self.count)] if self.count > 1 else [0.5]
        self._passes = [OrePass(share * self.plant["mine"].footwall) for share in shares]
        self._seconds = sampler(self.plant, f"{self.name}.breaking", network("breaking"))
        self._operators: Crew = self.plant["operators"]
        if not self._operators.count:
            raise drs.ModelError("operators.count is 0, so no pass is ever cleared; give 1 or more")

    def changed(self) -> None:
        raise drs.ModelError(f"{self.name} cannot be changed once the run has begun")

    def choose(self, along: float) -> OrePass:
        """The nearest that is clear or, if none is, the nearest."""
        return min(self._passes, key=lambda p: (p.cleared is not None, abs(p.along - along)))

    def dump(self, into: OrePass, mass: float, waste: float) -> None:
        into.taken += mass
        if seconds := self._seconds(mass, waste):
            into.cleared = self.plant.env.event()
            self._operators.call_out(seconds / 3600, into.clear)

    def metrics(self) -> dict[str, float]:
        each = {f"total_in_{n}": one.taken for n, one in enumerate(self._passes, 1)}
        return {"total_in": self.taken, **each}

    def reset(self) -> None:
        for each in self._passes:
            each.taken = 0.0
