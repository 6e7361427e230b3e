"""The table of portals: how the exports of each portal or program show what they are.

A new portal is a row here, and a row in tests/core/exports/test_portals.py. The manual's table is
made from these rows.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from .encodings import Preset
from .sensors import LANDSATS, Sensor

_COLLECTION_2 = (Preset.LANDSAT_SURFACE_REFLECTANCE, Preset.LANDSAT_SURFACE_TEMPERATURE)
_SURFACE = (Preset.SURFACE_TIMES_10000,)
_TIMES_10000 = (*_SURFACE, Preset.TOA_TIMES_10000)
_PLUS_1000 = (Preset.SURFACE_TIMES_10000_PLUS_1000, Preset.TOA_TIMES_10000_PLUS_1000)
_EITHER = (*_TIMES_10000, *_PLUS_1000)
_SENTINEL_2 = (Sensor.SENTINEL_2,)
_ESA_PRODUCT = r"MSIL[12][AC]_\d{8}T\d{6}_N"
_AUSTRALIAN_NAMES = {"_AEROSOL": "", "^FMASK$": "oa_fmask"}
_ARD_NAMES = {r"(?<![A-Z])(SR|BT)B(?=\d)": r"\1_B", r"(?<![A-Z])TAB(?=\d)": "TOA_B"}
MOD09_DESCRIPTION = r"^(250M|500M)\sSURFACE\sREFLECTANCE\sBAND\s\d|^SURFACE_REFLECTANCE_FOR_BAND_\d"
_EARTH_ENGINE = "Earth Engine's catalogue"


@dataclass(frozen=True)
class Portal:
    """Every pattern that is given must be found, in upper-case text with a name on each line."""

    maker: str
    example: str  # what a user sees of such an export
    source: str
    presets: tuple[Preset, ...]  # the level and the pixels choose among these
    sensors: tuple[Sensor, ...] = ()  # if it is known to be one of these
    file: str = ""  # in a file's name
    layer: str = ""  # in a layer's description, or in the name of a file of one layer
    tag: str = ""  # in a tag, written as KEY=VALUE
    orders: Mapping[Sensor, tuple[str, ...]] = field(default_factory=dict)  # of unnamed layers
    renames: Mapping[str, str] = field(default_factory=dict)  # its band names, as others have them
    fill: tuple[int, ...] = ()  # more stored numbers that are no measurement
    second_layer_is_fill: bool = False
    is_loose: bool = False  # other people may well use such a name
    copies_the_name: bool = False  # of a product whose offset another portal may have taken out

    def shows_in(self, files: Sequence[str], layers: Sequence[str], tags: Sequence[str]) -> bool:
        wanted = (self.file, files), (self.layer, layers), (self.tag, tags)
        return all(
            re.search(pattern, "\n".join(texts).upper(), re.MULTILINE)
            for pattern, texts in wanted
            if pattern
        )

    def renamed(self, text: str) -> str:
        for pattern, plain in self.renames.items():
            text = re.sub(pattern, plain, text, flags=re.IGNORECASE)
        return text


# The first that shows holds.
PORTALS = (
    Portal(
        "Copernicus Browser, quarterly mosaics",
        "“…_Sentinel-2_Quarterly_Mosaics_B04_(Raw).tiff”",
        "The browser's source code",
        _SURFACE,
        _SENTINEL_2,
        file=r"QUARTERLY_MOSAICS?_B\d",
        second_layer_is_fill=True,
    ),
    Portal(
        "Copernicus Browser, EO Browser",
        "“…_Sentinel-2_L2A_B04_(Raw).tiff”, often in “Browser_images.zip”",
        "The browsers' source code",
        (
            *(Preset.SURFACE_TIMES_65535, Preset.TOA_TIMES_65535),
            *(Preset.SURFACE_TIMES_255, Preset.TOA_TIMES_255),
        ),
        # Some programs replace the brackets or drop them. People also call their own clips raw.
        file=r"^(?!.*MOSAICS)((.*_)?B\d[\dA]_(\(RAW\)|_RAW_$)|.*23\D59_.*_B\d[\dA]_RAW$)",
        second_layer_is_fill=True,
    ),
    Portal(
        "SCP",
        "“RT_…_B4.tif”",
        "The manual of the Semi-Automatic Classification Plugin",
        _TIMES_10000,
        file=r"^RT_.*B\d",
        is_loose=True,
    ),
    Portal(
        "sen2r",
        "“S2A2A_20190723_022_site_BOA_10.tif”",
        "Its vignette",
        _TIMES_10000,
        _SENTINEL_2,
        file=r"S2[A-D](2A|1C)_\d{8}_\d{3}_.*_(BOA|TOA)_10(?!\d)",
        orders={Sensor.SENTINEL_2: ("1,2,3,4,5,6,7,8,9,11,12", "1,2,3,4,5,6,7,8,9,10,11,12")},
    ),
    Portal(
        "sen2r, at 20 or 60 m",
        "“S2A2A_20190723_022_site_BOA_20.tif”",
        "Its vignette",
        _TIMES_10000,
        _SENTINEL_2,
        file=r"S2[A-D](2A|1C)_\d{8}_\d{3}_.*_(BOA|TOA)_[26]0(?!\d)",
        orders={Sensor.SENTINEL_2: ("1,2,3,4,5,6,7,8A,9,11,12", "1,2,3,4,5,6,7,8A,9,10,11,12")},
    ),
    Portal(
        "FORCE, Sentinel-2",
        "“20160823_LEVEL2_SEN2A_BOA.tif”",
        "Its manual",
        _TIMES_10000,
        file=r"\d{8}_LEVEL2_SEN2[A-D]_(BOA|TOA)",
        orders={Sensor.SENTINEL_2: ("2,3,4,5,6,7,8,8A,11,12",)},
        renames={"^BROADNIR$": "B8", "^NIR$": "B8A"},
    ),
    Portal(
        "FORCE, Landsat",
        "“20160823_LEVEL2_LND08_BOA.tif”",
        "Its manual",
        _TIMES_10000,
        file=r"\d{8}_LEVEL2_LND0\d_(BOA|TOA)",
        orders={
            Sensor.LANDSAT_TM: ("1,2,3,4,5,7",),
            Sensor.LANDSAT_ETM: ("1,2,3,4,5,7",),
            Sensor.LANDSAT_OLI: ("2,3,4,5,6,7",),
        },
    ),
    Portal(
        "Theia",
        "“SENTINEL2A_…_L2A_T31TCJ_…_FRE_B4.tif”, or “SRE” or “FRC”",
        "CESBIO's description of the format",
        _SURFACE,
        layer=r"_L[23]A_.*_(FRE|SRE|FRC)_B\d",
    ),
    Portal(
        "Digital Earth Australia, Sentinel-2",
        "Layers such as “nbart_nir_1” and “nbart_swir_3”",
        "Its configuration, dea-config",
        _SURFACE,
        _SENTINEL_2,
        layer=r"NBART?_(NIR_[12]|SWIR_3|RED_EDGE)",
        renames=_AUSTRALIAN_NAMES,
        fill=(-999,),
    ),
    Portal(
        "Digital Earth Australia",
        "Layers such as “nbart_red”, or “ga_ls8c_nbart_…_band04.tif”",
        "Its configuration, dea-config",
        _SURFACE,
        (*LANDSATS, *_SENTINEL_2),
        layer=r"(^|_)NBART?_(RED|GREEN|BLUE|NIR|SWIR|COASTAL)|^GA_\w+_NBART?_",
        renames=_AUSTRALIAN_NAMES,
        fill=(-999,),
    ),
    Portal(
        "Geoscience Australia's older NBAR",
        "“LS5_TM_NBAR_P54_GANBAR01-002_…_B30.tif”",
        "The documents of its later collection",
        _SURFACE,
        file=r"LS[578]_[A-Z_]+_NBAR_",
        renames={r"(?<=LS[57]_)(.*_B\d)0(?!\d)": r"\1"},
        fill=(-999,),
    ),
    Portal(
        "Digital Earth Africa's GeoMAD",
        "“gm_ls8_annual_…_SR_B2.tif”",
        "Its documentation, deafrica-docs",
        _SURFACE,
        file=r"(^|_)GM_(LS\d|S2)",
    ),
    Portal(
        "GeoMAD, renamed",
        "“site_geomad_B2.tif”",
        "Its documentation, deafrica-docs",
        _SURFACE,
        file=r"GEOMAD",
        is_loose=True,
    ),
    Portal(
        "Landsat ARD, Collection 2",
        "“LC08_CU_003008_…_02_SR_B4.TIF”, or “TOA_B4”, “ST_B10” or “BT_B10”",
        "USGS's metadata of the tiles",
        (*_COLLECTION_2, Preset.LANDSAT_TOA_REFLECTANCE),
        LANDSATS,
        file=r"L[CTE]0\d_(CU|AK|HI)_\d{6}_\d{8}_\d{8}_02_|^L0\d\.002_",
    ),
    Portal(
        "Landsat ARD, Collection 1",
        "“LC08_CU_003008_…_C01_V01_SRB4.tif”, or “TAB4” or “BTB10”",
        "USGS's metadata of the tiles",
        _TIMES_10000,
        LANDSATS,
        layer=r"_C01_V01_(SR|TA|BT)B\d",
        renames=_ARD_NAMES,
        fill=(20000,),
    ),
    Portal(
        "Landsat ARD, Collection 1, renamed",
        "“site_SRB4.tif”",
        "USGS's metadata of the tiles",
        _TIMES_10000,
        LANDSATS,
        layer=r"(^|_)(SR|TA|BT)B\d",
        renames=_ARD_NAMES,
        fill=(20000,),
        is_loose=True,
    ),
    Portal(
        "ESPA, Collection 1",
        "“LC08_L1TP_…_sr_band4.tif”, or “toa_band4” or “bt_band10”",
        "Real files",
        _TIMES_10000,
        LANDSATS,
        layer=r"(L1[A-Z]{2}_.*_01_\w\w|L[CTE]\d{14}[A-Z]{3}\d\d)_(SR|TOA|BT)_BAND\d",
        fill=(20000,),
    ),
    Portal(
        "Earth Engine or USGS, Landsat Collection 2",
        "Layers or files such as “SR_B4”, “ST_B10” and “QA_PIXEL”",
        _EARTH_ENGINE,
        _COLLECTION_2,
        LANDSATS,
        layer=r"(^|\.|\d{8}_|^\d+_)S[RT]_B\d\d?(_(MEDIAN|MEAN))?$|_L2S[PR]_|(^|_)ST_B(6|10)(?!\d)",
    ),
    Portal(
        "AppEEARS or Earth Engine, MODIS",
        "“MOD11A2.061_LST_Day_1km_doy…_aid0001.tif”, or layers such as “sur_refl_b01”",
        "AppEEARS's README, and the products' own attributes",
        (
            Preset.MODIS_SURFACE_REFLECTANCE,
            Preset.MODIS_SURFACE_TEMPERATURE,
            Preset.MODIS_SAVED_BY_QGIS,
        ),
        (Sensor.MODIS,),
        layer=r"SUR_REFL_B\d|NADIR_REFLECTANCE_BAND\d|LST_(DAY|NIGHT)",
    ),
    Portal(
        "GDAL's copy of a layer of MOD09",
        "The description “500m Surface Reflectance Band 1”",
        "Real files",
        (Preset.MODIS_SURFACE_REFLECTANCE,),
        (Sensor.MODIS,),
        layer=MOD09_DESCRIPTION,
    ),
    Portal(
        "HLS, renamed or from Earth Engine",
        "“site_B04_L30.tif”, “S30”, or a layer “Fmask”",
        "NASA's HLS Product User Guide 2.0",
        (Preset.HLS,),
        layer=r"(^|[._-])(HLS)?[LS]30($|[._-])|^FMASK$",
        is_loose=True,
    ),
    Portal(
        "Earth Engine, harmonized Sentinel-2",
        "“HARMONIZED” in the name",
        _EARTH_ENGINE,
        _TIMES_10000,
        _SENTINEL_2,
        file=r"S2_(SR_)?HARMONIZED",
    ),
    Portal(
        "geedim, harmonized Sentinel-2",
        "“HARMONIZED” in the tag “LICENSE”",
        "Its source code",
        _TIMES_10000,
        _SENTINEL_2,
        tag=r"S2_(SR_)?HARMONIZED",
    ),
    Portal(
        "geedim, Sentinel-2",
        "The tags of an Earth Engine image",
        _EARTH_ENGINE,
        _EITHER,
        _SENTINEL_2,
        tag=r"(?s)\A(?=.*^(SYSTEM.INDEX|LICENSE)=)(?=.*(COPERNICUS_S2|^PROCESSING_BASELINE=))",
    ),
    Portal(
        "SNAP or ArcGIS, from baseline 04.00",
        "“subset_0_of_S2A_MSIL2A_…_N0400_…tif”",
        "Real files",
        _PLUS_1000,
        _SENTINEL_2,
        file=rf"{_ESA_PRODUCT}0[4-9]",
        copies_the_name=True,
    ),
    Portal(
        "SNAP or ArcGIS, before baseline 04.00",
        "“subset_0_of_S2A_MSIL2A_…_N0214_…tif”",
        "Real files",
        _TIMES_10000,
        _SENTINEL_2,
        file=rf"{_ESA_PRODUCT}0[0-3]",
    ),
    Portal(
        "GDAL's copy of Sentinel-2, from baseline 04.00",
        "The tag “PROCESSING_BASELINE=04.00”",
        "Real files",
        _PLUS_1000,
        _SENTINEL_2,
        tag=r"^PROCESSING_BASELINE=0[4-9]",
    ),
    Portal(
        "GDAL's copy of Sentinel-2, before baseline 04.00",
        "The tag “PROCESSING_BASELINE=02.14”",
        "Real files",
        _TIMES_10000,
        _SENTINEL_2,
        tag=r"^PROCESSING_BASELINE=0[0-3]",
    ),
    Portal(
        "Landsat Collection 2, renamed",
        "“site_SR_B4.tif”",
        _EARTH_ENGINE,
        _COLLECTION_2,
        layer=r"(^|[._ -])SR_B\d",
        is_loose=True,
    ),
    Portal(
        "Earth Engine, Landsat Collection 1",
        "Layers “B1” to “B11” with “pixel_qa”",
        _EARTH_ENGINE,
        _SURFACE,
        LANDSATS,
        layer=r"(^|[._])PIXEL_QA",
        fill=(20000,),
        is_loose=True,
    ),
    Portal(
        "Theia, renamed",
        "“site_FRE_B4.tif”",
        "CESBIO's description of the format",
        _SURFACE,
        layer=r"(^|_)(FRE|SRE|FRC)_B\d",
        is_loose=True,
    ),
)
# A sensor's usual encodings, where no row shows: those of Earth Engine, Sentinel Hub and openEO.
USUAL_PRESETS: dict[Sensor | None, tuple[Preset, ...]] = {Sensor.SENTINEL_2: _EITHER}

# Words that show whether the atmosphere has been taken off.
AT_THE_SURFACE = (
    r"(MSI)?L2A|S2[A-D]?2A|S2MSI2A|BOA|SR(B\d+)?|(ST|L2)(?=_B\d)|L2S[PR]|L3A|NBART?|SCL|AOT|WVP"
    r"|(?<=T\d{6}_)B\d[\dA]_[126]0M"
)
AT_THE_TOP = (
    r"(MSI)?L1C|S2[A-D]?1C|S2MSI1C|TOA|L1(?=_B\d)|USGS_ARCHIVE|TAB\d+"
    r"|T\d\d[A-Z]{3}_\d{8}T\d{6}_B\d[\dA](?!_\d0M)"
)
RAW_LEVEL = r"L1(TP|GT|GS)|L[CTEM]\d{14}[A-Z]{3}\d\d"
# Words that tell apart the products of one image, and so the sets of files in one folder.
REFLECTIVE_KINDS = ("SR", "TOA", "BOA", "FRE", "SRE", "FRC", "NBAR", "NBART")
THERMAL_KINDS = {"ST": ("SR", ""), "BT": ("TOA", "SR", "")}  # with the kinds that each can join
OTHER_KINDS = ("OA", "RAW", "SUR", "REFL", "NADIR", "REFLECTANCE")
FILL_LAYER = r"DATA_?MASK|FILL_MASK"  # which is 0 outside the image
# Layers that are no band, even with a band's number in their name.
OTHER_LAYER = (
    r"QUALITY|QA|QC|TCI|MSK|STD_?DEV|STD|VAR(IANCE)?|COUNT|UNCERTAINTY|V[VH]|H[HV]|ZENITH|AZIMUTH"
    r"|EMIS|VIEW|ANGLE|ND[A-Z]{1,2}I|EVI|NBR|SAVI|[SEB]C?MAD|GLCM|DEM|SLOPE"
)
# Datasets of those portals whose bands or factors no row gives.
UNSUPPORTED = r"SENTINEL-[135]P?_.*_\(RAW\)|LANDSAT_MOSAICS_B\d|LANDSAT_1-5_MSS|^VENUS-XS"
# A browser's download that is drawn for the eye, if no band is named in it.
PICTURE = r"(TRUE|FALSE|NATURAL)[-_ ]COLOU?R|^(\d{4}(\D\d\d){4}_){2}.*_L[12](?!.*RAW)"
QUALITY_FOLDER = "MASKS"  # where Theia keeps a scene's quality files
