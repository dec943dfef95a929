import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import popwidgets as pw
from popwidgets.core.assessment import assess_counts, check_counts, recovery

nan = np.nan
LOGISTIC = pw.ThetaLogistic(0.5, 1, 1000)


def answers(findings):
    return {finding.question: (finding.grade, finding.answer) for finding in findings}


def test_gaps_and_zeros_are_counted_and_placed():
    times = [1990, 1991, 1992, 1993, 1994, 1995, 1997, 1998, 1999, 2000]
    census = pw.Census([5, 6, nan, 7, 0, 8, 9, 7, 6, nan], times, time_unit="year")
    length, gaps, zeros, small, *_ = check_counts(census)
    assert (length.answer, length.grade) == ("3 growth rates", "poor")
    assert gaps.answer == "2 gaps" and "after 1991, 1995" in gaps.reason
    assert zeros.answer == "1 zero" and "1994" in zeros.reason
    assert small.grade == "caution"


def test_a_slipped_digit_is_pointed_out():
    found = check_counts(pw.Census([210, 230, 205, 2240, 219, 201, 233, 226]))
    [jump] = [finding for finding in found if finding.question == "Odd jumps"]
    assert jump.grade == "caution" and "2,240" in jump.reason


def test_only_the_interpolated_example_is_called_filled_in():
    found = {name: answers(check_counts(pw.examples.census(name))) for name in pw.examples.names()}
    assert [n for n in found if found[n]["Filled-in counts"][0] != "good"] == ["wildebeest"]
    verdict = assess_counts(pw.examples.census("wildebeest"), seed=1).verdict
    assert all(finding.grade != "good" for finding in verdict)


def test_the_lynx_cycle_shows_in_the_residuals():
    checks = assess_counts(pw.examples.census("lynx"), seed=1).checks
    assert answers(checks)["Runs and cycles"] == ("caution", "Present")


def grades(assessment):
    return [finding.grade for finding in assessment.findings]


def test_the_six_findings_keep_their_places_and_the_trend_comes_before_them():
    counts = np.round(pw.simulate(pw.Exponential(-0.09), 28, 0.12, seed=1, start=8000)[0])
    result = assess_counts(pw.Census(counts, range(1990, 2018), time_unit="year"), seed=1)
    assert result.findings[1:] == result.verdict
    topics = ["crowding", "(K)", "(θ)", "(r_m)", "Allee", "die out"]
    assert all(word in it.question for word, it in zip(topics, result.verdict, strict=True))
    assert result.headline.startswith(
        f"The counts fell from 8,000 to {counts[-1]:,.0f} in 27 years."
    )
    assert result.findings[0].answer == "Steep decline" and "% a year" in result.findings[0].reason
    assert result.risk.probability == pw.risk(result.census, seed=1).probability > 0.5


def test_counts_that_end_in_zeros_say_so_first_and_get_no_forecast():
    counts = [*np.round(pw.simulate(pw.Ricker(1.2, 80), 25, 0.1, seed=1)[0]), 0, nan, 0, 0]
    result = assess_counts(counts, seed=1)
    assert result.headline.startswith("The last 3 counts are zero")
    assert result.risk is None and "%" not in result.verdict[-1].reason
    assert "good" not in grades(result)


def test_a_last_zero_is_no_disappearance_in_counts_that_often_come_back_from_zero():
    sparse = [2, 1, 0, 3, 1, 2, 0, 0, 2, 1, 3, 2, 0, 1, 2, 2, 0, 3, 1, 2, 1, 3, 0, 2, 1, 2]
    answers = [assess_counts(sparse + [0] * n, seed=1).findings[0].answer for n in (1, 3)]
    assert answers[0].startswith("Stable") and answers[1] == "Down to zero"


def test_surveys_made_every_few_years_get_a_verdict():
    years = [1950, 1953, 1956, 1961, 1963, 1970, 1974, 1977, 1985, 1991]
    counts = [40, 55, 61, 98, 120, 210, 250, 330, 390, 410]
    result = assess_counts(pw.Census(counts, years, time_unit="year"), seed=1)
    assert len(result.verdict) == 6 and result.fit is None and result.risk is not None
    assert result.trend.rate == pytest.approx(np.log(410 / 40) / 41)
    assert "within 150 years" in result.verdict[-1].reason


def test_six_growth_rates_earn_no_green_tick():
    for counts in pw.simulate(pw.Ricker(1.1, 1000), 7, 0.02, 5, seed=1, start=20):
        assert "good" not in grades(assess_counts(counts, seed=1))[1:]


def test_a_rise_that_has_turned_is_said_to_be_falling_now():
    rates = np.repeat([0, 0.08, -0.08], [1, 20, 10]) + np.random.default_rng(2).normal(0, 0.05, 31)
    census = pw.Census(np.round(1000 * np.exp(rates.cumsum())), range(1990, 2021), time_unit="year")
    result = assess_counts(census, seed=1)
    assert result.findings[0].answer.startswith("Moderate increase, but now falling")
    assert result.trend.recent.low < -0.08 < result.trend.recent.high
    assert "now falling" in result.headline and result.outlook.answer == "Likely to fall"


def test_a_fall_by_luck_is_a_decline_that_need_not_go_on():
    counts = pw.simulate(pw.Exponential(0), 25, 0.35, 40, seed=1, start=1000)
    fallen = [assess_counts(it, seed=1) for it in counts if it[-8:].max() < it[:8].min() / 2]
    assert len(fallen) >= 2 and all("decline" in it.findings[0].answer for it in fallen)
    assert np.mean([it.outlook.answer == "Could go either way" for it in fallen]) > 0.5


def test_an_interval_is_labelled_with_its_own_level():
    census = pw.Census(pw.examples.census("yeast").counts, time_unit="year")
    finding = assess_counts(census, seed=1).verdict[1]
    low, high = pw.fit(census).interval("K", 0.99)
    assert "99% interval" in finding.reason
    assert finding._interval[0] <= low < high <= finding._interval[1]


def test_cycles_are_put_down_to_a_delay_and_get_no_firm_curve():
    for counts in pw.simulate(pw.DelayedGompertz(-0.38, 0.74, 1000), 120, 0.3, 3, seed=1):
        result = assess_counts(counts, seed=1)
        assert result.verdict[0].answer == "Yes, after a delay"
        assert "good" not in grades(result)[2:]


def test_r_m_is_firm_for_the_yeast_and_not_for_an_allee_population():
    rate = assess_counts(pw.examples.census("yeast"), seed=1).verdict[3]
    assert rate.grade == "good" and rate.answer.endswith("an hour")
    for counts in pw.simulate(pw.StrongAllee(0.0012, 100, 1, 1000), 60, 0.1, 5, seed=1, start=170):
        assert "good" not in grades(assess_counts(counts, seed=1))[3:5]


def test_density_dependence_that_error_could_have_made_is_told_apart():
    found = assess_counts(pw.examples.census("redstart"), seed=1).verdict[0]
    assert (found.grade, found.answer) == ("poor", "Only if the counts are exact")


def test_recovery_agrees_with_a_plain_loop():
    counts = pw.simulate(LOGISTIC, 20, 0.08, seed=3, start=100)[0]
    counts[9] = nan
    result = recovery(counts, 2000, seed=1)
    sigma = pw.fit(counts).sigma * np.sqrt(17 / 14)
    truth, rng = pw.fit(counts, fixed={"theta": 0.3}).model, np.random.default_rng(2)
    series = np.tile(counts, (2000, 1))
    for t in [*range(1, 9), *range(11, 20)]:
        before = series[:, t - 1]
        series[:, t] = before * np.exp(truth.growth(before) + sigma * rng.standard_normal(2000))
    thetas = pw.fit_many(series)["theta"]
    assert result.transitions == 17
    assert result.table.at["concave", "concave"] == pytest.approx((thetas < 1).mean(), abs=0.035)
    assert result.table.at["concave", "high"] == pytest.approx(thetas.quantile(0.95), rel=0.15)


def test_a_recovery_from_low_numbers_gives_the_shape_and_a_stationary_series_does_not():
    model = pw.ThetaLogistic(0.25, 3, 1000)
    rising = assess_counts(pw.simulate(model, 40, 0.03, seed=1, start=30)[0], seed=1)
    assert rising.recovery.tells_shape
    assert (rising.verdict[2].grade, rising.verdict[2].answer) == ("good", "Convex")
    for counts in pw.simulate(model, 20, 0.03, 5, seed=1):
        level = assess_counts(counts, seed=1)
        assert "good" not in (level.verdict[2].grade, level.verdict[3].grade)
        assert answers(level.checks)["Reach from K"][0] == "poor"


def test_a_shape_that_rests_on_one_crash_is_not_believed():
    moose = pw.examples.census("moose")
    assert pw.fit(moose).interval("theta")[0] > 1 > pw.fit(moose.without(1996)).interval("theta")[0]
    shape = assess_counts(moose, seed=1).verdict[2]
    assert shape.grade == "poor" and "from 1996" in shape.reason


def test_a_firm_verdict_on_the_shape_is_seldom_wrong():
    series = pw.simulate(LOGISTIC, 20, 0.1, 20, seed=1)
    shapes = [assess_counts(counts, seed=1).verdict[2] for counts in series]
    assert sum(shape.answer in ("Concave", "Convex") for shape in shapes) <= 1


@pytest.mark.parametrize(
    ("counts", "headline"),
    [([5, 6, 7], "Too short"), ([0] * 9, "Too short"), ([4] * 9, "constant")],
)
def test_counts_that_cannot_be_fitted_still_get_their_checks(counts, headline):
    result = assess_counts(counts)
    assert headline in result.headline and result.checks and not result.verdict


def test_a_long_series_is_simulated_from_its_start():
    result = assess_counts(pw.simulate(LOGISTIC, 3000, 0.1, seed=1)[0], seed=1)
    assert result.recovery.transitions == 500 and "first 500" in result.verdict[2].reason


@settings(max_examples=30)
@given(st.lists(st.integers(0, 30) | st.floats(1e-6, 1e9) | st.just(nan), min_size=7, max_size=25))
def test_any_counts_get_a_verdict_in_words(counts):
    result = assess_counts(counts, seed=1)
    text = repr(result) + " ".join(finding.reason for finding in result.checks)
    assert not re.search(r"\b(nan|inf|undefined)\b", text)
