"""Pictures of fitted distributions against the observations."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from drs.errors import ModelError
from drs.plots import style
from drs.studies.fitting import Fit, Fits
from drs.studies.observations import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLES = (("#0072B2", "-"), ("#D55E00", "--"), ("#009E73", ":"))


def densities(fits: Fits, ax: Axes | None = None, *, label: str = "value") -> Axes:
    """A histogram of the observations under the densities of the three best fits."""
    ax = _axes(fits, ax)
    edges = _edges(fits)
    counts, _ = np.histogram(fits.values, edges)
    heights = counts / len(fits.values) / np.diff(np.maximum(edges, 0))
    beyond = len(fits.values) - counts.sum()
    name = f"{len(fits.values):,} observations" + (f",\n{beyond} off the axis" if beyond else "")
    ax.stairs(heights, np.maximum(edges, 0), fill=True, color="#CFD4DA", label=name)
    margin = (edges[-1] - edges[0]) / 20
    x = np.linspace(max(edges[0] - margin, 0), edges[-1] + margin, 400)
    top = heights.max()
    for fit, (colour, dashes) in zip(_distinct(fits), _STYLES, strict=False):
        density = fit.law.pdf(x[1:])
        top = max(top, min(density.max(), 1.5 * heights.max()))
        ax.plot(x[1:], density, dashes, color=colour, label=fit.name + " (poor)" * (not fit.good))
    ax.set(xlim=(x[0], x[-1]), ylim=(0, 1.1 * top))
    _finish(ax, label, "density")
    return ax


def quantiles(fits: Fits, ax: Axes | None = None, *, label: str = "value") -> Axes:
    """Observed against fitted quantiles, which shows the tails. A true fit lies on the diagonal."""
    ax = _axes(fits, ax)
    values, size = np.sort(fits.values), len(fits.values)
    tail = np.geomspace(1, size, 100).astype(int) - 1
    shown = np.unique([*np.linspace(0, size - 1, 200).astype(int), *tail, *(size - 1 - tail)])
    for rank, (fit, (colour, _)) in enumerate(zip(_distinct(fits), _STYLES, strict=False)):
        fitted = np.maximum(fit.law.ppf((shown + 0.5) / size), 0)
        ax.plot(fitted, values[shown], "o+x"[rank], ms=4, c=colour, label=fit.name, zorder=5 - rank)
    ax.axline((values[0], values[0]), slope=1, color="#6B7280", linewidth=0.8)
    _finish(ax, f"fitted {label}", f"observed {label}")
    return ax


def _distinct(fits: Fits) -> list[Fit]:
    """The ranking, less the lower of gamma and Erlang, whose curves would lie on each other."""
    twins = [fit for fit in fits.ranking if fit.name in ("gamma", "erlang")]
    return [fit for fit in fits.ranking if fit not in twins[1:]]


def _edges(fits: Fits) -> Array:
    """Edges of bars, which keep clear of far outliers and hold whole steps of rounded values."""
    values = fits.values
    low, most = values.min(), np.quantile(values, 0.98, method="lower")
    high = min(values.max(), low + 2 * (most - low)) if most > low else values.max()
    bars = min(max(round(1.5 * math.sqrt(len(values))), 5), 50)
    if not fits.step:
        return np.linspace(low, high, bars + 1)
    width = fits.step * math.ceil((high - low) / bars / fits.step)
    count = math.floor((high - low + fits.step / 2) / width) + 1
    return np.asarray(low - fits.step / 2 + width * np.arange(count + 1), float)


def _finish(ax: Axes, across: str, up: str) -> None:
    ax.set_xlabel(across, parse_math=False)
    ax.set_ylabel(up, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)


def _axes(fits: object, ax: Axes | None) -> Axes:
    if not isinstance(fits, Fits):
        raise ModelError(f"this plot cannot show a {type(fits).__name__}; pass what drs.fit gives")
    return style.axes(ax, 4.8, 6.4)
