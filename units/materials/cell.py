"""Each unit has a cell, which follows the mix through it. Between events every mix is constant."""

# This module is compiled with mypyc.

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import drs
from units.flow.handling import Handler
from units.materials.basis import Basis
from units.materials.books import Books
from units.materials.composer import Composer
from units.materials.feedback import Feedback
from units.materials.stream import CompositionReading, Stream
from units.materials.vectors import Vector, add_to, combined, differ, mean

if TYPE_CHECKING:
    from drs.model.sensor import Sensor


class Cell:
    """A unit that holds nothing, and so blends at once. What it does not pass on is lost."""

    def __init__(self, unit: Any, basis: Basis) -> None:
        self.unit = unit
        self.basis = basis
        self.sensor: Sensor = drs.Sensor(unit)
        self.inlets: list[Stream] = []
        self.outlets: list[Stream] = []
        self.links_in: list[object] = unit.inlets
        self.links_out: list[object] = unit.outlets
        self.bit = 0  # that of its group
        self.is_watched = True  # what it is offered while it is still may decide some rate
        self.is_bypassed = False  # it only passes on one stream, and passes leave it out
        self.reader: Cell | None = self  # the cell that takes in its rates, if any need to
        self.has_flowed = False
        self.is_stale = False  # the last solve calls for a pass
        self.is_waiting = False  # for its turn in a loop
        self.is_read = False  # since routing last looked at it
        self.inflow = self.outflow = 0.0
        self.feed = self.mix = basis.plain  # what comes in, and what goes out
        self.through = 1.0  # what goes out is `through` times the feed, plus `own`
        self.own = basis.zeros()
        self.able = False  # it could give, but for its product
        self.shut_in = self.shut_out = False  # for a product
        self.since: float = self.sensor.now
        self.books = Books()
        self.feedbacks: list[Feedback] = []
        self.followers: list[Callable[[], object]] = []  # to be told of each pass
        self.composer = Composer(unit, self.sensor, basis) if _composes(unit) else None
        self.made_term = "made"  # where the books put what `compose` changes
        self.is_handler = isinstance(unit, Handler)
        self.has_rates = hasattr(unit, "rates")
        self._takes = self._gives = math.inf  # what the unit was last allowed

    # Readings. They leave the cell as it is, so that they change no result, not even by rounding.

    def totals(self) -> dict[str, Vector]:
        """The masses so far, by term of the balance."""
        books = self.books.copy()
        self.enter(books, self.sensor.now - self.since)
        return books.terms

    def total(self, term: str) -> Vector:
        return self.totals().get(term) or self.basis.zeros()

    def held(self) -> Vector:
        return self.basis.zeros()

    def is_wired(self) -> bool:
        """Whether it has a stream for each of the unit's links."""
        return len(self.inlets) == len(self.links_in) and len(self.outlets) == len(self.links_out)

    def passing(self) -> Vector:
        """The mix that goes in or, if it has no inlet, comes out."""
        if self.is_bypassed:
            return self.inlets[0].taken()
        return self.feed if self.inlets else self.mix

    def has_material(self) -> bool:
        if self.able:
            for stream in self.inlets:
                if stream.origin.offered:
                    return True
        return False

    # What the unit's own methods see.

    def reading(self, stream: Stream) -> CompositionReading:
        """From now on the unit is told of each change in this stream."""
        for each in self.feedbacks:
            if isinstance(each, CompositionReading) and each.stream is stream:
                return each
        reading = CompositionReading(self.unit, stream)
        self.feedbacks.append(reading)
        return reading

    def sees(self, stream: Stream) -> Vector:
        """The mix in one of its links."""
        is_composing = self.composer is not None and self.composer.is_composing
        if is_composing and stream.source is self:
            return stream.draft
        reading = self.reading(stream)
        if is_composing:
            return stream.taken()
        if not reading.told:
            reading.told = reading.wanted()
        return reading.told

    # Time.

    def reset(self) -> None:
        self.sync()
        self.books.terms.clear()

    def sync(self) -> None:
        """Bring the books up to now. Call it before any rate or mix changes."""
        now = self.sensor.now
        if now != self.since:
            dt, self.since = now - self.since, now
            if self.inflow or self.outflow:
                self.enter(self.books, dt)
                self.advance(dt)

    def enter(self, books: Books, dt: float) -> None:
        """Put a time at the present rates into the books."""
        self.enter_own(books, dt)
        if self.composer is not None:
            books.add(self.made_term, dt, self.composer.made)

    def enter_own(self, books: Books, dt: float) -> None:
        loss = self.inflow - self.outflow
        if abs(loss) > 1e-10 * self.inflow:
            lost = self.feed
            if self.composer is not None:
                lost = self.composer.lost(loss, self.feed)
                books.add("made", loss * dt, combined(1.0, lost, -1.0, self.feed))
            books.add("lost", loss * dt, lost)

    def advance(self, dt: float) -> None:
        """Move its own state on."""

    # A pass, in order.

    def read(self) -> bool:
        """Take in the rates and the keys of a new solve. True if it needs a pass."""
        self.is_stale, self.is_read = self.is_watched, True
        inflow = outflow = 0.0
        for stream in self.inlets:
            stream.rate = stream.link.rate
            inflow += stream.rate
            if stream.rate != stream.blended_at:
                stream.blended_at, self.is_stale = stream.rate, True
        for stream in self.outlets:
            stream.rate = stream.link.rate
            outflow += stream.rate
        if self.is_stale or outflow != self.outflow:
            self.renew()
            self.inflow, self.outflow = inflow, outflow
            self.has_flowed = self.has_flowed or inflow > 0
        if self.is_watched:
            self.able = self.is_able(self.sensor.state)
        self.configure()
        return self.is_stale

    def is_able(self, state: str) -> bool:
        return state != "down" and state != "idle"  # noqa: PLR1714, RUF100

    def configure(self) -> None:
        """Take in the unit's keys, and refuse names that are unknown. Call `renew` at a change."""

    def renew(self) -> None:
        """Have a pass, although its rates are the same."""
        self.sync()
        self.is_stale = True

    def minds(self, inlet: Stream) -> bool:
        """Whether a new mix in this inlet calls for a pass."""
        return inlet.rate > 0 or self.is_watched or len(self.inlets) == 1 or not self.has_flowed

    def update(self) -> None:
        """Work out what goes out from what comes in, and pass it on."""
        self.sync()
        self.blend()
        self.give()

    def give(self) -> None:
        self.plan()
        self.respond()
        self.send()

    def blend(self) -> None:
        """Work out the feed. A still unit looks at what is offered, so that it knows its work."""
        if len(self.inlets) == 1:
            self.take(self.inlets[0].taken())
            return
        if not self.inflow and self.has_flowed and not self.is_watched:
            return  # nothing depends on it, so it keeps what passed last
        mixes: list[Vector] = []
        weights: Vector = []
        for stream in self.inlets:
            if stream.rate if self.inflow else stream.origin.offered:
                mixes.append(stream.taken())
                weights.append(stream.rate or 1.0)
        if mixes:
            self.take(mean(mixes, weights))

    def take(self, feed: Vector) -> None:
        if differ(feed, self.feed):
            self.feed = feed

    def plan(self) -> None:
        """Choose `through` and `own`."""

    def respond(self) -> None:
        """Work out what goes out, now that the feed is final."""
        self.mix = self.feed

    def send(self) -> None:
        self.draft()
        if self.composer is not None:
            self.composer.compose(self.outlets, not (self.inflow or self.outflow))
        for stream in self.outlets:
            stream.put(stream.draft, not self.is_watched or self.offers(stream))

    def draft(self) -> None:
        for stream in self.outlets:
            stream.draft = self.mix

    def offers(self, stream: Stream) -> bool:
        return self.outflow > 0 or (not self.shut_out and self.has_material())

    def act(self) -> None:
        """Tell a handler what its mix means for its limits."""
        rate = self._rate() if self.has_rates else math.inf
        takes = 0.0 if self.shut_in else rate if self.inlets else math.inf
        gives = 0.0 if self.shut_out else math.inf if self.inlets else rate
        if takes != self._takes or gives != self._gives:
            self._takes, self._gives = takes, gives
            self.unit._allow(takes, gives)

    def _rate(self) -> float:
        rates = self.unit.rates
        if not rates:
            return math.inf
        rate = self.basis.rate(rates, self.passing(), f"{self.unit.name}.rates")
        if rate == math.inf and not (self.inflow or self.outflow):
            return float(max(rates.values())) or 1.0  # some limit, until its product is known
        return rate

    # For a loop.

    def close_tears(self) -> None:
        """Book as made the rounding between the mixes that it was told and those that come."""
        if self.composer is not None:
            for stream in self.inlets:
                gap = combined(1.0, stream.taken(), -1.0, stream.origin.mix)
                add_to(self.composer.made, stream.rate, gap)

    def pattern(self) -> list[tuple[int, int]]:
        """The entries of the matrix from the masses that come in to those that go into an outlet.

        Each is the place that it takes from, and the place that it gives to.
        """
        return self.basis.diagonal

    def carry(self, stream: Stream) -> Vector:
        """The entries, in the order of the pattern."""
        return [self.through * stream.rate / self.inflow] * self.basis.size


def _composes(unit: object) -> bool:
    return callable(getattr(unit, "compose", None))
