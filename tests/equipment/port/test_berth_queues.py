"""The nine figures of queueing theory for the wait at berths.

A figure needs millions of ships to settle. So the port must give each of some thousands the very
wait that the recursion of Kiefer and Wolfowitz (1955) gives from the same streams, and that
recursion, carried on, must reach the figure. benchmarks/berths.py runs the port itself at length.
"""

import numpy as np
import pytest

import drs
from drs.randomness import stream
from units.port import Arrivals, Berth, Delay, Release, Seize

# The phases of the gaps and of the stays, the berths, the occupancy, and wait over stay.
FIGURES = [
    (2, 2, 1, 0.5, 0.3904),
    (2, 2, 1, 0.7, 1.0391),
    (2, 2, 1, 0.8, 1.8653),
    (1, 2, 1, 0.5, 0.75),
    (1, 2, 1, 0.7, 1.75),
    (1, 2, 1, 0.8, 3.00),
    (1, 1, 2, 0.5, 0.3333),
    (1, 1, 2, 0.7, 0.9608),
    (1, 1, 2, 0.8, 1.7778),
]
SHIPS = 2000
MANY = 2_000_000


def waits(gaps, stays, berths):
    if berths == 1:
        walk = np.concatenate([[0], np.cumsum(stays[:-1] - gaps[1:])])
        return walk - np.minimum.accumulate(walk)
    found, first, second = [], 0.0, 0.0  # when the two berths are free
    for now, stay in zip(np.cumsum(gaps).tolist(), stays.tolist(), strict=True):
        start = first if first > now else now
        found.append(start - now)
        first, second = (start + stay, second) if start + stay < second else (second, start + stay)
    return np.array(found)


@pytest.mark.parametrize(("gap_phases", "stay_phases", "berths", "occupancy", "figure"), FIGURES)
def test_the_wait_at_berths(gap_phases, stay_phases, berths, occupancy, figure):
    gap, stay = drs.Erlang(1 / occupancy / berths, gap_phases), drs.Erlang(1, stay_phases)
    plant = drs.Plant()
    plant.add(Berth("quay", berths))
    cycle = [Seize("quay"), Delay(stay), Release("quay")]
    plant.add(Arrivals("ships", cycle, every=gap, total=SHIPS))
    result = plant.run(1.2 * SHIPS * gap.mean)
    gaps = gap.draw(stream(0, 0, "ships.every"), MANY)
    expected = waits(gaps, stay.draw(stream(0, 0, "ships.delay.1"), MANY), berths)
    assert list(result.logs["quay.visits"].wait) == pytest.approx(expected[:SHIPS], abs=1e-8)
    assert result.metrics["quay.mean_wait"] == pytest.approx(expected[:SHIPS].mean())
    assert expected.mean() == pytest.approx(figure, rel=0.03)
