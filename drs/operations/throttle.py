"""Stops and starts a unit many times at little cost."""

# This module is compiled with mypyc.

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from drs.kernel.network.meter import BLOCKED, STARVED
from drs.kernel.network.node import BOUNDARY, Node
from drs.model.unit import Unit
from drs.model.unit_adapter import EVEN
from drs.model.watch import Watch as Watch


class Throttle:
    """For a unit whose `limits` gives a Boundary that only `takes`, or else only gives.

    `described` is the function that the caller knows `limits` to be. A subclass that has its own
    `limits` or `changed`, or keeps a state, is asked at each change as any other unit is.
    """

    def __init__(self, unit: Any, takes: bool, described: object) -> None:
        self._unit = unit
        self._node: Node = unit._in_plant()
        self._takes = takes
        self._is_plain: bool = (
            type(unit).limits is described
            and not unit._has("changed")
            and self._node.adapter is None
            and bool(unit._adapter.stateless)
        )

    def set(self, rate: float, refused: bool) -> None:
        """The same as `unit.changed()`. If it is `refused`, it is starved or blocked, not idle."""
        if not self._is_plain:
            self._unit.changed()
        elif self._takes:
            self._node.describe(BOUNDARY, rate, 0.0, STARVED if refused else -1, EVEN)
        else:
            self._node.describe(BOUNDARY, 0.0, rate, BLOCKED if refused else -1, EVEN)

    def meter(self, mass: float, action: Callable[[], object]) -> Watch:
        """Call `action` once a further `mass` has passed."""
        return Watch(self._node, "in" if self._takes else "out", mass, action, False)


class Derating:
    """One cause that derates one unit. A subclass that has its own `derate` is called there."""

    def __init__(self, unit: Any, cause: str) -> None:
        self._unit = unit
        self._cause = cause
        self._node: Node = unit._in_plant()
        self._is_plain: bool = getattr(unit.derate, "__func__", None) is Unit.derate

    def set(self, factor: float) -> None:
        """The same as `unit.derate(factor, cause)`, for a factor from 0 to 1."""
        if self._is_plain:
            self._node.derate(self._cause, factor)
        else:
            self._unit.derate(factor, self._cause)
