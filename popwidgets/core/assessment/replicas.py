"""Simulated series like a user's own: as long, with the same gaps, from the same first counts."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..census import Census, as_census
from ..display import Summarised, percent, show
from ..errors import PopwidgetsError
from ..fitting import exact_fit, fit_many
from ..fitting.result import Fit
from ..fitting.solvers.theta_search import THETA_RANGE
from ..models import checked_model
from ..simulation import simulate

CONCAVE, CONVEX = 0.3, 3.0
# Longer series are judged by their start, so that the time taken has a bound.
MOST_TRANSITIONS = 500
# The usual standard of statistical power.
RELIABLE = 0.8


@dataclass(frozen=True, repr=False, eq=False)
class Recovery(Summarised):
    """What fits to series like this one made of a θ that was known.

    Attributes
    ----------
    table
        A row for each true θ: the `low`, `median` and `high` (5%, 50%, 95%) of its estimates, and
        the shares of all the series whose estimate was `concave`, `convex`, or `close` (within a
        factor of two). The row "fitted" is the best fit itself.
    estimates
        A column for each row of `table`, a row a simulated series; NaN where it gave no fit.
    transitions
        The length of each simulated series.
    """

    table: pd.DataFrame
    estimates: pd.DataFrame
    transitions: int

    @property
    def tells_shape(self) -> bool:
        """Whether concave and convex truths were each recognised at least 80% of the time."""
        return bool(min(self.table.at[name, name] for name in ("concave", "convex")) >= RELIABLE)

    @property
    def tells_value(self) -> bool:
        """Whether the fitted θ came back within a factor of two at least 80% of the time."""
        return bool(self.table.at["fitted", "close"] >= RELIABLE and not self.at_limit)

    @property
    def at_limit(self) -> bool:
        """Whether the fitted θ is so near a limit of the search that estimates pile up on it."""
        return not 2 * THETA_RANGE[0] < self.table.at["fitted", "theta"] < THETA_RANGE[1] / 2

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [
            (
                f"θ = {show(row.theta)} ({row.Index})",
                f"{show(row.low)} to {show(row.high)}; {percent(row.concave)} concave",
            )
            for row in self.table.itertuples()
        ]
        return f"Central 90% of θ̂ in {len(self.estimates):,} series like this one", rows, []


def recovery(census: Any, replicates: int = 500, seed: checks.Seed = None) -> Recovery:
    """Could a series like this one recover θ?

    The truths are the best fit, and the curves that fit the counts best with θ held at 0.3, 1 and
    3. All get the best fit's noise, and are counted without error, which flatters a real survey.
    """
    census, rng = as_census(census), checks.generator(seed)
    replicates = checks.whole("replicates", replicates, 1, 20_000)
    best = exact_fit(census)
    if not _is_regulated(best):
        raise PopwidgetsError(
            "The best curve does not fall through zero growth as the population rises, so there "
            "is no θ to recover."
        )
    truths = {
        name: _held_at(theta, best)
        for name, theta in (("concave", CONCAVE), ("straight", 1.0), ("convex", CONVEX))
    }
    truths["fitted"] = best
    runs, sigma = _runs(census), _unbiased_sigma(best)

    def estimates_of(truth: Fit) -> pd.Series:
        model, gap = checked_model(truth.model), np.full((replicates, 1), np.nan)
        pieces = [simulate(model, steps + 1, sigma, replicates, rng, start=N) for N, steps in runs]
        replicas = np.hstack([part for piece in pieces for part in (gap, piece)][1:])
        return fit_many(replicas)["theta"]

    estimates = pd.DataFrame({name: estimates_of(truth) for name, truth in truths.items()})
    theta = pd.Series({name: truth.params["theta"] for name, truth in truths.items()})
    table = estimates.quantile([0.05, 0.5, 0.95]).T.set_axis(["low", "median", "high"], axis=1)
    table.insert(0, "theta", theta)
    table["concave"], table["convex"] = (estimates < 1).mean(), (estimates > 1).mean()
    table["close"] = (np.abs(np.log(estimates / theta)) <= math.log(2)).mean()
    return Recovery(table, estimates, sum(steps for _, steps in runs))


def _is_regulated(result: Fit) -> bool:
    return result.model is not None and result.params["r_m"] > 0


def _held_at(theta: float, best: Fit) -> Fit:
    """The best curve of this shape. If that has no K, it is given the best fit's K, or its r_m."""
    for also in ((), ("K",), ("K", "r_m")):
        held = {"theta": theta, **{name: best.params[name] for name in also}}
        try:
            result = exact_fit(best.census, fixed=held)
        except PopwidgetsError:
            continue
        if _is_regulated(result):
            return result
    raise PopwidgetsError(f"No curve with θ = {theta:g} can be fitted to these counts.")


def _unbiased_sigma(result: Fit) -> float:
    return math.sqrt(result.rss / (result.n - len(result.params)))


def _runs(census: Census) -> list[tuple[float, int]]:
    """The first count and the number of transitions of each unbroken run."""
    time, N, _ = (values[:MOST_TRANSITIONS] for values in census.pairs)
    firsts = np.flatnonzero(np.diff(np.searchsorted(census.times, time), prepend=-2) > 1)
    return list(zip(N[firsts].tolist(), np.diff(firsts, append=N.size).tolist(), strict=True))
