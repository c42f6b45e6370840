"""The numeric arguments of a Python model's `build`, as limits."""

from __future__ import annotations

import math
from collections.abc import Iterator

from drs.errors import Error
from drs.files.changes import Change
from drs.files.construct import _hint
from drs.files.model import Model
from drs.kernel.part import arguments
from drs.kernel.plant import Plant
from drs.studies.bottlenecks.limits import Limit, arrow, size_of
from drs.studies.task import caught

#: Arguments of these names pick a variant or the length of the run, and measure no equipment.
LABELS = ("stage", "scenario", "sample", "case", "variant", "seed", "replication", "runs", "until")


def parameters_of(model: Model, plant: Plant, step: float) -> Iterator[Limit]:
    """Each one up and down, since nothing says which way is the better."""
    build = model._recipe.content
    for name in arguments(build) if callable(build) else ():
        with caught():
            value = model.value(name)
        if name in LABELS or not 0 < (size := size_of(value)) < math.inf:
            continue
        whole = isinstance(value, int) and _hint(build, name) in (int, int | None, None)
        more = max(1, round(size * step))
        up, down = (size + more, size - more) if whole else (size * (1 + step), size / (1 + step))
        for new in (up, down):
            change = Change(new - size) if whole else Change(100 * (new / size - 1), "%")
            if _is_comparable(model.varied({name: change}), plant):
                yield Limit(name, "parameter", arrow(size, new), ((name, change),))


def _is_comparable(variant: Model, plant: Plant) -> bool:
    """Whether the model takes the value, and runs for as long with it."""
    try:
        with caught():
            other = variant.build()
    except Error:
        return False
    timed = isinstance(plant.until, (int, float))
    return other.warmup == plant.warmup and (not timed or other.until == plant.until)
