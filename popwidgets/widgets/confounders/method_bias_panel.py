"""Is the regression itself biased? Two tests, from the fourth objection of Getz & Lloyd-Smith."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.confounders import Experiment, apparent_theta, autocorrelated, continuous_pairs
from ...core.display import percent, show
from ...core.fitting import Fit, fit
from ...core.models import ThetaLogistic
from ...core.simulation import simulate
from ...data import gpdd
from ...kit import Axis, Chart, Choice, Number, Picture, Pointer, Progress, Seed, Table, Whole
from ...kit.palette import COMPARISON, DATA, FIT, TRUTH, YOURS
from ...papers import getz
from ..counts.census_charts import draw_curve, draw_transitions, rates_chart
from ..counts.gpdd_offer import OffersGpdd
from . import confounder_charts as charts

_K = 100.0
_SIZES = np.linspace(5, 150, 30)
_SHORTEST, _LONGEST = 0.02, 5.0
_INTERVALS = np.geomspace(_SHORTEST, _LONGEST, 40)
_SIBLY, _SAETHER = getz.SPARROWHAWK_THETA["sibly"], getz.SPARROWHAWK_THETA["saether"]
_HAWK_YEARS = np.arange(1975, 1990)
_SCALE = charts.ThetaScale(-20, 20, width=1, tick=10)


@dataclass(frozen=True)
class ContinuousBias:
    """What censuses make of continuous growth.

    Attributes
    ----------
    truth
        The true curve.
    fit
        The fit to the censuses.
    by_interval
        The fitted θ for each interval between them; None without the chart `wait`.
    """

    truth: ThetaLogistic
    fit: Fit
    by_interval: pd.Series | None


@dataclass(frozen=True)
class SparrowhawkBias:
    """The sparrowhawk's fits, and a simulation of them.

    Attributes
    ----------
    fit
        The fit by Sibly's method.
    held
        The fit with θ held at Sæther's value.
    experiment
        1,000 series simulated with that θ, and their fits; None without the chart `histogram`.
    standing_in
        Whether the GPDD is missing, so that the two fits are to simulated counts.
    """

    fit: Fit
    held: Fit
    experiment: Experiment | None
    standing_in: bool


def _in(case: str) -> dict[str, Any]:
    return {"when": lambda panel: panel.case == case}


class MethodBiasPanel(OffersGpdd):
    """Give the regression populations whose θ is known, and see whether it finds that θ.

    Parameters
    ----------
    case
        "continuous" is censuses, free of noise, of a population that grows continuously.
        "sparrowhawk" is the series on which Sibly et al. and Sæther et al. disagree.
    r_m, theta
        A parameter of the continuous population's true curve.
    interval
        The years between its censuses.
    steps
        The length of each simulated sparrowhawk series.
    sigma
        The standard deviation of their growth rate from year to year.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "Is the method biased?"
    chart_names = {
        "curve": "The growth rates that the counts give, and the curve fitted to them.",
        "wait": "For continuous growth, the fitted θ at each interval between counts.",
        "histogram": "For the sparrowhawk, the θ fitted to 1,000 simulated series.",
        "table": "For the sparrowhawk, each paper's θ beside ours.",
    }

    case = Choice(
        "continuous", {"continuous": "Continuous growth", "sparrowhawk": "The sparrowhawk"}, "Test"
    )
    r_m = Number(1.0, 0.05, 3, "True r_m", step=0.05, least=0.01, most=10, **_in("continuous"))
    interval = Number(
        1.0, _SHORTEST, _LONGEST, "Years between counts", log=True, **_in("continuous")
    )
    theta = Number(1.0, 0.2, 5, "True θ", step=0.1, least=0.1, most=10, **_in("continuous"))
    steps = Whole(15, 8, 500, "Years simulated", log=True, least=5, most=1000, **_in("sparrowhawk"))
    sigma = Number(
        getz.SPARROWHAWK_SIGMA, 0.02, 0.3, "Process error σ", step=0.002, **_in("sparrowhawk")
    )
    seed = Seed(**_in("sparrowhawk"))

    def _compute(self) -> Generator[Progress, None, ContinuousBias | SparrowhawkBias]:
        if self.case == "continuous":
            truth = ThetaLogistic(self.r_m, self.theta, _K)
            best = fit(continuous_pairs(truth, _SIZES, self.interval))
            by_interval = None
            if self._shows("wait"):
                by_interval = self._remember(apparent_theta, truth, _SIZES, _INTERVALS)
            return ContinuousBias(truth, best, by_interval)
        steps, sigma, seed, offline = self.steps, self.sigma, self.seed, not gpdd.available()
        run = None
        if self._shows("histogram"):
            if 1000 * steps > charts.QUICK_COUNTS:
                yield Progress(0.1)
            run = autocorrelated(0, getz.SPARROWHAWK, sigma=sigma, steps=steps, seed=seed)
        fits = self._remember(_hawk_fits, seed if offline else None)
        return SparrowhawkBias(*fits, run, offline)

    def _draw(self, result: ContinuousBias | SparrowhawkBias) -> Picture:
        if isinstance(result, ContinuousBias):
            return self._draw_continuous(result)
        return self._draw_sparrowhawk(result)

    def _draw_continuous(self, result: ContinuousBias) -> Picture:
        truth, best = result.truth, result.fit
        found = best.params["theta"]
        parts = self._parts(curve=lambda: _censused(truth, best), wait=lambda: self._bias(result))
        years = "year" if self.interval == 1 else "years"
        sentence = (
            f"Counts {show(self.interval, 2)} {years} apart, with no noise at all, turn a true θ "
            f"of {show(truth.theta)} into a fitted θ of {show(found, 2)}."
        )
        notes = ["The fit is at the lower limit of θ."] * (best.status == "lower limit")
        return Picture(self._says({"curve wait": sentence}), parts, notes)

    def _bias(self, result: ContinuousBias) -> Chart:
        truth, found = result.truth, result.fit.params["theta"]
        assert result.by_interval is not None
        x = Axis("Years between counts (log scale)", _SHORTEST / 1.1, _LONGEST * 1.1, log=True)
        y = Axis("Fitted θ", 0, 1.15 * truth.theta)
        bias = Chart("The longer the wait", x, y, on_click=self._wait, on_drag=self._wait)
        bias.hline(truth.theta, TRUTH, "true θ")
        bias.line(result.by_interval.index, result.by_interval, FIT, "fitted θ")
        bias.points(self.interval, found, YOURS, "your counts", size=11)
        return bias

    def _draw_sparrowhawk(self, result: SparrowhawkBias) -> Picture:
        run = result.experiment
        parts = self._parts(
            curve=lambda: _hawk_curves(result),
            histogram=lambda: run and _hawk_histogram(run),
            table=lambda: _hawk_table(result),
        )
        notes = list(run.notes if run else ())
        if result.standing_in and self._shows("curve", "table"):
            parts.append(self._offer)
            notes.append(
                "The real counts are in the GPDD. Until it is downloaded, 15 simulated years with "
                f"θ = {_SAETHER} stand in."
            )
        return Picture(_hawk_sentence(run) if run else "", parts, notes)

    def _wait(self, pointer: Pointer) -> None:
        self.interval = min(max(float(f"{pointer.x:.2g}"), _SHORTEST), _LONGEST)

    def _numbers(self, result: ContinuousBias | SparrowhawkBias) -> pd.DataFrame:
        if isinstance(result, ContinuousBias):
            assert result.by_interval is not None
            return result.by_interval.to_frame("fitted_theta")
        assert result.experiment is not None
        fits = result.experiment.fits
        return fits.set_axis(pd.RangeIndex(1, len(fits) + 1, name="series"))


def _censused(truth: ThetaLogistic, best: Fit) -> Chart:
    x = Axis("Abundance N at the first count", 0, 155)
    y = Axis("Growth rate r per year", -0.8 * truth.r_m, 1.3 * truth.r_m)
    rates = Chart("What the counts show", x, y)
    rates.hline(0)
    draw_curve(rates, truth, TRUTH, "true rate, at each instant")
    draw_curve(rates, best.model, FIT, "fitted curve")
    rates.points(*best.pairs[1:], DATA, "r from two counts", size=5)

    return rates


def _hawk_curves(result: SparrowhawkBias) -> Chart:
    best, census = result.fit, result.fit.census
    assert census is not None
    theta = show(best.params["theta"])
    rates = rates_chart(census, census.name, height=250)
    draw_curve(rates, best.model, FIT, f"Sibly's method: θ = {theta}")
    draw_curve(rates, result.held.model, TRUTH, f"θ held at {_SAETHER}")
    draw_transitions(rates, census, "counts")
    return rates


def _hawk_histogram(run: Experiment) -> Chart:
    chart = _SCALE.histogram(run, "simulated hawks")
    chart.vline(_SIBLY, COMPARISON, f"its fit to the real hawks, {show(_SIBLY)}")
    return chart


def _hawk_table(result: SparrowhawkBias) -> Table:
    ours = "Sibly's method, " + ("on the stand-in" if result.standing_in else "rerun here")
    rows = [
        ("Sæther et al.", show(_SAETHER), f"standard deviation {getz.SAETHER_DEVIATION}"),
        ("Sibly's method, in the paper", show(_SIBLY), _interval(*getz.SIBLY_INTERVAL)),
        (ours, show(result.fit.params["theta"]), _interval(*result.fit.interval("theta"))),
    ]
    return Table(rows, ("", "θ", "Uncertainty"))


def _hawk_sentence(run: Experiment) -> str:
    # The paper prints the grid's −10^0.6 as −3.98, so an estimate equal to it counts.
    return (
        f"If θ is truly {_SAETHER}, {run.counts.shape[1]:,} years of counts give a median "
        f"estimate of {show(run.median, 2)}. The curve comes out concave in "
        f"{percent(run.share_below(1))} of the series, and θ is {show(_SIBLY)} or lower in "
        f"{percent(run.share_below(_SIBLY))}."
    )


def _hawk_fits(stand_in_seed: int | None) -> tuple[Fit, Fit]:
    if stand_in_seed is None:
        census = getz.sparrowhawk()
    else:
        size, noise = _HAWK_YEARS.size, getz.SPARROWHAWK_SIGMA
        counts = simulate(getz.SPARROWHAWK, size, noise, seed=stand_in_seed)[0]
        name = "Stand-in: simulated sparrowhawks"
        census = Census(counts, _HAWK_YEARS, name=name, unit="nests", time_unit="year")
    return fit(census, method="sibly"), fit(census, fixed={"theta": _SAETHER})


def _interval(low: float, high: float) -> str:
    return f"95% interval {show(low)} to {show(high)}"
