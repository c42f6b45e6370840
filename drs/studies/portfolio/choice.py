"""What a search returns."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Portfolio:
    """Projects, their total cost, and their gain when evaluated together."""

    names: tuple[str, ...]
    cost: float
    gain: float


@dataclass(frozen=True)
class Choice:
    """The portfolios that a search evaluated and the budget allows, doing nothing included."""

    ranked: tuple[Portfolio, ...] = field(repr=False)
    """Best first; of equal gains, the cheaper first."""
    frontier: tuple[Portfolio, ...] = field(repr=False)
    """Cheapest first; each gains more than every evaluated portfolio that costs less."""
    base: float
    """The evaluator's value with no project."""
    method: str
    """'exhaustive', which proves its answer, or 'columns'."""
    evaluations: int
    cut_short: bool
    """Whether `limit` kept the search from a portfolio that it wanted to evaluate."""

    @property
    def best(self) -> Portfolio:
        return self.ranked[0]
