"""Writes the tables of help/exports.md from the rows in `products`. `make manual` runs it."""

import re

from support import ROOT, import_plugin

import_plugin()

from radiometry import Preset, Sensor  # noqa: E402
from radiometry.algorithms.core.products.portals import PORTALS  # noqa: E402
from radiometry.algorithms.core.products.quality_layouts import LAYOUTS  # noqa: E402

PAGE = ROOT / "help" / "exports.md"


def tables():
    return [_portals(), _presets(), _sensors(), _layouts()]


def _table(titles, rows):
    lines = (f"| {' | '.join(cells)} |" for cells in (titles, *rows))
    return "\n".join((next(lines), "|---" * len(titles) + "|", *lines))


def _portals():
    rows = (
        (
            one.maker,
            re.sub("[“”]", "`", one.example),
            ", ".join(str(preset.value) for preset in one.presets),
            one.source,
        )
        for one in PORTALS
    )
    titles = "Made by", "How it is recognised", "Possible products", "Where these facts come from"
    return _table(titles, rows)


def _presets():
    rows = (
        (str(one.value), one.label, _formula(one.row.reflective), _formula(one.row.thermal))
        for one in Preset
        if one.encoding
    )
    return _table(("`PRESET`", "Product", "To get reflectance", "To get kelvin"), rows)


def _formula(scaling):
    if not scaling:
        return ""
    scale, offset = scaling.scale.value, scaling.offset.value
    product = f"× {scale:.10f}".rstrip("0")
    if scale == 1 or round(scale, 10) != scale:
        product = "as stored" if scale == 1 else f"÷ {1 / scale:.0f}"
    return product + (f" {'−' if offset < 0 else '+'} {abs(offset):g}" if offset else "")


def _sensors():
    rows = (
        (
            str(one.value),
            one.label,
            ", ".join(
                band.title if band.id == band.name else f"{band.id} {band.name}"
                for band in one.row.scene.bands
            ),
        )
        for one in Sensor
        if one.facts
    )
    return _table(("`SENSOR`", "Sensor", "Its bands, by number and name"), rows)


def _layouts():
    masks = ("cloud", "shadow", "cirrus", "snow")

    def cell(layout, mask):
        return ", or ".join(_mark(mark) for mark in layout.marks if mark.mask.value == mask)

    rows = ((f"`{one.name}`", *(cell(one, mask) for mask in masks), one.source) for one in LAYOUTS)
    return _table(("Quality layer", *map(str.capitalize, masks), "Defined by"), rows)


def _mark(mark):
    positions = [bit for bit in range(16) if mark.bits >> bit & 1]
    values = " or ".join(str(value >> positions[0]) for value in mark.values)
    if len(positions) == 1:
        return f"bit {positions[0]}"
    return (
        f"bits {positions[0]}–{positions[1]} are {values}"
        if len(positions) == 2
        else f"class {values}"
    )


if __name__ == "__main__":
    page = PAGE.read_text("utf-8")
    for table in tables():
        start = re.escape(table.partition(" | ")[0])
        page = re.sub(rf"(?m)^{start} \|.*(\n\|.*)*", table, page)
    PAGE.write_text(page, "utf-8")
