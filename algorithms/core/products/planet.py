"""PlanetScope analytic scenes."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from .. import calibration
from ..coefficient import Coefficient
from ..common_refusals import damaged, unsupported
from ..errors import RadiometryError, refusal
from ..files.document import Node
from ..files.folder import Entry, per_folder
from ..files.names import holds, stem_of
from ..files.text import parse_moment, quote
from ..messages import warning
from ..quantity import Quantity
from ..remedies import Tool, advice, running, setting
from .angles import Angles
from .band import Band, Flag, Mask, Tile
from .encodings import Preset
from .naming import Content, Naming
from .scene import ConflictingName, Scene

_WAVELENGTHS = {
    "coastal": 0.443,
    "blue": 0.49,
    "green1": 0.531,
    "green": 0.565,
    "yellow": 0.61,
    "red": 0.665,
    "rededge": 0.705,
    "nir": 0.865,
}
_LAYOUTS = {3: ("red", "green", "blue"), 4: ("blue", "green", "red", "nir"), 8: tuple(_WAVELENGTHS)}
_ALIASES = {"coastal": ("coastal_blue",), "green1": ("green_i",)}
_UDM2_LAYERS = {Mask.SNOW: 2, Mask.SHADOW: 3, Mask.CLOUD: 6}
_REFLECTANCE_STEP = Coefficient(1e-4, "Planet's reflectance × 10000")
_SURFACE = Preset.SURFACE_TIMES_10000.row.reflective


def _band_math(path: str) -> RadiometryError:
    return refusal(
        "band-math",
        f"{path} is the result of Planet's band math, which no factor of the scene fits.",
        advice("Order the scene without that tool."),
    )


def _raw_dn(path: str) -> RadiometryError:
    return refusal(
        "uncalibrated-dn",
        f"{path} holds Planet's uncalibrated DN, which the factors of the analytic product do not "
        "fit.",
        advice("Download the analytic raster."),
    )


def _composite(path: str) -> RadiometryError:
    return refusal(
        "composite",
        f"{path} is a composite, and nothing shows whether of radiance or of surface reflectance.",
        advice("If you ordered surface reflectance, add _SR to its name."),
        running(Tool.APPLY_SCALE_FACTORS, "you ordered that and cannot rename it", INPUT=path).also(
            setting("PRESET", 3, "surface reflectance × 10000")
        ),
        advice("If you ordered the radiance of this one scene, add _AnalyticMS."),
    )


_BAND_MATH = ConflictingName(r"BANDMATH", _band_math)
_RAW_DN = ConflictingName(r"ANALYTIC(MS)?(_8B)?_DN(?![A-Z\d])", _raw_dn)
# An order calls its composite the same, whichever asset it was made of.
_COMPOSITE = ConflictingName(r"^(?!.*(ANALYTIC|BGRN)).*(?<![A-Z])COMPOSITE", _composite)


def _acquisition_in(name: str) -> str:
    """As in 20181001_015433_1027_3B_AnalyticMS."""
    match = re.search(r"(\d{8}_\d{6}(_\d\d?)?_[\dA-F]{4})_[13][AB]_", name)
    return f"PlanetScope scene {match[1]}" if match else ""


NAMING = Naming(
    metadata=r".*_metadata(_\w+)?\.xml",
    shared_metadata=r".*_metadata(_\w+)?\.xml",
    ancillary=(r"UDM2?", r"(\d[AB]|RGB)_VISUAL"),
    contents=(
        # …_3B_AnalyticMS_SR, …_BGRN_SR_clip or …_AnalyticMS_SR - Copy
        Content(r"(ANALYTICMS|BGRN)_SR(?![A-Z\d])", Quantity.SURFACE_REFLECTANCE, _SURFACE),
        # field_SR or field_SR (1), but not site_SR_2013_B4, which is one band of a site
        Content(
            r"(^|_)SR($| ?\(\d+\)$|[ -]+COPY\b|_(?!.*_B(AND)?\d))", Quantity.SURFACE_REFLECTANCE
        ),
        Content(r"_TOAR(?![A-Z\d])", Quantity.TOA_REFLECTANCE),
    ),
    remarks=(Content('"atmospheric_correction"', Quantity.SURFACE_REFLECTANCE, _SURFACE),),
    acquisition_in=_acquisition_in,
)


def recognises(document: Node) -> bool:
    return any(child.name == "EARTHOBSERVATION" for child in document.children)


def read(document: Node, metadata: Entry) -> Scene:
    platform = document.group("PLATFORM").value("shortName")
    groups = document.all("bandSpecificMetadata")
    if platform != "PlanetScope" or len(groups) not in _LAYOUTS:
        raise unsupported(
            f"It is from {quote(platform)}, with coefficients for {len(groups)} bands. Only "
            "PlanetScope analytic products of 3, 4 or 8 bands are supported, not visual ones.",
            "Order the analytic product.",
        )
    corners = document.group("geographicLocation").children
    scene = Scene(
        id=document.group("EarthObservationMetaData").required("identifier"),
        sensor=f"PlanetScope {document.group('INSTRUMENT').value('shortName')}".strip(),
        level=document.value("productType"),
        bands=(),
        metadata=metadata,
        acquired=parse_moment(document.required("acquisitionDateTime"), "acquisitionDateTime"),
        sun_elevation=document.coefficient("illuminationElevationAngle"),
        # Its azimuthAngle is that of the scan, not of the satellite.
        angles=Angles(
            document.if_readable("illuminationAzimuthAngle"), document.if_readable("incidenceAngle")
        ),
        series=document.group("PLATFORM").value("serialIdentifier")[:2],
        conflicting_names=(_BAND_MATH, _COMPOSITE),
        footprint=tuple(
            (corner.number("longitude"), corner.number("latitude")) for corner in corners
        ),
    )
    product = document.group("ProductInformation")
    listed = product.value("fileName").rpartition("/")[2]
    if not re.search(_RAW_DN.pattern, scene.id.upper()):
        scene = replace(scene, conflicting_names=(*scene.conflicting_names, _RAW_DN))
    numbered = {group.number("bandNumber"): group for group in groups}
    if sorted(numbered) != list(range(1, len(groups) + 1)):
        raise damaged("Its bandNumber values are not 1, 2, 3 and so on.")
    bands = [
        _band(numbered[number], number, name, listed, scene)
        for number, name in enumerate(_LAYOUTS[len(groups)], 1)
    ]
    corrected = product.value("atmosphericCorrectionApplied").lower() == "true"
    return _as_delivered(replace(scene, bands=tuple(bands)), listed, corrected)


def _band(group: Node, number: int, name: str, file: str, scene: Scene) -> Band:
    gain = Coefficient(group.positive("radiometricScaleFactor"), "radiometricScaleFactor")
    factor = group.coefficient("reflectanceCoefficient")
    esun = None
    if factor and factor.value > 0 and scene.distance and scene.sun_elevation:
        sun = scene.distance.value, scene.sun_elevation.value
        implied = calibration.implied_esun(gain.value, factor.value, *sun)
        esun = (
            Coefficient(implied, f"implied by {factor.origin}") if math.isfinite(implied) else None
        )
    masks = [file.name for file in _rasters_beside(scene) if "UDM2" in file.name.upper()][:1]
    return Band(
        id=str(number),
        label=f"B{number}",
        name=name,
        wavelength=_WAVELENGTHS[name],
        aliases=_ALIASES.get(name, ()),
        tiles=(Tile(file),),
        index=number,
        sixteen_bit=True,
        gain=gain,
        bias=Coefficient(0.0, "Planet's radiance has no offset"),
        esun=esun,
        flags=tuple(
            Flag(mask, udm2, 1, (1,), layer, "UDM2")
            for udm2 in masks
            for mask, layer in _UDM2_LAYERS.items()
        ),
    )


def _as_delivered(scene: Scene, listed: str, corrected: bool) -> Scene:
    """The same XML comes with radiance and with reflectance. Only the raster's name tells which."""
    named = NAMING.content_of(listed)
    if named or corrected:
        return _reflectance(scene, listed, named.quantity if named else _SURFACE.quantity)
    variants = tuple(
        _reflectance(scene, file.name, content.quantity)
        for file in _rasters_beside(scene)
        if (content := NAMING.content_of(file.name)) and not NAMING.is_ancillary(file.name)
        if _is_composite(file) or ("_8B" in file.name.upper()) == ("_8B" in scene.id.upper())
    )
    # A renamed raster shows in its TIFF description that it is surface reflectance.
    may_hold = tuple(
        _reflectance(scene, f"{scene.id}_{ending}.tif", quantity)
        for ending, quantity in (("SR", _SURFACE.quantity), ("toar", Quantity.TOA_REFLECTANCE))
    )
    scene = replace(scene, may_hold=may_hold)
    if not variants:
        return scene
    names = stem_of(listed), scene.id
    alike = (file for name in names for file in scene.metadata.parent.rasters_holding(name))
    has_radiance = any(_is_radiance(file.name, scene, listed) for file in alike)
    chosen = scene if has_radiance else variants[0]
    return replace(chosen, variants=(scene, *variants), may_hold=may_hold)


def _is_radiance(name: str, scene: Scene, listed: str) -> bool:
    if NAMING.content_of(name) or NAMING.is_ancillary(name):
        return False
    if any(conflicting.fits(name) for conflicting in scene.conflicting_names):
        return False
    return holds(stem_of(name), stem_of(listed)) or holds(stem_of(name), scene.id.upper())


def _reflectance(scene: Scene, file: str, held: Quantity) -> Scene:
    zero = Coefficient(0.0, _REFLECTANCE_STEP.origin)
    bands = (
        replace(
            band,
            tiles=(Tile(file),),
            stores=held,
            scale=_REFLECTANCE_STEP,
            offset=zero,
            gain=None,
            bias=None,
        )
        for band in scene.bands
    )
    chosen = warning(
        "toar-scale-assumed",
        "A _toar raster is taken to have Planet's default scale factor, 10000.",
    )
    warnings = (chosen,) if held is Quantity.TOA_REFLECTANCE else ()
    return replace(scene, bands=tuple(bands), warnings=warnings, conflicting_names=(_BAND_MATH,))


def _rasters_beside(scene: Scene) -> list[Entry]:
    acquisition = re.split("_ANALYTIC|_BGRN", scene.id.upper())[0]
    folder = scene.metadata.parent
    files = {*folder.rasters_containing(acquisition), *_composites(folder)}
    return sorted(files, key=lambda file: file.path)


@per_folder
def _composites(folder: Entry) -> list[Entry]:
    return list(filter(_is_composite, folder.rasters()))


def _is_composite(file: Entry) -> bool:
    return file.name.upper().startswith("COMPOSITE")
