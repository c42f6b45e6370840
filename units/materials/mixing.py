"""A perfectly mixed store, by its closed form.

While the rates and the feed are constant, the gap between the store's grade and its feed's shrinks
by exp(-inflow L), where L is the integral over time of 1 / level. What leaves is sent on in steps,
each at its exact mean. A step that is cut short leaves a debt, which the next one pays.
"""

from __future__ import annotations

import math

import numpy as np

from units.materials.basis import Vector, distance

#: A gap or a debt that is a smaller fraction than this is rounding.
NOTHING = 1e-13


class Mixer:
    """Plans the steps of one store."""

    def __init__(self) -> None:
        self.debt: Vector | None = None  # what it holds, less what the closed form would

    def owe(
        self, mass: float, mix: Vector, feed: Vector, sent: Vector, came: float, went: float
    ) -> None:
        """Note that the mass `went` has left as `sent`, from a stock of `mass` and `mix`."""
        debt = 0.0 if self.debt is None else self.debt
        exact = feed + share_kept(mass, came, went) * (mix - debt / mass - feed)
        debt = debt + went * (exact - sent)
        self.debt = debt if np.abs(debt).max() > NOTHING * mass else None

    def step(
        self, mass: float, mix: Vector, feed: Vector, rates: tuple[float, float], tolerance: float
    ) -> float:
        """How long one mix may be sent. Half of the tolerance is kept for paying a debt."""
        inflow, outflow = rates
        if not outflow:
            return math.inf
        if self.debt is not None:
            mix, tolerance = mix - self.debt / mass, tolerance / 2
        gap = distance(mix, feed)
        if inflow and gap > NOTHING:
            turnover = -math.log1p(-min(tolerance / gap, 0.999)) / inflow
            net = inflow - outflow
            return mass * (math.expm1(net * turnover) / net if net else turnover)
        if self.debt is None:
            return math.inf
        return mass / outflow

    def send(
        self, mass: float, mix: Vector, feed: Vector, moved: tuple[float, float], tolerance: float
    ) -> tuple[float, Vector]:
        """For a step in which these masses come and go: the feed's share in it, and the rest."""
        kept = share_kept(mass, *moved)
        own = kept * mix
        if self.debt is not None:
            payment = self.debt * (1 / moved[1] - kept / mass)
            room = np.where(payment < 0, (own + (1 - kept) * feed) * 0.9, 1.0).clip(
                0, tolerance / 2
            )
            over = np.abs(payment) > room + NOTHING
            share = float((room[over] / np.abs(payment[over])).min(initial=1.0))
            self.debt = self.debt * share  # the rest is written off: no mass is lost by that
            own = own + share * payment
        return 1 - kept, own


def share_kept(level: float, came: float, went: float) -> float:
    """Of the mass that `went` while another `came`, the share that was there at the start."""
    net = came - went
    if net <= -level:
        return min(level / went, 1.0)
    turnover = math.log1p(net / level) / net if net else 1 / level
    return min(-level * math.expm1(-went * turnover) / went, 1.0)
