"""What a vehicle does in the commonest steps, written so that it needs no process of SimPy's."""

# This module is compiled with mypyc.

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import Any

from drs.operations.countdown import Signal
from units.machines.activity_log import ActivityLog
from units.vehicles.line import Line, Turn
from units.vehicles.lock import Lock
from units.vehicles.staged_transfer import StagedTransfer
from units.vehicles.transfer import Transfer


class Action:
    """One vehicle's part in one step. `begin` and `resume` give the event to wait for, or None.

    `Rounds` calls those two itself. Anyone else calls the action, as they would any step's plan.
    """

    def __init__(self, vehicle: Any) -> None:
        self.vehicle = vehicle
        self.log: ActivityLog = vehicle.log

    def begin(self, signal: Signal | None) -> Any:
        """A timed wait may end with the `signal`, in place of a new event."""
        raise NotImplementedError

    def resume(self) -> Any:
        """The event that it gave last has happened."""
        return None

    def __call__(self) -> Generator[Any, Any, None]:
        event = self.begin(None)
        while event is not None:
            yield event
            event = self.resume()


class Spending(Action):
    """Takes a time. If the step has a `cargo`, the vehicle is filled or emptied in it."""

    def __init__(self, step: Any, fleet: Any, vehicle: Any, draw: Callable[[], float], moves: bool):
        super().__init__(vehicle)
        self.draw = draw
        self.moves = moves
        self.cargo: float = step.cargo
        self.step = step
        self.fleet = fleet

    def begin(self, signal: Signal | None) -> Any:
        if self.cargo > 0.0:
            self.fleet.choose_payload(self.vehicle)
        return self.log.spend(self.draw(), self.moves, signal)

    def resume(self) -> Any:
        if self.cargo > 0.0:
            self.fleet.fill(self.vehicle, self.step.material)
        elif self.cargo < 0.0:
            self.vehicle.load = 0.0
        return None


class Visiting(Action):
    """Queues at the `dock`, or at the one that a `choice` gives, and moves `mass()` there."""

    def __init__(
        self,
        vehicle: Any,
        dock: Any,
        choice: Any,
        mass: Callable[[], float],
        staged: StagedTransfer | None,
        locks: list[Lock],
    ) -> None:
        super().__init__(vehicle)
        self.dock = dock
        self.choice = choice
        self.mass = mass
        self.staged = staged
        self.locks = locks
        self._chosen: Any = None  # the event whose value will be the dock
        self._turn: Turn | None = None

    def begin(self, signal: Signal | None) -> Any:
        self._turn = None
        if self.choice is None:
            return self._queue_at(self.dock)
        self._chosen = self.choice.ask(self.vehicle)
        return self._chosen

    def resume(self) -> Any:
        turn, self._turn = self._turn, None
        if turn is None:
            return self._queue_at(self._chosen.value)
        self.log.wait(None)
        if self.staged is not None:
            self.staged.end(turn)
        return None

    def _queue_at(self, dock: Any) -> Any:
        vehicle = self.vehicle
        transfer = queue_at(dock, vehicle, self.mass(), vehicle.priority, self._begin_turn)
        turn: Turn = transfer._turn
        self._turn, turn.locks = turn, self.locks
        return transfer

    def _begin_turn(self, turn: Turn) -> None:
        self.log.wait(None)
        if self.staged is not None:
            self.staged.begin(turn)


def queue_at(
    dock: Any, vehicle: Any, mass: float, priority: float, begin: Callable[[Turn], object]
) -> Any:
    """Put the vehicle into the dock's queue, where it waits until `begin` is called.

    The result is the transfer.
    """
    line: Line = dock.line
    transfer = Transfer(dock, line, mass, vehicle, priority)
    turn: Turn = transfer._turn
    log: ActivityLog = vehicle.log
    turn.on_begin, turn.is_awaited = begin, True
    log.go_to(dock.name)
    log.wait("queue")
    line.join(turn)
    return transfer
