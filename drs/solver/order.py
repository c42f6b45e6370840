"""Puts the sites of a plant in order, once. Only names and connections count."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import networkx as nx

from drs.solver.graph import Site


class Order:
    """The plant as a graph with its loops torn."""

    def __init__(self, sites: Iterable[Site]) -> None:
        self._sites = {site.name: site for site in sorted(sites, key=lambda site: site.name)}
        self._graph = nx.DiGraph()
        self._graph.add_nodes_from(self._sites)
        self._graph.add_edges_from(
            sorted((a.tail.name, a.head.name) for s in self._sites.values() for a in s.outlets)
        )
        if not nx.is_directed_acyclic_graph(self._graph):
            self._mark_loops()
            self._tear()
        for turn, site in enumerate(self._turns(self._graph, lambda s: len(s.outlets) > 1)):
            site.position = site.divider_turn = turn
        upstream = self._graph.reverse(copy=False)
        for turn, site in enumerate(self._turns(upstream, lambda s: len(s.inlets) > 1)):
            site.combiner_turn = turn
        self.rank_priorities()

    def rank_priorities(self) -> None:
        """Order the junctions with priority: by rank, then upstream first, then by name."""
        ranks: dict[float, set[str]] = {}
        for site in self._sites.values():
            for side in (site.merge, site.divide):
                if side.first:
                    ranks.setdefault(side.rank, set()).add(site.name)
        for names in ranks.values():
            if len(names) > 1:
                self._rank(names)

    def _rank(self, names: set[str]) -> None:
        for turn, site in enumerate(self._turns(self._graph, lambda site: site.name in names)):
            if site.name in names:
                site.priority_turn = turn

    def _turns(self, graph: nx.DiGraph, competes: Callable[[Site], bool]) -> list[Site]:
        """A topological order in which sites that do not compete delay none that do."""
        names = nx.lexicographical_topological_sort(graph, lambda n: competes(self._sites[n]))
        return [self._sites[name] for name in names]

    def _mark_loops(self) -> None:
        for loop in nx.strongly_connected_components(self._graph):
            for name in loop:
                for arc in self._sites[name].outlets:
                    arc.looped = arc.head.name in loop

    def _tear(self) -> None:
        """Remove the connections that lead back upstream, as seen from the plant's feeds."""
        root = ()  # no unit has this name
        starts = sorted(self._sites.values(), key=lambda s: (bool(s.inlets), not s.draws, s.name))
        self._graph.add_edges_from((root, site.name) for site in starts)
        done = {name: turn for turn, name in enumerate(nx.dfs_postorder_nodes(self._graph, root))}
        self._graph.remove_node(root)
        self._graph.remove_edges_from([(a, b) for a, b in self._graph.edges if done[a] <= done[b]])
