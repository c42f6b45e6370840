import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from drs.errors import ModelError, ModelWarning
from drs.randomness import (
    Beta,
    Constant,
    Distribution,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    Lognormal,
    Normal,
    SciPy,
    Triangular,
    Uniform,
    Weibull,
    stream,
)

RAYLEIGH = stats.rayleigh(scale=2)
TWINS = [
    (Uniform(2, 5), stats.uniform(2, 3)),
    (Triangular(1, 2, 5), stats.triang(0.25, 1, 4)),
    (Triangular(1, 1, 5), stats.triang(0, 1, 4)),
    (Triangular(1, 5, 5), stats.triang(1, 1, 4)),
    (Normal(100, 2), stats.norm(100, 2)),
    (Lognormal(math.exp(0.5), math.sqrt(math.e**2 - math.e)), stats.lognorm(1)),
    (Exponential(3), stats.expon(scale=3)),
    (Gamma(6, 3), stats.gamma(4, scale=1.5)),
    (Gamma(6, shape=0.5), stats.gamma(0.5, scale=12)),
    (Erlang(6, 3), stats.erlang(3, scale=2)),
    (Weibull(shape=0.8, scale=3), stats.weibull_min(0.8, scale=3)),
    (Weibull(RAYLEIGH.mean(), RAYLEIGH.std()), RAYLEIGH),
    (Weibull(RAYLEIGH.mean(), shape=2), RAYLEIGH),
    (Beta(alpha=2, beta=5, low=1, high=3), stats.beta(2, 5, 1, 2)),
    (Beta(0.4, 0.2), stats.beta(2, 3)),
    (
        Empirical([0, 1, 4], [3, 1], interpolate=True),
        stats.rv_histogram(([3, 1], [0, 1, 4]), density=False),
    ),
    (Empirical([3, 1, 2], interpolate=True), stats.uniform(1, 2)),
    (SciPy(stats.fisk(9, scale=2)), stats.fisk(9, scale=2)),
]
ALL = [ours for ours, _ in TWINS] + [Normal(1, 2), Constant(4), Empirical([5, 1, 2], [1, 0, 3])]


def rng():
    return stream(1, 0, "test")


@pytest.mark.parametrize(("ours", "theirs"), TWINS, ids=[repr(ours) for ours, _ in TWINS])
def test_agrees_with_scipy(ours, theirs):
    assert (ours.mean, ours.sd) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-7)
    assert stats.kstest(ours.draw(rng(), 20_000), theirs.cdf).pvalue > 1e-3


@pytest.mark.parametrize("ours", ALL, ids=repr)
def test_a_sampler_gives_the_same_plain_floats_as_one_block(ours):
    draw = ours.sampler(rng())
    values = [draw() for _ in range(700)]
    assert {type(value) for value in values} == {float}
    assert values == pytest.approx(ours.draw(rng(), 700), rel=1e-14)


@pytest.mark.parametrize("ours", ALL, ids=repr)
def test_scaling_scales_each_draw(ours):
    less = ours.scaled(0.85)
    assert (less.mean, less.sd) == pytest.approx((0.85 * ours.mean, 0.85 * ours.sd))
    assert less.draw(rng(), 200) == pytest.approx(0.85 * ours.draw(rng(), 200))
    assert less.sampler(rng())() == pytest.approx(0.85 * ours.sampler(rng())())
    assert ours.scaled(0) == Constant(0)
    assert less != ours


@pytest.mark.parametrize("ours", ALL, ids=repr)
def test_can_be_sent_to_another_process(ours):
    twin = pickle.loads(pickle.dumps(ours))
    assert twin == ours
    assert hash(twin) == hash(ours)


@pytest.mark.parametrize("sd", [0.1, 0.3, 1, 2, 10])
def test_the_clipped_normal_keeps_its_mean_and_sd(sd):
    class Quantiles:
        def standard_normal(self, size):
            return stats.norm.ppf((np.arange(size) + 0.5) / size)

    values = Normal(1, sd).draw(Quantiles(), 400_000)
    assert values.min() >= 0
    assert (values.mean(), values.std()) == pytest.approx((1, sd), rel=3e-4)


@pytest.mark.parametrize("family", [Normal, Lognormal, Gamma, Weibull, Beta])
@pytest.mark.parametrize("sd", [0, 1e-12, 1e-200])
def test_no_spread_gives_the_mean(family, sd):
    assert family(0.5, sd).draw(rng(), 5) == pytest.approx([0.5] * 5)


def test_empirical_weights_follow_their_values():
    values = Empirical([5, 1, 2], [1, 0, 3]).draw(rng(), 20_000)
    assert set(values) == {2, 5}
    assert np.mean(values == 5) == pytest.approx(0.25, abs=0.01)


def test_draws_pair_when_the_spread_changes():
    narrow, wide = Weibull(3, 1).draw(rng(), 99), Triangular(0, 1, 9).draw(rng(), 99)
    assert list(np.argsort(narrow)) == list(np.argsort(wide))


def test_never_stays_never():
    assert Constant(math.inf).scaled(0).mean == math.inf


def test_negative_scipy_draws_are_drawn_again_with_one_warning():
    ours, theirs = SciPy(stats.norm(1, 1)), stats.truncnorm(-1, math.inf, 1, 1)
    with pytest.warns(ModelWarning, match="16% of the values") as caught:
        draw = ours.sampler(rng())
        values = [draw() for _ in range(5000)]
    assert len(caught) == 1
    assert stats.kstest(values, theirs.cdf).pvalue > 1e-3
    assert (ours.mean, ours.sd) == pytest.approx((theirs.mean(), theirs.std()))


def test_a_discrete_scipy_distribution_keeps_its_zero():
    ours = SciPy(stats.randint(0, 5, loc=-1))
    assert (ours.mean, ours.sd) == pytest.approx((1.5, math.sqrt(1.25)))


def test_two_histograms_differ():
    one, other = (SciPy(stats.rv_histogram(([n, 1], [0, 1, 2]))) for n in (1, 3))
    assert one != other
    assert other.mean == pytest.approx(0.75)


def test_a_subclass_needs_only_mean_and_draw():
    class Die(Distribution):
        mean = 3.5

        def draw(self, rng, size):
            return rng.integers(1, 7, size)

    draw = Die().scaled(2).sampler(rng())
    assert {draw() for _ in range(200)} == {2.0, 4.0, 6.0, 8.0, 10.0, 12.0}
    assert type(Die().sampler(rng())()) is float


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Uniform(-1, 2), "low is negative"),
        (lambda: Uniform(3, 2), "swap"),
        (lambda: Triangular(1, 5, 3), "mode"),
        (lambda: Normal(math.nan, 1), "NaN"),
        (lambda: Lognormal(1, 1e9), "check their units"),
        (lambda: Exponential(0), "more than zero"),
        (lambda: Erlang(1, 1.5), "whole"),
        (lambda: Erlang(1, 0), "one phase"),
        (lambda: Gamma(1, 1, shape=2), "mean and sd, or"),
        (lambda: Weibull(1, shape=2, scale=3), "shape and scale"),
        (lambda: Beta(0.5, 0.5), "under 0.5"),
        (lambda: Beta(3, 0.5), "between low"),
        (lambda: Empirical([]), "empty"),
        (lambda: Empirical([1, -2]), "item 2 of values"),
        (lambda: Empirical([1, 2], [0, 0]), "all 0"),
        (lambda: Empirical([1, 2], [1, 1], interpolate=True), "each gap"),
        (lambda: Empirical([2, 1, 3], [1, 2], interpolate=True), "rising"),
        (lambda: SciPy(stats.norm(-1, 1)), "84% of the values"),
        (lambda: SciPy(stats.gamma(-1)), "does not accept"),
        (lambda: SciPy(stats.gamma), "not frozen"),
        (lambda: Constant(1).scaled(-1), "negative"),
    ],
)
def test_bad_parameters_are_named(make, message):
    with pytest.raises(ModelError, match=message):
        make()


def test_streams_differ_by_seed_replication_and_name():
    keys = [(1, 0, "a"), (2, 0, "a"), (1, 1, "a"), (1, 0, "b"), (1, 11, "a"), (11, 1, "a")]
    values = np.array([stream(*key).random(10_000) for key in keys])
    assert np.abs(np.corrcoef(values) - np.eye(len(keys))).max() < 0.04


def test_another_process_draws_the_same_and_imports_no_scipy():
    code = (
        "import sys; from drs.randomness import *;"
        "print(distribution({'dist': 'normal', 'mean': 2, 'sd': 1}, 'x')"
        ".sampler(stream(7, 3, 'belt'))(), 'scipy' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.split() == [str(Normal(2, 1).sampler(stream(7, 3, "belt"))()), "False"]
