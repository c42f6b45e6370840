"""Discrete-rate simulation of ports, terminals and mines."""

from drs.compiled import COMPILED
from drs.errors import Error, ModelError, ModelWarning, SimulationError
from drs.files.model import Model, load
from drs.kernel.chain import Link
from drs.kernel.failure import Failure
from drs.kernel.limits import Boundary, Split, Store, Through
from drs.kernel.part import Part, Setting
from drs.kernel.plant import Plant
from drs.kernel.reminder import Timer
from drs.kernel.result import Result
from drs.kernel.rule import Rule
from drs.kernel.shared_limit import SharedLimit
from drs.kernel.unit import Unit
from drs.kernel.watch import Watch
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
    Triangular,
    Uniform,
    Weibull,
)
from drs.reports.comparison import Comparison

__version__ = "0.1.0"

__all__ = [
    "COMPILED",
    "Beta",
    "Boundary",
    "Comparison",
    "Constant",
    "Distribution",
    "Empirical",
    "Erlang",
    "Error",
    "Exponential",
    "Failure",
    "Gamma",
    "Link",
    "Lognormal",
    "Model",
    "ModelError",
    "ModelWarning",
    "Normal",
    "Part",
    "Plant",
    "Result",
    "Rule",
    "Setting",
    "SharedLimit",
    "SimulationError",
    "Split",
    "Store",
    "Through",
    "Timer",
    "Triangular",
    "Uniform",
    "Unit",
    "Watch",
    "Weibull",
    "load",
]
