import math
import random
from itertools import combinations

import pytest

import drs
from drs.studies.choosing import choose
from study_models import FAILURES, LINE
from units import Sink, Source, Valve

OUT = "out.total_in"
BELTS = {
    "a": {"cost": 3, "a.rate": "+40%"},
    "b": {"cost": 3, "b.rate": "+40%"},
    "spares": {"cost": 2, "failure_1.repair": "-50%"},
}


@pytest.fixture
def line(tmp_path):
    (tmp_path / "line.toml").write_text(LINE + FAILURES)
    return tmp_path / "line.toml"


def chain(rates):
    plant = drs.Plant(until=1)
    valves = [Valve(f"v{n}", rate) for n, rate in enumerate(rates)]
    plant.connect(*map(plant.add, [Source("feed"), *valves, Sink("out")]))
    return plant


@pytest.mark.parametrize("method", ["auto", "columns"])
@pytest.mark.parametrize("seed", range(5))
def test_it_equals_an_exhaustive_search(seed, method):
    rng = random.Random(seed)
    rates = [rng.randint(90, 110) for _ in range(3)]
    offers = {f"p{n}": (rng.randint(1, 6), n % 3, rng.randint(5, 30)) for n in range(8)}

    def worth(names):
        own = [offers[name] for name in names]
        factors = [math.prod(1 + p / 100 for _, at, p in own if at == n) for n in range(3)]
        flow = min(rate * factor for rate, factor in zip(rates, factors, strict=True))
        return round(flow - min(rates), 8), -sum(cost for cost, _, _ in own)

    every = [worth(names) for size in range(9) for names in combinations(offers, size)]
    gain, saving = max(each for each in every if -each[1] <= 12)
    projects = {k: {"cost": c, f"v{at}.rate": f"+{p}%"} for k, (c, at, p) in offers.items()}
    found = choose(lambda: chain(rates), projects, 12, OUT, method=method, reps=2, jobs=1)
    assert (found.gain, found.cost) == pytest.approx((gain, -saving))
    assert worth(found.chosen) == (gain, saving)


def test_two_projects_that_pay_only_together_are_confirmed_on_fresh_replications(line):
    found = choose(line, BELTS, 6, OUT, reps=5, jobs=1)
    assert found.chosen == ["a", "b"]
    assert list(found.summary["gain_alone"][:2]) == [0, 0]
    assert [each.names for each in found.frontier] == [(), ("spares",), ("a", "b")]
    fresh = [drs.Model(line).run(replication=n).metrics[OUT] for n in range(15, 20)]
    assert found.gain == pytest.approx(0.4 * sum(fresh) / 5)
    assert found.gain != pytest.approx(found.search.best.gain)
    assert "a + b" in found._repr_html_()


def test_a_target_can_be_minimised(line):
    found = choose(line, BELTS, 8, "a.time_down", minimise=True, reps=4, jobs=1)
    assert found.chosen == ["spares"]
    assert abs(found.gain - 200 * (1 / 10 - 0.5 / 9.5)) < found.half_width


def test_values_exclude_each_other_and_come_before_additions_and_percentages():
    projects = {
        "tenth": {"cost": 1, "v0.rate": "+10%"},
        "five": {"cost": 1, "v0.rate": "+5"},
        "small": {"cost": 1, "v0.rate": 120},
        "large": {"cost": 2, "v0.rate": 150},
        "half": {"cost": 1, "v0.rate": "+50%", "group": "g"},
        "third": {"cost": 1, "v0.rate": "+33%", "group": "g"},
    }
    found = choose(lambda: chain([100]), projects, 99, OUT, reps=2, jobs=1)
    assert found.chosen == ["tenth", "five", "large", "half"]
    assert found.gain == pytest.approx(155 * 1.1 * 1.5 - 100)


def test_a_portfolio_that_cannot_be_built_is_left_out():
    projects = {"x": {"cost": 1, "v0.rate": "-60"}, "y": {"cost": 2, "v0.rate": "-70"}}
    with pytest.warns(drs.ModelWarning, match=r"x \+ y is left out.*negative"):
        found = choose(lambda: chain([100]), projects, 3, OUT, minimise=True, reps=2)
    assert (found.chosen, found.gain) == (["y"], 70)


def test_a_gain_that_is_only_luck_is_not_reported_as_one():
    def build():
        plant = chain([1])
        plant.measure("luck", lambda: plant.sampler(f"{plant['v0'].rate}", drs.Normal(100, 5))())
        return plant

    projects = {f"p{n}": {"cost": 1, "v0.rate": n + 2} for n in range(20)}
    with pytest.warns(drs.ModelWarning):
        found = [choose(build, projects, 1, "luck", reps=3, seed=s, jobs=1) for s in range(6)]
    assert sum(each.search.best.gain for each in found) > 18
    assert sum(each.gain > each.half_width for each in found) <= 1
