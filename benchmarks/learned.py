"""What one draw costs, in bare SimPy timeouts. A learned draw may cost 30.

The data are invented and seeded. Run: python benchmarks/learned.py
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from itertools import cycle

import numpy as np
import simpy

from drs import Plant
from drs.learning import FAMILIES, learn
from drs.randomness import Lognormal, stream

MOST = 30
COUNT = 5_000
ROUNDS = 9
INPUTS = ["a", "b", "c", "d"]


def timeouts() -> float:
    env = simpy.Environment()

    def wait() -> Iterator[simpy.Event]:
        for _ in range(COUNT):
            yield env.timeout(1.0)

    env.process(wait())  # type: ignore[arg-type]
    start = time.thread_time()
    env.run()
    return time.thread_time() - start


def draws(draw: Callable[[], float]) -> float:
    start = time.thread_time()
    for _ in range(COUNT):
        draw()
    return time.thread_time() - start


def cost(draw: Callable[[], float]) -> float:
    return float(np.median([draws(draw) / timeouts() for _ in range(ROUNDS)]))


class Gauge:
    def __init__(self, values: list[float]) -> None:
        self._next = cycle(values).__next__

    @property
    def value(self) -> float:
        return self._next()


def learned(family: str) -> Callable[[], float]:
    """A network of the default size in a plant, whose four inputs change at every draw."""
    rng = np.random.default_rng(0)
    table = {name: rng.random(1000) for name in INPUTS}
    table["y"] = rng.beta(1 + 4 * table["a"], 2) * (rng.random(1000) > 0.1)
    network = learn(table, "y", INPUTS, family=family, steps=50)
    gauges = {name: Gauge(table[name].tolist()) for name in INPUTS}
    law = network.given({name: f"{name}.value" for name in INPUTS})
    return Plant().sampler(family, law, **gauges)


def main() -> int:
    print(f"{'draw':<22}timeouts")
    print(f"{'plain lognormal':<22}{cost(Lognormal(3, 1).sampler(stream(0, 0, 'plain'))):8.2f}")
    costs = {family: cost(learned(family)) for family in FAMILIES}
    for family, ratio in costs.items():
        print(f"{'learned ' + family:<22}{ratio:8.1f}")
    return int(max(costs.values()) > MOST)


if __name__ == "__main__":
    sys.exit(main())
