"""The rows of help/troubleshooting.md, each of which gives a code and quotes its message."""

import re
from functools import cache

from support import ROOT


@cache
def rows():
    """The cells of each row of each table, by the title of their column."""
    found, titles = [], None
    for line in (ROOT / "help" / "troubleshooting.md").read_text("utf-8").splitlines():
        cells = [cell.strip() for cell in line.strip("|").split("|")]
        if not line.startswith("|"):
            titles = None
        elif not titles:
            titles = cells
        elif not cells[0].startswith("---"):
            found.append(dict(zip(titles, cells)))
    return found


def code_of(row):
    return row.get("Code", "").strip("`")


def quoted_parts(row):
    return [part.strip() for part in row.get("Message", "").split("…") if part.strip()]


def check_row_of(message, is_first_case):
    """A row quotes the message of the first case of its code."""
    for row in rows():
        if is_first_case and code_of(row) == message.code:
            pattern = ".*".join(map(re.escape, quoted_parts(row)))
            assert re.search(pattern, message), f"{row['Message']!r} is not in: {message}"
