"""Random failures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from drs.dimensions import Duration
from drs.errors import ModelError, unknown
from drs.kernel.breakdown import Breakdown
from drs.kernel.marks import MASS_IN, MASS_OUT, WORKING_TIME
from drs.kernel.part import Part, Setting
from drs.kernel.unit import Unit, unit_names
from drs.randomness import distribution

CLOCKS = {"calendar": -1, "running": WORKING_TIME, "mass": MASS_OUT}


def _clock(value: object, what: str) -> str:
    if not isinstance(value, str) or value not in CLOCKS:
        raise ModelError(f"{what}: {unknown('clock', value, CLOCKS)}")
    return value


class Failure(Part):
    """Each of `units` fails on its own, `uptime` after its last repair, for the time `repair`.

    The `clock` of the uptime is "calendar", "running" (time spent working) or "mass" (moved).
    Down time is reported under `name`, or under "failure" if there is none.
    """

    section = "failures"

    units = Setting(unit_names)
    uptime = Setting(distribution)
    repair = Setting(distribution)
    clock = Setting(_clock)

    def __init__(
        self,
        units: Sequence[Unit | str] | Unit | str,
        uptime: Duration,
        repair: Duration,
        clock: str = "calendar",
        name: str | None = None,
    ) -> None:
        super().__init__(name)
        self.units = units
        self.uptime = uptime
        self.repair = repair
        self.clock = clock
        self._cause = name or "failure"
        self._breakdowns: list[Breakdown] = []
        self._before = 0

    @staticmethod
    def dimension(key: str, given: Mapping[str, object]) -> str | None:
        """What a key measures, where its annotation cannot say."""
        return "mass" if key == "uptime" and given.get("clock") == "mass" else None

    def start(self) -> None:
        if self.uptime.mean == 0 and self.repair.mean == 0:
            raise ModelError(
                f"{self.name}: uptime and repair are both 0; give one of them a length"
            )
        for name in sorted(self.units):
            unit = self.plant.unit(name, by=self)
            gauge = CLOCKS[self.clock]
            if gauge == MASS_OUT and not unit.outlets:
                gauge = MASS_IN
            stream = self.plant._claim_stream(f"{name}.{self._cause}")
            uptime = self.plant.sampler(f"{stream}.uptime", self.uptime, unit=unit)
            repair = self.plant.sampler(f"{stream}.repair", self.repair, unit=unit)
            self._breakdowns.append(Breakdown(unit._node, self._cause, gauge, uptime, repair))
            self._breakdowns[-1].wear()

    def changed(self) -> None:
        raise ModelError(f"{self.name} cannot be changed once the run has begun")

    def metrics(self) -> dict[str, float]:
        return {"count": self._count() - self._before}

    def reset(self) -> None:
        self._before = self._count()

    def _count(self) -> int:
        return sum(breakdown.count for breakdown in self._breakdowns)
