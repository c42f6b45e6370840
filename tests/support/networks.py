"""Seeded random networks, as plain data that both drs and the linear program can read."""

import math
import random

import drs
import units

CLASSES = {
    "source": units.Source,
    "sink": units.Sink,
    "valve": units.Valve,
    "tank": units.Tank,
    "divider": units.Divider,
    "combiner": units.Combiner,
}


def random_network(seed, size=8, loops=0, ratios=0.0, priorities=0.0, stores=0.0, spread=0):
    """`size` hubs, each a combiner, a valve or store, and a divider. Returns units and links.

    Rates are small whole numbers, so that ties abound, or differ by up to 10**spread.
    """
    rng = random.Random(seed)
    specs, links = {}, []

    def rate():
        if spread:
            return 10 ** rng.uniform(0, spread)
        return 0 if rng.random() < 0.04 else 10 * rng.randint(1, 12)

    def add(kind, **keys):
        name = f"{kind[0]}{rng.randrange(10**6):06}_{len(specs)}"
        specs[name] = {"type": kind, **keys}
        return name

    def join(source, target):
        valve = add("valve", rate=rate())
        links.extend([(source, valve), (valve, target)])

    hubs = []
    for _ in range(size):
        if rng.random() < stores:
            capacity, level = rng.choice([(1e6, 0), (1e6, 0), (1e6, 1e6), (1e6, 5e5), (0, 0)])
            middle = add("tank", capacity=capacity, level=level)
        else:
            middle = add("valve", rate=rng.choice([math.inf, rate()]))
        hubs.append((add("combiner"), add("divider", rate=rng.choice([math.inf, 3 * rate()]))))
        links.extend([(hubs[-1][0], middle), (middle, hubs[-1][1])])
    for index, (_, divider) in enumerate(hubs[:-1]):
        for later in {rng.randrange(index + 1, size) for _ in range(rng.randint(0, 2))}:
            join(divider, hubs[later][0])
    for _ in range(loops):
        index = rng.randrange(size)
        join(hubs[index][1], hubs[rng.randint(0, index)][0])
    for combiner, divider in hubs:
        if rng.random() < 0.3 or not any(b == combiner for _, b in links):
            links.append((add("source", rate=rate()), combiner))
        if rng.random() < 0.3 or not any(a == divider for a, _ in links):
            links.append((divider, add("sink", rate=rate())))
        _split(specs[combiner], [a for a, b in links if b == combiner], rng, ratios, priorities)
        _split(specs[divider], [b for a, b in links if a == divider], rng, ratios, priorities)
    return specs, links


def _split(spec, branches, rng, ratios, priorities):
    if len(branches) < 2:
        return
    luck = rng.random()
    weights = {name: rng.randint(1, 4) for name in branches}
    if luck < ratios:
        spec["ratio"] = weights
    elif luck < ratios + priorities:
        spec["priority"] = rng.sample(branches, rng.randint(1, len(branches)))
        spec["rank"] = rng.choice([0, 0, 1])
    elif rng.random() < 0.5:
        spec["share"] = weights


def build(specs, links, shuffle=None, **options):
    specs, links = list(specs.items()), list(links)
    if shuffle is not None:
        random.Random(shuffle).shuffle(specs)
        random.Random(shuffle).shuffle(links)
    plant = drs.Plant(**options)
    for name, spec in specs:
        keys = {key: value for key, value in spec.items() if key != "type"}
        plant.add(CLASSES[spec["type"]](name, **keys))
    for source, target in links:
        plant.connect(source, target)
    return plant


def rates(plant):
    return {
        (link.source.name, link.target.name): link.rate
        for unit in plant.units.values()
        for link in unit.outlets
    }
