"""One multi-band raster of a scene's reflective bands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ... import steps
from ...calibration import Array
from ...feedback import Feedback
from ...inputs.scene.ancillary_rasters import require_cover
from ...messages import warning
from ...raster import vrt
from ...raster.blocks import Block
from ...raster.output.formats import PathInFormat
from ...raster.output.staging import Staging
from ...raster.output.writer import write
from ...raster.source import Source, inspect
from ...raster.target import Target, with_colours
from .outputs import BandOutput


class Stack(NamedTuple):
    target: Target  # still without its pixels
    files: list[str]  # the path of each of its bands


def plan_stack(path: str, members: Sequence[BandOutput], feedback: Feedback) -> Stack | None:
    """The stack of `members`, on the finest of their grids."""
    if not members:
        feedback.warn(
            warning(
                "no-stack",
                "No stack is made, since it holds only reflective bands that are not panchromatic, "
                "and this run has none.",
            )
        )
        return None
    finest = max((member.target for member in members), key=lambda target: target.grid.width)
    bands, coarser = [], []
    for band, _, target in members:
        planned = target.bands[0]
        if not target.grid.same_pixels(finest.grid):
            planned = replace(
                planned, record=planned.record.after(steps.NEAREST_NEIGHBOUR, None, {})
            )
            coarser.append(band.id)
        bands.append(planned)
    if coarser:
        feedback.info(
            f"The stack resamples band {', '.join(coarser)} to the finest grid by nearest "
            "neighbour, which changes no value."
        )
    centres = [member.band.wavelength for member in members]
    stack = replace(finest, path=path, bands=with_colours(bands, centres), cutline=None)
    # A GeoTIFF stack is compressed or cloud-optimised as the bands are.
    is_geotiff = path.lower().endswith((".tif", ".tiff"))
    if not is_geotiff or isinstance(path, PathInFormat):
        stack = replace(stack, driver="", options=())
    return Stack(stack, [member.target.path for member in members])


def write_stack(
    stack: Target,
    files: Sequence[tuple[str, str]],
    staging: Staging,
    feedback: Feedback,
    threads: int | None,
) -> None:
    """Write `stack` from band files, each given by its staged path and its final one."""
    sources = [inspect(staged, final)[0] for staged, final in files]
    for source in sources:
        require_cover(source, stack.grid)
    if stack.path.lower().endswith(".vrt"):
        shown = [replace(source, path=source.name) for source in sources]
        elements = [vrt.copied(source, stack.grid, stack.path) for source in shown]
        staging.write_text(stack.path, vrt.document(stack, elements))
    else:
        bands = [
            replace(band, compute=partial(_copy, source))
            for band, source in zip(stack.bands, sources)
        ]
        write([replace(stack, bands=bands, block=sources[0].block)], staging, feedback, threads)


def _copy(source: Source, block: Block) -> Array:
    return block.stored(source)
