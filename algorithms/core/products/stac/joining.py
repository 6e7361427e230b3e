"""Makes one scene of an item and the vendor's metadata that lies with it.

The vendor knows more about the sensor. The item knows what the catalogue has done to the files.
"""

from __future__ import annotations

from dataclasses import replace

from ...quantity import Quantity
from ..band import Band
from ..conventions import acquisition_of
from ..scene import Scene
from .bands import counterpart


def are_one_product(vendors: Scene, item: Scene) -> bool:
    stored = {band.stores for band in item.bands} - {Quantity.UNKNOWN}
    products = (vendors, *vendors.variants, *vendors.may_hold)
    if stored and not stored & {band.stores for product in products for band in product.bands}:
        return False  # another level
    if item.acquisition and acquisition_of(vendors):
        return item.acquisition == acquisition_of(vendors)
    return vendors.metadata.name in item.sidecars and vendors.date == item.date


def joined(vendors: Scene, item: Scene) -> Scene:
    scene = replace(
        vendors,
        sun_elevation=vendors.sun_elevation or item.sun_elevation,
        angles=vendors.angles.completed_by(item.angles),
        footprint=vendors.footprint or item.footprint,
        addresses={**vendors.addresses, **item.addresses},
    )
    if vendors.variants:
        return scene
    bands = tuple(_joined_band(vendors, band, item) for band in vendors.bands)
    scene = replace(scene, bands=bands).with_offset_warning(item.offset_warning)
    rescaled = any(old.scaling != new.scaling for old, new in zip(vendors.bands, bands))
    if rescaled:
        scene = scene.assuming(None)
    if rescaled or set(scene.files()) != set(vendors.files()):
        scene = replace(scene, sidecars=(*scene.sidecars, item.metadata.name))
    return scene


def _joined_band(vendors: Scene, band: Band, item: Scene) -> Band:
    listed = counterpart(band, item.bands)
    if not listed or listed.stores is not band.stores:
        return band
    folder = vendors.metadata.parent
    if listed.flags and not any(folder.find(flag.file) for flag in band.flags):
        band = replace(band, flags=listed.flags)
    present = vendors.listed_files(band)
    if present and present != item.listed_files(listed) and not listed.original_offset:
        return band  # the vendor's own file, of which the item says nothing
    if not present:
        others = (*listed.other_files, *(tile.file for tile in band.tiles), *band.other_files)
        band = replace(band, tiles=listed.tiles, index=listed.index, other_files=others)
    if not (listed.scale and listed.offset and band.scaling) or item.assumption:
        return band
    if vendors.assumption or not band.scaling.agrees_with(listed.scale.value, listed.offset.value):
        band = band.stored_with(listed.scale, listed.offset)
        return replace(band, original_offset=listed.original_offset)
    return band
