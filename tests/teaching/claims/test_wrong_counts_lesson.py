"""The numbers and the outcomes that the lesson states. It never uses the GPDD."""

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.core.experiments.detection import Monitoring
from popwidgets.teaching import Step
from tests.teaching.lessons import IN_STEPS, main_path, unsaid


@pytest.fixture(scope="module")
def cases():
    (lesson,) = [it for it in IN_STEPS if "wrong-counts" in it.id]
    with main_path(lesson) as path:
        tasks = {it.key: it.task for it in path if isinstance(it, Step) and it.task}
        return {key: getattr(task.asked, "cases", None) for key, task in tasks.items()}


def test_the_odd_point_within_the_usual_sizes_gives_the_true_size(cases, make):
    for case in cases["one-slip"]:
        result = make(pw.MiscountPanel, **case).result
        _, N, r = result.census.pairs
        usual = N[abs(r) < 0.3]
        (good,) = N[(abs(r) > 0.3) & (0.9 * usual.min() < N) & (1.1 * usual.max() > N)]
        truth = result.sizes[case["year"] - 1]
        assert abs(good - truth) < 4 and abs(truth - np.median(usual)) > 7


def test_a_calmer_walk_falls_more_steeply_as_most_do(panels_of):
    at, shown = panels_of("wrong-counts"), []
    for sigma, error in [(0.15, 0.2), (0.03, 0.2), (0.03, 0)]:
        logs = np.log(Monitoring(0, sigma, error, 40, False).simulate(1, 200)[1][0])
        rates = [-np.polyfit(it[:-1], np.diff(it), 1)[0] for it in logs.T]
        shown.append(at("walk", sigma=sigma, measurement_error=error).example.return_rate)
        assert 0 < np.quantile(rates, 0.2) < shown[-1] < np.quantile(rates, 0.8)
    assert shown[2] < 0.2
    assert not unsaid("wrong-counts", f"from {shown[0]:.2f} to {shown[1]:.2f}")


def test_false_alarms_depend_on_the_ratio_of_the_noises(cases):
    def alarms(sigma, error):
        return Monitoring(0, sigma, error, 40, False).share_found("exact", 200, 1)

    example = alarms(0.1, 0.2)
    assert not unsaid("wrong-counts", f"this one gives {example:.0%}")
    for error in (it["measurement_error"] for it in cases["alarms"]):
        assert error < 0.2 and alarms(error / 2, error) == example
        assert alarms(error, error) < 0.5 and alarms(error / 4, error) > 0.8


def test_the_state_space_fits(panels_of):
    at = panels_of("wrong-counts")
    result = at("hidden-line").result
    misses = result.fit.states[["count", "size"]].div(result.sizes, axis=0).sub(1).abs()
    assert misses["size"].mean() < misses["count"].mean()
    trusting = at("hidden-line", guessed_error=0.01).result
    assert np.array_equal(trusting.census.counts, result.census.counts)
    assert trusting.fit.states["size"].to_numpy() == pytest.approx(result.census.counts, rel=0.01)
    result = at("mixing").result
    naive, told = result.naive, result.fit
    assert told.sigma < naive.sigma / 2 and told.return_rate < naive.return_rate / 2
    assert not unsaid(
        "wrong-counts",
        f"(σ = {naive.sigma:.2f})",
        f"a return rate of {naive.return_rate:.2f}",
        "any τ from {:g} to {:.1f}".format(*result.ridge.errors_allowed()),
    )


def test_the_gaps_within_pairs_tell_crowding_from_miscounting(cases):
    for case in cases["diagnose"]:
        noises = case["sigma"], case["measurement_error"]
        counted = Monitoring(case["return_rate"], *noises, 20, case["visits"] == "twice")
        logs = np.log(counted.simulate(case["seed"], 1)[1][..., 0])
        yearly = logs.mean(axis=0)
        assert np.polyfit(yearly[:-1], np.diff(yearly), 1)[0] < -0.6
        if counted.twice:
            ratio = abs(logs[0] - logs[1]).mean() / abs(np.diff(logs)).mean()
            assert ratio < 0.4 if case["return_rate"] else 0.65 < ratio < 1.5, case


def test_every_run_of_diagnoses_has_one_team_that_counted_once(cases):
    once = np.reshape([it["visits"] == "once" for it in cases["diagnose"]], (-1, 3))
    assert (once.sum(axis=1) == 1).all() and once.any(axis=0).all()


def test_the_true_sizes_show_whether_the_return_is_quick(cases):
    for case in cases["twice"]:
        counted = Monitoring(case["return_rate"], 0.15, 0, case["years"], False)
        logs = np.log(counted.simulate(case["seed"], 1)[0][:, 0])
        carried = np.corrcoef(logs[:-1], logs[1:])[0, 1]
        assert carried < 0.35 if case["return_rate"] > 0.5 else carried > 0.7, case


@pytest.mark.slow
def test_a_quick_return_needs_second_counts_and_a_slow_one_more_years(cases, make):
    for case in cases["twice"]:
        power = make(pw.DetectionPanel, charts=["plans"], **case).result
        lead = power["twice"] - power["longer"]
        assert power["planned"] < 0.3
        assert case["return_rate"] > 0.5 or power["twice"] - power["planned"] < 0.12, case
        assert lead > 0.2 if case["return_rate"] > 0.5 else lead < -0.2
    assert make(pw.DetectionPanel, charts=["plans"]).result.between(0.01, 0.09).all()
    otters = [Monitoring(it, 0.15, 0.2, 20, False) for it in (0.2, 0.5, 0.8)]
    assert all(it.share_found("allowing", 200, 1) < 0.2 for it in otters)


def test_the_redstarts(panels_of):
    birds = pw.examples.census("redstart")
    assert (round(birds.counts.mean()), len(birds), round(8**-0.5, 2)) == (8, 30, 0.35)
    assert pw.fit(birds).params["theta"] < 1
    assert pw.assess_counts(birds, seed=1).verdict[0].answer == "Only if the counts are exact"
    at = panels_of("wrong-counts")
    lows = [
        at("redstarts", guessed_error=it).result.fit.interval("return_rate")[0]
        for it in (0.01, 0.35)
    ]
    assert lows[0] > 0.1 and lows[1] < 0.005
    best = [
        pw.fit(birds, "gompertz", measurement_error="estimate", reml=it) for it in (True, False)
    ]
    assert not unsaid(
        "wrong-counts",
        f"from 0 to {best[0].interval('measurement_error')[1]:.2f}",
        f"from {best[0].return_rate:.2f} to {best[1].return_rate:.2f}",
    )
