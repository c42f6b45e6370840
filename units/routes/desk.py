"""Grants the claims on all the routes of a plant."""

from __future__ import annotations

from bisect import insort
from typing import Any

import drs
from drs.errors import listing
from units.routes.claim import Claim
from units.routes.crossed import refuse_crossed


class Desk:
    """A claim gets all of its equipment or none, by priority and then first come, first served.

    A waiting claim keeps later ones off its equipment, so that a long route is never starved.
    One on a closed route keeps nobody off.
    """

    def __init__(self, plant: drs.Plant, name: str) -> None:
        self.plant = plant
        self.waiting: list[Claim] = []
        self.holders: dict[str, Claim] = {}  # by unit
        self._review = plant.timer(name, self._grant)
        plant.observe(self._notice)
        resources: list[Any] = [p for p in plant.parts.values() if hasattr(p, "_new_desk")]
        self._resources = [resource._desk for resource in resources]
        for resource in self._resources:
            resource.refusals.append(self._refuse_crossed)

    def ask(self, claim: Claim) -> None:
        insort(self.waiting, claim, key=lambda each: each.priority)
        self.review()

    def drop(self, claim: Claim) -> None:
        if claim in self.waiting:
            self.waiting.remove(claim)
        self.holders = {name: each for name, each in self.holders.items() if each is not claim}
        self.review()

    def review(self) -> None:
        self._review.after(0)

    def _notice(self, units: list[drs.Unit]) -> None:
        holders = self.holders
        if holders:
            for claim in dict.fromkeys(holders[u.name] for u in units if u.name in holders):
                claim.route._check_faults()

    def _grant(self) -> None:
        blocked: dict[Claim, list[Claim]] = {}
        for claim in [each for each in self.waiting if each.route.is_open]:
            if blockers := self._blockers(claim, list(blocked)):
                blocked[claim] = blockers
            else:
                self.waiting.remove(claim)
                self.holders.update(dict.fromkeys(claim.route.units, claim))
                claim.route._set_up(claim)
        self._refuse_deadlock(blocked)
        self._refuse_crossed()

    def _refuse_crossed(self) -> None:
        if self._resources and self.waiting:
            refuse_crossed(self, self._resources)

    def _blockers(self, claim: Claim, earlier: list[Claim]) -> list[Claim]:
        """A process that holds a route already may pass the queue, which could be waiting on it."""
        units = claim.route.units
        blockers = [self.holders[name] for name in units if name in self.holders]
        if claim.owner is not None and any(
            each.owner is claim.owner and not each.released for each in self.holders.values()
        ):
            return blockers
        routes = {each.route: each for each in reversed(earlier)}
        return blockers + [c for route, c in routes.items() if set(units) & set(route.units)]

    def _refuse_deadlock(self, stuck: dict[Claim, list[Claim]]) -> None:
        """Only processes that hold one route while they wait for another can come to this."""

        def is_stuck(claim: Claim) -> bool:
            owner = claim.owner
            return claim in stuck or (
                not claim.released and owner is not None and owner.target in stuck
            )

        if not any(is_stuck(claim) for claim in self.holders.values()):
            return
        while free := [claim for claim, on in stuck.items() if not any(map(is_stuck, on))]:
            for claim in free:
                del stuck[claim]
        if stuck:
            raise drs.SimulationError(
                f"the claims on {listing(sorted({claim.route.name for claim in stuck}))} wait for "
                f"each other at time {self.plant.env.now:.9g}; release one route before claiming "
                "the next, or make one route of all the equipment"
            )
