"""The sublevel caving mine, held to closed forms and to the generators of its training data."""

import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import drs
from cases.sublevel_caving import generators, table, train
from cases.sublevel_caving.lhd import ACTIVITIES
from cases.sublevel_caving.networks import DESIGNS, network
from cases.sublevel_caving.ore_passes import OrePasses
from cases.sublevel_caving.rock import BUCKET, RING, mass_of
from drs.learning import load

pytestmark = pytest.mark.filterwarnings("error")

SMALL = {"mine.rings": 2, "mine.ring_mass": 1000}
TINY = {"mine.drifts": 2, "mine.rings": 3, "mine.ring_mass": 300}


def mine(settings):
    return drs.load("sublevel-caving", settings)


@pytest.fixture(scope="module")
def runs():
    return {name: mine(SMALL | {"scenario": name}).run() for name in "ABC"}


def test_the_order_is_the_papers(runs):
    for metric in ("days", "lhd.time_wait_for_pass"):
        a, b, c = (runs[name].metrics[metric] for name in "ABC")
        assert a > b > c


def test_every_scenario_draws_the_same_rock(runs):
    a, b, c = (runs[name].metrics["mine.waste"] for name in "ABC")
    assert a == pytest.approx(b) == pytest.approx(c)


def test_mass_and_time_balance(runs):
    for run in runs.values():
        metrics = run.metrics
        rings = run.logs["mine.rings"]["extraction"].sum() * 1000
        assert metrics["passes.total_in"] == pytest.approx(rings, rel=1e-12)
        assert metrics["mine.ore"] + metrics["mine.waste"] == pytest.approx(rings, rel=1e-12)
        hours = sum(metrics[f"lhd.time_{activity}"] for activity in ACTIVITIES)
        assert hours == pytest.approx(24 * metrics["days"], rel=1e-12)


def test_the_operators_work_as_long_as_the_boulders_take(runs):
    metrics = runs["A"].metrics
    waste = 0.115 * (0.525 * 220 + 0.1875 * 348 + 0.0625 * 750) * metrics["mine.waste"]
    ore = 0.063 * (0.525 * 142 + 0.1875 * 276 + 0.0625 * 408) * metrics["mine.ore"]
    assert metrics["operators.time_working"] == pytest.approx((waste + ore) / 3600, rel=0.08)


def test_the_vehicle_keeps_its_hours(runs):
    metrics = runs["C"].metrics  # it overruns each of four stops a day by part of a round
    assert 9 < metrics["lhd.time_off_shift"] / metrics["days"] < 10.3


def test_a_ring_waits_for_the_night_after_its_catch_wall():
    result = mine(TINY).run()
    rings = result.logs["mine.rings"]
    assert len(rings) == 6
    for _, drift in rings.groupby("drift"):
        assert list(drift["ring"]) == [1, 2, 3]
        assert list(drift["blasted"]) == [1, 25, 49]
        assert (drift["closed"] > drift["blasted"] + 5.5).all()
    assert result.metrics["lhd.time_wait_for_blast"] > 14


def test_shut_off():
    by_mass = mine(TINY | {"mine.most_extraction": 0.5}).run().logs["mine.rings"]["extraction"]
    assert by_mass.between(0.5, 0.5 + 25 / 300).all()
    early, late = (mine(TINY | {"mine.shut_off": share}).run().metrics for share in (0.1, 0.75))
    assert early["mine.mean_extraction"] < late["mine.mean_extraction"]


def test_a_clear_pass_comes_before_a_near_one():
    plant = mine({"scenario": "B"})
    plant.run(until=1)
    passes: OrePasses = plant["passes"]
    chosen = []
    for _ in range(4):
        chosen.append(passes.choose(150))
        while chosen[-1].cleared is None:
            passes.dump(chosen[-1], 17, 0.9)
    assert [each.along for each in chosen] == [200, 0, 400, 200]


def test_a_run_can_stop_warm_up_and_go_on():
    plant = mine(TINY)
    for until in (7.01, 7.03, 7.05):
        metrics = plant.run(until=until, warmup=6.7 if until == 7.01 else None).metrics
        assert math.isnan(metrics["days"])
        assert abs(metrics["balance_error"]) < 1e-9 < metrics["mine.ore"]
        assert sum(metrics[f"lhd.time_{a}"] for a in ACTIVITIES) == pytest.approx(until - 6.7)
    assert plant.run().metrics["days"] == mine(TINY).run().metrics["days"]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("scenario=D", "unknown scenario 'D'"),
        ("operators.count=0", "no pass is ever cleared"),
        ("passes.count=0", "passes.count is 0"),
        ("mine.rings=28", "a drift has 27"),
        ("mine.shut_off=75", "give a share"),
        ("blasting.hours=00:00-24:00", "never be finished"),
    ],
)
def test_bad_settings(command, setting, message):
    ran = command(f"run sublevel-caving --set {setting}")
    assert ran.code == 2
    assert message in ran.err


def test_the_shipped_rock_breaker():
    breaking, bucket = network("breaking"), {"mass": 17.3, "waste": 0.58}
    assert breaking.mean(bucket) == pytest.approx(332.1, rel=0.05)
    assert breaking.cdf(0, bucket) == pytest.approx(0.287, abs=0.04)


def test_a_journey_has_its_closed_form_time():
    """Each change of speed loses (change)² / (2 × rate × cruising speed) seconds."""
    slow, fast, corner, push, brake = 12 / 3.6, 20 / 3.6, 1.5, 0.8, 1.2
    changes = [(slow, push, slow), (slow - corner, brake, slow), (fast - corner, push, fast)]
    changes += [(fast - corner, brake, fast), (slow - corner, push, slow), (slow, brake, slow)]
    exact = 105 / slow + 400 / fast + sum(dv**2 / (2 * a * v) for dv, a, v in changes)
    given = map(np.array, ([[25, 400, 80]], [1], [push], [brake]))
    assert generators.drive(*given) == pytest.approx([exact], abs=0.5)


@pytest.mark.parametrize(("share", "legs"), [(0, (25, 400, 80)), (0.8, (101, 0, 25))])
def test_the_shipped_travel_times_follow_their_generator(share, legs):
    rng = np.random.default_rng(1)
    seconds = generators.journeys(np.full(2000, share), np.tile(legs, (2000, 1)), rng)
    inputs = dict(zip(DESIGNS["travel"].inputs, (share, *legs), strict=True))
    assert network("travel").mean(inputs) == pytest.approx(seconds.mean(), rel=0.02)


def test_the_shipped_dilution_follows_its_generator_when_fed_its_own_draws():
    rng, waste, count = np.random.default_rng(1), network("waste"), 60
    ratios, wastes = generators.drawpoints(1000, rng)
    ratio, recent, drawn = np.zeros(count), np.zeros((5, count)), []
    while ratio.min() < 1.3:
        inputs = dict(zip(waste.inputs, [ratio.clip(0, 1.3), *recent], strict=True))
        recent = np.vstack([waste.sample(rng, inputs, count), recent[:4]])
        drawn += list(recent[0, ratio < 1.3])
        ratio = ratio + mass_of(rng.uniform(*BUCKET, count), recent[0]) / RING
    assert np.mean(drawn) == pytest.approx(wastes[ratios < 1.3].mean(), abs=0.03)


def test_training_gives_networks_of_the_shipped_design(tmp_path):
    def design(file):
        data = json.loads(file.read_text())
        sizes = [len(layer["biases"]) for layer in data["layers"][:-1]]
        mixture = data["mixture"]
        return len(data["inputs"]), sizes, mixture["family"], len(mixture["scales"])

    assert train.main(["--out", str(tmp_path), "--rows", "300"]) == 0
    for name, published in {
        "waste": (6, [15, 15], "beta", 2),
        "travel": (4, [25, 25], "lognormal", 3),
        "breaking": (2, [15, 15], "lognormal", 2),
    }.items():
        new, shipped = tmp_path / f"{name}.json", Path(train.__file__).with_name(f"{name}.json")
        assert design(new) == design(shipped) == published
        assert load(new).inputs == network(name).inputs


def test_a_copy_runs_on_its_own_networks(command):
    assert command("new sublevel-caving").code == 0
    sets = " --json" + "".join(f" --set {key}={value}" for key, value in TINY.items())
    copy, case = (command(f"run {name}{sets}") for name in ("sublevel_caving", "sublevel-caving"))
    assert json.loads(copy.out)["metrics"] == json.loads(case.out)["metrics"]
    network("breaking").save("sublevel_caving/travel.json")
    assert "--inputs load,first,footwall,last" in command(f"run sublevel_caving{sets}").err


def test_running_needs_no_training_library():
    code = f"import drs, sys; drs.load('sublevel-caving', {TINY}).run(); print(*sys.modules)"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert {"numpy", "autograd", "scipy"} & set(ran.stdout.split()) == {"numpy"}


def test_the_comparison(tmp_path):
    comparison = table.compare(drs.Model("sublevel-caving", TINY), tmp_path, jobs=1)
    rows = comparison.as_dict()["rows"]
    assert [row["paper"] for row in rows] == [1529, 1427, 1266]
    assert all(2 < row["days"] < 3 for row in rows)  # three nights of blasting
    assert all(file.stat().st_size > 5000 for file in comparison.files)
