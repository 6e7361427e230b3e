"""What an earlier run has left in the output folder.

Results are named after their scene, so those of two clips or two masks have one name, and a .vrt
stack of the first would go on reading the files of the second.
"""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from ...errors import RadiometryError, refusal
from ...inputs.guards import Guard
from ...messages import warning
from ...raster.source import Source, inspect
from ...raster.tags import PREFIX, to_tags
from ...raster.target import Target
from ...raster.vrt_parts import files_read_by, is_plain_stack
from ...remedies import Remedy, advice, supplying


def stacks_to_renew(targets: Sequence[Target], stack: str, guard: Guard) -> dict[str, list[str]]:
    """The earlier stacks whose bands all change in this run, each with the paths of its bands."""
    planned = {target.path: target for target in targets}
    earlier = {path: source for path in planned if (source := _result_at(path))}
    pairs = [(path, source, planned[path]) for path, source in earlier.items()]
    moved = [path for path, old, new in pairs if not old.grid.same_pixels(new.grid)]
    if moved:
        guard.feedback.warn(
            warning(
                "another-area",
                f"This run replaces {moved[0]} and the files like it, which are of another area.",
                _elsewhere("you want both areas"),
            )
        )
    misread = {*moved, *(path for path, old, new in pairs if not _is_stored_alike(old, new))}
    changed = {*misread, *(path for path, old, new in pairs if not _is_made_alike(old, new))}
    renewed = {}
    to_keep_it = _elsewhere("you want to keep it as it is")
    for other in _stacks_near(planned, stack) if changed else ():
        read = files_read_by(other) or set()
        if not read & changed:
            continue
        cause = f"The earlier stack {other} reads band files that this run replaces"
        if bands := _bands_if_ours(other, earlier):
            renewed[other] = bands
            guard.feedback.warn(
                warning(
                    "stack-renewed", f"{cause}, so it is made again from the new ones.", to_keep_it
                )
            )
        elif read & misread:
            guard.refuse(
                refusal(
                    "stack-misreads",
                    f"{cause}, and would misread the new ones.",
                    advice("Delete it."),
                    _elsewhere(),
                )
            )
        else:
            guard.feedback.warn(
                warning("stack-changes", f"{cause}, so it will show the new ones.", to_keep_it)
            )
    return renewed


def _result_at(path: str) -> Source | None:
    try:
        earlier = inspect(path)[0] if os.path.isfile(path) else None
    except RadiometryError:
        return None  # a damaged result is simply replaced
    return earlier if earlier and earlier.record else None


def _is_stored_alike(earlier: Source, target: Target) -> bool:
    band = target.bands[0]
    return bool(earlier.dtype == target.dtype and math.isclose(earlier.scale, band.scale))


def _is_made_alike(earlier: Source, target: Target) -> bool:
    return bool(earlier.record and to_tags(earlier.record) == to_tags(target.bands[0].record))


def _stacks_near(planned: Mapping[str, Target], stack: str) -> list[str]:
    """The .vrt files that lie with this run's outputs, and are none of them."""
    written = [os.path.abspath(path) for path in (*planned, stack) if path]
    folders = {Path(path).parent for path in written}
    found = {str(file) for folder in folders for file in folder.glob("*.vrt")}
    return sorted(found.difference(written))


def _bands_if_ours(stack: str, earlier: Mapping[str, Source]) -> list[str]:
    """Its band files, if it is a stack as we write them and this run makes all of those."""
    if not _result_at(stack) or not is_plain_stack(stack, PREFIX):
        return []
    layers = inspect(stack)
    bands = [part.path for layer in layers for part in layer.parts]
    if len(bands) != len(layers) or not set(bands) <= set(earlier):
        return []
    is_uncut = any(earlier[band].grid.same_pixels(layers[0].grid) for band in bands)
    return bands if is_uncut else []


def _elsewhere(when: str = "") -> Remedy:
    return supplying("OUTPUT", what="another folder", when=when)
