"""Which bits of Landsat's quality rasters mark which pixels."""

from __future__ import annotations

from ..files.document import Node
from .scene import Flag, Mask

_PIXEL_BITS = {Mask.SHADOW: 4, Mask.SNOW: 5, Mask.CIRRUS: 2}
_CONFIDENCE_BITS = {Mask.SHADOW: 7, Mask.SNOW: 9, Mask.CIRRUS: 11}
_SATURATION_BITS = {
    **{str(number): number - 1 for number in range(1, 8)},
    "9": 8,
    "6_VCID_1": 5,
    "6_VCID_2": 8,
}


def flags(fields: Node, instrument: str, band_id: str) -> tuple[Flag, ...]:
    """The flags for one band. The BQA from before Collection 1 has another layout, so none."""
    detected = {"MSS": (), "OLI": tuple(_PIXEL_BITS)}.get(instrument, (Mask.SHADOW, Mask.SNOW))
    found = []
    if pixel := fields.value("FILE_NAME_QUALITY_L1_PIXEL"):
        found += [_any_bit(Mask.CLOUD, pixel, bit) for bit in (3, 1)]  # cloud and its dilation
        found += [_any_bit(mask, pixel, _PIXEL_BITS[mask]) for mask in detected]
    elif (bqa := fields.value("FILE_NAME_BAND_QUALITY")) and fields.value("COLLECTION_NUMBER"):
        found.append(_any_bit(Mask.CLOUD, bqa, 4))
        for mask in detected:
            high = 0b11 << _CONFIDENCE_BITS[mask]
            found.append(Flag(mask, bqa, high, (high,)))
    saturation = fields.value("FILE_NAME_QUALITY_L1_RADIOMETRIC_SATURATION")
    if saturation and instrument != "MSS" and band_id in _SATURATION_BITS:
        found.append(_any_bit(Mask.SATURATED, saturation, _SATURATION_BITS[band_id]))
    return tuple(found)


def _any_bit(mask: Mask, file: str, bit: int) -> Flag:
    return Flag(mask, file, 1 << bit, (1 << bit,))
