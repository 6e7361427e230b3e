"""Calibrates one scene of a batch, here or on a worker."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from ...errors import Cancelled, RadiometryError
from ...feedback import Feedback
from ...files.archive import is_archive
from ...files.file_finder import file_on_disk
from ...files.trees import Disk
from ...inputs.export.choose_encoding import PRESET_CONTRADICTED
from ...inputs.export.choose_sensor import SENSOR_CONTRADICTED
from ...inputs.find_metadata import read_scene
from ...inputs.identification import LAYER_BANDS
from ...inputs.scene.candidate_files import survey
from ...messages import Message
from ...plans.scene_options import Options
from ...products.encodings import Preset
from ...products.sensors import Sensor
from ...raster.area import AREA_MISSED
from ...remedies import Tool, running
from ..scene.job import SceneResult
from ..scene.run import calibrate_scene_on
from .record import Task, write_record

Outcome = dict[str, str]  # cells of the summary
_OF_ONE_SCENE = {"INPUT", "METADATA", LAYER_BANDS, "REMOTE"}
_SILENT = Feedback().silenced()


def run_task(task: Task, disk: Disk, feedback: Feedback = _SILENT) -> Outcome:
    """Try each copy of the scene until one works. Only a cancel raises."""
    failures: list[str] = []
    status = "failed"
    disk.refresh()
    for location in task.locations:
        try:
            return _calibrate(task, disk, location, failures, feedback.silenced())
        except Cancelled:
            raise
        except RadiometryError as error:
            failures.append(for_a_batch(error.message, location))
            if error.code == AREA_MISSED:
                status, failures = "skipped", [error.message.cause]
                break
        except Exception as error:  # one scene must not end the batch
            failures.append(f"Radiometry met a fault of its own in {location}: {error!r}.")
    with suppress(OSError):
        os.rmdir(task.folder)  # only if it is empty
    return {"status": status, "message": " ".join(failures)}


def run_stored_task(saved: dict[str, Any]) -> Outcome:
    """What a cluster's worker calls."""
    return run_task(Task.from_json(saved), Disk())


def for_a_batch(message: Message, location: str) -> Message:
    """A remedy may set a parameter that only Calibrate scene has."""
    alone = running(Tool.CALIBRATE_SCENE, INPUT=location)
    return message.with_remedies(
        alone.also(remedy) if not remedy.algorithm and remedy.keys & _OF_ONE_SCENE else remedy
        for remedy in message.remedies
    )


def _calibrate(
    task: Task, disk: Disk, location: str, failures: list[str], feedback: Feedback
) -> Outcome:
    stack, report = _extra(task, "stack.vrt", task.stack), _extra(task, "report.html", task.report)
    run = partial(
        calibrate_scene_on,
        disk,
        location,
        task.folder,
        stack=stack,
        report=report,
        aod_map=task.aod_map,
        feedback=feedback,
    )
    result = _as_it_shows_itself(run, task.options, failures)
    summary = {
        "scene": result.scene.id,
        "sensor": result.scene.sensor,
        "date": result.scene.date,
        "message": " ".join((*failures, *(for_a_batch(one, location) for one in result.warnings))),
        "output": task.folder,
        "input": location,
    }
    extras = (*(one.path for one in (result.stack, result.aod_map, *result.indices) if one), report)
    # Repairing a better copy must make the scene run again.
    broken = task.locations[: task.locations.index(location)]
    inputs = [*result.inputs, *(file for one in broken for file in _files_at(one))]
    write_record(
        task, summary, inputs, list(dict.fromkeys((*result.layers, *filter(None, extras))))
    )
    return {**summary, "status": "done"}


def _as_it_shows_itself(
    run: Callable[[Options], SceneResult], options: Options, remarks: list[str]
) -> SceneResult:
    """A batch's sensor and product are an answer for those exports that do not show their own."""
    try:
        return run(options)
    except RadiometryError as error:
        if error.code == SENSOR_CONTRADICTED:
            unanswered = replace(options, sensor=Sensor.AUTOMATIC)
        elif error.code == PRESET_CONTRADICTED:
            unanswered = replace(options, preset=Preset.AUTOMATIC)
        else:
            raise
        remarks.append(f"{error.message.cause} That choice is not used for this export.")
    return _as_it_shows_itself(run, unanswered, remarks)


def _extra(task: Task, name: str, asked: bool) -> str | None:
    """One that an earlier run left is renewed too, or it would misread the new bands."""
    path = os.path.join(task.folder, name)
    return path if asked or os.path.exists(path) else None


def _files_at(location: str) -> list[str]:
    outer = file_on_disk(location)
    with suppress(RadiometryError):
        return [outer] if is_archive(outer) else survey(read_scene(location, _SILENT))[0]
    return [outer]
