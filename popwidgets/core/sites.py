"""The statistics of counts from several sites or replicates, with a row a site and a column a time.

The index is TRIM's model with time effects, with overdispersion and without serial correlation:
the expected count is a site's share times the total of its year.
"""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .census import are_whole
from .checks import Floats

MOST_TIMES = 1_000
_MOST_STEPS, _LONGEST_STEP = 200, 2.0
# Among more series than this, only a grand total is looked for.
_MOST_SEARCHED = 300
# Smaller counts than this add up to one another by chance.
_TELLING = 20


def pooled(
    groups: NDArray[np.intp],
    counts: Floats,
    errors: Floats | None,
    how: str,
    size: int,
    are_replicates: bool = True,
) -> tuple[Floats, Floats]:
    """The "mean", "sum" or "max" of each of `size` groups, and its standard error.

    The `errors` are independent. Without them, a mean of replicates has that of their scatter.
    """
    rows = pd.DataFrame(
        {"count": counts, "variance": np.nan if errors is None else errors**2}, groups
    )
    rows = rows.dropna(subset="count")
    if how == "max":
        rows = rows.sort_values("count").groupby(level=0).tail(1)
    by_group = rows.groupby(level=0)
    sizes, variances = by_group.size(), by_group["variance"]
    variance = variances.sum().where(variances.count() == sizes) / sizes ** (2 * (how == "mean"))
    if how == "mean" and are_replicates and variance.isna().all() and (sizes > 1).mean() > 0.5:
        variance = by_group["count"].var() / sizes
    result, variance = (it.reindex(range(size)) for it in (by_group["count"].agg(how), variance))
    return result.to_numpy(), np.sqrt(variance.to_numpy())


def derived(counts: Floats) -> dict[int, str]:
    """The rows that are the "total", "mean" or "spread" of a run of others, but for rounding."""
    found: dict[int, str] = {}
    run: list[int] = []
    size = len(counts)
    searched = range(size) if size <= _MOST_SEARCHED else [int(np.nansum(counts, axis=1).argmax())]
    # A total that leads its subtotals is found only once they are gone.
    for row in [*searched, *searched]:
        if row in found:
            continue
        others = [n for n in range(size) if n != row and n not in found]
        before = [n for n in reversed(others) if n < row]
        if row - 1 in found and run and _fitting(counts[row], _spreads(counts[run]), 1).any():
            found[row] = "spread"
            continue
        for group in filter(None, (before, others[len(before) :], others)):
            sums, sizes = np.nancumsum(counts[group], axis=0), np.isfinite(counts[group]).cumsum(0)
            sums[sizes == 0] = np.nan
            may_be = (counts[group] > 0).any(axis=1).cumsum() > 1
            is_full = sizes == np.arange(1, len(group) + 1)[:, None]
            may_be &= ~(is_full & np.isnan(counts[row])).any(axis=1)
            if not (counts[row] >= _TELLING).any():
                may_be[: len(others) - 1] = False
            is_total = may_be & _fitting(counts[row], sums, sizes)
            is_mean = may_be & _fitting(counts[row], sums / np.maximum(sizes, 1), 1)
            is_mean &= not np.array_equal(counts[row], counts[group[0]], equal_nan=True)
            if is_total.any() or (group is before and is_mean.any()):
                found[row] = "total" if is_total.any() else "mean"
                run = group[: (is_total | is_mean).argmax() + 1]
                break
    return found


def _spreads(counts: Floats) -> Floats:
    with warnings.catch_warnings(action="ignore"):  # a time may have fewer than two counts
        sd, size = np.nanstd(counts, axis=0, ddof=1), np.isfinite(counts).sum(axis=0)
        width = np.nanmax(counts, axis=0) - np.nanmin(counts, axis=0)
        return np.array([sd, sd**2, sd / np.sqrt(size), np.nanstd(counts, axis=0), width])


def _fitting(written: Floats, exact: Floats, terms: NDArray[np.int_] | int) -> NDArray[np.bool_]:
    """Which rows of `exact` could have been `written` so, if it and its `terms` were rounded."""
    places = (n for n in range(7) if np.allclose(written, written.round(n), 0, 1e-9, True))
    slack = np.minimum(10.0 ** -next(places, 7) * (terms + 1) / 2, 0.02 * written) + 1e-9 * written
    is_near = np.abs(written - exact) <= slack
    is_known = ~np.isnan(written - exact)
    return (is_near == is_known).all(axis=1) & ((is_near & (written > 0)).sum(axis=1) > 2)


class SiteIndex(NamedTuple):
    """The `totals` of all sites at each time, with their `standard_errors`."""

    totals: Floats
    standard_errors: Floats


def site_index(counts: Floats) -> SiteIndex | None:
    """The total of all sites at each time. `counts` has NaN where none was made.

    It is None if the counts do not tie all the times together, as when one set of sites simply
    replaces another. A time with no count has no total, and one with only zeros has a total of 0.
    """
    counted, values = ~np.isnan(counts), np.nan_to_num(counts)
    sites, times = values.any(axis=1), values.any(axis=0)
    totals = np.where(counted[sites].any(axis=0), 0.0, np.nan)
    errors = np.full(times.size, np.nan)
    counted, values = counted[np.ix_(sites, times)], values[np.ix_(sites, times)]
    if not 0 < times.sum() <= MOST_TIMES or not _is_tied_together(counted, values > 0):
        return None
    try:
        levels = _levels(counted, values)
    except np.linalg.LinAlgError:  # the ties are too weak for floating point
        return None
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
    from scipy.sparse import bmat, csr_matrix
    from scipy.sparse.csgraph import connected_components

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
    """Its rows sum to zero, which gives the diagonal without subtracting large numbers."""
    ties = fitted.T @ (fitted / fitted.sum(axis=1, keepdims=True))
    np.fill_diagonal(ties, 0)
    return np.diag(ties.sum(axis=1)) - ties


def _dispersion(counted: NDArray[np.bool_], values: Floats, fitted: Floats) -> float:
    """Pearson's. Animals are not counted more exactly than Poisson, but densities have no scale."""
    freedom = counted.sum() - sum(counted.shape) + 1
    pearson = ((values - fitted)[counted] ** 2 / fitted[counted]).sum()
    estimate = pearson / freedom if freedom > 0 else np.nan
    return float(np.fmax(estimate, 1) if are_whole(values) else estimate)
