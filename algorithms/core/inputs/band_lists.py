"""The bands that a user means by a typed name, list or range."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby

from ..errors import RadiometryError, refusal
from ..files.text import quote
from ..limits import RASTER_BANDS
from ..products.band import Band, band_key
from ..products.scene import Scene
from ..products.thermal_methods import THERMAL_SENSORS
from ..remedies import advice, clearing, supplying

LEFT_OUT = "-"  # in a list of layers' bands, a layer that is not to be calibrated
_RANGE = re.compile(r"(?i)B?(\d{1,4})[-–]B?(\d{1,4})")  # 1-4 or B1-B4
_SPACED_DASH = re.compile(r"(?<=\d)\s+–\s+(?=\w)")  # 1 – 4; a plain dash there leaves a layer out
_MANY_LEFT_OUT = re.compile(r"-\*(\d{1,4})")  # -*60
_WORD_BAND = re.compile(r"(?i)\bbands?\s+(?=\d)")  # Band 3


def split_list(text: str | Sequence[object] | None) -> list[str]:
    """The items of a list that commas or semicolons separate, or of a list of Python's."""
    if isinstance(text, (list, tuple)):
        text = ",".join(map(str, text))
    items = (item.strip() for item in re.split("[,;]", str(text or "")))
    return [item for item in items if item]


def readings_of(text: str | None, scene: Scene | None) -> list[list[str]]:
    """The lists that `text` can mean, the likelier first. The number of layers tells which."""
    return [band_list(text, scene), band_list(text, scene, one_for_each_number=True)]


def band_list(
    text: str | None, scene: Scene | None, one_for_each_number: bool = False
) -> list[str]:
    """One item for each band in `text`, such as `2,3,4`, `2 3 4`, `2-4` or `red, nir`."""
    items = []
    for item in split_list(text):
        if scene and _is_one_name(scene, item):
            items.append(item)
            continue
        for word in _SPACED_DASH.sub("–", _WORD_BAND.sub("", item)).split():
            items += _spelled_out(word, scene, one_for_each_number)
    return items


def shortened(items: Sequence[str]) -> str:
    """A list as a user would type it, with each long run of layers to leave out as one item."""
    words = []
    for item, run in groupby(items):
        count = len(list(run))
        words += [f"{LEFT_OUT}*{count}"] if item == LEFT_OUT and count > 3 else [item] * count
    return ",".join(words)


def band_named(scene: Scene, text: str, key: str) -> Band:
    """The band that a user means by `text`, in the parameter `key`."""
    bands = bands_called(scene, text)
    if len(bands) == 1:
        return bands[0]
    choices = ", ".join(
        f"{band.id} ({band.name})" if band.name else band.id for band in scene.bands
    )
    fault = "more than one band" if bands else "no band"
    raise refusal(
        "unknown-band",
        f"{scene.id} has {fault} called {quote(text)}.",
        supplying(key, what=f"bands among {choices}"),
    )


def bands_called(scene: Scene, text: str, in_file_name: bool = False) -> list[Band]:
    """The band with this id, or else every band with this name or alias."""
    key = band_key(text)
    if not key:
        return []
    if key in scene.bands_by_id:
        return list(scene.bands_by_id[key])

    def spellings(band: Band) -> tuple[str, ...]:
        return (band.name, *band.aliases, *(band.file_aliases if in_file_name else ()))

    return [
        band for band in scene.bands_by_name.get(key, ()) if key in map(band_key, spellings(band))
    ]


def _is_one_name(scene: Scene, item: str) -> bool:
    """`thermal low gain` is one band, but `1 2` and `1-2` are not band 12."""
    if any(item.upper() == band.id.upper() for band in scene.bands):
        return True
    return not band_key(item).isdecimal() and bool(bands_called(scene, item))


def _spelled_out(word: str, scene: Scene | None, one_for_each_number: bool) -> list[str]:
    if many := _MANY_LEFT_OUT.fullmatch(word):
        return [LEFT_OUT] * int(many[1])
    ends = _RANGE.fullmatch(word)
    if not ends:
        return [word]
    first, last = int(ends[1]), int(ends[2])
    step = 1 if first <= last else -1
    numbers = range(first, last + step, step)[:RASTER_BANDS]
    if not scene:
        return [str(number) for number in numbers]
    # A range takes in 8A with 8, and passes over a number that the product lacks.
    ids = []
    for number in numbers:
        own = [band.id for band in scene.bands if re.match(rf"{number}(?!\d)", band_key(band.id))]
        # Inside a range, to drop 8A would be a guess: the stack may lack another band instead.
        is_one_band = len(bands_called(scene, str(number))) > 1 or number == max(first, last)
        if one_for_each_number and len(own) > 1 and is_one_band:
            own = [str(number)]
        ids += own or ([str(number)] if number in (first, last) else [])
    return ids


def wrong_count(key: str, listed: int, raster: str, layers: int) -> RadiometryError:
    what = f"one band for each, separated by commas, with {LEFT_OUT} for a layer to leave out"
    cause = f"`{key}` names {listed} band(s), but {raster} has {layers}."
    return refusal("band-count", cause, supplying(key, what=what))


def all_left_out(key: str) -> RadiometryError:
    remedy = supplying(key, what="a list with at least one band")
    return refusal("all-left-out", f"`{key}` leaves out every layer.", remedy)


def wanted_bands(scene: Scene, text: str) -> list[Band]:
    """The bands in a typed list, in the scene's order, or all if it is empty.

    "thermal" stands for all the thermal bands, so that one list suits several sensors.
    """
    asked = []
    for item in band_list(text, scene):
        is_thermal = item.lower() == "thermal"
        asked += _thermal_bands(scene) if is_thermal else [band_named(scene, item, "BANDS")]
    ids = {band.id for band in asked}
    return [band for band in scene.bands if band.id in ids or not ids]


def _thermal_bands(scene: Scene) -> list[Band]:
    if thermal := bands_called(scene, "thermal") or [one for one in scene.bands if one.thermal]:
        return thermal
    holder = "This export" if scene.is_export else f"This {scene.sensor} product"
    raise refusal(
        "no-thermal-band",
        f"{holder} has no thermal band, so it gives no temperature.",
        advice(f"For temperature, use a scene of {THERMAL_SENSORS} with its thermal band."),
        clearing("BANDS", when="you want its reflectance"),
    )
