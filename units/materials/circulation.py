"""The flows in a loop that material goes round very many times.

Plain elimination finds the small share that leaves as 1 less the shares that stay, and so loses its
digits. Here each pivot is the sum of the shares that move on, and nothing is subtracted.
"""

from __future__ import annotations

import numpy as np

from units.materials.basis import Vector
from units.materials.cell import Entries

#: The share that leaves where there is no way out, so that the flow there is huge but finite.
SEALED = 1e-100


def circulate(passes: Entries, leaks: Vector, given: Vector) -> Vector:
    """What flows into each place, if it is `given` so much from outside.

    `passes` holds the share that goes from the place of a column to that of a row, and `leaks` the
    share that leaves the loop from each place.
    """
    leak, fed = leaks.tolist(), given.tolist()
    onward: list[dict[int, float]] = [{} for _ in fed]
    inward: list[dict[int, float]] = [{} for _ in fed]

    def join(source: int, target: int, share: float) -> None:
        if share and source != target:
            onward[source][target] = inward[target][source] = onward[source].get(target, 0) + share

    for target, source, share in zip(*(part.tolist() for part in passes), strict=True):
        join(source, target, share)
    pivots = []
    for place, targets in enumerate(onward):  # take it out, and lead its sources to its targets
        pivot = leak[place] + sum(targets.values())
        if pivot <= 0:
            pivot = leak[place] = SEALED
        pivots.append(pivot)
        for target, share in targets.items():
            del inward[target][place]
            fed[target] += fed[place] * share / pivot
        for source, share in inward[place].items():
            del onward[source][place]
            leak[source] += share * leak[place] / pivot
            for target, further in targets.items():
                join(source, target, share * further / pivot)
    for place in reversed(range(len(fed))):
        returned = sum(share * fed[source] for source, share in inward[place].items())
        fed[place] = (fed[place] + returned) / pivots[place]
    return np.array(fed)
