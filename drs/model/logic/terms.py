"""The pieces of an expression that is bound to a plant."""

# This module is compiled with mypyc.

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Final

from drs.errors import ModelError
from drs.kernel.network.meter import WORKING
from drs.kernel.network.node import Node
from drs.model.logic.crossing import Crossing, Reviewer
from drs.model.logic.line import LinearSum, Mover, flat
from drs.solver.graph import CLOSE

#: The sides of 0 on which the difference of its two sides makes a comparison true.
SIDES: Final[dict[str, list[int]]] = {
    "<": [-1],
    "<=": [-1, 0],
    "==": [0],
    "!=": [-1, 1],
    ">=": [0, 1],
    ">": [1],
}

# The readings of a unit that change only at an event. The last three need solved rates.
DOWN: Final = 0
CEILING: Final = 1
FLOOR: Final = 2
IS_WORKING: Final = 3
INFLOW: Final = 4
OUTFLOW: Final = 5


class Subexpression:
    def value(self) -> object:
        """A number, a text, or true or false."""
        raise NotImplementedError

    def line(self) -> LinearSum:
        """A number, with how it moves."""
        return flat(self.number())

    def number(self) -> float:
        value = self.value()
        if isinstance(value, float):
            return value
        if isinstance(value, bool):
            return 1.0 if value else 0.0
        raise ModelError(f"it counts with the text {value!r}; only numbers can be")

    def holds(self) -> bool:
        return bool(self.value())


class Literal(Subexpression):
    def __init__(self, constant: object) -> None:
        self.constant = constant

    def value(self) -> object:
        return self.constant


class Lookup(Subexpression):
    """A value that stays as it is between events, such as a key or a variable."""

    def __init__(self, read: Callable[[], Any]) -> None:
        self.read = read

    def value(self) -> object:
        value = self.read()
        return value if isinstance(value, (str, bool)) else float(value)


class UnitReading(Subexpression):
    """`last` is its value when it was last read, so that a change can be told."""

    def __init__(self, node: Node, gauge: int, reviewer: Reviewer | None) -> None:
        self.reviewer = reviewer
        self.node = node
        self.gauge = gauge
        self.last = 0.0
        self.in_use = False

    def now(self) -> float:
        node, gauge = self.node, self.gauge
        if gauge == DOWN:
            return 1.0 if node.outages else 0.0
        if gauge == IS_WORKING:
            return 1.0 if node.state == WORKING else 0.0
        if gauge == CEILING:
            return node.ceiling
        if gauge == FLOOR:
            return max(node.floor, 0.0)
        return node.inflow if gauge == INFLOW else node.outflow

    def notice(self) -> None:
        """Ask for a review if it differs from what the last one saw."""
        if self.in_use and self.reviewer is not None and side_of(self.now(), self.last) != 0:
            self.reviewer.ask()

    def value(self) -> object:
        self.last, self.in_use = self.now(), True
        if self.gauge in (DOWN, IS_WORKING):
            return self.last > 0.0
        return self.last


class Moving(Subexpression):
    def __init__(self, mover: Mover) -> None:
        self.mover = mover

    def value(self) -> object:
        return self.mover.now()

    def line(self) -> LinearSum:
        return LinearSum(0.0, 0.0, [self.mover], [1.0])


class Arithmetic(Subexpression):
    """For a `line`, binding has seen to it that only one side of a product moves."""

    def __init__(self, sign: str, left: Subexpression, right: Subexpression) -> None:
        self.sign = sign
        self.left = left
        self.right = right

    def value(self) -> object:
        left, right = self.left.number(), self.right.number()
        if self.sign == "+":
            return _defined(left + right)
        if self.sign == "-":
            return _defined(left - right)
        return _defined(left * right if self.sign == "*" else left / _divisor(right))

    def line(self) -> LinearSum:
        left, right = self.left.line(), self.right.line()
        if self.sign == "/":
            line = left.over(_divisor(right.constant))
        elif self.sign == "*":
            line = right.times(left.constant) if right.movers else left.times(right.constant)
        else:
            line = left.plus(right, 1.0 if self.sign == "+" else -1.0)
        _defined(line.constant)
        return line


class Comparing(Subexpression):
    """Has a `crossing` if one of its sides moves in a way that can be predicted."""

    def __init__(
        self, sign: str, left: Subexpression, right: Subexpression, crossing: Crossing | None
    ) -> None:
        self.is_plain = False  # its sides hold no crossing, so their line can be kept
        self.sides = SIDES[sign]
        self.is_strict = 0 not in self.sides
        self.holds_below = -1 in self.sides
        self.holds_above = 1 in self.sides
        self.left = left
        self.right = right
        self.crossing = crossing
        if crossing is not None:
            crossing.decides(self.sides)

    def value(self) -> object:
        crossing = self.crossing
        if crossing is not None:
            line = crossing.line
            if not (self.is_plain and crossing.is_current()):
                line = _difference(self.left.line(), self.right.line())
            return self._holds_on(crossing.judge(line, self.is_strict))
        left, right = self.left.value(), self.right.value()
        if isinstance(left, str) or isinstance(right, str):
            return self._holds_on(0 if left == right else 1)
        return self._holds_on(side_of(_number(left), _number(right)))

    def _holds_on(self, side: int) -> bool:
        if side == 0:
            return not self.is_strict
        return self.holds_above if side > 0 else self.holds_below


class Extreme(Subexpression):
    """The larger of two numbers if `sign` is 1, and the smaller if it is -1."""

    def __init__(
        self, sign: int, left: Subexpression, right: Subexpression, crossing: Crossing | None
    ) -> None:
        self.sign = sign
        self.left = left
        self.right = right
        self.crossing = crossing

    def value(self) -> object:
        left, right = self.left.number(), self.right.number()
        return max(left, right) if self.sign > 0 else min(left, right)

    def line(self) -> LinearSum:
        crossing = self.crossing
        if crossing is None:
            return flat(self.number())
        left, right = self.left.line(), self.right.line()
        return left if crossing.judge(_difference(left, right), True) * self.sign >= 0 else right


class Magnitude(Subexpression):
    def __init__(self, inner: Subexpression, crossing: Crossing | None) -> None:
        self.inner = inner
        self.crossing = crossing

    def value(self) -> object:
        return abs(self.inner.number())

    def line(self) -> LinearSum:
        crossing = self.crossing
        if crossing is None:
            return flat(self.number())
        line = self.inner.line()
        return line if crossing.judge(line, True) >= 0 else line.times(-1.0)


class Negation(Subexpression):
    def __init__(self, inner: Subexpression) -> None:
        self.inner = inner

    def value(self) -> object:
        return not self.inner.holds()


class Connective(Subexpression):
    """`or` if `decisive` is true, and else `and`. It reads no further than it must."""

    def __init__(self, decisive: bool, terms: list[Subexpression]) -> None:
        self.decisive = decisive
        self.terms = terms

    def value(self) -> object:
        for term in self.terms:
            if term.holds() == self.decisive:
                return self.decisive
        return not self.decisive


class Alternative(Subexpression):
    """`A if C else B`."""

    def __init__(self, test: Subexpression, then: Subexpression, otherwise: Subexpression) -> None:
        self.test = test
        self.then = then
        self.otherwise = otherwise

    def value(self) -> object:
        return (self.then if self.test.holds() else self.otherwise).value()

    def line(self) -> LinearSum:
        return (self.then if self.test.holds() else self.otherwise).line()


def side_of(left: float, right: float) -> int:
    """-1, 0 or 1. Numbers that differ only by rounding are equal."""
    if left == right or abs(left - right) <= CLOSE * min(abs(left), abs(right)):
        return 0
    return 1 if left > right else -1


def _number(value: object) -> float:
    return value if isinstance(value, float) else 1.0 if value else 0.0


def _difference(left: LinearSum, right: LinearSum) -> LinearSum:
    if math.isinf(left.constant) and left.constant == right.constant:
        return flat(0.0)
    return left.plus(right, -1.0)


def _divisor(value: float) -> float:
    if value == 0.0:
        raise ModelError("it divides by zero; guard the division, as in 'A / B if B > 0 else 0'")
    return value


def _defined(value: float) -> float:
    if math.isnan(value):
        raise ModelError("it has no value, since it reads an unlimited one; give that a limit")
    return value
