"""Radiance to TOA reflectance."""

from __future__ import annotations

from functools import partial
from typing import Any

from .. import core
from ..support import parameters
from ..support.previewed import Job, PreviewedAlgorithm
from ..support.request import Request
from ..support.translation import tr


class RadianceToReflectance(PreviewedAlgorithm):
    ID = "radiancetoreflectance"

    def displayName(self) -> str:
        return tr("3. Radiance to TOA reflectance")

    def keywords(self) -> str:
        return tr("top of atmosphere,toa,esun,sun elevation,solar,calibrate,landsat,mtl")

    def shortHelpString(self) -> str:
        return tr(
            "Step 3 of 4: turns radiance into top-of-atmosphere reflectance, "
            "π L d² / (ESUN sin e).\n"
            "Pick the result of DN to radiance: it knows its metadata and band, so the rest can "
            "stay empty. A number that you type overrides the metadata.\n"
            "Next: Clamp negatives."
        )

    def definitions(self) -> list[Any]:
        distance = parameters.number(
            "EARTH_SUN_DISTANCE",
            tr("Earth–Sun distance, in AU"),
            tr("From 0.98 to 1.02. Overrides the day of year and the metadata."),
        )
        return [
            parameters.raster("INPUT", tr("Radiance"), tr("In W/(m² sr µm), from DN to radiance.")),
            parameters.metadata(),
            parameters.band(),
            parameters.number(
                "ESUN",
                tr("Solar irradiance (ESUN), in W/(m² µm)"),
                tr("The band's mean sunlight above the atmosphere at 1 AU."),
            ),
            parameters.number(
                "SUN_ELEVATION",
                tr("Sun elevation, in degrees"),
                tr("The angle above the horizon, which is 90 minus the zenith angle."),
            ),
            parameters.integer(
                "DOY", tr("Day of year"), tr("From 1 to 366. It gives the Earth–Sun distance.")
            ),
            parameters.advanced(distance),
            parameters.esun_source(),
            parameters.force(),
            *parameters.raster_output(tr("TOA reflectance"), tr("Float32, where 1 is 100%.")),
        ]

    def job(self, request: Request) -> Job:
        return partial(
            core.radiance_to_reflectance,
            request.raster(),
            request.raster_output(),
            esun=request.number("ESUN"),
            sun_elevation=request.number("SUN_ELEVATION"),
            doy=request.number("DOY"),
            earth_sun_distance=request.number("EARTH_SUN_DISTANCE"),
            chander_esun=request.choice("ESUN_SOURCE") == 1,
            **request.calibrating(),
        )
