"""The cells where material enters and leaves the plant."""

# This module is compiled with mypyc.

from __future__ import annotations

from typing import Any

from units.materials.basis import Basis
from units.materials.books import Books
from units.materials.cargoes import Cargoes
from units.materials.cell import Cell
from units.materials.vectors import Vector, add_to, combined, scaled, total
from units.vehicles.transfer import Transfer
from units.vehicles.vehicle import Vehicle


class EndCell(Cell):
    """What comes in is delivered, and what goes out is the unit's `material`."""

    def __init__(self, unit: Any, basis: Basis) -> None:
        super().__init__(unit, basis)
        self.through, self.own = 0.0, basis.plain
        self.made_term = "fed"
        self._known: object = None
        self.configure()

    def configure(self) -> None:
        if self.links_out:
            material = getattr(self.unit, "material", None)
            if material is not self._known:
                self.renew()
                self.own = self.basis.mix(material, f"{self.unit.name}.material")
                self._known = material

    def enter_own(self, books: Books, dt: float) -> None:
        if self.inflow:
            books.add("delivered", self.inflow * dt, self.feed)
        if self.outflow:
            books.add("fed", self.outflow * dt, self.mix)

    def respond(self) -> None:
        self.mix = self.own

    def has_material(self) -> bool:
        return self.able

    def is_able(self, state: str) -> bool:
        return state == "working" or state == "blocked"  # noqa: PLR1714, RUF100


class DockCell(EndCell):
    """Moves a mix between the flow and the vehicles."""

    def __init__(self, unit: Any, basis: Basis) -> None:
        self.cargoes = Cargoes(basis, unit.plant.tracing)
        self._moved = basis.zeros()  # in the transfer in hand
        super().__init__(unit, basis)
        unit._cell = self

    def configure(self) -> None:
        if self.links_out:
            transfer = self.unit.transfer
            if transfer is not self._known and transfer is not None:
                self.renew()
                vehicle = transfer.vehicle
                self.own = self.basis.plain if vehicle is None else carried(vehicle, self.basis)
                self._known = transfer

    def is_able(self, state: str) -> bool:
        """A cargo that waits for its turn at a machine must not keep the way for its product."""
        return super().is_able(state) and not self.unit._waits_for_machine()

    def advance(self, dt: float) -> None:
        if self.inlets:
            add_to(self._moved, self.inflow * dt, self.feed)
        else:
            add_to(self._moved, self.outflow * dt, self.mix)

    def reset(self) -> None:
        super().reset()
        self.cargoes.clear()

    def finish(self, transfer: Transfer) -> None:
        """A transfer ends. The vehicle's load is still that of its start."""
        self.sync()
        mix, self._moved = self.basis.share_out(self._moved), self.basis.zeros()
        moved = float(transfer.moved)
        if mix is None or moved <= 0:
            return
        vehicle, masses = transfer.vehicle, scaled(moved, mix)
        if vehicle is not None and self.inlets:
            before = vehicle.contents
            vehicle.contents = {
                name: before.get(name, 0.0) + mass
                for name, mass in self.basis.named(masses).items()
            }
        self.cargoes.add(self.since, transfer, masses, 1 if self.inlets else -1)


def carried(vehicle: Vehicle, basis: Basis) -> Vector:
    """The mix of a vehicle's whole load."""
    outside = basis.mix(vehicle.material, f"{vehicle.name}.material")
    contents = vehicle.contents
    if not contents:
        return outside
    masses = [*[float(contents.get(name, 0.0)) for name in basis.names], 0.0]
    loaded = basis.mass(masses)
    masses[-1] = loaded - total(masses, basis.count, basis.size)
    rest = max(float(vehicle.load) - loaded, 0.0)
    return basis.share_out(combined(1.0, masses, rest, outside)) or outside
