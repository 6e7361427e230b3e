"""What an input is, and its calibration numbers: for a dialog, a model's next step and people."""

from __future__ import annotations

import os
from dataclasses import replace

from ..feedback import DEFAULT_FEEDBACK, Feedback
from ..files.file_finder import AnyPath
from ..inputs.band_lists import band_named
from ..inputs.find_metadata import MetadataFinder, read_scene
from ..inputs.guards import announce
from ..inputs.identification import BAND, LAYER_BANDS, Identification, StatedInput
from ..inputs.identify_raster import identify_raster
from ..inputs.scene.identify_scene import identify_scene
from ..messages import warning
from ..reports.metadata_report import BAND_KEYS, band_remark, band_terms, metadata_report
from .writing import checked_outputs


def identify(
    path: AnyPath,
    *,
    metadata: AnyPath | None = None,
    bands: str | None = None,
    whole_scene: bool = False,
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Identification:
    """What each layer of a raster is, and on what evidence. Nothing is written.

    `metadata` and `bands` state what cannot be inferred. With `whole_scene`, `path` is any input of
    `calibrate_scene`, and the layers are the bands that it would calibrate. See help/evidence.md.
    """
    if not whole_scene:
        return identify_raster(path, feedback, StatedInput(metadata, bands), search=True)
    with MetadataFinder(feedback) as finder:
        return identify_scene(path, finder, StatedInput(metadata, bands, LAYER_BANDS))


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
        chosen = band_named(scene, band, BAND)
        terms.update(band_terms(chosen, chander_esun))
        if remark := band_remark(chosen):
            feedback.warn(warning("band-remark", f"Band {chosen.id}: {remark}."))
    feedback.mode.has_only_metadata(lambda: scene, chander_esun)
    for key, term in terms.items():
        if term:
            feedback.info(f"{key} = {term}")
    if report:
        with checked_outputs([report], scene.files(), feedback) as staging:
            staging.write_text(
                os.fspath(report), metadata_report(scene, chander_esun, feedback.wording)
            )
    return {
        "SENSOR": scene.sensor,
        "LEVEL": scene.level,
        "DATE": scene.date or None,
        "DOY": scene.day_of_year,
        **{key: float(term.value) if term else None for key, term in terms.items()},
    }
