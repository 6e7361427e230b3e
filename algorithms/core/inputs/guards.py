"""Refuses input that is wrong for the job, and passes on what its identification assumed."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial

from .. import steps
from ..common_refusals import calibrated_already
from ..errors import RadiometryError, refusal
from ..feedback import Feedback
from ..messages import EACH, Message, warning
from ..products.band import Scaling
from ..products.scene import Scene
from ..quantity import Quantity
from ..remedies import Remedy, Tool, advice, setting, supplying
from . import tags_and_names
from .band_lists import LEFT_OUT
from .evidence import Claim, Evidence, Rank
from .evidence_from_values import (
    appearance,
    is_far_below_darkness,
    sign_of_removed_offset,
    sign_of_rescaling,
    sign_of_stretched_result,
)
from .identification import OFFSET_REMOVED, Identification, IdentifiedLayer
from .identify_quantity import is_called_radiance

_STATISTICAL_STEPS = (steps.TERRAIN_CORRECTION, steps.CROSS_CALIBRATION, steps.EMPIRICAL_LINE)


@dataclass(frozen=True)
class Guard:
    """The checks of one run. With `force`, each refusal becomes a warning."""

    force: bool
    feedback: Feedback

    def refuse(self, error: RadiometryError) -> None:
        if not self.force:
            raise RadiometryError(error.message.with_remark("`FORCE` only skips this check."))
        self.feedback.warn(error.message.with_remark("Going ahead, as `FORCE` is set."))

    def accept(
        self, identification: Identification, offset_remedy: Remedy | None = None
    ) -> tuple[IdentifiedLayer, ...]:
        """The layers, once their conflicts are refused and what was assumed is told.

        `offset_remedy` says that an offset is gone. A job that applies no offset has none.
        """
        self.feedback.mode.identified(identification)
        for layer in identification.layers:
            self.expect_spectral(layer, identification.stated_input.bands_key)
        for conflict in identification.conflicts:
            self.refuse(RadiometryError(conflict))
        for scene in identification.scenes:
            announce(scene.with_offset_warning(None), self.feedback)
            if scene.offset_warning and offset_remedy:
                self.feedback.warn(scene.offset_warning.with_remedies([offset_remedy]))
        for message in identification.warnings:
            self.feedback.warn(message)
        return identification.layers

    def expect_spectral(self, layer: IdentifiedLayer, bands_key: str = "") -> None:
        if not layer.is_ancillary:
            return
        remedy = advice("Pick a spectral band.")
        if bands_key and layer.source.band_count > 1:
            remedy = supplying(bands_key, what=f"the layers' bands, with {LEFT_OUT} for this one")
        subject = f"{tags_and_names.original_name(layer.source)} {layer.source.description}".strip()
        self.refuse(
            refusal(
                "ancillary-band",
                f"{subject} is a quality (QA), angle or other ancillary band, with nothing to "
                "calibrate.",
                remedy,
            )
        )

    def expect(self, layer: IdentifiedLayer, wanted: Quantity, dim: bool = False) -> None:
        """Refuse `layer` unless it may hold `wanted`.

        `dim` says that its radiance can be as small as a reflectance.
        """
        objection = _objection(layer, wanted, dim)
        if not objection:
            self._expect_not_stretched(layer, as_delivered=wanted is Quantity.DN)
            if wanted is Quantity.DN and _has_untagged_fractions(layer):
                self.feedback.warn(
                    warning(
                        "fractional-dn",
                        f"The values of {layer.name} are not whole numbers, and are assumed to be "
                        "resampled DN.",
                        *_from_radiance(layer, "they are radiance"),
                    )
                )
            return
        found, reason = objection.value, objection.evidence.reason
        if dim and found is Quantity.TOA_REFLECTANCE and objection.evidence.rank is Rank.VALUES:
            self.feedback.warn(
                warning(
                    "may-be-reflectance",
                    f"{layer.name} may be reflectance already, not radiance: {reason}.",
                )
            )
            return
        self.refuse(
            wrong_quantity(
                f"{layer.name} holds {found.label}, not {wanted.label}: {reason}.",
                *_ways_on(layer, found, wanted),
            )
        )

    def expect_reflectance(self, layer: IdentifiedLayer) -> None:
        """Of any kind."""
        self.expect_spectral(layer)
        self.expect(
            layer, layer.quantity if layer.quantity.is_reflectance else Quantity.TOA_REFLECTANCE
        )

    def expect_as_measured(self, layer: IdentifiedLayer) -> None:
        """Physics holds only for what the sensor saw, so the statistical steps must come last."""
        for step in _STATISTICAL_STEPS:
            name = step.label
            if layer.provenance.has_been_through(step):
                self.refuse(
                    refusal(
                        "adjusted-already",
                        f"{layer.source.name} has been through {name}, so it no longer holds what "
                        "its sensor saw.",
                        advice("Run this step on the raster from before that."),
                    )
                )

    def expect_stored(self, layer: IdentifiedLayer, quantity: Quantity, remedy: Remedy) -> None:
        """Refuse `layer` unless it holds the numbers in which a vendor stores `quantity`.

        `remedy` is for a layer that shows another quantity.
        """
        if quantity is Quantity.DN:
            self.expect(layer, Quantity.DN)
        elif _is_scaled_already(layer, quantity):
            self.refuse(
                calibrated_already(
                    f"{layer.source.name} has had its scale factors applied already."
                )
            )
        elif layer.quantity_evidence and layer.quantity is not quantity:
            self.refuse(
                wrong_quantity(
                    f"{layer.name} holds {layer.quantity.label}, not {quantity.label}: "
                    f"{layer.quantity_evidence.reason}.",
                    remedy,
                )
            )
        else:
            self._expect_not_stretched(layer, as_delivered=True)

    def expect_offset(self, layer: IdentifiedLayer, scaling: Scaling, remedy: Remedy) -> None:
        """Some providers take an offset out of the pixels, and leave it in the metadata."""
        if not scaling.offset_may_be_removed:
            return
        if tags_and_names.is_jpeg_2000(layer.source):
            if scaling.offset.origin == OFFSET_REMOVED:
                self.feedback.warn(
                    warning(
                        "offset-still-there",
                        "`OFFSET_REMOVED` is set, but these are JPEG 2000 files, which providers "
                        "pass on with the offset still in them. If so, the results are too "
                        "bright.",
                        setting("OFFSET_REMOVED", False),
                    )
                )
            return
        if sign := sign_of_removed_offset(layer.source, scaling):
            self.refuse(
                refusal(
                    "offset-gone",
                    f"The offset of {scaling.offset.value:g} seems to have been taken out of "
                    f"{layer.file_and_layer} already: {sign}.",
                    remedy,
                )
            )

    def _expect_not_stretched(self, layer: IdentifiedLayer, as_delivered: bool) -> None:
        sign = sign_of_stretched_result(layer.source)
        # The metadata of the DN can lie with a product that was made from them.
        is_bands_own = layer.band and layer.quantity in (layer.band.stores, Quantity.UNKNOWN)
        if not sign and as_delivered and layer.band and is_bands_own:
            sign = sign_of_rescaling(layer.source, layer.band)
        if sign:
            self.refuse(
                refusal(
                    "rescaled",
                    f"{layer.source.name} has been stretched or rescaled: {sign}.",
                    advice("Use the raster as it was before that."),
                )
            )


def announce(scene: Scene, feedback: Feedback) -> None:
    """Log which scene was read, and what its reader has to say."""
    feedback.info(f"{scene.id}: {scene.sensor}, level {scene.level}, from {scene.metadata}")
    for note in scene.notes:
        feedback.info(note)
    for message in scene.warnings:
        feedback.warn(message)


def _objection(layer: IdentifiedLayer, wanted: Quantity, dim: bool) -> Claim[Quantity] | None:
    """What shows that `layer` holds something other than `wanted`."""
    source, evidence = layer.source, layer.quantity_evidence
    if evidence and layer.quantity is not wanted:
        return Claim(layer.quantity, evidence)
    if evidence and (evidence.rank is Rank.TAGS or (wanted is Quantity.RADIANCE and source.unit)):
        return None
    if wanted is Quantity.DN and source.is_scaled:
        if _declares_its_gain(layer):
            return None
        reason = f"it has its own scale {source.scale:g}, offset {source.offset:g}"
        return Claim(Quantity.UNKNOWN, Evidence(Rank.CONVENTION, reason))
    if (
        wanted is Quantity.DN
        and _has_untagged_fractions(layer)
        and is_called_radiance(layer.source)
    ):
        reason = "its name says so, and its values are not whole numbers"
        return Claim(Quantity.RADIANCE, Evidence(Rank.LOOSE, reason))
    looks = layer.appearance
    if not looks or looks.value in _may_look_like(wanted, dim):
        return None
    return looks


def _declares_its_gain(layer: IdentifiedLayer) -> bool:
    """Some providers write a band's gain and bias into its file as scale and offset."""
    band, source = layer.band, layer.source
    if not band or not band.gain or not band.bias:
        return False
    return Scaling(Quantity.RADIANCE, band.gain, band.bias).agrees_with(source.scale, source.offset)


def _has_untagged_fractions(layer: IdentifiedLayer) -> bool:
    """Resampled DN and radiance look alike."""
    if (
        tags_and_names.tagged_quantity(layer.source)
        or layer.source.is_scaled
        or not layer.appearance
    ):
        return False
    return layer.appearance.value in (Quantity.RADIANCE, Quantity.BRIGHTNESS_TEMPERATURE)


def _may_look_like(wanted: Quantity, dim: bool) -> tuple[Quantity, ...]:
    if wanted is Quantity.DN:  # which are no whole numbers once they are resampled
        return Quantity.DN, Quantity.RADIANCE, Quantity.BRIGHTNESS_TEMPERATURE
    if wanted.is_temperature:  # which in °C looks like radiance
        return Quantity.BRIGHTNESS_TEMPERATURE, Quantity.RADIANCE
    if wanted is not Quantity.RADIANCE:
        return (Quantity.TOA_REFLECTANCE,)
    return (Quantity.RADIANCE,) if dim else (Quantity.RADIANCE, Quantity.BRIGHTNESS_TEMPERATURE)


def _is_scaled_already(layer: IdentifiedLayer, quantity: Quantity) -> bool:
    record = layer.source.record
    if tags_and_names.is_result(layer.source) or (record and "SCALE" in record.coefficients):
        return True
    scaling = layer.band.scaling if layer.band else None
    is_stored_as_it_is = scaling and (scaling.scale.value, scaling.offset.value) == (1, 0)
    return not is_stored_as_it_is and _looks_scaled(layer, quantity)


def _looks_scaled(layer: IdentifiedLayer, quantity: Quantity) -> bool:
    """Whether the stored numbers are the reflectance or temperature itself."""
    looks = appearance(layer.source.unscaled()) if layer.source.is_scaled else layer.appearance
    if quantity.is_temperature:
        return bool(looks and looks.value.is_temperature)
    return bool(
        looks and looks.value.is_reflectance and (quantity.is_reflectance or quantity.is_index)
    )


def could_be_dn(layer: IdentifiedLayer) -> bool:
    """Whether nothing shows that another program has calibrated or rescaled this layer."""
    source, band = layer.source, layer.band
    if _objection(layer, Quantity.DN, dim=False):
        return False
    return not band or not (sign_of_rescaling(source, band) or is_far_below_darkness(source, band))


def wrong_quantity(cause: str, *remedies: Remedy) -> RadiometryError:
    return refusal("wrong-quantity", cause, *remedies)


def calibrating_dn(layer: IdentifiedLayer) -> list[Remedy]:
    """The two ways from raw DN to reflectance."""
    return [layer.in_another(Tool.CALIBRATE_SCENE), layer.in_another(Tool.DN_TO_RADIANCE)]


def _ways_on(layer: IdentifiedLayer, found: Quantity, wanted: Quantity) -> list[Remedy]:
    """From what the layer holds."""
    is_tagged = tags_and_names.tagged_quantity(layer.source)
    is_vendors = layer.quantity.is_reflectance or layer.quantity.is_temperature
    use_it = [advice("It is calibrated already, so use it as it is.")]
    scale_it = partial(layer.in_another, Tool.APPLY_SCALE_FACTORS)
    if wanted.is_reflectance and (found.is_temperature or found.is_index):
        return [advice("Pick a band or a stack of reflectance.")]
    if found is Quantity.EMISSIVITY_CORRECTED:
        return [advice("Start again from the band's brightness temperature or radiance.")]
    if is_vendors and not is_tagged:
        if _looks_scaled(layer, layer.quantity):
            return use_it
        has_its_metadata = layer.scene and layer.scene.stores(layer.quantity)
        return [*([layer.in_another(Tool.CALIBRATE_SCENE)] if has_its_metadata else []), scale_it()]
    if found is Quantity.UNKNOWN:
        return [scale_it()]
    if found is Quantity.RADIANCE:
        is_unproven = wanted.is_reflectance and not layer.quantity_evidence
        return [*_from_radiance(layer), *([scale_it("it is scaled")] if is_unproven else [])]
    if found is not Quantity.DN:
        return use_it
    if wanted is Quantity.RADIANCE:
        whole_scene, step = calibrating_dn(layer)
        return [replace(step, result_key="INPUT"), whole_scene]
    if is_tagged or tags_and_names.is_delivered_band(layer.source):
        return calibrating_dn(layer)
    return [*calibrating_dn(layer), scale_it("it is reflectance stored as large numbers")]


def _from_radiance(layer: IdentifiedLayer, when: str = "") -> list[Remedy]:
    """The third step, which depends on the kind of band."""
    to_reflectance = layer.in_another(Tool.RADIANCE_TO_REFLECTANCE, when)
    to_temperature = partial(layer.in_another, Tool.RADIANCE_TO_TEMPERATURE)
    thermal = layer.band.thermal if layer.band and layer.band.wavelength else layer.thermal
    if thermal is None:
        return [to_reflectance, to_temperature(f"{when} and thermal" if when else "it is thermal")]
    return [to_temperature(when) if thermal else to_reflectance]


def layers_left_out() -> Message:
    """For `with_items`."""
    return warning(
        "ancillary-left-out", f"Quality and other ancillary layers are left out: {EACH}."
    )


def without_ancillary(
    identification: Identification, feedback: Feedback, others: Collection[int] = ()
) -> Identification:
    """An export often has a quality layer among its bands. `others` are left out too."""
    layers = identification.layers
    bands = tuple(one for one in layers if not one.is_ancillary and one.source.index not in others)
    if not bands:
        return identification
    for source in (layer.source for layer in layers if layer not in bands):
        feedback.warn(
            layers_left_out().with_items([f"{source.index} {source.description}".strip()])
        )
    return replace(identification, layers=bands)
