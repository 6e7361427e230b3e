"""From a path as a user or GDAL writes it to a file or folder, on disk or in an archive."""

from __future__ import annotations

import os
import re
from contextlib import ExitStack
from typing import Union

from ..addresses import is_address
from ..common_refusals import missing_file
from ..errors import RadiometryError, refusal
from ..feedback import Feedback
from ..remedies import Tool, advice, running, setting, supplying
from .archive import is_archive, open_archive
from .folder import Entry
from .names import hdf_layer
from .trees import Disk, FileTree

AnyPath = Union[str, "os.PathLike[str]"]
# /vsizip/{/data/a.zip}/B4.TIF, /vsitar//data/a.tar/B4.TIF or /vsisubfile/512_99,/data/a.tar
_THROUGH_ARCHIVE = re.compile(r"^/vsi(zip/|tar/|subfile/[\d_]+,)\{?([^}]*)\}?")
# One layer of a file: NETCDF:"/data/a.nc":Band1 or DRIVER:/data/a.xml:10m:EPSG_32718
_LAYER_OF_FILE = re.compile(r"[A-Z]\w+:(?!//)(.+)")


class FileFinder(ExitStack):
    """The files of one run. Each folder is listed once, and each archive is opened once.

    The scenes of a batch share one `disk`.
    """

    def __init__(self, feedback: Feedback, disk: Disk | None = None) -> None:
        super().__init__()
        self._feedback = feedback
        self._disk = disk or Disk()
        self._archives: dict[str, FileTree] = {}
        if not disk:  # a result keeps its scene's tree, which must not keep a whole folder's scenes
            self.callback(self._disk.forget)

    def find(self, path: str) -> Entry | None:
        """The file or folder at `path`. An archive is a folder, and a layer stands for its file."""
        if not path:
            return None
        outer, inner = _split_at_disk(path)
        if not is_archive(outer):
            return None if inner else Entry(self._disk, outer.replace(os.sep, "/")).as_listed()
        if outer not in self._archives:
            self._archives[outer] = self._open(outer)
        entry = Entry(self._archives[outer], "/".join(inner))
        return entry if entry.is_folder or entry in entry.parent.files() else None

    def require(self, path: str) -> Entry:
        if is_address(path):
            raise refusal(
                "web-address",
                f"{path} is a web address, and this input must be a file on this computer.",
                advice("Download it, and pick the copy."),
                running(
                    Tool.CALIBRATE_SCENE, "it is a STAC item whose bands are to stay on the web"
                )
                .also(supplying("INPUT", what="that copy"))
                .also(setting("REMOTE")),
            )
        entry = self.find(path)
        if not entry:
            # What lies in a folder that is closed to us seems not to exist.
            unlisted = Entry.on_disk(file_on_disk(path)).why_unlisted() if path else None
            raise RadiometryError(unlisted) if unlisted else missing_file(path or "An empty path")
        return entry

    def _open(self, archive: str) -> FileTree:
        opening = open_archive(archive, self._feedback)
        return self.enter_context(self._feedback.mode.open_archive(archive, opening))


def path_of(given: object) -> str:
    """The path that a caller of the Python API has given, as text or as the result of a step."""
    if not isinstance(given, (str, os.PathLike)):
        raise refusal(
            "not-a-path",
            f"A path is needed, and this is of type {type(given).__name__}.",
            advice(
                "Give a path, or one raster that a function of this plugin has returned. A "
                "scene's `stack` is None unless it was made with `stack=True`."
            ),
        )
    return os.fspath(given)


def file_on_disk(path: str) -> str:
    """`path` itself, or the archive that it leads through."""
    return _split_at_disk(path)[0]


def is_layer_of_file(path: str) -> bool:
    """Whether `path` is GDAL's name for one layer of a file that holds several."""
    return _file_of_layer(path) != path


def _file_of_layer(path: str) -> str:
    if of_hdf := hdf_layer(path):
        return of_hdf.file
    layer = _LAYER_OF_FILE.fullmatch(path)
    if not layer or os.path.exists(path):
        return path
    pieces = layer[1].split(":")  # a path can hold colons too
    for count in range(1, len(pieces) + 1):
        file = ":".join(pieces[:count]).strip('"')
        if os.path.isfile(_walk_up(file)[0]):
            return file
    return path


def _split_at_disk(path: str) -> tuple[str, list[str]]:
    """The part of `path` that is on disk, and the names that follow it."""
    return _walk_up(_file_of_layer(path))


def _walk_up(path: str) -> tuple[str, list[str]]:
    outer = os.path.abspath(_THROUGH_ARCHIVE.sub(r"\2", path))
    inner: list[str] = []
    while not os.path.exists(outer) and os.path.basename(outer):
        outer, name = os.path.split(outer)
        inner.insert(0, name)
    return outer, inner
