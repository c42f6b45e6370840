"""A first look at each candidate, on few replications. With few runs, at sets of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate

from drs.studies.bottlenecks.limits import Limit
from drs.studies.bottlenecks.rows import Candidate
from drs.studies.bottlenecks.trials import Trials

Lot = tuple[Candidate, ...]

#: Kinds that seldom do harm when relaxed, so that a set gains at least as much as any member.
POOLED = ("rate", "capacity", "time", "availability", "outages")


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
        hopes = {lot: _hope(trials, lot, gain) for lot, gain in gains.items() if len(lot) > 1}
        if max(hopes.values(), default=0.0) <= trials.noise:
            break
        lot = max(hopes, key=lambda each: hopes[each])
        del gains[lot]
        gains |= _gains(trials, _halves(trials, lot), numbers)


def _promises(trials: Trials, lot: Lot) -> list[float]:
    return [trials.promise(candidate[0]) for candidate in lot]


def _hope(trials: Trials, lot: Lot, gain: float) -> float:
    """What its best member may gain. Outages add up, but of other limits one tends to lead."""
    if math.isnan(gain):  # some member spoils the run, and must not hide the others
        return math.inf
    promises = _promises(trials, lot)
    share = max(promises) / sum(promises)
    return gain * (share if lot[0][0].kind == "availability" else math.sqrt(share))


def _halves(trials: Trials, lot: Lot) -> list[Lot]:
    """Of about equal promise, so that the likeliest member soon stands alone."""
    lot = tuple(sorted(lot, key=lambda each: -trials.promise(each[0])))
    sums = list(accumulate(_promises(trials, lot)))
    cut = min(range(1, len(lot)), key=lambda cut: abs(2 * sums[cut - 1] - sums[-1]))
    return [lot[:cut], lot[cut:]]


def _first_lots(trials: Trials, candidates: Sequence[Candidate], reps: int) -> list[Lot]:
    """A lot of each kind. Counts and the like stand alone, if that takes under half the runs."""
    kinds: dict[str, list[Candidate]] = {}
    for each in candidates:
        kinds.setdefault(each[0].kind, []).append(each)
    pooled = [tuple(kinds.pop(kind)) for kind in POOLED if kind in kinds]
    alone: list[Lot] = [(each,) for rest in kinds.values() for each in rest]
    if trials.affords(reps * (2 * len(alone) + len(pooled))):
        return pooled + alone
    parameters: list[Lot] = [(each,) for each in kinds.pop("parameter", [])]
    lots = [*pooled, *map(tuple, kinds.values()), *parameters]
    return [lot for place, lot in enumerate(lots, 1) if trials.affords(reps * place)]


def _gains(trials: Trials, lots: Sequence[Lot], numbers: range) -> dict[Lot, float]:
    gains = trials.gains([flat(lot) for lot in lots], numbers)
    return {lot: gain.mean for lot, gain in zip(lots, gains, strict=True)}
