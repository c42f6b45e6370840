"""A first look at each candidate, on few replications. With few runs, at sets of them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from drs.studies.bottlenecks.limits import Limit
from drs.studies.bottlenecks.rows import Candidate
from drs.studies.bottlenecks.trials import Trials

Lot = tuple[Candidate, ...]

#: Kinds that seldom do harm when relaxed, so that a set gains at least as much as any member.
POOLED = ("rate", "capacity", "time", "availability")


def flat(lot: Sequence[Candidate]) -> list[Limit]:
    return [limit for candidate in lot for limit in candidate]


def screen(trials: Trials, candidates: Sequence[Candidate], numbers: range) -> dict[Lot, float]:
    """The gain of each lot: of each candidate or, if the runs are too few, of each kind."""
    lots: list[Lot] = [(each,) for each in candidates]
    if not trials.affords(len(lots) * len(numbers)):
        lots = _first_lots(trials, candidates, len(numbers))
    return _gains(trials, lots, numbers)


def halve(trials: Trials, gains: dict[Lot, float], numbers: range) -> None:
    """Sequential bifurcation: split the most promising lot, for as long as the runs last."""
    while trials.affords(2 * len(numbers)):
        open_lots = [lot for lot, gain in gains.items() if len(lot) > 1 and gain > trials.noise]
        if not open_lots:
            break
        lot = max(open_lots, key=lambda each: gains[each] / math.sqrt(len(each)))
        del gains[lot]
        gains |= _gains(trials, [lot[: len(lot) // 2], lot[len(lot) // 2 :]], numbers)


def _first_lots(trials: Trials, candidates: Sequence[Candidate], reps: int) -> list[Lot]:
    """A lot of each kind. Counts and the like stand alone, if that takes under half the runs."""
    kinds: dict[str, list[Candidate]] = {}
    for each in candidates:
        kinds.setdefault(each[0].kind, []).append(each)
    pooled = [tuple(kinds.pop(kind)) for kind in POOLED if kind in kinds]
    alone: list[Lot] = [(each,) for rest in kinds.values() for each in rest]
    if trials.affords(2 * reps * len(alone)) and trials.affords(reps * len(pooled + alone)):
        return pooled + alone
    parameters: list[Lot] = [(each,) for each in kinds.pop("parameter", [])]
    lots = [*pooled, *map(tuple, kinds.values()), *parameters]
    return [lot for place, lot in enumerate(lots, 1) if trials.affords(reps * place)]


def _gains(trials: Trials, lots: Sequence[Lot], numbers: range) -> dict[Lot, float]:
    gains = trials.gains([flat(lot) for lot in lots], numbers)
    return {lot: gain.mean for lot, gain in zip(lots, gains, strict=True)}
