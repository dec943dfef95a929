"""True sizes hidden under noisy counts, and what a state-space fit recovers of them."""

from collections.abc import Generator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.census import Census, as_census
from ...core.checks import Floats
from ...core.display import show
from ...core.errors import PopwidgetsError
from ...core.fitting import Fit, fit
from ...core.fitting.state_space.ridge import Ridge, ridge
from ...core.fitting.state_space.series import GIVEN, usual_error
from ...core.models import Gompertz
from ...core.simulation import simulate
from ...kit import (
    COMPARISON,
    DATA,
    FIT,
    TRUTH,
    Axis,
    Chart,
    Number,
    Panel,
    Picture,
    Progress,
    Seed,
    Switch,
    Table,
    Whole,
)
from ..counts import census_charts
from .estimates import with_interval
from .surface_charts import ridge_chart

_K, _LONGEST, _MOST_COUNTS = 100.0, 120, 500
_HEIGHT = 270
# The axis stays here for as long as everything fits, so that more noise looks like more.
_USUAL_TOP = 250.0


@dataclass(frozen=True, eq=False)
class HiddenSizes:
    """One series of counts, fitted with and without measurement error.

    Attributes
    ----------
    census
        The counts.
    truth, sizes
        The true model and the true sizes; None for counts that were given.
    naive, fit
        The Gompertz model fitted as if the counts were exact, and as a state-space model.
    ridge
        The likelihood of each σ and τ; None without the chart `ridge`.
    """

    census: Census
    truth: Gompertz | None
    sizes: Floats | None
    naive: Fit
    fit: Fit
    ridge: Ridge | None = None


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
    reveal
        Show the true sizes.
    reml
        Fit by restricted likelihood, which overstates the return rate less.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "The population under the counts"
    chart_names = {
        "sizes": "The counts, the sizes that the fit infers from them, and the true ones.",
        "rates": "The r–N plot of the counts, with the naive, the state-space and the true curve.",
        "ridge": "The likelihood of each mix of the population's own noise and measurement error.",
        "estimates": "A table of the two fits.",
    }

    measurement_error = Number(
        0.2, 0, 0.5, "Counting error τ", step=0.01, most=2, when=_simulated,
        hint="0.2 means counts about 20% off.",
    )  # fmt: skip
    sigma = Number(
        0.15, 0.02, 0.5, "Process noise σ", step=0.01, most=2, when=_simulated,
        hint="Good and bad years.",
    )  # fmt: skip
    return_rate = Number(0.2, 0.05, 1, "True return rate", step=0.01, when=_simulated)
    years = Whole(40, 15, _LONGEST, "Years of counts", when=_simulated)
    known = Switch(
        False, "Tell the fit the error",
        when=lambda panel: _simulated(panel) or usual_error(panel._given) == GIVEN,
    )  # fmt: skip
    reveal = Switch(True, "Show the true sizes", when=_simulated)
    # This sample's two estimates are near their medians; that of seed 1 finds no error at all.
    seed = Seed(6, when=_simulated)
    reml = Switch(True, "Fit by REML")

    def __init__(self, census: Any = None, **settings: Any) -> None:
        self._given = None if census is None else as_census(census)
        super().__init__(**settings)

    def _arguments(self) -> Mapping[str, Any]:
        return {} if self._given is None else {"census": self._given}

    def _compute(self) -> Generator[Progress, None, HiddenSizes]:
        census, truth, sizes = self._given, None, None
        if census is None:
            truth, rng = Gompertz(self.return_rate, _K), checks.generator(self.seed)
            # Always the full length, so that more years carry on the same history.
            sizes = simulate(truth, _LONGEST, self.sigma, 1, rng, burn_in=50)[0, : self.years]
            errors = self.measurement_error * rng.standard_normal(_LONGEST)[: self.years]
            census = Census(sizes * np.exp(errors), np.arange(1, self.years + 1), time_unit="year")
        elif len(census) > _MOST_COUNTS:
            raise PopwidgetsError(
                f"This panel takes up to {_MOST_COUNTS} counts, and there are {len(census):,}. "
                "Choose a part of the series."
            )
        # An error of exactly 0 would ask for the naive fit.
        told = GIVEN if truth is None else max(self.measurement_error, 1e-9)
        allowing = fit(
            census, "gompertz", measurement_error=told if self.known else "estimate", reml=self.reml
        )
        result = HiddenSizes(census, truth, sizes, fit(census, "gompertz"), allowing)
        if not self._shows("ridge"):
            return result
        yield Progress(0.5, replace(result, ridge=ridge(census, self.reml, 12)))
        return replace(result, ridge=ridge(census, self.reml))

    def _draw(self, result: HiddenSizes) -> Picture:
        parts = self._parts(
            sizes=lambda: self._sizes_chart(result),
            rates=lambda: _rates_chart(result),
            ridge=lambda: self._ridge_chart(result),
            estimates=lambda: self._table(result),
        )
        clauses = {
            "rates estimates": lambda: self._on_rates(result),
            "ridge": lambda: _on_ridge(result),
        }
        if not self._shows("rates", "estimates", "ridge"):
            clauses = {"sizes": lambda: _on_sizes(result)}
        return Picture(self._says(clauses), parts, result.fit.warnings)

    def _sizes_chart(self, result: HiddenSizes) -> Chart:
        census, states = result.census, result.fit.states
        most = 1.05 * max(np.nanmax(census.counts), states["high"].max())
        top = _USUAL_TOP if result.truth and most < _USUAL_TOP else most
        size = Axis(census_charts.abundance_label(census), 0, top)
        chart = Chart(
            "Counts, and the sizes beneath them",
            census_charts.time_axis(census),
            size,
            height=_HEIGHT,
        )
        chart.band(census.times, states["low"], states["high"], FIT, opacity=0.16)
        chart.points(census.times, census.counts, DATA, "counts", size=5.5)
        chart.line(census.times, states["size"], FIT, "inferred size, and its likely range")
        if self.reveal and result.sizes is not None:
            chart.line(census.times, result.sizes, TRUTH, "true size")
        return chart

    def _ridge_chart(self, result: HiddenSizes) -> Chart:
        assert result.ridge is not None
        chart = ridge_chart(result.ridge, _HEIGHT)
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
            if self.known
            else cell(allowing, "measurement_error")
        )
        rows = [
            [
                "Return rate",
                cell(naive, "return_rate"),
                cell(allowing, "return_rate"),
                show(self.return_rate),
            ],
            ["Noise σ", show(naive.sigma, 2), cell(allowing, "sigma"), show(self.sigma)],
            ["Error τ", "taken as 0", error, show(self.measurement_error)],
        ]
        header, width = ["", "Naive", "State-space", "Truth"], 4 if result.truth else 3
        return Table(
            [row[:width] for row in rows],
            header[:width],
            "Estimates, with 95% intervals",
            wide=False,
        )

    def _on_rates(self, result: HiddenSizes) -> str:
        naive, allowing, low, high = (
            show(round(it, 2))
            for it in (
                result.naive.return_rate,
                result.fit.return_rate,
                *result.fit.interval("return_rate"),
            )
        )
        truth = f"The true return rate is {show(self.return_rate)}. " if result.truth else ""
        return (
            f"{truth}Taking the counts as exact gives a return rate of {naive}, and allowing for "
            f"their errors gives {allowing} (95% interval: {low} to {high})."
        )

    def _numbers(self, result: HiddenSizes) -> pd.DataFrame:
        states = result.fit.states
        return states if result.sizes is None else states.assign(true_size=result.sizes)


def _rates_chart(result: HiddenSizes) -> Chart:
    chart = census_charts.rates_chart(result.census, "Two fits to the same counts", height=_HEIGHT)
    census_charts.draw_transitions(chart, result.census, "counts")
    census_charts.draw_curve(chart, result.truth, TRUTH, "true curve")
    census_charts.draw_curve(chart, result.naive.model, COMPARISON, "naive fit")
    census_charts.draw_curve(chart, result.fit.model, FIT, "state-space fit")
    return chart


def _on_ridge(result: HiddenSizes) -> str:
    assert result.ridge is not None
    low, high = result.ridge.errors_allowed()
    return (
        f"The counts alone allow any measurement error from {show(round(low, 2))} to "
        f"{show(round(high, 2))}."
    )


def _on_sizes(result: HiddenSizes) -> str:
    states = result.fit.states
    if result.sizes is None:
        return (
            "The fit puts the error of a count at an SD of "
            f"{show(result.fit.measurement_error, 2)}."
        )
    counted, inferred = (np.abs(states[it] / result.sizes - 1).mean() for it in ("count", "size"))
    return (
        f"On average the counts are {counted:.0%} off the true sizes, and the inferred sizes "
        f"{inferred:.0%}."
    )
