"""The solve at the end of an instant: from the units that changed to the rates that follow."""

from __future__ import annotations

import gc
from typing import Any, TypeVar, cast

from drs.errors import SimulationError, listing
from drs.kernel.chain import Chain, Zone
from drs.kernel.clock import Clock
from drs.kernel.district import PRESSED, District, Districts
from drs.kernel.node import Agenda, Node
from drs.kernel.sites import encode, is_held, refresh
from drs.solver.graph import Inexact, Unlimited

T = TypeVar("T")


def _pop(stack: list[T]) -> T:
    """`list.pop` sends a list that it empties to the system's allocator, which is slow."""
    if len(stack) > 1:
        return stack.pop()
    last = stack[0]
    stack.clear()
    return last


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
        self._dirty: list[Zone] = []
        self._restated: list[Chain] = []  # their units' states may change though their rates do not
        self._stirred: list[Node] = []  # sites whose rates may have changed
        self._shown: list[Node] = []  # for the observers

    def settle(self) -> None:
        agenda = self.agenda
        self.frozen += 1
        try:
            while agenda.rebuild or agenda.touched or agenda.stale or self._dirty:
                if agenda.rebuild:
                    self._rebuild()
                while agenda.touched:
                    self._absorb(_pop(agenda.touched))
                if self._dirty:
                    self._solve_dirty()
                self._restate()
                if not agenda.touched:
                    self._predict()
            self.unsettled = False
        finally:
            self.frozen -= 1

    def disturb(self, zone: Zone) -> None:
        """Have the zone solved again."""
        if not zone.dirty:
            zone.dirty = True
            self._dirty.append(zone)

    def _lay_out(self) -> None:
        """The garbage collector waits: it would go over a large plant again and again, in vain."""
        collecting = gc.isenabled()
        gc.disable()
        try:
            self.layout = self.plan()
        finally:
            if collecting:
                gc.enable()

    def _rebuild(self) -> None:
        self._lay_out()
        self.agenda.rebuild = False
        self.districts = Districts(self.layout.zones)
        self._dirty.clear()
        for zone in self.layout.zones:
            self.disturb(zone)
        while self.agenda.touched:
            self.agenda.touched.pop().is_touched = False
        for node in self.layout.nodes:
            node.take_stock()
        for chain in self.layout.chains:
            chain.recap()
        for node in self.layout.sites:
            self._absorb_site(node)

    def _absorb(self, node: Node) -> None:
        node.is_touched = False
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
            self._restated.append(chain)

    def _absorb_site(self, node: Node) -> None:
        if node.splits_stale and self.layout.resolve_splits(node):
            self.districts.forget()
        changed = encode(node) or node.opaque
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
            self._stirred.append(node)

    def _solve_dirty(self) -> None:
        self.solves += 1
        try:
            while self._dirty:
                zone = _pop(self._dirty)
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
            zones = districts.around(zone) if self.sweep is None else districts.zones
            district = districts.of(zones)
            self._free_stores(district)
            if self.sweep is not None:
                state: list[float] = self.sweep(district)
            elif district.boxes:
                state = self.balance_boxes(district)
            else:
                state = districts.solve(district)
            if not self._hold_belts(district, state):
                break
        for each in district.zones:
            each.dirty = False
        for chain, value in zip(district.chains, state):  # noqa: B905 - strict is not compiled
            flow = max(value, 0.0)
            pressed = value == PRESSED
            if chain.stale or flow != chain.flow or pressed != chain.shown_pressed:
                self._show(chain, flow, pressed)

    def _free_stores(self, district: District) -> None:
        """A store that has been moving off its bound is no longer on it."""
        for node in district.stores:
            if node.net != 0.0 and not (node.may_keep and node.may_draw) and node.has_left():
                node.take_stock()
                self._absorb_site(node)

    def _hold_belts(self, district: District, state: list[float]) -> bool:
        """Note which belts join their two sides. True if one of them loads in another district.

        Once one belt is slowed, slowing another in its place may let more through. So all do.
        """
        held = len(state) > len(district.chains)  # even if all came back to full speed
        wider = False
        for node in district.feeders:
            if node.pace > 0.0:
                outflow = 0.0
                for arc in node.outlets:
                    outflow += max(state[district.places[arc]], 0.0)
                held = held or is_held(node, outflow)
        for node in district.feeders:
            node.held = held and node.pace > 0.0
            wider = wider or (node.held and node not in district.region.heads)
        return wider

    def _show(self, chain: Chain, flow: float, pressed: bool) -> None:
        chain.show(flow, pressed)
        self._stir(chain.start)
        self._stir(chain.end)
        if self.observers:
            self._shown.extend(chain.inner)

    def _restate(self) -> None:
        while self._restated:
            chain = _pop(self._restated)
            if chain.stale:
                self._show(chain, chain.flow, chain.shown_pressed)
        if self.observers:
            self._shown.extend(self._stirred)
        while self._stirred:
            node = _pop(self._stirred)
            node.is_stirred = False
            refresh(node)
        if self._shown:
            shown, self._shown = self._shown, []
            for observer in self.observers:
                observer(shown)

    def _predict(self) -> None:
        stale = self.agenda.stale
        while stale:
            _pop(stale).predict()
