"""The numbers and the outcomes that the lesson on Getz & Lloyd-Smith (2006) states."""

import math

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.papers import getz
from tests.teaching.lessons import each_case, steps_by_key, unsaid


@pytest.fixture(scope="module")
def steps():
    with steps_by_key("02-regressions") as steps:
        yield steps


def called(step):
    """The panel in each case, with the answer that is marked right."""
    return ((panel, told["right"]) for panel, told in each_case(step))


def test_one_curve_makes_two_populations(steps):
    panel = steps["stepping"].panel
    assert panel.result.fate == "swings" and panel.result.logs["continuous"].max() < math.log10(513)
    fates = [pw.confounders.fate(pw.Ricker(it, 512), panel.start) for it in (1.5, 1.9, 2.1)]
    assert fates == ["settles", "settles", "swings"]
    slow = pw.confounders.trajectories(pw.Ricker(0.2, 512), panel.start, 12)
    assert (slow["discrete"] - slow["continuous"]).abs().max() < math.log10(1.02)


def test_the_moths_curve(steps):
    assert getz.XYLENA.growth(256) == pytest.approx(1.86)
    assert round(256 * math.exp(1.86), -1) == 1640
    for panel, right in called(steps["moth"]):
        N = panel.start
        assert right == pytest.approx(N * math.exp(0.62 * ((512 / N) ** 2 - 1)))
    run = steps["moth-run"].panel.result
    sizes = 10 ** run.logs["discrete"].dropna().to_numpy()
    assert run.model == getz.XYLENA and sizes[1] > 800
    assert sizes[2:] == pytest.approx(512, rel=0.15)


def test_the_rate_that_immigrants_fake(steps):
    for panel, right in called(steps["migrants"]):
        N, c = panel.start, panel.immigration
        assert right == pytest.approx(math.log((round(N * math.exp(0.4)) + c) / N), abs=0.01)
        (point,) = [it for it in panel.picture.charts[0].layers if "that count" in it.label]
        assert point.y == pytest.approx(right)


def test_the_critics_simulation(steps):
    N = np.array([50, 1000])
    residents = 0.9 * N * np.exp(1.75 * (1 - (N / 500) ** 2))
    assert residents == pytest.approx([250, 5], rel=0.06)
    assert np.log((residents[1] + np.array([50, 0])) / 1000) == pytest.approx(
        [-2.9, -5.3], abs=0.06
    )
    run, control = vars(steps["flows"].panel.result).values()
    shown = run.fits["theta"].iat[steps["flows"].panel.series - 1]
    assert shown == pytest.approx(run.median)
    assert not unsaid(
        "regressions",
        f"θ is {run.median:.1f}, like theirs, against {control.median:.1f}",
        f"still only {control.coverage:.0%}",
    )
    assert pw.confounders.migration(0.1, 5, seed=1).median == pytest.approx(1, abs=0.1)


def test_its_bias_comes_from_the_right_of_the_plot(steps):
    run = steps["flows"].panel.result.experiment
    medians = []
    for is_kept in (np.greater, np.less):
        thetas = []
        for counts, arrivals in zip(run.counts[:150], run.driver, strict=False):
            N = counts[:-1]
            after = counts[1:] - arrivals[:-1] * ~is_kept(N, 500)
            # Each pair is a series of two counts, with a gap after it.
            thetas.append(np.column_stack([N, after, np.full(N.size, np.nan)]).ravel())
        medians.append(pw.fit_many(np.array(thetas), method="sibly")["theta"].median())
    assert medians[0] < 0.9 and medians[1] > 1.3


def test_the_lynx_loop(steps):
    times, N, r = steps["rhythm"].panel.census.pairs
    marked = np.isin(times, [1906, 1913])
    assert N[marked].tolist() == [19, 19.5] and r[marked].round(2).tolist() == [-0.38, 0.85]
    assert enclosed(N, r) < -0.5  # clockwise


def test_yearly_counts_of_continuous_growth(steps):
    truth, best = steps["waiting"].panel.result.truth, steps["waiting"].panel.result.fit
    assert (truth.r_m, truth.theta, truth.K) == (2, 1, 100) and best.params["theta"] < 0.4
    assert pw.confounders.apparent_theta(truth, best.pairs.N, [1 / 12]).iat[0] > 0.85
    whales = pw.ThetaLogistic(0.05, 1, 100)
    assert pw.confounders.apparent_theta(whales, best.pairs.N, [1]).iat[0] > 0.95
    low, high = getz.SIBLY_INTERVAL
    assert not unsaid("regressions", f"{low} to {high}", *map(str, getz.SPARROWHAWK_THETA.values()))
    hawks = pw.confounders.autocorrelated(0, getz.SPARROWHAWK, sigma=0.082, steps=15, seed=1)
    assert hawks.share_below(-3.98) == pytest.approx(1 / 7, abs=0.02)


def enclosed(N, r):
    """The area that the path goes round, as a share of its frame. Clockwise is negative."""
    x, y = (N - N.mean()) / np.ptp(N), (r - r.mean()) / np.ptp(r)
    return (x[:-1] * y[1:] - x[1:] * y[:-1]).sum() / 2


def test_each_cause_can_be_named_from_what_is_drawn(steps):
    sags = {"crowding": [], "immigration": [], "enemy": []}
    for panel, right in called(steps["suspects"]):
        drawn = {it.label: it for it in panel.picture.charts[1].layers}
        dots, rings = drawn["all animals"], drawn.get("without immigrants")
        if enclosed(dots.x, dots.y) < -0.5:
            seen = "delay"
        elif rings is None:
            seen = "cannot say"
        else:
            seen = "Immigration" if rings.y[0] < dots.y[0] / 2 else "Crowding"
        assert seen in right and panel.result.experiment.median < 1
        sags[panel.cause].append(np.interp([15, 50, 150, 300], *np.sort([dots.x, -dots.y])))
    twins = [np.mean(sags[it], axis=0) for it in ("crowding", "immigration")]
    assert twins[0] == pytest.approx(twins[1], abs=0.15)


def test_every_run_of_suspects_has_a_loop_a_marked_series_and_one_that_cannot_say(steps):
    rights = [right for _, right in called(steps["suspects"])]
    for run in zip(rights[::3], rights[1::3], rights[2::3], strict=True):
        assert len(set(run)) == 3 and "delay" in str(run) and "cannot say" in str(run)


def test_the_real_series(with_gpdd):
    census = pw.gpdd.census(getz.XYLENA_ID, download=False)
    moth = census.counts.round()
    assert (moth.size, moth[0], moth.min(), moth.max()) == (17, 316, 251, 2512)
    assert all(moth[year] > max(moth[year - 1], moth[year + 1]) for year in (4, 9, 14))
    swing = pw.confounders.replay(pw.fit(census, method="sibly"), seed=1).swing
    assert 0.5 < swing["runs"] / swing["counts"] < 2
    lynx = getz.published_thetas(getz.LYNX)
    hawks = getz.sparrowhawk().counts
    assert not unsaid(
        "regressions",
        f"{(lynx < 0).sum()} of Sibly's {lynx.size}",
        f"{hawks.size} counts",
        f"between {hawks.min():.0f} and {hawks.max():.0f}",
    )
