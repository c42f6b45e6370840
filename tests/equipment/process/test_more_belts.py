"""Accumulating and interlocked conveyors, pipes and spillage."""

import random

import pytest
from pytest import approx

import drs
from rigs import from_text, line, outage, put, run
from units import Sink, Source, Tank
from units.process import AccumulatingConveyor, InterlockedConveyor, Pipe, Spillage


def between(unit, feed=100):
    return from_text(f"""
        connect = [["feed", "it", "out"]]
        [units]
        feed = {{ type = "source", rate = {feed} }}
        it = {{ {unit} }}
        out = {{ type = "sink" }}""")


def test_an_accumulating_belt_loads_on_behind_a_shut_outlet():
    plant = between(
        'type = "accumulating_conveyor", transit = "60 min", rate = 100, capacity = 150', 50
    )
    put(plant, 2, "out.rate", 0)
    put(plant, 6, "out.rate", 500)
    metrics = run(plant, 6)  # it holds 50 t at 2 h, and is full at 4 h
    assert (metrics["it.level"], metrics["it.time_blocked"]) == approx((150, 2))
    assert run(plant, 7)["out.total_in"] == approx(50 + 100)
    assert run(plant, 8)["out.total_in"] == approx(250)  # the queue is gone at 8 h
    assert run(plant, 10)["it.level"] == approx(50)


@pytest.mark.parametrize("seed", range(8))
def test_an_accumulating_belt_follows_the_cumulative_curves(seed):
    """Out by t is at most in by t - transit, and in is at most out plus the capacity."""
    draw, steps = random.Random(seed), 500
    capacity = draw.choice([50, 60, 150])
    plant = line(Source("feed"), AccumulatingConveyor("it", 0.6, 100, capacity), Sink("out"))
    came, went = [0.0] * 300, 0.0
    for hour in range(1, 16):
        feed, out = (draw.choice([0, draw.uniform(10, 90), 150]) for _ in range(2))
        plant["feed"].rate, plant["out"].rate = feed, out
        for _ in range(steps):
            went = min(went + min(out, 100) / steps, came[-300])
            came.append(min(came[-1] + min(feed, 100) / steps, went + capacity))
        metrics = run(plant, hour)
        assert (metrics["it.total_in"], metrics["it.total_out"]) == approx(
            (came[-1], went), abs=0.3
        )


def test_a_failed_accumulating_belt_stands_still():
    plant = line(Source("feed", 50), AccumulatingConveyor("it", 1, 100), Sink("out"))
    outage(plant, "it", 0.5, 2.5)
    assert run(plant, 4)["out.total_in"] == approx(50)


@pytest.mark.parametrize("transit", [0, 1])
def test_an_interlocked_belt_waits_after_its_outlet_clears(transit):
    plant = between(f'type = "interlocked_conveyor", restart = "30 min", transit = {transit}')
    outage(plant, "out", 2, 3)
    metrics = run(plant, 5)
    assert metrics["out.total_in"] == approx(100 * (3.5 - transit))
    assert (metrics["it.time_blocked"], metrics["it.restarts"]) == approx((1.5, 1))


@pytest.mark.parametrize("transit", [0, 0.5])
@pytest.mark.parametrize("names", ["abc", "cba", "bca"])
def test_interlocked_belts_start_from_the_far_end(transit, names):
    belts = [InterlockedConveyor(name, 0.25, 100, transit) for name in names]
    plant = line(Source("feed"), *belts, Sink("out"))
    outage(plant, "out", 2, 3)
    metrics = run(plant, 6)
    assert metrics["feed.total_out"] == approx(100 * (6 - 1 - 3 * 0.25))
    assert [metrics[f"{name}.restarts"] for name in names] == [1, 1, 1]


def test_a_belt_that_is_blocked_again_while_it_starts_waits_again():
    plant = line(Source("feed"), InterlockedConveyor("it", 1, 100, 1), Sink("out"))
    outage(plant, "out", 2, 3)
    outage(plant, "out", 3.5, 5)
    assert run(plant, 8)["out.total_in"] == approx(100 + 200)


def test_a_starved_or_slowed_belt_needs_no_restart():
    plant = line(
        Source("feed"), InterlockedConveyor("it", 1, 100, 1), Tank("bin", 9), Sink("o", 40)
    )
    outage(plant, "feed", 3, 9)
    assert run(plant, 12)["it.restarts"] == 0


def test_a_pipe_fills_first_and_stays_full():
    plant = between('type = "pipe", rate = "50 t/h", holdup = "100 t"')
    put(plant, 5, "feed.rate", 0)
    assert run(plant, 2)["out.total_in"] == 0
    metrics = run(plant, 9)
    assert (metrics["out.total_in"], metrics["it.level"]) == approx((150, 100))
    assert metrics["it.time_starved"] == approx(4)


def test_a_full_pipe_passes_at_once_and_blocks_at_once():
    plant = line(Source("feed", 30), Pipe("it", holdup=100, level=100), Sink("out", total=60))
    metrics = run(plant, 5)
    assert (metrics["feed.total_out"], metrics["it.time_blocked"]) == approx((60, 3))


def test_spillage_is_a_share_of_the_gross_inflow():
    plant = from_text("""
        connect = [["feed", "chute", "out"], ["chute", "floor"]]
        [units]
        feed = { type = "source", rate = 1000 }
        chute = { type = "spillage", loss = "2%", waste = "floor" }
        out = { type = "sink", rate = 490 }
        floor = { type = "sink" }""")
    put(plant, 2, "chute.loss", 0)
    metrics = run(plant, 3)
    assert (metrics["feed.total_out"], metrics["floor.total_in"]) == approx((1000 + 490, 20))


def test_bad_keys_are_named():
    with pytest.raises(drs.ModelError, match=r"chute.loss is 2; give a share"):
        Spillage("chute", 2, "floor")
    with pytest.raises(drs.ModelError, match="above its holdup"):
        between('type = "pipe", holdup = 1, level = 2').run(1)
    plant = line(Source("feed", 1), Spillage("chute", 0.1, "flor"), Sink("out"))
    plant.connect("chute", plant.add(Sink("floor")))
    with pytest.raises(drs.ModelError, match="did you mean 'floor'"):
        plant.run(1)
