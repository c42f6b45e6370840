"""The haul cycle against Ribeiro (2018). `drs reproduce haul-cycle` simulates all 30 samples."""

import json
from itertools import product

import numpy as np
import pytest

import drs
from cases.haul_cycle import build, tables, upgrades
from cases.haul_cycle.cycles import production, sample_cycle, sample_row, table
from cases.haul_cycle.equivalence import equivalence


def published(sample, column):
    return float(sample_row(sample)[column]) * 1e5


@pytest.mark.parametrize("sample", range(1, 31))
def test_first_matches_and_second_lies_between_it_and_the_bound(sample):
    network = sample_cycle(sample)
    first = production(network, "first")
    assert first == pytest.approx(published(sample, "first"), rel=0.0015)
    assert first < production(network, "second") <= network.bound * 360 * 1440 * 226.8


@pytest.mark.parametrize("sample", [1, 3, 17, 29])
def test_simulation_matches_siman_and_hybrid_matches_simulation(sample):
    simulated = production(sample_cycle(sample), "simulation", runs=1)
    assert simulated == pytest.approx(published(sample, "siman"), rel=0.025)
    assert production(sample_cycle(sample), "hybrid", runs=1) == pytest.approx(simulated, rel=0.03)


@pytest.mark.parametrize(
    ("column", "t_lower", "t_upper", "holds"),
    [
        ("first", -5.51, -10.01, False),
        ("second", 1.52, -2.67, False),
        ("hybrid", 11.68, -12.61, True),
    ],
)
def test_equivalence_gives_tables_5_3_and_6_2(column, t_lower, t_upper, holds):
    test = equivalence(*([published(i, key) for i in range(1, 31)] for key in (column, "siman")))
    assert (test.t_lower, test.t_upper) == pytest.approx((t_lower, t_upper), abs=0.005)
    assert test.holds == holds


def by_mean_value_analysis(picks, trucks):
    """Tonnes a minute for each row of picks, from Tables 7.1 and 7.2 typed afresh."""
    times = np.array([2.266, 3.227, 8.333, 1.1, 2.133, 6.944, 150, 1120, 150, 16])
    demands = np.tile(times * [1, 1, 1, 1, 1, 1, 0.0015, 0.0127, 0.0255, 0.1232], (len(picks), 1))
    projects = [1, 2, 2, 4, 7, 8, 9, 10, 11, 12, 13, 14, 15]
    processes = [1, 3, 6, 2, 8, 8, 8, 9, 4, 10, 7, 5, 1]
    cuts = [15, 20, 20, 18, 17, 15, 14, 35, 25, 25, 30, 24, 25]
    for project, process, cut in zip(projects, processes, cuts, strict=True):
        demands[:, process - 1] *= 1 - picks[:, project - 1] * cut / 100
    lengths, rates = np.zeros_like(demands), []
    for fleet in range(1, trucks + 4):
        stays = demands * (1 + lengths * [1, 1, 0, 1, 1, 0, 1, 1, 1, 1])
        rates.append(fleet / stays.sum(axis=1))
        lengths = stays * rates[-1][:, None]
    rate = np.array(rates)[trucks - 1 + picks[:, 4] + 2 * picks[:, 5], range(len(picks))]
    return rate * 226.8 * (1 + 0.05 * picks[:, 2])


@pytest.mark.parametrize("trucks", [5, 10])
def test_the_search_equals_exhaustive_search(trucks):
    picks = np.array(list(product([0, 1], repeat=15)))
    picks = picks[picks @ [float(row["cost"]) for row in table("projects.csv")] < 15.001]
    rates = by_mean_value_analysis(picks, trucks)
    choice = upgrades.choose(trucks, "auto")
    assert upgrades.numbers(choice.best.names) == tuple(1 + np.flatnonzero(picks[rates.argmax()]))
    assert choice.best.gain == pytest.approx((rates.max() - rates[0]) * 360 * 1440)
    assert choice.evaluations < len(picks) / 20


def tonnes(settings, seed=0, replication=0):
    return drs.load(build, settings, seed=seed, replication=replication).run().metrics["production"]


def test_the_case_gives_tonnes():
    assert tonnes({"sample": 23}) == pytest.approx(published(23, "first"), rel=0.0015)


@pytest.mark.parametrize("project", range(15))
def test_each_project_is_a_change_of_the_case_parameters(project):
    settings = {"site": "mine", "trucks": 10}
    for key, change in list(table("projects.csv")[project].items())[2:]:
        if change.endswith("%"):
            settings[key] = build.__kwdefaults__[key] * (1 + float(change[:-1]) / 100)
        elif change:
            settings[key] = build.__kwdefaults__[key] + int(change)
    rate = by_mean_value_analysis(np.eye(15, dtype=int), 10)[project]
    assert tonnes(settings) == pytest.approx(rate * 360 * 1440)


@pytest.mark.parametrize("method", ["hybrid", "simulation"])
def test_seed_and_replication_reach_the_streams(method):
    settings = {"method": method, "runs": 1, "days": 30}
    runs = [tonnes(settings, *key) for key in [(0, 0), (0, 0), (1, 0), (0, 1)]]
    assert runs[0] == runs[1] not in runs[2:]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sample": 0}, "1 to 30"),
        ({"sample": 31}, "1 to 30"),
        ({"method": "simulate"}, "did you mean 'simulation'"),
        ({"site": "mine"}, "set trucks"),
        ({"loading": 0}, "loading is 0"),
    ],
)
def test_bad_parameters(settings, message):
    with pytest.raises(drs.ModelError, match=message):
        drs.load(build, settings)


def test_the_comparison_names_what_cannot_be_matched(tmp_path, monkeypatch):
    choose = upgrades.choose
    monkeypatch.setattr(upgrades, "choose", lambda trucks, method: choose(trucks, "columns"))
    comparison = tables.compare(tmp_path, samples=[17, 28])
    assert "in the paper: 28. Here: none." in comparison.notes[1]
    row = json.loads(json.dumps(comparison.as_dict()))["rows"][0]
    assert (row["paper: first"], row["first"]) == pytest.approx((18.82, 18.82), abs=0.02)
    assert comparison.files[0].read_bytes().startswith(b"\x89PNG")


def test_production_covers_the_time_that_was_run():
    def tonnes(changes):
        return drs.Model("haul-cycle", changes).run().metrics["production"]

    assert tonnes({"until": "36 d"}) == pytest.approx(tonnes({}) / 10)
    assert tonnes({"days": 36, "payload": "0.4536 kt"}) == pytest.approx(tonnes({}) / 5)
