"""Calibrates every scene in a tree of downloads."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path

from ...errors import RadiometryError, refusal
from ...feedback import DEFAULT_FEEDBACK, Feedback
from ...files.disk import is_locked
from ...files.file_finder import AnyPath
from ...files.spreadsheet import to_csv
from ...files.text import printable
from ...files.trees import Disk
from ...messages import warning
from ...plans.scene_options import Options
from ...raster.output.destinations import require_writable_folder
from ...raster.output.staging import staged_outputs
from ...remedies import Tool, advice, running, supplying
from ..scene.run import DEFAULT_OPTIONS
from . import cluster
from .discovery import Found, find_scenes
from .record import Task, done_before
from .task import Outcome, run_task

SUMMARY_NAME = "radiometry_summary.csv"
COLUMNS = ("scene", "sensor", "date", "status", "message", "output", "input")
# Our own symbols must not give the summary a byte-order mark, which some programs trip over.
_PLAIN_SYMBOLS = str.maketrans(
    {
        "“": '"',
        "”": '"',
        "°": " degrees",
        "µ": "u",
        "²": "2",
        "×": "x",
        "–": "-",
        "−": "-",
        "…": "...",
    }
)


@dataclass(frozen=True)
class BatchResult:
    summary: str
    done: int
    skipped: int
    failed: int


def calibrate_batch(
    root: AnyPath,
    folder: AnyPath,
    options: Options = DEFAULT_OPTIONS,
    *,
    skip_done: bool = True,
    stack: bool = False,
    report: bool = False,
    aod_map: bool = False,
    scheduler: str | None = None,
    feedback: Feedback = DEFAULT_FEEDBACK,
) -> BatchResult:
    """Calibrate each scene in a tree of downloads. A broken scene is reported, and the rest go on.

    Args:
        root: The path of the folder to search, to any depth and inside archives.
        folder: The path of the folder that gets a folder for each scene, and the summary.
        options: What to compute, and how to store it.
        skip_done: Skips a scene whose results are whole, and from the same input and options.
        stack: Writes stack.vrt for each scene.
        report: Writes report.html for each scene.
        aod_map: Writes a raster of the aerosol's depth for each scene that gets the physical model.
        scheduler: The address of a Dask scheduler, such as "tcp://host:8786".
        feedback: Gets the messages and the progress, and can cancel.

    Returns:
        A `BatchResult`, with the path of the summary and the number of scenes of each status. If no
        scene is done or skipped, it raises instead.
    """
    root, folder = os.path.abspath(root), os.path.abspath(folder)
    if not os.path.isdir(root):
        raise refusal(
            "not-a-folder",
            f"{root} is not a folder.",
            running(Tool.CALIBRATE_SCENE, "it is one scene", INPUT=root),
        )
    require_writable_folder(folder, feedback)
    if scheduler:  # Dask gives each of a worker's threads a scene
        options = replace(options, threads=options.threads or 1)
    with ExitStack() as connection:
        client = (
            connection.enter_context(cluster.connect(scheduler, feedback)) if scheduler else None
        )
        scenes = find_scenes(root, feedback, options.stated_input)
        if not scenes:
            raise refusal(
                "no-scenes",
                f"No scene was found in {root}, at any depth.",
                supplying("INPUT", what="a folder of downloads or exports"),
            )
        feedback.info(f"Found {len(scenes)} scene(s) in {root}.")
        template = Task((), 0, folder, options, stack, report, aod_map)
        summary, counts = _Batch(scenes, template, feedback).run(skip_done, client)
    if not counts["done"] and not counts["skipped"]:
        raise refusal(
            "all-failed",
            f"None of the {len(scenes)} scenes could be calibrated.",
            advice(f"See {summary}."),
        )
    if not counts["with results"]:
        feedback.warn(
            warning(
                "area-in-no-scene",
                "Nothing is written, since no scene that could be read covers `AREA`.",
                advice("Check the place and the CRS of the polygons."),
            )
        )
    return BatchResult(summary, counts["done"], counts["skipped"], counts["failed"])


class _Batch:
    def __init__(self, scenes: list[Found], template: Task, feedback: Feedback) -> None:
        self._open = {found.location: found for found in scenes}
        self._total = len(scenes)
        self._template = template
        self._feedback = feedback
        self._counts: Counter[str] = Counter()
        self._rows: list[Sequence[str]] = [COLUMNS]

    def run(self, skip_done: bool, client: object) -> tuple[str, Counter[str]]:
        """Returns the summary's path, and the number of scenes of each status."""
        try:
            for task, outcome in self._outcomes(self._tasks(skip_done), client):
                self._finish(task.locations[0], outcome)
        except RadiometryError as error:
            for found in self._open.values():
                self._add_row(found, {"status": "not done", "message": str(error)})
            self._write_summary()  # which must still tell how far the batch got
            raise
        return self._write_summary(), self._counts

    def _write_summary(self) -> str:
        """Excel holds a file while it shows it, so the summary may need another name."""
        usual = Path(self._template.folder, SUMMARY_NAME)
        numbered = (usual.with_stem(f"{usual.stem}_{number}") for number in count(2))
        summary = next(path for path in chain([usual], numbered) if not is_locked(path))
        if summary != usual:
            self._feedback.warn(
                warning(
                    "summary-renamed",
                    f"{usual} is open in another program. The new summary is {summary}.",
                )
            )
        with staged_outputs((), self._feedback) as staging:
            staging.write_text(str(summary), to_csv(self._rows))
        return str(summary)

    def _tasks(self, skip_done: bool) -> Iterator[Task]:
        """The scenes that need work. The others go straight into the summary."""
        for found in list(self._open.values()):
            self._feedback.check()
            task = replace(
                self._template,
                locations=(found.location, *found.copies),
                files=found.files,
                folder=os.path.join(self._template.folder, found.folder_name),
            )
            if found.error:
                self._finish(found.location, {"status": "failed", "message": found.error})
            elif skip_done and (earlier := done_before(task)):
                self._finish(
                    found.location, {**earlier, "status": "skipped", "output": task.folder}
                )
            else:
                yield task

    def _outcomes(self, tasks: Iterator[Task], client: object) -> Iterator[tuple[Task, Outcome]]:
        if client:
            return cluster.run_on_cluster(client, tasks, self._feedback)
        disk = Disk()
        return ((task, run_task(task, disk, self._share_of_next())) for task in tasks)

    def _share_of_next(self) -> Feedback:
        return self._feedback.share(self._total - len(self._open), self._total)

    def _finish(self, location: str, outcome: Outcome) -> None:
        row = self._add_row(self._open.pop(location), outcome)
        self._counts[row["status"]] += 1
        self._counts["with results"] += "output" in row
        text = f"{row['scene']}: {row['status']}. {row['message']}".strip()
        if row["status"] == "failed":
            self._feedback.warn(warning("scene-failed", text))
        else:
            self._feedback.info(text)
        self._feedback.progress(1 - len(self._open) / self._total)

    def _add_row(self, found: Found, outcome: Outcome) -> Outcome:
        row = {
            "scene": found.id,
            "sensor": found.sensor,
            "date": found.date,
            "input": found.location,
        }
        row.update(outcome)
        if spare := [one for one in (found.location, *found.copies) if one != row["input"]]:
            row["message"] = f"{row['message']} Also found at {', '.join(spare)}.".strip()
        message = self._feedback.wording(row.get("message", "")).translate(_PLAIN_SYMBOLS)
        worded = {**row, "message": message}
        self._rows.append([printable(worded.get(column, "")) for column in COLUMNS])
        return row
