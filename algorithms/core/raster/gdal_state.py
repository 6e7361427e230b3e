"""Calls GDAL the same way whether or not its exceptions are on, and changes no global state."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from osgeo import gdal

from ..errors import RadiometryError

_THREAD_OPTIONS = {
    # Otherwise reading in a .tar.gz leaves a .properties file beside it.
    "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO",
    # A user's setting must not turn a damaged block into zeros.
    "GTIFF_IGNORE_READ_ERRORS": "NO",
    "GDAL_ERROR_ON_LIBJPEG_WARNING": "YES",
}


@contextmanager
def gdal_errors(action: str, advice: str | Callable[[str], str] = "") -> Iterator[None]:
    """Turn any failure that GDAL reports on this thread into a `RadiometryError`.

    `advice` ends its message, and may be a function of GDAL's own words.
    """
    failures: list[str] = []

    def collect(severity: int, _number: int, message: str) -> None:
        if severity >= gdal.CE_Failure:
            failures.append(message)

    before = {key: gdal.GetThreadLocalConfigOption(key, None) for key in _THREAD_OPTIONS}
    for key, value in _THREAD_OPTIONS.items():
        gdal.SetThreadLocalConfigOption(key, value)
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
        for key, value in before.items():
            gdal.SetThreadLocalConfigOption(key, value)
    if failures:
        cause = failures[0].rpartition("May be caused by: ")[2].strip(". \n")
        remedy = advice if isinstance(advice, str) else advice(cause)
        raise RadiometryError(f"Cannot {action}: {cause}. {remedy}".strip())
