"""The six-step conservation scheme of Bhowmick et al. (§7), with its uncertainty."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import checks
from ..checks import Floats
from ..display import Summarised, percent, show
from ..fitting import fit
from ..fitting.bootstrap import central_interval
from ..fitting.result import Fit
from ..fitting.solvers.allee import GAMMA_LIMIT
from ..models import WeakAllee
from .dynamics import CriticalGammas, critical_gammas
from .peaks import Peak, peak


@dataclass(frozen=True, repr=False, eq=False)
class Scheme(Summarised):
    """What the scheme says of one series.

    Attributes
    ----------
    fit, peak, critical
        Steps 1, 2 and 4: the weak Allee fit, its x*, and the critical values of γ.
    return_rates
        rθK^γ in each bootstrap resample that had a fit. Unlike γ-critical it has no units: K is
        stable when it is below 2.
    """

    fit: Fit
    peak: Peak
    critical: CriticalGammas
    return_rates: Floats

    @property
    def model(self) -> WeakAllee:
        """The fitted model."""
        return WeakAllee(**self.fit.params)

    @property
    def return_rate(self) -> float:
        """rθK^γ of the fit."""
        return self.model.r * self.model.theta * self.model.K**self.model.gamma

    @property
    def at_risk(self) -> bool | None:
        """Step 5: whether γ is past the first chaotic value; None if no γ gives chaos.

        It is also None if γ ran to a limit of the search, where it is no estimate, or if the fit
        failed.

        For K < 1, which is only a matter of units, "past" means below.
        """
        if math.isnan(self.critical.chaos) or self.is_at_limit or self.fit.status == "failed":
            return None
        return bool((self.model.gamma - self.critical.chaos) * (self.model.K - 1) > 0)

    @property
    def is_at_limit(self) -> bool:
        return abs(self.model.gamma) > GAMMA_LIMIT - 1e-3

    @property
    def share_unstable(self) -> float:
        """The share of resamples in which K is unstable."""
        return float(np.mean(self.return_rates >= 2)) if self.return_rates.size else math.nan

    @property
    def release(self) -> float:
        """Step 6: how many to add to the last count to reach x*. NaN for a fit to pairs."""
        if self.fit.census is None:
            return math.nan
        counts = self.fit.census.counts
        return max(self.peak.size - float(counts[~np.isnan(counts)][-1]), 0.0)

    def summarised(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        spread = " to ".join(map(show, central_interval(self.return_rates, 0.9)))
        rows = [
            ("γ", show(self.model.gamma)),
            ("x*", show(self.peak.size)),
            ("γ at first doubling", show(self.critical.doubling)),
            ("γ at first chaos", show(self.critical.chaos)),
            ("at risk by the rule", {True: "yes", False: "no", None: "no answer"}[self.at_risk]),
            ("rθK^γ", f"{show(self.return_rate)} (90% of resamples: {spread})"),
            ("resamples with K unstable", percent(self.share_unstable)),
        ]
        return "Conservation scheme", rows, self.fit.warnings


def conservation_scheme(census: Any, resamples: int = 500, seed: checks.Seed = None) -> Scheme:
    """Run the scheme on counts, or on a DataFrame of (N, r) pairs."""
    fitted = fit(census, "weak-allee")
    samples = fitted.bootstrap(resamples, seed).samples
    rates = (samples["r"] * samples["theta"] * samples["K"] ** samples["gamma"]).dropna()
    critical = critical_gammas(WeakAllee(**fitted.params))
    return Scheme(fitted, peak(fitted), critical, rates.to_numpy())
