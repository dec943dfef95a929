"""A layer as it falls on the unit square, thinned to what a screen can show."""

import io
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...core.checks import Floats
from ..palette import COLOURS
from .chart import Chart, Layer

MOST_POINTS = 3000
_COLUMNS = 500


def projected(chart: Chart, layer: Layer) -> tuple[Floats, Floats]:
    """The layer's positions along each axis. A point with either one unknown has NaN for both."""
    x, y = chart.x.position(layer.x), chart.y.position(layer.y)
    if layer.kind == "image":
        return x, y
    unknown = np.isnan(x + y)
    if layer.kind in ("line", "area"):
        x[unknown] = y[unknown] = np.nan
        return _thinned_line(x, y) if layer.kind == "line" and x.size > MOST_POINTS else (x, y)
    if layer.kind == "text":
        return np.where(unknown, -9.0, x), np.where(unknown, -9.0, y)
    inside = (np.abs(x - 0.5) <= 0.52) & (np.abs(y - 0.5) <= 0.52)
    x, y = x[inside], y[inside]
    if x.size > MOST_POINTS:
        # Points that fall on top of one another are drawn once.
        cells = np.round(x * 150) * 1000 + np.round(y * 100)
        first = np.unique(cells, return_index=True)[1]
        x, y = x[first], y[first]
    return x, y


def runs(y: Floats) -> list[slice]:
    """The stretches between the gaps."""
    gaps = [-1, *np.flatnonzero(np.isnan(y)).tolist(), y.size]
    return [slice(gap + 1, end) for gap, end in pairwise(gaps) if end > gap + 1]


def colour_table(layer: Layer) -> NDArray[np.uint8]:
    """The RGBA colour of each of an image's 256 levels. It shows on a light or a dark page."""
    light, dark = (np.array(list(bytes.fromhex(code[1:]))) for code in COLOURS[layer.style.colour])
    table = np.empty((256, 4), dtype=np.uint8)
    table[:, :3], table[:, 3] = (2 * light + dark) // 3, np.arange(256)
    return table


def png(layer: Layer, effort: int = 1) -> bytes:
    """An image's file. More `effort`, up to 9, makes it smaller."""
    from PIL import Image

    image = Image.fromarray(np.ascontiguousarray(layer.detail[0][::-1]))
    image.putpalette(colour_table(layer).tobytes(), "RGBA")
    file = io.BytesIO()
    image.save(file, "PNG", compress_level=effort)
    return file.getvalue()


def _thinned_line(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Of the points that follow one another in a column of pixels, the lowest and the highest."""
    columns = np.floor(x * _COLUMNS)
    starts = np.flatnonzero(np.r_[True, columns[1:] != columns[:-1]])
    if 2 * starts.size >= x.size:
        return x, y
    if starts.size > 20 * _COLUMNS and not (np.diff(x[~np.isnan(x)]) < 0).any():
        # One long series with many gaps, each narrower than a pixel.
        known = ~np.isnan(x)
        return _thinned_line(x[known], y[known])
    low, high = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
    rising = y[starts] <= y[np.r_[starts[1:], x.size] - 1]
    ends = np.stack([np.where(rising, low, high), np.where(rising, high, low)], 1)
    return np.repeat(x[starts], 2), ends.ravel()
