import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import popwidgets as pw

UNEVEN = pw.Census(
    [800, 520, 540, 560, 300, 310, 330, 170, 176, 181],
    [1960, 1963, 1964, 1965, 1969, 1970, 1971, 1975, 1976, 1977],
    time_unit="year",
)


def test_the_grizzlies_have_their_textbook_values():
    trend = pw.trend(pw.examples.census("grizzly"))
    assert (trend.rate, trend.sigma**2) == pytest.approx((0.0213403, 0.0130509), abs=1e-7)


@given(st.lists(st.tuples(st.floats(0.3, 9), st.floats(1, 1e5)), min_size=3, max_size=20))
def test_it_is_the_regression_through_the_origin(rows):
    lengths, counts = np.array(rows).T
    trend = pw.trend(pw.Census(counts, np.cumsum(lengths)))
    x = np.sqrt(lengths[1:])
    (rate,), (rss,), *_ = np.linalg.lstsq(x[:, None], np.diff(np.log(counts)) / x, rcond=None)
    reach = stats.t.ppf(0.95, x.size - 1) * np.sqrt(rss / (x.size - 1) / (x @ x))
    assert trend.interval(0.9) == pytest.approx((rate - reach, rate + reach), abs=1e-6)


def test_a_fall_that_lies_in_the_gaps_is_found_and_the_plain_fit_warns():
    assert pw.trend(UNEVEN).rate == pytest.approx(np.log(181 / 800) / 17)
    plain = pw.fit(UNEVEN, "exponential")
    assert plain.params["r"] > 0 and "gaps hold much of the change" in plain.warnings[0]
    assert pw.fit(UNEVEN, "exponential", reml=True).params["r"] == pytest.approx(
        np.log(181 / 800) / 17
    )


def test_the_rate_is_for_a_unit_of_time_and_says_which():
    trend = pw.trend(pw.Census([100, 150, 190, 300], [0, 5, 10, 15], time_unit="day"))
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
        [np.ptp(pw.trend(it).interval()) for it in series]
    )


def test_too_few_counts_are_refused():
    with pytest.raises(pw.PopwidgetsError, match="at least 3 above zero, and has 2"):
        pw.trend([5, 0, 7])
