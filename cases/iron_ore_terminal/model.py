"""The whole model, put together."""

from __future__ import annotations

import drs
from cases.iron_ore_terminal import layout, measures, published, stops, traffic
from cases.iron_ore_terminal.assumed import Assumed
from cases.iron_ore_terminal.upgrades import Upgrades

YEAR = 365 * 24


def terminal(
    site: Assumed, built: Upgrades, loader_hours: float = published.LOADER_HOURS
) -> drs.Plant:
    """The plant of a site with some upgrades built, ready to run for three years."""
    plant = drs.Plant(start="2013-01-01", until=published.YEARS * YEAR)
    layout.add_equipment(plant, site, built, loader_hours)
    traffic.add_trains(plant, site, built)
    traffic.add_channel(plant, site, built)
    traffic.add_vessels(plant, site, built)
    stops.add_breakdowns(plant, site)
    stops.add_shutdowns(plant, site)
    stops.add_slow_spells(plant, site)
    measures.add_measures(plant)
    return plant
