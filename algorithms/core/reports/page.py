"""Self-contained HTML pages. Text is escaped here, so no caller handles markup."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2530; background: #fff;
       max-width: 62em; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.5em; overflow-wrap: anywhere } h2 { font-size: 1.15em; margin-top: 1.8em }
table { border-collapse: collapse; margin: .6em 0 } img, svg { max-width: 100% }
th, td { border-bottom: 1px solid #d5dbe1; padding: .25em 1em .25em 0; text-align: left;
         vertical-align: top }
code, pre { background: #f1f4f6; border-radius: 3px } pre { padding: .7em; overflow-x: auto }
.beside { display: flex; gap: 0 2em; align-items: flex-start; flex-wrap: wrap }
.beside > * { flex: 1 1 18em } .beside > :last-child { flex-grow: 9 }
.beside td { overflow-wrap: anywhere }
.beside td:first-child { white-space: nowrap }
.bands { font-size: .9em } .bands td { white-space: nowrap }
.bands td:first-child { white-space: normal }
.quicklook { width: 100%; height: 19em; object-fit: contain; object-position: left;
             display: block }
summary { cursor: pointer; font-weight: bold; margin: .6em 0 } small { color: #55616d }
"""


class Html(str):
    """Markup that this package built, as opposed to text."""


def element(tag: str, *content: object, kind: str = "") -> Html:
    """`kind` is its class in the style sheet."""
    inner = "".join(map(_markup, content))
    return Html(f'<{tag} class="{kind}">{inner}</{tag}>' if kind else f"<{tag}>{inner}</{tag}>")


def lines(parts: Iterable[object]) -> Html:
    """`parts`, each on a line of its own."""
    return Html("<br>".join(map(_markup, parts)))


def _markup(part: object) -> str:
    return part if isinstance(part, Html) else escape(str(part))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Html:
    head = [element("tr", *(element("th", cell) for cell in header))] if header else []
    body = [element("tr", *(element("td", cell) for cell in row)) for row in rows]
    return element("table", *head, *body)


def page(title: str, *content: object, more_style: str = "") -> str:
    head = element(
        "head",
        Html('<meta charset="utf-8">'),
        element("title", title),
        element("style", Html(STYLE + more_style)),
    )
    return "<!DOCTYPE html>\n" + element(
        "html", head, element("body", element("h1", title), *content)
    )
