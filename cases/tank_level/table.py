"""Table 3 of Béchard and Côté (2013), rebuilt."""

from __future__ import annotations

from pathlib import Path

import drs
from cases.tank_level.methods import Blocks, exact

UNTIL = 100

# The paper's events, content (t) and error (%).
MASSES = {0.1: (3243, 8.9, 6.76), 0.05: (9644, 9.85, 3.19), 0.001: (483785, 9.552, 0.07)}
STEPS = {0.1: (1001, 9.449, 1.01), 0.01: (10001, 9.501, 0.46), 0.001: (100001, 9.544, 0.01)}
PREDICTIVE = (18, 9.545454, 0)
EXACT = (9, 9.545454, 0)

COLUMNS = [
    "method",
    "paper: events",
    "paper: level",
    "paper: error %",
    "events",
    "level",
    "error %",
]
NOTES = [
    "The digits for finite masses and fixed steps cannot be matched: they depend on details that "
    "the paper omits, such as when a block moves and what becomes of an overshoot. The trend can: "
    "a finer grain costs more events and leaves a smaller error, and only the predictive step is "
    "exact.",
    "Our events are moves of a block, or solves. The paper's come from FlexSim's event counter.",
]


def compare(model: Path, out: Path) -> drs.Comparison:
    corners = exact(UNTIL)
    truth = float(corners[-1][1])
    rows = []

    def add(method: str, published: tuple[float, ...], events: float, level: float) -> None:
        error = round(100 * abs(level - truth) / truth, 3)
        rows.append([method, *published, int(events), level, error])

    for mass, published in MASSES.items():
        blocks = Blocks(mass)
        level = blocks.run(UNTIL)
        add(f"finite masses of {mass} t", published, blocks.events, level)
    for step, published in STEPS.items():
        metrics = drs.load(model, {"step": step}).run().metrics
        add(f"fixed steps of {step} min", published, metrics["plant.solves"], metrics["tank.level"])
    result = drs.load(model, trace=True).run()
    add("predictive step", PREDICTIVE, result.metrics["plant.solves"], result.metrics["tank.level"])
    add("exact", EXACT, len(corners) - 1, truth)
    picture = out / "tank-level.png"
    _plot(result, [(float(time), float(level)) for time, level in corners], picture)
    title = "The tank after 100 minutes, in tonnes (Béchard and Côté, 2013, Table 3)"
    return drs.Comparison(title, COLUMNS, rows, NOTES, [picture])


def _plot(result: drs.Result, corners: list[tuple[float, float]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3.4), layout="constrained")
    ax = figure.subplots()
    tank = result.trace[result.trace["unit"] == "tank"]
    ax.plot(tank["time"], tank["level"], label="drs, predictive step")
    times, levels = zip(*corners, strict=True)
    ax.plot(times, levels, "ko", fillstyle="none", clip_on=False, label="exact fractions")
    ax.set(xlabel="time (min)", ylabel="level (t)", xlim=(0, UNTIL), ylim=(0, 10.5))
    ax.set_title(f"{result.metrics['tank.level']:.6f} t after {UNTIL} minutes", loc="left")
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    figure.savefig(path, dpi=130)
