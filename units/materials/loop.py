"""The mixes in a recycle loop: a fixed point, which is the answer to one sparse linear system."""

from __future__ import annotations

from collections.abc import Container
from typing import Any

import numpy as np

import drs
from drs.errors import listing
from units.materials.basis import Vector
from units.materials.cell import Cell, Entries
from units.materials.circulation import circulate
from units.materials.stores import StoreCell
from units.materials.working import SeparatorCell

#: A component that goes round this many times more often than the stream does has no way out.
TRAPPED = 1e9

#: Each round costs plain elimination some rounding. Past so many, `circulate` takes over.
ROUNDS = 1e4


class Loop:
    """Cells that all reach one another."""

    def __init__(self, cells: list[Cell]) -> None:
        self.cells = cells
        self._basis = cells[0].basis
        self._stores = [cell for cell in cells if isinstance(cell, StoreCell)]
        self._key = 0, b""
        self._factors: Any = None

    def update(self) -> None:
        for cell in self.cells:
            cell.sync()
        moving = [cell for cell in self.cells if cell.inflow]
        self._solve(moving)
        if any(cell.reclaim == "mixed" and cell.outflow for cell in self._stores):
            self._solve(moving)  # a mixed store's step depends on its feed
        self._offer([cell for cell in self.cells if not cell.inflow])

    def _solve(self, moving: list[Cell]) -> None:
        """The unknowns are the masses that flow into each cell."""
        for store in self._stores:
            store.plan()
        if not moving:
            return
        size = self._basis.size
        places = {cell: place for place, cell in enumerate(moving)}
        given = np.zeros((len(moving), size))
        entries = [(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))]
        for cell, place in places.items():
            for stream in cell.inlets:
                source = stream.source
                if source.group != cell.group:
                    given[place] += stream.rate * stream.mix
                elif source in places:
                    given[place] += stream.rate * source.own
                    rows, columns, values = source.carry(stream)
                    entries.append((rows + place * size, columns + places[source] * size, values))
                else:
                    given[place] += stream.rate * (source.through * source.feed + source.own)
        rows, columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))
        passes = rows, columns, values
        flows = self._factor(passes, given.size).solve(given.ravel()).reshape(given.shape)
        if np.abs(flows).max() > ROUNDS * given.sum():
            leaks = np.concatenate([_leaks(cell, places) for cell in moving])
            flows = circulate(passes, leaks, given.ravel()).reshape(given.shape)
            self._refuse_trap(flows, moving)
        for cell, flow in zip(moving, flows, strict=True):
            if (feed := self._basis.share_out(flow)) is not None:
                cell.take(feed)

    def _factor(self, passes: Entries, size: int) -> Any:
        from scipy.sparse import csc_matrix
        from scipy.sparse.linalg import splu

        rows, columns, values = passes
        key = size, rows.tobytes() + columns.tobytes() + values.tobytes()
        if key != self._key:
            every = np.arange(size)
            rows, columns = np.append(every, rows), np.append(every, columns)
            values = np.append(np.full(size, 1 + 1e-15), -values)  # never quite singular
            self._factors = splu(csc_matrix((values, (rows, columns)), shape=(size, size)))
            self._key = key
        return self._factors

    def _refuse_trap(self, flows: Vector, moving: list[Cell]) -> None:
        """Only a separator can hold one component back. Elsewhere it leaves with the stream."""
        if not any(isinstance(cell, SeparatorCell) for cell in moving):
            return
        most = flows[:, : self._basis.count].max(axis=0)
        if most.max() > TRAPPED * max(cell.inflow for cell in moving):
            component = self._basis.components[int(most.argmax())]
            raise drs.SimulationError(
                f"{component!r} has no way out of the loop through "
                f"{listing(cell.unit.name for cell in self.cells)} at time "
                f"{self.cells[0].since:.9g}; let a separator pass some, or add a converter or a bin"
            )

    def _offer(self, still: list[Cell]) -> None:
        """Pass on the mixes, and let what is offered spread through the cells that are still."""
        for cell in self.cells:
            cell.respond()
            cell.send()
        for cell in still:
            for stream in cell.outlets:
                stream.offered = False
        for _ in still:
            for cell in still:
                cell.blend()
                cell.plan()
                cell.respond()
                cell.send()


def _leaks(cell: Cell, inside: Container[Cell]) -> Vector:
    """The share of each mass that the cell keeps, loses, or sends out of the loop."""
    size = cell.basis.size
    kept, gone = np.ones(size), np.zeros(size)
    for stream in cell.outlets:
        _, columns, values = cell.carry(stream)
        shares = np.bincount(columns, values, size)
        kept -= shares
        if stream.target not in inside:
            gone += shares
    real = kept > 1e-14 if isinstance(cell, StoreCell) else np.abs(kept) > 1e-10  # else rounding
    return gone + kept * real
