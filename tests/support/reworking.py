"""Reworks a real scene at random, as people do, with GDAL's own programs."""

import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from osgeo import gdal

from . import DATA, SCENES

TM = {"1": "blue", "2": "green", "3": "red", "4": "nir", "5": "swir1", "7": "swir2"}
OLI = {"2": "blue", "3": "green", "4": "red", "5": "nir", "6": "swir1", "7": "swir2"}
VISIBLE = {"2": "blue", "3": "green", "4": "red", "8": "nir"}
PLACES = ["site", "Red_River", "Blue_Nile", "Green_Bay", "Yellow_Sea", "Coastal_plain", "Pan_Lake"]
PLACES += ["Lake_Red", "plot_3", "field7", "Zone_2_2019", "Río_Verde", "Block_B", "Thermal_plant"]
ENDINGS = ["", "", "", "_clip", "_30m", "_2019", " (1)", "_v2", "_utm"]
_UTILITIES = "osgeo_utils" if find_spec("osgeo_utils") else "osgeo.utils"  # before GDAL 3.3
_DRIVERS = {"tif": "GTiff", "img": "HFA", "dat": "ENVI", "bil": "EHdr", "vrt": "VRT"}
FORMATS = {kind: driver for kind, driver in _DRIVERS.items() if gdal.GetDriverByName(driver)}


@dataclass(frozen=True)
class Product:
    folder: Path
    metadata: str  # these two are patterns in the folder
    file: str
    colours: dict
    is_raw: bool = True

    def layer(self, band):
        """The delivered file that holds `band`, and its layer there."""
        (file,) = self.folder.glob(self.file.format(band))
        return file, 1 if "{" in self.file else int(band)


TILE = "sentinel2/aws_tile_layout/S2B_MSIL1C_20201011T000249_N0209_R030_T55HFA_20201011T011446"
PRODUCTS = [
    Product(SCENES / "L5_TM_pre_224063_1988", "*MTL.txt", "*_B{}.TIF", {**TM, "6": "thermal"}),
    Product(SCENES / "L7_ETM_C1_092084_1999", "*MTL.txt", "*_B{}.TIF", TM),
    Product(SCENES / "L8_C1_195025_2013", "*MTL.txt", "*_B{}.TIF", {**OLI, "10": "tirs1"}),
    Product(SCENES / "L9_C2L1_112081_2022", "*MTL.txt", "*_B{}.TIF", {"1": "coastal", **OLI}),
    Product(SCENES / "L5_TM_C2L2_090084_1998", "*MTL.txt", "*_B{}.TIF", TM, is_raw=False),
    Product(DATA / TILE, "metadata.xml", "B0{}.jp2", VISIBLE, is_raw=False),
    Product(
        DATA / "planet/harvey_2017",
        "*_metadata.xml",
        "*MS.tif",
        {"1": "blue", "2": "green", "3": "red", "4": "nir"},
    ),
]


@dataclass
class Rework:
    metadata: Path
    files: dict = field(default_factory=dict)  # the true band of each layer, by file
    window: tuple = ()  # column, row, width, height
    story: list = field(default_factory=list)


def rework(product, folder, random):
    (metadata,) = product.folder.glob(product.metadata)
    download = folder / "download"
    download.mkdir()
    done = Rework(Path(shutil.copyfile(metadata, download / metadata.name)))
    target = random.choice([download, download, folder / "work"])
    bands = sorted(random.sample(list(product.colours), random.randint(2, 4)), key=int)
    if random.random() < 0.4:
        bands = sorted(product.colours, key=int)
    clips = _clipped(product, bands, folder / "scratch", done, random)
    target.mkdir(exist_ok=True)
    (_stacked if random.random() < 0.45 else _renamed)(product, clips, target, done, random)
    return done


@cache
def _opened(file):
    """Kept open, so that GDAL decodes it once."""
    return gdal.Open(str(file))


def _clipped(product, bands, folder, done, random):
    folder.mkdir()
    whole = _opened(product.layer(bands[0])[0])
    width, height = whole.RasterXSize, whole.RasterYSize
    corner = random.randint(0, width // 3), random.randint(0, height // 3)
    done.window = random.choice([(0, 0, width, height), (*corner, width // 2, height // 2)])
    kind = random.choice(["", "", "", "-ot Float32", "-ot Int32"])
    clips = {}
    for band in bands:
        file, layer = product.layer(band)
        suffix = f"_{product.colours[band]}" if whole.RasterCount > 1 else ""
        clips[band] = folder / f"{file.stem}{suffix}.tif"
        window = " ".join(map(str, done.window))
        options = f"-b {layer} -srcwin {window} {kind}"
        gdal.Translate(str(clips[band]), _opened(file), options=options)
    done.story += [f"window {done.window}", kind]
    return clips


def _renamed(product, clips, folder, done, random):
    pattern = random.choice(
        [
            *("{stem}{ending}", "clip_{stem}", "{place}_{stem}{ending}"),
            *("{place}_B{band}{ending}", "{place}_band{band}", "B{band}_{place}", "b0{band}"),
            *("{place}_{colour}{ending}", "{colour}_{place}", "{colour}", "B{band}_{colour}"),
            *("{place}_band_{count}", "{place}_band_{count_from_0}", "{place}_{count}"),
        ]
    )
    words = {"place": random.choice(PLACES), "ending": random.choice(ENDINGS)}
    extension = random.choice(["tif", "tif", *FORMATS])
    for place, (band, clip) in enumerate(clips.items()):
        name = pattern.format(
            stem=clip.stem,
            band=band,
            colour=product.colours[band],
            count=place + 1,
            count_from_0=place,
            **words,
        )
        file = folder / f"{name}.{extension}"
        kind = gdal.GDT_Float32 if extension == "bil" else gdal.GDT_Unknown
        gdal.Translate(str(file), str(clip), format=FORMATS[extension], outputType=kind)
        done.files[file] = [band]
    done.story += [pattern]


def _stacked(product, clips, folder, done, random):
    bands = list(clips)
    if random.random() < 0.4:
        random.shuffle(bands)
    parts = [str(clips[band]) for band in bands]
    name = random.choice(PLACES) + random.choice(["_stack", "", "_432", "_B1-B4"])
    program = random.choice(["gdalbuildvrt", "gdalbuildvrt", "gdal_merge", "described"])
    file = folder / f"{name}.{'vrt' if program == 'gdalbuildvrt' else 'tif'}"
    if program == "gdalbuildvrt":
        gdal.BuildVRT(str(file), parts, separate=True).FlushCache()
    else:
        # In a process of its own, as it sets or relies on GDAL's mode of exceptions.
        merge = [sys.executable, "-m", f"{_UTILITIES}.gdal_merge", "-q", "-separate"]
        subprocess.run([*merge, "-o", file, *parts], check=True)
    if program == "described":
        label = random.choice(["B{band}", "{colour}", "{stem}", "Band {count}"])
        dataset = gdal.Open(str(file), gdal.GA_Update)
        for count, band in enumerate(bands, 1):
            words = {"colour": product.colours[band], "stem": clips[band].stem, "count": count}
            dataset.GetRasterBand(count).SetDescription(label.format(band=band, **words))
        del dataset
        done.story += [label]
    if random.random() < 0.3:
        order = random.sample(range(len(bands)), random.randint(2, len(bands)))
        earlier = (
            file.rename(folder.parent / "scratch" / file.name) if file.suffix == ".tif" else file
        )
        file = folder / f"reordered{file.suffix}"
        gdal.Translate(str(file), str(earlier), bandList=[place + 1 for place in order])
        bands = [bands[place] for place in order]
    done.files[file] = bands
    done.story += [program]
