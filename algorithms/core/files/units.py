"""Units of radiance, irradiance, height and temperature, as people and programs write them."""

from __future__ import annotations

import re

_POWERS = {"w": 0, "mw": -3, "uw": -6, "kw": 3}  # of ten, against W
_AREAS = {"m": 0, "cm": 4}
_WAVELENGTHS = {"um": 0, "nm": 3}
_SPELLINGS = {
    r"[µμ]": "u",
    r"micro[ -]?(meters?|metres?|ns?)": "um",
    r"micro[ -]?": "u",
    r"milli[ -]?": "m",
    r"nano[ -]?": "n",
    r"centi[ -]?": "c",
    r"watts?": "w",
    r"met(er|re)s?": "m",
    r"steradians?|ster|srad|str": "sr",
    r"per|squared?|sq": " ",
}
_COUNTS = "(dn|adu|counts?)"
_WORDS_OF_UNITS = (
    rf"%|°c?|(?<![a-z])({_COUNTS}|k|kelvin|deg(rees?)?|percent|units?|unitless|dimensionless"
    r"|none|rel(ative)?|normali[sz]ed|fraction|a\.?u\.?|yyyy-mm-dd)(?![a-z])"
)
# W/(m2 sr um), uW cm-2 sr-1 nm-1 and Wm-2sr-1um-1 all reduce to such a list of symbols.
_SYMBOL = re.compile(r"[muk]?w|sr|[cun]?m|[a-z]+")


def is_radiance_unit(unit: str) -> bool:
    """Whether `unit` is some power for each area, as that of a radiance is."""
    symbols = _symbols(unit)
    if "flick" in unit.lower():  # 1 W/(cm² sr µm)
        return True
    return any(symbol in _POWERS for symbol in symbols) and len(symbols) > 1


def radiance_factor(unit: str) -> float | None:
    """What turns radiance in `unit` into W/(m² sr µm), or None if no factor is known to."""
    symbols = _symbols(unit)
    tables = (_POWERS, _AREAS, _WAVELENGTHS)
    exponents = [[table[one] for one in symbols if one in table] for table in tables]
    has_multiplier = re.search(r"\d\d|\d\.\d|\de", unit)  # as in 0.01 W/…
    if len(symbols) != 4 or has_multiplier or any(len(found) != 1 for found in exponents):
        return None
    return float(10.0 ** sum(found[0] for found in exponents))


def is_of_whole_band(unit: str) -> bool:
    """Whether a radiance's unit has no wavelength in it, as W/(m² sr) has not."""
    symbols = _symbols(unit)
    lengths = [one for one in symbols if one in (*_AREAS, *_WAVELENGTHS)]
    return is_radiance_unit(unit) and "sr" in symbols and len(lengths) == 1


def is_counts(unit: str) -> bool:
    return bool(re.fullmatch(rf"(?i)\W*{_COUNTS}\W*", unit))


def is_counts_per_radiance(unit: str) -> bool:
    return bool(re.match(rf"(?i)\W*{_COUNTS} ?(/|per)", unit)) and is_radiance_unit(unit)


def is_unit(text: str) -> bool:
    """Whether a cell of a table holds only a unit, such as nm, W/(m2 sr um) per DN, or %."""
    symbols = _symbols(re.sub(_WORDS_OF_UNITS, " m ", text.lower()))
    return bool(symbols) and all(one in (*_POWERS, *_AREAS, *_WAVELENGTHS, "sr") for one in symbols)


def _symbols(unit: str) -> list[str]:
    plain = unit.lower()
    for spelling, symbol in _SPELLINGS.items():
        plain = re.sub(spelling, symbol, plain)
    return _SYMBOL.findall(plain)


def metres_in(unit: str) -> float:
    """The length of a DEM's unit. Any other than the foot is taken for the metre."""
    return 0.3048 if re.search(r"(?i)(?<![a-z])(ft|ftus|foot|feet)(?![a-z])", unit) else 1.0


def is_celsius(unit: str) -> bool:
    return bool(re.fullmatch(r"(?i)(°|deg(rees?)?)?[ _]?c(elsius)?", unit.strip()))
