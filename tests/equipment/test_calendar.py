"""Shifts, seasons, maintenance, weather and listed downtime, against hand calculations."""

from datetime import date, datetime

import pytest
from pytest import approx

import drs
from units import Sink, Source, Valve
from units.calendar import Downtime, Maintenance, Season, Shift, Weather


def line(*parts, **options):
    """Two separate belts, "a" and "b", that each carry 1 t in each time unit."""
    plant = drs.Plant(**options)
    for name in "ab":
        chain = Source(f"{name}_in"), Valve(name, rate=1), Sink(f"{name}_out")
        plant.connect(*map(plant.add, chain))
    for part in parts:
        plant.add(part)
    return plant


def edges(plant, part, until):
    seen = []

    def watch():
        while True:
            yield part.on()
            seen.append(plant.env.now)
            yield part.off()
            seen.append(plant.env.now)

    plant.env.process(watch())
    plant.run(until)
    return seen


def from_file(tmp_path, text, head="", **changes):
    path = tmp_path / "model.toml"
    path.write_text(
        f'format = 1\n{head}\nconnect = [["a", "out"]]\n[units]\n'
        f'a = {{ type = "source", rate = 1 }}\nout = {{ type = "sink" }}\n{text}'
    )
    return drs.load(path, changes)


def test_time_off_shift_is_idle():
    metrics = line(Shift("day", ["a"], "06:00-18:00", "mon-fri")).run(2 * 168).metrics
    assert metrics["a.total_out"] == metrics["day.time_on"] == 2 * 5 * 12
    assert (metrics["a.time_idle"], metrics["a.time_down"]) == (216, 0)
    assert metrics["b.total_out"] == 336


def test_a_night_shift_belongs_to_the_day_on_which_it_begins():
    shift = Shift("night", "a", "22:00-06:00", "fri, sun", breaks="01:00-01:30")
    # From Monday: the rest of Sunday's night, then Friday's from 4 * 24 + 22.
    assert edges(line(shift), shift, 160) == [0, 1, 1.5, 6, 118, 121, 121.5, 126]


def test_hours_that_touch_or_overlap_make_one_spell():
    shift = Shift("crews", "a", ["14:00-22:00", "06:00-14:00", "20:00-23:00"])
    assert edges(line(shift, time_unit="min"), shift, 1440) == [360, 1380]
    always = Shift("always", "a")
    assert edges(line(always), always, 1000) == [0]


def test_the_small_hours_of_one_day_may_overlap_the_next():
    shift = Shift("odd", "a", ["00:30-01:30", "23:00-05:00"], breaks="02:00-03:00", days="mon-tue")
    assert edges(line(shift), shift, 40) == [0.5, 1.5, 23, 26, 27, 29]


def test_shifts_follow_real_weekdays_and_holidays():
    shift = Shift("day", "a", "08:00-16:00", "mon-fri", holidays=["2026-01-01", date(2026, 1, 5)])
    plant = line(shift, start="2025-12-31T12:00")  # a Wednesday
    assert edges(plant, shift, 150) == [0, 4, 44, 52, 140, 148]


@pytest.mark.parametrize(("year", "days"), [(2027, 28), (2028, 29), (2100, 28), (2000, 29)])
def test_february_knows_leap_years(year, days):
    plant = line(Season("ice", "Feb", "29 Feb", "a"), start=date(year, 1, 1), time_unit="d")
    assert plant.run(365).metrics["a.time_down.ice"] == days


def test_a_season_runs_over_the_new_year():
    wet = Season("wet", "15 Nov", "March", ["a"], factor=0.75)
    plant = line(wet, start="2028-01-01", time_unit="d")
    assert edges(plant, wet, 366) == [0, 31 + 29 + 31, 366 - 47]
    assert plant["a"].total_out == approx(366 - 0.25 * (91 + 47))


def test_maintenance_comes_round_and_staggers():
    plant = line(Maintenance("pm", ["b", "a"], every=100, duration=10, first=20, stagger=5))
    metrics = plant.run(228).metrics
    assert (metrics["b.time_down.pm"], metrics["a.time_down.pm"]) == (28, 23)
    assert metrics["pm.time_on"] == 15 + 15 + 8


def test_monthly_maintenance_keeps_to_the_end_of_the_month():
    monthly = Maintenance("pm", "a", months=1, duration=0.5, first="2028-01-31")
    plant = line(monthly, start="2028-01-01", time_unit="d")
    assert edges(plant, monthly, 125)[::2] == [30, 59, 90, 120]


def test_overlaps_count_once_under_the_cause_that_came_first():
    plant = line(
        Downtime("storm", "a", [(2, 6), (5, 8)]),
        Downtime("pm", "a", [(7, 12)]),
        Downtime("never", "a", [(90, 91)]),
        Shift("early", "a", "00:00-10:00"),
    )
    metrics = plant.run(24).metrics
    assert [metrics[f"a.time_down.{cause}"] for cause in ("storm", "pm", "never")] == [6, 4, 0]
    assert [metrics[f"a.time_{state}"] for state in ("working", "down", "idle")] == [2, 10, 12]


def test_deratings_of_different_causes_multiply():
    parts = Downtime(None, "a", [(0, 6)], factor=0.5), Downtime(None, "a", [(4, 10)], factor=0.8)
    assert line(*parts).run(12).metrics["a.total_out"] == approx(2 + 0.8 + 3.2 + 2)


def test_weather_stops_units_together_for_its_share_of_the_time():
    storm = Weather("storm", ["a", "b"], gap=drs.Exponential(9), duration=drs.Uniform(0, 2))
    metrics = line(storm).run(30_000).metrics
    assert metrics["a.time_down.storm"] == metrics["b.time_down.storm"]
    assert metrics["a.time_down"] / 30_000 == approx(0.1, abs=0.006)


def test_weather_counts_its_gap_in_its_season_only():
    storm = Weather("storm", "a", gap=20, duration=2, season="january")
    plant = line(storm, Season("january", "Jan", "Jan"), start="2026-01-01", time_unit="d")
    # 9 days of the second gap fall in the first January, and 11 in the next.
    assert edges(plant, storm, 500) == [20, 22, 376, 378]


def test_warm_up_is_left_out():
    metrics = line(Shift("day", "a", "06:00-18:00")).run(48, warmup=12).metrics
    assert (metrics["day.time_on"], metrics["day.count"]) == (18, 1)


def test_any_part_with_the_three_methods_can_be_stopped():
    calls = []

    class Gate(drs.Part):
        def fail(self, cause):
            calls.append((self.plant.env.now, "fail", cause))

        def repair(self, cause):
            calls.append((self.plant.env.now, "repair", cause))

        def derate(self, factor, cause):
            calls.append((self.plant.env.now, factor, cause))

    fog = Weather("fog", "gate", gap=1, duration=20, factor=0.5)
    line(Gate("gate"), fog, drs.Failure("gate", 3, 2)).run(6)
    assert calls == [(1, 0.5, "fog"), (3, "fail", "failure"), (5, "repair", "failure")]


def test_every_list_of_units_may_be_empty():
    plant = line(
        Shift(units=[], hours="01:00-02:00"),
        Season("s", "Jan", "Feb", []),
        Weather(units=[], gap=1, duration=1),
        Maintenance(units=[], every=5, duration=1, stagger=1),
        Downtime(units=[], periods=[(1, 2)]),
        drs.Failure([], 1, 1),
        start="2026-01-01",
    )
    assert plant.run(50).metrics["a.total_out"] == 50


def test_all_of_it_from_a_file(tmp_path):
    (tmp_path / "plan.csv").write_text("Start,End\n2026-03-03 06:00,2026-03-03 09:00\n")
    plant = from_file(
        tmp_path,
        """
        [shifts.day]
        units = ["a"]
        hours = "06:00-18:00"
        holidays = [2026-03-04]
        [seasons.wet]
        units = ["a"]
        first = "5 Mar"
        last = "Apr"
        factor = "50%"
        [maintenance.pm]
        units = ["a"]
        first = "2026-03-02T07:00"
        every = "1 week"
        duration = "30 min"
        [downtime.plan]
        units = ["a"]
        file = "plan.csv"
        periods = [[2026-03-03T08:00:00, "2026-03-03 10:00"]]
        [downtime.trial]
        units = ["a"]
        periods = [["600 min", 11]]
        [[weather]]
        units = ["a"]
        gap = "16 h"
        duration = "4 d"
        factor = 0.5
        """,
        "start = 2026-03-02",
    )
    monday, tuesday, thursday = 12 - 0.5 - 1 - 2 / 2, (12 - 4) / 2, 12 / 4
    assert plant.run(96).metrics["out.total_in"] == approx(monday + tuesday + thursday)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[shifts.s]\nhours = "6-18"', "22:00-06:00"),
        ('[shifts.s]\nhours = "25:00-26:00"', "no span of hours"),
        ('[shifts.s]\ndays = "mon-fry"', "did you mean 'fri'"),
        ('[shifts.s]\nhours = "01:00-02:00"\nbreaks = "23:00-03:00"', "no working time"),
        ("[shifts.s]\nholidays = [2026-01-01]", "needs the date of time 0"),
        ('[shifts.s]\nunits = ["a"]\n[shifts.t]\nunits = ["a"]', "in the shifts 's' and 't'"),
        ('[shifts.s]\nunits = ["outt"]', "did you mean 'out'"),
        ('[shifts.s]\nunits = ["s"]', "cannot be stopped"),
        ('[seasons.s]\nfirst = "30 Feb"\nlast = "May"', "give a month or a day"),
        ("[[weather]]\ngap = 0\nduration = 0", "both 0"),
        ('[[weather]]\ngap = 1\nduration = 1\nseason = "wet"', "unknown season 'wet'"),
        ("[[maintenance]]\nduration = 1", "either every or months"),
        ("[[maintenance]]\nduration = 5\nevery = 5", "never ends"),
        ("[[downtime]]\nperiods = [[5, 3]]", "give a later end"),
        ("[[downtime]]\nperiods = [5, 3]", "pairs"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(drs.ModelError, match=message):
        from_file(tmp_path, text).run(10)


def test_a_table_of_downtime_names_its_empty_cell(tmp_path):
    (tmp_path / "plan.csv").write_text("start,end\n2026-01-02,2026-01-03\n2026-01-05,\n")
    plant = line(Downtime("plan", "a", file=tmp_path / "plan.csv"), start=datetime(2026, 1, 1))
    with pytest.raises(drs.ModelError, match="cell B3"):
        plant.run(10)


def test_a_change_in_the_run_is_refused_and_not_made():
    plant = line(storm := Weather("storm", "a", gap=1, duration=1))
    plant.run(1.5)
    with pytest.raises(drs.ModelError, match="once the run has begun"):
        storm.factor = 0.5
    assert plant.run(4).metrics["a.time_down"] == 2
