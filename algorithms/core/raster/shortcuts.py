"""Quicker ways to the pixels of a file that is slow to read, which last for one run."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from io import FileIO
from typing import Any, NamedTuple

import numpy as np

from ..calibration import Array


class _Place(NamedTuple):
    start: int
    shape: tuple[int, ...]
    dtype: np.dtype[Any]


class DecodedBlocks:
    """Keeps in a file what one pass over the pixels has decoded, so that the next need not."""

    def __init__(self, stream: FileIO) -> None:
        self._stream, self._lock = stream, threading.Lock()
        self._positions: dict[Hashable, _Place] = {}
        self._end = 0

    def get(self, key: Hashable, decode: Callable[[], Array]) -> Array:
        """If the file fails, as on a full disk, that only costs time."""
        with suppress(OSError):
            if position := self._positions.get(key):
                return self._read(position)
        pixels = decode()
        with suppress(OSError), self._lock:
            self._stream.seek(self._end)
            if self._stream.write(pixels.data.cast("B")) == pixels.nbytes:
                self._positions[key] = _Place(self._end, pixels.shape, pixels.dtype)
                self._end += pixels.nbytes
        return pixels

    def _read(self, position: _Place) -> Array:
        pixels = np.empty(position.shape, position.dtype)
        with self._lock:
            self._stream.seek(position.start)
            if self._stream.readinto(pixels.data.cast("B")) != pixels.nbytes:
                raise OSError("cut short")
        return pixels


@dataclass
class Shortcuts:
    """Shared by every copy of a `Source`, so that a job can set them once its plans are made."""

    unpacked: str = ""  # what to open instead of an archive's member
    decoded: DecodedBlocks | None = None
