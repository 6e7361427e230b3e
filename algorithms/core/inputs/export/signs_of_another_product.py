"""What speaks against a raster being a clip of the product whose metadata lies near it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from ...products.band import Band, Scaling
from ...products.encodings import Preset
from ...products.portals import Portal
from ...products.scene import Scene
from ...products.sensors import SENSORS, Sensor
from ...quantity import Quantity
from ...raster.source import Source
from .. import band_names
from ..evidence_from_values import (
    appearance,
    gives_possible_values,
    is_far_below_darkness,
    sign_of_rescaling,
)
from .choose_sensor import Export, by_quality, with_this_set_of_bands
from .layer_roles import ExportLayer

_TIME_ZONES = timedelta(days=1)  # by which two dates of one image can differ


@dataclass(frozen=True)
class Signs:
    """`export` is what the raster would be with no metadata, and has a spectral layer."""

    export: Export
    scene: Scene

    @cached_property
    def other_sensors(self) -> dict[str, list[Sensor]]:
        """The sensors that each kind of evidence shows, where the scene's is not among them."""
        named = self.export.hints.sensors
        shown = {"its name": list(named.value) if named else []}
        if self.scene.is_table or self._sensor in shown["its name"]:
            return {}
        if self._sensor:
            by_layout = by_quality(self.export)
            shown["its quality layer"] = [one for one in by_layout if one is not Sensor.OTHER]
            shown["its set of bands"] = with_this_set_of_bands(self.export, SENSORS)
        return {sign: ones for sign, ones in shown.items() if ones and self._sensor not in ones}

    @property
    def two_agree_on_another_sensor(self) -> bool:
        shown = self.other_sensors.values()
        return any(sum(sensor in ones for ones in shown) > 1 for sensor in SENSORS)

    @property
    def has_bands_of_another_sensor(self) -> bool:
        """Whether a layer has a number that the scene lacks, and another sensor has them all."""
        layers = self._numbered_layers
        if not any(map(self._is_lacking, layers)):
            return False
        if not self._sensor:
            return bool(self.other_sensors)
        others = (one for one in SENSORS if one is not self._sensor)
        return any(all(layer.fits(sensor) for layer in layers) for sensor in others) and (
            bool(self.other_sensors) or not self._adds_bands_of_its_sensor
        )

    @cached_property
    def other_portal(self) -> Portal | None:
        """That of its naming, if the values fit that portal's factors and those are others."""
        portal = self.export.hints.portal
        # A provider may have taken an offset out and kept the name, but none puts one in.
        presets = (*portal.presets, *map(Preset.without_offset, portal.presets)) if portal else ()
        if not portal or any(has_factors_of(self.scene, one) for one in presets):
            return None
        encodings = (one.row for one in (*portal.presets, Preset.SURFACE_SCALED))
        is_thermal = any(map(self._first.is_thermal_on, portal.sensors or SENSORS))
        scalings = (row.thermal if is_thermal else row.reflective for row in encodings)
        fits = any(_gives_possible_values(self._first.source, one) for one in scalings if one)
        return portal if fits or self.scene.is_raw else None

    @property
    def is_named_as_another_image(self) -> bool:
        """Whether a portal's own naming shows another level, or the image of another day."""
        hints, acquired = self.export.hints, self.scene.acquired
        if not hints.has_firm_portal:
            return False
        if hints.is_at_the_surface and self.scene.stores(Quantity.TOA_REFLECTANCE):
            surface = Quantity.SURFACE_REFLECTANCE
            return not self.scene.holding(surface).stores(surface)
        is_an_id = hints.sensors and hints.sensors.evidence.is_firm
        if not (is_an_id and hints.date and acquired):
            return False
        return abs(hints.date.date() - acquired.date()) > _TIME_ZONES

    @property
    def is_scaled_already(self) -> bool:
        """Whether it holds fractions, where the scene has whole numbers."""
        looks, scaling = appearance(self._first.source), self._first_band.scaling
        is_fractions = bool(looks and looks.value is Quantity.TOA_REFLECTANCE)
        return (
            is_fractions and not self.scene.is_table and not (scaling and scaling.scale.value == 1)
        )

    @property
    def has_impossible_values(self) -> bool:
        source, band = self._first.source, self._first_band
        if band.scaling:
            return not _gives_possible_values(source, band.scaling)
        is_no_dn = is_far_below_darkness(source, band) or sign_of_rescaling(source, band)
        return bool(is_no_dn) or self.is_scaled_already

    @cached_property
    def _sensor(self) -> Sensor | None:
        return next((one for one in SENSORS if one.is_that_of(self.scene)), None)

    @property
    def _first(self) -> ExportLayer:
        return self.export.spectral[0]

    @property
    def _first_band(self) -> Band:
        scene, source = self.scene, self._first.source
        described = band_names.band_in_description(scene, source.description)
        return described or band_names.band_in_name(scene, source.name) or scene.bands[0]

    @cached_property
    def _numbered_layers(self) -> list[ExportLayer]:
        """Those whose numbers are surely bands. B1, B2, B3 may only count the layers."""
        layers = [layer for layer in self.export.spectral if layer.is_named]
        if all(layer.description.upper() == f"B{layer.source.index}" for layer in layers):
            return []
        return [
            layer
            for layer in layers
            if (layer.description or self.export.hints.has_firm_portal)
            and not layer.band_of(Sensor.OTHER).winner
        ]

    def _is_lacking(self, layer: ExportLayer) -> bool:
        if not self._sensor:
            return not band_names.band_in_description(self.scene, layer.description or layer.file)
        claim = layer.band_of(self._sensor).winner
        return not claim or _number(claim.value) not in map(_number, self.scene.bands)

    @property
    def _adds_bands_of_its_sensor(self) -> bool:
        """People stack a pan band of Level 1 with the bands of Level 2."""
        sensor = self._sensor
        fits = sensor and all(layer.fits(sensor) for layer in self._numbered_layers)
        return bool(fits) and not self.has_impossible_values


def has_factors_of(scene: Scene, preset: Preset) -> bool:
    own = (band.scaling for one in (scene, *scene.variants, *scene.may_hold) for band in one.bands)
    return any(
        scaling.agrees_with(theirs.scale.value, theirs.offset.value)
        for scaling in own
        for theirs in (preset.row.reflective, preset.row.thermal)
        if scaling and theirs
    )


def _number(band: Band) -> str:
    """Without its gain."""
    return band.id.partition("_")[0]


def _gives_possible_values(source: Source, scaling: Scaling) -> bool:
    return gives_possible_values(
        source, scaling.quantity, scaling.scale.value, scaling.offset.value
    )
