"""What the methods return."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from drs.queueing.network import Network

Array = NDArray[np.float64]


class Solution:
    """The long-run measures of a network. Those of stations are dictionaries by name."""

    def __init__(
        self,
        network: Network,
        throughput: float,
        marginals: Callable[[], Sequence[Array]],
        throughputs: Sequence[float] | None = None,
    ) -> None:
        self.network = network
        #: Cycles in a unit of time, by the whole fleet.
        self.throughput = throughput
        #: Trucks served in a unit of time.
        self.throughputs = self._named(throughputs or [throughput * n for n in network.visits])
        self._marginals = marginals

    @property
    def cycle_time(self) -> float:
        """The mean time that a truck takes to go round."""
        return self.network.trucks / self.throughput if self.throughput else math.inf

    @cached_property
    def marginals(self) -> dict[str, Array]:
        """The probability of 0, 1, 2... trucks at each station. Worked out when first read."""
        return dict(zip(self.network.names, self._marginals(), strict=True))

    @property
    def queue_lengths(self) -> dict[str, float]:
        """The mean number of trucks, waiting or being served."""
        return self._named(float(own @ np.arange(len(own))) for own in self.marginals.values())

    @property
    def response_times(self) -> dict[str, float]:
        """The mean time of a visit, waiting and being served; 0 where no truck was served."""
        pairs = zip(self.queue_lengths.values(), self.throughputs.values(), strict=True)
        return self._named(length / rate if rate else 0.0 for length, rate in pairs)

    @property
    def utilisations(self) -> dict[str, float]:
        """The share of time that a server or a road's slot is busy; 0 for a delay."""
        return self._named(
            self.throughputs[station.name] * station.time.mean / (station.servers * station.slots)
            for station in self.network.stations
        )

    def _named(self, values: Iterable[float]) -> dict[str, float]:
        return dict(zip(self.network.names, map(float, values), strict=True))

    def __repr__(self) -> str:
        width = max(len(name) for name in ["station", *self.network.names])
        lengths, times, busy = self.queue_lengths, self.response_times, self.utilisations
        lines = [
            f"throughput {self.throughput:.4g}, cycle time {self.cycle_time:.4g}",
            f"{'station':{width}}  utilisation  queue length  response time",
        ]
        lines += [
            f"{name:{width}}{busy[name]:13.1%}{lengths[name]:14.2f}{times[name]:15.4g}"
            for name in self.network.names
        ]
        return "\n".join(lines)
