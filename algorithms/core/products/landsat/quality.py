"""Which bits of Landsat's quality rasters mark which pixels."""

from __future__ import annotations

from dataclasses import replace

from ...files.document import Node
from ..scene import Flag, Mask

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
    found: list[Flag] = []
    if pixel := fields.value("FILE_NAME_QUALITY_L1_PIXEL"):
        found += pixel_flags(pixel, instrument)
    elif (bqa := fields.value("FILE_NAME_BAND_QUALITY")) and fields.value("COLLECTION_NUMBER"):
        found += _collection_1_flags(bqa, instrument)
    if saturation := fields.value("FILE_NAME_QUALITY_L1_RADIOMETRIC_SATURATION"):
        found += saturation_flags(saturation, instrument, band_id)
    return tuple(found)


def pixel_flags(file: str, instrument: str) -> list[Flag]:
    found = [Flag.of_bit(Mask.CLOUD, file, bit) for bit in (3, 1)]  # cloud and its dilation
    found += [Flag.of_bit(mask, file, _PIXEL_BITS[mask]) for mask in _detected(instrument)]
    return [replace(flag, short_name="QA_PIXEL") for flag in found]


def saturation_flags(file: str, instrument: str, band_id: str) -> list[Flag]:
    if instrument == "MSS" or band_id not in _SATURATION_BITS:
        return []
    return [Flag.of_bit(Mask.SATURATED, file, _SATURATION_BITS[band_id], "QA_RADSAT")]


def _collection_1_flags(file: str, instrument: str) -> list[Flag]:
    found = [Flag.of_bit(Mask.CLOUD, file, 4)]
    for mask in _detected(instrument):
        high = 0b11 << _CONFIDENCE_BITS[mask]
        found.append(Flag(mask, file, high, (high,)))
    return [replace(flag, short_name="BQA") for flag in found]


def _detected(instrument: str) -> tuple[Mask, ...]:
    """What is marked besides cloud."""
    return {"MSS": (), "OLI": tuple(_PIXEL_BITS)}.get(instrument, (Mask.SHADOW, Mask.SNOW))
