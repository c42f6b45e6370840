"""A stock as layers, oldest first."""

from __future__ import annotations

import numpy as np

from units.materials.basis import Basis, Vector, distance
from units.materials.cell import SAME

#: Layers of different products merge only when no others can.
APART = 1e30


class Layers:
    """An `end` is 0 for the oldest layer, or -1 for the newest."""

    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._masses: list[float] = []
        self._mixes: list[Vector] = []
        self._gaps: list[float] = []  # how unlike the layer before it each is

    def __len__(self) -> int:
        return len(self._masses)

    def at(self, end: int) -> tuple[float, Vector]:
        return self._masses[end], self._mixes[end]

    def mass(self) -> float:
        return sum(self._masses)

    def masses(self) -> Vector:
        """The mass of each component and product."""
        if len(self) == 1:
            return self._masses[0] * self._mixes[0]
        return np.array(self._masses) @ np.array(self._mixes) if self else self._basis.zeros()

    def lay(self, mass: float, mix: Vector) -> None:
        if mass <= 0:
            return
        if self and distance(mix, self._mixes[-1]) <= SAME:
            self._masses[-1] += mass
            return
        self._masses.append(mass)
        self._mixes.append(mix)
        self._gaps.append(0.0)
        self._measure(len(self) - 1)

    def draw(self, mass: float, end: int) -> None:
        while mass > 0 and self:
            if mass < self._masses[end]:
                self._masses[end] -= mass
                return
            mass -= self._masses[end]
            self._remove(end)

    def sweep(self, crumb: float, end: int) -> None:
        """Drop what rounding has left of the layers at one end."""
        while self and self._masses[end] <= crumb:
            self._remove(end)

    def scale(self, factor: float) -> None:
        self._masses = [mass * factor for mass in self._masses]
        self.sweep(0.0, -1)

    def stir(self, masses: Vector) -> None:
        """Make it one layer, of these masses."""
        self._masses, self._mixes, self._gaps = [], [], []
        mass = self._basis.mass(masses)
        if mass > 0:
            self.lay(mass, np.maximum(masses, 0.0) / mass)

    def merge(self, spared: int) -> float:
        """Merge the two neighbours that lose least by it (Ward's rule), but not the one in use.

        The result is the largest change in any fraction.
        """
        masses, mixes, gaps = self._masses, self._mixes, self._gaps
        pairs = range(2, len(self)) if spared == 0 else range(1, len(self) - 1)
        late = min(pairs, key=lambda n: gaps[n] / (1 / masses[n] + 1 / masses[n - 1]))
        early = late - 1
        mass = masses[early] + masses[late]
        mix = (masses[early] * mixes[early] + masses[late] * mixes[late]) / mass
        moved = max(distance(mix, mixes[early]), distance(mix, mixes[late]))
        masses[early], mixes[early] = mass, mix
        self._remove(late)
        self._measure(early)
        self._measure(late)
        return moved

    def _measure(self, place: int) -> None:
        if 0 < place < len(self):
            one, other = self._mixes[place - 1], self._mixes[place]
            alike = self._basis.present(one) == self._basis.present(other)
            self._gaps[place] = float(np.square(one - other).sum()) * (1.0 if alike else APART)

    def _remove(self, place: int) -> None:
        del self._masses[place], self._mixes[place], self._gaps[place]
