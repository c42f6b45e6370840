"""Marie's (1979) method: solve each station alone, fed by the rest, until they all agree."""

from __future__ import annotations

import numpy as np

from drs.errors import SimulationError
from drs.queueing import product_form
from drs.queueing.network import Network
from drs.queueing.phases import PhaseType
from drs.queueing.solution import Array, Solution

TOLERANCE = 1e-10
MOST_ROUNDS = 1000


def marie(network: Network) -> Solution:
    """Solve approximately from the mean and the standard deviation of each time."""
    weights = product_form.exponential_weights(network)
    demands = network.demands
    if sum(demand > 0 for demand in demands) == 1:  # A lone station is never short of trucks.
        return product_form.solve(network, weights)
    fits = {
        i: PhaseType.fit(demands[i], demands[i] * station.time.sd / station.time.mean)
        for i, station in enumerate(network.stations)
        if demands[i] and station.slots == 1 and station.servers < network.trucks
    }
    for _ in range(MOST_ROUNDS):
        if _round(network, fits, weights) < TOLERANCE:
            return product_form.solve(network, weights)
    raise SimulationError(
        f"Marie's method has not settled after {MOST_ROUNDS} rounds; use simulate instead"
    )


def _round(network: Network, fits: dict[int, PhaseType], weights: list[Array]) -> float:
    """Renew the weights of the fitted stations. Gives the largest change in a probability."""
    rests = product_form.complements(weights)
    change = 0.0
    for i, fit in fits.items():
        rest = rests[i][::-1]
        arrivals = np.append(np.exp(np.diff(rest)), 0.0)
        before = product_form.chances(weights[i] + rest)
        rates = departures(fit, int(network.stations[i].servers), arrivals)
        weights[i] = product_form.weights_of(rates)
        change = max(change, np.abs(product_form.chances(weights[i] + rest) - before).max())
    return change


def departures(fit: PhaseType, servers: int, arrivals: Array) -> Array:
    """The rate of departures with 1, 2... trucks present, given that of arrivals with 0, 1...

    Exact for one server. Several, while all are busy, count as one that is as many times faster.

    With n present the phase has the distribution q(n), where q(n) (λ(n) I − T) = v(n) q(n − 1) +
    λ(n) start. T is the generator of the phases, and v(n) the rate that makes q(n) add up to 1.
    """
    from scipy.linalg.lapack import dtbtrs

    speeds = np.array(fit.rates) * servers
    moves = np.append(speeds[:-1], 0.0)
    moves[0] *= fit.onward
    exits = speeds - moves
    band = np.array([speeds, -moves], order="F")
    sources = np.zeros((len(speeds), 2), order="F")
    sources[0] = 1
    rates = np.arange(1.0, len(arrivals)) / fit.mean
    for n in range(servers, len(arrivals)):
        band[0] = speeds + arrivals[n]
        carried, fresh = dtbtrs(band, sources, uplo="L")[0].T
        rates[n - 1] = fresh @ exits / carried.sum()
        sources[:, 0] = rates[n - 1] * carried + arrivals[n] * fresh
    return rates
