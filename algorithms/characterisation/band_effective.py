"""Band-effective value."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputNumber

from .. import core
from ..support import parameters
from ..support.base import Algorithm
from ..support.request import Request
from ..support.translation import tr


class BandEffective(Algorithm):
    ID = "bandeffective"
    GROUP = "characterisation"

    def displayName(self) -> str:
        return tr("Band-effective value")

    def keywords(self) -> str:
        return tr("esun,spectral response,rsr,srf,solar spectrum,band average,k1,k2,convolve")

    def shortHelpString(self) -> str:
        return tr(
            "Averages a spectrum over each band's spectral response.\n"
            "With the sun's spectrum in W/(m² µm), the value is the band's ESUN. A thermal band "
            "also gets its K1 and K2, which need no spectrum. Wavelengths may be in nm or µm."
        )

    def definitions(self) -> list[Any]:
        return [
            parameters.table_file(
                "RESPONSE",
                tr("Spectral response"),
                tr("Wavelength and response, for one band or more."),
            ),
            parameters.table_file(
                "SPECTRUM", tr("Spectrum"), tr("Wavelength and value, such as sunlight."), True
            ),
            parameters.text("BAND", tr("Only this band"), tr("As the response's file names it.")),
            parameters.table_output("OUTPUT", tr("Band values"), tr("A row for each band.")),
            QgsProcessingOutputNumber("VALUE", tr("Band average of the spectrum")),
            QgsProcessingOutputNumber("WAVELENGTH", tr("Band centre, in µm")),
            QgsProcessingOutputNumber("K1", "K1"),
            QgsProcessingOutputNumber("K2", "K2"),
        ]

    def execute(self, request: Request) -> dict[str, Any]:
        output = request.file_output()
        first, *others = core.band_effective(
            request.file("RESPONSE"),
            output,
            spectrum=request.file("SPECTRUM"),
            band=request.text("BAND"),
            feedback=request.feedback,
        )
        keys = ("VALUE", "WAVELENGTH", "K1", "K2")
        return {
            "OUTPUT": output,
            **{key: None if others else getattr(first, key.lower()) for key in keys},
        }
