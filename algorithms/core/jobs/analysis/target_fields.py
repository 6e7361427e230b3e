"""Which of the targets' fields belongs to which band, and what names say of a wavelength."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from ...colours import NEAR_CENTRE
from ...errors import refusal
from ...inputs.evidence import Claim, Evidence, Rank
from ...inputs.guards import Guard
from ...inputs.identification import BAND, IdentifiedLayer
from ...inputs.identify_without_metadata import usual_centre
from ...inputs.tags_and_names import as_file_name
from ...messages import EACH, warning
from ...products.band import Band, in_micrometres
from ...remedies import supplying

_NANOMETRES = r"(?<![\d.])((?:[3-9]|1\d|2[0-5])\d\d(?:\.\d+)?)(?![\d.])"
_TYPED_CENTRE = re.compile(rf"(?i)(?:{_NANOMETRES}|([0-2]\.\d+)) ?(?:nm|[uµ]m)?")
# 668 nm, Red edge-705, or ENVI's 475.0 where its header has no unit
_DESCRIBED_CENTRE = re.compile(
    rf"(?i)(\d+(?:\.\d+)?) ?(?:nm|nanometers|[uµ]m|micrometers)\b"
    rf"|(?:^|\(|(?:blue|green|red|edge|nir)[-_ ]){_NANOMETRES}\)?$"
)
_SHORT_NAMES = {"b": "blue", "g": "green", "r": "red", "re": "rededge", "n": "nir"}
_COLOUR_WORD = re.compile(r"coastal|blue|green|yellow|red[-_ ]?edge|nir|swir[12]?|(?<![a-z])red")
_YEAR = re.compile(r"199\d|20[0-3]\d")
_OWN_CENTRE = Evidence(Rank.CONVENTION, "its wavelength is given")


class FieldBand(NamedTuple):
    name: str
    centre: float  # µm


def with_stated_centre(layer: IdentifiedLayer) -> IdentifiedLayer:
    """The bands of an unknown camera may go by their wavelengths, as in 668 or "668 nm"."""
    centre = _TYPED_CENTRE.fullmatch(layer.stated_band)
    centre = centre or _DESCRIBED_CENTRE.search(layer.source.description)
    if not centre or layer.band or layer.sensor_band:
        return layer
    name = layer.stated_band or str(layer.source.index)
    band = Band(name, name, wavelength=in_micrometres(float(centre[1] or centre[2])))
    return replace(layer, sensor_band=Claim(band, _OWN_CENTRE))


def stated_centre(layer: IdentifiedLayer) -> float | None:
    """The one that `with_stated_centre` found."""
    claim = layer.sensor_band
    return claim.value.wavelength if claim and claim.evidence is _OWN_CENTRE else None


def bands_of_fields(fields: Sequence[str]) -> list[FieldBand | None]:
    """What the name of each shows, such as red, nir_refl or R842."""
    shown = [_by_colour(field) or _by_number(field) for field in fields]
    with_letters = [band or _by_letter(field) for band, field in zip(shown, fields)]
    # The b of a, b, c is no colour, but among r, g and n it is.
    if sum(map(bool, with_letters)) >= max(2, len(fields) / 2):
        shown = with_letters
    return [band if shown.count(band) == 1 else None for band in shown]


def _by_colour(field: str) -> FieldBand | None:
    word = _COLOUR_WORD.search(field.lower())
    if not word:
        return None
    colour = re.sub(r"[\W_]", "", word[0])
    band, exact = _of_colour(colour), _by_number(field)
    return exact if band and exact and abs(exact.centre / band.centre - 1) < NEAR_CENTRE else band


def _by_number(field: str) -> FieldBand | None:
    number = re.search(_NANOMETRES, field)
    if not number or _YEAR.fullmatch(number[1]):
        return None
    return FieldBand(f"{number[1]} nm", in_micrometres(float(number[1])))


def _by_letter(field: str) -> FieldBand | None:
    words = [word for word in re.split(r"[\W_]+", field.lower()) if word in _SHORT_NAMES]
    return _of_colour(_SHORT_NAMES[words[0]]) if len(words) == 1 else None


def _of_colour(colour: str) -> FieldBand | None:
    centre = usual_centre(as_file_name(colour))
    return FieldBand(colour, centre) if centre else None


def fields_by_name(layers: Sequence[IdentifiedLayer], fields: Sequence[str]) -> dict[int, int]:
    """The position of the field for each layer that has one of its own colour."""
    own = [stated_centre(layer) or layer.wavelength for layer in layers]
    pairs = product(enumerate(own), enumerate(bands_of_fields(fields)))
    apart = [
        (abs(theirs.centre / ours - 1), layer, field)
        for (layer, ours), (field, theirs) in pairs
        if ours and theirs
    ]
    found: dict[int, int] = {}
    for _, layer, field in sorted(one for one in apart if one[0] < NEAR_CENTRE):
        if layer not in found and field not in found.values():
            found[layer] = field
    return found


def order_of_fields(
    layers: Sequence[IdentifiedLayer], fields: Sequence[str], guard: Guard
) -> list[int]:
    """QGIS lists the fields in their table's order, which need not be that of the bands.

    So names that fit each other go together, and the rest keep their order.
    """
    by_name = fields_by_name(layers, fields)
    others = (field for field in range(len(fields)) if field not in by_name.values())
    order = [by_name[one] if one in by_name else next(others) for one in range(len(layers))]
    shown = bands_of_fields(fields)
    for position, (layer, field) in enumerate(zip(layers, order)):
        if position not in by_name and (band := shown[field]):
            _question(layer, fields[field], band.centre, guard)
    return order


def _question(layer: IdentifiedLayer, field: str, centre: float, guard: Guard) -> None:
    """For a field that is named by a colour, and a layer that is not known to be of that."""
    if layer.wavelength:
        guard.refuse(
            refusal(
                "field-of-another-band",
                f"The field {field} is left for {layer.file_and_layer}, which lies at "
                f"{layer.wavelength:g} µm.",
                supplying("REFERENCE", what="a field for each of the image's bands"),
                supplying(BAND, what="the layers' true colours"),
            )
        )
    elif usual_centre(as_file_name(layer.source.colour)) not in (None, centre):
        guard.feedback.warn(
            warning(
                "colour-differs",
                f"The fields are taken in their order, but the file shows {EACH}.",
                supplying(BAND, what="the layers' true colours"),
                each=f"the layer of {field} as {layer.source.colour}",
            )
        )
