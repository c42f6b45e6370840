"""What stops the equipment, or slows it."""

from __future__ import annotations

import drs
from cases.iron_ore_terminal.assumed import Assumed
from cases.iron_ore_terminal.layout import DISCHARGES, RECLAIMERS, STACKERS
from units.calendar import Maintenance, Season, Weather

#: With both of these down, nothing moves in the terminal.
ENDS = ["dumper", "ship_loader"]


def add_breakdowns(plant: drs.Plant, site: Assumed) -> None:
    """Each unit fails on its own, by the hours that it has run."""
    belts = [name for name in plant.units if name.endswith(("_belt", "_tower"))]
    machines = [*ENDS, *STACKERS, *RECLAIMERS, *DISCHARGES]
    plant.add(drs.Failure(belts, site.belt_uptime, site.belt_repair, "running", "belt_stop"))
    plant.add(
        drs.Failure(machines, site.machine_uptime, site.machine_repair, "running", "breakdown")
    )


def add_shutdowns(plant: drs.Plant, site: Assumed) -> None:
    plant.add(Maintenance("service", ENDS, every=site.service_every, duration=site.service))
    plant.add(
        Maintenance(
            "overhaul", "ship_loader", first="2013-09-01", months=12, duration=site.overhaul
        )
    )
    plant.add(Weather("shutdown", ENDS, gap=site.shutdown_gap, duration=site.shutdown))


def add_slow_spells(plant: drs.Plant, site: Assumed) -> None:
    """Sticky ore comes all year round, and rain in the wet season."""
    plant.add(
        Weather(
            "sticky_ore",
            "dumper",
            gap=site.sticky_gap,
            duration=site.sticky_spell,
            factor=site.sticky_factor,
        )
    )
    plant.add(Season("wet_season", *site.wet_season))
    plant.add(
        Weather(
            "rain",
            ["dumper", *RECLAIMERS, *DISCHARGES],
            season="wet_season",
            gap=site.rain_gap,
            duration=site.rain,
            factor=site.rain_factor,
        )
    )
