"""Finds the files of a folder that hold the bands of a scene, and what each layer of them is."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ...common_refusals import calibrated_already
from ...errors import RadiometryError, refusal
from ...files.folder import Entry
from ...messages import Message, warning
from ...products import conventions
from ...products.band import Band
from ...products.scene import Scene
from ...raster.downloads import Downloads
from ...raster.source import Source
from ...remedies import advice, supplying
from .. import band_names, tags_and_names
from ..band_lists import LEFT_OUT, readings_of
from ..find_metadata import MetadataFinder
from ..folder_scenes import original_scenes, scenes_by_listed_file
from ..identification import (
    IdentifiedLayer,
    SceneIdentification,
    StatedInput,
    stating_metadata,
)
from ..identify_raster import identify_layers, identify_listed
from ..open_rasters import open_entry
from ..tags_and_names import layout_of
from .candidate_files import is_of_another_level, renamed_rasters, unlisted_rasters
from .second_downloads import of_the_same_download
from .tile_mosaic import open_tiles
from .user_stated_bands import files_for


class BandSearch:
    """Looks through one folder for the `wanted` bands of a scene."""

    def __init__(
        self,
        scene: Scene,
        folder: Entry,
        picked: Entry | None,
        finder: MetadataFinder,
        stated_input: StatedInput,
        wanted: Sequence[Band],
    ) -> None:
        self._scene, self._folder, self._picked = scene, folder, picked
        self._finder, self._stated_input = finder, stated_input
        self._wanted = dict.fromkeys(band.id for band in wanted)
        self._found: dict[str, IdentifiedLayer] = {}  # by band id
        self._unknown: list[IdentifiedLayer] = []
        self._opened: dict[Entry, list[Source]] = {}
        self._quality: dict[str, Source] = {}

    def identify(self, downloads: Downloads | None) -> SceneIdentification:
        if self._picked and tags_and_names.is_result(self._open(self._picked)[0]):
            raise calibrated_already(f"{self._picked} is calibrated already.")
        if self._stated_input.bands:
            self._take_stated()
        elif self._picked:
            self._take_picked(self._picked)
        else:
            self._take_product()
        if downloads:
            self._take_remote(downloads)
        if self._unknown and not self._found:
            self._unknown[0].require_band()
        layers = tuple(self._found[band] for band in self._wanted if band in self._found)
        remarks = [
            why.with_remark("It is left out.")
            for layer in self._unknown
            if (why := layer.why_no_band)
        ]
        if not self._found:
            remarks += self._passed_over()
        if len(layers) < len(self._wanted) and (unlisted := self._folder.why_unlisted()):
            remarks.append(unlisted)
        # One metadata file can describe several products, and the raster shows which it is.
        scene = layers[0].require_scene() if layers else self._scene
        wanted = tuple(band for band in scene.bands if band.id in self._wanted)
        return SceneIdentification(
            layers,
            self._stated_input,
            scene,
            wanted,
            self._folder,
            tuple(remarks),
            downloads,
            self._quality,
        )

    def _take_product(self) -> None:
        """The files that the metadata lists, or else those whose names show that they are its."""
        scene = self._scene
        listed = [band for band in scene.bands if scene.listed_files(band, self._folder)]
        for tiles in dict.fromkeys(band.tiles for band in listed if band.id in self._wanted):
            self._take_all(open_tiles(self._folder, tiles))
        self._note_shared_files()
        if all(band in self._found for band in self._wanted):
            return
        named = renamed_rasters(scene, self._folder)
        self._by_format(named, self._take_by_name)
        if listed or self._found:
            return
        self._by_format(named, self._take_stack)
        # A name that does not show its scene counts only where the folder has no other scene.
        is_alone = len(original_scenes(self._folder)) <= 1
        if not self._found and (is_alone or self._stated_input.metadata):
            self._by_format(unlisted_rasters(scene, self._folder), self._take_one_image)

    def _take_remote(self, downloads: Downloads) -> None:
        scene = self._scene
        by_address: dict[str, list[Band]] = {}
        for band in scene.bands:
            is_missing = band.id in self._wanted and band.id not in self._found
            if is_missing and not band.problem and (address := scene.address_of(band)):
                by_address.setdefault(address, []).append(band)
        for bands, sources in zip(by_address.values(), downloads.bands(list(by_address))):
            for band in bands:
                self._keep(identify_listed(sources, scene, band))

    def _note_shared_files(self) -> None:
        """Where a provider calls every scene's band B04, a folder can serve only one scene."""
        scene = self._scene
        for band_id, layer in self._found.items():
            if self._stated_input.metadata or band_names.is_listed_by_full_name(scene, layer.name):
                continue
            files = scene.listed_files(layer.require_band())
            listing = scenes_by_listed_file(scene.metadata.parent)
            for other in (one for file in files for one in listing.get(file, ())):
                if other.id != scene.id:
                    self._found[band_id] = layer.with_conflict(
                        refusal(
                            "name-shared",
                            f"{layer.name} could be from {scene.id} or from {other.id}, which "
                            "both list that name.",
                            advice("Give each scene a folder of its own."),
                            stating_metadata(),
                        )
                    )

    def _take_picked(self, picked: Entry) -> None:
        """A clip stands for the clips that are named like it, even beside the whole bands."""
        self._take_all(self._open(picked))
        if len(self._open(picked)) == 1:
            near = band_names.rasters_near(self._scene, picked.name, self._folder)
            alike = of_the_same_download(
                picked, [one for one in near if self._is_like(picked, one)]
            )
            same_format = [file for file in alike if file.extension == picked.extension]
            self._take_single_layers(same_format)
            self._by_format([file for file in alike if file not in same_format], self._take_by_name)

    def _is_like(self, picked: Entry, file: Entry) -> bool:
        scene = self._scene
        if file == picked or not band_names.are_of_one_set(scene, picked.name, file.name):
            return False
        return is_of_another_level(scene, file) == is_of_another_level(scene, picked)

    def _take_stated(self) -> None:
        """The user has listed the bands of one stack, or of one set of numbered files."""
        readings = readings_of(self._stated_input.bands, self._scene)
        stated, files = files_for(readings, self._folder, self._picked)
        if len(files) == 1:
            self._take_all(self._open(files[0]), self._stated_input.bands)
            return
        self._stated_input = replace(self._stated_input, whole_list=",".join(stated))
        for file, band in zip(files, stated):
            if band != LEFT_OUT:
                self._take_all(self._open(file), band)

    def _by_format(self, files: Sequence[Entry], take: Callable[[list[Entry]], None]) -> None:
        """A raster in a vendor's format comes before its conversion, or a .vrt of it."""
        take([file for file in files if file.in_delivery_format])
        take([file for file in files if not file.in_delivery_format])

    def _take_one_image(self, files: list[Entry]) -> None:
        if self._found:
            return
        self._take_by_name(files)
        by_start = {
            band_names.before_band(self._scene, layer.source.name): layer
            for layer in self._found.values()
        }
        if len(by_start) > 1:
            first, second, *_ = by_start.values()
            self._found[first.require_band().id] = first.with_conflict(
                self._two_images(
                    f"{first.source.name} and {second.source.name} are named as if from different "
                    "images."
                )
            )
        self._take_stack(files)

    def _take_by_name(self, files: list[Entry]) -> None:
        """The files whose names show a band that is still missing. No other is opened."""
        missing = [band for band in self._wanted if band not in self._found]
        shown = {
            file: band_names.band_in_name(
                self._scene, file.name, self._finder.neighbours(self._scene, str(file))
            )
            for file in files
        }
        self._take_single_layers(
            [file for file, band in shown.items() if band and band.id in missing]
        )

    def _take_single_layers(self, files: list[Entry]) -> None:
        for file in files:
            first, *more = self._open(file)
            if more or tags_and_names.is_result(first):
                continue
            (layer,) = self._identify([first])
            if layer.band:
                self._keep(layer)
            else:
                self._unknown.append(layer)

    def _take_stack(self, files: list[Entry]) -> None:
        if self._found or self._unknown:
            return
        stacks = []
        for file in files:
            try:
                sources = self._open(file)
            except RadiometryError:
                if file.in_delivery_format:
                    raise
                continue
            has_all_bands = len(sources) > 1 or len(self._scene.bands) == 1
            if has_all_bands and not tags_and_names.is_result(sources[0]):
                stacks.append(sources)
        if len(stacks) > 1:
            raise self._two_images(
                f"Both {stacks[0][0].name} and {stacks[1][0].name} could hold the bands of "
                f"{self._scene.id}."
            )
        if stacks:
            self._take_all(stacks[0])

    def _take_all(self, sources: Sequence[Source], stated: str | None = None) -> None:
        layers = self._identify(sources, stated)
        for layer in layers:
            if layout := layout_of(layer.source):
                self._quality.setdefault(layout.name, layer.source)
        spectral = [layer for layer in layers if not layer.is_ancillary or layer.stated_band]
        for layer in spectral or ([] if stated and self._quality else layers):
            self._keep(layer)

    def _keep(self, layer: IdentifiedLayer) -> None:
        if layer.conflicts and not layer.band and not self._stated_input.force:
            raise RadiometryError(layer.conflicts[0])  # stating its band would not help
        band = layer.require_band()
        if band.id in self._found and self._stated_input.bands:
            raise refusal(
                "band-repeated",
                f"`{self._stated_input.bands_key}` names band {band.id} twice.",
                supplying(self._stated_input.bands_key, what="a list with each band once"),
            )
        if band.id in self._found:
            raise self._two_images(
                f"Both {self._found[band.id].source.name} and {layer.source.name} look like band "
                f"{band.id}."
            )
        self._found[band.id] = layer

    def _identify(
        self, sources: Sequence[Source], stated: str | None = None
    ) -> list[IdentifiedLayer]:
        stated_input = replace(self._stated_input, bands=stated)
        return identify_layers(sources, self._finder, stated_input, self._scene)

    def _open(self, file: Entry) -> list[Source]:
        if file not in self._opened:
            self._opened[file] = open_entry(file, picked=file == self._picked)
        return self._opened[file]

    def _two_images(self, cause: str) -> RadiometryError:
        if self._scene.is_table and not self._picked:
            remedies = [advice("Give each image a folder of its own with the table.")]
        elif self._picked:
            ids = ", ".join(band.id for band in self._scene.bands)
            remedies = [
                supplying(
                    self._stated_input.bands_key, what=f"the bands of the picked file, among {ids}"
                ),
                advice("Move one of them to another folder."),
            ]
        else:
            remedies = [supplying("INPUT", what="one of them")]
        return refusal("two-images", cause, *remedies)

    def _passed_over(self) -> list[Message]:
        """A remark on the first raster that was not taken, for when no band is found."""
        for file in self._folder.rasters():
            if conventions.is_ancillary(file.name) or band_names.is_listed(self._scene, file.name):
                continue
            sentence = f"{file.name} is there, but is not named as a band of this product."
            content = conventions.content_in_name(file.name)
            remedies = [
                supplying("INPUT", what="that file", when="it is one").also(
                    supplying(self._stated_input.bands_key)
                )
            ]
            if content and is_of_another_level(self._scene, file):
                sentence, remedies = f"{sentence} It is named as {content.quantity.label}.", []
            return [warning("raster-passed-over", sentence, *remedies)]
        return []
