import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from popwidgets.core.sites import site_index

nan = np.nan


def survey(rng, sites=12, times=7, noise=0.0):
    """The expected counts, and counts of which a third were not made."""
    expected = np.outer(rng.lognormal(3, 1, sites), 0.93 ** np.arange(times))
    counts = (
        rng.negative_binomial(expected / noise, 1 / (1 + noise)) if noise else rng.poisson(expected)
    )
    return expected, np.where(rng.random(expected.shape) < 1 / 3, nan, counts)


def by_regression(counts):
    """The same model with a dummy for each site and time, by reweighted least squares."""
    sites, times = counts.shape
    design = np.c_[np.eye(sites).repeat(times, 0), np.tile(np.eye(times), (sites, 1))[:, 1:]]
    made = ~np.isnan(counts.ravel())
    X, y = design[made], counts.ravel()[made]
    fitted = y + 0.5
    for _ in range(50):
        covariance = np.linalg.inv(X.T * fitted @ X)
        effects = covariance @ (X.T @ (fitted * np.log(fitted) + y - fitted))
        fitted = np.exp(X @ effects)
    dispersion = max(((y - fitted) ** 2 / fitted).sum() / (y.size - effects.size), 1)
    everywhere = np.exp(design @ effects)
    slopes = (design * everywhere[:, None]).reshape(sites, times, -1).sum(axis=0)
    errors = np.sqrt(dispersion * np.diag(slopes @ covariance @ slopes.T))
    return everywhere.reshape(counts.shape).sum(axis=0), errors


@given(st.integers(0, 1000), st.sampled_from([0, 3]))
def test_it_is_the_poisson_regression_on_site_and_time(seed, noise):
    counts = survey(np.random.default_rng(seed), noise=noise)[1]
    counts = counts[np.nansum(counts, axis=1) > 0]
    np.testing.assert_allclose(site_index(counts), by_regression(counts), rtol=1e-6)


def test_with_no_gaps_it_is_the_sum_with_poisson_errors():
    totals, errors = site_index(np.array([[10.0, 20, 30], [20, 40, 60]]))
    np.testing.assert_allclose([totals, errors**2], [[30, 60, 90]] * 2)


def test_its_errors_are_those_of_repeated_surveys():
    rng, scores = np.random.default_rng(1), []
    for _ in range(200):
        expected, counts = survey(rng, sites=25, noise=3)
        totals, errors = site_index(counts)
        scores.append((totals - expected.sum(axis=0)) / errors)
    assert np.std(scores) == pytest.approx(1, abs=0.1)


def test_zeros_and_times_with_no_count():
    totals, _ = site_index(np.array([[4, 0, nan, 8], [2, nan, nan, 4], [0, 0, nan, 0]]))
    np.testing.assert_allclose(totals, [6, 0, nan, 12])
    assert site_index(np.array([[4, 5, nan], [nan, nan, 9]])) is None
    assert site_index(np.array([[4, 0, nan], [nan, 7, 9]])) is None


def test_counts_of_very_different_sizes_give_an_index():
    index = site_index(np.array([[5, 1e-6, 1, 0], [1e-6, 1e17, nan, nan]]))
    assert np.isfinite(index.standard_errors[:3]).all()
