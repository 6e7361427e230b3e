"""The reader of each vendor. Each has `NAMING`, `recognises` and `read`."""

from . import dimap, maxar, modis, planet
from .aster import granule as aster
from .hls import granule
from .landsat import mtl, sample
from .sentinel2 import safe

READERS = (granule, mtl, safe, maxar, planet, dimap, aster, modis)
# For a product that needs no metadata file, what finds its scenes among the names in a folder.
FINDERS = (granule.scenes_in_names,)
# For a product whose metadata GDAL copies along with a band, what reads a scene from those tags.
TAG_READERS = (aster.scene_in_tags,)
SAMPLE = sample  # the made-up product that a new user can try
