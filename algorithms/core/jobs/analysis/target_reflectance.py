"""The known reflectance of each target in each band, from its fields or from a field spectrum."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...calibration import Array
from ...errors import refusal
from ...feedback import Feedback
from ...files.field_spectra import only_reflectance, read_spectra, spectrum_called
from ...files.file_finder import AnyPath
from ...files.names import name_of
from ...files.spectra import Curve
from ...files.table_files import text_of
from ...inputs.evidence_from_values import BRIGHTEST_REFLECTANCE, LOWEST_REFLECTANCE
from ...inputs.guards import Guard
from ...inputs.identification import BAND, IdentifiedLayer
from ...messages import EACH, warning
from ...plans.band_plan import BandPlan
from ...plans.surface.band_response import curves_of_bands, flat_curve
from ...products.responses import average_over_band, centre_of_curve
from ...remedies import advice, supplying
from ..characterisation.ground_targets import GroundTarget, wrong_reference_count
from .target_fields import (
    FieldBand,
    bands_of_fields,
    fields_by_name,
    order_of_fields,
    stated_centre,
    with_stated_centre,
)

_NARROW_BAND = 0.01  # µm; cameras that state a band's centre have bands about this wide
_WIDEST_GAP = 0.05  # µm, across which a spectrum is still interpolated
MANY_BANDS = 20  # a cube of so many has some in which the air lets no light through


class Known(NamedTuple):
    """The bands that have references."""

    plans: list[BandPlan]
    reflectance: Array  # a row for each band and a column for each target, with NaN for none
    origins: list[str]  # for each band


def from_fields(
    plans: Sequence[BandPlan], targets: Sequence[GroundTarget], fields: Sequence[str], guard: Guard
) -> Known:
    """`fields` are the names of each target's references, if those have any."""
    feedback, given = guard.feedback, len(targets[0].references)
    names = list(fields) if len(fields) == given else [""] * given
    if given < len(plans):
        by_name = fields_by_name([plan.identified for plan in plans], names)
        lacking = [bool(plan.identified.thermal) for plan in plans]
        if len(by_name) == given:
            lacking = [position not in by_name for position in range(len(plans))]
        plans = _without(plans, lacking, feedback)
    for target in targets:
        if len(target.references) != given or given not in (1, len(plans)):
            raise wrong_reference_count(target, len(plans))
    if given < len(plans):
        order = [0] * len(plans)
        feedback.warn(
            warning(
                "targets-grey",
                f"Each target has one value for {len(plans)} bands, so it is assumed to be grey.",
                supplying("REFERENCE", what="one field for each band", when="it is not"),
            )
        )
    else:
        order = order_of_fields([plan.identified for plan in plans], names, guard)
        shown = bands_of_fields(names)
        plans = [_named_after(plan, shown[field], feedback) for plan, field in zip(plans, order)]
    values = np.array([target.references for target in targets], float).T[order]
    return _known(plans, values, [names[field] or "the values" for field in order], feedback)


def _named_after(plan: BandPlan, band: FieldBand | None, feedback: Feedback) -> BandPlan:
    """A field called red names a layer that has no name, so that an index can find it."""
    layer = plan.identified
    if layer.title or layer.wavelength or not band:
        return plan
    feedback.warn(
        warning(
            "bands-named-by-fields",
            "The image's layers have no names, so they are named after the fields, in their "
            f"order: {EACH}.",
            supplying(BAND, what="the layers' true colours"),
            each=f"layer {layer.source.index} as {band.name}",
        )
    )
    return BandPlan.of(with_stated_centre(replace(layer, stated_band=band.name)), *plan.stages)


def from_spectra(
    plans: Sequence[BandPlan],
    targets: Sequence[GroundTarget],
    path: AnyPath,
    response: AnyPath | None,
    guard: Guard,
) -> Known:
    with text_of(path) as text:
        spectra = _spectra_of(targets, read_spectra(text), guard.feedback)
    layers = (plan.identified for plan in plans)
    unsuited = [bool(one.thermal or (_is_wide_and_unknown(one) and not response)) for one in layers]
    plans = _without(plans, unsuited, guard.feedback)
    values = [
        [_value_in_band(curve, one, plan.name, guard.feedback) for one in spectra]
        for plan, curve in zip(plans, _responses(plans, response, guard))
    ]
    origins = [name_of(os.fspath(path))] * len(plans)
    return _known(plans, np.array(values, float), origins, guard.feedback)


def _is_wide_and_unknown(layer: IdentifiedLayer) -> bool:
    return not layer.wavelength and layer.title.lower().startswith("pan")


def _spectra_of(
    targets: Sequence[GroundTarget], spectra: list[Curve], feedback: Feedback
) -> list[Curve]:
    found = [spectrum_called(spectra, target.name) for target in targets]
    if found == [None] and (only := only_reflectance(spectra)):
        feedback.info(f"Target {targets[0].name} takes the file's only reflectance.")
        return [only]
    if missing := [target.name for target, spectrum in zip(targets, found) if not spectrum]:
        names = ", ".join(spectrum.band or "one with no name" for spectrum in spectra[:20])
        raise refusal(
            "spectrum-missing",
            f"It has no spectrum for target {', '.join(missing[:20])}. It has: {names}.",
            supplying("NAME", what="the field that holds those names"),
            advice("Rename the spectra, or use only the polygons that have one."),
        )
    return list(filter(None, found))


def _responses(plans: Sequence[BandPlan], response: AnyPath | None, guard: Guard) -> list[Curve]:
    if response:
        return [curve for curve, _ in curves_of_bands(plans, response, guard)]
    return [_usual_response(plan, guard) for plan in plans]


def _usual_response(plan: BandPlan, guard: Guard) -> Curve:
    if centre := stated_centre(plan.identified):
        return flat_curve(plan, centre, _NARROW_BAND, guard)
    if plan.identified.wavelength:
        return curves_of_bands([plan], None, guard)[0][0]
    what = "each layer's centre in nm, such as 475,560,668, or its colour, with - to leave one out"
    raise refusal(
        "wavelengths-needed",
        f"Nothing shows which wavelengths {plan.identified.file_and_layer} holds, so no spectrum "
        "can be averaged over it.",
        supplying(BAND, what=what),
    )


def _value_in_band(curve: Curve, spectrum: Curve, band: str, feedback: Feedback) -> float | None:
    apart = np.abs(spectrum.wavelength - centre_of_curve(curve))
    if apart.min() > _WIDEST_GAP / 2:
        return None
    value = average_over_band(curve, spectrum, band, feedback)
    # A panel's certificate may give just the bands' centres, and so ends inside the outer bands.
    is_listed = len(apart) < MANY_BANDS and apart.min() < _NARROW_BAND
    return float(spectrum.values[apart.argmin()]) if value is None and is_listed else value


def _known(
    plans: Sequence[BandPlan], given: Array, origins: list[str], feedback: Feedback
) -> Known:
    brightest = np.fmax.reduce(given, axis=1)
    brightest = brightest[~np.isnan(brightest)]
    is_percent = bool(brightest.size) and np.median(brightest) > BRIGHTEST_REFLECTANCE
    values = given / 100 if is_percent else given
    is_impossible = ((values < LOWEST_REFLECTANCE) | (values > BRIGHTEST_REFLECTANCE)).any(axis=1)
    if is_impossible.any() and not are_few_of_many(is_impossible):
        raise refusal(
            "not-a-reflectance",
            f"The targets' values run from {np.nanmin(given):.4g} to {np.nanmax(given):.4g}.",
            advice("Give all from 0 to 1, or all in percent, and leave unknown values empty."),
        )
    if is_percent:
        cause = f"The targets' values reach {np.nanmax(given):.4g}, so they are read as percent."
        feedback.warn(warning("percent-assumed", cause))
    is_unknown = np.isnan(values).all(axis=1) | is_impossible
    origins = [one for one, unknown in zip(origins, is_unknown) if not unknown]
    return Known(_without(plans, is_unknown.tolist(), feedback), values[~is_unknown], origins)


def are_few_of_many(is_bad: Sequence[bool]) -> bool:
    """Whether these bad bands can be those of a hyperspectral image in which water absorbs."""
    return len(is_bad) >= MANY_BANDS and sum(is_bad) <= len(is_bad) / 3


def _without(
    plans: Sequence[BandPlan], unknown: Sequence[bool], feedback: Feedback
) -> list[BandPlan]:
    left_out = [plan.name for plan, is_unknown in zip(plans, unknown) if is_unknown]
    if len(left_out) == len(plans):
        raise refusal(
            "no-reflectance-known",
            f"No target has a reflectance in {', '.join(left_out)}.",
            advice("Fill in the fields, or give spectra that cover the bands' wavelengths."),
        )
    if left_out:
        cause = f"No target has a usable reflectance in {EACH}, so the result lacks that."
        feedback.warn(warning("band-without-reference", cause).with_items(left_out))
    return [plan for plan, is_unknown in zip(plans, unknown) if not is_unknown]
