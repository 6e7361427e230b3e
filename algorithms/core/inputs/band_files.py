"""Matches a scene's bands to the rasters in its folder, however those were renamed or stacked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from ..errors import RadiometryError
from ..files.folder import Entry
from ..products import conventions
from ..products.scene import Band, Scene, Tile
from ..quantity import Quantity
from ..raster.source import Source, inspect
from . import names
from .evidence import is_auxiliary, is_result
from .guards import Guard
from .layers import evident_bands, in_band_order, unknown_layers
from .locate import distinct_scenes, metadata_files
from .tiles import mosaic


def open_entry(file: Entry, picked: bool = False) -> list[Source]:
    """The bands of a product's file. Only one that the user `picked` may point elsewhere."""
    on_disk = file.raster_path == file.disk_file
    sources = inspect(file.raster_path, str(file), in_product=not (picked and on_disk))
    return sources if on_disk else [replace(source, files=(file.disk_file,)) for source in sources]


def unlisted_rasters(scene: Scene) -> list[Entry]:
    """The rasters beside the metadata that it does not list, but that could be its bands."""
    listed = {file for band in scene.bands for file in scene.listed_files(band)}
    rasters = scene.metadata.parent.rasters()
    return [file for file in rasters if file not in listed and not _is_foreign(scene, file)]


class BandFiles:
    """Finds the pixels of a scene's bands. `picked` is the band file that the user chose."""

    def __init__(self, scene: Scene, picked: Entry | None, guard: Guard) -> None:
        self._scene = scene
        self._picked = picked
        self._guard = guard
        self._folder = scene.metadata.parent
        self._whole = lru_cache(maxsize=None)(self._join)
        self._open = lru_cache(maxsize=None)(lambda file: open_entry(file, file == picked))

    def sources(self, bands: Sequence[Band]) -> dict[str, Source]:
        """The source of each of `bands` that is present, by band id."""
        listed = {file for band in self._scene.bands for file in self._scene.listed_files(band)}
        picked = self._picked
        if picked and picked not in listed and not conventions.is_auxiliary(picked.name):
            return self._like_picked(picked, bands)
        found = {band.id: source for band in bands if (source := self._listed(band))}
        missing = [band for band in bands if band.id not in found]
        if not missing:
            return found
        others = unlisted_rasters(self._scene)
        named = [file for file in others if names.names_scene(self._scene, file.name)]
        found.update(self._by_name(named, missing))
        if listed or found:
            return found
        # A name that does not show its scene counts only where the folder has no other scene.
        alone = len(distinct_scenes(metadata_files(self._folder))[0]) <= 1
        return self._stack(named) or (
            (self._of_one_kind(others, bands) or self._stack(others)) if alone else {}
        )

    def left_out(self) -> str:
        """A sentence on the rasters that were passed over, for when no band is found."""
        for file in self._folder.rasters():
            if not conventions.is_auxiliary(file.name):
                held = conventions.quantity_in_name(file.name)
                shown = f" It is named as {held.label}." if held else ""
                return f"{file.name} is there, but is not named as a band of this product.{shown}"
        return ""

    def _listed(self, band: Band) -> Source | None:
        if not self._scene.listed_files(band):
            return None
        return self._whole(band.tiles).get(band.id)

    def _join(self, tiles: tuple[Tile, ...]) -> dict[str, Source]:
        """The bands of a listed file, or of the mosaic of its tiles, by band id."""
        bands = [band for band in self._scene.bands if band.tiles == tiles]
        expected = len(bands)
        opened = []
        for tile in tiles:
            file = self._folder.find(tile.file)
            if not file:
                raise RadiometryError(
                    f"The tile {tile.file} is missing from {self._folder}. Download it, or "
                    "calibrate the other tiles one by one with the steps."
                )
            opened.append(self._open(file))
            if len(opened[-1]) != expected:
                raise RadiometryError(
                    f"{file} has {len(opened[-1])} band(s), but {self._scene.metadata.name} "
                    f"describes {expected}. Use the file as delivered, or run the steps with BAND."
                )
        layers = opened[0] if len(tiles) == 1 else mosaic([own[0] for own in opened], tiles)
        if expected > 1 and not is_result(layers[0]):  # its layers may have been reordered
            return _by_id(list(zip(evident_bands(opened[0], self._scene), layers)), self._scene)
        return {band.id: layers[band.index - 1] for band in bands}

    def _like_picked(self, picked: Entry, bands: Sequence[Band]) -> dict[str, Source]:
        """A clip or a stack stands for its kind, even where the whole bands lie beside it."""
        if is_result(self._open(picked)[0]):
            raise RadiometryError(f"{picked} is calibrated already. Use it as it is.")
        if picked.parent == self._folder and _is_foreign(self._scene, picked):
            raise RadiometryError(
                f"{picked} is of another level or scene than {self._scene.id}, which the "
                "metadata beside it describes. Pick the metadata that came with it."
            )
        if len(self._open(picked)) > 1 or len(self._scene.bands) == 1:
            return self._stack([picked])
        pattern = names.without_band(self._scene, picked.name)
        alike = [
            file
            for file in picked.parent.rasters()
            if names.without_band(self._scene, file.name) == pattern
        ]
        return self._by_name(list(dict.fromkeys([picked, *alike])), bands)

    def _of_one_kind(self, files: list[Entry], bands: Sequence[Band]) -> dict[str, Source]:
        found = self._by_name(files, bands)
        kinds = {names.before_band(self._scene, one.name): one.name for one in found.values()}
        if len(kinds) > 1:
            first, second, *_ = kinds.values()
            self._guard.refuse(
                f"{first} and {second} are named as if from different images. "
                + self._how_to_choose()
            )
        return found

    def _by_name(self, files: list[Entry], bands: Sequence[Band]) -> dict[str, Source]:
        found: dict[str, Source] = {}
        for file in files:
            band = names.band_in_name(self._scene, file.name)
            if not band or band not in bands:
                continue
            first, *more = self._open(file)
            if more or is_result(first):
                continue
            if band.id in found:
                raise RadiometryError(
                    f"Both {found[band.id].name} and {file.name} look like band {band.id}. "
                    + self._how_to_choose()
                )
            found[band.id] = first
        return found

    def _stack(self, files: list[Entry]) -> dict[str, Source]:
        stacks = [layers for layers in map(self._open, files) if not is_result(layers[0])]
        stacks = [layers for layers in stacks if len(layers) > 1 or len(self._scene.bands) == 1]
        if not stacks:
            return {}
        if len(stacks) > 1:
            raise RadiometryError(
                f"Both {stacks[0][0].name} and {stacks[1][0].name} could hold the bands of "
                f"{self._scene.id}. " + self._how_to_choose()
            )
        layers = stacks[0]
        bands = evident_bands(layers, self._scene)
        kept = [(band, one) for band, one in zip(bands, layers) if not is_auxiliary(one)]
        if not any(band for band, _ in kept):
            return in_band_order([layer for _, layer in kept], self._scene, self._guard)
        return _by_id(kept, self._scene)

    def _how_to_choose(self) -> str:
        if _is_table(self._scene):
            return "Give each image a folder of its own with the table, or run the steps."
        return "Pick one of them as the input."


def _by_id(pairs: Sequence[tuple[Band | None, Source]], scene: Scene) -> dict[str, Source]:
    if not all(band for band, _ in pairs):
        raise unknown_layers([layer for _, layer in pairs], scene)
    return {band.id: layer for band, layer in pairs if band}


def _is_foreign(scene: Scene, file: Entry) -> bool:
    """Whether the name shows a supporting band, another scene, or another level."""
    stores = {band.stores for band in scene.bands}
    held = conventions.quantity_in_name(file.name)
    acquisition = conventions.acquisition_in(file.name)
    if conventions.is_auxiliary(file.name) or (held and held not in stores):
        return True
    if not acquisition or _is_table(scene) or names.names_scene(scene, file.name):
        return False
    return acquisition != conventions.acquisition_in(scene.id) or not (
        Quantity.DN in stores or scene.variants
    )


def _is_table(scene: Scene) -> bool:
    """A Sentinel-2 tile folder may list no file either, but it does not hold DN."""
    return all(band.stores is Quantity.DN and not band.tiles for band in scene.bands)
