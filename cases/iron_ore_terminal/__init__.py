"""An iron-ore terminal from mine to ocean vessel, and seven upgrades (Béchard and Côté, 2013)."""

from __future__ import annotations

import drs
from cases.iron_ore_terminal.assumed import Assumed
from cases.iron_ore_terminal.terminal import terminal
from cases.iron_ore_terminal.upgrades import Upgrades


def build(
    stage: int = 0,
    *,
    new_dumper: bool = False,
    longer_trains: bool = False,
    layby_berth: bool = False,
    third_vessel: bool = False,
    more_trains: bool = False,
    dredging: bool = False,
    fourth_vessel: bool = False,
) -> drs.Plant:
    """The terminal with the first `stage` upgrades, and any others that are set to true."""
    chosen = Upgrades(
        new_dumper, longer_trains, layby_berth, third_vessel, more_trains, dredging, fourth_vessel
    )
    return terminal(Assumed(), chosen.with_stage(stage))
