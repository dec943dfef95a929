"""The likelihood of one curve, point by point, and what the truth loses against a best fit."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..census import Census
from ..checks import Floats
from ..models import Exponential, GrowthModel, Ricker
from .fits import exact_fit, fit_many


@dataclass(frozen=True, eq=False)
class Score:
    """A curve held against the counts.

    Attributes
    ----------
    model, sigma
        The curve, and the width of the bell about it.
    residuals
        How far each growth rate lies above the curve.
    terms
        The log of the bell's height at each residual.
    log_likelihood
        The sum of `terms`.
    loss
        How far that falls short of the best curve's.
    """

    model: GrowthModel
    sigma: float
    residuals: Floats
    terms: Floats
    log_likelihood: float
    loss: float


def log_bell(residuals: Any, sigma: float) -> Floats:
    """The log of the normal density."""
    with np.errstate(over="ignore"):
        return -0.5 * np.square(np.divide(residuals, sigma)) - math.log(sigma * math.tau**0.5)


def score(census: Census, model: GrowthModel, sigma: float | None, peak: float) -> Score:
    """With no `sigma`, it takes its best value: the root mean square of the residuals."""
    _, N, r = census.pairs
    residuals = np.clip(r - model.growth(N), -1e100, 1e100)
    sigma = sigma or max(float(np.sqrt(np.mean(residuals**2))), 1e-150)
    terms = log_bell(residuals, sigma)
    total = float(terms.sum())
    return Score(model, sigma, residuals, terms, total, max(peak - total, 0.0))


def with_best_capacity(census: Census, r_m: float, theta: float) -> GrowthModel:
    """Where no K is best, the curve does best by staying level."""
    return exact_fit(census, fixed={"theta": theta, "r_m": r_m}).model or Exponential(r_m)


def losses_of_truth(truth: Ricker, counts: Floats) -> Floats:
    """For each row of counts, the log-likelihood that the true r_m loses, with K and σ refitted."""
    best = fit_many(counts, fixed={"theta": 1})["log_likelihood"]
    held = fit_many(counts, fixed={"theta": 1, "r_m": truth.r_m})["log_likelihood"]
    return np.maximum((best - held).to_numpy(), 0)
