"""The tables of Ribeiro (2018), rebuilt."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import drs
from cases.haul_cycle import upgrades
from cases.haul_cycle.cycles import DAYS, METHODS, PAYLOAD, production, sample_cycle, table
from cases.haul_cycle.equivalence import equivalence

Figures = dict[str, NDArray[np.float64]]
"""For each method, the production of each sample, in 100,000 t."""

FORMULAS = METHODS[:3]


def compare(out: Path, samples: Sequence[int] = range(1, 31)) -> drs.Comparison:
    rows = [table("samples.csv")[sample - 1] for sample in samples]
    networks = [sample_cycle(sample) for sample in samples]
    columns = dict(zip(METHODS, [*FORMULAS, "siman"], strict=True))
    paper = {m: np.array([float(row[columns[m]]) for row in rows]) for m in METHODS}
    ours = {m: np.array([production(network, m) / 1e5 for network in networks]) for m in METHODS}
    ours["bound"] = np.array([n.bound for n in networks]) * DAYS * 24 * 60 * PAYLOAD / 1e5
    shown = {"sample": np.array(samples)}
    for method in METHODS:
        shown |= {f"paper: {method}": paper[method], method: ours[method].round(2)}
    shown["bound"] = ours["bound"].round(2)
    picture = out / "haul-cycle.png"
    _plot(samples, ours, paper, picture)
    return drs.Comparison(
        "Production in 100,000 t (Ribeiro, 2018, Tables 5.2 and 6.1)",
        list(shown),
        list(zip(*(values.tolist() for values in shown.values()), strict=True)),
        _notes(samples, ours, paper),
        [picture],
        [_gaps(ours, paper), _equivalences(ours, paper), _projects()],
    )


def _notes(samples: Sequence[int], ours: Figures, paper: Figures) -> list[str]:
    def above(figures: Figures) -> str:
        return ", ".join(map(str, np.array(samples)[figures["second"] > ours["bound"]])) or "none"

    return [
        "The paper's simulation is its SIMAN model. Its tables fit 360 days, not the 365 of its "
        "text, and queues without limit, not the blocking of its Algorithm 1.",
        "The paper's second-moment column cannot be matched: it exceeds what the bottleneck can "
        f"serve. Samples above that bound in the paper: {above(paper)}. Here: {above(ours)}.",
    ]


def _gaps(ours: Figures, paper: Figures) -> drs.Comparison:
    pairs = [(m, f"paper: {m}", paper[m]) for m in METHODS]
    pairs += [(m, "simulation", ours["simulation"]) for m in FORMULAS]
    rows = []
    for method, against, reference in pairs:
        gaps = 100 * np.abs(ours[method] / reference - 1)
        rows.append([method, against, round(float(gaps.mean()), 2), round(float(gaps.max()), 2)])
    return drs.Comparison("Differences", ["method", "against", "mean %", "largest %"], rows)


def _equivalences(ours: Figures, paper: Figures) -> drs.Comparison:
    rows = []
    for method in FORMULAS:
        for source, figures in (("paper", paper), ("drs", ours)):
            test = equivalence(figures[method].tolist(), figures["simulation"].tolist())
            shown = round(test.ratio, 4), round(test.t_lower, 2), round(test.t_upper, 2)
            rows.append([method, source, *shown, "yes" if test.holds else "no"])
    return drs.Comparison(
        "Equivalence to simulation within 2%, at 2.5% significance (Tables 5.3 and 6.2)",
        ["method", "figures", "mean ratio", "t against 0.98", "t against 1.02", "equivalent"],
        rows,
        ["The paper's rows are the test run on its own columns. It prints -5.51 as 5.51."],
    )


def _projects() -> drs.Comparison:
    costs = {row["name"]: float(row["cost"]) for row in table("projects.csv")}
    published = [list(costs)[number - 1] for number in upgrades.PUBLISHED]
    rows = []
    for trucks in (5, 10):
        rows.append(
            _project_row(trucks, "paper", published, sum(costs[n] for n in published), None)
        )
        for method in ("columns", "exhaustive"):
            choice = upgrades.choose(trucks, method)
            best = choice.best
            rows.append(_project_row(trucks, method, best.names, best.cost, choice.evaluations))
    return drs.Comparison(
        "The best of 15 projects for a budget of 15 (section 7.6)",
        ["trucks", "search", "projects", "cost", "gain %", "evaluations"],
        rows,
        [
            "The paper's portfolio cannot be matched. It gives neither the fleet nor the period, "
            "nor how two cuts of one time combine; here they multiply. All gains shown are ours."
        ],
    )


def _project_row(
    trucks: int, source: str, names: Sequence[str], cost: float, evaluations: int | None
) -> list[object]:
    gain = upgrades.outcome(trucks, names).value / upgrades.outcome(trucks, ()).value - 1
    projects = " ".join(map(str, upgrades.numbers(names)))
    return [trucks, source, projects, round(cost, 2), round(100 * gain, 1), evaluations]


def _plot(samples: Sequence[int], ours: Figures, paper: Figures, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3.8), layout="constrained")
    ax = figure.subplots()
    ax.axhspan(-2, 2, color="0.92", label="within 2%")
    for method, marker in zip(FORMULAS, "vso", strict=True):
        ax.plot(samples, 100 * (ours[method] / ours["simulation"] - 1), marker, label=method)
    ax.plot(samples, 100 * (paper["simulation"] / ours["simulation"] - 1), "k+", label="SIMAN")
    ax.set(xlabel="sample", ylabel="difference from our simulation (%)")
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=5, frameon=False)
    figure.savefig(path, dpi=130)
