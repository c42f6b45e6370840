"""The solve at the end of an instant: from the units that changed to the rates that follow."""

from __future__ import annotations

from typing import Any, cast

from drs.errors import SimulationError, listing
from drs.kernel.agenda import Agenda
from drs.kernel.chain import Chain, Zone
from drs.kernel.clock import Clock
from drs.kernel.collector import Uncollected
from drs.kernel.district import PRESSED, District, Districts, State, rejoin
from drs.kernel.node import Node
from drs.kernel.sites import encode, is_held, refresh
from drs.solver.graph import Inexact, Unlimited


class Engine(Clock):
    """Solves only the districts that a change touches."""

    def __init__(self, env: Any, plan: Any) -> None:
        super().__init__(env)
        self.plan = plan  # checks the plant and gives its layout
        self.layout: Any = None
        self.agenda = Agenda()
        self.districts = Districts([])
        self.balance_boxes: Any = None  # solves a district with black boxes in it
        self.sweep: Any = None  # if set, solves the whole plant in place of the flow rules
        self.observers: list[Any] = []
        self.solves = 0
        self._dirty: Zone | None = None  # the last of the zones to be solved again
        self._restated: Chain | None = None  # the last of those whose states may change
        self._stirred: Node | None = None  # the last of the sites whose rates may have changed
        self._shown: list[Node] = []  # for the observers

    def settle(self) -> None:
        agenda = self.agenda
        self.frozen += 1
        try:
            while self._has_work():
                if agenda.rebuild:
                    with Uncollected():
                        self._rebuild()
                        self._solve_changes()
                else:
                    self._solve_changes()
                self._restate()
                if agenda.touched is None:
                    self._predict()
            self.unsettled = False
        finally:
            self.frozen -= 1

    def _has_work(self) -> bool:
        agenda = self.agenda
        waiting = agenda.touched is not None or agenda.stale is not None
        return waiting or agenda.rebuild or self._dirty is not None

    def _solve_changes(self) -> None:
        while (node := self.agenda.next_touched()) is not None:
            self._absorb(node)
        if self._dirty is not None:
            self._solve_dirty()

    def disturb(self, zone: Zone) -> None:
        """Have the zone solved again."""
        zone.dirty = True
        if not zone.is_listed:
            zone.is_listed = True
            zone.listed_before = self._dirty
            self._dirty = zone

    def _rebuild(self) -> None:
        self.layout = self.plan()
        self.agenda.rebuild = False
        self.districts = Districts(self.layout.zones)
        self._dirty = None
        for zone in self.layout.zones:
            self.disturb(zone)
        while self.agenda.touched is not None:
            self.agenda.next_touched()
        for node in self.layout.nodes:
            node.take_stock()
        for chain in self.layout.chains:
            chain.recap()
        for node in self.layout.sites:
            self._absorb_site(node)

    def _absorb(self, node: Node) -> None:
        node.take_stock()
        if node.arc is not None:
            self._absorb_chain(cast(Chain, node.arc))
        else:
            self._absorb_site(node)

    def _absorb_chain(self, chain: Chain) -> None:
        if chain.recap():
            self.disturb(chain.zone)
        if not chain.stale:
            chain.stale = True
            chain.shown[chain.place] = None
            if not chain.is_restated:
                chain.is_restated = True
                chain.restated_before = self._restated
                self._restated = chain

    def _absorb_site(self, node: Node) -> None:
        if node.splits_stale and self.layout.resolve_splits(node):
            self.districts.forget()
        changed = encode(node) or node.opaque
        rejoin(node)
        for arc in node.inlets:
            chain = cast(Chain, arc)
            self._absorb_chain(chain)
            if changed and chain.end_slot >= 0:
                chain.zone.key[chain.end_slot] = node.code
                self.disturb(chain.zone)
        for arc in node.outlets:
            chain = cast(Chain, arc)
            self._absorb_chain(chain)
            if changed and chain.start_slot >= 0:
                chain.zone.key[chain.start_slot] = node.code
                self.disturb(chain.zone)
        if node.pace > 0.0 and node.outlets:  # it may now be held at the same outflow
            self.disturb(cast(Chain, node.outlets[0]).zone)
        self._stir(node)

    def _stir(self, node: Node) -> None:
        if not node.is_stirred:
            node.is_stirred = True
            node.stirred_before = self._stirred
            self._stirred = node

    def _solve_dirty(self) -> None:
        self.solves += 1
        try:
            while (zone := self._dirty) is not None:
                self._dirty = zone.listed_before
                zone.listed_before, zone.is_listed = None, False
                if zone.dirty:
                    self._solve_around(zone)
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

    def _solve_around(self, zone: Zone) -> None:
        districts = self.districts
        while True:
            district = districts.around(zone, self.sweep is not None)
            self._free_stores(district)
            if self.sweep is not None:
                state: State = self.sweep(district)
            elif district.boxes:
                state = self.balance_boxes(district)
            else:
                state = districts.solve(district)
            if not self._hold_belts(district, state):
                break
        for each in district.zones:
            each.dirty = False
        self._take_all(district, state)

    def _take_all(self, district: District, state: tuple[Any, ...]) -> None:
        """The memo's states share their numbers, so most of them need not even be read."""
        shown, place = district.shown, 0
        for before in shown:
            value = state[place]
            if value is not before:
                shown[place] = value
                self._take(district.chains[place], value)
            place += 1  # noqa: SIM113 - quicker when compiled

    def _take(self, chain: Chain, value: float) -> None:
        flow = max(value, 0.0)
        pressed = value <= PRESSED
        cut_off = int(PRESSED - value) if pressed else 0
        if cut_off != chain.shown_cut_off:
            chain.shown_cut_off, chain.stale = cut_off, True
        if chain.stale or flow != chain.flow or pressed != chain.shown_pressed:
            self._show(chain, flow, pressed)

    def _free_stores(self, district: District) -> None:
        """A store that has been moving off its bound is no longer on it."""
        for node in district.bound:
            if node.net != 0.0 and node.has_left():
                node.take_stock()
                self._absorb_site(node)

    def _hold_belts(self, district: District, state: State) -> bool:
        """Note which belts join their two sides. True if one of them loads in another district.

        Once one belt is slowed, slowing another in its place may let more through. So all do.
        """
        held = len(state) > len(district.chains)  # even if all came back to full speed
        wider = False
        for node in district.belts:
            if node.pace > 0.0:
                outflow = 0.0
                for arc in node.outlets:
                    outflow += max(state[district.places[arc]], 0.0)
                held = held or is_held(node, outflow)
        for node in district.belts:
            node.held = held and node.pace > 0.0
            rejoin(node)
            wider = wider or (node.held and node not in district.region.heads)
        return wider

    def _show(self, chain: Chain, flow: float, pressed: bool) -> None:
        chain.show(flow, pressed)
        self._stir(chain.start)
        self._stir(chain.end)
        if self.observers:
            self._shown.extend(chain.inner)

    def _restate(self) -> None:
        while (chain := self._restated) is not None:
            self._restated = chain.restated_before
            chain.restated_before, chain.is_restated = None, False
            if chain.stale:
                self._show(chain, chain.flow, chain.shown_pressed)
        if self.observers:
            self._shown.extend(_in_turn(self._stirred))
        node = self._stirred
        while node is not None:
            self._stirred = node.stirred_before
            node.stirred_before, node.is_stirred = None, False
            refresh(node)
            node = self._stirred
        if self._shown:
            shown, self._shown = self._shown, []
            for observer in self.observers:
                observer(shown)

    def _predict(self) -> None:
        while (node := self.agenda.next_stale()) is not None:
            node.predict()


def _in_turn(last: Node | None) -> list[Node]:
    """The stirred sites, in the order of their stirring."""
    nodes = []
    while last is not None:
        nodes.append(last)
        last = last.stirred_before
    return nodes[::-1]
