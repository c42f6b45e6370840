"""Puts the sites of a plant in order, once. Only names and connections count."""

from __future__ import annotations

from collections.abc import Iterable
from heapq import heapify, heappop, heappush

from drs.solver.graph import Site


class Order:
    """The plant as a graph with its loops torn. Sites are numbered in the order of their names."""

    def __init__(self, sites: Iterable[Site]) -> None:
        self._sites = sorted(sites, key=lambda site: site.name)
        numbers = {site: number for number, site in enumerate(self._sites)}
        self._edges = [(numbers[s], numbers[arc.head]) for s in self._sites for arc in s.outlets]
        dividers = [len(site.outlets) > 1 for site in self._sites]
        downstream = self._turns(self._edges, dividers)
        if len(downstream) < len(self._sites):
            self._tear()
            downstream = self._turns(self._edges, dividers)
        for turn, site in enumerate(downstream):
            site.position = site.divider_turn = turn
        combiners = [len(site.inlets) > 1 for site in self._sites]
        for turn, site in enumerate(self._turns([(b, a) for a, b in self._edges], combiners)):
            site.combiner_turn = turn
        self.rank_priorities()

    def rank_priorities(self) -> None:
        """Order the junctions with priority: by rank, then upstream first, then by name."""
        ranks: dict[float, set[Site]] = {}
        for site in self._sites:
            for side in (site.merge, site.divide):
                if side.first:
                    ranks.setdefault(side.rank, set()).add(site)
        for rivals in ranks.values():
            if len(rivals) > 1:
                self._rank(rivals)

    def _rank(self, rivals: set[Site]) -> None:
        for turn, site in enumerate(self._turns(self._edges, [s in rivals for s in self._sites])):
            if site in rivals:
                site.priority_turn = turn
                site.revision += 1

    def _turns(self, edges: list[tuple[int, int]], competes: list[bool]) -> list[Site]:
        """A topological order in which sites that do not compete delay none that do.

        It stops short at a loop. NetworkX gives the same order, at several times the cost.
        """
        after: list[list[int]] = [[] for _ in self._sites]
        waits = [0] * len(after)
        for tail, head in edges:
            after[tail].append(head)
            waits[head] += 1
        ready = [(competes[number], number) for number, count in enumerate(waits) if not count]
        heapify(ready)
        order: list[Site] = []
        while ready:
            _, number = heappop(ready)
            order.append(self._sites[number])
            for head in after[number]:
                waits[head] -= 1
                if not waits[head]:
                    heappush(ready, (competes[head], head))
        return order

    def _tear(self) -> None:
        """Mark the loops, and drop the connections that lead back, as seen from the feeds."""
        import networkx as nx

        sites, graph = self._sites, nx.DiGraph()
        graph.add_edges_from(sorted(self._edges))
        for numbers in nx.strongly_connected_components(graph):
            loop = {sites[number] for number in numbers}
            for site in loop:
                for arc in site.outlets:
                    arc.looped = arc.head in loop
        root = -1
        starts = sorted(graph, key=lambda n: (bool(sites[n].inlets), not sites[n].holds, n))
        graph.add_edges_from((root, number) for number in starts)
        done = {number: turn for turn, number in enumerate(nx.dfs_postorder_nodes(graph, root))}
        self._edges = [(tail, head) for tail, head in self._edges if done[tail] > done[head]]
