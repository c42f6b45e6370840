"""The rock, and the bucket that carries it."""

from __future__ import annotations

from typing import Any

#: Published, in t/m³.
ORE_DENSITY, WASTE_DENSITY = 4.8, 2.8

#: Assumed: the least and the most solid rock in a bucket, in m³.
BUCKET = (4.2, 5.2)

#: The mass of a full bucket of pure ore, in tonnes.
FULL_LOAD = BUCKET[1] * ORE_DENSITY

#: Assumed: a ring's planned tonnes. It is 25 m wide, 28 m high and 3 m deep, to the nearest 1,000.
RING = 10_000


def mass_of(volume: Any, waste: Any) -> Any:
    """The tonnes in a volume of rock, of which the share `waste` is waste by weight."""
    return volume / (waste / WASTE_DENSITY + (1 - waste) / ORE_DENSITY)
