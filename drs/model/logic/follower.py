"""Keeps the value of an expression up to date, at no cost while what it reads is unchanged."""

# This module is compiled with mypyc.

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from drs.errors import ModelError
from drs.kernel.events.clock import AFTER_PROCESSES, Alarm, Clock
from drs.kernel.events.simpy_queue import Signal
from drs.kernel.network.node import Node
from drs.model.logic.crossing import Crossing, Reviewer
from drs.model.logic.node_listener import NodeListener
from drs.model.logic.terms import Literal, Subexpression, UnitReading

#: SimPy's priority for the reviews that need an instant's final rates.
WHEN_SETTLED: Final = AFTER_PROCESSES + 1.0

#: The rank, among the timers of an instant, of the one that begins those reviews.
LAST_OF_ALL: Final = 2_000_000_000

#: One expression that needs so many of them at one instant will never come to rest.
MOST_REPEATS: Final = 2000


class Agenda:
    """The reviews that wait for the end of this instant. They go in the order of their ranks."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.waiting: list[Follower] = []
        self.signal = Signal(clock.env, self._signalled)
        self.alarm = Alarm("plant", self._rung)
        self.alarm.rank, self.alarm.is_counted = LAST_OF_ALL, False
        self.is_sent = False
        self._listeners: dict[Node, NodeListener] = {}

    def listener(self, node: Node) -> NodeListener:
        if node not in self._listeners:
            self._listeners[node] = NodeListener(node)
        return self._listeners[node]

    def add(self, follower: Follower) -> None:
        place = len(self.waiting)
        while place > 0 and self.waiting[place - 1].alarm.rank > follower.alarm.rank:
            place -= 1
        self.waiting.insert(place, follower)
        self._ask()

    def _ask(self) -> None:
        if self.waiting and not (self.is_sent or self.alarm.is_set):
            self.clock.at(self.alarm, self.clock.time())

    def _rung(self) -> None:
        """If the instant holds nothing but timers, that saves a trip through SimPy's queue."""
        clock = self.clock
        while self.waiting:
            if self._is_alone():
                clock.flush()
            if not self._is_alone() or clock._due():
                if not self.is_sent:  # its alarm might come before a due timer, again and again
                    self.is_sent = True
                    clock.send(self.signal, WHEN_SETTLED)
                return
            if self._adjourns():
                return
            self._review()
            if clock._due():
                break
        self._ask()

    def _is_alone(self) -> bool:
        clock = self.clock
        is_quiet = not clock.undecided and clock.peek() > clock.now
        return is_quiet and clock.env._active_proc is None

    def _signalled(self, event: Any) -> None:
        self.clock.flush()
        self.is_sent = False
        if not self._adjourns():
            self._review()
            self._ask()

    def _adjourns(self) -> bool:
        """A timer that is only a rounding error ahead belongs to this instant, so wait for it."""
        clock = self.clock
        ahead = clock.heap.first.when
        if clock.now < ahead <= clock.instant_end(clock.now):
            clock.at(self.alarm, ahead)
            return True
        return False

    def _review(self) -> None:
        """Once one has acted, the others wait until what it set off has settled too."""
        while self.waiting:
            follower = self.waiting.pop(0)
            follower.is_waiting = False
            self._count(follower)
            if follower.is_on and follower.review_settled():
                break

    def _count(self, follower: Follower) -> None:
        """Each of these reviews costs a solve, so the guard is told early of a flip without end."""
        guard, now = self.clock.zeno_guard, self.clock.now
        follower.repeats = follower.repeats + 1 if follower.reviewed == now else 0
        follower.reviewed = now
        if follower.repeats == MOST_REPEATS:
            guard.since, guard.left = now, min(guard.left, 1)
        guard.count(follower.alarm.name, now)


class Follower(Reviewer):
    """Calls `review` whenever an input may have changed the value. That returns whether it acted.

    Binding fills in the inputs. `parts` announce their changes, and units tell the others.
    """

    def __init__(
        self, name: str, rank: int, agenda: Agenda, review: Callable[[], bool] | None
    ) -> None:
        super().__init__()
        self.agenda = agenda
        self.clock = agenda.clock
        self._review = review
        self.alarm = Alarm(name, self.review_now)
        self.alarm.rank = rank
        self.parts: list[Any] = []
        self.slopes: list[tuple[Node, Crossing]] = []
        self.crossings: list[Crossing] = []
        self.readings: list[UnitReading] = []
        self.needs_rates = False  # it reads what only a solve can tell
        self.is_on = False
        self.is_waiting = False
        self.reviewed = 0.0  # when it last had a review with settled rates
        self.repeats = 0
        self.told: Any = self._hear

    def review(self) -> bool:
        return self._review is not None and self._review()

    def start(self) -> None:
        if self.is_on:
            return
        self.is_on = self.has_new_inputs = True
        for part in self.parts:
            part._listeners = (*part._listeners, self.told)
        for node, crossing in self.slopes:
            self.agenda.listener(node).crossings.append(crossing)
            self.agenda.listener(node).attach()
        for reading in self.readings:
            self.agenda.listener(reading.node).readings.append(reading)
            self.agenda.listener(reading.node).attach()

    def stop(self) -> None:
        if not self.is_on:
            return
        self.is_on = False
        self.clock.heap.remove(self.alarm)
        for part in self.parts:
            part._listeners = tuple([each for each in part._listeners if each is not self.told])
        for node, crossing in self.slopes:
            self.agenda.listener(node).crossings.remove(crossing)
            self.agenda.listener(node).attach()
        for reading in self.readings:
            self.agenda.listener(reading.node).readings.remove(reading)
            self.agenda.listener(reading.node).attach()
        for crossing in self.crossings:
            crossing.rest()

    def _hear(self) -> None:
        self.has_new_inputs = True
        self.ask()

    def ask(self) -> None:
        if self.needs_rates:
            self.ask_when_settled()
        elif self.is_on and not self.alarm.is_set:
            self.clock.at(self.alarm, self.clock.time())

    def ask_when_settled(self) -> None:
        if self.is_on and not self.is_waiting:
            self.is_waiting = True
            self.agenda.add(self)

    def review_now(self) -> bool:
        self.clock.heap.remove(self.alarm)
        return self.review()

    def review_settled(self) -> bool:
        """A line that has only just come to 0 is judged there first, and then by its heading."""
        if self.needs_rates:
            self.is_waiting = True  # this is that review
            acted = self.review()
            self.is_waiting = False
            if acted:
                self.ask_when_settled()
                return True
        self.is_settled = True
        try:
            return self.is_on and self.review()
        finally:
            self.is_settled = False

    def begin(self) -> None:
        """Call this before the expression is worked out, and `end` after."""
        self.clock.tick()
        for crossing in self.crossings:
            crossing.was_in_use, crossing.in_use = crossing.in_use, False
        for reading in self.readings:
            if reading.in_use and reading.now() != reading.last:
                self.has_new_inputs = True
        if self.has_new_inputs:
            for reading in self.readings:
                reading.in_use = False

    def end(self) -> None:
        self.has_new_inputs = False
        for crossing in self.crossings:
            if crossing.in_use and self.is_on:
                crossing.predict()
            else:
                crossing.rest()


class TruthFollower(Follower):
    """Calls `action` each time that the truth of its `term` changes. `explain` words an error."""

    def __init__(self, name: str, rank: int, agenda: Agenda) -> None:
        super().__init__(name, rank, agenda, None)
        self.term: Subexpression = Literal(False)
        self.explain: Any = None
        self.action: Any = None
        self.on_first_review: Any = None
        self.holds = False
        self.owner = ""  # its part, if its alarm has the name of the unit that it watches
        self.on_true: Any = None  # called with no argument, if only that is of interest
        self.is_opposed = False  # it comes true anew whenever its line turns at 0

    def truth(self) -> bool:
        self.begin()
        try:
            holds = self.term.holds()
        except ModelError as error:
            raise self.explain(error) from None
        self.end()
        return holds

    def review(self) -> bool:
        holds = self.truth()
        if self.on_first_review is not None:
            call, self.on_first_review = self.on_first_review, None
            call()
        if holds == self.holds and not (holds and self.is_opposed and self._has_turned()):
            return False
        self._tell(holds)
        if holds and self.alarm.is_set and not self.truth():
            self._tell(False)  # its own action has ended it, before anyone else could undo that
        return True

    def _tell(self, holds: bool) -> None:
        self.holds = holds
        if self.owner:
            self.clock.zeno_guard.count(self.owner, self.clock.now)
        if self.action is not None:
            self.action(holds)
        elif holds and self.on_true is not None:
            self.on_true()

    def _has_turned(self) -> bool:
        return self.crossings[0].turned and self.crossings[0].side != 0
