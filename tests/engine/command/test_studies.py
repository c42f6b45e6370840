"""drs run, drs compare and drs choose."""

import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

from cases import haul_cycle
from drs.command.main import main
from study_models import FAILURES, LINE


@pytest.fixture
def drs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("line.toml").write_text(LINE)
    Path("random.toml").write_text(LINE + FAILURES)

    def command(text, code=0):
        assert main(text.split()) == code
        return capsys.readouterr()

    return command


def test_one_run_prints_ten_digits_and_imports_nothing_heavy():
    code = "import sys; from drs.command.main import main; main(['run', 'tank-level']); "
    code += "print(*sys.modules)"
    words = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True
    ).stdout.split()
    assert f"{105 / 11:.9f}" in words
    assert not {"pandas", "scipy", "pint", "multiprocessing", "cloudpickle"} & set(words)


def test_the_json_of_a_run(drs):
    printed = json.loads(drs("run line.toml --json --metric o*.total_in").out)
    assert printed.keys() == {"format", "compiled", "seconds", "reps", "metrics"}
    assert printed["metrics"] == {"out.total_in": {"mean": 20_000, "half_width": None}}


@pytest.mark.parametrize(
    ("setting", "rate"),
    [("=+1", 101), ("=-15%", 85), ("-=5", 95), ("+=5", 105), ("=+0.5", 100.5), ("=1", 1)],
)
def test_a_sign_in_a_setting_makes_a_change(drs, setting, rate):
    printed = drs(f"run line.toml --json --set b.rate=999 --set a.rate{setting}")
    assert json.loads(printed.out)["metrics"]["out.total_in"]["mean"] == pytest.approx(200 * rate)
    assert (f"100 -> {rate}" in printed.err) == (setting != "=1")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run line.toml --set a.rate=-5", "negative"),
        ("run line.toml --set a.rate=-5t/h", "negative"),
        ("run line.toml --reps 0", "1 or more"),
        ("run line.toml --jobs 0", "1 or more"),
        ("run line.toml --within out.total_in=1", "METRIC=X%"),
        ("run line.toml --metric out.totalin", "did you mean 'out.total_in'"),
        ("run line.toml --out line.toml", "is a file"),
        ("run haul-cycle --warmup auto", "fixed length"),
        ("compare line.toml", "nothing to compare"),
        ("compare line.toml --grid a.rate=1,000", "commas"),
    ],
)
def test_bad_input_gets_one_message(drs, words, message):
    printed = drs(words, code=2)
    assert message in printed.err and printed.err.count("\n") == 1 and not printed.out


def test_the_bar_shows_on_a_terminal_only(drs, monkeypatch):
    assert "\r" not in drs("run random.toml --reps 3").err
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    drs("run random.toml --reps 3")
    assert "0/3 runs" in terminal.getvalue()


def test_compare_echoes_its_cells_and_prints_differences(drs):
    Path("s.csv").write_text("name,a.rate,b.rate\nfirst,+20%,\nsecond,,110\n")
    printed = drs("compare line.toml s.csv --cumulative --reps 2 --out out")
    assert "second: b.rate set: 100 -> 110" in printed.err
    assert printed.out.split()[-5:] == ["second", "22,000", "+2,000", "+10.0%", "+2,000"]
    assert Path("out/results.xlsx").exists()
    last = json.loads(drs("compare line.toml --grid a.rate=-10,50 --json").out)["scenarios"]
    assert [each["metrics"]["out.total_in"]["difference"] for each in last] == [0, -2000, -10_000]


def test_choose_reads_a_table(drs):
    Path("p.csv").write_text("Name;Cost (M$);a.rate;b.rate\nA;1,5;+20%;\nB;2;;130\nC;1;;110\n")
    printed = drs("choose line.toml p.csv --budget 3.5 --target out.total_in --reps 2 --out out")
    assert "rises by 4,000 (+20.0%)" in printed.out
    assert "B or C: they set b.rate to different values" in printed.err
    assert Path("out/frontier.csv").read_text().splitlines()[2].startswith("A + C,2.5,2000")


def test_the_haul_cycle_gives_the_portfolio_of_an_exhaustive_search(capsys):
    projects = Path(haul_cycle.__file__).with_name("projects.csv")
    options = "--set site=mine --set trucks=5 --budget 15 --target production --json --jobs 1"
    assert main(["choose", "haul-cycle", str(projects), *options.split()]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [int(name.split()[0]) for name in printed["chosen"]] == [2, 3, 6, 7, 8, 9]
    assert printed["cost"] == 14.85
    assert printed["gain"] / printed["base"]["mean"] == pytest.approx(0.728, abs=5e-4)
