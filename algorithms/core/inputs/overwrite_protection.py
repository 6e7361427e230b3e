"""Keeps an output from replacing a file of a product, whether or not the run reads that file."""

from __future__ import annotations

import os

from ..errors import Cancelled, RadiometryError
from ..feedback import Feedback
from ..files.disk import same_file
from ..files.file_finder import AnyPath
from ..files.folder import Entry
from ..products.folder_index import index_containers, index_folder
from ..products.scene import Scene
from ..raster.output.destinations import replaces_input
from .find_metadata import is_raster_file
from .identify_raster import identify_raster
from .open_rasters import open_raster

_OUR_EXTENSIONS = (".csv", ".html")
_XML_START = b"<?xml"


def refuse_to_replace_a_product(output: AnyPath | None, feedback: Feedback) -> None:
    if output and os.path.isfile(output) and (scene_id := _product_of(output, feedback)):
        raise replaces_input(
            f"The output would replace the input data {output}, a file of the product {scene_id}."
        )


def _product_of(path: AnyPath, feedback: Feedback) -> str:
    """The scene that lists the file at `path`, or whose band it is under another name."""
    file = Entry.on_disk(path)
    if not is_raster_file(file):
        scenes = index_containers([file]).scenes or index_folder(file.parent).scenes
        return next((scene.id for scene in scenes if _is_text_of(scene, file)), "")
    try:
        if open_raster(path)[0].record:
            return ""
        layer = identify_raster(path, feedback, search=True).layers[0]
    except Cancelled:
        raise
    except RadiometryError:
        return ""  # what GDAL cannot read is no product
    if not layer.scene:
        return ""
    files = layer.scene.files(every_resolution=True)
    is_listed = any(same_file(os.fspath(path), file) for file in files)
    return layer.scene.id if is_listed or (layer.band and layer.source.is_whole) else ""


def _is_text_of(scene: Scene, file: Entry) -> bool:
    """A product also has files that are never read, such as its metadata in other formats."""
    if any(same_file(file.disk_file, one) for one in scene.files()):
        return True
    if scene.is_table or file.extension in _OUR_EXTENSIONS:
        return False
    if file.stem == scene.metadata.stem or file.name.encode() in scene.metadata.read():
        return True
    with open(file.disk_file, "rb") as stream:
        return stream.read(len(_XML_START)) == _XML_START  # which no table or report of ours is
