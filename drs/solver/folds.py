"""Says when a solve with rows of belts folded into one gives the rates of the rows themselves.

Before the trial split, a folded row allows just what its belts allow. The trial then promises each
slowed belt its gain, and counts each belt's load. So the answers can differ only from there on.

An arc's `folded` tells what lies behind it. A number from 0 up counts belts that are fully loaded
and have the arc's own cap. They carry what the arc carries, so only their number matters.
"""

# This module is compiled with mypyc.

from __future__ import annotations

from typing import Final

from drs.solver.graph import FlowNode

#: Some of the belts are not fully loaded. Each answer must pass `fold_check.py`.
UNEVEN: Final = -1

#: All are fully loaded, but their caps differ. The same holds if the trial splits before it sums.
STEPPED: Final = -2

#: One of them has too steep a pace for a linear program, so the row cannot slow as one belt.
UNFIT: Final = -3

#: A folded row's pace is cut to this, so that long rows of light belts are one state to the memo.
MOST_PACE: Final = 100.0


class MustUnfold(Exception):
    """The answer may depend on the single belts of a folded row."""


def folded_behind(belt: FlowNode) -> int:
    """What is folded into the way to a belt, or 0 if nothing is."""
    return belt.inlets[0].folded if belt.inlets else 0


def is_cut(belt: FlowNode) -> bool:
    """Whether it stands for a row whose pace may be higher than its own."""
    return belt.pace == MOST_PACE and belt.outlets[0].folded != 0


def check_pace(belt: FlowNode) -> None:
    """A pace that was cut changes no answer, so long as it holds nothing back."""
    if is_cut(belt):
        inlet, outlet = belt.inlets[0], belt.outlets[0]
        is_open = inlet.bound > 0.0 and outlet.bound > 0.0
        if is_open and inlet.value >= 0.999 * MOST_PACE * outlet.value:
            raise MustUnfold
