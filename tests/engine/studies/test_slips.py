"""What users type in haste gives the right answer, or says what is wrong."""

import json
from pathlib import Path

import pytest

import drs
from drs.plots.flows import mean_flows
from study_models import FAILURES, LINE

YARD = Path(__file__).parents[2] / "formats" / "1" / "yard.toml"
POINTS = 'name,cost,a.rate,b.rate\nboth,"1,000",+10%,+10%\n'
COMMAS = "name;cost;a.rate;b.rate\nboth;999,5;+10%;+10%\n"


@pytest.fixture(autouse=True)
def files(command):
    Path("line.toml").write_text(LINE)
    Path("random.toml").write_text(LINE + FAILURES)
    Path("points.csv").write_text(POINTS)
    Path("commas.csv").write_text(COMMAS)


def choose(command, table, budget, more=""):
    return command(f"choose line.toml {table} '--budget={budget}' --target out.total_in {more}")


@pytest.mark.parametrize(
    ("table", "budget", "value"),
    [
        ("points.csv", "1,000", 1000),
        ("points.csv", "$1,000.50", 1000.5),
        ("points.csv", "1.000", 1),
        ("points.csv", "0", 0),
        ("points.csv", "1e3", 1000),
        ("commas.csv", "999,5", 999.5),
        ("commas.csv", "999.5", 999.5),
        ("commas.csv", "1.000.000", 1e6),
    ],
)
def test_a_budget_is_written_like_a_cost(command, table, budget, value):
    found = json.loads(choose(command, table, budget, "--json --reps 1").out)
    assert found["budget"] == value
    assert (found["chosen"], found["gain"]) == ((["both"], 2000) if value > 1 else ([], 0))


@pytest.mark.parametrize(
    ("budget", "words"),
    [("1.000", "1 or 1000"), ("1,000", "1 or 1000"), ("5M", "plain"), ("-1", "0 or more")],
)
def test_a_doubtful_budget_is_refused(command, budget, words):
    ran = choose(command, "commas.csv", budget)
    assert ran.code == 2 and words in ran.err


def test_a_budget_that_buys_nothing_says_so(command):
    assert "the cheapest project costs 1,000" in choose(command, "points.csv", "5").out


@pytest.mark.parametrize(
    ("values", "code"),
    [("1,100,1,200", 2), ("900,1,100", 2), ("1,050", 2), ("50,100,200", 0), ("0,500,100", 0)],
)
def test_thousands_in_a_grid_are_not_taken_for_values(command, values, code):
    assert command(f"compare line.toml --reps 1 --grid a.rate={values}").code == code


def test_a_grid_point_never_replaces_a_scenario():
    with pytest.raises(drs.ModelError, match="are both"):
        drs.compare("line.toml", {"a.rate=50": {"b.rate": 1}}, grid={"a.rate": [50]})


def test_a_table_of_projects_can_be_compared(command):
    assert "+2,000" in command("compare line.toml points.csv --reps 1").out


def test_a_mistyped_setting_gets_one_message(command):
    assert len(command("compare line.toml --grid c.rate=1,2").err.splitlines()) == 1


def test_a_detected_warmup_never_replaces_a_scenarios_own():
    with pytest.raises(drs.ModelError, match="its own warm-up"):
        drs.compare("line.toml", grid={"warmup": [10]}, warmup="auto")


def test_runs_of_different_lengths_get_a_warning():
    with pytest.warns(drs.ModelWarning, match="covers 400 h and the model itself 200"):
        drs.compare("line.toml", grid={"until": [400]}, reps=1)
    with pytest.warns(drs.ModelWarning, match="covers 150 h"):
        drs.choose("line.toml", {"late": {"cost": 1, "warmup": 50}}, 1, "out.total_in", reps=1)


@pytest.mark.parametrize(
    "line",
    [
        "compare {} points.csv",
        "choose {} points.csv --budget 1000 --target out.total_in",
        "bottlenecks {} --target out.total_in",
    ],
)
def test_one_run_of_a_random_model_may_be_chance(command, line):
    for model, doubtful in (("random.toml", True), ("line.toml", False)):
        assert ("may be chance" in command(f"{line.format(model)} --reps 1").out) == doubtful


def test_looking_for_more_down_time_gets_a_warning(command):
    line = "bottlenecks random.toml --reps 1 --target"
    assert "--minimise" in command(f"{line} a.time_down").err
    assert "--minimise" not in command(f"{line} a.time_down --minimise").err
    assert "--minimise" not in command(f"{line} a.time_working").err


def test_export_spares_another_studys_folder():
    own = drs.replicate("line.toml", 1, out="kept")
    drs.export(own, "kept")
    before = Path("kept/summary.csv").read_bytes()
    for other in (
        drs.replicate("random.toml", 1),
        drs.replicate("line.toml", 1, seed=1),
        drs.compare("line.toml", "points.csv", reps=1),
    ):
        with pytest.raises(drs.ModelError, match="another study"):
            drs.export(other, "kept")
    assert Path("kept/summary.csv").read_bytes() == before


def test_the_report_leads_with_the_metric_that_was_asked_for(command):
    command("run line.toml --metric a.time_working --out report")
    assert "a.time_working is 200" in Path("report/report.html").read_text("utf-8")


@pytest.mark.parametrize(("warmup", "up"), [(0, 8 / 10), (3, 5 / 7), (4, 4 / 6)])
def test_replications_know_the_flows_on_links_that_cross(warmup, up):
    for _ in ("made", "resumed"):
        runs = drs.replicate(YARD, 2, warmup=warmup, out="yard")
        means = {name: each.mean for name, each in runs.metrics.items()}
        links = mean_flows(runs.plant, means, runs.sample.link_totals()).links
        crossing = [links[f"split_{a}", f"join_{b}"] for a in "ns" for b in "ab"]
        assert crossing == pytest.approx([75 * up, 25 * up, 20, 20])
    assert "dashed" not in drs.plots.flowsheet(runs).get_xlabel()
