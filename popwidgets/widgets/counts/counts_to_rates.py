"""How a series of counts becomes an r–N plot, one pair of counts at a time."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.display import percent, show
from ...kit import DATA, YOURS, Chart, Frame, Picture, Pointer, Switch
from . import census_charts as charts
from .census_panel import CensusPanel


class CountsToRates(CensusPanel):
    """Turn each pair of successive counts into a point of the r–N plot.

    `result` is a table with a row for each transition: its `time`, `N` and `r`, and `next_N`, the
    count that it ends at.

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`.
    pair
        The pair of counts that is picked out, from 1. Past the last pair, it is the last.
    show_all
        Also draw the points that come after it.
    """

    title = "From counts to growth rates"
    chart_names = {
        "counts": "The counts through time, with one pair picked out.",
        "rates": "Each pair of counts as a point of the r–N plot.",
    }
    default_data = {"example": "great-tit"}

    pair = Frame(1, 1, 25, "Pair of counts", most=10**9)
    show_all = Switch(False, "Show every point")

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        return {"pair": 1} if "census" in before else {}

    def _changed(self) -> None:
        self.configure("pair", high=max(self.census.pairs.time.size, 2))
        super()._changed()

    def _compute(self) -> pd.DataFrame:
        pairs = self.census.transitions()
        starts = np.searchsorted(self.census.times, pairs["time"])
        return pairs.assign(next_N=self.census.counts[starts + 1])

    def _draw(self, pairs: pd.DataFrame) -> Picture:
        charts.check_rates(self.census)
        number = min(self.pair, len(pairs))
        time, N, r, next_N = pairs.iloc[number - 1]
        parts = self._parts(
            counts=lambda: self._counts_chart(pairs, number),
            rates=lambda: self._rates_chart(pairs, number),
        )
        unit = "" if self.census.time_unit in ("", "year") else f"{self.census.time_unit} "
        when = f"From {unit}{time:.10g} to {self._after(time):.10g}"
        clauses = {"counts rates": f"{when} {_worked_out(N, next_N, r)}", "rates": _placed(N, r)}
        return Picture(self._says(clauses), parts, self.census.notes)

    def _after(self, time: float) -> float:
        times = self.census.times
        return times[np.searchsorted(times, time) + 1]

    def _counts_chart(self, pairs: pd.DataFrame, number: int) -> Chart:
        def pick(at: Pointer) -> None:
            middles = pairs["time"] + self.census.step / 2
            self.pair = int(np.argmin(np.abs(middles - at.x))) + 1

        time, N, _, next_N = pairs.iloc[number - 1]
        chart = charts.counts_chart(self.census, height=310, on_click=pick)
        ends = [time, self._after(time)], [N, next_N]
        chart.line(*ends, YOURS)
        chart.points(*ends, YOURS, "this pair", size=10)
        return chart

    def _rates_chart(self, pairs: pd.DataFrame, number: int) -> Chart:
        def pick(at: Pointer) -> None:
            if (index := at.nearest(shown["N"], shown["r"])) is not None:
                # Going back to an earlier pair must not take away the points just clicked among.
                self.update(pair=index + 1, show_all=self.show_all or number == len(pairs))

        _, N, r, _ = pairs.iloc[number - 1]
        shown = pairs if self.show_all else pairs.iloc[:number]
        chart = charts.rates_chart(self.census, "The r–N plot", height=310, on_click=pick)
        size = charts.point_size(len(pairs))
        chart.points(shown["N"], shown["r"], DATA, "a point for each pair", size=size)
        chart.line([N, N], [0, r], YOURS, width=1.5)
        chart.points(N, r, YOURS, "this pair", size=11)
        return chart

    def _numbers(self, pairs: pd.DataFrame) -> pd.DataFrame:
        return pairs


def _worked_out(N: float, next_N: float, r: float) -> str:
    first, second = show(N, 4), show(next_N, 4)
    if r == 0:
        return f"the count stayed at {first}, so r = ln(1) = 0."
    return (
        f"the count {'rose' if r > 0 else 'fell'} by {percent(abs(next_N / N - 1))}, from {first} "
        f"to {second}, so r = ln({second}/{first}) = {show(r, 2)}."
    )


def _placed(N: float, r: float) -> str:
    if r == 0:
        return "The point lies on the zero line."
    side = "above" if r > 0 else "below"
    return f"The point goes at the first count, N = {show(N, 4)}, {side} the zero line."
