"""Shows the Markdown pages of `help/` in a browser, offline, from a zip and a clone alike."""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterator
from functools import cache
from html import escape
from itertools import groupby
from pathlib import Path

from qgis.core import QgsProcessingUtils

from ..core.paths import HELP
from ..core.reports.page import Html, element, page, table

_INLINE = re.compile(r"`([^`]+)`|\*\*(.+?)\*\*|(!?)\[([^\]]*)\]\(([^)]+)\)")
_ITEM = re.compile(r"^(?:- |\d+\. )", re.MULTILINE)


def page_url(name: str) -> str:
    try:
        return (_rendered() / f"{name}.html").as_uri()
    except OSError:
        return (HELP / f"{name}.md").as_uri()


def render(markdown: str) -> str:
    """A page in the manual's subset of Markdown: headings, lists, tables, code, links, images."""
    title, _, body = markdown.partition("\n")
    contents = element("p", Html('<a href="index.html">Radiometry manual</a>'))
    return page(title.lstrip("# "), *_blocks(body), Html("<hr>"), contents)


@cache
def _rendered() -> Path:
    folder = Path(QgsProcessingUtils.tempFolder()) / "radiometry-help"
    shutil.copytree(HELP, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    for source in HELP.glob("*.md"):
        html = render(source.read_text(encoding="utf-8"))
        (folder / f"{source.stem}.html").write_text(html, encoding="utf-8")
    return folder


def _blocks(body: str) -> Iterator[Html]:
    for index, part in enumerate(re.split(r"^```.*\n?", body, flags=re.MULTILINE)):
        if index % 2:
            yield element("pre", part)
        else:
            runs = groupby(part.splitlines(), key=lambda line: bool(line.strip()))
            yield from (_block(list(lines)) for filled, lines in runs if filled)


def _block(lines: list[str]) -> Html:
    text = "\n".join(lines)
    if text.startswith("#"):
        marks, _, heading = text.partition(" ")
        return element(f"h{len(marks)}", _inline(heading))
    if text.startswith("|"):
        rows = [re.split(r"(?<!\\)\|", line.strip())[1:-1] for line in lines]
        cells = [[_inline(cell.strip().replace("\\|", "|")) for cell in row] for row in rows]
        return table(cells[0], cells[2:])
    if _ITEM.match(text):
        items = (element("li", _inline(item)) for item in _ITEM.split(text)[1:])
        if text.startswith("-"):
            return element("ul", *items)
        # A picture can stand between two steps of one list.
        return Html(f'<ol start="{text.partition(".")[0]}">{"".join(items)}</ol>')
    return element("p", _inline(text))


def _inline(text: str) -> Html:
    def markup(match: re.Match[str]) -> str:
        code, bold, is_image, label, target = match.groups()
        if code or bold:
            return f"<code>{code}</code>" if code else f"<b>{bold}</b>"
        if is_image:
            return f'<img src="{target}" alt="{label}">'
        return f'<a href="{target.replace(".md", ".html")}">{label.replace("`", "")}</a>'

    return Html(_INLINE.sub(markup, escape(text)))
