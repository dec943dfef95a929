"""Extinction risk forecast with the true θ, and with the θ that a fit would have supplied.

The procedure is that of Clark et al. (2010). The population is our own, and so are the results: it
shares with their magpie geese only r_m, K, the 20 years and the feedback on every matrix element.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..checks import Floats
from ..display import Summarised, counted, percent, show
from ..fitting import fit_many
from ..jit import Matrix, OutMatrix, Vector, kernel
from ..models import ThetaLogistic, growth_rate
from .ensembles import Tally, tally

K = 42_000.0
TRUTH, LOW_MODE, HIGH_MODE = "true θ", "low mode", "high mode"
# Yearly survival of one-year-olds, two-year-olds and adults at K. Recruitment then makes λ = 1.
_SURVIVAL = (0.75, 0.80, 0.85)
_RECRUITMENT = (1 - _SURVIVAL[2]) / (_SURVIVAL[0] * _SURVIVAL[1])
# Faster growth than this would need more than every adult to survive.
_FASTEST = 0.16
_RUNS_KEPT = 20


@dataclass(frozen=True, repr=False, eq=False)
class Viability(Summarised):
    """Forecasts for the stand-in population.

    Attributes
    ----------
    forecasts
        A row for the true θ and for each mode that holds any fits. Its columns are `theta` (a
        mode's median), `share` of the fits in that mode, `expected_minimum` abundance, its
        `deviation` from the truth's as a fraction, and that deviation's Monte Carlo `error`.
    minima
        The lowest abundance of each replicate, a column for each forecast. A row's forecasts
        share the same run of good and bad years.
    tally
        What became of the fits.
    """

    forecasts: pd.DataFrame
    minima: pd.DataFrame
    tally: Tally
    # The first few replicates with the true θ, year by year.
    runs: Floats

    def risk(self, threshold: Any) -> Any:
        """Each forecast's chance of ever falling below `threshold`.

        A Series for one threshold, and a DataFrame with a row each for several.
        """
        levels = checks.floats("threshold", threshold)
        for level in levels.flat:
            checks.number("threshold", level, 0)
        chances = {
            name: np.searchsorted(np.sort(minima), levels) / len(minima)
            for name, minima in self.minima.items()
        }
        return pd.DataFrame(chances, index=levels) if levels.ndim else pd.Series(chances)

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [
            (f"{row.Index} {show(row.theta)}", f"{show(row.expected_minimum)} ({change})")
            for row in self.forecasts.itertuples()
            for change in [percent(row.deviation, 1)]
        ]
        runs = counted(len(self.minima), "run")
        return f"Expected minimum abundance of the stand-in, {runs}", rows, [str(self.tally)]


def viability(
    theta: float = 1.0,
    *,
    r_m: float = 0.09,
    variation: float = 0.3,
    years: int = 20,
    start: float = 1.0,
    replicates: int = 1000,
    method: str = "nelder-mead",
    seed: checks.Seed = None,
) -> Viability:
    """Census a three-stage bird population, fit θ, and forecast again with the fitted θ.

    Only θ is plugged in; r_m and K = 42,000 keep their true values, as in the paper.

    Parameters
    ----------
    variation
        The standard deviation of a year's quality, which is added to the log of recruitment and
        to the logit of survival.
    start
        The first abundance, as a share of K.
    """
    theta = checks.number("theta", theta, 1e-3, 100)
    r_m = checks.number("r_m", r_m, 1e-4, _FASTEST)
    variation = checks.number("variation", variation, 0.001, 3)
    start = checks.number("start", start, 0.001, 2)
    shape = checks.whole("replicates", replicates, 2), checks.whole("years", years, 5)
    quality = variation * checks.generator(seed).standard_normal(shape)

    def project(theta: float) -> Floats:
        totals = np.empty(shape)
        model = ThetaLogistic(r_m=r_m, theta=theta, K=K)
        _project(model.packed(), start * K, variation, quality, totals)
        return totals

    counts = project(theta)
    fits = fit_many(counts, method=method)
    outcome, usable = tally(counts, fits)
    fitted = fits["theta"].to_numpy()[usable]
    rows = {TRUTH: (theta, math.nan)}
    for name, mode in ((LOW_MODE, fitted[fitted < 1]), (HIGH_MODE, fitted[fitted >= 1])):
        if mode.size:
            rows[name] = float(np.median(mode)), mode.size / fitted.size

    forecasts = pd.DataFrame.from_dict(rows, orient="index", columns=["theta", "share"])
    minima = pd.DataFrame({name: project(row[0]).min(axis=1) for name, row in rows.items()})
    expected = forecasts["expected_minimum"] = minima.mean()
    ratio = expected / expected[TRUTH]
    forecasts["deviation"] = ratio - 1
    # The standard error of a ratio of paired means, by the delta method.
    forecasts["error"] = (minima - np.outer(minima[TRUTH], ratio)).sem() / expected[TRUTH]
    return Viability(forecasts, minima, outcome, counts[:_RUNS_KEPT].copy())


@kernel
def _project(
    model: Vector, start: float, variation: float, quality: Matrix, totals: OutMatrix
) -> None:
    for i in range(totals.shape[0]):
        adults = start / (1.0 + _RECRUITMENT * (1.0 + _SURVIVAL[0]))
        young = adults * _RECRUITMENT
        older = young * _SURVIVAL[0]
        for t in range(totals.shape[1]):
            total = young + older + adults
            if total < 1.0:
                totals[i, t:] = 0.0
                break
            totals[i, t] = total
            # Scaling every element scales λ by the same factor: the θ-logistic, exactly.
            feedback = math.exp(growth_rate(model, total))
            luck = math.exp(quality[i, t])
            recruits = adults * _RECRUITMENT * feedback * luck * math.exp(-(variation**2) / 2)
            first, second, later = (
                _SURVIVAL[0] * feedback,
                _SURVIVAL[1] * feedback,
                _SURVIVAL[2] * feedback,
            )
            adults *= later * luck / (1.0 - later + later * luck)
            adults += older * second * luck / (1.0 - second + second * luck)
            older = young * first * luck / (1.0 - first + first * luck)
            young = recruits
