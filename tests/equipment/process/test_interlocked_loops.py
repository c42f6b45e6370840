"""Interlocked belts on a recycle loop, which has no far end to start from."""

import random

import pytest
from pytest import approx

import drs
from rigs import outage
from units import Combiner, Divider, Sink, Source
from units.process import InterlockedConveyor

RATIO = {"ratio": {"ship": 1, "back_0": 1}}
OVERFLOW = {"priority": ["ship"]}


def circuit(split, ship, restarts=(0.1,) * 4, transits=(1,) * 4, seed=0):
    """Two belts lead from a hopper up to a screen, and two lead back."""
    plant = drs.Plant(seed=seed)
    names = ("up_0", "up_1", "back_0", "back_1")
    belts = [
        plant.add(InterlockedConveyor(name, restart, 100, transit))
        for name, restart, transit in zip(names, restarts, transits, strict=True)
    ]
    hopper = plant.add(Combiner("hopper", priority=["back_1"]))
    screen = plant.add(Divider("screen", **split))
    plant.connect(plant.add(Source("feed", 40)), hopper, *belts[:2], screen)
    plant.connect(screen, plant.add(Sink("ship", ship)))
    plant.connect(screen, *belts[2:], hopper)
    return plant, belts


@pytest.mark.parametrize(
    ("split", "ship", "restarts", "waits", "counts"),
    [
        # The ship takes ore from up_1 at once, so the others start in turn behind that.
        (OVERFLOW, 25, (0.1, 0.1, 0.1, 0.1), (0.1, 0, 0.3, 0.2), (1, 0, 1, 1)),
        # Three wait for each other, and start together. That stops up_1, which starts after them.
        (RATIO, 100, (0.1, 0.1, 0.1, 0.1), (0.2,) * 4, (1,) * 4),
        (RATIO, 100, (0.1, 0.05, 0.3, 0.2), (0.35,) * 4, (1,) * 4),
    ],
)
def test_after_a_repair_each_belt_waits_for_its_way_to_clear(split, ship, restarts, waits, counts):
    plant, belts = circuit(split, ship, restarts)
    outage(plant, "up_1", 6.5, 7.5)
    before, after = plant.run(7.5).metrics, plant.run(8).metrics
    worked = [after[f"{b.name}.time_working"] - before[f"{b.name}.time_working"] for b in belts]
    assert worked == approx([0.5 - wait for wait in waits])
    assert tuple(after[f"{belt.name}.restarts"] for belt in belts) == counts


@pytest.mark.parametrize("seed", range(30))
def test_once_all_is_repaired_the_loop_comes_back_to_its_steady_state(seed):
    """Half of what reaches the screen goes round again, so the ship gets all the feed."""
    rng = random.Random(seed)
    restarts = [rng.choice([0, 0.1, 0.25, drs.Uniform(0.05, 0.3)]) for _ in range(4)]
    transits = [1, *(rng.choice([0, 0.5, 1]) for _ in range(3))]
    rng.shuffle(transits)
    plant, _ = circuit(RATIO, 100, restarts, transits, seed)
    for _ in range(6):
        begin = rng.uniform(1, 10)
        outage(plant, rng.choice(sorted(plant.units)), begin, begin + rng.uniform(0.05, 1))
    before, after = plant.run(150).metrics, plant.run(160).metrics
    assert after["ship.total_in"] - before["ship.total_in"] == approx(400, rel=1e-6)
    assert all(after[key] == before[key] for key in after if key.endswith(".restarts"))
