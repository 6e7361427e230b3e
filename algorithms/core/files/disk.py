"""Where the file systems of Windows, macOS and network drives differ from a plain one."""

from __future__ import annotations

import ctypes
import os
import re
import sys
import time
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_SCANNER_SECONDS = 5.0  # for which a virus scanner or an indexer may hold a new file
_LONGEST_NAME = 255
_LONGEST_WINDOWS_PATH = 259
_NOT_IN_WINDOWS_NAMES = re.compile(r'[<>:"|?*]')
_HIDDEN = 0x2  # FILE_ATTRIBUTE_HIDDEN


def same_file(first: str | Path, second: str | Path) -> bool:
    try:
        statuses = os.stat(first), os.stat(second)
    except OSError:
        return False
    if all(status.st_ino for status in statuses):
        return os.path.samestat(*statuses)
    # WebDAV and sshfs drives give every file the id 0.
    return folded(os.path.realpath(first)) == folded(os.path.realpath(second))


def folded(name: str) -> str:
    """What Windows and macOS take for one name: neither letter case nor accents' form counts."""
    return unicodedata.normalize("NFC", name).lower()


def patiently(action: Callable[[], object], seconds: float = _SCANNER_SECONDS) -> None:
    """Do `action`, and on Windows try it again while another program holds its file."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while True:
        try:
            action()
            return
        except PermissionError:
            if os.name != "nt" or time.monotonic() > deadline:
                raise
        time.sleep(pause)
        pause = min(2 * pause, 0.25)


def is_locked(file: Path) -> bool:
    """Whether Windows would refuse to replace `file`, because a program has it open."""
    if os.name != "nt" or not file.is_file():
        return False
    try:
        os.rename(file, file)  # which changes nothing, but needs the same rights
    except PermissionError:
        return True
    return False


def fault_of_name(path: Path) -> tuple[str, str] | None:
    """Why no file can have the absolute `path`, if so, and what to do."""
    lengths = (len(name if os.name == "nt" else os.fsencode(name)) for name in path.parts)
    if max(lengths) > _LONGEST_NAME:
        return f"a name in it is longer than {_LONGEST_NAME} characters", "Shorten that name."
    if os.name != "nt":
        return None
    if forbidden := _NOT_IN_WINDOWS_NAMES.search("".join(path.parts[1:])):
        return f"Windows allows no {forbidden[0]} in a name", "Leave it out."
    if (excess := len(str(path)) - _LONGEST_WINDOWS_PATH) > 0 and not _has_long_paths():
        return (
            f"its path is {excess} characters longer than Windows allows",
            r"Choose a folder with a shorter path, such as C:\results.",
        )
    return None


def hide(folder: Path) -> None:
    """A leading dot hides nothing on Windows."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetFileAttributesW(str(folder), _HIDDEN)


def _has_long_paths() -> bool:
    """Whether both the system and this program have lifted the limit."""
    if sys.platform == "win32":
        with suppress(AttributeError):
            return bool(ctypes.windll.ntdll.RtlAreLongPathsEnabled() & 1)
    return False
