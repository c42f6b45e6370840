"""Invented plants as plain data, so that drs and each peer read the same network."""

import math
import random
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import drs
import units

YARD = Path(__file__).parents[2] / "tests" / "models" / "yard_63.toml"


@dataclass
class Network:
    """Units by name, each with the keys of a model file, and their connections."""

    units: dict[str, dict[str, Any]] = field(default_factory=dict)
    links: list[tuple[str, str]] = field(default_factory=list)
    rng: random.Random = field(default_factory=lambda: random.Random(1))

    def add(self, kind: str, *after: str, **keys: Any) -> str:
        name = f"{kind}_{len(self.units)}"
        self.units[name] = {"type": kind, **keys}
        self.links += [(source, name) for source in after]
        return name

    def limit(self, kind: str, *after: str, about: float = 100) -> str:
        """A unit with a random rate."""
        return self.add(kind, *after, rate=about * self.rng.uniform(0.5, 1.5))

    def build(self) -> drs.Plant:
        plant = drs.Plant()
        for name, spec in self.units.items():
            keys = {key: value for key, value in spec.items() if key != "type"}
            plant.add(getattr(units, spec["type"].title())(name, **keys))
        for link in self.links:
            plant.connect(*link)
        return plant


def yard_tables() -> dict[str, Any]:
    return tomllib.loads(YARD.read_text())


def yard() -> Network:
    """The network of yard_63, with sources and sinks in place of its docks.

    Its towers share equally, since with their priorities the answer is not the maximum flow.
    """
    tables, ends = yard_tables(), {"unloader": "source", "loader": "sink"}
    specs = {n: s | {"type": ends.get(s["type"], s["type"])} for n, s in tables["units"].items()}
    for spec in specs.values():
        spec.pop("priority", None)
    return Network(specs, [link for row in tables["connect"] for link in pairwise(row)])


def dense() -> Network:
    """The hard case: 63 units and no store. Each hub feeds every hub of the next layer."""
    net = Network()
    feeds = [net.add("divider", net.limit("source", about=320)) for _ in range(5)]
    middle, last = ([net.add("combiner") for _ in range(4)] for _ in range(2))
    onward = [net.add("divider", hub) for hub in middle]
    for source, target in [*product(feeds, middle), *product(onward, last), (feeds[0], last[0])]:
        net.links.append((net.limit("valve", source), target))
    for hub in last:
        net.limit("sink", hub, about=400)
    return net


# Connected plants of about `size` units. In each, one solve spans the whole plant.


def valves(size: int) -> Network:
    net = Network()
    last = net.limit("source")
    while len(net.units) < size - 1:
        last = net.limit("valve", last)
    net.limit("sink", last)
    return net


def empty_tanks(size: int) -> Network:
    """Each valve is slower than the last, so that every tank keeps a little."""
    net = Network()
    last = net.add("source", rate=2 * size)
    while len(net.units) < size - 1:
        tank = net.add("tank", last, capacity=100)
        last = net.add("valve", tank, rate=2 * size - len(net.units))
    net.add("sink", last)
    return net


def tree(size: int) -> Network:
    net = Network()
    ends = [net.add("source", rate=45 * size)]
    for _ in range(size // 2 - 1):
        ends += [net.add("divider", ends.pop(0))] * 2
    for end in ends:
        net.limit("sink", end)
    return net


def comb(size: int) -> Network:
    """A collecting belt with a feeder at every step."""
    net = Network()
    last = net.limit("source")
    while len(net.units) < size - 1:
        last = net.add("combiner", last, net.limit("source"))
    net.add("sink", last, rate=45 * size)
    return net


def screens(size: int) -> Network:
    """A row of dividers, each with a fixed ratio."""
    net = Network()
    last = net.add("source", rate=45 * size)
    while len(net.units) < size - 1:
        screen = net.add("divider", last)
        sink, last = net.limit("sink", screen), net.add("valve", screen)
        net.units[screen]["ratio"] = {sink: 1, last: size}
    net.add("sink", last)
    return net


def wide(size: int) -> Network:
    """One divider, and one combiner that joins all its branches again."""
    net = Network()
    divider = net.add("divider", net.add("source", rate=90 * size))
    net.add("sink", net.add("combiner", *[net.limit("valve", divider) for _ in range(size - 4)]))
    return net


def bypasses(size: int) -> Network:
    """A row of stages, each of two machines side by side."""
    net = Network()
    last = net.add("source", rate=120)
    while len(net.units) < size - 1:
        divider = net.add("divider", last)
        last = net.add("combiner", net.limit("valve", divider), net.limit("valve", divider))
    net.add("sink", last)
    return net


def mesh(size: int, width: int = 4) -> Network:
    """Lines side by side, with a crossover to the next line at every step."""
    net = Network()
    ends = [net.limit("source") for _ in range(width)]
    while len(net.units) < size - width:
        dividers = [net.add("divider", end) for end in ends]
        pairs = [(dividers[line], dividers[line - 1]) for line in range(width)]
        ends = [net.add("combiner", *[net.limit("valve", d) for d in pair]) for pair in pairs]
    for end in ends:
        net.limit("sink", end)
    return net


def ladder(size: int) -> Network:
    """Two belts side by side. At every step, each can feed the same sink."""
    net = Network()
    ends = [net.add("source", rate=rate * size) for rate in (10, 20)]
    while len(net.units) < size - 1:
        ends = [net.add("divider", end) for end in ends]
        net.limit("sink", *ends)
    net.add("sink", *ends, rate=100)
    return net


def trippers(size: int) -> Network:
    """A row of dividers, each of which serves its own sink first."""
    net = Network()
    last = net.add("source", rate=45 * size)
    while len(net.units) < size - 1:
        last = net.add("divider", last)
        net.units[last]["priority"] = [net.limit("sink", last)]
    net.limit("sink", last)
    return net


def bypassed_tanks(size: int) -> Network:
    net = Network()
    last = net.add("source", rate=120)
    while len(net.units) < size - 1:
        divider = net.add("divider", last)
        ways = (net.add("tank", divider, capacity=10), divider)
        last = net.add("combiner", *[net.limit("valve", way) for way in ways])
    net.add("sink", last)
    return net


def grid(size: int) -> Network:
    """A mesh that is as wide as it is long."""
    return mesh(size, math.isqrt(size // 4))


def feeders(size: int) -> Network:
    """The ladder, mirrored: at every step, one source can feed either belt."""
    net = Network()
    ends = [net.limit("source") for _ in range(2)]
    while len(net.units) < size - 2:
        source = net.limit("source")
        ends = [net.add("combiner", end, source) for end in ends]
    for end, rate in zip(ends, (10, 20), strict=True):
        net.add("sink", end, rate=rate * size)
    return net


def recycles(size: int) -> Network:
    """A row of machines, each of which sends half of its product round again."""
    net = Network()
    last = net.limit("source")
    while len(net.units) < size - 1:
        join = net.add("combiner", last)
        last = net.add("divider", net.limit("valve", join, about=800))
        net.links.append((net.limit("valve", last, about=400), join))
    net.add("sink", last)
    return net


SHAPES: dict[str, Callable[[int], Network]] = {
    "a row of valves": valves,
    "a row of empty tanks": empty_tanks,
    "a tree of dividers": tree,
    "a comb of combiners": comb,
    "a row of fixed ratios": screens,
    "one wide junction": wide,
    "a row of bypasses": bypasses,
    "a mesh of crossovers": mesh,
    "a ladder of shared sinks": ladder,
    "a row of priorities": trippers,
    "a row of empty tanks with bypasses": bypassed_tanks,
    "a square mesh": grid,
    "a ladder of shared sources": feeders,
    "a row of recycle loops": recycles,
}
