"""What the solver keeps from one solve to the next changes no rate, not even by rounding."""

import os
import random

import pytest

from networks import build, random_network, rates

SEEDS = range(int(os.environ.get("DRS_SEEDS", 12)))

KINDS = {
    "plain": {},
    "priorities and stores": {"priorities": 0.5, "stores": 0.5},
    "loops": {"loops": 2, "priorities": 0.3, "stores": 0.3},
}


def change(rng, specs, links):
    """Mostly a new rate, which keeps the shape; else something that does not."""
    name = rng.choice([name for name, spec in specs.items() if spec["type"] != "tank"])
    luck = rng.random()
    tanks = [name for name, spec in specs.items() if spec.get("capacity")]
    junctions = [name for name, spec in specs.items() if spec["type"] in ("divider", "combiner")]
    if luck < 0.7:
        return name, "rate", 0 if luck < 0.05 else rng.uniform(5, 150)
    if luck < 0.8 and tanks:
        return rng.choice(tanks), "level", rng.choice([0, 5e5, 1e6])
    name = rng.choice(junctions)
    spec = specs[name]
    ends = links if spec["type"] == "divider" else [(b, a) for a, b in links]
    branches = [far for near, far in ends if near == name]
    if luck < 0.87:
        return name, "rank", rng.choice([-1, 0, 1])
    for way in ("share", "priority"):
        spec.pop(way, None)
    if luck < 0.94:
        return name, "share", {branch: rng.randint(1, 4) for branch in branches}
    return name, "priority", [rng.choice(branches)]


@pytest.mark.parametrize("kind", KINDS)
def test_a_changed_plant_has_the_rates_of_a_new_one(kind):
    for seed in SEEDS:
        rng, (specs, links) = random.Random(seed), random_network(seed, size=6, **KINDS[kind])
        plant = build(specs, links)
        for step in range(25):
            rates(plant)
            name, key, value = change(rng, specs, links)
            specs[name][key] = value
            setattr(plant[name], key, value)
            assert rates(plant) == rates(build(specs, links)), (seed, step)
