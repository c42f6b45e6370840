"""The numeric arguments of a Python model's `build`, as limits."""

from __future__ import annotations

import math

from drs.errors import Error
from drs.files.changes import Change
from drs.files.model import Model
from drs.kernel.part import arguments
from drs.kernel.plant import Plant
from drs.studies.bottlenecks.limits import Limit, arrow, hint, size_of
from drs.studies.bottlenecks.result import Screened
from drs.studies.task import caught

#: Arguments of these names pick a variant or the length of the run, and measure no equipment.
LABELS = ("stage", "scenario", "sample", "case", "variant", "seed", "replication", "runs", "until")


def parameters_of(model: Model, plant: Plant, step: float) -> tuple[list[Limit], list[Screened]]:
    """Each one up and down, since nothing says which way is the better; and those passed over."""
    build = model._recipe.content
    limits, passed = [], []
    for name in arguments(build) if callable(build) else ():
        with caught():
            value = model.value(name)
        if not math.isfinite(size_of(value)):
            continue
        whole = isinstance(value, int) and hint(build, name) in (int, int | None, None)
        ways = [] if name in LABELS else _ways(name, size_of(value), whole, step)
        ways = [way for way in ways if _is_comparable(model.varied(way.settings), plant)]
        limits += ways
        passed += [] if ways else [name]
    return limits, [Screened(tuple(passed), "not taken for a limit")] * bool(passed)


def _ways(name: str, size: float, whole: bool, step: float) -> list[Limit]:
    if whole:
        more = max(1, round(size * step))
        changes = [Change(more), Change(-more)] if size >= more else [Change(more)]
    else:
        changes = [Change(100 * step, "%"), Change(-100 * step / (1 + step), "%")] * bool(size)
    return [
        Limit(name, "parameter", arrow(size, change.apply(size)), ((name, change),))
        for change in changes
    ]


def _is_comparable(variant: Model, plant: Plant) -> bool:
    """Whether the model takes the value, and runs for as long with it."""
    try:
        with caught():
            other = variant.build()
    except Error:
        return False
    timed = isinstance(plant.until, (int, float))
    return other.warmup == plant.warmup and (not timed or other.until == plant.until)
