"""Walks from a still unit to whatever keeps it still, in the plant as it is at this moment."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Mapping
from typing import Any, NamedTuple

from drs.kernel.chain import Link
from drs.kernel.meter import BLOCKED, STARVED
from drs.kernel.node import STORE
from drs.kernel.unit import Unit
from drs.studies.bottlenecks.reasons import Reasons


class Cause(NamedTuple):
    """The `part` at the root, and the `reason`. `through` is the nearest store on the way."""

    part: str
    reason: str
    through: str = ""

    def __str__(self) -> str:
        root = f"{self.part}: {self.reason}"
        return f"{self.through}, behind it {root}" if self.through else root


Causes = tuple[Cause, ...]

#: Stands for whatever made the gap that is at a belt's outlet.
GAP = "(gap)"

#: A unit, whether it wants material or else room, and the nearest store on the way to it.
Want = tuple[Unit, bool, str]


class Walk:
    """`belts` are those that carry gaps. `spent` has the units of each used-up shared limit."""

    def __init__(
        self, reasons: Reasons, belts: Container[str], spent: Mapping[str, list[Unit]]
    ) -> None:
        self._reasons = reasons
        self._belts = belts
        self._spent = {unit.name: name for name, units in spent.items() for unit in units}
        self._known: dict[tuple[Unit, bool], Causes] = {}

    def causes(self, unit: Unit, starved: bool) -> Causes:
        """Why it gets no material or, unless `starved`, no room. There is always one or more."""
        row = []
        while (unit, starved) not in self._known:
            row.append(unit)
            ahead = self._plain_neighbour(unit, starved)
            if ahead is None or ahead is row[0]:
                self._known[unit, starved] = self._search(unit, starved)
            else:
                unit = ahead
        found = self._known[unit, starved]
        for each in row:
            self._known[each, starved] = found
        return found

    def _plain_neighbour(self, unit: Unit, starved: bool) -> Unit | None:
        """The next unit in a row of plain limits, if it is still for just the same causes."""
        node = unit._node
        if node.arc is None or node.intake == 0.0 or self._spent:
            return None
        other: Unit = unit.inlets[0].source if starved else unit.outlets[0].target
        next_node = other._node
        alike = next_node.arc is not None and next_node.state == node.state
        return other if alike and next_node.intake > 0.0 else None

    def _search(self, start: Unit, starved: bool) -> Causes:
        node = start._node
        links = start.inlets if starved else start.outlets
        if not links or (node.intake if starved else node.output) == 0.0:
            return self._own(start, starved, "")
        found: list[Cause] = []
        todo: list[Want] = [(start, starved, "")]
        seen = {(start, starved): ""}
        while todo:
            unit, dry, through = todo.pop()
            if not dry and unit.name in self._spent:
                found.append(Cause(self._spent[unit.name], "used up", through))
                continue
            for link in _wanting(unit, dry):
                causes, want = self._cross(link, dry, through)
                found += causes
                if want is not None and want[:2] not in seen:
                    seen[want[:2]] = want[2]
                    todo.append(want)
        return tuple(sorted(set(found))) or self._dead_end(seen, start, starved)

    def _cross(self, link: Link, dry: bool, through: str) -> tuple[Causes, Want | None]:
        """The causes at the other end of a still link, or else where to look next."""
        unit: Unit = link.source if dry else link.target
        node, name = unit._node, unit.name
        near, far = (node.output, node.intake) if dry else (node.intake, node.output)
        beyond = unit.inlets if dry else unit.outlets
        waits = node.state == (STARVED if dry else BLOCKED) and far > 0.0 and bool(beyond)
        if near == 0.0:
            if dry and far > 0.0 and name in self._belts:
                return (Cause(name, GAP, through),), None
            if waits:  # a batch that is itself waiting to fill, or to purge
                return (), (unit, dry, through or f"{name} {self._reasons.shut(unit, not dry)}")
            return self._own(unit, not dry, through), None
        if _is_closed(unit, link, dry):
            return (Cause(name, "set to another branch", through),), None
        if (node.outflow if dry else node.inflow) > 0.0:
            return (Cause(name, "serving other branches", through),), None
        if node.kind == STORE and node.pace == 0.0 and node.floor < node.ceiling:
            if not (node.may_draw if dry else node.may_keep):
                bound = "empty" if dry else "full"
                if beyond and far > 0.0:
                    return (), (unit, dry, through or f"{name} {bound}")
                return (Cause(name, bound, through),), None
        elif waits:
            return (), (unit, dry, through)
        if _is_ratio(unit, dry):  # it is stalled by another of its branches
            return (), (unit, not dry, through)
        return ((Cause(name, "holding back", through),) if node.opaque else ()), None

    def _own(self, unit: Unit, intake: bool, through: str) -> Causes:
        return tuple(Cause(*root, through) for root in self._reasons.roots(unit, intake))

    def _dead_end(
        self, seen: Mapping[tuple[Unit, bool], str], start: Unit, starved: bool
    ) -> Causes:
        """Nothing on the way is shut: a shared limit, a black box, or a loop that has locked."""
        units = [unit for unit, _ in seen]
        limits = {self._spent[u.name] for u in units if u.name in self._spent}
        if limits := limits or set(self._spent.values()):
            return tuple(Cause(name, "used up") for name in sorted(limits))
        if boxes := sorted({unit.name for unit in units if unit._node.opaque}):
            return tuple(Cause(name, "holding back") for name in boxes)
        stores = {store.rpartition(" ")[::2] for store in seen.values() if store}
        reason = "nothing feeds its loop" if starved else "no way out"
        return tuple(Cause(*store) for store in sorted(stores)) or (Cause(start.name, reason),)


def _split(unit: Unit, outlets: bool) -> Any:
    return unit._node.divide if outlets else unit._node.merge


def _is_ratio(unit: Unit, outlets: bool) -> bool:
    return len(unit.outlets if outlets else unit.inlets) > 1 and _split(unit, outlets).fixed


def _is_closed(unit: Unit, link: Link, outlets: bool) -> bool:
    if not _is_ratio(unit, outlets):
        return False
    place = (unit.outlets if outlets else unit.inlets).index(link)
    return bool(_split(unit, outlets).weights[place] == 0.0)


def _wanting(unit: Unit, dry: bool) -> Iterable[Link]:
    """The links that keep it still: all of them or, with a fixed ratio, those that fail it."""
    links: list[Any] = unit.inlets if dry else unit.outlets
    if not _is_ratio(unit, not dry):
        return links
    weights = _split(unit, not dry).weights
    used = [link for link, weight in zip(links, weights, strict=True) if weight > 0.0]
    if dry:
        return [link for link in used if not link._chain.pressing] or used
    return [link for link in used if link._chain.shown_pressed] or used


def is_belt(unit: Unit) -> bool:
    """Whether it takes time to carry material, and so carries its gaps too."""
    return unit._node.floor == -math.inf and getattr(unit, "transit", 0) > 0
