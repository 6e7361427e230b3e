"""The table of quality layers: what each is called, and which of its values mark which pixels."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..calibration import Array
from .band import Flag, Mask

_CLOUD, _SHADOW, _CIRRUS, _SNOW = Mask.CLOUD, Mask.SHADOW, Mask.CIRRUS, Mask.SNOW


class Mark(NamedTuple):
    """A pixel is of this kind where `value & bits` is one of `values`."""

    mask: Mask
    bits: int
    values: tuple[int, ...]


@dataclass(frozen=True)
class QualityLayout:
    name: str
    pattern: str  # a word in the name of its layer or file
    marks: tuple[Mark, ...]
    source: str
    # Which of some whole numbers its maker never writes. Blending gives such numbers.
    is_impossible: Callable[[Array], Array] | None = None
    # The bits that every pixel has set if its sensor looks for cirrus, and none has otherwise.
    cirrus_confidence: int = 0
    # The bit of pixels that were not searched for cloud, since some other band lacks them.
    unsearched: int = 0
    if_empty: str = ""  # why it may be 0 under clouds
    # A later layout that people give this one's name, and a bit that only that one sets.
    successor: tuple[QualityLayout, int] | None = None

    def flags(
        self, file: str, undetected: Collection[Mask] = (), index: int = 1
    ) -> tuple[Flag, ...]:
        """Its marks in layer `index` of `file`, without those that the sensor cannot detect."""
        return tuple(
            Flag(mask, file, bits, values, index, self.name)
            for mask, bits, values in self.marks
            if mask not in undetected
        )


def _bit(mask: Mask, position: int) -> Mark:
    return Mark(mask, 1 << position, (1 << position,))


def _two_bits(mask: Mask, position: int, *values: int) -> Mark:
    return Mark(mask, 0b11 << position, tuple(value << position for value in values))


def _classes(mask: Mask, *values: int) -> Mark:
    return Mark(mask, 0xFF, values)


def _lacks_confidence(values: Array) -> Array:
    """Each kind is flagged only at high confidence. Two faults in one pixel are no accident."""
    confidence_of_flag = {3: 8, 4: 10, 5: 12, 2: 14}
    faults = sum(
        (values >> flag & 1) * (values >> confidence & 0b11 != 0b11)
        for flag, confidence in confidence_of_flag.items()
    )
    return faults + ((values & 1 == 1) & (values > 1)) >= 2


def _is_unsure_cloud(values: Array) -> Array:
    """Fill has no other bit, and cloud is flagged only at high confidence."""
    is_cloud, confidence = values >> 4 & 1 == 1, values >> 5 & 0b11
    return ((values & 1 == 1) & (values > 1)) | (is_cloud & (confidence != 0b11))


def _is_clear_and_not(values: Array) -> Array:
    return (values & 0b11 != 0) & ((values & 0b111111) > 2)


QA_PIXEL = QualityLayout(
    "QA_PIXEL",
    r"QA_PIXEL",
    (_bit(_CLOUD, 3), _bit(_CLOUD, 1), _bit(_SHADOW, 4), _bit(_SNOW, 5), _bit(_CIRRUS, 2)),
    "USGS, Landsat Collection 2",
    _lacks_confidence,
    cirrus_confidence=0b11 << 14,
    unsearched=1,
)
BQA = QualityLayout(
    "BQA",
    r"BQA",
    (_bit(_CLOUD, 4), _two_bits(_SHADOW, 7, 3), _two_bits(_SNOW, 9, 3), _two_bits(_CIRRUS, 11, 3)),
    "USGS, Landsat Collection 1 at Level 1",
    _is_unsure_cloud,
    unsearched=1,
)
SCL = QualityLayout(
    "SCL",
    r"SCL",
    (_classes(_CLOUD, 8, 9), _classes(_SHADOW, 3), _classes(_CIRRUS, 10), _classes(_SNOW, 11)),
    "ESA, Sentinel-2 Level 2A",
    lambda values: values > 11,
)
FMASK = QualityLayout(
    "FMASK",
    r"FMASK",
    # Bit 2 marks what is adjacent to cloud or shadow. Bit 0 is reserved for cirrus, and never set.
    (_bit(_CLOUD, 1), _bit(_CLOUD, 2), _bit(_SHADOW, 3), _bit(_SNOW, 4)),
    "NASA, HLS Product User Guide 2.0",
)
STATE = QualityLayout(
    "state_1km",
    r"STATE_1KM(_1)?|STATEQA|(SUR_REFL_)?STATE_(250|500)M",
    (
        _two_bits(_CLOUD, 0, 1, 2),
        _bit(_CLOUD, 10),
        _bit(_SHADOW, 2),
        _two_bits(_CIRRUS, 8, 2, 3),
        _bit(_SNOW, 12),
    ),
    "NASA, MODIS Surface Reflectance User's Guide",
)
# The first whose pattern is in a name holds.
LAYOUTS = (
    QA_PIXEL,
    BQA,
    QualityLayout(
        "pixel_qa",
        r"PIXEL_?QA",
        (_bit(_CLOUD, 5), _bit(_SHADOW, 3), _bit(_SNOW, 4), _two_bits(_CIRRUS, 8, 3)),
        "USGS, Landsat Collection 1 surface reflectance",
        _is_clear_and_not,
        cirrus_confidence=0b11 << 8,
        successor=(QA_PIXEL, 1 << 12),
    ),
    SCL,
    QualityLayout(
        "QA60",
        r"QA60",
        (_bit(_CLOUD, 10), _bit(_CIRRUS, 11)),
        "Earth Engine's catalogue, Sentinel-2",
        lambda values: values & ~(0b11 << 10) != 0,
        if_empty="It is empty in all images from 25 January 2022 to 28 February 2024.",
    ),
    QualityLayout(
        "oa_fmask",
        r"OA_FMASK|(?<=_FINAL_)FMASK|(?<=_INTERIM_)FMASK|(?<=_NRT_)FMASK",
        (_classes(_CLOUD, 2), _classes(_SHADOW, 3), _classes(_SNOW, 4)),
        "Digital Earth Australia",
        lambda values: values > 5,
    ),
    FMASK,
    QualityLayout(
        "CLM_R1",
        r"CLM_(R[12]|XS)",
        # Bit 0 is set for cloud or shadow, and bit 1 for cloud.
        (_bit(_CLOUD, 1), _two_bits(_SHADOW, 0, 1), _bit(_CIRRUS, 7)),
        "CESBIO, Theia's Level 2A",
    ),
    QualityLayout("CLM", r"CLM", (_classes(_CLOUD, 1),), "Sentinel Hub"),
    QualityLayout(
        "QAI",
        r"QAI",
        (_two_bits(_CLOUD, 1, 1, 2, 3), _bit(_SHADOW, 3), _bit(_SNOW, 4)),
        "FORCE's manual",
    ),
    STATE,
)
# These are known only as layers of an .hdf.
LST_QUALITY = QualityLayout(
    "QC", r"QC_(DAY|NIGHT)", (_two_bits(_CLOUD, 0, 2),), "NASA, MOD11: not made because of cloud"
)
VI_RELIABILITY = QualityLayout(
    "pixel reliability",
    r"PIXEL RELIABILITY",
    # The global grid fills its gaps of cloud from other years, and marks those as 4.
    (_classes(_CLOUD, 3, 4), _classes(_SNOW, 2)),
    "NASA, MOD13",
)
VI_QUALITY = QualityLayout("VI Quality", r"VI QUALITY", (_bit(_SHADOW, 15),), "NASA, MOD13")
NBAR_QUALITY = QualityLayout(
    "mandatory quality",
    r"BRDF_ALBEDO_BAND_MANDATORY_QUALITY_BAND",
    (_classes(_CLOUD, 255),),
    "NASA, MCD43A4: too few clear views",
)
_FEWEST_BLENDS = 3
_MOST_IMPOSSIBLE = 0.8  # with more, the layer is of another kind, and no blend of this one


def as_word(pattern: str) -> re.Pattern[str]:
    """Finds `pattern` in any letter case, where no letter or digit adjoins it."""
    return re.compile(rf"(?<![A-Z\d])(?:{pattern})(?![A-Z\d])", re.IGNORECASE)


def layout_called(text: str) -> QualityLayout | None:
    """That of the layer or file with this name."""
    return next((layout for layout in LAYOUTS if as_word(layout.pattern).search(text)), None)


def sign_of_blending(layout: QualityLayout | None, values: Array) -> str:
    """Why these values of a quality layer are no longer its maker's, if so."""
    if (values != np.round(values)).any():
        return "its values are not whole numbers"
    if not layout or not layout.is_impossible or not values.size:
        return ""
    is_impossible = layout.is_impossible(values.astype(np.int64))
    blends = np.unique(values[is_impossible])
    if len(blends) < _FEWEST_BLENDS or is_impossible.mean() > _MOST_IMPOSSIBLE:
        return ""
    return f"it has values that {layout.name} cannot have, such as {blends[0]:.0f}"
