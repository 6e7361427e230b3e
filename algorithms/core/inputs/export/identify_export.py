"""Makes a scene of an export, or asks one question for all that is missing."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...common_refusals import calibrated_already
from ...errors import RadiometryError, refusal
from ...files.folder import Entry
from ...files.names import name_of
from ...messages import EACH, Message, warning
from ...products.band import Band, Flag
from ...products.conventions import tags_show_mosaic
from ...products.encodings import Encoding
from ...products.quality_layouts import LAYOUTS
from ...products.scene import Scene
from ...products.sensors import SENSORS, Sensor
from ...remedies import Tool, advice, running, supplying
from .. import tags_and_names
from ..band_lists import LEFT_OUT, all_left_out, wanted_bands
from ..evidence import Evidence, Rank
from ..guards import layers_left_out
from ..identification import (
    LAYER_BANDS,
    IdentifiedLayer,
    SceneIdentification,
    StatedInput,
    no_metadata,
)
from ..identify_band import checked_as_thermal, with_dissent
from ..identify_quantity import needs_metadata, own_quantity
from ..match_scene import scenes_merged
from ..merged_bands import merges_bands, with_merged_bands
from ..open_rasters import open_entry
from ..scene.user_stated_bands import files_for
from .choose_encoding import choose_encoding
from .choose_sensor import Export, with_sensor
from .file_sets import FileSet
from .hints import Hints, mixes_products
from .layer_factors import scaling_of, with_fill
from .layer_roles import ExportLayer, label_of, layers_of, with_descriptions_of_parts
from .one_raster import name_of_sensor
from .possible_encodings import PossibleEncodings
from .question import question
from .stated_layers import lists_meant, require_one_date, with_stated_bands
from .thermal_factors import ASSUMED_CELSIUS, stored_otherwise

_ITS_OWN = Evidence(Rank.CONVENTION, "it is an export with no metadata")


def identify_export(
    files: FileSet,
    picked: Entry | None,
    stated_input: StatedInput,
    wanted: str,
    set_aside: Sequence[Message] = (),
) -> SceneIdentification:
    """A layer for each of the `wanted` bands. `picked` is the file that the user chose, if any.

    `set_aside` warns of metadata near the export that may yet be its own.
    """
    files, export = read_export(files, picked, stated_input)
    _require_stored_values(export, files)
    if export.conflicts and not all(map(export.band_of, export.spectral)):
        raise RadiometryError(export.conflicts[0])  # which `FORCE` could not help
    if export.sensor:
        require_one_date(export)
    possible = PossibleEncodings(export)
    choice = choose_encoding(possible, stated_input.preset, stated_input.offset_removed)
    if not (export.sensor and export.has_named_bands and choice.encoding):
        raise (
            RadiometryError(export.conflicts[0])
            if export.conflicts
            else question(files, possible, stated_input, set_aside)
        )
    quality = {layer.layout.name: layer for layer in export.layers[::-1] if layer.layout}
    bands = {
        layer: _with_flags(band, export.sensor, quality)
        for layer in export.spectral
        if (band := _encoded_band(layer, possible, choice.encoding))
    }
    order = [band.id for band in export.sensor.row.scene.bands]
    layers = sorted(bands, key=lambda layer: order.index(bands[layer].id))
    scene = Scene(
        _name_of_run(files, export),
        name_of_sensor(export),
        "surface" if choice.encoding.is_at_the_surface else "TOA",
        tuple(bands[layer] for layer in layers),
        files.files[0],
        export.hints.date,
        timed=False,
        notes=(f"It has no metadata, and is read as: {choice.encoding.label}.",),
        warnings=(
            *set_aside,
            *export.warnings,
            *choice.warnings,
            *_left_out(export),
            *stored_otherwise(bands.values(), choice.encoding),
        ),
        is_export=True,
    )
    asked = wanted_bands(scene, wanted)
    conflicts = (*export.conflicts, *choice.conflicts)
    kept = tuple(
        _identified(layer, export, scene, bands[layer], conflicts)
        for layer in layers
        if bands[layer] in asked
    )
    sources = {name: layer.source for name, layer in quality.items()}
    return SceneIdentification(
        kept, stated_input, scene, tuple(asked), files.files[0].parent, (), quality=sources
    )


def read_export(
    files: FileSet, picked: Entry | None, stated_input: StatedInput
) -> tuple[FileSet, Export]:
    """The files that turn out to belong together, and what they show."""
    first = picked if picked and picked in files.files else files.files[0]
    opened = {
        file: with_descriptions_of_parts(open_entry(file, file == picked))
        for file in (*files.files, *files.quality_files)
    }
    hints = Hints.of(opened[first], [file.name for file in opened])

    def is_one_band(file: Entry) -> bool:
        layers = layers_of(opened[file], hints.portal)
        return sum(layer.is_spectral for layer in layers) <= 1

    if not is_one_band(first):
        files = files.alone(first)
        hints = Hints.of(opened[first], [file.name for file in files.quality_files])
    else:
        members = (
            one
            for one in files.files
            if is_one_band(one) and not tags_and_names.is_result(opened[one][0])
        )
        files = replace(files, files=tuple(members) or (first,))
        if stated_input.bands:
            files = _files_listed(files, first, stated_input)
            opened.update({one: open_entry(one) for one in files.files if one not in opened})
    layers = [one for file in files.files for one in layers_of(opened[file], hints.portal)]
    export = with_sensor(hints, layers, stated_input)
    if stated_input.bands:
        layers = with_stated_bands(export, stated_input.bands)
    beside = [
        one for file in files.quality_files for one in layers_of(opened[file], hints.portal)[:1]
    ]
    return files, with_sensor(hints, [*layers, *beside], stated_input)


def _encoded_band(
    layer: ExportLayer, possible: PossibleEncodings, encoding: Encoding
) -> Band | None:
    claim = possible.export.band_of(layer)
    if not claim:
        return None
    band, source = claim.value, layer.source
    scaling = scaling_of(layer, encoding, possible)
    if not scaling:
        return replace(
            band, problem="its values are no temperature in kelvin, in any usual encoding"
        )

    is_clipped = encoding.top and source.dtype.kind != "f" and not band.thermal
    return replace(
        band.encoded_as(scaling),
        saturation=encoding.top if is_clipped else None,
        saturation_is_flag=False,
    )


def _files_listed(files: FileSet, first: Entry, stated_input: StatedInput) -> FileSet:
    """A list of bands is for the picked file, or for the files that are numbered like it."""
    sensors = SENSORS if stated_input.sensor is Sensor.AUTOMATIC else [stated_input.sensor]
    lists = lists_meant(stated_input.bands or "", sensors)
    if any(len(items) == len(files.files) > 1 for items in lists):
        return replace(files, files=tuple(sorted(files.files, key=_in_number_order)))
    _, listed = files_for(lists, first.parent, first)
    return replace(files, files=tuple(listed))


def _in_number_order(file: Entry) -> list[str]:
    return [
        piece.zfill(20) if piece.isdecimal() else piece for piece in re.split(r"(\d+)", file.name)
    ]


def _require_stored_values(export: Export, files: FileSet) -> None:
    first = export.layers[0].source
    own = None if export.has_named_bands or first.record else own_quantity(first)
    if own and own.value.is_index and first.dtype.kind != "f":
        cause = f"{first.name} holds {own.value.label} as whole numbers, and is no band of a scene."
        raise refusal("stored-index", cause, running(Tool.APPLY_SCALE_FACTORS, INPUT=first.name))
    if not export.spectral:
        if any(layer.stated for layer in export.layers):
            raise all_left_out(LAYER_BANDS)
        raise no_metadata(
            f"{files.files[0]} has no metadata, and no layer that is named as a band."
        )
    source = export.spectral[0].source
    if tags_and_names.is_result(source):
        raise calibrated_already(f"{source.name} is calibrated already.")
    if tags_show_mosaic(source.tags):
        raise scenes_merged(f"{source.name} merges several scenes of raw DN.")
    if mixes_products(source):
        raise scenes_merged(f"{source.name} merges products that are stored differently.")
    if export.hints.is_picture and not export.has_named_bands:
        raise refusal(
            "picture",
            f"{source.name} is named as a picture for the eye, whose colours are no reflectance.",
            advice("Download the raw bands instead, which a browser calls an analytical download."),
        )
    if export.hints.is_unsupported:
        typing = running(Tool.APPLY_SCALE_FACTORS, INPUT=source.name).also(
            supplying("SCALE", "OFFSET")
        )
        cause = f"{source.name} is from a dataset whose bands and scale factors are not known."
        raise refusal("export-unsupported", cause, typing)
    if needs_metadata(source):
        raise no_metadata(f"{source.name} is a raster with no metadata beside it.")


def _identified(
    layer: ExportLayer, export: Export, scene: Scene, band: Band, conflicts: tuple[Message, ...]
) -> IdentifiedLayer:
    verdict = layer.band_of(export.sensors[0], is_firm=bool(export.hints.portal))

    identified = IdentifiedLayer(
        with_fill(layer, export),
        scene=scene,
        scene_evidence=_ITS_OWN,
        band=band,
        band_evidence=verdict.winner.evidence if verdict.winner else None,
        quantity=band.stores,
        quantity_evidence=_ITS_OWN,
        is_tied=True,
        stated_band=layer.stated,
        conflicts=conflicts,
    )
    if layer.stated and not replace(layer, stated="").is_named:
        identified = checked_as_thermal(identified, band, LAYER_BANDS)
    if band.offset is ASSUMED_CELSIUS:
        cause = f"Assumed {EACH} to be in °C, as its values suggest."
        identified = identified.with_warning(
            warning("celsius-assumed", cause, each=identified.file_and_layer)
        )
    if merges_bands(identified):
        return with_merged_bands(identified)
    return with_dissent(identified, verdict, LAYER_BANDS)


def _with_flags(band: Band, sensor: Sensor, quality: Mapping[str, ExportLayer]) -> Band:
    """Each mask comes from the first layout in the table that marks it."""
    flags: list[Flag] = []
    for layout in LAYOUTS:
        if layer := quality.get(layout.name):
            marked = {*sensor.row.undetected, *(flag.mask for flag in flags)}
            flags += layout.flags(name_of(layer.source.name), marked, layer.source.index)
    return replace(band, flags=tuple(flags))


def _name_of_run(files: FileSet, export: Export) -> str:
    """The dates of one stack must not replace each other's results."""
    listed = [layer.source.index for layer in export.layers if layer.stated not in ("", LEFT_OUT)]
    is_later_date = len(listed) > 1 and listed[0] > len(listed) and len(files.files) == 1
    return f"{files.name}_from_layer_{listed[0]}" if is_later_date else files.name


def _left_out(export: Export) -> list[Message]:
    spectral = [layer for layer in export.spectral if export.band_of(layer)]
    others = [
        label_of(layer)
        for layer in export.layers
        if layer not in spectral and not (layer.layout or layer.is_fill or layer.stated == LEFT_OUT)
    ]
    return [layers_left_out().with_items(others)] if others else []
