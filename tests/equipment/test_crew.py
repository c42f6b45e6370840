"""Failure modes, partial failures and repair crews."""

from math import factorial

import pytest
from pytest import approx

import drs
from units import Sink, Source
from units.calendar import Crew, Shift


def pumps(names, *parts):
    plant = drs.Plant()
    for name in names:
        plant.connect(plant.add(Source(name, rate=2)), plant.add(Sink(f"{name}_out")))
    for part in parts:
        plant.add(part)
    return plant


@pytest.mark.parametrize("fitters", [1, 2])
def test_the_machine_repairman_formula(fitters):
    machines, uptime, repair, until = 5, 10, 3, 40_000
    weights = [
        factorial(machines)
        / factorial(machines - n)
        * (repair / uptime) ** n
        / (factorial(min(n, fitters)) * fitters ** max(n - fitters, 0))
        for n in range(machines + 1)
    ]
    down = sum(n * weight for n, weight in enumerate(weights)) / sum(weights)
    rate = (machines - down) / uptime
    failure = drs.Failure(
        list("abcde"), drs.Exponential(uptime), drs.Exponential(repair), crew="c1"
    )
    metrics = pumps("abcde", failure, Crew("c1", fitters)).run(until).metrics
    assert sum(metrics[f"{name}.time_down"] for name in "abcde") / until == approx(down, rel=0.03)
    assert metrics["c1.time_working"] / until == approx(rate * repair / fitters, rel=0.03)
    assert metrics["c1.mean_wait"] + repair == approx(down / rate, rel=0.04)


def test_priority_decides_among_failures_of_one_instant_and_never_interrupts():
    plant = pumps(
        "abc",
        Crew("fitters"),
        drs.Failure("a", 10, 3, crew="fitters", priority=2),
        drs.Failure("b", 10, 2, crew="fitters", priority=1),
        drs.Failure("c", 11, 1, crew="fitters", priority=0),
    )
    metrics = plant.run(20).metrics  # b until 12, c until 13, a until 16
    assert [metrics[f"{name}.time_down"] for name in "abc"] == [6, 2, 2]
    assert metrics["fitters.mean_wait"] == approx(4 / 3)


@pytest.mark.parametrize("names", ["ab", "ba"])
@pytest.mark.parametrize("clock", ["calendar", "running"])
def test_a_tie_goes_by_name(names, clock):
    failure = drs.Failure(list(names), 10, 3, clock, crew="fitters")
    metrics = pumps(names, Crew("fitters"), failure).run(20).metrics
    assert (metrics["a.time_down"], metrics["b.time_down"]) == (3, 6)


def test_a_repair_pauses_while_its_crew_is_off_shift():
    parts = Crew("fitters"), Shift("day", "fitters", "08:00-16:00")
    plant = pumps("a", *parts, drs.Failure("a", 14, 5, crew="fitters"))
    assert plant.run(40).metrics["a.time_down"] == 2 + 16 + 3


def test_a_crew_that_is_big_enough_changes_no_random_number():
    def down(crew):
        law = drs.Exponential(4)
        failure = drs.Failure(["a", "b"], law, law, "running", crew=crew)
        return pumps("ab", failure, Crew("fitters", 2)).run(500).metrics["a.time_down"]

    assert down("fitters") == approx(down(None), rel=1e-12)


@pytest.mark.parametrize("crew", [None, "fitters"])
@pytest.mark.parametrize(("clock", "down"), [("calendar", 6), ("running", 3), ("mass", 5)])
def test_the_three_clocks(clock, down, crew):
    # The shift is 0 to 12. Calendar: at 3, 7, ... 23. Running: 3, 7, 11. Mass: 1.5, 4, ... 11.5.
    parts = Shift("early", "a", "00:00-12:00"), Crew("fitters")
    plant = pumps("a", *parts, drs.Failure("a", 3, 1, clock, crew=crew))
    assert plant.run(24).metrics["a.time_down"] == approx(down)


def test_modes_are_independent_and_their_overlap_counts_once():
    modes = [
        drs.Failure("a", drs.Exponential(up), drs.Exponential(1), name=name)
        for name, up in (("belt", 4), ("motor", 9))
    ]
    metrics = pumps("a", *modes).run(30_000).metrics
    assert metrics["a.time_working"] / 30_000 == approx(0.8 * 0.9, abs=0.008)
    causes = metrics["a.time_down.belt"] + metrics["a.time_down.motor"]
    assert causes == approx(30_000 - metrics["a.time_working"])


def test_a_partial_failure_from_a_file(tmp_path):
    path = tmp_path / "model.toml"
    path.write_text("""
        format = 1
        connect = [["pump", "out"]]
        units.pump = { type = "source", rate = 10 }
        units.out = { type = "sink" }
        crews.fitters.count = 1
        [failures.worn]
        units = ["pump"]
        uptime = "60 t"
        clock = "mass"
        repair = "240 min"
        factor = "25%"
        crew = "fitters"
    """)
    metrics = drs.load(path).run(30, warmup=8).metrics
    assert metrics["out.total_in"] == approx(2 * 2.5 + 2 * (60 + 4 * 2.5))
    assert (metrics["worn.time_derated"], metrics["pump.time_down"]) == approx((10, 0))


def test_mistakes_are_named():
    with pytest.raises(drs.ModelError, match="did you mean 'fitters'"):
        pumps("a", Crew("fitters"), drs.Failure("a", 1, 1, crew="fitter")).run(1)
    with pytest.raises(drs.ModelError, match="from 0 to 1"):
        drs.Failure("a", 1, 1, factor=60)
