"""Which files of a folder are one export, going by their names."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from ...files.folder import Entry, per_folder
from ...files.names import stem_of
from ...grouping import grouped
from ...products import conventions, portals
from ...products.band import band_key
from ...products.quality_layouts import LAYOUTS, as_word, layout_called
from ...products.scene import Scene
from ...products.sensors import SENSORS
from .. import band_names
from ..tags_and_names import as_file_name

_RESOLUTION = re.compile(r"[126]0M")
_KINDS = {*portals.REFLECTIVE_KINDS, *portals.THERMAL_KINDS, *portals.OTHER_KINDS}
_BAND_PATTERNS = as_word(
    "|".join(pattern for sensor in SENSORS for pattern in sensor.row.band_patterns.values())
)
_QUALITY_PATTERNS = as_word("|".join(layout.pattern for layout in LAYOUTS))
_LAYER_NUMBER = re.compile(r"(?i)(?<=SUR_REFL_B\d\d)_1")  # which a daily product adds to a band


@dataclass(frozen=True)
class FileSet:
    """The files of one image: a stack or a file for each band, and the quality files beside."""

    name: str
    files: tuple[Entry, ...]
    quality_files: tuple[Entry, ...] = ()

    def alone(self, file: Entry) -> FileSet:
        """For a stack that is merely named like a band."""
        return replace(self, name=file.stem, files=(file,))


@dataclass(frozen=True)
class _Name:
    """A file's name, taken apart."""

    image: tuple[str, ...]  # the words that all the files of its image share
    band: frozenset[str]
    kind: str
    is_quality: bool


def set_of(picked: Entry) -> FileSet:
    """`picked` with the files that are named like it."""
    alike = [file for file in _named_like(picked, picked.parent) if file != picked]
    if picked.is_product_raster():
        # Our own results differ from their input only in their kind and in letter case.
        alike = [file for file in alike if file.is_product_raster()]
    sets = sets_among([picked, *alike])
    own = (one for one in sets if picked in (*one.files, *one.quality_files))
    return next(own, FileSet(picked.stem, (picked,)))


def sets_among(files: Iterable[Entry]) -> list[FileSet]:
    """Of two files of one band, such as a raster and its .vrt, the first is taken."""
    return [one for image in grouped(files, _image_of).values() for one in _sets_of_image(image)]


def plain_name(text: str) -> str:
    """A file's name or a description, with a portal's own band names changed to the usual ones."""
    portal = next((one for one in portals.PORTALS if one.shows_in([text], [text], ())), None)
    return portal.renamed(text) if portal else text


def _image_of(file: Entry) -> tuple[str, ...]:
    return _parsed(file.name).image


def _named_like(file: Entry, folder: Entry) -> Sequence[Entry]:
    return _rasters_by_image(folder).get(_image_of(file), ())


@per_folder
def _rasters_by_image(folder: Entry) -> Mapping[tuple[str, ...], Sequence[Entry]]:
    return grouped((file for file in folder.files() if file.has_raster_name()), _image_of)


def _sets_of_image(files: Sequence[Entry]) -> list[FileSet]:
    names = {file: _parsed(file.name) for file in files}
    quality = [file for file in files if names[file].is_quality]
    quality += _in_quality_folder(files[0])
    kinds = {name.kind for name in names.values() if name.band}
    by_kind: dict[str, dict[frozenset[str], Entry]] = {}
    stacks: dict[str, Entry] = {}
    for file, name in names.items():
        if name.is_quality or conventions.is_ancillary(file.name):
            continue
        if not name.band:
            stacks.setdefault(stem_of(file.name), file)
            continue
        joined = (kind for kind in portals.THERMAL_KINDS.get(name.kind, ()) if kind in kinds)
        by_kind.setdefault(next(joined, name.kind), {}).setdefault(name.band, file)
    sets = [FileSet(file.stem, (file,)) for file in stacks.values()]
    for by_band in by_kind.values():
        members = sorted(by_band.values(), key=lambda file: file.name)
        sets.append(FileSet(_shared_name(members[0]), tuple(members)))
    return [replace(one, quality_files=tuple(quality)) for one in sets]


def _in_quality_folder(file: Entry) -> list[Entry]:
    name = portals.QUALITY_FOLDER
    folders = (one for one in file.parent.folders_called(name) if one.name == name)
    alike = (other for folder in folders for other in _named_like(file, folder))
    return [one for one in alike if one.is_product_raster() and _parsed(one.name).is_quality]


@lru_cache(maxsize=4096)
def _parsed(file_name: str) -> _Name:
    stem = _LAYER_NUMBER.sub("", plain_name(stem_of(file_name)))
    marked = frozenset(match[0] for match in _BAND_PATTERNS.finditer(stem))
    rest = as_file_name(_BAND_PATTERNS.sub("", _QUALITY_PATTERNS.sub("", stem)))
    words = band_names.words_of(rest)
    is_quality = bool(layout_called(stem))
    has_band = any(band_names.band_in_name(one.row.scene, rest) for one in SENSORS)
    band = band_names.words_for_band(_every_band(), words) - _KINDS if has_band else set()
    image = (
        word
        for word in words
        if word not in band and word not in _KINDS and not _RESOLUTION.fullmatch(word)
    )
    kinds = (word for word in words if word in (*portals.REFLECTIVE_KINDS, *portals.THERMAL_KINDS))
    return _Name(
        (*image, band_names.copy_mark(file_name)),
        marked | {band_key(word.lstrip("#")) for word in band},
        [*kinds, ""][0],
        is_quality,
    )


@cache
def _every_band() -> Scene:
    scenes = [sensor.row.scene for sensor in SENSORS]
    return replace(scenes[0], bands=tuple(band for scene in scenes for band in scene.bands))


def _shared_name(file: Entry) -> str:
    """The name of a band's file without its band, or else the name of its folder."""
    words = list(_parsed(file.name).image)
    name = ""
    for gap, piece in re.findall(r"([\W_]*)([^\W_]+)", file.stem):
        if piece.upper() in words:
            words.remove(piece.upper())
            name += re.sub(r"[()]", "", gap)[-1:] + piece
    folder = file.parent.name or stem_of(file.disk_file).lower()
    mark = band_names.copy_mark(file.name).strip("()")
    return "_".join(filter(None, (name.strip("_.- ") or folder, mark)))
