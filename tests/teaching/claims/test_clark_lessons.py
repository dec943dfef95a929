"""The numbers and the outcomes that these lessons state. Their steps never use the GPDD."""

import math

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.teaching.own_sample import SAMPLES
from tests.teaching.lessons import IN_STEPS, main_path, unsaid


def test_a_thousand_censuses(panels_of):
    at = panels_of("ensembles")

    def concave(key, **settings):
        return at(key, **settings).result.ensemble.concave

    fits = at("pile").result.ensemble.fits
    near = fits["theta"].between(0.5, 2)
    assert (near.mean(), concave("pile")) == pytest.approx((0.1, 0.5), abs=0.02)
    assert fits.query("theta > 1")["theta"].median() == pytest.approx(5, abs=1)
    assert fits.query("theta < 0.01")["r_m"].min() > 3
    assert concave("sloppy") < concave("sloppy", error_percent=10)
    assert concave("phases") == pytest.approx(0.79, abs=0.01)
    everywhere = np.mean([concave("phases", phase=it) for it in range(0, 360, 30)])
    assert everywhere == pytest.approx(1 / 3, abs=0.04)
    assert concave("faking", error_percent=20) < 0.865
    designs = at("planning").result.grid
    assert designs.loc[(0.5, 20), "if_concave"] < 0.5
    assert not unsaid(
        "ensembles",
        f"Only {near[:30].sum()} of these 30",
        f"For {(fits['status'] == 'lower limit').mean():.0%} of the censuses",
        f"{concave('sloppy'):.0%} of the fits still",
        f"θ = 3 gives {concave('phases', theta=3):.0%} concave",
        f"by {designs.loc[(0.02, 40), 'power']:.0%} to {designs.loc[(1, 160), 'power']:.0%}",
    )


def test_the_geese_and_the_harvest(panels_of):
    at = panels_of("remedies")
    assert at("risk-curve", threshold=0.44).result.risk["true θ"] == pytest.approx(0.1, abs=0.01)
    true, low, high = at("borrowed").result.risk
    views = {theta: at("believing", theta=theta).result for theta in (0.1, 0.2, 1, 5, 10)}
    assert max(it.loss for it in views.values()) < 1.92
    assert views[0.2].advice.catch > 3 * views[5].advice.catch
    assert views[10].outcome.lasting_catch < views[1].outcome.lasting_catch / 2
    assert not unsaid(
        "remedies",
        f"the risk is {true:.0%}",
        f"and says {low:.0%}",
        f"high mode says {high:.0%}",
        f"from {views[10].advice.share:.0%} a year to {views[0.1].advice.share:.0%}",
    )


def test_the_three_remedies(panels_of):
    at = panels_of("remedies")
    assert at("simple").result.index[0] in ("ricker", "gompertz")
    assert at("outside", r_m=math.log(1.65)).result.informed.params["theta"] == pytest.approx(
        1, abs=0.2
    )
    wrong = at("misled", r_m=1.5).result
    assert wrong.interval[1] < 1 and wrong.free.log_likelihood - wrong.informed.log_likelihood < 1
    vague = at("doubting", factor=5).result
    assert vague.free.interval("theta")[0] < 0.1
    assert np.ptp(np.log(vague.posterior.interval("r_m"))) > 0.8 * math.log(5**2)
    trend, hares = at("food").result, at("food", driver="hare").result
    assert trend.aicc > trend.constant.aicc and 13 < hares.constant.aicc - hares.aicc < 14
    short = pw.remedies.posterior(pw.DataPicker().census, 0.5, 1.1)
    assert not unsaid("remedies", f"a concave curve {short.concave:.0%}?")


def a_large_class(lesson):
    """The θ of each sample that is shared out, as its step opens, and once its task is done."""
    with main_path(next(it for it in IN_STEPS if lesson in it.id)) as path:
        (step,) = [it for it in path if hasattr(it, "stages") and it.stages.sample]
        step.panel.live_view.build()
        thetas = []
        for seed in range(1, SAMPLES + 1):
            step.stages.use_sample(seed)
            step.panel.reset()
            before = step.opening._estimate[0]
            assert not step.task.met, seed
            step.task.asked.solve(1, afresh=True)
            assert step.task.met, seed
            thetas.append((before, step.opening._estimate[0]))
    return np.transpose(thetas)


def test_any_student_can_fit_a_census_of_their_own():
    thetas, _ = a_large_class("gully")
    assert np.mean(np.abs(np.diff(np.log10(thetas))) >= 3) > 1 / 3


def test_any_student_can_run_a_study_of_their_own():
    from_K, from_low = a_large_class("ensembles")
    assert np.mean(np.abs(np.log2(from_K)) < 1) == pytest.approx(1 / 20, abs=0.05)
    assert np.mean(np.abs(np.log2(from_low)) < 1) == pytest.approx(0.99, abs=0.025)
    assert np.mean(np.abs(from_low - 1) < 0.1) == pytest.approx(1 / 3, abs=0.11)
