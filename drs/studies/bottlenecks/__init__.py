"""What holds a plant back: the causes of its stops, and the gain from relaxing each limit."""

from drs.studies.bottlenecks.causes import Cause
from drs.studies.bottlenecks.result import Bottlenecks, Relief, Screened, Stop
from drs.studies.bottlenecks.study import bottlenecks

__all__ = ["Bottlenecks", "Cause", "Relief", "Screened", "Stop", "bottlenecks"]
