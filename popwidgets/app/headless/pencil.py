"""A sketch on paper, where guides and a sentence take the place of its handles."""

import math
from dataclasses import replace

import numpy as np

from ...core.display import listed, show
from ...kit.charts.chart import Chart
from ...kit.charts.picture import Picture
from ...kit.charts.still import paragraph, still_of
from ...kit.palette import INK, YOURS
from ...teaching.drawing import Drawing

_TITLE = "Mark your prediction here"
_HEIGHT = 320  # in pixels: a pencil needs more room than an eye
# As shares of the narrowest plot: the width of a digit, and the height of a row of labels.
_DIGIT, _ROW = 0.028, 0.07
_ROWS = 3


def to_sketch_on(picture: Picture, sketch: Drawing) -> str:
    """What to do, and the figure to do it on."""
    picture, chart = _with_guides(picture, sketch)
    if chart is None:
        return still_of(picture)
    chart.title = _TITLE
    return paragraph(_how_to_sketch(sketch), "pw-pencil") + still_of(picture, _HEIGHT)


def with_outcome(picture: Picture, sketch: Drawing) -> str:
    """The figure, with a cross wherever a perfect sketch would have one."""
    picture, chart = _with_guides(picture, sketch)
    if chart is not None:
        outcome = sketch.progress["outcome"]
        x, y = (sketch.at, outcome) if sketch.at.size else (outcome, chart.y.value(0.05))
        chart.points(x, y, INK, "the outcome", marker="cross", size=10)
    return still_of(picture)


def _how_to_sketch(sketch: Drawing) -> str:
    places = sketch.progress["places"]
    if not places:
        return "With a pencil, put one cross on the thick scale along the bottom of the chart."
    if len(places) == 1:
        return f"With a pencil, put a cross on the dashed line at {places[0]}."
    return f"With a pencil, put a cross on each dashed line, at {listed(places)}. Join the crosses."


def _with_guides(picture: Picture, sketch: Drawing) -> tuple[Picture, Chart | None]:
    """A copy, and its chart to sketch on. There is none if the panel or the sketch has failed."""
    bare = next((it for it in picture.charts if it.name == sketch.chart), None)
    if bare is None or "outcome" not in sketch.progress:
        return picture, None
    chart = replace(bare, layers=[*bare.layers])
    if sketch.at.size:
        _add_uprights(chart, sketch.at.tolist())
    else:
        _add_scale(chart)
    return replace(picture, parts=[chart if it is bare else it for it in picture.parts]), chart


def _add_uprights(chart: Chart, at: list[float]) -> None:
    """Each is topped by its value, in the first row with room for it."""
    row_ends = [-math.inf] * _ROWS
    for across, x in sorted(zip(chart.x.position(at).tolist(), at, strict=True)):
        label = f"{show(100 * x, 4)}%" if chart.x.percent else show(x, 4)
        half = _DIGIT * (len(label) + 1) / 2
        middle = min(max(across, half), 1 - half)
        row = next((n for n, end in enumerate(row_ends) if end <= middle - half), _ROWS)
        top = 1 - _ROW * min(row + 1, _ROWS)
        chart.line(x, [chart.y.value(0), chart.y.value(top)], YOURS, dash="dashed", width=1.25)
        if row < _ROWS:
            row_ends[row] = middle + half
            chart.text(chart.x.value(middle), chart.y.value(top), label, YOURS, offset=(0, 7))


def _add_scale(chart: Chart) -> None:
    """A ruler along the x axis, with ticks between those that have labels."""
    axis, foot = chart.x, chart.y.value(0)
    labelled = sorted(axis.marks())
    if axis.log:
        low, high = sorted(math.log10(axis.value(end)) for end in (0, 1))
        decades = 10.0 ** np.arange(math.floor(low), math.ceil(high))
        between = np.outer(decades, range(1, 10) if high - low <= 7 else [1]).ravel()
    else:
        between = np.array([axis.value(it) for it in np.add(labelled[:-1], labelled[1:]) / 2])
    chart.hline(foot, YOURS, width=5)
    for values, length in [(between, 0.05), (np.array([axis.value(it) for it in labelled]), 0.09)]:
        chart.line(values[:, None], [foot, chart.y.value(length)], YOURS, width=1)
