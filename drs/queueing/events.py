"""Simulation of a network, one event for each visit.

Trucks are served in the order of their arrival, so a truck's time of leaving is known when it
arrives. A road of a hundred slots therefore costs one event, as a shovel does.
"""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable, Iterator
from functools import partial
from heapq import heappush, heapreplace
from itertools import accumulate, repeat

import numpy as np

from drs import checks
from drs.errors import ModelError
from drs.queueing.network import Network
from drs.queueing.solution import Array, Solution
from drs.queueing.stations import Station
from drs.randomness import Exponential, Uniform, stream

Serve = Callable[[float], float]
"""From the time at which a truck arrives to that at which it leaves."""


def simulate(
    network: Network, until: float, *, warmup: float = 0, seed: int = 0, replication: int = 0
) -> Solution:
    """Run from 0, with every truck before the first station; measure from `warmup` to `until`."""
    until, warmup = checks.positive(until, "until"), checks.amount(warmup, "warmup")
    if warmup >= until:
        raise ModelError(f"the warmup ({warmup:g}) leaves nothing to measure; end it before until")
    run = _Run(network, partial(stream, seed, replication))
    run.advance(warmup)
    cycles, served, spans = run.advance(until)
    span = until - warmup
    marginals = [np.array(own) / span for own in spans]
    return Solution(network, cycles / span, marginals.copy, [count / span for count in served])


class _Run:
    def __init__(self, network: Network, rng: Callable[[str], np.random.Generator]) -> None:
        stations = network.stations
        self.now = 0.0
        self.serve = [_server(s, network.trucks, rng(f"{s.name}.time")) for s in stations]
        self.stops = [_chance(s.probability, rng(f"{s.name}.stop")) for s in stations]
        self.onward = [
            _router(branches, rng(f"{station.name}.route"))
            for station, branches in zip(stations, network.onward, strict=True)
        ]
        self.present = [0] * len(stations)
        self.leaving = [(math.inf, 0)]  # a heap of times and stations
        for _ in range(network.trucks):
            at = 0
            while not self.stops[at]():
                at = self.onward[at]()
            self.present[at] += 1
            heappush(self.leaving, (self.serve[at](0.0), at))

    def advance(self, until: float) -> tuple[int, list[int], list[list[float]]]:
        """Run on. Gives the cycles, the trucks served, and the time with each number present."""
        leaving, present = self.leaving, self.present
        serve, stops, onward = self.serve, self.stops, self.onward
        cycles, served, since = 0, [0] * len(present), [self.now] * len(present)
        spans = [[0.0] * len(leaving) for _ in present]
        now, at = leaving[0]
        while now <= until:
            served[at] += 1
            spans[at][present[at]] += now - since[at]
            since[at] = now
            present[at] -= 1
            while True:
                at = onward[at]()
                if not at:
                    cycles += 1
                if stops[at]():
                    break
            spans[at][present[at]] += now - since[at]
            since[at] = now
            present[at] += 1
            heapreplace(leaving, (serve[at](now), at))
            now, at = leaving[0]
        for at, count in enumerate(present):
            spans[at][count] += until - since[at]
        self.now = until
        return cycles, served, spans


def _chance(probability: float, rng: np.random.Generator) -> Callable[[], bool]:
    if probability == 1:
        return repeat(True).__next__
    draw = Uniform(0, 1).sampler(rng)
    return lambda: draw() < probability


def _router(branches: dict[int, float], rng: np.random.Generator) -> Callable[[], int]:
    places, marks = list(branches), list(accumulate(branches.values()))[:-1]
    if not marks:
        return repeat(places[0]).__next__
    draw = Uniform(0, 1).sampler(rng)
    return lambda: places[bisect(marks, draw())]


def _server(station: Station, trucks: int, rng: np.random.Generator) -> Serve:
    if station.slots > 1:
        return _road(station, rng)
    draw = station.time.sampler(rng)
    if station.servers >= trucks:
        return lambda now: now + draw()
    free = [0.0] * int(station.servers)  # a heap of the times at which the servers come free

    def serve(now: float) -> float:
        done = (now if now > free[0] else free[0]) + draw()
        heapreplace(free, done)
        return done

    return serve


def _road(road: Station, rng: np.random.Generator) -> Serve:
    """free[j] = max(free[j − 1], free[j]) + time[j], for all slots at once."""
    free = np.zeros(road.slots)
    draws = _crossings(road, rng)
    running_max = np.maximum.accumulate

    def serve(now: float) -> float:
        before, after = next(draws)
        if now > free[0]:
            free[0] = now
        np.add(running_max(free - before), after, free)
        return free.item(-1)

    return serve


def _crossings(road: Station, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    """For each truck, when it would enter and leave each slot of an empty road."""
    time = Exponential(road.time.mean / road.slots)
    while True:
        times = time.draw(rng, 128 * road.slots).reshape(128, road.slots)
        after = times.cumsum(axis=1)
        yield from zip(after - times, after, strict=True)
