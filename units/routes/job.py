"""One piece of work for a stacker-reclaimer."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

import simpy

import drs
from units.process.piles import Pile

if TYPE_CHECKING:
    from units.routes.machine import StackerReclaimer


class Job(simpy.Event):
    """An event that happens when the work is done. Its value is the job itself.

    It goes on when the process that waits for it is interrupted. In a `with` block, leaving the
    block cancels what is left.
    """

    def __init__(
        self, machine: StackerReclaimer, piles: list[Pile], mass: float | None, priority: float
    ) -> None:
        super().__init__(machine.plant.env)
        self.machine = machine
        self.mass = mass
        self.priority = priority
        self.asked = float(self.env.now)
        self.began: float | None = None  # when the machine first turned to it
        self._piles = piles
        self._moved = 0.0  # in earlier turns
        self._meter: drs.Link | None = None  # the link that it moves material along now
        self._reading = 0.0
        self._aside = False  # it has had to wait for its piles, and so pre-empts nothing

    @property
    def moved(self) -> float:
        return self._moved + (self._meter.total - self._reading if self._meter else 0.0)

    def cancel(self) -> None:
        """Stop with what has moved so far. The event happens now."""
        if not self.triggered:
            self.machine._end(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: object, trace: object) -> None:
        if kind is not GeneratorExit:  # that is only the process being collected
            self.cancel()

    def _measure(self, link: drs.Link | None) -> None:
        self._moved = self.moved
        self._meter, self._reading = link, link.total if link else 0.0

    def _pile(self) -> Pile | None:
        """The first of its piles that can be worked."""
        return next((pile for pile in self._piles if pile.is_ready), None)

    def _is_spent(self) -> bool:
        return not any(pile.has() for pile in self._piles)
