"""Many series with a known θ, each fitted as Sibly et al. (2005) fitted theirs."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..checks import Floats
from ..display import Summarised, counted, percent, show
from ..experiments.ensembles import share_of
from ..fitting import fit_many

# Grid values such as 0.7 are not exact in binary, and must still count as equal to a true θ.
_SLACK = 1e-9


@dataclass(frozen=True, repr=False, eq=False)
class Experiment(Summarised):
    """Simulated series and their fits. Shares are of the series that could be fitted.

    Attributes
    ----------
    theta
        The true θ.
    counts
        An array with a row for each series.
    driver
        What the fit was not told, in the same shape: immigrants, predators or the environment.
    fits
        A row for each series, from ``fit_many(counts, method="sibly")``.
    """

    title: str
    theta: float
    counts: Floats
    driver: Floats
    fits: pd.DataFrame

    @property
    def estimates(self) -> Floats:
        """θ̂ of each series that could be fitted."""
        return self.fits["theta"].to_numpy()[self._fitted]

    @property
    def median(self) -> float:
        """The median θ̂."""
        return float(np.median(self.estimates)) if self._fitted.any() else math.nan

    def share_below(self, theta: float | None = None) -> float:
        """The share of estimates below `theta`: by default the true θ; 1 gives the concave ones."""
        limit = self.theta if theta is None else theta
        return share_of(self.estimates < limit - _SLACK)[0]

    @property
    def coverage(self) -> float:
        """The share of 95% intervals that include the true θ."""
        return share_of(self.covers_truth[self._fitted])[0]

    def curve(self, row: int, N: Any) -> Floats:
        """The growth rate at `N` on the curve fitted to one series, even if that has no K."""
        row = checks.whole("row", row, 0, len(self.counts) - 1)
        sizes, (before, r) = checks.floats("N", N), self.pairs(row)
        if not self._fitted[row]:
            return np.full(sizes.shape, np.nan)
        theta = self.fits["theta"].iat[row]
        # Scaled by the count with the largest power, so that none of them overflows.
        scale = np.log(before.max() if theta > 0 else before.min())
        with np.errstate(all="ignore"):
            known, asked = (np.expm1(theta * (np.log(x) - scale)) for x in (before, sizes))
            slope = np.cov(known, r)[0, 1] / known.var(ddof=1)
            return r.mean() + slope * (asked - known.mean())

    @property
    def extinct(self) -> int:
        """How many series fell below one individual. The equations, and the fit, carry on."""
        return int((self.counts < 1).any(axis=1).sum())

    @property
    def overflowed(self) -> int:
        """How many series grew beyond floating point. None of them is fitted."""
        return int(np.isinf(self.counts).any(axis=1).sum())

    @property
    def unfitted(self) -> int:
        """How many series have no θ̂: they overflowed, vanished too soon or never changed."""
        return int((~self._fitted).sum())

    @property
    def notes(self) -> tuple[str, ...]:
        """What went wrong in some series, in words."""
        total, notes = f"of the {counted(len(self.counts), 'series', 'series')}", []
        if self.extinct:
            notes.append(
                f"{self.extinct:,} {total} fell below one individual. A real population would be "
                "extinct; the equations carry on with fractions."
            )
        if self.overflowed:
            notes.append(f"{self.overflowed:,} {total} grew beyond any number.")
        if self.unfitted:
            notes.append(f"{self.unfitted:,} {total} could not be fitted, and are in no share.")
        return tuple(notes)

    @cached_property
    def _fitted(self) -> np.ndarray:
        return (self.fits["status"] != "no fit").to_numpy()

    @property
    def covers_truth(self) -> np.ndarray:
        low, high = (self.fits[end].to_numpy() for end in ("theta_low", "theta_high"))
        return (low <= self.theta + _SLACK) & (high >= self.theta - _SLACK)

    def pairs(self, row: int) -> tuple[Floats, Floats]:
        """N and r of each transition of one series."""
        with np.errstate(all="ignore"):
            r = np.diff(np.log(self.counts[row]))
        return self.counts[row, :-1][np.isfinite(r)], r[np.isfinite(r)]

    def summarised(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [
            ("true θ", show(self.theta)),
            ("median estimate", show(self.median)),
            ("below the true θ", percent(self.share_below(), 1)),
            ("concave (below 1)", percent(self.share_below(1), 1)),
            ("negative", percent(self.share_below(0), 1)),
            ("95% interval holds the true θ", percent(self.coverage, 1)),
        ]
        size = f"{len(self.counts):,} series of {self.counts.shape[1]:,} counts"
        return f"{self.title}: {size}", rows, self.notes


def fitted(title: str, theta: float, counts: Floats, driver: Floats) -> Experiment:
    """The experiment that these simulated counts make."""
    counts.flags.writeable = driver.flags.writeable = False
    return Experiment(title, theta, counts, driver, fit_many(counts, method="sibly"))
