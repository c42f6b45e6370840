"""Selectors, and drawing from piles."""

import random

import pytest
from pytest import approx

import drs
from rigs import from_text, outage, put, run

GATE = """
connect = [["feed", "gate", "a"], ["gate", "b"]]
rules = [{ when = "time >= 2", set = { "gate.branch" = "b" } }]
[units]
feed = { type = "source", rate = 100 }
gate = { type = "selector", branch = "a", changeover = "30 min" }
a = { type = "sink", total = 150 }
b = { type = "sink" }
"""


def test_a_selector_uses_one_branch_and_stops_to_change():
    metrics = run(from_text(GATE), 5)
    assert (metrics["a.total_in"], metrics["b.total_in"]) == approx((150, 250))
    assert (metrics["gate.time_blocked"], metrics["gate.time_changeover"]) == approx((0.5, 0.5))


def test_a_change_during_a_changeover_starts_it_again():
    plant = from_text(GATE, {"a.total": 1000})
    put(plant, 2.25, "gate.branch", "a")
    metrics = run(plant, 5, warmup=2.125)
    assert (metrics["a.total_in"], metrics["b.total_in"]) == approx((225, 0))
    assert (metrics["gate.changeovers"], metrics["gate.time_changeover"]) == approx((1, 0.625))


def test_an_unknown_branch_is_refused_and_changes_nothing():
    plant = from_text(GATE)
    plant.run(1)
    with pytest.raises(drs.ModelError, match="unknown branch 'c'"):
        plant["gate"].branch = "c"
    assert plant["gate"].branch == "a"


def yard(draw, levels=(300, 100, 200), feeders=(1e4,) * 3, feeds=(0, 0, 0)):
    text = "connect = [['draw', 'out'], "
    text += ", ".join(f"['to_{n}', '{n}', 'from_{n}', 'draw']" for n in "abc") + "]\n[units]\n"
    for name, level, feeder, feed in zip("abc", levels, feeders, feeds, strict=True):
        text += f"to_{name} = {{ type = 'source', rate = {feed} }}\n"
        text += f"{name} = {{ type = 'stockpile', level = {level} }}\n"
        text += f"from_{name} = {{ type = 'valve', rate = {feeder} }}\n"
    return from_text(text + f"draw = {{ {draw} }}\nout = {{ type = 'sink', rate = 100 }}")


def levels(plant, time):
    metrics = run(plant, time)
    return [metrics[f"{name}.level"] for name in "abc"]


@pytest.mark.parametrize(
    ("keys", "left"),
    [
        ("policy = 'in_turn'", [0, 50, 200]),
        ("policy = 'fullest'", [0, 100, 150]),
        ("policy = 'emptiest'", [250, 0, 0]),
        ("policy = 'first', order = ['c', 'a', 'b']", [150, 100, 0]),
        ("changeover = 0.25", [0, 75, 200]),
        ("least = 150", [0, 100, 150]),
        ("order = ['b']", [300, 0, 200]),
    ],
)
def test_piles_are_drawn_one_at_a_time(keys, left):
    assert levels(yard(f"type = 'pile_selector', {keys}"), 3.5) == approx(left)


@pytest.mark.parametrize(("policy", "left"), [("in_turn", [40, 0, 200]), ("first", [0, 0, 240])])
def test_a_pile_that_is_filled_again_comes_first_or_waits_its_turn(policy, left):
    plant = yard(f"type = 'pile_selector', policy = '{policy}'", (100, 100, 250))
    put(plant, 1.5, "a.level", 40)
    assert levels(plant, 2.5) == approx(left)


def test_it_waits_until_a_pile_has_enough():
    plant = yard("type = 'pile_selector', least = 60", (100, 0, 0), feeds=(0, 20, 0))
    assert run(plant, 3.5)["out.total_in"] == approx(150)
    assert run(plant, 10)["out.total_in"] == approx(300)


def test_piles_that_are_fed_together_need_a_least_mass():
    with pytest.raises(drs.SimulationError, match="ever faster"):
        yard("type = 'pile_selector'", (10, 0, 0), feeds=(10, 10, 10)).run(10)


def test_piles_are_filled_one_at_a_time():
    plant = from_text("""
        connect = [["feed", "tripper", "a"], ["tripper", "b"]]
        [units]
        feed = { type = "source", rate = 100 }
        tripper = { type = "pile_selector", changeover = 1 }
        a = { type = "tank", capacity = 200 }
        b = { type = "tank", capacity = 200 }""")
    metrics = run(plant, 4)
    assert (metrics["a.level"], metrics["b.level"]) == approx((200, 100))


def test_a_balancer_levels_the_piles_from_the_top():
    plant = yard("type = 'balancer'")
    assert levels(plant, 1) == approx([200, 100, 200])
    assert levels(plant, 2) == approx([150, 100, 150])
    assert levels(plant, 4.5) == approx([50, 50, 50])
    metrics = run(plant, 50)
    assert metrics["out.total_in"] == approx(600)
    assert metrics["plant.events"] < 30


def test_a_balancer_allows_for_what_is_stacked_meanwhile():
    assert levels(yard("type = 'balancer'", (200,) * 3, feeds=(40, 0, 0)), 5) == approx([100] * 3)


def test_a_balancer_works_round_a_failed_feeder_and_catches_up():
    plant = yard("type = 'balancer'", (200,) * 3)
    outage(plant, "from_a", 0, 1)
    assert levels(plant, 1) == approx([200, 150, 150])
    assert levels(plant, 1.5) == approx([150] * 3)


@pytest.mark.parametrize("seed", range(8))
def test_a_balancer_agrees_with_taking_each_scoop_from_the_fullest(seed):
    draw = random.Random(seed)
    stocks = [draw.uniform(0, 200) for _ in range(3)]
    feeders = [draw.uniform(20, 120) for _ in range(3)]
    plant = yard("type = 'balancer'", stocks, feeders)
    for hour in range(1, 11):
        feeds = [draw.choice([0, draw.uniform(0, 90)]) for _ in range(3)]
        for name, feed in zip("abc", feeds, strict=True):
            plant[f"to_{name}"].rate = feed
        for _ in range(1000):
            stocks, wanted = [s + f / 1000 for s, f in zip(stocks, feeds, strict=True)], 0.1
            for i in sorted(range(3), key=lambda i: -stocks[i]):
                scoop = min(wanted, feeders[i] / 1000, stocks[i])
                stocks[i], wanted = stocks[i] - scoop, wanted - scoop
        assert levels(plant, hour) == approx(stocks, abs=0.3)


def test_a_branch_must_lead_to_a_pile():
    text = GATE.replace('"selector", branch = "a"', '"pile_selector"').replace("rules", "# ")
    with pytest.raises(drs.ModelError, match="sink 'a', which is no pile"):
        from_text(text).run(1)
