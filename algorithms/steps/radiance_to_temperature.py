"""Radiance to brightness temperature."""

from __future__ import annotations

from functools import partial
from typing import Any

from .. import core
from ..support import parameters
from ..support.previewed import Job, PreviewedAlgorithm
from ..support.request import Request
from ..support.translation import tr


class RadianceToTemperature(PreviewedAlgorithm):
    ID = "radiancetotemperature"

    def displayName(self) -> str:
        return tr("Radiance to brightness temperature")

    def keywords(self) -> str:
        return tr("thermal,kelvin,celsius,tirs,planck,k1,k2,bt,landsat,mtl")

    def shortHelpString(self) -> str:
        return tr(
            "Turns a thermal band's radiance into brightness temperature, K2 / ln(K1 / L + 1).\n"
            "Pick the result of DN to radiance: it knows its metadata and band, so the rest can "
            "stay empty.\n"
            "This is the temperature that the sensor sees. Land surface temperature goes on from "
            "it, and allows for emissivity and the atmosphere."
        )

    def definitions(self) -> list[Any]:
        return [
            parameters.raster("INPUT", tr("Thermal radiance"), tr("In W/(m² sr µm).")),
            parameters.metadata(),
            parameters.band(),
            *parameters.thermal_constants(),
            parameters.temperature_unit(tr("The unit of the result.")),
            parameters.advanced(
                parameters.table_file(
                    "RESPONSE",
                    tr("Spectral response"),
                    tr("Instead of K1 and K2: inverts Planck's function exactly over this band."),
                    optional=True,
                )
            ),
            parameters.force(),
            *parameters.raster_output(
                tr("Brightness temperature"), tr("Float32. Radiance of 0 or less gives NoData.")
            ),
        ]

    def job(self, request: Request) -> Job:
        return partial(
            core.radiance_to_temperature,
            request.raster(),
            request.raster_output(),
            k1=request.number("K1"),
            k2=request.number("K2"),
            response=request.file("RESPONSE"),
            celsius=request.choice("UNIT") == 1,
            **request.calibrating(),
        )
