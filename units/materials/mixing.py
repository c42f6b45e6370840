"""The closed form of a perfectly mixed store, while its rates and its feed are constant.

With the level V(t) = V + (inflow - outflow) t, the gap between the store's grade and its feed's
shrinks by exp(-inflow L), where L is the integral of 1 / V(t).
"""

from __future__ import annotations

import math


def step_within(share: float, level: float, inflow: float, outflow: float) -> float:
    """The time in which the gap loses this share of itself, or 99.9% at most."""
    turnover = -math.log1p(-min(share, 0.999)) / inflow
    net = inflow - outflow
    return level * (math.expm1(net * turnover) / net if net else turnover)


def share_kept(step: float, level: float, inflow: float, outflow: float) -> float:
    """Of all that leaves in `step`, the share that was in the store at its start."""
    net = inflow - outflow
    if net * step <= -level:
        return min(level / (outflow * step), 1.0)
    turnover = math.log1p(net * step / level) / net if net else step / level
    return min(-level * math.expm1(-outflow * turnover) / (outflow * step), 1.0)
