"""The figures that the study is about."""

from __future__ import annotations

import drs
from cases.iron_ore_terminal.layout import BYPASSES


class Stock(drs.Part):
    """The ore between the mine and the ocean vessels: in trains, piles and vessels."""

    def start(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._opening = self.mass()

    def mass(self) -> float:
        plant = self.plant
        in_piles = sum(unit.level for unit in plant.units.values())
        return float(plant["trains"].on_board + in_piles + plant["vessels"].on_board)

    def gain(self) -> float:
        """Since the start, or since the warm-up."""
        return self.mass() - self._opening


def add_measures(plant: drs.Plant) -> None:
    """The four of the paper's Table 5, the throughput, and the balance from end to end."""
    stock = plant.add(Stock("stock"))
    trains, dumper, siding = plant["trains"], plant["dumper"], plant["siding"]
    loader, ocean = plant["ship_loader"], plant["ocean_hold"]

    def per_day(amount: float) -> float:
        return 24 * amount / plant.elapsed if plant.elapsed else 0.0

    def direct_percent() -> float:
        direct: float = sum(plant[name].total_in for name in BYPASSES)
        return 100 * direct / dumper.total_out if direct else 0.0

    plant.measure("throughput_mtpa", lambda: 365 * per_day(ocean.total_in) / 1e6)
    plant.measure("trains_per_day", lambda: per_day(dumper.metrics()["visits"]))
    plant.measure("unloading_hours", lambda: siding.metrics()["mean_stay"])
    plant.measure("direct_percent", direct_percent)
    plant.measure("vessels_per_day", lambda: per_day(loader.metrics()["visits"]))
    plant.measure("loader_hours_per_day", lambda: per_day(loader.metrics()["time_working"]))
    plant.measure("unaccounted_tonnes", lambda: trains.filled - stock.gain() - ocean.total_in)
