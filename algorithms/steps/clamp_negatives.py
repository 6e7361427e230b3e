"""Clamp negatives."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProcessingOutputNumber

from .. import core
from ..support import parameters
from ..support.previewed import Job, PreviewedAlgorithm
from ..support.request import Request
from ..support.translation import tr


class ClampNegatives(PreviewedAlgorithm):
    ID = "clampnegatives"

    def displayName(self) -> str:
        return tr("4. Clamp negatives")

    def keywords(self) -> str:
        return tr("clip,negative,zero,minimum,reflectance")

    def shortHelpString(self) -> str:
        return tr(
            "Step 4 of 4: turns negative reflectance into 0.\n"
            "Noise can take the darkest pixels just below zero. They become 0 and stay valid. "
            "NoData and values above 1 are kept. Many negative pixels mean a wrong coefficient, "
            "so the log gives their number."
        )

    def definitions(self) -> list[Any]:
        return [
            parameters.raster("INPUT", tr("Reflectance"), tr("Or any raster to floor at 0.")),
            *parameters.raster_output(tr("Clamped"), tr("Float32, with no negative values.")),
            QgsProcessingOutputNumber("CLAMPED", tr("Number of clamped pixels")),
        ]

    def job(self, request: Request) -> Job:
        return partial(
            core.clamp_negatives, request.raster(), request.raster_output(), **request.writing()
        )

    def execute(self, request: Request) -> dict[str, Any]:
        written = self.job(request)()
        return {**request.result(written), "CLAMPED": written.counts["clamped"]}
