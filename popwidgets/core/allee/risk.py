"""Carrying a fit's uncertainty into its risk of extinction."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..checks import Floats
from ..errors import PopwidgetsError
from ..extinction import Diffusion
from ..fitting.result import Fit


def risk_band(
    fit: Fit,
    n0: float,
    times: Any,
    *,
    like: Diffusion | None = None,
    level: float = 0.9,
    resamples: int = 100,
    seed: checks.Seed = None,
) -> pd.DataFrame:
    """The spread of the chance of extinction by each of `times`, over bootstrap fits.

    Parameters
    ----------
    like
        Supplies the threshold and the variances; by default ``Diffusion.from_fit(fit)``. The
        variance that the fit estimates is scaled by each resample's σ² over the fit's.

    Returns
    -------
    A row a time: `low`, `median` and `high`, and the number of `resamples` behind them. Those
    that gave no curve are left out, so if they are many the band is too narrow.
    """
    own = Diffusion.from_fit(fit)
    if not isinstance(like, Diffusion | None):
        raise PopwidgetsError(f"like must be a Diffusion, but is {checks.brief(like)}.")
    level, when = checks.confidence(level), np.ravel(checks.floats("times", times))
    risks = resampled_risks(fit, like or own, resamples, seed)
    return band_of([risk.extinct_by(n0, when) for risk in risks], when, level)


def resampled_risks(
    fit: Fit, like: Diffusion, resamples: int, seed: checks.Seed
) -> Iterator[Diffusion]:
    """`like`, with the curve and noise of each bootstrap fit that has a curve."""
    sigma = max(fit._for_a_risk()[1], 1e-100)
    for row in fit.bootstrap(resamples, seed).samples.to_dict("records"):
        # With measurement error σ is often estimated as 0, which no population's is.
        variance = getattr(like, fit.error_model) * (row["sigma"] / sigma or 1) ** 2
        try:
            model = fit.prototype.with_values(**{name: row[name] for name in fit.params})
            yield replace(like, model=model, **{fit.error_model: variance})
        except PopwidgetsError:
            continue


def band_of(chances: Sequence[Floats], times: Floats, level: float) -> pd.DataFrame:
    """The central `level` of curves of risk, at each time."""
    if not chances:
        raise PopwidgetsError("No resample gave a growth curve, so the risk has no band.")
    low, median, high = np.quantile(chances, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
    columns = {"low": low, "median": median, "high": high, "resamples": len(chances)}
    return pd.DataFrame(columns, index=pd.Index(times, name="time"))
