"""Level controllers, tables of rates and shared limits."""

import pytest
from pytest import approx

import drs
from rigs import from_text, line, put, run
from units import Sink, Source, Tank, Valve
from units.process import PID, OnOff, RateTable


def sump(controller, level=50, feed=10, pump=30):
    plant = line(Source("feed", feed), Tank("sump", 100, level), Valve("pump", pump), Sink("out"))
    plant.add(controller)
    return plant


def test_on_off_cycles_through_its_dead_band():
    plant = sump(OnOff("switch", "sump", 20, 80, drain="pump"))
    metrics = run(plant, 3 + 9 * 10 + 1)  # up in 6 h, down in 3 h
    assert (metrics["sump.level"], metrics["switch.starts"]) == approx((60, 11))
    assert (metrics["pump.time_working"], metrics["pump.time_idle"]) == approx((31, 63))


def test_on_off_on_a_feed_from_a_file():
    plant = from_text("""
        connect = [["feed", "bin", "out"]]
        controllers.switch = { store = "bin", feed = "feed", low = "20 t", high = 80 }
        [units]
        feed = { type = "source", rate = 30 }
        bin = { type = "tank", capacity = 100 }
        out = { type = "sink", rate = 10 }""")
    assert run(plant, 4 + 6 + 1)["bin.level"] == approx(40)


def test_the_band_can_be_moved_during_a_run():
    plant = sump(OnOff("switch", "sump", 20, 80, drain="pump"))
    put(plant, 1, "switch.high", 10)
    put(plant, 1, "switch.low", 5)
    assert run(plant, 2)["sump.level"] == approx(40)


def test_proportional_control_follows_its_closed_form():
    # Each period multiplies the distance from 50 + 10 / (30 * 0.02) by 1 - 30 * 0.02 * 0.5.
    plant = sump(PID("pid", "sump", 50, period=0.5, gain=0.02, drain="pump"))
    assert run(plant, 4)["sump.level"] == approx(50 + 50 / 3 * (1 - 0.7**8), rel=1e-12)


def test_pid_terms_by_hand():
    plant = sump(PID("pid", "sump", 50, 1, 0.01, 2, derivative_time=0.5, drain="pump"))
    # At 1 h the error is 10: 0.1 + 0.05 + 0.05. At 2 h it is 14: 0.14 + 0.12 + 0.02.
    assert run(plant, 2)["sump.level"] == approx(64)
    assert run(plant, 3)["sump.level"] == approx(64 + 10 - 30 * 0.28)


def test_the_integral_removes_the_offset_on_a_feed():
    plant = from_text("""
        connect = [["feed", "bin", "out"]]
        [units]
        feed = { type = "source", rate = 40 }
        bin = { type = "tank", capacity = 100 }
        out = { type = "sink", rate = 10 }
        [controllers.pid]
        type = "pid"
        store = "bin"
        feed = "feed"
        setpoint = 60
        period = "15 min"
        gain = 0.03
        integral_time = 3""")
    metrics = run(plant, 80)
    assert (metrics["bin.level"], metrics["pid.opening"]) == approx((60, 0.25))


def test_the_integral_does_not_wind_up():
    plant = sump(PID("pid", "sump", 50, 0.25, 0.01, 1, drain="pump"), feed=60)
    put(plant, 100, "feed.rate", 0)
    plant.run(100.3)  # the level has fallen by 7.5 t from 100 t: 0.425 + 0.5 + 0.106, so still 1
    assert plant["pid"].opening == approx(1)
    plant.run(103)
    assert plant["pid"].opening < 0.7


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: OnOff("c", "sump", 20, 80), "either feed or drain"),
        (lambda: OnOff("c", "sump", 80, 80, drain="pump"), "dead band"),
        (lambda: OnOff("c", "sump", 20, 120, drain="pump"), "never switch"),
        (lambda: OnOff("c", "pump", 20, 80, drain="pump"), "has no level"),
        (lambda: PID("c", "sump", 50, 1, 1, drain="out"), "give it a rate"),
        (lambda: RateTable("t", "feed", [(1, 1), (1, 2)]), "row 2"),
        (lambda: RateTable("t", "feed", [(0, 1), (5, 2)], repeat=5), "lengthen repeat"),
        (lambda: RateTable("t", "sump", [(0, 1)]), "has no rate"),
        (lambda: RateTable("t", "feed", []), "empty table"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(drs.ModelError, match=message):
        sump(make()).run(1)


FEED = """
start = 2026-01-01
connect = [["feed", "out"]]
units = { feed = { type = "source", rate = 7 }, out = { type = "sink" } }
[rate_tables.plan]
units = ["feed"]
"""


def test_a_table_of_rates_repeats():
    plant = from_text(FEED + 'rows = [[1, 100], ["3 h", "1.2 kt/d"]]\nrepeat = 5')
    assert run(plant, 12)["out.total_in"] == approx(7 + 2 * (200 + 150) + 100)


@pytest.mark.parametrize(
    "table",
    [
        "time (min),rate (t/h)\n0,100\n120,50\n",
        "Date;Rate\n2025-12-01 00:00;1\n2025-12-31 00:00;100\n2026-01-01 02:00;50\n",
    ],
)
def test_a_table_in_a_file(tmp_path, table):
    (tmp_path / "plan.csv").write_text(table)
    plant = from_text(FEED + f"file = '{tmp_path / 'plan.csv'}'")
    assert run(plant, 10)["out.total_in"] == approx(200 + 400)


def test_an_empty_cell_is_refused(tmp_path):
    (tmp_path / "plan.csv").write_text("time,rate\n0,100\n2,\n")
    with pytest.raises(drs.ModelError, match="B3"):
        from_text(FEED + f"file = '{tmp_path / 'plan.csv'}'").run(1)
