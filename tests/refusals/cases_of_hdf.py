"""MODIS and ASTER."""

import numpy as np

from support import hdf

from .following import call
from .workshop import DN, GROUND


def _cut(w):
    file = hdf.small_aster(w.path("cut.hdf"))
    file.write_bytes(file.read_bytes()[:500])
    return call("calibratescene", INPUT=file)


def _whole_file(w, algorithm):
    file = hdf.small_aster(w.path("rocks.hdf"))
    return call(algorithm, INPUT=file).given(BAND="3N", INPUT=hdf.aster_layer(file, "3N"))


def _copy_of_an_index(w):
    copy = w.raster("MOD13Q1.250m_16_days_NDVI.tif", np.int16(DN) * 40, Scale=[10000])
    return call("calibratescene", INPUT=copy)


def _ndvi_for_a_short_band(w):
    band = w.tagged("b10.tif", GROUND + 290, QUANTITY="brightness_temperature", WAVELENGTH=8.3)
    ndvi = w.tagged("ndvi.tif", QUANTITY="ndvi")
    return call("surfacetemperature", INPUT=band, NDVI=ndvi, K1=3040, K2=1735)


def _scale(raster):
    return call("applyscalefactors", INPUT=raster)


def _dead_band(w):
    file = hdf.small_aster(w.path("late.hdf"), CALENDARDATE="20120601")
    return call("calibratescene", INPUT=file, INDICES="ndmi").given(INDICES="ndvi")


CASES = [
    ("hdf-unreadable", _cut),
    ("which-hdf-layer", lambda w: _whole_file(w, "dntoradiance")),
    ("which-hdf-layer", lambda w: _whole_file(w, "zerostonodata")),
    ("stored-index", _copy_of_an_index),
    ("scale-may-divide", lambda w: _scale(w.raster("angle.tif", np.int16(DN), Scale=[100]))),
    ("divisor-applied", lambda w: _scale(w.raster("250m_16_days_NDVI.tif", GROUND * 1e8))),
    ("index-band-missing", _dead_band),
    ("emissivity-unsuited", _ndvi_for_a_short_band),
]
