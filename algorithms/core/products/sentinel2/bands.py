"""What is the same in the bands of every Sentinel-2 product."""

from __future__ import annotations

import math
from dataclasses import replace

from ...coefficient import Coefficient
from ...messages import Message, warning
from ...quantity import Quantity
from ..band import Band, Scaling
from ..encodings import Preset
from ..published import table
from .naming import SATURATED

_OFFSET_FROM_BASELINE = 4.0


def published_bands(level: str) -> list[Band]:
    """The bands of level L1C or L2A, without their files and scale factors."""
    surface = level == "L2A"
    return [
        Band(
            id=row["band"].lstrip("0"),
            label=f"B{row['band']}",
            name=row["name"],
            wavelength=float(row["wavelength"]),
            aliases=tuple(row["aliases"].split()),
            stores=Quantity.SURFACE_REFLECTANCE if surface else Quantity.TOA_REFLECTANCE,
            saturation=SATURATED,
            saturation_is_flag=True,
            offset_may_be_removed=True,
        )
        for row in table("sentinel2_bands")
        if not (surface and row["name"] == "cirrus")
    ]


def distance_of(factor: float) -> Coefficient:
    """The Earth–Sun distance in AU, from the conversion factor U, which is 1/d²."""
    return Coefficient(1 / math.sqrt(factor), "1 / √U")


def with_factors_of(baseline: str, band: Band) -> Band:
    """`band` with the scale factors that ESA gives every product of a baseline such as 04.00."""
    factors, origin = _factors_of(baseline), f"assumed from baseline {baseline}"
    scale, offset = (Coefficient(one.value, origin) for one in (factors.scale, factors.offset))
    return replace(band, scale=scale, offset=offset, problem="")


def assumption_of(baseline: str, reason: str) -> Message:
    return warning(
        "factors-assumed",
        f"{reason}, so reflectance = (DN + offset) / 10000 with an offset of "
        f"{_offset_in_dn(baseline)} is assumed from baseline {baseline}.",
    )


def offset_may_be_gone(reason: str) -> Message:
    """Its remedy depends on the algorithm, so the guard adds that."""
    return warning("offset-may-be-gone", f"{reason} If it is gone, the results are 0.1 too low.")


def _factors_of(baseline: str) -> Scaling:
    has_offset = float(baseline) >= _OFFSET_FROM_BASELINE
    return (
        Preset.TOA_TIMES_10000_PLUS_1000 if has_offset else Preset.TOA_TIMES_10000
    ).row.reflective


def _offset_in_dn(baseline: str) -> int:
    factors = _factors_of(baseline)
    return round(factors.offset.value / factors.scale.value)
