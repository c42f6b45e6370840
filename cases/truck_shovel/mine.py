"""The open pit of Santana et al. (2023). Times are in minutes, with Table 1's means and sds."""

from __future__ import annotations

import drs
from cases.truck_shovel.scenario import Scenario
from units.haulage import DumpSite, Shovel, TruckFleet

LOADING = drs.Lognormal(4.41, 2.54)
PAYLOAD = drs.Normal(331, 16.06)
HAULING = drs.Lognormal(34.1, 21.9)
SPOTTING = drs.Lognormal(1.48, 1.71)  # in the authors' program, and not in the table
DUMPING = drs.Lognormal(1.84, 1.38)
RETURNING = drs.Lognormal(26.8, 19.0)


def mine(scenario: Scenario, dispatch: str) -> drs.Plant:
    plant = drs.Plant(time_unit="min", until=60 * scenario.hours)
    piles = [
        plant.add(DumpSite(f"stockpile_{number}", DUMPING, spot=SPOTTING))
        for number in range(scenario.stockpiles)
    ]
    shovels = [
        plant.add(Shovel(f"shovel_{number}", LOADING, dumps=[piles[n] for n in route]))
        for number, route in enumerate(scenario.routes or [()] * scenario.shovels)
    ]
    trucks = plant.add(
        TruckFleet(
            "trucks",
            scenario.trucks,
            PAYLOAD,
            haul=HAULING,
            back=RETURNING,
            dispatch=dispatch,
            late_dispatch=True,
        )
    )

    def percent(time: float) -> float:
        return 100 * time / plant.elapsed if plant.elapsed else 0.0

    def loading() -> float:
        return sum(shovel.metrics()["time_working"] for shovel in shovels) / len(shovels)

    plant.measure("tonnes", lambda: trucks.metrics()["tonnes"])
    plant.measure("shovel_utilisation", lambda: percent(loading()))
    plant.measure("truck_utilisation", lambda: 100 - percent(trucks.metrics()["time_shovel_queue"]))
    plant.measure("trucks", lambda: trucks.count)
    return plant
