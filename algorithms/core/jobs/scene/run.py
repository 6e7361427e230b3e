"""Calibrates a whole scene in one pass."""

from __future__ import annotations

import os
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...files.trees import Disk
from ...inputs.find_metadata import MetadataFinder
from ...inputs.scene.identify_scene import identify_scene
from ...messages import warning
from ...plans.scene_options import Options
from ...products.scene import Scene
from ...raster.downloads import Downloads
from ...raster.output.destinations import require_writable_folder
from ...warning_log import WarningLog
from .indices import bands_only_for_indices, with_own_indices
from .job import SceneJob, SceneResult, accept_scene

_DOWNLOAD_SHARE = 0.8
_ONLY_IN_THE_RUN = warning(
    "not-read-yet",
    "Nothing is read from the web before the run, so the bands' own files are not checked yet. "
    "These are the numbers of the metadata.",
)
DEFAULT_OPTIONS = Options()


def calibrate_scene(
    product: AnyPath,
    folder: AnyPath,
    options: Options = DEFAULT_OPTIONS,
    *,
    metadata: AnyPath | None = None,
    layer_bands: str | None = None,
    remote: bool = False,
    stack: AnyPath | bool | None = None,
    report: AnyPath | bool | None = None,
    aod_map: AnyPath | bool | None = None,
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> SceneResult:
    """Calibrate every band of a product. Either all outputs are written, or none is.

    Args:
        product: The path of a metadata file, an archive, a scene's folder or one of its rasters. An
            export needs no metadata: see help/exports.md.
        folder: The path of the folder that gets a file for each band.
        options: What to compute, and how to store it.
        metadata: The path of the scene's metadata, if it does not lie with the rasters.
        layer_bands: The band of each layer or numbered file, such as "2-7", if no name shows it.
        remote: Reads a STAC item's bands that are not on disk from their addresses.
        stack: The path of one raster of the reflective bands, or True for a .vrt in `folder`.
        report: The path of an HTML report, or True for one in `folder`.
        aod_map: The path of a raster of the aerosol's depth, or True for one in `folder`.
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `SceneResult`. Its bands hold reflectance, radiance in W/(m² sr µm), or temperature.
    """
    return calibrate_scene_on(
        None,
        product,
        folder,
        options,
        metadata=metadata,
        layer_bands=layer_bands,
        remote=remote,
        stack=stack,
        report=report,
        aod_map=aod_map,
        feedback=feedback,
    )


def calibrate_scene_on(
    disk: Disk | None,
    product: AnyPath,
    folder: AnyPath,
    options: Options,
    *,
    metadata: AnyPath | None = None,
    layer_bands: str | None = None,
    remote: bool = False,
    stack: AnyPath | bool | None,
    report: AnyPath | bool | None,
    aod_map: AnyPath | bool | None,
    feedback: Feedback,
) -> SceneResult:
    """`calibrate_scene`, with what `disk` remembers of the folders of earlier scenes."""
    require_writable_folder(folder, feedback)
    stated_input = replace(options.stated_input, metadata=metadata, bands=layer_bands)
    with MetadataFinder(feedback, disk) as finder, ExitStack() as copies:
        gather = partial(identify_scene, product, finder, stated_input)

        def scene_on_disk() -> Scene:
            on_disk = gather(options.bands)
            accept_scene(on_disk, options, feedback)
            feedback.warn(_ONLY_IN_THE_RUN)
            return on_disk.scene

        if remote:
            feedback.mode.has_only_metadata(scene_on_disk, options.chander_esun)
        borrowed, downloads, rest = [], None, feedback
        if options.indices and options.bands:
            asked = gather(options.bands)
            options = with_own_indices(asked.scene, options)
            borrowed = bands_only_for_indices(asked, gather, options, remote)
        if remote:
            needs_more = bool(options.area) and options.estimates_haze_of(
                gather(options.bands).scene
            )
            downloads = Downloads(options.region, needs_more, feedback.part(0, _DOWNLOAD_SHARE))
            copies.enter_context(downloads)
            rest = feedback.part(_DOWNLOAD_SHARE, 1)
        identification = gather(",".join((options.bands, *borrowed)), downloads)
        with WarningLog(rest) as log:
            job = SceneJob(identification, borrowed, gather, os.path.abspath(folder), options, log)
            return job.run(stack, report, aod_map)
