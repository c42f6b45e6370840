"""Carries the cause of each gap along a belt, so that it arrives when the gap does."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping
from typing import Any

from drs.studies.bottlenecks.causes import GAP, Cause, Causes


class Gaps:
    """Stretches of a belt, outlet first: a length at full speed, and why nothing lies on it."""

    def __init__(self, belt: Any) -> None:
        self.belt = belt
        self.speed = 0.0
        self._unknown: Causes = (Cause(belt.name, "in transit"),)
        self.laying: Causes = ()  # why its inlet is bare now, if it is
        self._stretches: deque[list[Any]] = deque([[belt.transit, ()]])

    @property
    def head(self) -> Causes:
        return self._stretches[0][1] or self._unknown

    def pace(self) -> None:
        """Take in the belt's speed, as a share of full speed."""
        node = self.belt._node
        if node.intake == 0.0:
            self.speed = 0.0
        else:
            self.speed = node.outflow / node.most_out if node.pace > 0.0 else node.factor

    def left(self) -> float:
        """The time until the causes at the outlet change."""
        length, causes = self._stretches[0]
        if not self.speed or (len(self._stretches) == 1 and causes == self.laying):
            return math.inf
        return float(length / self.speed)

    def move(self, dt: float) -> None:
        length, stretches = self.speed * dt, self._stretches
        if length <= 0.0:
            return
        if stretches[-1][1] != self.laying:
            stretches.append([0.0, self.laying])
        if len(stretches) > 1:
            stretches[-1][0] += length
            stretches[0][0] -= length
        while len(stretches) > 1 and stretches[0][0] <= 1e-12 * self.belt.transit:
            stretches.popleft()
        if len(stretches) == 1:
            stretches[0][0] = self.belt.transit


def resolved(causes: Causes, belts: Mapping[str, Gaps]) -> Causes:
    """The causes, with each gap at a belt's outlet replaced by what made it."""
    if all(cause.reason != GAP for cause in causes):
        return causes
    found = set()
    for cause in causes:
        for root in belts[cause.part].head if cause.reason == GAP else [cause]:
            found.add(root._replace(through=cause.through or root.through))
    return tuple(sorted(found))
