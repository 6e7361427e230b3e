"""Chooses between a typed number and the metadata's, and warns of a number that looks mistyped."""

from __future__ import annotations

import math

from ..coefficient import STATED_ORIGIN, Coefficient
from ..errors import refusal
from ..feedback import Feedback
from ..files.units import is_radiance_unit, radiance_factor
from ..inputs.guards import Guard
from ..inputs.identification import IdentifiedLayer, stating_metadata
from ..messages import EACH, warning
from ..products.scene import Scene
from ..remedies import Tool, advice, clearing, supplying
from . import stages
from .band_plan import BandPlan

LOW_SUN = 14.0
_FAR_APART = 0.1  # published values of one coefficient differ by up to about 5%


def choose(
    key: str,
    stated: float | None,
    declared: Coefficient | None,
    layer: IdentifiedLayer,
    feedback: Feedback | None = None,
) -> Coefficient:
    """The number that is `stated` for the parameter `key`, or else the product's own.

    With `feedback`, a stated number that is far from the product's is warned of.
    """
    if feedback and declared:
        warn_if_far(key, stated, declared, feedback)
    if stated is not None:
        return Coefficient(float(stated), STATED_ORIGIN, overrides=declared)
    if declared:
        return declared
    where = layer.scene.metadata if layer.scene else "The metadata"
    band = f" for band {layer.band.id}" if layer.band else ""
    reason = f": {layer.band.problem}" if layer.band and layer.band.problem else ""
    raise refusal(
        "no-coefficient",
        f"{where} gives no {key}{band}{reason}.",
        supplying(key, when="you know it"),
    )


def warn_if_far(key: str, stated: float | None, declared: Coefficient, feedback: Feedback) -> None:
    if stated is not None and not math.isclose(stated, declared.value, rel_tol=_FAR_APART):
        feedback.warn(
            warning(
                "far-from-product",
                f"The typed {stated:g} is far from the product's {EACH}.",
                clearing(key, when="you want the product's"),
                each=str(declared),
            )
        )


def choose_for_band(
    key: str, stated: float | None, layer: IdentifiedLayer, feedback: Feedback
) -> Coefficient:
    """`choose`, for a parameter that is called as the band's own coefficient is."""
    return choose(key, stated, getattr(layer.band, key.lower(), None), layer, feedback)


def of_the_sun(key: str, stated: float | None, plan: BandPlan, feedback: Feedback) -> Coefficient:
    """SUN_ELEVATION or SUN_AZIMUTH of a calibrated band: typed, or from its tags or metadata."""
    declared = plan.record.coefficients.get(key)
    if not declared and plan.scene and key == "SUN_ELEVATION":
        declared = plan.scene.sun_elevation
    if stated is None and not declared:
        picking = [] if plan.scene else [stating_metadata()]
        raise refusal(
            "no-sun",
            f"Neither tags nor metadata give the sun's {key.partition('_')[2].lower()} over "
            f"{plan.source.name}.",
            plan.stating(key, Tool.SURFACE_REFLECTANCE),
            *picking,
        )
    return choose(key, stated, declared, plan.identified, feedback)


def warn_of_sun(elevation: Coefficient, scene: Scene | None, feedback: Feedback) -> None:
    declared = scene.sun_elevation.value if scene and scene.sun_elevation else None
    value = elevation.value
    correcting = supplying("SUN_ELEVATION", what="the angle above the horizon, in degrees")
    if elevation.origin == STATED_ORIGIN and value <= math.pi / 2:
        feedback.warn(
            warning(
                "sun-in-radians",
                f"The sun elevation {value:g} looks like radians. It is read as degrees; in "
                f"radians it would be {math.degrees(value):.2f}°.",
                correcting,
            )
        )
    elif value < LOW_SUN:
        feedback.warn(
            warning(
                "sun-low",
                f"The sun is low ({value:.2f}°, under {LOW_SUN:g}°), so reflectance is unreliable.",
            )
        )
    if declared is not None and abs(value + declared - 90) < 0.5 < abs(value - declared):
        feedback.warn(
            warning(
                "sun-is-zenith",
                f"The sun elevation {value:g}° looks like the zenith angle: the metadata's "
                f"elevation is {declared:.2f}°.",
                correcting,
            )
        )


def to_our_unit(layer: IdentifiedLayer, guard: Guard) -> tuple[stages.Stage, ...]:
    """The conversion of radiance that declares another unit than W/(m² sr µm)."""
    unit = layer.source.unit
    factor = radiance_factor(unit) if unit else 1.0
    if factor is None:
        cause = f"{layer.name} declares the unit {unit!r}"
        if is_radiance_unit(unit):
            guard.refuse(
                refusal(
                    "unit-unknown",
                    f"{cause}, which cannot be converted to W/(m² sr µm) here.",
                    advice("Convert it with the Raster calculator, whose result declares no unit."),
                )
            )
        else:
            guard.feedback.warn(
                warning("unit-assumed", f"{cause}. It is assumed to be in W/(m² sr µm).")
            )
    if factor is None or factor == 1:
        return ()
    return (stages.radiance_unit(Coefficient(factor, f"from {unit}")),)
