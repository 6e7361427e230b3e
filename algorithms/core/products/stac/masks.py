"""The masks that an item describes with STAC's classification extension."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...files.document import Node
from ..scene import Flag, Mask
from .item import Asset, Item

# The names that catalogues give to a class or a bit.
_MASKS = {
    Mask.CLOUD: r"(dilated_|opaque_)?clouds?(_(medium|high)_probability)?|adjacent",
    Mask.SHADOW: r"(cloud_)?shadows?",
    Mask.CIRRUS: r"(thin_)?cirrus",
    Mask.SNOW: r"snow(_(or_)?ice)?",
}
_EVERY_BIT = 2**32 - 1


def flags_of(item: Item) -> tuple[Flag, ...]:
    """The flags of the one quality raster that marks the most."""
    by_asset = [(tuple(_flags(asset)), asset.preference) for asset in item.rasters]
    by_asset.sort(key=lambda entry: (-len({flag.mask for flag in entry[0]}), entry[1]))
    return by_asset[0][0] if by_asset else ()


def _flags(asset: Asset) -> Iterator[Flag]:
    file = asset.files[0]
    for index, layer in enumerate(asset.layers, 1):
        for bit in layer.field("bitfields", "classification").children:
            mask, place = _mask_called(bit), _whole_number(bit, "offset")
            if mask and place in range(32) and _whole_number(bit, "length") == 1:
                yield Flag(mask, file, 1 << place, (_marking(bit) << place,), index, asset.key)
        for kind in layer.field("classes", "classification").children:
            mask, value = _mask_called(kind), _whole_number(kind, "value")
            if mask and value >= 0:
                yield Flag(mask, file, _EVERY_BIT, (value,), index, asset.key)


def _marking(bit: Node) -> int:
    """A bit marks its pixels with 1, unless its own classes say that 0 does."""
    classes = bit.member("classes").children
    return next(
        (0 for kind in classes if _mask_called(kind) and kind.member("value").text == "0"), 1
    )


def _mask_called(node: Node) -> Mask | None:
    name = re.sub(r"\W+", "_", node.member("name", "description").text.lower())
    return next((mask for mask, pattern in _MASKS.items() if re.fullmatch(pattern, name)), None)


def _whole_number(node: Node, key: str) -> int:
    text = node.member(key).text
    return int(text) if re.fullmatch(r"[0-9]{1,9}", text) else -1
