"""From an asset's href to the names that its file may have here, and to its http(s) address.

An href is never opened as a path. Its names are only looked up in the item's own folder.
"""

from __future__ import annotations

import posixpath
import re
from urllib.parse import quote, unquote, urljoin

from ...files.document import Node
from ...files.folder import DELIVERY_FORMATS, Entry

_DEEPEST = 6  # folders between an item and its band
_WEB = re.compile(r"(?i)https?://[^/\s]")
_NOT_RELATIVE = re.compile(r"[A-Za-z][\w+.-]*:|[/\\]")


def name_in(asset: Node) -> str:
    return _steps(asset)[-1]


def local_names(asset: Node, folder: Entry, has_own_name: bool) -> list[str]:
    """Clients save a file under its name in the href, or under the asset's key."""
    *parents, name = _steps(asset)
    tails = (parents[start:] for start in range(len(parents))[-_DEEPEST:])
    names = ["/".join((*tail, name)) for tail in tails if _has_folders(folder, tail)]
    has_extension = name.lower().endswith(DELIVERY_FORMATS)
    if has_own_name and has_extension:
        names.append(name)
    if asset.key.lower().endswith(DELIVERY_FORMATS):
        return [*names, asset.key]
    return [*names, asset.key + (posixpath.splitext(name)[1] if has_extension else ".tif")]


def address_of(asset: Node, feature: Node) -> str:
    """Its http(s) address, which may be an alternate one, or relative to the item's own."""
    href = asset.member("href").text
    alternates = (other.member("href").text for other in asset.member("alternate").children)
    candidates = [href, *alternates]
    if href and not _NOT_RELATIVE.match(href):
        links = feature.member("links").children
        selves = (link.member("href").text for link in links if link.member("rel").text == "self")
        candidates += [_joined(own, href) for own in selves]
    address = next(filter(_WEB.match, candidates), "")
    return quote(address, safe="%/:?#[]@!$&'()*+,;=~")


def _steps(asset: Node) -> list[str]:
    href = asset.member("href").text.partition("?")[0]
    if _WEB.match(href):
        href = href.partition("#")[0]
    return unquote(href).replace("\\", "/").split("/")


def _has_folders(folder: Entry, steps: list[str]) -> bool:
    for step in steps:
        inner = folder.folders_called(step)
        if not inner:
            return False
        folder = inner[0]
    return True


def _joined(base: str, href: str) -> str:
    try:
        return urljoin(base, href)
    except ValueError:
        return ""
