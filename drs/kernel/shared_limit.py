"""One rate limit on several units together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, cast

from drs.checks import limit, number
from drs.dimensions import Rate
from drs.errors import ModelError
from drs.kernel.chain import Chain, Zone
from drs.kernel.limits import Split
from drs.kernel.part import Part, Setting
from drs.kernel.unit import Unit, unit_names
from drs.solver.graph import Pool


class _Way(Setting[Any]):
    """`share` or `priority`. Setting one clears the other."""

    def __init__(self) -> None:
        super().__init__(self._check)

    def _check(self, value: Any, what: str) -> Any:
        try:
            split = Split(**{self.key: value})
        except ModelError as error:
            raise ModelError(f"{what.removesuffix(self.key)}{error}") from None
        if value is None:
            return None
        return split.first if self.key == "priority" else split.weights

    def __set__(self, part: Part, value: Any) -> None:
        super().__set__(part, value)
        if value is not None:
            part.__dict__["share" if self.key == "priority" else "priority"] = None


class SharedLimit(Part):
    """The flows through `units` add up to at most `rate`, as on two routes that use one belt.

    When they want more, they split it equally, by `share` or by `priority`.
    """

    section = "shared_limits"

    rate = Setting(limit)
    units = Setting(unit_names)
    rank = Setting(number)
    share = _Way()
    priority = _Way()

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
        if share is not None and priority is not None:
            raise ModelError(f"{name} has both share and priority; keep one of them")
        self.units = units
        self.rate = rate
        self.share = share
        self.priority = priority
        self.rank = rank
        self._pool = Pool(name)
        self._shape: object = None  # all but the rate, as last laid out
        self._zone: Zone | None = None  # the zone whose key holds the rate
        self._slot = 0

    def members(self) -> list[Unit]:
        return [self.plant.unit(name, by=self) for name in sorted(self.units)]

    def split(self) -> Split:
        return Split(self.share, self.priority, rank=self.rank)

    def start(self) -> None:
        self.changed()

    def changed(self) -> None:
        self._pool.cap = self.rate
        shape = (sorted(self.units), self.split())
        if shape == self._shape and self._pool.arcs:
            self._solve_again()
        else:
            self._shape = shape
            self.plant._rebuild()

    def _solve_again(self) -> None:
        """Put the rate into its zone's key, so that the layout and the solved states stand."""
        zone = cast(Chain, self._pool.arcs[0]).zone
        if zone is not self._zone:
            self._zone, self._slot = zone, zone.new_slot()
        zone.key[self._slot] = self.rate
        engine = self.plant._engine
        engine.tick()
        engine.guard.count(self.name, engine.now)
        engine.disturb(zone)
        engine.unsettle()
