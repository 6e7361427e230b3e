"""Takes the thermal bands of a whole scene to the temperature of the ground."""

from __future__ import annotations

from collections.abc import Sequence

from ...coefficient import Coefficient
from ...feedback import Feedback
from ...inputs.identification import LAYER_BANDS
from ...inputs.scene.ancillary_rasters import covers, require_same_grid
from ...messages import EACH, Message, no_effect, warning
from ...plans.band_plan import BandPlan
from ...plans.choose_coefficients import choose
from ...plans.optional_inputs import doing_without
from ...plans.scene_options import Options
from ...plans.stages import fault_of_sun
from ...plans.thermal.surface_temperature import GroundTemperature
from ...plans.thermal.thermal_band import ThermalBand
from ...plans.thermal.thermal_terms import USUAL_EMISSIVITY, ThermalTerm, emissivity_from_bands
from ...products.band import Band
from ...products.encodings import Preset
from ...products.scene import Scene
from ...products.thermal_methods import (
    SPLIT_WINDOW,
    USUAL_EMISSIVITY_FROM,
    has_mono_window,
    lacks_usual_emissivity,
)
from ...quantity import Quantity
from ...remedies import Remedy, Tool, advice, running, setting, supplying
from .borrowed_bands import Gather, Plans, band_ids_by_role, plans_of_bands


def with_ground_temperature(
    scene: Scene, plans: Plans, options: Options, gather: Gather, feedback: Feedback
) -> Plans:
    """The two bands of a split window give one result, which takes the first one's name."""
    thermal = {band: plan for band, plan in plans.items() if _is_brightness(plan)}
    if short := [band for band in thermal if lacks_usual_emissivity(band.wavelength)]:
        reason = f"under {USUAL_EMISSIVITY_FROM:g} µm the emissivity depends on the kind of rock"
        thermal = {band: plan for band, plan in thermal.items() if band not in short}
        ids = [band.id for band in short]
        feedback.warn(_kept(f"The brightness temperature of band {EACH}", reason).with_items(ids))
    others = {band: plan for band, plan in plans.items() if band not in thermal}
    if not thermal:
        return plans

    def of_product(ids: Sequence[str], what: str) -> Plans:
        """A result must not depend on which other bands were asked for."""
        found = dict(plans)
        if options.bands and (lacking := set(ids) - {band.id for band in plans}):
            with doing_without(what, feedback):
                found.update(plans_of_bands(lacking, gather, options, feedback))
        return {band: found[band] for one in ids for band in found if band.id == one}

    second = None
    if SPLIT_WINDOW.suits(scene.sensor):
        ids = [band.id for band in scene.bands if band.id in SPLIT_WINDOW.bands]
        pair = of_product(ids, "the second thermal band")
        if len(pair) == len(SPLIT_WINDOW.bands):
            (band, first), (_, other) = pair.items()
            thermal = {band: first}
            with doing_without("the second thermal band", feedback):
                require_same_grid(first.source, other.source)
                second = _thermal_band(other)
    if not second and (message := _why_kept(scene, *next(iter(thermal.items())), options)):
        feedback.warn(message)
        return plans
    is_night = bool(scene.sun_elevation and fault_of_sun(scene.sun_elevation))
    by_role = {} if is_night else band_ids_by_role(scene)
    colours = of_product(
        [by_role[one] for one in ("red", "nir") if one in by_role], "the emissivity"
    )
    first = next(iter(thermal.values()))
    emissivity = _emissivity(list(colours.values()), first, is_night, feedback)
    takes_vapour = all(has_mono_window(scene.sensor, band.id) for band in thermal)
    vapour = options.water_vapour if takes_vapour else None
    if vapour != options.water_vapour:
        names = ", ".join(plan.name for plan in thermal.values())
        feedback.warn(no_effect(f"`WATER_VAPOUR` cannot give the atmosphere of {names}."))
    ground = GroundTemperature(emissivity, {}, vapour, feedback)
    in_doubt = _may_be_of_ground(scene, options)
    made = {
        band: ground.plan(_thermal_band(plan, in_doubt), second) for band, plan in thermal.items()
    }
    order = [band.id for band in scene.bands]
    return dict(sorted({**others, **made}.items(), key=lambda item: order.index(item[0].id)))


def _is_brightness(plan: BandPlan) -> bool:
    return plan.record.quantity is Quantity.BRIGHTNESS_TEMPERATURE


def _may_be_of_ground(scene: Scene, options: Options) -> bool:
    """Only TOA reflectance beside it shows that an export's temperature is the sensor's."""
    is_at_the_sensor = scene.stores(Quantity.TOA_REFLECTANCE) or options.preset is Preset.TOA_SCALED
    return scene.is_export and not is_at_the_sensor


def _why_kept(scene: Scene, band: Band, plan: BandPlan, options: Options) -> Message | None:
    """Why one thermal band alone cannot be taken to the ground, if so."""
    takes_vapour = has_mono_window(scene.sensor, band.id)
    if _may_be_of_ground(scene, options) and band.scale and band.scale.value == 1:
        reason = "nothing shows whether it is the ground's temperature already"
        when = "it is brightness temperature"
        remedy = setting("PRESET", Preset.TOA_SCALED.value, f"“{Preset.TOA_SCALED.label}”", when)
        if scene.stores(Quantity.SURFACE_REFLECTANCE):
            remedy = running(Tool.SURFACE_TEMPERATURE, when).also(
                supplying("INPUT", what="this run's result").also(supplying("EMISSIVITY"))
            )
    elif "K1" in plan.record.coefficients or (takes_vapour and options.water_vapour is not None):
        return None
    elif takes_vapour:
        reason, remedy = "nothing is known of the air", supplying("WATER_VAPOUR")
    else:
        reason = "its sensor and band are not known well enough"
        remedy = supplying("SENSOR", what="its sensor").also(
            supplying(LAYER_BANDS, what="the bands' numbers")
        )
    return _kept(plan.name, reason, remedy)


def _kept(name: str, reason: str, *remedies: Remedy) -> Message:
    return warning("thermal-kept", f"{name} is written as it is, since {reason}.", *remedies)


def _thermal_band(plan: BandPlan, may_be_of_ground: bool = False) -> ThermalBand:
    def constant(key: str) -> Coefficient:
        return choose(key, None, plan.record.coefficients.get(key), plan.identified)

    return ThermalBand(
        plan, lambda: (constant("K1"), constant("K2")), may_be_of_ground=may_be_of_ground
    )


def _emissivity(
    colours: Sequence[BandPlan], thermal: BandPlan, is_night: bool, feedback: Feedback
) -> ThermalTerm:
    usable = [
        plan
        for plan in colours
        if plan.record.quantity.is_reflectance and covers(plan.source, thermal.grid)
    ]
    if len(usable) == 2:
        return emissivity_from_bands(*usable)
    reason = "there is no red and near-infrared reflectance to show the ground's cover"
    remedies = [advice("Add those two bands, over the same area.")]
    if is_night:
        reason, remedies = "a scene by night does not show the ground's cover", []
    cause = f"The emissivity is assumed to be {USUAL_EMISSIVITY:g}, since {reason}."
    feedback.warn(warning("emissivity-assumed", f"{cause} That can cost 1 K.", *remedies))
    return ThermalTerm(Coefficient(USUAL_EMISSIVITY, "assumed, as usual for land"))
