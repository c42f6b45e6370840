"""Distributions of durations and amounts, and the streams that they are drawn from."""

from drs.randomness.base import Constant, Distribution
from drs.randomness.bounded import Beta, Triangular, Uniform
from drs.randomness.empirical import Empirical
from drs.randomness.frozen import SciPy
from drs.randomness.reading import distribution
from drs.randomness.streams import stream
from drs.randomness.unbounded import Erlang, Exponential, Gamma, Lognormal, Normal, Weibull

__all__ = [
    "Beta",
    "Constant",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "Lognormal",
    "Normal",
    "SciPy",
    "Triangular",
    "Uniform",
    "Weibull",
    "distribution",
    "stream",
]
