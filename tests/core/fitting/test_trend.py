import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import popwidgets as pw
from popwidgets.core.fitting.realised import Change
from popwidgets.core.fitting.state_space.series import LogCounts
from popwidgets.core.fitting.state_space.walk import Walk

UNEVEN = pw.Census(
    [800, 520, 540, 560, 300, 310, 330, 170, 176, 181],
    [1960, 1963, 1964, 1965, 1969, 1970, 1971, 1975, 1976, 1977],
    time_unit="year",
)


def test_the_grizzlies_have_their_textbook_values():
    trend = pw.trend(pw.examples.census("grizzly"), measurement_error=0)
    assert (trend.rate, trend.sigma**2) == pytest.approx((0.0213403, 0.0130509), abs=1e-7)


@given(st.lists(st.tuples(st.floats(0.3, 9), st.floats(1, 1e5)), min_size=3, max_size=20))
def test_it_is_the_regression_through_the_origin(rows):
    lengths, counts = np.array(rows).T
    trend = pw.trend(pw.Census(counts, np.cumsum(lengths)), measurement_error=0)
    x = np.sqrt(lengths[1:])
    (rate,), (rss,), *_ = np.linalg.lstsq(x[:, None], np.diff(np.log(counts)) / x, rcond=None)
    reach = stats.t.ppf(0.95, x.size - 1) * np.sqrt(rss / (x.size - 1) / (x @ x))
    assert trend.interval(0.9) == pytest.approx((rate - reach, rate + reach), abs=1e-6)


def test_a_fall_that_lies_in_the_gaps_is_found_and_the_plain_fit_warns():
    assert pw.trend(UNEVEN, 0).rate == pytest.approx(np.log(181 / 800) / 17)
    plain = pw.fit(UNEVEN, "exponential")
    assert plain.params["r"] > 0 and "gaps hold much of the change" in plain.warnings[0]
    assert pw.fit(UNEVEN, "exponential", reml=True).params["r"] == pytest.approx(
        np.log(181 / 800) / 17
    )


def test_the_rate_is_for_a_unit_of_time_and_says_which():
    trend = pw.trend(pw.Census([100, 150, 190, 300], [0, 5, 10, 15], time_unit="day"), 0)
    assert trend.rate == pytest.approx(np.log(3) / 15) and "+7.6% a day" in repr(trend)


@pytest.mark.parametrize("error", ["estimate", 0.2])
def test_allowing_for_error_narrows_the_interval_and_it_still_covers(error):
    rng = np.random.default_rng(1)
    series = pw.simulate(pw.Exponential(-0.03), 30, 0.1, 200, rng) * rng.lognormal(
        0, 0.2, (200, 30)
    )
    ends = np.array([pw.trend(counts, error).interval() for counts in series])
    assert ((ends[:, 0] < -0.03) & (ends[:, 1] > -0.03)).mean() > 0.88
    assert np.ptp(ends, axis=1).mean() < 0.6 * np.mean(
        [np.ptp(pw.trend(it, 0).interval()) for it in series]
    )


def test_too_few_counts_are_refused():
    with pytest.raises(pw.PopwidgetsError, match="at least 3 above zero, and has 2"):
        pw.trend([5, 0, 7])


def test_by_default_a_slow_decline_is_found_under_errors_in_counting():
    rng = np.random.default_rng(1)
    sizes = pw.simulate(pw.Exponential(-0.03), 30, 0.03, 60, rng)
    trends = [pw.trend(it) for it in sizes * rng.lognormal(0, 0.25, sizes.shape)]
    assert np.mean([it.interval()[1] < 0 for it in trends]) > 0.25
    assert np.mean([it.realised.category.endswith("decline") for it in trends]) > 0.9


@pytest.mark.parametrize(("sigma", "error"), [(0.2, 0), (0.1, 0.2), (0.03, 0.4)])
def test_the_realised_trend_is_the_line_through_the_true_sizes(sigma, error):
    rng = np.random.default_rng(1)
    sizes = pw.simulate(pw.Exponential(-0.02), 25, sigma, 100, rng)
    slopes = np.polyfit(np.arange(25), np.log(sizes).T, 1)[0]
    found = [pw.trend(it).realised for it in sizes * rng.lognormal(0, error, sizes.shape)]
    assert np.mean([a.low <= b <= a.high for a, b in zip(found, slopes, strict=True)]) >= 0.9
    exact = pw.trend(sizes[0], 0).realised
    assert (exact.low, exact.high) == pytest.approx((slopes[0], slopes[0]))


def test_a_sum_of_true_sizes_is_conditioned_as_by_the_dense_covariance():
    times, logs = UNEVEN.times - 1960, np.log(UNEVEN.counts)
    weights = (times - times.mean()) / 100
    ours = Walk(LogCounts.of(UNEVEN, 0.2, rounded=False)).weighted_sum(weights, 0.1, 0.2)
    # Vague normal priors stand in for the flat ones on the first size and the drift.
    prior = 1e4 + 1e2 * np.outer(times, times) + 0.1**2 * np.minimum.outer(times, times)
    gain = np.linalg.solve(prior + 0.2**2 * np.eye(times.size), prior @ weights)
    assert ours[:2] == pytest.approx((gain @ logs, 0.2**2 * gain @ weights), rel=1e-3)


@pytest.mark.parametrize(
    ("low", "high", "category"),
    [
        (0.90, 0.949, "steep decline"),
        (0.90, 0.951, "moderate decline"),
        (0.951, 1.049, "stable"),
        (0.995, 0.997, "stable"),
        (0.990, 0.992, "moderate decline"),
        (0.949, 1.01, "uncertain"),
        (0.99, 1.051, "uncertain"),
        (1.001, 1.2, "moderate increase"),
        (1.051, 1.2, "strong increase"),
    ],
)
def test_the_classes_are_those_of_the_bird_monitoring_scheme(low, high, category):
    assert (
        Change(UNEVEN, 0, 30, np.log(low * high) / 2, np.log(low), np.log(high)).category
        == category
    )


def test_a_run_of_zeros_is_part_of_a_decline():
    assert pw.trend([9, 7, 8, 9, 8, 0, 8, 0, 0, 0, 7, 0, 0, 0, 0]).realised.high < 0
