"""How often the 95% intervals of replications hold a mean that is known in closed form.

A machine of 10 t/h is up for 9 h and down for 1 h, both exponential, and runs for 100 h.

Run: python benchmarks/intervals.py [STUDIES]
"""

import sys

import drs
from drs.studies.estimate import Estimate
from drs.studies.replications import replicate
from drs.studies.scenarios import compare
from units import Sink, Source, Valve

OUT = "out.total_in"


def build(repair: float = 1.0) -> drs.Plant:
    plant = drs.Plant(until=100)
    plant.connect(plant.add(Source("feed", 10)), plant.add(Valve("m")), plant.add(Sink("out")))
    plant.add(drs.Failure("m", drs.Exponential(9), drs.Exponential(repair)))
    return plant


def output(repair: float) -> float:
    """The integral of the availability, whose transient has died away long before the end."""
    down = repair / (9 + repair)
    return 10 * (100 * (1 - down) + down / (1 / 9 + 1 / repair))


def covers(found: Estimate, known: float) -> bool:
    return abs(found.mean - known) <= (found.half_width or 0)


def main(studies: int = 500) -> None:
    counts = {"10 replications": 0, "paired difference": 0, "until within 2%": 0}
    for seed in range(studies):
        pair = compare(build, {"slow": {"repair": 2}}, seed=seed, jobs=1)
        counts["10 replications"] += covers(pair.estimate("base", OUT), output(1))
        counts["paired difference"] += covers(pair.difference("slow", OUT), output(2) - output(1))
        close = replicate(build, within={OUT: "2%"}, seed=seed, jobs=1)
        counts["until within 2%"] += covers(close[OUT], output(1))
    for name, count in counts.items():
        print(f"{name}: {count} of {studies}, {count / studies:.1%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
