"""The normal likelihood with σ profiled out, where it depends on the rss alone."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np


def log_likelihood(rss: Any, n: Any) -> Any:
    """The log-likelihood of `n` residuals with this sum of squares."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return -n / 2 * (np.log(2 * math.pi * np.maximum(rss, 1e-300) / n) + 1)


def aicc(height: float, parameters: int, terms: int) -> float:
    """Akaike's criterion for small samples, from a log-likelihood; infinite for too few terms."""
    spare = terms - parameters - 1
    return -2 * height + 2 * parameters * terms / spare if spare > 0 else math.inf


def allowed_loss(level: float, parameters: int = 1) -> float:
    """The loss of log-likelihood at the edge of a confidence region for 1 or 2 parameters."""
    if parameters == 2:
        return -math.log1p(-level)
    return NormalDist().inv_cdf((1 + level) / 2) ** 2 / 2


def rss_ratio(loss: float, n: int) -> float:
    """By what factor the rss grows when `loss` units of log-likelihood are lost."""
    return math.exp(2 * loss / n)


def sibly_rss_ratio(level: float, degrees_of_freedom: Any) -> Any:
    """The factor that bounds the F-based interval of Sibly et al. (2005)."""
    from scipy.special import fdtri

    degrees = np.maximum(degrees_of_freedom, 1)
    return 1 + fdtri(1, degrees, level) / degrees


def small_sample_loss(level: float, terms: int, degrees_of_freedom: int) -> float:
    """As `allowed_loss`, but such that a regression's interval would be exactly Student's."""
    return terms / 2 * math.log(float(sibly_rss_ratio(level, degrees_of_freedom)))
