"""The stack, or the set of numbered files, whose bands the user has listed."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

from ...errors import RadiometryError, refusal
from ...files.folder import Entry
from ...remedies import supplying
from .. import tags_and_names
from ..band_lists import LEFT_OUT
from ..identification import LAYER_BANDS
from ..open_rasters import open_entry


def files_for(
    readings: Sequence[list[str]], folder: Entry, picked: Entry | None
) -> tuple[list[str], list[Entry]]:
    """The first of these lists of bands that some files fit, and those files."""
    for bands in readings[:-1] if readings[0] != readings[-1] else ():
        with suppress(RadiometryError):
            return bands, _files_for(len(bands), folder, picked)
    return readings[-1], _files_for(len(readings[-1]), folder, picked)


def _files_for(count: int, folder: Entry, picked: Entry | None) -> list[Entry]:
    """The files with `count` layers between them: those of `picked`, or the folder's only such."""
    if not picked:
        return _only_choice(count, folder)
    if count == 1 or len(open_entry(picked, picked=True)) > 1:
        return [picked]
    files = _numbered_set(picked, count)
    if len(files) != count:
        raise refusal(
            "file-count",
            f"`{LAYER_BANDS}` names {count} bands, but there are {len(files)} numbered file(s) "
            f"like {picked}: {', '.join(file.name for file in files)}.",
            supplying(
                LAYER_BANDS, what=f"one band for each, with {LEFT_OUT} for a file to leave out"
            ),
        )
    return files


def _only_choice(count: int, folder: Entry) -> list[Entry]:
    choices = set()
    for file in folder.rasters():
        with suppress(RadiometryError):  # an unreadable file is no choice
            first = open_entry(file)[0]
            files = _numbered_set(file, count) if first.band_count == 1 < count else [file]
            is_usable = not tags_and_names.is_result(first) and not tags_and_names.is_ancillary(
                first
            )
            if is_usable and len(files) * first.band_count == count:
                choices.add(tuple(files))
    if len(choices) != 1:
        raise refusal(
            "which-files",
            f"`{LAYER_BANDS}` names {count} band(s), but {folder} has {len(choices) or 'no'} "
            "stacks or sets of numbered files of that size.",
            supplying("INPUT", what="the stack, or one of the files"),
        )
    return list(choices.pop())


def _numbered_set(file: Entry, size: int) -> list[Entry]:
    """The files that differ from `file` in one number alone, in the order of that number.

    Where several numbers vary, such as the year and the band, the last that gives `size` files is
    meant.
    """
    sets = [_varying(file, number) for number in re.finditer(r"\d+", file.stem)]
    return max([*reversed(sets), [file]], key=lambda files: (len(files) == size, len(files)))


def _varying(file: Entry, number: re.Match[str]) -> list[Entry]:
    before, after = file.name[: number.start()], file.name[number.end() :]
    pattern = re.compile(rf"{re.escape(before)}(\d+){re.escape(after)}", re.IGNORECASE)
    matches = {other: pattern.fullmatch(other.name) for other in file.parent.rasters()}
    numbers = {other: int(match[1]) for other, match in matches.items() if match}
    return sorted(numbers, key=numbers.__getitem__)
