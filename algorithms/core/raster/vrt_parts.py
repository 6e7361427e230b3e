"""The files that a virtual raster is made of, read from its XML without opening any of them."""

from __future__ import annotations

import os
from typing import NamedTuple

from ..addresses import without_secrets
from ..errors import RadiometryError
from ..files.document import Node
from ..files.folder import Entry
from ..files.syntax import parse_file

_DEEPEST_NESTING = 8
_FILE_ELEMENTS = ("SOURCEFILENAME", "SOURCEDATASET", "DEMPATH")
_PLAIN_KINDS = {"", "VRTSourcedRasterBand", "VRTWarpedDataset", "VRTWarpedRasterBand"}


class Part(NamedTuple):
    """A layer of a file that gives a virtual raster's layer some or all of its pixels."""

    path: str
    layer: int = 1


def is_virtual(path: str) -> bool:
    return path.lower().endswith(".vrt") and os.path.isfile(path)


def parts_of_layers(path: str, depth: int = _DEEPEST_NESTING) -> list[tuple[Part, ...]]:
    """The parts of each layer of the .vrt at `path`, through any others that it is made of."""
    document = _document(path)
    nested: dict[str, list[tuple[Part, ...]]] = {}

    def resolve(part: Part) -> tuple[Part, ...]:
        if not depth or not is_virtual(part.path):
            return (part,)
        if part.path not in nested:
            nested[part.path] = parts_of_layers(part.path, depth - 1)
        layers = nested[part.path]
        return layers[part.layer - 1] if 1 <= part.layer <= len(layers) else ()

    layers = [node for root in document.children for node in root.children]
    layers = [node for node in layers if node.name == "VRTRASTERBAND"]
    found = []
    for number, layer in enumerate(layers, 1):
        warped = [Part(_file(node, path), number) for node in document.all("SOURCEDATASET")]
        direct = warped or _sources(layer, path)
        found.append(tuple(dict.fromkeys(part for one in direct for part in resolve(one))))
    return found


def files_read_by(path: str, depth: int = _DEEPEST_NESTING) -> set[str] | None:
    """The rasters that the .vrt at `path` reads, or None if it also reads bytes or runs code."""
    document = _document(path)
    kinds = {node.attributes.get("SUBCLASS", "") for node in document.descendants()}
    if not depth or not document.children or not kinds <= _PLAIN_KINDS:
        return None
    named = {_file(node, path) for name in _FILE_ELEMENTS for node in document.all(name)}
    files = set()
    for file in named:
        inner = files_read_by(file, depth - 1) if is_virtual(file) else {file}
        if inner is None:
            return None
        files |= inner
    return files


def is_plain_stack(path: str, tag_prefix: str) -> bool:
    """Whether the .vrt at `path` shows its files unchanged, and has such tags of its own."""
    document = _document(path)
    sources = {node.name for node in document.descendants() if node.name.endswith("SOURCE")}
    keys = (node.attributes.get("KEY", "") for node in document.all("MDI"))
    return sources == {"SIMPLESOURCE"} and any(key.startswith(tag_prefix) for key in keys)


def _document(path: str) -> Node:
    try:
        return parse_file(Entry.on_disk(path))
    except RadiometryError:
        return Node("")  # GDAL words the fault when it opens the file


def _sources(layer: Node, vrt: str) -> list[Part]:
    parts = []
    for source in layer.children:
        files = source.all("SOURCEFILENAME")
        number = source.group("SOURCEBAND").text or "1"
        if files and source.name.endswith("SOURCE") and number.isdecimal():
            parts.append(Part(_file(files[0], vrt), int(number)))
    return parts


def _file(node: Node, vrt: str) -> str:
    is_relative = node.attributes.get("RELATIVETOVRT") == "1"
    return (
        os.path.normpath(os.path.join(os.path.dirname(vrt), node.text))
        if is_relative
        else without_secrets(node.text)
    )
