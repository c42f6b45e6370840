"""Models of each kind, `--set`, and the small subcommands."""

import json
import tomllib
from pathlib import Path

import pytest
from pytest import approx

import drs

SCRIPT = """\
import drs
from drs.dimensions import Rate
from units import Sink, Source

def build(rate: Rate = 2.0):
    plant = drs.Plant(time_unit="min", until=10)
    plant.connect(plant.add(Source("feed", rate)), plant.add(Sink("out")))
    plant.measure("twice", lambda: 2 * plant["out"].total_in)
    return plant
"""


def mean(ran, metric):
    assert ran.code == 0, ran.err
    return json.loads(ran.out)["metrics"][metric]["mean"]


@pytest.mark.parametrize(
    ("options", "total"),
    [
        ("", 20),
        ("--set rate=3", 30),
        ("--set 'rate=60 t/h'", 10),
        ("--set 'out.rate=30 t/h' --until '1 h'", 30),
    ],
)
def test_a_python_model_takes_parameters(command, options, total):
    Path("model.py").write_text(SCRIPT)
    assert mean(command(f"run model.py --json {options}"), "twice") == approx(2 * total)


def test_a_python_file_may_simply_make_a_plant(command):
    Path("model.py").write_text(SCRIPT.replace("def build", "def make") + "plant = make()\n")
    assert mean(command("run model.py --json --reps 2"), "out.total_in") == 20


def test_an_exception_in_a_python_model_is_one_line(command):
    Path("model.py").write_text(SCRIPT.replace("return plant", "return 1 / 0"))
    ran = command("run model.py")
    assert ran.code == 2
    assert ran.err == "drs: model.py: ZeroDivisionError: division by zero (model.py, line 9)\n"


def test_set_reaches_into_lists_and_tables(command, models):
    path = models / "train_and_ship.toml"
    changes = "--set trains.count=1 --set trains.cycle.1.fill=9 --set failure_1.uptime=inf"
    assert mean(command(f"run '{path}' --json {changes}"), "dumper.total_out") == 2000


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_a_model_loads_however_it_was_saved(tmp_path, models, encoding, suffix):
    text = (models / "tank_level.toml").read_text()
    text = json.dumps(tomllib.loads(text), indent=1) if suffix == "json" else text
    path = tmp_path / f"model.{suffix}"
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert drs.load(path).run().metrics["tank.level"] == approx(105 / 11)


def test_quantities_work_in_keys_rules_and_distributions(tmp_path, models):
    text = (models / "level_switch.toml").read_text()
    for old, new in [
        ("until = 10", 'until = "600 min"'),
        ("rate = 50", 'rate = "1.2 kt/d"'),
        (">= 60", ">= 60000 kg"),
        ('"pump.rate" = 100', 'pump.rate = "100 tph"'),
    ]:
        text = text.replace(old, new)
    text += '[[failures]]\nunits = ["out"]\nrepair = 1\n'
    text += 'uptime = { dist = "uniform", low = "1 day", high = "2 days" }'
    (tmp_path / "m.toml").write_text(text)
    metrics = drs.load(tmp_path / "m.toml").run().metrics
    assert [metrics["out.total_in"], metrics["sump.level"]] == approx([480, 60])


def test_new_gives_a_model_that_runs(command):
    assert "tank-level" in command("cases").out
    assert command("new tank-level").code == 0
    assert "9.545454" in command("run tank-level.toml").out


def test_reproduce_shows_the_trend_of_table_3(command):
    printed = json.loads(command("reproduce tank-level --json --out plots").out)
    errors = [row["error %"] for row in printed["rows"]]
    assert errors[2] < min(errors[:2])  # finite masses
    assert errors[3] > errors[4] > errors[5] > 0  # fixed steps
    assert [row["level"] for row in printed["rows"][6:]] == approx([105 / 11] * 2, rel=1e-13)
    assert Path("plots/tank-level.png").read_bytes().startswith(b"\x89PNG")
