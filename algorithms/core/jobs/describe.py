"""A scene's calibration numbers, for a model's next step and for people."""

from __future__ import annotations

import os
from dataclasses import replace

from ..feedback import DEFAULT_FEEDBACK, Feedback
from ..inputs.identify import announce
from ..inputs.locate import AnyPath, read_scene
from ..inputs.names import band_named
from ..raster.staging import staged_outputs
from ..reports.metadata_report import BAND_KEYS, band_remark, band_terms, metadata_report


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
        terms.update(band_terms(chosen, chander_esun))
        if remark := band_remark(chosen):
            feedback.warn(f"Band {chosen.id}: {remark}.")
    for key, term in terms.items():
        if term:
            feedback.info(f"{key} = {term}")
    if report:
        with staged_outputs(scene.files()) as staging:
            staging.write_text(os.fspath(report), metadata_report(scene, chander_esun))
    return {
        "SENSOR": scene.sensor,
        "LEVEL": scene.level,
        "DATE": scene.date or None,
        "DOY": scene.day_of_year,
        **{key: float(term.value) if term else None for key, term in terms.items()},
    }
