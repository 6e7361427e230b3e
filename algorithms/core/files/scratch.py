"""Working folders that last for one run, and that the next run clears if this one is killed.

A run holds a lock on a file in its folder, and the system ends that lock with the process. So a
folder whose lock can be taken has no owner, and those of other runs are left alone.
"""

from __future__ import annotations

import os
import secrets
import shutil
import socket
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO

from ..errors import file_errors, release_frames
from .disk import hide, patiently

_PREFIX = ".radiometry-"
_LOCK = "lock"
# Where no lock can tell: on a drive that has none, or for another computer's folder.
_ABANDONED_AFTER_SECONDS = 24 * 3600
_LOCKING_SECONDS = 2.0
_REMOVING_SECONDS = 1.0
_ROOM_FACTOR = 8
# On some network drives a process can always take its own lock.
_OURS: set[str] = set()


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A new hidden folder in `parent`. It raises OSError if it cannot be made.

    `tempfile.mkdtemp` would retry for days in a Windows folder that it may not write to, and the
    files that are moved out of its folders stay unreadable to other users.
    """
    _clear_abandoned(parent)
    folder = parent / f"{_own_prefix()}{secrets.token_hex(4)}"
    with ExitStack() as cleanup:
        _OURS.add(folder.name)
        cleanup.callback(_OURS.discard, folder.name)
        folder.mkdir()
        cleanup.callback(_remove, folder)
        hide(folder)
        lock = cleanup.enter_context(open(folder / _LOCK, "wb", buffering=0))
        if _take(lock):
            lock.write(b"held")  # an empty one may be about to be locked
        try:
            yield folder
        except Exception as error:
            release_frames(error)  # Windows removes no file that one of them has open
            raise


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """A scratch folder in the system's place for temporary files."""
    with ExitStack() as cleanup:
        with file_errors("make a temporary folder"):
            folder = cleanup.enter_context(scratch_folder(Path(tempfile.gettempdir())))
            folder.chmod(0o700)  # that place is shared with other users
        yield folder


def has_temporary_room(size: int) -> bool:
    """For a copy that only saves time. It must leave room for the outputs, on the same disk."""
    with suppress(OSError):
        return shutil.disk_usage(tempfile.gettempdir()).free > _ROOM_FACTOR * size
    return False


def clear_abandoned_temporary_folders() -> None:
    with suppress(OSError):
        _clear_abandoned(Path(tempfile.gettempdir()))


def _own_prefix() -> str:
    """A lock shows only on the computer that holds it, so the name says which that is."""
    return f"{_PREFIX}{zlib.crc32(socket.gethostname().encode()) & 0xFFFF:04x}~"


def _clear_abandoned(parent: Path) -> None:
    for folder in parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):  # it is another user's, or its owner has just removed it
            if folder.name not in _OURS and _is_abandoned(folder):
                _remove(folder, seconds=0)


def _is_abandoned(folder: Path) -> bool:
    lock = folder / _LOCK
    if folder.name.startswith(_own_prefix()) and lock.is_file():
        status = lock.stat()
        if not status.st_size:  # its owner is about to lock it, or was killed just then
            age = max(0.0, time.time() - status.st_mtime)
            time.sleep(max(0.0, _LOCKING_SECONDS - age))
        with open(lock, "r+b") as stream:
            if _take(stream):
                return True
        if lock.stat().st_size:
            return False
    last_use = max(path.stat().st_mtime for path in (folder, *folder.rglob("*")))
    return time.time() - last_use > _ABANDONED_AFTER_SECONDS


def _take(lock: IO[bytes]) -> bool:
    """Lock the file until it is closed, if nobody else has."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


def _remove(folder: Path, seconds: float = _REMOVING_SECONDS) -> None:
    """The lock goes last, so that the next run can clear whatever is still held open."""
    with suppress(OSError):
        for inner in [path for path in folder.iterdir() if path.name != _LOCK]:
            remove = shutil.rmtree if inner.is_dir() else os.remove
            patiently(partial(remove, inner), seconds)
        shutil.rmtree(folder)
