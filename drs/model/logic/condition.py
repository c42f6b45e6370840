"""Conditions, which come true at a predicted instant."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import simpy

from drs.model.logic.binding import Binder
from drs.model.logic.expression import FIRST_CONDITION, Expression, Logic
from drs.model.logic.follower import TruthFollower
from drs.model.logic.line import Level
from drs.model.logic.names import FLAG
from drs.model.part import Part

if TYPE_CHECKING:
    from drs.model.plant import Plant


class Condition:
    """A condition such as "tank.level >= 60 and not belt.down", for a part or for a whole plant.

    Make it once all that it names is in the plant: in a part, in `start`. Errors name the owner's
    `key`. With a `vehicle`, it may read `payload`, `load` and `material`.

    Examples:
        >>> import drs
        >>> from units import Source, Tank
        >>> plant = drs.Plant()
        >>> plant.connect(plant.add(Source("feed", rate=10)), plant.add(Tank("tank")))
        >>> middle = drs.Condition(plant, "25 <= tank.level < 40")
        >>> middle.follow(lambda holds: print(plant.env.now, holds))
        >>> result = plant.run(until=8)
        2.5 True
        4.0 False
    """

    def __init__(
        self, owner: Part | Plant, text: str, key: str = "when", vehicle: object = None
    ) -> None:
        self._plant = owner.plant if isinstance(owner, Part) else owner
        self._name = owner.name if isinstance(owner, Part) else "plant"
        self._written = (text, f"{self._name}.{key}", FLAG)
        self._vehicle = vehicle
        self._bind()

    def _bind(self) -> None:
        """Refuse its mistakes now."""
        self._once  # noqa: B018

    @cached_property
    def _once(self) -> Expression:
        return Expression(Binder(self._plant, None, self._vehicle), *self._written)

    def holds(self) -> bool:
        """Whether it holds now. This needs no prediction, so it suits any condition."""
        Logic.of(self._plant).catch_up()
        return bool(self._once.value())

    def follow(self, action: Callable[[bool], object]) -> None:
        """Call `action(True)` each time that it comes true, and `action(False)` when that ends.

        If it holds already, the first call comes within this instant.
        """
        self._begin(action)

    def _each_time(self, action: Callable[[], object]) -> None:
        """Call `action()` each time that it comes true, and within this instant if it holds now."""
        self._follower.on_true = action
        self._begin(None)

    def _begin(self, action: Callable[[bool], object] | None) -> None:
        self._follower.action, self._follower.holds = action, False
        self._follower.start()
        self._follower.ask()

    def require_predictable(self) -> None:
        """Refuse it now if it could not be followed later."""
        self._follower.stop()

    def stop(self) -> None:
        """Follow it no longer."""
        self._follower.action = self._follower.on_true = None
        self._follower.stop()

    def event(self) -> simpy.Event:
        """A SimPy event that happens as soon as it holds. It takes the place of any `follow`."""
        event = self._plant.env.event()

        def happen(holds: bool) -> None:
            self.stop()
            event.succeed()

        self.follow(happen)
        return event

    def still_holds(self) -> bool:
        """After its event: whether it holds even now, when others have acted in that instant."""
        Logic.of(self._plant).catch_up()
        if self._follower.needs_rates:
            self._plant._engine.flush()
        return self._follower.truth()

    @cached_property
    def _follower(self) -> TruthFollower:
        """It is bound only when it is first followed, since not all that holds can be predicted."""
        plant = self._plant
        rank = FIRST_CONDITION + plant._turns.get(self._name, len(plant._turns) + 1)
        follower = TruthFollower(self._name, rank, Logic.of(plant).agenda)
        followed = Expression(Binder(plant, follower, self._vehicle), *self._written)
        follower.term, follower.explain = followed.term, followed.explained
        if len(follower.crossings) == 1 and follower.slopes:  # a flip without end names both
            follower.alarm.name, follower.owner = follower.crossings[0].name, self._name
        return follower

    def guard_dead_band(self) -> None:
        """Come true anew when a level turns on its mark, if another such watches the other side.

        Two rules with no dead band between them are then seen to switch without end, where
        otherwise the level would run off with whichever came last.
        """
        self._follower.on_first_review = self._meet_rivals

    def _meet_rivals(self) -> None:
        crossings = self._follower.crossings
        line = crossings[0].line if len(crossings) == 1 else None
        sides = getattr(self._follower.term, "sides", None)
        if line is None or sides is None or len(line.movers) != 1 or not line.weights[0]:
            return
        if isinstance(line.movers[0], Level):
            mark = (line.movers[0].node.name, -line.constant / line.weights[0])
            way = sum(sides) * line.weights[0] > 0
            marks = Logic.of(self._plant).marks
            marks.setdefault((*mark, way), []).append(self._follower)
            for rival in marks.get((*mark, not way), ()):
                for follower in (rival, self._follower):
                    follower.is_opposed, follower.crossings[0].matters = True, 0
                    follower.ask_when_settled()


class FollowedCondition(Condition):
    """It is to be followed from the start, so binding it for that is check enough."""

    def _bind(self) -> None:
        self.require_predictable()


def when(plant: Plant, text: str) -> simpy.Event:
    """All who wait for the same text get one event, so that abandoned ones do not pile up."""
    events = Logic.of(plant).events
    condition, event = events.get(text) or (Condition(plant, text), None)
    if event is None or event.triggered:
        event = condition.event()
        events[text] = condition, event
    return event
