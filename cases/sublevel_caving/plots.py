"""Plots like the paper's Figures 9 and 10."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import drs
from cases.sublevel_caving.lhd import ACTIVITIES
from cases.sublevel_caving.mine import Ring


def drifts(rings: Sequence[Ring], path: Path) -> None:
    from matplotlib import colormaps
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(8, 3.6), layout="constrained")
    ax = figure.subplots()
    last, end = max(ring.drift for ring in rings), rings[-1].closed / 24
    for drift in range(1, last + 1):
        days = [0, *(ring.closed / 24 for ring in rings if ring.drift == drift), end]
        done = [*range(len(days) - 1), len(days) - 2]
        label = f"drift {drift}" if drift in (1, (last + 1) // 2, last) else None
        ax.step(days, done, where="post", color=colormaps["viridis"](drift / last), label=label)
    ax.set(xlabel="days", ylabel="rings finished", xlim=(0, None))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_title("Each production drift in one run of scenario A", loc="left")
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=130)


def activities(study: drs.Scenarios, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4), layout="constrained")
    ax = figure.subplots()
    for place, name in enumerate(study.scenarios):
        hours = [study.estimate(name, f"lhd.time_{activity}") for activity in ACTIVITIES]
        rows = [row + 0.27 * (place - 1) for row in range(len(hours))]
        days, errors = [h.mean / 24 for h in hours], [(h.half_width or 0) / 24 for h in hours]
        ax.barh(rows, days, 0.25, xerr=errors, label=f"scenario {name}")
    ax.set_yticks(range(len(ACTIVITIES)), [name.replace("_", " ") for name in ACTIVITIES])
    ax.invert_yaxis()
    ax.set(xlabel="days, with 95% intervals")
    ax.set_title("The vehicle's time by activity", loc="left")
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=130)
