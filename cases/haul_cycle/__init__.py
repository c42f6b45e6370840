"""A truck haul cycle as a closed queueing network, by formula or simulation (Ribeiro, 2018)."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import drs
from cases.haul_cycle import cycles
from drs import checks
from drs.dimensions import Mass
from drs.errors import unknown


def build(
    sample: int = 1,
    method: str = "first",
    *,
    site: str = "sample",
    trucks: int | None = None,
    extra_trucks: int = 0,
    payload: Mass = cycles.PAYLOAD,
    days: float = cycles.DAYS,
    runs: int = cycles.RUNS,
    load_spotting: float = 1.0,
    loading: float = 1.0,
    loaded_road: float = 1.0,
    dump_spotting: float = 1.0,
    dumping: float = 1.0,
    empty_road: float = 1.0,
    preventive: float = 1.0,
    corrective: float = 1.0,
    supply: float = 1.0,
    shift_change: float = 1.0,
) -> drs.Plant:
    """One of the 30 samples or, with `site="mine"`, the mine of the 15 projects.

    `trucks` replaces the sample's own fleet. The last ten parameters multiply the mean times.
    """
    factors = {
        "load_spotting": load_spotting,
        "loading": loading,
        "loaded_road": loaded_road,
        "dump_spotting": dump_spotting,
        "dumping": dumping,
        "empty_road": empty_road,
        "preventive": preventive,
        "corrective": corrective,
        "supply": supply,
        "shift_change": shift_change,
    }
    for name, value in {**factors, "payload": payload, "days": days, "runs": runs}.items():
        checks.positive(value, name)
    runs = checks.count(runs, "runs")
    if method not in cycles.METHODS:
        raise unknown("method", method, cycles.METHODS)
    fleet = _fleet(site, sample, trucks) + checks.count(extra_trucks, "extra_trucks")
    if site == "mine":
        network = cycles.mine_cycle(fleet, factors)
    else:
        network = cycles.sample_cycle(sample, fleet, factors)
    plant = drs.Plant(time_unit="min")
    plant.until = plant.env.timeout(days * cycles.DAY)  # an event, so no warm-up is sought

    @cache
    def production(minutes: float) -> float:
        return cycles.production(
            network,
            method,
            payload=payload,
            days=minutes / cycles.DAY,
            runs=runs,
            seed=plant.seed,
            replication=plant.replication,
        )

    plant.measure("production", lambda: production(plant.elapsed) if plant.elapsed else 0.0)
    return plant


def _fleet(site: str, sample: int, trucks: int | None) -> int:
    if site not in ("sample", "mine"):
        raise unknown("site", site, ("sample", "mine"))
    if trucks is not None:
        return checks.count(trucks, "trucks")
    if site == "mine":
        raise drs.ModelError("the thesis gives no fleet for the mine; set trucks, say to 10")
    return int(cycles.sample_row(sample)["trucks"])


def reproduce(out: Path) -> drs.Comparison:
    """The thesis's Tables 5.2, 5.3, 6.1 and 6.2, and its best portfolio. Takes up to a minute."""
    from cases.haul_cycle.tables import compare

    return compare(out)
