"""The cost of 50 components over that of 5. The target is 10 at most: no worse than linear.

Run: python benchmarks/components.py
"""

import time

import drs
from units import Conveyor, Sink, Source, Stockpile, Tank, Valve
from units.materials import Converter, Materials, Separator

COUNTS = (5, 10, 20, 50)
ROUNDS = 3
HOURS = 100


def circuit(count: int, loop: bool) -> drs.Plant:
    """Two feeds that fail at random, a pile, a belt, a mixed bin, and perhaps a closed circuit."""
    sizes = [f"size_{n}" for n in range(count)]
    coarse, fine = sizes[: 2 * count // 5], sizes[2 * count // 5 :]
    plant = drs.Plant(until=HOURS)
    # Each fraction shrinks with the count, so the tolerance does too: the steps stay the same.
    plant.add(Materials("ore", sizes, rest=sizes[-1], tolerance=0.1 / count))
    for name, part in (("blast", coarse), ("dig", fine)):
        plant.add(Source(name, 60, material=dict.fromkeys(part, 1 / len(part))))
        plant.add(drs.Failure([name], drs.Exponential(10), drs.Exponential(2)))
    line = [Stockpile("pile", 500, reclaim="fifo"), Conveyor("belt", 90, 0.2), Tank("bin", 200)]
    plant.connect("blast", *map(plant.add, [*line, Valve("feeder", 80)]))
    plant.connect("dig", "pile")
    if not loop:
        plant.connect("feeder", plant.add(Sink("out")))
        return plant
    turns = {
        size: dict.fromkeys(sizes[n + 1 :], 0.8 / len(sizes[n + 1 :]))
        for n, size in enumerate(coarse)
    }
    plant.add(Separator("screen", {"out": dict.fromkeys(fine, 0.95)}))
    plant.connect("feeder", "screen", plant.add(Sink("out")))
    plant.connect("screen", plant.add(Converter("crusher", turns)), "screen")
    return plant


def seconds(count: int, loop: bool) -> float:
    began = time.process_time()
    metrics = circuit(count, loop).run().metrics
    assert metrics["ore.balance_error"] < 1e-9
    return time.process_time() - began


def main() -> None:
    for loop in (False, True):
        rounds = [[seconds(count, loop) for count in COUNTS] for _ in range(ROUNDS)]
        best = dict(zip(COUNTS, map(min, zip(*rounds, strict=True)), strict=True))
        costs = ", ".join(f"{count}: {best[count] / best[COUNTS[0]]:.2f}" for count in COUNTS)
        print(
            f"{'closed circuit' if loop else 'open line'}: {costs} ({best[COUNTS[0]]:.2f} s for 5)"
        )


if __name__ == "__main__":
    main()
