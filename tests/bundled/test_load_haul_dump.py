"""Wagner's earthmoving job."""

import pytest
from pytest import approx

import drs
from cases import load_haul_dump
from cases.load_haul_dump import table


def test_the_loads_are_exact_and_the_times_within_one_percent(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "REPS", 40)
    obtained = [row[3] for row in load_haul_dump.reproduce(tmp_path).rows]
    assert obtained[0::3] == [66, 66]
    assert obtained[1::3] == approx([1758, 1628], rel=0.01)


@pytest.mark.parametrize(
    ("trucks", "loaders", "quantity", "loads"),
    [(1, 1, 990, 66), (80, 1, 990, 66), (9, 3, 991, 67), (5, 2, 1, 1)],
)
def test_the_loads_follow_from_the_quantity(trucks, loaders, quantity, loads):
    changes = {"trucks": trucks, "loaders": loaders, "quantity": quantity}
    metrics = drs.Model("load-haul-dump", changes).run().metrics
    assert (metrics["loads"], metrics["dump.tonnes"]) == (loads, quantity)


def test_a_lone_truck_takes_the_sum_of_the_mean_times():
    metrics = drs.Model("load-haul-dump", {"trucks": 1, "quantity": 15_000}).run().metrics
    cycle = 15 + (40 + 55 + 60) / 3 + 15 + 40
    assert metrics["completion_time"] == approx(1 + 40 + 1000 * cycle, rel=0.01)


def test_a_job_without_loaders_is_refused():
    with pytest.raises(drs.ModelError, match="loaders is 0"):
        drs.load("load-haul-dump", {"loaders": 0})
