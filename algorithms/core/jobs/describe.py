"""A scene's calibration numbers, for a model's next step and for people."""

from __future__ import annotations

import os
from dataclasses import replace

from ..coefficient import Coefficient
from ..feedback import DEFAULT_FEEDBACK, Feedback
from ..inputs.identify import announce
from ..inputs.locate import AnyPath, read_scene
from ..inputs.names import band_named
from ..products.scene import Band, Scene
from ..quantity import Quantity
from ..raster.staging import staged_outputs
from ..reports.page import Html, element, page, table

BAND_KEYS = ("GAIN", "BIAS", "ESUN", "K1", "K2")


def read_calibration(
    metadata: AnyPath,
    *,
    band: str | None = None,
    chander_esun: bool = False,
    adjust: bool = True,
    report: AnyPath | None = None,
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> dict[str, str | int | float | None]:
    """The scene's numbers and those of `band`, with None where there is none."""
    scene = read_scene(metadata, feedback)
    scene = replace(scene, bands=tuple(one.with_adjustment(adjust) for one in scene.bands))
    announce(scene, feedback)
    terms = {"SUN_ELEVATION": scene.sun_elevation, "EARTH_SUN_DISTANCE": scene.distance}
    terms.update(dict.fromkeys(BAND_KEYS))
    if band:
        chosen = band_named(scene, band)
        terms.update(_band_terms(chosen, chander_esun))
        if remark := _remark(chosen):
            feedback.warn(f"Band {chosen.id}: {remark}.")
    for key, term in terms.items():
        if term:
            feedback.info(f"{key} = {term}")
    if report:
        with staged_outputs(scene.files()) as staging:
            staging.write_text(os.fspath(report), _report(scene, chander_esun))
    return {
        "SENSOR": scene.sensor,
        "LEVEL": scene.level,
        "DATE": scene.date or None,
        "DOY": scene.day_of_year,
        **{key: float(term.value) if term else None for key, term in terms.items()},
    }


def scene_table(scene: Scene) -> Html:
    moment = "%Y-%m-%d %H:%M:%S UTC" if scene.timed else "%Y-%m-%d"
    facts = {
        "Sensor": scene.sensor,
        "Level": scene.level,
        "Acquired": scene.acquired and f"{scene.acquired:{moment}}, day {scene.day_of_year}",
        "Sun elevation, degrees": scene.sun_elevation,
        "Earth–Sun distance, AU": scene.distance,
        "Metadata": scene.metadata,
    }
    return table((), [(name, fact) for name, fact in facts.items() if fact])


def _band_terms(band: Band, chander_esun: bool) -> dict[str, Coefficient | None]:
    if band.stores not in (Quantity.DN, Quantity.TOA_REFLECTANCE):
        return {}  # Level-1 numbers that the file may repeat do not fit its pixels
    esun = band.solar_irradiance(chander_esun)
    # GAIN and BIAS alone must always give radiance, which they cannot with these terms.
    line = (None, None) if _is_curved(band) else (band.gain, band.bias)
    return dict(zip(BAND_KEYS, (*line, esun, band.k1, band.k2)))


def _is_curved(band: Band) -> bool:
    return any(term and term.value for term in (band.dark_dn, band.quadratic))


def _remark(band: Band) -> str:
    if band.problem:
        return f"unusable, as {band.problem}"
    if _is_curved(band):
        return "it has dark_dn or quadratic, so pick this table in DN to radiance itself"
    if band.scale and band.offset:
        return f"holds {band.stores.label} = DN × {band.scale} + {band.offset}"
    return ""


def _report(scene: Scene, chander_esun: bool) -> str:
    def cell(term: Coefficient | None) -> Html:
        parts = (f"{term.value:.10g}", Html("<br>"), element("small", term.origin)) if term else ()
        return element("span", *parts)

    rows = [
        (band.title, *map(cell, map(_band_terms(band, chander_esun).get, BAND_KEYS)), _remark(band))
        for band in scene.bands
    ]
    return page(
        scene.id,
        scene_table(scene),
        *(element("p", note) for note in (*scene.warnings, *scene.notes)),
        element("p", "Radiance = GAIN × DN + BIAS, in W/(m² sr µm). ESUN is in W/(m² µm)."),
        table(("Band", *BAND_KEYS, "Note"), rows),
    )
