import sys

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from drs.errors import Error, ModelError
from drs.learning import FAMILIES, learn, learn_more

TRUE = {
    "normal": lambda x: stats.truncnorm(-(0.2 + 3 * x), np.inf, 0.2 + 3 * x, 1),
    "lognormal": lambda x: stats.lognorm(0.4, scale=np.exp(2 * x)),
    "gamma": lambda x: stats.gamma(3, scale=1 + 4 * x),
    "weibull": lambda x: stats.weibull_min(1.5, scale=1 + 6 * x),
    "beta": lambda x: stats.beta(2 + 8 * x, 4, scale=100),
    "quantised": lambda x: stats.beta(2 + 8 * x, 4),
    "kernel": lambda x: stats.beta(2 + 8 * x, 4),
}


def table(rows=300, seed=0, slope=2.0):
    rng = np.random.default_rng(seed)
    x = rng.random(rows)
    return {"x": x, "y": rng.lognormal(slope * x, 0.3)}


@pytest.fixture(scope="module", params=FAMILIES)
def fitted(request):
    """A network for a known distribution that is zero one time in five."""
    family, rng = request.param, np.random.default_rng(1)
    x = rng.random(2500)
    y = TRUE[family](x).rvs(random_state=rng) * (rng.random(2500) > 0.2)
    network = learn(
        {"x": x, "y": y},
        "y",
        ["x"],
        family=family,
        components=12 if family in ("quantised", "kernel") else 1,
        high=100 if family == "beta" else None,
        hidden=(8,),
        activation="relu" if family == "gamma" else "tanh",
        steps=150,
    )
    return network, TRUE[family]


@pytest.mark.parametrize("x", [0.15, 0.8])
def test_each_family_finds_the_true_distribution(fitted, x):
    network, true = fitted
    chances = np.linspace(0, 0.99, 34)
    assert network.cdf(true(x).ppf(chances), {"x": x}) == pytest.approx(
        0.2 + 0.8 * chances, abs=0.07
    )
    assert network.report.helped


def test_draws_density_and_moments_are_of_one_distribution(fitted):
    network, true = fitted
    at, top = {"x": 0.2}, true(0.2).ppf(0.7)
    learned, zero = network.given(at), network.cdf(0, at)
    drawn = learned.draw(np.random.default_rng(0), 10_000)
    assert np.mean(drawn == 0) == pytest.approx(zero, abs=0.015)
    assert np.exp(network.log_likelihood(0, at)) == pytest.approx(zero)
    ranks = (network.cdf(drawn[drawn > 0], at) - zero) / (1 - zero)
    assert stats.kstest(ranks, "uniform").pvalue > 1e-3
    assert (drawn.mean(), drawn.std()) == pytest.approx((learned.mean, learned.sd), rel=0.04)
    assert network.mean(at) == pytest.approx(learned.mean)
    grid = np.linspace(top * 1e-9, top, 20_001)
    area = integrate.trapezoid(np.exp(network.log_likelihood(grid, at)), grid)
    assert area == pytest.approx(network.cdf(top, at) - zero, abs=1e-3)
    assert network.log_likelihood(-1, at) == -np.inf


def test_beta_has_a_point_mass_at_each_end():
    rng = np.random.default_rng(0)
    x = rng.random(8000)
    rows = {"x": x, "y": rng.normal(x, 0.2).clip(0, 1)}
    network = learn(rows, "y", ["x"], family="beta", hidden=(8,), steps=200)
    assert np.mean(network.sample(rng, {"x": 0.9}, 4000) == 1) == pytest.approx(0.309, abs=0.07)
    assert np.mean(network.sample(rng, {"x": 0.1}, 4000) == 0) == pytest.approx(0.309, abs=0.07)


def test_useless_inputs_stop_early_and_are_reported_though_the_target_has_two_modes():
    rows = table(600, slope=0)
    rows["y"][::2] *= 10
    report = learn(rows, "y", ["x"]).report
    assert report.settled
    assert not report.helped
    assert "Learning did not help" in str(report)
    assert report.unconditional == "2 lognormal components"


def test_a_wrong_family_is_reported_as_poorly_calibrated():
    rows = table(2000)
    rows["y"][::2] *= 100
    report = learn(rows, "y", ["x"], components=1, steps=50).report
    assert "calibration is poor" in str(report)
    assert "limit of 50 steps" in str(report)


def test_units_change_nothing():
    rows = table()
    other = {"x": rows["x"] * 1e6 + 1e9, "y": rows["y"] * 1e-6}
    network = learn(other, "y", ["x"], family="normal", steps=200)
    assert network.mean({"x": 1e9 + 5e5}) == pytest.approx(1e-6 * np.exp(1.045), rel=0.1)


def test_the_order_of_the_rows_changes_nothing():
    rows = pd.DataFrame(table())
    one, other = (learn(each, "y", ["x"], steps=10) for each in (rows, rows[::-1]))
    assert one.mean({"x": 0.3}) == other.mean({"x": 0.3})


def test_further_training_follows_new_data_and_leaves_the_old_network():
    old = learn(table(), "y", ["x"], steps=100)
    before, new = old.mean({"x": 0.8}), table(1500, seed=1, slope=1)
    new["x"] *= 2
    new["y"][::4] = 0
    network = learn_more(old, new, steps=300)
    assert network.mean({"x": 1.6}) == pytest.approx(0.75 * np.exp(0.8 + 0.045), rel=0.1)
    assert network.cdf(0, {"x": 1}) == pytest.approx(0.25, abs=0.06)
    assert (old.mean({"x": 0.8}), old.cdf(0, {"x": 0.8})) == (before, 0)


def test_further_training_starts_from_what_was_learned():
    old = learn(table(), "y", ["x"], steps=100)
    assert learn_more(old, table(seed=1), steps=1).report.gain > 0.5


def test_bins_cannot_follow_values_beyond_their_range():
    old = learn(table(), "y", ["x"], family="quantised", steps=1)
    with pytest.raises(ModelError, match="learn afresh"):
        learn_more(old, table(slope=4))


def spoilt(column, value, where=6):
    rows = {name: np.array(cells, object) for name, cells in table().items()}
    rows[column][where] = value
    return rows


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (spoilt("x", None), {}, "row 7 of 'x' is empty.*drop_missing"),
        (pd.DataFrame(spoilt("y", pd.NA)), {}, "row 7 of 'y' is empty"),
        (spoilt("x", "wet"), {}, "row 7 of 'x' is 'wet'"),
        (spoilt("y", np.inf), {}, "finite"),
        (spoilt("y", -1), {}, "row 7 of 'y' is -1.*negative"),
        (spoilt("x", 0.1, slice(None)), {}, "'x' is 0.1 in every row"),
        (spoilt("y", 3, slice(None)), {}, "'y' is 3 in every row"),
        (spoilt("y", 0, slice(5, None)), {}, "other than 0 in 5 rows"),
        (table(49), {}, "49 complete rows, too few"),
        ({"x": [1, 2], "y": [1]}, {}, "one length"),
        ({"xx": [1], "y": [1]}, {}, "did you mean 'xx'"),
        (table() | {"y": np.arange(300).astype("m8[ns]")}, {}, "give a finite number"),
        (table(), {"family": "beta"}, "outside the beta family's range of 0 to 1"),
        (table(), {"family": "weibul"}, "did you mean 'weibull'"),
        (table(), {"high": 5}, "beta family only"),
        (table(), {"components": 0}, "give 1 to"),
        (table(), {"validation": 0.9}, "shares of the rows"),
    ],
)
def test_bad_tables_are_named(rows, options, message):
    with pytest.raises(ModelError, match=message):
        learn(rows, "y", ["x"], **options)


def test_rows_with_an_empty_cell_can_be_left_out():
    report = learn(spoilt("x", np.nan), "y", ["x"], steps=1, drop_missing=True).report
    assert report.training_rows + report.validation_rows + len(report.observed) == 299


def test_a_missing_autograd_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "autograd", None)
    with pytest.raises(Error, match="pip install autograd"):
        learn(table(), "y", ["x"])
