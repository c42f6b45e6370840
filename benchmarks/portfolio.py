"""How often the column search equals exhaustive search, and in how many evaluations.

The instances are invented and seeded. Run: python benchmarks/portfolio.py [INSTANCES]
"""

from __future__ import annotations

import sys
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from drs.studies.portfolio import search

Array = NDArray[np.float64]
Value = Callable[[Array], Array]


def pairs(rng: np.random.Generator, size: int) -> Value:
    """Separate gains; a fifth of all pairs help or hinder each other as much."""
    own = rng.uniform(0, 10, size)
    joint = np.triu(rng.normal(0, 4, (size, size)) * (rng.random((size, size)) < 0.2), 1)
    return lambda x: x @ own + ((x @ joint) * x).sum(axis=1)


def line(rng: np.random.Generator, size: int) -> Value:
    """Six machines in a row, three of them equally slow. Each project speeds one up."""
    rates = np.array([100, 100, 100, *rng.uniform(100, 140, 3)])
    lifts = np.eye(6)[np.arange(size) % 6] * rng.uniform(5, 40, (size, 1))
    return lambda x: (rates + x @ lifts).min(axis=1)


def cycle(rng: np.random.Generator, size: int) -> Value:
    """A cycle of six steps whose slowest counts most. Each project shortens one."""
    times = rng.uniform(1, 3, 6)
    cuts = np.eye(6)[rng.integers(6, size=size)] * rng.uniform(0.05, 0.4, (size, 1))
    return lambda x: 100 / np.linalg.norm(times * np.exp(-x @ cuts), 4, axis=1)


def hidden(rng: np.random.Generator, size: int) -> Value:
    """Diminishing returns, with a pair and a triple that are worthless apart."""
    order, own = rng.permutation(size), rng.uniform(1, 10, size)
    own[order[:5]] = 0
    return lambda x: (
        5 * np.sqrt(x @ own) + 9 * x[:, order[:2]].prod(axis=1) + 12 * x[:, order[2:5]].prod(axis=1)
    )


def affordable(costs: Array, budget: float) -> NDArray[np.bool_]:
    """A row for every portfolio within the budget, made without the code under test."""
    rows, spent = np.zeros((1, len(costs)), dtype=bool), np.zeros(1)
    for i, cost in enumerate(costs):
        fits = spent + cost <= budget + 1e-9
        more = rows[fits]
        more[:, i] = True
        rows, spent = np.vstack([rows, more]), np.concatenate([spent, spent[fits] + cost])
    return rows


def trial(
    family: Callable[[np.random.Generator, int], Value], size: int, seed: int
) -> tuple[bool, float, int, int]:
    """Whether gain and cost are the best; the gain missed; evaluations; portfolios in all."""
    rng = np.random.default_rng([seed, size])
    value, costs = family(rng, size), rng.uniform(1, 10, size).round(1)
    budget = rng.uniform(0.2, 0.4) * costs.sum()
    names = [f"p{i}" for i in range(size)]
    choice = search(
        dict(zip(names, costs, strict=True)),
        budget,
        lambda batch: value(np.array([[name in own for name in names] for own in batch], float)),
        method="columns",
    )
    rows = affordable(costs, budget)
    parts = np.array_split(rows, len(rows) // 9999 + 1)
    gains = np.concatenate([value(part.astype(float)) for part in parts]) - choice.base
    miss = (gains.max() - choice.best.gain) / (gains.max() or 1)
    cheapest = (rows[gains > gains.max() - 1e-9] @ costs).min()
    equal = miss < 1e-9 and choice.best.cost < cheapest + 1e-9
    return equal, max(miss, 0), choice.evaluations, len(rows)


def main(instances: int) -> None:
    print("family  projects  equal  worst miss  evaluations  portfolios (medians)")
    for family in (pairs, line, cycle, hidden):
        for size in (15, 20, 25):
            equal, miss, used, total = np.array(
                [trial(family, size, s) for s in range(instances)]
            ).T
            print(
                f"{family.__name__:8}{size:8}{equal.sum():4.0f}/{instances:<3}"
                f"{miss.max():11.1%}{np.median(used):13.0f}{np.median(total):12,.0f}",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10)
