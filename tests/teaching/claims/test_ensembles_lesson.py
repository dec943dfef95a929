"""The numbers and the outcomes that the lesson of simulations states. It never needs the GPDD."""

import math

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.teaching.own_sample import SAMPLES
from tests.teaching.lessons import each_case, steps_by_key, unsaid


@pytest.fixture(scope="module")
def steps():
    with steps_by_key("04-ensembles") as steps:
        yield steps


def test_the_end_points_tell_the_bend_of_each_practice_series(steps):
    for panel, told in each_case(steps["one-census"]):
        _, N, r = panel.result.ensemble.census(panel.series - 1).pairs
        sign = 1 if told["right"].startswith("Concave") else -1
        ends = (r - 0.5 * (1 - N / 100))[[N.argmin(), N.argmax()]]
        assert (sign * ends > 0.04).all() and sign * np.polyfit(N, r, 2)[0] > 0
        assert N.max() < 145 and np.abs(r).max() < 0.5, "A point is off the chart."


def test_luck_gives_half(steps):
    run = steps["pile"].panel.result.ensemble
    assert (0.85 - run.concave) / run.error == pytest.approx(22, abs=0.5)
    assert not unsaid(
        "ensembles",
        f"Luck gives {run.concave:.0%}",
        f"about {100 * run.error:.1f} points",
        f"the {(run.fits['status'] == 'lower limit').mean():.0%} that slid",
    )


def test_one_wrong_count(steps):
    panel = steps["miscount"].panel
    panel.count = 150
    fall = panel.result.census.pairs.r[10]
    panel.count = 50
    boom = panel.result.census.pairs.r[10]
    assert not unsaid(
        "ensembles",
        f"ln(102/50) = {boom:.2f}",
        f"is only {fall:.2f}",
        f"about {102 * math.exp(0.71):.0f}",
    )


def test_what_it_takes_to_match_the_real_survey(steps):
    real, panel = pw.survey_fits(), steps["faking"].panel
    assert panel.length - 1 == real["transitions"].median() == 30
    asked = steps["faking"].task.asked.details
    for panel.error_percent in (0, 26, 28, 32, 34, 30):
        share, lowest = panel.result.ensemble.concave, 1000 - 20 * panel.error_percent
        assert (abs(share - 0.85) < 0.03) == (abs(lowest - asked["right"]) <= asked["tolerance"])
        assert panel.error_percent or 0.5 < share < 0.6
    run = panel.result.ensemble
    assert run.concave == pytest.approx((real["theta"] < 1).mean(), abs=0.015)
    assert run.fits["sigma"].median() == pytest.approx(real["sigma"].median(), abs=0.05)
    assert not unsaid(
        "ensembles",
        f"survey's {(real['theta'] < 1).mean():.0%}",
        f"median σ of {real['sigma'].median():.2f}",
        f"Only {(real['sigma'] < 0.1).sum()} of the {len(real):,}",
    )


@pytest.mark.slow
def test_errors_make_a_fifth_of_the_intervals_concave(steps):
    steps["faking"].panel.error_percent = 30
    run = steps["faking"].panel.result.ensemble
    sure = np.mean([pw.fit(run.census(it)).interval("theta")[1] < 1 for it in run.fits.index])
    assert sure == pytest.approx(0.2, abs=0.03)
    assert sure == pytest.approx((pw.survey_fits()["theta_high"] < 1).mean(), abs=0.06)


def test_a_moving_K_sets_the_bend_and_the_series_shown_is_typical(steps):
    panel, shares = steps["phases"].panel, {}
    for panel.theta in (0.2, 0.3, 1, 4, 5):
        shares[panel.theta] = panel.result.ensemble.concave
        assert panel.result.ensemble.fits["theta"][panel.series - 1] < 1
    assert np.ptp([*shares.values()]) < 0.06
    assert not unsaid("ensembles", f"(θ = 0.3), {shares[0.3]:.0%} of")


def test_a_recovery_finds_theta_and_counts_near_K_do_not(steps):
    picker = steps["own-study"].panel.picker
    assert (picker.truth.r_m, picker.truth.theta) == pytest.approx((0.2, 4))

    def near(start):
        counts = pw.simulate(picker.truth, 20, picker.sigma, 4000, 1, start=start)
        return pw.fit_many(counts)["theta"].between(2, 8).mean()

    assert near(10) > 0.9
    assert near(100) == pytest.approx(0.2, abs=0.02)


@pytest.mark.slow
def test_any_student_can_read_r_m_from_a_study_of_their_own(steps):
    step, read = steps["own-study"], []
    for seed in range(1, SAMPLES + 1):
        step.stages.use_sample(seed)
        step.panel.picker.start = 0.1
        _, N, r = step.panel.picker.census.pairs
        read.append(0.8 / r[N < 50].mean())
        assert step.opening._estimate, seed
    assert np.abs(np.array(read) - 4).max() <= step.task.asked.details["tolerance"]


@pytest.mark.slow
def test_each_plan_has_at_most_one_plain_weakness_and_only_mending_it_is_enough(steps):
    for panel, told in each_case(steps["planning"]):
        right = panel.result.changes["right"]
        if panel.start > 0.5:
            assert "lower" in told["right"] and right["Lower"] > 0.9 > right["Longer"] + 0.1
        elif panel.length < panel.recovery:
            assert "long" in told["right"] and right["Longer"] > 0.9 > right["Lower"] + 0.1
        else:
            assert "Nothing" in told["right"] and right["As planned"] > 0.95
            assert panel.length > 1.5 * panel.recovery


def test_a_recovery_helps_only_in_calm_years(steps):
    right = steps["rough-years"].panel.result.noise["right"]
    assert right.is_monotonic_decreasing
    assert not unsaid(
        "ensembles", f"right {right[0.05]:.0%} of the time", f"it is {right[0.3]:.0%}"
    )


def test_errors_make_a_recovery_look_convex(make):
    yours = make(pw.StudyDesignPanel, start=0.1, error_percent=20, charts=["examples"]).result.yours
    assert yours["if_concave"] < 0.5 < yours["if_convex"]
