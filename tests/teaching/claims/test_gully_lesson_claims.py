"""The numbers and the outcomes that the gully lesson states. Its steps never use the GPDD."""

import math

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.teaching.own_sample import SAMPLES
from tests.teaching.lessons import each_case, steps_by_key, unsaid

HERD, TITS = pw.examples.census("wildebeest"), pw.examples.census("great-tit")
TRUTH = pw.ThetaLogistic(0.5, 1, 100)


@pytest.fixture
def steps():
    with steps_by_key("03-gully") as steps:
        yield steps


def loss(census, **fixed):
    return pw.fit(census).log_likelihood - pw.fit(census, fixed=fixed).log_likelihood


def test_an_impostor_needs_about_ten_times_the_r_m_and_the_gully_is_level(make):
    counts = make(pw.DataPicker).census
    fitting = [it for it in np.arange(1, 12, 0.5) if loss(counts, theta=0.1, r_m=it, K=100) < 1]
    assert 3 <= min(fitting) <= 4 and 6 <= max(fitting) <= 7
    floor = pw.likelihood_surface(counts, [0.001, 0.01, 0.1, 1]).floor
    assert (floor["theta"] * floor["r_m"]).tolist() == pytest.approx([0.5] * 4, abs=0.02)
    assert floor["loss"].max() < 0.5
    assert 99 * math.exp(pw.Ricker(0.25, 100).growth(99)) == pytest.approx(99.25, abs=0.01)


def test_each_called_impostor_has_the_true_slope_and_fits(steps):
    for panel, _ in each_case(steps["return-rate"]):
        steps["return-rate"].task.asked.solve()
        near_K = np.array([99.0, 101.0])
        assert panel.result.model.growth(near_K) == pytest.approx(panel.truth.growth(near_K), 0.03)
        assert panel.result.loss < 1.92


def test_a_recovery_exposes_the_impostor_and_two_centuries_do_not(make):
    def losses(**plan):
        picker = make(pw.DataPicker, **plan)
        return np.array([loss(picker.census, theta=0.1) for picker.seed in range(1, 101)])

    long, short = losses(steps=200), losses(start=0.05)
    assert not unsaid(
        "gully", f"only {(long > 1.92).sum()} times, and the recovery {(short > 1.92).sum()} times"
    )
    # The two studies on show are typical ones.
    assert all(0.25 < (it < it[6]).mean() < 0.75 for it in (long, short))
    assert pw.fit(make(pw.DataPicker, steps=200, seed=7).census).interval("theta")[0] < 0.0011


def test_each_practice_series_can_be_told_by_eye_and_its_interval_agrees(steps):
    step = steps["which-series"]
    for panel, _ in each_case(step):
        counts, (low, high) = panel.census.counts, panel.result.interval
        starts_low, levels_off = counts[0] < counts.max() / 5, counts[-1] < 1.15 * counts[-5]
        by_eye = "Both" if levels_off else "far below K"
        assert (by_eye if starts_low else "slope") in step.task.asked.progress["right"]
        assert (high / low < 10) if starts_low and levels_off else (low < 0.1 and high > 5)


def test_the_wildebeest_grew_fivefold_and_are_convex():
    assert pw.fit(HERD).params["K"] / HERD.counts[0] == pytest.approx(5, abs=0.25)
    assert pw.fit(HERD).interval("theta")[0] > 1
    row = pw.survey_fits().loc[7060]
    assert "wildebeest" in row["label"].lower() and row["theta_low"] > 1
    late = pw.fit(HERD.between(1972, 1986)).interval("theta")
    assert late[0] < 1 and late[1] < pw.fit(HERD).interval("theta")[1]
    assert pw.fit(HERD.without(1977)).interval("theta")[0] > 1


@pytest.mark.slow
def test_any_student_can_forecast_from_counts_of_their_own(steps):
    step, thetas, answers, missed = steps["own-census"], [], [], 0
    truth = 25 * math.exp(TRUTH.growth(25))
    step.panel.live_view.build()
    for seed in range(1, SAMPLES + 1):
        step.stages.use_sample(seed)
        theta, r_m, K = (pw.fit(step.panel.census).params[it] for it in ("theta", "r_m", "K"))
        thetas.append(theta)
        low, high = step.panel.result.interval
        missed += not low <= 1 <= high
        answers.append(25 * math.exp(r_m * (1 - (25 / K) ** theta)))
        assert step.task.asked.progress["right"] == pytest.approx(answers[-1] - truth)
    assert min(answers) == pytest.approx(25, abs=0.5) and max(answers) == pytest.approx(90, abs=3)
    assert missed <= SAMPLES / 10
    slid, forecasts = np.array(thetas) < 0.0011, np.array(answers)
    assert 0.4 < slid.mean() < 0.5 and (forecasts[slid] > truth).mean() > 0.75
    assert not unsaid("gully", f"= {truth:.1f}, but")
    tolerance = step.task.asked.details["tolerance"]
    assert max((abs(forecasts - guess) <= tolerance).mean() for guess in range(25, 90)) <= 0.2


def test_the_great_tits():
    best = pw.fit(TITS)
    assert not unsaid(
        "gully",
        "θ = {theta:g} and r_m = {r_m:.0f}".format(**best.params),
        f"θ = {best.return_rate / 0.8:.2f} loses less than 1.92",
    )
    assert best.status == "lower limit"
    assert loss(TITS, theta=1.17, r_m=0.8) < 1.92 < 8 < loss(TITS, theta=0.001, r_m=0.8)


def test_the_survey_lies_along_the_gully():
    fits = pw.survey_fits()
    concave = fits[fits["theta"] < 1]
    beyond = concave["r_m"] > 3
    assert not unsaid(
        "gully",
        f"{beyond.mean():.0%} of the concave fits",
        f"typically {fits['return_rate'].median():.1f}",
    )
    assert beyond.mean() == pytest.approx(5 / 6, abs=0.01)
    assert beyond[concave["taxon"].isin(["Birds", "Mammals"])].mean() > 0.8
    assert np.polyfit(np.log(fits["theta"]), np.log(fits["r_m"]), 1)[0] == pytest.approx(-1, 0.1)
