"""Notices a band that was downloaded twice, as B04.tif and B04(1).tif."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...errors import refusal
from ...files.folder import Entry, per_folder
from ...files.names import name_of, stem_of
from ...grouping import grouped
from ...raster.source import Source, sample
from ...remedies import advice, supplying
from .. import band_names
from ..identification import IdentifiedLayer, SceneIdentification
from ..open_rasters import open_entry


def with_second_downloads(found: SceneIdentification) -> SceneIdentification:
    """Where every scene's band has the same name, either file may be that of this scene."""
    copies = _second_downloads(found.folder)
    return replace(found, layers=tuple(_checked(layer, copies) for layer in found.layers))


def of_the_same_download(picked: Entry, files: Sequence[Entry]) -> list[Entry]:
    """Of the files that differ only in such a mark, the one that is marked as `picked` is."""
    mark = band_names.copy_mark(picked.name)
    taken = {
        _unmarked(one.name) for one in (picked, *files) if band_names.copy_mark(one.name) == mark
    }
    return [
        file
        for file in files
        if band_names.copy_mark(file.name) == mark or _unmarked(file.name) not in taken
    ]


@per_folder
def _second_downloads(folder: Entry) -> Mapping[str, Sequence[Entry]]:
    """By the stem of the first download."""
    marked = (file for file in folder.rasters() if band_names.copy_mark(file.name))
    return grouped(marked, lambda file: _unmarked(file.name))


def _checked(layer: IdentifiedLayer, copies: Mapping[str, Sequence[Entry]]) -> IdentifiedLayer:
    scene, source = layer.require_scene(), layer.source
    if band_names.is_listed_by_full_name(scene, source.name):
        return layer
    for copy in copies.get(stem_of(source.name), ()):
        if _differ(source, open_entry(copy)):
            return layer.with_conflict(
                refusal(
                    "downloaded-twice",
                    f"{name_of(source.name)} and {copy.name} are different images, and either "
                    "could be that "
                    f"of {scene.id}. A second download is saved under the second name.",
                    supplying("INPUT", what="the one that is of this scene"),
                    advice("Download each scene into a folder of its own."),
                )
            )
    return layer


def _unmarked(path: str) -> str:
    return stem_of(path).removesuffix(band_names.copy_mark(path)).rstrip()


def _differ(source: Source, others: Sequence[Source]) -> bool:
    twins = [other for other in others if (other.index, other.grid) == (source.index, source.grid)]
    return not twins or not np.array_equal(sample(source), sample(twins[0]))
