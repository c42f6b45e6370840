"""Starved or blocked: plants whose states follow from the docs at sight, and random ones."""

from itertools import pairwise

import pytest

import campaign
from random_plants import UNTIL, build
from second_simulator import Simulator


def model_of(*routes, shared_limits=None, **specs):
    """Each unit is its type and its keys. One that is not listed is a valve."""
    links = [pair for route in routes for pair in pairwise(route.split())]
    units = {name: {"type": "valve"} for link in links for name in link}
    units |= {name: {"type": kind, **keys} for name, (kind, keys) in specs.items()}
    return {"units": units, "connect": links, "shared_limits": shared_limits or {}}


FEED, OUT, SHUT = ("source", {"rate": 10}), ("sink", {}), ("sink", {"rate": 0})

#: In each plant, the state of the valve `it`.
CASES = {
    "a branch with a share and no room": (
        "blocked",
        model_of(
            "feed fork out", "fork it end", feed=FEED, fork=("divider", {}), out=OUT, end=SHUT
        ),
    ),
    "a branch that a divider passes over": (
        "starved",
        model_of(
            "feed fork out",
            "fork it end",
            feed=FEED,
            fork=("divider", {"priority": ["out"]}),
            out=OUT,
            end=OUT,
        ),
    ),
    "a branch that a combiner passes over": (
        "blocked",
        model_of(
            "feed join out",
            "more it join",
            feed=FEED,
            more=FEED,
            out=("sink", {"rate": 5}),
            join=("combiner", {"priority": ["feed"]}),
        ),
    ),
    "a branch that is passed over and has no room": (
        "starved",
        model_of(
            "feed fork out",
            "fork it end",
            feed=FEED,
            fork=("divider", {"priority": ["out"]}),
            out=OUT,
            end=SHUT,
        ),
    ),
    "a unit past a shared limit that is used up": (
        "starved",
        model_of(
            "feed out",
            "more it end",
            feed=FEED,
            more=FEED,
            out=OUT,
            end=OUT,
            shared_limits={"belt": {"units": ["feed", "more"], "rate": 5, "priority": ["feed"]}},
        ),
    ),
    "a ratio's branch to a blend that lacks its other part": (
        "blocked",
        model_of(
            "feed fork out",
            "fork it mix end",
            "more mix",
            feed=FEED,
            more=("source", {"rate": 0}),
            out=OUT,
            end=OUT,
            fork=("divider", {"ratio": {"out": 1, "it": 1}}),
            mix=("combiner", {"ratio": {"more": 1, "it": 1}}),
        ),
    ),
    "a ratio's branch that a combiner passes over": (
        "blocked",
        model_of(
            "feed fork out",
            "fork it join end",
            "more join",
            feed=FEED,
            more=FEED,
            out=OUT,
            end=("sink", {"rate": 5}),
            fork=("divider", {"ratio": {"out": 1, "it": 1}}),
            join=("combiner", {"priority": ["more"]}),
        ),
    ),
    "a loop with a ratio that a divider passes over": (
        "starved",
        model_of(
            "feed fork out",
            "fork it join screen end",
            "screen back join",
            feed=FEED,
            out=OUT,
            end=OUT,
            join=("combiner", {}),
            fork=("divider", {"priority": ["out"]}),
            screen=("divider", {"ratio": {"end": 1, "back": 1}}),
        ),
    ),
    "a blend with no room, whose refusal of one part stops the other": (
        "blocked",
        model_of(
            "feed screen coarse blend it end",
            "screen fine bin gate blend",
            feed=FEED,
            screen=("divider", {"ratio": {"coarse": 1, "fine": 1}}),
            bin=("tank", {"capacity": 10}),
            blend=("combiner", {"ratio": {"coarse": 1, "gate": 1}}),
            end=SHUT,
        ),
    ),
    "a branch to a full store that only circulates": (
        "blocked",
        model_of(
            "feed fork out",
            "fork it bin back bin",
            feed=FEED,
            fork=("divider", {}),
            out=OUT,
            back=("valve", {"rate": 5}),
            bin=("tank", {"capacity": 10, "level": 10}),
        ),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_second_simulator_follows_the_definitions(case):
    state, model = CASES[case]
    assert Simulator(model, None, judge=True).run(1)[f"it.time_{state}"] == 1


@pytest.mark.parametrize("case", CASES)
def test_drs_follows_the_definitions(case):
    state, model = CASES[case]
    assert build(model).run(1).metrics[f"it.time_{state}"] == 1


def test_the_check_notices_a_millionth_of_an_hour_in_the_wrong_state():
    _, model = CASES["a branch that a divider passes over"]
    metrics = dict(build(model).run(UNTIL).metrics)
    assert not campaign.starved_or_blocked(model | {"seed": 0}, metrics)
    metrics["it.time_starved"] -= 1e-6
    metrics["it.time_blocked"] += 1e-6
    assert campaign.starved_or_blocked(model | {"seed": 0}, metrics)
