"""How a reader states its vendor's naming of files."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..files.names import stem_of
from ..quantity import Quantity
from ..raster.grid import Grid
from .band import Scaling


class Content(NamedTuple):
    """What a raster holds if `pattern` is in its name, and its scale factors if those follow."""

    pattern: str
    quantity: Quantity
    scaling: Scaling | None = None


class NamedBand(NamedTuple):
    id: str
    wavelength: float | None  # µm


class AncillaryQuantity(NamedTuple):
    """An ancillary raster with `pattern` in its name `holds` this, as stored numbers × `scale`."""

    pattern: str
    holds: str
    scale: float


@dataclass(frozen=True)
class Naming:
    """One vendor's conventions. A stem is a file's name in upper case, less its extension."""

    # The whole name of its main metadata file, in any letter case.
    metadata: str = ""
    # Of those names, the ones that other programs use too.
    shared_metadata: str = ""
    # The whole name of a file that holds both metadata and pixels, or of its sidecar.
    container: str = ""
    # Of those names, the ones of products whose layers need no metadata once they are copied out.
    calibrated_container: str = ""
    # Words in the stem of a quality, angle or other ancillary raster.
    ancillary: tuple[str, ...] = ()
    # The first that fits a stem holds.
    contents: tuple[Content, ...] = ()
    # The same, for the description inside a TIFF.
    remarks: tuple[Content, ...] = ()
    # The ancillary rasters from which surface temperature can be made again.
    ancillary_quantities: tuple[AncillaryQuantity, ...] = ()
    # The end of a delivered band's name.
    band_file: str = ""
    # The whole name of a download, with the scene's id as its first group.
    download: str = ""
    # Words for the acquisition in an upper-case name, the same for every processing of it.
    acquisition_in: Callable[[str], str] = lambda _name: ""
    # The sensor in an upper-case name, as a scene calls it.
    sensor_in: Callable[[str], str] = lambda _name: ""
    # The band in a stem that shows both its sensor and its number.
    band_in: Callable[[str], NamedBand | None] = lambda _stem: None
    # A whole tag, as KEY=VALUE, that shows a mosaic of several scenes.
    mosaic_tag: str = ""
    # Where a raster with no georeferencing lies, by its tags as KEY=VALUE and its size.
    grid_in: Callable[[Sequence[str], Grid], Grid | None] = lambda _tags, _grid: None

    def is_ancillary(self, path: str) -> bool:
        words = "|".join(self.ancillary)
        return bool(words and re.search(rf"(?<![A-Z\d])({words})(?![A-Z\d])", stem_of(path)))

    def content_of(self, path: str) -> Content | None:
        stem = stem_of(path)
        return next(
            (content for content in self.contents if re.search(content.pattern, stem)), None
        )
