"""Surface reflectance as a step of its own."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from ... import steps
from ...choices import chosen
from ...errors import refusal
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...inputs.find_metadata import MetadataFinder
from ...inputs.guards import Guard, without_ancillary
from ...inputs.identification import IdentifiedLayer, StatedInput
from ...inputs.identify_raster import identify_raster
from ...inputs.open_rasters import Raster
from ...inputs.scene.ancillary_rasters import AncillaryRasters
from ...inputs.scene.identify_scene import identify_scene
from ...inputs.tags_and_names import is_result
from ...messages import warning
from ...plans.band_plan import BandPlan
from ...plans.kernels.pixel_sampling import sample_plans
from ...plans.overlay_raster import Overlay
from ...plans.scene_options import Aerosol, Options
from ...plans.surface.aerosol_estimate import BLUE_UNTIL
from ...plans.surface.atmospheric_correction import Correction
from ...plans.surface.sun_view_and_air import StatedAtmosphere
from ...plans.two_pass_draft import Draft
from ...products.band import Mask
from ...products.published import CHANDER
from ...products.sensors import Sensor
from ...quantity import Quantity
from ...raster.extent import extent_of
from ...raster.source import Source, nonzero_sample
from ...remedies import advice, supplying
from ...warning_log import warns_once
from ..result import Written
from ..scene.borrowed_bands import aerosol_band_ids, plans_for_aerosol
from ..writing import Extras, run_plans
from .product_ancillary import ancillary_of, warn_of_cloud_in_product

_SHARE_OF_AIR = 0.75  # of the air's own reflectance, which no pixel seen through it is under
_LARGE_SHARE = 0.25
_ALIKE = 0.1  # two calibrations of one band differ by less


@warns_once
def surface_reflectance(
    raster: Raster,
    output: AnyPath,
    *,
    metadata: AnyPath | None = None,
    band: str | None = None,
    aod: float | None = None,
    aerosol: Aerosol = Aerosol.CONTINENTAL,
    water_vapour: float | None = None,
    ozone: float | None = None,
    elevation: float | None = None,
    dem: Raster | None = None,
    response: AnyPath | None = None,
    sun_elevation: float | None = None,
    view_zenith: float | None = None,
    relative_azimuth: float | None = None,
    sensor_height: float | None = None,
    sensor: Sensor = Sensor.AUTOMATIC,
    aod_map: AnyPath | None = None,
    force: bool = False,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Take the atmosphere off TOA reflectance, by the physical model of help/atmosphere.md.

    Args:
        raster: The path of a band or a stack of TOA reflectance.
        output: The path of the raster to write. Its extension chooses the format.
        metadata: The path of the scene's metadata file, archive or folder. By default it is looked
            for with the raster.
        band: The band of each layer, such as "4" or "red,nir", with - for a layer to leave out. By
            default the tags, names and descriptions show it.
        aod: The aerosol's optical depth at 550 nm, which has no unit. By default it is estimated.
        aerosol: The kind of particles.
        water_vapour: Above the ground, in g/cm². By default it is the usual amount for the
            elevation.
        ozone: In cm-atm. The default is 0.3.
        elevation: The ground's height in metres. By default it is estimated from a global table.
            With `dem`, it fills the gaps.
        dem: The path of a raster of heights in metres, on any grid.
        response: The path of a table of spectral responses, in nm or µm, for another sensor.
        sun_elevation: The sun's angle above the horizon, in degrees. It overrides the tags and the
            metadata.
        view_zenith: The view's angle from the vertical, in degrees.
        relative_azimuth: Between the sun's azimuth and the sensor's, in degrees. 0 has the sun
            behind the sensor.
        sensor_height: An aircraft's height above the ground, in metres.
        sensor: That of an export whose names do not show it. It gives the spectral responses.
        aod_map: The path of a further raster to write, of the aerosol's depth at each pixel.
        force: Turns each refusal of an input that looks wrong into a warning.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster of surface reflectance. Its `coefficients["AOD"]` is the
        depth that was used, or the median of its map.
    """
    aerosol, sensor = chosen(Aerosol, aerosol, "aerosol"), chosen(Sensor, sensor, "sensor")
    air = aod, aerosol, water_vapour, ozone, elevation
    stated = StatedAtmosphere(
        *air, dem, response, sun_elevation, view_zenith, relative_azimuth, sensor_height
    )
    guard = Guard(force, feedback)
    search = not response or sun_elevation is None
    identification = identify_raster(
        raster, feedback, StatedInput(metadata, band, force=force, sensor=sensor), search
    )
    images: dict[str, list[BandPlan]] = {}  # a stack may hold several dates
    for layer in _reflective(guard.accept(without_ancillary(identification, feedback)), feedback):
        guard.expect(layer, Quantity.TOA_REFLECTANCE)
        guard.expect_as_measured(layer)
        images.setdefault(layer.provenance.scene, []).append(BandPlan.of(layer))
    with MetadataFinder(feedback.silenced()) as finder:
        corrections = [
            Correction(image, stated, guard, _with_view_angles(image[0], finder))
            for image in images.values()
        ]
        drafts = [_checked(one, one.draft().plans, guard) for one in corrections]

        def first_pass(feedback: Feedback) -> list[BandPlan]:
            return _in_layer_order(
                _finished(one, finder, guard, feedback.share(number, len(corrections)))
                for number, one in enumerate(corrections)
            )

        maps = {os.fspath(aod_map): corrections[0].aerosol_map()} if aod_map else {}
        extras = Extras([response], maps, review=warn_of_cloud_in_product)
        draft = Draft(_in_layer_order(drafts), first_pass)
        return run_plans(draft, output, create_options, feedback, extras=extras)


def _with_view_angles(plan: BandPlan, finder: MetadataFinder) -> AncillaryRasters | None:
    return ancillary_of(plan, finder) if plan.scene and plan.scene.view_files else None


def _reflective(layers: Sequence[IdentifiedLayer], feedback: Feedback) -> Sequence[IdentifiedLayer]:
    thermal = [layer for layer in layers if layer.thermal or layer.quantity.is_temperature]
    if len(thermal) in (0, len(layers)):
        return layers
    feedback.warn(
        warning(
            "thermal-left-out",
            f"Thermal bands are left out: {', '.join(layer.title for layer in thermal)}.",
        )
    )
    return [layer for layer in layers if layer not in thermal]


def _in_layer_order(images: Iterable[Sequence[BandPlan]]) -> list[BandPlan]:
    return sorted((plan for plans in images for plan in plans), key=lambda plan: plan.source.index)


def _finished(
    correction: Correction, finder: MetadataFinder, guard: Guard, feedback: Feedback
) -> Sequence[BandPlan]:
    if correction.estimates and (others := _of_its_product(correction, finder, feedback)):
        feedback.info("The aerosol depth is estimated from the product's own bands.")
        correction.look_at(others)
    plans, _ = correction.draft().finished(feedback)
    return _checked(correction, plans, guard)


def _checked(correction: Correction, plans: Sequence[BandPlan], guard: Guard) -> Sequence[BandPlan]:
    """With no tags, only its blue can show that a raster has been corrected already."""
    elevation = plans[0].coefficients["ELEVATION"].value
    for band in correction.bands:
        source = band.plan.source
        if is_result(source) or band.centre.value > BLUE_UNTIL or math.isnan(elevation):
            continue
        of_air = correction.atmosphere.terms(band.response, 0.0, elevation).path
        values = nonzero_sample(source)
        if values.size and (share := np.mean(values < _SHARE_OF_AIR * of_air)) > _LARGE_SHARE:
            guard.refuse(
                refusal(
                    "seems-corrected",
                    f"{source.name} seems to be corrected already: {share:.0%} of its blue is "
                    f"darker than the air alone, which reflects {of_air:.3f}.",
                    advice("If it is, use it as it is."),
                    supplying("ELEVATION", when="the ground is high"),
                    supplying("SENSOR_HEIGHT", when="it was taken from an aircraft"),
                )
            )
    return plans


def _of_its_product(
    correction: Correction, finder: MetadataFinder, feedback: Feedback
) -> list[BandPlan]:
    """Better bands to estimate from, so that those corrected one at a time all get one depth."""
    own = correction.bands[0].plan
    wanted = aerosol_band_ids(own.scene) if own.scene and is_result(own.source) else []
    if not own.scene or not own.grid.transform or len(wanted) <= len(correction.aerosol_bands):
        return []
    gather = partial(identify_scene, str(own.scene.metadata), finder, StatedInput())
    plans = plans_for_aerosol({*wanted, own.record.band}, gather, _as_it_was_made(own), feedback)
    twin = next((plan for plan in plans if plan.record.band == own.record.band), None)
    borrowed = [plan for plan in plans if plan.record.band in wanted]
    is_better = len(borrowed) > len(correction.aerosol_bands)
    return borrowed if is_better and twin and _still_gives(twin, own.source, feedback) else []


def _as_it_was_made(plan: BandPlan) -> Options:
    esun = plan.record.coefficients.get("ESUN")
    return Options(
        extent=extent_of(plan.grid),
        masks=tuple(mask for mask in Mask if mask.value in plan.record.masks),
        per_pixel_sun=plan.record.has_been_through(steps.PER_PIXEL_SUN),
        chander_esun=bool(esun and esun.origin == CHANDER),
    )


def _still_gives(product: BandPlan, result: Source, feedback: Feedback) -> bool:
    """Whether a product's band has the values that an earlier result of it holds."""
    unseen = feedback.part(0, 0)
    (given,) = sample_plans([product], unseen, None)
    apart = np.abs(Overlay(result, "INPUT").values_at_samples(product.grid, unseen) - given)
    both = ~np.isnan(apart)
    return bool(both.any() and np.median(apart[both]) <= _ALIKE * abs(np.median(given[both])))
