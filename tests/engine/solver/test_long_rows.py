"""Long plants, on which the solver takes its short cuts, against closed forms."""

import random
from itertools import pairwise

from pytest import approx

from networks import build, rates


def test_each_loop_in_a_row_returns_half_or_all_that_it_can():
    rng, specs, links = random.Random(1), {"on_0": {"type": "source", "rate": 10}}, []
    returns = [rng.uniform(2, 18) for _ in range(60)]
    for n, most in enumerate(returns):
        specs[f"join_{n}"], specs[f"screen_{n}"] = {"type": "combiner"}, {"type": "divider"}
        specs[f"back_{n}"] = {"type": "valve", "rate": most}
        specs[f"on_{n + 1}"] = {"type": "valve" if n < 59 else "sink"}
        links += pairwise([f"on_{n}", f"join_{n}", f"screen_{n}", f"back_{n}", f"join_{n}"])
        links.append((f"screen_{n}", f"on_{n + 1}"))
    found = rates(build(specs, links))
    assert found["screen_59", "on_60"] == approx(10, rel=1e-13)
    for n, most in enumerate(returns):
        assert found[f"screen_{n}", f"back_{n}"] == approx(min(10, most), rel=1e-13)


def test_a_priority_far_upstream_is_limited_by_its_own_feed():
    """The search for more goes down a long open line, and there is none to be had at its start."""
    specs = {
        "feed": {"type": "source", "rate": 4},
        "gate": {"type": "combiner"},
        "spare": {"type": "source", "rate": 1},
        "join_0": {"type": "divider", "priority": ["fork_0"]},
        "spill": {"type": "sink"},
    }
    links = [("feed", "gate"), ("spare", "gate"), ("gate", "join_0"), ("join_0", "spill")]
    for n in range(50):
        specs[f"fork_{n}"], specs[f"join_{n + 1}"] = {"type": "divider"}, {"type": "combiner"}
        links.append((f"join_{n}", f"fork_{n}"))
        for side, rate in (("narrow", 2), ("wide", 9)):
            specs[f"{side}_{n}"] = {"type": "valve", "rate": rate}
            links += pairwise([f"fork_{n}", f"{side}_{n}", f"join_{n + 1}"])
    specs["out"] = {"type": "sink"}
    found = rates(build(specs, [*links, ("join_50", "out")]))
    assert (found["feed", "gate"], found["spare", "gate"]) == approx((4, 1))
    assert found["join_0", "spill"] == 0
    for n in range(50):
        assert (found[f"fork_{n}", f"narrow_{n}"], found[f"fork_{n}", f"wide_{n}"]) == (2, 3)
