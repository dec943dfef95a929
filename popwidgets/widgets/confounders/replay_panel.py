"""A fitted model, run forward over the counts that it came from."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.confounders import Replay, replay
from ...core.display import counted, show
from ...core.fitting import Fit, exact_fit
from ...kit import Axis, Chart, Choice, Number, Picture, Progress, Seed, Switch
from ...kit.palette import DATA, FIT, GUIDE, WARNING, YOURS
from ...papers.getz import XYLENA_ID
from ..counts import census_charts as charts
from ..counts.census_panel import CensusPanel
from .confounder_charts import QUICK_COUNTS

_RUNS, _MOST_VALUES = 1000, 2 * 10**6


@dataclass(frozen=True)
class Replayed:
    """A fit, run forward.

    Attributes
    ----------
    fit
        The θ-logistic fit.
    replay
        Its runs, from `confounders.replay`.
    """

    fit: Fit
    replay: Replay


class ReplayPanel(CensusPanel):
    """Run the best-fitting model from the first count, and see whether it behaves like the data.

    With no counts it starts on the moth of Fig. 1 of Getz & Lloyd-Smith (2006).

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`.
    noise
        The process error of the runs, as a multiple of the fitted σ.
    method
        How the counts are fitted, as for `fit`.
    joined
        Whether the points of the r–N plot are joined in order of time.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "Replaying the best fit"
    _takes_counts_as_exact = True
    chart_names = {
        "runs": "The counts through time, and the fitted model run from the first of them.",
        "curve": "The growth rates, and the curve fitted to them.",
        "rhythm": "The autocorrelation of the counts, against that of the model's runs.",
    }
    default_data = {"gpdd": XYLENA_ID, "example": "great-tit"}

    noise = Number(0.0, 0, 2, "Noise ÷ fitted σ", step=0.05, most=10)
    seed = Seed(button="New runs", when=lambda panel: panel.noise > 0)
    method = Choice(
        "sibly",
        {"sibly": "Sibly's grid", "exact": "Exact, θ > 0"},
        "Fitting method",
        hint="The grid tries a list of θ from −32 to 32.",
    )
    joined = Switch(False, "Join the points in order of time")

    def _compute(self) -> Generator[Progress, None, Replayed]:
        census, method, noise, seed = self.census, self.method, self.noise, self.seed
        steps = max(len(census), int(np.ptp(census.times) / census.step))
        if steps * _RUNS > 2 * QUICK_COUNTS:
            yield Progress(0.1)
        best = self._remember(_fit, census, method)
        runs = replay(best, noise, int(np.clip(_MOST_VALUES // steps, 100, _RUNS)), seed)
        # Worked out here, and not while drawing.
        _ = self._shows("rhythm") and runs.autocorrelation, self._shows("runs") and runs.swing
        return Replayed(best, runs)

    def _draw(self, result: Replayed) -> Picture:
        best, runs = result.fit, result.replay
        parts = self._parts(
            runs=lambda: self._time_chart(runs),
            curve=lambda: self._curve_chart(best),
            rhythm=lambda: self._memory_chart(runs),
        )
        doubts = best.warnings[:1] if best.status != "ok" else ()
        return Picture(self._sentence(best, runs), parts, [*doubts, *runs.notes])

    def _curve_chart(self, best: Fit) -> Chart:
        chart = charts.rates_chart(self.census, "The fit", height=230)
        charts.draw_curve(chart, best.model, FIT, f"best fit: θ = {show(best.params['theta'], 2)}")
        if self.joined:
            times, N, r = self.census.pairs
            gaps = np.flatnonzero(np.diff(times) > 1.5 * self.census.step) + 1
            x, y = (np.insert(values, gaps, np.nan) for values in (N, r))
            chart.line(x, y, GUIDE, "in order of time")
        charts.draw_transitions(chart, self.census, "counts")
        return chart

    def _time_chart(self, runs: Replay) -> Chart:
        seen = runs.counts[runs.counts > 0]
        size = Axis("N (log scale)", seen.min() / 3, seen.max() * 3, log=True)
        title = self.census.name or "The counts"
        wide = self._shows("rhythm")  # or else it can share a row with the curve
        chart = Chart(title, charts.time_axis(self.census), size, wide=wide, height=270)
        counts = np.where(runs.counts > 0, runs.counts, np.nan)
        chart.line(runs.times, counts, DATA)
        chart.points(runs.times, counts, DATA, "counts", size=charts.point_size(counts.size))
        chart.line(runs.times, runs.skeleton, FIT, "the model without noise")
        if self.noise > 0:
            low, high = np.quantile(runs.runs, [0.025, 0.975], axis=0, method="nearest")
            chart.band(runs.times, low, high, FIT, "95% of noisy runs", opacity=0.14)
            chart.line(runs.times, runs.runs[0], YOURS, "one noisy run", width=1.5)
        return chart

    def _memory_chart(self, runs: Replay) -> Chart:
        table = runs.autocorrelation
        lags, observed = table.index.to_numpy(), table["counts"].to_numpy()
        unit = f"{self.census.time_unit}s" if self._in_plain_units() else "steps"
        x = Axis(f"Lag ({unit})", 0.4, lags[-1] + 0.6, whole=True)
        chart = Chart("Rhythm", x, Axis("Autocorrelation of ln N", -1, 1), height=230)
        chart.hline(0)
        chart.line(lags, observed, DATA)
        chart.points(lags, observed, DATA, "counts")
        if self.noise > 0:
            sides = lags - 0.4, lags + 0.4, table["low"], table["high"]
            chart.boxes(*sides, FIT, "95% of noisy runs", opacity=0.2)
            strays = np.isin(lags, runs.strays)
            chart.points(lags[strays], observed[strays], WARNING, "outside", size=10)
        return chart

    def _in_plain_units(self) -> bool:
        return self.census.step == 1 and self.census.time_unit in ("year", "day", "hour")

    def _sentence(self, best: Fit, runs: Replay) -> str:
        theta, r_m, K = (show(best.params[name], 2) for name in ("theta", "r_m", "K"))
        clauses: dict[str, Any] = {
            "curve": f"The fit has θ = {theta}, r_m = {r_m} and K = {K}.",
            "runs": lambda: self._swings(runs),
            "rhythm": lambda: _rhythm(runs) if self.noise else "",
        }
        return self._says(clauses)

    def _swings(self, runs: Replay) -> str:
        swing = runs.swing
        model = f"the model without noise {_vary(swing['skeleton'], 'varies', 'stays')}"
        if self.noise:
            model = f"a typical noisy run {_vary(swing['runs'], 'varies', 'stays')}"
        counts = _vary(swing["counts"], "vary", "stay")
        return f"In the second half of the series the counts {counts}; {model}."

    def _numbers(self, result: Replayed) -> pd.DataFrame:
        runs = result.replay
        columns = {"count": runs.counts, "without_noise": runs.skeleton, "one_run": runs.runs[0]}
        return pd.DataFrame(columns, index=pd.Index(runs.times, name="time"))


def _fit(census: Census, method: str) -> Fit:
    return exact_fit(census, method=method)


def _rhythm(runs: Replay) -> str:
    lags = int(runs.autocorrelation["low"].notna().sum())
    if lags == 0:
        return "No run stays in bounds, so their rhythm cannot be compared."
    return (
        "The counts' autocorrelation is outside the runs' range at "
        f"{len(runs.strays) or 'none'} of {counted(lags, 'lag')}."
    )


def _vary(ratio: float, vary: str, stay: str) -> str:
    if ratio > 1e9:
        return f"{vary} more than a billionfold"
    return f"{stay} level" if ratio < 1.05 else f"{vary} {show(ratio, 2)}-fold"
