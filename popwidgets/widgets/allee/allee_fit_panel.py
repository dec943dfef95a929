"""Fit an Allee model, and see which transitions the fit rests on."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...core import allee
from ...core.checks import Floats
from ...core.display import counted, show, symbol
from ...core.fitting import Fit, fit
from ...core.fitting.bootstrap import Bootstrap
from ...core.models import ALLEE_MODELS, MODELS
from ...kit import (
    Chart,
    Choice,
    Picture,
    Pointer,
    Progress,
    Seed,
    Switch,
    Table,
    Times,
    Whole,
    action,
)
from ...kit.controls.settings import toggled
from ...kit.palette import COMPARISON, FIT, INK, TRUTH, WARNING
from ...papers.bhowmick import HERRING_ID
from ..counts import census_charts as charts
from ..counts.census_panel import CensusPanel
from .pairs_plot import pairs_plot

_QUICK_PAIRS = 100
# A resample of a long series is slow to fit, so fewer are drawn.
_MOST_DRAWS = 200_000
_NAMED = 4


@dataclass(frozen=True, eq=False)
class AlleeFit:
    """An Allee fit, and how sure it is.

    Attributes
    ----------
    fit
        The fit.
    intervals
        Each parameter's 95% profile interval.
    bootstrap
        The fit's bootstrap; None without the charts `estimates` and `pairs`.
    grid
        The best point of the paper's grid search; None unless that is on, and the chart `curve` is
        shown.
    """

    fit: Fit
    intervals: dict[str, tuple[float, float]]
    bootstrap: Bootstrap | None = None
    grid: pd.Series | None = None

    @property
    def has_threshold(self) -> bool:
        """Whether the interval of a lies above zero and is closed."""
        low, high = self.intervals.get("a", (0.0, 0.0))
        return low > 0 and math.isfinite(high) and self.fit.status != "failed"


class AlleeFitPanel(CensusPanel):
    """Fit an Allee model, click transitions in and out, and watch the estimates move.

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`. By default,
        the herring of Bhowmick et al.
    model
        The Allee model that is fitted.
    left_out
        The times at which the transitions to leave out start.
    pairs
        Draw the bootstrap's fits for each pair of parameters.
    resamples
        How many resamples the bootstrap draws.
    grid
        Also find the best curve by the paper's grid search.
    divisions
        Into how many parts that search cuts each parameter's range.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "Fit an Allee model"
    _takes_counts_as_exact = True
    chart_names = {
        "curve": "The growth rates, and the Allee curve fitted to them.",
        "counts": "The counts through time, and the transitions left out.",
        "estimates": "The estimates, with profile and bootstrap intervals.",
        "pairs": "The fits to bootstrap resamples, for each pair of parameters.",
    }
    folded = ("More",)
    default_data = {"gpdd": HERRING_ID}

    model = Choice("allee-gompertz", {name: MODELS[name].title for name in ALLEE_MODELS}, "Model")
    left_out = Times("Leave out (times)", hint="Or click a point in either chart.")

    @action("Put them all back", when=lambda panel: panel.left_out)
    def _put_back(self) -> None:
        self.left_out = ()

    pairs = Switch(True, "Bootstrap pairs plot")
    resamples = Whole(500, 100, 1000, "Resamples", least=10, most=2000, group="More")
    seed = Seed(button="Draw again", group="More")
    grid = Switch(False, "The paper's grid search", group="More")
    divisions = Whole(10, 3, 25, "Grid divisions", group="More", when=lambda panel: panel.grid)

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        return {"left_out": ()} if "census" in before else {}

    def _usual_charts(self) -> list[str]:
        return ["curve", "counts", "estimates", *["pairs"] * self.pairs]

    def _compute(self) -> Generator[Progress, None, AlleeFit]:
        census, model = self.census.without(*self.left_out), self.model
        resamples, seed, divisions = self.resamples, self.seed, self.divisions * self.grid
        divisions *= self._shows("curve")
        if len(census) > _QUICK_PAIRS:
            yield Progress(0.1)
        best = fit(census, model)
        result = AlleeFit(best, {name: best.interval(name) for name in best.params})
        if model != "allee-gompertz" or divisions:  # the others have a scan over θ as well
            yield Progress(0.4, result)
        resamples = min(resamples, max(_MOST_DRAWS // len(census), 10))
        grid = allee.grid_search(census, model, _ranges(best), divisions) if divisions else None
        bootstrap = best.bootstrap(resamples, seed) if self._shows("estimates", "pairs") else None
        return replace(result, bootstrap=bootstrap, grid=grid)

    def _draw(self, result: AlleeFit) -> Picture:
        parts = self._parts(
            curve=lambda: self._rates(result),
            counts=self._counts,
            estimates=lambda: _table(result),
            pairs=lambda: _pairs_chart(result),
        )
        notes = list(result.fit.warnings)
        if result.grid is not None:
            ranges = ", ".join(
                f"{symbol(name)} {show(low)} to {show(high)}"
                for name, (low, high) in _ranges(result.fit).items()
            )
            notes.append(
                f"The grid ({ranges}) leaves a weighted sum of squares of "
                f"{show(result.grid['rss'], 4)}, against {show(result.fit.rss, 4)} for the fit."
            )
        return Picture(self._says({"curve estimates pairs": _sentence(result)}), parts, notes)

    def _rates(self, result: AlleeFit) -> Chart:
        best = result.fit
        chart = charts.rates_chart(self.census, on_click=self._pick_rate, height=320)
        reach = float(np.abs(self.census.pairs.r).max()) or 0.1
        chart.y = replace(chart.y, low=-1.6 * reach, high=1.6 * reach)
        roots = [name for name in ("a", "K") if name in best.params]
        levels = reach * np.array([1.4, 1.2])[: len(roots)]
        ends = np.array([result.intervals[name] for name in roots])
        places = np.array([best.params[name] for name in roots])
        chart.line(ends, levels[:, None], FIT, "95% intervals", width=6, opacity=0.35)
        chart.text(places, levels, roots, INK)
        charts.draw_curve(chart, best.model, FIT, "fit")
        charts.draw_transitions(chart, best.census or self.census, "transitions")
        time, N, r = self.census.pairs
        out = ~np.isin(time, best.pairs.time)
        chart.points(N[out], r[out], WARNING, "left out", marker="ring", size=10)
        misses = N * (r - (best.model.growth(N) if best.model else 0)) ** 2
        named = _apart(chart, N, r, [*np.flatnonzero(out), *np.argsort(-misses)[:_NAMED]])
        chart.text(N[named], r[named], [f"{t:.10g}" for t in time[named]], offset=(0, -13))
        charts.draw_curve(chart, self.truth, TRUTH, "true curve")
        if result.grid is not None:
            on_grid = MODELS[best.model_name](**result.grid.drop("rss"))
            charts.draw_curve(chart, on_grid, COMPARISON, "grid search")
        return chart

    def _counts(self) -> Chart:
        census = self.census
        chart = charts.counts_chart(census, on_click=self._pick_count, height=320)
        starts = np.flatnonzero(np.isin(census.times, census.without(*self.left_out).left_out))
        both = np.column_stack([starts, starts + 1])
        times, counts = census.times[both], census.counts[both]
        chart.line(times, counts, WARNING, "left out", dash="solid", width=4)
        return chart

    def _pick_rate(self, at: Pointer) -> None:
        time, N, r = self.census.pairs
        if (index := at.nearest(N, r)) is not None:
            self.left_out = toggled(self.left_out, time[index])

    def _pick_count(self, at: Pointer) -> None:
        time, N, r = self.census.pairs
        middles = time + self.census.step / 2, N * (1 + np.exp(r)) / 2
        if (index := at.nearest(*middles, within=40)) is not None:
            self.left_out = toggled(self.left_out, time[index])

    def _numbers(self, result: AlleeFit) -> pd.DataFrame:
        return _estimates(result)


def _pairs_chart(result: AlleeFit) -> Chart:
    # While the bootstrap runs, an empty plot keeps the page from jumping.
    waiting = pd.DataFrame(columns=[*result.fit.params, "status"], dtype=float)
    samples = result.bootstrap.samples if result.bootstrap else waiting
    return pairs_plot(samples, result.fit.params, "Fits to bootstrap resamples")


def _apart(chart: Chart, N: Floats, r: Floats, wanted: list[int]) -> list[int]:
    """Those of the `wanted` points whose labels would not lie on that of an earlier one."""
    x, y = chart.x.position(N), chart.y.position(r)
    kept: list[int] = []
    for i in wanted:
        if not any(abs(x[i] - x[j]) < 0.13 and abs(y[i] - y[j]) < 0.05 for j in kept):
            kept.append(i)
    return kept


def _ranges(best: Fit) -> dict[str, tuple[float, float]]:
    """Ranges that someone might choose from a plot of the transitions."""
    _, N, r = best.pairs
    most, reach = float(N.max()), float(np.abs(r).max())
    rate = {"weak-allee": 2 / math.sqrt(most), "strong-allee": 10 / most}.get(best.model_name)
    ranges = {
        "r": (0.0, reach * (rate or 3 * max(abs(math.log(most)), 1) / most)),
        "gamma": (-1.0, 2.0),
        "a": (0.0, most / 2),
        "theta": (0.0, 3.0),
        "K": (most / 4, 1.25 * most),
    }
    return {name: ranges[name] for name in best.params}


def _estimates(result: AlleeFit) -> pd.DataFrame:
    best, bootstrap = result.fit, result.bootstrap
    rows = [
        (
            *(value, best.standard_errors[name], *result.intervals[name]),
            *(bootstrap.interval(name, 0.95) if bootstrap else (math.nan, math.nan)),
        )
        for name, value in best.params.items()
    ]
    columns = ["estimate", "standard_error", "low", "high", "bootstrap_low", "bootstrap_high"]
    return pd.DataFrame(rows, pd.Index(best.params, name="parameter"), columns)


def _table(result: AlleeFit) -> Table:
    def span(low: float, high: float) -> str:
        return "…" if math.isnan(low) else f"{show(low)} to {show(high)}"

    rows = [
        (symbol(name), f"{show(value, 4)} ± {show(error)}", span(*ends[:2]), span(*ends[2:]))
        for name, value, error, *ends in _estimates(result).itertuples()
    ]
    rows.append(("variance", show(result.fit.sigma**2, 4), "", ""))
    return Table(rows, ("", "Estimate ± SE", "95% profile", "95% bootstrap"))


def _sentence(result: AlleeFit) -> str:
    best = result.fit
    lead = f"With {counted(best.n, 'transition')},"

    def told(name: str) -> str:
        low, high = result.intervals[name]
        return f"{symbol(name)} = {show(best.params[name])} (95%: {show(low)} to {show(high)})"

    if "gamma" in best.params:
        shown = result.intervals["gamma"][0] > 0
        verdict = "show cooperation" if shown else "do not establish cooperation"
        return f"{lead} the counts {verdict}: {told('gamma')}, and {told('K')}."
    if result.has_threshold:
        return f"{lead} the threshold is {told('a')}, and {told('K')}."
    return f"{lead} the counts do not establish an Allee threshold: {told('a')}, and {told('K')}."
