"""The haze removal of a whole scene, by whichever method."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...errors import RadiometryError, refusal
from ...feedback import Feedback
from ...inputs.guards import Guard
from ...inputs.identification import SceneIdentification
from ...messages import no_effect
from ...plans.band_plan import BandPlan
from ...plans.dark_object_subtraction import draft_dark_objects
from ...plans.scene_options import Format, Haze, Options
from ...plans.scene_plan import ancillary_of_scene
from ...plans.surface.atmospheric_correction import Correction
from ...plans.surface.sun_view_and_air import StatedAtmosphere
from ...plans.two_pass_draft import Draft
from ...products.band import Band
from ...quantity import Quantity
from ...remedies import setting
from .borrowed_bands import Gather, Plans, aerosol_band_ids, plans_for_aerosol

# These refusals of the physical model need not cost a scene its temperature.
_OF_REFLECTANCE_ALONE = ("sun-too-low", "no-sun", "band-absorbed")


class SceneDraft(NamedTuple):
    bands: list[Band]  # those that are to be written
    draft: Draft  # a plan for each
    correction: Correction | None = None  # if the physical model runs


def draft_scene(
    identification: SceneIdentification,
    plans: Plans,
    options: Options,
    gather: Gather,
    feedback: Feedback,
) -> SceneDraft:
    """The plans with the haze removal that is asked for."""
    _warn_of_idle_choices(options, feedback)
    if not (_can_be_cleared(plans) if options.surface else options.haze is not Haze.NONE):
        return SceneDraft(list(plans), Draft(list(plans.values())))
    hazy, correction, cleared = _hazy(plans), None, Draft([])
    if not options.runs_physical_model:
        cleared = draft_dark_objects(list(hazy.values()), options.haze, feedback, options.threads)
    else:
        try:
            correction = _physical(identification, plans, hazy, options, gather, feedback)
            cleared = correction.draft(options.threads)
        except RadiometryError as error:
            has_temperature = options.surface and len(hazy) < len(plans)
            if error.code not in _OF_REFLECTANCE_ALONE or not has_temperature:
                raise
            feedback.warn(error.message.with_remark("The reflective bands are left out."))
    # The physical model leaves out a band that does not see the ground.
    cleared_ids = {plan.record.band for plan in cleared.plans}
    bands = [band for band in plans if band not in hazy or band.id in cleared_ids]

    def with_other_bands(cleared: Sequence[BandPlan]) -> list[BandPlan]:
        by_id = {plan.record.band: plan for plan in cleared}
        return [by_id.get(band.id, plans[band]) for band in bands]

    return SceneDraft(bands, cleared.followed_by(with_other_bands), correction)


def _warn_of_idle_choices(options: Options, feedback: Feedback) -> None:
    if not options.runs_physical_model and StatedAtmosphere.of(options) != StatedAtmosphere():
        feedback.warn(
            no_effect(
                "The atmosphere's values change nothing unless `HAZE` is the physical model, or "
                "`QUANTITY` is at the surface."
            )
        )
    if options.surface and options.haze in (Haze.DOS1, Haze.COST):
        feedback.warn(no_effect("`HAZE` is not used: a result at the surface has its own method."))


def _physical(
    identification: SceneIdentification,
    plans: Plans,
    hazy: Plans,
    options: Options,
    gather: Gather,
    feedback: Feedback,
) -> Correction:
    is_virtual = options.format is Format.VRT
    correction = Correction(
        list(hazy.values()),
        StatedAtmosphere.of(options),
        Guard(options.force, feedback),
        ancillary_of_scene(identification),
        may_vary=not is_virtual,
    )
    if is_virtual:
        feedback.info("A VRT has one aerosol depth, elevation and view for the whole scene.")
    # A band's result must not depend on which others were asked for.
    others = set(aerosol_band_ids(identification.scene)) - {band.id for band in plans}
    if others and options.aod is None and options.bands:
        correction.look_at([*hazy.values(), *plans_for_aerosol(others, gather, options, feedback)])
    return correction


def _can_be_cleared(plans: Plans) -> bool:
    """A surface product may keep a band or two, such as cirrus, at the top of the atmosphere."""
    quantities = {plan.record.quantity for plan in plans.values()}
    return Quantity.TOA_REFLECTANCE in quantities and Quantity.SURFACE_REFLECTANCE not in quantities


def _hazy(plans: Plans) -> Plans:
    quantities = [plan.record.quantity for plan in plans.values()]
    hazy = {
        band: plan
        for band, plan in plans.items()
        if plan.record.quantity is Quantity.TOA_REFLECTANCE
    }
    if not _can_be_cleared(plans):
        other = next(one for one in quantities if one is not Quantity.TOA_REFLECTANCE)
        raise refusal(
            "haze-needs-toa",
            f"Haze removal needs TOA reflectance, but this run gives {other.label}.",
            setting("HAZE", Haze.NONE.value, "None"),
        )
    return hazy
