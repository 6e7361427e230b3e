"""The inputs of the cases. Each is made when it is first asked for."""

import json
import shutil
import zipfile
from contextlib import ExitStack
from functools import cached_property

import numpy as np
from osgeo import gdal

import radiometry
from support import items, made_up, rasters, synthetic
from support.atmospheres import toa_raster
from support.made_up import flat
from support.server import Server

SIDE = 24
DN = np.random.default_rng(0).integers(40, 200, (SIDE, SIDE)).astype("u1")
GROUND = np.float32(DN / 500)  # as reflectance
HILLS = np.float32(500 + 60 * np.add.outer(*[np.sin(np.arange(SIDE) / 2)] * 2))
ELSEWHERE = (900000.0, 30.0, 0.0, 4000000.0, 0.0, -30.0)
OTHER_ID = "LE07_L1TP_190029_20020924_20200916_02_T1"
LINE = {"GAIN": 0.6, "BIAS": -5}
SUN = {"ESUN": 1533, "SUN_ELEVATION": 40, "DOY": 267}
CONSTANTS = {"K1": 666.09, "K2": 1282.71}
AIR = {"TRANSMITTANCE": 0.8, "UPWELLING": 1.5, "DOWNWELLING": 2.5}
CLEAR = {"AOD": 0.1, "ELEVATION": 0}


class Workshop(ExitStack):
    def __init__(self, folder, monkeypatch):
        super().__init__()
        self.folder, self.monkeypatch = folder, monkeypatch

    def raster(self, name, pixels=DN, **written):
        """One that is not in a folder of its own lies far from any metadata."""
        return rasters.write(self.path(name), pixels, **written)

    def path(self, name):
        path = self.folder / (name if "/" in name else f"loose/{name}")
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def text(self, name, content):
        return made_up.save(self.path(name), content)

    def zip(self, name, *files):
        with zipfile.ZipFile(self.path(name), "w") as archive:
            for file in files:
                archive.write(file, file.name)
        return self.path(name)

    def mosaic(self, name, *files):
        gdal.BuildVRT(str(self.path(name)), list(map(str, files))).FlushCache()
        return self.path(name)

    def product(self, maker, *arguments, **keywords):
        return maker(self.folder / "product", *arguments, **keywords)

    def changed(self, folder="scene", pixels=DN, **changes):
        """The Landsat 7 scene, with other keys in its MTL."""
        return synthetic.Scene(self.folder / folder, pixels, **changes)

    @cached_property
    def scene(self):
        return self.changed()

    @cached_property
    def other_scene(self):
        return self.changed("other", scene_id=OTHER_ID)

    @property
    def mtl(self):
        return self.scene.mtl

    @property
    def red(self):
        return self.scene.band("3")

    def beside(self, name, pixels=DN, **written):
        """A raster in the folder of the scene."""
        return rasters.write(self.scene.folder / name, pixels, **written)

    def with_mtl(self, *names, pixels=DN):
        """The scene's MTL, in a folder that holds only these rasters."""
        for name in names:
            self.raster(f"clips/{name}", pixels)
        return shutil.copy(self.mtl, self.path(f"clips/{self.mtl.name}"))

    def radiance(self, band="3", scene=None):
        output = self.path(f"steps/l{band}.tif")
        return radiometry.dn_to_radiance((scene or self.scene).band(band), output).path

    def calibrated(self, bands, scene=None, folder="toa", **options):
        options = radiometry.Options(bands=bands, **options)
        return radiometry.calibrate_scene(
            (scene or self.scene).mtl, self.folder / folder, options, stack=True
        )

    def toa(self, band="3", **options):
        return self.calibrated(band, **options).layers[0]

    @cached_property
    def kelvin(self):
        return self.toa("6_VCID_1")

    def tagged(self, name="tagged.tif", pixels=GROUND, **tags):
        tags = {"QUANTITY": "toa_reflectance", "SUN_ELEVATION": 50.0, **tags}
        return rasters.with_tags(self.raster(name, pixels), **tags)

    def seen(self, bands=("3",), pixels=GROUND, sensor="Landsat 5 TM"):
        """TOA reflectance whose tags give all that the physical model needs."""
        layers = np.broadcast_to(pixels, (len(bands), *np.shape(pixels)[-2:]))
        return toa_raster(self.path("seen.tif"), layers, bands, sensor)

    @cached_property
    def dem(self):
        return self.raster("heights.tif", HILLS)

    def curve(self, low=0.63, high=0.69, name="curve.csv", bands=("response",)):
        rows = (
            f"{at}" + f",{value}" * len(bands)
            for at, value in ((low - 0.001, 0), (low, 1), (high, 1), (high + 0.001, 0))
        )
        return self.text(name, "\n".join((f"wavelength,{','.join(bands)}", *rows)))

    def table(self, columns="", values="", name="table/gains.csv"):
        """A coefficient table of one band, with a raster beside it."""
        self.raster("table/image.tif")
        return self.text(name, f"band,gain,bias{columns}\n1,0.6,-5{values}\n")

    def polygons(self, name="targets", left=500000, side=720, shape=True, count=1):
        corners = [[left, 5e6], [left + side, 5e6], [left + side, 5e6 - side], [left, 5e6 - side]]
        geometry = {"type": "Polygon", "coordinates": [[*corners, corners[0]]]} if shape else None
        feature = {
            "type": "Feature",
            "geometry": geometry,
            "properties": {"known": 0.2, "too": 0.3},
        }
        crs = {"type": "name", "properties": {"name": "EPSG:32633"}}
        content = {"type": "FeatureCollection", "crs": crs, "features": [feature] * count}
        return self.text(f"shapes/{name}.geojson", json.dumps(content))

    def item(self, assets=None, name="scene-1", folder="item", **properties):
        """A STAC item, whose red band is beside it unless `assets` are given."""
        if not assets:
            self.raster(f"{folder}/r.tif", flat(500))
        made = items.made_up(assets or {"red": items.red(scale=1e-4)}, item_id=name, **properties)
        return items.save(made, self.folder / folder)

    @cached_property
    def url(self):
        """That of a server on loopback, which has r.tif and q.tif."""
        self.raster("served/r.tif", flat(500))
        self.raster("served/q.tif", flat(0, "u1"))
        self.monkeypatch.setenv("no_proxy", "127.0.0.1")
        return self.enter_context(Server(self.folder / "served")).url

    @cached_property
    def remote_item(self):
        return self.item({"red": items.red(f"{self.url}/r.tif", scale=1e-4)})
