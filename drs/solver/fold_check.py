"""Proves that an answer found with uneven rows folded is that of the rows themselves.

The single belts would each be promised their gain in the trial split. A folded row is promised only
the sum, and so may allow more. That makes no difference if the rows stay as the trial had them.
"""

# This module is compiled with mypyc.

from __future__ import annotations

from drs.solver.feasible_set import FeasibleSet
from drs.solver.folds import folded_behind, is_cut
from drs.solver.graph import CLOSE
from drs.solver.problem import Edge, FlowProblem, Receiver


def folds_hold(feasible: FeasibleSet, trial: list[float], left: list[float]) -> bool:
    """`trial` has the arcs' rates in the trial split, and `left` the bounds that rule 3 left."""
    problem = feasible.problem
    if problem.made:
        return False
    if _are_at(problem.edges[: len(trial)], trial):
        return True
    ends = _ends_of_rows(problem)
    if not _are_at(ends, trial):
        return False
    flows = [edge.flow for edge in problem.edges]
    feasible.restore(left)
    are_settled = all(feasible.settled(edge) for edge in ends)
    for edge in problem.edges:
        edge.flow = flows[edge.index]
    return are_settled


def passed_over(feasible: FeasibleSet) -> list[Receiver]:
    """The rows with a cut pace that the steps so far have stopped, as they would at any pace.

    A step fixes the slack of each constraint that holds it back, so one that is free had no part.
    """
    rows: list[Receiver] = []
    for belt in feasible.problem.belts:
        if is_cut(belt.node) and belt.slack is not None and belt.slack.high > 0.0:
            for last in feasible.problem.belts:
                way_out = last.outflow if last.inflow is belt.outflow else None
                if way_out is not None and way_out.flow == 0.0 and feasible.pinned(way_out):
                    rows.append(belt)
    return rows


def _ends_of_rows(problem: FlowProblem) -> list[Edge]:
    """What enters and leaves each folded row whose belts may carry different rates."""
    return [
        belt.inflow
        for belt in problem.belts
        if folded_behind(belt.node) < 0 or belt.node.outlets[0].folded < 0
    ]


def _are_at(edges: list[Edge], rates: list[float]) -> bool:
    return all(abs(edge.flow - rates[edge.index]) <= CLOSE * edge.flow for edge in edges)
