"""The solve at the end of an instant: from the units that changed to the rates that follow."""

# This module is compiled with mypyc.

from __future__ import annotations

from typing import Any

from drs.errors import SimulationError, listing
from drs.kernel.events.clock import Clock
from drs.kernel.garbage import NoCollection
from drs.kernel.network.flow_nodes import encode, refresh
from drs.kernel.network.folded_rows import FoldedRow, fold_rows, loaded_at
from drs.kernel.network.held_belts import hold_belts, set_held
from drs.kernel.network.node import Node
from drs.kernel.network.pacing import (
    is_held,
    is_running,
    mark_belts_behind,
    mark_unpaced,
    set_paced_intake,
)
from drs.kernel.network.pending import PendingChanges
from drs.kernel.network.series_arc import SeriesArc, StaticSubnetwork
from drs.kernel.network.subnetworks import (
    BLOCKED_RATE,
    CoupledSubnetwork,
    State,
    SubnetworkMemo,
    is_slowed,
    update_coupling,
)
from drs.solver.graph import INF, Inexact, Unlimited


class Engine(Clock):
    """Solves only the coupled subnetworks that a change touches."""

    def __init__(self, env: Any, plan: Any) -> None:
        super().__init__(env)
        self.plan = plan  # checks the plant and gives its layout
        self.layout: Any = None
        self.pending = PendingChanges()
        self.memo = SubnetworkMemo([])
        self.boxes: Any = None  # the black boxes, if there are any; they describe their own nodes
        self.sweep: Any = None  # if set, solves the whole plant in place of the flow rules
        self.observers: list[Any] = []
        self.solves = 0
        self._dirty: StaticSubnetwork | None = None  # the last of those to be solved again
        self._restated: SeriesArc | None = None  # the last of those whose states may change
        self._rates_changed: Node | None = None  # the last flow node whose rates may have changed
        self._applied: list[Node] = []  # for the observers

    def settle(self) -> None:
        pending = self.pending
        self.frozen += 1
        try:
            if self.boxes is not None:
                self.boxes.begin()
            while self._has_work():
                if self.boxes is not None:
                    self.boxes.probe(pending.rebuild)
                if pending.rebuild:
                    with NoCollection():
                        self._rebuild()
                        self._solve_changes()
                else:
                    self._solve_changes()
                self._restate()
                if pending.touched is None:
                    self._predict()
            self.unsettled = False
        finally:
            self.frozen -= 1

    def _has_work(self) -> bool:
        pending = self.pending
        waiting = pending.touched is not None or pending.stale is not None
        return waiting or pending.rebuild or self._dirty is not None

    def _solve_changes(self) -> None:
        while (node := self.pending.next_touched()) is not None:
            self._absorb(node)
        self._pace_belts()
        if self._dirty is not None:
            self._solve_dirty()

    def mark_dirty(self, subnet: StaticSubnetwork) -> None:
        """Have the static subnetwork solved again."""
        subnet.dirty = True
        if not subnet.is_listed:
            subnet.is_listed = True
            subnet.listed_before = self._dirty
            self._dirty = subnet

    def _rebuild(self) -> None:
        self.layout = self.plan()
        self.pending.rebuild = False
        if self.sweep is None:
            fold_rows(self.layout.flow_nodes)
        self.memo = SubnetworkMemo(self.layout.subnets)
        self._dirty = None
        for subnet in self.layout.subnets:
            self.mark_dirty(subnet)
        while self.pending.touched is not None:
            self.pending.next_touched()
        while self.pending.unpaced is not None:
            self.pending.next_unpaced()
        for node in self.layout.nodes:
            node.update_limits()
        for series in self.layout.series_arcs:
            series.recap()
        for node in self.layout.flow_nodes:
            self._absorb_flow_node(node)

    def _absorb(self, node: Node) -> None:
        node.update_limits()
        if node.arc is not None:
            self._absorb_series(node.arc)
        else:
            self._absorb_flow_node(node)

    def _recap(self, series: SeriesArc) -> None:
        if series.recap():
            self.mark_dirty(series.subnet)
            if series.slows_belts:
                mark_belts_behind(series)

    def _absorb_series(self, series: SeriesArc) -> None:
        self._recap(series)
        if not series.stale:
            series.stale = True
            series.applied[series.place] = None
            if not series.is_restated:
                series.is_restated = True
                series.restated_before = self._restated
                self._restated = series

    def _absorb_flow_node(self, node: Node) -> None:
        if node.splits_stale and self.layout.resolve_splits(node):
            self.memo.forget()
        changed = encode(node)
        update_coupling(node)
        series = node.inlet
        while series is not None:
            self._recap(series)
            if changed and series.end_slot >= 0:
                series.subnet.key[series.end_slot] = node.code
                self.mark_dirty(series.subnet)
            series = series.next_inlet
        series = node.outlet
        while series is not None:
            self._absorb_series(series)
            if changed and series.start_slot >= 0:
                series.subnet.key[series.start_slot] = node.code
                self.mark_dirty(series.subnet)
            series = series.next_outlet
        if node.drive is not None:
            mark_unpaced(node)
        if node.row is None and node.outlet is not None and is_running(node):
            self.mark_dirty(node.outlet.subnet)  # it may now be held at the same outflow
        self._mark_rates_changed(node)

    def _pace_belts(self) -> None:
        """Pass each stop or slowdown back along the belts that lead to it, which needs no solve."""
        while (belt := self.pending.next_unpaced()) is not None:
            if belt.inlet is not None and belt.outlet is not None:
                self._pace(belt, belt.inlet, belt.outlet)

    def _pace(self, belt: Node, inlet: SeriesArc, outlet: SeriesArc) -> None:
        if belt.blockage is not None:
            belt.sync()
            self._mark_rates_changed(belt)
        if set_paced_intake(belt, outlet):
            self._recap(inlet)
            self.mark_dirty(outlet.subnet)
        row = belt.row
        if row is None:
            outlet.subnet.key[outlet.pace_slot] = belt.pace if belt.room > 0.0 else 0.0
        else:
            row.mark_stale()
            if not row.is_held:
                return
            belt, inlet, outlet = row.first, row.inlet, row.outlet
            self.mark_dirty(outlet.subnet)
        if belt.held and not is_running(belt):
            set_held(belt, False)
            self.mark_dirty(inlet.subnet)
            self.mark_dirty(outlet.subnet)
        elif outlet.subnet.is_slowed and not belt.held and is_running(belt):
            self.memo.hold_feeders(outlet.subnet)  # a solve without it would most likely be wasted
            self.mark_dirty(outlet.subnet)

    def _mark_rates_changed(self, node: Node) -> None:
        if not node.rates_changed:
            node.rates_changed = True
            node.changed_before = self._rates_changed
            self._rates_changed = node

    def _solve_dirty(self) -> None:
        solved = False
        try:
            while (subnet := self._dirty) is not None:
                self._dirty = subnet.listed_before
                subnet.listed_before, subnet.is_listed = None, False
                if subnet.dirty and not self._transfer(subnet):
                    solved = True
                    self._solve_around(subnet)
            if solved:
                self.solves += 1
        except Unlimited as error:
            raise SimulationError(
                f"nothing limits the flow through {listing(error.args[0])} at time {self.now:.9g}; "
                "give a rate to one of them, or to a unit between them"
            ) from None
        except Inexact as doubt:
            raise SimulationError(
                f"the rates at time {self.now:.9g} cannot be trusted: {doubt.args[0]}; "
                "bring the plant's smallest and largest rates or ratios closer together"
            ) from None

    def _transfer(self, subnet: StaticSubnetwork) -> bool:
        """A lone arc to or from a belt runs at its cap, if no end is coupled. True if it does."""
        series = subnet.transfer
        if series is None or series.start.joined or series.end.joined:
            return False
        if series.cap == INF or self.sweep is not None:
            return False
        if is_held(series.start, series.cap) if subnet.row is None else subnet.row.is_held:
            return False
        subnet.dirty = subnet.is_slowed = False
        series.applied[series.place] = None
        self._take(series, series.cap if series.cap > 0.0 else BLOCKED_RATE)
        return True

    def _solve_around(self, subnet: StaticSubnetwork) -> None:
        memo = self.memo
        subnet.dirty = False  # a hidden arc of a folded row is in no coupled subnetwork
        while True:
            coupled = memo.around(subnet, self.sweep is not None)
            self._free_stores(coupled)
            if self.sweep is not None:
                state: State = self.sweep(coupled)
            else:
                state = memo.solve(coupled)
            if not hold_belts(memo, coupled, state):
                break
        slowed = is_slowed(coupled, state)
        for each in coupled.subnets:
            each.dirty, each.is_slowed = False, slowed
        self._take_all(coupled, state)
        place = len(coupled.series_arcs) + 1
        for row in coupled.rows:
            if place < len(state) or row.outlet.flow != row.spread_from:
                self._spread(row, state, place)
            place += len(row.hidden)
            row.is_held = row.first.held or row.outlet.end.held or row.outlet.flow < row.outlet.cap

    def _spread(self, row: FoldedRow, state: State, place: int) -> None:
        """Set the hidden rates: from `place` on in the state, or else from the row's outlet."""
        is_solved = place < len(state)
        flow = row.outlet.flow
        row.spread_from = -1.0 if is_solved else flow
        for series in row.hidden:
            flow = state[place] if is_solved else loaded_at(series, flow)
            series.subnet.dirty = False
            self._take(series, flow if flow > 0.0 else BLOCKED_RATE)
            place += 1

    def _take_all(self, coupled: CoupledSubnetwork, state: tuple[Any, ...]) -> None:
        """The memo's states share their numbers, so most of them need not even be read."""
        applied, place = coupled.applied, 0
        for before, value in zip(applied, state):  # noqa: B905 - quicker when compiled
            if value is not before:
                applied[place] = value
                self._take(coupled.series_arcs[place], value)
            place += 1  # noqa: SIM113 - quicker when compiled

    def _take(self, series: SeriesArc, value: float) -> None:
        flow = max(value, 0.0)
        blocked = value <= BLOCKED_RATE
        cut_off = int(BLOCKED_RATE - value) if value < BLOCKED_RATE else 0
        if cut_off != series.applied_cut_off:
            series.applied_cut_off, series.stale = cut_off, True
        if series.stale or flow != series.flow or blocked != series.applied_blocked:
            self._apply_rate(series, flow, blocked)

    def _free_stores(self, coupled: CoupledSubnetwork) -> None:
        """A store that has been moving off its bound is no longer on it."""
        for node in coupled.bound:
            if node.net != 0.0 and node.has_left():
                node.update_limits()
                self._absorb_flow_node(node)
                self._pace_belts()

    def _apply_rate(self, series: SeriesArc, flow: float, blocked: bool) -> None:
        series.apply_rate(flow, blocked)
        self._mark_rates_changed(series.start)
        self._mark_rates_changed(series.end)
        if self.observers:
            self._applied.extend(series.inner)

    def _restate(self) -> None:
        while (series := self._restated) is not None:
            self._restated = series.restated_before
            series.restated_before, series.is_restated = None, False
            if series.stale:
                self._apply_rate(series, series.flow, series.applied_blocked)
        if self.observers:
            self._applied.extend(_in_turn(self._rates_changed))
        node = self._rates_changed
        while node is not None:
            self._rates_changed = node.changed_before
            node.changed_before, node.rates_changed = None, False
            refresh(node)
            node = self._rates_changed
        if self._applied:
            applied, self._applied = self._applied, []
            for observer in self.observers:
                observer(applied)

    def _predict(self) -> None:
        while (node := self.pending.next_stale()) is not None:
            node.predict()


def _in_turn(last: Node | None) -> list[Node]:
    """The flow nodes whose rates have changed, in the order of those changes."""
    nodes = []
    while last is not None:
        nodes.append(last)
        last = last.changed_before
    return nodes[::-1]
