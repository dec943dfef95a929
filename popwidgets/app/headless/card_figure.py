"""One of a lesson's charts as a small SVG with no words, for its card on the landing page."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...core.display import listed
from ...core.errors import PopwidgetsError
from ...kit.charts.chart import Chart, Layer
from ...kit.charts.projection import projected
from ...kit.charts.svg import Plot
from ...kit.palette import COLOURS
from ...kit.panels.logic import logic_of
from ...kit.panels.panel import Panel
from ...teaching import Step
from ..lesson import Lesson
from .process import Report, answer_with
from .running import parts_of, run

_WIDTH, _HEIGHT, _MARGIN = 160, 120, 7
# The marks are drawn for a larger chart, and shrunk.
_SCALE = 0.62
_MOST_BYTES = 40_000
_GRID = 10


@dataclass(frozen=True)
class _Candidate:
    """`name` is KEY/CHART, with the key of a step or of a panel that is in none."""

    name: str
    chart: Chart
    is_in_step: bool
    tells_first_prediction: bool


def card_figure(lesson: Lesson) -> str:
    """The chart that its metadata name, or else the most colourful. With no chart it is ""."""
    found = list(_candidates(lesson))
    if lesson.figure:
        named = {it.name: it.chart for it in found}
        if lesson.figure not in named:
            offer = f"it has only {listed(list(named))}" if named else "it has no chart"
            raise PopwidgetsError(f'Its "figure" is {lesson.figure!r}, but {offer}.')
        return _svg(named[lesson.figure])
    fair = [it for it in found if not it.tells_first_prediction]
    fair.sort(key=lambda it: (it.is_in_step, _richness(it.chart)), reverse=True)
    drawings = (_svg(it.chart) for it in fair if _richness(it.chart))
    return next((it for it in drawings if len(it) <= _MOST_BYTES), "")


def _candidates(lesson: Lesson) -> Iterator[_Candidate]:
    """Each chart as it opens. Only a later step that the author names shows its outcome."""
    outputs = run(lesson.cells, lesson.path.parent).values()
    shown = [it for cell in outputs for output in cell for it in parts_of(output)]
    steps = [it.stages for it in shown if isinstance(it, Step)]
    first = next((it for it in steps if it.is_withholding), None)
    asked_about = set()
    if first is not None and first.panel is not None:
        first.panel.refresh()
        asked_about = {(type(first.panel), it.name) for it in first.still().charts}
    for step in steps:
        if step is not first and step.opening["key"] == lesson.figure.rpartition("/")[0]:
            step.withhold(False)
    keys = {id(it.panel): it.opening["key"] for it in steps}
    panels = [it.panel for it in steps] + [it for it in shown if isinstance(it, Panel)]
    for panel in dict.fromkeys(it for it in panels if isinstance(it, Panel)):
        is_in_step = id(panel) in keys
        key = keys.get(id(panel)) or panel.key or type(panel).__name__
        panel.refresh()
        is_first = first is not None and panel is first.panel
        for chart in logic_of(panel).still().charts:
            # Another step may show the same chart with the outcome in it.
            tells = (type(panel), chart.name) in asked_about and not is_first
            yield _Candidate(f"{key}/{chart.name}", chart, is_in_step, tells)


def _richness(chart: Chart) -> float:
    """It grows with the number of colours, and with how much of the chart each one reaches."""
    reached: dict[str, set[float]] = defaultdict(set)
    for layer in chart.layers:
        if layer.kind == "text" or layer.style.colour in ("guide", "paper"):
            continue
        x, y = projected(chart, layer)
        # A bar with no height lies on the axis.
        seen = (x >= 0) & (x <= 1) & (y > 0.01) & (y <= 1)
        cells = np.floor(x[seen] * _GRID) * (_GRID + 1) + np.floor(y[seen] * _GRID)
        reached[layer.style.colour].update(range(_GRID**2) if layer.kind == "image" else cells)
    return sum(len(it) ** 0.5 for it in reached.values())


def _svg(chart: Chart) -> str:
    """In the light theme's colours, or the dark one's if its address ends in #dark."""
    layers = [it for it in chart.layers if it.kind != "text"]
    used = sorted({"guide", *(it.style.colour for it in layers)})
    light, dark = ("".join(f"--pw-{it}:{COLOURS[it][theme]};" for it in used) for theme in (0, 1))
    width, height = _WIDTH - 2 * _MARGIN, _HEIGHT - 2 * _MARGIN
    marks = "".join(Plot(chart).marks(_thinner(it)) for it in layers)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" id="dark" viewBox="0 0 {_WIDTH} {_HEIGHT}">'
        f"<style>:root{{{light}}}:root:target{{{dark}}}</style>"
        f'<path d="M{_MARGIN} {_MARGIN}v{height}h{width}" '
        'style="fill:none;stroke:var(--pw-guide)"/>'
        f'<svg x="{_MARGIN}" y="{_MARGIN}" width="{width}" height="{height}">{marks}</svg></svg>'
    )


def _thinner(layer: Layer) -> Layer:
    return replace(layer, style=replace(layer.style, width=round(layer.style.width * _SCALE, 2)))


def _work(_report: Report, notebook: Path) -> str:
    return card_figure(Lesson.at(notebook).checked())


if __name__ == "__main__":
    answer_with(_work)
