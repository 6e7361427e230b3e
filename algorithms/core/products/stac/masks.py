"""The masks that an item describes with STAC's classification extension."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...files.document import Node
from ..band import Flag, Mask
from .item import Asset, AssetBand, Item

# The names that catalogues give to a class or a bit.
_MASKS = {
    Mask.CLOUD: (
        r"(dilated_|opaque_|thick_|thin_)?cloud[sy]?(_(medium|high)_probability)?"
        r"|(cloud_)?adjacent"
    ),
    Mask.SHADOW: r"(cloud_)?shadows?",
    Mask.CIRRUS: r"(thin_)?cirrus",
    Mask.SNOW: r"snow(_(or_)?ice)?",
}
_MASK_ROLES = {"cloud", "cloud-shadow", "snow-ice"}
_EVERY_BIT = 2**32 - 1


def flags_of(item: Item) -> tuple[Flag, ...]:
    """The flags of each mask, from the best of the quality rasters that mark it."""
    flags: list[Flag] = []
    for asset in sorted(item.rasters, key=lambda asset: asset.preference):
        marked = {flag.mask for flag in flags}
        flags += [flag for flag in _flags(asset) if flag.mask not in marked]
    return tuple(flags)


def _flags(asset: Asset) -> Iterator[Flag]:
    for index, layer in enumerate(asset.layers, 1):
        for mask, bits, value in _markings(layer, is_one_of_many=len(asset.layers) > 1):
            yield Flag(mask, asset.files[0], bits, (value,), index, asset.key)


def _markings(layer: AssetBand, is_one_of_many: bool) -> Iterator[tuple[Mask, int, int]]:
    """Each mask in a layer, with the bits to look at and the value that they then have."""
    classes = _classes(layer.field("classes", "classification"))
    yield from ((mask, _EVERY_BIT, value) for mask, value in classes)
    for field in layer.field("bitfields", "classification").children:
        position, length = _whole_number(field, "offset"), _whole_number(field, "length")
        if position < 0 or length < 1 or position + length > _EVERY_BIT.bit_length():
            continue
        marks = _classes(field.member("classes"))
        if not marks and length == 1 and (mask := _mask_called(field)):
            marks = [(mask, 1)]
        yield from ((mask, (2**length - 1) << position, value << position) for mask, value in marks)
    # Some quality rasters have a layer of 0 and 1 for each mask.
    mask = _mask_called(layer.own[0]) if layer.own else None
    if mask and is_one_of_many and not classes and layer.roles & _MASK_ROLES:
        yield mask, _EVERY_BIT, 1


def _classes(listing: Node) -> list[tuple[Mask, int]]:
    named = ((_mask_called(kind), _whole_number(kind, "value")) for kind in listing.children)
    return [(mask, value) for mask, value in named if mask and value >= 0]


def _mask_called(node: Node) -> Mask | None:
    name = re.sub(r"\W+", "_", node.member("name", "description").text.lower())
    return next((mask for mask, pattern in _MASKS.items() if re.fullmatch(pattern, name)), None)


def _whole_number(node: Node, key: str) -> int:
    text = node.member(key).text
    return int(text) if re.fullmatch(r"[0-9]{1,9}", text) else -1
