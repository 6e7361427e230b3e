"""The sensor of an export, and the band of each of its layers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...errors import RadiometryError, refusal
from ...files.names import stem_of
from ...messages import Message, warning
from ...products.band import Band, Mask
from ...products.encodings import Preset
from ...products.sensors import SENSORS, TWINS, Sensor
from ...raster.crs import longitude_latitude
from ...remedies import advice, setting, supplying
from ..band_lists import bands_called
from ..evidence import Claim
from ..evidence_from_values import is_mostly_set
from ..identification import StatedInput
from .file_sets import plain_name
from .hints import Hints
from .layer_roles import ExportLayer, label_of

SENSOR_CONTRADICTED = "sensor-contradicted"
_METRES_IN_A_DEGREE = 111_000


@dataclass(frozen=True)
class Export:
    """All that is known of an export before its encoding."""

    hints: Hints
    layers: tuple[ExportLayer, ...]
    sensors: tuple[Sensor, ...]  # those that it can be of
    conflicts: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()

    @property
    def sensor(self) -> Sensor | None:
        return self.sensors[0] if len(self.sensors) == 1 else None

    @cached_property
    def spectral(self) -> list[ExportLayer]:
        """Beside layers that are named as bands, one with another name or none is no band."""
        possible = [layer for layer in self.layers if layer.is_spectral]
        return [layer for layer in possible if layer.is_named] or possible

    @property
    def has_named_bands(self) -> bool:
        return any(layer.is_named for layer in self.spectral)

    @property
    def has_toa_bands(self) -> bool:
        """Whether it has a band that its sensor's usual product of the surface lacks."""
        ids = {claim.value.id for layer in self.spectral if (claim := self.band_of(layer))}
        return bool(self.sensor and ids & set(self.sensor.row.toa_only))

    def is_thermal(self, layer: ExportLayer) -> bool:
        return all(layer.is_thermal_on(sensor) for sensor in self.sensors)

    def band_of(self, layer: ExportLayer) -> Claim[Band] | None:
        if not self.sensor:
            return None
        portal = self.hints.portal
        return layer.band_of(self.sensor, is_firm=bool(portal)).winner


def with_sensor(
    hints: Hints,
    layers: Sequence[ExportLayer],
    stated: StatedInput,
    other_files: Sequence[str] = (),
) -> Export:
    """`other_files` are the names of more bands of the export, which are not among `layers`."""
    export = Export(hints, tuple(layers), SENSORS)
    others = (
        replace(layers[0], description="", stated="", file=plain_name(stem_of(name)))
        for name in other_files
    )
    named = [layer for layer in (*export.spectral, *others) if layer.is_spectral and layer.is_named]
    by_bands = [sensor for sensor in SENSORS if all(layer.fits(sensor) for layer in named)]
    if stated.sensor is not Sensor.AUTOMATIC:
        export = _as_stated(export, stated, by_bands, named)
    else:
        export = _as_shown(export, by_bands, stated.preset)
    return _in_the_portals_order(export)


def _as_shown(export: Export, by_bands: list[Sensor], preset: Preset) -> Export:
    """Each kind of evidence narrows the sensors down, unless it would leave none."""
    hints, sensors, loose = export.hints, by_bands or list(SENSORS), ""
    portal, called = hints.portal, hints.sensors
    is_plainly_numbered = all(re.fullmatch(r"(?i)B\d", one.description) for one in export.spectral)
    if is_plainly_numbered and sensors[1:] and _is_finer_than(Sensor.MODIS, export):
        sensors = [one for one in sensors if one is not Sensor.MODIS]  # whatever the file is called
    for allowed in (
        portal.sensors if portal else (),
        called.value if called and called.evidence.is_firm else (),
        [sensor for sensor in SENSORS if preset in sensor.row.own_presets],
        by_quality(export),
    ):
        sensors = [sensor for sensor in sensors if sensor in allowed] or sensors
    hinted = [sensor for sensor in sensors if called and sensor in called.value]
    if called and hinted and hinted != sensors:
        sensors, loose = hinted, called.evidence.reason
    if sensors[1:] and (by_set := with_this_set_of_bands(export, sensors)):
        sensors, loose = by_set, "it has the usual set of bands of that sensor"
    if Sensor.OTHER in sensors[1:] and export.has_named_bands:
        sensors = [Sensor.OTHER]  # colours mean the same on every sensor
    if sensors == list(TWINS):
        sensors, loose = sensors[:1], f"its bands are numbered as those of {TWINS[1].label} too"
    export = replace(export, sensors=tuple(sensors))
    if not loose or not export.sensor:
        return export
    cause = f"Assumed the sensor to be {export.sensor.label}: {loose}."
    remedy = supplying("SENSOR", what="the right one", when="it is another")
    return replace(export, warnings=(warning("sensor-assumed", cause, remedy),))


def _as_stated(
    export: Export, stated: StatedInput, by_bands: list[Sensor], named: list[ExportLayer]
) -> Export:
    sensor, shown = stated.sensor, _as_shown(export, by_bands, Preset.AUTOMATIC)
    export = replace(export, sensors=(sensor,))
    portal, called, by_layout = export.hints.portal, export.hints.sensors, by_quality(export)
    if sensor not in by_bands and by_bands:
        misfit = next(layer for layer in named if not layer.fits(sensor))
        sign = f"it has no band such as {misfit.stated or misfit.description or label_of(misfit)}"
        conflict = _contradicted(sensor, sign, shown).message
        if misfit.stated:
            ids = ", ".join(band.id for band in sensor.row.scene.bands)
            listing = supplying(stated.bands_key, what=f"bands among {ids}")
            conflict = conflict.with_remedies([listing, conflict.remedies[0]])
        return replace(export, conflicts=(conflict,))
    if portal and portal.sensors and sensor not in portal.sensors:
        sign, is_firm = f"the export is named as one of {portal.maker}", True
    elif called and sensor not in called.value:
        labels = " or ".join(one.label for one in called.value)
        sign, is_firm = f"the export seems to be of {labels}: {called.evidence.reason}", False
    elif by_layout and sensor not in by_layout:
        sign, is_firm = "the quality layer is that of another sensor", False
    elif shown.sensor and sensor not in TWINS and with_this_set_of_bands(export, TWINS):
        sign, is_firm = f"its set of bands is the usual one of {shown.sensor.label}", False
    elif _is_finer_than(sensor, export) and not called:
        size = _pixel_size(export)
        sign, is_firm = f"the pixels are {size:.0f} m wide, which is finer than its own", False
    else:
        return export
    message = _contradicted(sensor, sign, shown).message
    is_harmless = sensor is Sensor.OTHER or {sensor, *shown.sensors} == set(TWINS)
    if is_firm and not is_harmless:
        return replace(export, conflicts=(message,))
    return replace(export, warnings=(message,))


def _contradicted(sensor: Sensor, sign: str, shown: Export) -> RadiometryError:
    remedy = supplying("SENSOR", what="the right one")
    if shown.sensor:
        remedy = setting("SENSOR", shown.sensor.value, option(shown.sensor))
    return refusal(
        SENSOR_CONTRADICTED,
        f"`SENSOR` is {sensor.label}, but {sign}.",
        remedy,
        advice("If the sensor is right, correct the file's name or the layers' descriptions."),
    )


def option(choice: Sensor | Preset) -> str:
    """As the dialog and the command line know it."""
    return f"“{choice.label}” ({choice.value})"


def by_quality(export: Export) -> list[Sensor]:
    """The sensors that have such a quality layer. An unnamed one may have any."""
    layer = next((layer for layer in export.layers if layer.layout), None)
    if not layer or not layer.layout:
        return []
    sensors = [one for one in SENSORS if layer.layout.name in one.row.quality_layers]
    bits = layer.layout.cirrus_confidence
    if bits and (sees_cirrus := is_mostly_set(layer.source, bits)) is not None:
        sensors = [one for one in sensors if (Mask.CIRRUS in one.row.undetected) != sees_cirrus]
    return [*sensors, Sensor.OTHER]


def with_this_set_of_bands(export: Export, sensors: Sequence[Sensor]) -> list[Sensor]:
    """Those of which it has all reflective bands and no other. Band 6 is thermal on some."""

    def has_them(sensor: Sensor) -> bool:
        claims = (layer.band_of(sensor).winner for layer in export.spectral if not layer.stated)
        reflective = [
            band for band in sensor.row.scene.bands if not (band.thermal or band.panchromatic)
        ]
        return [claim.value for claim in claims if claim] == reflective

    is_numbered = not any(layer.band_of(Sensor.OTHER).winner for layer in export.spectral)
    # Bands 1 to 7 are the whole set of MODIS, but also the commonest stack of Landsat.
    return [one for one in sensors if one is not Sensor.MODIS and is_numbered and has_them(one)]


def _is_finer_than(sensor: Sensor, export: Export) -> bool:
    return _pixel_size(export) < sensor.row.finest_pixel / 1.4


def _pixel_size(export: Export) -> float:
    grid = export.layers[0].source.grid
    columns, rows = np.zeros(2), np.array([0.0, 1.0])
    located = longitude_latitude(grid, columns, rows)
    return float(np.ptp(located[1]) * _METRES_IN_A_DEGREE) if located else np.inf


def _in_the_portals_order(export: Export) -> Export:
    portal, layers = export.hints.portal, export.spectral
    if not portal or not export.sensor or export.has_named_bands:
        return export
    for order in portal.orders.get(export.sensor, ()):
        if len(ids := order.split(",")) == len(layers):
            labels = (bands_called(export.sensor.row.scene, one)[0].label for one in ids)
            ordered = {
                layer: replace(layer, description=label) for layer, label in zip(layers, labels)
            }
            return replace(export, layers=tuple(ordered.get(one, one) for one in export.layers))
    return export
