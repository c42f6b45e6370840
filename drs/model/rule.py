"""Rules: when a condition becomes true, set some values."""

from __future__ import annotations

from typing import Any

from drs.dimensions import Changes, Duration, When
from drs.errors import ModelError
from drs.kernel.events.clock import Alarm
from drs.model.logic.assignments import Assignments, flat_changes
from drs.model.logic.condition import FollowedCondition
from drs.model.logic.expression import FIRST_CONDITION
from drs.model.part import Part, Setting
from drs.randomness import Constant, distribution


def _when(text: Any, what: str) -> str:
    if not isinstance(text, str) or not text.strip():
        raise ModelError(f'{what} is {text!r}, which is no condition; write one like "tank.full"')
    return text


class Rule(Part):
    """Changes keys or variables each time that a condition becomes true.

    It also fires at the start, if the condition is true then. Rules that fire at one instant apply
    in the order in which they were added.

    Args:
        when: The condition, such as `"tank.level >= 20 kt and not belt.down"`.
        set: The new values, such as `{ "pump.rate" = 30 }`. Each may be a formula or a
            distribution.
        for_: How long the condition must hold without a break before the rule fires.

    Examples:
        >>> import drs
        >>> from units import Source, Tank
        >>> plant = drs.Plant()
        >>> plant.connect(plant.add(Source("feed", rate=10)), plant.add(Tank("tank")))
        >>> rule = plant.add(drs.Rule("tank.level >= 25", {"feed.rate": 0}))
        >>> plant.run(until=8).metrics["tank.level"]
        25.0
    """

    section = "rules"

    when = Setting(_when)
    set = Setting(flat_changes)
    for_ = Setting(distribution)

    def __init__(
        self, when: When, set: Changes, name: str | None = None, *, for_: Duration = 0
    ) -> None:
        super().__init__(name)
        self.when = when
        self.set = set
        self.for_ = for_
        self._count = 0

    def start(self) -> None:
        self._assignments = Assignments(self, self.set)
        self._delay = self.plant.sampler(f"{self.name}.for", self.for_)
        self._alarm = Alarm(self.name, self._apply)
        self._alarm.rank = FIRST_CONDITION + self.plant._turns[self.name]
        condition = FollowedCondition(self, self.when)
        condition.guard_dead_band()
        if isinstance(self.for_, Constant) and not self.for_.mean:
            condition._each_time(self._apply)
        else:
            condition.follow(self._turn)

    def changed(self) -> None:
        raise ModelError(f"{self.name} cannot be changed once the run has begun")

    def metrics(self) -> dict[str, float]:
        return {"count": self._count}

    def reset(self) -> None:
        self._count = 0

    def _turn(self, holds: bool) -> None:
        if not holds:
            if self._alarm.is_set:
                self.plant._engine.heap.remove(self._alarm)
        elif delay := self._delay():
            self.plant._engine.after(self._alarm, delay)
        else:
            self._apply()

    def _apply(self) -> None:
        self.__dict__["_count"] += 1  # which spares the checks on setting a key
        self._assignments.apply()
