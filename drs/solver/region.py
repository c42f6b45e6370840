"""Solves a region: some arcs that no flow outside them depends on."""

# This module is compiled with mypyc.

from __future__ import annotations

from drs.solver.bounds import close_dead_arcs, tighten
from drs.solver.components import ComponentMemo, Components, component_of
from drs.solver.detours import detours_of
from drs.solver.folds import MustUnfold, check_pace, folded_behind
from drs.solver.graph import CLOSE, STEEP, Arc, FlowNode, Inexact, SharedCapacity, total
from drs.solver.states.starved_or_blocked import explain
from drs.solver.store_release import on_bounds, release_stores, restore_bounds


class Region:
    """The arcs, in the plant's order, and the flow nodes at their ends."""

    def __init__(self, arcs: list[Arc]) -> None:
        self.arcs = arcs
        self.tails = {arc.tail for arc in arcs}
        self.heads = {arc.head for arc in arcs}
        self.flow_nodes = sorted(self.tails | self.heads, key=_position)
        self.shared_limits = sorted(
            {shared for arc in arcs for shared in arc.shared_limits}, key=_name
        )
        self.slowed = False  # in the last solve, a belt's two sides had to be solved together
        self.has_belts = False  # even if only their inlets are here, and their paces are not
        self._components = Components(self.flow_nodes, arcs, self.shared_limits)

    def solve(self, memo: ComponentMemo | None = None) -> None:
        """Set each arc's `value` and `blocked`. The answer depends on the limits alone."""
        self._enter()
        self.slowed = False
        stores = on_bounds(self.flow_nodes)
        try:
            searched = self._solve_once(memo)
            while release_stores(stores) and searched:
                self._enter()
                self._solve_once(memo)
            self._drop_negligible()
            self._verify()
            explain(self.flow_nodes, self.arcs, self.shared_limits)
        finally:
            restore_bounds(stores)

    def _solve_once(self, memo: ComponentMemo | None) -> bool:
        """True if it took a search. Without one, freeing a store would change no rate.

        A belt's pace and a shared limit cost a linear program, so each is tied in only after an
        answer without it has broken it.
        """
        for shared in self.shared_limits:
            shared.tied = False
        tighten(self.flow_nodes, self.arcs)
        searched = self._components.solve(memo)
        while self._tie_broken():
            searched = self._components.solve(memo) or searched
        return searched

    def find_detours(self) -> None:
        """Find those of each junction with a written share now, and not in the midst of a solve."""
        for node in self.flow_nodes:
            if node.divide.written:
                detours_of(node, True)
            if node.merge.written:
                detours_of(node, False)

    def explain(self) -> None:
        """Set `blocked` for values that were found in some other way."""
        self._enter()
        explain(self.flow_nodes, self.arcs, self.shared_limits)

    def _drop_negligible(self) -> None:
        """A branch that only makes up the rounding error in a belt's loading is not at work."""
        if not (self.has_belts or any(node.pace > 0.0 for node in self.flow_nodes)):
            return
        for arc in self.arcs:
            if 0.0 < arc.value < arc.bound:
                joined = total(arc.head.inlets) if arc.tail.draws else 0.0
                parted = total(arc.tail.outlets) if arc.head.keeps else 0.0
                if arc.value < CLOSE * max(joined, parted):
                    arc.value = 0.0

    def _verify(self) -> None:
        """Prove rule 1 from the answer alone, so that no fault above can pass unseen."""
        most = 0.0
        for arc in self.arcs:
            most = max(most, arc.value)
            if not 0.0 <= arc.value <= arc.cap:
                raise Inexact(f"a rate out of {arc.tail.name!r} breaks its limit")
        for node in self.flow_nodes:
            if not (node.keeps and node.draws) and node.relations() is None:
                gain = total(node.inlets) - total(node.outlets)
                if abs(gain) > 1e-9 * most and not (node.keeps if gain > 0.0 else node.draws):
                    raise Inexact(f"{node.name!r} does not balance")

    def _enter(self) -> None:
        for node in self.flow_nodes:
            node.sees_inlets = node.sees_outlets = node.tied = False
        for arc in self.arcs:
            arc.tail.sees_outlets = arc.head.sees_inlets = True

    def _tie_broken(self) -> bool:
        belts = [node for node in self.flow_nodes if node.paced()]
        broken = False
        for belt in belts:
            if not belt.tied:  # the flow rules have checked the others
                check_pace(belt)
            broken = _hold_back(belt) or broken
        if broken:
            self.slowed = True
            _tie_neighbours(belts)
            if any(arc.bound == 0.0 and arc.value > 0.0 for arc in self.arcs):
                close_dead_arcs(self.flow_nodes, self.arcs)  # a steep belt has stopped
        for shared in self.shared_limits:
            if not shared.tied and total(shared.arcs) > shared.cap * (1.0 + CLOSE):
                broken = shared.tied = True
        return broken


def _hold_back(belt: FlowNode) -> bool:
    """Tie a belt that loads too much for its speed, or else cap it. True if it did load so."""
    loaded, out = total(belt.inlets), total(belt.outlets)
    allowed = belt.pace * out if out > 0.0 else 0.0
    if belt.tied or loaded <= allowed * (1.0 + CLOSE):
        return False
    if belt.pace <= STEEP:
        belt.tied = True
    elif folded_behind(belt) != 0:
        raise MustUnfold
    else:
        for arc in belt.inlets:
            arc.bound = allowed * (arc.value / loaded)
    return True


def _tie_neighbours(belts: list[FlowNode]) -> None:
    """Any belt that unloads into a tied belt's component might have to slow, to make way for it."""
    components: set[int] = set()
    waiting = belts
    while waiting:
        later: list[FlowNode] = []
        for belt in reversed(waiting):
            after = component_of(belt.outlets)
            if belt.tied or (after >= 0 and after in components and belt.pace <= STEEP):
                belt.tied = True
                components.add(after)
                components.add(component_of(belt.inlets))
            else:
                later.append(belt)
        if len(later) == len(waiting):
            return
        waiting = later[::-1]


def _position(node: FlowNode) -> int:
    return node.position


def _name(shared: SharedCapacity) -> str:
    return shared.name
