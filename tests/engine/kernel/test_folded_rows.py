"""Long rows of belts are solved as two belts, and move what they would move belt by belt."""

import os
import random
from dataclasses import replace
from functools import partial
from itertools import pairwise

import pytest
from pytest import approx

import drs
from campaign import differences
from random_plants import KINDS, build
from second_simulator import Simulator
from units import Combiner, Conveyor, Divider, Sink, Source, Tank
from units.materials import Materials
from units.process import InterlockedConveyor

SEEDS = range(int(os.environ.get("DRS_SEEDS", 24)))


class Sketch:
    """A model file's data, with rows of up to `longest` belts."""

    def __init__(self, seed, longest):
        self.seed, self.longest = seed, longest
        self.rng, self.units, self.links = random.Random(seed), {}, []

    def row(self, start, name, end, rates):
        rng = self.rng
        names = [f"{name}_{n}" for n in range(rng.randint(3, self.longest))]
        rate = rng.choice(rates)
        for each in names:
            is_odd = each != names[0] and rng.random() < 0.1
            own = rng.choice([40, 100, float("inf")]) if is_odd else rate
            transit = rng.choice([0.125, 0.25])
            self.units[each] = {"type": "conveyor", "rate": own, "transit": transit}
        self.links.extend(pairwise([start, *names, end]))
        return names

    def split(self, one, other):
        weights = {one: self.rng.randint(1, 3), other: self.rng.randint(1, 3)}
        return self.rng.choice([{}, {"priority": [one]}, {"share": weights}, {"ratio": weights}])

    def model(self, failing):
        uptime, repair = ({"dist": "uniform", "low": a, "high": b} for a, b in ((1, 6), (0.1, 1)))
        stop = {"name": "stop", "units": failing, "uptime": uptime, "repair": repair}
        failures = [stop | {"clock": "calendar", "factor": self.rng.choice([0, 0, 0.5])}]
        return {"seed": self.seed, "units": self.units, "connect": self.links, "failures": failures}


def terminal(seed, longest):
    """Rows that stack, bypass and reclaim, and compete for a jetty."""
    sketch = Sketch(seed, longest)
    rng, row, split = sketch.rng, sketch.row, sketch.split
    row("feed", "inbound", "tower", [50, 80])
    bypass = row("tower", "bypass", "join", [40, 50])
    stacking = row("tower", "stacking", "pile", [40, 50])
    reclaiming = row("pile", "reclaiming", "join", [60, 100])
    sketch.links.append(("join", "ship"))
    failing = [*rng.sample(sorted(sketch.units), 3), "feed", "ship"]
    sketch.units |= {
        "feed": {"type": "source", "rate": 50},
        "tower": {"type": "divider", **split(bypass[0], stacking[0])},
        "pile": {"type": "tank", "capacity": 200, "level": rng.choice([100, 200])},
        "join": {"type": "combiner", **split(bypass[-1], reclaiming[-1])},
        "ship": {"type": "sink", "rate": rng.choice([30, 60, 90])},
    }
    return sketch.model(failing)


def circuit(seed, longest):
    """A row that feeds a screen, and one that brings its oversize back."""
    sketch = Sketch(seed, longest)
    rng = sketch.rng
    sketch.row("hopper", "up", "screen", [50, 80])
    back = sketch.row("screen", "back", "hopper", [20, 50])
    sketch.links += [("feed", "hopper"), ("screen", "ship")]
    failing = [*rng.sample(sorted(sketch.units), 3), "feed", "ship"]
    turns = [
        {},
        {"priority": [back[-1]]},
        {"priority": ["feed"]},
        {"share": {back[-1]: 2, "feed": 1}},
    ]
    sketch.units |= {
        "feed": {"type": "source", "rate": rng.choice([30, 50])},
        "hopper": {"type": "combiner", **rng.choice(turns)},
        "screen": {"type": "divider", **sketch.split("ship", back[0])},
        "ship": {"type": "sink", "rate": rng.choice([20, 30, 60])},
    }
    return sketch.model(failing)


def single(kind):
    """The same belt, with a capacity that it never reaches. That keeps it out of any folded row."""

    class Single(kind):
        def limits(self):
            return replace(super().limits(), capacity=1e9)

    return Single


def slowed_states(plant):
    """How many states with slowed rows were solved folded, and how many belt by belt."""
    folded = unfolded = 0
    for coupled in plant._engine.memo.known.values():
        sizes = [len(state) for state in coupled.memo.values() if coupled.rows]
        folded += sizes.count(len(coupled.series_arcs) + 1)
        unfolded += sizes.count(0)
    return folded, unfolded


@pytest.mark.filterwarnings("ignore::drs.ModelWarning")
@pytest.mark.parametrize("plan", [terminal, circuit])
def test_folding_changes_no_metric(monkeypatch, plan):
    counts = []
    for seed in SEEDS:
        plant = build(plan(seed, 6))
        with monkeypatch.context() as patch:
            patch.setitem(KINDS, "conveyor", single(Conveyor))
            plain = build(plan(seed, 6))
        assert differences(plant.run(5).metrics, plain.run(5).metrics) == [], seed
        assert slowed_states(plain) == (0, 0)
        counts.append(slowed_states(plant))
    folded, unfolded = map(sum, zip(*counts, strict=True))
    assert folded > unfolded > 0


@pytest.mark.parametrize("plan", [terminal, circuit])
@pytest.mark.parametrize("seed", [0, 1])
def test_folded_rows_move_what_the_second_simulator_says(seed, plan):
    model = plan(seed, 3)
    exact = Simulator(model, build(model).sampler).run(3)
    masses = {key: value for key, value in exact.items() if "total" in key or "level" in key}
    assert masses["ship.total_in"] > 0
    assert differences(build(model).run(3).metrics, masses) == []


def two_rows(belts, kind=Conveyor, feed=100, trace=False, **keys):
    """Two rows, each an hour long, compete for a sink that takes 120 of their 200."""
    plant = drs.Plant(seed=1, trace=trace)
    join = plant.add(Combiner("join"))
    plant.connect(join, plant.add(Sink("out", 120)))
    for name in "ab":
        row = [kind(f"{name}{n}", rate=100, transit=1 / belts, **keys) for n in range(belts)]
        plant.connect(plant.add(Source(name, feed)), *map(plant.add, row), join)
    return plant


@pytest.mark.parametrize("belts", [3, 40])
def test_every_belt_of_a_full_row_slows_to_its_share(belts):
    metrics = two_rows(belts).run(3).metrics
    for n in range(belts):
        assert metrics[f"a{n}.total_in"] == approx(100 * (1 - n / belts) + 60 * 2)
        assert metrics[f"a{n}.level"] == approx(100 / belts)


@pytest.mark.parametrize("feed", [100, 80])
def test_the_solver_sees_as_many_arcs_however_long_the_rows_are(feed):
    plant = two_rows(30, feed=feed)
    assert plant.run(5).metrics["out.total_in"] == approx(120 * 4)
    assert max(len(each.series_arcs) for each in plant._engine.memo.known.values()) == 7
    assert slowed_states(plant)[1] == 0


def test_interlocked_rows_start_as_they_would_belt_by_belt():
    def run(kind):
        plant = two_rows(5, kind, restart=0.05)
        plant.add(drs.Failure(["out", "a2", "b0"], drs.Exponential(2), drs.Exponential(0.3)))
        return plant.run(30).metrics

    expected = run(single(InterlockedConveyor))
    assert expected["a0.restarts"] > 5
    assert differences(run(InterlockedConveyor), expected) == []


def with_junctions(model):
    """The same plant, with a junction that gets nothing else wherever one belt feeds another."""
    units, links = dict(model["units"]), []
    for start, end in model["connect"]:
        if units[start]["type"] == units[end]["type"] == "conveyor":
            chute, spare = f"{end}_chute", f"{end}_spare"
            units |= {chute: {"type": "combiner"}, spare: {"type": "source", "rate": 0}}
            links += [(start, chute), (spare, chute), (chute, end)]
        else:
            links.append((start, end))
    return model | {"units": units, "connect": links}


@pytest.mark.parametrize("kind", [Conveyor, partial(InterlockedConveyor, restart=0.07)])
def test_on_a_loop_it_makes_no_difference_that_a_belt_feeds_the_next_directly(monkeypatch, kind):
    monkeypatch.setitem(KINDS, "conveyor", kind)
    for seed in range(8):
        model = circuit(seed, 4)
        expected = build(with_junctions(model)).run(6.1).metrics
        found = build(model).run(6.1).metrics
        assert differences(expected, {k: v for k, v in found.items() if "plant" not in k}) == []


def test_each_belt_keeps_its_own_trace_and_grade():
    def run(kind):
        plant = two_rows(4, kind, feed=80, trace=True)
        plant.add(Materials("ore", components=["fe"]))
        plant["a"].material, plant["b"].material = {"fe": 0.6}, {"fe": 0.5}
        plant.timer("face", lambda: setattr(plant["a"], "material", {"fe": 0.7})).at(2)
        plant.add(drs.Failure(["out", "a", "b1"], drs.Exponential(2), drs.Exponential(0.3)))
        grades = []
        for time in range(1, 33):
            result = plant.run(time / 4 + 0.01)
            grades.append(plant["ore"].grade("a2")["fe"])
        return result, grades

    (found, grades), (expected, same_grades) = run(Conveyor), run(single(Conveyor))
    assert any(0.601 < grade < 0.699 for grade in grades)
    assert grades == approx(same_grades)
    assert differences(found.metrics, expected.metrics) == []
    for name in ("a0", "a1", "a2", "a3", "b1"):
        rows, same = (each.trace[each.trace.unit == name] for each in (found, expected))
        for time in (0.05 + 0.1 * step for step in range(80)):
            row, other = (each[each.time <= time].iloc[-1] for each in (rows, same))
            assert row.state == other.state
            assert (row.inflow, row.outflow) == approx((other.inflow, other.outflow))


def test_a_written_share_holds_against_a_full_store_behind_a_row():
    plant = drs.Plant()
    join = plant.add(Combiner("join", share={"belt3": 1, "other": 1}))
    plant.connect(plant.add(Source("other", 100)), join, plant.add(Sink("out", 30)))
    row = [Source("feed", 40), Tank("bin", 40, 40)]
    row += [Conveyor(f"belt{n}", 40, 0.25) for n in range(4)]
    plant.connect(*map(plant.add, row), join)
    plant.run(2)
    assert (plant["feed"].outflow, plant["other"].outflow) == approx((15, 15))


def test_a_light_belt_stops_behind_an_unlimited_one_that_is_passed_over():
    plant = drs.Plant()
    join = plant.add(Combiner("join", priority=["other"]))
    plant.connect(plant.add(Source("other", 0)), join, plant.add(Sink("out", 30)))
    row = [Source("feed", 20), Conveyor("light", 100, 0.25), Conveyor("any", transit=0.25)]
    plant.connect(*map(plant.add, row), join)
    plant.run(1)
    plant["other"].rate = 30
    metrics = plant.run(2).metrics
    assert (metrics["feed.total_out"], metrics["light.level"]) == approx((20, 5))
    assert metrics["out.total_in"] == approx(20 * 0.5 + 30)


def test_a_light_row_that_is_passed_over_stops_and_stays_folded():
    """Each of its eight belts could carry five times the load, so their pace is far above 100."""
    plant = drs.Plant()
    join = plant.add(Combiner("join", priority=["other"]))
    plant.connect(plant.add(Source("other", 0)), join, plant.add(Sink("out", 30)))
    row = [Source("feed", 20), *(Conveyor(f"belt{n}", 100, 0.125) for n in range(8))]
    plant.connect(*map(plant.add, row), join)
    plant.run(2)
    plant["other"].rate = 30
    metrics = plant.run(3).metrics
    assert metrics["feed.total_out"] == approx(20 * 2)
    assert [metrics[f"belt{n}.level"] for n in range(8)] == approx([20 * 0.125] * 8)
    folded, unfolded = slowed_states(plant)
    assert folded > unfolded == 0


def test_a_ratio_holds_behind_an_unlimited_belt_that_is_passed_over():
    plant = drs.Plant()
    join = plant.add(Combiner("join", priority=["other"]))
    plant.connect(plant.add(Source("other", 0)), join, plant.add(Sink("out", 30)))
    screen = plant.add(Divider("screen", ratio={"any": 1, "rest": 1}))
    belt = plant.add(Conveyor("any", transit=0.25))
    plant.connect(plant.add(Source("feed", 20)), screen, belt, join)
    plant.connect(screen, plant.add(Sink("rest")))
    plant.run(1)
    plant["other"].rate = 30
    metrics = plant.run(2).metrics
    assert (metrics["any.total_in"], metrics["rest.total_in"]) == approx((10, 10))


class Gallery(drs.Unit):
    """A delay line that can be given a limit on what it holds."""

    capacity = float("inf")

    def limits(self):
        return drs.DelayLine(capacity=self.capacity, take=100, give=100, transit=1)


def test_a_belt_in_a_row_can_get_a_capacity_during_the_run():
    """It takes 50 t in half an hour, and 50 more as those leave it, each hour."""
    plant = drs.Plant()
    row = [Source("feed", 100), *(Gallery(name) for name in "abcd"), Sink("out")]
    plant.connect(*map(plant.add, row))
    plant.run(0.5)
    plant["b"].capacity = 50
    metrics = plant.run(7.75).metrics
    assert (metrics["b.level"], metrics["out.total_in"]) == approx((50, 4 * 50))
