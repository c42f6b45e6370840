"""Records the condition of each unit through a run. Only this module reads the kernel."""

# This module is compiled with mypyc.

from __future__ import annotations

from array import array
from typing import Any, Final, cast

from drs.kernel.events.clock import Clock
from drs.kernel.network.meter import BLOCKED, STARVED
from drs.kernel.network.node import STORE, THROUGH, Node
from drs.kernel.network.series_arc import SeriesArc
from drs.solver.graph import INF, Branching

#: A part, and a reason.
Root = tuple[str, str]
Roots = tuple[Root, ...]

#: The place of each outlet that is closed or throttled, whether it is closed, and its throttle.
Gates = tuple[tuple[int, bool, float], ...]

#: A state has one number for each unit: its condition's number times this, plus the unit's state.
SPAN: Final = 8


class UnitCondition:
    """All that the flows need to know of one unit at one time, and why its limits are low."""

    def __init__(self, node: Node, number: int) -> None:
        self.number = number
        self.passes = node.passes()
        self.stores = node.kind == STORE or (node.kind == THROUGH and not self.passes)
        self.carries = node.drive is not None  # it is a belt with a transit time
        self.transit = 0.0 if node.drive is None else node.drive.load.transit
        self.take = node.most_in  # this and `give` are before outages and derating
        self.give = node.most_out
        if self.stores and not node.outages and node.factor > 0.0:  # it may be past a bound
            self.take = self.take if node.intake > 0.0 else 0.0
            self.give = self.give if node.output > 0.0 else 0.0
        self.intake = node.intake
        self.output = node.output
        self.factor = node.factor
        self.may_keep = node.may_keep
        self.may_draw = node.may_draw
        # A side that a batch has shut opens only once the batch has room, or stock.
        is_in_phase = node.kind == STORE and node.rest >= 0
        self.has_room = node.may_keep or (is_in_phase and node.most_in == 0.0)
        self.has_stock = node.may_draw or (is_in_phase and node.most_out == 0.0)
        self.pace = node.pace
        self.splits: Any = node.splits
        self.bars = (_bars(node.merge), _bars(node.divide))
        self.has_relations = node.merge.relations is not None  # it is a black box of that kind
        self.rest = node.rest
        self.outages: Roots = ()  # what has stopped it from outside
        self.causes: list[str] = [] if node.factors else list(node.outages)  # if it is merely down
        self.deratings: Roots = ()
        self.shut_in: Roots = ()  # why its own limit is 0
        self.shut_out: Roots = ()
        self.speed = 0.0  # of a belt, as a share of full speed
        self.gates: Gates = ()
        self.gated = ""  # why an outlet is closed, if one is
        self.unlifted: Any = None  # its limits as they are
        self.variants: dict[int, Any] = {}  # and by which of them are lifted
        self.soundness = 0  # 1 if it has nothing to lift but its rate, -1 if it has, 0 if unknown

    def is_waiting(self, inlet: bool) -> bool:
        """Whether it says that it waits for material or, unless `inlet`, for room."""
        return self.rest == (STARVED if inlet else BLOCKED)

    def holds_for(self, node: Node) -> bool:
        """Whether a unit that is in no trouble, or is merely down, is as it was."""
        if self.outages or node.outages:
            is_as_down = node.most_in == self.take and node.most_out == self.give
            if not (is_as_down and self.causes and node.outages == self.causes) or node.factors:
                return False
        return (
            node.intake == self.intake
            and node.output == self.output
            and node.may_keep == self.may_keep
            and node.may_draw == self.may_draw
            and (node.splits is self.splits or node.splits == self.splits)
            and not (self.deratings or self.shut_in or self.shut_out)
            and node.factor == 1.0
            and not self.carries
            and not (self.gates or _has_gates(node))
        )


class Entry:
    """One unit's place in the record."""

    def __init__(self, unit: Any, index: int, node: Node) -> None:
        self.unit = unit
        self.index = index
        self.node = node
        self.condition: UnitCondition | None = None
        self.known: dict[object, UnitCondition] = {}
        self.code = 0
        self.is_held = False  # by a part whose own state says why


class StateRecord:
    """From `times[i]` on, the plant was in `states[visits[i]]`, and `watched` moved `flows[i]`.

    A state is the bytes of an array with a number for each unit, or 0 if it was not there yet.
    `shared[n]` has the rate, the units and the split of each shared limit in state n.
    If one unit is `watched`, it is not recorded which units are starved and which are blocked.
    """

    def __init__(self, plant: Any, reasons: Any, limits: list[Any], watched: Any) -> None:
        self.times: Any = array("d")
        self.visits: Any = array("i")
        self.flows: Any = array("d")
        self.states: list[bytes] = []
        self.shared: list[tuple[Any, ...]] = []
        self.units: list[Any] = []
        self.conditions: list[UnitCondition | None] = [None]
        self._plant = plant
        self._clock: Clock = plant._engine
        self._reasons = reasons
        self._limits = limits
        self._watched: Node | None = None if watched is None else watched._node
        self._at_outlet = watched is not None and bool(watched.outlets)
        self._entries: dict[Node, Entry] = {}
        self._held: list[Entry] = []
        self._codes: Any = array("i")
        self._numbers: dict[object, int] = {}
        self._has_changed = True
        self._last = -1
        self._flow = 0.0
        plant._engine.observers.append(self._notice)

    def known(self) -> list[list[UnitCondition]]:
        """The conditions that each unit has been in."""
        return [list(entry.known.values()) for entry in self._entries.values()]

    def _notice(self, nodes: list[Node]) -> None:
        for node in nodes:
            entry = self._entries.get(node)
            if entry is None:
                entry = self._enter(node)
            condition = entry.condition
            if condition is None or not condition.holds_for(node):
                condition = self._condition(entry)
            self._set(entry, condition)
        for entry in self._held:
            if entry.is_held:
                self._set(entry, self._condition(entry))
        number = self._number() if self._has_changed or self._limits else self._last
        watched, flow = self._watched, 0.0
        if watched is not None:
            flow = watched.outflow if self._at_outlet else watched.inflow
        if number != self._last or flow != self._flow:
            self._last, self._flow = number, flow
            self.times.append(self._clock.now)
            self.visits.append(number)
            self.flows.append(flow)

    def _number(self) -> int:
        """That of the state which the plant is in now."""
        self._has_changed = False
        state: bytes = self._codes.tobytes()
        shared: tuple[Any, ...] = ()
        if self._limits:
            shared = tuple([(e.rate, tuple(e.units), e.split()) for e in self._limits])
        key: object = (state, shared) if shared else state
        number = self._numbers.get(key, -1)
        if number < 0:
            number = self._numbers[key] = len(self.states)
            self.states.append(state)
            self.shared.append(shared)
        return number

    def _enter(self, node: Node) -> Entry:
        unit = self._plant[node.name]
        entry = self._entries[node] = Entry(unit, len(self.units), node)
        self.units.append(unit)
        self._codes.append(0)
        return entry

    def _set(self, entry: Entry, condition: UnitCondition) -> None:
        code = condition.number * SPAN + (entry.node.state if self._watched is None else 0)
        entry.condition = condition
        if code != entry.code:
            entry.code = code
            self._codes[entry.index] = code
            self._has_changed = True

    def _condition(self, entry: Entry) -> UnitCondition:
        node, unit, reasons = entry.node, entry.unit, self._reasons
        outages: list[Root] = []
        deratings: list[Root] = []
        entry.is_held = False
        for cause in node.outages:
            outages.append((node.name, f"down ({cause})"))
        for cause, factor in node.factors.items():
            if factor == 0.0:
                holders: Roots = reasons.holders(unit, cause)
                outages.extend(holders or [(node.name, reasons.stopped(cause))])
                entry.is_held = entry.is_held or bool(holders)
            elif factor < 1.0:
                deratings.append((node.name, f"slowed by {cause}"))
        if entry.is_held and entry not in self._held:
            self._held.append(entry)
        stopped = bool(outages)
        shut_in: Roots = ()
        shut_out: Roots = ()
        if (node.most_in if stopped else node.intake) == 0.0 and unit.inlets:
            shut_in = reasons.shut(unit, True, "full" if node.most_in > 0.0 else "")
        if (node.most_out if stopped else node.output) == 0.0 and unit.outlets:
            is_gap = node.drive is not None and node.most_in > 0.0
            bound = "empty" if node.most_out > 0.0 else ""
            shut_out = () if is_gap else reasons.shut(unit, False, bound)
        speed = 0.0 if node.drive is None else _speed(node)
        gates = _gates(unit) if _has_gates(node) else ()
        gated = ""
        if any(gate[1] for gate in gates):
            gated = unit.why_shut(False) or "outlet closed"
        limits = (node.kind, node.most_in, node.most_out, node.intake, node.output, node.factor)
        bounds = (node.may_keep, node.may_draw, node.pace, node.splits, node.rest, speed)
        key = (limits, bounds, tuple(outages), tuple(deratings), shut_in, shut_out, gates, gated)
        condition = entry.known.get(key)
        if condition is None:
            condition = entry.known[key] = UnitCondition(node, len(self.conditions))
            self.conditions.append(condition)
            condition.outages = tuple(sorted(set(outages)))
            condition.deratings = tuple(sorted(deratings))
            condition.shut_in = shut_in
            condition.shut_out = shut_out
            condition.speed = speed
            condition.gates = gates
            condition.gated = gated
        return condition


def outages_of(unit: Any) -> list[str]:
    """The causes for which it is down now."""
    node: Node = unit._node
    return node.outages


def _has_gates(node: Node) -> bool:
    """Whether any link on the arcs that leave it is closed or throttled."""
    if node.arc is not None:
        return _is_gated(node.arc)
    for arc in node.outlets:  # noqa: SIM110 - quicker when compiled
        if _is_gated(cast(SeriesArc, arc)):
            return True
    return False


def _is_gated(series: SeriesArc) -> bool:
    return series.closures > 0 or series.throttled_to < INF


def _gates(unit: Any) -> Gates:
    gates = [(place, link.is_closed, link._most) for place, link in enumerate(unit.outlets)]
    return tuple([gate for gate in gates if gate[1] or gate[2] < INF])


def _speed(node: Node) -> float:
    if node.pace > 0.0 and node.most_out > 0.0:
        return node.outflow / node.most_out
    return 0.0 if node.outages or node.most_in == 0.0 else node.factor


def _bars(split: Branching) -> bool:
    """Whether it is a ratio that gives a branch nothing."""
    return split.fixed and 0.0 in split.weights


class FlowReader:
    """Reads all the flows of a plant whose clock stands still."""

    def __init__(self, plant: Any, units: list[Any]) -> None:
        self._engine = plant._engine
        self._nodes: list[Node] = [unit._node for unit in units]

    def read(self) -> list[float]:
        """Each unit's inflow and outflow, in turn."""
        guard = self._engine.zeno_guard
        guard.left = guard.window  # so many changes at one instant are no runaway here
        self._engine.flush()
        flows: list[float] = []
        for node in self._nodes:
            flows.append(node.inflow)
            flows.append(node.outflow)
        return flows
