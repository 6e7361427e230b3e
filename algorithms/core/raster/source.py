"""Describes the bands of an input raster."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array

from .. import limits
from ..addresses import without_secrets
from ..calibration import Array, rescale
from ..common_refusals import missing_file, past_limit
from ..errors import RadiometryError, refusal
from ..files.names import hdf_layer
from ..remedies import advice
from . import hdf
from .gdal_state import gdal_errors
from .grid import ControlPoint, Grid
from .shortcuts import Shortcuts
from .tags import Provenance, from_tags, of_mosaic
from .vrt_parts import Part, files_read_by, is_virtual, parts_of_layers

# Formats that hold their own pixels. A file that a product names may not point elsewhere.
_PRODUCT_DRIVERS = (
    *("GTiff", "JP2OpenJPEG", "JP2KAK", "JP2ECW", "NITF", "HFA", hdf.LAYER_DRIVER),
    *("ENVI", "EHdr", "SAGA", "RST", "PCIDSK", "KEA", "netCDF", "GPKG", "AAIGrid"),
)
_FLOAT_NODATA_FROM = 1e38  # programs mark NoData with the ends of a float type's range
_SAMPLE_PATCHES = 5
_SAMPLE_SIDE = 64
_PARTS_LOOKED_AT = 16  # of a mosaic


@dataclass(frozen=True)
class Source:
    """One band of an input raster."""

    path: str  # what GDAL opens
    name: str  # what the user knows it as
    index: int
    band_count: int
    grid: Grid
    dtype: np.dtype[Any]
    block: tuple[int, int]
    nodata: float | None = None
    ignored: tuple[tuple[float, float], ...] = ()  # further NoData, as closed ranges
    has_mask: bool = False
    alpha: int = 0  # the band that is its mask, where GDAL does not take it for one
    scale: float = 1.0
    offset: float = 0.0
    description: str = ""
    unit: str = ""
    colour: str = ""  # as GDAL interprets it, such as "red"
    remark: str = ""  # the file's own description
    tags: tuple[str, ...] = ()  # those of its file, each as KEY=VALUE
    record: Provenance | None = None
    files: tuple[str, ...] = ()
    parts: tuple[Part, ...] = ()  # what a layer of a .vrt is made of
    is_slow_to_decode: bool = False
    shortcuts: Shortcuts = field(default_factory=Shortcuts, compare=False, repr=False)

    @property
    def is_scaled(self) -> bool:
        return (self.scale, self.offset) != (1.0, 0.0)

    @property
    def is_whole(self) -> bool:
        """Whether its values are whole numbers by their type, as DN are."""
        return self.dtype.kind != "f" and not self.is_scaled

    def unscaled(self) -> Source:
        """This band, read as the stored numbers whatever scale it declares."""
        return replace(self, scale=1.0, offset=0.0)

    def as_stored(self, invalid: tuple[tuple[float, float], ...]) -> Source:
        """`unscaled`, with these closed ranges of stored numbers as NoData too."""
        return replace(self.unscaled(), ignored=(*self.ignored, *invalid))

    def mask_in(self, dataset: gdal.Dataset) -> gdal.Band:
        if self.alpha:
            return dataset.GetRasterBand(self.alpha)
        return dataset.GetRasterBand(self.index).GetMaskBand()

    def values(self, stored: Array) -> Array:
        """Stored pixels as Float64, scaled as QGIS shows them, with NoData as NaN."""
        values = stored.astype(np.float64)
        if self.dtype.kind == "f":
            values[np.abs(stored) >= _FLOAT_NODATA_FROM] = np.nan
        declared = () if self.nodata is None or np.isnan(self.nodata) else ((self.nodata,) * 2,)
        for ends in (*declared, *self.ignored):
            with np.errstate(over="ignore"):
                low, high = np.array(ends, self.dtype if self.dtype.kind == "f" else float)
            values[(values >= low) & (values <= high)] = np.nan
        return rescale(values, self.scale, self.offset) if self.is_scaled else values


def unreadable_raster(cause: str) -> RadiometryError:
    return refusal(
        "raster-unreadable",
        cause,
        advice("If the file is truncated or corrupt, download it again."),
    )


def inspect(path: str, name: str = "", in_product: bool = False) -> list[Source]:
    """The data bands of a raster. An alpha band is a mask, not data."""
    name = without_secrets(name or path)
    if not path.startswith(("/vsi", "<")) and ":" not in path[2:] and not os.path.exists(path):
        raise missing_file(name)
    if hdf_layer(path):
        hdf.require_driver()
    with gdal_errors(f"open {name} as a raster", unreadable_raster):
        dataset = _open_product_file(path, name) if in_product else open_dataset(path)
        check_size(dataset, name)
        grid = grid_of(dataset)
        files = _files_of(dataset)
        has_alpha = _has_alpha(dataset, grid)
        count = dataset.RasterCount - has_alpha
        tags = tuple(dataset.GetMetadata_List() or ())
        layers = [
            _describe(dataset.GetRasterBand(index), path, name, count, grid, files, tags, has_alpha)
            for index in range(1, count + 1)
        ]
    parts = parts_of_layers(path) if is_virtual(path) else []
    if len(parts) < count:
        return layers
    open_once = lru_cache(maxsize=_PARTS_LOOKED_AT)(open_dataset)  # layers often share a file
    return [
        replace(layer, parts=own, record=layer.record or _record_of_parts(own, open_once))
        for layer, own in zip(layers, parts)
    ]


def open_dataset(path: str, drivers: list[str] | None = None) -> gdal.Dataset:
    dataset = gdal.OpenEx(path, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, drivers or [])
    if dataset is None:
        raise RuntimeError("it is not in a format that GDAL reads")
    return dataset


def sample(source: Source) -> Array:
    """The valid values of a fixed number of patches spread over the band."""
    return samples([source])[0]


def samples(sources: Sequence[Source], across: int = _SAMPLE_PATCHES) -> list[Array]:
    """The `sample` of each, from so many patches `across` and down."""
    return [values[~np.isnan(values)] for values in aligned_samples(sources, across)]


def aligned_samples(sources: Sequence[Source], across: int = _SAMPLE_PATCHES) -> list[Array]:
    """With NaN for NoData, so that those of one grid match pixel for pixel.

    The layers of one file share its blocks, which are decoded once.
    """
    found = {}
    for path in dict.fromkeys(source.path for source in sources):
        layers = [source for source in sources if source.path == path]
        masked = [source for source in layers if source.has_mask]
        with gdal_errors(f"read {layers[0].name}", unreadable_raster):
            dataset = open_dataset(path)
            bands = [dataset.GetRasterBand(source.index) for source in layers]
            bands += [one.mask_in(dataset) for one in masked]
            stored = patches(bands, layers[0].grid, across)
        masks = dict(zip(masked, stored[len(layers) :]))
        for source, pixels in zip(layers, stored):
            found[source] = np.where(masks.get(source, 1) != 0, source.values(pixels), np.nan)
    return [found[source] for source in sources]


def nonzero_sample(source: Source) -> Array:
    """The `sample` without its zeros, which may be a border of fill."""
    values = sample(source)
    return values[values != 0]


def values_at(source: Source, columns: Array, rows: Array) -> Array:
    """The values of a few single pixels, with NoData as NaN."""
    with gdal_errors(f"read {source.name}", unreadable_raster):
        dataset = open_dataset(source.path)
        band = dataset.GetRasterBand(source.index)
        pixels = [band.ReadAsArray(int(x), int(y), 1, 1)[0, 0] for x, y in zip(columns, rows)]
    return source.values(np.array(pixels, source.dtype))


def read_last_pixel(source: Source) -> None:
    """Fail now, at a cost that does not grow with the band, if its file is truncated."""
    with gdal_errors(f"read {source.name}", unreadable_raster):
        dataset = open_dataset(source.path)
        band = dataset.GetRasterBand(source.index)
        band.ReadAsArray(band.XSize - 1, band.YSize - 1, 1, 1)


def patches(bands: Sequence[gdal.Band], grid: Grid, across: int = _SAMPLE_PATCHES) -> list[Array]:
    """Stored pixels from all over each band, at a cost that does not grow with its size."""
    width, height = min(_SAMPLE_SIDE, grid.width), min(_SAMPLE_SIDE, grid.height)
    found: list[list[Array]] = [[] for _ in bands]
    for row in np.unique(np.linspace(0, grid.height - height, across).astype(int)):
        for column in np.unique(np.linspace(0, grid.width - width, across).astype(int)):
            for band, own in zip(bands, found):
                own.append(band.ReadAsArray(int(column), int(row), width, height).ravel())
        for band in bands:
            band.FlushCache()
    return [np.concatenate(own) for own in found]


def _record_of_parts(
    parts: tuple[Part, ...], open_part: Callable[[str], gdal.Dataset]
) -> Provenance | None:
    """gdalbuildvrt does not copy the tags of the files that it joins."""
    records = []
    for part in parts[:_PARTS_LOOKED_AT]:
        if not os.path.isfile(part.path):
            return None
        with gdal_errors(f"open {part.path} as a raster", unreadable_raster):
            dataset = open_part(part.path)
            tags = dataset.GetRasterBand(part.layer).GetMetadata() or {}
        if not (record := from_tags(tags, part.path)):
            return None
        records.append(record)
    return of_mosaic(records) if records else None


def _open_product_file(path: str, name: str) -> gdal.Dataset:
    """A file that the user did not pick holds its own pixels, or is a .vrt of files that do."""
    drivers = [one for one in _PRODUCT_DRIVERS if gdal.GetDriverByName(one)]
    if not is_virtual(path):
        return open_dataset(path, drivers)
    files = files_read_by(path)
    if files is None or not all(map(os.path.isfile, files)):
        raise refusal(
            "vrt-leads-elsewhere",
            f"{name} reads something other than rasters on this computer, or one that has gone.",
            advice("If you trust it, pick it as the input."),
        )
    for file in files:
        open_dataset(file, drivers)
    return open_dataset(path, ["VRT"])


def _files_of(dataset: gdal.Dataset) -> tuple[str, ...]:
    """GDAL lists the sources of a VRT, but not theirs."""
    files = list(dataset.GetFileList() or ())
    for path in islice(files, 1, limits.RASTER_BANDS):  # which grows as it is read
        if path.lower().endswith(".vrt") and os.path.isfile(path):
            files += [one for one in open_dataset(path).GetFileList() if one not in files]
    return tuple(files)


def _has_alpha(dataset: gdal.Dataset, grid: Grid) -> bool:
    last = dataset.GetRasterBand(dataset.RasterCount)
    if dataset.RasterCount == 1 or last.GetColorInterpretation() != gdal.GCI_AlphaBand:
        return False
    # GDAL labels the fourth band of any Byte GeoTIFF as alpha, even when it is near infrared.
    return bool(np.isin(patches([last], grid), (0, 255, 32767, 65535)).all())


def check_size(dataset: gdal.Dataset, name: str) -> None:
    width, height, count = dataset.RasterXSize, dataset.RasterYSize, dataset.RasterCount
    if not count:
        raise refusal(
            "no-bands", f"{name} is a container with no bands.", advice("Pick one of its layers.")
        )
    first = dataset.GetRasterBand(1)
    if (
        max(width, height) > limits.RASTER_SIDE
        or width * height > limits.RASTER_PIXELS
        or count > limits.RASTER_BANDS
        or np.prod(first.GetBlockSize(), dtype=float) > limits.RASTER_BLOCK_PIXELS
    ):
        raise past_limit(
            f"{name} is {width:,} × {height:,} pixels in {count:,} bands, past the limit of "
            f"{limits.RASTER_SIDE:,} a side, {limits.RASTER_PIXELS:,} a band, "
            f"{limits.RASTER_BLOCK_PIXELS:,} a block or {limits.RASTER_BANDS:,} bands.",
            "Clip it.",
        )
    if dataset.GetDriver().ShortName == "ENVI":  # which reads past the file's end as zeros
        needed = width * height * count * gdal.GetDataTypeSize(first.DataType) // 8
        compressed = dataset.GetMetadataItem("file_compression", "ENVI") == "1"
        if not compressed and gdal.VSIStatL(dataset.GetFileList()[0]).size < needed:
            raise RuntimeError("it is shorter than its header says")


def grid_of(dataset: gdal.Dataset) -> Grid:
    transform = dataset.GetGeoTransform(can_return_null=True)
    usable = transform and transform[1] * transform[5] != transform[2] * transform[4]
    return Grid(
        dataset.RasterXSize,
        dataset.RasterYSize,
        tuple(transform) if usable else None,
        dataset.GetProjection(),
        tuple(
            ControlPoint(point.GCPX, point.GCPY, point.GCPZ, point.GCPPixel, point.GCPLine)
            for point in dataset.GetGCPs()
        ),
        dataset.GetGCPProjection() or "",
        tuple(sorted((dataset.GetMetadata("RPC") or {}).items())),
    )


def georeference(dataset: gdal.Dataset, grid: Grid) -> None:
    if grid.crs:
        dataset.SetProjection(grid.crs)
    if grid.transform:
        dataset.SetGeoTransform(grid.transform)
    elif grid.control_points:
        dataset.SetGCPs([gdal.GCP(*point) for point in grid.control_points], grid.control_crs)
    if grid.rpc:
        dataset.SetMetadata(dict(grid.rpc), "RPC")


def _describe(
    band: gdal.Band,
    path: str,
    name: str,
    count: int,
    grid: Grid,
    files: tuple[str, ...],
    tags: tuple[str, ...],
    has_alpha: bool,
) -> Source:
    dtype = np.dtype(gdal_array.GDALTypeCodeToNumericTypeCode(band.DataType))
    if (band.GetMetadata("IMAGE_STRUCTURE") or {}).get("PIXELTYPE") == "SIGNEDBYTE":
        dtype = np.dtype(np.int8)  # which GDAL has as a type only from 3.7
    if dtype.kind == "c":
        raise refusal(
            "not-optical",
            f"{name} holds complex numbers, as radar does.",
            advice("Pick optical data."),
        )
    flags = band.GetMaskFlags()
    own_mask = not flags & (gdal.GMF_ALL_VALID | gdal.GMF_ALPHA) and flags != gdal.GMF_NODATA
    return Source(
        path=path,
        name=name,
        index=band.GetBand(),
        band_count=count,
        grid=grid,
        dtype=dtype,
        block=tuple(band.GetBlockSize()),
        nodata=band.GetNoDataValue(),
        has_mask=own_mask or has_alpha,
        alpha=count + 1 if has_alpha and not own_mask and not flags & gdal.GMF_ALPHA else 0,
        scale=band.GetScale() or 1.0,
        offset=band.GetOffset() or 0.0,
        description=band.GetDescription() or band.GetMetadataItem("DESCRIPTION") or "",  # openEO
        unit=band.GetUnitType(),
        colour=gdal.GetColorInterpretationName(band.GetColorInterpretation()).lower(),
        remark=band.GetDataset().GetMetadataItem("TIFFTAG_IMAGEDESCRIPTION") or "",
        tags=tags,
        record=from_tags(band.GetMetadata() or {}, name),
        files=files,
        is_slow_to_decode=band.GetDataset().GetDriver().ShortName.startswith("JP2"),
    )
