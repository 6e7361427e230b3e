"""What one raster of an export shows of its sensor and bands, for a step that takes one raster."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...products.band import Band
from ...products.sensors import Sensor
from ..evidence import Claim, Evidence, Rank
from ..find_metadata import MetadataFinder
from ..identification import IdentifiedLayer, StatedInput
from .choose_sensor import Export, with_sensor
from .file_sets import set_of
from .hints import Hints
from .layer_roles import layers_of


def export_of(
    layers: Sequence[IdentifiedLayer], stated_input: StatedInput, finder: MetadataFinder
) -> Export:
    """The names of the files beside a band can show its sensor."""
    sources = [layer.source for layer in layers]
    file = finder.entry(sources[0].name) if sources[0].band_count <= 2 else None
    files = set_of(file) if file and not file.is_folder else None
    others = (
        [one.name for one in (*files.files, *files.quality_files) if one != file] if files else []
    )
    hints = Hints.of(sources, others)
    stated = [
        replace(own, stated=layer.stated_band)
        for own, layer in zip(layers_of(sources, hints.portal), layers)
    ]
    return with_sensor(hints, stated, stated_input, others)


def with_sensor_bands(
    layers: list[IdentifiedLayer], stated_input: StatedInput, finder: MetadataFinder
) -> list[IdentifiedLayer]:
    """`layers` with the band of each, where neither a scene nor our tags give it."""
    if any(layer.scene or (layer.source.record and layer.source.record.sensor) for layer in layers):
        return layers
    export = export_of(layers, stated_input, finder)
    if export.sensor in (None, Sensor.OTHER):
        return layers
    is_stated = stated_input.sensor is not Sensor.AUTOMATIC
    spectral, sensor = export.spectral, name_of_sensor(export)
    return [
        replace(
            layer,
            sensor=sensor,
            sensor_band=_no_firmer_than(export.band_of(own), export) if own in spectral else None,
            conflicts=(*layer.conflicts, *export.conflicts),
            warnings=(*layer.warnings, *(export.warnings if is_stated else ())),
        )
        for layer, own in zip(layers, export.layers)
    ]


def name_of_sensor(export: Export) -> str:
    """That of the very satellite, where a product's id shows it."""
    named, sensor = export.hints.sensors, export.sensors[0]
    return (export.hints.satellite if named and sensor in named.value else "") or sensor.row.name


def _no_firmer_than(claim: Claim[Band] | None, export: Export) -> Claim[Band] | None:
    """A band's number means no more than the sensor is sure."""
    if claim and export.warnings:
        return Claim(claim.value, Evidence(Rank.LOOSE, "its name suggests so"))
    return claim
