"""What the order of a raster's layers says about their bands."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..products.band import Band, band_key
from ..products.scene import Scene
from ..raster.vrt_parts import Part
from . import band_names, tags_and_names
from .evidence import Claim, Evidence, Rank
from .evidence_from_values import USUAL_KELVIN, contrast, median_kelvin
from .identification import IdentifiedLayer
from .identify_without_metadata import usual_centre

_KELVIN_APART = 10.0  # between a sensor's two thermal bands
_AS_LISTED = Evidence(Rank.LISTED, "the metadata lists that file's layers")
_ASSUMED = Evidence(Rank.LOOSE, "it does not name its layers, and is read in that order")
_FORCED = Evidence(Rank.LOOSE, "nothing confirms that order, but it is used as `FORCE` is set")
_THE_ONLY_BAND = Evidence(Rank.CONVENTION, "the product has no other band")


@dataclass(frozen=True)
class Order:
    claims: Mapping[int, Claim[Band]] = field(default_factory=dict)  # by layer number
    fits: bool = False  # no layer shows another band than its place does
    caution: str = ""  # why an order that seems natural is not used


def order_of(layers: Sequence[IdentifiedLayer], force: bool) -> Order:
    """The order of the spectral `layers` of one raster, if they are from one scene."""
    scene = layers[0].scene if layers else None
    is_one_file = len({layer.source.path for layer in layers}) == 1
    if not scene or not is_one_file or any(layer.scene != scene for layer in layers):
        return Order()
    claims = _as_listed(layers, scene) or _as_one_file(layers, scene)
    if not claims and not all(layer.band for layer in layers):
        bands = _one_for_each_band(layers, scene)
        confirmed = bool(bands) and _confirms(layers, bands)
        if bands and not confirmed and not force:
            return Order(caution=_unconfirmed(bands))
        claims = [Claim(band, _ASSUMED if confirmed else _FORCED) for band in bands]
    fits = all(layer.band in (None, claim.value) for layer, claim in zip(layers, claims))
    return Order({layer.source.index: claim for layer, claim in zip(layers, claims)}, fits)


def _as_listed(layers: Sequence[IdentifiedLayer], scene: Scene) -> list[Claim[Band]]:
    """The order of the vendor's file of several bands, where a layer is named after that."""
    claims = []
    for layer in layers:
        parts = tags_and_names.parts_of(layer.source)
        part = (
            parts[0]
            if parts
            else Part(tags_and_names.original_name(layer.source), layer.source.index)
        )
        listed = band_names.listed_bands(scene, part.path)
        is_whole_file = len(listed) == layer.source.band_count
        is_vendors = band_names.is_listed(scene, part.path) and not scene.may_be_copy
        if not (is_whole_file or (parts and is_vendors)) or not 0 < part.layer <= len(listed):
            return []
        claims.append(Claim(listed[part.layer - 1], _AS_LISTED if is_vendors else _ASSUMED))
    return claims


def _as_one_file(layers: Sequence[IdentifiedLayer], scene: Scene) -> list[Claim[Band]]:
    """A vendor's single file of all bands keeps its order under any name, as a table's rows do."""
    if len(layers) != len(scene.bands) or len({band.tiles for band in scene.bands}) > 1:
        return []
    if len(layers) == 1:
        is_another_colour = scene.bands[0].name and usual_centre(layers[0].name)
        return [] if is_another_colour else [Claim(scene.bands[0], _THE_ONLY_BAND)]
    keys = [band_key(band.id) for band in scene.bands]
    numbers = [int(key) for key in keys if key.isdecimal()]
    if not scene.bands[0].tiles and (numbers != sorted(numbers) or not scene.is_table):
        return []
    # Layers that a virtual raster takes from one file have that file's order.
    positions = [_position_in_original(layer) for layer in layers]
    if sorted(positions) != list(range(len(layers))):
        positions = list(range(len(layers)))
    return [Claim(scene.bands[position], _ASSUMED) for position in positions]


def _position_in_original(layer: IdentifiedLayer) -> int:
    parts = tags_and_names.parts_of(layer.source)
    return (parts[0].layer if parts else layer.source.index) - 1


def _one_for_each_band(layers: Sequence[IdentifiedLayer], scene: Scene) -> Sequence[Band]:
    """Of a product with a file for each band, people stack all, or all but the panchromatic."""
    without_pan = [band for band in scene.bands if not band.panchromatic]
    for bands in (scene.bands, without_pan):
        if len(bands) == len(layers) and len({band.tiles for band in bands}) > 1:
            return bands
    return ()


def _confirms(layers: Sequence[IdentifiedLayer], bands: Sequence[Band]) -> bool:
    """A stack made in the order of file names has B10 before B2. Its thermal layers show that."""
    kelvin = [
        median_kelvin(layer.source, band) for layer, band in zip(layers, bands) if band.thermal
    ]
    if not kelvin:
        return all(band.id.isdecimal() and len(band.id) == 1 for band in bands)
    if _thermal_may_be_last(layers, bands):
        return False
    low, high = USUAL_KELVIN
    return bool(low < np.min(kelvin) and np.max(kelvin) < high and np.ptp(kelvin) < _KELVIN_APART)


def _thermal_may_be_last(layers: Sequence[IdentifiedLayer], bands: Sequence[Band]) -> bool:
    """People move a thermal band to the end. It has less contrast than the band in its place."""
    layer, band = next((layer, band) for layer, band in zip(layers, bands) if band.thermal)
    last = layers[-1].source
    if bands[-1].thermal or not USUAL_KELVIN[0] < median_kelvin(last, band) < USUAL_KELVIN[1]:
        return False
    return contrast(last) < contrast(layer.source)


def _unconfirmed(bands: Sequence[Band]) -> str:
    ids = ", ".join(band.id for band in bands)
    caution = f"It has a layer for each of bands {ids}, but nothing confirms that order."
    by_name = sorted(bands, key=lambda band: band.label)
    if by_name == list(bands):
        return caution
    ids = ", ".join(band.id for band in by_name)
    return f"{caution} A stack made in the order of file names has {ids}."
