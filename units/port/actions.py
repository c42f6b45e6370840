"""What a vehicle does to seize a place, and to release it."""

# This module is compiled with mypyc.

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from drs.operations.countdown import Signal
from units.port.ticket import Ticket
from units.vehicles.actions import Action


class Seizing(Action):
    """Queues with the ticket that `issue` gives. The wait counts as `activity`."""

    def __init__(self, vehicle: Any, issue: Callable[[], Ticket], activity: str) -> None:
        super().__init__(vehicle)
        self.issue = issue
        self.activity = activity
        self._ticket: Ticket | None = None

    def begin(self, signal: Signal | None) -> Any:
        ticket = self._ticket = self.issue()
        return ticket.join(self.activity)

    def resume(self) -> Any:
        ticket, self._ticket = self._ticket, None
        if ticket is not None:
            ticket.end_wait()
        return None


class Releasing(Action):
    """Gives up the vehicle's place at the `resource`, which takes no time."""

    def __init__(self, vehicle: Any, resource: Any) -> None:
        super().__init__(vehicle)
        self.resource = resource

    def begin(self, signal: Signal | None) -> Any:
        self.resource.release(self.vehicle)
        return None
