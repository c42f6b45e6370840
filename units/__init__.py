"""Equipment: continuous units, and the vehicles that meet them."""

from units.batch import Batch
from units.conveyor import Conveyor
from units.dock import Loader, Unloader
from units.fleet import Fleet
from units.junction import Combiner, Divider
from units.steps import Dump, Fill, Load, Step, Travel, Unload
from units.tank import Stockpile, Tank
from units.terminal import Sink, Source
from units.transfer import Transfer
from units.valve import Valve
from units.vehicle import Vehicle

__all__ = [
    "Batch",
    "Combiner",
    "Conveyor",
    "Divider",
    "Dump",
    "Fill",
    "Fleet",
    "Load",
    "Loader",
    "Sink",
    "Source",
    "Step",
    "Stockpile",
    "Tank",
    "Transfer",
    "Travel",
    "Unload",
    "Unloader",
    "Valve",
    "Vehicle",
]
