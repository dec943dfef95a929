"""Shows a `Chart` with bqplot, sending the browser only what has changed.

Everything is projected on to the unit square first. That keeps bqplot's log scales out of it,
which go blank on a zero, and lets nearly every layer be a `Lines` mark, which is its fastest.
"""

from collections import Counter
from typing import Any

import bqplot
import ipywidgets
import numpy as np

from ..browser.lifetime import close_all
from .axis import Axis
from .chart import Chart, Layer
from .projection import png, projected
from .surround import SHAPES, axis_label, caption, css_classes, label_offsets, margins

_HAIR = 2e-4


class ChartView:
    """`widget` holds a figure, its title and its legend."""

    def __init__(self, layout: ipywidgets.Layout) -> None:
        self._scales = {
            name: bqplot.LinearScale(min=0, max=1, allow_padding=False) for name in ("x", "y")
        }
        self._pool: dict[tuple[str, int], Any] = {}
        self._images: dict[int, list[ipywidgets.Image]] = {}
        self._sent: dict[Any, dict[str, Any]] = {}
        self._layout = layout
        self.widget: Any = None

    def show(self, chart: Chart) -> None:
        seen: Counter[str] = Counter()
        marks = []
        for layer in chart.layers:
            kind = layer.kind if layer.kind in ("text", "image") else "lines"
            # A line that took on a marker would first put one in each of its old gaps, and fail.
            kind = "shapes" if layer.kind in SHAPES else kind
            marks.append(self._mark(kind, seen[kind], chart, layer))
            seen[kind] += 1
        below, beside = label_offsets(chart)
        across = {**_ticks(chart.x), "label_offset": f"{below}px"}
        up = {**_ticks(chart.y), "label_offset": f"{beside}px"}
        figure = {"marks": marks, "fig_margin": margins(chart)}
        ways = [way for way in Chart.WAYS if getattr(chart, f"on_{way}")]
        classes = css_classes(chart, ways)
        if self.widget is None:
            self._build(across, up, figure, chart, classes)
        self._set(self._axes[0], across)
        self._set(self._axes[1], up)
        self._set(self._figure, figure)
        self._figure.layout.height = f"{chart.height}px"
        self._caption.value = caption(chart)
        self.widget._dom_classes = classes

    def close(self) -> None:
        images = [image for pair in self._images.values() for image in pair]
        built = [self.widget, self._caption, self._figure, *self._axes] if self.widget else []
        close_all(*built, *self._pool.values(), *images, *self._scales.values())

    def _build(self, across: Any, up: Any, figure: Any, chart: Chart, classes: Any) -> None:
        self._axes = [
            bqplot.Axis(scale=self._scales["x"], **across),
            bqplot.Axis(scale=self._scales["y"], side="left", **up),
        ]
        self._figure = bqplot.Figure(
            axes=self._axes,
            scale_x=self._scales["x"],
            scale_y=self._scales["y"],
            padding_y=0,
            display_toolbar=False,
            layout=ipywidgets.Layout(height=f"{chart.height}px"),
            **figure,
        )
        self._sent.update({self._axes[0]: across, self._axes[1]: up, self._figure: figure})
        self._caption = ipywidgets.HTML(
            caption(chart), layout=self._layout, _dom_classes=["pw-caption"]
        )
        self.widget = ipywidgets.Box(
            [self._caption, self._figure], layout=self._layout, _dom_classes=classes
        )

    def _mark(self, kind: str, index: int, chart: Chart, layer: Layer) -> Any:
        x, y = projected(chart, layer)
        look = {"text": _text, "image": _image}.get(kind, _lines)(layer, x, y)
        mark = self._pool.get((kind, index))
        if kind == "image":
            look["image"] = self._image(index, layer)
        if mark is None:
            made = {"text": bqplot.Label, "image": bqplot.Image}.get(kind, bqplot.Lines)
            mark = self._pool[kind, index] = made(scales=self._scales, enable_hover=False, **look)
            self._sent[mark] = look
        self._set(mark, look)
        return mark

    def _image(self, index: int, layer: Layer) -> ipywidgets.Image:
        """bqplot repaints only when it is given another Image, so two take turns."""
        pair = self._images.setdefault(index, [])
        if self._differences(index, {"levels": layer.detail[0], "style": layer.style}):
            if len(pair) < 2:
                pair.append(ipywidgets.Image(format="png", layout=self._layout))
            pair.reverse()
            pair[0].value = png(layer)
        return pair[0]

    def _set(self, widget: Any, state: dict[str, Any]) -> None:
        if changes := self._differences(widget, state):
            if "tick_labels" in changes:
                # Labels that arrive after their values are overwritten with bare positions.
                widget.tick_labels = changes.pop("tick_labels")
            with widget.hold_sync():
                for name, value in changes.items():
                    setattr(widget, name, value)

    def _differences(self, widget: Any, state: dict[str, Any]) -> dict[str, Any]:
        sent, self._sent[widget] = self._sent.get(widget, {}), state
        return {name: value for name, value in state.items() if not _same(sent.get(name), value)}


def _same(old: Any, new: Any) -> bool:
    if isinstance(new, np.ndarray):
        return old is not None and old.shape == new.shape and old.tobytes() == new.tobytes()
    return bool(old == new)


def _ticks(axis: Axis) -> dict[str, Any]:
    marks = axis.marks()
    return {
        "label": axis_label(axis),
        # With no ticks at all bqplot would make up its own.
        "tick_values": np.array(list(marks) or [0.0]),
        "tick_labels": {f"{at:g}": text for at, text in marks.items()} or {"0": " "},
        "grid_lines": "none" if isinstance(axis.ticks, dict) and not axis.log else "solid",
    }


def _lines(layer: Layer, x: Any, y: Any) -> dict[str, Any]:
    style, area, marker = layer.style, layer.kind == "area", layer.kind in SHAPES
    if layer.kind == "dots":
        # A very short path with round ends is a dot, and far quicker than a Scatter mark. If it
        # had no length at all, Chrome's viewer would leave it out of a PDF.
        x = (x[:, None] + [-_HAIR, _HAIR, _HAIR]).ravel()
        y = (y[:, None] + [0, 0, np.nan]).ravel()
    # bqplot logs an error if a line ends in a gap, and squeezes an array of one to a number.
    known = np.flatnonzero(~np.isnan(y))
    kept = slice(known[0], known[-1] + 1) if known.size else slice(0)
    x, y = x[kept], y[kept]
    if x.size < 2:
        x, y = np.resize(x, 2) if x.size else np.full(2, -9.0), np.resize(y, 2)
    return {
        "x": x.astype(np.float32),
        "y": y.astype(np.float32),
        "colors": [style.css],
        "stroke_width": 0.0 if area or marker else float(style.width),
        "line_style": style.dash,
        "opacities": [1.0 if area else layer.opacity],
        "fill": "inside" if area else "none",
        "fill_colors": [style.css],
        "fill_opacities": [layer.opacity if area else 1.0],
        "marker": layer.kind if marker else None,
        "marker_size": round(style.width**2) if marker else 64,
    }


def _text(layer: Layer, x: Any, y: Any) -> dict[str, Any]:
    words, align, (right, up) = layer.detail
    return {
        # The blanks keep these arrays from being squeezed.
        "x": np.r_[x, -9.0, -9.0],
        "y": np.r_[y, -9.0, -9.0],
        "text": np.array([*words, "", ""]),
        "colors": [layer.style.css],
        "align": align,
        "x_offset": right,
        "y_offset": -up,
        "default_size": 12.0,
        "font_weight": "normal",
    }


def _image(layer: Layer, x: Any, y: Any) -> dict[str, Any]:
    return {"x": x, "y": y, "pixelated": not layer.detail[1]}
