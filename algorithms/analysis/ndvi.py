"""NDVI."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProcessingParameterBand

from .. import core
from ..support import parameters
from ..support.previewed import Job, PreviewedAlgorithm
from ..support.request import Request
from ..support.translation import tr


class Ndvi(PreviewedAlgorithm):
    ID = "ndvi"
    GROUP = "analysis"

    def displayName(self) -> str:
        return tr("NDVI")

    def keywords(self) -> str:
        return tr("vegetation,index,normalised difference,normalized difference,red,nir")

    def shortHelpString(self) -> str:
        return tr(
            "The normalised difference vegetation index, (NIR − red) / (NIR + red).\n"
            "Both inputs must be reflectance on one grid: raw DN would give a wrong index. For the "
            "stack from Calibrate scene, pick it as both inputs, and the bands are found for you."
        )

    def definitions(self) -> list[Any]:
        def layer_number(key: str, label: str) -> Any:
            parameter = QgsProcessingParameterBand(f"{key}_BAND", label, None, key, optional=True)
            return parameters.explained(
                parameter, tr("Needed only for a stack that another program made.")
            )

        return [
            parameters.raster("RED", tr("Red reflectance"), tr("The red band, or a stack.")),
            layer_number("RED", tr("Red band of a stack")),
            parameters.raster(
                "NIR", tr("Near-infrared reflectance"), tr("The NIR band, or a stack.")
            ),
            layer_number("NIR", tr("Near-infrared band of a stack")),
            parameters.force(),
            *parameters.raster_output(tr("NDVI"), tr("Float32. A band of 0 or less gives NoData.")),
        ]

    def job(self, request: Request) -> Job:
        # The widget gives -1 for "Not set".
        red, nir = (max(request.whole_number(f"{key}_BAND") or 0, 0) for key in ("RED", "NIR"))
        return partial(
            core.ndvi,
            request.raster("RED"),
            request.raster("NIR"),
            request.raster_output(),
            red_band=red or None,
            nir_band=nir or None,
            force=request.flag("FORCE"),
            **request.writing(),
        )
