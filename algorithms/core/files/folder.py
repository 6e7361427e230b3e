"""The files of a product, on disk or in an archive.

A name found inside metadata is only ever looked up in a folder's listing. It is never opened as
given, so it cannot lead outside the product or to a network address.
"""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, wraps

from .. import limits
from ..common_refusals import past_limit
from ..errors import refusal
from ..grouping import grouped, indexed
from ..messages import Message
from ..quantity import Quantity
from ..remedies import advice
from .disk import folded
from .names import HdfLayer, hdf_layer, stem_of
from .trees import Disk, Fact, FileTree

DELIVERY_FORMATS = (".tif", ".tiff", ".jp2", ".ntf", ".img")
_OTHER_FORMATS = (".vrt", ".sdat", ".rst", ".pix", ".kea", ".nc", ".gpkg", ".asc")
# These are bare numbers, and a raster only where a header lies beside them.
_RAW_FORMATS = (".dat", ".bil", ".bsq", ".bip", ".bin", ".raw", ".envi", "")
# Only letter case tells our _sr_B4.tif from a vendor's _SR_B4.TIF.
_SUFFIXES = "|".join(one.suffix for one in Quantity if one.suffix and one is not Quantity.DN)
_OUR_RESULT = re.compile(rf"_({_SUFFIXES})_B[^_.]+(_[A-Z]+_\d)?\.(tif|vrt)$")
_WORD = re.compile(r"[^\W_]+")


def per_folder(find_out: Callable[[Entry], Fact]) -> Callable[[Entry], Fact]:
    """Work a fact out once for each folder, however many scenes ask. No caller may change it."""

    @wraps(find_out)
    def remembered(folder: Entry) -> Fact:
        return folder.tree.remembered(folder.path, find_out, partial(find_out, folder))

    return remembered


@dataclass(frozen=True)
class Entry:
    """A file or folder in a tree of files, or one `layer` of an HDF file."""

    tree: FileTree
    path: str
    layer: HdfLayer | None = None

    @classmethod
    def on_disk(cls, path: str | os.PathLike[str]) -> Entry:
        return cls(Disk(), os.path.abspath(path).replace(os.sep, "/"))

    def __str__(self) -> str:
        location = self.tree.location(self.path)
        return self.layer.within(location) if self.layer else location

    @property
    def name(self) -> str:
        return posixpath.basename(self.path)

    @property
    def stem(self) -> str:
        return posixpath.splitext(self.name)[0]

    @property
    def extension(self) -> str:
        return posixpath.splitext(self.name)[1].lower()

    @property
    def parent(self) -> Entry:
        return Entry(self.tree, self.tree.parent_of(self.path))

    @property
    def is_folder(self) -> bool:
        return self.tree.is_folder(self.path)

    @property
    def in_delivery_format(self) -> bool:
        return self.name.lower().endswith(DELIVERY_FORMATS)

    @property
    def raster_path(self) -> str:
        if self.layer:
            return self.layer.within(self.tree.plain_file(self.path))
        return self.tree.raster_path(self.path)

    @property
    def disk_file(self) -> str:
        return self.tree.disk_file(self.path)

    @per_folder
    def files(self) -> Sequence[Entry]:
        return self._children(self.tree.list(self.path)[0])

    def is_within(self, folder: Entry) -> bool:
        return self.tree is folder.tree and self.path.startswith(posixpath.join(folder.path, ""))

    def why_unlisted(self) -> Message | None:
        """A message on this folder, or on one that was tried inside it, if it cannot be listed."""
        self.tree.list(self.path)
        for path, cause in self.tree.unlisted().items():
            folder = Entry(self.tree, path)
            if folder == self or folder.is_within(self):
                return refusal(
                    "folder-unlisted",
                    f"The folder {folder} cannot be listed: {cause}.",
                    advice("Get the right to read it, or copy its files to a folder of your own."),
                ).message
        return None

    def as_listed(self) -> Entry:
        """This file as its folder spells it. Windows and macOS take other spellings for it too."""
        parent = self.parent
        alike = self.tree.namesakes(parent.path, self.name)
        spellings = tuple(name for name in alike if folded(name) == folded(self.name))
        if not spellings or self.name in spellings:
            return self
        return Entry(self.tree, posixpath.join(parent.path, spellings[0]))

    @per_folder
    def folders(self) -> Sequence[Entry]:
        return self._children(self.tree.list(self.path)[1])

    def folders_called(self, name: str) -> Sequence[Entry]:
        """The folders in this one that have `name`, in any letter case."""
        return self._folders_by_name().get(folded(name), ())

    @per_folder
    def rasters(self) -> Sequence[Entry]:
        """The rasters that a product could consist of, which our own results are not."""
        return [file for file in self.files() if file.is_product_raster()]

    def rasters_with(
        self, words: Iterable[str], words_of: Callable[[str], Iterable[str]]
    ) -> Sequence[Entry]:
        """A few of the `rasters`, among which is each whose name has all of these words.

        A folder can hold thousands of scenes, so none of them may look at every name in it.
        """
        by_word = self.tree.remembered(
            self.path, words_of, lambda: indexed(self.rasters(), lambda file: words_of(file.name))
        )
        return min((by_word.get(word, ()) for word in words), key=len, default=self.rasters())

    def rasters_holding(self, text: str) -> Sequence[Entry]:
        """A few of the `rasters`, among which is each whose stem `holds` this text."""
        return self.rasters_with(_WORD.findall(text.upper()), _words_in_stem)

    def rasters_containing(self, text: str) -> list[Entry]:
        """The `rasters` with this upper-case text anywhere in their name."""
        whole_words = _WORD.findall(text)[1:-1]
        alike = self.rasters_with(whole_words, _words_in_stem)
        return [file for file in alike if text in file.name.upper()]

    def is_product_raster(self) -> bool:
        return self.has_raster_name() and not _OUR_RESULT.search(self.name)

    def has_raster_name(self) -> bool:
        """Whether its extension, or a header beside it, is a raster's."""
        if self.extension not in _RAW_FORMATS:
            return self.extension in (*DELIVERY_FORMATS, *_OTHER_FORMATS)
        beside = (
            *self.tree.namesakes(self.parent.path, self.name),
            *self.tree.namesakes(self.parent.path, f"{self.name}.hdr"),
        )
        return any(name.lower().endswith(".hdr") for name in beside)

    def find(self, listed: str) -> Entry | None:
        """The file that metadata in this folder lists, in any letter case.

        It may have been moved up beside the metadata, and a raster may have changed format.
        """
        if layer := hdf_layer(listed):
            file = self.find(layer.file)
            return replace(file, layer=layer) if file else None
        *steps, name = listed.replace("\\", "/").split("/")
        folder: Entry | None = self
        for step in steps:
            folder = _named(folder.folders_called(step), step) if folder else None
        return (folder._find_here(name) if folder else None) or self._find_here(name)

    def read(self) -> bytes:
        """The whole of a metadata file."""
        data = self.tree.read(self.path, limits.METADATA_BYTES + 1)
        if len(data) > limits.METADATA_BYTES:
            raise past_limit(
                f"It is past the limit of {limits.METADATA_BYTES >> 20} MiB for metadata."
            )
        return data

    def _find_here(self, name: str) -> Entry | None:
        alike = self._children(self.tree.namesakes(self.path, name))
        alike = [file for file in alike if not _OUR_RESULT.search(file.name)]
        if exact := _named(alike, name):
            return exact
        if not name.lower().endswith(DELIVERY_FORMATS):
            return None
        converted = [file for file in alike if file.has_raster_name()]
        converted.sort(key=lambda file: not file.in_delivery_format)
        return converted[0] if converted else None

    @per_folder
    def _folders_by_name(self) -> Mapping[str, Sequence[Entry]]:
        return grouped(self.folders(), lambda folder: folded(folder.name))

    def _children(self, names: Sequence[str]) -> list[Entry]:
        # Hidden names are unfinished outputs and macOS's "._" twins of real files.
        shown = (name for name in names if not name.startswith((".", "__MACOSX")))
        return [Entry(self.tree, posixpath.join(self.path, name)) for name in shown]


def _words_in_stem(name: str) -> list[str]:
    return _WORD.findall(stem_of(name))


def _named(entries: Sequence[Entry], name: str) -> Entry | None:
    alike = [entry for entry in entries if folded(entry.name) == folded(name)]
    return min(alike, key=lambda entry: entry.name != name) if alike else None
