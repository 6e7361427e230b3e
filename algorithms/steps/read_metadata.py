"""Read calibration metadata."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from .. import core
from ..support import parameters
from ..support.previewed import Job, PreviewedAlgorithm
from ..support.request import Request
from ..support.translation import tr


class ReadMetadata(PreviewedAlgorithm):
    ID = "readmetadata"

    def displayName(self) -> str:
        return tr("Read calibration metadata")

    def keywords(self) -> str:
        return tr("mtl,gain,bias,esun,sun elevation,day of year,doy,coefficients,landsat")

    def shortHelpString(self) -> str:
        return tr(
            "Reads the calibration numbers of a scene, and says where each comes from.\n"
            "The report lists all bands. In a model, the outputs can feed the number inputs of "
            "other algorithms; name a band to get its gain, bias, ESUN, K1 and K2."
        )

    def definitions(self) -> list[Any]:
        return [
            parameters.metadata(optional=False),
            parameters.text("BAND", tr("Sensor band"), tr("Such as 4, B4, 6_VCID_1 or red.")),
            parameters.esun_source(),
            parameters.adjust(),
            parameters.report(tr("A table of all bands, with the origin of each number.")),
            QgsProcessingOutputString("SENSOR", tr("Sensor")),
            QgsProcessingOutputString("LEVEL", tr("Processing level")),
            QgsProcessingOutputString("DATE", tr("Date")),
            QgsProcessingOutputNumber("DOY", tr("Day of year")),
            QgsProcessingOutputNumber("SUN_ELEVATION", tr("Sun elevation")),
            QgsProcessingOutputNumber("EARTH_SUN_DISTANCE", tr("Earth–Sun distance")),
            QgsProcessingOutputNumber("GAIN", tr("Gain")),
            QgsProcessingOutputNumber("BIAS", tr("Bias")),
            QgsProcessingOutputNumber("ESUN", tr("Solar irradiance (ESUN)")),
            QgsProcessingOutputNumber("K1", "K1"),
            QgsProcessingOutputNumber("K2", "K2"),
        ]

    def job(self, request: Request) -> Job:
        return partial(
            core.read_calibration,
            request.file("METADATA"),
            band=request.text("BAND"),
            chander_esun=request.choice("ESUN_SOURCE") == 1,
            adjust=request.flag("ADJUST"),
            feedback=request.feedback,
        )

    def execute(self, request: Request) -> dict[str, Any]:
        report = request.file_output("REPORT")
        numbers: dict[str, Any] = self.job(request)(report=report)
        return {**numbers, "REPORT": report} if report else numbers
