"""Calibrates a whole scene in one pass."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, replace

from ...errors import RadiometryError
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.folder import Entry
from ...files.names import safe_name
from ...files.places import AnyPath
from ...inputs.account import LAYER_BANDS, SceneAccount, Statement
from ...inputs.guards import Guard
from ...inputs.locate import Locator
from ...inputs.opening import input_files
from ...inputs.protection import refuse_to_replace_a_product
from ...inputs.scene.gather import scene_account
from ...plans.haze import with_haze
from ...plans.kernel import Kernel, sweep_kernels
from ...plans.options import Format, Haze, Options
from ...plans.plan import BandPlan
from ...plans.scene_plan import plan_scene
from ...plans.virtual import refuse_inexpressible, virtual_band
from ...products.scene import Band, Scene
from ...quantity import Quantity
from ...raster import vrt
from ...raster.downloads import Downloads
from ...raster.staging import Staging, staged_outputs
from ...raster.target import Target
from ...raster.writer import write
from ...reports.scene_report import scene_report
from ..result import Written, describe_output
from .earlier import stacks_to_renew
from .stack import stack_target, write_stack

# Float32 made from DN deflates best with no predictor, and level 1 is nearly as small as 6.
_CREATION = {
    Format.COMPRESSED: ("", ("COMPRESS=DEFLATE", "ZLEVEL=1")),
    Format.COG: (
        "COG",
        ("COMPRESS=DEFLATE", "LEVEL=1", "RESAMPLING=AVERAGE", "BIGTIFF=IF_SAFER"),
    ),
}
_STACK_SHARE = 0.4  # of the progress bar
_HAZE_SHARE = 0.4
_DOWNLOAD_SHARE = 0.8
_ONLY_IN_THE_RUN = (
    "Nothing is read from the web before the run, so the bands' own files are not checked yet. "
    "These are the numbers of the metadata."
)
DEFAULT_OPTIONS = Options()


@dataclass(frozen=True)
class SceneResult:
    scene: Scene
    bands: tuple[Written, ...]
    stack: Written | None
    warnings: tuple[str, ...]
    inputs: tuple[str, ...] = ()  # the product's files on disk
    report: str = ""

    @property
    def layers(self) -> list[str]:
        """The paths of the band files."""
        return [band.path for band in self.bands]


def calibrate_scene(
    product: AnyPath,
    folder: AnyPath,
    options: Options = DEFAULT_OPTIONS,
    *,
    metadata: AnyPath | None = None,
    layer_bands: str | None = None,
    remote: bool = False,
    stack: AnyPath | bool | None = None,
    report: AnyPath | bool | None = None,
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> SceneResult:
    """Calibrate every band of a product into `folder`.

    `product` is a metadata file, an archive, a scene's folder or one of its band files. For a
    raster that does not show them, `metadata` states its scene and `layer_bands` its bands.
    With `remote`, a STAC item's bands that are not on disk are read from their addresses.
    `stack` and `report` are paths, or True for a file in `folder` that is named like the bands.
    Either all outputs are written or, after a `RadiometryError`, none is.
    """
    statement = Statement(metadata, layer_bands, LAYER_BANDS, options.force, options.offset_removed)
    downloads = Downloads(options.extent, feedback.part(0, _DOWNLOAD_SHARE))
    with Locator(feedback) as locator, downloads:
        if remote and feedback.rehearsal:
            account = scene_account(product, locator, statement, options.bands)
            Guard(options.force, feedback).accept(account)
            feedback.warn(_ONLY_IN_THE_RUN)
            feedback.rehearsal.stop_at_metadata(account.scene, options.chander_esun)
        account = scene_account(
            product, locator, statement, options.bands, downloads if remote else None
        )
        if remote:
            feedback = feedback.part(_DOWNLOAD_SHARE, 1)
        job = _SceneJob(account, os.path.abspath(folder), options, feedback, bool(report))
        return job.run(job.path_of(stack, "stack.vrt"), job.path_of(report, "report.html"))


class _SceneJob:
    def __init__(
        self,
        account: SceneAccount,
        folder: str,
        options: Options,
        feedback: Feedback,
        counting: bool,
    ) -> None:
        self._scene, self._folder, self._options = account.scene, folder, options
        self._store = account.folder.store
        self._warnings: list[str] = []
        self._feedback = replace(feedback, warn=self._remembering(feedback))
        self._virtual = options.format is Format.VRT
        Guard(options.force, self._feedback).accept(account)
        if self._virtual:
            refuse_inexpressible(account, options)
        plans = plan_scene(account, options, self._feedback)
        if options.haze is not Haze.NONE:
            plans = _without_haze(plans, options, self._feedback.part(0, _HAZE_SHARE))
            self._feedback = self._feedback.part(_HAZE_SHARE, 1)
        self._bands = [band for band, _ in plans]
        self._kernels = [Kernel(plan, counting) for _, plan in plans]
        self._targets = list(map(self._target, self._bands, self._kernels))

    def path_of(self, asked: AnyPath | bool | None, ending: str) -> str:
        """The path of the stack or the report, or "" for none."""
        if asked is True:
            quantities = [kernel.plan.record.quantity for kernel in self._kernels]
            reflective = [one for one in quantities if not one.is_temperature]
            return self._in_folder((reflective or quantities)[0], ending)
        return os.fspath(asked) if asked else ""

    def run(self, stack_path: str, report_path: str) -> SceneResult:
        feedback = self._feedback
        members = [
            (band, target)
            for band, target in zip(self._bands, self._targets)
            if not band.thermal and not band.panchromatic
        ]
        members.sort(key=lambda member: member[0].wavelength or 0)
        stack = stack_target(stack_path, members, feedback) if stack_path else None
        split = 1 - _STACK_SHARE if stack and not stack_path.lower().endswith(".vrt") else 1
        refuse_to_replace_a_product(stack_path, feedback)
        renewed = stacks_to_renew(self._targets, stack_path, Guard(self._options.force, feedback))
        sources = [source for kernel in self._kernels for source in kernel.plan.inputs]
        inputs = input_files(sources, self._scene.files())
        outputs = [*(target.path for target in self._targets), stack_path, report_path]
        with staged_outputs([*inputs, *self._unpacked_copy()], feedback) as staging:
            for path in filter(None, outputs):
                staging.check(path)
            if feedback.rehearsal:
                feedback.rehearsal.stop_at_plans([kernel.plan for kernel in self._kernels])
            staged = self._write_bands(staging, bool(report_path), feedback.part(0, split))
            if stack:
                files = [(staged[target.path], target.path) for _, target in members]
                write_stack(stack, files, staging, feedback.part(split, 1), self._options.threads)
            for path, band_files in renewed.items():
                self._renew_stack(path, band_files, staged, staging)
            if report_path:
                bands = list(zip(self._bands, self._kernels, staged))
                messages = list(map(feedback.wording, (*self._warnings, *self._scene.notes)))
                staging.write_text(report_path, scene_report(self._scene, bands, messages))
            feedback.check()
        return SceneResult(
            self._scene,
            tuple(
                replace(describe_output(target, whole_scene=True), counts=kernel.tally.counts)
                for target, kernel in zip(self._targets, self._kernels)
            ),
            _describe_stack(stack) if stack else None,
            tuple(self._warnings),
            tuple(inputs),
            report_path,
        )

    def _renew_stack(
        self, path: str, band_files: list[str], staged: dict[str, str], staging: Staging
    ) -> None:
        planned = {target.path: (band, target) for band, target in zip(self._bands, self._targets)}
        if stack := stack_target(path, [planned[file] for file in band_files], self._feedback):
            files = [(staged[file], file) for file in band_files]
            write_stack(stack, files, staging, self._feedback, self._options.threads)

    def _write_bands(self, staging: Staging, report: bool, feedback: Feedback) -> dict[str, str]:
        """Returns what GDAL can open for each band file before it is committed, by its path."""
        for kernel in self._kernels:
            kernel.plan.log(feedback)
        if self._virtual:
            staged = []
            for kernel, target in zip(self._kernels, self._targets):
                text = virtual_band(kernel.plan, target)
                staging.write_text(target.path, text)
                staged.append(vrt.anchored(text, target.path))
            if report:
                work = [(kernel.plan, kernel) for kernel in self._kernels]
                sweep_kernels(work, feedback, self._options.threads)
        else:
            self._store.verify(feedback)
            staged = write(self._targets, staging, feedback, self._options.threads)
        if report or not self._virtual:
            for kernel in self._kernels:
                kernel.warn_if_implausible(feedback)
        return {target.path: path for target, path in zip(self._targets, staged)}

    def _unpacked_copy(self) -> list[str]:
        """The product's bands in the output folder, even if this run reads an archive."""
        listed = {os.path.basename(tile.file) for band in self._scene.bands for tile in band.tiles}
        folder = Entry.on_disk(self._folder)
        return [str(file) for name in listed if (file := folder.find(name))]

    def _in_folder(self, quantity: Quantity, ending: str) -> str:
        return os.path.join(self._folder, f"{safe_name(self._scene.id)}_{quantity.suffix}_{ending}")

    def _target(self, band: Band, kernel: Kernel) -> Target:
        ending = safe_name(band.label) + (".vrt" if self._virtual else ".tif")
        path = self._in_folder(kernel.plan.record.quantity, ending)
        driver, creation = _CREATION.get(self._options.format, ("", ()))
        if creation and self._options.int16:
            creation += ("PREDICTOR=YES" if driver else "PREDICTOR=2",)
        if driver:
            creation += (f"NUM_THREADS={self._options.threads or 'ALL_CPUS'}",)
        return replace(kernel.target(path), driver=driver, options=creation)

    def _remembering(self, feedback: Feedback) -> Callable[[str], None]:
        def warn(text: str) -> None:
            if text not in self._warnings:
                self._warnings.append(text)
                feedback.warn(text)

        return warn


def _without_haze(
    plans: list[tuple[Band, BandPlan]], options: Options, feedback: Feedback
) -> list[tuple[Band, BandPlan]]:
    hazy = {band: plan for band, plan in plans if plan.record.quantity is Quantity.TOA_REFLECTANCE}
    # A surface product may keep a band or two, such as cirrus, at the top of the atmosphere.
    quantities = [plan.record.quantity for _, plan in plans]
    if not hazy or Quantity.SURFACE_REFLECTANCE in quantities:
        other = next(one for one in quantities if one is not Quantity.TOA_REFLECTANCE)
        raise RadiometryError(
            f"Haze removal needs TOA reflectance, but this run gives {other.label}. Set `HAZE` "
            "to None."
        )
    cleared = dict(
        zip(hazy, with_haze(list(hazy.values()), options.haze, feedback, options.threads))
    )
    return [(band, cleared.get(band, plan)) for band, plan in plans]


def _describe_stack(stack: Target) -> Written:
    written = describe_output(stack, whole_scene=True)
    if len(stack.bands) > 1:
        return written
    return replace(written, title=f"Stack of {written.title}")  # or it is named like its one band
