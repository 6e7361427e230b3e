"""The options of whole-scene calibration, as parameters and back."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProcessingParameterEnum, QgsProcessingParameterExtent

from ..core import Area, Format, Haze, Mask, Options, Preset, Sensor
from ..core.raster.area import read_area
from ..support import atmosphere, features, parameters
from ..support.parameters import advanced, choice, explained
from ..support.request import Request
from ..support.translation import tr

_AT_THE_SURFACE = 2  # as `QUANTITY`


def definitions() -> list[Any]:
    rarely = (*atmosphere.often_known(), *atmosphere.rarely_known(), *_how_to_compute())
    preset = parameters.preset(
        tr("How an export with no metadata stores its values. Choose only if you are asked to.")
    )
    of_exports = map(advanced, (parameters.sensor(), preset))
    return [*of_exports, *_what_to_compute(), *map(advanced, rarely), *_how_to_store()]


def read(request: Request) -> Options:
    return Options(
        radiance=request.choice("QUANTITY") == 1,
        surface=request.choice("QUANTITY") == _AT_THE_SURFACE,
        celsius=request.choice("UNIT") == 1,
        mask_optional=request.flag("MASK_OPTIONAL"),
        bands=request.text("BANDS"),
        clamp=request.flag("CLAMP"),
        per_pixel_sun=request.choice("SUN") == 1,
        masks=tuple(list(Mask)[index] for index in request.choices("MASK")),
        extent=request.extent("EXTENT"),
        area=_area(request),
        indices=request.text("INDICES"),
        format=Format(request.choice("FORMAT")),
        int16=request.choice("DATA_TYPE") == 1,
        chander_esun=request.choice("ESUN_SOURCE") == 1,
        haze=Haze(request.choice("HAZE")),
        adjust=request.flag("ADJUST"),
        offset_removed=request.flag("OFFSET_REMOVED"),
        force=request.flag("FORCE"),
        threads=request.whole_number("THREADS"),
        sensor=Sensor(request.choice("SENSOR")),
        preset=Preset(request.choice("PRESET")),
        **atmosphere.read(request),
    )


def _needed_boxes(values: Mapping[str, Any]) -> tuple[str, ...]:
    """The advanced boxes that improve the result which these values choose."""
    is_physical = values["QUANTITY"] == _AT_THE_SURFACE or values["HAZE"] == Haze.PHYSICAL.value
    return ("DEM", "AOD", "WATER_VAPOUR") if is_physical else ()


def extend(dialog: Any) -> None:
    dialog.boxes.offer_indices("INDICES", several=True)
    dialog.boxes.reveal_when(_needed_boxes)


def _area(request: Request) -> Area | None:
    if not request.is_set("AREA"):
        return None
    layer = features.read(request, "AREA")
    if layer.layers_in_file > 1 and request.text("AREA") in layer.files:
        return read_area(request.text("AREA"))  # of which QGIS would take the first layer
    return Area(tuple(layer.polygons()), layer.crs, *layer.files)


def _masks() -> Any:
    kinds = [tr("Saturated"), tr("Cloud"), tr("Cloud shadow"), tr("Cirrus"), tr("Snow")]
    masks = QgsProcessingParameterEnum("MASK", tr("Mask"), kinds, True, optional=True)
    masks.setMetadata({"widget_wrapper": {"useCheckBoxes": True, "columns": len(kinds)}})
    return explained(
        masks, tr("These pixels become NoData, as the product's quality bands mark them.")
    )


def _what_to_compute() -> list[Any]:
    return [
        choice(
            "QUANTITY",
            tr("Result"),
            tr(
                "The surface takes the atmosphere off, with nothing typed. A Level-2 product is "
                "there already."
            ),
            [
                tr("Reflectance, and temperature for thermal bands"),
                tr("Radiance"),
                tr("Surface reflectance and land surface temperature"),
            ],
        ),
        parameters.temperature_unit(tr("For every temperature that is written."), optional=True),
        parameters.text(
            "BANDS",
            tr("Bands, such as 2,3,4 or red,nir"),
            tr("Separated by commas. Left empty, every band that is present."),
        ),
        _masks(),
        parameters.text("INDICES", tr("Indices"), parameters.names_of_indices()),
        parameters.polygons(
            "AREA",
            tr("Study area"),
            tr("Only the pixels in these polygons are read and kept. They can be in any CRS."),
            optional=True,
        ),
        choice(
            "HAZE",
            tr("Haze removal"),
            tr(
                "Leave this at None if the result is at the surface, which has no haze. The "
                "physical model corrects reflectance, but not temperature. DOS1 and COST are "
                "simpler methods that use the darkest pixels."
            ),
            [tr("None"), tr("DOS1"), tr("COST"), tr("Physical model (surface reflectance)")],
        ),
        explained(
            QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True),
            tr("Read and write only this area, on the bands' own grid."),
        ),
    ]


def _how_to_compute() -> list[Any]:
    return [
        parameters.switch(
            "CLAMP",
            tr("Clamp negative reflectance to 0"),
            tr("Values above 1 are always kept."),
            True,
        ),
        choice(
            "SUN",
            tr("Sun elevation"),
            tr("The sun's elevation varies by about 2° over a Landsat scene."),
            [tr("Scene centre"), tr("Per pixel")],
        ),
        parameters.esun_source(),
        parameters.adjust(),
        parameters.switch(
            "OFFSET_REMOVED",
            tr("The provider has removed Sentinel-2's offset"),
            tr("For bands from Earth Engine or Earth Search, whose metadata still lists it."),
            False,
        ),
        parameters.switch(
            "MASK_OPTIONAL",
            tr("Go on if the product cannot give the mask"),
            tr("For a model or a batch that also takes old products with no quality band."),
            False,
        ),
        parameters.force(),
        parameters.integer("THREADS", tr("Threads"), tr("Left empty, one for each core, up to 8.")),
    ]


def _how_to_store() -> list[Any]:
    formats = [
        tr("GeoTIFF"),
        tr("Compressed GeoTIFF"),
        tr("Cloud-optimised GeoTIFF (COG)"),
        tr("VRT, which copies no pixels"),
    ]
    data_type = choice(
        "DATA_TYPE",
        tr("Data type"),
        tr("Int16 takes half the space, and QGIS applies its scale and offset by itself."),
        [tr("Float32"), tr("Int16 with scale and offset")],
    )
    format_help = tr("A VRT is instant, but needs the product to stay where it is.")
    return [advanced(choice("FORMAT", tr("Format"), format_help, formats)), advanced(data_type)]
