"""The thesis's test of equivalence: two one-sided t tests on the ratios of two methods."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

MARGIN = 0.02
SIGNIFICANCE = 0.025


@dataclass(frozen=True)
class Equivalence:
    """The mean ratio, its t against 1 − MARGIN and 1 + MARGIN, and the larger p-value."""

    ratio: float
    t_lower: float
    t_upper: float
    p_value: float

    @property
    def holds(self) -> bool:
        return self.p_value < SIGNIFICANCE


def equivalence(values: Sequence[float], references: Sequence[float]) -> Equivalence:
    from scipy.stats import t

    ratios = [value / reference for value, reference in zip(values, references, strict=True)]
    mean, error = fmean(ratios), stdev(ratios) / math.sqrt(len(ratios))
    lower, upper = (mean - 1 + MARGIN) / error, (mean - 1 - MARGIN) / error
    return Equivalence(mean, lower, upper, float(t.sf(min(lower, -upper), len(ratios) - 1)))
