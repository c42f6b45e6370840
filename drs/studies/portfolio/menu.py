"""The projects on offer, and which sets of them may be chosen."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from drs import checks
from drs.errors import ModelError, unknown

Pick = frozenset[int]
"""A set of projects, by their places in the menu."""


class Menu:
    """Names, costs, a budget, and groups from each of which one project at most may be taken."""

    def __init__(
        self, costs: Mapping[str, float], budget: float, exclusive: Iterable[Iterable[str]]
    ) -> None:
        if not isinstance(costs, Mapping):
            raise ModelError("give the projects as a mapping from each name to its cost")
        self.names = list(costs)
        self.costs = [checks.amount(costs[name], f"the cost of {name!r}") for name in self.names]
        # The margin lets costs of 0.1 and 0.2 fit a budget of 0.3.
        self.budget = checks.limit(budget, "the budget") * (1 + 1e-12)
        self.groups = [self._group(names) for names in exclusive]
        self.affordable = [i for i, cost in enumerate(self.costs) if cost <= self.budget]

    def _group(self, names: Iterable[str]) -> Pick:
        if isinstance(names, str):
            raise ModelError(
                f"exclusive holds the text {names!r}; give lists of names, like [['a', 'b']]"
            )
        members = list(names)
        for name in members:
            if name not in self.names:
                raise unknown("project", name, self.names)
        return frozenset(self.names.index(name) for name in members)

    def cost(self, pick: Pick) -> float:
        """The total cost, without the rounding noise that would break a tie."""
        return float(f"{math.fsum(self.costs[i] for i in pick):.14g}")

    def named(self, pick: Pick) -> tuple[str, ...]:
        return tuple(self.names[i] for i in sorted(pick))

    def compatible(self, pick: Pick) -> bool:
        return all(len(pick & group) <= 1 for group in self.groups)

    def allows(self, pick: Pick) -> bool:
        return self.cost(pick) <= self.budget and self.compatible(pick)

    def allowed(self, pick: Pick = frozenset(), start: int = 0) -> Iterator[Pick]:
        """`pick`, then every allowed set that adds projects from place `start` on."""
        yield pick
        for i in range(start, len(self.names)):
            if self.allows(pick | {i}):
                yield from self.allowed(pick | {i}, i + 1)

    def matrix(self, picks: Iterable[Pick]) -> NDArray[np.float64]:
        """A row for each pick, with 1 for each project in it."""
        listed = list(picks)
        rows = np.zeros((len(listed), len(self.names)))
        for row, pick in zip(rows, listed, strict=True):
            row[list(pick)] = 1
        return rows

    def allowed_rows(self, rows: NDArray[np.float64]) -> NDArray[np.float64]:
        """The rows of a `matrix` that may be chosen."""
        compatible = (rows @ self.matrix(self.groups).T <= 1).all(axis=1)
        kept: NDArray[np.float64] = rows[compatible & (rows @ self.costs <= self.budget)]
        return kept
