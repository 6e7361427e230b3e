"""What Cross-calibrate and Empirical line share: an image's bands, and the line for each."""

from __future__ import annotations

from collections.abc import Sequence

from ... import calibration
from ...coefficient import Coefficient
from ...files.names import name_of
from ...files.table_files import table_text
from ...inputs import tags_and_names
from ...inputs.guards import Guard
from ...inputs.identification import IdentifiedLayer, StatedInput
from ...inputs.identify_raster import identify_raster
from ...inputs.open_rasters import Raster
from ...plans.band_plan import BandPlan
from ...plans.stages import NOT_FOUND_YET, ZEROS, Stage
from ...quantity import Quantity
from ...reports.line_report import BandFit
from ...steps import Step


def layers_of(
    raster: Raster, stated_input: StatedInput, guard: Guard
) -> tuple[IdentifiedLayer, ...]:
    """Metadata that lies with a raster is used only to name bands that nothing else does."""
    identification = identify_raster(raster, guard.feedback, stated_input)
    if not stated_input.bands and not all(layer.centre for layer in identification.layers):
        searched = identify_raster(raster, guard.feedback, stated_input, search=True)
        if not searched.conflicts and all(layer.band for layer in searched.layers):
            identification = searched
    return guard.accept(identification)


def without_fill(layer: IdentifiedLayer) -> BandPlan:
    """In whole numbers with no NoData, 0 is fill."""
    has_fill = layer.source.is_whole and layer.source.nodata is None
    return BandPlan.of(layer, *[ZEROS] * has_fill)


def subject_of(plan: BandPlan) -> str:
    return plan.record.scene or name_of(tags_and_names.original_name(plan.source))


def line_stage(
    step: Step, fit: BandFit | None, origin: str, quantity: Quantity, unit: str = ""
) -> Stage:
    """With no `fit`, it stands in a plan that is drawn up before the pixels are read."""
    gain, bias = (
        Coefficient(number, origin)
        for number in ((fit.gain, fit.bias) if fit else (NOT_FOUND_YET.value,) * 2)
    )
    return Stage(
        step,
        lambda values: calibration.rescale(values, gain.value, bias.value),
        quantity,
        {"CROSS_GAIN": gain, "CROSS_BIAS": bias},
        "Result = fitted gain × input + fitted bias",
        unit,
    )


def table_of(fits: Sequence[BandFit]) -> str:
    return table_text(BandFit._fields[:-1], [fit[:-1] for fit in fits])
