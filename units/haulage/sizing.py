"""The smallest fleet that moves a tonnage."""

from __future__ import annotations

import math
from contextvars import Context
from typing import NamedTuple

import drs
from drs import checks
from drs.kernel.outages import fraction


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

    Every size meets the same random numbers. The search doubles, then halves the gap, so it
    takes it that a further truck never lowers the tonnage.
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

    def attempt(trucks: int) -> FleetSize | None:
        sized, misses, total = model.varied({count: trucks}), 0, 0.0
        for replication in range(reps):
            # In a fresh context, since a model that is itself being built may be the caller.
            moved = Context().run(sized.run, seed, replication).metrics[metric]
            total += moved
            misses += moved < tonnes * (1 - 1e-12)
            if misses > allowed:
                return None
        return FleetSize(trucks, 1 - misses / reps, total / reps)

    too_few, trucks = 0, 1
    while (best := attempt(trucks)) is None:
        if trucks == most:
            raise drs.ModelError(
                f"even {most} trucks do not move {tonnes:g} with a confidence of {confidence:g}; "
                "add a shovel, allow more time, or lower the target"
            )
        too_few, trucks = trucks, min(2 * trucks, most)
    while best.trucks - too_few > 1:
        trucks = (too_few + best.trucks) // 2
        if (found := attempt(trucks)) is None:
            too_few = trucks
        else:
            best = found
    return best
