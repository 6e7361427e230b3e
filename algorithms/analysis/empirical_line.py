"""Empirical line."""

from __future__ import annotations

from functools import partial
from typing import Any

from .. import core
from ..core.inputs.band_lists import split_list
from ..support import features, fitted_line, parameters
from ..support.previewed import Job, PreviewedAlgorithm
from ..support.request import Request
from ..support.translation import tr


class EmpiricalLine(PreviewedAlgorithm):
    ID = "empiricalline"
    GROUP = "analysis"

    def displayName(self) -> str:
        return tr("Empirical line")

    def keywords(self) -> str:
        return tr(
            "elm,drone,uav,uas,aircraft,orthomosaic,camera,panel,tarp,field spectra,reflectance,"
            "micasense,hyperspectral"
        )

    def shortHelpString(self) -> str:
        return tr(
            "Turns the mosaic of a drone or an aircraft into reflectance, by targets of known "
            "reflectance that lie in it.\n"
            "Draw a polygon well inside each target, on at least a dark and a bright one. Give "
            "their reflectance in a field for each band, or as a table of field spectra. With a "
            "third target, the report gives the error."
        )

    def definitions(self) -> list[Any]:
        return [
            parameters.raster("INPUT", tr("Image"), tr("One band or a stack, in any linear unit.")),
            parameters.polygons(
                "TARGETS", tr("Targets"), tr("A pixel counts if its centre is inside.")
            ),
            parameters.reference_fields(
                tr("Fields of reflectance"),
                tr(
                    "One field for each band, with values from 0 to 1. A field that is named by a "
                    "colour goes with that band, and the others are taken in their order."
                ),
                optional=True,
            ),
            parameters.table_file(
                "SPECTRA",
                tr("Or field spectra"),
                tr("A table with a column of wavelengths, and a column for each target."),
                optional=True,
            ),
            parameters.name_field(
                tr("It names each target's spectrum. Left empty, a field called name is used.")
            ),
            parameters.text(
                "BAND",
                tr("Bands of the image, if no name shows them"),
                tr(
                    "One for each layer, as colours such as green,red,nir or as centres in nm such "
                    "as 560,668,842, with - for a layer to leave out."
                ),
            ),
            parameters.advanced(
                parameters.table_file(
                    "RESPONSE",
                    tr("Spectral response"),
                    tr("The camera's own, over which the field spectra are averaged."),
                    optional=True,
                )
            ),
            parameters.force(),
            *parameters.raster_output(tr("Reflectance"), tr("Float32, where 1 is perfect white.")),
            *fitted_line.outputs(tr("A plot of each band's line, with each target's error.")),
        ]

    def job(self, request: Request) -> Job:
        raster, polygons = request.raster(), features.read(request, "TARGETS")
        has_names = polygons.fields.lookupField("name") >= 0
        fields, name = split_list(request.text("REFERENCE")), request.text("NAME")
        return partial(
            core.empirical_line,
            raster,
            request.raster_output(),
            targets=polygons.ground_targets(fields, name or ("name" if has_names else "")),
            fields=fields,
            spectra=request.file("SPECTRA"),
            response=request.file("RESPONSE"),
            protected=polygons.files,
            **fitted_line.arguments(request),
        )

    def execute(self, request: Request) -> dict[str, Any]:
        return fitted_line.results(request, self.job(request))
