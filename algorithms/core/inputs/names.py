"""Which band of a scene a typed text, a description or a file's name means."""

from __future__ import annotations

import re

from ..errors import RadiometryError
from ..files.text import quote
from ..products.conventions import acquisition_in, stem_of
from ..products.published import table
from ..products.scene import THERMAL_FROM, Band, Scene
from ..quantity import Quantity

_NUMBERED = re.compile(r"(?<![A-Z])B(?:AND[_ -]?)?(\d{1,3}A?(?:_VCID_[12])?)(?![A-Z\d])")
_WORDS = re.compile(r"(?:RED|NIR|SWIR|TIRS|DEEP)[_ -]?(?:EDGE[_ -]?\d?|BLUE|\d(?!\d))|[A-Z]+\d*")
_COLOURS = re.compile(r"COASTAL|BLUE|GREEN|YELLOW|RED|(NIR|SWIR|TIRS)\d?|PAN|THERMAL")


def band_key(text: str) -> str:
    """One spelling for `3`, `B3`, `b03` and `Band 3`."""
    plain = re.sub(r"[\s_-]", "", text.upper())
    return re.sub(r"^(SRB|STB|BAND|B)?0*(?=\d)", "", plain)


def band_named(scene: Scene, text: str) -> Band:
    """The band that a user means by `text`."""
    bands = _bands_called(scene, text)
    if len(bands) == 1:
        return bands[0]
    choices = ", ".join(
        f"{band.id} ({band.name})" if band.name else band.id for band in scene.bands
    )
    fault = "more than one band" if bands else "no band"
    raise RadiometryError(f"{scene.id} has {fault} called {quote(text)}. Use one of: {choices}.")


def band_in_description(scene: Scene, description: str) -> Band | None:
    """The band that a raster band's description names, if it names just one."""
    # Programs number the layers of any stack, and ENVI adds a wavelength or a file's name.
    plain = re.sub(r"(?i)\([^()]*meters\)|band \d+:", "", description).strip()
    if re.fullmatch(r"(?i)band[ _]?\d+|\d+", plain):
        return None
    called = _bands_called(scene, plain)
    return called[0] if len(called) == 1 else band_in_name(scene, plain + ".tif")


def band_in_name(scene: Scene, path: str) -> Band | None:
    """The band that a single-band file's name shows, if it shows just one."""
    shown = [band for band in listed_bands(scene, path) if band.index == 1]
    if not shown:
        stem, own_id = stem_of(path), scene.id.upper()
        rest = stem.replace(own_id, "_", 1) if _holds(stem, own_id) else stem
        spellings = [word for word in _WORDS.findall(rest) if len(word) > 2]
        if number := _NUMBERED.search(rest):
            # A lone word on one side can contradict the number, but Red_River_B4 does not.
            sides = (side.strip("_ -") for side in (rest[: number.start()], rest[number.end() :]))
            numbers = [] if _numbers_mislead(scene) else _NUMBERED.findall(rest)
            spellings = [*numbers, *filter(_COLOURS.fullmatch, sides)]
        elif any(_bands_called(scene, word) for word in spellings):
            spellings += re.findall(r"[_ -](\d)$", _WORDS.sub("X", rest))  # as in Green_Bay_4
        called = [_bands_called(scene, text, in_file=True) for text in spellings]
        agreed = [band for band in scene.bands if all(band in one for one in called if one)]
        shown = agreed if any(called) else []
    return shown[0] if len({band.id for band in shown}) == 1 else None


def ends_in_a_colour(path: str) -> bool:
    """Whether a file is named as some band, of whatever sensor."""
    return any(map(_COLOURS.fullmatch, _WORDS.findall(stem_of(path))[-1:]))


def thermal_in_name(path: str) -> bool | None:
    """Whether a band is thermal, if its name shows that with no metadata."""
    satellite = re.match(r"Landsat (\d)", acquisition_in(stem_of(path)))
    numbers = _NUMBERED.findall(stem_of(path))
    if not satellite or len(numbers) != 1:
        return None
    thermal = tuple(
        row["band"].partition("_")[0]
        for row in table("landsat_bands")
        if satellite[1] in row["satellites"] and float(row["wavelength"]) > THERMAL_FROM
    )
    return band_key(numbers[0]).startswith(thermal)  # band 6 is also 60, 61 and 6_VCID_1


def without_band(scene: Scene, path: str) -> str:
    """A file's name less its band: what the files of one clip or renaming have in common."""
    stem = stem_of(path)
    if _NUMBERED.search(stem):
        sides = (side.strip("_ -") for side in _NUMBERED.split(stem)[::2])
        return "|".join("" if _COLOURS.fullmatch(side) else side for side in sides)
    return _WORDS.sub(lambda word: "" if _bands_called(scene, word[0]) else word[0], stem)


def before_band(scene: Scene, path: str) -> str:
    """The start of a file's name, which is where people put the site or the date."""
    stem = stem_of(path)
    words = (word for word in _WORDS.finditer(stem) if _bands_called(scene, word[0]))
    starts = [match.start() for match in (*_NUMBERED.finditer(stem), *words)]
    return re.sub(r"\b[SB][RT]\b|\W", "", stem[: min(starts, default=0)].replace("_", " "))


def variant_of(scene: Scene, path: str, held: Quantity | None) -> tuple[Scene, str]:
    """Which of the products of one metadata file a raster is, and the doubt, if that is unsure."""
    raw = scene.holding(Quantity.DN)
    if held or names_scene(raw, path):
        return scene.holding(held or Quantity.DN), ""
    doubt = (
        f"{scene.metadata.name} lies with radiance and with reflectance, and the name of {path} "
        "does not say which this is. Keep the vendor's name in it."
    )
    return scene, doubt if scene.variants and scene.bands == raw.bands else ""


def renamed_alike(scene: Scene, path: str, listed: str) -> str:
    """The name of the file `listed`, if it was renamed as the band at `path` was."""
    for band in listed_bands(scene, path):
        before, own, after = stem_of(path).partition(stem_of(band.tiles[0].file))
        if own and (before or after):
            return f"{before}{stem_of(listed)}{after}.tif"
    return listed


def listed_bands(scene: Scene, path: str) -> list[Band]:
    """The bands of the file in the metadata's list whose name is, or is part of, this one."""
    stem = stem_of(path)
    found = [
        band for band in scene.bands if any(_holds(stem, stem_of(tile.file)) for tile in band.tiles)
    ]
    return sorted(found, key=lambda band: band.index)


def names_scene(scene: Scene, path: str) -> bool:
    """Whether the file's name shows that it is from this very product."""
    return bool(listed_bands(scene, path)) or (
        bool(scene.acquired) and _holds(stem_of(path), scene.id.upper())
    )


def _numbers_mislead(scene: Scene) -> bool:
    """Whether one file holds several bands whose numbers are not those of its layers."""
    numbered = [band for band in scene.bands if band.tiles and band_key(band.id).isdigit()]
    return any(band.index > 1 and band_key(band.id) != str(band.index) for band in numbered)


def _holds(stem: str, part: str) -> bool:
    """Whether `part` is in `stem` without running on, as _B1 would into _B10."""
    start = stem.find(part) if part else -1
    end = start + len(part)
    return start >= 0 and not (stem[start - 1 : start].isalnum() or stem[end : end + 1].isalnum())


def _bands_called(scene: Scene, text: str, in_file: bool = False) -> list[Band]:
    key = band_key(text)
    by_id = [band for band in scene.bands if key == band_key(band.id)]
    return by_id or [
        band
        for band in scene.bands
        if key
        and key
        in map(band_key, (band.name, *band.aliases, *(band.file_aliases if in_file else ())))
    ]
