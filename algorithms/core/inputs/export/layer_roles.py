"""What each layer of an export is, if it is of a given sensor: a band, a quality layer or other."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from ...files.names import name_of, stem_of
from ...products import conventions, portals
from ...products.band import Band
from ...products.portals import Portal
from ...products.quality_layouts import QualityLayout, as_word, layout_called
from ...products.sensors import SENSORS, Sensor
from ...raster.source import Source, inspect
from ...raster.vrt_parts import Part
from .. import band_names, tags_and_names
from ..band_lists import LEFT_OUT, bands_called
from ..evidence import Claim, Evidence, Rank, Verdict, weigh
from ..evidence_from_values import is_mostly_set
from .file_sets import plain_name

_THERMAL_KIND = as_word(rf"({'|'.join(portals.THERMAL_KINDS)})_B(AND)?\d+")
_REFLECTIVE_KIND = as_word(r"SR_B\d+")
_MOST_PARTS = 16
_BY_CONVENTION = Evidence(Rank.CONVENTION, "its name or description says so")
_FILL, _OTHER = as_word(portals.FILL_LAYER), as_word(portals.OTHER_LAYER)


@dataclass(frozen=True)
class ExportLayer:
    source: Source
    description: str = ""  # with a portal's own band names changed to the usual ones
    file: str = ""  # the same for the name of a file that held this layer alone
    stated: str = ""
    is_fill: bool = False  # it is 0 outside the image

    @cached_property
    def layout(self) -> QualityLayout | None:
        named = layout_called(self.stated or self.description) or (
            None if self.stated else layout_called(self.file)
        )
        if named and named.successor:
            later, bit = named.successor
            return later if is_mostly_set(self.source, bit) else named
        return named

    @property
    def is_spectral(self) -> bool:
        """Whether it may be a band, as far as can be told without its sensor."""
        if self.stated:
            is_ancillary = conventions.is_ancillary(tags_and_names.as_file_name(self.stated))
            return not (self.stated == LEFT_OUT or self.layout or self.is_fill or is_ancillary)
        is_ancillary = conventions.is_ancillary(tags_and_names.as_file_name(self.description))
        is_other = is_ancillary or _OTHER.search(self.description)
        return not (self.layout or self.is_fill or is_other)

    @property
    def is_named(self) -> bool:
        """Whether anything calls it a band of some sensor."""
        return bool(self.stated) or any(self.band_of(sensor).winner for sensor in SENSORS)

    def band_of(self, sensor: Sensor, is_firm: bool = False) -> Verdict[Band]:
        """With `is_firm`, the file is named as a known portal names its files."""
        claims = [_band_in(sensor, self.description, True), _band_in(sensor, self.file, False)]
        if is_firm:
            claims = [claim and Claim(claim.value, _BY_CONVENTION) for claim in claims]
        if self.stated:
            called = bands_called(sensor.row.scene, self.stated)
            if len(called) != 1:
                return Verdict()
            claims.append(Claim(called[0], Evidence(Rank.STATED, "the list of bands says so")))
        return weigh(filter(None, claims))

    def is_thermal_on(self, sensor: Sensor) -> bool:
        claim = self.band_of(sensor).winner
        return bool(claim and claim.value.thermal)

    def fits(self, sensor: Sensor) -> bool:
        """Whether each of its names that shows a band shows the same band of this sensor."""
        verdict = self.band_of(sensor)
        if self.stated:
            return bool(verdict.winner)
        texts = (self.description, True), (self.file, False)
        is_lacking = any(
            not _band_in(sensor, *text) and any(_band_in(other, *text) for other in SENSORS)
            for text in texts
        )
        return bool(verdict.winner) and not verdict.contradicted and not is_lacking


def layers_of(sources: Sequence[Source], portal: Portal | None) -> list[ExportLayer]:
    """The layers of one file."""
    texts = [tags_and_names.own_description(source) for source in sources]
    if texts == [f"b{source.index}" for source in sources]:  # as Earth Engine numbers any upload
        texts = [""] * len(texts)
    layers = [
        ExportLayer(
            source, portal.renamed(text) if portal else text, is_fill=bool(_FILL.search(text))
        )
        for source, text in zip(sources, texts)
    ]
    if portal and portal.second_layer_is_fill and len(layers) == 2 and not texts[1]:
        layers[1] = replace(layers[1], is_fill=True)
    is_alone = sources[0].band_count - sum(layer.is_fill for layer in layers) == 1
    return [replace(layer, file=_own_file(layer.source, is_alone)) for layer in layers]


def with_descriptions_of_parts(sources: list[Source]) -> list[Source]:
    """gdalbuildvrt does not copy descriptions. Those on which all files of a mosaic agree hold."""
    paths = {part.path for source in sources for part in source.parts[:_MOST_PARTS]}
    if any(source.description for source in sources) or not all(map(os.path.isfile, paths)):
        return sources
    described = {
        Part(path, layer.index): layer.description for path in paths for layer in inspect(path)
    }
    texts = [{described.get(part, "") for part in source.parts[:_MOST_PARTS]} for source in sources]
    return [
        replace(source, description=own.pop()) if len(own) == 1 else source
        for source, own in zip(sources, texts)
    ]


def label_of(layer: ExportLayer) -> str:
    """For a message."""
    source = layer.source
    if source.band_count == 1:
        return name_of(source.name)
    return f"{source.index} {source.description}".strip()


def _own_file(source: Source, is_alone: bool) -> str:
    if is_alone:
        return plain_name(stem_of(tags_and_names.original_name(source)))
    parts = tags_and_names.parts_of(source)
    is_whole_file = parts and parts[0].layer == 1 and not source.record
    return plain_name(stem_of(parts[0].path)) if is_whole_file else ""


@lru_cache(maxsize=8192)
def _band_in(sensor: Sensor, text: str, is_description: bool) -> Claim[Band] | None:
    if not text:
        return None
    scene = sensor.row.scene
    for band_id, pattern in sensor.row.band_patterns.items():
        if as_word(pattern).search(text):
            (band,) = bands_called(scene, band_id)
            return Claim(band, _BY_CONVENTION)
    if is_description:
        claim = band_names.claim_of_description(scene, re.sub(r"_(?i:median|mean)$", "", text))
    else:
        claim = band_names.claim_of_name(scene, tags_and_names.as_file_name(text))
    wrong_kind = _REFLECTIVE_KIND if claim and claim.value.thermal else _THERMAL_KIND
    return None if wrong_kind.search(text) else claim
