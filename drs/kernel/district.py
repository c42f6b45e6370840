"""Districts: zones that must be solved together just now, and the memo of their solved states."""

from __future__ import annotations

from functools import partial
from typing import Any, Final, cast

from drs.kernel.chain import Chain, Zone
from drs.kernel.collector import Uncollected
from drs.kernel.node import STORE, Node
from drs.solver.graph import Arc
from drs.solver.region import Region

#: A solved state: a number for each chain. The garbage collector soon ignores such a tuple.
State = tuple[float, ...]

#: In a solved state, the rate of a still chain that is pressed. It is 1 less for each unit that
#: a shared limit cuts off.
PRESSED: Final = -1.0

#: The memo is emptied when it holds this many numbers, and this many more for each chain.
BUDGET: Final = 300_000
BUDGET_PER_CHAIN: Final = 1000

#: But it never holds more than this: about 250 MB.
MOST: Final = 5_000_000

#: After so many new states in a row, a district's states are not expected to come again.
HOPEFUL: Final = 50


class District:
    """Zones joined by full or empty stores, slowed belts or black boxes."""

    def __init__(self, zones: list[Zone]) -> None:
        self.zones = zones
        self.chains = sorted([chain for zone in zones for chain in zone.chains], key=_index)
        self.region = Region(cast(list[Arc], list(self.chains)))
        sites = [cast(Node, site) for site in self.region.sites]
        self.stores = [node for node in sites if node.kind == STORE]
        self.feeders = [node for node in self.stores if node.inlets and node in self.region.tails]
        self.boxes = [node for node in sites if node.opaque]
        self.places: dict[Arc, int] = {chain: index for index, chain in enumerate(self.chains)}
        self.memo: dict[bytes, State] = {}
        self.bound: list[Node] = []  # of the stores, just now
        self.belts: list[Node] = []  # of the feeders
        self.misses = 0  # in a row
        self.shown: list[object] = []  # the numbers that its chains have now, or else None
        keys = [zone.key for zone in zones]
        self._read_key: Any = keys[0].tobytes if len(keys) == 1 else partial(b"".join, keys)

    def gather(self) -> None:
        """Become the district of its zones."""
        self.bound = [node for node in self.stores if node.is_bound]
        self.belts = [node for node in self.feeders if node.is_paced]
        self.shown = [None] * len(self.chains)
        for place, chain in enumerate(self.chains):
            chain.shown, chain.place = self.shown, place
        for zone in self.zones:
            zone.district = self

    def key(self) -> bytes:
        return cast(bytes, self._read_key())

    def state(self) -> State:
        """What the chains' last solve found. One more number at the end says that belts slowed."""
        state = [PRESSED - max(c.cut_off, 0) if c.pressed else c.value for c in self.chains]
        if self.region.slowed:
            state.append(1.0)
        return tuple(state)


class Districts:
    """Finds the district of a zone, and remembers districts and states in bounded memory."""

    def __init__(self, zones: list[Zone]) -> None:
        self.zones = zones
        self.known: dict[tuple[int, ...], District] = {}
        chains = sum([len(zone.chains) for zone in zones])
        self.budget = min(BUDGET + BUDGET_PER_CHAIN * chains, MOST)
        self.size = 0
        self.visit = 0
        self.misses = 0
        self._numbers: dict[object, Any] = {0.0: 0.0}  # never -0.0, which is equal to it

    def around(self, zone: Zone, whole: bool) -> District:
        """The district of the zone and all that are joined to it now, or of the `whole` plant."""
        if zone.district is None:
            self._of(self.zones if whole else self._joined(zone)).gather()
        return cast(District, zone.district)

    def _joined(self, zone: Zone) -> list[Zone]:
        self.visit += 1
        zone.visit = self.visit
        zones = [zone]
        index = 0
        while index < len(zones):
            for node in zones[index].bridges:
                if node.joined and node.inlets and node.outlets:
                    self._reach(node.inlets[0], zones)
                    self._reach(node.outlets[0], zones)
            index += 1
        return zones

    def _reach(self, arc: Arc, zones: list[Zone]) -> None:
        zone = cast(Chain, arc).zone
        if zone.visit != self.visit:
            zone.visit = self.visit
            zones.append(zone)

    def _of(self, zones: list[Zone]) -> District:
        if len(zones) == 1:
            if zones[0].alone is None:
                zones[0].alone = District(zones)
            return cast(District, zones[0].alone)
        indices = tuple(sorted([zone.index for zone in zones]))
        district = self.known.get(indices)
        if district is None:
            district = District([self.zones[index] for index in indices])
            self._spend(24 * len(district.chains))
            self.known[indices] = district
        return district

    def solve(self, district: District) -> State:
        """The rates of the district's chains, from the memo if it has been in this state."""
        key = district.key()
        state = district.memo.get(key)
        if state is None:
            self.misses += 1
            district.misses += 1
            with Uncollected():  # it frees all that it makes, but too late to spare a collection
                district.region.solve()
            state = district.state()
            if district.misses < HOPEFUL:
                state = self._shared(state)
            else:
                self._spend(2 * len(state) + 8)
            district.memo[key] = state
        else:
            district.misses = 0
        return state

    def _shared(self, state: tuple[Any, ...]) -> State:
        """States share their equal numbers, and so fit the processor's cache far better."""
        numbers = self._numbers
        known = len(numbers)
        state = tuple([numbers.setdefault(value, value) for value in state])
        self._spend(len(state) + 8 + len(numbers) - known)
        return state

    def _spend(self, size: int) -> None:
        if self.size + size > self.budget:
            self.forget()
        self.size += size

    def forget(self) -> None:
        self.size = 0
        self.known.clear()
        self._numbers = {0.0: 0.0}
        for zone in self.zones:
            zone.district = None
            if zone.alone is not None:
                cast(District, zone.alone).memo.clear()


def rejoin(node: Node) -> None:
    """Note how a site stands between its two sides. If that has changed, so have the districts."""
    joined = node.opaque or node.held or not (node.keeps and node.draws)
    is_bound = node.kind == STORE and not (node.may_keep and node.may_draw)
    is_paced = node.pace > 0.0 or node.held
    if joined != node.joined or is_bound != node.is_bound or is_paced != node.is_paced:
        node.joined, node.is_bound, node.is_paced = joined, is_bound, is_paced
        if node.inlets:
            _dissolve(cast(Chain, node.inlets[0]).zone)
        if node.outlets:
            _dissolve(cast(Chain, node.outlets[0]).zone)


def _dissolve(zone: Zone) -> None:
    if zone.district is not None:
        for each in cast(District, zone.district).zones:
            each.district = None


def _index(chain: Chain) -> int:
    return chain.index
