"""Haulage: trucks, shovels, dumps, roads and stops."""

from units.haulage.dump_site import DumpSite
from units.haulage.road import Road
from units.haulage.shovel import Shovel
from units.haulage.sizing import FleetSize, smallest_fleet
from units.haulage.truck import Truck
from units.haulage.truck_fleet import TruckFleet
from units.haulage.truck_stop import TruckStop

__all__ = [
    "DumpSite",
    "FleetSize",
    "Road",
    "Shovel",
    "Truck",
    "TruckFleet",
    "TruckStop",
    "smallest_fleet",
]
