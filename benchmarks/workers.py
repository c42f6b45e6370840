"""Replications of the 63-unit yard on two workers and on one. The target is 1.7 times the speed.

The time of two workers includes starting them. Beside it stands what this machine gives two
processes of plain arithmetic at that moment, which is the most that anything could reach.

Run: python benchmarks/workers.py [REPLICATIONS] [ROUNDS]
"""

import subprocess
import sys
import time
import warnings
from pathlib import Path

import drs
from drs.studies.replications import Replications, replicate

YARD = Path(__file__).parents[1] / "tests" / "models" / "yard_63.toml"
ARITHMETIC = [sys.executable, "-c", "sum(i * i for i in range(20_000_000))"]


def study(reps: int, jobs: int) -> tuple[float, Replications]:
    began = time.perf_counter()
    result = replicate(YARD, reps, jobs=jobs)
    return time.perf_counter() - began, result


def arithmetic(processes: int) -> float:
    began = time.perf_counter()
    for process in [subprocess.Popen(ARITHMETIC) for _ in range(processes)]:
        process.wait()
    return (time.perf_counter() - began) / processes


def main(reps: int = 20, rounds: int = 3) -> None:
    warnings.simplefilter("ignore", drs.ModelWarning)
    times = []
    for _ in range(rounds):
        (one, alone), (two, shared) = study(reps, 1), study(reps, 2)
        if alone.sample.runs != shared.sample.runs:
            sys.exit("two workers gave other results than one")
        times.append((one, two, arithmetic(1), arithmetic(2)))
    one, two, single, double = map(min, zip(*times, strict=True))
    print(f"engine: {'compiled' if drs.COMPILED else 'interpreted'}; best of {rounds}")
    print(f"{reps} replications: {one:.1f} s on one worker, {two:.1f} s on two, the same results")
    print(f"ratio: {one / two:.2f} (plain arithmetic: {single / double:.2f})")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
