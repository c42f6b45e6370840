"""Cuts a plant into series arcs and static subnetworks, by names and connections alone."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, cast

from drs.errors import ModelError
from drs.kernel.network.node import STORE, Node
from drs.kernel.network.pacing import find_belts
from drs.kernel.network.series_arc import Link, SeriesArc, StaticSubnetwork
from drs.solver.graph import INF, NO_ARCS, Arc, SharedCapacity
from drs.solver.order import TopologicalOrder

if TYPE_CHECKING:
    from drs.model.shared_limit import SharedLimit
    from drs.model.unit import Unit


@dataclass
class Layout:
    """The plant as the solver sees it."""

    nodes: list[Node]  # upstream first
    flow_nodes: list[Node]
    series_arcs: list[SeriesArc]
    order: TopologicalOrder
    subnets: list[StaticSubnetwork] = field(default_factory=list)

    def resolve_splits(self, node: Node) -> bool:
        """Turn a flow node's splits by name into weights by position. True if priorities moved."""
        before = _ranks(node)
        _resolve(node)
        moved = before != _ranks(node)
        if moved:
            self.order.rank_priorities()
        return moved


def lay_out(units: list[Unit], limits: list[SharedLimit]) -> Layout:
    by_name = sorted(units, key=lambda unit: unit.name)
    for unit in by_name:
        node = unit._node
        node.inlets, node.outlets, node.arc = NO_ARCS, NO_ARCS, None
        node.held, node.code = False, 0
        node.row = node.way_out = node.inlet = node.outlet = None
        node.looks_ahead = False
        node.room = node.paced_intake = INF
    flow_nodes = [unit for unit in by_name if not _is_plain(unit)]
    for unit in flow_nodes:
        for link in unit.outlets:
            _follow(link, None)
    for unit in by_name:
        if _is_plain(unit) and unit._node.arc is None:  # a ring of plain limits
            flow_nodes.append(unit)
            _follow(unit.outlets[0], unit)
    for unit in flow_nodes:
        _attach(unit)
        unit._node.holds = not unit._node.passes()
        _resolve(unit._node)
    order = TopologicalOrder(unit._node for unit in flow_nodes)
    ordered = sorted((unit._node for unit in flow_nodes), key=lambda node: node.position)
    series_arcs = [cast(SeriesArc, arc) for node in ordered for arc in node.outlets]
    nodes = [n for flow_node in ordered for n in (flow_node, *_inner(flow_node))]
    for place, node in enumerate(nodes):
        node.place = place
    layout = Layout(nodes, ordered, series_arcs, order)
    shared_limits = [
        _shared_capacity(limit) for limit in sorted(limits, key=lambda limit: limit.name)
    ]
    _find_subnets(layout, shared_limits)
    return layout


def _is_plain(unit: Unit) -> bool:
    return unit._node.passes() and len(unit.inlets) == len(unit.outlets) == 1


def _inner(flow_node: Node) -> list[Node]:
    return [node for arc in flow_node.outlets for node in cast(SeriesArc, arc).inner]


def _follow(link: Link, ring: Unit | None) -> None:
    links = [link]
    while _is_plain(link.target) and link.target is not ring:
        link = link.target.outlets[0]
        links.append(link)
    inner = [each.source._node for each in links[1:]]
    series = SeriesArc(links[0].source._node, inner, link.target._node, links)
    for each in links:
        each._join(series)
    for node in inner:
        node.arc = series


def _attach(unit: Unit) -> None:
    """Give a flow node its series arcs."""
    node = unit._node
    inlets = [cast(SeriesArc, link._series) for link in unit.inlets]
    outlets = [cast(SeriesArc, link._series) for link in unit.outlets]
    node.inlets, node.outlets = list(inlets), list(outlets)
    node.inlet = inlets[0] if inlets else None
    node.outlet = node.way_out = outlets[0] if outlets else None
    for series, following in pairwise(inlets):
        series.next_inlet = following
    for series, following in pairwise(outlets):
        series.next_outlet = following


def _resolve(node: Node) -> None:
    inlets, outlets = node.splits
    sources = [cast(SeriesArc, arc).links[-1].source.name for arc in node.inlets]
    targets = [cast(SeriesArc, arc).links[0].target.name for arc in node.outlets]
    node.merge = inlets.resolve(node.name, sources)
    node.divide = outlets.resolve(node.name, targets)
    node.splits_stale = False
    node.revision += 1


def _ranks(node: Node) -> list[float | None]:
    return [side.rank if side.first else None for side in (node.merge, node.divide)]


def _shared_capacity(limit: SharedLimit) -> SharedCapacity:
    shared = limit._shared_capacity
    shared.arcs, shared.beyond = [], []
    members = limit.members()
    for unit in members:
        by_inlet = len(unit.inlets) == 1
        links = unit.inlets if by_inlet else unit.outlets
        if len(links) != 1:
            raise ModelError(
                f"{limit.name}: {unit.name!r} has no single inlet or outlet to limit; "
                "name a unit on one of its branches instead"
            )
        series = cast(SeriesArc, links[0]._series)
        if series in shared.arcs:
            raise ModelError(
                f"{limit.name}: {unit.name!r} is in a row with another of its units, so the same "
                "material would count twice; name one unit for each route"
            )
        shared.arcs.append(series)
        series.shared_limits = [*series.shared_limits, shared]
        shared.beyond.append(len(series.links) - series.links.index(links[0]) - by_inlet)
    shared.split = limit.split().resolve(limit.name, [unit.name for unit in members])
    return shared


def _find_subnets(layout: Layout, shared_limits: list[SharedCapacity]) -> None:
    for index, series in enumerate(layout.series_arcs):
        series.index = index
        series.is_only_outlet = len(series.start.outlets) == 1
        series.is_only_inlet = len(series.end.inlets) == 1
    leaders = _leaders(len(layout.series_arcs), _bound_together(layout.flow_nodes, shared_limits))
    for series, leader in zip(layout.series_arcs, leaders, strict=True):
        if leader == series.index:
            layout.subnets.append(StaticSubnetwork(len(layout.subnets)))
            series.subnet = layout.subnets[-1]
        else:
            series.subnet = layout.series_arcs[leader].subnet
        series.subnet.series_arcs.append(series)
        series.cap_slot = series.subnet.new_slot()
        series.subnet.key[series.cap_slot] = INF
    for flow_node in layout.flow_nodes:
        _give_slots(flow_node)
    find_belts(layout.flow_nodes)


def _bound_together(
    flow_nodes: list[Node], shared_limits: list[SharedCapacity]
) -> Iterator[list[Arc]]:
    for flow_node in flow_nodes:
        yield from (
            [flow_node.inlets + flow_node.outlets]
            if flow_node.passes()
            else (flow_node.inlets, flow_node.outlets)
        )
    for shared in shared_limits:
        yield shared.arcs


def _leaders(count: int, groups: Iterable[list[Arc]]) -> list[int]:
    """For each series arc, the first of those that the groups join it to (union and find)."""
    leaders = list(range(count))

    def find(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = leaders[leaders[index]]
            index = leaders[index]
        return index

    for group in groups:
        if len(group) > 1:
            found = [find(cast(SeriesArc, arc).index) for arc in group]
            first = min(found)
            for index in found:
                leaders[index] = first
    return [find(index) for index in range(count)]


def _give_slots(flow_node: Node) -> None:
    """A flow node's code goes into the key of each subnetwork that its first arcs touch."""
    before, after = flow_node.inlet, flow_node.outlet
    if before is not None:
        before.end_slot = before.subnet.new_slot()
    if after is not None and (before is None or after.subnet is not before.subnet):
        after.start_slot = after.subnet.new_slot()
    if after is not None and flow_node.drive is not None:
        after.pace_slot = after.subnet.new_slot()
    if flow_node.kind == STORE or flow_node.has_own_balance:
        for subnet in {series.subnet for series in (before, after) if series is not None}:
            subnet.bridges.append(flow_node)
