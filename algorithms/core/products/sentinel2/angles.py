"""The sun's angles in a tile's XML. At the edge of a swath they can be NaN."""

from __future__ import annotations

import re

from ...coefficient import Coefficient
from ...files.document import Node
from ...files.text import parse_number
from ..scene import ZenithGrid


def mean_elevation(tile: Node) -> Coefficient | None:
    angles = tile.group("MEAN_SUN_ANGLE")
    if angles.value("ZENITH_ANGLE").upper() == "NAN":
        return None
    zenith = angles.coefficient("ZENITH_ANGLE")
    return Coefficient(90 - zenith.value, "90 − mean ZENITH_ANGLE") if zenith else None


def zenith_grid(tile: Node) -> ZenithGrid | None:
    zenith, corner = tile.group("SUN_ANGLES_GRID").group("ZENITH"), tile.group("GEOPOSITION")
    rows = [node.text.split() for node in zenith.all("VALUES")]
    regular = len(rows) > 1 and len({len(row) for row in rows}) == 1 and len(rows[0]) > 1
    code = re.fullmatch(r"EPSG:\d+", tile.value("HORIZONTAL_CS_CODE"))
    if not regular or not code or any("NaN" in row for row in rows):
        return None
    return ZenithGrid(
        code[0],
        corner.number("ULX"),
        corner.number("ULY"),
        zenith.positive("COL_STEP"),
        zenith.positive("ROW_STEP"),
        tuple(tuple(parse_number(text, "A sun angle") for text in row) for row in rows),
    )
