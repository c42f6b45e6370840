"""One connected component of a plant, as a circulation with claims on its edges.

Every supply hangs from one vertex, every receiver leads to another, and one more edge closes the
circuit. A store that is neither full nor empty is a receiver and a supply with nothing between.
"""

# This module is compiled with mypyc.

from __future__ import annotations

from drs.solver.folds import UNEVEN, UNFIT, MustUnfold, folded_behind
from drs.solver.graph import INF, Arc, Branching, FlowNode, Relations, SharedCapacity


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
        self.error = 0.0  # the rounding error that `width` may hold
        self.failed_round = 0
        self.ring = 0
        self.cost = 0.0
        # For pass.py.
        self.divide: Junction | None = None
        self.merge: Junction | None = None
        self.combiner_turn = 0
        self.downstream_capacity = 0.0
        self.excess = 0.0
        self.tolerance = 0.0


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


class SideConstraint:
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
        self.writer: FlowNode | None = None  # its flow node, if the user wrote its shares


class Receiver:
    """A flow node that receives. `keep` and `draw` exist where its two sides are joined."""

    def __init__(self, node: FlowNode, inflow: Edge) -> None:
        self.node = node
        self.inflow = inflow
        self.keep: Edge | None = None
        self.draw: Edge | None = None
        self.outflow: Edge | None = None
        self.slack: Edge | None = None  # what a light belt could load, and does not
        self.loads = 1.0  # how many belts load at its rate, those folded behind it included


class FlowProblem:
    """The edges, constraints and claims of some open arcs and the flow nodes at their ends."""

    def __init__(
        self, flow_nodes: list[FlowNode], arcs: list[Arc], shared_limits: list[SharedCapacity]
    ) -> None:
        self.supply = Vertex()
        self.demand = Vertex()
        self.vertices = [self.supply, self.demand]
        self.edges: list[Edge] = []
        self.rows: list[SideConstraint] = []
        self.junctions: list[Junction] = []
        self.receivers: list[Receiver] = []
        self.belts: list[Receiver] = []
        self.has_folds = False  # some of the belts stand for more
        self.is_uneven = False  # and not all of those carry the same
        self.made: list[Edge] = []  # the mass that black boxes make
        self.firsts: list[Edge] = []  # the columns of relations that are filled before any rule
        self.lasts: list[Edge] = []  # the others of those relations, which are filled after all
        self._columns: list[tuple[Edge, float]] = []  # all of them, with their limits
        self.stream: list[Vertex] = []  # all but those two, upstream first
        self.flow_nodes = flow_nodes
        self.arcs = arcs
        self.shared_limits = shared_limits
        self.looped = any(arc.looped for arc in arcs)
        self._trunks: list[Edge | None] = []  # of each flow node's inlets, then of its outlets
        for arc in arcs:
            arc.slot = len(self.edges)
            self._edge(self.supply, self.demand).arc = arc
        for node in flow_nodes:
            self._add_node(node)
        self.circuit = self._edge(self.demand, self.supply)
        for edge in self.edges:
            edge.tail.edges.append(edge)
            if edge.head is not edge.tail:
                edge.head.edges.append(edge)
        self.reset()
        for shared in shared_limits:
            self._add_shared_limit(shared)
        self.ranked = [junction for junction in self.junctions if junction.first]
        if len(self.ranked) > 1:
            self.ranked.sort(key=_priority_order)
        if len(self.junctions) > 1:
            self.junctions.sort(key=_share_order)

    def reset(self) -> None:
        """Empty the edges, and bound them by the limits of now. It must have no shared limit."""
        for edge in self.edges:
            edge.low = edge.flow = edge.noise = 0.0
            edge.high = INF if edge.arc is None else edge.arc.bound
            edge.known = False
            edge.ring = 0
        for column, high in self._columns:
            column.high = high
        for vertex in self.vertices:
            vertex.visit = vertex.failed_round = vertex.ring = 0
        for index, trunk in enumerate(self._trunks):
            if trunk is not None:
                node = self.flow_nodes[index >> 1]
                trunk.high = min(trunk.high, node.give if index & 1 else node.take)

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

    def _vertex(self, node: FlowNode) -> Vertex:
        vertex = Vertex()
        vertex.combiner_turn = node.combiner_turn
        self.vertices.append(vertex)
        return vertex

    def _find(self, arc: Arc) -> Edge | None:
        if arc.slot < len(self.arcs) and self.arcs[arc.slot] is arc:
            return self.edges[arc.slot]
        return None

    def _add_node(self, node: FlowNode) -> None:
        joined = node.tied or not (node.keeps and node.draws)
        centre = self._vertex(node) if joined else None
        inflow = self._side(node, False, centre if centre is not None else self.demand)
        if centre is not None:
            self.stream.append(centre)
        outflow = self._side(node, True, centre if centre is not None else self.supply)
        self._trunks.append(inflow)
        self._trunks.append(outflow)
        count = len(self.edges)
        if centre is not None and outflow is not None and node.draws and inflow is None:
            self._edge(self.supply, centre)
        if inflow is not None and (node.keeps or node.draws):
            self._add_receiver(node, centre, inflow, outflow)
        relations = node.relations()
        if relations is not None:
            self._relate(node, relations, centre, self.edges[count:])

    def _add_receiver(
        self, node: FlowNode, centre: Vertex | None, inflow: Edge, outflow: Edge | None
    ) -> None:
        receiver = Receiver(node, inflow)
        (self.belts if node.tied else self.receivers).append(receiver)
        if centre is None:
            return
        receiver.outflow = outflow
        is_light = node.tied and (self._note_folds(receiver) or node.pace != 1.0)
        if node.keeps and (is_light or not node.tied):
            receiver.keep = self._edge(centre, self.demand)
        if node.draws:
            receiver.draw = self._edge(self.supply, centre)
        if is_light and outflow is not None:
            slack = receiver.slack = self._edge(self.supply, self.supply)
            self.rows.append(SideConstraint([inflow, slack, outflow], [1.0, 1.0, -node.pace]))

    def _note_folds(self, belt: Receiver) -> bool:
        """Take in the belts that are folded behind one. True if some are not fully loaded."""
        folded = folded_behind(belt.node)
        if folded == UNFIT:
            raise MustUnfold
        belt.loads += max(folded, 0)
        self.has_folds = self.has_folds or folded != 0
        self.is_uneven = self.is_uneven or folded < 0
        return folded == UNEVEN

    def _relate(
        self, node: FlowNode, relations: Relations, centre: Vertex | None, stock: list[Edge]
    ) -> None:
        """Let the node make or lose mass, as its relations say. `stock` is its keep and draw."""
        variables = [[self._find(arc)] for arc in node.inlets + node.outlets]
        surplus = len(variables)
        variables.append(list(stock))
        for index, high in enumerate(relations.highs):
            column = self._edge(self.supply, self.supply)
            self._columns.append((column, high))
            variables.append([column])
            if relations.firsts:
                (self.firsts if index < relations.firsts else self.lasts).append(column)
        if centre is not None:
            self.made.append(self._edge(self.supply, centre))
            self._edge(centre, self.demand)
        for terms in relations.rows:
            row = SideConstraint([], [])
            for index, factor in terms:
                for edge in variables[index]:
                    if edge is not None:
                        row.edges.append(edge)
                        drawn = index == surplus and edge.head is centre
                        row.factors.append(-factor if drawn else factor)
            if row.edges and (centre is not None or all(term[0] != surplus for term in terms)):
                self.rows.append(row)

    def _side(self, node: FlowNode, divides: bool, centre: Vertex) -> Edge | None:
        """Join one side's open arcs to `centre`. Returns the edge that carries their sum."""
        arcs = node.outlets if divides else node.inlets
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
        opposite = self._opposite(node, divides) if count > 1 else None
        if count == 1 or opposite is not None:
            trunk = opposite if opposite is not None else trunk
        else:
            end = self._vertex(node)
            self.stream.append(end)
            trunk = self._edge(centre, end) if divides else self._edge(end, centre)
        for arc in arcs:
            edge = self._find(arc)
            if edge is not None and divides:
                edge.tail = end
            elif edge is not None:
                edge.head = end
        split = node.divide if divides else node.merge
        if count > 1 or split.first:
            junction = self._split(arcs, split, trunk, divides, node.relations() is None)
            junction.writer = node if split.written else None
            junction.priority_turn = node.priority_turn
            junction.share_turn = node.divider_turn if divides else node.combiner_turn
            if count > 1 and divides:
                end.divide = junction
            elif count > 1:
                end.merge = junction
        return trunk

    def _opposite(self, node: FlowNode, divides: bool) -> Edge | None:
        """The one arc on a plain junction's other side. It can stand for the sum of this side."""
        arcs = node.inlets if divides else node.outlets
        if len(arcs) != 1 or node.keeps or node.draws or node.relations() is not None:
            return None
        return self._find(arcs[0])

    def _add_shared_limit(self, shared: SharedCapacity) -> None:
        trunk = self._edge(self.supply, self.supply)
        trunk.high = shared.cap
        row = SideConstraint([trunk], [-1.0])
        for arc in shared.arcs:
            edge = self._find(arc)
            if edge is not None:
                row.edges.append(edge)
                row.factors.append(1.0)
        self.rows.append(row)
        junction = self._split(shared.arcs, shared.split, trunk, True, True)
        junction.priority_turn = junction.share_turn = -1

    def _split(
        self, arcs: list[Arc], split: Branching, trunk: Edge, divides: bool, ties: bool
    ) -> Junction:
        """Unless it `ties` them, a ratio's branches are held by other rows."""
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
        if not split.fixed:
            self.junctions.append(junction)
        elif ties:
            self._fix_ratio(junction)
        return junction

    def _fix_ratio(self, junction: Junction) -> None:
        """Tie each branch to the heaviest, so that no factor is above 1."""
        most = max(junction.weights)
        main = junction.sharing[junction.weights.index(most)]
        for edge, weight in zip(junction.sharing, junction.weights, strict=True):
            if edge is not main:
                self.rows.append(SideConstraint([edge, main], [1.0, -weight / most]))


def _priority_order(junction: Junction) -> tuple[float, int, bool]:
    return junction.rank, junction.priority_turn, junction.divides


def _share_order(junction: Junction) -> tuple[float, bool, int]:
    return junction.rank, not junction.divides, junction.share_turn


def names_along(edges: list[Edge]) -> list[str]:
    """The flow nodes at the ends of the edges, upstream first."""
    flow_nodes: dict[str, int] = {}
    for edge in edges:
        if edge.arc is not None:
            flow_nodes[edge.arc.tail.name] = edge.arc.tail.position
            flow_nodes[edge.arc.head.name] = edge.arc.head.position
    return sorted(flow_nodes, key=flow_nodes.__getitem__)
