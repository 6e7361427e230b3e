"""File names as text."""

from __future__ import annotations

import posixpath
import re
from typing import NamedTuple

_LONGEST_NAME = 100
_MOST_BYTES = 200  # of the 255 that a file system allows, which leaves room for the band
_HDF_LAYER = re.compile(r'HDF4_EOS:EOS_(GRID|SWATH):"?(.+?)"?:"?([^:"]+)"?:"?([^:"]+)"?')


class HdfLayer(NamedTuple):
    """One layer of an HDF-EOS file. As text, it is the name by which GDAL and QGIS open it."""

    kind: str  # GRID or SWATH
    file: str
    group: str
    name: str

    def __str__(self) -> str:
        name = f'"{self.name}"' if " " in self.name else self.name
        return f'HDF4_EOS:EOS_{self.kind}:"{self.file}":{self.group}:{name}'

    def within(self, file: str) -> str:
        """The same layer, where the file has another path."""
        return str(self._replace(file=file))


def hdf_layer(path: str) -> HdfLayer | None:
    match = _HDF_LAYER.fullmatch(path)
    return HdfLayer(*match.groups()) if match else None


def name_of(path: str) -> str:
    """The last part of a path of any system."""
    if layer := hdf_layer(path):
        return f"{name_of(layer.file)}:{layer.name}"
    return path.replace("\\", "/").rpartition("/")[2]


def stem_of(path: str) -> str:
    """The upper-case file name in `path`, less its extension.

    A layer of an HDF file has the stem that a copy of it would get: its file's, and then its own.
    """
    if layer := hdf_layer(path):
        return f"{stem_of(layer.file)}_{layer.name.upper()}"
    return posixpath.splitext(name_of(path))[0].upper()


def holds(stem: str, part: str) -> bool:
    """Whether `part` is in `stem` without running on, as _B1 would into _B10."""
    start = stem.find(part) if part else -1
    end = start + len(part)
    return start >= 0 and not (stem[start - 1 : start].isalnum() or stem[end : end + 1].isalnum())


def safe_name(text: str) -> str:
    """`text` as one part of a file name, on any system."""
    plain = re.sub(r"[^\w.+-]", "_", text)[:_LONGEST_NAME]
    return plain.encode()[:_MOST_BYTES].decode(errors="ignore").strip(".") or "_"
