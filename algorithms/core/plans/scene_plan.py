"""Scene and options in, a plan for each band out."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from .. import steps
from ..coefficient import Coefficient
from ..errors import RadiometryError, refusal
from ..feedback import Feedback
from ..inputs.guards import Guard
from ..inputs.identification import IdentifiedLayer, SceneIdentification, stating_metadata
from ..inputs.scene.ancillary_rasters import AncillaryRasters
from ..messages import EACH, Message, no_effect, warning
from ..products.band import Band, Mask
from ..products.scene import Scene
from ..quantity import Quantity
from ..raster.grid import Grid
from ..raster.region import Placement
from ..raster.source import Source
from ..remedies import Remedy, advice, setting
from . import quality_masks, stages
from .band_plan import BandPlan, run_stages
from .choose_coefficients import warn_of_sun
from .optional_inputs import doing_without
from .output_encoding import int16_for
from .per_pixel_sun import Sunlight
from .scene_options import Options
from .stages import Stage


class _Unusable(Exception):
    """This band cannot give what was asked, though others may. `reason` is a clause."""

    def __init__(self, reason: str, *remedies: Remedy) -> None:
        cause = f"Skipped band {EACH}: {reason}."
        self.message = warning("band-skipped", cause, *remedies)


def plan_scene(
    identification: SceneIdentification, options: Options, feedback: Feedback
) -> list[tuple[Band, BandPlan]]:
    """A plan for each band that is asked for, present and usable. The log names the others."""
    scene = identification.scene
    layers = {layer.require_band().id: layer for layer in identification.layers}
    planner = _Planner(identification, options, feedback)
    plans, skipped = [], dict[Message, list[str]]()
    wanted = identification.wanted
    if layers and not options.bands and not identification.is_as_delivered:
        # Whoever clips or stacks some bands has left the others out on purpose.
        wanted = tuple(band for band in wanted if band.id in layers)
        if absent := [band.id for band in identification.wanted if band.id not in layers]:
            feedback.info(f"Band {', '.join(absent)} of the product is not among these rasters.")
    for band in wanted:
        try:
            plans.append((band, planner.plan(band, layers.get(band.id))))
        except _Unusable as unusable:
            skipped.setdefault(unusable.message, []).append(band.id)
    messages = [message.with_items(ids) for message, ids in skipped.items()]
    if not plans:
        raise no_usable_band(scene, [*messages, *identification.remarks])
    for message in messages:
        feedback.warn(message)
    _remark_on_sun(scene, [plan for _, plan in plans], options, feedback)
    return plans


def no_usable_band(scene: Scene, reasons: Sequence[Message]) -> RadiometryError:
    causes = " ".join(message.cause for message in reasons)
    remedies = (remedy for message in reasons for remedy in message.remedies)
    return refusal(
        "no-usable-band", f"No band of {scene.id} can be calibrated. {causes}", *remedies
    )


def ancillary_of_scene(identification: SceneIdentification) -> AncillaryRasters:
    return AncillaryRasters(
        identification.scene,
        identification.folder,
        identification.downloads,
        identification.quality,
    )


class _Planner:
    def __init__(
        self, identification: SceneIdentification, options: Options, feedback: Feedback
    ) -> None:
        self._scene = identification.scene
        self._ancillary = ancillary_of_scene(identification)
        self._options = options
        self._guard = Guard(options.force, feedback)
        self._placements: dict[Grid, Placement] = {}
        self._masks: tuple[Mask, ...] = ()
        with self._unless_masks_are_optional():
            self._masks = quality_masks.honoured_masks(self._scene, options.masks, feedback)
        self._check_quality = lru_cache(maxsize=None)(partial(quality_masks.check, self._guard))
        self._sunlight = lru_cache(maxsize=None)(partial(Sunlight, self._scene))

    def plan(self, band: Band, layer: IdentifiedLayer | None) -> BandPlan:
        if band.problem:
            raise _Unusable(band.problem)
        if not layer:
            raise self._absent(band)
        band = layer.require_band()  # whose factors can depend on its file
        fill = stages.fill(layer.source, band.scaling) if band.scaling else (stages.FILL,)
        wanted = band.with_adjustment(self._options.adjust)
        if self._options.radiance or self._options.runs_physical_model:
            wanted = wanted.at_the_sensor()
        chain = [*fill, *self._physics(wanted)]
        if not self._scene.is_export:  # whose encoding was held against its pixels already
            self._guard.expect_stored(layer, band.stores, stating_metadata())
            if band.scaling:
                self._guard.expect_offset(layer, band.scaling, setting("OFFSET_REMOVED"))
        source = layer.source.as_stored(band.invalid)
        plan = BandPlan.of(replace(layer, source=source), *chain)
        plan = replace(
            plan,
            in_whole_scene=True,
            saturation=band.saturation,
            saturation_is_flag=band.saturation_is_flag,
        )
        if not any(self._options.region):
            return self._finished(plan, band)
        window, surroundings, cutline = self._place(source)
        around = None
        if cutline and self._options.estimates_haze_of(self._scene) and not band.thermal:
            around = self._finished(replace(plan, crop=source.grid.cropped(surroundings)), band)
        crop = source.grid.cropped(window)
        return self._finished(replace(plan, crop=crop, cutline=cutline, surroundings=around), band)

    def _place(self, source: Source) -> Placement:
        if source.grid not in self._placements:
            self._placements[source.grid] = self._options.region.on(source.grid, source.name)
        return self._placements[source.grid]

    def _finished(self, plan: BandPlan, band: Band) -> BandPlan:
        """With all that depends on the plan's grid, and with what must come last."""
        if self._options.per_pixel_sun:
            plan = self._with_sunlight(plan)
        if self._masks:
            with self._unless_masks_are_optional():
                plan = self._with_masks(plan, band)
        if plan.cutline:
            plan = plan.then(Stage(steps.CLIP_TO_AREA, np.asarray))
        if self._options.clamp and plan.record.quantity.is_reflectance:
            plan = plan.then(stages.CLAMP)
        if self._options.int16:
            ends = run_stages(plan.stages, np.array([1.0, _top_dn(band, plan.source)]))
            plan = replace(plan, encoding=int16_for(plan.record.quantity, np.abs(ends).max()))
        return plan

    def _unless_masks_are_optional(self) -> AbstractContextManager[None]:
        if not self._options.mask_optional:
            return nullcontext()
        return doing_without("the mask, so the result keeps any cloud", self._guard.feedback)

    def _absent(self, band: Band) -> _Unusable:
        absent = f"no file for it is in {self._ancillary.folder}"
        remedies = [advice("If you need it, download it.")]
        if self._scene.address_of(band):
            remedies.append(setting("REMOTE"))
        elif self._ancillary.downloads:
            absent += ", and it has no http(s) address"
        return _Unusable(absent, *remedies)

    def _physics(self, band: Band) -> list[Stage]:
        if band.scale and band.offset:
            return self._from_calibrated(band, stages.rescale(band.scale, band.offset, band.stores))
        radiance = stages.radiance(
            _known(band.gain, "gain"), _known(band.bias, "bias"), band.dark_dn, band.quadratic
        )
        if self._options.radiance:
            return [radiance]
        if band.thermal:
            return [radiance, stages.temperature(_known(band.k1, "K1"), _known(band.k2, "K2"))]
        return [radiance, stages.reflectance(*self._sun_terms(band))]

    def _from_calibrated(self, band: Band, rescale: Stage) -> list[Stage]:
        sun = self._scene.sun_elevation if band.stores is Quantity.TOA_REFLECTANCE else None
        if not self._options.radiance:
            noted = {"SUN_ELEVATION": sun} if sun else {}  # for COST
            if band.stores is Quantity.BRIGHTNESS_TEMPERATURE and band.k1 and band.k2:
                noted = {"K1": band.k1, "K2": band.k2}  # for the temperature of the ground
            if band.stores.is_index:
                return [rescale, Stage(steps.spectral_index(band.id), np.asarray)]
            return [replace(rescale, coefficients={**rescale.coefficients, **noted})]
        if band.stores is not Quantity.TOA_REFLECTANCE:
            raise _Unusable(
                f"the product holds {band.stores.label}, which gives no radiance",
                self._other_quantity(),
            )
        return [rescale, stages.radiance_of_reflectance(*self._sun_terms(band))]

    def _sun_terms(self, band: Band) -> tuple[Coefficient, Coefficient, Coefficient]:
        other = self._other_quantity()
        esun = _known(band.solar_irradiance(self._options.chander_esun), "ESUN", other)
        elevation = _known(self._scene.sun_elevation, "sun elevation", other)
        if fault := stages.fault_of_sun(elevation):
            raise _Unusable(fault, other)
        return esun, elevation, _known(self._scene.distance, "date", other)

    def _other_quantity(self) -> Remedy:
        """A product holds one of the two, which then needs no sun."""
        if self._options.radiance:
            return setting("QUANTITY", 0, "reflectance")
        return setting("QUANTITY", 1, "radiance")

    def _with_sunlight(self, plan: BandPlan) -> BandPlan:
        last = plan.stages[-1]
        if not last.sun_power:
            return plan
        sunlight = self._sunlight(
            plan.grid, self._ancillary.layer(self._scene.zenith_file, 1, plan.source, plan.grid)
        )
        centre = last.coefficients["SUN_ELEVATION"]
        stage = stages.per_pixel_sun(
            partial(sunlight.relative_to, centre.value), last.sun_power, centre, sunlight.origin
        )
        return plan.then(stage, *filter(None, [sunlight.zenith]))

    def _with_masks(self, plan: BandPlan, band: Band) -> BandPlan:
        found = quality_masks.finders(self._ancillary, band, self._masks, plan, self._check_quality)
        record = Stage(steps.masking([mask.value for mask in self._masks]), np.asarray)
        return replace(
            plan.then(record, *(source for source, _ in found)),
            masks=tuple(finder for _, finder in found),
            masks_saturated=Mask.SATURATED in self._masks,
        )


def _known(coefficient: Coefficient | None, what: str, *remedies: Remedy) -> Coefficient:
    if not coefficient:
        raise _Unusable(f"the metadata gives no {what}", *remedies)
    return coefficient


def _top_dn(band: Band, source: Source) -> float:
    widest = np.iinfo(source.dtype).max if source.dtype.kind in "iu" else np.iinfo(np.uint16).max
    return band.saturation or widest


def _remark_on_sun(
    scene: Scene, plans: list[BandPlan], options: Options, feedback: Feedback
) -> None:
    uses_sun = any(stage.sun_power for plan in plans for stage in plan.stages)
    reflects = any(plan.record.quantity is Quantity.TOA_REFLECTANCE for plan in plans)
    if scene.sun_elevation and reflects:
        warn_of_sun(scene.sun_elevation, scene, feedback)
    if options.chander_esun and reflects and not uses_sun:
        feedback.warn(
            no_effect("`ESUN_SOURCE` changes nothing here: the product is reflectance already.")
        )
    if options.per_pixel_sun and not uses_sun:
        feedback.warn(
            no_effect("The per-pixel sun changes nothing here: these results have no sun term.")
        )
