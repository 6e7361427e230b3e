"""Shows the Markdown pages of `help/` in a browser, offline, from a zip and a clone alike.

Qt's own Markdown does not serve. In Qt 5 its HTML has no anchors and no marks on code, and it
numbers a list from 1 again after each picture.
"""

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
_TOPIC_OR_PAGE = re.compile(r"^## (.+)|^- \[([^\]]+)\]\(([\w-]+)\.md\)", re.MULTILINE)
# The contents stand beside the page, or under it in a narrow window.
_STYLE = """
nav { font-size: .9em; border-top: 1px solid #d5dbe1 } nav p { margin: .15em 0 }
nav h4 { margin: 1em 0 .2em } nav a { text-decoration: none } nav b { background: #e3edf8 }
@media (min-width: 64em) {
  body { margin-left: 20em; max-width: 56em } .to-contents { display: none }
  nav { position: fixed; top: 0; bottom: 0; left: 0; width: 18em; padding: 1em; overflow-y: auto;
        background: #f7f9fa; border: 0 }
}
"""


def page_url(name: str) -> str:
    try:
        return (_rendered() / f"{name}.html").as_uri()
    except OSError:
        return (HELP / f"{name}.md").as_uri()


def _page(markdown: str, navigation: Html) -> str:
    """A page in the manual's subset of Markdown: headings, lists, tables, code, links, images."""
    title, _, body = markdown.partition("\n")
    link = element("p", Html('<a href="#contents">Contents of the manual</a>'), kind="to-contents")
    return page(title.lstrip("# "), link, *_blocks(body), navigation, more_style=_STYLE)


def _navigation(index: str, current: str) -> Html:
    """The topics and the pages that index.md lists, with the `current` page marked."""

    def entry(topic: str, title: str, name: str) -> Html:
        if topic:
            return element("h4", topic)
        return element("p", _inline(f"**{title}**" if name == current else f"[{title}]({name}.md)"))

    entries = [("", "Radiometry manual", "index"), *_TOPIC_OR_PAGE.findall(index)]
    return Html(f'<nav id="contents">{"".join(entry(*one) for one in entries)}</nav>')


@cache
def _rendered() -> Path:
    folder = Path(QgsProcessingUtils.tempFolder()) / "radiometry-help"
    shutil.copytree(HELP, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    index = (HELP / "index.md").read_text(encoding="utf-8")
    for source in HELP.glob("*.md"):
        html = _page(source.read_text(encoding="utf-8"), _navigation(index, source.stem))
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
        anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")  # as GitHub makes it
        return Html(f'<h{len(marks)} id="{anchor}">{_inline(heading)}</h{len(marks)}>')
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
