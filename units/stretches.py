"""What lies on a belt."""

from __future__ import annotations

import math
from collections import deque

#: Loadings that differ by less than this share are one stretch of load.
SAME = 1e-12


class Stretches:
    """Stretches of even load, outlet first. Lengths are times and loadings rates, at full speed."""

    def __init__(self, transit: float) -> None:
        self.transit = transit
        self.head = 0.0  # the loading at the outlet
        self.loaded = 0  # how many stretches are not bare
        self._all = deque([[transit, 0.0]])

    def __len__(self) -> int:
        return len(self._all)

    def move(self, length: float, loading: float) -> None:
        """Run the belt on by `length`, laying `loading` at its inlet."""
        load = self._all
        if same(load[-1][1], loading):
            load[-1][0] += length
        else:
            load.append([length, loading])
            self.loaded += loading > 0
        while len(load) > 1 and load[0][0] - length <= 1e-13 * self.transit:
            passed, gone = load.popleft()
            self.loaded -= gone > 0
            length -= passed
        load[0][0] = load[0][0] - length if len(load) > 1 else self.transit
        self.head = load[0][1]

    def ahead(self, loading: float) -> float:
        """The length to run until the outlet's loading changes, if `loading` is laid meanwhile."""
        if len(self._all) == 1 and same(self.head, loading):
            return math.inf
        return self._all[0][0]


def same(one: float, other: float) -> bool:
    return abs(one - other) <= SAME * one
