"""One fleet's hold on one unit."""

# This module is compiled with mypyc.

from __future__ import annotations

from typing import Any

from drs.operations.queue import Queue, Request


class Lock:
    """The unit is idle while any of the turns locks it out. A dock gives its `queue`."""

    def __init__(self, unit: Any, cause: str, queue: Queue | None) -> None:
        self.cause = cause
        self.turns: list[Request] = []
        self._derate: Any = unit.derate
        self._queue = queue

    def add(self, turn: Request) -> None:
        self.turns.append(turn)
        if len(self.turns) == 1:
            self._derate(0.0, self.cause)

    def remove(self, turn: Request) -> None:
        self.turns.remove(turn)
        if not self.turns:
            self._derate(1.0, self.cause)
            if self._queue is not None:
                self._queue.review()
