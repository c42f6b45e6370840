"""The paper's seven upgrades, in its order."""

from __future__ import annotations

from typing import NamedTuple

import drs


class Upgrades(NamedTuple):
    """Which of them are built. assumed.py says how large each is."""

    new_dumper: bool = False
    longer_trains: bool = False
    layby_berth: bool = False
    third_vessel: bool = False
    more_trains: bool = False
    dredging: bool = False
    fourth_vessel: bool = False

    def with_stage(self, stage: int) -> Upgrades:
        """These, and the first `stage` of the seven as well."""
        if isinstance(stage, bool) or stage not in range(len(self) + 1):
            raise drs.ModelError(f"stage is {stage!r}; give a whole number from 0 to {len(self)}")
        return Upgrades._make(built or place < stage for place, built in enumerate(self))
