"""Links between units, and the series arcs of plain limits that the solver takes as one arc."""

# This module is compiled with mypyc.

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING, Any, Final

from drs.checks import limit
from drs.errors import ModelError
from drs.kernel.events.clock import Clock
from drs.kernel.network.meter import BLOCKED, STARVED, WORKING
from drs.kernel.network.node import Node
from drs.solver.graph import INF, Arc

if TYPE_CHECKING:
    from drs.kernel.network.folded_rows import FoldedRow


class Link:
    """A connection from the unit `source` to the unit `target`."""

    def __init__(self, source: Any, target: Any, clock: Clock) -> None:
        self.source = source
        self.target = target
        self._clock = clock
        self._own = 0.0  # a rate that stands in for its series arc's, until that is next applied
        self._is_loose = True
        self._series: SeriesArc | None = None
        self._before = 0.0  # moved under earlier layouts
        self._closures = 0  # how many hold it closed
        self._most = INF
        self._materials: Any = None  # the part that knows its composition, once that is asked for

    def __repr__(self) -> str:
        return f"<Link {self.source.name} -> {self.target.name}>"

    @property
    def _rate(self) -> float:
        series = self._series
        return self._own if self._is_loose or series is None else series.flow

    @_rate.setter
    def _rate(self, rate: float) -> None:
        self._own = rate
        self._is_loose = True
        if self._series is not None:
            self._series.has_loose = True

    def _join(self, series: SeriesArc) -> None:
        rate, self._before = self._rate, self.total
        self._series = series
        self._rate = rate
        series.closures += self._closures
        series.throttled_to = min(series.throttled_to, self._most)

    @property
    def rate(self) -> Any:
        """The rate now. A unit's `reduce_inlet` and `reduce_outlet` lower it."""
        self._clock.flush()
        return self._rate

    @rate.setter
    def rate(self, value: Any) -> None:
        self._rate = limit(value, f"the rate from {self.source.name!r} to {self.target.name!r}")

    @property
    def is_closed(self) -> bool:
        """Whether it has been closed, and not opened since."""
        return self._closures > 0

    def close(self) -> None:
        """Let nothing pass, as a gate would, until `open` has been called as often."""
        self._count_closure(1)

    def open(self) -> None:
        """Undo one `close`."""
        if self._closures > 0:
            self._count_closure(-1)

    def throttle(self, rate: Any) -> None:
        """Let at most `rate` pass. Infinity lifts that."""
        node: Node = self.source._node
        node.prepare()
        self._most = limit(rate, f"the rate from {self.source.name!r} to {self.target.name!r}")
        if self._series is not None:
            self._series.throttled_to = min([link._most for link in self._series.links])
        node.touch()

    def _count_closure(self, change: int) -> None:
        node: Node = self.source._node
        node.prepare()
        self._closures += change
        if self._series is not None:
            self._series.closures += change
        node.touch()

    @property
    def composition(self) -> Any:
        """The fractions by component that it carries now. A unit's `compose` sets its outlets'."""
        self._clock.flush()
        return self._find_materials().composition(self)

    @composition.setter
    def composition(self, fractions: Any) -> None:
        self._find_materials().set_composition(self, fractions)

    def _find_materials(self) -> Any:
        if self._materials is None:
            found = [p for p in self.source.plant.parts.values() if p.section == "materials"]
            if not found:
                raise ModelError(
                    f"the link from {self.source.name!r} to {self.target.name!r} has no "
                    "composition; list the components under [materials.NAME], or add a Materials"
                )
            self._materials = found[0]
        return self._materials

    @property
    def total(self) -> float:
        """The mass that has passed since the run began, warm-up included."""
        self._clock.tick()
        return self._before + (self._series.moved_by_now() if self._series is not None else 0.0)


def rate_of(links: list[Link]) -> float:
    """The sum of the links' rates now."""
    if links:
        links[0]._clock.flush()
    rate = 0.0
    for link in links:
        rate += link._rate
    return rate


class StaticSubnetwork:
    """Series arcs that are joined by junctions. Stores lie between static subnetworks."""

    def __init__(self, index: int) -> None:
        self.index = index
        self.series_arcs: list[SeriesArc] = []
        self.bridges: list[Node] = []  # stores and boxes at its edge, which can join it to others
        self.key: Any = array("d")  # all that its rates depend on
        self.transfer: SeriesArc | None = None  # its only arc, if a delay line is at one end
        self.dirty = False
        self.is_listed = False  # among the dirty ones, though it may have been solved since
        self.listed_before: StaticSubnetwork | None = None
        self.is_slowed = False  # its last solve had to tie the two sides of a belt
        self.row: FoldedRow | None = None  # if it is one of the arcs between the belts of one
        self.visit = 0
        self.alone: Any = None  # the coupled subnetwork of this static subnetwork alone
        self.coupled: Any = None  # the one that it is in now, or None if that must be found

    def new_slot(self) -> int:
        self.key.append(-1.0)
        return len(self.key) - 1


#: The static subnetwork of a series arc that is not laid out yet.
NOWHERE: Final = StaticSubnetwork(-1)
UNAPPLIED: Final[list[object]] = [None]
NO_NODES: Final[list[Node]] = []


class SeriesArc(Arc):
    """The plain limits `inner`, in a row between the flow nodes `start` and `end`."""

    def __init__(self, start: Node, inner: list[Node], end: Node, links: list[Link]) -> None:
        super().__init__(start, end)
        self.flow = 0.0
        self.applied_blocked = False
        self.applied_cut_off = 0
        self.is_backed_up = False  # material stands at its outlet
        self.stale = True
        self.is_restated = False
        self.has_loose = False  # one of its links has a rate of its own
        self.is_only_outlet = False  # of its start
        self.is_only_inlet = False  # of its end
        self.slows_belts = False  # its cap limits the speed of delay lines
        self.next_outlet: SeriesArc | None = None  # of its start
        self.next_inlet: SeriesArc | None = None  # of its end
        self.start = start
        self.inner = inner if inner else NO_NODES
        self.end = end
        self.clock = start.clock
        self.moved = 0.0
        self.since = start.clock.now
        self.since_late = start.clock.late
        self.restated_before: SeriesArc | None = None
        self.applied = UNAPPLIED  # its coupled subnetwork's numbers as last put into effect
        self.place = 0  # among those
        self.subnet = NOWHERE
        self.cap_slot = -1  # where its cap stands in the subnetwork's key, unless it is hidden
        self.start_slot = -1  # where the flow nodes' codes stand in the subnetwork's key
        self.end_slot = -1
        self.pace_slot = -1  # where the pace stands, if it is the first outlet of a delay line
        self.links = links
        self.closures = 0  # of its links
        self.throttled_to = INF  # the least of its links' throttles
        self.index = 0

    def _least_limit(self) -> float:
        """The least of its units' limits, and of its flow nodes' where it is their only arc."""
        cap = self.throttled_to if self.closures == 0 else 0.0
        for node in self.inner:
            cap = min(cap, node.intake)
        if self.is_only_outlet:
            cap = min(cap, self.start.output)
        if self.is_only_inlet:
            cap = min(cap, min(self.end.intake, self.end.paced_intake))
        return cap

    def recap(self) -> bool:
        """Bring `cap` up to date. True if it has changed."""
        cap = self._least_limit()
        if cap == self.cap:
            return False
        self.cap = cap
        if self.cap_slot >= 0:
            self.subnet.key[self.cap_slot] = cap
        return True

    def moved_by_now(self) -> float:
        clock = self.clock
        return self.moved + self.flow * ((clock.now - self.since) + (clock.late - self.since_late))

    def apply_rate(self, flow: float, blocked: bool) -> None:
        """Put a solved rate into effect."""
        self.start.sync()
        self.end.sync()
        backed = blocked and self.start.output > 0.0
        reached = len(self.inner) + 1 - self.applied_cut_off
        for node in self.inner:
            backed = backed and reached > 0
            reached -= 1
            node.sync()
            node.inflow = node.outflow = flow
            if node.intake == 0.0:
                node.state = node.shut_state()
                backed = False
            elif flow > 0.0:
                node.state = WORKING
            elif node.rest >= 0:
                node.state = node.rest
            else:
                node.state = BLOCKED if backed else STARVED
            node.note_rates()
            if node.blockage is not None:
                node.blockage.follow(False)
        self.moved = self.moved_by_now()
        self.since = self.clock.now
        self.since_late = self.clock.late
        if self.has_loose:
            self.has_loose = False
            for link in self.links:
                link._is_loose = False
        self.flow = flow
        self.applied_blocked = blocked
        self.is_backed_up = backed and reached > 0
        self.stale = False
