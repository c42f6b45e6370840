"""Predicted events, in a heap that lets each one be moved."""

from __future__ import annotations


class Timer:
    """Something that happens at a time. Its exact time is `when + late`."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.when = 0.0
        self.late = 0.0  # what rounding `when` to a float left out
        self.rank = 0  # at one instant, lower ranks fire first
        self.turn = 0
        self.place = -1  # its index in the heap, or -1 while it is not set

    def fire(self) -> None:
        raise NotImplementedError


def _sooner(one: Timer, other: Timer) -> bool:
    if one.when != other.when:
        return one.when < other.when
    return one.rank < other.rank if one.rank != other.rank else one.turn < other.turn


class Heap:
    """A binary heap whose timers know their place.

    `heapq` cannot move an entry, and a store's prediction moves at each change of its rates.
    """

    def __init__(self) -> None:
        self.timers: list[Timer] = []
        self.turns = 0

    def put(self, timer: Timer) -> None:
        """Add the timer, or move it to the place for its new time."""
        self.turns += 1
        timer.turn = self.turns
        if timer.place < 0:
            timer.place = len(self.timers)
            self.timers.append(timer)
        self._settle(timer, timer.place)

    def remove(self, timer: Timer) -> None:
        place = timer.place
        if place >= 0:
            timer.place = -1
            last = self.timers.pop()
            if last is not timer:
                self._settle(last, place)

    def _settle(self, timer: Timer, place: int) -> None:
        timers = self.timers
        while place > 0:
            parent = timers[(place - 1) >> 1]
            if not _sooner(timer, parent):
                break
            timers[place] = parent
            parent.place = place
            place = (place - 1) >> 1
        size = len(timers)
        while 2 * place + 1 < size:
            below = 2 * place + 1
            child = timers[below]
            if below + 1 < size and _sooner(timers[below + 1], child):
                below += 1
                child = timers[below]
            if not _sooner(child, timer):
                break
            timers[place] = child
            child.place = place
            place = below
        timers[place] = timer
        timer.place = place
