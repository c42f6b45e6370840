"""One fleet's hold on one unit."""

# This module is compiled with mypyc.

from __future__ import annotations

from typing import Any

from drs.operations.queue import Queue, Request
from drs.operations.throttle import Derating


class Lock:
    """The unit is idle while any of the turns locks it out. A dock gives its `queue`."""

    def __init__(self, unit: Any, cause: str, queue: Queue | None) -> None:
        self.turns: list[Request] = []
        self._derating = Derating(unit, cause)
        self._queue = queue

    def add(self, turn: Request) -> None:
        self.turns.append(turn)
        if len(self.turns) == 1:
            self._derating.set(0.0)

    def remove(self, turn: Request) -> None:
        self.turns.remove(turn)
        if not self.turns:
            self._derating.set(1.0)
            if self._queue is not None:
                self._queue.review()
