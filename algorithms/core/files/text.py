"""Text, numbers and dates as people and their programs save them."""

from __future__ import annotations

import codecs
import math
import re
import unicodedata
from datetime import date, datetime, timedelta, timezone

from ..errors import RadiometryError, refusal
from ..remedies import advice

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ’])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AP]M)? ?(Z|UTC|[+-]\d\d:?\d\d)?")
_LONGEST_VALUE = 80


def decode(data: bytes) -> str:
    """The text of a file in any usual encoding, without its padding."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and len(data) >= 4:
        if data[0] and data[2] and not data[1] and not data[3]:
            encoding = "utf-16-le"
        elif data[1] and data[3] and not data[0] and not data[2]:
            encoding = "utf-16-be"
    try:
        text = data.decode(encoding, "strict" if encoding == "utf-8" else "ignore")
    except UnicodeDecodeError:
        # Keys and numbers are ASCII in every code page, so the choice affects only free text.
        text = data.decode("cp1252", "replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")
    text = unicodedata.normalize("NFC", text)
    return text.strip("\0\x1a \n").replace("\u00a0", " ").replace("\u202f", " ")


def quote(value: str) -> str:
    """`value` made short and printable, for a message."""
    return repr(value if len(value) <= _LONGEST_VALUE else value[:_LONGEST_VALUE] + "…")


def might_group_thousands(text: str) -> bool:
    """Whether `text` is like 1,533 or 1.533, which differ a thousandfold between locales."""
    return bool(_MAYBE_THOUSANDS.fullmatch(text.strip()))


def parse_number(text: str, what: str) -> float:
    """A finite number, where a lone point or comma is the decimal mark."""
    plain = text.strip().replace("\u2212", "-").replace("\u00a0", " ").replace("\u202f", " ")
    grouped = _GROUPED.fullmatch(plain) if len(plain) <= _LONGEST_VALUE else None
    if grouped and not might_group_thousands(plain):
        plain = plain.replace(grouped[1], "")
    plain = plain.replace(",", ".")
    if not _NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
        raise refusal(
            "not-a-number",
            f"{what} is {quote(text)}, which is not a number.",
            advice("Write it in digits, such as 0.62."),
        )
    return float(plain)


def parse_typed_number(text: str, what: str) -> float:
    """A number typed in an unknown locale."""
    if "," in text and might_group_thousands(text):
        raise ambiguous_number(
            what, text, f"Type {text.replace(',', '.')} or {text.replace(',', '')}."
        )
    return parse_number(text, what)


def ambiguous_number(what: str, text: str, cure: str) -> RadiometryError:
    return refusal(
        "number-ambiguous", f"{what} is {quote(text)}, which is ambiguous.", advice(cure)
    )


def parse_moment(text: str, what: str) -> datetime:
    """A date with an optional time of day, in UTC unless it gives its own offset."""
    short = text.strip().upper()[:_LONGEST_VALUE]
    clock = _CLOCK.search(short)
    day = re.sub(r"(?<=\d)T$", "", short[: clock.start()] if clock else short)
    try:
        midnight = datetime.combine(_parse_date(day, what), datetime.min.time(), timezone.utc)
        return midnight + _time_of_day(clock) if clock else midnight
    except (ValueError, OverflowError):
        raise refusal(
            "not-a-date",
            f"{what} is {quote(text)}, which is not a date.",
            advice("Write it as YYYY-MM-DD."),
        ) from None


def has_time_of_day(text: str) -> bool:
    """Whether `parse_moment` would find a time of day in `text`."""
    return bool(_CLOCK.search(text[:_LONGEST_VALUE]))


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour, minute, second = int(clock[1]), int(clock[2]), float((clock[3] or "0").replace(",", "."))
    if hour > 23 or minute > 59 or second >= 61:
        raise ValueError
    if clock[4]:
        hour = hour % 12 + (12 if clock[4] == "PM" else 0)
    zone = clock[5] or "Z"
    if zone[0] in "+-":
        minute -= int(zone[0] + "1") * (int(zone[1:3]) * 60 + int(zone[-2:]))
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _parse_date(text: str, what: str) -> date:
    numbers = re.findall(r"\d+", text, re.ASCII)
    named = [index for index, month in enumerate(_MONTHS, 1) if month in text.lower()]
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if named:
        day, year = sorted(numbers, key=len)
        numbers = [year, str(named[0]), day]
    first, second, last = numbers
    if len(first) == 4:
        return date(int(first), int(second), int(last))
    if len(last) != 4:
        raise ValueError
    day_first = "." in text or int(first) > 12
    if not day_first and int(second) <= 12 and int(first) != int(second):
        raise refusal(
            "date-ambiguous",
            f"{what} is {quote(text)}, where day and month are ambiguous.",
            advice("Write it as YYYY-MM-DD."),
        )
    day, month = (first, second) if day_first else (second, first)
    return date(int(last), int(month), int(day))


def printable(text: str) -> str:
    """`text` without the control characters that XML cannot hold."""
    return "".join(character if character.isprintable() else " " for character in text)
