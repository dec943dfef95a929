"""The same likelihoods, the slow and obvious way."""

import numpy as np
from scipy import stats


def covariance(times, c, sigma, taus):
    lags = np.abs(np.subtract.outer(times, times))
    return sigma**2 * c**lags / (1 - c * c) + np.diag(np.broadcast_to(np.square(taus), len(times)))


def gompertz(times, y, c, level, sigma, taus):
    return stats.multivariate_normal(
        np.full(len(y), level), covariance(times, c, sigma, taus)
    ).logpdf(y)


def gompertz_reml(times, y, c, sigma, taus):
    """The density of the first differences."""
    differences = np.diff(np.eye(len(y)), axis=0)
    spread = differences @ covariance(times, c, sigma, taus) @ differences.T
    return stats.multivariate_normal(cov=spread).logpdf(np.diff(y))


def exponential(times, y, r, sigma, taus):
    differences = np.diff(np.eye(len(y)), axis=0)
    errors = np.diag(np.broadcast_to(np.square(taus), len(y)))
    spread = sigma**2 * np.diag(np.diff(times)) + differences @ errors @ differences.T
    return stats.multivariate_normal(r * np.diff(times), spread).logpdf(np.diff(y))


def grid_filter(y, model, sigma, tau):
    """Exact, given the first count, for any curve. NaN is a missed count."""
    x = np.arange(np.nanmin(y) - 1.5, np.nanmax(y) + 1.5, min(sigma, tau) / 4)
    moves = stats.norm.pdf(x[:, None], x + model.growth(np.exp(x)), sigma) * (x[1] - x[0])
    belief, total = stats.norm.pdf(x, y[0], tau) * (x[1] - x[0]), 0.0
    for value in y[1:]:
        belief = moves @ belief * (1 if np.isnan(value) else stats.norm.pdf(value, x, tau))
        total += np.log(belief.sum())
        belief /= belief.sum()
    return total
