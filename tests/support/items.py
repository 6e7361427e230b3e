"""STAC items for tests. No address of a real item is kept, so that none can be opened."""

import json

import numpy as np

from . import DATA, rasters

REAL_FOLDER = DATA / "stac" / "S2A_29RKH_20200219_0_L2A"
REAL_ITEM = REAL_FOLDER / f"{REAL_FOLDER.name}.json"
REFLECTANCE = {"roles": ["data", "reflectance"], "title": "Surface reflectance"}


def real(pattern, base="https://example.invalid"):
    """A real item, with each of its assets at `base` under its own file name."""
    item = json.loads(next((DATA / "stac").glob(f"*/{pattern}.json")).read_text("utf-8"))
    item["links"] = []
    for asset in item["assets"].values():
        is_web = not asset["href"].startswith("s3:")
        asset["href"] = f"{base if is_web else 's3://bucket'}/{asset['href'].rpartition('/')[2]}"
        asset.pop("alternate", None)
    return item


def made_up(assets, version="1.0.0", item_id="scene-1", **properties):
    properties = {"datetime": "2002-09-24T09:45:00Z", **properties}
    item = {"type": "Feature", "id": item_id, "geometry": None, "links": []}
    return {**item, "properties": properties, "assets": assets, "stac_version": version}


def red(href="./r.tif", about=REFLECTANCE, **raster):
    """An asset in the form of STAC 1.0."""
    spectral = {"name": "red", "common_name": "red", "center_wavelength": 0.66}
    return {"href": href, "eo:bands": [spectral], "raster:bands": [raster], **about}


def save(item, folder, name=None):
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / (name or f"{item['id']}.json")
    path.write_text(json.dumps(item, indent=1), encoding="utf-8")
    return path


def row(path, values, kind="u2", **settings):
    """A raster of one row, with no place on Earth."""
    return rasters.write(path, np.array([values], kind), transform=None, **settings)


def by_band(result):
    """The first row of each band of a calibrated scene."""
    return {rasters.tags(layer)["BAND"]: rasters.read(layer)[0] for layer in result.layers}
