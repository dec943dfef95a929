"""A sketch with no widget in it: where its handles go, and how it is drawn."""

import re
from typing import Any

import numpy as np

from ..core import checks
from ..core.display import show
from ..core.errors import PopwidgetsError
from ..kit.charts.axis import Axis
from ..kit.charts.chart import Chart
from ..kit.palette import YOURS
from .asked import Asked
from .follower import value_for
from .markup import words

_LABEL = "your prediction"


class Drawing(Asked):
    """The arguments are those of `Sketch`. Its `progress` is the latest `survey`."""

    def __init__(self, chart: str, outcome: Any, at: Any) -> None:
        super().__init__()
        self.chart, self.at = words("chart", chart), checks.floats("at", at).ravel()
        if not np.isfinite(self.at).all() or (np.diff(self.at) <= 0).any():
            raise PopwidgetsError(f"at must be numbers that rise, but is {checks.brief(at)}.")
        self._outcome = outcome if callable(outcome) else self._checked(outcome)

    def _checked(self, outcome: Any) -> list[float]:
        values = checks.floats("outcome", outcome).ravel()
        if values.size != max(self.at.size, 1) or not np.isfinite(values).all():
            wanted = "a number for each value of at" if self.at.size else "one number"
            raise PopwidgetsError(f"outcome must be {wanted}, but is {checks.brief(outcome)}.")
        return values.tolist()

    def survey(self, panel: Any) -> dict[str, Any]:
        """What the browser needs to put handles on the chart, and to mark where they are left."""
        charts = panel.picture.charts
        names = [chart.name for chart in charts]
        index = names.index(checks.one_of("The chart to sketch on", self.chart, names))
        chart = charts[index]
        across, axis = chart.x.position(self.at), chart.y if self.at.size else chart.x
        if ((across < 0) | (across > 1)).any():
            raise PopwidgetsError(
                f"at must lie on the chart, between {show(chart.x.value(0))} and "
                f"{show(chart.x.value(1))}."
            )
        scale = {"low": axis.low, "high": axis.high, "log": axis.log}
        return {
            "chart": index,
            "axis": {**scale, "percent": axis.percent, "label": axis.label, "named": _named(axis)},
            "across": across.tolist(),
            "places": [_named(chart.x) + show(x, 4) for x in self.at],
            "outcome": self._checked(value_for(panel, self._outcome)),
        }

    def draw(self, chart: Chart, values: Any) -> None:
        """Add what the student drew. `values` come from the browser's storage, so may be amiss."""
        try:
            heights = self._checked(values)
        except PopwidgetsError:
            return
        if not self.at.size:
            chart.vline(heights[0], YOURS, _LABEL, dash="dotted", width=2.25)
            return
        chart.line(self.at, heights, YOURS, dash="dotted", width=1.75)
        chart.points(self.at, heights, YOURS, _LABEL, marker="ring", size=11)


def _named(axis: Axis) -> str:
    """What goes before a value on this axis: "N = " if its label has the symbol N."""
    found = re.search(r"(?<!\S)(?!a )[^\W\d_](_\w+)?(?!\S)", axis.label)
    return f"{found[0]}\u00a0=\u00a0" if found else ""
