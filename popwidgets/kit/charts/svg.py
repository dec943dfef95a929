"""A chart as SVG, which needs neither a kernel nor a plotting library."""

import textwrap
from base64 import b64encode
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from ...core.checks import Floats
from ..palette import INK, PAPER, Style
from .chart import Chart, Layer
from .picture import SUBSCRIPT
from .projection import png, projected, runs
from .surround import LETTER_WIDTH, axis_label, label_offsets, legend_of, margins, swatch

_DASHES = {"solid": (), "dashed": (7, 6), "dotted": (0.5, 5.5), "dash_dotted": (10, 5, 2, 5)}
# The corners of each marker, with an area of 1 as in bqplot.
_MARKERS = {
    "diamond": [(0, -0.93), (0.54, 0), (0, 0.93), (-0.54, 0)],
    "square": [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)],
    "triangle-up": [(0, -0.66), (0.76, 0.66), (-0.76, 0.66)],
    "cross": [
        (0.224 * x * way, 0.224 * y * way)
        for way in (1, -1)
        for x, y in [(-3, -1), (-1, -1), (-1, -3), (1, -3), (1, -1), (3, -1)]
    ],
}
# Paths are in whole numbers: so many across a plot of any size, or so many to a known pixel.
_UNITS, _UNITS_A_PIXEL = 3000, 5
_LINE_HEIGHT = 17
_TITLE_TYPE, _LEGEND_TYPE = 'font-size="13.5" font-weight="600"', 'font-size="12"'


@dataclass(frozen=True)
class Plot:
    """Draws the plotting area of a `chart`, into an svg element whose overflow is visible.

    With no `size` in pixels it fills whatever box it is given, in the colours of the page's theme.
    """

    chart: Chart
    size: tuple[int, int] | None = None

    def axes(self) -> str:
        """What lies under the marks and beside them."""
        chart, (below, beside) = self.chart, label_offsets(self.chart)
        across, up = chart.x.marks(), chart.y.marks()
        rules = [
            f'<line {at}1="{place}" {at}2="{place}" {along}2="100%"/>'
            for axis, at, along, places in [
                (chart.x, "x", "y", map(_percent, across)),
                (chart.y, "y", "x", (_percent(1 - it) for it in up)),
            ]
            if axis.log or not isinstance(axis.ticks, dict)
            for place in places
        ]
        under = [
            f'<text x="{_percent(at)}" y="100%" dy="16">{escape(it)}</text>'
            for at, it in across.items()
        ]
        left = [
            f'<text x="-7" y="{_percent(1 - at)}" dy="4">{escape(it)}</text>'
            for at, it in up.items()
        ]
        ink = self._colour(INK)
        faint = ".18" if self.size else ".09"  # a printer loses the screen's grid
        return (
            '<rect class="plotarea_background" width="100%" height="100%" fill-opacity="0"/>'
            f'<g style="stroke:{ink}" opacity="{faint}">{"".join(rules)}</g>'
            f'<g style="stroke:{ink}" opacity=".42">'
            '<line y2="100%"/><line y1="100%" x2="100%" y2="100%"/></g>'
            f'<g style="fill:{ink}" text-anchor="middle" font-size="12.5">'
            f'<g font-size="11.5" opacity=".8">{"".join(under)}'
            f'<g text-anchor="end">{"".join(left)}</g></g>'
            f'<text x="50%" y="100%" dy="{below}">{escape(axis_label(chart.x))}</text>'
            f'<svg y="50%" overflow="visible"><text transform="translate(-{beside})rotate(-90)">'
            f"{escape(axis_label(chart.y))}</text></svg></g>"
        )

    def marks(self, layer: Layer) -> str:
        """One layer, to go in an svg element that cuts off whatever leaves the plot."""
        return self._drawn(layer, *projected(self.chart, layer))

    def pieces(self, layer: Layer) -> list[str]:
        """The same, with each of its texts or polygons apart."""
        x, y = projected(self.chart, layer)
        if layer.kind == "text":
            return list(self._texts(layer, x, y))
        return [self._drawn(layer, x[run], y[run]) for run in runs(y)]

    def _drawn(self, layer: Layer, x: Floats, y: Floats) -> str:
        if not x.size:
            return ""
        if layer.kind == "image":
            return _image(layer, x, y)
        if layer.kind == "text":
            return "".join(self._texts(layer, x, y))
        return self._markers(layer, x, y) if layer.kind in _MARKERS else self._path(layer, x, y)

    def _colour(self, style: Style) -> str:
        return style.hex if self.size else style.css

    def _path(self, layer: Layer, x: Floats, y: Floats) -> str:
        style, scale = layer.style, _UNITS_A_PIXEL if self.size else 1
        width, height = [scale * it for it in self.size or (_UNITS, _UNITS)]
        points: Any = np.round(np.column_stack([x * width, (1 - y) * height]))
        if layer.kind == "dots":
            # A dot is a very short line. With no length, Chrome's viewer would drop it from a PDF.
            steps = "".join(f"M{across} {up}h1" for across, up in points.astype(int).tolist())
        else:
            steps = "".join(_stroke(points[run]) for run in runs(y))
        paint = f"fill:{self._colour(style)}"
        if layer.kind != "area":
            paint = f"fill:none;stroke:{self._colour(style)};stroke-width:{style.width * scale:g}"
            paint += ";stroke-linecap:round;stroke-linejoin:round"
            if dashes := _DASHES[style.dash]:
                paint += f";stroke-dasharray:{' '.join(f'{it * scale:g}' for it in dashes)}"
            paint += "" if self.size else ";vector-effect:non-scaling-stroke"
        return (
            f'<svg viewBox="0 0 {width} {height}" preserveAspectRatio="none">'
            f'<path d="{steps}" style="{paint}" opacity="{layer.opacity:.3g}"/></svg>'
        )

    def _markers(self, layer: Layer, x: Floats, y: Floats) -> str:
        corners = " ".join(f"{it:.1f}" for it in np.ravel(_MARKERS[layer.kind]) * layer.style.width)
        each = "".join(
            f'<svg x="{_percent(across)}" y="{_percent(1 - up)}" overflow="visible">'
            f'<path d="M{corners}z"/></svg>'
            for across, up in zip(x, y, strict=True)
        )
        return (
            f'<g style="fill:{self._colour(layer.style)}" opacity="{layer.opacity:.3g}">{each}</g>'
        )

    def _texts(self, layer: Layer, x: Floats, y: Floats) -> Iterator[str]:
        words, align, (right, raised) = layer.detail
        halo = (
            f"stroke:{self._colour(PAPER)};stroke-width:3;stroke-linejoin:round;paint-order:stroke"
        )
        for across, up, word in zip(x, y, words, strict=True):
            yield (
                f'<text x="{_percent(across)}" y="{_percent(1 - up)}" dx="{right}" '
                f'dy="{4 - raised}" text-anchor="{align}" font-size="12" '
                f'style="fill:{self._colour(layer.style)};{halo}">{escape(word)}</text>'
            )


def image_of(chart: Chart, width: int, height: int) -> str:
    """A whole SVG file on white: a title, a figure of this size in pixels, and a legend."""
    title = textwrap.wrap(chart.title, int(width / 8.2))
    edge, top = margins(chart), _LINE_HEIGHT * len(title) + 4
    size = width - edge["left"] - edge["right"], height - edge["top"] - edge["bottom"]
    plot = Plot(chart, size)
    heading = _lines(title, 4, 14, _TITLE_TYPE)
    legend, bottom = _legend(chart, width, top + height)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom}" '
        f'viewBox="0 0 {width} {bottom}" font-family="Helvetica, Arial, sans-serif" '
        f'fill="{INK.hex}"><rect width="100%" height="100%" fill="{PAPER.hex}"/>{heading}'
        f'<svg x="{edge["left"]}" y="{top + edge["top"]}" width="{size[0]}" height="{size[1]}" '
        f'overflow="visible">{plot.axes()}<svg>{"".join(map(plot.marks, chart.layers))}</svg></svg>'
        f"{legend}</svg>"
    )


def _legend(chart: Chart, width: int, top: int) -> tuple[str, int]:
    """Its entries in rows from `top`, and where they end."""
    entries, x, y, bottom = [], 4.0, top, top
    for label, layer in legend_of(chart).items():
        lines = textwrap.wrap(label, int((width - 34) / LETTER_WIDTH)) or [""]
        length = 26 + LETTER_WIDTH * max(map(len, lines))
        if x + length > width:
            x, y = 4, bottom
        entries.append(
            f'<g transform="translate({x:.0f} {y + 2})" stroke-linecap="round">'
            f"{swatch(layer, layer.style.hex)}{_lines(lines, 26, 11, _LEGEND_TYPE)}</g>"
        )
        x, bottom = x + length + 8, max(bottom, y + _LINE_HEIGHT * len(lines))
    return "".join(entries), bottom + 4


def _lines(lines: list[str], x: int, y: int, look: str) -> str:
    lowered = r'\1<tspan font-size="75%" baseline-shift="sub">\2</tspan>'
    return "".join(
        f'<text x="{x}" y="{y + _LINE_HEIGHT * row}" {look}>'
        f"{SUBSCRIPT.sub(lowered, escape(line))}</text>"
        for row, line in enumerate(lines)
    )


def _image(layer: Layer, x: Floats, y: Floats) -> str:
    look = "" if layer.detail[1] else ' style="image-rendering:pixelated"'
    return (
        f'<image x="{_percent(x[0])}" y="{_percent(1 - y[1])}" width="{_percent(x[1] - x[0])}" '
        f'height="{_percent(y[1] - y[0])}" preserveAspectRatio="none"{look} '
        f'href="data:image/png;base64,{b64encode(png(layer, effort=6)).decode()}"/>'
    )


def _stroke(points: Floats) -> str:
    whole = points.astype(int)
    moves = np.diff(whole, axis=0)
    steps = " ".join(map(str, moves[moves.any(axis=1)].ravel().tolist())).replace(" -", "-")
    # A line of one point is seen as a dot, as bqplot shows it.
    return f"M{whole[0, 0]} {whole[0, 1]}l{steps or '1 0'}"


def _percent(share: float) -> str:
    return f"{round(100 * float(share), 2):g}%"
