"""Whether the hot modules run as machine code."""

from __future__ import annotations

from drs.kernel import engine

COMPILED = not (engine.__file__ or "").endswith(".py")

INTERPRETED = (
    "drs runs interpreted: the same results, several times slower. "
    "For full speed, install a C compiler and Python's headers, then install drs again."
)
