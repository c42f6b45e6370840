"""The smallest fleet that moves a tonnage."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from contextvars import Context
from functools import cache
from itertools import islice
from statistics import fmean
from typing import NamedTuple

import drs
from drs import checks
from drs.checks import fraction

#: So many runs of each size find where to begin.
PILOT = 3


class FleetSize(NamedTuple):
    """A fleet, the share of runs in which it met the target, and what it moved on average."""

    trucks: int
    chance: float
    mean: float


def smallest_fleet(
    model: drs.Model,
    tonnes: float,
    confidence: float = 0.95,
    *,
    count: str = "trucks.count",
    metric: str = "trucks.tonnes",
    reps: int = 200,
    most: int = 200,
    seed: int | None = None,
) -> FleetSize:
    """The least `count` at which `metric` reaches `tonnes` in `confidence` of `reps` runs.

    Every size meets the same random numbers. The search takes it that a further truck
    never lowers the tonnage.
    """
    tonnes, reps = checks.positive(tonnes, "the target"), checks.count(reps, "reps")
    most = checks.count(checks.positive(most, "most"), "most")
    if not 0 < fraction(confidence, "confidence") < 1:
        raise drs.ModelError(f"confidence is {confidence:g}; give more than 0 and less than 1")
    allowed = math.floor(reps * (1 - confidence) + 1e-9)
    if not allowed:
        raise drs.ModelError(
            f"{reps} runs cannot show a confidence of {confidence:g}; give reps of at least "
            f"{math.ceil(1 / (1 - confidence) - 1e-9)}"
        )

    @cache
    def moved(trucks: int, replication: int) -> float:
        # In a fresh context, since a model that is itself being built may be the caller.
        return Context().run(model.varied({count: trucks}).run, seed, replication).metrics[metric]

    def misses(trucks: int) -> int:
        """How many runs fall short, counted only until they are too many."""
        short = (n for n in range(reps) if moved(trucks, n) < tonnes * (1 - 1e-12))
        return len(list(islice(short, allowed + 1)))

    trucks = _least(lambda n: all(moved(n, r) >= tonnes for r in range(min(reps, PILOT))), most)
    while misses(trucks) > allowed:
        if trucks == most:
            raise drs.ModelError(
                f"even {most} trucks do not move {tonnes:g} with a confidence of {confidence:g}; "
                "add a shovel, allow more time, or lower the target"
            )
        trucks += 1
    while trucks > 1 and misses(trucks - 1) <= allowed:
        trucks -= 1
    mean = fmean(moved(trucks, n) for n in range(reps))
    return FleetSize(trucks, 1 - misses(trucks) / reps, mean)


def _least(enough: Callable[[int], bool], most: int) -> int:
    """The least count that is enough, or else `most`: by doubling, then halving the gap."""
    low, high = 0, 1
    while high < most and not enough(high):
        low, high = high, min(2 * high, most)
    return bisect_left(range(high), True, low + 1, key=enough)
