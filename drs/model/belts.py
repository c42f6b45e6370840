"""What the kernel offers to belts: a delay line, and an interlock."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from drs.model.limits import Store

if TYPE_CHECKING:
    from drs.model.unit import Unit


@dataclass(slots=True)
class DelayLine(Store):
    """The unit is a belt: a store that gives what it took `transit` ago, gaps and all.

    Held back at its outlet it slows as a whole, and takes at most `take` times its share of full
    speed. If it `accumulates`, it runs on instead, and what has arrived waits at the outlet.
    It starts empty, and stands still while `take` is 0. The kernel sets its `pace`.
    """

    min_level: float = -math.inf  # what lies on it says when it is empty
    transit: float = 0.0
    accumulates: bool = False


def interlock(unit: Unit, action: Callable[[], object]) -> None:
    """Call `action` each time that the unit would move again after it has stood blocked.

    Of units that clear at one instant the furthest downstream is called first, and the rest only
    if they would still move. Time in which the unit's own limit is 0 is no blockage.
    On a loop, units that wait only for each other are all called, and not again until they move.
    """
    unit._in_plant().interlock(action)
