"""Trains, transshipment vessels and ocean vessels, and the places that they queue for."""

from __future__ import annotations

import drs
from cases.iron_ore_terminal import published
from cases.iron_ore_terminal.assumed import Assumed
from cases.iron_ore_terminal.layout import DISCHARGES, RECLAIMERS
from cases.iron_ore_terminal.upgrades import Upgrades
from units import Fill, Fleet, Load, Step, Travel, Unload
from units.port import Berth, Channel, Delay, Moor, Release, Resource, Seize, Tide, Transit


def add_trains(plant: drs.Plant, site: Assumed, built: Upgrades) -> None:
    """One train at a time has the dumper's siding. While it is dumped, nothing is reclaimed."""
    plant.add(Resource("siding"))
    unloading: list[Step] = [
        Delay(site.split, name="split"),
        Unload("dumper", rakes=site.rakes, shunt=site.shunt, locks_out=RECLAIMERS),
        Delay(site.reconnect, name="reconnect"),
    ]
    if built.new_dumper:
        unloading = [
            Delay(site.positioning, name="position"),
            Unload("dumper", locks_out=RECLAIMERS),
        ]
    run = drs.Lognormal(site.rail_time, site.rail_spread * site.rail_time)
    cycle = [
        Fill(site.mine_time),
        Travel(run),
        Seize("siding"),
        *unloading,
        Release("siding"),
        Travel(run),
    ]

    load: float = published.CARS * published.CAR_LOAD
    if built.longer_trains:
        load = site.new_cars * site.new_car_load
    count = site.new_trains if built.more_trains else published.TRAINS
    plant.add(Fleet("trains", count, drs.Normal(load, site.load_spread * load), cycle))


def add_channel(plant: drs.Plant, site: Assumed, built: Upgrades) -> None:
    """One vessel enters at each high or low water, no deeper than the channel allows."""
    waves = {"M2": {"amplitude": site.lunar_tide}, "S2": {"amplitude": site.solar_tide}}
    load = site.dredged_load if built.dredging else published.CHANNEL_LOAD
    sinkage = (site.laden_draught - site.light_draught) * load / published.VESSEL_PAYLOAD
    plant.add(Tide("tide", waves))
    plant.add(
        Channel(
            "channel",
            tide="tide",
            around="both",
            before=site.window,
            after=site.window,
            per_window=1,
            max_draught=site.light_draught + sinkage,
        )
    )


def add_vessels(plant: drs.Plant, site: Assumed, built: Upgrades) -> None:
    """A vessel waits outside the channel until the berth, or the lay-by, is free."""
    plant.add(Berth("berth"))
    plant.add(Berth("layby", capacity=1 if built.layby_berth else 0))
    cycle = [
        Seize("berth", layby="layby"),
        Transit("channel", site.channel_time, direction="in"),
        Moor("berth", shift=site.layby_shift),
        Delay(site.berthing, name="berthing"),
        Load("ship_loader", channel="channel", hatches=site.hatches, pause=site.hatch_change),
        Delay(site.berthing, name="berthing"),
        Transit("channel", site.channel_time, direction="out", leaving="berth"),
        Travel(site.sailing),
        Unload(DISCHARGES),
        Travel(site.sailing),
    ]
    count = published.VESSELS + built.third_vessel + built.fourth_vessel
    draught = [site.light_draught, site.laden_draught]
    plant.add(Fleet("vessels", count, published.VESSEL_PAYLOAD, cycle, draught=draught))

    # There is always a buyer: as one ocean vessel leaves, the next comes to the anchorage.
    calls = [Load("ocean_hold"), Delay(site.ocean_change, name="change")]
    plant.add(Fleet("ocean_vessels", 1, site.ocean_payload, calls))
