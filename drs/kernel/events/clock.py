"""Couples the plant's timers to a SimPy environment.

At one instant the plant's timers fire first, then the processes run, then the queues decide, and
then one solve takes in all that has changed. Times that differ only by rounding are one instant.
"""

# This module is compiled with mypyc.

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Final

from drs.kernel.events.event_heap import EventHeap, ScheduledEvent
from drs.kernel.events.simpy_queue import NORMAL, Signal, SimPyQueue, as_float
from drs.kernel.events.zeno_guard import ZenoGuard
from drs.solver.graph import INF

# SimPy's own priorities are 0 (urgent, such as the end of a run) and 1 (normal).
BEFORE_PROCESSES: Final = 0.5
AFTER_PROCESSES: Final = 2.0
AFTER_SOLVE: Final = 2.5

#: Two times are one instant if they differ by less than this share of the time since the start,
#: or by the last few bits of a float.
SAME_INSTANT: Final = 1e-12
LAST_BITS: Final = 1e-15
#: But no delay is lengthened by more than this share of itself, so that very short ones stay exact.
STRETCH: Final = 1e-6


class Alarm(ScheduledEvent):
    """A timer that calls a function."""

    def __init__(self, name: str, action: Callable[[], object]) -> None:
        super().__init__(name)
        self.action = action

    def fire(self) -> None:
        self.action()


class Decider:
    """Hands out what the processes of an instant have asked for."""

    def decide(self) -> bool:
        """Make the next decision. False if there was none left to make."""
        return False


class Clock(SimPyQueue):
    """Time as `now + late`: twice a float's digits, so that rounding does not build up."""

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        self.start = self.now
        self.late = 0.0
        self.end = INF  # of the run in hand, if that is a time
        self.step = 0.0  # the fixed time step, or 0 for predicted ones
        self.heap = EventHeap()
        self.zeno_guard = ZenoGuard(self.start)
        self.events = 0
        self.unsettled = False
        self.undecided = False  # a queue waits for the end of this instant
        self.decider = Decider()
        self.error: BaseException | None = None  # what has broken off a change half way
        self.active = False  # it is firing timers or solving, and will finish the instant itself
        self.frozen = 0  # above 0 while rates must not be solved: in a solve, or a unit's adapter
        self._seen: object = None  # the environment's time at the last tick
        self._asked = False
        self._has_woken = False  # one of its timers has woken a process
        self._wakes: list[float] = []  # times of the wake-ups in SimPy's queue, soonest last
        self._wake = Signal(env, self._woken)
        self._finish = Signal(env, self._finished)
        self._adjourned = Alarm("plant", self.ask_decision)
        self._adjourned.is_counted = False

    def settle(self) -> None:
        """Take in the changes of this instant."""
        raise NotImplementedError

    def tick(self) -> None:
        """Catch up with the environment's time."""
        if self.active or self._is_current:
            return
        self._is_current = self._is_stepping
        time = self.env._now  # SimPy's `now` would cost a call
        if time is self._seen:
            return
        self._seen = time
        now = as_float(time)
        if now != self.now:
            self.now = now
            first = self.heap.first
            self.late = first.late if first.when == now else 0.0

    def time(self) -> float:
        self.tick()
        return self.now

    def after(self, timer: ScheduledEvent, delay: float) -> None:
        """Set the timer `delay` from now. An infinite delay clears it."""
        if delay == INF:
            self.heap.remove(timer)
            return
        now = self.now
        timer.slack = STRETCH * delay
        delay += self.late
        when = max(now + delay, now)
        part = when - now
        timer.when = when
        timer.late = (now - (when - part)) + (delay - part)  # Knuth's exact error of a sum
        self.heap.put(timer)
        self._ask()

    def at(self, timer: ScheduledEvent, when: float) -> None:
        """Set the timer for a time, or for now if that time has passed."""
        if when == INF:
            self.heap.remove(timer)
            return
        timer.when = max(when, self.now)
        timer.late = 0.0
        timer.slack = INF
        self.heap.put(timer)
        self._ask()

    def unsettle(self) -> None:
        """Ask for a solve at the end of this instant."""
        self.unsettled = True
        self._ask()

    def ask_decision(self) -> None:
        """Have the decider called once all the processes of this instant have run."""
        self.undecided = True
        self._ask()

    def postpone(self, event: Any) -> None:
        """Move a SimPy event of this instant behind the decisions and the solve."""
        self.give_priority(event, AFTER_SOLVE)

    def instant_end(self, time: float) -> float:
        """The latest time that is the same instant as `time`."""
        return time + SAME_INSTANT * (time - self.start) + LAST_BITS * abs(time)

    def is_own(self, event: object) -> bool:
        """Whether an event in SimPy's queue is the clock's."""
        return event is self._wake.event or event is self._finish.event

    def has_lost_its_place(self) -> bool:
        """Whether SimPy was stopped between taking one of the clock's events and passing it on."""
        queued = sum([self.is_own(entry[3]) for entry in self.env._queue])
        return not self.active and queued != len(self._wakes) + (1 if self._asked else 0)

    def flush(self) -> None:
        """Bring the rates up to date at once, because someone is reading them."""
        if self.frozen:
            return
        if self.active:
            if self.unsettled:
                self.settle()
            return
        self.tick()
        if self.unsettled or self._due():
            self._work(False)

    def _due(self) -> bool:
        return self.heap.first.when <= self.now and self.heap.first.is_set

    def _ask(self) -> None:
        if not (self.active or self._asked):
            self._asked = True
            self.send(self._finish, AFTER_PROCESSES)

    def trigger(self, event: Any) -> None:
        """The same as `event.succeed()`, for an event that has not happened yet."""
        self._has_woken = self.active
        self.succeed(event)

    def rouse(self, signal: Signal) -> None:
        """Have the signal's action called just when a process that is woken now would run."""
        self._has_woken = self.active
        self.send(signal, NORMAL)

    def _woken(self, event: Any) -> None:
        event.callbacks = self._wake.callbacks  # it may be in the queue again
        self._wakes.pop()
        self.tick()
        if self._due():
            self._join_ties()
        self._work(True)

    def _finished(self, event: Any) -> None:
        self._asked = False
        self.tick()
        self._work(True, not self._due())

    def _work(self, patient: bool, waited: bool = False) -> None:
        """Fire, decide and settle until all is quiet or, if `patient`, a process is ready to run.

        A reading is not `patient`, and so never brings a decision forward. Once the clock has
        `waited` for the processes, what SimPy still holds for this instant comes after the solve:
        another plant's solve, or an event of a late priority.
        """
        self.active = True
        try:
            if waited and not (self.undecided and self._decide()) and self.unsettled:
                self.settle()
            while True:
                self._fire_due()
                deciding = patient and self.undecided
                if not (deciding or self.unsettled):
                    if not (patient and self.leaps and self._leap()):
                        break
                elif patient and self.peek() <= self.now:
                    break
                elif deciding:
                    self._decide()
                else:
                    self.settle()
        except BaseException as error:
            self.error = error
            raise
        finally:
            self.active = False
        if self.unsettled or self.undecided or (self._has_woken and patient):
            self._has_woken = False  # the process will most likely set a timer, so look after it
            self._ask()
        elif self.heap.first.is_set:
            self._wake_at(self.heap.first.when)

    def _fire_due(self) -> None:
        heap = self.heap
        while self._due():
            timer = heap.first
            heap.remove(timer)
            if timer.is_counted:
                self.events += 1
                self.zeno_guard.count(timer.name, self.now)
            timer.fire()

    def _decide(self) -> bool:
        """An event that is only a rounding error ahead may bring a request, so wait for that."""
        limit = self.instant_end(self.now)
        last = self._last_event(limit)
        if self.heap.first.when <= limit:
            last = max(last, self.heap.first.when)
        if last > self.now:
            self.undecided = False
            self.at(self._adjourned, last)
            return False
        if not self.decider.decide():
            self.undecided = False
        return self.undecided

    def _last_event(self, limit: float) -> float:
        """The time of SimPy's last event up to `limit`, other than the clock's own."""
        last = -INF
        if self.peek() <= limit:
            queue: list[Any] = self.env._queue
            places = [0]
            for place in places:
                if place < len(queue) and queue[place][0] <= limit:
                    if not self.is_own(queue[place][3]):
                        last = max(last, as_float(queue[place][0]))
                    places.append(2 * place + 1)
                    places.append(2 * place + 2)
        return last

    def _join_ties(self) -> None:
        """Move the next timers to the last time of their instant, so that none fires too early."""
        heap = self.heap
        first = heap.first.when
        limit = self.instant_end(first)
        if not heap.is_crowded(limit) and self.peek() > limit:
            return
        for timer in heap.due_by(limit):
            limit = min(limit, timer.when + timer.slack)
        timers = heap.due_by(limit)
        last = self._last_event(min(limit, self.end))  # a process beyond the end will not run
        for timer in timers:
            last = max(last, timer.when)
        if last > first:
            late = INF
            for timer in timers:
                rest = (timer.when - last) + timer.late
                if abs(rest) < abs(late) or (rest == -late and rest < late):
                    late = rest
            for timer in timers:
                timer.late = late
                heap.postpone(timer, last)

    def _leap(self) -> bool:
        """Go straight to the next timer, if SimPy has nothing to do until after it.

        This saves a trip through SimPy's queue. Someone who steps the environment would be taken
        past the time that `peek` gave, so it is only for runs that the plant itself drives.
        """
        heap, upcoming = self.heap, self.peek()
        if heap.first.when >= upcoming:
            return False
        limit = self.instant_end(heap.first.when)
        if upcoming <= limit or heap.is_crowded(limit):
            self._join_ties()
            if heap.first.when >= upcoming:
                return False
        self.env._now = self.now = heap.first.when
        self.late = heap.first.late
        return True

    def _wake_at(self, when: float) -> None:
        """SimPy cannot cancel an event, so add one only if it comes before all that it has."""
        if self._wakes and self._wakes[-1] <= when:
            return
        delay = when - self.now
        if self.now + delay > when:  # waking early is safe: the rest of the way is then exact
            delay = math.nextafter(delay, 0.0)
        self._wakes.append(self.now + delay)
        self.send_later(self._wake, BEFORE_PROCESSES, delay)
