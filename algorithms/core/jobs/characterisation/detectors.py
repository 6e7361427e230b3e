"""Destripe: evens out the detectors of an image in sensor geometry."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ... import calibration, steps
from ...calibration import Array
from ...coefficient import Coefficient
from ...common_refusals import no_valid_pixel, out_of_range
from ...errors import refusal
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.file_finder import AnyPath
from ...files.table_files import table_text
from ...inputs.identification import IdentifiedLayer
from ...inputs.identify_raster import identify_raster
from ...inputs.open_rasters import Raster, input_files, open_raster
from ...messages import EACH, warning
from ...plans.band_plan import BandPlan
from ...quantity import Quantity
from ...raster.blocks import Block, sweep
from ...raster.output.writer import write
from ...raster.source import Source
from ...raster.target import Target, TargetBand
from ...remedies import advice, clearing, supplying
from ...warning_log import warns_once
from ..result import Written, describe_output
from ..writing import checked_outputs, require_allowed
from .moments import Moments

_UNEVEN = 0.1  # a detector's spread, as a share of its mean
_NEIGHBOURS = 2  # a side; on real scenes a wider reference takes out more ground than stripe


@dataclass(frozen=True)
class _Layout:
    rows: bool
    detectors: int

    def of(self, block: Block) -> Array:
        """The detector of each pixel."""
        column, row, width, height = block.window
        lines = (
            np.arange(row, row + height)[:, np.newaxis]
            if self.rows
            else np.arange(column, column + width)
        )
        return lines % self.detectors

    def lines_in(self, source: Source) -> int:
        return source.grid.height if self.rows else source.grid.width


@warns_once
def destripe(
    raster: Raster,
    output: AnyPath,
    *,
    rows: bool = False,
    detectors: int | None = None,
    flat_field: Raster | None = None,
    dark_field: Raster | None = None,
    table: AnyPath | None = None,
    create_options: Sequence[str] = (),
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> Written:
    """Give each detector its own gain and offset. See help/destripe.md.

    Args:
        raster: The path of an image in sensor geometry, in any unit.
        output: The path of the raster to write. Its extension chooses the format.
        rows: Says that each detector is a row of a scan, and not a column.
        detectors: The number of detectors. For columns, the default is one for each.
        flat_field: The path of the detectors' view of uniform light. Without it, moments are
            matched.
        dark_field: The path of their view of darkness, which gives offsets too.
        table: The path of a CSV to write, with the gain and offset of each detector.
        create_options: GDAL's creation options for the output, such as "COMPRESS=DEFLATE".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `Written` for a Float32 raster in the input's unit.
    """
    require_allowed([output, table], feedback)

    layers = identify_raster(raster, feedback).layers
    sources = [layer.source for layer in layers]
    first = sources[0]
    layout = _layout(first, rows, detectors)
    if dark_field and not flat_field:
        raise refusal(
            "no-flat-field",
            "A dark field needs a flat field to go with it.",
            supplying("FLAT_FIELD"),
            clearing("DARK_FIELD"),
        )
    fields = [_field(one, sources, layout) for one in (flat_field, dark_field) if one]
    if first.grid.crs and first.grid.upright:
        feedback.warn(
            warning(
                "on-map-grid",
                f"{first.name} is on a map grid. If it was rotated or resampled, its lines are no "
                "longer detectors, and destriping will add stripes.",
            )
        )
    bands, listed = [], list[tuple[int, int, float, float]]()
    for number, source in enumerate(sources):
        views = [field[number :: len(sources)] for field in fields]
        part = feedback.part(0, 0.5).share(number, len(sources))
        gains, offsets, method = _relative(source, views, layout, part)
        bands.append(_corrected(layers[number], layout, gains, offsets, method))
        listed += [
            (source.index, at + 1, *pair)
            for at, pair in enumerate(zip(gains.tolist(), offsets.tolist()))
        ]
    target = Target(os.fspath(output), first.grid, bands, first.block, options=create_options)
    inputs = input_files([*sources, *(field[0] for field in fields)])
    with checked_outputs([output, table], inputs, feedback) as staging:
        write([target], staging, feedback.part(0.5, 1))
        if table:
            staging.write_text(
                os.fspath(table), table_text(("band", "detector", "gain", "offset"), listed)
            )
    return describe_output(target)


def _layout(source: Source, rows: bool, detectors: int | None) -> _Layout:
    lines = _Layout(rows, 1).lines_in(source)
    if rows and detectors is None:
        raise refusal(
            "no-detectors",
            "Stripes along rows need `DETECTORS`, the number of rows in one scan.",
            supplying("DETECTORS"),
        )
    layout = _Layout(rows, lines if detectors is None else detectors)
    if not 2 <= layout.detectors <= lines:
        raise out_of_range("DETECTORS", layout.detectors, f"from 2 to {lines}")
    return layout


def _field(raster: Raster, sources: list[Source], layout: _Layout) -> list[Source]:
    layers = open_raster(raster)
    lines, wanted = layout.lines_in(layers[0]), layout.lines_in(sources[0])
    fits = lines == wanted if layout.detectors == wanted else lines >= layout.detectors
    if not fits or len(sources) not in (1, len(layers)):
        raise refusal(
            "field-mismatch",
            f"{layers[0].name} has {lines} lines in {len(layers)} band(s), which does not match "
            f"the input's {layout.detectors} detectors in {len(sources)}.",
            advice("Take the field with the same detectors as the image."),
        )
    return layers


def _moments(views: list[Source], layout: _Layout, feedback: Feedback) -> Moments:
    moments = Moments(layout.detectors)
    for number, view in enumerate(views):

        def gather(block: Block, view: Source = view) -> None:
            moments.add(block.values(view), layout.of(block))

        sweep(view.grid, view.block, gather, feedback.share(number, len(views)))
    return moments


def _relative(
    source: Source, fields: list[list[Source]], layout: _Layout, feedback: Feedback
) -> tuple[Array, Array, str]:
    """Gains and offsets from the flat and dark `fields`, or else from the image's own moments."""
    measured = fields or [[source]]
    first, *dark = (
        _moments(views, layout, feedback.share(number, len(measured)))
        for number, views in enumerate(measured)
    )
    if dark:
        gains, offsets = calibration.two_point_correction(first.mean, dark[0].mean)
        method = "flat and dark field"
    elif fields:
        gains, offsets = calibration.flat_field_gains(first.mean), np.zeros(layout.detectors)
        method = "flat field alone, which gives gains only"
        if np.mean(first.std > _UNEVEN * first.mean) > 0.5:
            feedback.warn(
                warning(
                    "flat-field-uneven",
                    "The flat field is noisy, or has several levels.",
                    supplying(
                        "FLAT_FIELD",
                        "DARK_FIELD",
                        what="its highest and its lowest level",
                        when="you want offsets too",
                    ),
                )
            )
    else:
        # Far-apart columns of a pushbroom see different ground; the rows of a scan do not.
        neighbours = _NEIGHBOURS if layout.detectors == layout.lines_in(source) else 0
        gains, offsets = calibration.match_moments(first.mean, first.std, neighbours)
        method = "moment matching"
    dead = np.isnan(gains)
    if dead.all():
        raise no_valid_pixel(f"{measured[0][0].name} has no signal to compare detectors by.")
    if dead.any():
        feedback.warn(
            warning(
                "detectors-dead",
                f"Some detectors show no signal, and are left as they are: {EACH}.",
                each=f"{dead.sum()} in band {source.index}",
            )
        )
    feedback.info(
        f"Band {source.index}: gains from {np.nanmin(gains):.4f} to "
        f"{np.nanmax(gains):.4f}, by {method}."
    )
    return np.where(dead, 1.0, gains), np.where(dead, 0.0, offsets), method


def _corrected(
    layer: IdentifiedLayer, layout: _Layout, gains: Array, offsets: Array, method: str
) -> TargetBand:
    source = layer.source

    def compute(block: Block) -> Array:
        detector = layout.of(block)
        return calibration.rescale(block.values(source), gains[detector], offsets[detector])

    plan = BandPlan.of(layer)
    is_dn = plan.provenance.quantity is Quantity.UNKNOWN and source.is_whole
    terms = {"DETECTORS": Coefficient(layout.detectors, method)}
    record = plan.provenance.after(steps.DESTRIPE, Quantity.DN if is_dn else None, terms)
    return TargetBand(compute, record, replace(plan, provenance=record).description, plan.unit)
