"""Nothing is lost: kills, dead workers, replications that raise, and other studies' folders."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time

import openpyxl
import pytest

import drs
from drs.command.main import main
from drs.reports.folder import export
from drs.studies.replications import replicate
from drs.studies.scenarios import compare
from drs.studies.store import load_results
from study_models import machine

SCRIPT = """
import os, time
import drs

def build(fault=""):
    plant = drs.Plant(until=1)
    draw = plant.sampler("x", drs.Exponential(1))
    def work():
        yield plant.env.timeout(0.5)
        with open("log", "a") as log:
            print(plant.replication, os.getpid(), file=log)
        while plant.replication >= 3 and os.path.exists("hold"):
            time.sleep(0.01)
        if plant.replication == 2 and fault == "raise":
            raise RuntimeError("no luck")
        if plant.replication == 2 and fault in ("die", "die once") and not os.path.exists("died"):
            if fault == "die once":
                open("died", "w").close()
            os._exit(9)
    plant.env.process(work())
    plant.measure("x", draw)
    return plant
"""


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.py").write_text(SCRIPT)
    return tmp_path


def logged(here):
    lines = (here / "log").read_text().splitlines() if (here / "log").exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    try:
        with open(f"/proc/{pid}/stat") as stat:
            return stat.read().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


@pytest.mark.skipif(os.name == "nt", reason="it needs POSIX signals")
@pytest.mark.parametrize(("name", "code"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_killed_study_resumes_and_leaves_no_worker(here, capsys, name, code):
    words = ["run", "m.py", "--reps", "6", "--out", "out", "--json"]
    (here / "hold").touch()
    study = subprocess.Popen(
        [sys.executable, "-m", "drs", *words, "--jobs", "2"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_for(lambda: len(list(here.glob("out/runs/*.json"))) == 3 and len(logged(here)) == 5)
        study.send_signal(getattr(signal, name))
        assert study.wait(60) == code
    finally:
        study.kill()
    wait_for(lambda: all(has_ended(pid) for _, pid in logged(here)))
    assert len(load_results("out")) == 3
    (here / "hold").unlink()
    (here / "log").unlink()
    assert main([*words, "--jobs", "1"]) == 0
    assert [number for number, _ in logged(here)] == [3, 4, 5]
    whole = replicate("m.py", 6, jobs=1)
    printed = json.loads(capsys.readouterr().out)["metrics"]["x"]
    assert printed == {"mean": whole["x"].mean, "half_width": whole["x"].half_width}
    assert load_results("out").loc["base"].equals(whole.replications)


def test_a_dead_worker_is_replaced(here):
    result = replicate(drs.Model("m.py", {"fault": "die once"}), 4, jobs=2)
    assert (here / "died").exists()
    assert result.sample.runs == replicate("m.py", 4, jobs=1).sample.runs


def test_a_replication_that_kills_every_worker_costs_only_itself(here):
    with pytest.warns(drs.ModelWarning, match="replication 2 failed.*died twice"):
        result = replicate(drs.Model("m.py", {"fault": "die"}), 4, jobs=2)
    assert list(result.replications.index) == [0, 1, 3]


def test_a_replication_that_raises_can_be_replayed(here, capsys):
    words = ["run", "m.py", "--set", "fault=raise", "--reps", "4", "--seed", "7", "--out", "out"]
    assert main([*words, "--json", "--jobs", "1"]) == 1
    printed = json.loads(capsys.readouterr().out)
    assert printed["reps"] == len(load_results("out")) == 3
    [failure] = printed["failures"]
    assert main(shlex.split(failure.partition("replay it with: drs")[2])) == 2
    assert "RuntimeError: no luck (m.py, line 15)" in capsys.readouterr().err


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_the_folder_of_another_study_is_refused_and_untouched(tmp_path):
    replicate(machine, 2, out=tmp_path)
    before = contents(tmp_path)
    for study, why in [
        (lambda: replicate(drs.Model(machine, {"rate": 11}), 2, out=tmp_path), "another model"),
        (lambda: replicate(machine, 2, seed=1, out=tmp_path), "another seed"),
        (lambda: compare(machine, grid={"rate": [1]}, out=tmp_path), "another kind"),
    ]:
        with pytest.raises(drs.ModelError, match=why):
            study()
    assert contents(tmp_path) == before
    for content in before.values():
        assert json.loads(content).keys() >= {"format", "seed", "fingerprint", "versions"}


@pytest.mark.parametrize("name", ["summary.csv", "study.json"])
def test_files_that_are_not_ours_are_not_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(drs.ModelError, match="another folder"):
        replicate(machine, 2, out=tmp_path)
    assert list(contents(tmp_path).values()) == [b"mine"]


def test_a_damaged_run_is_made_again_and_a_study_can_grow(tmp_path):
    replicate(machine, 2, out=tmp_path)
    next(tmp_path.glob("runs/*.json")).write_text('{"format": 1, "fing')
    with pytest.warns(drs.ModelWarning, match="damaged"):
        grown = replicate(machine, 4, out=tmp_path)
    assert grown.sample.runs == replicate(machine, 4).sample.runs


def test_an_edited_scenario_is_run_again_and_names_stay_text(tmp_path):
    for rate in (20, 30):
        result = compare(machine, {"=1+1": {"rate": rate}}, reps=2, out=tmp_path)
    tonnes = load_results(tmp_path)["out.total_in"]
    assert list(tonnes["=1+1"]) == pytest.approx(list(3 * tonnes["base"]))
    export(result, tmp_path)
    assert ",'=1+1," in (tmp_path / "summary.csv").read_text()
    cell = openpyxl.load_workbook(tmp_path / "results.xlsx")["summary"]["B3"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
