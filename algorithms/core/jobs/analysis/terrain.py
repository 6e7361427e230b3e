"""Terrain correction."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from ... import steps
from ...calibration.terrain import LARGEST_FACTOR
from ...choices import chosen
from ...common_refusals import calibrated_already
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...inputs.guards import Guard
from ...inputs.identification import IdentifiedLayer, StatedInput
from ...inputs.identify_raster import identify_raster
from ...inputs.open_rasters import Raster
from ...messages import warning
from ...plans import stages
from ...plans.band_plan import BandPlan
from ...plans.choose_coefficients import of_the_sun, warn_of_sun
from ...plans.dem import Dem
from ...plans.terrain.slopes import Slopes
from ...plans.terrain.terrain_correction import Shading, TerrainMethod, fit_all
from ...plans.two_pass_draft import Draft
from ...products.sensors import may_be_levelled
from ...quantity import Quantity
from ...raster.tags import Provenance
from ...remedies import advice, supplying
from ...warning_log import warns_once
from ..result import Written
from ..writing import Extras, run_plans

_COARSEST_DEM = 5.0  # in the image's pixels


@warns_once
def terrain_correction(
    raster: Raster,
    dem: Raster,
    output: AnyPath,
    *,
    method: TerrainMethod = TerrainMethod.SCS_C,
    metadata: AnyPath | None = None,
    sun_elevation: float | None = None,
    sun_azimuth: float | None = None,
    illumination: AnyPath | None = None,
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Take the shading of slopes off reflectance.

    Args:
        raster: The path of a band or a stack of reflectance.
        dem: The path of a raster of heights in metres, on any grid.
        output: The path of the raster to write. Its extension chooses the format.
        method: The formula. See help/terraincorrection.md.
        metadata: The path of the scene's metadata file, archive or folder. By default it is looked
            for with the raster.
        sun_elevation: The sun's angle above the horizon, in degrees. It overrides the tags and the
            metadata.
        sun_azimuth: Clockwise from north, in degrees. It overrides the tags and the metadata.
        illumination: The path of a further raster to write, of the cosine of the angle at which the
            sun meets each pixel.
        force: Turns each refusal of an input that looks wrong into a warning.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster of reflectance. Its `counts` of pixels are the most of any
        band: "facing_away", "shadowed", "no_height" and "bounded".
    """
    method = chosen(TerrainMethod, method, "method")
    guard = Guard(force, feedback)
    stated = {"SUN_ELEVATION": sun_elevation, "SUN_AZIMUTH": sun_azimuth}
    lacking = {key for key, number in stated.items() if number is None}
    plans = [BandPlan.of(layer) for layer in _layers(raster, metadata, lacking, guard)]
    ground = _dem_under(plans[0], dem, feedback)
    shadings = [Shading(plan, _slopes(plan, ground, stated, feedback), method) for plan in plans]

    def first_pass(run: ExitStack, feedback: Feedback) -> list[BandPlan]:
        if ground.has_fill_of_zeros(ground.values_at_samples(plans[0].grid, feedback.part(0, 0))):
            feedback.warn(
                warning(
                    "dem-fill-assumed",
                    "`DEM` drops to 0 with no shore, so 0 is assumed to be NoData.",
                )
            )
            ground.source = replace(ground.source, nodata=0)
        return fit_all(shadings, run, feedback)

    rasters = {os.fspath(illumination): _illumination(shadings[0])} if illumination else {}
    extras = Extras([ground.source.name, *ground.source.files], rasters)
    with ExitStack() as run:
        draft = Draft([shading.draft() for shading in shadings], partial(first_pass, run))
        written = run_plans(draft, output, create_options, feedback, extras=extras)
    counts = Counter[str]()
    for shading in shadings:
        counts |= shading.counts
    _tell(counts, feedback)
    return replace(written, counts=counts)


def _layers(
    raster: Raster, metadata: AnyPath | None, lacking: set[str], guard: Guard
) -> tuple[IdentifiedLayer, ...]:
    """Metadata is looked for only if the tags do not give the angles that are `lacking`."""
    stated_input = StatedInput(metadata, bands_key="", force=guard.force)
    identification = identify_raster(raster, guard.feedback, stated_input)
    if not all(lacking <= set(layer.provenance.coefficients) for layer in identification.layers):
        identification = identify_raster(raster, guard.feedback, stated_input, search=True)
    for layer in guard.accept(identification):
        guard.expect_reflectance(layer)
        if layer.provenance.has_been_through(steps.TERRAIN_CORRECTION):
            guard.refuse(
                calibrated_already(f"{layer.source.name} is corrected for terrain already.")
            )
        _warn_if_levelled(layer, guard.feedback)
    return identification.layers


def _warn_if_levelled(layer: IdentifiedLayer, feedback: Feedback) -> None:
    record = layer.provenance
    is_ours = record.has_been_through(steps.SURFACE_REFLECTANCE)
    is_vendors = layer.quantity is Quantity.SURFACE_REFLECTANCE and not is_ours
    if is_vendors and may_be_levelled(record.sensor):
        feedback.warn(
            warning(
                "may-be-levelled",
                f"The surface reflectance of {record.sensor} is usually corrected for terrain by "
                "its maker, so this takes off only the shading that is left.",
                advice("To start from the whole shading, take its Level-1 product to the surface."),
            )
        )


def _dem_under(plan: BandPlan, raster: Raster, feedback: Feedback) -> Dem:
    dem = Dem(raster)
    dem.require_over(plan.source, plan.grid)

    if dem.source.dtype.itemsize == 1:
        feedback.warn(
            warning(
                "dem-8-bits",
                "`DEM` has only 8 bits.",
                advice("Check that it is no image or hillshade."),
            )
        )
    coarseness = dem.coarseness(plan.grid)
    if coarseness > _COARSEST_DEM:
        feedback.warn(
            warning(
                "dem-coarse",
                f"A pixel of `DEM` is as wide as {coarseness:.0f} of the image's, so the shading "
                "of smaller slopes stays.",
                supplying("DEM", what="a finer one"),
            )
        )
    return dem


def _slopes(
    plan: BandPlan, dem: Dem, stated: dict[str, float | None], feedback: Feedback
) -> Slopes:
    elevation, azimuth = (of_the_sun(key, number, plan, feedback) for key, number in stated.items())
    stages.require_sun(elevation)
    stages.require_within("SUN_AZIMUTH", azimuth, (-180, 360), "degrees", "The sun azimuth")
    warn_of_sun(elevation, plan.scene, feedback)
    return Slopes(dem, elevation, azimuth)


def _illumination(shading: Shading) -> BandPlan:
    slopes, record = shading.slopes, shading.plan.record
    sun = {"SUN_ELEVATION": slopes.elevation, "SUN_AZIMUTH": slopes.azimuth}
    provenance = Provenance(scene=record.scene, source=slopes.dem.source.name, coefficients=sun)
    plan = shading.plan.showing(slopes.cos_i, steps.ILLUMINATION)
    return replace(plan, provenance=provenance, title="Illumination, cos i")


def _tell(counts: Counter[str], feedback: Feedback) -> None:
    feedback.info(f"{counts['facing_away']:,} pixels face away from the sun, and became NoData.")
    feedback.info(f"{counts['shadowed']:,} more lie in a cast shadow, and became NoData too.")
    if counts["bounded"]:
        feedback.info(
            f"In {counts['bounded']:,} pixels the factor stopped at its bound, {LARGEST_FACTOR:g}."
        )
    if counts["no_height"]:
        feedback.warn(
            warning(
                "dem-gaps",
                f"{counts['no_height']:,} pixels have no height in `DEM`, and became NoData.",
                supplying("DEM", what="one that covers the image"),
            )
        )
