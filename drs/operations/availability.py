"""What failures, shifts and weather need of the parts that they act on."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol, runtime_checkable

from drs.errors import ModelError, unknown
from drs.model.part import Part
from drs.model.unit import Unit

Names = Sequence[Part | str] | Part | str


@runtime_checkable
class Stoppable(Protocol):
    """A unit, a shovel, a truck: anything that can be taken down or slowed."""

    name: str

    def fail(self, cause: str) -> None: ...
    def repair(self, cause: str) -> None: ...
    def derate(self, factor: float, cause: str) -> None: ...


@runtime_checkable
class Visitor(Protocol):
    """A machine that may leave the plant for good, as a ship does."""

    #: The name that it draws under, if it shares its random numbers with others of its kind.
    shared_stream: str | None
    on_leaving: list[Callable[[], object]]


def part_names(parts: object, what: str) -> list[str]:
    """The names in a list of parts or names, which may be empty. One alone is a list of one."""
    given = [parts] if isinstance(parts, (str, Part)) else parts
    if not isinstance(given, (list, tuple)) or not all(isinstance(p, (str, Part)) for p in given):
        raise ModelError(f"{what} must be a list of names, not {parts!r}")
    names = [part.name if isinstance(part, Part) else part for part in given]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise ModelError(f"{what} names {twice!r} twice; remove one")
    return names


def part_name(part: object, what: str) -> str | None:
    """The name of one part, or None."""
    if part is None or isinstance(part, str):
        return part
    if not isinstance(part, Part):
        raise ModelError(f"{what} must be one name, not {part!r}")
    return part.name


def stoppable(name: str, by: Part) -> Stoppable:
    """The part with this name. An error begins with the name of `by`, which is to act on it."""
    parts = by.plant.parts
    part = parts.get(name)
    if isinstance(part, (Unit, Stoppable)):  # the test for a protocol is slow
        return part
    if part is not None:
        raise ModelError(
            f"{by.name}: the {part.kind()} {name!r} cannot be stopped; name a unit, or a part "
            "that has fail, repair and derate"
        )
    known = [key for key, each in parts.items() if isinstance(each, Stoppable)]
    raise ModelError(f"{by.name}: {unknown('unit', name, known)}")


def each_machine(thing: Stoppable, action: Callable[[Stoppable], object]) -> None:
    """Call `action` with the thing or, if it is a group, with each member now and to come."""
    if hasattr(thing, "each_machine"):
        thing.each_machine(action)
    else:
        action(thing)


def expect(thing: Stoppable, cause: str) -> None:
    """Have it report its time down for `cause`, even in a run where that never happens."""
    if isinstance(thing, Unit):
        thing._node.expect(cause)
    elif hasattr(thing, "expect"):
        thing.expect(cause)
