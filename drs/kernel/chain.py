"""Links between units, and the chains of plain limits that the solver takes as one arc."""

from __future__ import annotations

from array import array
from typing import Any, Final

from drs.checks import limit
from drs.kernel.clock import Clock
from drs.kernel.meter import BLOCKED, STARVED, WORKING
from drs.kernel.node import Node
from drs.solver.graph import INF, Arc


class Link:
    """A connection from the unit `source` to the unit `target`."""

    def __init__(self, source: Any, target: Any, clock: Clock) -> None:
        self.source = source
        self.target = target
        self._clock = clock
        self._rate = 0.0
        self._chain: Chain | None = None
        self._before = 0.0  # moved under earlier layouts

    def __repr__(self) -> str:
        return f"<Link {self.source.name} -> {self.target.name}>"

    @property
    def rate(self) -> Any:
        """The rate now. A unit's `reduce_inlet` and `reduce_outlet` lower it."""
        self._clock.flush()
        return self._rate

    @rate.setter
    def rate(self, value: Any) -> None:
        self._rate = limit(value, f"the rate from {self.source.name!r} to {self.target.name!r}")

    @property
    def total(self) -> float:
        """The mass that has passed since the run began, warm-up included."""
        self._clock.tick()
        return self._before + (self._chain.moved_by_now() if self._chain is not None else 0.0)


def rate_of(links: list[Link]) -> float:
    """The sum of the links' rates now."""
    if links:
        links[0]._clock.flush()
    rate = 0.0
    for link in links:
        rate += link._rate
    return rate


class Zone:
    """Chains that are joined by junctions. Stores lie between zones."""

    def __init__(self, index: int) -> None:
        self.index = index
        self.chains: list[Chain] = []
        self.bridges: list[Node] = []  # stores and boxes at its edge, which can join it to others
        self.key: Any = array("d")  # all that its rates depend on
        self.dirty = False
        self.visit = 0
        self.district: Any = None  # the district of this zone alone

    def new_slot(self) -> int:
        self.key.append(-1.0)
        return len(self.key) - 1


#: The zone of a chain that is not laid out yet.
NOWHERE: Final = Zone(-1)


class Chain(Arc):
    """The plain limits `inner`, in a row between the sites `start` and `end`."""

    def __init__(self, start: Node, inner: list[Node], end: Node, links: list[Link]) -> None:
        super().__init__(start, end)
        self.start = start
        self.inner = inner
        self.end = end
        self.links = links
        self.clock = start.clock
        self.index = 0
        self.zone = NOWHERE
        self.cap_slot = 0
        self.start_slot = -1  # where the sites' codes stand in the zone's key; see Layout
        self.end_slot = -1
        self.offer = INF  # what a black box at the start will give
        self.accept = INF  # what a black box at the end will take
        self.own = INF  # its cap without those two
        self.solved: object = None  # its number in the last solved state
        self.flow = 0.0
        self.shown_pressed = False
        self.pressing = False  # material stands at its outlet
        self.stale = True
        self.moved = 0.0
        self.since = start.clock.now
        self.since_late = start.clock.late

    def own_cap(self) -> float:
        """The least of its units' limits, and of its sites' where it is their only arc."""
        cap = INF
        for node in self.inner:
            cap = min(cap, node.intake)
        if len(self.start.outlets) == 1:
            cap = min(cap, self.start.output)
        if len(self.end.inlets) == 1:
            cap = min(cap, self.end.intake)
        return cap

    def recap(self) -> bool:
        """Bring `cap` up to date. True if it, or what a box might make of it, has changed."""
        own = self.own_cap()
        cap = min(own, min(self.offer, self.accept))
        if cap == self.cap and own == self.own:
            return False
        self.own = own
        self.cap = cap
        self.zone.key[self.cap_slot] = cap
        return True

    def moved_by_now(self) -> float:
        clock = self.clock
        return self.moved + self.flow * ((clock.now - self.since) + (clock.late - self.since_late))

    def show(self, flow: float, pressed: bool) -> None:
        """Put a solved rate into effect."""
        self.start.sync()
        self.end.sync()
        blocked = pressed and self.start.output > 0.0
        for node in self.inner:
            node.sync()
            node.inflow = node.outflow = flow
            if node.intake == 0.0:
                node.state = node.shut_state()
                blocked = False
            elif flow > 0.0:
                node.state = WORKING
            elif node.rest >= 0:
                node.state = node.rest
            else:
                node.state = BLOCKED if blocked else STARVED
            if node.marks or node.hook is not None:
                node.outdate()
        self.moved = self.moved_by_now()
        self.since = self.clock.now
        self.since_late = self.clock.late
        for link in self.links:
            link._rate = flow
        self.flow = flow
        self.shown_pressed = pressed
        self.pressing = blocked
        self.stale = False
