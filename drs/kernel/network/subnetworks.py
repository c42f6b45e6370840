"""The subnetworks that must be solved together just now, and the memo of their solved states."""

# This module is compiled with mypyc.

from __future__ import annotations

from functools import partial
from typing import Any, Final, cast

from drs.kernel.garbage import NoCollection
from drs.kernel.network.folded_rows import FoldedRow
from drs.kernel.network.node import STORE, Node
from drs.kernel.network.pacing import is_running
from drs.kernel.network.series_arc import SeriesArc, StaticSubnetwork
from drs.solver.components import ComponentMemo
from drs.solver.folds import MustUnfold
from drs.solver.graph import Arc
from drs.solver.region import Region

#: A solved state: a number for each series arc. The garbage collector soon ignores such a tuple.
#: One more number says that belts slowed. Any after that are for the hidden arcs of folded rows.
State = tuple[float, ...]

#: Stands in the memo where the state depends on the single belts of folded rows.
UNFOLD: Final[State] = ()

#: In a solved state, the rate of a series arc that is blocked. It is 1 less for each unit that
#: a shared limit cuts off.
BLOCKED_RATE: Final = -1.0

#: The two commonest numbers, as the objects that all states share.
COMMON: Final[list[Any]] = [0.0, BLOCKED_RATE]

#: The memo is emptied when it holds this many numbers or, if that is more, so many for each arc.
BUDGET: Final = 340_000
BUDGET_PER_ARC: Final = 6000

#: But it never holds more than this: about 250 MB.
MOST: Final = 5_000_000

#: After so many new states in a row, a coupled subnetwork's states are not expected to come again.
MOST_MISSES: Final = 50


class CoupledSubnetwork:
    """Static subnetworks joined by full or empty stores, held belts or black boxes."""

    def __init__(self, subnets: list[StaticSubnetwork]) -> None:
        self.subnets = subnets
        self.series_arcs = sorted(
            [series for subnet in subnets for series in subnet.series_arcs], key=_index
        )
        self.rows: list[FoldedRow] = [each.row for each in subnets if each.row is not None]
        self._fold()
        self.region = Region(cast(list[Arc], list(self.series_arcs)))
        self._unfold()
        self._unfolded: Region | None = None  # made when it is first needed
        flow_nodes = [cast(Node, flow_node) for flow_node in self.region.flow_nodes]
        self.region.has_belts = any(node.drive is not None for node in flow_nodes)
        self.stores = [node for node in flow_nodes if node.kind == STORE]
        self.feeders = [node for node in self.stores if node.inlets and node in self.region.tails]
        self.memo: dict[bytes, State] = {}
        self.bound: list[Node] = []  # of the stores, just now
        self.belts: list[Node] = []  # of the feeders
        self.misses = 0  # in a row
        self.applied: list[object] = [None] * len(self.series_arcs)  # the numbers in effect, if any
        keys = [subnet.key for subnet in subnets]
        self._read_key: Any = keys[0].tobytes if len(keys) == 1 else partial(b"".join, keys)

    def gather(self) -> None:
        """Become the coupled subnetwork of its static subnetworks."""
        self.bound.clear()
        self.belts.clear()
        for node in self.stores:
            if node.is_bound:
                self.bound.append(node)
        for node in self.feeders:
            if node.is_paced:
                self.belts.append(node)
        applied = self.applied
        for place, series in enumerate(self.series_arcs):
            applied[place] = None
            series.applied, series.place = applied, place
        for subnet in self.subnets:
            subnet.coupled = self

    def key(self) -> bytes:
        return cast(bytes, self._read_key())

    def solve(self, components: ComponentMemo) -> State:
        """Its state, or UNFOLD if that cannot be found with the rows folded."""
        if self.rows:
            self.region.find_detours()  # they are kept, and so must not lack the hidden belts
        self._fold()
        try:
            self.region.solve(components)
        except MustUnfold:
            return UNFOLD
        finally:
            self._unfold()
        return self.state()

    def solve_unfolded(self, components: ComponentMemo) -> State:
        hidden = [arc for row in self.rows for arc in row.hidden]
        if self._unfolded is None:
            self._unfolded = Region(cast(list[Arc], sorted(self.series_arcs + hidden, key=_index)))
            self._unfolded.has_belts = True
        self._unfolded.solve(components)
        return tuple([*_numbers(self.series_arcs), 1.0, *_numbers(hidden)])

    def state(self) -> State:
        """What the last solve of its region found."""
        state = _numbers(self.series_arcs)
        if self.region.slowed:
            state.append(1.0)
        return tuple(state)

    def _fold(self) -> None:
        for row in self.rows:
            row.fold()

    def _unfold(self) -> None:
        for row in self.rows:
            row.unfold()


class SubnetworkMemo:
    """Finds coupled subnetworks, and remembers them and their states in bounded memory."""

    def __init__(self, subnets: list[StaticSubnetwork]) -> None:
        self.subnets = subnets
        self.known: dict[tuple[int, ...], CoupledSubnetwork] = {}
        arcs = sum([len(each.series_arcs) for each in subnets if not _is_hidden(each)])
        self.budget = min(max(BUDGET, BUDGET_PER_ARC * arcs), MOST)
        self.components = ComponentMemo(self.budget)
        self.size = 0
        self.visit = 0
        self.misses = 0
        self._numbers: dict[object, Any] = {}

    def around(self, subnet: StaticSubnetwork, whole: bool) -> CoupledSubnetwork:
        """The subnetwork with all that are coupled to it now, or else the `whole` plant."""
        if subnet.row is not None:
            subnet = subnet.row.outlet.subnet
        if subnet.coupled is None:
            self._of(self.subnets if whole else self._joined(subnet, False)).gather()
        return cast(CoupledSubnetwork, subnet.coupled)

    def hold_feeders(self, subnet: StaticSubnetwork) -> None:
        """Join every running belt that feeds the subnetwork to it, and those that feed them."""
        self._joined(subnet, True)

    def _joined(self, subnet: StaticSubnetwork, holds_belts: bool) -> list[StaticSubnetwork]:
        self.visit += 1
        subnet.visit = self.visit
        subnets = [subnet]
        index = 0
        while index < len(subnets):
            for node in subnets[index].bridges:
                if holds_belts and not node.held and _feeds(node, subnets[index]):
                    node.held = True
                    update_coupling(node)
                if node.joined and node.inlet is not None and node.way_out is not None:
                    self._reach(node.inlet, subnets)
                    self._reach(node.way_out, subnets)
            index += 1
        return subnets

    def _reach(self, series: SeriesArc, subnets: list[StaticSubnetwork]) -> None:
        subnet = series.subnet
        if subnet.visit != self.visit:
            subnet.visit = self.visit
            subnets.append(subnet)

    def _of(self, subnets: list[StaticSubnetwork]) -> CoupledSubnetwork:
        if len(subnets) == 1:
            if subnets[0].alone is None:
                subnets[0].alone = CoupledSubnetwork(subnets)
            return cast(CoupledSubnetwork, subnets[0].alone)
        indices = tuple(sorted([subnet.index for subnet in subnets]))
        coupled = self.known.get(indices)
        if coupled is None:
            coupled = CoupledSubnetwork([self.subnets[index] for index in indices])
            self._spend(24 * len(coupled.series_arcs))
            self.known[indices] = coupled
        return coupled

    def solve(self, coupled: CoupledSubnetwork) -> State:
        """The rates of its series arcs, from the memo if it has been in this state before."""
        for row in coupled.rows:
            row.pace()  # which brings its part of the key up to date
        key = coupled.key()
        state = self._recall(coupled, key, True)
        if len(state) > 0:
            return state
        return self._recall(coupled, key + b"".join([row.details() for row in coupled.rows]), False)

    def _recall(self, coupled: CoupledSubnetwork, key: bytes, folded: bool) -> State:
        state = coupled.memo.get(key)
        if state is None:
            self.misses += 1
            coupled.misses += 1
            with NoCollection():  # it frees all that it makes, but too late to spare a collection
                if folded:
                    state = coupled.solve(self.components)
                else:
                    state = coupled.solve_unfolded(self.components)
            if coupled.misses < MOST_MISSES:
                state = self._shared(state)
            else:
                self._spend(2 * len(state) + 8)
            coupled.memo[key] = state
        else:
            coupled.misses = 0
        return state

    def _shared(self, state: tuple[Any, ...]) -> State:
        """States share their equal numbers, and so fit the processor's cache far better."""
        numbers = self._numbers
        known = len(numbers)
        still, blocked = COMMON
        state = tuple(
            [v if v is still or v is blocked else numbers.setdefault(v, v) for v in state]
        )
        self._spend(len(state) + 8 + len(numbers) - known)
        return state

    def _spend(self, size: int) -> None:
        if self.size + size > self.budget:
            self.forget()
        self.size += size

    def forget(self) -> None:
        self.size = 0
        self.known.clear()
        self._numbers = {}
        for subnet in self.subnets:
            subnet.coupled = None
            if subnet.alone is not None:
                cast(CoupledSubnetwork, subnet.alone).memo.clear()


def is_slowed(coupled: CoupledSubnetwork, state: State) -> bool:
    """Whether the solver had to tie a belt's two sides, even if all came back to full speed."""
    return len(state) > len(coupled.series_arcs)


def update_coupling(node: Node) -> None:
    """Note whether a node couples its two sides. If that has changed, so have the subnetworks."""
    joined = node.held or not (node.keeps and node.draws)
    is_bound = node.kind == STORE and not (node.may_keep and node.may_draw)
    is_paced = node.drive is not None or node.pace > 0.0 or node.held
    if joined != node.joined or is_bound != node.is_bound or is_paced != node.is_paced:
        node.joined, node.is_bound, node.is_paced = joined, is_bound, is_paced
        if node.inlet is not None:
            _dissolve(node.inlet.subnet)
        if node.way_out is not None:
            _dissolve(node.way_out.subnet)


def _feeds(node: Node, subnet: StaticSubnetwork) -> bool:
    return is_running(node) and node.way_out is not None and node.way_out.subnet is subnet


def _dissolve(subnet: StaticSubnetwork) -> None:
    if subnet.coupled is not None:
        for each in cast(CoupledSubnetwork, subnet.coupled).subnets:
            each.coupled = None


def _is_hidden(subnet: StaticSubnetwork) -> bool:
    return subnet.row is not None and subnet.row.outlet.subnet is not subnet


def _numbers(arcs: list[SeriesArc]) -> list[Any]:
    numbers: list[Any] = []
    for arc in arcs:
        number = BLOCKED_RATE - max(arc.cut_off, 0) if arc.blocked else arc.value
        if number == 0.0 or number == BLOCKED_RATE:
            numbers.append(COMMON[0 if number == 0.0 else 1])
        else:
            numbers.append(number)
    return numbers


def _index(series: SeriesArc) -> int:
    return series.index
