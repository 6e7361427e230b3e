"""The record that marks a scene of a batch as done. See help/calibratebatch.md."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ...errors import RadiometryError, file_errors
from ...feedback import DEFAULT_FEEDBACK
from ...files.file_finder import AnyPath
from ...inputs.open_rasters import RasterWithNoData
from ...plans.scene_options import Aerosol, Format, Haze, Options
from ...products.band import Mask
from ...products.encodings import Preset
from ...products.sensors import Sensor
from ...raster.extent import Extent
from ...raster.output.staging import staged_outputs

FORMAT_VERSION = 1
NAME = "radiometry.json"


@dataclass(frozen=True)
class Task:
    """One scene of a batch."""

    locations: tuple[str, ...]  # its copies, the best first
    files: int  # how many files the best had when it was found
    folder: str
    options: Options
    stack: bool = False
    report: bool = False
    aod_map: bool = False

    def to_json(self) -> dict[str, Any]:
        options = self.options
        plain = {
            "masks": [mask.name for mask in Mask if mask in options.masks],
            "extent": list(options.extent) if options.extent else None,
            "area": [list(area.polygons), area.crs] if (area := options.region.area) else None,
            "format": options.format.name,
            "haze": options.haze.name,
            "aerosol": options.aerosol.name,
            "sensor": options.sensor.name,
            "preset": options.preset.name,
            "dem": _absolute(
                options.dem.path if isinstance(options.dem, RasterWithNoData) else options.dem
            ),
            "response": _absolute(options.response),
        }
        return {
            **asdict(self),
            "locations": list(self.locations),
            "options": {**asdict(options), **plain},
        }

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Task:
        """An option that `saved` lacks, being from an earlier release, takes its default."""
        options = saved["options"]
        rich = {
            "masks": tuple(Mask[name] for name in options["masks"]),
            "extent": Extent(*options["extent"]) if options["extent"] else None,
            "format": Format[options["format"]],
            "haze": Haze[options["haze"]],
            "aerosol": Aerosol[options.get("aerosol", Options.aerosol.name)],
            "sensor": Sensor[options.get("sensor", Options.sensor.name)],
            "preset": Preset[options.get("preset", Options.preset.name)],
        }
        locations = tuple(saved["locations"])
        return cls(**{**saved, "locations": locations, "options": Options(**{**options, **rich})})

    def _what_matters(self) -> dict[str, Any]:
        """All that can change the result, which threads and spare copies cannot."""
        plain = self.to_json()
        return {
            **plain,
            "locations": self.locations[0],
            "folder": "",
            "options": {**plain["options"], "threads": None},
        }


def write_record(
    task: Task, summary: dict[str, str], inputs: Iterable[str], outputs: Iterable[str]
) -> None:
    record = {
        "format": FORMAT_VERSION,
        "task": task.to_json(),
        "summary": summary,
        "inputs": {path: _stamp(path) for path in sorted(set(inputs))},
        "outputs": {os.path.basename(path): _stamp(path) for path in outputs},
    }
    with staged_outputs((), DEFAULT_FEEDBACK) as staging:
        staging.write_text(os.path.join(task.folder, NAME), json.dumps(record, indent=1))


def done_before(task: Task) -> dict[str, str] | None:
    """The summary of an earlier run, if its outputs are whole and from this input and options."""
    try:
        record = json.loads(Path(task.folder, NAME).read_text(encoding="utf-8"))
        outputs = {os.path.join(task.folder, name): was for name, was in record["outputs"].items()}
        unchanged = (
            record["format"] == FORMAT_VERSION
            and Task.from_json(record["task"])._what_matters() == task._what_matters()
            and all(_stamp(path) == was for path, was in {**record["inputs"], **outputs}.items())
        )
        return dict(record["summary"]) if unchanged and outputs else None
    except (RadiometryError, OSError, ValueError, KeyError, TypeError, AttributeError):
        return None  # with no usable record, the scene is simply done again


def _absolute(path: AnyPath | None) -> str | None:
    """The same from any working folder."""
    if not path:
        return None
    return os.path.abspath(path) if os.path.exists(path) else os.fspath(path)


def _stamp(path: str) -> list[int]:
    with file_errors(f"read {path}"):
        status = os.stat(path)
    return [status.st_size, status.st_mtime_ns]
