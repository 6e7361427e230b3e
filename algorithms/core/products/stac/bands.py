"""The spectral bands among an item's rasters."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from ...files.names import stem_of
from ...quantity import Quantity
from ..band import THERMAL_FROM, Band, Tile, band_key, in_micrometres
from ..conventions import is_ancillary
from .item import Asset, AssetBand, Item
from .masks import flags_of
from .meaning import is_uncertainty, names_a_quantity, with_meaning

_SAME_CENTRE = 0.015  # Sentinel-2's closest bands, 8 and 8A, are 4% apart
_PICTURES = {"visual", "thumbnail", "overview", "preview", "rendered_preview"}
# B04, OLI_B4, band-4, …_SR_B4, …_B8A_20m, …_B6_VCID_1
_NUMBERED = re.compile(r"(?:^|[_. -])B(?:AND[_ -]?)?(\d{1,3}A?(?:_VCID_\d)?)(?:_\d+M)?$")
# The common names of the eo extension.
_COMMON_NAME = re.compile(
    r"coastal|blue|green(05)?|yellow|red|pan|rededge\d*|nir(0[89])?|cirrus|swir(16|22)|lwir(1[12])?"
)


def bands_of(item: Item, layers: Sequence[tuple[Asset, int, AssetBand]]) -> tuple[Band, ...]:
    """Each band among the item's spectral `layers` once, from the best asset that holds it."""
    flags = flags_of(item)
    found = [
        (with_meaning(replace(_band(asset, index, layer), flags=flags), item, asset, layer), asset)
        for asset, index, layer in layers
    ]
    bands = _without_twins(sorted(found, key=lambda pair: bool(pair[0].problem)))
    if len({band.tiles for band in bands}) == 1:
        bands.sort(key=lambda band: band.index)
    elif all(re.fullmatch(r"[0-9]{1,3}", band.id) for band in bands):
        bands.sort(key=lambda band: int(band.id))
    else:
        bands.sort(key=lambda band: band.wavelength or 0)
    if not any(band.name == "nir" for band in bands):
        bands = [replace(band, name="nir") if band.name == "nir08" else band for band in bands]
    return tuple(bands)


def spectral_layers(item: Item) -> list[tuple[Asset, int, AssetBand]]:
    """Each layer that measures light, with its asset and its number there, the best first."""
    layers = [
        (asset, index, layer)
        for asset in sorted(item.rasters, key=lambda asset: asset.preference)
        if not _is_picture(asset) and not is_ancillary(asset.name)
        for index, layer in enumerate(asset.layers, 1)
        if not is_uncertainty(asset, layer)
    ]
    described = [
        (asset, index, layer)
        for asset, index, layer in layers
        if _common_name(asset, layer)
        or _number(asset, index, layer)
        or layer.number("center_wavelength", "eo")
    ]
    # Beside described bands, a role is not enough: catalogues call aerosol maps reflectance too.
    return described or [entry for entry in layers if names_a_quantity(entry[2])]


def counterpart(known: Band, listed: Sequence[Band]) -> Band | None:
    """The one of an item's `listed` bands that is the vendor's band `known`."""
    for band in listed:
        if band_key(band.id) == band_key(known.id):
            return band
    spellings = {band_key(text) for text in (known.name, *known.aliases)}

    unnumbered = [band for band in listed if not band.id[:1].isdecimal()]
    named = (band for band in unnumbered if band_key(band.id) in spellings)
    centred = (band for band in unnumbered if _has_centre_of(band, known))
    return next(named, None) or next(centred, None)


def _has_centre_of(band: Band, known: Band) -> bool:
    if not band.wavelength or not known.wavelength or band.panchromatic != known.panchromatic:
        return False
    return abs(band.wavelength / known.wavelength - 1) < _SAME_CENTRE


def known_as(known: Band, listed: Band) -> Band:
    """What the vendor publishes about a band, with the files and the numbers of the item."""
    return replace(
        known,
        tiles=listed.tiles,
        index=listed.index,
        other_files=listed.other_files,
        stores=listed.stores,
        gain=listed.gain,
        bias=listed.bias,
        esun=listed.esun,
        scale=listed.scale,
        offset=listed.offset,
        nodata=listed.nodata,
        signed=bool(listed.nodata),
        problem="" if listed.scale and known.stores.is_reflectance else listed.problem,
    )


def _is_picture(asset: Asset) -> bool:
    if asset.key.lower() in _PICTURES:
        return True
    roles = asset.layers[0].roles
    return bool(roles & _PICTURES) and "reflectance" not in roles


def _without_twins(found: list[tuple[Band, Asset]]) -> list[Band]:
    """A band in another format or resolution is left out. Another band of the same id is kept."""
    bands: dict[str, Band] = {}
    seen: dict[tuple[object, ...], Asset] = {}
    for band, asset in found:
        content = (band_key(band.id), band.name, band.wavelength, band.stores, band.problem)
        if seen.setdefault(content, asset) is not asset:
            continue
        if band_key(band.id) in bands:
            own_id = asset.key if len(asset.layers) == 1 else f"{asset.key}{band.index}"
            band = replace(band, id=own_id, label=_label(own_id))
        bands.setdefault(band_key(band.id), band)
    return list(bands.values())


def _band(asset: Asset, index: int, layer: AssetBand) -> Band:
    name, common = _name(index, layer), _common_name(asset, layer)
    key = asset.key if len(asset.layers) == 1 else ""
    number = _number(asset, index, layer)
    band_id = re.sub(r"^0+(?=\d)", "", number) or name or key or common or str(index)
    centre = layer.number("center_wavelength", "eo")
    wavelength = in_micrometres(centre.value) if centre and centre.value > 0 else None
    return Band(
        id=band_id,
        label=f"B{number}" if number else _label(band_id),
        name=common,
        wavelength=wavelength,
        thermal=common.startswith("lwir") or (wavelength or 0) > THERMAL_FROM,
        aliases=tuple(filter(None, (key, name, common))),
        tiles=(Tile(asset.files[0]),),
        index=index,
        stores=Quantity.UNKNOWN,
        esun=layer.number("solar_illumination", "eo"),
        other_files=asset.files[1:],
    )


def _label(band_id: str) -> str:
    return "B" + re.sub(r"[\W_]", "", band_id)


def _name(index: int, layer: AssetBand) -> str:
    """Programs that write items call the first layer of every file b1, whichever band it is."""
    name = layer.field("name").text
    return "" if name == f"b{index}" else name


def _number(asset: Asset, index: int, layer: AssetBand) -> str:
    """The vendor's number for the band, which Earth Search keeps only in the file's name."""
    texts = [_name(index, layer).upper()]
    if len(asset.layers) == 1:
        texts += [stem_of(asset.name), stem_of(asset.key)]
    return next((match[1] for text in texts if (match := _NUMBERED.search(text))), "")


def _common_name(asset: Asset, layer: AssetBand) -> str:
    if declared := layer.field("common_name", "eo").text:
        return declared.lower()
    texts = [layer.field("name").text, *([asset.key] if len(asset.layers) == 1 else [])]
    return next((text.lower() for text in texts if _COMMON_NAME.fullmatch(text.lower())), "")
