"""Which band of a scene a file's name or a layer's description shows.

People name files after places too, so an everyday word such as "red" counts only where a place
would not stand. help/evidence.md has the rules, with examples.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import takewhile

from ..files.folder import Entry
from ..files.names import holds, stem_of
from ..products.band import Band, band_key
from ..products.scene import Scene
from .band_lists import bands_called
from .evidence import Claim, Evidence, Rank
from .tags_and_names import as_file_name

_NUMBER_MARK = "#"
_GAP = "[_ .-]?"
_INFRARED = f"(INFRA{_GAP}RED|IR)"
# Each of these becomes one word before a name is split into its words.
_PHRASES = {
    r"\(\d+\)": "",  # a browser's second download
    r"(?<=\d)(?=CLIP|CROP|SUBSET)": " ",  # B4clip
    # The telescope in VNIR_B01 and TIR_Swath_ImageData10, which would part the files of one set
    rf"(?<![A-Z])((VNIR|SWIR|TIR){_GAP}SWATH|(VNIR|TIR)(?=_B(AND)?\d))": "",
    # B4, band_04, banda4, B8A, B3N, B6_VCID_1
    rf"(?<![A-Z])B(?:AND[AE]?{_GAP})?(\d{{1,3}}[AN]?)(?:_(VCID)_([12]))?(?![A-Z\d])": r" #\1\2\3 ",
    rf"NEAR{_GAP}{_INFRARED}": "NIR",
    rf"(SHORT{_GAP}WAVE|MID){_GAP}{_INFRARED}": "SWIR",
    rf"THERMAL{_GAP}{_INFRARED}": "THERMAL",
    rf"(INFRA|FAR){_GAP}RED": "INFRARED",
    rf"(RED|DEEP|COASTAL|NARROW){_GAP}(EDGE|BLUE|NIR)": r"\1\2",
    rf"NIR{_GAP}NARROW": "NARROWNIR",
    rf"(REDEDGE|SWIR|TIRS){_GAP}([1-4])(?!\d)": r"\1\2",
    rf"(?<![A-Z])NIR{_GAP}([12])(?!\d)": r"NIR\1",
}
_WORD = re.compile(r"#?[^\W_]+")
# No place is called by these, so they count anywhere in a name.
_TECHNICAL_WORD = re.compile(r"(NIR|SWIR|LWIR|TIRS|REDEDGE)\d{0,2}|NARROWNIR|INFRARED")
# What people add after the band when they rework a file: red_clip, red_30m, red_2013, red_r.
_PROCESSING_WORD = re.compile(
    r"CLIP(PED)?|CROP(PED)?|SUB(SET)?|CUT|AOI|ROI|MASK(ED)?|MOSAIC|MERGED?|COPY|FINAL|NEW|RAW|DN"
    r"|BAND|REPROJ(ECTED)?|PROJ|WARP(ED)?|RESAMPLED?|UTM\w*|WGS\d*|EPSG\d*|V\d+|\d\d+M?|[A-Z]"
)
_PRODUCT_NUMBER = re.compile(r"\d{6}")  # a date, or a path and row
_RESOLUTION = re.compile(r"\d0M")
_SHORTEST_PRODUCT_NAME = 10  # a listed name like B04 says nothing inside a longer one


def listed_bands(scene: Scene, path: str) -> Sequence[Band]:
    """The bands of the listed file whose name is, or is part of, this one, in layer order."""
    stem, by_stem = stem_of(path), scene.bands_by_stem
    shown = [listed for listed in by_stem if listed in stem and _shows(stem, listed)]
    if len(shown) < 2:
        return by_stem[shown[0]] if shown else ()
    ids = {band.id for listed in shown for band in by_stem[listed]}
    return sorted((band for band in scene.bands if band.id in ids), key=lambda band: band.index)


def is_listed(scene: Scene, path: str) -> bool:
    """Whether the metadata lists a file of this very name, in whatever format."""
    stem = stem_of(path)
    return any(_listed_stem(band, stem) == stem for band in scene.bands_by_stem.get(stem, ()))


def is_listed_by_full_name(scene: Scene, path: str) -> bool:
    """Whether it is listed, and by a name that only its own product has, unlike B04 or red."""
    return is_listed(scene, path) and any(map(_PRODUCT_NUMBER.search, words_of(path)))


def names_scene(scene: Scene, path: str) -> bool:
    """Whether the file's name shows that it is from this very product."""
    if listed_bands(scene, path):
        return True
    return bool(scene.acquired) and holds(stem_of(path), scene.id.upper())


def rasters_naming(scene: Scene, folder: Entry) -> list[Entry]:
    """The rasters in `folder` for which `names_scene` holds."""
    return [file for file in _near_listed_names(scene, folder) if names_scene(scene, file.name)]


def rasters_near(scene: Scene, path: str, folder: Entry) -> list[Entry]:
    """A few rasters of `folder`, with each that is named like `path` but for band and size."""
    words = _words(scene, path)
    band_words = words_for_band(scene, words)
    shared = [word for word in words if word not in band_words and not _RESOLUTION.fullmatch(word)]
    near = {*folder.rasters_with(shared, words_of), *_near_listed_names(scene, folder)}
    return sorted(near, key=lambda file: file.path)


def claim_of_name(scene: Scene, path: str, neighbours: Sequence[str] = ()) -> Claim[Band] | None:
    """The band that the name of a one-layer file shows. `neighbours` are the files beside it."""
    listed = listed_bands(scene, path)
    if len(listed) == 1 and is_listed(scene, path):
        return Claim(listed[0], Evidence(Rank.LISTED, "the metadata lists that file"))
    words = _words(scene, path)
    if len(listed) == 1 and len(_numbers(words)) <= 1:
        return Claim(listed[0], Evidence(Rank.CONVENTION, "its name holds the vendor's"))
    telling = [*_telling_words(scene, words), *_words_that_vary(scene, words, neighbours)]
    band = _agreed_band(scene, telling)
    return Claim(band, Evidence(Rank.LOOSE, "its name suggests so")) if band else None


def band_in_name(scene: Scene, path: str, neighbours: Sequence[str] = ()) -> Band | None:
    claim = claim_of_name(scene, path, neighbours)
    return claim.value if claim else None


def claim_of_description(scene: Scene, description: str) -> Claim[Band] | None:
    """The band that a layer's description names, if it names just one."""
    # Programs number the layers of any stack, and ENVI adds a wavelength or a file's name.
    text = re.sub(r"(?i)\([^()]*meters\)|(band|layer) \d+:", "", description).strip()
    if re.fullmatch(r"(?i)band[ _]?\d+|\d+", text):
        return None
    firm = Evidence(Rank.CONVENTION, "its description says so")
    called = bands_called(scene, text.partition(",")[0])  # B4, central wavelength 665 nm
    if len(called) == 1:
        return Claim(called[0], firm)
    claim = claim_of_name(scene, as_file_name(text))
    if not claim:
        return None
    loose = Evidence(Rank.LOOSE, "its description suggests so")
    return Claim(claim.value, firm if claim.evidence.is_firm else loose)


def band_in_description(scene: Scene, description: str) -> Band | None:
    claim = claim_of_description(scene, description)
    return claim.value if claim else None


def words_of(path: str) -> tuple[str, ...]:
    return _split(stem_of(path))


def last_word(path: str) -> str:
    """The word that a name ends in, less what is added when a file is reworked."""
    words = _without_processing(words_of(path))
    return words[-1] if words else ""


def are_of_one_set(scene: Scene, first: str, second: str) -> bool:
    """Whether two files are named alike but for their band, as the bands of one clip are."""
    return bool(_without_band(scene, first) & _without_band(scene, second))


def before_band(scene: Scene, path: str) -> tuple[str, ...]:
    """The start of a file's name, which is where people put the site or the date."""
    words = _words(scene, path)
    band_words = words_for_band(scene, words)
    positions = (position for position, word in enumerate(words) if word in band_words)
    return words[: next(positions, 0)]


def numbers_of_set(scene: Scene, path: str, neighbours: Sequence[str]) -> list[str]:
    """The band number in this name, followed by those of the files that are named like it."""
    own = _numbers(_words(scene, path))
    if len(own) != 1:
        return []
    alike = (name for name in neighbours if are_of_one_set(scene, path, name))
    others = (number for name in alike for number in _numbers(_words(scene, name)))
    return list(dict.fromkeys(band_key(number[1:]) for number in (*own, *others)))


def renamed_alike(scene: Scene, path: str, listed: str) -> str:
    """The name of the file `listed`, if it was renamed as the band at `path` was."""
    stem = stem_of(path)
    for band in listed_bands(scene, path):
        before, _, after = stem.partition(_listed_stem(band, stem))
        if before or after:
            return f"{before}{stem_of(listed)}{after}.tif"
    return listed


def is_ancillary_of(scene: Scene, band_path: str, path: str, short_name: str) -> bool:
    """Whether `path` is named as the band is, with `short_name` for the band: site_SCL, site_B4."""
    band_words, words = _words(scene, band_path), _words(scene, path)
    own = _split(short_name.upper())
    if not set(own) <= set(words):
        return False

    def rest(name: Sequence[str], without: Collection[str]) -> list[str]:
        return [word for word in name if word not in without and not _RESOLUTION.fullmatch(word)]

    return rest(words, own) == rest(band_words, words_for_band(scene, band_words))


def _near_listed_names(scene: Scene, folder: Entry) -> list[Entry]:
    names = (scene.id, *scene.bands_by_stem)
    near = {file for name in names for file in folder.rasters_holding(name)}
    return sorted(near, key=lambda file: file.path)


def _listed_stem(band: Band, stem: str) -> str:
    """The name of the band's listed file that `stem` is or holds, or else nothing."""
    return next((one for one in map(stem_of, band.listed_names) if _shows(stem, one)), "")


def _shows(stem: str, listed: str) -> bool:
    return bool(listed) and (
        listed == stem or (len(listed) >= _SHORTEST_PRODUCT_NAME and holds(stem, listed))
    )


def _words(scene: Scene, path: str) -> tuple[str, ...]:
    stem, scene_id = stem_of(path), scene.id.upper()
    if holds(stem, scene_id) and stem != scene_id:
        stem = stem.replace(scene_id, "SCENE", 1)  # an id can hold what looks like a band
    return _split(stem)


@lru_cache(maxsize=4096)
def _split(stem: str) -> tuple[str, ...]:
    stem = stem.replace(_NUMBER_MARK, " ")
    for phrase, word in _PHRASES.items():
        stem = re.sub(phrase, word, stem)
    return tuple(_WORD.findall(stem))


def _numbers(words: Sequence[str]) -> list[str]:
    return [word for word in words if word.startswith(_NUMBER_MARK)]


def _telling_words(scene: Scene, words: Sequence[str]) -> list[str]:
    """The words of a name that speak of its band, and not of a place."""
    technical = [word for word in words if _TECHNICAL_WORD.fullmatch(word)]
    if numbers := _numbers(words):
        # Red_River_B4 is band 4, but in plot_B2_red the colour is no place.
        position = words.index(numbers[0])
        sides = (_without_processing(side) for side in (words[:position], words[position + 1 :]))
        lone = [side[0] for side in sides if len(side) == 1]
        known = [word for word in (*technical, *lone) if _is_band_word(scene, word)]
        return known if _numbers_mislead(scene) else [*numbers, *known]
    plain = _without_processing(words)
    # A digit at the end, as in red_4, must agree with the word but says nothing alone.
    digit = [plain.pop()] if plain and plain[-1].isdecimal() else []
    last = takewhile(lambda word: _is_band_word(scene, word), reversed(plain))
    colours = [*technical, *last]
    return [*colours, *digit] if colours else []


def _words_that_vary(scene: Scene, words: Sequence[str], neighbours: Sequence[str]) -> list[str]:
    """The colour in red_site is a band if nir_site, or two more colours, lie beside it."""
    if _numbers(words):
        return []
    for position, word in enumerate(words):
        if not _is_band_word(scene, word):
            continue
        others = {
            other[position]
            for other in (_words(scene, name) for name in neighbours)
            if len(other) == len(words)
            and (other[:position], other[position + 1 :])
            == (words[:position], words[position + 1 :])
            and _is_band_word(scene, other[position])
        }
        if len(others | {word}) > 2 or any(map(_TECHNICAL_WORD.fullmatch, others)):
            return [word]
    return []


def _agreed_band(scene: Scene, telling: Sequence[str]) -> Band | None:
    first, *others = [_bands_meant(scene, word) for word in telling] or [[]]
    agreed = [band for band in first if all(band in meant for meant in others)]
    return agreed[0] if len(agreed) == 1 else None


def _bands_meant(scene: Scene, word: str) -> list[Band]:
    if called := bands_called(scene, word.lstrip(_NUMBER_MARK), in_file_name=True):
        return called
    if _TECHNICAL_WORD.fullmatch(word):  # swir is swir1 or swir2
        return [band for band in scene.bands if band.name.upper().startswith(word)]
    return []


def _is_band_word(scene: Scene, word: str) -> bool:
    """Ids of one or two letters, such as R and RE, are too easily part of something else."""
    return len(word) > 2 and word[0].isalpha() and bool(_bands_meant(scene, word))


def _without_processing(words: Sequence[str]) -> list[str]:
    return [word for word in words if not _PROCESSING_WORD.fullmatch(word)]


def words_for_band(scene: Scene, words: Sequence[str]) -> set[str]:
    """The words in which the files of one set differ."""
    numbers = _numbers(words)
    if not numbers:
        return {word for word in words if _is_band_word(scene, word)}
    before = words[words.index(numbers[0]) - 1]
    is_alias = bands_called(scene, f"{before}_B{numbers[0][1:]}")  # as in SR_B4 and ST_B10
    return {*numbers, *_telling_words(scene, words), *([before] if is_alias else [])}


def _without_band(scene: Scene, path: str) -> set[tuple[str, ...]]:
    """What is left of a name without its band, in each way that it can be read."""
    words, stem = _words(scene, path), stem_of(path)
    band_words = words_for_band(scene, words)
    readings = {tuple(word for word in words if word not in band_words)} if band_words else set()
    for band in scene.bands:
        if band.tiles and holds(stem, listed := stem_of(band.tiles[0].file)):
            readings.add(stem.partition(listed)[::2])
    return readings


def _numbers_mislead(scene: Scene) -> bool:
    """Whether one file holds several bands whose numbers are not those of its layers."""
    numbered = [band for band in scene.bands if band.tiles and band_key(band.id).isdigit()]
    return any(band.index > 1 and band_key(band.id) != str(band.index) for band in numbered)


def copy_mark(path: str) -> str:
    """The (1) that a browser or QGIS adds to the name of a second download."""
    return "".join(re.findall(r"\(\d+\)$", stem_of(path)))
