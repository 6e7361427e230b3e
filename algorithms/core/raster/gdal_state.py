"""Calls GDAL the same way whether or not its exceptions are on, and changes no global state."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache

from osgeo import gdal

from ..errors import RadiometryError, refusal
from ..remedies import advice

_THREAD_OPTIONS = {
    # Otherwise reading in a .tar.gz leaves a .properties file beside it.
    "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO",
    # A user's setting must not turn a damaged block into zeros.
    "GTIFF_IGNORE_READ_ERRORS": "NO",
    "GDAL_ERROR_ON_LIBJPEG_WARNING": "YES",
}


def gdal_failed(cause: str) -> RadiometryError:
    return refusal("gdal-failed", cause, advice("Check the input and its CRS."))


@contextmanager
def gdal_errors(
    action: str, refuse: Callable[[str], RadiometryError] = gdal_failed
) -> Iterator[None]:
    """Turn any failure that GDAL reports on this thread into a `RadiometryError`.

    `refuse` makes that from its cause, which ends in GDAL's own words.
    """
    failures: list[str] = []

    def collect(severity: int, _number: int, message: str) -> None:
        if severity >= gdal.CE_Failure:
            failures.append(message)

    with thread_options(_THREAD_OPTIONS):
        gdal.PushErrorHandler(collect)
        try:
            yield
        except RuntimeError as error:
            failures.append(str(error))
        except (AttributeError, TypeError):
            # With exceptions off, a call that failed returned None to the line after it.
            if not failures:
                raise
        finally:
            gdal.PopErrorHandler()
            gdal.ErrorReset()
    if failures:
        cause = failures[0].rpartition("May be caused by: ")[2].strip(". \n")

        # GDAL's own exception may quote a signed address, so no traceback is to show it.
        raise refuse(f"Cannot {action}: {cause}.") from None


@contextmanager
def thread_options(options: Mapping[str, str]) -> Iterator[None]:
    """Configuration options that hold meanwhile on this thread, whatever the user has set."""
    before = {key: _get_for_thread(key) for key in options}
    for key, value in options.items():
        set_for_thread(key, value)
    try:
        yield
    finally:
        for key, earlier in before.items():
            set_for_thread(key, earlier)


def set_for_thread(key: str, value: str | None) -> None:
    """Set a configuration option for the calling thread alone."""
    if hasattr(gdal, "SetThreadLocalConfigOption"):
        gdal.SetThreadLocalConfigOption(key, value)
    elif library := _c_library():
        library.CPLSetThreadLocalConfigOption(key.encode(), value and value.encode())


def _get_for_thread(key: str) -> str | None:
    if hasattr(gdal, "GetThreadLocalConfigOption"):
        value: str | None = gdal.GetThreadLocalConfigOption(key, None)
        return value
    library = _c_library()
    stored = library.CPLGetThreadLocalConfigOption(key.encode(), None) if library else None
    return None if stored is None else str(stored.decode())


@cache
def _c_library() -> ctypes.CDLL | None:
    """Python got these two functions only with GDAL 3.4, and QGIS 3.40 for macOS has 3.3.

    The bindings' own library leads to them, except on Windows. There GDAL's defaults then hold.
    """
    try:
        library = ctypes.CDLL(gdal._gdal.__file__)
        library.CPLGetThreadLocalConfigOption.restype = ctypes.c_char_p
        library.CPLSetThreadLocalConfigOption.restype = None
    except (OSError, AttributeError):
        return None
    return library
