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
    """Find out what each layer of a raster is, and on what evidence. Nothing is written.

    Args:
        path: The path of a raster or, with `whole_scene`, of any input of `calibrate_scene`.
        metadata: The path of the scene's metadata file, archive or folder. By default it is looked
            for with the raster.
        bands: The band of each layer, such as "red,nir", where nothing shows it.
        whole_scene: Lists the bands that `calibrate_scene` would calibrate.
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        An `Identification`. See help/evidence.md.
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
    """Read the numbers that calibrate a scene and one of its bands.

    Args:
        metadata: The path of a metadata file, an archive, a scene's folder or one of its rasters.
        band: The band whose coefficients are wanted, such as "4" or "red".
        chander_esun: Takes ESUN from Chander et al. (2009), and not from the product.
        adjust: Applies the gain and offset that Maxar published after the launch.
        report: The path of an HTML report of all bands to write.
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        SENSOR, LEVEL, DATE, DOY, SUN_ELEVATION in degrees, EARTH_SUN_DISTANCE in AU, GAIN in W/(m²
        sr µm) per DN, BIAS and K1 in W/(m² sr µm), ESUN in W/(m² µm) and K2 in kelvin, by those
        keys. What is not known is None.
    """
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
