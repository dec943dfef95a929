"""What the lesson on the stakes and the remedies states, and that reasoning passes its calls."""

import math

import numpy as np
import pytest

import popwidgets as pw
from tests.teaching.lessons import each_case, steps_by_key, unsaid


@pytest.fixture
def cases_of():
    """`cases_of(key)` puts that step in each of its cases, and gives its panel and its task."""
    with steps_by_key("05-remedies") as steps:
        yield lambda key: ((panel, steps[key].task) for panel, _ in each_case(steps[key]))


def peak(curve):
    N = np.linspace(1, curve.K, 2000)
    return (N * np.expm1(curve.r_m * (1 - (N / curve.K) ** curve.theta))).max()


def test_a_line_above_five_of_the_twenty_dots_calls_the_risk(cases_of):
    for panel, task in cases_of("futures"):
        lowest = np.sort(panel.result.viability.runs.min(axis=1)) / 42_000
        tries = [(lowest[4], True), (lowest[5], True), (lowest[12], False), (0.55, False)]
        for threshold, is_right in tries:
            panel.update(threshold=threshold)
            assert task.met == is_right


def test_the_modes_err_in_opposite_directions(panels_of):
    at = panels_of("remedies")
    view = at("borrowed").result
    true, low, high = view.risk
    assert 3 * high < true < low / 1.5
    assert view.viability.forecasts["share"].iloc[1:].between(0.4, 0.6).all()
    true, low, high = at("borrowed", theta=1).result.risk
    assert true < high < low
    # Deep falls, which the high mode's quick growth at low N cannot explain.
    true, _, high = view.viability.risk(0.2 * 42_000)
    assert true < high < 0.1


def test_a_quota_well_under_the_lowest_peak_is_safe_and_the_highest_peak_is_not(cases_of):
    for panel, task in cases_of("believing"):
        best, rivals = pw.fit(panel.census), panel.result.rivals
        for theta in rivals:
            held = pw.fit(panel.census, fixed={"theta": theta})
            assert best.log_likelihood - held.log_likelihood < 1.92
        concave, straight, convex = map(peak, rivals.values())
        assert concave > straight > convex
        assert rivals[0.3].r_m > rivals[1].r_m > rivals[4].r_m
        for curve in rivals.values():
            assert pw.experiments.sustainable_yield(curve).abundance < panel.census.counts.min()
        tries = [(0.55 * convex, True), (0.85 * convex, True), (straight, False), (100, False)]
        tries += [(0.45 * convex, False), (1.05 * convex, False)]
        for quota, is_right in tries:
            panel.update(quota=quota)
            assert task.met == is_right, quota


def test_with_r_m_held_the_concave_curve_promises_least():
    peaks = [peak(pw.ThetaLogistic(0.5, theta, 1000)) for theta in (0.3, 1, 4)]
    assert peaks == sorted(peaks)


def test_each_conclusion_is_clear_from_the_weights_and_the_range(cases_of):
    for panel, task in cases_of("simple"):
        weight, counts = panel.result.loc["theta-logistic", "weight"], panel.census.counts
        low, high = pw.fit(panel.census).interval("theta")
        reach, right = counts.min() / counts.max(), task.asked.progress["right"]
        if "bent" in right:
            assert weight > 0.9 and reach < 0.2 and not low < 1 < high
        elif "straight" in right:
            assert weight < 0.3 and reach < 0.2 and 0.5 < low < 1 < high < 2
        else:
            assert weight < 0.3 and reach > 0.5 and low < 0.1 and high > 5


@pytest.mark.parametrize("theta", [0.2, 4])
def test_near_K_the_ricker_usually_beats_a_bent_truth(theta):
    truth = pw.ThetaLogistic(0.6 / theta, theta, 100)
    wins = [
        pw.fit(counts, "ricker").aicc < pw.fit(counts).aicc
        for counts in pw.simulate(truth, 25, 0.06, replicates=60, seed=1)
    ]
    assert np.mean(wins) > 0.6


def test_each_life_history_gives_the_true_r_m_and_closes_the_gully(cases_of):
    for (panel, task), factor in zip(cases_of("outside"), (1.9, 1.3, 2.4, 1.45), strict=True):
        assert task.asked.progress["right"] == pytest.approx(math.log(factor))
        assert panel.truth.r_m == pytest.approx(panel.r_m)
        low, high = panel.result.interval
        assert low < panel.truth.theta < high < 3 * low
        before = panel.result.free.interval("theta")
        assert before[1] / before[0] > 10


def test_a_wrong_r_m_gives_a_sure_and_wrong_shape(panels_of):
    at = panels_of("remedies")
    concave, convex = at("misled").result, at("misled", r_m=0.2).result
    assert concave.interval[1] < 1 < convex.interval[0]
    for it in (concave, convex):
        assert it.free.log_likelihood - it.informed.log_likelihood < 1.92


@pytest.mark.slow
def test_dividing_the_return_rate_by_the_prior_calls_the_posterior(cases_of):
    for panel, task in cases_of("doubting"):
        rate, spread = pw.fit(panel.census, "ricker").return_rate, panel.factor
        low, high = rate / (panel.r_m * spread), rate / (panel.r_m / spread)
        assert min(abs(math.log(low)), abs(math.log(high))) > math.log(1.5)
        word = "Concave" if high < 1 else "Convex" if low > 1 else "Undecided"
        assert task.asked.progress["right"].startswith(word)
        assert panel.result.interval[0] < low
        belief = panel.result.posterior
        assert np.ptp(np.log(belief.interval("r_m"))) > 0.7 * math.log(spread**2)
        assert belief.r_m == pytest.approx(panel.r_m, rel=0.3)


@pytest.mark.parametrize(
    ("key", "word"),
    [("simple", "unknown"), pytest.param("doubting", "Undecided", marks=pytest.mark.slow)],
)
def test_every_run_of_practice_has_a_case_that_stays_open(cases_of, key, word):
    rights = [task.asked.progress["right"] for _, task in cases_of(key)]
    assert all(word in str(rights[first : first + 3]) for first in range(0, len(rights), 3))


def test_the_hares_improve_aicc_and_a_trend_does_not(panels_of):
    at = panels_of("remedies")
    hares, trend = at("food").result, at("food", driver="trend").result
    assert trend.aicc > trend.constant.aicc and 13 < hares.constant.aicc - hares.aicc < 14
    assert hares.adjusted.sigma**2 < hares.constant.sigma**2 / 2
    assert at("food", driver="hare", model="theta-logistic").result.adjusted.params["theta"] < 1
    short = pw.remedies.posterior(pw.DataPicker().census, 0.5, 1.1)
    assert not unsaid("remedies", "by over 13", f"a concave curve {short.concave:.0%}?")
