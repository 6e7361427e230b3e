"""The records that every job starts from. See help/evidence.md."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from .. import steps
from ..coefficient import Coefficient
from ..errors import RadiometryError, refusal
from ..files.file_finder import AnyPath
from ..files.folder import Entry
from ..files.names import name_of
from ..messages import Message, warning
from ..products.band import THERMAL_FROM, Band, Scaling
from ..products.encodings import Preset
from ..products.scene import Scene
from ..products.sensors import Sensor
from ..quantity import Quantity
from ..raster.downloads import Downloads
from ..raster.source import Source
from ..raster.tags import Provenance
from ..raster.vrt_parts import Part
from ..remedies import Remedy, Tool, advice, running, supplying
from . import tags_and_names
from .evidence import Claim, Evidence, Rank
from .evidence_from_values import appearance
from .identify_without_metadata import centre_of, usual_centre

# The parameters that state the bands of a raster: in the steps, and in Calibrate scene.
BAND = "BAND"
LAYER_BANDS = "LAYER_BANDS"

OFFSET_REMOVED = "OFFSET_REMOVED is set"  # the origin of the offset of 0 that this gives


def stating_metadata(when: str = "") -> Remedy:
    return supplying("METADATA", what="the metadata that came with the raster", when=when)


NO_METADATA = "no-metadata"


def no_metadata(cause: str, *remedies: Remedy, likelier: Sequence[Remedy] = ()) -> RadiometryError:
    """The remedy of picking the metadata stands after the `likelier` ones."""
    when = "it came with metadata" if likelier else ""
    pick = supplying("METADATA", what="the scene's MTL or other metadata file", when=when)
    return refusal(NO_METADATA, cause, *likelier, pick, *remedies)


@dataclass(frozen=True)
class StatedInput:
    """What the user has said about an input."""

    metadata: AnyPath | None = None
    bands: str | None = None  # one for each layer
    bands_key: str = BAND  # empty where the job does not care which bands they are
    force: bool = False
    offset_removed: bool = False
    whole_list: str = ""  # where `bands` is one file's item of a list for several files
    sensor: Sensor = Sensor.AUTOMATIC
    preset: Preset = Preset.AUTOMATIC


@dataclass(frozen=True)
class IdentifiedLayer:
    """One layer of a raster: its scene, its band, the quantity it holds, and the evidence."""

    source: Source
    scene: Scene | None = None
    scene_evidence: Evidence | None = None
    band: Band | None = None
    band_evidence: Evidence | None = None
    quantity: Quantity = Quantity.UNKNOWN
    quantity_evidence: Evidence | None = None
    named_scaling: Scaling | None = None  # the scale factors that a vendor's naming implies
    is_tied: bool = False  # its own tags or names show that it is from `scene`
    stated_band: str = ""
    stated_bands: str = ""  # the whole list that `stated_band` is from
    why_no_scene: Message | None = None
    why_no_band: Message | None = None
    conflicts: tuple[Message, ...] = ()  # contradictions, which a job refuses
    warnings: tuple[Message, ...] = ()
    # For a layer with no scene, what its own names show.
    sensor: str = ""
    sensor_band: Claim[Band] | None = None

    @property
    def name(self) -> str:
        """The file that the user knows, which a step that changes no value does not alter."""
        record = self.source.record
        is_changed = record and set(record.steps) - {steps.ZEROS_TO_NODATA.id}
        if is_changed or tags_and_names.tagged_quantity(self.source):
            return self.source.name
        return tags_and_names.original_name(self.source)

    @property
    def file_and_layer(self) -> str:
        """The file, and in a stack the layer, for a message."""
        name = tags_and_names.original_name(self.source)
        return name if self.source.band_count == 1 else f"layer {self.source.index} of {name}"

    @property
    def title(self) -> str:
        if self.band:
            return self.band.title
        return self.stated_band or tags_and_names.own_description(self.source)

    @property
    def is_ancillary(self) -> bool:
        return tags_and_names.is_ancillary(self.source)

    @property
    def is_panchromatic(self) -> bool:
        return self.band.panchromatic if self.band else self.title.lower().split()[-1:] == ["pan"]

    @property
    def wavelength(self) -> float | None:
        """In µm: that of a colour which the user states, or else its `centre`."""
        if stated := usual_centre(tags_and_names.as_file_name(self.stated_band)):
            return stated
        return self.centre.value if self.centre else None

    @property
    def centre(self) -> Claim[float] | None:
        """The band's centre in µm, as exactly as anything shows it."""
        if self.band and self.band.wavelength and self.band_evidence:
            return Claim(self.band.wavelength, self.band_evidence)
        own, shown = centre_of(self.source), self.sensor_band
        if (
            shown
            and shown.value.wavelength
            and not (own and own.evidence.rank < shown.evidence.rank)
        ):
            return Claim(shown.value.wavelength, shown.evidence)
        return own

    @property
    def thermal(self) -> bool | None:
        """Whether the band is thermal, or None if nothing firm tells."""
        if self.band and (self.band.thermal or self.band.esun):
            return self.band.thermal
        centre = self.centre
        return centre.value > THERMAL_FROM if centre and centre.evidence.is_firm else None

    @cached_property
    def appearance(self) -> Claim[Quantity] | None:
        """What its values look like. Only this reads pixels."""
        return appearance(self.source)

    @property
    def provenance(self) -> Provenance:
        """The record that a result of this layer starts from."""
        record = self.source.record or Provenance(source=self.source.name, parts=self._parts)
        if self.scene:
            # A table with no date describes a sensor, not a scene.
            if self.scene.acquired or self.scene.is_export:
                record = replace(record, scene=self.scene.id, acquired=self.scene.moment)
            record = replace(
                record,
                metadata="" if self.scene.is_export else str(self.scene.metadata),
                sensor=self.scene.instrument or record.sensor,
                coefficients={**record.coefficients, **self.scene.angles.coefficients},
            )
        band = self.band
        if band:
            record = replace(record, band=band.id, parts=())
        elif self.sensor_band:
            band = self.sensor_band.value
            record = replace(record, band=band.id, sensor=self.sensor)
        elif self.stated_band:
            record = replace(record, band=self.stated_band)
        if band and band.wavelength:
            centre = Coefficient(band.wavelength, "band centre")
            record = replace(record, coefficients={**record.coefficients, "WAVELENGTH": centre})
        return record

    @property
    def _parts(self) -> tuple[Part, ...]:
        """A layer of a stack remembers its place, in case the result is reordered."""
        if self.source.parts or self.source.band_count == 1:
            return self.source.parts
        return (Part(self.source.name, self.source.index),)

    # Their names up to version 1.1.
    is_supporting, origin, place = is_ancillary, provenance, file_and_layer

    @property
    def doubts(self) -> tuple[Message, ...]:
        """The name of `conflicts` up to version 1.1."""
        return self.conflicts

    def with_conflict(self, conflict: RadiometryError) -> IdentifiedLayer:
        return replace(self, conflicts=(*self.conflicts, conflict.message))

    def with_warning(self, message: Message) -> IdentifiedLayer:
        return replace(self, warnings=(*self.warnings, message))

    def in_another(self, tool: Tool, when: str = "") -> Remedy:
        """The remedy of giving this raster to another algorithm, with what was stated of it."""
        is_picked = self.scene_evidence and self.scene_evidence.rank is Rank.STATED
        metadata = str(self.scene.metadata) if self.scene and is_picked else ""
        key = LAYER_BANDS if tool is Tool.CALIBRATE_SCENE else BAND
        return running(
            tool, when, INPUT=self.source.name, METADATA=metadata, **{key: self.stated_bands}
        )

    def require_scene(self, *numbers: str) -> Scene:
        """`numbers` are the keys that the user could set in place of metadata."""
        if self.scene:
            return self.scene
        if self.why_no_scene:
            raise RadiometryError(self.why_no_scene)
        others = [supplying(*numbers)] if numbers else []
        raise no_metadata(
            f"No metadata was found for {tags_and_names.original_name(self.source)}.", *others
        )

    def require_band(self) -> Band:
        self.require_scene()
        if not self.band:
            raise RadiometryError(self.why_no_band)
        return self.band


@dataclass(frozen=True)
class Identification:
    """What an input is: a record for each layer, what was assumed, and what conflicts."""

    layers: tuple[IdentifiedLayer, ...]
    stated_input: StatedInput

    @property
    def scenes(self) -> list[Scene]:
        return list({layer.scene.id: layer.scene for layer in self.layers if layer.scene}.values())

    @property
    def conflicts(self) -> list[Message]:
        """The contradictions in the evidence. A job refuses each, unless it is forced."""
        return list(
            dict.fromkeys(conflict for layer in self.layers for conflict in layer.conflicts)
        )

    doubts = conflicts  # its name up to version 1.1

    @property
    def warnings(self) -> list[Message]:
        """Everything that was assumed or overruled."""
        of_layers = (warning for layer in self.layers for warning in layer.warnings)
        assumed = (*self._assumed_scenes(), self._assumed_bands())
        return list(dict.fromkeys(filter(None, (*assumed, *of_layers))))

    def _assumed_scenes(self) -> list[Message]:
        warnings = []
        for scene in self.scenes:
            own = (layer for layer in self.layers if layer.scene and layer.scene.id == scene.id)
            names = dict.fromkeys(name_of(layer.name) for layer in own if not layer.is_tied)
            if names and not scene.is_table:
                warnings.append(
                    warning(
                        "scene-assumed",
                        f"No name or tag ties {', '.join(names)} to a product. The pixels are "
                        f"assumed to be those of {scene.id}, level {scene.level}.",
                        stating_metadata("they are of another date or level"),
                    )
                )
        return warnings

    def _assumed_bands(self) -> Message | None:
        readings: dict[tuple[str, str], list[str]] = {}
        for layer in self.layers:
            evidence = layer.band_evidence
            if layer.band and evidence and evidence.rank is Rank.LOOSE:
                readings.setdefault((evidence.reason, layer.name), []).append(layer.band.id)
        by_reason: dict[str, list[str]] = {}
        for (reason, name), ids in readings.items():
            by_reason.setdefault(reason, []).append(f"{name_of(name)} as band {', '.join(ids)}")
        sentences = [
            f"Assumed {'; '.join(files)}: {reason}." for reason, files in by_reason.items()
        ]
        key = self.stated_input.bands_key
        if not sentences or not key:
            return None
        remedy = supplying(key, when="that is wrong")
        if all(len(scene.bands) == 1 and scene.is_table for scene in self.scenes):
            remedy = advice("Check that the table is that of this band.")
        return warning("band-assumed", " ".join(sentences), remedy)


@dataclass(frozen=True)
class SceneIdentification(Identification):
    """That of a whole scene, with a layer for each of the `wanted` bands that is there."""

    scene: Scene
    wanted: tuple[Band, ...]
    folder: Entry  # where the bands lie
    remarks: tuple[Message, ...]  # on the rasters that were passed over
    downloads: Downloads | None = None  # if what is not on disk may be read from the web
    # The quality layers that came with the bands, by the name of their layout.
    quality: Mapping[str, Source] = field(default_factory=dict)

    @property
    def is_as_delivered(self) -> bool:
        """Whether any band is in a file that the metadata lists, and not in a clip or a stack."""
        evidence = (layer.band_evidence for layer in self.layers if not layer.source.parts)
        return any(one and one.rank is Rank.LISTED for one in evidence)

    @property
    def scenes(self) -> list[Scene]:
        return [self.scene]

    @property
    def warnings(self) -> list[Message]:
        return [*super().warnings, *self.remarks]
