"""Which bits of Landsat's quality rasters mark which pixels."""

from __future__ import annotations

from ...files.document import Node
from ..band import Flag, Mask
from ..quality_layouts import BQA, QA_PIXEL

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
        found += BQA.flags(bqa, _undetected(instrument))
    if saturation := fields.value("FILE_NAME_QUALITY_L1_RADIOMETRIC_SATURATION"):
        found += saturation_flags(saturation, instrument, band_id)
    return tuple(found)


def pixel_flags(file: str, instrument: str) -> list[Flag]:
    return list(QA_PIXEL.flags(file, _undetected(instrument)))


def saturation_flags(file: str, instrument: str, band_id: str) -> list[Flag]:
    if instrument == "MSS" or band_id not in _SATURATION_BITS:
        return []
    return [Flag.of_bit(Mask.SATURATED, file, _SATURATION_BITS[band_id], "QA_RADSAT")]


def _undetected(instrument: str) -> tuple[Mask, ...]:
    mss = Mask.SHADOW, Mask.SNOW, Mask.CIRRUS
    return {"MSS": mss, "OLI": ()}.get(instrument, (Mask.CIRRUS,))
