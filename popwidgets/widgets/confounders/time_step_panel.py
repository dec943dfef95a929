"""One growth curve, read as a step a year and as growth at every instant."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.confounders import fate, next_sizes, trajectories
from ...core.display import show
from ...core.models import Gompertz, GrowthModel, with_return_rate
from ...data import gpdd
from ...kit import Axis, Chart, Number, Panel, Picture, Pointer, Switch, Table, Whole, action
from ...kit.palette import COMPARISON, DATA, FIT, GUIDE, WARNING, YOURS
from ...papers.getz import XYLENA, XYLENA_ID

_MISSING = "real counts missing: they need the GPDD"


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
    moth
        The moth's real counts; None unless they were asked for and the GPDD is present.
    """

    model: GrowthModel
    logs: pd.DataFrame
    fate: str
    moth: Census | None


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
    moth
        Whether to draw the real counts of the moth of Fig. 1 of Getz & Lloyd-Smith (2006). Without
        the GPDD, the legends say that they are missing.
    """

    title = "Discrete against continuous time"
    chart_names = {
        "curve": "The growth curve that both populations follow.",
        "populations": "One population in discrete time, and one in continuous time.",
        "table": "One year's growth of a sparse population, in discrete and continuous time.",
        "next": "Next year's size against this year's, in discrete and continuous time.",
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
    moth = Switch(False, "Show the moth's real counts", group="More")

    def _usual_charts(self) -> list[str]:
        return ["curve", "populations", "table"]

    def _compute(self) -> TimeSteps:
        model: GrowthModel = Gompertz(self.return_rate, self.K)
        if abs(self.theta) > 1e-9:
            model = with_return_rate("theta-logistic", self.return_rate, K=self.K, theta=self.theta)
        logs = trajectories(model, self.start, self.steps, points_per_step=8)
        moth = None
        if self.moth and gpdd.available():
            moth = self._remember(_moth)
        return TimeSteps(model, logs, fate(model, self.start), moth)

    def _draw(self, result: TimeSteps) -> Picture:
        discrete, continuous = result.logs.loc[1.0]
        sentence = (
            f"From N = {show(self.start)}, a year in discrete time leads to {_size(discrete)}, and "
            f"one in continuous time to {_size(continuous)}. {_FATES[result.fate]} In "
            "continuous time it approaches K and never passes it."
        )
        if self.start == self.K:
            sentence = "A population that starts exactly at K stays there. Move the first count."
        parts = self._parts(
            curve=lambda: self._curve_chart(result),
            populations=lambda: self._time_chart(result),
            table=lambda: self._table(result.model),
            next=lambda: self._next_chart(result),
        )
        return Picture(self._says({"populations next": sentence}), parts)

    def _curve_chart(self, result: TimeSteps) -> Chart:
        model, right = result.model, (5.2 if self.moth else 2.0) * self.K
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
        self._add_moth(chart, result.moth and result.moth.pairs[1:])
        rate = model.growth(self.start)
        if -4 < rate < top and self.start <= right:
            chart.points(self.start, rate, YOURS, "starting size", size=11)
        else:
            edge = np.clip(self.start, 0.02 * right, 0.98 * right), np.clip(rate, -3.7, top - 0.3)
            chart.points(*edge, YOURS, "starting size (off the chart)", size=11, marker="ring")
        return chart

    def _time_chart(self, result: TimeSteps) -> Chart:
        logs, moth = result.logs, result.moth
        low, high = min(self.K / 100, self.start / 2), max(20 * self.K, 2 * self.start)
        x, y = Axis("Year", 0, self.steps, whole=True), Axis("N (log scale)", low, high, log=True)
        chart = Chart("Through time", x, y)
        stepped = logs["discrete"].dropna()
        sizes = 10 ** np.clip(stepped.to_numpy(), -200, 200)
        chart.hline(self.K, GUIDE, "K", dash="dashed")
        if moth is not None:
            chart.line(moth.times - moth.times[0], moth.counts, DATA)
        self._add_moth(chart, moth and (moth.times - moth.times[0], moth.counts))
        chart.line(stepped.index, sizes, FIT, "discrete time", width=1.5)
        chart.points(stepped.index, sizes, FIT, size=5)
        chart.line(logs.index, 10 ** logs["continuous"], COMPARISON, "continuous time")
        off = (sizes > high) | (sizes < low)
        label = "off the chart" if off.any() else ""
        chart.points(stepped.index[off], np.clip(sizes[off], low, high), WARNING, label, size=8)
        return chart

    def _next_chart(self, result: TimeSteps) -> Chart:
        x = Axis("This year's N (log scale)", self.K / 6, self.K * 6, log=True)
        y = Axis("Next year's N (log scale)", self.K / 10, self.K * 1e4, log=True)
        chart, N = Chart("A year later", x, y), self.K * np.geomspace(1 / 6, 6, 80)
        after = 10 ** np.clip(next_sizes(result.model, [self.start, *N]).to_numpy(), -200, 200)
        chart.vline(self.start, YOURS, "starting size", width=1.5)
        chart.line(N, after[1:, 0], FIT, "discrete time")
        chart.points(self.start, after[0, 0], FIT, size=11)
        chart.line(N, after[1:, 1], COMPARISON, "continuous time")
        self._add_moth(chart, result.moth and (result.moth.counts[:-1], result.moth.counts[1:]))
        return chart

    def _add_moth(self, chart: Chart, points: Any) -> None:
        if points is not None:
            x, y = points
            chart.points(x, y, DATA, "the moth's real counts", size=6)
        elif self.moth:
            chart.key(DATA, _MISSING, kind="line", opacity=0)

    def _table(self, model: GrowthModel) -> Table:
        rows = []
        for name, start in (("1", 1.0), ("K/20", self.K / 20), ("K/2", self.K / 2)):
            after = trajectories(model, start, 1).loc[1.0]
            rows.append([name, show(model.growth(start)), *map(_size, after)])
        header = ["From N =", "Growth rate", "In discrete time", "In continuous time"]
        return Table(rows, header, "One year's growth of a sparse population")

    def _start_at(self, pointer: Pointer) -> None:
        self.start = float(f"{max(pointer.x, 1):.3g}") if pointer.x < 1e9 else 1e9

    def _numbers(self, result: TimeSteps) -> pd.DataFrame:
        return result.logs.add_prefix("log10_N_")


_FATES = {
    "settles": "In discrete time, the population settles at K.",
    "swings": "In discrete time, the population swings about K for ever.",
    "crashes": "In discrete time, the population crashes to less than one individual.",
    "explodes": "In discrete time, the population leaps to more than a thousand times K.",
}


def _moth() -> Census:
    return gpdd.census(XYLENA_ID, download=False)


def _size(log: float) -> str:
    """A number from its log₁₀, however large or small."""
    if abs(log) < 100:
        return show(10**log)
    if log < 0:
        return "next to nothing"
    return f"an impossible number, with {show(math.floor(min(log, 1e300)) + 1)} digits"
