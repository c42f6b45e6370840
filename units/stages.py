"""A transfer in stages: hatches or rakes with a pause between them, and a slower end."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

import drs
from drs import checks
from drs.randomness import distribution
from units.dock import Loader

if TYPE_CHECKING:
    from units.diary import Diary
    from units.transfer import Transfer


class Stages:
    """`parts` is a number of equal parts, or a list of their relative sizes."""

    def __init__(
        self,
        keys: tuple[str, str],
        parts: int | Sequence[float],
        pause: object,
        trim: float,
        trim_rate: float | None,
    ) -> None:
        parts_key, self.activity = keys
        self.cuts = _cuts(parts, parts_key)
        self.pause = distribution(pause, self.activity)
        self.trim = checks.amount(trim, "trim")
        self.trim_rate = math.inf if trim_rate is None else checks.positive(trim_rate, "trim_rate")
        if self.trim and trim_rate is None:
            raise drs.ModelError("trim needs a trim_rate; add the rate of that last mass")

    def __bool__(self) -> bool:
        return bool(self.cuts or self.trim)

    def marks(self, mass: float) -> list[tuple[float, bool]]:
        """Where a transfer of `mass` pauses (True) or slows (False), the last first."""
        marks = [(cut * mass, True) for cut in self.cuts]
        if self.trim:
            marks.append((max(mass - self.trim, 0.0), False))
        return sorted(marks, reverse=True) if mass else []


class Follower:
    """Sees one vehicle's transfers through their stages. It keeps the dock all the while."""

    def __init__(
        self, stages: Stages, plant: drs.Plant, diary: Diary, pause: Callable[[], float]
    ) -> None:
        self.stages = stages
        self.diary = diary
        self.pause = pause
        self.timer = plant.timer(diary.ledger.name, self._resume)
        self.watch: drs.Watch | None = None

    def begin(self, transfer: Transfer) -> None:
        self.transfer = transfer
        self.gauge = "in" if isinstance(transfer.dock, Loader) else "out"
        self.activity = self.diary.account.name
        self.marks = self.stages.marks(transfer.mass)
        self._go_on()

    def end(self) -> None:
        """Only a transfer that was cancelled leaves anything to clear up."""
        if self.watch is not None:
            self.watch.cancel()
            self.watch = None
        elif self.transfer.paused:
            self.timer.cancel()
            self.diary.switch(self.activity)

    def _go_on(self) -> None:
        transfer = self.transfer
        if self.marks and not transfer.triggered:
            ahead = self.marks[-1][0] - transfer.moved
            self.watch = transfer.dock.watch(self.gauge, max(ahead, 0.0), self._reached)

    def _reached(self) -> None:
        self.watch = None
        if self.transfer.triggered:
            return
        if self.marks.pop()[1]:
            self.transfer.pause()
            self.diary.switch(self.stages.activity)
            self.timer.after(self.pause())
        else:
            self.transfer.limit(self.stages.trim_rate)
            self._go_on()

    def _resume(self) -> None:
        self.diary.switch(self.activity)
        self.transfer.resume()
        self._go_on()


def _cuts(parts: int | Sequence[float], what: str) -> list[float]:
    """The shares of the whole at which one part ends and the next begins."""
    if isinstance(parts, (list, tuple)):
        sizes = [checks.positive(size, f"each of {what}") for size in parts]
    elif (count := checks.count(parts, what)) > 10_000:
        raise drs.ModelError(f"{what} is {count}; give their number, which is at most 10,000")
    else:
        sizes = [1.0] * count
    if not sizes:
        raise drs.ModelError(f"{what} is {parts!r}; give one or more")
    whole = sum(sizes)
    return [size / whole for size in accumulate(sizes[:-1])]
