"""Observed values as evidence about a distribution, allowing for their having been rounded."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_MOST_SPANS = 1500


class Observations:
    """Values gathered into spans: `counts[i]` of them lie from `lows[i]` to `highs[i]`.

    An exact value is a span of no width. A value rounded to a `step` spans that step, and a zero
    spans everything below the next value. The middle of a very large sample is pooled.
    """

    def __init__(self, values: Array) -> None:
        self.size = len(values)
        self.mean, self.sd = float(values.mean()), float(values.std(ddof=1))
        points, counts = np.unique(values, return_counts=True)
        self.distinct = len(points)
        self.step = _step(points) if len(points) < 0.9 * len(values) else 0.0
        lows, highs = points - self.step / 2, points + self.step / 2
        if points[0] == 0:
            lows[0], highs[0] = -math.inf, highs[0] or points[1]
        starts = np.arange(len(points))
        if len(points) > _MOST_SPANS:
            middle = starts[250 : -250 : len(points) // 1000 + 1]
            starts = np.concatenate([starts[:250], middle, starts[-250:]])
        self.lows, self.highs = lows[starts], np.maximum.reduceat(highs, starts)
        self.counts = np.add.reduceat(counts, starts)
        self._exact = self.lows == self.highs

    def log_likelihood(self, family: Any, arguments: tuple[float, ...]) -> float:
        """That of a SciPy `family` with these arguments."""
        exact, total = self._exact, 0.0
        if exact.any():
            total += self.counts[exact] @ family.logpdf(self.lows[exact], *arguments)
        if not exact.all():
            edges = np.array([self.lows[~exact], self.highs[~exact]])
            below, above = family.cdf(edges, *arguments), family.sf(edges, *arguments)
            chance = np.where(below[0] < 0.5, below[1] - below[0], above[0] - above[1])
            total += self.counts[~exact] @ np.log(np.maximum(chance, 1e-300))
        return float(total) if math.isfinite(total) else -math.inf

    def gap(self, law: Any) -> float:
        """The Kolmogorov-Smirnov distance from `law`, taken at the ends of the spans."""
        up_to = np.cumsum(self.counts) / self.size
        before = up_to - self.counts / self.size
        gaps = [law.cdf(self.highs) - up_to, law.cdf(self.lows) - before]
        return float(np.abs(gaps).max())


def _step(points: Array) -> float:
    """The step of the grid that all the points lie on, or 0."""
    gaps = np.diff(points)
    for parts in range(1, 11):
        step = np.median(gaps[gaps < 1.5 * gaps.min()]) / parts
        near = gaps[gaps < 8 * parts * step] / step
        if len(near) >= len(gaps) / 4 and np.abs(near - near.round()).max() < 0.09:
            return float(step)
    return 0.0
