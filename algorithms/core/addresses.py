"""Web addresses, which are shown and stored without the parts that grant access."""

from __future__ import annotations

import re
from urllib.parse import unquote

_SCHEME = r"(?:https?|ftp)://"
_REST = r"""[^\s"<>]*"""
# /vsicurl?header.Authorization=…&url=https%3A%2F%2F…, in which any option can be a secret
_WITH_OPTIONS = re.compile(rf"(/vsicurl\w*)/?\?({_REST})")
_LOGIN = re.compile(rf"(?i)({_SCHEME})[^\s/?#@]*@")
# A message may go on with punctuation, in which no query ends.
_QUERY = re.compile(rf"""(?i)({_SCHEME}[^\s"<>?#]*)[?#]{_REST}?(?=['`:.,;)]*(?:[\s"<>]|$))""")


def is_address(path: str) -> bool:
    """Whether `path` is a web address, as it is or in one of GDAL's forms."""
    return bool(re.match(rf"(?i)(/vsi\w+/)*({_SCHEME}|/?vsicurl)", path))


def without_secrets(text: str) -> str:
    """`text` without the signed query or the password of any address in it."""
    text = _WITH_OPTIONS.sub(_address_alone, text)
    return _QUERY.sub(r"\1", _LOGIN.sub(r"\1", text))


def _address_alone(match: re.Match[str]) -> str:
    address = re.search(r"(?:^|&)url=([^&]*)", match[2])
    return f"{match[1]}/{unquote(address[1]) if address else ''}"
