"""The table of sensors: the bands of each, and the words that show it in a name.

The options of `SENSOR` are its rows. A sensor and an encoding make the scene of an export.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property

from ..coefficient import Coefficient
from ..files.folder import Entry
from ..quantity import Quantity
from .band import THERMAL_FROM, Band, Mask
from .encodings import Preset
from .landsat import bands as landsat
from .quality_layouts import as_word
from .scene import Scene
from .sentinel2 import bands as sentinel2

_COLLECTION_2 = (
    Preset.LANDSAT_SURFACE_REFLECTANCE,
    Preset.LANDSAT_SURFACE_TEMPERATURE,
    Preset.LANDSAT_TOA_REFLECTANCE,
)
# Nominal centres in µm, for a layer whose sensor is unknown. Each key has the names of one colour.
COLOURS = {
    ("coastal",): 0.44,
    ("blue",): 0.48,
    ("green",): 0.56,
    ("yellow",): 0.61,
    ("red",): 0.66,
    ("rededge", "rededge1"): 0.72,
    ("rededge2",): 0.72,
    ("rededge3",): 0.78,
    ("nir", "nir1"): 0.84,
    ("narrownir", "nir08"): 0.84,
    ("nir2", "nir09"): 0.91,
    ("swir1", "swir", "swir16"): 1.6,
    ("swir2", "swir22"): 2.2,
    ("thermal", "tirs", "tirs1", "lwir", "lwir11"): 11.0,
    ("tirs2", "lwir12"): 11.0,
}
# Digital Earth Australia numbers Sentinel-2's infrared bands in its own way.
_AUSTRALIAN_NAMES = {
    band: f"(?<=NBART_){name}|(?<=NBAR_){name}"
    for band, name in {"8": "NIR_1", "8A": "NIR_2", "11": "SWIR_2", "12": "SWIR_3"}.items()
}
_LANDSAT_QUALITY = ("QA_PIXEL", "BQA", "pixel_qa", "oa_fmask", "CLM_R1", "QAI")
_TIRS_CONSTANTS = {"10": (774.8853, 1321.0789), "11": (480.8883, 1201.1442)}  # K1 and K2
_OLDER_ORDERS = {6: "1-5,7", 19: "1-5,7,-,-,6,-*8,QA_PIXEL,-"}
_MODIS_BANDS = {  # the name and the centre in µm, as Earth Engine's catalogue gives them
    "1": ("red", 0.645),
    "2": ("nir", 0.8585),
    "3": ("blue", 0.469),
    "4": ("green", 0.555),
    "5": ("swir12", 1.24),
    "6": ("swir1", 1.64),
    "7": ("swir2", 2.13),
    "LST_Day": ("daytime", 11.0),
    "LST_Night": ("night-time", 11.0),
}


def _landsat(satellite: str, instrument: str) -> list[Band]:
    """Landsat 7 has its thermal band at two gains, which products of the surface join."""
    bands = landsat.published_bands(satellite, instrument)
    gains = [band for band in bands if "_" in band.id]
    bands = [replace(band, aliases=band.aliases[:2]) if band in gains else band for band in bands]
    if gains:
        bands.insert(
            [band.id for band in bands].index(gains[0].id), landsat.level_2_thermal(gains[0])
        )
    return bands


def _landsat_8() -> list[Band]:
    bands = _landsat("8", "OLI")
    for position, band in enumerate(bands):
        if band.id in _TIRS_CONSTANTS:
            k1, k2 = (Coefficient(one, "Landsat 8's MTL") for one in _TIRS_CONSTANTS[band.id])
            bands[position] = replace(band, k1=k1, k2=k2)
    return bands


def _band(band_id: str, name: str, centre: float | None, *aliases: str) -> Band:
    label = "B" + band_id.replace("_", "")
    return Band(band_id, label, name, centre, (centre or 0) > THERMAL_FROM, aliases)


def _colours() -> list[Band]:
    bands = [_band(name, name, centre, *others) for (name, *others), centre in COLOURS.items()]
    return [*bands, _band("pan", "pan", None, "panchromatic")]


@dataclass(frozen=True)
class SensorFacts:
    label: str  # in the dialog
    name: str  # as a scene calls it, which finds its spectral responses
    published_bands: Callable[[], list[Band]]
    named_by: str = ""  # words in a file's name or tags that can mean nothing else
    hinted_by: str = ""  # words that could also be a place or a plot
    own_presets: tuple[Preset, ...] = ()  # encodings that only the sensors which list them have
    quality_layers: tuple[str, ...] = ()  # the names of their layouts
    undetected: tuple[Mask, ...] = ()  # what its quality layers never mark
    finest_pixel: float = 0.0  # in metres
    may_be_levelled: bool = False  # its maker corrects its surface reflectance for terrain
    is_also_raw: bool = False  # portals export its DN too
    band_patterns: Mapping[str, str] = field(default_factory=dict)  # for names that only it has
    toa_only: tuple[str, ...] = ()  # bands that its usual product of the surface lacks
    # The bands of a stack by its number of layers. The longest are Earth Engine's whole images.
    usual_orders: Mapping[int, str] = field(default_factory=dict)

    @cached_property
    def scene(self) -> Scene:
        """Its bands with no encoding, against which names are read."""
        bands = (
            replace(band, stores=Quantity.UNKNOWN, file_aliases=(), saturation=None)
            for band in self.published_bands()
        )
        return Scene(self.label, self.name, "", tuple(bands), Entry.on_disk(""), is_export=True)


class Sensor(Enum):
    """The sensor of an export. `AUTOMATIC` finds it from the input. See help/exports.md."""

    facts: SensorFacts | None

    def __new__(cls, number: int, facts: SensorFacts | None = None) -> Sensor:
        sensor = object.__new__(cls)
        sensor._value_, sensor.facts = number, facts
        return sensor

    AUTOMATIC = 0
    LANDSAT_TM = (
        1,
        SensorFacts(
            "Landsat 4–5 TM",
            "Landsat 4-5 TM",
            lambda: _landsat("5", "TM"),
            r"LANDSAT[-_ ]?(TM)?[45](?![-_ ]?(5[-_ ])?MSS)|LANDSAT[-_ ]?TM"
            r"|LT0[45]|LT[45]\d{13}\w+|LS5T?|LND0[45]|L0[45](?=\.002_)",
            r"TM[45]?|L[45]",
            _COLLECTION_2,
            _LANDSAT_QUALITY,
            (Mask.CIRRUS,),
            30,
            usual_orders=_OLDER_ORDERS,
            is_also_raw=True,
        ),
    )
    LANDSAT_ETM = (
        2,
        SensorFacts(
            "Landsat 7 ETM+",
            "Landsat 7 ETM+",
            lambda: _landsat("7", "ETM+"),
            r"LANDSAT[-_ ]?7|LE07|LE7\d{13}\w+|LS7E?|LND07|ETM|L07(?=\.002_)",
            r"L7",
            _COLLECTION_2,
            _LANDSAT_QUALITY,
            (Mask.CIRRUS,),
            15,
            toa_only=("8", "6_VCID_1", "6_VCID_2"),
            usual_orders=_OLDER_ORDERS,
            is_also_raw=True,
        ),
    )
    LANDSAT_OLI = (
        3,
        SensorFacts(
            "Landsat 8–9",
            "Landsat 8-9 OLI/TIRS",
            _landsat_8,
            r"LANDSAT[-_ ]?[89]|L[CO]0[89]|LC8\d{13}\w+|LS[89]C?|LND0[89]|OLI|(HLS)?L30"
            r"|L0[89](?=\.002_)",
            r"L[89]",
            (*_COLLECTION_2, Preset.HLS),
            (*_LANDSAT_QUALITY, "FMASK"),
            finest_pixel=15,
            toa_only=("8", "9", "11"),
            usual_orders={6: "2-7", 7: "1-7", 19: "1-7,-,10,-*8,QA_PIXEL,-"},
            is_also_raw=True,
        ),
    )
    SENTINEL_2 = (
        4,
        SensorFacts(
            "Sentinel-2",
            "Sentinel-2 MSI",
            lambda: sentinel2.published_bands("L1C"),
            r"SENTINEL[-_ ]?2[A-D]?|S2[A-D]?[-_]?(L?1C|L?2A|MSI\w*|SR)|SEN2[A-D]"
            r"|(HLS)?S30|MSIL[12][AC]|S2[A-D]M?(?=_)|CENTRAL\sWAVELENGTH"
            # ESA's name of a band, and Earth Engine's id. A tile alone may be of Landsat too.
            r"|T\d\d[A-Z]{3}_\d{8}T\d{6}_B\d[\dA]|\d{8}T\d{6}_\d{8}T\d{6}_T\d\d[A-Z]{3}",
            r"S2|SENTINEL(?![-_ ]?[1356](?!\d))|T\d\d[C-X][A-Z]{2}(?!_\d{8}T\d{6})",
            (
                Preset.SURFACE_TIMES_10000_PLUS_1000,
                Preset.TOA_TIMES_10000_PLUS_1000,
                Preset.SURFACE_SCALED_PLUS_OFFSET,
                Preset.TOA_SCALED_PLUS_OFFSET,
                Preset.HLS,
            ),
            ("SCL", "QA60", "FMASK", "oa_fmask", "CLM_R1", "CLM", "QAI"),
            finest_pixel=10,
            may_be_levelled=True,
            band_patterns=_AUSTRALIAN_NAMES,
            toa_only=("10",),
            usual_orders={
                10: "2-7,8,8A,11,12",
                12: "1-9,11,12",
                13: "1-12",
                16: "1-12,-,-,QA60",
                23: "1-9,11,12,-,-,SCL,-*8",
                26: "1-9,11,12,-,-,SCL,-*11",
            },
        ),
    )
    MODIS = (
        5,
        SensorFacts(
            "MODIS",
            "MODIS",
            lambda: [_band(band_id, *facts) for band_id, facts in _MODIS_BANDS.items()],
            r"MODIS|M[OYC]D\d\d[A-Z][A-Z\d]",
            own_presets=(
                Preset.MODIS_SURFACE_REFLECTANCE,
                Preset.MODIS_SURFACE_TEMPERATURE,
                Preset.MODIS_SAVED_BY_QGIS,
            ),
            quality_layers=("state_1km",),
            finest_pixel=230,
            band_patterns={
                "LST_Day": r"LST_DAY(_\dKM|_CMG)?",
                "LST_Night": r"LST_NIGHT(_\dKM|_CMG)?",
            },
        ),
    )
    OTHER = (
        6,
        SensorFacts(
            "Another camera, with bands named by colour",
            "Unnamed sensor",
            _colours,
            own_presets=(Preset.SURFACE_TIMES_32768,),
        ),
    )

    @property
    def label(self) -> str:
        return self.facts.label if self.facts else "From the input"

    @property
    def row(self) -> SensorFacts:
        """The facts of a sensor that is known not to be `AUTOMATIC`."""
        if not self.facts:
            raise ValueError(f"{self} has no facts.")
        return self.facts

    def is_that_of(self, scene: Scene) -> bool:
        return bool(self.row.named_by and as_word(self.row.named_by).search(scene.sensor))

    def can_have(self, preset: Preset) -> bool:
        """An unnamed sensor may be any."""
        owners = [sensor for sensor in SENSORS if preset in sensor.row.own_presets]
        return not owners or self in owners or self is Sensor.OTHER


SENSORS = tuple(sensor for sensor in Sensor if sensor.facts)
LANDSATS = (Sensor.LANDSAT_TM, Sensor.LANDSAT_ETM, Sensor.LANDSAT_OLI)
# A word that shows several sensors.
FAMILIES = {r"LANDSAT": LANDSATS}
# Sensors whose bands are numbered alike, so that a mistake among them changes no value.
TWINS = (Sensor.LANDSAT_TM, Sensor.LANDSAT_ETM)


def names_a_sensor(name: str) -> bool:
    """Whether a file's name shows or suggests one of these sensors."""
    patterns = (
        *FAMILIES,
        *(words for one in SENSORS for words in (one.row.named_by, one.row.hinted_by)),
    )
    return any(as_word(pattern).search(name) for pattern in patterns if pattern)


def may_be_levelled(sensor: str) -> bool:
    """Whether a vendor's surface reflectance of this sensor may be corrected for terrain."""
    rows = (one.row for one in SENSORS if one.row.may_be_levelled)
    return "HLS" not in sensor and any(as_word(row.named_by).search(sensor) for row in rows)
