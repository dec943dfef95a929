"""One growth curve, read as a step a year and as growth at every instant."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.confounders import fate, trajectories
from ...core.display import show
from ...core.models import Gompertz, GrowthModel, with_return_rate
from ...kit import Axis, Chart, Number, Panel, Picture, Pointer, Table, Whole, action
from ...kit.palette import COMPARISON, FIT, GUIDE, WARNING, YOURS
from ...papers.getz import XYLENA


@dataclass(frozen=True)
class TimeSteps:
    """One curve, run in two ways.

    Attributes
    ----------
    model
        The curve.
    logs
        log₁₀ N through time, `discrete` and `continuous`.
    fate
        What the stepped population does: "settles", "swings", "crashes" or "explodes".
    """

    model: GrowthModel
    logs: pd.DataFrame
    fate: str


class TimeStepPanel(Panel):
    """The same θ-logistic curve as a difference equation and as a differential equation.

    Parameters
    ----------
    theta
        The shape, which may be negative. 0 is the Gompertz limit.
    return_rate
        r_m·θ, the curve's slope at K. It sets r_m, which takes the sign of θ.
    start
        The size that both populations start from.
    K
        The size at which growth is zero.
    steps
        How many years are drawn.
    """

    title = "Yearly steps against continuous growth"
    chart_names = {
        "curve": "The growth curve that both populations follow.",
        "populations": "One population in yearly steps, and one growing continuously.",
        "table": "One year's growth of a sparse population, in a step and continuously.",
    }
    folded = ("More",)

    theta = Number(1.0, -3, 5, "Shape θ", step=0.1, least=-32, most=32)
    return_rate = Number(0.5, 0.1, 3.5, "Return rate r_m·θ", step=0.02, least=0.01, most=10)
    start = Number(50.0, 1, 2000, "First count", log=True, least=1e-3, most=1e9)

    @action("Use the moth's fitted curve")
    def _use_moth(self) -> None:
        self.update(theta=XYLENA.theta, return_rate=XYLENA.return_rate, K=XYLENA.K)

    K = Number(XYLENA.K, 10, 1e4, "Carrying capacity K", log=True, least=2, most=1e9, group="More")
    steps = Whole(25, 5, 100, "Years", least=1, most=400, group="More")

    def _compute(self) -> TimeSteps:
        model: GrowthModel = Gompertz(self.return_rate, self.K)
        if abs(self.theta) > 1e-9:
            model = with_return_rate("theta-logistic", self.return_rate, K=self.K, theta=self.theta)
        logs = trajectories(model, self.start, self.steps, points_per_step=8)
        return TimeSteps(model, logs, fate(model, self.start))

    def _draw(self, result: TimeSteps) -> Picture:
        discrete, continuous = result.logs.loc[1.0]
        sentence = (
            f"From N = {show(self.start)}, one yearly step leads to {_size(discrete)}, and a year "
            f"of continuous growth to {_size(continuous)}. {_FATES[result.fate]} In continuous "
            "time it approaches K and never passes it."
        )
        if self.start == self.K:
            sentence = "A population that starts exactly at K stays there. Move the first count."
        parts = self._parts(
            curve=lambda: self._curve_chart(result.model),
            populations=lambda: self._time_chart(result.logs),
            table=lambda: self._table(result.model),
        )
        return Picture(self._says({"populations": sentence}), parts)

    def _curve_chart(self, model: GrowthModel) -> Chart:
        right = 2.0 * self.K
        title = "The curve: Gompertz, the limit θ → 0"
        if "r_m" in model.params:
            title = f"The curve: r_m = {show(model.params['r_m'])}, θ = {show(self.theta)}"
        top = 20 if self.theta <= -1 else 6
        x, y = Axis("Abundance N", 0, right), Axis("Growth rate per year", -4, top)
        chart = Chart(title, x, y, on_click=self._start_at, on_drag=self._start_at)
        N = right * np.linspace(0.02, 1, 150) ** 2
        chart.hline(0)
        chart.vline(self.K, GUIDE, "K", dash="dashed")
        chart.line(N, model.growth(N), YOURS, "growth curve")
        rate = model.growth(self.start)
        if -4 < rate < top and self.start <= right:
            chart.points(self.start, rate, YOURS, "first count", size=11)
        else:
            edge = np.clip(self.start, 0.02 * right, 0.98 * right), np.clip(rate, -3.7, top - 0.3)
            chart.points(*edge, YOURS, "first count (off the chart)", size=11, marker="ring")
        return chart

    def _time_chart(self, logs: pd.DataFrame) -> Chart:
        low, high = min(self.K / 100, self.start / 2), max(20 * self.K, 2 * self.start)
        x, y = Axis("Year", 0, self.steps, whole=True), Axis("N (log scale)", low, high, log=True)
        chart = Chart("The two populations", x, y)
        stepped = logs["discrete"].dropna()
        sizes = 10 ** np.clip(stepped.to_numpy(), -200, 200)
        chart.hline(self.K, GUIDE, dash="dashed")
        chart.line(stepped.index, sizes, FIT, "yearly steps", width=1.5)
        chart.points(stepped.index, sizes, FIT, size=5)
        chart.line(logs.index, 10 ** logs["continuous"], COMPARISON, "continuous")
        off = (sizes > high) | (sizes < low)
        label = "off the chart" if off.any() else ""
        chart.points(stepped.index[off], np.clip(sizes[off], low, high), WARNING, label, size=8)
        return chart

    def _table(self, model: GrowthModel) -> Table:
        rows = []
        for name, start in (("1", 1.0), ("K/20", self.K / 20), ("K/2", self.K / 2)):
            after = trajectories(model, start, 1).loc[1.0]
            rows.append([name, show(model.growth(start)), *map(_size, after)])
        header = ["From N =", "Growth rate", "After a step", "After a continuous year"]
        return Table(rows, header, "One year's growth of a sparse population")

    def _start_at(self, pointer: Pointer) -> None:
        self.start = float(f"{max(pointer.x, 1):.3g}") if pointer.x < 1e9 else 1e9

    def _numbers(self, result: TimeSteps) -> pd.DataFrame:
        return result.logs.add_prefix("log10_N_")


_FATES = {
    "settles": "Stepping on, the population settles at K.",
    "swings": "Stepping on, the population swings about K for ever.",
    "crashes": "Stepping on, the population crashes to less than one individual.",
    "explodes": "In steps, the population leaps to more than a thousand times K.",
}


def _size(log: float) -> str:
    """A number from its log₁₀, however large or small."""
    if abs(log) < 100:
        return show(10**log)
    if log < 0:
        return "next to nothing"
    return f"an impossible number, with {show(math.floor(min(log, 1e300)) + 1)} digits"
