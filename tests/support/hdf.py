"""HDF-EOS files, written with the HDF4 library and not by the code under test."""

import lzma
import shutil
from importlib.util import find_spec

import numpy as np
from osgeo import gdal

from . import DATA

HAS_DRIVER = bool(gdal.GetDriverByName("HDF4"))
CAN_BE_MADE = HAS_DRIVER and bool(find_spec("pyhdf"))
MODIS_PIXEL = 463.312716528
MODIS_CORNER = (0.0, 5559752.598333)  # of the tile h18v04
ASTER_ID = "AST_L1T_00312272007012132_20150522171547_10001"
# As in the real granule of 2007, but for the lower right corner.
ASTER_ATTRIBUTES = {
    "SHORTNAME": "AST_L1T",
    "CALENDARDATE": "20071227",
    "TIMEOFDAY": "012132064000Z",
    "SOLARDIRECTION": "75.586608, 63.647931",
    "UPPERLEFT": "-32.7712650625202, 131.249798326106",
    "UPPERLEFTM": "-3.62817000e+06, 7.107300e+05",
    "LOWERRIGHTM": "-3.62898000e+06, 7.116300e+05",
    "UTMZONENUMBER": "52",
}
ASTER_GAINS = {
    "1": 0.676,
    "2": 0.708,
    "3N": 0.862,
    "4": 0.2174,
    "5": 0.0696,
    "6": 0.0625,
    "7": 0.0597,
    "8": 0.0417,
    "9": 0.0318,
    "10": 0.006882,
    "11": 0.00678,
    "12": 0.00659,
    "13": 0.005693,
    "14": 0.005225,
}
_GROUPS = {
    "GRID": ("Data Fields", "Grid Attributes"),
    "SWATH": ("Geolocation Fields", "Data Fields", "Swath Attributes"),
}


def telescope(band):
    number = int(band.rstrip("N"))
    return "VNIR" if number <= 3 else "SWIR" if number <= 9 else "TIR"


def aster_layer(path, band):
    return f'HDF4_EOS:EOS_SWATH:"{path}":{telescope(band)}_Swath:ImageData{band}'


def aster_dn(band, shape):
    """Fill, then the worked values of the manual, the top DN, and then ordinary ground."""
    is_thermal = telescope(band) == "TIR"
    low, worked, top = (1300, 1513, 4095) if is_thermal else (30, 58, 255)
    rows, columns = np.ogrid[: shape[0], : shape[1]]
    dn = (low + (rows * 7 + columns * 3) % 90).astype(np.uint16 if is_thermal else np.uint8)
    dn[0, :3] = 0, worked, top
    return dn


def small_aster(path, bands=tuple(ASTER_GAINS), **attributes):
    """900 × 810 m of an L1T granule."""
    swaths = {}
    for band in bands:
        side = {"VNIR": 15, "SWIR": 30, "TIR": 90}[telescope(band)]
        layers = swaths.setdefault(f"{telescope(band)}_Swath", {})
        layers[f"ImageData{band}"] = aster_dn(band, (810 // side + 1, 900 // side + 1)), {}
    gains = {f"INCL{band}": str(gain) for band, gain in ASTER_GAINS.items()}
    return write(path, "SWATH", swaths, {**ASTER_ATTRIBUTES, **gains, **attributes})


def real_aster(path, dn_of=aster_dn):
    """The real granule of 2007, whose pixels are all 0, with others planted in it."""
    from pyhdf.SD import SD, SDC

    path.parent.mkdir(parents=True, exist_ok=True)
    with lzma.open(DATA / "aster/2007.12.27/shrunk.hdf.xz") as packed, open(path, "wb") as plain:
        shutil.copyfileobj(packed, plain)
    file = SD(str(path), SDC.WRITE)
    for band in ASTER_GAINS:
        layer = file.select(f"ImageData{band}")
        layer[:] = dn_of(band, layer.info()[2])
        layer.endaccess()
    file.end()
    return path


def modis(path, layers, **attributes):
    """A granule with one grid, from its layers' pixels and attributes by name."""
    return write(path, "GRID", {"MOD_Grid": layers}, attributes)


def write(path, kind, groups, attributes):
    from pyhdf import V  # noqa: F401, which gives HDF its method vgstart
    from pyhdf.HDF import HC, HDF
    from pyhdf.SD import SD, SDC

    path.parent.mkdir(parents=True, exist_ok=True)
    file = HDF(str(path), HC.WRITE | HC.CREATE | HC.TRUNC)
    data, vgroups = SD(str(path), SDC.WRITE), file.vgstart()
    texts = {"HDFEOSVersion": "HDFEOS_V2.17", "StructMetadata.0": _structure(kind, groups)}
    for key, text in {**texts, **attributes}.items():
        data.attr(key).set(SDC.CHAR8, text)
    for name, layers in groups.items():
        outer = vgroups.create(name)
        outer._class = kind
        inner = {title: vgroups.create(title) for title in _GROUPS[kind]}
        for group in inner.values():
            group._class = f"{kind} Vgroup"
            outer.insert(group)
        for title, (pixels, own) in layers.items():
            layer = data.create(title, getattr(SDC, pixels.dtype.name.upper()), pixels.shape)
            for key, value in own.items():
                layer.setfillvalue(value) if key == "_FillValue" else setattr(layer, key, value)
            layer[:] = pixels
            inner["Data Fields"].add(HC.DFTAG_NDG, layer.ref())
            layer.endaccess()
        for group in (*inner.values(), outer):
            group.detach()
    vgroups.end()
    data.end()
    file.close()
    return path


def _structure(kind, groups):
    """The HDF-EOS library finds its way in this text by the tabs."""
    lines = []
    for number, (name, layers) in enumerate(groups.items(), 1):
        height, width = next(iter(layers.values()))[0].shape
        left, top = MODIS_CORNER
        fields = [
            (
                f'DataFieldName="{title}"',
                f"DataType=DFNT_{pixels.dtype.name.upper()}",
                'DimList=("YDim","XDim")',
            )
            for title, (pixels, _) in layers.items()
        ]
        sides = [
            ('DimensionName="YDim"', f"Size={height}"),
            ('DimensionName="XDim"', f"Size={width}"),
        ]
        own = [f'SwathName="{name}"', *_group("Dimension", sides)]
        own += [
            line
            for one in ("DimensionMap", "IndexDimensionMap", "GeoField")
            for line in _group(one)
        ]
        if kind == "GRID":
            own = [
                *(f'GridName="{name}"', f"XDim={width}", f"YDim={height}"),
                f"UpperLeftPointMtrs=({left:f},{top:f})",
                f"LowerRightMtrs=({left + width * MODIS_PIXEL:f},{top - height * MODIS_PIXEL:f})",
                "Projection=GCTP_SNSOID",
                "ProjParams=(6371007.181000,0,0,0,0,0,0,0,0,0,0,0,0)",
                *("SphereCode=-1", "GridOrigin=HDFE_GD_UL", *_group("Dimension")),
            ]
        own += [*_group("DataField", fields), *_group("MergedFields")]
        lines += _block("GROUP", f"{kind}_{number}", own)
    parts = (
        _block("GROUP", f"{one}Structure", lines if one.upper() == kind else [])
        for one in ("Swath", "Grid", "Point")
    )
    return "\n".join(line for part in parts for line in part) + "\nEND\n"


def _group(name, objects=()):
    blocks = (_block("OBJECT", f"{name}_{n}", lines) for n, lines in enumerate(objects, 1))
    return _block("GROUP", name, [line for block in blocks for line in block])


def _block(kind, name, lines):
    return [f"{kind}={name}", *(f"\t{line}" for line in lines), f"END_{kind}={name}"]
