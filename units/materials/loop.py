"""The mixes in a recycle loop: a fixed point, which is the answer to one sparse linear system."""

from __future__ import annotations

from typing import Any

import numpy as np

import drs
from drs.errors import listing
from units.materials.basis import Vector
from units.materials.cell import Cell
from units.materials.stores import StoreCell

#: A component that goes round more often than this has no way out.
TRAPPED = 1e9


class Loop:
    """Cells that all reach one another."""

    def __init__(self, cells: list[Cell]) -> None:
        self.cells = cells
        self._basis = cells[0].basis
        self._stores = [cell for cell in cells if isinstance(cell, StoreCell)]
        self._key = b""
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
        every = np.arange(given.size)
        entries = [(every, every, np.full(given.size, 1 + 1e-15))]  # never quite singular
        for cell, place in places.items():
            for stream in cell.inlets:
                source = stream.source
                if source.group != cell.group:
                    given[place] += stream.rate * stream.mix
                elif source in places:
                    given[place] += stream.rate * source.own
                    rows, columns, values = source.carry(stream)
                    entries.append((rows + place * size, columns + places[source] * size, -values))
                else:
                    given[place] += stream.rate * (source.through * source.feed + source.own)
        flows = self._factor(entries, given.size).solve(given.ravel()).reshape(given.shape)
        self._refuse_trap(flows, given)
        for cell, flow in zip(moving, flows, strict=True):
            if (feed := self._basis.share_out(flow)) is not None:
                cell.take(feed)

    def _factor(self, entries: list[Any], size: int) -> Any:
        from scipy.sparse import csc_matrix
        from scipy.sparse.linalg import splu

        rows, columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))
        key = rows.tobytes() + columns.tobytes() + values.tobytes()
        if key != self._key:
            self._factors = splu(csc_matrix((values, (rows, columns)), shape=(size, size)))
            self._key = key
        return self._factors

    def _refuse_trap(self, flows: Vector, given: Vector) -> None:
        most = np.abs(flows[:, : self._basis.count]).max(axis=0)
        if most.max() > TRAPPED * given.sum():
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
