"""True sizes hidden under noisy counts, and what a state-space fit recovers of them."""

from collections.abc import Generator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.census import Census, as_census
from ...core.display import show
from ...core.errors import PopwidgetsError
from ...core.fitting import Fit, exact_fit, fit
from ...core.fitting.state_space.ridge import ridge
from ...core.fitting.state_space.series import GIVEN, usual_error
from ...core.models import Gompertz, GrowthModel, Ricker
from ...core.simulation import simulate
from ...kit import Chart, Choice, Number, Panel, Picture, Progress, Seed, Switch, Table, Whole
from ...kit.palette import COMPARISON, DATA, FIT, TRUTH
from ..counts import census_charts
from . import state_space_charts as charts
from .estimates import with_interval
from .state_space_charts import HEIGHT, HiddenSizes
from .surface_charts import ridge_chart

_K, _LONGEST, _MOST_COUNTS = 100.0, 120, 500
_THETAS = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0, 20.0)
# The axis stays here for as long as everything fits, so that more noise looks like more.
_USUAL_TOP = 250.0


def _simulated(panel: "StateSpacePanel") -> bool:
    return panel._given is None


class StateSpacePanel(Panel):
    """Fit noisy counts as if they were exact, and again with the true sizes hidden beneath them.

    Parameters
    ----------
    census
        Counts to fit. By default they are simulated, from a Gompertz population with K = 100.
    measurement_error
        τ, the true SD of ln(count) about ln(true size).
    sigma
        σ, the true SD of the growth rate from year to year.
    return_rate
        The true share of a displacement from K that is undone in a year.
    years
        How many counts are made.
    known
        Tell the fit the true τ, or the standard errors of the counts given, as repeated counts
        would.
    guess
        Tell the fit `guessed_error`, whatever the truth is. It overrides `known`.
    guessed_error
        The τ that the fit is then told.
    curve
        The true growth curve, "gompertz" or "ricker". The fits are of the Gompertz model, except
        in the chart `shape`.
    reveal
        Show the true sizes.
    band
        Show the 95% interval of each inferred size, which takes longer than the fit itself.
    reml
        Fit by restricted likelihood, which overstates the return rate less.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "The population under the counts"
    chart_names = {
        "sizes": "The counts, the sizes that the fit infers from them, and the true ones.",
        "rates": "The r–N plot of the counts, with the naive, the state-space and the true curve.",
        "ridge": "The likelihood of each mix of process error and observation error.",
        "shape": "The profile of θ in the θ-logistic, with and without allowing for the error.",
        "estimates": "A table of the two fits.",
    }

    measurement_error = Number(
        0.2, 0, 0.5, "Observation error τ", step=0.01, most=2, when=_simulated,
        hint="0.2 means counts about 20% off.",
    )  # fmt: skip
    sigma = Number(
        0.15, 0.02, 0.5, "Process error σ", step=0.01, most=2, when=_simulated,
        hint="Good and bad years.",
    )  # fmt: skip
    return_rate = Number(0.2, 0.05, 1, "True return rate", step=0.01, when=_simulated)
    years = Whole(40, 15, _LONGEST, "Years of counts", when=_simulated)
    known = Switch(
        False, "Tell the fit the error",
        when=lambda panel: _simulated(panel) or usual_error(panel._given) == GIVEN,
    )  # fmt: skip
    guess = Switch(False, "Choose the error yourself")
    guessed_error = Number(
        0.01, 0.01, 0.5, "The τ that the fit assumes", step=0.01, most=2, when=lambda it: it.guess
    )
    curve = Choice(
        "gompertz", {"gompertz": "Gompertz", "ricker": "Straight"}, "True curve", when=_simulated
    )
    reveal = Switch(True, "Show the true sizes", when=_simulated)
    band = Switch(True, "Show each size's likely range")
    # This sample's two estimates are near their medians; that of seed 1 finds no error at all.
    seed = Seed(6, when=_simulated)
    reml = Switch(True, "Fit by REML", hint="A likelihood that overstates the return rate less.")

    def __init__(self, census: Any = None, **settings: Any) -> None:
        self._given = None if census is None else as_census(census)
        given = {"known": True} if self._given is not None and self._given.has_errors else {}
        super().__init__(**{**given, **settings})

    def _arguments(self) -> Mapping[str, Any]:
        return {} if self._given is None else {"census": self._given}

    def _usual_charts(self) -> list[str]:
        return [name for name in self.chart_names if name != "shape"]

    def _compute(self) -> Generator[Progress, None, HiddenSizes]:
        census, truth, sizes = self._given, None, None
        if census is None:
            population = self.curve, self.return_rate, self.sigma, self.seed
            counting = self.measurement_error, self.years
            census, truth, sizes = self._remember(_simulation, *population, *counting)
        elif len(census) > _MOST_COUNTS:
            raise PopwidgetsError(
                f"This panel takes up to {_MOST_COUNTS} counts, and there are {len(census):,}. "
                "Choose a part of the series."
            )
        # An error of exactly 0 would ask for the naive fit.
        told = GIVEN if truth is None else max(self.measurement_error, 1e-9)
        error = self.guessed_error if self.guess else told if self.known else "estimate"
        allowing = fit(census, "gompertz", measurement_error=error, reml=self.reml)
        result = HiddenSizes(census, truth, sizes, exact_fit(census, "gompertz"), allowing)
        if self._shows("shape"):
            result = replace(result, shapes=(yield from _shapes(census, error)))
        if not self._shows("ridge"):
            return result
        # Telling the fit another error moves it along the ridge, which itself stays as it is.
        if not self._knows(ridge, census, self.reml):
            yield Progress(0.5, replace(result, ridge=ridge(census, self.reml, 12)))
        return replace(result, ridge=self._remember(ridge, census, self.reml))

    def _draw(self, result: HiddenSizes) -> Picture:
        parts = self._parts(
            sizes=lambda: self._sizes_chart(result),
            rates=lambda: charts.rates_chart(result),
            ridge=lambda: self._ridge_chart(result),
            shape=lambda: charts.shape_chart(result),
            estimates=lambda: self._table(result),
        )
        clauses = {
            "rates estimates": lambda: self._on_rates(result),
            "ridge": lambda: charts.on_ridge(result),
            "shape": lambda: charts.on_shape(result),
        }
        if not self._shows("rates", "estimates", "ridge", "shape"):
            clauses = {"sizes": lambda: charts.on_sizes(result)}
        return Picture(self._says(clauses), parts, result.fit.warnings)

    def _sizes_chart(self, result: HiddenSizes) -> Chart:
        census, size = result.census, result.fit.sizes.to_numpy()
        low, high = (result.fit.states[it] if self.band else size for it in ("low", "high"))
        most = 1.05 * max(np.nanmax(census.counts), np.nanmax(high))
        top = _USUAL_TOP if result.truth and most < _USUAL_TOP else most
        axes = census_charts.time_axis(census), census_charts.size_axis(census, top)
        chart = Chart("The population through time", *axes, height=HEIGHT)
        if self.band:
            chart.band(census.times, low, high, FIT, opacity=0.16)
        chart.points(census.times, census.counts, DATA, "counts", size=5.5)
        label = "inferred size, and its likely range" if self.band else "inferred size"
        chart.line(census.times, size, FIT, label)
        if self.reveal and result.sizes is not None:
            chart.line(census.times, result.sizes, TRUTH, "true size")
        return chart

    def _ridge_chart(self, result: HiddenSizes) -> Chart:
        assert result.ridge is not None
        chart = ridge_chart(result.ridge, HEIGHT)
        chart.points(result.naive.sigma, 0, COMPARISON, "naive fit", marker="square", size=10)
        if result.truth is not None:
            chart.points(
                self.sigma, self.measurement_error, TRUTH, "truth", marker="diamond", size=11
            )
        chart.points(
            result.fit.sigma, result.fit.measurement_error, FIT, "state-space fit", size=10
        )
        return chart

    def _table(self, result: HiddenSizes) -> Table:
        naive, allowing = result.naive, result.fit

        def cell(fitted: Fit, name: str) -> str:
            return with_interval(
                getattr(fitted, name), *(it * (abs(it) > 1e-4) for it in fitted.interval(name))
            )

        error = (
            f"{show(allowing.measurement_error, 2)} (told)"
            if self.known or self.guess
            else cell(allowing, "measurement_error")
        )
        columns = {
            "": ["Return rate", "Process error σ", "Observation error τ"],
            "Naive": [cell(naive, "return_rate"), show(naive.sigma, 2), "taken as 0"],
            "State-space": [cell(allowing, "return_rate"), cell(allowing, "sigma"), error],
        }
        if result.truth:
            columns["Truth"] = [*map(show, (self.return_rate, self.sigma, self.measurement_error))]
        rows = zip(*columns.values(), strict=True)
        return Table(rows, list(columns), "Estimates, with 95% intervals", wide=False)

    def _on_rates(self, result: HiddenSizes) -> str:
        rates = result.naive.return_rate, result.fit.return_rate
        naive, allowing = (show(round(it, 2)) for it in rates)
        low, high = (show(round(it, 2)) for it in result.fit.interval("return_rate"))
        truth = f"The true return rate is {show(self.return_rate)}. " if result.truth else ""
        return (
            f"{truth}Taking the counts as exact gives a return rate of {naive}, and allowing for "
            f"their errors gives {allowing} (95% interval: {low} to {high})."
        )

    def _numbers(self, result: HiddenSizes) -> pd.DataFrame:
        states = result.fit.states
        return states if result.sizes is None else states.assign(true_size=result.sizes)


def _simulation(
    curve: str, return_rate: float, sigma: float, seed: int, error: float, years: int
) -> tuple[Census, GrowthModel, checks.Floats]:
    truth = (Ricker if curve == "ricker" else Gompertz)(return_rate, _K)
    rng = checks.generator(seed)
    # Always the full length, so that more years carry on the same history.
    sizes = simulate(truth, _LONGEST, sigma, 1, rng, burn_in=50)[0, :years]
    errors = error * rng.standard_normal(_LONGEST)[:years]
    return Census(sizes * np.exp(errors), np.arange(1, years + 1), time_unit="year"), truth, sizes


def _shapes(census: Census, error: float | str) -> Generator[Progress, None, pd.DataFrame]:
    heights = {}
    for done, theta in enumerate(_THETAS):
        yield Progress(done / len(_THETAS))
        heights[theta] = [
            fit(census, fixed={"theta": theta}, measurement_error=it).log_likelihood
            for it in (0, error)
        ]
    table = pd.DataFrame.from_dict(heights, orient="index", columns=["naive", "allowing"])
    return table.max() - table
