"""Means with 95% intervals."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """The mean of `count` values, and half the width of its 95% interval: None from one value."""

    mean: float
    half_width: float | None
    count: int

    @classmethod
    def of(cls, values: Iterable[float]) -> Estimate:
        """By Student's t. NaN stands for no value, and is left out."""
        kept = [value for value in values if not math.isnan(value)]
        count = len(kept)
        if count < 2 or not all(map(math.isfinite, kept)):
            return cls(sum(kept) if kept else math.nan, None, count)
        if min(kept) == max(kept):
            return cls(kept[0], 0.0, count)
        from scipy.special import stdtrit

        mean = math.fsum(kept) / count
        error = math.hypot(*(value - mean for value in kept)) / math.sqrt(count * (count - 1))
        return cls(mean, float(stdtrit(count - 1, 0.975)) * error, count)

    @property
    def significant(self) -> bool:
        """Whether the interval leaves out zero."""
        return self.half_width is not None and abs(self.mean) > self.half_width

    def __neg__(self) -> Estimate:
        return Estimate(0.0 - self.mean, self.half_width, self.count)
