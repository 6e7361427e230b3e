"""Maxar's WorldView, GeoEye and QuickBird: the .IMD, or the .XML with the same keys."""

from __future__ import annotations

import re
from dataclasses import replace

from ..coefficient import Coefficient
from ..common_refusals import damaged, unsupported, wrong_metadata_file
from ..files.document import Node
from ..files.folder import Entry
from ..files.syntax import parse_file
from ..files.text import parse_moment, quote
from ..messages import warning
from .angles import Angles, complement
from .band import Band, Tile
from .naming import Naming
from .published import table
from .scene import PAN_SHARPENED, Scene

_PRODUCT_NAME = r"\d\d[A-Z]{3}\d{8}-.*_P\d{3}"  # 14JUN20181517-M2AS-053792616010_01_P001
_SATELLITES = {
    "WV01": "WorldView-1",
    "WV02": "WorldView-2",
    "WV03": "WorldView-3",
    "WV04": "WorldView-4",
    **{f"LG0{number}": f"WorldView Legion {number}" for number in range(1, 7)},
    "GE01": "GeoEye-1",
    "QB02": "QuickBird",
}
_FACTORS = "absCalFactor / effectiveBandwidth"
_WARNINGS = {
    "panSharpenAlgorithm": PAN_SHARPENED,
    "IMAGE_2": warning(
        "several-images",
        "This product joins several images. The sun and date are those of the first.",
    ),
}
# The thresholds of the Polar Geospatial Center's imagery_utils.
_GEOEYE_TENFOLD_BELOW = {"B": 0.004, "P": 0.01}
_QUICKBIRD_REVISED = parse_moment("2003-06-06", "")


def _acquisition_in(name: str) -> str:
    match = re.search(r"(\d\d[A-Z]{3}\d{8}-[A-Z])\d[A-Z]S", name)
    return f"Maxar image {match[1]}" if match else ""


NAMING = Naming(
    metadata=rf".*\.IMD|{_PRODUCT_NAME}\.XML",
    shared_metadata=rf"(?!{_PRODUCT_NAME}\.).*\.IMD",
    acquisition_in=_acquisition_in,
)


def is_another_vendors_imd(name: str, text: str) -> bool:
    """GDAL saves any vendor's metadata as an .IMD beside a raster that it has converted."""
    return _has_no_vendor_name(name) and "SATID" not in text.upper()


def recognises(document: Node) -> bool:
    return _has_coefficients(document) or bool(document.all("NUMTILES"))


def read(document: Node, metadata: Entry) -> Scene:
    if not _has_coefficients(document):
        metadata = _metadata_beside(metadata)
        document = parse_file(metadata)
    imd = document.group("IMD") if document.all("IMD") else document
    image = imd.group("IMAGE_1" if imd.all("IMAGE_1") else "IMAGE")
    satellite = image.required("satId").upper()
    _refuse_uncalibratable(imd, satellite)
    groups = [group for group in imd.children if group.name.startswith("BAND_")]
    if not groups:
        raise damaged("It has no BAND_ group.")
    tiles = _tiles(document, metadata)
    time = image.value("firstLineTime") or imd.required("earliestAcqTime")
    return Scene(
        id=metadata.stem,
        sensor=_SATELLITES[satellite],
        level=imd.value("productLevel"),
        bands=tuple(
            replace(_band(group, satellite, imd), tiles=tiles, index=index)
            for index, group in enumerate(groups, 1)
        ),
        metadata=metadata,
        acquired=parse_moment(time, "firstLineTime"),
        sun_elevation=image.coefficient("meanSunEl", "sunEl"),
        angles=Angles(
            image.if_readable("meanSunAz", "sunAz"),
            complement(image.if_readable("meanSatEl", "satEl")),
            image.if_readable("meanSatAz", "satAz"),
        ),
        footprint=_footprint(groups[0]),
        sidecars=(f"{metadata.stem}.TIL",),
        may_be_copy=_has_no_vendor_name(metadata.name),
        warnings=tuple(
            text for key, text in _WARNINGS.items() if imd.value(key) or imd.group(key).children
        ),
    )


def _has_no_vendor_name(name: str) -> bool:
    return bool(re.fullmatch(NAMING.shared_metadata, name, re.IGNORECASE))


def _has_coefficients(document: Node) -> bool:
    return bool(document.all("SATID") and document.all("ABSCALFACTOR"))


def _metadata_beside(tile_list: Entry) -> Entry:
    """A .TIL only lists the tiles."""
    for extension in ("IMD", "XML"):
        if file := tile_list.parent.find(f"{tile_list.stem}.{extension}"):
            return file
    raise wrong_metadata_file(
        "It only lists the tiles.", f"Put the product's {tile_list.stem}.IMD or .XML beside it."
    )


def _refuse_uncalibratable(imd: Node, satellite: str) -> None:
    if satellite not in _SATELLITES:
        raise unsupported(
            f"It is from {quote(satellite)}, which is not one of "
            f"{', '.join(_SATELLITES.values())}.",
            "Put its coefficients in a CSV table.",
        )
    enhancement, level = imd.value("radiometricEnhancement"), imd.value("radiometricLevel")
    if "ACOMP" in f"{enhancement} {level}".upper():
        raise unsupported(
            "The product is atmospherically compensated (ACOMP), so its pixels are not DN.",
            "Use it as it is.",
        )
    if enhancement.upper() not in ("", "OFF"):
        raise unsupported(
            "The product is stretched for display (DRA): radiometricEnhancement is "
            f"{quote(enhancement)}. It cannot be calibrated.",
            "Order it with DRA off.",
        )
    generated = imd.value("generationTime")
    if (
        satellite == "QB02"
        and generated
        and parse_moment(generated, "generationTime") < _QUICKBIRD_REVISED
    ):
        raise unsupported(
            "This QuickBird product was made before 2003-06-06, when its absCalFactor values "
            "were revised.",
            "Put the revised coefficients in a CSV table.",
        )


def _band(group: Node, satellite: str, imd: Node) -> Band:
    band_id = group.name.removeprefix("BAND_")
    rows = [
        row
        for row in table("maxar_bands")
        if (row["satellite"], row["band"]) == (satellite, band_id)
    ]
    if not rows:
        return Band(band_id, f"B{band_id}", problem="Maxar publishes no constants for it")
    (row,) = rows
    stored_bits = imd.positive("bitsPerPixel")
    bits = min(stored_bits, 14 if band_id.startswith("S") else 11)
    # Legion's top DN is not known.
    is_top_known = stored_bits <= 8 or not satellite.startswith("LG")
    published = f"Maxar {row['version']}"
    band = Band(
        id=band_id,
        label=f"B{band_id}",
        name=row["name"],
        wavelength=float(row["wavelength"]),
        aliases=("nir1",) if band_id == "N" else (),
        esun=Coefficient(float(row["esun"]), row["esun_origin"] or "Maxar, from Thuillier 2003"),
        saturation=2**bits - 1 if is_top_known else None,
        sixteen_bit=not is_top_known,
    )
    if not group.all("effectiveBandwidth"):
        return replace(band, problem="it has no effectiveBandwidth; use a CSV table instead")
    factor, width = group.number("absCalFactor"), group.number("effectiveBandwidth")
    if factor <= 0 or width <= 0:
        return replace(band, problem=f"its {_FACTORS} is {factor:g} / {width:g}")
    if satellite == "GE01" and factor < _GEOEYE_TENFOLD_BELOW.get(band_id, 0):
        raise unsupported(
            f"The absCalFactor of band {band_id} is {factor:g}, a tenth of GeoEye-1's usual, as "
            "in files that give it in mW/cm².",
            "Put the coefficients in W/m² in a CSV table.",
        )
    return replace(
        band,
        gain=Coefficient(float(row["gain"]) * factor / width, f"{_FACTORS} × {published} gain"),
        bias=Coefficient(float(row["offset"]), f"{published} offset"),
        unadjusted=(Coefficient(factor / width, _FACTORS), Coefficient(0.0, "no adjustment")),
    )


def _tiles(document: Node, metadata: Entry) -> tuple[Tile, ...]:
    til = None if document.all("TIL") else metadata.parent.find(f"{metadata.stem}.TIL")
    listing = parse_file(til) if til else document.group("TIL")
    tiles = tuple(
        Tile(
            tile.required("filename"),
            *(int(tile.number(f"UL{axis}Offset")) for axis in ("Col", "Row")),
        )
        for tile in listing.children
        if tile.all("FILENAME")
    )
    return tiles or (Tile(f"{metadata.stem}.TIF"),)


def _footprint(group: Node) -> tuple[tuple[float, float], ...]:
    corners = ("UL", "UR", "LR", "LL") if group.value("ULLon") else ()
    return tuple((group.number(f"{corner}Lon"), group.number(f"{corner}Lat")) for corner in corners)
