"""Each unit's time in each state."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from drs.errors import ModelError
from drs.plots import style
from drs.plots.runs import Runs, chosen, means_of, times_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def states(run: Runs, ax: Axes | None = None, *, units: Iterable[str] | str | None = None) -> Axes:
    """A bar for each unit: its shares of time working, starved, blocked, down and idle."""
    times = {name: row for name, row in times_of(means_of(run, "states")).items() if sum(row) > 0}
    if not times:
        raise ModelError("no unit has spent any time in a state; run a plant that has units")
    names = list(times) if units is None else chosen("unit", units, times)
    shares = np.array([times[name] for name in names])
    shares = 100 * shares / shares.sum(axis=1, keepdims=True)
    ax = style.axes(ax, 1.0 + len(names) * (0.3 if len(names) <= 20 else 0.17))
    lefts = shares.cumsum(axis=1) - shares
    for column, (state, colour) in enumerate(style.STATE_COLOURS.items()):
        widths, starts = shares[:, column], lefts[:, column]
        ax.barh(range(len(names)), widths, 0.8, starts, color=colour, label=state)
        ink = style.INK if state in ("starved", "idle") else "white"
        for row in np.flatnonzero(widths >= 6).tolist():
            middle, words = starts[row] + widths[row] / 2, f"{widths[row]:.0f}%"
            ax.text(middle, row, words, ha="center", va="center_baseline", size=7.5, color=ink)
    style.name_rows(ax, names)
    style.key(ax, style.STATE_COLOURS)
    ax.set_xlim(0, 100)
    ax.xaxis.set_major_formatter("{x:.0f}%")
    return style.finish(ax, "share of the time", grid="")
