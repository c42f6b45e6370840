"""Closed queueing networks, by formula and by simulation. See docs/queueing.md."""

from drs.queueing.events import simulate
from drs.queueing.isolation import marie
from drs.queueing.max_plus import hybrid
from drs.queueing.network import Network
from drs.queueing.phases import PhaseType
from drs.queueing.product_form import convolution
from drs.queueing.solution import Solution
from drs.queueing.stations import Delay, Road, Station

__all__ = [
    "Delay",
    "Network",
    "PhaseType",
    "Road",
    "Solution",
    "Station",
    "convolution",
    "hybrid",
    "marie",
    "simulate",
]
