"""Cuts a plant into chains and zones. Only names and connections count, never their order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, cast

from drs.errors import ModelError
from drs.kernel.chain import Chain, Link, Zone
from drs.kernel.node import STORE, Node
from drs.solver.graph import INF, NO_ARCS, Arc, Pool
from drs.solver.order import Order

if TYPE_CHECKING:
    from drs.kernel.shared_limit import SharedLimit
    from drs.kernel.unit import Unit


@dataclass
class Layout:
    """The plant as the solver sees it."""

    nodes: list[Node]  # upstream first
    sites: list[Node]
    chains: list[Chain]
    order: Order
    zones: list[Zone] = field(default_factory=list)

    def resolve_splits(self, node: Node) -> bool:
        """Turn a site's splits by name into weights by position. True if priorities moved."""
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
    sites = [unit for unit in by_name if not _is_plain(unit)]
    for unit in sites:
        for link in unit.outlets:
            _follow(link, None)
    for unit in by_name:
        if _is_plain(unit) and unit._node.arc is None:  # a ring of plain limits
            sites.append(unit)
            _follow(unit.outlets[0], unit)
    for unit in sites:
        unit._node.inlets = [cast(Chain, link._chain) for link in unit.inlets]
        unit._node.outlets = [cast(Chain, link._chain) for link in unit.outlets]
        unit._node.holds = not unit._node.passes()
        _resolve(unit._node)
    order = Order(unit._node for unit in sites)
    ordered = sorted((unit._node for unit in sites), key=lambda node: node.position)
    chains = [cast(Chain, arc) for node in ordered for arc in node.outlets]
    nodes = [n for site in ordered for n in (site, *_inner(site))]
    layout = Layout(nodes, ordered, chains, order)
    pools = [_pool(limit) for limit in sorted(limits, key=lambda limit: limit.name)]
    _zone(layout, pools)
    return layout


def _is_plain(unit: Unit) -> bool:
    return unit._node.passes() and len(unit.inlets) == len(unit.outlets) == 1


def _inner(site: Node) -> list[Node]:
    return [node for arc in site.outlets for node in cast(Chain, arc).inner]


def _follow(link: Link, ring: Unit | None) -> None:
    links = [link]
    while _is_plain(link.target) and link.target is not ring:
        link = link.target.outlets[0]
        links.append(link)
    inner = [each.source._node for each in links[1:]]
    chain = Chain(links[0].source._node, inner, link.target._node, links)
    for each in links:
        each._join(chain)
    for node in inner:
        node.arc = chain


def _resolve(node: Node) -> None:
    inlets, outlets = node.splits
    sources = [cast(Chain, arc).links[-1].source.name for arc in node.inlets]
    targets = [cast(Chain, arc).links[0].target.name for arc in node.outlets]
    node.merge = inlets.resolve(node.name, sources)
    node.divide = outlets.resolve(node.name, targets)
    node.splits_stale = False
    node.revision += 1


def _ranks(node: Node) -> list[float | None]:
    return [side.rank if side.first else None for side in (node.merge, node.divide)]


def _pool(limit: SharedLimit) -> Pool:
    pool = limit._pool
    pool.arcs, pool.beyond = [], []
    members = limit.members()
    for unit in members:
        by_inlet = len(unit.inlets) == 1
        links = unit.inlets if by_inlet else unit.outlets
        if len(links) != 1:
            raise ModelError(
                f"{limit.name}: {unit.name!r} has no single inlet or outlet to limit; "
                "name a unit on one of its branches instead"
            )
        chain = cast(Chain, links[0]._chain)
        if chain in pool.arcs:
            raise ModelError(
                f"{limit.name}: {unit.name!r} is in a row with another of its units, so the same "
                "material would count twice; name one unit for each route"
            )
        pool.arcs.append(chain)
        chain.pools = [*chain.pools, pool]
        pool.beyond.append(len(chain.links) - chain.links.index(links[0]) - by_inlet)
    pool.split = limit.split().resolve(limit.name, [unit.name for unit in members])
    return pool


def _zone(layout: Layout, pools: list[Pool]) -> None:
    for index, chain in enumerate(layout.chains):
        chain.index = index
    leaders = _leaders(len(layout.chains), _bound_together(layout.sites, pools))
    for chain, leader in zip(layout.chains, leaders, strict=True):
        if leader == chain.index:
            layout.zones.append(Zone(len(layout.zones)))
            chain.zone = layout.zones[-1]
        else:
            chain.zone = layout.chains[leader].zone
        chain.zone.chains.append(chain)
        chain.cap_slot = chain.zone.new_slot()
        chain.zone.key[chain.cap_slot] = INF
    for site in layout.sites:
        _give_slots(site)


def _bound_together(sites: list[Node], pools: list[Pool]) -> Iterator[list[Arc]]:
    for site in sites:
        yield from [site.inlets + site.outlets] if site.passes() else (site.inlets, site.outlets)
    for pool in pools:
        yield pool.arcs


def _leaders(count: int, groups: Iterable[list[Arc]]) -> list[int]:
    """For each chain, the first of those that the groups join it to (union and find)."""
    leaders = list(range(count))

    def find(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = leaders[leaders[index]]
            index = leaders[index]
        return index

    for group in groups:
        if len(group) > 1:
            found = [find(cast(Chain, arc).index) for arc in group]
            first = min(found)
            for index in found:
                leaders[index] = first
    return [find(index) for index in range(count)]


def _give_slots(site: Node) -> None:
    """A site's code goes into the key of each zone that it touches, by way of its first arcs."""
    before = cast(Chain, site.inlets[0]) if site.inlets else None
    after = cast(Chain, site.outlets[0]) if site.outlets else None
    if before is not None:
        before.end_slot = before.zone.new_slot()
    if after is not None and (before is None or after.zone is not before.zone):
        after.start_slot = after.zone.new_slot()
    if site.kind == STORE or site.opaque:
        for zone in {chain.zone for chain in (before, after) if chain is not None}:
            zone.bridges.append(site)
