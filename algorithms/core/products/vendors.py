"""The reader of each vendor. Each has `NAMING`, `recognises` and `read`."""

from . import dimap, maxar, modis, planet
from .aster import granule as aster
from .hls import granule
from .landsat import mtl, sample
from .sentinel2 import safe

READERS = (granule, mtl, safe, maxar, planet, dimap, aster, modis)
# For a product that needs no metadata file, what finds its scenes among the names in a folder.
FINDERS = (granule.scenes_in_names,)
SAMPLE = sample  # the made-up product that a new user can try
