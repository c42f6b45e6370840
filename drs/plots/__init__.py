"""Matplotlib pictures of runs and studies. Each draws on `ax`, or a new figure, and returns it."""

from drs.plots.decisions import frontier, ranking, scenarios
from drs.plots.fits import densities, quantiles
from drs.plots.shares import states
from drs.plots.sheet import flowsheet
from drs.plots.stocks import levels
from drs.plots.vehicles import gantt

__all__ = [
    "densities",
    "flowsheet",
    "frontier",
    "gantt",
    "levels",
    "quantiles",
    "ranking",
    "scenarios",
    "states",
]
