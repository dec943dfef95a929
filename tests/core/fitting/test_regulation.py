import numpy as np
import pytest

import popwidgets as pw
from popwidgets.core.fitting.regulation import regulation
from popwidgets.core.fitting.state_space import kalman
from popwidgets.core.fitting.state_space.series import LogCounts
from tests.core.fitting.state_space import slow


def share_shown(model, sigma, tau, error="estimate", series=100, **start):
    rng = np.random.default_rng(1)
    counts = pw.simulate(model, 30, sigma, series, rng, **start) * rng.lognormal(
        0, tau, (series, 30)
    )
    counts[:, 12] = np.nan
    censuses = map(pw.Census, counts)
    return np.mean([regulation(it, error).shown for it in censuses])


def test_errors_in_counting_fool_a_test_that_ignores_them_and_not_this_one():
    drift = pw.Exponential(0.0)
    assert share_shown(drift, 0.1, 0.25, error=0) > 0.5
    assert share_shown(drift, 0.1, 0.25) <= 0.1
    assert share_shown(drift, 0.1, 0.25, error=0.25) <= 0.1


def test_a_noisy_recovery_and_an_overshooting_population_are_found():
    assert share_shown(pw.Ricker(0.4, 1000), 0.1, 0.2, series=40, start=50) >= 0.85
    assert share_shown(pw.Gompertz(1.7, 1000), 0.2, 0.05, series=40) >= 0.85


@pytest.mark.parametrize("stationary", [True, False])
def test_the_filter_for_many_series_gives_the_dense_likelihood(stationary):
    times, rng = np.array([0, 1, 2, 5, 6, 7, 9, 10.0]), np.random.default_rng(1)
    logs, c = rng.normal(size=(8, 3)), 0.6 if stationary else 1.0
    rows, found = LogCounts.of(pw.Census(np.exp(logs[:, 0]), times), 0.3).rows, np.empty(3)
    kalman.best_of_grid(rows, logs, np.array([[c, 0.25, 0.09]]), False, stationary, found)
    levels = np.linspace(-1.5, 1.5, 151)
    for height, y in zip(found, logs.T, strict=True):
        if stationary:
            dense = [slow.gompertz(times, y, c, level, 0.5, 0.3) for level in levels]
        else:
            dense = [slow.exponential(times, y, level, 0.5, 0.3) for level in levels]
        constant = (7 + stationary) * np.log(2 * np.pi) / 2
        assert height - constant == pytest.approx(max(dense), abs=3e-3)
