"""The 63 units and 76 connections. The rates are the paper's; the layout is invented."""

from __future__ import annotations

import drs
from cases.iron_ore_terminal import published
from cases.iron_ore_terminal.assumed import Assumed
from cases.iron_ore_terminal.published import BELT_RATE, JETTY_RATE
from cases.iron_ore_terminal.ship_loader import ShipLoader
from cases.iron_ore_terminal.upgrades import Upgrades
from units import Combiner, Conveyor, Divider, Loader, Stockpile, Unloader, Valve

YARDS = ("east", "west")
RECLAIMERS = [f"{yard}_reclaimer" for yard in YARDS]
STACKERS = [f"{yard}_stacker" for yard in YARDS]
BYPASSES = [f"{yard}_bypass_belt" for yard in YARDS]
DISCHARGES = ["port_discharge", "starboard_discharge"]


def add_equipment(plant: drs.Plant, site: Assumed, built: Upgrades, loader_hours: float) -> None:
    """Two networks, which only vessels join: the terminal and the anchorage."""
    line(
        plant,
        Unloader("dumper", site.new_dumper_rate if built.new_dumper else site.dumper_rate),
        belt("apron"),
        belt("tunnel"),
        tower("tunnel"),
        belt("incline"),
        tower("sampling"),
        belt("weigh"),
        tower("road"),
        belt("overland"),
        tower("gate"),
        belt("distribution"),
        Divider("split_tower", BELT_RATE),
    )
    line(
        plant,
        Combiner("jetty_tower", JETTY_RATE),
        Conveyor("jetty_belt", JETTY_RATE),
        Conveyor("boom_belt", JETTY_RATE),
        ShipLoader("ship_loader", JETTY_RATE, 24 if built.layby_berth else loader_hours),
    )
    for rank, yard in enumerate(YARDS, 1):
        add_yard(plant, yard, rank, site)

    hold = plant.add(Loader("ocean_hold"))
    for side in DISCHARGES:
        line(plant, Unloader(side, site.discharge_rate), hold.name)


def add_yard(plant: drs.Plant, yard: str, rank: int, site: Assumed) -> None:
    """One of two like ways from the dumper to the jetty: past the piles, or through them.

    Priorities do all the routing, the lowest `rank` first. Ore takes a bypass whenever the ship
    loader can use it. The rest goes to the first pile with room, in the first yard that has one.
    Each reclaimer takes from its last pile with stock.
    """
    piles = [f"{yard}_pile_{number}" for number in range(1, site.piles + 1)]
    bypass = belt(f"{yard}_bypass")
    fork = Divider(f"{yard}_yard_tower", BELT_RATE, priority=[bypass.name], rank=-1)
    join = Combiner(f"{yard}_export_tower", BELT_RATE)
    stacker = Divider(f"{yard}_stacker", published.STACKER_RATE, priority=piles, rank=rank)
    reclaimer = Combiner(f"{yard}_reclaimer", published.RECLAIMER_RATE, priority=piles[::-1])

    feed = belt(f"{yard}_feed"), tower(f"{yard}_feed"), belt(f"{yard}_yard")
    export = belt(f"{yard}_export"), tower(f"{yard}_shore"), belt(f"{yard}_shore")
    reclaim = belt(f"{yard}_reclaim"), tower(f"{yard}_reclaim"), belt(f"{yard}_link")
    line(plant, "split_tower", *feed, fork, bypass, join, *export, "jetty_tower")
    line(plant, fork.name, belt(f"{yard}_stacker"), stacker)
    line(plant, reclaimer, *reclaim, join.name)
    for place, name in enumerate(piles):
        level = site.pile_capacity if place < site.full_piles else 0
        line(plant, stacker.name, Stockpile(name, site.pile_capacity, level), reclaimer.name)


def line(plant: drs.Plant, *units: drs.Unit | str) -> None:
    """Add units and connect them in a row. A name stands for one that is there already."""
    plant.connect(*(unit if isinstance(unit, str) else plant.add(unit) for unit in units))


def belt(place: str) -> Conveyor:
    return Conveyor(f"{place}_belt", BELT_RATE)


def tower(place: str) -> Valve:
    return Valve(f"{place}_tower", BELT_RATE)
