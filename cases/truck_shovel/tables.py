"""The results of Santana et al. (2023), rebuilt."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from statistics import fmean, stdev

import drs
from cases.truck_shovel import build, fleet_for
from cases.truck_shovel.scenario import Scenario

REPS = 200
FEW = 30  # for Table 2 and the plot
TARGET = 33_000
FLEETS = range(5, 21, 3)

#: Shovel utilisation in percent, by trucks and shovels (section 4.3).
SHOVELS = {(5, 1): 32, (5, 2): 16, (20, 1): 98, (20, 2): 63}

#: Truck utilisation in percent with one shovel, observed and simulated (Table 2).
TRUCKS = {
    5: (98.1, 95.5),
    6: (95.5, 93.9),
    7: (93.9, 92.37),
    8: (90.3, 89.7),
    9: (85.5, 86.2),
    10: (80.4, 83.2),
    11: (74.8, 78.4),
    12: (69.5, 74.1),
    13: (64.7, 68.8),
    14: (60.4, 63.9),
}


@cache
def _run(trucks: int, shovels: int, hours: float, replication: int) -> dict[str, float]:
    model = drs.Model(build, {"trucks": trucks, "shovels": shovels, "hours": hours})
    return model.run(replication=replication).metrics


def _values(metric: str, trucks: int, shovels: int, reps: int, hours: float = 12) -> list[float]:
    return [_run(trucks, shovels, hours, number)[metric] for number in range(reps)]


def compare(out: Path) -> drs.Comparison:
    rows = []
    for (trucks, shovels), published in SHOVELS.items():
        values = _values("shovel_utilisation", trucks, shovels, REPS)
        mean, half = fmean(values), 1.97 * stdev(values) / len(values) ** 0.5
        rows.append(
            [trucks, shovels, published, *(round(x, 2) for x in (mean, half, mean - published))]
        )
    picture = out / "truck-shovel.png"
    _plot(picture)
    return drs.Comparison(
        "Shovel utilisation over 12 hours, % (Santana et al., 2023, section 4.3)",
        ["trucks", "shovels", "published", "obtained", "± (95%)", "difference"],
        rows,
        [f"Each figure is a mean of {REPS} shifts. Table 2 and the plot use {FEW}."],
        [picture],
        [_truck_table(), _fleet_table()],
    )


def _truck_table() -> drs.Comparison:
    ours = {trucks: fmean(_values("truck_utilisation", trucks, 1, FEW)) for trucks in TRUCKS}
    error = fmean((real - simulated) ** 2 for real, simulated in TRUCKS.values())
    return drs.Comparison(
        "Truck utilisation with one shovel, % (Table 2)",
        ["trucks", "published: observed", "published: simulated", "obtained"],
        [[trucks, *TRUCKS[trucks], round(ours[trucks], 1)] for trucks in TRUCKS],
        [
            "Table 2 cannot be matched: it does not follow from the inputs of Table 1. A truck "
            "is away from the shovel for 64.2 minutes and loads for 4.41, so the shovel is "
            "saturated only from about 16 trucks, and 14 cannot spend a third of the shift in its "
            "queue. No input has been tuned to hide this.",
            f"The paper's two rows differ by a mean squared error of {error:.2f}, not the 2.96 "
            "that it states.",
        ],
    )


def _fleet_table() -> drs.Comparison:
    rows = []
    for hours, published in ((12, 15), (8, None)):
        on_average = safe = fleet_for(Scenario(shovels=2, hours=hours), TARGET, 0.95).trucks
        while fmean(_values("tonnes", on_average - 1, 2, REPS, hours)) >= TARGET:
            on_average -= 1
        moved = round(fmean(_values("tonnes", 15, 2, REPS, hours)))
        rows.append([hours, published, on_average, safe, moved])
    return drs.Comparison(
        f"Trucks needed for {TARGET:,} t with two shovels (section 4.3)",
        ["hours", "published", "obtained: on average", "in 95% of shifts", "t with 15 trucks"],
        rows,
        [
            "The paper's 15 trucks cannot be matched for the 12-hour shift that it describes. "
            "The figure fits the mean tonnage of an 8-hour shift."
        ],
    )


def _plot(path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.6), layout="constrained")
    shovel_ax, truck_ax, tonnes_ax = figure.subplots(1, 3)
    for shovels, label in ((1, "1 shovel"), (2, "2 shovels")):
        for ax, metric in ((shovel_ax, "shovel_utilisation"), (truck_ax, "truck_utilisation")):
            ax.plot(FLEETS, [fmean(_values(metric, n, shovels, FEW)) for n in FLEETS], label=label)
    dots = {"color": "k", "marker": "o", "fillstyle": "none", "linestyle": ""}
    shovel_ax.plot([n for n, _ in SHOVELS], list(SHOVELS.values()), label="published", **dots)
    truck_ax.plot(list(TRUCKS), [row[1] for row in TRUCKS.values()], label="published, 1", **dots)
    for hours, style in ((12, "C1-"), (8, "C1--")):
        means = [fmean(_values("tonnes", n, 2, FEW, hours)) / 1000 for n in FLEETS]
        tonnes_ax.plot(FLEETS, means, style, label=f"{hours} hours")
    tonnes_ax.plot([15], [TARGET / 1000], label="published, 12 hours", **dots)
    titles = ("Shovel utilisation (%)", "Truck utilisation (%)", "Moved with 2 shovels (kt)")
    for ax, title in zip((shovel_ax, truck_ax, tonnes_ax), titles, strict=True):
        ax.set(xlabel="trucks", xticks=range(5, 21, 5))
        ax.set_title(title, loc="left")
        ax.spines[["top", "right"]].set_visible(False)
        ax.legend(frameon=False)
    figure.savefig(path, dpi=110)
