"""The rasters in a folder that could be a scene's bands, going by their names alone."""

from __future__ import annotations

from collections.abc import Sequence

from ...files.folder import Entry
from ...products import conventions
from ...products.scene import Scene
from ...quantity import Quantity
from .. import band_names


def unlisted_rasters(scene: Scene, folder: Entry) -> list[Entry]:
    """The rasters in `folder` that the metadata does not list, but that could be its bands."""
    return _unlisted(scene, folder, folder.rasters())


def renamed_rasters(scene: Scene, folder: Entry) -> list[Entry]:
    """Those of the `unlisted_rasters` whose names show that they are from this very product."""
    return _unlisted(scene, folder, band_names.rasters_naming(scene, folder))


def survey(scene: Scene) -> tuple[list[str], int]:
    """The scene's files on disk, renamed bands included, and how many bands have no file."""
    unlisted = [band for band in scene.bands if not scene.listed_files(band)]

    def may_be_band(file: Entry) -> bool:
        return file.in_delivery_format or band_names.band_in_name(scene, file.name) in unlisted

    folder = scene.metadata.parent
    renamed = list(filter(may_be_band, renamed_rasters(scene, folder))) if unlisted else []
    if not renamed and len(unlisted) == len(scene.bands):
        renamed = list(filter(may_be_band, unlisted_rasters(scene, folder)))
    shown = [band_names.band_in_name(scene, file.name) for file in renamed]
    files = {*scene.files(), *(file.disk_file for file in renamed)}
    return list(files), sum(band not in shown for band in unlisted)


def is_of_another_level(scene: Scene, file: Entry) -> bool:
    """Whether the name shows a quantity that the scene does not hold."""
    content = conventions.content_in_name(file.name)
    return bool(content and not scene.stores(content.quantity))


def _unlisted(scene: Scene, folder: Entry, rasters: Sequence[Entry]) -> list[Entry]:
    listed = {file for band in scene.bands for file in scene.listed_files(band, folder)}
    return [file for file in rasters if file not in listed and not _is_foreign(scene, file)]


def _is_foreign(scene: Scene, file: Entry) -> bool:
    """Whether the name shows an ancillary band, another scene, or another level."""
    if conventions.is_ancillary(file.name) or is_of_another_level(scene, file):
        return True
    acquisition = conventions.acquisition_in(file.name)
    if not acquisition or scene.is_table or band_names.names_scene(scene, file.name):
        return False
    if acquisition != conventions.acquisition_of(scene):
        return True
    # Only raw DN are the same in every processing of an acquisition.
    return not scene.stores(Quantity.DN) and not scene.variants
