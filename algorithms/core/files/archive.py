"""Reads products inside .tar, .tar.gz and .zip files. No member's name ever becomes a path."""

from __future__ import annotations

import gzip
import os
import posixpath
import tarfile
import threading
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from typing import IO, Any, NamedTuple

from .. import limits
from ..common_refusals import damaged, past_limit
from ..errors import file_errors, refusal
from ..feedback import Feedback
from ..remedies import advice
from ..threads import run_together, thread_count
from .scratch import has_temporary_room, temporary_folder
from .trees import FileTree

EXTENSIONS = (".tar", ".tar.gz", ".tgz", ".zip")
_GZIP_MARK = b"\x1f\x8b"
_ZIP_MARK = b"PK\x03\x04"
_TAR_MARK_AT = 257
_SNIFFED_BYTES = 4096
# Zips that hold no product, among them a workbook that was only renamed as a table.
_ZIPPED_DOCUMENTS = (".xlsx", ".docx", ".pptx", ".ods", ".odt", ".qgz", ".kmz", ".csv", ".txt")
_CHUNK_BYTES = 2**20
_LONGEST_HEADER = 2**20
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, ValueError)


class _Member(NamedTuple):
    size: int
    offset: int = 0  # in a tar
    zipped: str = ""  # its name in a zip
    is_deflated: bool = False

    @property
    def is_worth_unpacking(self) -> bool:
        """Other formats may need the files beside them."""
        return self.is_deflated and self.zipped.lower().endswith((".tif", ".tiff", ".jp2"))


class Archive(FileTree):
    """The regular files of an archive. Links and names that climb out of it are left out."""

    def __init__(
        self, path: str, container: str, members: dict[str, _Member], cleanup: ExitStack
    ) -> None:
        super().__init__()
        self._cleanup = cleanup
        self._unpacked: dict[str, str] = {}
        self._path = path
        self._container = container
        self._members = members
        self._unverified: dict[str, _Member] = {}
        self._listings: dict[str, tuple[set[str], set[str]]] = {}
        for member in members:
            is_folder = False
            while member:
                member, name = posixpath.split(member)
                self._listings.setdefault(member, (set(), set()))[is_folder].add(name)
                is_folder = True

    def list(self, folder: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
        files, folders = self._listings.get(folder, ((), ()))
        return tuple(sorted(files)), tuple(sorted(folders))

    def is_folder(self, path: str) -> bool:
        return not path or path in self._listings

    def read(self, path: str, most: int) -> bytes:
        member = self._members[path]
        with _archive_errors(self._path), self._opened(member) as stream:
            return stream.read(min(most, member.size))

    @contextmanager
    def _opened(self, member: _Member) -> Iterator[IO[bytes]]:
        """A stream at the member's start. In a tar it runs on past the member's end."""
        with open(self._container, "rb") as stream:
            if member.zipped:
                with zipfile.ZipFile(stream) as zipped, zipped.open(member.zipped) as inner:
                    yield inner
            else:
                stream.seek(member.offset)
                yield stream

    def raster_path(self, path: str) -> str:
        member = self._members[path]
        if member.zipped:
            through_zip = f"/vsizip/{{{self._container}}}/{path}"
            self._unverified[through_zip] = member
            return through_zip
        if not member.size:  # which /vsisubfile/ would take as "to the end"
            raise damaged(f"{self.location(path)} is empty.")
        # Unlike /vsitar/, this neither goes by the extension nor caches the archive's listing.
        return f"/vsisubfile/{member.offset}_{member.size},{self._container}"

    def plain_file(self, path: str) -> str:
        if path not in self._unpacked:
            copy = str(self._cleanup.enter_context(temporary_folder()) / "member")
            self._read_through(self._members[path], copy, threading.Event())
            self._unpacked[path] = copy
        return self._unpacked[path]

    @contextmanager
    def verified(self, feedback: Feedback, threads: int | None) -> Iterator[dict[str, str]]:
        """GDAL skips a member's checksum, and inflates it again each time that it goes back."""
        members, copies = dict(self._unverified), dict[str, str]()
        self._unverified.clear()
        with ExitStack() as cleanup:
            deflated = {path: one for path, one in members.items() if one.is_worth_unpacking}
            if deflated and has_temporary_room(sum(one.size for one in deflated.values())):
                folder = cleanup.enter_context(temporary_folder())
                copies = {
                    path: str(folder / str(position)) for position, path in enumerate(deflated)
                }
            reads = [partial(self._read_through, members[at], copies.get(at)) for at in members]
            if reads:
                run_together(reads, thread_count(threads), feedback, lambda _running: 0.0)
            yield copies

    def _read_through(self, member: _Member, copy: str | None, stop: threading.Event) -> None:
        with _archive_errors(self._path), ExitStack() as files:
            packed = files.enter_context(self._opened(member))
            unpacked = files.enter_context(open(copy, "wb")) if copy else None
            left = member.size
            while not stop.is_set() and (chunk := packed.read(min(left, _CHUNK_BYTES))):
                left -= len(chunk)
                if unpacked:
                    with file_errors(f"unpack {self._path} into the temporary folder"):
                        unpacked.write(chunk)

    def location(self, path: str) -> str:
        return os.path.normpath(os.path.join(self._path, path))

    def disk_file(self, path: str) -> str:
        return self._path

    @property
    def lasting(self) -> bool:
        return self._container == self._path and not self._unpacked


def is_archive(path: str) -> bool:
    """Whether `path` is named as an archive or, since browsers rename downloads, begins as one."""
    if not os.path.isfile(path):
        return False
    if path.lower().endswith(EXTENSIONS):
        return True
    try:
        with open(path, "rb") as stream:
            start = stream.read(_SNIFFED_BYTES)
        if start.startswith(_GZIP_MARK):
            start = zlib.decompressobj(wbits=31).decompress(start, tarfile.BLOCKSIZE)
        elif start.startswith(_ZIP_MARK):
            return not path.lower().endswith(_ZIPPED_DOCUMENTS)
    except (OSError, zlib.error):
        return False
    return start[_TAR_MARK_AT:].startswith(b"ustar")


@contextmanager
def open_archive(path: str, feedback: Feedback) -> Iterator[Archive]:
    """The archive at `path`, whatever its extension claims.

    Going back in gzip decompresses from the start, so a .tar.gz is decompressed once, to a
    temporary .tar that lasts as long as this context.
    """
    with ExitStack() as cleanup:
        with _archive_errors(path):
            with open(path, "rb") as stream:
                mark = stream.read(2)
            container = path
            if mark == _GZIP_MARK:
                container = str(cleanup.enter_context(temporary_folder()) / "unpacked.tar")
                _decompress(path, container, feedback)
            listed = _zip_members(path) if mark == b"PK" else _tar_members(container)
            members = _within_limits(path, listed)
        yield Archive(path, container, members, cleanup)


class KeptArchives:
    """Archives that stay unpacked from one dry run to the next, for one thread at a time."""

    def __init__(self) -> None:
        self._cleanup = ExitStack()
        self._kept: dict[tuple[str, int, int], Any] = {}

    def open(self, path: str, opening: AbstractContextManager[Any]) -> Any:
        with file_errors(f"read {path}"):
            status = os.stat(path)
        key = path, status.st_size, status.st_mtime_ns
        if key not in self._kept:
            self._kept[key] = self._cleanup.enter_context(opening)
        return self._kept[key]

    def close(self) -> None:
        self._kept.clear()
        self._cleanup.close()


@contextmanager
def _archive_errors(path: str) -> Iterator[None]:
    with file_errors(f"read {path}"):
        try:
            yield
        except _DAMAGE as error:
            raise damaged(f"{path} is truncated, damaged or not an archive ({error}).") from error
        except RuntimeError as error:
            raise refusal(
                "archive-unreadable", f"Cannot read {path}: {error}.", advice("Unpack it first.")
            ) from error


def _decompress(path: str, unpacked: str, feedback: Feedback) -> None:
    with open(path, "rb") as raw, gzip.open(raw) as packed, open(unpacked, "wb") as stream:
        while chunk := packed.read(_CHUNK_BYTES):
            feedback.check()
            with file_errors(f"unpack {path} into {os.path.dirname(unpacked)}"):
                stream.write(chunk)
            _check_expansion(path, raw.tell(), stream.tell())


def _zip_members(path: str) -> Iterator[tuple[str, _Member | None]]:
    with zipfile.ZipFile(path) as zipped:
        for info in zipped.infolist():
            member = _Member(
                info.file_size, 0, info.filename, info.compress_type != zipfile.ZIP_STORED
            )
            yield info.filename, None if info.is_dir() else member


class _HeaderReader:
    """A file for `tarfile`, which would otherwise read a long-name header of any size.

    Python 3.14 reads it in pieces, so the limit is on all that is read for one member.
    """

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self.read_for_member = stream, 0
        self.seek, self.tell = stream.seek, stream.tell

    def read(self, size: int) -> bytes:
        self.read_for_member += size
        if size < 0 or self.read_for_member > _LONGEST_HEADER:
            raise tarfile.ReadError(f"a header of over {_LONGEST_HEADER:,} bytes")
        return self._stream.read(size)


def _tar_members(path: str) -> Iterator[tuple[str, _Member | None]]:
    with open(path, "rb") as stream:
        reader = _HeaderReader(stream)
        with tarfile.TarFile(fileobj=reader) as tar:  # type: ignore[arg-type]
            for info in tar:
                regular = info.isreg() and not info.issparse()
                yield info.name, _Member(info.size, info.offset_data) if regular else None
                reader.read_for_member = 0
            end = tar.offset
        # tarfile takes a cut or damaged header for the end of the archive.
        stream.seek(end)
        if stream.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise tarfile.ReadError("it has no end marker")


def _within_limits(path: str, listed: Iterator[tuple[str, _Member | None]]) -> dict[str, _Member]:
    members, total = {}, 0
    for count, (name, member) in enumerate(listed, 1):
        if count > limits.ARCHIVE_MEMBERS:
            raise past_limit(
                f"{path} is past the limit of {limits.ARCHIVE_MEMBERS:,} members.",
                "Unpack it first.",
            )
        name = posixpath.normpath(name.replace("\\", "/"))
        if member and not name.startswith(("/", "..")) and name.count("/") < limits.ARCHIVE_DEPTH:
            members[name] = member
            total += member.size
    _check_expansion(path, os.path.getsize(path), total)
    return members


def _check_expansion(path: str, packed: int, unpacked: int) -> None:
    allowed = packed * limits.ARCHIVE_EXPANSION
    if unpacked > min(max(allowed, limits.ARCHIVE_EXPANSION_FREE_BYTES), limits.ARCHIVE_BYTES):
        raise past_limit(
            f"{path} expands past the limit of {limits.ARCHIVE_EXPANSION} times its size or "
            f"{limits.ARCHIVE_BYTES >> 30} GiB.",
            "If you trust it, unpack it first.",
        )
