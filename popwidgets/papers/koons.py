"""Koons, Iles, Schaub and Caswell (2016), Ecology Letters 19, 1023–1031.

The paper gives no number of replicates. Its text describes one run of 25 steps a life history, so
each `published_error` is the standard deviation that we find among such runs.
"""

import math
from functools import cache, partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..core import ltre
from ..core.checks import Floats
from .claim import Claim, Estimate

RUNS = 40
VARIABILITY = {"low": 0.25, "medium": 0.5, "high": 0.75}
# (published value, standard deviation among single runs), at each level of variability.
_LOG_ERRORS = {
    "transient": [(0.01, 0.003), (0.04, 0.006), (0.06, 0.011)],
    "asymptotic": [(0.75, 0.017), (0.86, 0.021), (0.95, 0.025)],
}
# For Fig. 4's life histories (S_J, S_A), the same for a fall in ρ, in S_J and in S_A. A few runs
# are wild, so the spread here is half the central 68% of those that have a log error.
PERIOD_ERRORS = {
    (0.15, 0.85): [(-0.03, 0.6), (0.09, 0.75), (0.13, 0.35)],
    (0.85, 0.85): [(-0.01, 0.17), (0.03, 0.17), (-0.02, 0.06)],
    (0.15, 0.15): [(0.01, 0.6), (0.24, 0.65), (-0.07, 0.65)],
    (0.85, 0.15): [(0.01, 0.14), (0.06, 0.12), (0.07, 0.24)],
}
TRENDS = {"rho": "ρ", "Sj": "S_J", "Sa": "S_A"}
_PERIOD_RUNS = 1000
_LARGEST_ERROR = max(abs(error) for rows in PERIOD_ERRORS.values() for error, _ in rows)
_TWOFOLD = math.log(2)
_TOO_LOOSE = (
    "The paper's figure seems to be from one run, and ours is the median of 1,000. Runs scatter so "
    "widely that a ratio off twofold or more would still be within the tolerance, so a match is no "
    "evidence. In up to 19% of them the contributions add up to the wrong sign."
)
_TOO_GOOD = (
    "We find the paper's approximation less accurate than it reports. Twelve independent runs of "
    "ours would all be this close about once in 5,000 tries, and twelve that share their random "
    "numbers in 3% of tries. We do not know why, and have not seen its appendices."
)


@cache
def period_ratios(Sj: float, Sa: float, trend: str) -> Floats:
    """Observed over the paper's explained difference: 25 steady steps, then 25 with a trend."""
    history, rng = ltre.LifeHistory(Sj, Sa), np.random.default_rng(2016)
    tables = (history.simulate(trend=it, replicates=_PERIOD_RUNS, seed=rng) for it in (None, trend))
    samples = ltre.periods(history.cycle, *tables, method="koons").samples
    return samples["observed"] / samples["explained"]


def close_runs() -> NDArray[np.bool_]:
    """For each scenario and run, whether its log error is no larger than the paper's largest."""
    ratios = np.array([period_ratios(*it, trend) for it in PERIOD_ERRORS for trend in TRENDS])
    furthest = math.exp(_LARGEST_ERROR + 0.005)
    return (ratios >= 1 / furthest) & (ratios <= furthest)


def _period_error(Sj: float, Sa: float, trend: str) -> Estimate:
    """The log of the median ratio, in which runs of the wrong sign count like any other."""
    step = 0.5 / math.sqrt(_PERIOD_RUNS)
    ratios = np.quantile(period_ratios(Sj, Sa, trend), [0.5 - step, 0.5, 0.5 + step])
    below, median, above = np.log(ratios)
    return Estimate(float(median), float(above - below) / 2)


@cache
def _grid(variability: float) -> ltre.LifeHistoryGrid:
    return ltre.life_history_grid(variability=variability, replicates=RUNS, seed=2016)


def _mean(runs: pd.Series) -> Estimate:
    return Estimate(float(runs.mean()), float(runs.sem()))


def _log_error(kind: str, variability: float) -> Estimate:
    return _mean(_grid(variability).mean_errors[kind])


def _led_by_juveniles() -> Estimate:
    return Estimate(float((_grid(0.5).transient.idxmax(axis=1) == "juvenile").sum()))


def _figure_1_growth() -> Estimate:
    history, rng = ltre.LifeHistory(Sj=0.15, Sa=0.85, rho=4.03), np.random.default_rng(2016)
    runs = [history.cycle.project(history.simulate(seed=rng)).mean_growth for _ in range(RUNS)]
    return _mean(pd.Series(runs))


CLAIMS = [
    *(
        Claim(
            topic="ltre",
            quantity=f"Mean log error of the {kind} LTRE, {level} variability",
            published=published,
            compute=partial(_log_error, kind, variability),
            rounding=0.005,
            published_error=spread,
        )
        for kind, rows in _LOG_ERRORS.items()
        for (level, variability), (published, spread) in zip(VARIABILITY.items(), rows, strict=True)
    ),
    Claim(
        topic="ltre",
        quantity="Life histories in which the juveniles' share contributes most (Fig. 2B)",
        published=0,
        compute=_led_by_juveniles,
    ),
    Claim(
        topic="ltre",
        quantity="Geometric mean growth of the example population (Fig. 1, a single run)",
        published=1.16,
        compute=_figure_1_growth,
        rounding=0.005,
        published_error=0.05,
    ),
    *(
        Claim(
            topic="periods",
            quantity=f"Log error between periods: S_J {Sj}, S_A {Sa}, {label} falls",
            published=published,
            compute=partial(_period_error, Sj, Sa, trend),
            rounding=0.005,
            published_error=spread,
            reason=_TOO_LOOSE if 3 * spread > _TWOFOLD else "",
            loosest=_TWOFOLD,
        )
        for (Sj, Sa), rows in PERIOD_ERRORS.items()
        for (trend, label), (published, spread) in zip(TRENDS.items(), rows, strict=True)
    ),
    Claim(
        topic="periods",
        quantity=f"Of those twelve log errors, how many are within ±{_LARGEST_ERROR}",
        published=12,
        compute=lambda: _mean(pd.Series(close_runs().sum(axis=0))),
        # The standard deviation of that number, among sets of twelve independent runs.
        published_error=1.5,
        reason=_TOO_GOOD,
    ),
]
