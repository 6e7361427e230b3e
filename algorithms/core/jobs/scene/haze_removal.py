"""The haze removal of a whole scene, by whichever method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...errors import refusal
from ...feedback import Feedback
from ...inputs.guards import Guard
from ...messages import no_effect
from ...plans.band_plan import BandPlan
from ...plans.dark_object_subtraction import draft_dark_objects
from ...plans.scene_options import Haze, Options
from ...plans.surface.atmospheric_correction import Correction
from ...plans.surface.sun_view_and_air import StatedAtmosphere
from ...plans.two_pass_draft import Draft
from ...products.scene import Band, Scene
from ...quantity import Quantity
from ...remedies import setting
from .aerosol_bands import Gather, aerosol_band_ids, plans_of_bands

Plans = dict[Band, BandPlan]


def draft_scene(
    scene: Scene, plans: Plans, options: Options, gather: Gather, feedback: Feedback
) -> tuple[list[Band], Draft]:
    """The bands that are to be written, and their plans with the haze removal that is asked for."""
    if options.haze is not Haze.PHYSICAL and StatedAtmosphere.of(options) != StatedAtmosphere():
        feedback.warn(
            no_effect("The atmosphere's values change nothing unless `HAZE` is the physical model.")
        )
    if options.haze is Haze.NONE:
        return list(plans), Draft(list(plans.values()))
    hazy = _hazy(plans)
    if options.haze is Haze.PHYSICAL:
        draft = _physical(scene, plans, list(hazy.values()), options, gather, feedback)
    else:
        draft = draft_dark_objects(list(hazy.values()), options.haze, feedback, options.threads)
    # The physical model leaves out a band that does not see the ground.
    cleared_ids = {plan.record.band for plan in draft.plans}
    bands = [band for band in plans if band not in hazy or band.id in cleared_ids]

    def with_other_bands(cleared: Sequence[BandPlan]) -> list[BandPlan]:
        by_id = {plan.record.band: plan for plan in cleared}
        return [by_id.get(band.id, plans[band]) for band in bands]

    return bands, draft.followed_by(with_other_bands)


def _physical(
    scene: Scene,
    plans: Plans,
    hazy: list[BandPlan],
    options: Options,
    gather: Gather,
    feedback: Feedback,
) -> Draft:
    correction = Correction(hazy, StatedAtmosphere.of(options), Guard(options.force, feedback))
    # A band's result must not depend on which others were asked for.
    others = set(aerosol_band_ids(scene)) - {band.id for band in plans}
    if others and options.aod is None and options.bands:
        borrowed = plans_of_bands(others, gather, replace(options, int16=False), feedback)
        correction.look_at([*hazy, *borrowed])
    return correction.draft(options.threads)


def _hazy(plans: Plans) -> Plans:
    quantities = [plan.record.quantity for plan in plans.values()]
    hazy = {
        band: plan
        for band, plan in plans.items()
        if plan.record.quantity is Quantity.TOA_REFLECTANCE
    }
    # A surface product may keep a band or two, such as cirrus, at the top of the atmosphere.
    if not hazy or Quantity.SURFACE_REFLECTANCE in quantities:
        other = next(one for one in quantities if one is not Quantity.TOA_REFLECTANCE)
        raise refusal(
            "haze-needs-toa",
            f"Haze removal needs TOA reflectance, but this run gives {other.label}.",
            setting("HAZE", Haze.NONE.value, "None"),
        )
    return hazy
