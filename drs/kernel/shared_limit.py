"""One rate limit on several units together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from drs.checks import limit, number
from drs.dimensions import Rate
from drs.kernel.limits import Split
from drs.kernel.part import Part, Setting
from drs.kernel.unit import Unit, unit_names
from drs.solver.graph import Pool


class SharedLimit(Part):
    """The flows through `units` add up to at most `rate`, as on two routes that use one belt.

    When they want more, they split it equally, by `share` or by `priority`.
    """

    section = "shared_limits"

    rate = Setting(limit)
    units = Setting(unit_names)
    rank = Setting(number)

    def __init__(
        self,
        name: str,
        units: Sequence[Unit | str],
        rate: Rate,
        share: Mapping[str, float] | None = None,
        priority: Sequence[str] | None = None,
        rank: float = 0,
    ) -> None:
        super().__init__(name)
        self.units = units
        self.rate = rate
        self.share = share
        self.priority = priority
        self.rank = rank
        self._pool = Pool(name)
        self.split()

    def members(self) -> list[Unit]:
        return [self.plant.unit(name, by=self) for name in sorted(self.units)]

    def split(self) -> Split:
        return Split(self.share, self.priority, rank=self.rank)

    def start(self) -> None:
        self.changed()

    def changed(self) -> None:
        self._pool.cap = self.rate
        self.plant._rebuild()
