"""The quality and angle rasters that come with a scene's bands."""

from __future__ import annotations

from ..errors import RadiometryError
from ..products.scene import Scene
from ..raster.crs import same_crs
from ..raster.grid import Grid
from ..raster.source import Source
from .band_files import open_entry
from .names import renamed_alike


def companion(scene: Scene, listed: str, index: int, band: Source) -> Source | None:
    """A band of a file that the metadata lists, or of its clip that is named as `band`'s is."""
    folder = scene.metadata.parent
    file = folder.find(renamed_alike(scene, band.name, listed)) or folder.find(listed)
    layers = open_entry(file) if listed and file else []
    return layers[index - 1] if len(layers) >= index else None


def covers(source: Source, grid: Grid) -> bool:
    return same_crs(source.grid.crs, grid.crs) and grid.covered_by(source.grid)


def require_same_grid(first: Source, second: Source) -> None:
    if not first.grid.same_pixels(second.grid) or not same_crs(first.grid.crs, second.grid.crs):
        sizes = (f"{one.name} ({one.grid.width} × {one.grid.height})" for one in (first, second))
        raise RadiometryError(
            f"{' and '.join(sizes)} are on different grids: their size, position or CRS differs. "
            "Align them first, or take both from one stack."
        )


def require_cover(source: Source, grid: Grid) -> None:
    if not covers(source, grid):
        raise RadiometryError(
            f"{source.name} does not cover the other bands in their CRS. "
            "Clip and reproject all the files of a scene alike."
        )
