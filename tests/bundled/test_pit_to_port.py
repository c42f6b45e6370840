"""The invented chain from the faces to the ships: its balances, and where its limit lies."""

import numpy as np
import pytest
from pytest import approx

import drs

# Tonnes of ore, iron and silica in a tonne, as the model file gives them.
NORTH, SOUTH, LEANER = np.array([[1, 0.64, 0.03], [1, 0.58, 0.07], [1, 0.55, 0.09]])
OPENING = 1000 * np.array([1, 0.60, 0.06]) + 2000 * np.array([1, 0.62, 0.04])
DOCKS = {"hopper": "trucks", "loadout": "trains", "dumper": "trains", "shiploader": "ships"}

TARGET = "shiploader.total_in"
WARMUP, HOURS = 28, 56  # one round of a ship, and two
STEPS = [
    ((3, 3, 4), "trucks.count"),
    ((6, 3, 4), "trains.count"),
    ((6, 5, 4), "ships.count"),
    ((6, 5, 6), "berth.capacity"),
]


def chain(trucks, trains, ships):
    counts = {"trucks.count": trucks, "trains.count": trains, "ships.count": ships}
    return drs.Model("pit-to-port", counts | {"warmup": WARMUP, "until": WARMUP + HOURS})


def by_hand(trucks, trains, ships, berths=1):
    """The least capacity in t/h: each is payloads over the time of a round with no waiting."""
    loading = 6000 / 1200
    return min(
        2 * 240 / (9 / 60),
        trucks * 240 / ((1 + 8 + 35 + 1 + 2 + 25) / 60),
        1600 * 19.5 / 20,
        trains * 1200 / (0.5 + 130 / 60 + 0.5 + 110 / 60),
        ships * 6000 / (1 + loading + 9 + 5 + 8),
        berths * 6000 / (1 + loading),
        6000 / loading,
    )


def masses(plant, holder, tonnes):
    grade = plant["ore"].grade(holder)
    return tonnes * np.array([1, grade["fe"], grade["silica"]])


def watch_ships(plant, landed):
    """Note each cargo as it leaves its ship. A ship is away for 14 h with it, and 8 h without."""
    aboard = {}

    def look():
        for ship in plant["ships"].vehicles:
            if ship.load:
                aboard[ship] = masses(plant, ship, ship.load)
            elif ship in aboard:
                landed.append(aboard.pop(ship))

    def rounds():
        while True:
            yield plant.env.timeout(1)
            look()

    plant.env.process(rounds())
    return look


def stock_take(plant):
    """What is in each store and fleet. Transfers end first, so that each vehicle knows its load."""
    for dock in DOCKS:
        if plant[dock].transfer:
            plant[dock].transfer.cancel()
    held = {n: masses(plant, n, plant[n].level) for n in ("bin", "stockpile", "yard")}
    for fleet in ("trucks", "trains", "ships"):
        held[fleet] = sum(masses(plant, each, each.load) for each in plant[fleet].vehicles)
    return held


@pytest.mark.parametrize("fleets", [(3, 3, 4), (6, 5, 6)])
def test_all_that_was_dug_is_in_a_store_a_vehicle_or_a_landed_cargo(fleets):
    """The plant's own balances end at its docks. This one uses none of their totals."""
    plant, landed = chain(*fleets).varied({"warmup": 0}).build(), []
    look = watch_ships(plant, landed)
    before = plant.run(until=120).metrics["south.tonnes"]
    plant.run(until=150)
    while not (plant["hopper"].outflow and plant["shiploader"].inflow and plant["trains"].on_board):
        plant.run(until=plant.env.now + 0.01)  # to a moment with a truck and a ship part full
    metrics = plant.result().metrics
    look()
    held = stock_take(plant)
    dug = metrics["north.tonnes"] * NORTH + before * SOUTH
    dug += (metrics["south.tonnes"] - before) * LEANER
    assert sum(held.values()) + sum(landed) == approx(OPENING + dug, rel=1e-10)
    assert all(held[fleet][0] > 100 for fleet in ("trucks", "trains", "ships"))
    assert len(landed) > 10
    assert all(cargo[0] == approx(6000) for cargo in landed)
    assert metrics["ore.balance_error"] < 1e-9


def test_the_cargoes_follow_the_faces():
    """The trucks go to the two faces in turn, so a cargo has the mean of their grades."""
    cargoes = drs.Model("pit-to-port").run().logs["shiploader.cargoes"]
    early, late = cargoes[cargoes["time"] < 120], cargoes[cargoes["time"] > 168]
    assert len(early) > 5
    assert len(late) > 15
    assert list(early["grade.fe"]) == approx([(0.64 + 0.58) / 2] * len(early), abs=0.003)
    assert list(late["grade.fe"]) == approx([(0.64 + 0.55) / 2] * len(late), abs=0.003)


@pytest.mark.filterwarnings("ignore:.*still growing")  # the piles behind the limit fill up
@pytest.mark.parametrize(("step", "fleets", "limit"), [(n, *each) for n, each in enumerate(STEPS)])
def test_the_bottleneck_moves_from_the_pit_to_the_berth(step, fleets, limit):
    stages = [name for _, name in STEPS]
    study = drs.bottlenecks(chain(*fleets), TARGET, only=stages, reps=1, runs=15, jobs=1)
    best, *others = study.ranking
    assert best.name == limit
    assert study.base.mean / HOURS == approx(by_hand(*fleets), rel=0.03)
    relaxed = np.add([*fleets, 1], np.eye(4)[step])
    assert (study.base.mean + best.gain) / HOURS == approx(by_hand(*relaxed), rel=0.03)
    assert all(each.gain < best.gain / 5 for each in others)
