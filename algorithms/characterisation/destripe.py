"""Destripe."""

from __future__ import annotations

from typing import Any

from .. import core
from ..support import parameters
from ..support.base import Algorithm
from ..support.request import Request
from ..support.translation import tr


class Destripe(Algorithm):
    ID = "destripe"
    GROUP = "characterisation"

    def displayName(self) -> str:
        return tr("Destripe")

    def keywords(self) -> str:
        return tr("stripes,striping,flat field,relative calibration,pushbroom,whiskbroom,detector")

    def shortHelpString(self) -> str:
        return tr(
            "Evens out stripes by giving each detector its own gain and offset.\n"
            "It needs sensor geometry, where each column or row is one detector. It cannot work on "
            "a map-projected product, such as Landsat as delivered.\n"
            "A flat field is much the better way. Without one, the detectors' means and spreads "
            "are matched, which also takes out some real structure."
        )

    def definitions(self) -> list[Any]:
        return [
            parameters.raster("INPUT", tr("Image in sensor geometry"), tr("One band or a stack.")),
            parameters.choice(
                "DIRECTION",
                tr("Each detector is"),
                tr("The direction in which the stripes run."),
                [tr("A column (pushbroom)"), tr("A row of each scan (whiskbroom)")],
            ),
            parameters.integer(
                "DETECTORS",
                tr("Detectors per scan"),
                tr("Needed for rows. For columns, empty means one for each column."),
            ),
            parameters.raster(
                "FLAT_FIELD",
                tr("Flat field"),
                tr("The same detectors' view of uniform light."),
                True,
            ),
            parameters.raster(
                "DARK_FIELD",
                tr("Dark field"),
                tr("Their view of darkness. With the flat field, it gives offsets too."),
                True,
            ),
            *parameters.raster_output(tr("Destriped"), tr("Float32.")),
            parameters.table_output(
                "TABLE", tr("Per-detector table"), tr("The gain and offset of each."), True
            ),
        ]

    def execute(self, request: Request) -> dict[str, Any]:
        table = request.file_output("TABLE")
        written = core.destripe(
            request.raster(),
            request.raster_output(),
            rows=request.choice("DIRECTION") == 1,
            detectors=request.whole_number("DETECTORS"),
            flat_field=request.optional_raster("FLAT_FIELD"),
            dark_field=request.optional_raster("DARK_FIELD"),
            table=table,
            **request.writing(),
        )
        return {**request.result(written), **({"TABLE": table} if table else {})}
