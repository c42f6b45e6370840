import math

import numpy as np
import pytest
from scipy import stats

from drs.errors import ModelError
from drs.randomness import Constant, Empirical, Lognormal, SciPy, Triangular, Weibull, distribution


def minutes(value):
    return float(value.split()[0]) / 60 if isinstance(value, str) else value


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (3, Constant(3)),
        (np.int64(3), Constant(3)),
        (math.inf, Constant(math.inf)),
        ("30 min", Constant(0.5)),
        (Lognormal(3, 1), Lognormal(3, 1)),
        (stats.expon(scale=2), SciPy(stats.expon(scale=2))),
        ({"dist": "lognormal", "mean": 3, "sd": "30 min"}, Lognormal(3, 0.5)),
        ({"dist": "triangular", "min": 1, "mode": 2, "max": "240 min"}, Triangular(1, 2, 4)),
        ({"dist": "weibull", "shape": 2, "scale": "60 min"}, Weibull(shape=2, scale=1)),
        ({"dist": "empirical", "values": ["30 min", 2]}, Empirical([0.5, 2])),
    ],
)
def test_reads(written, meant):
    assert distribution(written, "repair", minutes) == meant


def test_only_dimensioned_arguments_are_converted():
    written = {"dist": "scipy", "name": "gamma", "args": [3], "loc": 1, "scale": 2}
    assert distribution(written, "repair", lambda value: 10 * value).mean == pytest.approx(70)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (-1, "negative"),
        (math.nan, "NaN"),
        (True, "must be a number"),
        ("soon", "a number or a distribution"),
        ([1, 2], "a number or a distribution"),
        ({"mean": 3}, "'dist' is missing"),
        ({"dist": ["normal"]}, "unknown distribution"),
        ({"dist": "lognorm", "mean": 3, "sd": 1}, "did you mean 'lognormal'"),
        ({"dist": "normal", "mean": 3, "std": 1}, "did you mean 'sd'"),
        ({"dist": "normal", "mean": 3}, "also needs 'sd'"),
        ({"dist": "normal", "mean": "3", "sd": 1}, "mean must be a number"),
        ({"dist": "uniform", "min": 1, "low": 1, "max": 2}, "twice"),
        ({"dist": "empirical", "values": "12"}, "list of numbers"),
        ({"dist": "scipy", "name": "describe"}, "unknown SciPy distribution"),
        ({"dist": "scipy", "name": "gama"}, "did you mean 'gamma'"),
        ({"dist": "scipy", "name": "gamma"}, r"args = \[a\]"),
        ({"dist": "scipy", "name": "poisson", "args": [2], "scale": 2}, "no scale"),
    ],
)
def test_errors_begin_with_the_place(written, message):
    with pytest.raises(ModelError, match=f"^repair.*{message}"):
        distribution(written, "repair")
