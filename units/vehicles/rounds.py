"""Takes one vehicle through the steps of its cycle, round after round."""

# This module is compiled with mypyc.

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Final

from drs.errors import ModelError, SimulationError
from drs.operations.countdown import Signal
from units.machines.activity_log import Account, ActivityLog
from units.vehicles.actions import Action

#: A vehicle that goes round so often in next to no time will never stop.
SPINS: Final = 1000


class Leg:
    """A step as one vehicle takes it: `do` is its plan."""

    def __init__(self, do: Any, account: Account) -> None:
        self.do = do
        self.account = account
        self.action = do if isinstance(do, Action) else None
        self.following: Leg | None = None


class Rounds:
    """It takes the steps that are actions itself, and leaves the others to the vehicle's process.

    All happens in the order that the process would give it. `again(rounds)` says whether another
    round follows so many, and `cargoes` has the `cargo` of each step that has one.
    """

    def __init__(
        self, vehicle: Any, legs: list[Leg], cargoes: list[int], again: Callable[[int], object]
    ) -> None:
        self.leg: Leg | None = None  # the one in hand; None before the first and after the last
        self._log: ActivityLog = vehicle.log
        self._env = vehicle.plant.env
        self._process = self._env.active_process
        self._handover: Any = None
        self._first = legs[0]
        self._fleet = vehicle.fleet
        self._cycle = vehicle.fleet.cycle
        self._vehicle = vehicle
        self._again = again
        self._starts_full = len(cargoes) > 0 and cargoes[0] < 0
        self._refills = len(cargoes) > 0 and 1 not in cargoes
        self._empties = len(cargoes) > 0 and -1 not in cargoes
        self._rounds = 0
        self._spins_since = -math.inf
        self._signal: Signal | None = None
        for place in range(1, len(legs)):
            legs[place - 1].following = legs[place]
        self._signal = Signal(self._env, self._woken)

    def go_on(self) -> bool:
        """End the step in hand, and take the next ones. False if an action must wait.

        Otherwise the process is needed: to take the step `leg`, or because the rounds are over.
        """
        while (leg := self._next_leg()) is not None:
            self._log.begin_step(leg.account)
            if leg.action is None:
                return True
            if self._waits_for(leg.action.begin(self._signal)):
                return False
        self._signal = None  # it leads back here, and that ring would outlive the vehicle
        return True

    def handover(self) -> Any:
        """The event that the process is needed again."""
        self._handover = self._env.event()
        return self._handover

    def _waits_for(self, event: Any) -> bool:
        signal = self._signal
        if event is not None and signal is not None and event is not signal.event:
            callbacks: list[Any] = event.callbacks
            callbacks.append(signal.action)
        return event is not None

    def _woken(self, _: object) -> None:
        assert self.leg is not None and self.leg.action is not None
        self._env._active_proc = self._process
        try:
            is_needed = not self._waits_for(self.leg.action.resume()) and self.go_on()
        finally:
            self._env._active_proc = None
        if is_needed:  # at once, since a trip through SimPy's queue would let others go first
            event = self._handover
            callbacks: list[Any] = event.callbacks
            event._ok, event._value, event.callbacks = True, None, None
            for callback in callbacks:
                callback(event)

    def _next_leg(self) -> Leg | None:
        if self.leg is not None:
            self._log.end_step()
            self.leg = self.leg.following
            if self.leg is not None:
                return self.leg
            self._end_round()
        if self._again(self._rounds):
            self._begin_round()
            self.leg = self._first
        return self.leg

    def _begin_round(self) -> None:
        fleet = self._fleet
        if fleet.cycle is not self._cycle:
            raise ModelError(f"{fleet.name}.cycle cannot change once the run has begun")
        if self._refills if self._rounds > 0 else self._starts_full:
            fleet.choose_payload(self._vehicle)
            fleet.fill(self._vehicle)
        self._log.begin_round()

    def _end_round(self) -> None:
        self._log.end_round()
        if self._empties:
            self._vehicle.load = 0.0
        self._rounds += 1
        if self._rounds % SPINS == 0:
            self._refuse_spinning(self._log.since - self._spins_since)
            self._spins_since = self._log.since

    def _refuse_spinning(self, took: float) -> None:
        now = self._env.now
        if took <= 1e-9 * max(abs(now), self._fleet.plant.horizon):
            raise SimulationError(
                f"the cycle of {self._fleet.name!r} takes no time, and repeats for ever at time "
                f"{now:.9g}; give one of its steps a duration"
            )
