"""Pictures and plots that are embedded in a report."""

from __future__ import annotations

import base64
import struct
import zlib
from collections.abc import Sequence

import numpy as np

from ..calibration import Array
from .page import Html, element

_WIDTH, _HEIGHT, _BINS = 512, 90, 64
_PLOT_HEIGHT, _MARGIN = 180, 76
_INK = "#2f6fb3"
_GAMMA = 1.8


def picture(channels: Sequence[Array]) -> Html:
    """Red, green and blue as a PNG, each stretched from its 2nd to its 98th percentile."""
    valid = np.isfinite(channels).all(axis=0)
    rgba = np.zeros((*valid.shape, 4), np.uint8)
    rgba[valid, 3] = 255
    for index, channel in enumerate(channels if valid.any() else ()):
        low, high = np.percentile(channel[valid], (2, 98))
        share = ((channel[valid] - low) / ((high - low) or 1)).clip(0, 1)
        rgba[valid, index] = 255 * share ** (1 / _GAMMA)
    encoded = base64.b64encode(_png(rgba)).decode()
    return Html(f'<img alt="Quicklook" class="quicklook" src="data:image/png;base64,{encoded}">')


def histogram(values: Array) -> Html:
    if not values.size:
        return element("p", "No valid pixels.")
    low, high = np.percentile(values, (0.1, 99.9)).astype(float)
    counts, edges = np.histogram(values.astype(float).clip(low, high), _BINS, (low, high + 1e-9))
    step = _WIDTH / _BINS
    bars = "".join(
        f"M{index * step:g} {_HEIGHT}v-{_HEIGHT * count / counts.max():.1f}h{step - 1:g}V{_HEIGHT}z"
        for index, count in enumerate(counts)
    )
    labels = "".join(
        _text(x, _HEIGHT + 16, f"{value:.4g}", anchor)
        for x, value, anchor in (
            (0, edges[0], "start"),
            (_WIDTH / 2, edges[_BINS // 2], "middle"),
            (_WIDTH, edges[-1], "end"),
        )
    )
    return _svg(_HEIGHT + 20, f'<path fill="{_INK}" d="{bars}"/>{labels}')


def scatter(
    x: Array, y: Array, errors: Array, line: tuple[Array, Array], radius: float = 3
) -> Html:
    """Points with error bars, and a line."""
    low, high = min(np.min(y - errors), line[1].min()), max(np.max(y + errors), line[1].max())

    left, right = min(x.min(), line[0].min()), max(x.max(), line[0].max())

    def across(values: Array) -> Array:
        return np.interp(values, (left, right), (_MARGIN, _WIDTH - 8))

    def up(values: Array) -> Array:
        return np.interp(values, (low, high), (_PLOT_HEIGHT, 8))

    path = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(across(line[0]), up(line[1])))
    points = "".join(
        f'<path stroke="{_INK}" d="M{a:.1f} {top:.1f}V{bottom:.1f}"/>'
        f'<circle fill="{_INK}" cx="{a:.1f}" cy="{b:.1f}" r="{radius:g}"/>'
        for a, b, top, bottom in zip(across(x), up(y), up(y + errors), up(y - errors))
    )
    labels = (
        *(_text(_MARGIN - 8, up(value) + 4, f"{value:.4g}", "end") for value in (low, high)),
        _text(_MARGIN, _PLOT_HEIGHT + 20, f"{left:.5g}", "start"),
        _text(_WIDTH, _PLOT_HEIGHT + 20, f"{right:.5g}", "end"),
    )
    fitted = f'<polyline fill="none" stroke="#d9622b" points="{path}"/>'
    return _svg(_PLOT_HEIGHT + 24, points + fitted + "".join(labels))


def _svg(height: int, content: str) -> Html:
    return Html(f'<svg role="img" width="{_WIDTH}" viewBox="0 0 {_WIDTH} {height}">{content}</svg>')


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" font-size="12" text-anchor="{anchor}">{text}</text>'


def _png(rgba: Array) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        checked = kind + data
        return struct.pack(">I", len(data)) + checked + struct.pack(">I", zlib.crc32(checked))

    header = struct.pack(">IIBBBBB", rgba.shape[1], rgba.shape[0], 8, 6, 0, 0, 0)
    rows = zlib.compress(b"".join(b"\0" + row.tobytes() for row in rgba), level=1)
    return (
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", rows) + chunk(b"IEND", b"")
    )
