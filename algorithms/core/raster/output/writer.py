"""Writes targets block by block, with those that share a grid in one sweep, up to a limit."""

from __future__ import annotations

import os
import shutil
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress

import numpy as np
from osgeo import gdal

from ...calibration import Array
from ...errors import RadiometryError, refusal
from ...feedback import Feedback
from ...grouping import grouped
from ...remedies import advice, clearing, supplying
from ..blocks import Block, sweep
from ..checksums import block_extent
from ..gdal_state import gdal_errors
from ..grid import TILE, Grid
from ..source import georeference, open_dataset
from ..target import Target, gdal_type, label
from .formats import GEOTIFF, convert_all, driver_for
from .staging import Staging

_CONVERSION_SHARE = 0.6  # of the progress bar
_FILES_AT_ONCE = 100  # macOS lets a program hold 256 open


def write(
    targets: Sequence[Target], staging: Staging, feedback: Feedback, threads: int | None = None
) -> list[str]:
    """Write `targets` into `staging`, and return where each one is until it is committed."""
    foreign = [target for target in targets if driver_for(target) != GEOTIFF]
    staged = {target.path: staging.path_for(target.path) for target in targets}
    _check_room(targets, staged[targets[0].path])
    split = 1 - _CONVERSION_SHARE if foreign else 1.0
    start, total = 0.0, sum(map(_bytes, targets))
    for group in _sweeps(targets):
        end = start + split * sum(map(_bytes, group)) / total
        _write_group(group, staged, feedback.part(start, end), threads)
        start = end
    if foreign:
        staged.update(convert_all(foreign, staged, feedback.part(split, 1), threads))
    return list(staged.values())


def write_plain(path: str, pixels: Array, grid: Grid) -> None:
    """One small band as a vendor delivers it, with no tags of ours."""
    with gdal_errors(f"write {path}", _write_failed):
        shape = grid.width, grid.height, 1
        dataset = gdal.GetDriverByName(GEOTIFF).Create(path, *shape, gdal_type(pixels.dtype))
        georeference(dataset, grid)
        dataset.GetRasterBand(1).WriteArray(pixels)
        dataset.FlushCache()


def _sweeps(targets: Sequence[Target]) -> Iterator[Sequence[Target]]:
    """The targets that are written together. The last ones of a grid always are."""
    for group in grouped(targets, lambda target: target.grid).values():
        for end in reversed(range(len(group), 0, -_FILES_AT_ONCE)):
            yield group[max(end - _FILES_AT_ONCE, 0) : end]


def _write_group(
    group: Sequence[Target], staged: dict[str, str], feedback: Feedback, threads: int | None
) -> None:
    with ExitStack() as stack:
        files = [stack.enter_context(_GeoTiff(target, staged[target.path])) for target in group]

        def work(block: Block) -> None:
            for file in files:
                file.write(block)

        sweep(group[0].grid, group[0].block, work, feedback, threads, group[0].cutline)


def _bytes(target: Target) -> int:
    pixels = target.grid.width * target.grid.height * len(target.bands)
    return int(pixels * np.dtype(target.dtype).itemsize)


def _options(target: Target) -> dict[str, str]:
    options = {"BIGTIFF": "IF_SAFER", "INTERLEAVE": "BAND", "PHOTOMETRIC": "MINISBLACK"}
    if min(target.grid.width, target.grid.height) > TILE:
        options["TILED"] = "YES"
    if driver_for(target) == GEOTIFF:
        for option in target.options:
            key, equals, value = option.partition("=")
            if not equals:
                raise refusal(
                    "creation-option-invalid",
                    f"The creation option {option!r} is not like NAME=VALUE.",
                    supplying("CREATE_OPTIONS", what="options such as COMPRESS=DEFLATE"),
                    clearing("CREATE_OPTIONS"),
                )
            options[key.strip().upper()] = value.strip()
    return options


def _check_room(targets: Sequence[Target], staged: str) -> None:
    needed = sum(_bytes(target) for target in targets if "COMPRESS" not in _options(target))
    free = shutil.disk_usage(os.path.dirname(staged)).free
    if needed > free:
        raise refusal(
            "disk-full",
            f"Cannot write {targets[0].path}: the run needs {needed / 1000000.0:,.0f} MB and the "
            f"disk has {free / 1000000.0:,.0f} MB free.",
            advice("Free some space, or compress the output."),
        )


class _GeoTiff:
    """An output that any thread may write a block of."""

    def __init__(self, target: Target, path: str) -> None:
        self._target = target
        self._path = path
        self._lock = threading.Lock()
        self._dataset: gdal.Dataset = None

    def __enter__(self) -> _GeoTiff:
        target, driver = self._target, gdal.GetDriverByName(GEOTIFF)
        options = _options(target)
        if "SPARSE_OK" not in options:
            # Write every block as it comes, and none at closing, which would stall a cancel.
            options.update({"SPARSE_OK": "YES", "@WRITE_EMPTY_TILES_SYNCHRONOUSLY": "YES"})
        listed = [f"{key}={value}" for key, value in options.items()]
        shape = target.grid.width, target.grid.height, len(target.bands)
        with gdal_errors(f"write {target.path}", _write_failed):
            self._dataset = driver.Create(self._path, *shape, gdal_type(target.dtype), listed)
            label(self._dataset, target)
        return self

    def write(self, block: Block) -> None:
        for index, planned in enumerate(self._target.bands, 1):
            pixels = planned.compute(block)
            with self._lock, gdal_errors(f"write {self._target.path}", _write_failed):
                band = self._dataset.GetRasterBand(index)
                if band.WriteArray(pixels, block.window.column, block.window.row):
                    raise RuntimeError("GDAL did not take the pixels")
                band.FlushCache()

    def __exit__(self, failure: object, *_details: object) -> None:
        with ExitStack() as stack:
            if failure:
                stack.enter_context(suppress(RadiometryError))
            stack.enter_context(gdal_errors(f"write {self._target.path}", _write_failed))
            dataset, self._dataset = self._dataset, None
            if not failure:
                dataset.FlushCache()
            del dataset
            if not failure:
                _check_complete(self._path)


def _check_complete(path: str) -> None:
    """GDAL 3.6 loses some failures of the last buffered write, so look at what is on disk."""
    dataset = open_dataset(path)
    size = os.path.getsize(path)
    for index in range(1, dataset.RasterCount + 1):
        band = dataset.GetRasterBand(index)
        width, height = band.GetBlockSize()
        for row in range(-(-band.YSize // height)):
            for column in range(-(-band.XSize // width)):
                if sum(block_extent(band, column, row)) > size:
                    raise RuntimeError("the file was cut short")


def _write_failed(cause: str) -> RadiometryError:
    return refusal(
        "write-failed",
        cause,
        advice("Check that the disk has room and that the creation options are valid."),
    )
