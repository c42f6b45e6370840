"""The haul cycle's simulation beside Ciw's, and the formulas beside the simulation.

Run: python benchmarks/haul_cycle.py [DAYS], with Ciw installed. Exits with 1 if the simulation is
not 5 times faster than Ciw, if convolution takes over a hundredth of its time, or if Ciw disagrees.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from functools import partial

import ciw

from cases.haul_cycle.cycles import DAYS, sample_cycle
from drs.queueing import Network, convolution, hybrid, marie, simulate


def ciw_throughput(network: Network, until: float) -> float:
    """The same network in Ciw: a node for each station and slot, and every truck there at 0."""
    nodes = [station for station in network.stations for _ in range(station.slots)]
    size = len(nodes)
    routing = [[0.0] * size for _ in nodes]
    for i, row in enumerate(routing):
        left, j = 1.0, i
        while left:  # past the stops that the truck skips, to the first place that it must visit
            j = (j + 1) % size
            row[j] = min(left * nodes[j].probability, 1 - sum(row))
            left *= 1 - nodes[j].probability
    shapes = [(node.time.mean / node.time.sd) ** 2 / node.slots for node in nodes]
    others = size - 1
    ciw.seed(0)
    run = ciw.Simulation(
        ciw.create_network(
            arrival_distributions=[ciw.dists.Sequential([0, float("inf")])] + [None] * others,
            batching_distributions=[ciw.dists.Deterministic(network.trucks)] * size,
            service_distributions=[
                ciw.dists.Gamma(shape, node.time.mean / node.slots / shape)
                for node, shape in zip(nodes, shapes, strict=True)
            ],
            number_of_servers=[node.servers for node in nodes],
            routing=routing,
        )
    )
    run.simulate_until_max_time(until)
    return sum(record.node == size for record in run.get_all_records()) / until


def timed(work: Callable[[], float], repeats: int) -> tuple[float, float]:
    """The result, and the least processor time of some runs."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, min(seconds)


def throughput(method: Callable[[Network], object], network: Network) -> float:
    return method(network).throughput


def main(days: float) -> int:
    until, passed = days * 1440, True
    networks = {
        "sample 17, 3 road slots": sample_cycle(17),
        "sample 9, 2 road slots": sample_cycle(9),
        "sample 1, 14 road slots": sample_cycle(1),
    }
    print(f"{days:g} days{'':17}simulation  Ciw/sim  first/sim  second/sim  hybrid/sim  Ciw's rate")
    for name, network in networks.items():
        rate, own = timed(partial(throughput, partial(simulate, until=until), network), 3)
        other, theirs = timed(partial(ciw_throughput, network, until), 1)
        first, second, mixed = (
            timed(partial(throughput, method, network), 5)[1] / own
            for method in (convolution, marie, hybrid)
        )
        print(
            f"{name:26}{own:7.3f} s{theirs / own:9.1f}{first:11.4f}{second:12.3f}{mixed:12.2f}"
            f"{other / rate - 1:+12.1%}",
            flush=True,
        )
        passed &= theirs > 5 * own and first < 0.01 and abs(other / rate - 1) < 0.03
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if len(sys.argv) > 1 else DAYS))
