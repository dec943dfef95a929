"""What a class has drawn or estimated, on a step's figure. Only the instructor's page asks."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.checks import Floats
from ..core.display import counted
from ..kit.charts.chart import Chart
from ..kit.charts.picture import Picture
from ..kit.palette import TRUTH, YOURS
from .drawing import Drawing
from .withholding import without_entries

_MOST_ROWS = 2000
_COLUMNS = 40


@dataclass(frozen=True)
class ClassView:
    """A row of numbers from each student: their "sketches", or their "estimates"."""

    kind: str
    rows: tuple[tuple[float, ...], ...]
    with_truth: bool

    @classmethod
    def asked_for(cls, request: Any) -> "ClassView | None":
        """The rows came from students' browsers, so any that is not numbers is left out."""
        if not isinstance(request, dict) or not isinstance(request.get("rows"), list):
            return None
        rows = tuple(
            tuple(map(float, row))
            for row in request["rows"][:_MOST_ROWS]
            if isinstance(row, list)
            and all(type(it) in (int, float) and abs(it) < 1e100 for it in row)
        )
        return cls(str(request.get("kind")), rows, request.get("truth") is True)

    def rows_of(self, width: int) -> Floats:
        return np.array([row for row in self.rows if len(row) == width]).reshape(-1, width)


def with_sketches(picture: Picture, sketch: Drawing, view: ClassView) -> Picture:
    """The sketch's chart alone, with every student's drawing on it."""
    chart = next((it for it in picture.charts if it.name == sketch.chart), None)
    outcome = sketch.progress.get("outcome")
    if chart is None or not outcome:
        return picture
    drawn, at = view.rows_of(len(outcome)), sketch.at
    title = f"The class: {counted(len(drawn), 'prediction')}"
    # The instructor's own marks would pass for a student's.
    own = [it.label for it in chart.layers if it.label and it.style.colour == YOURS.colour]
    ground = without_entries(chart, own)
    chart = replace(ground, title=title, wide=True)
    if len(drawn):
        (_lay_over if at.size else _stack)(chart, at, drawn)
    sentence = f"Each {'line' if at.size else 'dot'} is one student's prediction."
    if view.with_truth:
        if at.size:
            chart.line(at, outcome, TRUTH, "outcome", width=3.5)
        else:
            chart.vline(outcome[0], TRUTH, "outcome", width=3.5)
        axis = chart.y if at.size else chart.x
        gaps = np.abs(axis.position(drawn) - axis.position(outcome))
        close = (gaps <= sketch.details["tolerance"]).all(axis=1).sum()
        sentence += f" Close to the outcome: {close:,} of {len(drawn):,}."
    return Picture(sentence, [chart])


def _lay_over(chart: Chart, at: Floats, drawn: Floats) -> None:
    chart.line(at, drawn, YOURS, "one student", width=1.75, opacity=0.55)
    chart.points(at, np.median(drawn, axis=0), YOURS, "the class's median", marker="ring", size=14)


def _stack(chart: Chart, _at: Floats, drawn: Floats) -> None:
    """Marks in one place would hide each other, so they are piled up."""
    marks = np.sort(drawn[:, 0])
    columns = np.round(chart.x.position(marks) * _COLUMNS)
    floors = np.arange(marks.size) - np.searchsorted(columns, columns)
    storey = min(0.045, 0.85 / (floors.max() + 1))
    heights = [chart.y.value(0.1 + storey * it) for it in floors]
    chart.points(marks, heights, YOURS, "one student", size=10, opacity=0.8)
