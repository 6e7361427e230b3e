"""Reclassify zeros to NoData."""

from __future__ import annotations

from functools import partial
from typing import Any

from .. import core
from ..support import parameters
from ..support.previewed import Job, PreviewedAlgorithm
from ..support.request import Request
from ..support.translation import tr


class ZerosToNodata(PreviewedAlgorithm):
    ID = "zerostonodata"

    def displayName(self) -> str:
        return tr("1. Reclassify zeros to NoData")

    def keywords(self) -> str:
        return tr("fill,border,black,background,null,nodata,zero,landsat")

    def shortHelpString(self) -> str:
        return tr(
            "Step 1 of 4: turns the fill value 0 into NoData.\n"
            "Satellite products mark the border around a scene with DN 0. Left in, it would be "
            "calibrated as if it were ground. Other pixels and the data type stay as they are.\n"
            "Next: DN to radiance."
        )

    def definitions(self) -> list[Any]:
        return [
            parameters.raster("INPUT", tr("Digital numbers (DN)"), tr("A band as delivered.")),
            *parameters.raster_output(tr("DN without fill"), tr("The input, with 0 as NoData.")),
        ]

    def job(self, request: Request) -> Job:
        return partial(
            core.zeros_to_nodata, request.raster(), request.raster_output(), **request.writing()
        )
