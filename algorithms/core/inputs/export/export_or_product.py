"""Whether an input is read as an export, or by the metadata that lies near it.

People call plots S2 and L30, and name a clip after the sensor that it is to be compared with. So
one sign that could be chance gives a warning, and only a second rules the metadata out.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...errors import Cancelled, RadiometryError
from ...files.folder import Entry
from ...messages import Message, warning
from ...products.encodings import Preset
from ...products.folder_index import index_without_strays
from ...products.scene import Scene
from ...products.sensors import SENSORS, Sensor
from ...raster.source import Source
from ...remedies import setting, supplying
from .. import band_names, footprint_checks, tags_and_names
from ..find_metadata import WHICH_SCENE, MetadataFinder
from ..identification import StatedInput, stating_metadata
from ..open_rasters import open_entry
from .choose_sensor import Export, option
from .file_sets import FileSet, set_of
from .hints import Hints
from .identify_export import read_export
from .layer_roles import layers_of
from .signs_of_another_product import Signs, has_factors_of


def product_of(
    file: Entry, finder: MetadataFinder, stated_input: StatedInput, files: FileSet | None = None
) -> Scene | None:
    """The scene of the metadata near a raster, unless the raster shows that it is not of that.

    `files` is the set of `file`, if that is known. Without it, the user has picked `file`.
    """
    sources = open_entry(file, picked=not files)
    try:
        scene = finder.scene_of(sources[0])
    except Cancelled:
        raise
    except RadiometryError as error:
        hints = Hints.of(sources)
        is_stated = stated_input.preset.encoding and not files
        # Metadata that is damaged may be that of a raster which is named after a product.
        if is_stated or (hints.has_firm_portal and not hints.satellite):
            return None
        scenes = index_without_strays(file.parent).scenes if error.code == WHICH_SCENE else []
        if scenes and all(outranks(sources, one, StatedInput()) for one in scenes):
            return None
        raise
    if not scene or _is_its_own(sources[0], scene):
        return scene
    signs = Signs(_with_its_set(sources, file, files or set_of(file)), scene)
    if files and not _bears_out(signs, stated_input):
        stated_input = _without_choices_against(scene, stated_input)
    if _rules_out(signs, sources[0], stated_input):
        return None
    doubt = _doubt(signs, sources[0], stated_input)
    return replace(scene, warnings=(*scene.warnings, doubt)) if doubt else scene


def metadata_set_aside(
    file: Entry, finder: MetadataFinder, stated_input: StatedInput, files: FileSet
) -> tuple[Message, ...]:
    """For an export that could be a clip of the product beside it, but for a name or a choice."""
    sources = open_entry(file)
    try:
        scene = finder.scene_of(sources[0])
    except Cancelled:
        raise
    except RadiometryError:
        return ()
    if not scene or footprint_checks.lies_apart(sources[0], scene):
        return ()
    signs = Signs(_with_its_set(sources, file, files), scene)
    if not signs.export.spectral or _bears_out(signs, stated_input):
        return ()
    if stated_input.preset.encoding and not has_factors_of(scene, stated_input.preset):
        why = "`PRESET` is another product"
    elif signs.other_portal and not _is_of_another_sensor(signs):
        why = f"it is named as an export of {signs.other_portal.maker}"
    else:
        return ()
    cause = f"{scene.metadata.name} is not used for {file.name}, since {why}."
    remedy = stating_metadata(when="it is a clip of that product")
    return (warning("metadata-set-aside", cause, remedy),)


def outranks(sources: Sequence[Source], scene: Scene, stated_input: StatedInput) -> bool:
    """Whether what one raster says of itself, or the user of it, rules out this metadata."""
    if _is_its_own(sources[0], scene):
        return False
    return _rules_out(Signs(_alone(sources), scene), sources[0], stated_input)


def _is_its_own(source: Source, scene: Scene) -> bool:
    return bool(source.record) or band_names.is_listed(scene, source.name)


def _is_named_after(source: Source, scene: Scene) -> bool:
    return any(band_names.names_scene(scene, name) for name in tags_and_names.file_names(source))


def _alone(sources: Sequence[Source]) -> Export:
    hints = Hints.of(sources)
    return Export(hints, tuple(layers_of(sources, hints.portal)), SENSORS)


def _with_its_set(sources: Sequence[Source], file: Entry, files: FileSet) -> Export:
    """A fault of another file is for the run to name, if it needs that file."""
    try:
        return read_export(files, file, StatedInput())[1]
    except Cancelled:
        raise
    except RadiometryError:
        return _alone(sources)


def _bears_out(signs: Signs, stated_input: StatedInput) -> bool:
    """Whether the raster's values, or a sign that agrees with a choice, show another product."""
    if not signs.export.spectral:
        return False
    portal, stated = signs.other_portal, stated_input.preset.encoding
    if portal and stated and any(one.row.factors == stated.factors for one in portal.presets):
        return True
    is_shown = any(stated_input.sensor in ones for ones in signs.other_sensors.values())
    return is_shown or signs.has_impossible_values


def _without_choices_against(scene: Scene, stated_input: StatedInput) -> StatedInput:
    """A choice for a whole folder may be meant for another raster in it."""
    if stated_input.sensor.facts and not stated_input.sensor.is_that_of(scene):
        stated_input = replace(stated_input, sensor=Sensor.AUTOMATIC)
    if stated_input.preset.encoding and not has_factors_of(scene, stated_input.preset):
        stated_input = replace(stated_input, preset=Preset.AUTOMATIC)
    return stated_input


def _rules_out(signs: Signs, source: Source, stated_input: StatedInput) -> bool:
    scene, sensor, preset = signs.scene, stated_input.sensor, stated_input.preset
    is_against = preset.encoding and not has_factors_of(scene, preset)
    if is_against and (not _is_named_after(source, scene) or _bears_out(signs, stated_input)):
        return True
    if not signs.export.spectral:
        return False
    portal = signs.other_portal
    if portal and not portal.is_loose:
        return True
    portal = None if preset.encoding else portal
    if portal and source.is_scaled:
        return True
    if _is_named_after(source, scene):
        return False
    if sensor.facts and not sensor.is_that_of(scene) and not scene.is_table:
        return True
    if (portal or sensor.facts or signs.other_sensors) and signs.has_impossible_values:
        return True
    if signs.is_named_as_another_image or (signs.export.hints.portal and signs.is_scaled_already):
        return True
    # What the user has said of the sensor or the bands outranks what the layers are called.
    if not sensor.facts and not stated_input.bands and _is_of_another_sensor(signs):
        return True
    may_be_export = preset.encoding or sensor.facts or not stated_input.force
    return bool(may_be_export) and footprint_checks.lies_apart(source, scene)


def _is_of_another_sensor(signs: Signs) -> bool:
    return signs.has_bands_of_another_sensor or signs.two_agree_on_another_sensor


def _doubt(signs: Signs, source: Source, stated_input: StatedInput) -> Message | None:
    """For a raster that is read by the metadata near it, though one sign speaks against that."""
    if not signs.export.spectral or _is_named_after(source, signs.scene):
        return None
    when = "it is an export with no metadata"
    if not stated_input.sensor.facts and signs.other_sensors:
        evidence, (sensor, *_) = next(iter(signs.other_sensors.items()))
        sign = f"{evidence} suggests {sensor.label}"
        remedy = setting("SENSOR", sensor.value, option(sensor), when)
    elif not stated_input.preset.encoding and signs.other_portal:
        sign = "its name suggests that it is stored in another way"
        remedy = supplying("PRESET", what="its product", when=when)
    elif not stated_input.sensor.facts and _may_be_unnamed_export(signs):
        sign = "its values are not possible in that product"
        remedy = supplying("SENSOR", what="its sensor", when=when)
    else:
        return None
    cause = f"{source.name} is read as {signs.scene.id} by the metadata beside it, but {sign}."
    return warning("metadata-doubted", cause, remedy)


def _may_be_unnamed_export(signs: Signs) -> bool:
    """Portals describe their layers, and the programs that clip a product's files do not."""
    layers = signs.export.spectral
    is_described = any(layer.description and layer.is_named for layer in layers)
    return is_described and not signs.scene.is_table and signs.has_impossible_values
