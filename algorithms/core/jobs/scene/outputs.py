"""The files that a scene's plans are written to."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...files.file_finder import AnyPath
from ...files.names import safe_name
from ...plans.band_plan import BandPlan
from ...plans.kernels.block_kernel import Kernel
from ...plans.kernels.index_kernel import IndexKernel
from ...plans.scene_options import Format, Options
from ...products.band import Band
from ...quantity import Quantity
from ...raster.target import Target

# Float32 made from DN deflates best with no predictor, and level 1 is nearly as small as 6.
_CREATION = {
    Format.COMPRESSED: ("", ("COMPRESS=DEFLATE", "ZLEVEL=1")),
    Format.COG: ("COG", ("COMPRESS=DEFLATE", "LEVEL=1", "BIGTIFF=IF_SAFER")),
}


class BandOutput(NamedTuple):
    band: Band
    kernel: Kernel
    target: Target

    @property
    def is_shared(self) -> bool:
        return self.target.bands[0].compute is not self.kernel

    def shared(self) -> BandOutput:
        """This output, with each block kept for the indices that need it too."""
        (band,) = self.target.bands
        bands = [replace(band, compute=self.kernel.shared)]
        return self._replace(target=replace(self.target, bands=bands))


class OutputNames(NamedTuple):
    """Names the files of one scene in `folder`."""

    scene_id: str
    folder: str
    options: Options

    def of_band(self, band: Band, plan: BandPlan, counting: bool) -> BandOutput:
        kernel = Kernel(plan, counting)
        extension = ".vrt" if self.options.format is Format.VRT else ".tif"
        path = self._path(plan.record.quantity, safe_name(band.label) + extension)
        if band.stores.is_index:
            path = self._path_of_index(band.name + extension)
        return BandOutput(band, kernel, self._in_format(kernel.target(path)))

    def of_index(self, kernel: IndexKernel) -> Target:
        """A VRT cannot express an index, so that is always a GeoTIFF."""
        return self._in_format(kernel.target(self._path_of_index(f"{kernel.plan.index.name}.tif")))

    def of_scene(self, asked: AnyPath | bool | None, ending: str, plans: Sequence[BandPlan]) -> str:
        """The path of the stack or the report, or "" for none."""
        if asked is True:
            quantities = [plan.record.quantity for plan in plans]
            reflective = [one for one in quantities if not one.is_temperature]
            return self._path((reflective or quantities)[0], ending)
        return os.fspath(asked) if asked else ""

    def of_aerosol(self, asked: AnyPath | bool) -> str:
        if not isinstance(asked, bool):
            return os.fspath(asked)
        name = f"{safe_name(self.scene_id)}_{Quantity.AEROSOL_DEPTH.suffix}.tif"
        return os.path.join(self.folder, name)

    def _in_format(self, target: Target) -> Target:
        driver, creation = _CREATION.get(self.options.format, ("", ()))
        if creation and self.options.int16:
            creation += ("PREDICTOR=YES" if driver else "PREDICTOR=2",)
        return replace(target, driver=driver, options=creation)

    def _path_of_index(self, ending: str) -> str:
        return os.path.join(self.folder, f"{safe_name(self.scene_id)}_{ending}")

    def _path(self, quantity: Quantity, ending: str) -> str:
        return os.path.join(self.folder, f"{safe_name(self.scene_id)}_{quantity.suffix}_{ending}")
