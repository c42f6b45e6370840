"""A transfer in stages: hatches or rakes with a pause between them, and a slower end."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import simpy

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

    def follow(
        self, transfer: Transfer, diary: Diary, pause: Callable[[], float]
    ) -> Generator[simpy.Event, Any, None]:
        """See a transfer through its stages. The vehicle keeps the dock all the while."""
        dock, activity = transfer.dock, diary.account.name
        while transfer.began is None and not transfer.triggered and dock.transfer is not None:
            yield dock.transfer
        marks = [(cut * transfer.mass, True) for cut in self.cuts]
        if self.trim:
            marks.append((max(transfer.mass - self.trim, 0.0), False))
        for mass, pauses in sorted(marks):
            if mass > transfer.moved and not transfer.triggered:
                yield from _reach(transfer, mass)
            if transfer.triggered or not transfer.mass:
                break
            if pauses:
                transfer.pause()
                diary.switch(self.activity)
                yield transfer.env.timeout(pause()) | transfer
                diary.switch(activity)
                transfer.resume()
            else:
                transfer.limit(self.trim_rate)
        yield transfer


def _reach(transfer: Transfer, mass: float) -> Generator[simpy.Event, Any, None]:
    reached = transfer.env.event()
    gauge = "in" if isinstance(transfer.dock, Loader) else "out"
    watch = transfer.dock.watch(gauge, mass - transfer.moved, reached.succeed)
    yield reached | transfer
    if not reached.triggered:
        watch.cancel()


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
