"""What an HDF4 file holds: its attributes, and the names of its layers."""

from __future__ import annotations

from collections.abc import Iterator

from osgeo import gdal

from ..errors import RadiometryError, refusal
from ..files.document import Node
from ..files.folder import Entry
from ..files.names import HdfLayer, hdf_layer
from ..remedies import advice
from .gdal_state import gdal_errors

LAYER_DRIVER = "HDF4Image"
_DRIVER = "HDF4"
_GRIDS = "eos_grids"
_MARK = b"\x0e\x03\x13\x01"
_LAYER = "HDF4 LAYER"  # no attribute has a space in its name


def is_hdf(file: Entry) -> bool:
    return file.tree.read(file.path, len(_MARK)) == _MARK


def has_driver() -> bool:
    return gdal.GetDriverByName(_DRIVER) is not None


def require_driver() -> None:
    if not has_driver():
        raise refusal(
            "no-hdf4-driver",
            "The GDAL library of this installation has no HDF4 driver, so it reads no .hdf file.",
            advice(
                "Use a QGIS that has that driver, as those of Debian and Ubuntu do. With conda, "
                "install the package libgdal-hdf4."
            ),
            advice("Order the product as GeoTIFF, or convert it on another computer."),
        )


def read_contents(file: Entry) -> Node:
    """A document with a value for each attribute. `layers_in` gives its layers."""
    require_driver()
    path = file.tree.plain_file(file.path)
    if '"' in path:
        raise _unreadable("GDAL cannot read its layers, since its path has a quotation mark.")
    with gdal_errors("open it", _unreadable):
        dataset = gdal.OpenEx(path, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, [_DRIVER])
        attributes = dataset.GetMetadata()
        listed = [hdf_layer(name) for name, _ in dataset.GetSubDatasets()]
        listed = listed or list(_layers_of_grids(path))
    values = [Node(str(key).upper(), str(text).strip()) for key, text in attributes.items()]
    layers = [Node(_LAYER, layer.within(file.name)) for layer in listed if layer]
    return Node("", children=[*values, *layers])


def layers_in(document: Node) -> list[HdfLayer]:
    """Those of its grids and swaths. A document of another format has none."""
    return [layer for node in document.all(_LAYER) if (layer := hdf_layer(node.text))]


def _layers_of_grids(path: str) -> Iterator[HdfLayer]:
    """GDAL opens a file of one layer as that layer, and then gives its name only in this way."""
    dataset = gdal.OpenEx(path, gdal.OF_MULTIDIM_RASTER, [_DRIVER])
    root = dataset.GetRootGroup()
    if _GRIDS not in (root.GetGroupNames() or ()):
        return
    grids = root.OpenGroup(_GRIDS)
    for group in grids.GetGroupNames() or ():
        for name in grids.OpenGroup(group).OpenGroup("Data Fields").GetMDArrayNames() or ():
            yield HdfLayer("GRID", path, group, name)


def _unreadable(cause: str) -> RadiometryError:
    return refusal(
        "hdf-unreadable",
        cause,
        advice("If the file is truncated or corrupt, download it again."),
        advice("If its path has accents or quotation marks, move it to a plainer one."),
    )
