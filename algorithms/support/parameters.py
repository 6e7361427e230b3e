"""Parameter definitions that several algorithms share. Every one carries its help."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..core import Preset, Sensor
from ..core.files.names import hdf_layer
from ..core.plans.spectral_indices import INDICES
from .translation import tr

Parameter = Any
_METADATA_FILES = (
    "*.txt *.TXT *.xml *.XML *.json *.geojson *.IMD *.imd *.TIL *.hdf *.csv *.tar *.gz *.zip"
)
_RASTER_FILES = "*.tif *.TIF *.tiff *.jp2 *.JP2 *.img *.vrt *.dat *.bil *.sdat"
_DECIMALS = 12  # the widget's own 6 would turn 2.75e-05 into 2.8e-05


def explained(parameter: Parameter, help_text: str) -> Parameter:
    parameter.setHelp(help_text)
    return parameter


def advanced(parameter: Parameter) -> Parameter:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def are_files(value: Any) -> bool:
    """QGIS would check such values by loading them, which leaves an .aux.xml beside each."""
    paths = value if isinstance(value, list) else [value]
    return bool(paths) and all(map(_is_file, paths))


def _is_file(path: Any) -> bool:
    """A layer of an HDF file counts, since Processing does not load one by its name."""
    if not isinstance(path, str):
        return False
    return os.path.isfile(layer.file if (layer := hdf_layer(path)) else path)


class _RasterParameter(QgsProcessingParameterRasterLayer):
    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return are_files(value) or bool(super().checkValueIsAcceptable(value, context))


class _RastersParameter(QgsProcessingParameterMultipleLayers):
    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return are_files(value) or bool(super().checkValueIsAcceptable(value, context))


def rasters(key: str, label: str, help_text: str) -> Parameter:
    return explained(_RastersParameter(key, label, QgsProcessing.SourceType.TypeRaster), help_text)


def raster(key: str, label: str, help_text: str, optional: bool = False) -> Parameter:
    return explained(_RasterParameter(key, label, optional=optional), help_text)


def number(
    key: str, label: str, help_text: str, default: float | None = None, optional: bool = True
) -> Parameter:
    kind = QgsProcessingParameterNumber.Type.Double
    parameter = QgsProcessingParameterNumber(
        key, label, kind, default, optional and default is None
    )
    if optional and default is None:  # these may be tiny; the others keep the widget's look
        parameter.setMetadata({"widget_wrapper": {"decimals": _DECIMALS}})
    return explained(parameter, help_text)


def integer(key: str, label: str, help_text: str) -> Parameter:
    kind = QgsProcessingParameterNumber.Type.Integer
    return explained(QgsProcessingParameterNumber(key, label, kind, optional=True), help_text)


def text(key: str, label: str, help_text: str) -> Parameter:
    return explained(QgsProcessingParameterString(key, label, optional=True), help_text)


def switch(key: str, label: str, help_text: str, default: bool) -> Parameter:
    # Optional, or a model that was saved without it would show as invalid.
    return explained(QgsProcessingParameterBoolean(key, label, default, True), help_text)


def choice(
    key: str, label: str, help_text: str, options: list[str], optional: bool = False
) -> Parameter:
    """One that joins a released algorithm must be `optional`, as a `switch` is."""
    parameter = QgsProcessingParameterEnum(key, label, options, defaultValue=0, optional=optional)
    return explained(parameter, help_text)


def file(key: str, label: str, help_text: str, kinds: str, optional: bool = False) -> Parameter:
    kinds += ";;" + tr("All files") + " (*)"
    parameter = QgsProcessingParameterFile(key, label, optional=optional, fileFilter=kinds)
    return explained(parameter, help_text)


def metadata_kinds() -> str:
    return f"{tr('Metadata and archives')} ({_METADATA_FILES})"


def scene_kinds() -> str:
    either = f"{tr('Metadata, archives and rasters')} ({_METADATA_FILES} {_RASTER_FILES})"
    return f"{either};;{metadata_kinds()}"


def metadata(optional: bool = True) -> Parameter:
    help_text = tr(
        "A Landsat MTL, the metadata of another supported sensor, the archive that holds it, or "
        "a CSV table of coefficients."
    )
    if optional:
        help_text += " " + tr("Left empty, it is found from the input's tags or beside the input.")
    return file("METADATA", tr("Metadata file (MTL)"), help_text, metadata_kinds(), optional)


def band() -> Parameter:
    return text(
        "BAND",
        tr("Sensor band, if no name shows it"),
        tr(
            "Such as 4, B4, 6_VCID_1 or red. For a multi-band raster, a list such as 2,3,4 or "
            "2-4, with - for a layer to leave out. "
            "Left empty, it comes from the raster's tags, band descriptions or file name."
        ),
    )


def sun_elevation() -> Parameter:
    return number(
        "SUN_ELEVATION",
        tr("Sun elevation, in degrees"),
        tr("Above the horizon. Left empty, it comes from the tags or the metadata."),
    )


def thermal_constants() -> list[Parameter]:
    return [
        number("K1", tr("K1, in W/(m² sr µm)"), tr("Overrides the metadata's K1.")),
        number("K2", tr("K2, in kelvin"), tr("Overrides the metadata's K2.")),
    ]


def polygons(key: str, label: str, help_text: str, optional: bool = False) -> Parameter:
    kinds = [QgsProcessing.SourceType.TypeVectorPolygon]
    return explained(
        QgsProcessingParameterFeatureSource(key, label, kinds, None, optional), help_text
    )


def reference_fields(label: str, help_text: str, optional: bool = False) -> Parameter:
    """Those of `TARGETS` that hold its known values."""
    parameter = QgsProcessingParameterField(
        "REFERENCE", label, None, "TARGETS", allowMultiple=True, optional=optional
    )
    return explained(parameter, help_text)


def name_field(help_text: str) -> Parameter:
    label = tr("Field of names")
    return explained(
        QgsProcessingParameterField("NAME", label, None, "TARGETS", optional=True), help_text
    )


def esun_source() -> Parameter:
    return advanced(
        choice(
            "ESUN_SOURCE",
            tr("Solar irradiance (ESUN) source"),
            tr(
                "The product's own gives the vendor's reflectance. Chander et al. 2009 covers "
                "Landsat 1–7 and matches older studies. They differ by up to about 5%."
            ),
            [tr("The product's own, else the published table"), tr("Chander et al. 2009")],
        )
    )


def adjust() -> Parameter:
    help_text = tr("Maxar publishes corrections to its products' gain and bias. Others have none.")
    return advanced(switch("ADJUST", tr("Apply Maxar's published adjustment"), help_text, True))


def force() -> Parameter:
    return advanced(
        switch(
            "FORCE",
            tr("Run even if the input looks wrong for this job"),
            tr(
                "Overrides a refusal of data that looks calibrated already, is the wrong kind "
                "of band, or seems to be from another scene."
            ),
            False,
        )
    )


def raster_output(label: str, help_text: str) -> list[Parameter]:
    """`OUTPUT` and its creation options."""
    options = text(
        "CREATE_OPTIONS",
        tr("Creation options"),
        tr("GDAL creation options separated by |, such as COMPRESS=DEFLATE|ZLEVEL=1."),
    )
    output = QgsProcessingParameterRasterDestination("OUTPUT", label)
    return [advanced(options), explained(output, help_text)]


def table_file(key: str, label: str, help_text: str, optional: bool = False) -> Parameter:
    return file(key, label, help_text, tr("Tables") + " (*.csv *.txt *.dat *.flt)", optional)


def table_output(key: str, label: str, help_text: str, optional: bool = False) -> Parameter:
    kinds = tr("CSV files") + " (*.csv)"
    parameter = QgsProcessingParameterFileDestination(
        key, label, kinds, None, optional, not optional
    )
    return explained(parameter, help_text)


def extra_raster_output(key: str, label: str, help_text: str) -> Parameter:
    parameter = QgsProcessingParameterRasterDestination(key, label, None, True, False)
    return explained(parameter, help_text)


def temperature_unit(help_text: str, optional: bool = False) -> Parameter:
    units = [tr("Kelvin"), tr("Celsius")]
    return choice("UNIT", tr("Temperature unit"), help_text, units, optional)


def report(help_text: str) -> Parameter:
    kinds = tr("HTML files") + " (*.html)"
    parameter = QgsProcessingParameterFileDestination("REPORT", tr("Report"), kinds, optional=True)
    return explained(parameter, help_text)


def preset(help_text: str, optional: bool = True) -> Parameter:
    return choice("PRESET", tr("Product"), help_text, _labels(Preset), optional)


def sensor() -> Parameter:
    help_text = tr("For an export with no metadata. Choose one only if you are asked for it.")
    return choice("SENSOR", tr("Sensor, if no name shows it"), help_text, _labels(Sensor), True)


def _labels(table: Iterable[Preset] | Iterable[Sensor]) -> list[str]:
    return [tr(row.label) for row in table]


def names_of_indices() -> str:
    return ", ".join(f"{index.name} ({tr(index.shows)})" for index in INDICES) + "."
