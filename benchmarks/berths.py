"""The wait at berths over the mean stay, against queueing theory.

Run: python benchmarks/berths.py [SHIPS FOR EACH FIGURE]
"""

import statistics
import sys

import drs
from units.port import Arrivals, Berth, Delay, Release, Seize

RUNS = 20
STUDENT = 2.093  # for 95% and 19 degrees of freedom

#: The phases of the gaps and of the stays, the berths, and the figure at each occupancy.
QUEUES = {
    "E2/E2/1": (2, 2, 1, {0.5: 0.3904, 0.7: 1.0391, 0.8: 1.8653}),
    "M/E2/1": (1, 2, 1, {0.5: 0.75, 0.7: 1.75, 0.8: 3.0}),
    "M/M/2": (1, 1, 2, {0.5: 0.3333, 0.7: 0.9608, 0.8: 1.7778}),
}


def wait(queue: str, occupancy: float, ships: int, replication: int) -> float:
    gap_phases, stay_phases, berths, _ = QUEUES[queue]
    gap = drs.Erlang(1 / occupancy / berths, gap_phases)
    plant = drs.Plant(replication=replication)
    plant.add(Berth("quay", berths))
    cycle = [Seize("quay"), Delay(drs.Erlang(1, stay_phases)), Release("quay")]
    plant.add(Arrivals("ships", cycle, every=gap))
    return plant.run(300 + ships * gap.mean, warmup=300).metrics["quay.mean_wait"]


def main() -> None:
    ships = int(sys.argv[1]) if len(sys.argv) > 1 else 200_000
    for queue, (*_, figures) in QUEUES.items():
        for occupancy, figure in figures.items():
            waits = [wait(queue, occupancy, ships // RUNS, run) for run in range(RUNS)]
            half = STUDENT * statistics.stdev(waits) / RUNS**0.5
            found = f"{statistics.mean(waits):.3f} ± {half:.3f}"
            print(f"{queue:8} at {occupancy}: {found}, in theory {figure}", flush=True)


if __name__ == "__main__":
    main()
