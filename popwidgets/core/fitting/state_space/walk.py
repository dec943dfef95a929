"""A random walk with drift, counted with error, over a grid of its two noises.

The changes from one count to the next are normal, and only neighbours are correlated. So one banded
factorisation serves any number of series that were counted at the same times.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...checks import Floats
from .series import LogCounts


class WalkFit(NamedTuple):
    """The REML fit at one pair of noises. The last three have a column for each series.

    `scale` multiplies both variances, and `precision` over it is that of the `drifts`.
    """

    precision: Floats
    drifts: Floats
    scale: Floats
    log_likelihood: Floats


@dataclass(frozen=True, eq=False)
class Walk:
    """Unless τ is known and above 0, only the noises' ratio is given. Their size is fitted.

    With several `knots`, the drift runs in straight lines between its values at so many times.
    """

    series: LogCounts
    knots: int = 1

    def fit(self, logs: Floats, sigma: float, error: float) -> WalkFit:
        """`logs` has a row for each row of the series, and a column a series."""
        changes, design = self._changes(logs), self._design
        solved, log_det = self._solved(np.hstack([design, changes]), sigma, error)
        precision, pulls = design.T @ solved[:, : self.knots], design.T @ solved[:, self.knots :]
        drifts: Any = np.linalg.solve(precision, pulls)
        squares = (changes * solved[:, self.knots :]).sum(axis=0) - (drifts * pulls).sum(axis=0)
        squares, log_det = np.maximum(squares, 1e-24), log_det + np.linalg.slogdet(precision)[1]
        if self.series.error > 0:
            return WalkFit(precision, drifts, np.ones(squares.size), -(squares + log_det) / 2)
        misfit = self.freedom * np.log(squares) + log_det
        return WalkFit(precision, drifts, squares / self.freedom, -misfit / 2)

    def weighted_sum(self, weights: Floats, sigma: float, error: float) -> tuple[float, ...]:
        """Of the true ln N at each count: the sum's mean and variance, and the log-likelihood."""
        logs = self.series.logs[:, None]
        fit, doubts = self.fit(logs, sigma, error), np.zeros(logs.shape)
        doubts[self._counted, 0] = error**2 * self.series.shares[self._counted] * weights
        shared = self._changes(doubts)
        solved = self._solved(shared, sigma, error)[0][:, 0]
        misses, lever = self._changes(logs) - self._design @ fit.drifts, solved @ self._design
        variance = weights @ doubts[self._counted, 0] - solved @ shared[:, 0]
        variance += lever @ np.linalg.solve(fit.precision, lever)
        mean = weights @ logs[self._counted, 0] - solved @ misses[:, 0]
        return mean, max(variance, 0.0) * fit.scale[0], fit.log_likelihood[0]

    @property
    def freedom(self) -> int:
        return self._kept.size - self.knots

    @cached_property
    def _design(self) -> Floats:
        """What each knot's drift adds to each change."""
        lengths = self.series.intervals[1]
        places = np.linspace(0, self.knots - 1, lengths.size)[:, None]
        return lengths[:, None] * np.maximum(1 - np.abs(places - np.arange(self.knots)), 0)

    def _solved(self, columns: Floats, sigma: float, error: float) -> tuple[Floats, float]:
        """The inverse of the changes' covariance times `columns`, and its log determinant."""
        from scipy.linalg.lapack import dpttrf, dpttrs

        shares, kept = error**2 * self.series.shares[self._counted], self._kept
        diagonal = sigma**2 * self.series.intervals[1] + shares[kept] + shares[kept + 1]
        beside = -shares[kept[1:]] * (np.diff(kept) == 1)
        diagonal, beside, _ = dpttrf(diagonal, beside)
        return dpttrs(diagonal, beside, columns)[0], float(np.log(diagonal).sum())

    def _changes(self, logs: Floats) -> Floats:
        return np.diff(logs[self._counted], axis=0)[self._kept]

    @cached_property
    def _counted(self) -> Any:
        return np.flatnonzero(~np.isnan(self.series.logs))

    @cached_property
    def _kept(self) -> Any:
        """The intervals that no fresh start breaks."""
        lengths = np.add.reduceat(self.series.steps[1:], self._counted[:-1])
        return np.flatnonzero(lengths < math.inf)
