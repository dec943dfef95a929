"""A thousand series from one known population, and what the fits make of them."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.display import counted, percent, show
from ...core.errors import PopwidgetsError
from ...core.experiments import Ensemble, Scenario, ensemble
from ...core.models import theta_curves
from ...data.surveyed import shipped_survey
from ...kit import (
    COMPARISON,
    DATA,
    TRUTH,
    Chart,
    Frame,
    Number,
    Picture,
    Progress,
    Seed,
    Switch,
    Table,
    Whole,
)
from ..counts import census_charts as charts
from ..fitting import many_fits
from .scenario_panel import MORE, ScenarioPanel, is_quick

_PREVIEW = 100


@dataclass(frozen=True)
class EnsembleView:
    """Many series of one known population.

    Attributes
    ----------
    ensemble
        The series and their fits, from `experiments.ensemble`.
    exactly
        The same populations counted without error; None if there is no error, without the chart
        `histogram`, or with `survey`.
    """

    ensemble: Ensemble
    exactly: Ensemble | None


class EnsemblePanel(ScenarioPanel):
    """Simulate and fit many series as the sliders move; Fig. 2 of Clark et al. (2010).

    Parameters
    ----------
    theta
        The population's true θ.
    series
        The series that is shown with its fit, numbered from 1.
    frame
        How many series are in the chart `pile`. With that chart, the latest is the one shown.
    survey
        Whether the histogram has our fits of the real series (`survey_fits`) drawn over it, in
        place of the fits to perfect counts.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "A thousand series from one population"
    chart_names = {
        "histogram": "The θ fitted to every series.",
        "pile": "The θ fitted to the series so far, as they fall into the histogram.",
        "cloud": "The θ and r_m of every fit.",
        "counts": "One simulated series through time.",
        "fit": "That series' growth rates, with the fitted and the true curve.",
        "table": "Each parameter's true value, and what the fits gave back.",
    }
    folded = (MORE,)

    theta = Number(1.0, 0.1, 10, "True θ", log=True, least=1e-3, most=100)
    theta.order = -1  # above the inherited controls
    series = Whole(1, 1, 1000, "Series to show", most=10_000, hint="Or click its dot.")
    frame = Frame(1, 1, 1000, "Series so far", log=True, when=lambda it: it._shows("pile"))
    survey = Switch(False, "Compare with the real survey", group=MORE)
    seed = Seed(group=MORE)

    def _follow(self, before: dict[str, object]) -> dict[str, int]:
        return {"series": min(self.series, self.replicates)}

    def _usual_charts(self) -> list[str]:
        return [name for name in self.chart_names if name != "pile"]

    def _compute(self) -> Generator[Progress, None, EnsembleView]:
        scenario, method = self._scenario(self.theta), self.method
        twice = bool(scenario.measurement_error) and self._shows("histogram") and not self.survey
        wanted = scenario, self.replicates, method, self.seed, twice
        counts = scenario.length * (1 + twice)
        if not is_quick(counts * self.replicates, method) and not self._knows(_run, *wanted):
            preview = None
            if is_quick(counts * _PREVIEW, method):
                preview = _run(scenario, _PREVIEW, method, self.seed, twice)
            yield Progress(0.1, preview if preview and preview.ensemble.tally.fitted else None)
        view = self._remember(_run, *wanted)
        if not view.ensemble.tally.fitted:
            raise PopwidgetsError(
                f"{view.ensemble.tally} Try less extreme settings: a lower return rate, or a "
                "process noise that is small but not zero."
            )
        return view

    def _draw(self, view: EnsembleView) -> Picture:
        run = view.ensemble
        series = min(self.frame if self._shows("pile") else self.series, len(run.counts))
        picked = run.fits[run.fits.index == series - 1]
        census = run.census(series - 1) if np.isfinite(run.counts[series - 1]).all() else None
        parts = self._parts(
            histogram=lambda: self._histogram(view),
            pile=lambda: _pile(run, series, picked),
            cloud=lambda: self._cloud(run, picked),
            counts=lambda: census and _counts_chart(run, census, series),
            fit=lambda: census and _fit_chart(run, census, series, picked),
            table=lambda: _recovered(run),
        )
        notes = many_fits.negative_note(run.fits) * self._shows("histogram", "cloud")
        if run.tally.lost:
            notes.append(
                "The shares are of the series that could be fitted, and survivors are not a fair "
                "sample of all populations."
            )
        if picked.empty:
            notes.append(f"Series {series} is one of those that gave no θ.")
        clauses = {"histogram cloud table": _sentence(view), "pile": _so_far(run, series)}
        return Picture(self._says(clauses), parts, notes)

    def _histogram(self, view: EnsembleView) -> Chart:
        run = view.ensemble
        chart = many_fits.theta_histogram(run.fits, run.method == "sibly")
        chart.vline(run.scenario.theta, TRUTH, "true θ")
        if self.survey:
            real = shipped_survey(True)
            label = f"real survey: {percent(real.concave)} concave"
            many_fits.draw_trace(chart, real.fits, DATA, label)
        # A legend that grew at the first move would push the slider from under the finger.
        elif view.exactly is not None or "error_percent" in (self.logic.focus.own_controls or ()):
            exact = view.exactly or run
            many_fits.draw_trace(chart, exact.fits, COMPARISON, "with perfect counts")
        return chart

    def _cloud(self, run: Ensemble, picked: pd.DataFrame) -> Chart:
        truth, ends = run.scenario.model, np.array([1e-3, 100])
        chart = many_fits.theta_cloud(run.fits, run.method == "sibly", self._pick)
        chart.line(ends, truth.return_rate / ends, TRUTH, "true r_m·θ", width=1.25)
        chart.points(truth.theta, truth.r_m, TRUTH, "truth", marker="cross", size=12)
        if self._shows("counts", "fit"):
            many_fits.mark_picked(chart, picked)
        return chart

    def _pick(self, row: int) -> None:
        self.series = int(row) + 1

    def _numbers(self, view: EnsembleView) -> pd.DataFrame:
        fits = view.ensemble.fits.astype({"status": str})
        numbers = pd.RangeIndex(1, len(view.ensemble.counts) + 1, name="series")
        every = fits.set_axis(fits.index + 1).reindex(numbers)
        return every.fillna({"status": "extinct, overflowed or no fit"})


def _run(scenario: Scenario, replicates: int, method: str, seed: int, twice: bool) -> EnsembleView:
    exactly = None
    if twice:
        exactly = ensemble(replace(scenario, measurement_error=0.0), replicates, method, seed)
    return EnsembleView(ensemble(scenario, replicates, method, seed), exactly)


def _pile(run: Ensemble, series: int, latest: pd.DataFrame) -> Chart:
    chart = many_fits.theta_pile(run.fits[run.fits.index < series], latest, run.method == "sibly")
    chart.vline(run.scenario.theta, TRUTH, "true θ")
    return chart


def _so_far(run: Ensemble, series: int) -> str:
    thetas = run.fits.loc[run.fits.index < series, "theta"]
    return f"Concave so far: {(thetas < 1).sum():,} of {counted(len(thetas), 'fit')}."


def _counts_chart(run: Ensemble, census: Census, series: int) -> Chart:
    counts = charts.counts_chart(census, f"Series {series:,}", height=200)
    counts.line(census.times, run.scenario.capacity, TRUTH, "true K")
    counts.y = replace(counts.y, high=max(counts.y.high or 0, 1.1 * run.scenario.capacity.max()))
    return counts


def _fit_chart(run: Ensemble, census: Census, series: int, picked: pd.DataFrame) -> Chart | None:
    if census.transitions().empty:
        return None
    rates = charts.rates_chart(census, f"The r–N plot of series {series:,}", height=200)
    rates.x = replace(rates.x, high=max(rates.x.high or 0, 1.7 * run.scenario.K))
    _draw_truth(rates, run.scenario)
    if run.scenario.kind == "sinusoidal":
        rates.line(census.pairs.N, census.pairs.r, DATA, "from year to year", width=1, opacity=0.6)
    # θ is in the legend, and not the title, so that a step can withhold it with its curve.
    found = f"θ = {show(picked['theta'].iloc[0], 2)}" if len(picked) else "none"
    many_fits.draw_picked(rates, picked, census, f"fitted curve: {found}")
    return rates


def _draw_truth(rates: Chart, scenario: Scenario) -> None:
    """The true curve slides with K, so a K that moves gets one for each of its extremes."""
    model, N = scenario.model, charts.sizes_across(rates)
    K = np.unique([scenario.capacity.min(), scenario.capacity.max()])
    curves = theta_curves(np.full_like(K, model.r_m), np.full_like(K, model.theta), K, N)
    rates.line(N, curves, TRUTH, "true curve" + ": lowest and highest K" * (K.size > 1))


def _recovered(run: Ensemble) -> Table:
    model = run.scenario.model
    truths = {
        "theta": ("θ", model.theta),
        "r_m": ("r_m", model.r_m),
        "return_rate": ("r_m·θ", model.return_rate),
        "K": ("K", model.K),
        "sigma": ("σ", run.scenario.sigma),
    }
    quantiles = run.fits[list(truths)].quantile([0.15, 0.5, 0.85], interpolation="nearest")
    rows = []
    for name, (label, truth) in truths.items():
        low, median, high = (show(value, 3 if name == "K" else 2) for value in quantiles[name])
        rows.append((label, show(truth), median, f"{low} to {high}"))
    return Table(rows, ["", "Truth", "Median fit", "Central 70%"], "What comes back")


def _sentence(view: EnsembleView) -> str:
    run, theta = view.ensemble, view.ensemble.scenario.theta
    text = (
        f"The true curve is {charts.shape_of(theta)} (θ = {show(theta)}), and "
        f"{percent(run.concave)} of the fits are concave (standard error {percent(run.error, 1)})"
    )
    if view.exactly is not None and view.exactly.tally.fitted:
        text += f", against {percent(view.exactly.concave)} with perfect counts"
    return f"{text}. {run.tally}"
