"""The haze removal of a whole scene, by whichever method."""

from __future__ import annotations

from dataclasses import replace

from ...coefficient import Coefficient
from ...errors import RadiometryError
from ...feedback import Feedback
from ...inputs.guards import Guard
from ...plans.band_plan import BandPlan
from ...plans.dark_object_subtraction import with_haze
from ...plans.scene_options import Haze, Options
from ...plans.stages import NOT_FOUND_YET
from ...plans.surface.atmospheric_correction import Correction
from ...plans.surface.sun_view_and_air import StatedAtmosphere
from ...products.scene import Band, Scene
from ...quantity import Quantity
from .aerosol_bands import Gather, aerosol_band_ids, plans_of_bands

Plans = dict[Band, BandPlan]


class HazeRemoval:
    """Leaves the haze in. Its subclasses take it out."""

    def __init__(self, plans: Plans) -> None:
        self._plans = plans
        self.reads: list[BandPlan] = []  # whose pixels `finished` reads

    def drafts(self) -> Plans:
        """The plans as far as they are known without reading pixels."""
        return self._plans

    def finished(self, feedback: Feedback) -> Plans:
        return self._plans


def haze_removal_for(
    scene: Scene, plans: Plans, options: Options, gather: Gather, feedback: Feedback
) -> HazeRemoval:
    if options.haze is not Haze.PHYSICAL and StatedAtmosphere.of(options) != StatedAtmosphere():
        feedback.warn("The atmosphere's values change nothing unless `HAZE` is the physical model.")
    if options.haze is Haze.NONE:
        return HazeRemoval(plans)
    if options.haze is Haze.PHYSICAL:
        return _Physical(scene, plans, options, gather, feedback)
    return _DarkObjects(plans, options, feedback)


class _DarkObjects(HazeRemoval):
    def __init__(self, plans: Plans, options: Options, feedback: Feedback) -> None:
        super().__init__(plans)
        self._options, self._feedback = options, feedback
        self._hazy = _hazy(plans)
        self.reads = list(self._hazy.values())

    def drafts(self) -> Plans:
        return self._cleared(self._feedback, NOT_FOUND_YET)

    def finished(self, feedback: Feedback) -> Plans:
        return self._cleared(feedback, None)

    def _cleared(self, feedback: Feedback, dark: Coefficient | None) -> Plans:
        options = self._options
        cleared = with_haze(self.reads, options.haze, feedback, options.threads, dark_value=dark)
        return {**self._plans, **dict(zip(self._hazy, cleared))}


class _Physical(HazeRemoval):
    def __init__(
        self, scene: Scene, plans: Plans, options: Options, gather: Gather, feedback: Feedback
    ) -> None:
        super().__init__(plans)
        self._threads = options.threads
        self._hazy = _hazy(plans)
        own = list(self._hazy.values())
        self._correction = Correction(
            own, StatedAtmosphere.of(options), Guard(options.force, feedback)
        )
        # A band's result must not depend on which others were asked for.
        others = set(aerosol_band_ids(scene)) - {band.id for band in plans}
        if others and options.aod is None and options.bands:
            borrowed = plans_of_bands(others, gather, replace(options, int16=False), feedback)
            self._correction.look_at([*own, *borrowed])
        self.reads = [band.plan for band in self._correction.aerosol_bands.values()]

    def drafts(self) -> Plans:
        return self._with_corrected(self._correction.drafts())

    def finished(self, feedback: Feedback) -> Plans:
        return self._with_corrected(self._correction.finished(feedback, self._threads))

    def _with_corrected(self, corrected: list[BandPlan]) -> Plans:
        """A hazy band that has no corrected plan is left out."""
        by_id = {plan.record.band: plan for plan in corrected}
        return {
            band: by_id.get(band.id, plan)
            for band, plan in self._plans.items()
            if band.id in by_id or band not in self._hazy
        }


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
        raise RadiometryError(
            f"Haze removal needs TOA reflectance, but this run gives {other.label}. Set `HAZE` "
            "to None."
        )
    return hazy
