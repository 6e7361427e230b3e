"""The quality and angle rasters that come with a scene's bands."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...errors import refusal
from ...files.folder import Entry
from ...products.scene import Scene
from ...raster.crs import same_crs
from ...raster.downloads import Downloads
from ...raster.extent import extent_of
from ...raster.grid import Grid
from ...raster.source import Source
from ...remedies import advice, supplying
from .. import band_names
from ..open_rasters import open_entry


@dataclass(frozen=True)
class AncillaryRasters:
    """Finds the ancillary rasters of a scene whose bands lie in `folder`."""

    scene: Scene
    folder: Entry
    downloads: Downloads | None = None
    held: Mapping[str, Source] = field(default_factory=dict)  # those that came with the bands

    def layer(
        self, listed: str, index: int, band: Source, grid: Grid, short_name: str = ""
    ) -> Source | None:
        """A layer of a file that the metadata lists, or of its clip that is named like `band`.

        From the web, only the part over `grid` is read.
        """
        if short_name in self.held:
            return self.held[short_name]
        layers: list[Source] = []
        if listed and (file := self._file(listed, band, short_name)):
            layers = open_entry(file)
        elif self.downloads and listed in self.scene.addresses:
            layers = self.downloads.ancillary(self.scene.addresses[listed], extent_of(grid))
        return layers[index - 1] if len(layers) >= index else None

    def _file(self, listed: str, band: Source, short_name: str) -> Entry | None:
        renamed = band_names.renamed_alike(self.scene, band.name, listed)
        for folder in (self.folder, self.scene.metadata.parent):
            clips = [folder.find(renamed)] if renamed != listed else []
            if short_name and not band_names.is_listed_by_full_name(self.scene, band.name):
                clips += [
                    file
                    for file in band_names.rasters_near(self.scene, band.name, folder)
                    if band_names.is_ancillary_of(self.scene, band.name, file.name, short_name)
                ]
            if file := next(filter(None, clips), None) or folder.find(listed):
                return file
        return None


def covers(source: Source, grid: Grid) -> bool:
    return same_crs(source.grid.crs, grid.crs) and grid.covered_by(source.grid)


def require_same_grid(first: Source, second: Source) -> None:
    if not first.grid.same_pixels(second.grid) or not same_crs(first.grid.crs, second.grid.crs):
        sizes = (f"{one.name} ({one.grid.width} × {one.grid.height})" for one in (first, second))
        raise refusal(
            "grids-differ",
            f"{' and '.join(sizes)} are on different grids: their size, position or CRS differs.",
            advice("Align them first, or take both from one stack."),
        )


def require_cover(source: Source, grid: Grid) -> None:
    if not covers(source, grid):
        raise refusal(
            "not-covered",
            f"{source.name} does not cover the other bands in their CRS.",
            advice("Clip and reproject all the files of a scene alike."),
            supplying("EXTENT", what="the area that they share"),
        )
