"""Invented training data, by the three procedures of the paper's section 4.3.1."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from cases.sublevel_caving.rock import BUCKET, RING, mass_of

Array = NDArray[np.float64]
Table = dict[str, Array]

# Published. A minor boulder, the remaining 22.5%, needs no breaking.
WASTE_BOULDERS, ORE_BOULDERS = 0.115, 0.063  # in a tonne
SIZES = (0.525, 0.1875, 0.0625)  # the shares of small, medium and large ones
WASTE_SECONDS, ORE_SECONDS = (220, 348, 750), (142, 276, 408)  # the mean time to break each

# Assumed.
BOULDER_SPREAD = 0.2  # the sd of one boulder's time, over its mean
SPEEDS = np.array([12, 20, 12]) / 3.6  # m/s in a drift, along the footwall, and in a drift
END_SPEEDS = np.array([1.5, 1.5, 0.0])  # m/s at the two corners, and on arrival
ACCELERATION, BRAKING = 0.8, 1.2  # m/s² when empty
LOAD_TO_TARE = 25 / 60
METRES_TO_A_STOP, SECONDS_STOPPED = 2000, 15  # means, for traffic
TIME_STEP = 0.1  # s
FURTHEST_EXTRACTION = 1.4


def rock_breaker(mass: Array, waste: Array | float, rng: Generator) -> Array:
    """The seconds that it takes to break the boulders in each bucket."""
    seconds = np.zeros(len(mass))
    for boulders, times in (
        (WASTE_BOULDERS * mass * waste, WASTE_SECONDS),
        (ORE_BOULDERS * mass * (1 - waste), ORE_SECONDS),
    ):
        for share, time in zip(SIZES, times, strict=True):
            count = rng.poisson(boulders * share)
            seconds += np.abs(rng.normal(count * time, np.sqrt(count) * time * BOULDER_SPREAD))
    return seconds


def breaking_table(rows: int, rng: Generator) -> Table:
    mass, waste = rng.uniform(10, 25, rows), rng.random(rows)
    return {"mass": mass, "waste": waste, "seconds": rock_breaker(mass, waste, rng)}


def drive(metres: Array, speed: Array, acceleration: Array, braking: Array) -> Array:
    """The seconds of journeys from rest to rest, in small steps. A row of `metres` is three legs.

    `speed` is each driver's share of the speed limits.
    """
    ends = metres.cumsum(axis=1)
    seconds, place, pace = np.zeros((3, len(metres)))
    while len(going := np.flatnonzero(place < ends[:, 2])):
        leg = (place[going, None] >= ends[going]).sum(axis=1)
        left = ends[going, leg] - place[going]
        safe = np.sqrt(END_SPEEDS[leg] ** 2 + 2 * braking[going] * left)
        wanted = np.minimum(safe, SPEEDS[leg] * speed[going])
        pace[going] = np.minimum(pace[going] + acceleration[going] * TIME_STEP, wanted)
        place[going] += pace[going] * TIME_STEP
        seconds[going] += TIME_STEP
    return np.asarray(seconds)


def journeys(load: Array, metres: Array, rng: Generator) -> Array:
    """The seconds of each journey, with its own driver and traffic. `load` is a share of full."""
    speed, push, brake = rng.uniform((0.85, 0.8, 0.8), (1, 1.2, 1.2), (len(load), 3)).T
    inertia = 1 + load * LOAD_TO_TARE
    moving = drive(metres, speed, ACCELERATION * push / inertia, BRAKING * brake / inertia)
    stops = rng.poisson(metres.sum(axis=1) / METRES_TO_A_STOP)
    return np.asarray(moving + rng.gamma(stops, SECONDS_STOPPED))


def travel_table(rows: int, rng: Generator) -> Table:
    load = rng.uniform(0.4, 1, rows) * (rng.random(rows) < 0.5)
    metres = rng.uniform((15, 0, 15), (105, 400, 105), (rows, 3))
    legs = dict(zip(("first", "footwall", "last"), metres.T, strict=True))
    return {"load": load, **legs, "seconds": journeys(load, metres, rng)}


def drawpoints(count: int, rng: Generator) -> tuple[Array, Array]:
    """The extraction ratio before each bucket, and the bucket's waste. A row is one drawpoint.

    Each has its own sigmoid for the mean of the waste, and its own Gompertz curve for the sd.
    """
    top, steepness, middle = rng.uniform((0.8, 4, 0.6), (1, 8, 1), (count, 3)).T
    widest, delay, growth = rng.uniform((0.04, 2, 3), (0.1, 4, 6), (count, 3)).T
    ratio, ratios, wastes = np.zeros(count), [], []
    while ratio.min() < FURTHEST_EXTRACTION:
        mean = top / (1 + np.exp(-steepness * (ratio - middle)))
        waste = rng.normal(mean, widest * np.exp(-delay * np.exp(-growth * ratio))).clip(0, 1)
        ratios.append(ratio)
        wastes.append(waste)
        ratio = ratio + mass_of(rng.uniform(*BUCKET, count), waste) / RING
    return np.column_stack(ratios), np.column_stack(wastes)


def waste_table(rows: int, rng: Generator) -> Table:
    """About 25 buckets from each drawpoint. Before its first bucket, the waste counts as 0."""
    ratios, wastes = drawpoints(-(-rows // 25), rng)
    point, bucket = rng.permutation(np.argwhere(ratios < FURTHEST_EXTRACTION))[:rows].T
    padded = np.pad(wastes, ((0, 0), (5, 0)))
    before = {f"back_{n}": padded[point, bucket + 5 - n] for n in range(1, 6)}
    return {"extraction": ratios[point, bucket], **before, "waste": wastes[point, bucket]}
