"""Extinction risk forecast with the true θ, and with the θ that a fit would supply."""

from collections.abc import Generator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ...core.display import percent, show
from ...core.experiments import Viability, viability
from ...core.experiments.stand_in import HIGH_MODE, LOW_MODE, K
from ...core.experiments.stand_in import TRUTH as TRUE_THETA
from ...core.models import ThetaLogistic
from ...kit import Axis, Chart, Choice, Number, Panel, Picture, Progress, Seed, Table, Whole
from ...kit.palette import DATA, GUIDE, KINDS, TRUTH, WARNING, YOURS, Style
from .scenario_panel import METHODS, MORE, is_quick

_THETAS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 10.0)
_STYLES = {
    TRUE_THETA: TRUTH,
    LOW_MODE: Style(KINDS[0].colour, width=2.25),
    HIGH_MODE: Style(KINDS[2].colour, "dash_dotted", 2.25),
}
_Options = tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class ViabilityView:
    """Forecasts with the true θ and with fitted ones.

    Attributes
    ----------
    viability
        The result of `experiments.viability` at the true θ.
    risk
        Each forecast's chance of falling below the threshold.
    other_thetas
        The forecasts at other true θ; None without the chart `errors`.
    """

    viability: Viability
    risk: pd.Series
    other_thetas: Any


class ViabilityPanel(Panel):
    """What a fitted θ does to a forecast of risk, in a goose population of our own making.

    Parameters
    ----------
    theta, r_m
        A parameter of the population's true growth curve.
    start
        Its first size, as a share of K.
    variation
        How much breeding and survival vary from year to year.
    threshold
        The quasi-extinction threshold, as a share of K.
    years
        How long it is counted for, and how far ahead each forecast looks.
    method
        How each series is fitted, as for `fit`.
    replicates
        How many populations are simulated, for each forecast.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "Forecasting risk for a simulated goose population"
    chart_names = {
        "runs": "Twenty trajectories of the true population, and those that cross the threshold.",
        "curves": "The growth curve behind each forecast.",
        "risks": "Each forecast's chance of falling below each threshold.",
        "errors": "How far the forecasts are out, for each true θ.",
        "table": "The forecasts, side by side.",
    }
    folded = (MORE,)

    theta = Number(1.0, 0.1, 10, "True θ", log=True)
    start = Number(1.0, 0.05, 1, "First size ÷ K", least=0.001, most=2)
    variation = Number(
        0.3, 0.05, 1, "Yearly variation", least=0.001, most=3, hint="In breeding and survival."
    )
    threshold = Number(0.5, 0.02, 1, "Threshold ÷ K", least=0.001)
    r_m = Number(0.09, 0.01, 0.16, "True r_m", least=1e-4, group=MORE)
    years = Whole(20, 10, 50, "Years", least=5, most=200, group=MORE)
    method = Choice(
        "exact", {it: METHODS[it] for it in ("exact", "nelder-mead")}, "Fitting method", group=MORE
    )
    replicates = Whole(1000, 10, 5000, "Runs", slider=False, group=MORE)
    seed = Seed(group=MORE)

    def _compute(self) -> Generator[Progress, None, ViabilityView]:
        names = "start", "variation", "r_m", "years", "method", "replicates", "seed"
        options = tuple((name, getattr(self, name)) for name in names)
        theta, threshold = self.theta, self.threshold * K
        swept = self._shows("errors")
        if swept and not self._knows(_sweep, options):
            # Each yield lets a stale run stop. `_forecast` keeps the pieces for `_sweep`.
            for done, other in enumerate(_THETAS):
                yield Progress(done / len(_THETAS))
                _forecast(other, options)
        elif not is_quick(self.years * self.replicates, self.method):
            yield Progress(0.5)
        here = _forecast(theta, options)
        others = self._remember(_sweep, options) if swept else None
        return ViabilityView(here, here.risk(threshold), others)

    def _draw(self, view: ViabilityView) -> Picture:
        result = view.viability
        parts = self._parts(
            runs=lambda: self._runs(result),
            curves=lambda: self._curves(result),
            risks=lambda: self._risks(result),
            errors=lambda: self._errors(view),
            table=lambda: self._table(view),
        )
        notes = [
            "These geese are our own model, with three age classes and K = 42,000. Their errors "
            "are not those that Clark et al. (2010) found with theirs.",
            f"{result.tally}{' Extinct runs stay in the forecasts.' * bool(result.tally.extinct)}",
        ]
        return Picture(self._says({"runs risks table": self._sentence(view)}), parts, notes)

    def _runs(self, result: Viability) -> Chart:
        sizes, years = result.runs / K, np.arange(1, self.years + 1)
        lowest, when = sizes.min(axis=1), years[sizes.argmin(axis=1)]
        fell = lowest < self.threshold
        axes = Axis("Year", 0.5, self.years + 0.5, whole=True), Axis("N ÷ K", 0, 1.6)
        chart = Chart(f"{len(sizes)} trajectories of the true population", *axes, height=250)
        chart.on_drag = lambda at: self._move_threshold(at.y)
        # All are drawn in grey first, so that a lesson can withhold which of them fall.
        chart.line(years, sizes, DATA, opacity=0.35)
        chart.line(years, sizes[fell], WARNING, dash="solid", width=1.5)
        chart.points(when, lowest, DATA, "lowest point of each")
        chart.points(when[fell], lowest[fell], WARNING, f"fall below: {fell.sum()}", size=8)
        chart.hline(self.threshold, YOURS, "threshold", width=1.75)
        return chart

    def _move_threshold(self, to: float) -> None:
        self.update(threshold=type(self).threshold.nearest(round(to, 2)))

    def _curves(self, result: Viability) -> Chart:
        rate = Axis("Growth rate r per year", -1.2 * self.r_m, 1.2 * self.r_m)
        # A tiny θ reaches r_m only at N = 0, so that rise must stand clear of the axis.
        chart = Chart("The curve behind each forecast", Axis("N ÷ K", -0.04, 1.4), rate, height=250)
        chart.hline(0)
        N = 1.4 * np.linspace(0, 1, 120) ** 1.4
        for name, theta in result.forecasts["theta"].items():
            growth = ThetaLogistic(self.r_m, theta, 1).growth(N)
            chart.line(N, growth, _STYLES[name], f"{name}: {show(theta, 2)}")
        return chart

    def _risks(self, result: Viability) -> Chart:
        chance = Axis("Chance of falling below", -0.02, 1.02, percent=True)
        chart = Chart("Quasi-extinction risk", Axis("Threshold ÷ K", 0, 1), chance, height=250)
        chart.on_drag = lambda at: self._move_threshold(at.x)
        levels = np.linspace(0, 1, 201)
        chart.vline(self.threshold, YOURS, "threshold", width=1.75)
        for name, risk in result.risk(levels * K).items():
            chart.line(levels, risk, _STYLES[name], name)
        return chart

    def _errors(self, view: ViabilityView) -> Chart:
        across = Axis("True θ (log scale)", 0.09, 11, log=True, ticks=_THETAS)
        up = Axis("Too low … too high", percent=True)
        title = "Error in the expected minimum abundance"
        chart = Chart(title, across, up, height=250)
        chart.hline(0, TRUTH, "no error")
        chart.vline(self.theta, GUIDE)
        for name in (LOW_MODE, HIGH_MODE):
            rows = view.other_thetas.reindex([(theta, name) for theta in _THETAS])
            middle, reach = rows["deviation"].to_numpy(), 2 * rows["error"].to_numpy()
            chart.band(_THETAS, middle - reach, middle + reach, _STYLES[name])
            chart.line(_THETAS, middle, _STYLES[name], f"{name} ± 2 standard errors")
        return chart

    def _table(self, view: ViabilityView) -> Table:
        rows = [
            (
                f"{row.Index[0].upper()}{row.Index[1:]}",
                show(row.theta, 2),
                "–" if row.Index == TRUE_THETA else percent(row.share),
                show(round(row.expected_minimum, -1)),
                percent(view.risk[row.Index], 1),
            )
            for row in view.viability.forecasts.itertuples()
        ]
        return Table(rows, ["Forecast", "θ", "Share of fits", "Expected minimum", "Risk"])

    def _sentence(self, view: ViabilityView) -> str:
        text = (
            f"The true chance of falling below {show(round(self.threshold * K))} birds within "
            f"{self.years} years is {percent(view.risk[TRUE_THETA], 1)}."
        )
        if not self._shows("risks", "table"):
            return text
        for row in view.viability.forecasts.iloc[1:].itertuples():
            side = "low" if row.deviation < 0 else "high"
            text += (
                f" With the {row.Index}'s θ the forecast is {percent(view.risk[row.Index], 1)}, "
                f"and the expected minimum is {percent(abs(row.deviation), 1)} too {side}."
            )
        return text

    def _numbers(self, view: ViabilityView) -> pd.DataFrame:
        table = view.viability.forecasts.assign(risk=view.risk)
        here = pd.concat({self.theta: table}, names=view.other_thetas.index.names)
        return pd.concat([here, view.other_thetas.drop(self.theta, errors="ignore")])


@lru_cache(maxsize=16)
def _forecast(theta: float, options: _Options) -> Viability:
    return viability(theta, **dict(options))


def _sweep(options: _Options) -> pd.DataFrame:
    tables = {theta: _forecast(theta, options).forecasts for theta in _THETAS}
    return pd.concat(tables, names=["true_theta", "forecast"])
