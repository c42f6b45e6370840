"""Signed changes, and reading the value at a path, in model files and Python models."""

import pytest

import drs
import units
from drs.dimensions import Duration, Rate

FILE = """
format = 1
time_unit = "min"
until = "2 h"
connect = [["dumper", "belt", "out"]]
[units]
dumper = { type = "unloader", rate = "600 t/h" }
belt = { type = "conveyor", rate = 20 }
out = { type = "sink" }
[[failures]]
units = ["belt"]
uptime = 100
repair = { dist = "triangular", low = "1 h", mode = "2 h", high = "3 h" }
[fleets.trains]
count = 2
payload = 100
cycle = [{ travel = "1 h" }, { unload = "dumper" }]
"""


def build(rate: Rate = 10, wait: Duration = drs.Exponential(4), trains=2):  # noqa: B008
    plant = drs.Plant("min", until=120)
    dumper, belt = plant.add(units.Unloader("dumper", rate)), plant.add(units.Conveyor("belt", 20))
    plant.connect(dumper, belt, plant.add(units.Sink("out")))
    plant.add(drs.Failure("belt", 100, drs.Triangular(60, 120, 180)))
    plant.add(units.Fleet("trains", trains, 100, [units.Travel(60), units.Unload("dumper")]))
    plant.measure("wait", lambda: wait.mean)
    return plant


@pytest.fixture(params=["file", "function"])
def model(request, tmp_path):
    (tmp_path / "m.toml").write_text(FILE)
    return drs.Model(tmp_path / "m.toml" if request.param == "file" else build)


@pytest.mark.parametrize(
    ("path", "changes", "expected"),
    [
        ("dumper.rate", [], 10),
        ("dumper.rate", ["-15%"], 8.5),
        ("dumper.rate", ["+10%", "+10%"], 12.1),
        ("dumper.rate", ["+60 t/h", "-3"], 8),
        ("dumper.rate", ["1200 t/h", "+50%"], 30),
        ("trains.count", ["+1", "+2"], 5),
        ("trains.cycle.1.travel", ["+0.5 h"], 90),
        ("failure_1.repair.high", ["+1 h"], 240),
        ("failure_1.uptime", ["+5%"], 105),
        ("until", ["+1 h"], 180),
    ],
)
def test_changes_start_from_the_present_value(model, path, changes, expected):
    assert model.varied([(path, each) for each in changes]).value(path) == pytest.approx(expected)


def test_changes_reach_the_plant_and_leave_the_model_alone(model):
    changes = {"failure_1.repair": "-50%", "trains.cycle.1.travel": "-25%", "trains.count": "+1"}
    plant = model.varied(changes).build()
    assert plant["failure_1"].repair == drs.Triangular(30, 60, 90)
    assert (plant["trains"].cycle[0].time.mean, plant["trains"].count) == (45, 3)
    assert model.value("failure_1.repair") == drs.Triangular(60, 120, 180)


def test_an_addition_moves_the_mean_of_a_distribution(model):
    longer = model.varied({"failure_1.repair": "+1 h"})
    assert longer.value("failure_1.repair") == drs.Triangular(90, 180, 270)


def test_arguments_of_build_start_from_their_defaults_or_their_settings():
    assert drs.load(build, {"rate": "+60 t/h"})["dumper"].rate == 11
    assert drs.Model(build, {"trains": 5}).varied({"trains": "-1"}).build()["trains"].count == 4
    assert drs.Model(build, {"wait": "+50%"}).run().metrics["wait"] == 6
    assert drs.Model(build, {"wait.mean": 7}).run().metrics["wait"] == 7


@pytest.mark.parametrize(
    ("path", "change", "message"),
    [
        ("out.rate", "+10%", "unlimited"),
        ("belt.rate", "+5 min", "rate"),
        ("belt.rate", "-200%", "negative"),
        ("belt.rate", "+fast", "cannot read the change"),
        ("belt.rate", "+1,5", "cannot read the change"),
        ("belt.rat", "+1", "did you mean 'rate'"),
        ("trains.count", "+10%", "whole number"),
        ("failure_1.clock", "+1", "no number"),
        ("trains.cycle.3.travel", "+1", "count from 1"),
        ("failure_1.repair", "-3 h", "its mean is 120"),
    ],
)
def test_a_change_that_makes_no_sense_is_refused(model, path, change, message):
    with pytest.raises(drs.ModelError, match=message):
        model.varied({path: change}).build()
