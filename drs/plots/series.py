"""Levels as lines, and long lines as bands that keep their extremes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Array = NDArray[np.float64]


def level_line(rows: pd.DataFrame) -> tuple[Array, Array]:
    """The corners of a unit's level, from its rows of the trace. A jump has two at one time."""
    times, levels = rows["time"].to_numpy(float), rows["level"].to_numpy(float)
    net = (rows["inflow"] - rows["outflow"]).to_numpy(float)
    reached = levels[:-1] + net[:-1] * np.diff(times)
    off = np.abs(reached - levels[1:]) > 1e-7 * levels.max()
    if off[net[:-1] != 0].sum() > max((net[:-1] != 0).sum() / 2, 1) or (reached[off] < 0).any():
        return times, levels  # a user's unit, whose level does not follow from its rates
    jumps = np.flatnonzero(off)
    return (
        np.insert(times, jumps + 1, times[jumps + 1]),
        np.insert(levels, jumps + 1, reached[jumps]),
    )


def clipped(times: Array, values: Array, start: float, end: float) -> tuple[Array, Array]:
    inside = (times > start) & (times < end)
    first, last = np.interp([start, end], times, values)
    before = values[times == end][:1]  # a jump at the very end must not tilt the line before it
    return (
        np.concatenate([[start], times[inside], [end] * len(before), [end]]),
        np.concatenate([[first], values[inside], before, [last]]),
    )


def band(times: Array, values: Array, bins: int) -> tuple[Array, Array, Array, Array]:
    """The edges of equal stretches of time, and the line's least, mean and most in each."""
    edges = np.linspace(times[0], times[-1], bins + 1)
    at_edges = np.interp(edges, times, values)
    spots = np.searchsorted(times, edges, side="right")
    spots[0] = 0
    at_edges[0] = values[0]
    times, values = np.insert(times, spots, edges), np.insert(values, spots, at_edges)
    starts = (spots + np.arange(bins + 1))[:-1]
    areas = np.add.reduceat(np.diff(times) * (values[:-1] + values[1:]) / 2, starts)
    low = np.minimum(np.minimum.reduceat(values, starts), at_edges[1:])
    high = np.maximum(np.maximum.reduceat(values, starts), at_edges[1:])
    return edges, low, areas / np.diff(edges), high
