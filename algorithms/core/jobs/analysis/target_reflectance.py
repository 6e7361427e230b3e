"""The known reflectance of each target in each band, from its fields or from a field spectrum."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...calibration import Array
from ...errors import refusal
from ...feedback import Feedback
from ...files.field_spectra import read_spectra, spectrum_called
from ...files.file_finder import AnyPath
from ...files.names import name_of
from ...files.spectra import Curve
from ...files.table_files import text_of
from ...inputs.evidence import Claim, Evidence, Rank
from ...inputs.evidence_from_values import BRIGHTEST_REFLECTANCE, LOWEST_REFLECTANCE
from ...inputs.guards import Guard
from ...inputs.identification import BAND, IdentifiedLayer
from ...inputs.identify_without_metadata import usual_centre
from ...inputs.tags_and_names import as_file_name
from ...messages import EACH, warning
from ...plans.band_plan import BandPlan
from ...plans.surface.band_response import curves_of_bands, flat_curve
from ...products.responses import average_over_band
from ...products.scene import Band, in_micrometres
from ...remedies import advice, supplying
from ..characterisation.ground_targets import GroundTarget, wrong_reference_count

_TYPED_CENTRE = re.compile(r"(?i)([3-9]\d\d(?:\.\d+)?|[12]\d{3}(?:\.\d+)?|[0-2]\.\d+) ?(nm|[uµ]m)?")
_DESCRIBED_CENTRE = re.compile(r"(?i)(\d+(?:\.\d+)?) ?(nm|nanometers|[uµ]m|micrometers)\b")
_OWN_CENTRE = Evidence(Rank.CONVENTION, "its wavelength is given")
_NARROW_BAND = 0.01  # µm; cameras that state a band's centre have bands about this wide


class Known(NamedTuple):
    """The bands that have references."""

    plans: list[BandPlan]
    reflectance: Array  # a row for each band and a column for each target, with NaN for none
    origins: list[str]  # for each band


def with_stated_centre(layer: IdentifiedLayer) -> IdentifiedLayer:
    """The bands of an unknown camera may go by their wavelengths, as in 668 or "668 nm"."""
    centre = _TYPED_CENTRE.fullmatch(layer.stated_band)
    centre = centre or _DESCRIBED_CENTRE.search(layer.source.description)
    if not centre or layer.band or layer.sensor_band:
        return layer
    name = layer.stated_band or str(layer.source.index)
    band = Band(name, name, wavelength=in_micrometres(float(centre[1])))
    return replace(layer, sensor_band=Claim(band, _OWN_CENTRE))


def from_fields(
    plans: Sequence[BandPlan],
    targets: Sequence[GroundTarget],
    fields: Sequence[str],
    feedback: Feedback,
) -> Known:
    """`fields` are the names of each target's references, if those have any."""
    given = len(targets[0].references)
    if given != len(plans):
        plans = _without(plans, [bool(plan.identified.thermal) for plan in plans], feedback)
    for target in targets:
        if len(target.references) != given or given not in (1, len(plans)):
            raise wrong_reference_count(target, len(plans))
    names = list(fields) if len(fields) == given else ["given value"] * given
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
        order = _order_of_fields(plans, names, feedback)
        plans = [_named_after(plan, names[position]) for plan, position in zip(plans, order)]
    values = np.array([target.references for target in targets], float).T[order]
    return _known(plans, values, [names[position] for position in order], feedback)


def from_spectra(
    plans: Sequence[BandPlan],
    targets: Sequence[GroundTarget],
    path: AnyPath,
    response: AnyPath | None,
    guard: Guard,
) -> Known:
    with text_of(path) as text:
        spectra = _spectra_of(targets, read_spectra(text), os.fspath(path))
    plans = _without(plans, [bool(plan.identified.thermal) for plan in plans], guard.feedback)
    values = [
        [average_over_band(curve, one, plan.name, guard.feedback) for one in spectra]
        for plan, curve in zip(plans, _responses(plans, response, guard))
    ]
    origins = [name_of(os.fspath(path))] * len(plans)
    return _known(plans, np.array(values, float), origins, guard.feedback)


def _spectra_of(targets: Sequence[GroundTarget], spectra: list[Curve], path: str) -> list[Curve]:
    found = [spectrum_called(spectra, target.name) for target in targets]
    if len(spectra) == len(targets) == 1:
        return spectra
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
    unknown = [plan for plan in plans if not plan.identified.wavelength]
    if unknown and not response:
        raise refusal(
            "wavelengths-needed",
            f"Nothing shows which wavelengths {unknown[0].identified.file_and_layer} holds, so no "
            "spectrum can be averaged over it.",
            supplying(BAND, what="each layer's centre in nm, such as 475,560,668, or its colour"),
        )
    own = (plan.identified.sensor_band for plan in plans)
    if response or not all(claim and claim.evidence is _OWN_CENTRE for claim in own):
        return [curve for curve, _ in curves_of_bands(plans, response, guard)]
    return [
        flat_curve(plan, plan.identified.wavelength or 0, _NARROW_BAND, guard) for plan in plans
    ]


def _order_of_fields(plans: Sequence[BandPlan], fields: list[str], feedback: Feedback) -> list[int]:
    """QGIS lists the fields in the layer's order, which need not be that of the bands."""
    as_given = list(range(len(plans)))
    centres = [usual_centre(as_file_name(field)) or np.nan for field in fields]
    apart = np.abs(
        np.subtract.outer([plan.identified.wavelength or np.nan for plan in plans], centres)
    )
    order = apart.argmin(axis=1).tolist()
    if np.isnan(apart).any() or sorted(order) != as_given:
        return as_given
    if order != as_given:
        matched = ", ".join(fields[position] for position in order)
        feedback.info(f"The fields are matched to the bands by their names, as {matched}.")
    return list(order)


def _named_after(plan: BandPlan, field: str) -> BandPlan:
    """A field called red names a layer that has no name, so that an index can find it."""
    layer = plan.identified
    if layer.title or layer.wavelength or not usual_centre(as_file_name(field)):
        return plan
    return BandPlan.of(replace(layer, stated_band=field), *plan.stages)


def _known(
    plans: Sequence[BandPlan], values: Array, origins: list[str], feedback: Feedback
) -> Known:
    is_unknown = np.isnan(values).all(axis=1)
    kept = _without(plans, is_unknown.tolist(), feedback)
    values = values[~is_unknown]
    if np.nanmedian(np.nanmax(values, axis=1)) > BRIGHTEST_REFLECTANCE:
        cause = f"The targets' values reach {np.nanmax(values):.4g}, so they are read as percent."
        feedback.warn(warning("percent-assumed", cause))
        values = values / 100
    if not LOWEST_REFLECTANCE <= np.nanmin(values) <= np.nanmax(values) <= BRIGHTEST_REFLECTANCE:
        raise refusal(
            "not-a-reflectance",
            f"The targets' reflectance would be from {np.nanmin(values):.4g} to "
            f"{np.nanmax(values):.4g}.",
            advice(
                "Give all of it from 0 to 1, or all in percent, and leave unknown values empty."
            ),
        )
    return Known(kept, values, [one for one, unknown in zip(origins, is_unknown) if not unknown])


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
        cause = f"No target has a reflectance in {EACH}, so the result lacks that."
        feedback.warn(warning("band-without-reference", cause).with_items(left_out))
    return [plan for plan, is_unknown in zip(plans, unknown) if not is_unknown]
