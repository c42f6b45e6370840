"""Buzen's convolution, on logarithms, so that no fleet is too large for a float.

A station's weights are the logarithms of its factor in the product form, with 0, 1, 2... trucks
there. Nothing is ever subtracted, so small probabilities keep their digits too.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache, partial, reduce
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from drs.queueing.network import Network
from drs.queueing.solution import Array, Solution


def convolution(network: Network) -> Solution:
    """Solve from the mean times alone. Exact if every time but a delay's is exponential."""
    return solve(network, exponential_weights(network))


def exponential_weights(network: Network) -> list[Array]:
    """Each station's weights if its times are exponential. A road's slots count as one station."""
    present = np.arange(1.0, network.trucks + 1)
    weights = []
    for station, demand in zip(network.stations, network.demands, strict=True):
        if station.slots > 1:
            speed = station.slots * present / (station.slots + present - 1)
        else:
            speed = np.minimum(present, station.servers)
        weights.append(weights_of(speed / demand) if demand else absent(network.trucks))
    return weights


def weights_of(rates: Array) -> Array:
    """The weights of a station that passes `rates[n - 1]` cycles a unit of time with n trucks."""
    weights = np.zeros(len(rates) + 1)
    weights[1:] = -np.log(rates).cumsum()
    return weights


def absent(trucks: int) -> Array:
    """The weights of a station at which no truck is ever found."""
    weights = np.full(trucks + 1, -np.inf)
    weights[0] = 0
    return weights


def solve(network: Network, weights: Sequence[Array]) -> Solution:
    return Solution(network, throughput(weights), partial(marginals, weights))


def throughput(weights: Sequence[Array]) -> float:
    constants = reduce(convolve, weights)
    return math.exp(constants[-2] - constants[-1]) if len(constants) > 1 else 0.0


def marginals(weights: Sequence[Array]) -> list[Array]:
    return [
        chances(own + rest[::-1]) for own, rest in zip(weights, complements(weights), strict=True)
    ]


def chances(logs: Array) -> Array:
    """Probabilities in proportion to the exponentials of `logs`."""
    scaled: Array = np.exp(logs - logs.max())
    scaled /= scaled.sum()
    return scaled


def complements(weights: Sequence[Array]) -> list[Array]:
    """For each station, the weights of all the others together."""
    none = absent(len(weights[0]) - 1)
    before = accumulate(weights[:-1], convolve, initial=none)
    after = list(accumulate(weights[:0:-1], convolve, initial=none))
    return list(map(convolve, before, reversed(after)))


def convolve(first: Array, second: Array) -> Array:
    """The weights of two stations together."""
    if first[-1] == -np.inf or second[-1] == -np.inf:
        return second if first[-1] == -np.inf else first
    left, right, starts, totals = _splits(len(first))
    terms = first[left] + second[right]
    peaks = np.maximum.reduceat(terms, starts)
    joint: Array = peaks + np.log(np.add.reduceat(np.exp(terms - peaks[totals]), starts))
    return joint


@lru_cache(maxsize=4)
def _splits(size: int) -> tuple[NDArray[np.intp], ...]:
    """Each way to split each total below `size` in two, and where each total's ways start."""
    totals, left = np.tril_indices(size)
    return left, totals - left, np.flatnonzero(left == 0), totals
