"""Process error against observation error, in a population whose truth is known."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.census import Census
from ...core.checks import Floats
from ...core.display import show
from ...core.fitting import Fit, fit, fit_many
from ...core.models import Ricker
from ...core.simulation import observe, simulate
from ...kit import COMPARISON, DATA, FIT, TRUTH, Axis, Chart, Number, Panel, Picture, Seed, Whole

_K = 100.0
_REPLICATES = 500
_LONGEST = 200
# The axes stay at these ends for as long as everything fits, so that more noise looks like more.
_USUAL_N, _USUAL_R = 200.0, 1.0


@dataclass(frozen=True, eq=False)
class NoisyCensus:
    """One simulated population, and what counting it suggests.

    Attributes
    ----------
    model
        The true growth model.
    sizes
        How many animals there truly were each year.
    census
        The counts.
    fit
        The Ricker model fitted to the counts; None if they never change.
    typical_r_m
        The median fitted r_m of 500 such series; NaN if they never change, or without the chart
        `rates`.
    """

    model: Ricker
    sizes: Floats
    census: Census
    fit: Fit | None
    typical_r_m: float


class NoisePanel(Panel):
    """A Ricker population with K = 100, shaken by good and bad years and counted with error.

    Parameters
    ----------
    sigma
        The standard deviation of the growth rate from year to year.
    measurement_error
        The standard deviation of a count, as a share of the true size.
    r_m
        The true growth rate when rare.
    years
        How many counts are made.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "Two kinds of noise"
    chart_names = {
        "history": "The true population through time, and our counts of it.",
        "rates": "The r–N plot of the counts, with the true and the fitted line.",
    }

    sigma = Number(0.1, 0, 0.4, "Process error σ", step=0.01, hint="Good and bad years.")
    measurement_error = Number(
        0.0, 0, 0.3, "Observation error τ", step=0.01, hint="0.1 means counts about 10% off."
    )
    r_m = Number(0.2, 0.05, 1.5, "True r_m", step=0.01)
    years = Whole(40, 20, _LONGEST, "Years of counts")
    seed = Seed()

    def _compute(self) -> NoisyCensus:
        model = Ricker(self.r_m, _K)
        sizes, rng = self._remember(_histories, self.r_m, self.sigma, self.seed)
        counts = observe(sizes, self.measurement_error, deepcopy(rng))[:, : self.years]
        census = Census(counts[0], np.arange(1, self.years + 1), time_unit="year")
        if max(self.sigma, self.measurement_error) < 1e-6:
            return NoisyCensus(model, sizes[0, : self.years], census, None, np.nan)
        typical = np.nan
        if self._shows("rates"):
            typical = fit_many(counts, fixed={"theta": 1})["r_m"].median()
        return NoisyCensus(model, sizes[0, : self.years], census, fit(census, "ricker"), typical)

    def _draw(self, result: NoisyCensus) -> Picture:
        largest = max(result.census.counts.max(), result.sizes.max())
        most_N = _USUAL_N if largest < _USUAL_N else None
        parts = self._parts(
            history=lambda: self._history_chart(result, most_N),
            rates=lambda: self._rates_chart(result, most_N, largest),
        )
        sentence = self._says({"rates": lambda: self._sentence(result)})
        return Picture(sentence, parts, result.census.notes)

    def _history_chart(self, result: NoisyCensus, most_N: float | None) -> Chart:
        census = result.census

        history = Chart(
            "The population, and our counts of it",
            Axis("Year", 0, self.years + 1, whole=True),
            Axis("Abundance N (animals)", 0, most_N),
        )
        history.line(census.times, result.sizes, TRUTH, "true population")
        history.points(census.times, census.counts, DATA, "counts", **_dots(len(census)))
        return history

    def _rates_chart(self, result: NoisyCensus, most_N: float | None, largest: float) -> Chart:
        pairs = result.census.transitions()
        most_r = _USUAL_R * max(1, np.ceil(pairs["r"].abs().max() / _USUAL_R))
        rates = Chart(
            "The r–N plot of the counts",
            Axis("Count N (animals)", 0, most_N),
            Axis("Growth rate r per year", -most_r, most_r),
        )
        held = self.logic.marks.limits.get("rates", {})
        N = np.array([0, held.get("x", (0, most_N or largest))[1]])
        rates.hline(0)
        rates.points(pairs["N"], pairs["r"], DATA, "from the counts", **_dots(len(pairs)))
        rates.line(N, result.model.growth(N), TRUTH, "true line")
        if result.fit is not None and result.fit.model is not None:
            rates.line(N, result.fit.model.growth(N), FIT, "fitted line")
        if self.measurement_error and len(pairs) == result.sizes.size - 1:
            _draw_miscounts(rates, result.sizes, result.census.counts)
        return rates

    def _sentence(self, result: NoisyCensus) -> str:
        if result.fit is None:
            return (
                "With neither kind of noise the population sits at K. Every year gives the same "
                "point, and one point says nothing about the line."
            )
        fitted = (
            "These counts give no line that falls to a K"
            if result.fit.model is None or result.fit.params["r_m"] <= 0
            else f"The line fitted to these counts has r_m = {result.fit.params['r_m']:.2f}"
        )
        return (
            f"The true r_m is {show(self.r_m)}. {fitted}. Over {_REPLICATES} such series the "
            f"typical (median) estimate is {result.typical_r_m:.2f}, which is "
            f"{result.typical_r_m / self.r_m:.1f} times the truth."
        )

    def _numbers(self, result: NoisyCensus) -> pd.DataFrame:
        census = result.census
        return pd.DataFrame({"year": census.times, "true_N": result.sizes, "count": census.counts})


def _histories(r_m: float, sigma: float, seed: int) -> tuple[Floats, np.random.Generator]:
    """Always the full length, so that more years carry on the same history."""
    rng = checks.generator(seed)
    return simulate(Ricker(r_m, _K), _LONGEST, sigma, _REPLICATES, rng), rng


def _dots(count: int) -> dict[str, Any]:
    return {"size": 5.5} if count <= 80 else {"size": 4, "opacity": 0.6}


def _draw_miscounts(chart: Chart, sizes: Floats, counts: Floats) -> None:
    """Where two points would have been, had the count that each starts from been right."""
    errors = np.log(counts / sizes)
    for words, side in (("too high", -1), ("too low", 1)):
        # A bad count that is followed by a good one, so that nothing else has moved the point.
        year = np.argmax(-side * errors[:-1] - 2 * np.abs(errors[1:]))
        N = np.array([sizes[year], counts[year]])
        r = np.log(counts[year + 1] / N)
        chart.line(N, r, COMPARISON, dash="solid")
        chart.points(N[0], r[0], COMPARISON, "if counted right", marker="ring", size=10)
        chart.points(N[1], r[1], COMPARISON, "as counted", size=10)
        chart.text(N[1], r[1], words, COMPARISON, offset=(0, 14 * side))
