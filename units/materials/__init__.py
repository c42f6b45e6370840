"""Components, grades and products, and the units that act on them."""

from units.materials.equipment import Converter, ProductValve, Separator
from units.materials.materials import Materials

__all__ = ["Converter", "Materials", "ProductValve", "Separator"]
