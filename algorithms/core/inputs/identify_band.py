"""Which of its scene's bands each layer of a raster is."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..errors import RadiometryError, refusal
from ..files.names import name_of
from ..messages import warning
from ..products.band import Band, band_key
from ..products.scene import Scene
from ..raster.vrt_parts import Part
from ..remedies import Tool, advice, running, setting, supplying
from . import band_names, tags_and_names
from .band_lists import band_named, bands_called
from .evidence import Claim, Evidence, Rank, Verdict, weigh
from .evidence_from_values import USUAL_KELVIN, median_kelvin
from .identification import LAYER_BANDS, IdentifiedLayer, StatedInput, stating_metadata
from .identify_quantity import own_quantity
from .layer_order import Order, order_of
from .merged_bands import merges_bands, with_merged_bands

Neighbours = Callable[[Scene, str], Sequence[str]]  # see `MetadataFinder.neighbours`
_THE_ONLY_ROW = Evidence(Rank.LOOSE, "the table has no other row")
_MAY_COUNT_FILES = Evidence(Rank.LOOSE, "the names suggest so, but may only count the files")


def with_bands(
    layers: Sequence[IdentifiedLayer], stated_input: StatedInput, neighbours: Neighbours
) -> list[IdentifiedLayer]:
    """`layers`, which are all of one raster, each with its band where the evidence shows it."""
    stacks = {part.path for layer in layers for part in _parts(layer) if part.layer > 1}
    weighed, cautions = [], []
    for layer, described in zip(layers, _described_bands(layers)):
        caution = ""
        if stated_input.bands_key and merges_bands(layer):
            layer = with_merged_bands(
                _weighed(layer, [], stated_input.bands_key) if layer.scene else layer
            )
        elif layer.scene:
            named, caution = _named_bands(layer, layer.scene, stacks, neighbours)
            layer = _weighed(layer, [*described, *named], stated_input.bands_key)
            if not caution and (described or named):
                caution = "Its names and description disagree."
        weighed.append(layer)
        cautions.append(caution)
    order = order_of([layer for layer in weighed if not layer.is_ancillary], stated_input.force)
    return [
        _finished(layer, caution, order, stated_input.bands_key)
        for layer, caution in zip(weighed, cautions)
    ]


def _parts(layer: IdentifiedLayer) -> tuple[Part, ...]:
    return tags_and_names.parts_of(layer.source)


def _described_bands(layers: Sequence[IdentifiedLayer]) -> list[list[Claim[Band]]]:
    texts = [tags_and_names.own_description(layer.source) for layer in layers]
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
        paths += [tags_and_names.original_name(source), source.name]
    claims: list[Claim[Band]] = []
    caution = ""
    for path in dict.fromkeys(paths):
        if claims and path == source.name != tags_and_names.original_name(source):
            break  # the name of a step's output counts only where its input's says nothing
        claim = band_names.claim_of_name(scene, path)
        if not claim or not claim.evidence.is_firm:
            beside = neighbours(scene, path)
            claim = band_names.claim_of_name(scene, path, beside)
            numbers = band_names.numbers_of_set(scene, path, beside)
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
    return _sign_of_no_thermal_band(layer, band)


def _sign_of_no_thermal_band(layer: IdentifiedLayer, band: Band) -> str:
    if not band.thermal or not layer.source.is_whole:
        return ""
    kelvin = median_kelvin(layer.source, band)
    if USUAL_KELVIN[0] < kelvin < USUAL_KELVIN[1]:
        return ""
    return f"as the thermal band it would give {kelvin:.0f} K"


def checked_as_thermal(layer: IdentifiedLayer, band: Band, key: str) -> IdentifiedLayer:
    """People stack the thermal band last, and then list the bands in the order of their numbers."""
    if not (sign := _sign_of_no_thermal_band(layer, band)):
        return layer
    return layer.with_warning(
        warning(
            "thermal-doubted",
            f"Band {band.id} is probably not {layer.file_and_layer}: {sign}.",
            supplying(key, what="the bands in the layers' order", when="the ground is milder"),
        )
    )


def _count_from_one(numbers: Sequence[str]) -> bool:
    return len(numbers) > 1 and set(numbers) == {
        str(position + 1) for position in range(len(numbers))
    }


def _weighed(layer: IdentifiedLayer, claims: list[Claim[Band]], key: str) -> IdentifiedLayer:
    scene, record = layer.require_scene(), layer.source.record
    if record and record.band and len(tagged := bands_called(scene, record.band)) == 1:
        # Its names are those of the first input, and have been weighed once already.
        claims = [Claim(tagged[0], Evidence(Rank.TAGS, "its tags say so"))]
    if layer.stated_band:
        layer, stated = _stated_band(layer, claims, key)
        if not claims and layer.source.band_count > 1:
            layer = checked_as_thermal(layer, stated, key)
        claims = [*claims, Claim(stated, Evidence(Rank.STATED, f"`{key}` says so"))]
    verdict = weigh(claims)
    if not verdict.winner:
        return layer
    layer = replace(layer, band=verdict.winner.value, band_evidence=verdict.winner.evidence)
    return with_dissent(layer, verdict, key)


def with_dissent(layer: IdentifiedLayer, verdict: Verdict[Band], key: str) -> IdentifiedLayer:
    """`layer` with a conflict or a warning, if anything shows another band than its own."""
    winner, dissent = verdict.winner, verdict.dissent
    if not winner or not dissent or not key:
        return layer
    conflict = _band_conflict(layer, winner, dissent, key)
    return (
        layer.with_conflict(conflict)
        if verdict.contradicted
        else layer.with_warning(conflict.message)
    )


def _stated_band(
    layer: IdentifiedLayer, claims: Sequence[Claim[Band]], key: str
) -> tuple[IdentifiedLayer, Band]:
    """A number can stand for one band at two gains, of which a stack usually holds the first."""
    scene, text = layer.require_scene(), layer.stated_band
    gains = bands_called(scene, text)
    is_one_of_many = key == LAYER_BANDS or layer.source.band_count > 1
    if len(gains) < 2 or not is_one_of_many or not band_key(text).isdecimal():
        return layer, band_named(scene, text, key)
    if shown := [claim.value for claim in claims if claim.value in gains]:
        return layer, shown[0]
    first, second, *_ = gains
    corrected = (second.id if one == text else one for one in layer.stated_bands.split(","))
    cause = f"Assumed band {text} to be {first.id} ({first.name}): nothing shows which gain it has."
    remedy = setting(key, ",".join(corrected), when=f"it is {second.id} ({second.name})")
    return layer.with_warning(warning("gain-assumed", cause, remedy)), first


def _band_conflict(
    layer: IdentifiedLayer, winner: Claim[Band], dissent: Claim[Band], key: str
) -> RadiometryError:
    where = layer.file_and_layer
    cause = f"{where} is band {winner.value.id}, as {winner.evidence.reason}, but also"
    remedies = [supplying(key, what="the right band")]
    if layer.stated_band:
        cause = f"`{key}` is {winner.value.id}, but {where}"
        remedies.append(
            advice(
                "If the band that you set is right, correct the file's name or the layer's "
                "description."
            )
        )
    against = f"shows band {dissent.value.id}: {dissent.evidence.reason}."
    return refusal("band-conflict", f"{cause} {against}", *remedies)


def _finished(layer: IdentifiedLayer, caution: str, order: Order, key: str) -> IdentifiedLayer:
    """Where nothing else shows a layer's band, its position in the raster may.

    `caution` says why the layer's names are not believed.
    """
    if not layer.scene or (layer.band and merges_bands(layer)):
        return layer
    claim = order.claims.get(layer.source.index)
    if layer.band and layer.band_evidence:
        if layer.stated_band and claim and claim.evidence.is_firm and claim.value != layer.band:
            stated = Claim(layer.band, layer.band_evidence)
            return layer.with_warning(_band_conflict(layer, stated, claim, key).message)
        return layer
    if claim and order.fits and not caution:
        return replace(layer, band=claim.value, band_evidence=claim.evidence)
    if claim and layer.scene.is_table and len(layer.scene.bands) == 1:
        # Fit calibration calls its one row band 1, whatever the file's name calls that band.
        return replace(layer, band=claim.value, band_evidence=_THE_ONLY_ROW)
    question = _which_band(layer, layer.scene, caution or order.caution, key)
    return replace(layer, why_no_band=question.message)


def _which_band(layer: IdentifiedLayer, scene: Scene, caution: str, key: str) -> RadiometryError:
    name, count = tags_and_names.original_name(layer.source), layer.source.band_count
    own = None if tags_and_names.is_result(layer.source) else own_quantity(layer.source)
    if own and scene.bands[0].scaling and not scene.stores(own.value):
        scaling = running(Tool.APPLY_SCALE_FACTORS, INPUT=layer.source.name)
        return refusal(
            "not-in-product",
            f"{name} holds {own.value.label}, as {own.evidence.reason}, and {scene.metadata.name} "
            "describes no such band.",
            stating_metadata(),
            scaling.also(supplying("PRESET", what="its product")),
        )
    ids = ", ".join(band.id for band in scene.bands)
    if count > 1:
        question = f"Cannot tell which bands of {scene.id} are in {name}."
        remedies = [
            supplying(key, what=f"a comma-separated list of {count} of {ids}, in the layers' order")
        ]
    else:
        question = f"Cannot tell which band of {scene.id} is in {name}."
        of_set = ", or for numbered files to their bands in order" if key == LAYER_BANDS else ""
        remedies = [
            supplying(key, what=f"one of {ids}{of_set}"),
            advice(f"Add the band to its name, as in _{scene.bands[0].label}."),
        ]
    return refusal("which-band", f"{question} {caution}".strip(), *remedies)
