"""Parsers of ODL (`KEY = value` in groups), XML and JSON."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from typing import Any, NoReturn
from xml.parsers import expat

from .. import limits
from ..common_refusals import damaged, past_limit
from ..errors import about_file, refusal
from ..remedies import advice
from .document import Node
from .folder import Entry
from .text import decode, quote

_ODL_START = re.compile(r"^[ \t]*(BEGIN_)?GROUP[ \t]*=", re.IGNORECASE | re.MULTILINE)


def parse(text: str) -> Node | None:
    """The tree of `text` under a nameless root, or None if it is in none of the syntaxes."""
    text = text.strip()
    tree = _Tree()
    if text.startswith("<"):
        _parse_xml(text, tree)
    elif text.startswith("{"):
        _parse_json(text, tree)
    elif _ODL_START.search(text):
        _parse_odl(text, tree)
    else:
        return None
    return tree.open_nodes[0]


def parse_file(file: Entry) -> Node:
    """The tree of a file that goes with the main metadata."""
    with about_file(file.name):
        return parse(decode(file.read())) or _damaged("it is not metadata")


def _damaged(detail: object) -> NoReturn:
    raise damaged(f"The file is truncated or damaged: {detail}.") from None


class _Tree:
    """Builds nodes within the limits on their depth and number."""

    def __init__(self) -> None:
        self.open_nodes = [Node("")]
        self._count = 0

    def add(self, name: str, text: str = "") -> Node:
        self._count += 1
        if self._count > limits.METADATA_ENTRIES:
            raise past_limit(f"It is past the limit of {limits.METADATA_ENTRIES:,} entries.")
        node = Node(_plain_name(name), text.strip(), key=name)
        self.open_nodes[-1].children.append(node)
        return node

    def open(self, name: str) -> Node:
        if len(self.open_nodes) > limits.METADATA_DEPTH:
            _too_deep()
        self.open_nodes.append(self.add(name))
        return self.open_nodes[-1]

    def close(self) -> Node:
        return self.open_nodes.pop()


def _plain_name(name: str) -> str:
    return name.rpartition(":")[2].strip().upper()


def _too_deep() -> NoReturn:
    raise past_limit(f"It is nested past the limit of {limits.METADATA_DEPTH} levels.")


def _parse_odl(text: str, tree: _Tree) -> None:
    open_lists = 0
    for number, match in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        line = match[0].strip().rstrip("; \t")
        key, equals, value = (part.strip() for part in line.partition("="))
        key = key.upper()
        if open_lists > 0:
            open_lists += line.count("(") - line.count(")")
        elif key in ("GROUP", "BEGIN_GROUP"):
            tree.open(value.strip('"'))
        elif key == "END_GROUP" and len(tree.open_nodes) > 1:
            tree.close()
        elif not line or line.startswith(("#", "/*")):
            continue
        elif equals:
            open_lists = value.count("(") - value.count(")") if value.startswith("(") else 0
            tree.add(key, value.strip("\"'“”"))
        elif len(tree.open_nodes) > 1:
            _damaged(f"line {number} is {quote(line)}")
    if len(tree.open_nodes) > 1:
        group = quote(tree.open_nodes[-1].name)
        _damaged(f"it ends inside group {group}")


def _parse_xml(text: str, tree: _Tree) -> None:
    pieces: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        tree.open(name).attributes = {_plain_name(key): attributes[key] for key in attributes}
        pieces.clear()

    def end(_name: str) -> None:
        tree.close().text = "".join(pieces).strip()
        pieces.clear()

    def refuse_entity(*_declaration: Any) -> None:
        raise refusal(
            "xml-entities",
            "It declares XML entities, which no vendor's metadata does.",
            advice("Use the file as the vendor delivered it."),
        )

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = pieces.append
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        _damaged(error)


def _parse_json(text: str, tree: _Tree) -> None:
    def add(pairs: Iterable[tuple[str, Any]]) -> None:
        for name, value in pairs:
            if isinstance(value, (tuple, list)):  # an object's pairs, or a list's items
                tree.open(_storable(name))
                add(value if isinstance(value, tuple) else (("", item) for item in value))
                tree.close()
            elif isinstance(value, str):
                tree.add(_storable(name), _storable(value))
            else:
                tree.add(_storable(name), "" if value is None else str(value).lower())

    if text.count(",") > limits.METADATA_ENTRIES:
        raise past_limit(f"It is past the limit of {limits.METADATA_ENTRIES:,} entries.")
    try:
        add(json.loads(text, object_pairs_hook=tuple, parse_float=str, parse_int=str))
    except RecursionError:
        _too_deep()
    except ValueError as error:
        _damaged(error)


def _storable(text: str) -> str:
    """An escape in JSON can spell half a surrogate pair, which no file can store."""
    return text.encode(errors="replace").decode()
