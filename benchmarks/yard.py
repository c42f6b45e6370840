"""Three years of the 63-unit yard, over 100,000 bare SimPy timeouts. The target is 15 at most.

Run: python benchmarks/yard.py
"""

import random
import time
from collections.abc import Callable, Generator
from pathlib import Path

import simpy

import drs

YARD = Path(__file__).parents[1] / "tests" / "models" / "yard_63.toml"
ROUNDS = 5


def bare_timeouts() -> None:
    """Our floor: 100,000 timeouts, each with an exponential draw."""
    env, draw = simpy.Environment(), random.Random(1).expovariate

    def wait() -> Generator[simpy.Event, None, None]:
        for _ in range(100_000):
            yield env.timeout(draw(1.0))

    env.process(wait())
    env.run()


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def main() -> None:
    model = drs.Model(YARD)
    rounds = [(seconds(bare_timeouts), seconds(model.run)) for _ in range(ROUNDS)]
    floor, yard = map(min, zip(*rounds, strict=True))
    metrics = model.run().metrics
    print(f"engine: {'compiled' if drs.COMPILED else 'interpreted'}; best of {ROUNDS}")
    print(f"100,000 timeouts: {floor:.3f} s")
    print(f"yard_63, built and run: {yard:.3f} s, {metrics['plant.solves']:,.0f} solves")
    print(f"ratio: {yard / floor:.1f}")


if __name__ == "__main__":
    main()
