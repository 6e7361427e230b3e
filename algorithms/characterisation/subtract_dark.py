"""Subtract dark signal."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterString,
)

from .. import core
from ..core.calibration.thermal import ZERO_CELSIUS
from ..core.jobs.characterisation.dark_frames import HOT_SIGMAS
from ..support import parameters
from ..support.base import Algorithm
from ..support.request import Request
from ..support.translation import tr


class SubtractDark(Algorithm):
    ID = "subtractdark"
    GROUP = "characterisation"

    def displayName(self) -> str:
        return tr("Subtract dark signal")

    def keywords(self) -> str:
        return tr("dark current,dark frame,arrhenius,hot pixels,readout bias,camera,detector")

    def shortHelpString(self) -> str:
        return tr(
            "Removes what a detector reads with no light: its readout bias and dark current.\n"
            "Each pixel's dark current is fitted from dark frames at several temperatures, and "
            "taken at the scene's. The frames need the scene's size and exposure time."
        )

    def definitions(self) -> list[Any]:
        return [
            parameters.raster("INPUT", tr("Digital numbers (DN)"), tr("A raw frame.")),
            parameters.rasters(
                "DARK_FRAMES",
                tr("Dark frames"),
                tr("Taken with the shutter closed. For one band, a stack of frames works too."),
            ),
            parameters.explained(
                QgsProcessingParameterString(
                    "DARK_TEMPERATURES", tr("Their temperatures, in order")
                ),
                tr("One for each frame, such as 273; 283; 293."),
            ),
            parameters.number(
                "TEMPERATURE", tr("The scene's temperature"), tr("Of the detector."), optional=False
            ),
            parameters.temperature_unit(tr("The unit of all the temperatures.")),
            parameters.number(
                "READOUT_BIAS", tr("Readout bias, in DN"), tr("The reading at zero exposure."), 0
            ),
            parameters.advanced(
                parameters.number(
                    "HOT_SIGMAS",
                    tr("Hot above this many standard deviations"),
                    tr("Of the dark signal, from its median."),
                    HOT_SIGMAS,
                )
            ),
            parameters.force(),
            *parameters.raster_output(tr("DN less dark signal"), tr("Float32.")),
            parameters.extra_raster_output(
                "HOT_PIXELS", tr("Hot pixels"), tr("1 where hot, else 0.")
            ),
            parameters.extra_raster_output(
                "DARK_MODEL", tr("Dark model"), tr("Each pixel's D₀ and activation energy.")
            ),
            QgsProcessingOutputNumber("HOT_COUNT", tr("Number of hot pixels")),
        ]

    def execute(self, request: Request) -> dict[str, Any]:
        zero = ZERO_CELSIUS if request.choice("UNIT") == 1 else 0.0
        extras = {key: request.raster_output(key) for key in ("HOT_PIXELS", "DARK_MODEL")}
        written = core.subtract_dark(
            request.raster(),
            request.raster_output(),
            dark_frames=request.rasters("DARK_FRAMES"),
            dark_temperatures=[zero + value for value in request.numbers("DARK_TEMPERATURES")],
            temperature=zero + request.given_number("TEMPERATURE"),
            readout_bias=request.given_number("READOUT_BIAS"),
            hot_sigmas=request.given_number("HOT_SIGMAS"),
            hot_pixels=extras["HOT_PIXELS"],
            dark_model=extras["DARK_MODEL"],
            force=request.flag("FORCE"),
            **request.writing(),
        )
        made = {key: path for key, path in extras.items() if path}
        return {**request.result(written), **made, "HOT_COUNT": written.counts["hot"]}
