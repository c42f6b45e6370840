"""Puts events into SimPy's queue and takes them out, at a part of the cost of SimPy's own calls."""

# This module is compiled with mypyc.

from __future__ import annotations

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from typing import Any, Final

import simpy

from drs.solver.graph import INF

#: The priority with which SimPy runs a process that has been woken.
NORMAL: Final = 1.0

#: In SimPy's queue: the time, the priority, a rising number, and the event.
Entry = tuple[Any, ...]


class Signal:
    """A SimPy event that has succeeded, as a Timeout has, and can be sent again and again."""

    def __init__(self, env: Any, action: Callable[[Any], object]) -> None:
        self.is_held = False  # it is kept beside SimPy's queue, in this place:
        self.priority = 0.0
        self.number: Any = None
        self.following: Signal | None = None
        self.action = action
        self.event: Any = simpy.Event(env)
        self.event._ok = True
        self.event._value = None
        self.callbacks = [action]


class SimPyQueue:
    """While it takes the steps itself, the signals of the present instant stay out of SimPy's heap.

    They keep the priority and the number that they would have there, so the order is the same.
    """

    def __init__(self, env: Any) -> None:
        self.env = env
        self.now = float(env.now)
        self.leaps = False  # it takes SimPy's steps, and may move SimPy's time on by itself
        self._is_stepping = False  # it has set the environment's time itself
        self._is_current = False  # so it knows that the time has not moved since the last tick
        self._plain = _is_plain(env)
        self._queue: list[Entry] = env._queue if self._plain else []
        self._next_number: Any = env._eid.__next__ if self._plain else None
        self._held: Signal | None = None  # the first of them

    def tick(self) -> None:
        """Bring `now` up to the environment's time."""
        raise NotImplementedError

    def peek(self) -> float:
        """The time of the next event or signal."""
        if self._held is not None:
            return self.now
        if not self._plain:
            return float(self.env.peek())
        return as_float(self._queue[0][0]) if self._queue else INF

    def send(self, signal: Signal, priority: float) -> None:
        """Have the signal's action called in this instant."""
        if signal.is_held or not (self.leaps and self._is_stepping):
            self.send_later(signal, priority, 0)
            return
        self.tick()
        signal.is_held, signal.priority, signal.number = True, priority, self._next_number()
        before: Signal | None = None
        following = self._held
        while following is not None and following.priority <= priority:
            before, following = following, following.following
        signal.following = following
        if before is None:
            self._held = signal
        else:
            before.following = signal

    def send_later(self, signal: Signal, priority: float, delay: object) -> None:
        env, event = self.env, signal.event
        event.callbacks = signal.callbacks
        if self._plain:
            self._push(env._now + delay, priority, self._next_number(), event)
        else:
            env.schedule(event, priority, delay)

    def succeed(self, event: Any) -> None:
        if self._plain:
            event._ok, event._value = True, None
            self._push(self.env._now, NORMAL, self._next_number(), event)
        else:
            event.succeed()

    def give_priority(self, event: Any, priority: float) -> None:
        """Move an event that is in the queue to another place within its instant."""
        queue: list[Any] = self.env._queue
        for place, entry in enumerate(queue):
            if entry[3] is event:
                queue[place] = (entry[0], priority, entry[2], event)
                heapify(queue)
                return

    def take_steps(self, end: object) -> None:
        """Do what SimPy's `step` does, for as long as it `leaps`.

        SimPy itself is left the event that `end`s the run, and any that has failed.
        """
        try:
            while self.leaps:
                signal = self._held
                if signal is not None and self._comes_first(signal):
                    self._let_go(signal)
                    self._is_stepping = True
                    signal.action(signal.event)
                elif self._queue:
                    self._take_step(end)
                else:
                    break
        finally:
            self._is_stepping = self._is_current = False
            while (signal := self._held) is not None:
                self._let_go(signal)
                signal.event.callbacks = signal.callbacks
                self._push(self.env._now, signal.priority, signal.number, signal.event)

    def _take_step(self, end: object) -> None:
        entry = self._queue[0]
        event = entry[3]
        self._is_current = False
        self._is_stepping = event is not end and bool(event._ok)
        if not self._is_stepping:
            self.env.step()
            return
        heappop(self._queue)
        self.env._now = entry[0]
        callbacks: list[Any] = event.callbacks
        event.callbacks = None
        for callback in callbacks:
            callback(event)

    def _comes_first(self, signal: Signal) -> bool:
        if not self._queue:
            return True
        entry = self._queue[0]
        if as_float(entry[0]) > self.now:
            return True
        priority = as_float(entry[1])
        if priority != signal.priority:
            return signal.priority < priority
        return bool(signal.number < entry[2])

    def _let_go(self, first: Signal) -> None:
        self._held, first.following, first.is_held = first.following, None, False

    def _push(self, time: object, priority: float, number: object, event: object) -> None:
        heappush(self._queue, (time, priority, number, event))


def _is_plain(env: Any) -> bool:
    """Whether its queue is SimPy's own, so that the calls to `peek` and `schedule` can be saved."""
    plain = simpy.Environment
    own = [getattr(method, "__func__", None) for method in (env.peek, env.schedule)]
    return type(env) is plain and own == [plain.peek, plain.schedule]


def as_float(number: Any) -> float:
    """The same as `float`, which compiled code would call even for a number that is one."""
    return number if type(number) is float else float(number)
