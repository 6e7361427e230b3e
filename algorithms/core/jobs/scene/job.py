"""Plans and writes all the results of one identified scene."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from ...feedback import Feedback
from ...files.file_finder import AnyPath
from ...files.folder import Entry
from ...inputs.guards import Guard
from ...inputs.identification import SceneIdentification
from ...inputs.open_rasters import input_files
from ...messages import Message, no_effect
from ...plans.band_plan import BandPlan, log_coefficients
from ...plans.cloud_cover import warn_of_cloud, warn_of_unsearched
from ...plans.kernels.block_kernel import Kernel, sweep_kernels
from ...plans.kernels.index_kernel import IndexKernel, Plan
from ...plans.plausibility import warn_if_implausible
from ...plans.scene_options import Format, Options
from ...plans.scene_plan import ancillary_of_scene, no_usable_band, plan_scene
from ...plans.vrt_output import refuse_ground_temperature, refuse_inexpressible, virtual_band
from ...products.scene import Scene
from ...products.thermal_methods import SPLIT_WINDOW, lacks_usual_emissivity
from ...raster import vrt
from ...raster.output.staging import Staging
from ...raster.output.writer import write
from ...raster.target import Target
from ...remedies import setting
from ...reports.scene_report import scene_report
from ...warning_log import WarningLog
from ..result import Written, describe_output
from ..writing import checked_outputs
from .borrowed_bands import Gather
from .earlier_results import stacks_to_renew
from .ground_temperature import with_ground_temperature
from .haze_removal import draft_scene
from .indices import index_kernels, is_asked_index, plan_indices
from .outputs import BandOutput, OutputNames
from .reading import decoding_once, verified_inputs
from .stack import Stack, plan_stack, write_stack
from .study_area import require_data_in_area, warn_if_mostly_masked

_STACK_SHARE = 0.4  # of the progress bar


@dataclass(frozen=True)
class SceneResult:
    scene: Scene
    bands: tuple[Written, ...]
    stack: Written | None
    warnings: tuple[Message, ...]
    inputs: tuple[str, ...] = ()  # the product's files on disk
    report: str = ""
    aod_map: Written | None = None
    second_thermal: str = ""  # the path of band 11, if it makes a split window with band 10
    indices: tuple[Written, ...] = ()

    @property
    def layers(self) -> list[str]:
        """The paths of the band files."""
        return [band.path for band in self.bands]

    @property
    def thermal(self) -> str:
        """The path of the first temperature, but of one near 11 µm if there is any."""

        def is_short(band: Written) -> bool:
            centre = band.coefficients.get("WAVELENGTH")
            return lacks_usual_emissivity(centre.value if centre else None)

        temperatures = [band for band in self.bands if band.quantity.is_temperature]
        return min(temperatures, key=is_short).path if temperatures else ""


class _Outputs(NamedTuple):
    bands: list[BandOutput]
    indices: list[IndexKernel]


class SceneJob:
    """The bands whose ids are `borrowed` are calibrated for the indices, and are not written."""

    def __init__(
        self,
        identification: SceneIdentification,
        borrowed: Collection[str],
        gather: Gather,
        folder: str,
        options: Options,
        log: WarningLog,
    ) -> None:
        self._scene, self._tree = identification.scene, identification.folder.tree
        self._options, self._ancillary = options, ancillary_of_scene(identification)
        self._outputs = OutputNames(identification.scene.id, folder, options)
        self._borrowed = borrowed
        self._log, self._feedback = log, log.feedback
        self._virtual = options.format is Format.VRT
        accept_scene(identification, options, self._feedback)
        if self._virtual:
            refuse_inexpressible(identification, options)
        plans = dict(plan_scene(identification, options, self._feedback))
        if options.surface:
            from_anywhere = partial(gather, downloads=identification.downloads)
            plans = with_ground_temperature(
                self._scene, plans, options, from_anywhere, self._feedback
            )
        if self._virtual:
            refuse_ground_temperature(plans.values())
        if options.celsius:
            plans = {band: plan.in_celsius() for band, plan in plans.items()}
        self._scene_bands, self._draft, self._correction = draft_scene(
            identification, plans, options, gather, self._feedback
        )

    def run(
        self,
        stack: AnyPath | bool | None,
        report: AnyPath | bool | None,
        aod_map: AnyPath | bool | None,
    ) -> SceneResult:
        drafts = self._outputs_of(self._draft.plans, bool(report))
        plans = [one.kernel.plan for one in drafts.bands]
        stack_path = self._outputs.of_scene(stack, "stack.vrt", plans)
        report_path = self._outputs.of_scene(report, "report.html", plans)
        aerosol = self._aerosol_map(aod_map)

        sources = [source for plan in self._read for source in plan.inputs]
        inputs = input_files(sources, [*self._scene.files(), self._options.response])
        outputs = [*(target.path for target in self._targets(drafts)), stack_path, report_path]
        outputs += [aerosol.path] if aerosol else []
        area = self._options.region.area
        kept = [*inputs, *self._unpacked_copy(), area.file if area else ""]
        check_stacks = partial(self._stacks, stack_path, drafts)
        shown: list[Plan] = [*plans, *(kernel.plan for kernel in drafts.indices)]
        with checked_outputs(outputs, kept, self._feedback, shown, check_stacks) as staging:
            made, written_stack = self._write(staging, drafts, stack_path, report_path, aerosol)
        bands = {
            band: replace(
                describe_output(target, whole_scene=True), counts=kernel.statistics.counts
            )
            for band, kernel, target in made.bands
        }
        indices = [
            written for band, written in bands.items() if is_asked_index(band, self._options)
        ]
        indices += [
            replace(describe_output(target, whole_scene=True), counts=kernel.counts)
            for kernel, target in zip(made.indices, self._index_targets(made))
        ]
        return SceneResult(
            self._scene,
            tuple(bands.values()),
            _describe_stack(written_stack) if written_stack else None,
            tuple(self._log.said),
            tuple(inputs),
            report_path,
            describe_output(aerosol) if aerosol else None,
            _second_of_split_window(self._scene, made.bands),
            tuple(indices),
        )

    @property
    def _read(self) -> list[BandPlan]:
        return [*self._draft.plans, *self._draft.reads]

    def _aerosol_map(self, asked: AnyPath | bool | None) -> Target | None:
        if asked and not self._correction:
            cause = "`AOD_MAP` is not made, since the physical model corrects no band of this run."
            self._feedback.warn(no_effect(cause))
        if not asked or not self._correction:
            return None
        return Kernel(self._correction.aerosol_map()).target(self._outputs.of_aerosol(asked))

    def _write(
        self,
        staging: Staging,
        outputs: _Outputs,
        stack_path: str,
        report_path: str,
        aerosol: Target | None,
    ) -> tuple[_Outputs, Target | None]:
        feedback, threads = self._feedback, self._options.threads
        with ExitStack() as reading:
            if not self._virtual:
                reading.enter_context(verified_inputs(self._read, self._tree, feedback, threads))
            require_data_in_area(self._scene.id, self._draft.plans, feedback.part(0, 0))
            if self._draft.first_pass:
                if report_path or not self._virtual:
                    reading.enter_context(decoding_once(self._draft.reads))
                finished, feedback = self._draft.finished(feedback)
                outputs = self._outputs_of(finished, bool(report_path))
            stack, *renewed = self._stacks(stack_path, outputs)
            split = 1 - _STACK_SHARE if stack and not stack_path.lower().endswith(".vrt") else 1
            staged = self._write_bands(staging, outputs, bool(report_path), feedback.part(0, split))
            if aerosol:
                write([aerosol], staging, feedback.part(split, split), threads)
        for one in filter(None, (stack, *renewed)):
            files = [(staged[path], path) for path in one.files]
            write_stack(one.target, files, staging, feedback.part(split, 1), threads)
        self._log.flush()
        if report_path:
            messages = list(map(feedback.wording, (*self._log.said, *self._scene.notes)))
            rows = [(band, kernel, target.path) for band, kernel, target in outputs.bands]
            indices = [kernel.plan for kernel in outputs.indices]
            staging.write_text(report_path, scene_report(self._scene, rows, indices, messages))
        feedback.check()
        return outputs, stack.target if stack else None

    def _write_bands(
        self, staging: Staging, outputs: _Outputs, report: bool, feedback: Feedback
    ) -> dict[str, str]:
        """Returns what GDAL can open for each band file before it is committed, by its path."""
        bands, indices = outputs.bands, self._index_targets(outputs)
        kernels, targets = [one.kernel for one in bands], [one.target for one in bands]
        log_coefficients([kernel.plan for kernel in kernels], feedback)
        if self._virtual:
            staged = {}
            for kernel, target in zip(kernels, targets):
                text = virtual_band(kernel.plan, target)
                staging.write_text(target.path, text)
                staged[target.path] = vrt.anchored(text, target.path)
            if report:
                sweep_kernels([(one.plan, one) for one in kernels], feedback, self._options.threads)
            if indices:
                write(indices, staging, feedback, self._options.threads)
        else:
            # An index and its bands must be in one sweep, or their pixels are counted twice.
            files = [
                *(one.target for one in sorted(bands, key=lambda one: one.is_shared)),
                *indices,
            ]
            paths = write(files, staging, feedback, self._options.threads)
            staged = {target.path: path for target, path in zip(files, paths)}
        for index in outputs.indices:
            feedback.info(str(index.plan))
            index.report_losses(feedback)
        if report or not self._virtual:
            for kernel in kernels:
                warn_if_implausible(kernel.plan, kernel.statistics, feedback)
        warn_if_mostly_masked(kernels[0], feedback)
        if not self._virtual:
            colours = [one.kernel for one in bands if not one.band.panchromatic]
            self._warn_of_cloud((colours or kernels)[0], feedback.part(1, 1))
        return staged

    def _warn_of_cloud(self, kernel: Kernel, feedback: Feedback) -> None:
        """This reads the quality layer again, which for an export means all of its stack."""
        if self._options.runs_physical_model:
            warn_of_cloud(kernel, self._ancillary, feedback)
        if not self._scene.is_export:
            warn_of_unsearched(kernel, self._ancillary, feedback)

    def _outputs_of(self, plans: Sequence[BandPlan], counting: bool) -> _Outputs:
        counting = counting or bool(self._options.area and self._options.masks)
        by_band = dict(zip(self._scene_bands, plans))
        indices = plan_indices(self._scene, by_band, self._options)
        in_indices = {id(plan) for index in indices for plan in index.bands}
        bands = []
        for band, plan in by_band.items():
            if band.id not in self._borrowed:
                output = self._outputs.of_band(band, plan, counting)
                bands.append(output.shared() if id(plan) in in_indices else output)
        if not bands:
            self._log.flush()
            raise no_usable_band(self._scene, self._log.said)
        computed = [] if self._virtual else [one.kernel for one in bands]
        return _Outputs(bands, index_kernels(indices, computed, self._options.int16))

    def _targets(self, outputs: _Outputs) -> list[Target]:
        return [*(one.target for one in outputs.bands), *self._index_targets(outputs)]

    def _index_targets(self, outputs: _Outputs) -> list[Target]:
        return [self._outputs.of_index(kernel) for kernel in outputs.indices]

    def _stacks(self, path: str, outputs: _Outputs) -> list[Stack | None]:
        """The stack that is asked for, followed by the earlier ones that must be made again."""
        return [self._stack(path, outputs.bands), *self._stacks_to_renew(path, outputs)]

    def _stack(self, path: str, bands: list[BandOutput]) -> Stack | None:
        members = [one for one in bands if one.band.is_stacked]
        members.sort(key=lambda member: member.band.wavelength or 0)
        return plan_stack(path, members, self._feedback) if path else None

    def _stacks_to_renew(self, stack_path: str, outputs: _Outputs) -> list[Stack | None]:
        by_path = {one.target.path: one for one in outputs.bands}
        guard = Guard(self._options.force, self._feedback)
        earlier = stacks_to_renew(self._targets(outputs), stack_path, guard)
        return [
            plan_stack(path, [by_path[file] for file in files], self._feedback)
            for path, files in earlier.items()
            if set(files) <= set(by_path)
        ]

    def _unpacked_copy(self) -> list[str]:
        """The product's bands in the output folder, even if this run reads an archive."""
        listed = {os.path.basename(tile.file) for band in self._scene.bands for tile in band.tiles}
        folder = Entry.on_disk(self._outputs.folder)
        return [str(file) for name in listed if (file := folder.find(name))]


def accept_scene(identification: SceneIdentification, options: Options, feedback: Feedback) -> None:
    offset_remedy = setting("OFFSET_REMOVED", when="it is gone")
    Guard(options.force, feedback).accept(identification, offset_remedy)


def _second_of_split_window(scene: Scene, bands: Sequence[BandOutput]) -> str:
    thermal = [one for one in bands if one.kernel.plan.record.quantity.is_temperature]
    ids = tuple(one.band.id for one in thermal)
    if ids != SPLIT_WINDOW.bands or not SPLIT_WINDOW.suits(scene.sensor):
        return ""
    first, second = (one.target for one in thermal)
    return second.path if first.grid == second.grid else ""


def _describe_stack(stack: Target) -> Written:
    written = describe_output(stack, whole_scene=True)
    if len(stack.bands) > 1:
        return written
    what, _, scene = written.title.rpartition(" (")
    # Otherwise it would be named just like its one band.
    return replace(written, title=f"{what}, as a stack ({scene}")
