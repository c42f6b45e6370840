import html
import re

import numpy as np
import pytest

import drs
from browser import PROGRAM, Browser
from drs.reports.page import document, rerun
from units import Sink, Source, Tank, Valve

pytestmark = pytest.mark.filterwarnings("ignore:.*still growing")

ODD = "</script><!--<b id=x>\"'&amp; $x^$"


def line(name="tank"):
    """Until it is full at 6 h, the tank gains 100 t/h; then the valve limits the flow."""
    plant = drs.Plant(until=10)
    parts = Source("feed", 300), Tank(name, 1000, 400), Valve("valve", 200), Sink("out")
    plant.connect(*map(plant.add, parts))
    return plant


def formula(size=2.0):
    plant = drs.Plant(until=0)
    plant.measure("area", lambda: size * size)
    return plant


def page(study, folder):
    drs.export(study, folder / "report.html")
    return folder / "report.html"


def answer(path):
    words = re.search("<h1>(.*?)</h1>", path.read_text("utf-8"))[1]
    return html.unescape(re.sub("<.*?>", "", words))


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if PROGRAM is None:
        pytest.skip("there is no Chromium on PATH")
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


def slide(browser, time):
    slider = "document.getElementById('time')"
    browser.value(f"{slider}.value = {time}; {slider}.dispatchEvent(new Event('input'))")


def now(browser):
    return browser.value("document.getElementById('time').valueAsNumber")


def shown(browser):
    return dict(zip(browser.texts(".unit .name"), browser.texts(".unit .value"), strict=True))


def test_the_replay_of_a_yard_agrees_with_the_trace(browser, models, tmp_path, monkeypatch):
    monkeypatch.setattr(rerun, "MOST_CHANGES", 3000)
    model = drs.Model(models / "yard_63.toml", {"until": 200, "warmup": 20})
    browser.open(page(drs.replicate(model, 1, seed=3, first=2), tmp_path))
    end = float(browser.value("document.getElementById('time').max"))
    assert 50 < end < 200
    words = f"Replication 2, event by event, from 20 to {end:g} h, of a run that ends at 200."
    assert words in browser.texts(".caption")
    plant = model.build(3, 2, trace=True)
    links = {(e.source.name, e.target.name): e for u in plant.units.values() for e in u.outlets}
    seen = []
    for time in np.linspace(20.01, end, 25):
        plant.env.run(until=time)
        slide(browser, time)
        moving = {f"{a} → {b}" for (a, b), link in links.items() if link.rate > 0}
        assert set(browser.texts(".link.moving title")) == moving
        down = {name for name, unit in plant.units.items() if unit.state == "down"}
        assert set(browser.texts(".unit.down .name")) == down
        seen.append((time, shown(browser), down))
    assert any(down for _, _, down in seen)
    trace = plant.result().trace
    for time, values, _ in seen:
        for name in ("pile_1", "pile_4"):
            rows = trace[trace.unit == name]
            level = float(values[name].removesuffix(" t").replace(",", ""))
            assert level == pytest.approx(np.interp(time, rows.time, rows.level), abs=0.51)
        row = trace[(trace.unit == "jetty_a_2") & (trace.time <= time)].iloc[-1]
        assert values["jetty_a_2"] == (f"{row.outflow:,.0f} t/h" if row.outflow else row.state)
    assert browser.errors == []


def test_the_mouse_and_the_keys_work_the_replay(browser, models, tmp_path):
    browser.open(page(drs.replicate(models / "train_and_ship.toml", 1), tmp_path))
    browser.click("#time", 0.5)
    assert (middle := now(browser)) == pytest.approx(7, abs=0.1)
    browser.press("ArrowRight", 39)
    assert now(browser) == pytest.approx(middle + 0.2)
    browser.press("End", 35)
    assert browser.value("document.getElementById('clock').value") == "14"
    browser.press(" ", 32)  # from the end it starts again
    frames = "new Promise(done => { let n = 5; (function f() { n-- ? %s(f) : done() })() })"
    browser.value(frames % "requestAnimationFrame")
    assert browser.texts("#play") == ["Pause"]
    browser.press(" ", 32)
    assert 0 < (paused := now(browser)) < 9
    browser.value(frames % "requestAnimationFrame")
    assert now(browser) == paused
    browser.click("#outage")
    assert (now(browser), browser.texts("#status")) == (9, ["Down: belt"])


def test_names_stay_text_and_nothing_is_fetched(browser, tmp_path):
    study = drs.compare(drs.Model(line, {"name": ODD}), {ODD: {"valve.rate": 250}}, reps=1)
    browser.open(path := page(study, tmp_path))
    assert browser.texts("h1")[0].startswith(f"“{ODD}” raises")
    assert browser.value("document.querySelectorAll('#x').length") == 0
    assert browser.value("[...document.images].map(each => each.naturalWidth > 0)") == [True] * 3
    assert [url for url in browser.requests if not url.startswith("data:")] == [path.as_uri()]
    browser.open(page(drs.replicate(drs.Model(line, {"name": ODD}), 1), tmp_path))
    slide(browser, 2.5)
    assert f"{ODD}: working, 200 t/h, holds 650 t of 1,000" in browser.texts(".unit title")
    browser.click("#means")
    assert list(shown(browser).values()) == ["260 t/h", "820 t", "200 t/h", "200 t/h"]
    assert browser.errors == []


def test_each_study_begins_with_its_answer(tmp_path, monkeypatch):
    monkeypatch.setattr(document, "operation", lambda story, runs: "")
    mass = "the mass received by “out”"
    assert answer(page(drs.replicate(line, 1), tmp_path)) == f"Over 10 h, {mass} is 2,000 t."
    rows = {"fast": {"valve.rate": 250}, "slow": {"valve.rate": 100}, "same": {"feed.rate": 400}}
    assert answer(page(drs.compare(line, rows, reps=1), tmp_path)) == (
        f"“fast” raises {mass} by 500 t (+25.0%), the most of 3 scenarios; "
        "“slow” lowers it by 1,000 t (-50.0%)."
    )
    study = drs.compare(line, {"same": rows["same"]}, reps=1)
    assert answer(page(study, tmp_path)).startswith("No scenario")
    projects = {"fast": {"cost": 3, "valve.rate": 250}}
    study = drs.choose(line, projects, 4, "out.total_in", reps=1)
    assert answer(page(study, tmp_path)) == f"Choose “fast”, for 3: {mass} rises by 500 t (+25.0%)."
    study = drs.choose(line, projects, 2, "out.total_in", reps=1)
    assert answer(page(study, tmp_path)).startswith("Choose nothing")
    words = answer(page(drs.bottlenecks(line, "out.total_in", reps=1), tmp_path))
    assert words.startswith("The bottleneck is valve.rate")
    assert words.endswith(f"raises {mass} by 200 t (+10.0%).")


def test_a_formula_has_a_report_without_a_replay(tmp_path):
    path = page(drs.replicate(formula, 1), tmp_path)
    assert answer(path) == "In this model, area is 4."
    assert "<script" not in path.read_text("utf-8")


def test_a_slow_replication_is_repeated_only_as_far_as_the_replay(models, monkeypatch):
    monkeypatch.setattr(rerun, "MOST_CHANGES", 500)
    monkeypatch.setattr(rerun, "LONG", -1)
    study = drs.replicate(drs.Model(models / "yard_63.toml", {"until": 100}), 1)
    history = rerun.rerun(study.sample, study.seed)
    assert not history.whole
    assert history.result.time == history.flows_end < 100


def broken(*_):
    raise RuntimeError("out of ink")


def test_a_picture_that_fails_leaves_the_rest(tmp_path, monkeypatch):
    monkeypatch.setattr("drs.reports.page.replay.draw", broken)
    with pytest.warns(drs.ModelWarning, match="lacks the replay"):
        text = page(drs.replicate(line, 1), tmp_path).read_text("utf-8")
    assert "out of ink" in text
    assert "Where the time goes" in text


def test_out_writes_the_report_and_survives_its_failure(command, tmp_path, monkeypatch):
    assert command("run tank-level --out a").code == 0
    assert "id=replay" in (tmp_path / "a/report.html").read_text("utf-8")
    monkeypatch.setattr(document, "_story", broken)
    ran = command("run tank-level --out b")
    assert ran.code == 0
    assert "out of ink" in ran.err
    assert "tank.level" in (tmp_path / "b/summary.csv").read_text("utf-8")


def test_a_notebook_shows_a_run_as_tables():
    text = line(ODD).run()._repr_html_()
    assert f"<th>{html.escape(ODD)}</th><td>2,600</td><td>2,000</td><td>1,000</td>" in text
    assert "<th>plant.solves</th>" in text
    assert ODD not in text
