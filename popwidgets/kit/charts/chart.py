"""A chart as plain data. The browser and the exported figure are both drawn from it."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from ...core.checks import Floats
from ..palette import DATA, GUIDE, INK, PAPER, Style
from .axis import Axis

_EVERYWHERE = (-np.inf, np.inf)


@dataclass(frozen=True, eq=False)
class Layer:
    """One thing drawn. `kind` is line, area, dots, a marker's name, text or image.

    NaN separates the pieces of a line and the polygons of an area.
    """

    kind: str
    x: Floats
    y: Floats
    style: Style
    label: str = ""
    opacity: float = 1.0
    detail: Any = None
    # It only gains pieces as the panel is used, so a static page keeps those that it has seen.
    is_lasting: bool = False


@dataclass(frozen=True)
class Pointer:
    """Where a chart was clicked, in its own units."""

    x: float
    y: float
    chart: "Chart"
    size: tuple[float, float] = (400.0, 300.0)

    def nearest(self, x: Any, y: Any, within: float = 24.0) -> int | None:
        """The index of the nearest of these points, if it is `within` so many pixels."""
        across, up = self.chart.x.position, self.chart.y.position
        distances = np.hypot(
            (across(x) - across(self.x)) * self.size[0], (up(y) - up(self.y)) * self.size[1]
        )
        return int(np.nanargmin(distances)) if (distances <= within).any() else None


@dataclass(eq=False)
class Chart:
    """Two axes and what is drawn on them, in order. Whatever has a `label` is in the legend.

    A chart takes half of a wide panel, or all of it with `wide`. `on_click` and `on_drag` are
    called with a `Pointer`, and `on_select` with the two corners of a dragged box. `name` is what
    a panel's `charts`, `to_figure` and `mark` call it.
    """

    title: str
    x: Axis
    y: Axis
    _: KW_ONLY
    height: int = 290
    wide: bool = False
    on_click: Callable[[Pointer], object] | None = None
    on_drag: Callable[[Pointer], object] | None = None
    on_select: Callable[[Pointer, Pointer], object] | None = None
    layers: list[Layer] = field(default_factory=list)
    name: str = ""
    WAYS: ClassVar = ("click", "drag", "select")

    def line(
        self, x: Any, y: Any, style: Style, label: str = "", *, opacity: float = 1.0, **look: Any
    ) -> None:
        """A line, or one for each row of `y`. `look` may change the style's `width` and `dash`."""
        self._add("line", *_joined(x, y), replace(style, **look), label, opacity)

    def hline(self, y: float, style: Style = GUIDE, label: str = "", **look: Any) -> None:
        """A line right across."""
        self.line(_EVERYWHERE, (y, y), style, label, **look)

    def vline(self, x: float, style: Style = GUIDE, label: str = "", **look: Any) -> None:
        """A line from bottom to top."""
        self.line((x, x), _EVERYWHERE, style, label, **look)

    def points(
        self,
        x: Any,
        y: Any,
        style: Style = DATA,
        label: str = "",
        *,
        size: float = 6.5,
        marker: str = "dots",
        opacity: float = 1.0,
    ) -> None:
        """Points `size` pixels wide: dots, ring, diamond, square, cross, triangle-up."""
        x, y = (np.ravel(values) for values in np.broadcast_arrays(x, y))
        ring = marker == "ring"
        kind = "dots" if ring else marker
        self._add(kind, x, y, replace(style, dash="solid", width=size), label, opacity, ring)
        if ring:
            self._add(kind, x, y, replace(PAPER, width=size - 3.2), "", 1.0)

    def area(self, x: Any, y: Any, style: Style, label: str = "", *, opacity: float = 0.2) -> None:
        """A filled polygon, or one for each row."""
        self._add("area", *_joined(x, y), style, label, opacity)

    def band(
        self, x: Any, low: Any, high: Any, style: Style, label: str = "", *, opacity: float = 0.2
    ) -> None:
        """The area from `low` up to `high`, broken where either is NaN."""
        self.area(*_around(x, low, high), style, label, opacity=opacity)

    def outline(
        self, x: Any, low: Any, high: Any, style: Style, label: str = "", **look: Any
    ) -> None:
        """A line round what `band` would fill."""
        self.line(*_around(x, low, high), style, label, **look)

    def boxes(
        self,
        left: Any,
        right: Any,
        bottom: Any,
        top: Any,
        style: Style,
        label: str = "",
        *,
        opacity: float = 0.85,
    ) -> None:
        """Rectangles. An infinite side runs to the edge of the chart."""
        left, right, bottom, top = map(np.ravel, np.broadcast_arrays(left, right, bottom, top))
        x, y = np.stack([left, right, right, left], 1), np.stack([bottom, bottom, top, top], 1)
        self.area(x, y, style, label, opacity=opacity)

    def span(
        self, left: float, right: float, style: Style, label: str = "", *, opacity: float = 0.13
    ) -> None:
        """A tint from bottom to top, between two values of x."""
        self.boxes(left, right, *_EVERYWHERE, style, label, opacity=opacity)

    def histogram(
        self,
        edges: Any,
        heights: Any,
        style: Style,
        label: str = "",
        *,
        base: Any = 0.0,
        **look: Any,
    ) -> None:
        """Bars between `edges`, standing on `base`."""
        edges = np.asarray(edges)
        self.boxes(edges[:-1], edges[1:], base, np.add(base, heights), style, label, **look)

    def text(
        self,
        x: Any,
        y: Any,
        text: Any,
        style: Style = INK,
        *,
        align: str = "middle",
        offset: tuple[int, int] = (0, 0),
    ) -> None:
        """One text or several. `align` is start, middle or end; `offset` is pixels right and up."""
        x, y, words = map(np.ravel, np.broadcast_arrays(x, y, text))
        self._add("text", x, y, style, "", 1.0, (words.astype(str).tolist(), align, offset))

    def shade(
        self,
        strength: Any,
        x: tuple[float, float],
        y: tuple[float, float],
        style: Style,
        label: str = "",
        *,
        smooth: bool = True,
    ) -> None:
        """A raster in one colour, from clear at 0 (or NaN) to full at 1.

        Row 0 is at the bottom. `x` and `y` are its outer edges, and its cells are evenly spaced on
        the screen. On a log axis, that is in the logarithm.
        """
        levels = (np.clip(np.nan_to_num(strength), 0, 1) * 255).astype(np.uint8)
        self._add("image", x, y, style, label, 1.0, (levels, smooth))

    def key(self, style: Style, label: str, *, kind: str = "area", opacity: float = 1.0) -> None:
        """An entry of the legend, with nothing drawn."""
        self._add(kind, (), (), style, label, opacity)

    def fit_axes(self, previous: "Chart | None") -> None:
        """Give each axis both its ends, moving those of the `previous` chart only if need be."""
        self.x = self.x.fitted([it.x for it in self.layers], previous.x if previous else None)
        self.y = self.y.fitted([it.y for it in self.layers], previous.y if previous else None)

    def _add(
        self,
        kind: str,
        x: Any,
        y: Any,
        style: Style,
        label: str,
        opacity: float,
        detail: Any = None,
    ) -> None:
        x, y = np.asarray(x, dtype=np.float64), np.asarray(y, dtype=np.float64)
        self.layers.append(Layer(kind, x, y, style, label, opacity, detail))


def _joined(x: Any, y: Any) -> tuple[Floats, Floats]:
    """Rows end to end, with NaN between them."""
    x, y = np.broadcast_arrays(np.asarray(x, dtype=np.float64), np.asarray(y, dtype=np.float64))
    if x.ndim < 2:
        return np.atleast_1d(x), np.atleast_1d(y)
    gap = np.full((len(x), 1), np.nan)
    return np.hstack([x, gap]).ravel(), np.hstack([y, gap]).ravel()


def _around(x: Any, low: Any, high: Any) -> tuple[Floats, Floats]:
    """A closed path round each stretch where `low` and `high` are known."""
    x, low, high = (np.asarray(v, dtype=np.float64) for v in np.broadcast_arrays(x, low, high))
    known = np.flatnonzero(~np.isnan(x) & ~np.isnan(low) & ~np.isnan(high))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    across = [part for run in runs for part in (x[run], x[run[::-1]], x[run[:1]], [np.nan])]
    up = [part for run in runs for part in (low[run], high[run[::-1]], low[run[:1]], [np.nan])]
    return np.concatenate(across), np.concatenate(up)
