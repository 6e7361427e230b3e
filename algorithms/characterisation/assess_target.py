"""Assess target."""

from __future__ import annotations

from typing import Any

from .. import core
from ..core.inputs.band_lists import split_list
from ..support import features, parameters
from ..support.base import Algorithm
from ..support.request import Request
from ..support.translation import tr


class AssessTarget(Algorithm):
    ID = "assesstarget"
    GROUP = "characterisation"

    def displayName(self) -> str:
        return tr("Assess target")

    def keywords(self) -> str:
        return tr("accuracy,precision,validation,bias,reference panel,tarp,vicarious,noise")

    def shortHelpString(self) -> str:
        return tr(
            "Measures a calibrated image's bias and precision over uniform targets.\n"
            "Draw a polygon well inside each target, with its known value in a field. Bias is the "
            "mean less that reference. Precision is the spread between this image and a repeat "
            "view, or without one, the spread within the target."
        )

    def definitions(self) -> list[Any]:
        return [
            parameters.raster("INPUT", tr("Calibrated image"), tr("One band or a stack.")),
            parameters.polygons(
                "TARGETS", tr("Targets"), tr("A pixel counts if its centre is inside.")
            ),
            parameters.reference_fields(
                tr("Fields of reference values"),
                tr("One field for each band, in the bands' order and unit."),
            ),
            parameters.name_field(tr("Left empty, targets go by their feature id.")),
            parameters.raster(
                "REPEAT", tr("Repeat image"), tr("Another view on the same grid."), True
            ),
            parameters.table_output(
                "OUTPUT", tr("Bias and precision"), tr("A row for each target and band.")
            ),
        ]

    def execute(self, request: Request) -> dict[str, Any]:
        output = request.file_output()
        polygons = features.read(request, "TARGETS")
        fields, name = split_list(request.text("REFERENCE")), request.text("NAME")
        core.assess_targets(
            request.raster(),
            output,
            targets=polygons.ground_targets(fields, name),
            repeat=request.optional_raster("REPEAT"),
            protected=polygons.files,
            feedback=request.feedback,
        )
        return {"OUTPUT": output}
