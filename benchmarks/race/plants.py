"""Real plants: three years of each over the floor, their memory, and ten times the belts."""

import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial

from race import terminals as yard
from race.runs import YEAR, bare_timeouts, peak
from race.timing import Row, best, pair

import drs

EVERYTHING = (yard.belt_lengths, yard.blended_reclaim, yard.shared_trunk, yard.two_ores)

#: What the yard is fitted with, and the most floors that three years of it may cost.
YARDS: dict[str, tuple[tuple[yard.Fitting, ...], float | None]] = {
    "The yard with transit, a blend, a shared limit and grades": (EVERYTHING, 100),
    "The yard, plain": ((), 5),
    "With one blend by `ratio`": ((yard.blended_reclaim,), 6),
    "With one shared limit": ((yard.shared_trunk,), 6),
    "With five components, in mixed piles": ((yard.two_ores,), 15),
    "The same, first in first out": ((yard.two_ores, yard.layered_piles), 15),
    "With 36 belts with transit": ((yard.belt_lengths,), 20),
    "The same, interlocked": ((yard.belt_lengths, yard.restart_delays), 40),
    "The same, accumulating": ((yard.belt_lengths, yard.accumulation), None),
    "The same, with a recycle loop": ((yard.belt_lengths, yard.recycle_loop), None),
    "With 36 pipes": ((yard.belt_lengths, yard.pipes), None),
    "With rates drawn anew each hour": ((yard.drawn_rates,), None),
    "The same, with transit": ((yard.belt_lengths, yard.drawn_rates), None),
}

#: What the yard with transit is fitted with once each belt is cut into ten, and how long it runs.
CUT_YARDS: dict[str, tuple[tuple[yard.Fitting, ...], float]] = {
    "The yard with transit, with each belt cut into ten": ((), YEAR),
    "The same, with a blend, a shared limit and grades": (EVERYTHING[1:], YEAR / 2),
    "The cut yard, interlocked": ((yard.restart_delays,), YEAR / 2),
    "The cut yard, accumulating": ((yard.accumulation,), YEAR / 2),
}

CASES = {"stockyard-terminal": 100, "iron-ore-terminal": 5}


def over_floor(title: str, model: drs.Model, most: float | None) -> Row:
    """The time includes the build."""

    def run() -> None:
        model.build().run(3 * YEAR)

    rounds = 1 if most is None else 2 if most > 20 else 5
    ours, *floors = best(rounds, lambda: run, *[lambda: bare_timeouts] * 2)
    floor = min(floors)
    return Row(title, pair(ours, floor), ours / floor, most=most)


def memory(title: str, *fittings: yard.Fitting) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        path = yard.write(yard.fitted(*fittings), folder)
        long, short = peak(path, 30), peak(path, 3)
    return Row(title, f"{long:.1f} MB / {short:.1f} MB", long / short, most=1.2)


def more_belts(title: str, large: yard.Tables, small: yard.Tables, most: float | None = 15) -> Row:
    """Both run for as long as their tables say. The build is not timed.

    The small plant runs ten times in a row, so that a busy spell is as likely to hit either side.
    """

    def trial(tables: yard.Tables, times: int) -> Callable[[], object]:
        plants = [yard.model_of(tables).build() for _ in range(times)]
        return lambda: [plant.run() for plant in plants]

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* different loadings", drs.ModelWarning)
        many, ten = best(2, partial(trial, large, 1), partial(trial, small, 10))
    few = ten / 10
    return Row(title, pair(many, few), many / few, most=most)


def rows() -> Iterator[Row]:
    for name, most in CASES.items():
        yield over_floor(f"`{name}`", drs.Model(name), most)
    for title, (fittings, most) in YARDS.items():
        yield over_floor(title, yard.model_of(yard.fitted(*fittings)), most)


def size_rows() -> Iterator[Row]:
    for title, (fittings, hours) in CUT_YARDS.items():
        cut = yard.fitted(yard.belt_lengths, yard.cut_belts, *fittings) | {"until": hours}
        whole = yard.fitted(yard.belt_lengths, *fittings) | {"until": hours}
        yield more_belts(title, cut, whole)
    one = yard.fitted(yard.belt_lengths) | {"until": YEAR}
    yield more_belts("Ten yards with transit, in one plant", yard.copies(one, 10), one)
    title = "A row of 100 belts against 10, which stops only at its ends"
    yield more_belts(title, yard.row(100, False), yard.row(10, False))
    title = "The same, where every belt fails, so that there are ten times the stops too"
    yield more_belts(title, yard.row(100, True), yard.row(10, True), None)


def memory_rows() -> Iterator[Row]:
    if sys.platform != "win32":
        yield memory("The yard, plain")
        yield memory("The yard with transit, a blend, a shared limit and grades", *EVERYTHING)
