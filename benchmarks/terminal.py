"""Three years of the iron-ore terminal, over 100,000 bare SimPy timeouts. The limit is 15.

Run: python benchmarks/terminal.py
"""

import time
from collections.abc import Callable

from race.runs import bare_timeouts

import drs

ROUNDS = 7


def seconds(work: Callable[[], object]) -> float:
    """Processor time, which other programs disturb less than they do the clock."""
    began = time.process_time()
    work()
    return time.process_time() - began


def main() -> None:
    model = drs.Model("iron-ore-terminal")
    rounds = [(seconds(bare_timeouts), seconds(model.run)) for _ in range(ROUNDS)]
    floor, terminal = map(min, zip(*rounds, strict=True))
    metrics = model.run().metrics
    print(f"engine: {'compiled' if drs.COMPILED else 'interpreted'}; best of {ROUNDS}")
    print(f"100,000 timeouts: {floor:.3f} s")
    print(f"iron-ore-terminal, built and run: {terminal:.3f} s")
    print(f"{metrics['plant.solves']:,.0f} solves, {metrics['trains.trips']:,.0f} trains")
    print(f"ratio: {terminal / floor:.1f}")


if __name__ == "__main__":
    main()
