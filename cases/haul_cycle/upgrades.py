"""The 15 projects of the thesis's section 7.6, judged by convolution."""

from __future__ import annotations

from collections.abc import Iterable

from cases.haul_cycle.cycles import DAYS, MINE, PAYLOAD, mine_cycle, table
from drs.queueing import convolution
from drs.studies.portfolio import Choice, Outcome, search

BUDGET = 15
PUBLISHED = (1, 6, 7, 8, 9, 11)


def outcome(trucks: int, names: Iterable[str]) -> Outcome:
    """The production and the response times with these projects. Percentages multiply."""
    factors = dict.fromkeys([*MINE, "payload"], 1.0)
    projects = {row["name"]: row for row in table("projects.csv")}
    for name in names:
        trucks += int(projects[name]["extra_trucks"] or 0)
        for key in factors:
            factors[key] *= 1 + float(projects[name][key].rstrip("%") or 0) / 100
    solution = convolution(mine_cycle(trucks, factors))
    tonnes = solution.throughput * DAYS * 24 * 60 * PAYLOAD * factors["payload"]
    return Outcome(tonnes, solution.response_times)


def choose(trucks: int, method: str) -> Choice:
    """The best projects for a mine that starts with this fleet."""
    costs = {row["name"]: float(row["cost"]) for row in table("projects.csv")}
    return search(
        costs, BUDGET, lambda batch: [outcome(trucks, own) for own in batch], method=method
    )


def numbers(names: Iterable[str]) -> tuple[int, ...]:
    """The thesis's numbers of these projects."""
    return tuple(int(name.split()[0]) for name in names)
