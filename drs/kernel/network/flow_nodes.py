"""Keeps a junction, store or plant end in step with the solver: limits in, rates and state out."""

# This module is compiled with mypyc.

from __future__ import annotations

from typing import Final, cast

from drs.kernel.network.meter import BLOCKED, STARVED, WORKING
from drs.kernel.network.node import STORE, Node
from drs.kernel.network.pacing import competes
from drs.kernel.network.series_arc import SeriesArc
from drs.solver.graph import CLOSE, INF

#: How many of its past settings a flow node remembers the codes of.
MOST_CODES: Final = 256


def encode(node: Node) -> bool:
    """Give the solver the flow node's limits, and number them for the memo. True if they changed.

    A limit that a series arc's cap already holds is left out, so that a missing train and a stopped
    belt behind it are one state.
    """
    inlets = 0 if node.inlet is None else 1 if node.inlet.is_only_inlet else 2
    outlets = 0 if node.outlet is None else 1 if node.outlet.is_only_outlet else 2
    folded = node.passes() and (inlets == 1 or outlets == 1)
    take = INF if folded or inlets <= 1 else node.intake
    give = INF if folded or outlets <= 1 else node.output
    if node.splits_code == 0:
        node.splits_code = _number(node, node.splits)
    bound_state = node.bound_state(node.splits_code)
    pace = node.pace if node.drive is None else 0.0  # a delay line's has a slot of its own
    same = take == node.take and give == node.give and pace == node.coded_pace
    if same and bound_state == node.coded_bound_state and node.code != 0:
        return False
    node.take, node.give, node.coded_pace, node.coded_bound_state = take, give, pace, bound_state
    code = _number(node, (take, give, pace, bound_state))
    changed = code != node.code
    node.code = code
    return changed


def _number(node: Node, setting: object) -> int:
    """No two settings of a flow node ever get the same number."""
    codes = node.codes
    if codes is None:
        codes = node.codes = {}
    code = codes.get(setting, 0)
    if code == 0:
        if len(codes) >= MOST_CODES:
            codes.clear()
        node.codes_used += 1
        code = codes[setting] = node.codes_used
    return code


def refresh(node: Node) -> None:
    """Take in the rates of the flow node's series arcs."""
    inflow = outflow = 0.0
    series = node.inlet
    while series is not None:
        inflow += series.flow
        series = series.next_inlet
    series = node.outlet
    while series is not None:
        outflow += series.flow
        series = series.next_outlet
    node.inflow = inflow
    node.outflow = outflow
    node.net = 0.0
    if node.kind == STORE:
        net = inflow - outflow
        free = node.may_keep if net > 0.0 else node.may_draw
        if free and abs(net) > 0.01 * CLOSE * inflow:
            node.net = net
    if node.drive is not None:
        node.drive.follow()
    node.state = WORKING if inflow > 0.0 or outflow > 0.0 else _still_state(node)
    if node.has_bounds() and not (node.is_at_rest and node.net == 0.0):
        node.mark_stale()
    node.note_rates()
    if node.blockage is not None:
        node.blockage.follow(competes(node))


def _still_state(node: Node) -> int:
    takes = node.intake > 0.0 and node.inlet is not None
    gives = node.output > 0.0 and node.outlet is not None
    if node.rest >= 0 or not (takes or gives):
        return node.shut_state()
    if not (node.may_keep or node.may_draw):
        return BLOCKED if _is_backed_up(node) else STARVED
    return BLOCKED if (gives and node.may_draw) or not node.may_keep else STARVED


def _is_backed_up(node: Node) -> bool:
    """Whether material stands at an inlet or, with a fixed ratio, at all of them or beyond."""
    split = node.merge
    if split.fixed and any(cast(SeriesArc, arc).applied_blocked for arc in node.outlets):
        return True
    series, index = node.inlet, 0
    while series is not None:
        if series.is_backed_up != split.fixed and (not split.fixed or split.weights[index] > 0.0):
            return series.is_backed_up
        series, index = series.next_inlet, index + 1
    return split.fixed
