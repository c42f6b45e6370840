"""Discrete-rate simulation of ports, terminals and mines."""

from importlib import import_module
from typing import TYPE_CHECKING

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

if TYPE_CHECKING:
    from drs.reports.folder import export
    from drs.studies.bottlenecks import bottlenecks
    from drs.studies.choosing import choose
    from drs.studies.fitting import fit
    from drs.studies.replications import replicate
    from drs.studies.scenarios import compare
    from drs.studies.store import load_results

#: These are imported when they are first used, so that a single run starts quickly.
_STUDIES = {
    "bottlenecks": "studies.bottlenecks",
    "choose": "studies.choosing",
    "compare": "studies.scenarios",
    "export": "reports.folder",
    "fit": "studies.fitting",
    "load_results": "studies.store",
    "replicate": "studies.replications",
}
_PACKAGES = ("learning", "plots", "queueing")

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
    "bottlenecks",
    "choose",
    "compare",
    "export",
    "fit",
    "load",
    "load_results",
    "replicate",
]


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES])


if not TYPE_CHECKING:  # so that a type checker still finds a mistyped name

    def __getattr__(name: str) -> object:
        if name in _STUDIES:
            return getattr(import_module(f"drs.{_STUDIES[name]}"), name)
        if name in _PACKAGES:
            return import_module(f"drs.{name}")
        raise AttributeError(f"module 'drs' has no attribute {name!r}")
