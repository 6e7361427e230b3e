"""What a job would do, as the dialog's pane shows it before the run."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from .. import steps
from ..coefficient import Coefficient
from ..files.names import name_of
from ..inputs.evidence import Rank
from ..inputs.identification import IdentifiedLayer
from ..messages import Message
from ..plans.band_plan import BandPlan, shared_coefficients
from ..plans.kernels.index_kernel import IndexPlan
from ..products.band import Band
from ..products.scene import Scene
from ..quantity import Quantity
from .metadata_report import acquisition_of, band_remark, band_terms, coefficient_table
from .methods import SYMBOLS, choices_in, finish_of, unit_of
from .page import Html, element, lines, table

Wording = Callable[[str], str]  # names the parameters and the layers in a text
_COLUMNS = ("Layer", "Band", "Result", "From")


@dataclass
class Preview:
    """As much as a job had found when it stopped. With a `refusal`, it has no `plans`."""

    scenes: Sequence[Scene] = ()
    layers: Sequence[IdentifiedLayer] = ()
    plans: Sequence[BandPlan] = ()
    indices: Sequence[IndexPlan] = ()
    replaced: Sequence[str] = ()  # those of its outputs that exist already
    warnings: list[Message] = field(default_factory=list)
    refusal: Message | None = None
    chander_esun: bool = False


def summary_html(preview: Preview, wording: Wording) -> Html:
    """What the input is, what will be made of it, and what that replaces."""
    parts = []
    for *facts, scene_id in _subjects(preview):
        heading = ", ".join(filter(None, facts))
        parts += [element("h3", heading), element("p", element("small", scene_id))]
    if made := _made(preview):
        parts.append(element("p", element("b", "Makes "), f"{made}."))
    parts += _thermal_methods(preview.plans)
    if files := preview.replaced:
        what = f"{len(files)} files in {os.path.dirname(files[0])}" if files[1:] else files[0]
        parts.append(element("p", element("b", "Replaces "), f"{wording(what)}."))
    return element("div", *parts)


def bands_html(preview: Preview, wording: Wording) -> Html:
    """A row for each result, in the order of the stack's layers."""
    plans = preview.plans
    layers = [plan for plan in plans if not plan.in_whole_scene or _is_stacked(plan)]
    if plans and plans[0].in_whole_scene:
        layers.sort(key=lambda plan: plan.identified.wavelength or 0)
    numbered = [*enumerate(layers, 1), *(("", plan) for plan in plans if plan not in layers)]
    rows = [
        (number, plan.title, _result_of(plan), _file_unless_listed(plan.identified, wording))
        for number, plan in numbered
    ]
    rows += [
        ("", one.index.label, one.index.formula, ", ".join(band.name for band in one.bands))
        for one in preview.indices
    ]
    used = [column for column in range(len(_COLUMNS)) if any(row[column] for row in rows)]
    header, *cells = ([row[column] for column in used] for row in (_COLUMNS, *rows))
    return table(list(map(str, header)), cells) if rows else Html()


def details_html(preview: Preview, wording: Wording) -> Html:
    """Each formula and coefficient, with its origin."""
    parts = [_reading(scene, wording) for scene in preview.scenes]
    if preview.plans or preview.indices:
        parts += _plans(preview.plans, wording)
        for plan in preview.indices:
            parts += _index(plan)
    else:
        for layer in preview.layers:
            parts += [element("h4", layer.title or "Unknown band"), _evidence(layer, wording)]
        if not preview.layers or not all(layer.band for layer in preview.layers):
            for scene in preview.scenes:
                parts += _metadata(scene, preview.chander_esun)
    return element("div", *parts)


def _subjects(preview: Preview) -> Iterator[tuple[str, ...]]:
    """The sensor, the level, the date and the id of each scene, or else what the tags say."""
    for scene in preview.scenes:
        level = f"{scene.level} export" if scene.is_export else f"level {scene.level}"
        yield scene.sensor, level, scene.date, scene.id
    plans = [*preview.plans, *(index.finest for index in preview.indices)]
    record = plans[0].provenance if plans and not preview.scenes else None
    if record and record.scene:
        yield record.sensor, record.quantity.label, record.date, record.scene


def _made(preview: Preview) -> str:
    """Such as "TOA reflectance of 7 bands and NDVI, cloud masked"."""
    results = [_result_of(plan) for plan in preview.plans]
    things = [
        f"{result} of {count} bands" if count > 1 else result
        for result, count in Counter(results).items()
    ]
    things += [plan.index.label for plan in preview.indices]
    if not things:
        return ""
    first = preview.plans[0] if preview.plans else preview.indices[0].finest
    choices = choices_in(first.record)
    if preview.plans and not first.in_whole_scene:
        choices += finish_of(first.record)
    if first.record.has_been_through(steps.CLIP_TO_AREA):
        choices.append("within the study area")
    *others, last = things
    return ", ".join([f"{', '.join(others)} and {last}" if others else last, *choices])


def _thermal_methods(plans: Sequence[BandPlan]) -> Iterator[Html]:
    stated = (plan.record.coefficients for plan in plans)
    pairs = [
        (one["THERMAL_METHOD"], one["LIKELY_ERROR"]) for one in stated if "LIKELY_ERROR" in one
    ]
    for method, error in dict.fromkeys(pairs):
        likely = f"Its likely error is {error.value:g} K ({error.origin})."
        yield element("p", element("b", "Method: "), f"{method.origin}. {likely}")


def _result_of(plan: BandPlan) -> str:
    label, unit = plan.record.quantity.label, unit_of(plan.unit)
    if plan.record.quantity is Quantity.UNKNOWN:
        return "a copy"
    return f"{label} in {unit}" if unit else label


def _is_stacked(plan: BandPlan) -> bool:
    return plan.identified.require_band().is_stacked


def _file_unless_listed(layer: IdentifiedLayer, wording: Wording) -> str:
    """Where a name or a place told which band it is, the user may want to check that."""
    is_certain = layer.band_evidence and layer.band_evidence.rank in (Rank.LISTED, Rank.TAGS)
    return "" if is_certain or layer.source.record else _file_and_layer(layer, wording)


def _reading(scene: Scene, wording: Wording) -> Html:
    remarks = (f"Read from {scene.metadata.name}", *map(wording, scene.notes))
    facts = (acquisition_of(scene), *(element("small", remark) for remark in remarks))
    return element("p", lines(filter(None, facts)))


def _index(plan: IndexPlan) -> Iterator[Html]:
    index = plan.index
    yield element("h4", f"{index.label}, an index of {index.shows}")
    yield element("p", f"{index.label} = {index.formula}", kind="formula")
    yield element("p", element("small", f"Source: {index.source}."))


def _plans(plans: Sequence[BandPlan], wording: Wording) -> Iterator[Html]:
    shared = shared_coefficients(plans)
    if shared:
        yield coefficient_table(shared, Quantity.UNKNOWN)
    for plan in plans:
        unit = unit_of(plan.unit)
        heading = plan.description or "The input"
        yield element("h4", f"{heading}, in {unit}" if unit else heading)
        if plan.layer:
            yield _evidence(plan.layer, wording)
        if plan.formulas:
            yield element("p", lines(plan.formulas), kind="formula")
        if own := {name: one for name, one in plan.coefficients.items() if name not in shared}:
            yield coefficient_table(own, plan.record.quantity)
        labels = ", then ".join(stage.step.label for stage in plan.stages)
        yield element("p", element("small", f"Steps: {labels}."))
    if any(plan.formulas for plan in plans):
        yield element("p", element("small", SYMBOLS))


def _evidence(layer: IdentifiedLayer, wording: Wording) -> Html:
    name = _file_and_layer(layer, wording)
    if not layer.band or not layer.band_evidence:
        return element("p", f"From {name}.")
    if layer.band_evidence.rank is Rank.TAGS:
        return element("p", f"This is band {layer.band.id}, as its tags say.")
    reason = wording(layer.band_evidence.reason)
    return element("p", f"Band {layer.band.id} is {name}: {reason}.")


def _file_and_layer(layer: IdentifiedLayer, wording: Wording) -> str:
    """A result that is not loaded goes by its input, as every temporary file is OUTPUT.tif."""
    record, name = layer.source.record, name_of(layer.name)
    if record:
        path = layer.source.name
        name = wording(path) if wording(path) != path else f"a result of {name_of(record.source)}"
    return f"layer {layer.source.index} of {name}" if layer.source.band_count > 1 else name


def _metadata(scene: Scene, chander_esun: bool) -> Iterator[Html]:
    """Every number of a scene, for as long as it is not known which will be used."""
    of_sun = {"SUN_ELEVATION": scene.sun_elevation, "EARTH_SUN_DISTANCE": scene.distance}
    yield element("h4", "What the metadata gives")
    yield coefficient_table({name: one for name, one in of_sun.items() if one}, Quantity.UNKNOWN)
    for band in scene.bands:
        yield element("h4", band.title)
        yield coefficient_table(_numbers_of(band, chander_esun), band.stores)
        if not band.scaling and (remark := band_remark(band)):
            yield element("p", f"Note: {remark}.")


def _numbers_of(band: Band, chander_esun: bool) -> dict[str, Coefficient]:
    terms = {"SCALE": band.scale, "OFFSET": band.offset, **band_terms(band, chander_esun)}
    return {name: one for name, one in terms.items() if one}
