"""One connected piece of a plant, as a circulation with claims on its edges.

Every supply hangs from one vertex, every receiver leads to another, and one more edge closes the
circuit. A store that is neither full nor empty is a receiver and a supply with nothing between.
"""

from __future__ import annotations

from drs.solver.graph import INF, Arc, Branching, Pool, Site


class Vertex:
    """A point where flow balances."""

    def __init__(self) -> None:
        self.edges: list[Edge] = []
        # Scratch space for searches.
        self.visit = 0
        self.via: Edge | None = None
        self.exit: Edge | None = None
        self.next: Vertex | None = None  # in the queue
        self.goal_before: Vertex | None = None
        self.width = 0.0  # the most that the way here can take
        self.blur = 0.0  # the rounding error that `width` may hold
        self.barren = 0
        self.ring = 0
        self.cost = 0.0
        # For wave.py.
        self.divide: Junction | None = None
        self.merge: Junction | None = None
        self.combiner_turn = 0
        self.room = 0.0
        self.excess = 0.0
        self.crumb = 0.0


class Edge:
    """One unknown rate, between `low` and `high`."""

    def __init__(self, index: int, tail: Vertex, head: Vertex, high: float) -> None:
        self.index = index
        self.tail = tail
        self.head = head
        self.low = 0.0
        self.high = high
        self.flow = 0.0
        self.known = False  # only one rate is left for it, though its bounds differ
        self.noise = 0.0  # the rounding error that `flow` may hold
        self.worth = 0.0  # its weight in the objective
        self.weight = 1.0  # its share, in the split being made
        self.target = 0.0
        self.hidden = False
        self.ring = 0
        self.next: Edge | None = None  # another exit at the same vertex
        self.arc: Arc | None = None


class Row:
    """A constraint that is no balance at a vertex: the weighted sum of its edges is zero."""

    def __init__(self, edges: list[Edge], factors: list[float]) -> None:
        self.edges = edges
        self.factors = factors


class Junction:
    """Branches that split the flow of a trunk by priority and by share."""

    def __init__(self, trunk: Edge, rank: float, divides: bool) -> None:
        self.trunk = trunk
        self.rank = rank
        self.divides = divides
        self.first: list[Edge] = []
        self.sharing: list[Edge] = []
        self.weights: list[float] = []
        self.last: list[Edge] = []  # these get only what the others leave
        self.priority_turn = 0
        self.share_turn = 0


class Holder:
    """A site that receives. `keep` and `draw` exist where its two sides are joined."""

    def __init__(self, site: Site, inflow: Edge) -> None:
        self.site = site
        self.inflow = inflow
        self.keep: Edge | None = None
        self.draw: Edge | None = None
        self.outflow: Edge | None = None


class Problem:
    """The edges, constraints and claims of some open arcs and the sites at their ends."""

    def __init__(self, sites: list[Site], arcs: list[Arc], pools: list[Pool]) -> None:
        self.supply = Vertex()
        self.demand = Vertex()
        self.vertices = [self.supply, self.demand]
        self.edges: list[Edge] = []
        self.rows: list[Row] = []
        self.junctions: list[Junction] = []
        self.receivers: list[Holder] = []
        self.belts: list[Holder] = []
        self.stream: list[Vertex] = []  # all but those two, upstream first
        self.sites = sites
        self.arcs = arcs
        self.pools = pools
        self.looped = any(arc.looped for arc in arcs)
        self._trunks: list[Edge | None] = []  # of each site's inlets, then of its outlets
        for arc in arcs:
            arc.slot = len(self.edges)
            self._edge(self.supply, self.demand).arc = arc
        for site in sites:
            self._add_site(site)
        self.circuit = self._edge(self.demand, self.supply)
        for edge in self.edges:
            edge.tail.edges.append(edge)
            if edge.head is not edge.tail:
                edge.head.edges.append(edge)
        self.reset()
        for pool in pools:
            self._add_pool(pool)
        self.ranked = [junction for junction in self.junctions if junction.first]
        if len(self.ranked) > 1:
            self.ranked.sort(key=_priority_order)
        if len(self.junctions) > 1:
            self.junctions.sort(key=_share_order)

    def reset(self) -> None:
        """Empty the edges, and bound them by the limits that hold now. Not for one with a pool."""
        for edge in self.edges:
            edge.low = edge.flow = edge.noise = 0.0
            edge.high = INF if edge.arc is None else edge.arc.bound
            edge.known = False
            edge.ring = 0
        for vertex in self.vertices:
            vertex.visit = vertex.barren = vertex.ring = 0
        for index, trunk in enumerate(self._trunks):
            if trunk is not None:
                site = self.sites[index >> 1]
                trunk.high = min(trunk.high, site.give if index & 1 else site.take)

    def release(self) -> None:
        """Undo the rings of references, which the garbage collector is slow to find."""
        for vertex in self.vertices:
            vertex.edges.clear()
            vertex.via = vertex.exit = None
            vertex.next = None
            vertex.divide = vertex.merge = None

    def _edge(self, tail: Vertex, head: Vertex) -> Edge:
        edge = Edge(len(self.edges), tail, head, INF)
        self.edges.append(edge)
        return edge

    def _vertex(self, site: Site) -> Vertex:
        vertex = Vertex()
        vertex.combiner_turn = site.combiner_turn
        self.vertices.append(vertex)
        return vertex

    def _find(self, arc: Arc) -> Edge | None:
        if arc.slot < len(self.arcs) and self.arcs[arc.slot] is arc:
            return self.edges[arc.slot]
        return None

    def _add_site(self, site: Site) -> None:
        joined = site.tied or not (site.keeps and site.draws)
        centre = self._vertex(site) if joined else None
        inflow = self._side(site, False, centre if centre is not None else self.demand)
        if centre is not None:
            self.stream.append(centre)
        outflow = self._side(site, True, centre if centre is not None else self.supply)
        self._trunks.append(inflow)
        self._trunks.append(outflow)
        if centre is not None and outflow is not None and site.draws and inflow is None:
            self._edge(self.supply, centre)
        if inflow is None or not (site.keeps or site.draws):
            return
        holder = Holder(site, inflow)
        (self.belts if site.tied else self.receivers).append(holder)
        if centre is None:
            return
        holder.outflow = outflow
        if site.keeps and not (site.tied and site.pace == 1.0):
            holder.keep = self._edge(centre, self.demand)
        if site.draws:
            holder.draw = self._edge(self.supply, centre)
        if site.tied and site.pace != 1.0 and outflow is not None:
            slack = self._edge(self.supply, self.supply)
            self.rows.append(Row([inflow, slack, outflow], [1.0, 1.0, -site.pace]))

    def _side(self, site: Site, divides: bool, centre: Vertex) -> Edge | None:
        """Join one side's open arcs to `centre`. Returns the edge that carries their sum."""
        arcs = site.outlets if divides else site.inlets
        trunk: Edge | None = None
        count = 0
        for arc in arcs:
            edge = self._find(arc)
            if edge is not None:
                trunk = edge
                count += 1
        if trunk is None:
            return None
        end = centre
        opposite = self._opposite(site, divides) if count > 1 else None
        if count == 1 or opposite is not None:
            trunk = opposite if opposite is not None else trunk
        else:
            end = self._vertex(site)
            self.stream.append(end)
            trunk = self._edge(centre, end) if divides else self._edge(end, centre)
        for arc in arcs:
            edge = self._find(arc)
            if edge is not None and divides:
                edge.tail = end
            elif edge is not None:
                edge.head = end
        split = site.divide if divides else site.merge
        if count > 1 or split.first:
            junction = self._split(arcs, split, trunk, divides)
            junction.priority_turn = site.priority_turn
            junction.share_turn = site.divider_turn if divides else site.combiner_turn
            if count > 1 and divides:
                end.divide = junction
            elif count > 1:
                end.merge = junction
        return trunk

    def _opposite(self, site: Site, divides: bool) -> Edge | None:
        """The one arc on a plain junction's other side. It can stand for the sum of this side."""
        arcs = site.inlets if divides else site.outlets
        if len(arcs) != 1 or site.keeps or site.draws:
            return None
        return self._find(arcs[0])

    def _add_pool(self, pool: Pool) -> None:
        trunk = self._edge(self.supply, self.supply)
        trunk.high = pool.cap
        row = Row([trunk], [-1.0])
        for arc in pool.arcs:
            edge = self._find(arc)
            if edge is not None:
                row.edges.append(edge)
                row.factors.append(1.0)
        self.rows.append(row)
        junction = self._split(pool.arcs, pool.split, trunk, True)
        junction.priority_turn = junction.share_turn = -1

    def _split(self, arcs: list[Arc], split: Branching, trunk: Edge, divides: bool) -> Junction:
        junction = Junction(trunk, split.rank, divides)
        for index in split.first:
            edge = self._find(arcs[index])
            if edge is not None:
                junction.first.append(edge)
        for index in range(len(arcs)):
            edge = self._find(arcs[index])
            if edge is None or split.turns[index] < len(split.first):
                continue
            if split.weights[index] > 0.0:
                junction.sharing.append(edge)
                junction.weights.append(split.weights[index])
            else:
                junction.last.append(edge)
        if split.fixed:
            self._fix_ratio(junction)
        else:
            self.junctions.append(junction)
        return junction

    def _fix_ratio(self, junction: Junction) -> None:
        """Tie each branch to the heaviest, so that no factor is above 1."""
        most = max(junction.weights)
        main = junction.sharing[junction.weights.index(most)]
        for edge, weight in zip(junction.sharing, junction.weights, strict=True):
            if edge is not main:
                self.rows.append(Row([edge, main], [1.0, -weight / most]))


def _priority_order(junction: Junction) -> tuple[float, int, bool]:
    return junction.rank, junction.priority_turn, junction.divides


def _share_order(junction: Junction) -> tuple[float, bool, int]:
    return junction.rank, not junction.divides, junction.share_turn


def names_along(edges: list[Edge]) -> list[str]:
    """The sites at the ends of the edges, upstream first."""
    sites: dict[str, int] = {}
    for edge in edges:
        if edge.arc is not None:
            sites[edge.arc.tail.name] = edge.arc.tail.position
            sites[edge.arc.head.name] = edge.arc.head.position
    return sorted(sites, key=sites.__getitem__)
