"""Which of a scene's bands each layer of a raster is. It never guesses."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .. import calibration
from ..errors import RadiometryError
from ..products.scene import Band, Scene
from ..raster.source import Source, sample
from . import names
from .evidence import original_name
from .guards import Guard

_USUAL_KELVIN = (250.0, 335.0)
_KELVIN_APART = 10.0  # between a sensor's two thermal bands


def evident_bands(layers: Sequence[Source], scene: Scene) -> list[Band | None]:
    """The bands that tags, descriptions or the file's name show. Where they disagree, none."""
    if all(layer.record and layer.record.band for layer in layers):
        return [names.band_named(scene, layer.record.band) for layer in layers if layer.record]
    described = _described_bands(layers, scene)
    by_file = _bands_of_file(scene, original_name(layers[0]), len(layers))
    if not by_file:
        return described
    if all(own in (None, band) for own, band in zip(described, by_file)):
        return list(by_file)
    # A stack may have been reordered under its old name; one band's name is as good as its label.
    return described if len(layers) > 1 and all(described) else [None] * len(layers)


def in_band_order(layers: Sequence[Source], scene: Scene, guard: Guard) -> dict[str, Source]:
    """A stack that names no layer, if it has one for each band, or for each but pan."""
    less_pan = tuple(band for band in scene.bands if not band.panchromatic)
    bands = next((one for one in (scene.bands, less_pan) if len(one) == len(layers)), ())
    # Where all bands come in one file, its order was evident unless something contradicts it.
    if len({band.tiles for band in bands}) < 2:
        raise unknown_layers(layers, scene)
    ids = ", ".join(band.id for band in bands)
    message = f"{layers[0].name} does not name its layers. It has one for each of bands {ids}"
    if _confirms_order(bands, layers):
        guard.feedback.warn(f"{message}, and is read in that order.")
    else:
        guard.refuse(
            f"{message}, but nothing confirms that order. Describe each layer by its band, or run "
            "the steps with BAND set to their list."
        )
    return {band.id: layer for band, layer in zip(bands, layers)}


def unknown_layers(layers: Sequence[Source], scene: Scene) -> RadiometryError:
    return RadiometryError(
        f"Cannot tell which bands of {scene.id} are in {layers[0].name}. "
        "Describe each by its band, or run the steps with BAND set to their list."
    )


def own_description(source: Source) -> str:
    """The description, less the quantity that an earlier step added to it."""
    label = source.record.quantity.label if source.record else ""
    return source.description.removesuffix(label).removesuffix(", ")


def _confirms_order(bands: Sequence[Band], layers: Sequence[Source]) -> bool:
    """A stack made in the order of file names has B10 before B2. Its thermal layers show that."""
    kelvin = []
    for band, layer in zip(bands, layers):
        if band.thermal:
            values = sample(layer.unscaled())
            kelvin.append(_kelvin(band, np.median(values[values > 0]) if (values > 0).any() else 0))
    if not kelvin:
        return all(band.id.isdecimal() and len(band.id) == 1 for band in bands)
    low, high = _USUAL_KELVIN
    return bool(low < np.min(kelvin) and np.max(kelvin) < high and np.ptp(kelvin) < _KELVIN_APART)


def _kelvin(band: Band, dn: float) -> float:
    if band.scale and band.offset:
        return float(calibration.rescale(dn, band.scale.value, band.offset.value))
    if not (band.gain and band.bias and band.k1 and band.k2):
        return np.nan
    radiance = calibration.dn_to_radiance(dn, band.gain.value, band.bias.value)
    return float(calibration.radiance_to_temperature(radiance, band.k1.value, band.k2.value))


def _described_bands(layers: Sequence[Source], scene: Scene) -> list[Band | None]:
    texts = [own_description(layer) for layer in layers]
    bands = [names.band_in_description(scene, text) for text in texts]
    known = [band.id for band in bands if band]
    # Earth Engine calls the layers of any upload b1, b2 and so on.
    serial = all(text == f"b{layer.index}" for text, layer in zip(texts, layers))
    return [None] * len(layers) if serial or len(set(known)) < len(known) else bands


def _bands_of_file(scene: Scene, name: str, count: int) -> Sequence[Band]:
    listed = names.listed_bands(scene, name)
    if len(listed) == count:
        return listed
    if count == 1 and not listed and (named := names.band_in_name(scene, name)):
        return [named]
    # A vendor's single file of all bands keeps its order under any name, as do a table's rows.
    if count != len(scene.bands) or len({band.tiles for band in scene.bands}) > 1:
        return []
    if count == 1:
        return [] if scene.bands[0].name and names.ends_in_a_colour(name) else scene.bands
    numbers = [int(key) for band in scene.bands if (key := names.band_key(band.id)).isdecimal()]
    return scene.bands if scene.bands[0].tiles or numbers == sorted(numbers) else []
