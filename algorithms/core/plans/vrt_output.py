"""A band's plan as a VRT, which calibrates each time that it is read."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .. import steps
from ..errors import RadiometryError, refusal
from ..inputs.identification import SceneIdentification
from ..raster import vrt
from ..raster.source import read_last_pixel
from ..raster.target import Target
from ..remedies import setting
from .band_plan import BandPlan, run_stages
from .scene_options import Format, Options
from .stages import FILL

_TOP_DN = 65535
_LOWEST_STORED = -32768


def refuse_inexpressible(identification: SceneIdentification, options: Options) -> None:
    chosen = {
        "a per-pixel sun": options.per_pixel_sun,
        "the outline of `AREA`": bool(options.area),
        "masks": bool(options.masks),
        "a `DEM`": bool(options.dem) and options.runs_physical_model,
        "Int16 values": options.int16,
        "reading from a .tar.gz or a packed .hdf": not identification.folder.tree.lasting,
        "bands that are read with `REMOTE`": bool(
            identification.downloads and identification.downloads.used
        ),
    }
    if refused := [what for what, asked in chosen.items() if asked]:
        raise _inexpressible(f"A VRT cannot express {' or '.join(refused)}.")


def refuse_ground_temperature(plans: Iterable[BandPlan]) -> None:
    if any(plan.record.has_been_through(steps.SURFACE_TEMPERATURE) for plan in plans):
        raise _inexpressible("A VRT cannot express land surface temperature.")


def virtual_band(plan: BandPlan, target: Target) -> str:
    source = plan.source
    is_too_wide = source.dtype.itemsize > 2 and (plan.saturation or np.inf) > _TOP_DN
    if is_too_wide or source.dtype == np.int8:  # which a VRT reads as unsigned before GDAL 3.7
        raise _inexpressible(
            f"A VRT cannot express the {source.dtype} DN of {source.name}, whose range is unknown."
        )
    if source.alpha:
        raise _inexpressible(f"A VRT cannot express the alpha band of {source.name}.")
    read_last_pixel(source)
    first = 0 if source.dtype.kind == "u" or FILL in plan.stages else _LOWEST_STORED
    dn = np.arange(first, 256.0 if source.dtype == np.uint8 else _TOP_DN + 1.0)
    # As Float64 whatever the band's type, which may not hold every entry of the table.
    table = run_stages(plan.stages, replace(source, dtype=dn.dtype).values(dn))
    return vrt.document(target, [vrt.looked_up(source, plan.grid, target.path, table, first)])


def _inexpressible(cause: str) -> RadiometryError:
    return refusal("vrt-cannot-express", cause, setting("FORMAT", Format.GEOTIFF.value, "GeoTIFF"))
