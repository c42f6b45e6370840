"""The haul cycles of Ribeiro (2018), and their production by each method. Times are in minutes.

samples.csv joins the thesis's Table A.1 (the inputs) to its Tables 5.2 and 6.1 (production in
100,000 t). projects.csv is its Table 7.2, and MINE its Table 7.1.
"""

from __future__ import annotations

import csv
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from statistics import fmean

from drs import Erlang, Exponential, ModelError, checks
from drs.errors import unknown
from drs.queueing import Delay, Network, Road, Station, convolution, hybrid, marie, simulate

METHODS = ("first", "second", "hybrid", "simulation")
PAYLOAD = 226.8
DAYS = 360  # The text says 365, but the tables are for 360.
DAY = 24 * 60
RUNS = 6

#: The thesis's ten processes, in its order, with their mean times at the mine of chapter 7.
MINE = {
    "load_spotting": 2.266,
    "loading": 3.227,
    "loaded_road": 8.333,
    "dump_spotting": 1.1,
    "dumping": 2.133,
    "empty_road": 6.944,
    "preventive": 150,
    "corrective": 1120,
    "supply": 150,
    "shift_change": 16,
}
MINE_STOPS = {"preventive": 0.0015, "corrective": 0.0127, "supply": 0.0255, "shift_change": 0.1232}
ROADS = ("loaded_road", "empty_road")
ROUTE = [*list(MINE)[:5], *MINE_STOPS, "empty_road"]


@cache
def table(name: str) -> list[dict[str, str]]:
    """The rows of one of the case's tables."""
    return list(csv.DictReader(Path(__file__).with_name(name).read_text("utf-8").splitlines()))


def sample_row(sample: int) -> dict[str, str]:
    rows = table("samples.csv")
    if not 1 <= checks.count(sample, "sample") <= len(rows):
        raise ModelError(f"there is no sample {sample}; give 1 to {len(rows)}")
    return rows[int(sample) - 1]


def sample_cycle(
    sample: int, trucks: int | None = None, factors: Mapping[str, float] | None = None
) -> Network:
    """One of the 30 samples, with some mean times multiplied by `factors`."""
    row = sample_row(sample)
    stops = {name: float(row[f"p_{i}"]) for i, name in enumerate(MINE_STOPS, 1)}
    stations: dict[str, Station] = {}
    for i, name in enumerate(MINE, 1):
        mean = float(row[f"mean_{i}"]) * (factors or {}).get(name, 1)
        phases = round(1 / float(row[f"cv_{i}"]) ** 2)
        if name in ROADS:
            stations[name] = Road(name, mean, slots=phases)
        else:
            stations[name] = Station(name, Erlang(mean, phases), probability=stops.get(name, 1))
    fleet = int(row["trucks"]) if trucks is None else trucks
    return Network([stations[name] for name in ROUTE], fleet)


def mine_cycle(trucks: int, factors: Mapping[str, float] | None = None) -> Network:
    """The mine of chapter 7. Only its mean times are published, so all are exponential here."""
    stations = []
    for name in ROUTE:
        time = Exponential(MINE[name] * (factors or {}).get(name, 1))
        kind = Delay if name in ROADS else Station
        stations.append(kind(name, time, probability=MINE_STOPS.get(name, 1)))
    return Network(stations, trucks)


def production(
    network: Network,
    method: str,
    *,
    payload: float = PAYLOAD,
    days: float = DAYS,
    runs: int = RUNS,
    seed: int = 0,
    replication: int = 0,
) -> float:
    """Tonnes hauled. The methods that draw random numbers give the mean of `runs` runs."""
    minutes = days * DAY
    own = range(replication * runs, (replication + 1) * runs)
    if method == "first":
        rate = convolution(network).throughput
    elif method == "second":
        rate = marie(network).throughput
    elif method == "hybrid":
        rate = fmean(hybrid(network, seed=seed, replication=i).throughput for i in own)
    elif method == "simulation":
        rate = fmean(simulate(network, minutes, seed=seed, replication=i).throughput for i in own)
    else:
        raise unknown("method", method, METHODS)
    return rate * minutes * payload
