"""The workbench's verdict, on counts that can be cut short or spoilt."""

from collections.abc import Generator
from typing import Any

import numpy as np
import pandas as pd

from ...core.assessment import CountsAssessment, assess_counts
from ...core.census import Census
from ...core.errors import PopwidgetsError
from ...kit import FIT, GUIDE, WARNING, Chart, Picture, Pointer, Progress, Times, Whole
from ...kit.controls.settings import toggled
from ..counts import census_charts as charts
from ..counts.census_panel import CensusPanel
from ..counts.time_charts import draw_logistic
from .report import SEED
from .verdict import answers_table, numbers_of, picture_of

_MOST = 10**9


class VerdictPanel(CensusPanel):
    """Shorten or spoil a series, and see what becomes of the workbench's verdict on it.

    `result` is what `assess_counts` says of the counts that are left.

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`.
    early, late
        How many counts are dropped from this end of the series.
    slip
        Which count, from 1, is typed with a zero too many; 0 for none.
    left_out
        The times at which the transitions to leave out start.
    """

    title = "What the verdict rests on"
    chart_names = {
        "counts": "The counts through time, those that are dropped, and a culture's curve.",
        "rates": "The growth rates, and the θ-logistic curve fitted to them.",
        "answers": "The verdict's answer to each question.",
        "recovery": "Whether series like this one give back a known θ.",
    }
    default_data = {"example": "yeast"}

    early = Whole(0, 0, 10, "First counts dropped", most=_MOST)
    late = Whole(0, 0, 10, "Last counts dropped", most=_MOST)
    slip = Whole(0, 0, 19, "Add a zero to count number", most=_MOST)
    left_out = Times("Leave out (times)", hint="Or click a point of the r–N plot.")

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        if "census" not in before:
            return {}
        self.configure("slip", high=len(self.census))
        return {name: self.trait_defaults(name) for name in self.settings if name not in before}

    @property
    def _typed(self) -> Census:
        """Every count, with any slip."""
        census = self.census
        factors = np.where(np.arange(1, len(census) + 1) == self.slip, 10, 1)
        return census.replaced(counts=census.counts * factors)

    def _compute(self) -> Generator[Progress, None, CountsAssessment]:
        kept = self.census.times[self.early : max(len(self.census) - self.late, 0)]
        if len(kept) < 3:
            raise PopwidgetsError("That leaves fewer than 3 counts. Drop fewer.")
        census = self._typed.between(kept[0], kept[-1])
        starts = census.pairs.time
        census = census.without(*(it for it in self.left_out if it in starts))
        yield Progress(0.3)
        return assess_counts(census, SEED)

    def _draw(self, result: CountsAssessment) -> Picture:
        recovery = picture_of(result, "recovery") if self._shows("recovery") else Picture("")
        parts = self._parts(
            counts=lambda: self._counts_chart(result),
            rates=lambda: self._rates_chart(result),
            answers=lambda: answers_table(result),
            recovery=lambda: next(iter(recovery.charts), None),
        )
        clauses = {"answers rates": result.headline}
        if result.verdict:
            clauses["recovery"] = f"Could it recover θ? {recovery.sentence}"
        return Picture(self._says(clauses) or result.headline, parts)

    def _counts_chart(self, result: CountsAssessment) -> Chart:
        typed, used = self._typed, result.census
        chart, every = charts.counts_chart(used), charts.counts_chart(typed)
        chart.x, chart.y = every.x, every.y
        if result.culture is not None:
            draw_logistic(chart, result.culture)
        if (gone := ~np.isin(typed.times, used.times)).any():
            chart.points(typed.times[gone], typed.counts[gone], GUIDE, "dropped", marker="ring")
        if 0 < self.slip <= len(typed):
            at = typed.times[self.slip - 1], typed.counts[self.slip - 1]
            chart.points(*at, WARNING, "the slip", size=11)
        return chart

    def _rates_chart(self, result: CountsAssessment) -> Chart:
        chart, every = (charts.rates_chart(it) for it in (result.census, self._typed))
        chart.x, chart.y, chart.on_click = every.x, every.y, self._pick
        charts.draw_curve(chart, result.fit.model if result.fit else None, FIT, "best fit")
        charts.draw_transitions(chart, result.census, "growth rates")
        time, N, r = self._typed.pairs
        if (out := np.isin(time, self.left_out)).any():
            chart.points(N[out], r[out], WARNING, "left out", marker="ring", size=11)
        return chart

    def _pick(self, at: Pointer) -> None:
        time, N, r = self._typed.pairs
        if (index := at.nearest(N, r)) is not None:
            self.left_out = toggled(self.left_out, time[index])

    def _numbers(self, result: CountsAssessment) -> pd.DataFrame:
        return numbers_of(result, "verdict")
