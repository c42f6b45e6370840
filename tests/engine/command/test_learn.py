import argparse
import json
from pathlib import Path

import numpy as np
import pytest

from drs.command import learn
from drs.errors import ModelError
from drs.learning import load

USUAL = "site.csv --target minutes --inputs mass,moisture --out net.json --steps 100"


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    """An invented table, as a German spreadsheet saves it. It takes a minute for ten tonnes."""
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    rows = (
        f"{mass:.1f};{rng.uniform(4, 12):.1f};{mass * rng.gamma(50, 0.002):.2f};ore"
        for mass in rng.uniform(50, 150, 400)
    )
    text = "\n".join(["Mass;Moisture;Minutes;Note", *rows]).replace(".", ",")
    Path("site.csv").write_text(text, encoding="utf-8-sig")


def run(line):
    parser = argparse.ArgumentParser()
    learn.add_arguments(parser)
    return learn.main(parser.parse_args(line.split()))


def test_learns_reports_plots_and_trains_further(capsys):
    assert run(USUAL) == 0
    assert "Learning helped" in capsys.readouterr().out
    assert Path("net.png").read_bytes().startswith(b"\x89PNG")
    assert load("net.json").mean({"mass": 120, "moisture": 8}) == pytest.approx(12, rel=0.06)
    assert run("site.csv --from net.json --out new/more.json --steps 1 --json --plot a.svg") == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["format"], report["helped"], report["held_out_rows"]) == (1, True, 60)
    assert load(report["file"]).inputs == ("mass", "moisture")
    with pytest.raises(ModelError, match="--family is fixed"):
        run("site.csv --from net.json --out more.json --family beta")


def test_an_empty_cell_is_named_and_can_be_left_out(capsys):
    with open("site.csv", "a") as file:
        file.write("\n80;;8;ore")
    with pytest.raises(ModelError, match=r"cell B402 .* is empty.*--drop-missing"):
        run(USUAL)
    assert run(f"{USUAL} --drop-missing --inputs moisture") == 0
    assert "Learning did not help" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--out site.csv", "overwrite the table"),
        ("--out net.png", "plot would overwrite"),
        ("--out .", "is a folder"),
        ("--plot a.doc", "must end in"),
        ("--inputs mas", "did you mean 'Mass'"),
        ("--inputs MINUTES", "both the target and an input"),
        ("--inputs note", "cell D2.*not a number"),
        ("--inputs ,", "give --target"),
        ("--family beta", "cell C2.*outside the beta"),
    ],
)
def test_bad_arguments_are_named_and_write_nothing(more, message):
    with pytest.raises(ModelError, match=message):
        run(f"{USUAL} {more}")
    assert [path.name for path in Path().iterdir()] == ["site.csv"]
