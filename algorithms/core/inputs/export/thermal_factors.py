"""How a thermal layer is stored. People often scale it apart from the other bands."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...calibration.thermal import ZERO_CELSIUS
from ...coefficient import Coefficient
from ...messages import Message, warning
from ...products.band import Band, Scaling
from ...products.encodings import Encoding, scaled_already
from ...quantity import Quantity
from ...remedies import advice
from ..evidence_from_values import BRIGHTEST_REFLECTANCE, EARTHLY_KELVIN, HOTTEST_CELSIUS
from ..tags_and_names import declared_scaling
from .pixel_checks import Pixels

ASSUMED_CELSIUS = Coefficient(ZERO_CELSIUS, "its values look like °C")


def thermal_scaling(layer: Pixels, usual: Sequence[Scaling]) -> Scaling | None:
    """The first factors that give a possible temperature. `usual` are those of its product."""
    source = layer.source
    quantity = usual[0].quantity if usual else Quantity.BRIGHTNESS_TEMPERATURE
    options = list(usual)
    if source.is_scaled:
        agreeing = [one for one in usual if one.agrees_with(source.scale, source.offset)]
        options = [*agreeing, declared_scaling(source, quantity), *usual]
    elif np.abs(layer.stored).max() >= HOTTEST_CELSIUS:
        as_it_is = [scaled_already(quantity)] if source.dtype.itemsize > 1 else []
        options = [*usual, *as_it_is] if source.is_whole else [*as_it_is, *usual]
    elif not (source.is_whole and usual and usual[0].offset.value == ZERO_CELSIUS):
        options = _in_celsius(layer, usual)  # for hundredths of a degree would let any value pass
    low, high = EARTHLY_KELVIN
    return next((one for one in options if low < layer.typical(one) < high), None)


def stored_otherwise(bands: Iterable[Band], encoding: Encoding) -> Iterator[Message]:
    """A warning for each thermal band that took the offset of another product than its own."""
    if not encoding.thermal:
        return
    usual_offsets = 0, ZERO_CELSIUS, encoding.thermal.offset.value
    for band in bands:
        if band.thermal and band.offset and band.offset.value not in usual_offsets:
            yield warning(
                "thermal-factors-assumed",
                f"Assumed {band.label} to be stored as in {band.offset.origin}, though the other "
                "bands are not. If you scaled it, its temperatures are wrong.",
                advice("Export it again in kelvin."),
            )


def _in_celsius(layer: Pixels, usual: Sequence[Scaling]) -> list[Scaling]:
    """Under a band's bare number, such values could also be its radiance."""
    if not usual or np.abs(layer.stored).max() <= BRIGHTEST_REFLECTANCE:
        return []
    as_it_is = scaled_already(usual[0].quantity)
    if usual[0].offset.value == ZERO_CELSIUS:
        return [replace(as_it_is, offset=usual[0].offset)]
    is_of_the_ground = usual[0].quantity is Quantity.SURFACE_TEMPERATURE
    return [replace(as_it_is, offset=ASSUMED_CELSIUS)] if is_of_the_ground else []
