"""Seeded random plants with failures, rules, belts, batches and vehicles, as model files' data."""

import math
import random

import drs
import units
from exact_rates import limited_link
from networks import CLASSES, random_network

KINDS = CLASSES | {
    "conveyor": units.Conveyor,
    "batch": units.Batch,
    "loader": units.Loader,
    "unloader": units.Unloader,
}
STEPS = {kind.__name__.lower(): kind for kind in (units.Load, units.Unload, units.Travel)}
STEPS |= {"fill": units.Fill, "dump": units.Dump}

#: With `ties` every time is a round number, so that many events fall at one instant.
FAMILIES = {
    "plain": {},
    "ties": {"ties": True},
    "ratios": {"ratios": 0.3},
    "loops": {"loops": 3},
    "nine orders": {"spread": 9, "loops": 1},
    "nine orders, ratios": {"spread": 9, "loops": 1, "ratios": 0.3},
    "belts": {"belts": 0.3},
    "belts, ties": {"belts": 0.3, "ties": True},
    "everything": {"belts": 0.2, "loops": 2, "ratios": 0.2},
    "shared limits": {"shared": 2},
    "shared limits, everything": {"shared": 2, "belts": 0.2, "loops": 1, "ratios": 0.2},
}

UNTIL = 20.123


def random_plant(seed, loops=0, ratios=0.0, belts=0.0, spread=0, ties=False, shared=0):
    rng = random.Random(f"plant {seed}")
    specs, links = random_network(seed, rng.randint(2, 5), loops, ratios, 0.3, 0.6, spread)

    def about(mean):
        if ties:
            return mean * rng.choice([0.5, 1, 1, 2])
        return {"dist": "uniform", "low": 0.25 * mean, "high": 1.75 * mean}

    def mass(name):
        """What the unit's nearest limits move in about an hour."""
        near = {end for link in links if name in link for end in link}
        near = {end for link in links if near.intersection(link) for end in link}
        rates = [specs[n].get("rate", 0) for n in sorted(near)]
        return max([rate for rate in rates if rate < math.inf] + [10]) if spread else 40

    for name, spec in specs.items():
        _vary(spec, rng, belts, about, mass(name))
    links = _join_directly(specs, links, rng)
    model = {
        "seed": seed,
        "units": specs,
        "connect": links,
        "fleets": _fleets(specs, rng, about, mass),
        "failures": _failures(specs, rng, about, mass),
        "rules": _rules(specs, links, rng),
    }
    if shared:
        _share_limits(model, rng, rng.randint(1, shared))
    return model


def _vary(spec, rng, belts, about, mass):
    kind, luck = spec["type"], rng.random()
    if kind == "tank" and spec["capacity"]:
        if luck < 0.2:
            spec.clear()
            spec.update(type="batch", size=about(mass), duration=about(1))
            return
        capacity = mass * rng.choice([1, 2, 3])
        spec.update(capacity=capacity, level=capacity * (spec["level"] / spec["capacity"]))
        if luck > 0.85:
            spec["min_level"] = capacity / 8
    elif kind == "valve" and spec["rate"] < math.inf and luck < belts:
        spec.update(type="conveyor", transit=rng.choice([0.25, 0.5, 1]))
    elif kind in ("source", "sink") and luck < 0.3:
        spec["type"] = "unloader" if kind == "source" else "loader"
    elif kind in ("source", "sink") and luck < 0.4:
        spec["total"] = 10 * mass


def _join_directly(specs, links, rng):
    """Take out some junctions beside stores, so that those have several connections."""
    for link in list(links):
        for junction, store in (link, link[::-1]):
            if link not in links or specs[store]["type"] != "tank" or rng.random() < 0.7:
                continue
            if specs[junction]["type"] in ("divider", "combiner"):
                del specs[junction]
                links.remove(link)
                links = [tuple(store if n == junction else n for n in each) for each in links]
    return links


def _named(specs, *kinds):
    return [name for name, spec in specs.items() if spec["type"] in kinds]


def _fleets(specs, rng, about, mass):
    loaders, unloaders, fleets = _named(specs, "loader"), _named(specs, "unloader"), {}
    while loaders or unloaders:
        docks = [side.pop() if side else None for side in (loaders, unloaders)]
        cycle = [{"load": docks[0]} if docks[0] else {"fill": about(1)}, {"travel": about(1)}]
        cycle += [{"unload": docks[1]} if docks[1] else {"dump": about(1)}, {"travel": about(1)}]
        payload = about(min(mass(dock) for dock in docks if dock))
        fleets[f"fleet{len(fleets)}"] = dict(count=rng.randint(1, 3), payload=payload, cycle=cycle)
    return fleets


def _failures(specs, rng, about, mass):
    failures = []
    for clock in ("calendar", "calendar", "running", "mass"):
        names = rng.sample(sorted(specs), 1 if clock == "mass" else 2)
        uptime = about(6 * mass(names[0]) if clock == "mass" else 6)
        failure = dict(name=f"fault{len(failures)}", units=names, clock=clock, uptime=uptime)
        failures.append(failure | dict(repair=about(1), factor=rng.choice([0, 0, 0, 0.5])))
    return failures


def _rules(specs, links, rng):
    """Each unit obeys one pair of rules at most, with a dead band between them."""
    rules, tanks = [], [name for name in _named(specs, "tank") if specs[name]["capacity"]]
    free = [n for n in specs if specs[n].get("rate", math.inf) < math.inf]
    rng.shuffle(free)
    for tank in tanks:
        if free and rng.random() < 0.6:
            target, size = free.pop(), specs[tank]["capacity"]
            high = rng.choice([f"{tank}.full", f"{tank}.level >= {0.75 * size}"])
            low = rng.choice([f"{tank}.empty", f"{tank}.level <= {rng.choice([0.25, 0.5]) * size}"])
            for when, by in zip((high, low), rng.sample([0, 0.5, 1, 2], 2), strict=True):
                rules.append({"when": when, "set": {f"{target}.rate": by * specs[target]["rate"]}})
    changes = [{f"{n}.capacity": specs[n]["capacity"] * rng.choice([0.625, 2])} for n in tanks]
    for name in _named(specs, "divider"):
        branches = [b for a, b in links if a == name]
        if len(branches) > 1:
            changes.append({f"{name}.priority": rng.sample(branches, 1)})
            changes.append({f"{name}.share": {b: i for i, b in enumerate(branches)}})
    for change in rng.sample(changes, min(len(changes), 2)):
        rules.append({"when": f"time >= {rng.randint(1, 15)}", "set": change})
    return rules


def _share_limits(model, rng, count):
    """Each limit has units on two or three rows, and rules that change it during the run."""
    rows = {}
    for name in model["units"]:
        if start := _row_start(limited_link(name, model["connect"]), model):
            rows.setdefault(start, []).append(name)
    model["shared_limits"] = {}
    for name in [f"limit{number}" for number in range(count if rows else 0)]:
        chosen = rng.sample(list(rows.values()), min(len(rows), rng.randint(2, 3)))
        members, rate = [rng.choice(row) for row in chosen], 5 * rng.randint(1, 16)
        ways = [
            {"share": {member: rng.randint(i == 0, 3) for i, member in enumerate(members)}},
            {"priority": rng.sample(members, rng.randint(1, len(members)))},
        ]
        keys = {"units": members, "rate": rate, "rank": rng.choice([0, 0, 1])}
        model["shared_limits"][name] = keys | rng.choice([{}, *ways])
        changes = [{"rate": rate * rng.choice([0, 0.5, 2])}, rng.choice([{"rate": rate}, *ways])]
        for time, change in zip(sorted(rng.sample(range(1, 19), 2)), changes, strict=True):
            change = {f"{name}.{key}": value for key, value in change.items()}
            model["rules"].append({"when": f"time >= {time}", "set": change})


def _row_start(link, model):
    """The first connection of the row of plain limits that this one is in. A ring has none."""
    links = model["connect"]
    plain = _named(model["units"], "valve", "divider", "combiner")
    for _ in links if link else ():
        if link[0] not in plain or sum(link[0] in each for each in links) != 2:
            return link
        link = limited_link(link[0], links)
    return None


def build(model, shuffle=None):
    specs, links = list(model["units"].items()), list(model["connect"])
    if shuffle is not None:
        random.Random(shuffle).shuffle(specs)
        random.Random(shuffle).shuffle(links)
    plant = drs.Plant(seed=model.get("seed", 0))
    for name, spec in specs:
        plant.add(KINDS[spec["type"]](name, **{k: v for k, v in spec.items() if k != "type"}))
    for link in links:
        plant.connect(*link)
    for name, fleet in model.get("fleets", {}).items():
        cycle = [STEPS[kind](value) for step in fleet["cycle"] for kind, value in step.items()]
        plant.add(units.Fleet(name, fleet["count"], fleet["payload"], cycle))
    shared = list(model.get("shared_limits", {}).items())
    for name, keys in shared if shuffle is None else reversed(shared):
        plant.add(drs.SharedLimit(name, **keys))
    for failure in model.get("failures", []):
        plant.add(drs.Failure(**failure))
    for rule in model.get("rules", []):
        plant.add(drs.Rule(**rule))
    return plant
