"""Finds limits that bind only together."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from drs.studies.bottlenecks.rows import Candidate
from drs.studies.bottlenecks.screening import Lot, flat
from drs.studies.bottlenecks.trials import Trials

#: Limits bind only together if without any one of them less than this share of their gain is left.
SHARE = 0.3

MOST_GROUPS = 8

JOINING = ("rate", "capacity", "count", "time")


class Groups:
    """Searches on the replications `numbers`, once those of any `check` show that it is worth it.

    `alone` has the most that each candidate gains by itself, where that is known.
    """

    def __init__(
        self, trials: Trials, alone: Mapping[Candidate, float], numbers: range, check: range | None
    ) -> None:
        #: Whether the runs were spent before the search had ended.
        self.cut_short = False
        #: The last group, if it may hold more limits than it needs.
        self.unsifted: Lot = ()
        self._trials = trials
        self._alone = alone
        self._numbers = numbers
        self._check = check
        self._gains: dict[frozenset[Candidate], float] = {frozenset(): 0.0}

    @property
    def failed(self) -> bool:
        return any(math.isnan(gain) for gain in self._gains.values())

    def among(self, candidates: Sequence[Candidate], least: float) -> Iterator[Lot]:
        """Groups that have no member in common, while the rest together gain more than `least`."""
        pool = tuple(each for each in candidates if each[0].kind in JOINING)
        for turn in range(MOST_GROUPS + 1):
            pool = self._weak(pool)
            if len(pool) < 2 or not self._gain(pool) > least or not self._is_real(pool):
                return
            group = self._shrunk(pool) if turn < MOST_GROUPS else pool
            if self.cut_short or self.failed or turn == MOST_GROUPS:
                self.unsifted = group
                yield group
                return
            yield group
            pool = tuple(each for each in pool if each not in group)

    def _weak(self, pool: Lot) -> Lot:
        """Without those that by themselves gain, or lose, much of what all of them gain."""
        while len(pool) > 1:
            if math.isnan(bar := SHARE * abs(self._gain(pool))):
                break
            lone = {each: self._alone.get(each, 0.0) for each in pool}
            worst = min(lone.values())
            harmed = worst < -max(bar, self._trials.noise)
            kept = tuple(e for e in pool if (lone[e] >= -bar if harmed else lone[e] <= bar))
            if len(kept) == len(pool):
                break
            pool = kept
        return pool

    def _is_real(self, pool: Lot) -> bool:
        if self._check is None:
            return True
        return self._trials.counts(self._trials.gains([flat(pool)], self._check)[0])

    def _shrunk(self, pool: Lot) -> Lot:
        """Again and again, since a share of the pool's gain may still take several groups."""
        while True:
            core = self._core((), pool, SHARE * self._gain(pool), False)
            core = tuple(each for each in pool if each in core)
            if len(core) in (1, len(pool)) or self.cut_short:
                return core
            pool = core

    def _core(self, kept: Lot, pool: Lot, bar: float, grown: bool) -> Lot:
        """A least part of `pool` with which `kept` gains `bar`, by halving (Junker, 2004)."""
        if grown and self._gain(kept) >= bar:
            return ()
        if len(pool) == 1:
            return pool
        left, right = pool[: len(pool) // 2], pool[len(pool) // 2 :]
        of_right = self._core(kept + left, right, bar, True)
        return self._core(kept + of_right, left, bar, bool(of_right)) + of_right

    def _gain(self, lot: Lot) -> float:
        """0 once the runs are spent, so that no member is dropped untried."""
        key = frozenset(lot)
        if key not in self._gains:
            if not self._trials.affords(2 * len(self._numbers)):  # one is kept for the result
                self.cut_short = True
                return 0.0
            self._gains[key] = self._trials.gains([flat(lot)], self._numbers)[0].mean
        return self._gains[key]
