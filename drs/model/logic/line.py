"""Readings that move between events, and sums of them."""

# This module is compiled with mypyc.

from __future__ import annotations

import math
from typing import Any

from drs.errors import ModelError
from drs.kernel.events.clock import Clock
from drs.kernel.network.node import Node


class Mover:
    """A reading that moves. All but a `TimeCurve` keep their slope until the rates change."""

    def now(self) -> float:
        raise NotImplementedError

    def slope(self) -> float:
        raise NotImplementedError


class ClockTime(Mover):
    def __init__(self, clock: Clock) -> None:
        self.clock = clock

    def now(self) -> float:
        return self.clock.now

    def slope(self) -> float:
        return 1.0


class Level(Mover):
    def __init__(self, node: Node) -> None:
        self.node = node

    def now(self) -> float:
        node = self.node
        return node.level_after(node.lag())

    def slope(self) -> float:
        return self.node.net


class Total(Mover):
    """The mass into a unit, or out of it, since the run began."""

    def __init__(self, node: Node, inward: bool) -> None:
        self.node = node
        self.inward = inward

    def now(self) -> float:
        node = self.node
        return (node.total_in if self.inward else node.total_out) + self.slope() * node.lag()

    def slope(self) -> float:
        return self.node.inflow if self.inward else self.node.outflow


class TimeCurve(Mover):
    """A reading that is a function of time, such as a tide's height.

    `at(time)` gives it, and `next_crossing(value)` the next time at which it passes a value.
    """

    def __init__(self, clock: Clock, at: Any, next_crossing: Any) -> None:
        self.clock = clock
        self.at = at
        self.next_crossing = next_crossing

    def now(self) -> float:
        return float(self.at(self.clock.now))

    def slope(self) -> float:
        now = self.clock.now
        step = 1e-6 + 1e-9 * abs(now)
        value = self.now()
        rise = float(self.at(now + step)) - value
        return rise / step if abs(rise) > 1e-15 * abs(value) else 0.0


class LinearSum:
    """`constant`, plus each of `movers` times its weight.

    `size` is the sum of the magnitudes that went into the constant, which its rounding follows.
    """

    def __init__(
        self, constant: float, size: float, movers: list[Mover], weights: list[float]
    ) -> None:
        self.constant = constant
        self.size = size
        self.movers = movers
        self.weights = weights

    def plus(self, other: LinearSum, sign: float) -> LinearSum:
        """The sum, or with a `sign` of -1 the difference."""
        return LinearSum(
            self.constant + sign * other.constant,
            self.size + other.size,
            self.movers + other.movers,
            self.weights + [sign * weight for weight in other.weights],
        )

    def times(self, factor: float) -> LinearSum:
        if self.movers and math.isinf(factor):
            raise ModelError("it multiplies a moving reading by an unlimited value; give a limit")
        weights = [weight * factor for weight in self.weights]
        return LinearSum(self.constant * factor, self.size * abs(factor), self.movers, weights)

    def over(self, divisor: float) -> LinearSum:
        weights = [weight / divisor for weight in self.weights]
        return LinearSum(self.constant / divisor, self.size / abs(divisor), self.movers, weights)


class Addend:
    """One moving reading of a sum. They are linked, since compiled code reads a list slowly."""

    def __init__(self, mover: Mover, weight: float, following: Addend | None) -> None:
        self.mover = mover
        self.weight = weight
        self.following = following
        self.store = mover.node if isinstance(mover, Level) else None  # by far the commonest

    def slope(self) -> float:
        return self.weight * (self.mover.slope() if self.store is None else self.store.net)


def linked(line: LinearSum) -> Addend | None:
    first: Addend | None = None
    for index in range(len(line.movers) - 1, -1, -1):
        first = Addend(line.movers[index], line.weights[index], first)
    return first


def flat(value: float) -> LinearSum:
    return LinearSum(value, abs(value), [], [])
