"""What a file is by its name, with no metadata at hand: the readers' conventions together."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..files.names import stem_of
from ..quantity import Quantity
from ..raster.grid import Grid
from .naming import AncillaryQuantity, Content, NamedBand, Naming
from .scene import Scene
from .stac import item
from .vendors import READERS

# Calibrate scene's own results, for when another program has dropped their tags.
_OUR_NAMING = Naming(
    contents=(
        Content(r"_RAD_B(AND)?\d", Quantity.RADIANCE),
        Content(r"_BT_B(AND)?\d", Quantity.BRIGHTNESS_TEMPERATURE),
        Content(r"_DOS_B\d", Quantity.DOS_REFLECTANCE),
        Content(r"_TOA_B(AND)?\d", Quantity.TOA_REFLECTANCE),
    )
)
_NAMINGS: tuple[Naming, ...] = (*(reader.NAMING for reader in READERS), item.NAMING, _OUR_NAMING)
ANCILLARY_QUANTITIES = tuple(one for naming in _NAMINGS for one in naming.ancillary_quantities)


def _any_of(patterns: list[str], flags: int = 0) -> re.Pattern[str]:
    return re.compile("|".join(filter(None, patterns)), flags)


_METADATA = _any_of([naming.metadata for naming in _NAMINGS], re.IGNORECASE)
_SHARED_METADATA = _any_of([naming.shared_metadata for naming in _NAMINGS], re.IGNORECASE)
_CONTAINER = _any_of([naming.container for naming in _NAMINGS], re.IGNORECASE)
_CALIBRATED_CONTAINER = _any_of([one.calibrated_container for one in _NAMINGS], re.IGNORECASE)
_MOSAIC_TAG = _any_of([naming.mosaic_tag for naming in _NAMINGS])
_BAND_FILE = _any_of([naming.band_file for naming in _NAMINGS])


def is_metadata_name(name: str) -> bool:
    """Whether a vendor would give its main metadata file this name."""
    return bool(_METADATA.fullmatch(name))


def is_shared_metadata_name(name: str) -> bool:
    """Whether other programs give their own files this name too."""
    return bool(_SHARED_METADATA.fullmatch(name))


def is_container_name(name: str) -> bool:
    """Whether it is that of a file with both metadata and pixels, or of that file's sidecar."""
    return bool(_CONTAINER.fullmatch(name))


def may_hold_dn(container: str) -> bool:
    return not _CALIBRATED_CONTAINER.fullmatch(container)


def is_band_file_name(name: str) -> bool:
    """Whether the name ends as that of a delivered band does."""
    return bool(_BAND_FILE.search(name))


def scene_id_of_download(name: str) -> str:
    """The id of the scene in an archive that still has its vendor's name, or else nothing."""
    for naming in _NAMINGS:
        if naming.download and (match := re.fullmatch(naming.download, name)):
            return match[1]
    return ""


def acquisition_in(name: str) -> str:
    """The acquisition that a product id within `name` stands for, in every processing of it."""
    return next(filter(None, (naming.acquisition_in(name.upper()) for naming in _NAMINGS)), "")


def acquisition_of(scene: Scene) -> str:
    return scene.acquisition or acquisition_in(scene.id)


def sensor_in(name: str) -> str:
    """The sensor that a product id within `name` stands for."""
    return next(filter(None, (naming.sensor_in(name.upper()) for naming in _NAMINGS)), "")


def band_in(path: str) -> NamedBand | None:
    """The band, where the name shows both its sensor and its number."""
    return next(filter(None, (naming.band_in(stem_of(path)) for naming in _NAMINGS)), None)


def wavelength_in(path: str) -> float | None:
    band = band_in(path)
    return band.wavelength if band else None


def is_ancillary(path: str) -> bool:
    """Whether the name is that of a quality, angle or other ancillary raster."""
    return any(naming.is_ancillary(path) for naming in _NAMINGS)


def ancillary_quantity_in(path: str) -> AncillaryQuantity | None:
    return next(
        (one for one in ANCILLARY_QUANTITIES if re.search(one.pattern, stem_of(path))), None
    )


def grid_in_tags(tags: Sequence[str], grid: Grid) -> Grid | None:
    """Where a raster of this size lies, if GDAL cannot tell but its vendor's tags do."""
    return next(filter(None, (naming.grid_in(tags, grid) for naming in _NAMINGS)), None)


def tags_show_mosaic(tags: Sequence[str]) -> bool:
    return any(map(_MOSAIC_TAG.fullmatch, tags))


def content_in_name(path: str) -> Content | None:
    """What a raster holds, if its name says."""
    return next(filter(None, (naming.content_of(path) for naming in _NAMINGS)), None)


def content_in_remark(remark: str) -> Content | None:
    """What a raster holds, if the description inside its TIFF says."""
    contents = (content for naming in _NAMINGS for content in naming.remarks)
    return next((content for content in contents if re.search(content.pattern, remark)), None)
