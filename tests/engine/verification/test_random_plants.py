"""A quick sample of the campaign in tests/support/campaign.py."""

import pytest

import campaign
from random_plants import FAMILIES, UNTIL, build, random_plant


@pytest.mark.parametrize("family", FAMILIES)
def test_whole_runs_pass_every_check(family):
    for seed in range(4):
        faults, tally = campaign.examine(family, seed)
        assert not faults
        assert not tally["too long for fractions"]


@pytest.mark.parametrize(
    ("family", "seed"),
    [
        pytest.param("loops", 17, id="a rule that starts on its mark"),
        pytest.param("loops", 43, id="a store that leaves its bound in a loop"),
        pytest.param("belts", 49, id="a free belt beside a slowed one"),
        pytest.param("ties", 17, id="two outages that begin at once"),
        pytest.param("belts, ties", 14, id="a reading in the middle of an instant"),
        pytest.param("ties", 261, id="a level that touches a mark and turns back"),
        pytest.param("ties", 486, id="a level that rests on a mark"),
        pytest.param("nine orders", 656, id="a huge flow round a loop on the way to a small one"),
        pytest.param("everything", 229, id="a branch that makes up a belt's rounding error"),
        pytest.param("everything", 297, id="a belt that is tied, yet runs at full speed"),
        pytest.param("belts, ties", 635, id="a sliver of load between two events at one time"),
        pytest.param("belts, ties", 1137, id="a store that stops as it comes to its bound"),
        pytest.param("everything", 113, id="grades in a fast loop that a trickle feeds"),
        pytest.param("nine orders, ratios", 174, id="spare material behind a ratio's own recycle"),
        pytest.param("nine orders, ratios", 234, id="a ratio's own recycle at its limit"),
        pytest.param("nine orders, ratios", 1052, id="a blend that stops its own feed"),
        pytest.param("shared limits", 1369, id="no room, behind a wait for a shared limit"),
    ],
)
def test_plants_that_are_hard_to_get_right(family, seed):
    assert not campaign.examine(family, seed)[0]


@pytest.mark.parametrize("check", campaign.CHECKS)
def test_each_check_notices_a_millionth(check):
    model = random_plant(1)
    metrics = dict(build(model).run(UNTIL).metrics)
    inner = [name for name, spec in model["units"].items() if spec["type"] == "valve"]
    busiest = max((f"{name}.total_in" for name in inner), key=metrics.get)
    metrics[busiest] *= 1 + 1e-6
    assert check(model, metrics)
