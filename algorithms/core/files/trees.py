"""What holds files, and remembers what has been found out about its folders."""

from __future__ import annotations

import os
import posixpath
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar, cast

from ..errors import file_errors, refusal
from ..feedback import Feedback
from ..grouping import grouped
from ..remedies import advice
from .disk import folded

Fact = TypeVar("Fact")
Listing = tuple[tuple[str, ...], tuple[str, ...]]


class FileTree(ABC):
    """A tree of files. Paths within it use forward slashes."""

    def __init__(self) -> None:
        self._facts: dict[str, dict[Hashable, Any]] = {}  # by folder

    def __getstate__(self) -> dict[str, Any]:
        """A `Scene` holds its tree, and a caller may send it to another process."""
        return {**vars(self), "_facts": {}}

    def forget(self) -> None:
        self._facts = {}

    def remembered(self, folder: str, key: Hashable, find_out: Callable[[], Fact]) -> Fact:
        facts = self._facts.setdefault(folder, {})
        if key not in facts:
            facts[key] = find_out()
        return cast(Fact, facts[key])

    def namesakes(self, folder: str, name: str) -> Sequence[str]:
        """The files in `folder` that are called `name` but for letter case and extension."""
        by_stem = self.remembered(folder, _stem, lambda: grouped(self.list(folder)[0], _stem))
        return by_stem.get(_stem(name), ())

    @abstractmethod
    def list(self, folder: str) -> Listing:
        """The names of the files and of the folders in `folder`."""

    @abstractmethod
    def is_folder(self, path: str) -> bool: ...

    @abstractmethod
    def read(self, path: str, most: int) -> bytes:
        """The first `most` bytes of a file."""

    @abstractmethod
    def raster_path(self, path: str) -> str:
        """What GDAL opens to read a file."""

    @abstractmethod
    def plain_file(self, path: str) -> str:
        """A file of its own on disk, for a library that cannot read inside an archive."""

    @abstractmethod
    def location(self, path: str) -> str:
        """The path that a user would give for a file."""

    @abstractmethod
    def disk_file(self, path: str) -> str:
        """The file on disk that holds a file."""

    def parent_of(self, path: str) -> str:
        return posixpath.dirname(path)

    def unlisted(self) -> Mapping[str, str]:
        """The folders that `list` has found empty only because it may not look, with the cause."""
        return {}

    def verified(
        self, feedback: Feedback, threads: int | None
    ) -> AbstractContextManager[dict[str, str]]:
        """Check the rasters handed out so far against checksums, where the tree has any.

        That may unpack some. The context gives their temporary copies, by `raster_path`.
        """
        return nullcontext({})

    @property
    def lasting(self) -> bool:
        """Whether `raster_path` still works after this run."""
        return True


class _Listed(NamedTuple):
    changed: int | None  # the folder's time of change
    names: Listing


class Disk(FileTree):
    """The file system. It lists each folder once, so make a new one for each run, or `refresh`."""

    def __init__(self) -> None:
        super().__init__()
        self._earlier: dict[str, dict[Hashable, Any]] = {}
        self._unlisted: dict[str, str] = {}

    def list(self, folder: str) -> Listing:
        return self.remembered(folder, _Listed, partial(self._listed, folder)).names

    def refresh(self) -> None:
        """Start on a batch's next scene, with what is still true of the folders of the last one."""
        self._earlier, self._facts = self._facts, {}

    def remembered(self, folder: str, key: Hashable, find_out: Callable[[], Fact]) -> Fact:
        earlier = self._earlier.pop(folder, None)
        if earlier and self._has_same_files(folder, earlier):
            self._facts[folder] = earlier
        return super().remembered(folder, key, find_out)

    def is_folder(self, path: str) -> bool:
        return os.path.isdir(path)

    def read(self, path: str, most: int) -> bytes:
        if os.path.exists(path) and not os.path.isfile(path):
            raise refusal("not-a-file", "It is not a regular file.", advice("Pick a file."))
        with file_errors("read it"), open(path, "rb") as stream:
            return stream.read(min(most, os.path.getsize(path)))

    def location(self, path: str) -> str:
        return os.path.normpath(path)

    raster_path = plain_file = disk_file = location

    def parent_of(self, path: str) -> str:
        return os.path.dirname(path)  # of E:/x that is E:/, for E: is the drive's current folder

    def unlisted(self) -> Mapping[str, str]:
        return self._unlisted

    def _has_same_files(self, folder: str, facts: dict[Hashable, Any]) -> bool:
        """A batch may make a folder in it for each scene's results, which changes no fact."""
        if _Listed not in facts:
            return False
        changed, (files, _) = facts[_Listed]
        return bool(changed == _time_of_change(folder) or files == self._listed(folder).names[0])

    def _listed(self, folder: str) -> _Listed:
        self._unlisted.pop(folder, None)
        changed = _time_of_change(folder)
        walk = os.walk(folder, onerror=partial(self._note_failure, folder))
        _, folders, files = next(walk, ("", [], []))
        return _Listed(changed, (tuple(sorted(files)), tuple(sorted(folders))))

    def _note_failure(self, folder: str, error: OSError) -> None:
        if not isinstance(error, (FileNotFoundError, NotADirectoryError)):
            self._unlisted[folder] = error.strerror or str(error)


def _stem(name: str) -> str:
    return folded(posixpath.splitext(name)[0])


def _time_of_change(folder: str) -> int | None:
    with suppress(OSError):
        return os.stat(folder).st_mtime_ns
    return None
