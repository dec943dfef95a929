"""A whole chart in words: its axes, and then each thing that is drawn on them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.display import listed
from ..chart import Chart, Layer
from ..surround import SHAPES, legend_of
from .areas import of_areas, of_steps
from .lines import of_lines
from .points import of_map, of_points, of_texts
from .rulers import MOST_LISTED, Account, Ruler, Rulers

# A lesson's prose may call a mark by its colour.
_COLOURS = {
    "data": "grey",
    "truth": "green",
    "fit": "blue",
    "comparison": "orange",
    "yours": "purple",
    "warning": "amber",
    "guide": "pale grey",
}


def described(chart: Chart) -> dict[str, Any]:
    """Its `words`, as paragraphs, and its `tables`, each a caption and rows led by a header."""
    read = Rulers(Ruler(chart.x, "across"), Ruler(chart.y, "up"))
    words, tables, unseen = [], [], legend_of(chart)
    for layer, is_joined in _things(chart):
        if account := _account(chart, layer, is_joined, read):
            name, count = _name(chart, layer), len(account.rows) - 1
            unseen.pop(layer.label, None)
            words.append(f"{name}: {account.words}.")
            if count > 0:
                share = f": {count} of {account.total:,}, evenly chosen" * (account.total > count)
                tables.append([name + share + account.key, account.rows])
    words = words or ["Nothing is drawn."]
    if unseen:
        words.append(f"Only in the legend: {listed([f'“{it}”' for it in unseen])}.")
    axes = " ".join(filter(None, [read.x.whole(), read.y.whole()]))
    return {"words": [axes, *words] if axes else words, "tables": tables}


def in_words(chart: Chart) -> str:
    """The title and the description, as an image's alternative text."""
    title = chart.title if chart.title[-1:] in "?." else f"{chart.title}."
    return " ".join([title, *described(chart)["words"]]).strip()


def _things(chart: Chart) -> Iterator[tuple[Layer, bool]]:
    """Layers that look alike, as one, and whether it is points that a line joins."""
    drawn = [it for it in chart.layers if it.x.size and it.opacity and it.style.colour != "paper"]
    lines, points = ([it for it in drawn if _look(it)[0] == kind] for kind in ("line", "dots"))
    joined = {it: line for it in points for line in lines if _joins(line, it)}
    groups: dict[Any, list[Layer]] = {}
    for layer in drawn:
        if layer in joined.values():
            continue
        keys = [it.label for it in chart.layers if not it.x.size and _look(it) == _look(layer)]
        label = layer.label or (keys[0] if len(keys) == 1 else "")
        is_rule = layer.kind == "line" and np.isinf([layer.x, layer.y]).any()
        is_apart = is_rule or layer.kind == "image" or layer in joined
        alike = "text" if layer.kind == "text" else (label, layer.kind, *_look(layer))
        named = layer if label == layer.label else replace(layer, label=label)
        groups.setdefault(layer if is_apart else alike, []).append(named)
    for layers in sorted(groups.values(), key=lambda it: (it[0].kind == "text", not it[0].label)):
        yield _merged(layers), layers[0] in joined


def _look(layer: Layer) -> tuple[str, str, str]:
    kind = "dots" if layer.kind in SHAPES else layer.kind
    return kind, layer.style.colour, layer.style.dash if kind == "line" else "solid"


def _name(chart: Chart, layer: Layer) -> str:
    kind, colour, dash = _look(layer)
    if kind == "text":
        return "Text"
    look = ", ".join(
        filter(None, [_COLOURS.get(colour), dash.replace("_", "-") * (dash != "solid")])
    )
    if layer.label:
        return f"{layer.label} ({look})" if look else layer.label
    if colour in _COLOURS:
        return f"In {look}"
    alike = {it.label for it in chart.layers if it.label and it.style.colour == colour}
    return f"In the colour of “{alike.pop()}”" if len(alike) == 1 and colour != "ink" else "Also"


def _joins(line: Layer, points: Layer) -> bool:
    """Whether a line only leads the eye from one of these points to the next."""
    is_alike = line.style.colour == points.style.colour and line.label in ("", points.label)
    return is_alike and np.array_equal([line.x, line.y], [points.x, points.y], equal_nan=True)


def _merged(layers: list[Layer]) -> Layer:
    first, is_text = layers[0], layers[0].kind == "text"
    if len(layers) == 1:
        return first
    gaps = [[] if is_text or np.isnan(it.x[-1]) else [np.nan] for it in layers]
    x = np.concatenate([np.r_[it.x, gap] for it, gap in zip(layers, gaps, strict=True)])
    y = np.concatenate([np.r_[it.y, gap] for it, gap in zip(layers, gaps, strict=True)])
    texts = [text for it in layers if is_text for text in it.detail[0]]
    return replace(first, x=x, y=y, detail=(texts,))


def _account(chart: Chart, layer: Layer, is_joined: bool, read: Rulers) -> Account | None:
    x, y = chart.x.position(layer.x), chart.y.position(layer.y)
    if layer.kind == "image":
        return of_map(x, y, layer.detail[0], read)
    y[np.isnan(x)] = np.nan
    if layer.kind == "text":
        return of_texts(x, y, layer.detail[0], read)
    if layer.kind == "area":
        return of_areas(x, y, read)
    if layer.kind == "line":
        return of_steps(x, y, read) or of_lines(x, y, read)
    points, known = of_points(x, y, read), ~np.isnan(y)
    if is_joined and points and points.total > MOST_LISTED:
        line = of_lines(x[known], y[known], read)
        return replace(points, words=f"{points.total:,} points on {line.words}") if line else points
    return points
