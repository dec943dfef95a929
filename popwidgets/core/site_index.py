"""The total over sites that were not all counted every time, from a site + year Poisson model.

This is model 3 of TRIM (Pannekoek & van Strien 2005), with overdispersion and without serial
correlation: the expected count is a site's share times the total of its year.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import bmat, csr_matrix
from scipy.sparse.csgraph import connected_components

from .census import are_whole
from .checks import Floats

MOST_TIMES = 1_000
_MOST_STEPS, _LONGEST_STEP = 200, 2.0


class SiteIndex(NamedTuple):
    """The `totals` of all sites at each time, with their `standard_errors`."""

    totals: Floats
    standard_errors: Floats


def site_index(counts: Floats) -> SiteIndex | None:
    """From a row a site and a column a time, with NaN where there is no count.

    It is None if the counts do not tie all the times together, as when one set of sites simply
    replaces another. A time with no count has no total, and one with only zeros has a total of 0.
    """
    counted, values = ~np.isnan(counts), np.nan_to_num(counts)
    sites, times = values.any(axis=1), values.any(axis=0)
    totals = np.where(counted[sites].any(axis=0), 0.0, np.nan)
    errors = np.full(times.size, np.nan)
    counted, values = counted[np.ix_(sites, times)], values[np.ix_(sites, times)]
    if not times.any() or not _is_tied_together(counted, values > 0):
        return None
    levels = _levels(counted, values)
    exposure, site_sums = counted @ levels, values.sum(axis=1)
    sizes = site_sums / exposure
    fitted = counted * np.outer(sizes, levels)
    totals[times] = sizes.sum() * levels

    # The sites' sums are Poisson, and independent of the levels, which the split of each gives.
    shares = sizes / sizes.sum()
    slopes = np.eye(levels.size) - shares @ (fitted / site_sums[:, None])
    of_levels = np.linalg.solve(_information(fitted)[1:, 1:], slopes[:, 1:].T)
    variances = (shares**2 / site_sums).sum() + np.einsum("ij,ji->i", slopes[:, 1:], of_levels)
    errors[times] = totals[times] * np.sqrt(_dispersion(counted, values, fitted) * variances)
    return SiteIndex(totals, errors)


def _is_tied_together(counted: NDArray[np.bool_], positive: NDArray[np.bool_]) -> bool:
    """The condition for the likelihood to have one finite maximum."""
    graph = bmat([[None, csr_matrix(counted)], [csr_matrix(positive.T), None]])
    return bool(connected_components(graph, connection="strong")[0] == 1)


def _levels(counted: NDArray[np.bool_], values: Floats) -> Floats:
    """Each time's level, by Newton's method with the sites' sizes profiled out."""
    site_sums, time_sums = values.sum(axis=1), values.sum(axis=0)

    def log_likelihood(logs: Floats) -> float:
        return float(time_sums @ logs - site_sums @ np.log(counted @ np.exp(logs)))

    logs = np.log(time_sums / ((site_sums / counted.sum(axis=1)) @ counted))
    for _ in range(_MOST_STEPS):
        fitted = counted * np.outer(site_sums / (counted @ np.exp(logs)), np.exp(logs))
        score = time_sums - fitted.sum(axis=0)
        step = np.r_[0, np.linalg.solve(_information(fitted)[1:, 1:], score[1:])]
        if (length := np.abs(step).max()) < 1e-10:
            break
        step *= min(1, _LONGEST_STEP / length)
        while np.abs(step).max() > 1e-3 and log_likelihood(logs + step) < log_likelihood(logs):
            step /= 2
        logs += step
    return np.exp(logs)


def _information(fitted: Floats) -> Floats:
    return np.diag(fitted.sum(axis=0)) - fitted.T @ (fitted / fitted.sum(axis=1, keepdims=True))


def _dispersion(counted: NDArray[np.bool_], values: Floats, fitted: Floats) -> float:
    """Pearson's. Animals are not counted more exactly than Poisson, but densities have no scale."""
    freedom = counted.sum() - sum(counted.shape) + 1
    pearson = ((values - fitted)[counted] ** 2 / fitted[counted]).sum()
    estimate = pearson / freedom if freedom > 0 else np.nan
    return float(np.fmax(estimate, 1) if are_whole(values) else estimate)
