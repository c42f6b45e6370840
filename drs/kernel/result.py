"""What a run gives."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from drs.errors import ModelError, unknown
from drs.kernel.trace import Snapshot

if TYPE_CHECKING:
    import pandas as pd


class UnknownName(ModelError, KeyError):
    """A mistyped name in a look-up. It is a KeyError too, as a mapping's users expect."""

    def __str__(self) -> str:
        return str(self.args[0])


class Metrics(dict[str, float]):
    """Flat names, such as "tank.level", and their values."""

    def __missing__(self, name: str) -> float:
        raise UnknownName(str(unknown("metric", name, self)))


@dataclass
class Result:
    """The statistics from the end of the warm-up to `time`."""

    time: float
    metrics: Metrics
    seconds: float = field(compare=False)  # spent simulating
    _snapshot: Snapshot | None = field(default=None, repr=False, compare=False)

    @cached_property
    def trace(self) -> pd.DataFrame:
        """Columns time, unit, state, inflow, outflow and level; a row for each change."""
        if self._snapshot is None:
            raise ModelError("this run kept no trace; ask for one with Plant(trace=True)")
        return self._snapshot.frame()
