"""What a job would do, as the dialog's pane shows it before the run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from ..coefficient import Coefficient
from ..files.names import name_of
from ..inputs.evidence import Rank
from ..inputs.identification import IdentifiedLayer
from ..plans.band_plan import BandPlan
from ..products.scene import Band, Scene
from ..quantity import Quantity
from .metadata_report import acquisition_of, band_remark, band_terms, coefficient_table
from .methods import SYMBOLS, unit_of
from .page import Html, element, lines

_SHARED_TERMS = (
    *("SUN_ELEVATION", "EARTH_SUN_DISTANCE", "VIEW_ZENITH", "RELATIVE_AZIMUTH", "SENSOR_HEIGHT"),
    *("AOD", "AEROSOL", "WATER_VAPOUR", "OZONE", "ELEVATION", "SUN_AZIMUTH", "TERRAIN_METHOD"),
)


@dataclass
class Preview:
    """As much as a job had found when it stopped. With a `refusal`, it has no `plans`."""

    scenes: Sequence[Scene] = ()
    layers: Sequence[IdentifiedLayer] = ()
    plans: Sequence[BandPlan] = ()
    warnings: list[str] = field(default_factory=list)
    refusal: str = ""
    chander_esun: bool = False


def preview_html(preview: Preview, wording: Callable[[str], str]) -> Html:
    """`wording` names the parameters in a message."""
    parts = []
    if preview.refusal:
        refusal = element("b", "This will not run. "), wording(preview.refusal)
        parts.append(element("p", *refusal, kind="refusal"))
    parts += [element("p", wording(text), kind="warning") for text in preview.warnings]
    for scene in preview.scenes:
        parts += _scene(scene, wording)
    if preview.plans:
        parts += _plans(preview.plans, wording)
    else:
        for layer in preview.layers:
            parts += [element("h4", layer.title or "Unknown band"), _evidence(layer, wording)]
        if not preview.layers or not all(layer.band for layer in preview.layers):
            for scene in preview.scenes:
                parts += _metadata(scene, preview.chander_esun)
    return element("div", *parts)


def _scene(scene: Scene, wording: Callable[[str], str]) -> list[Html]:
    facts = (
        f"{scene.sensor}, level {scene.level}",
        acquisition_of(scene),
        element("small", f"Read from {scene.metadata.name}"),
        *(element("small", wording(note)) for note in scene.notes),
    )
    return [element("h3", scene.id), element("p", lines(filter(None, facts)))]


def _plans(plans: Sequence[BandPlan], wording: Callable[[str], str]) -> Iterator[Html]:
    shared = _of_the_scene(plans)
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
        steps = ", then ".join(stage.step.label for stage in plan.stages)
        yield element("p", element("small", f"Steps: {steps}."))
    if any(plan.formulas for plan in plans):
        yield element("p", element("small", SYMBOLS))


def _of_the_scene(plans: Sequence[BandPlan]) -> dict[str, Coefficient]:
    """The terms of the sun and the air stand once, where several bands have the same."""
    shared = {}
    for name in _SHARED_TERMS:
        used = [plan.coefficients[name] for plan in plans if name in plan.coefficients]
        if len(used) > 1 and len(set(used)) == 1:
            shared[name] = used[0]
    return shared


def _evidence(layer: IdentifiedLayer, wording: Callable[[str], str]) -> Html:
    name = _file_and_layer(layer)
    if not layer.band or not layer.band_evidence:
        return element("p", f"From {name}.")
    if layer.band_evidence.rank is Rank.TAGS:
        return element("p", f"This is band {layer.band.id}, as its tags say.")
    reason = wording(layer.band_evidence.reason)
    return element("p", f"Band {layer.band.id} is {name}: {reason}.")


def _file_and_layer(layer: IdentifiedLayer) -> str:
    """A result goes by its first input, since QGIS calls every temporary file OUTPUT.tif."""
    record = layer.source.record
    name = f"a result of {name_of(record.source)}" if record else name_of(layer.name)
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
