"""A tank whose drain opens when it is full and closes when it is empty (Béchard and Côté, 2013)."""

from __future__ import annotations

from pathlib import Path

import drs

MODEL = Path(__file__).with_name("model.toml")


def reproduce(out: Path) -> drs.Comparison:
    """The paper's Table 3, and a plot of the level."""
    from cases.tank_level.table import compare

    return compare(MODEL, out)
