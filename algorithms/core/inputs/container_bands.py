"""Lets a step take its bands out of a product that is one file, as an .hdf is."""

from __future__ import annotations

import os

from ..common_refusals import UNSUPPORTED
from ..errors import RadiometryError, refusal
from ..files.file_finder import path_of
from ..products import conventions
from ..products.band import Band
from ..products.scene import Scene
from ..raster.source import Source
from ..remedies import Tool, running, supplying
from .band_lists import band_list, band_named
from .find_metadata import MetadataFinder
from .open_rasters import Raster, RasterWithNoData, open_entry
from .scene.ancillary_rasters import require_same_grid


def open_bands(raster: Raster, finder: MetadataFinder, bands: str | None, key: str) -> list[Source]:
    """The layers of these `bands`, or none if `raster` is no such product.

    `key` is the parameter that names them, and is empty for a step that has none.
    """
    path = raster.path if isinstance(raster, RasterWithNoData) else path_of(raster)
    if not os.path.isfile(path) or not conventions.is_container_name(os.path.basename(path)):
        return []
    try:
        scene = finder.scene_at(path)
    except RadiometryError as error:
        if error.code == UNSUPPORTED:
            return []  # which GDAL may open as a plain raster
        raise
    asked = [band_named(scene, text, key) for text in band_list(bands, scene)]
    present = [band for band in scene.bands if scene.listed_files(band)]
    if not present:
        return []
    if not asked and len(present) == 1:
        asked = present
    if not asked or not all(band in present for band in asked):
        raise _which_layer(scene, present, key)
    first, *others = (open_entry(scene.listed_files(band)[0])[0] for band in asked)
    for other in others:
        require_same_grid(first, other)
    return [first, *others]


def _which_layer(scene: Scene, present: list[Band], key: str) -> RadiometryError:
    ids = ", ".join(band.id for band in present)
    example = scene.listed_files(present[0])[0]
    return refusal(
        "which-hdf-layer",
        f"{scene.metadata} holds band {ids}, and this input must be one of them.",
        *([supplying(key, what="that band")] if key else []),
        supplying("INPUT", what=f"one of its layers, such as {example},"),
        running(Tool.CALIBRATE_SCENE, "you want them all", INPUT=str(scene.metadata)),
    )
