"""The reader of each vendor. Each has `NAMING`, `recognises` and `read`."""

from . import dimap, maxar, planet
from .landsat import mtl
from .sentinel2 import safe

READERS = (mtl, safe, maxar, planet, dimap)
