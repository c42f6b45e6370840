"""The cells of separators and converters."""

from __future__ import annotations

import numpy as np

import drs
from drs.errors import listing, unknown
from units.materials.basis import Basis, distance
from units.materials.cell import Cell, Entries, Stream
from units.materials.equipment import Converter, Separator

#: A split that is this close to its feed's is right.
SETTLED = 1e-12

#: The solver takes no smaller share of a split.
LEAST = 1.1e-10

#: After so many new splits in one instant, each goes only half way; after MOST, there is none.
EAGER, MOST = 12, 1000


class SeparatorCell(Cell):
    """Keeps the separator's ratio at that of its feed."""

    unit: Separator

    def __init__(self, unit: Separator, basis: Basis) -> None:
        super().__init__(unit, basis)
        self._known: object = None
        self._shares = np.zeros(0)  # the split that the solver has
        self._rounds = (self.since, 0)
        self.configure()

    def configure(self) -> None:
        known = (self.unit.recovery, len(self.unit.outlets))
        if known == self._known:
            return
        what = f"{self.unit.name}.recovery"
        self._branches = [link.target.name for link in self.unit.outlets]
        self._recovery = np.zeros((len(self._branches), self.basis.count))
        for branch, shares in self.unit.recovery.items():
            if branch not in self._branches:
                raise drs.ModelError(f"{what}: {unknown('branch', branch, self._branches)}")
            for name, share in shares.items():
                place = self.basis.component(name, f"{what}.{branch}")
                self._recovery[self._branches.index(branch), place] = share
        self._complete(what)
        self._known = known
        self._shares = np.full(len(self._branches), np.inf)

    def _complete(self, what: str) -> None:
        """Give the rest of each component to the branch that is left out."""
        others = [branch for branch in self._branches if branch not in self.unit.recovery]
        if len(others) > 1:
            raise drs.ModelError(f"{what} leaves out {listing(others)}; leave out one at most")
        sums = self._recovery.sum(axis=0)
        for name, whole in zip(self.basis.components, sums, strict=True):
            if whole > 1 + 1e-9 or (whole < 1 - 1e-9 and not others):
                raise drs.ModelError(
                    f"{what} of {name!r} adds up to {whole:.10g}; make that 1, or give less and "
                    "leave out the branch that gets the rest"
                )
        if others:
            self._recovery[self._branches.index(others[0])] = np.maximum(1 - sums, 0.0)
        self._recovery /= self._recovery.sum(axis=0)

    def send(self) -> None:
        count, offered = self.basis.count, self.outflow > 0 or self.has_material()
        for stream, masses in zip(self.outlets, self._recovery * self.feed[:count], strict=True):
            share = float(masses.sum())
            stream.offered = offered and share >= LEAST
            stream.mix = np.concatenate([masses / share, self.feed[count:]]) if share else self.feed

    def carry(self, stream: Stream) -> Entries:
        rows, columns, values = super().carry(stream)
        values[: self.basis.count] = self._recovery[self.outlets.index(stream)]
        return rows, columns, values

    def act(self) -> None:
        shares = self._recovery @ self.feed[: self.basis.count]
        shares[shares < LEAST] = 0.0
        if distance(shares, self._shares) <= SETTLED:
            return
        rounds = self._rounds[1] + 1 if self._rounds[0] == self.since else 1
        self._rounds = (self.since, rounds)
        if rounds > MOST:
            raise drs.SimulationError(
                f"the split of {self.unit.name!r} and its feed do not settle at time "
                f"{self.since:.9g}; put a bin or a belt with a transit time before it"
            )
        if rounds > EAGER and np.isfinite(self._shares).all():
            shares = (shares + self._shares) / 2
            shares[shares < LEAST] = 0.0
        self._shares = shares
        self.unit._split = drs.Split(ratio=dict(zip(self._branches, shares.tolist(), strict=True)))
        self.unit.changed()


class ConverterCell(Cell):
    """Books what the converter makes of each component, and what it uses up."""

    unit: Converter

    def __init__(self, unit: Converter, basis: Basis) -> None:
        super().__init__(unit, basis)
        self._known: object = None
        self.configure()

    def configure(self) -> None:
        unit, basis = self.unit, self.basis
        if (unit.turns, unit.product) == self._known:
            return
        matrix = np.eye(basis.size)
        for name, shares in unit.turns.items():
            source = basis.component(name, f"{unit.name}.turns")
            matrix[source, source] = max(1 - sum(shares.values()), 0.0)
            for target, share in shares.items():
                matrix[basis.component(target, f"{unit.name}.turns.{name}"), source] += share
        if unit.product is not None:
            place = basis.count + basis.product(unit.product, f"{unit.name}.product")
            matrix[basis.count :] = 0.0
            matrix[place, basis.count :] = 1.0
        matrix /= matrix.sum(axis=0)
        rows, columns = np.nonzero(matrix)
        self._entries: Entries = rows, columns, matrix[rows, columns]
        self._known = (unit.turns, unit.product)

    def advance(self, dt: float) -> None:
        self.book("made", self.inflow * dt * (self.mix - self.feed))

    def respond(self) -> None:
        rows, columns, values = self._entries
        self.mix = np.asarray(
            np.bincount(rows, values * self.feed[columns], self.basis.size), float
        )

    def carry(self, stream: Stream) -> Entries:
        return self._entries
