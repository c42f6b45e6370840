"""Keeps units idle while a fleet's vehicles are at a dock."""

from __future__ import annotations

import drs
from drs.operations import Policy, Queue, Request, Service, WaitForGraph, Ways
from units.vehicles.dock import Dock
from units.vehicles.line import Turn
from units.vehicles.lock import Lock


class LockOuts(Service, Policy):
    """All the locks of a plant, and the policy of each dock that has one.

    At a dock that is locked out, no turn begins that would lock out others. Otherwise a train and
    a ship could stop each other for ever.
    """

    def __init__(self, plant: drs.Plant) -> None:
        super().__init__(plant)
        self._locks: dict[drs.Unit, dict[str, Lock]] = {}
        self._graph = plant.service(WaitForGraph)

    def lock(self, unit: drs.Unit, cause: str) -> Lock:
        locks = self._locks.setdefault(unit, {})
        if cause not in locks:
            queue = unit.line.queue if isinstance(unit, Dock) else None
            locks[cause] = Lock(unit, cause, queue)
            self._graph.held_by[cause] = self._ways_to_run
            if queue is not None:
                queue.policy = self
        return locks[cause]

    def choose(self, queue: Queue) -> Request | None:
        turn = super().choose(queue)
        return None if isinstance(turn, Turn) and turn.locks and self._on(queue.part) else turn

    def blockers(self, queue: Queue, request: Request) -> list[list[Request]]:
        return queue.any_holder() if queue.holders else [self._on(queue.part)]

    def _on(self, unit: drs.Unit) -> list[Request]:
        return [turn for lock in self._locks.get(unit, {}).values() for turn in lock.turns]

    def _ways_to_run(self, unit: drs.Unit) -> Ways:
        return [[self._graph.is_over(turn) for turn in self._on(unit)]]
