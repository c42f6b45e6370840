"""The belt with a transit time, against hand calculations and a model of small parcels."""

import random
from collections import deque

import pytest
from pytest import approx

import drs
from plants import at
from rigs import from_text, line, outage, put, run
from units import Combiner, Conveyor, Divider, Sink, Source, Tank


def belt(feed=100, rate=100, transit=2, out=float("inf")):
    return line(Source("feed", feed), Conveyor("belt", rate, transit), Sink("out", out))


def test_a_slowed_belt_loads_more_densely_until_it_is_full():
    # At half speed 40 t/h lies as 80 t/h would. That reaches the outlet at 2 + 4 h; then the belt
    # runs at a quarter of its speed, and can load only 25 t/h, as 100 t/h would lie.
    plant = belt(feed=40, out=20)
    assert run(plant, 6)["belt.level"] == approx(160)
    assert run(plant, 14)["feed.total_out"] == approx(240 + 8 * 25)
    assert run(plant, 30)["belt.level"] == approx(200)
    assert plant["belt"].inflow == approx(20)


def test_a_failure_freezes_the_load_where_it_lies():
    plant = belt()
    outage(plant, "belt", 1, 4)
    assert run(plant, 5)["out.total_in"] == 0
    metrics = run(plant, 7)
    assert (metrics["out.total_in"], metrics["belt.time_down"]) == approx((200, 3))


def test_derating_slows_the_belt():
    plant = belt(feed=30)
    at(plant, 1, lambda: plant["belt"].derate(0.5))
    # The first 30 t come out from 3 h to 5 h, and what follows at 30 t/h.
    assert run(plant, 5)["out.total_in"] == approx(30)
    metrics = run(plant, 7)
    assert (metrics["out.total_in"], metrics["belt.level"]) == approx((90, 120))


def test_a_gap_runs_out_past_a_shut_outlet():
    plant = belt()
    put(plant, 1, "feed.rate", 0)
    put(plant, 2, "feed.rate", 100)
    put(plant, 3, "out.rate", 0)
    metrics = run(plant, 10)
    assert (metrics["out.total_in"], metrics["belt.level"]) == approx((100, 200))
    assert metrics["belt.time_blocked"] == approx(6)


def test_it_runs_empty_and_says_when():
    plant = line(Source("feed", 70, total=100), Conveyor("belt", 100, 0.3), Sink("out"))
    plant.run(1)
    plant.run(plant["belt"].empty())
    assert plant.env.now == approx(100 / 70 + 0.3)
    metrics = run(plant, 5)
    assert metrics["belt.level"] == approx(0, abs=1e-12)
    assert metrics["belt.time_working"] == approx(100 / 70 + 0.3)


def test_a_transit_time_set_before_the_run_counts():
    conveyor = Conveyor("belt", 100, 1)
    conveyor.transit = 3
    plant = line(Source("feed"), conveyor, Sink("out"))
    assert run(plant, 4)["out.total_in"] == approx(100)
    with pytest.raises(drs.ModelError, match="cannot change"):
        conveyor.transit = 1


def test_a_recycle_loop_builds_up_lap_by_lap():
    plant = from_text("""
        connect = [["feed", "join", "belt", "screen", "out"], ["screen", "back", "join"]]
        [units]
        feed = { type = "source", rate = 100 }
        join = { type = "combiner" }
        belt = { type = "conveyor", rate = 1000, transit = 1 }
        screen = { type = "divider", ratio = { out = 1, back = 1 } }
        back = { type = "conveyor", rate = 1000, transit = 1 }
        out = { type = "sink" }""")
    assert run(plant, 9)["out.total_in"] == approx(2 * (50 + 75 + 87.5 + 93.75))


@pytest.mark.parametrize("split", [{"priority": ["back", "feed"]}, {"priority": ["feed"]}, {}])
def test_an_overfed_loop_never_locks_when_the_belt_is_its_limit(split):
    plant = line(
        Source("feed", 80),
        Combiner("join", **split),
        Conveyor("belt", 100, 1),
        Divider("screen", ratio={"out": 1, "back": 1}),
        Sink("out"),
    )
    plant.connect("screen", plant.add(Conveyor("back", 100, 1)), "join")
    run(plant, 200)
    # Half of the belt's load returns, so no rule can feed it more than 50 t/h for long.
    assert plant["out"].inflow == approx(50)


def fork(**split):
    plant = line(Source("feed", 100), Divider("fork", **split), Conveyor("a", 80, 1), Sink("x", 20))
    plant.connect("fork", plant.add(Conveyor("b", 70, 1)), plant.add(Sink("y")))
    return plant


def test_a_divider_gives_the_others_what_a_slowed_first_branch_leaves():
    plant = fork(priority=["a", "b"])
    metrics = run(plant, 5)
    assert (metrics["a.total_in"], metrics["b.total_in"]) == approx((80 + 4 * 20, 20 + 4 * 70))


def test_a_divider_shares_between_belts():
    # From 1 h to 4 h, a runs at a third of its speed and can load 80 / 3 t/h.
    metrics = run(fork(share={"a": 3, "b": 2}), 4)
    assert (metrics["a.total_in"], metrics["b.total_in"]) == approx((60 + 80, 40 + 3 * 70))


@pytest.mark.parametrize(
    ("split", "rates"),
    [({}, (45, 45)), ({"share": {"a": 2, "b": 1}}, (60, 30)), ({"priority": ["b"]}, (10, 80))],
)
@pytest.mark.parametrize("feed", [80, 100])
def test_belts_meet_at_a_combiner_by_its_rule(split, rates, feed):
    plant = line(Source("p", feed), Conveyor("a", 80, 1), Combiner("join", 90, **split), Sink("o"))
    plant.connect(plant.add(Source("q", feed)), plant.add(Conveyor("b", 80, 1)), "join")
    metrics = run(plant, 3)
    assert (metrics["a.total_out"] / 2, metrics["b.total_out"] / 2) == approx(rates)


def test_belts_of_unlike_loading_keep_their_shares():
    plant = line(Source("p", 40), Conveyor("a", 200, 1), Combiner("join", 60), Sink("o"))
    plant.connect(plant.add(Source("q", 90)), plant.add(Conveyor("b", 100, 1)), "join")
    metrics = run(plant, 12)
    assert (metrics["a.total_out"], metrics["b.total_out"]) == approx((330, 330))


def test_a_belt_into_a_full_bin_runs_at_the_pace_of_its_drain():
    plant = line(Source("feed"), Conveyor("belt", 100, 1), Tank("bin", 60), Sink("out", 40))
    metrics = run(plant, 5)
    assert (metrics["feed.total_out"], metrics["belt.level"]) == approx((200 + 3 * 40, 100))


class Parcels:
    """A belt as a row of [length, mass] parcels, one laid in each small step of time."""

    def __init__(self, rate, transit):
        self.rate, self.factor, self.parcels = rate, 1.0, deque([[transit, 0.0]])

    def reach(self, dt, room):
        """How far it can run before it has given `room`."""
        way = 0.0
        for length, mass in self.parcels:
            if mass > room:
                return min(way + length * room / mass, dt * self.factor)
            way, room = way + length, room - mass
            if way >= dt * self.factor:
                break
        return dt * self.factor

    def move(self, way, mass):
        if way <= 0:
            return 0.0
        self.parcels.append([way, mass])
        given = 0.0
        while way > 1e-15:
            first = self.parcels[0]
            part = min(way / first[0], 1.0)
            given, way = given + part * first[1], way - part * first[0]
            first[:] = first[0] * (1 - part), first[1] * (1 - part)
            if part == 1:
                self.parcels.popleft()
        return given


def by_parcels(belts, hours, steps):
    row, dt, fed, delivered = [Parcels(*each) for each in belts], 1 / steps, 0.0, 0.0
    for feed, out, factors in hours:
        for each, factor in zip(row, factors, strict=True):
            each.factor = factor
        for _ in range(steps):
            room, ways = out * dt, []
            for each in reversed(row):
                ways.append(each.reach(dt, room))
                room = each.rate * ways[-1]
            mass = min(feed * dt, room)
            fed += mass
            for each, way in zip(row, reversed(ways), strict=True):
                mass = each.move(way, mass)
            delivered += mass
    return fed, delivered


def by_events(belts, hours):
    row = [Conveyor(f"belt{n}", *each) for n, each in enumerate(belts)]
    plant = line(Source("feed"), *row, Sink("out"))
    for hour, (feed, out, factors) in enumerate(hours, 1):
        plant["feed"].rate, plant["out"].rate = feed, out
        for each, factor in zip(row, factors, strict=True):
            each.derate(factor)
        metrics = run(plant, hour)
    return metrics["feed.total_out"], metrics["out.total_in"]


def random_row(seed):
    draw = random.Random(seed)
    belts = [(draw.uniform(60, 140), draw.uniform(0.2, 1.5)) for _ in range(draw.randint(1, 3))]
    hours = [
        (
            draw.choice([0, draw.uniform(10, 150), draw.uniform(10, 150)]),
            draw.choice([0, draw.uniform(10, 80), draw.uniform(10, 80), 500]),
            [draw.choice([1, 1, 1, 1, 1, 0.5, 0]) for _ in belts],
        )
        for _ in range(14)
    ]
    return belts, hours


@pytest.mark.parametrize("seed", range(12))
def test_belts_in_series_agree_with_small_parcels(seed):
    belts, hours = random_row(seed)
    assert by_events(belts, hours) == approx(by_parcels(belts, hours, 400), abs=0.3)
