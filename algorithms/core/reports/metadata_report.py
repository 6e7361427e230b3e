"""A scene's metadata, as tables for people."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

from ..coefficient import STATED_ORIGIN, Coefficient
from ..products.band import Band
from ..products.scene import Scene
from ..quantity import Quantity
from .methods import CHOICES, label_and_unit, number
from .page import Html, element, lines, page, table

BAND_KEYS = ("GAIN", "BIAS", "ESUN", "K1", "K2")


def acquisition_of(scene: Scene) -> str:
    moment = "%Y-%m-%d %H:%M:%S UTC" if scene.timed else "%Y-%m-%d"
    return f"{scene.acquired:{moment}}, day {scene.day_of_year}" if scene.acquired else ""


def scene_table(scene: Scene) -> Html:
    facts = {
        "Sensor": scene.sensor,
        "Level": scene.level,
        "Acquired": acquisition_of(scene),
        "Sun elevation, degrees": scene.sun_elevation,
        "Earth–Sun distance, AU": scene.distance,
        "Metadata": scene.metadata,
    }
    return table((), [(name, fact) for name, fact in facts.items() if fact])


def coefficient_table(coefficients: Mapping[str, Coefficient], quantity: Quantity) -> Html:
    """Each with its value, unit and origin, and what it overrides."""
    rows = []
    for name, coefficient in coefficients.items():
        label, unit = label_and_unit(name, quantity)
        is_blank = name in CHOICES or math.isnan(coefficient.value)
        value = "" if is_blank else f"{number(coefficient.value)} {unit}"
        rows.append((label, value.strip(), _origin(coefficient)))
    return table((), rows)


def _origin(coefficient: Coefficient) -> Html:
    if coefficient.overrides:
        text = f"{coefficient.origin}, overrides {coefficient.overrides}"
        return element("span", text, kind="override")
    if coefficient.origin == STATED_ORIGIN:
        return element("span", STATED_ORIGIN, kind="override")
    return element("small", coefficient.origin)


def band_terms(band: Band, chander_esun: bool) -> dict[str, Coefficient | None]:
    if band.stores not in (Quantity.DN, Quantity.TOA_REFLECTANCE):
        return {}  # Level-1 numbers that the file may repeat do not fit its pixels
    esun = band.solar_irradiance(chander_esun)
    # GAIN and BIAS alone must always give radiance, which they cannot with these terms.
    line = (None, None) if _is_curved(band) else (band.gain, band.bias)
    return dict(zip(BAND_KEYS, (*line, esun, band.k1, band.k2)))


def _is_curved(band: Band) -> bool:
    return any(term and term.value for term in (band.dark_dn, band.quadratic))


def band_remark(band: Band) -> str:
    if band.problem:
        return f"unusable, as {band.problem}"
    if _is_curved(band):
        return "it has dark_dn or quadratic, so pick this table in DN to radiance itself"
    if band.scale and band.offset:
        return f"holds {band.stores.label} = DN × {band.scale} + {band.offset}"
    return ""


def metadata_report(scene: Scene, chander_esun: bool, wording: Callable[[str], str]) -> str:
    """A page with the scene and the coefficients of all its bands."""

    def cell(term: Coefficient | None) -> Html:
        return lines((number(term.value), element("small", term.origin)) if term else ())

    rows = [
        (
            band.title,
            *map(cell, map(band_terms(band, chander_esun).get, BAND_KEYS)),
            band_remark(band),
        )
        for band in scene.bands
    ]
    return page(
        scene.id,
        scene_table(scene),
        *(element("p", wording(note)) for note in (*scene.warnings, *scene.notes)),
        element("p", "Radiance = GAIN × DN + BIAS, in W/(m² sr µm). ESUN is in W/(m² µm)."),
        table(("Band", *BAND_KEYS, "Note"), rows),
    )
