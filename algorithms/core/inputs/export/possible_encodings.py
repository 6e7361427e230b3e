"""The encodings that an export's names show, and those that its pixels allow."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from ...products.band import Scaling
from ...products.encodings import PRESETS, Encoding, Preset
from ...products.portals import USUAL_PRESETS
from ...quantity import Quantity
from ...remedies import Remedy, setting, supplying
from ..tags_and_names import declared_scaling
from . import pixel_checks
from .choose_sensor import Export, option
from .pixel_checks import Pixels
from .thermal_factors import thermal_scaling

_MOST_JUDGED = 16  # of the layers, so that the cost does not grow with a stack
_MOST_UNNAMED = 4  # layers with no name may be anything, but the first ones are bands
_MOST_OFFERED = 4


class PossibleEncodings:
    def __init__(self, export: Export) -> None:
        self.export, self.portal = export, export.hints.portal
        self._judged = export.spectral[: _MOST_JUDGED if export.has_named_bands else _MOST_UNNAMED]

    @cached_property
    def pixels(self) -> list[Pixels]:
        claims = ((layer.source, self.export.band_of(layer)) for layer in self._judged)
        return pixel_checks.pixels_of(
            [(source, claim.value if claim else None) for source, claim in claims]
        )

    @cached_property
    def reflective(self) -> list[Pixels]:
        """With no sensor, a layer that any sensor would call thermal is not among them."""
        thermal = {
            layer.source
            for layer in self._judged
            if any(map(layer.is_thermal_on, self.export.sensors))
        }
        return [one for one in self.pixels if one.source not in thermal]

    @cached_property
    def of_portal(self) -> list[Preset]:
        return list(filter(self._suits_the_sensor, self.portal.presets if self.portal else ()))

    @cached_property
    def declared(self) -> Encoding | None:
        """The one scale that all bands declare, if it gives possible values."""
        factors = {(one.source.scale, one.source.offset) for one in self.reflective}
        if len(factors) != 1 or not (source := self.reflective[0].source).is_scaled:
            return None
        is_toa = self.export.hints.is_at_the_surface is False
        quantity = Quantity.TOA_REFLECTANCE if is_toa else Quantity.SURFACE_REFLECTANCE
        own = Encoding(f"{quantity.label} by its own scale", declared_scaling(source, quantity))
        return None if pixel_checks.fault_of(own, self.reflective) else own

    @cached_property
    def looks_scaled(self) -> bool:
        """Whether the stored numbers are reflectance or temperature themselves."""
        if self.reflective or not self.pixels:
            return pixel_checks.look_scaled(self.reflective)
        scaling = thermal_scaling(self.pixels[0], self.usual_thermal(Preset.TOA_SCALED.row))
        return bool(scaling and scaling.scale.value == 1)

    @property
    def may_be_raw(self) -> bool:
        """A vendor's products of reflectance name their bands otherwise than its raw ones."""
        export = self.export
        if self.portal or self.declared or self.looks_scaled:
            return False
        is_8_bit = export.spectral[0].source.dtype.itemsize == 1
        has_raw_product = all(sensor.row.is_also_raw for sensor in export.sensors)
        return has_raw_product or export.hints.is_named_as_raw or is_8_bit

    def usual_thermal(self, encoding: Encoding) -> list[Scaling]:
        """How a thermal layer may be stored beside bands of this encoding."""
        encodings = (encoding, *(one.row for one in self.of_portal))
        return [one.thermal for one in encodings if one.thermal]

    def shown(self, offset_removed: bool = False) -> list[Preset]:
        """Those that its names or tags show, as far as the pixels allow them."""
        named = self.of_portal or USUAL_PRESETS.get(self.export.sensor, ())
        if self.looks_scaled:
            named = [Preset.SURFACE_SCALED, Preset.TOA_SCALED]
        elif offset_removed:
            named = list(dict.fromkeys(one.without_offset() for one in named))
        return self.allowed(named)

    def allowed(self, presets: Sequence[Preset]) -> list[Preset]:
        """Of two that differ only in their level, just the right one, if that is known."""
        allowed = [one for one in presets if not self.fault_of(one)]
        if self.reflective or not self.pixels:
            allowed = [one for one in allowed if not one.row.is_for_temperature]
        allowed.sort(key=lambda one: not one.row.is_for_temperature)
        of_its_level = [one for one in allowed if not self.is_of_another_level(one.row)]
        served = {one.row.factors for one in of_its_level}
        return [one for one in allowed if one in of_its_level or one.row.factors not in served]

    def to_offer(self) -> list[Preset]:
        """Those that are shown, or else all that the pixels allow, the more usual results first."""
        presets = self.shown()
        if len({one.row.factors for one in presets}) < 2 or self.declared:
            presets = self.allowed(PRESETS)
        if self.reflective:  # of those that give the same, the plainest
            alike = {(one.row.factors, one.row.is_at_the_surface): one for one in presets[::-1]}
            presets = [one for one in presets if one in alike.values()]
        return sorted(presets, key=lambda one: bool(self.doubt_of(one.row, presets)))

    def fault_of(self, preset: Preset) -> str:
        """Why the export cannot be stored so, if so."""
        if not self._suits_the_sensor(preset):
            sensors = " or ".join(one.label for one in self.export.sensors)
            return f"no product of {sensors} is stored so"
        if self.reflective or not self.pixels:
            return pixel_checks.fault_of(preset.row, self.reflective)
        if self.looks_scaled:
            return "" if preset.row.is_scaled_already else "the values are temperature already"
        if preset.row.thermal and thermal_scaling(self.pixels[0], [preset.row.thermal]):
            return ""
        return "it gives no temperature that the ground can have"

    def doubt_of(self, encoding: Encoding, others: Sequence[Preset]) -> str:
        """Why its result would be unusual, where the `others` are possible too."""
        sign = self.sign_of_offset(encoding, others)
        return sign or pixel_checks.doubt_of(encoding.reflective, self.reflective)

    def sign_of_offset(self, encoding: Encoding, others: Sequence[Preset]) -> str:
        """Why the offset of one of the `others` may be in the pixels, which `encoding` leaves."""
        floor = with_offset(encoding, others) and pixel_checks.floor_of_an_offset(
            encoding.reflective, self.reflective
        )
        return (
            f"no pixel is much darker than {floor:.2f}, as when an offset is still in them"
            if floor
            else ""
        )

    def is_of_another_level(self, encoding: Encoding) -> bool:
        """Whether anything shows that the export is TOA and `encoding` is not, or the reverse."""
        return self._is_at_the_surface(encoding) not in (None, encoding.is_at_the_surface)

    def what_each_gives(self, presets: Sequence[Preset]) -> str:
        """A sentence with the typical value of one band."""
        layers = self.reflective or self.pixels
        if not layers or not presets:
            return ""
        layer = next((one for one in layers if one.name == "red"), layers[0])
        by_value: dict[str, list[str]] = {}
        for preset in presets:
            if scaling := preset.row.reflective if self.reflective else preset.row.thermal:
                by_value.setdefault(
                    f"{layer.typical(scaling):.{2 if self.reflective else 3}g}", []
                ).append(option(preset))
        results = (f"{value} with {' or '.join(labels[:2])}" for value, labels in by_value.items())
        return f"The typical {layer.name} would be about {'; '.join(results)}."

    def _is_at_the_surface(self, encoding: Encoding) -> bool | None:
        export = self.export
        if export.hints.is_at_the_surface is not None:
            return export.hints.is_at_the_surface
        if len(levels := {one.row.is_at_the_surface for one in self.of_portal}) == 1:
            return levels.pop()
        if export.has_toa_bands:
            return False
        return pixel_checks.is_darker_than_the_sky(encoding.reflective, self.reflective) or None

    def _suits_the_sensor(self, preset: Preset) -> bool:
        return any(sensor.can_have(preset) for sensor in self.export.sensors)


def with_offset(encoding: Encoding, presets: Sequence[Preset]) -> list[Preset]:
    """Those of `presets` that differ from `encoding` in an offset, and perhaps in their level."""
    return [
        one
        for one in presets
        if one.row.reflective.offset_may_be_removed
        and one.without_offset().row.factors == encoding.factors
    ]


def ways_to_state(presets: Sequence[Preset]) -> list[Remedy]:
    if not 0 < len(presets) <= _MOST_OFFERED:
        return [supplying("PRESET", what="the way in which its values are stored")]
    return [setting("PRESET", one.value, option(one)) for one in presets]
