"""Which of its scene's bands each layer of a raster is."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..files.names import name_of
from ..products.scene import Band, Scene
from ..raster.vrt_parts import Part
from . import band_names, hints
from .band_lists import band_named, bands_called
from .evidence import Claim, Evidence, Rank, weigh
from .identification import LAYER_BANDS, IdentifiedLayer, StatedInput
from .identify_quantity import own_quantity
from .layer_order import Order, order_of
from .value_checks import USUAL_KELVIN, median_kelvin

Neighbours = Callable[[str], Sequence[str]]  # the names of the rasters beside a file
_MAY_COUNT_FILES = Evidence(Rank.LOOSE, "the names suggest so, but may only count the files")


def with_bands(
    layers: Sequence[IdentifiedLayer], stated_input: StatedInput, neighbours: Neighbours
) -> list[IdentifiedLayer]:
    """`layers`, which are all of one raster, each with its band where the evidence shows it."""
    stacks = {part.path for layer in layers for part in _parts(layer) if part.layer > 1}
    weighed = []
    for layer, described in zip(layers, _described_bands(layers)):
        if layer.scene:
            named, caution = _named_bands(layer, layer.scene, stacks, neighbours)
            layer = _weighed(layer, [*described, *named], caution, stated_input)
        weighed.append(layer)
    order = order_of([layer for layer in weighed if not layer.is_ancillary], stated_input.force)
    return [_finished(layer, order, stated_input) for layer in weighed]


def _parts(layer: IdentifiedLayer) -> tuple[Part, ...]:
    return hints.parts_of(layer.source)


def _described_bands(layers: Sequence[IdentifiedLayer]) -> list[list[Claim[Band]]]:
    texts = [hints.own_description(layer.source) for layer in layers]
    claims = [
        band_names.claim_of_description(layer.scene, text) if layer.scene else None
        for layer, text in zip(layers, texts)
    ]
    shown = [
        (layer.provenance.scene, claim.value.id) for layer, claim in zip(layers, claims) if claim
    ]
    serial = [f"b{layer.source.index}" for layer in layers]
    # Earth Engine calls the layers of any upload b1, b2 and so on.
    if texts == serial or len(set(shown)) < len(shown):
        return [[] for _ in layers]
    if texts == [text.upper() for text in serial]:
        loose = Evidence(Rank.LOOSE, "its descriptions suggest so, though they may count layers")
        return [[Claim(claim.value, loose)] if claim else [] for claim in claims]
    return [[claim] if claim else [] for claim in claims]


def _named_bands(
    layer: IdentifiedLayer, scene: Scene, stacks: set[str], neighbours: Neighbours
) -> tuple[list[Claim[Band]], str]:
    """What the names of the layer's one-layer files show, and why any of them is not believed."""
    source = layer.source
    paths = [part.path for part in _parts(layer) if part.path not in stacks]
    if source.band_count == 1:
        paths += [hints.original_name(source), source.name]
    claims: list[Claim[Band]] = []
    caution = ""
    for path in dict.fromkeys(paths):
        if claims and path == source.name != hints.original_name(source):
            break  # the name of a step's output counts only where its input's says nothing
        claim = band_names.claim_of_name(scene, path, neighbours(path))
        if not claim or not claim.evidence.is_firm:
            numbers = band_names.numbers_of_set(scene, path, neighbours(path))
            if sign := _sign_of_counting(layer, scene, numbers):
                caution = f"The number in {name_of(path)} may count files, not bands: {sign}."
                continue
            if claim and _count_from_one(numbers) and len(numbers) < len(scene.bands):
                claim = Claim(claim.value, _MAY_COUNT_FILES)
        if claim:
            claims.append(claim)
    return claims, caution


def _sign_of_counting(layer: IdentifiedLayer, scene: Scene, numbers: Sequence[str]) -> str:
    """Tools that split a stack number its files by position. `numbers` starts with our own."""
    for number in numbers:
        if not bands_called(scene, number, in_file_name=True):
            return f"{scene.sensor} has no band {number} in this product"
    if not _count_from_one(numbers) or numbers[0] != str(len(numbers)):
        return ""
    # The last of six files is band 7 where the thermal band 6 was left out.
    band = bands_called(scene, numbers[0], in_file_name=True)[0]
    if not band.thermal or not layer.source.is_whole:
        return ""
    kelvin = median_kelvin(layer.source, band)
    if USUAL_KELVIN[0] < kelvin < USUAL_KELVIN[1]:
        return ""
    return f"as the thermal band it would give {kelvin:.0f} K"


def _count_from_one(numbers: Sequence[str]) -> bool:
    return len(numbers) > 1 and set(numbers) == {
        str(position + 1) for position in range(len(numbers))
    }


def _weighed(
    layer: IdentifiedLayer, claims: list[Claim[Band]], caution: str, stated_input: StatedInput
) -> IdentifiedLayer:
    scene, record, key = layer.require_scene(), layer.source.record, stated_input.bands_key
    if record and record.band and len(tagged := bands_called(scene, record.band)) == 1:
        # Its names are those of the first input, and have been weighed once already.
        claims = [Claim(tagged[0], Evidence(Rank.TAGS, "its tags say so"))]
    if layer.stated_band:
        stated = band_named(scene, layer.stated_band)
        claims = [*claims, Claim(stated, Evidence(Rank.STATED, f"`{key}` says so"))]
    verdict = weigh(claims)
    winner, dissent = verdict.winner, verdict.dissent
    if not winner:
        disagreement = "Its names and description disagree." if dissent else ""
        return replace(layer, why_no_band=caution or disagreement)
    layer = replace(layer, band=winner.value, band_evidence=winner.evidence)
    if not dissent:
        return layer
    against = f"band {dissent.value.id}: {dissent.evidence.reason}."
    if layer.stated_band:
        dispute = f"`{key}` is {winner.value.id}, but {layer.file_and_layer} shows {against}"
        remedy = f"Correct `{key}`, or else the file's name or the layer's description."
    else:
        dispute = (
            f"{layer.file_and_layer} is band {winner.value.id}, as {winner.evidence.reason}, but also "
            f"shows {against}"
        )
        remedy = f"Set `{key}` to the right one."
    return (
        layer.with_conflict(f"{dispute} {remedy}")
        if verdict.contradicted
        else layer.warning(dispute)
    )


def _finished(layer: IdentifiedLayer, order: Order, stated_input: StatedInput) -> IdentifiedLayer:
    """Where nothing else shows a layer's band, its place in the raster may."""
    if not layer.scene:
        return layer
    claim = order.claims.get(layer.source.index)
    if layer.band:
        if layer.stated_band and claim and claim.evidence.is_firm and claim.value != layer.band:
            return layer.warning(
                f"`{stated_input.bands_key}` is {layer.band.id}, but {layer.file_and_layer} shows band "
                f"{claim.value.id}: {claim.evidence.reason}."
            )
        return layer
    if claim and order.fits and not layer.why_no_band:
        return replace(layer, band=claim.value, band_evidence=claim.evidence)
    return replace(layer, why_no_band=_request(layer, layer.scene, order, stated_input.bands_key))


def _request(layer: IdentifiedLayer, scene: Scene, order: Order, key: str) -> str:
    name, count = hints.original_name(layer.source), layer.source.band_count
    own = None if hints.is_result(layer.source) else own_quantity(layer.source)
    if own and scene.bands[0].scaling and not scene.stores(own.value):
        return (
            f"{name} holds {own.value.label}, as {own.evidence.reason}, and {scene.metadata.name} "
            "describes no such band. Pick the metadata that came with it, or use Apply scale "
            "factors."
        )
    ids = ", ".join(band.id for band in scene.bands)
    if count == 1:
        example = scene.bands[0].label
        question = f"Cannot tell which band of {scene.id} is in {name}."
        remedy = f"Set `{key}` to one of {ids}, or add the band to its name, as in _{example}."
        if key == LAYER_BANDS:
            remedy += " For a set of numbered files, list their bands in order."
    else:
        question = f"Cannot tell which bands of {scene.id} are in {name}."
        remedy = f"Set `{key}` to a comma-separated list of {count} of {ids}, in the layers' order."
    return " ".join(filter(None, (question, layer.why_no_band or order.caution, remedy)))
