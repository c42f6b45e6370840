"""The invented yard of 63 units, fitted with what real terminals have, as model files' tables."""

import json
import tempfile
from collections.abc import Callable
from itertools import cycle, pairwise
from pathlib import Path
from typing import Any

from race.shapes import yard_tables

import drs

Tables = dict[str, Any]
Fitting = Callable[[Tables], None]

COMPONENTS = ("fe", "sio2", "al2o3", "p", "h2o")
STOCK = (0.61, 0.04, 0.02, 0.0008, 0.08)
ORES = {
    "trains_a": (0.63, 0.03, 0.018, 0.0007, 0.07),
    "trains_b": (0.58, 0.06, 0.027, 0.001, 0.09),
}


def _all(tables: Tables, kind: str) -> dict[str, Tables]:
    return {name: unit for name, unit in tables["units"].items() if unit["type"] == kind}


def belt_lengths(tables: Tables) -> None:
    """Each of the 36 belts takes from 1.2 to 3.6 minutes."""
    times = cycle((0.02, 0.03, 0.04, 0.05, 0.06))
    for belt in _all(tables, "conveyor").values():
        belt["transit"] = next(times)


def restart_delays(tables: Tables) -> None:
    for belt in _all(tables, "conveyor").values():
        belt |= {"type": "interlocked_conveyor", "restart": 0.03}


def accumulation(tables: Tables) -> None:
    """Each belt can close up to twice its running load."""
    for belt in _all(tables, "conveyor").values():
        belt |= {"type": "accumulating_conveyor", "capacity": 2 * belt["rate"] * belt["transit"]}


def pipes(tables: Tables) -> None:
    """Each belt gives way to a pipe that holds as much."""
    for belt in _all(tables, "conveyor").values():
        belt |= {"type": "pipe", "holdup": belt["rate"] * belt.pop("transit")}


def blended_reclaim(tables: Tables) -> None:
    """One reclaimer draws from four piles in a fixed ratio."""
    tables["units"]["reclaimer_b"]["ratio"] = {"gate_2": 3, "gate_3": 2, "gate_4": 1, "gate_5": 1}


def shared_trunk(tables: Tables) -> None:
    """The two jetties can carry 6,000 t/h between them."""
    tables["shared_limits"] = {"trunk": {"units": ["jetty_a_1", "jetty_b_1"], "rate": 6000}}


def two_ores(tables: Tables) -> None:
    """Each fleet of trains brings an ore of its own, and the piles start with a third."""
    tables["materials"] = {"ore": {"components": list(COMPONENTS)}}
    for pile in _all(tables, "stockpile").values():
        pile["material"] = dict(zip(COMPONENTS, STOCK, strict=True))
    for fleet, ore in ORES.items():
        tables["fleets"][fleet]["material"] = dict(zip(COMPONENTS, ore, strict=True))


def layered_piles(tables: Tables) -> None:
    for pile in _all(tables, "stockpile").values():
        pile["reclaim"] = "fifo"


def recycle_loop(tables: Tables) -> None:
    """A screen before one tower sends a tenth of its feed back over the four inbound belts."""
    line = tables["connect"][0]
    tables["connect"][0] = [line[0], "hopper", *line[1:-1], "screen", line[-1]]
    tables["connect"].append(["screen", "oversize", "hopper"])
    tables["units"] |= {
        "hopper": {"type": "combiner", "priority": ["oversize"]},
        "screen": {"type": "divider", "ratio": {line[-1]: 9, "oversize": 1}},
        "oversize": {"type": "conveyor", "rate": 500, "transit": 0.1},
    }


def drawn_rates(tables: Tables) -> None:
    """Every hour, each dumper and each reclaimer gets a new rate, from 70% to all of its own."""
    rates = {}
    for name in ("dumper_a", "dumper_b", "reclaimer_a", "reclaimer_b"):
        most = tables["units"][name]["rate"]
        rates[f"{name}.rate"] = {"dist": "uniform", "low": 0.7 * most, "high": most}
    tables["processes"] = {"digging": {"cycle": [{"set": rates}, {"wait": 1}]}}


def cut_belts(tables: Tables) -> None:
    """Each belt becomes ten in a row, as long in all, and as often down in all."""
    belts = _all(tables, "conveyor")
    pieces = {name: [name, *(f"{name}_{n}" for n in range(1, 10))] for name in belts}
    for name, belt in belts.items():
        tables["units"] |= {each: belt | {"transit": belt["transit"] / 10} for each in pieces[name]}
    ends = [(a, b) for line in tables["connect"] for a, b in pairwise(line)]
    tables["connect"] = [[pieces.get(a, [a])[-1], b] for a, b in ends] + list(pieces.values())
    for failure in tables["failures"]:
        failure["units"] = [piece for name in failure["units"] for piece in pieces[name]]
        failure["uptime"]["mean"] *= 10


def fitted(*fittings: Fitting) -> Tables:
    tables = yard_tables()
    for fit in fittings:
        fit(tables)
    return tables


def copies(one: Tables, count: int) -> Tables:
    """Copies of a yard in one plant, each with its own fleets and random numbers."""
    names = {*one["units"], *one["fleets"]}

    def renamed(value: Any, copy: int) -> Any:
        if isinstance(value, dict):
            return {renamed(key, copy): renamed(each, copy) for key, each in value.items()}
        if isinstance(value, list):
            return [renamed(each, copy) for each in value]
        return f"y{copy}_{value}" if value in names else value

    each = [renamed(one, copy) for copy in range(count)]
    tables = one | {k: [row for c in each for row in c[k]] for k in ("connect", "failures")}
    return tables | {k: {n: t for c in each for n, t in c[k].items()} for k in ("units", "fleets")}


def row(count: int, all_fail: bool) -> Tables:
    """Belts in a row, for a year. They fail as the yard's do, or else only the two ends fail."""
    belts = {f"belt_{n}": {"type": "conveyor", "rate": 3500} for n in range(count)}
    tables = {
        "format": 1,
        "until": 8760,
        "connect": [["feed", *belts, "out"]],
        "units": belts | {"feed": {"type": "source", "rate": 3000}, "out": {"type": "sink"}},
        "failures": yard_tables()["failures"],
    }
    tables["failures"][0]["units"] = list(belts) if all_fail else ["feed", "out"]
    belt_lengths(tables)
    return tables


def write(tables: Tables, folder: str) -> Path:
    path = Path(folder) / "yard.json"
    path.write_text(json.dumps(tables))
    return path


def model_of(tables: Tables) -> drs.Model:
    with tempfile.TemporaryDirectory() as folder:
        return drs.Model(write(tables, folder))
