"""The numbers and the outcomes that the scoring lesson states. Its steps never use the GPDD."""

import math

import numpy as np
import pytest
from scipy import stats

import popwidgets as pw
from tests.teaching.lessons import each_case, steps_by_key, unsaid

TITS = pw.examples.census("great-tit")
CUT_OFF = stats.chi2.ppf(0.95, 1) / 2


@pytest.fixture(scope="module")
def steps():
    with steps_by_key("02-scoring") as steps:
        yield steps


def answers(step):
    """The panel, and what the lesson takes for the right answer."""
    return ((panel, told.get("right")) for panel, told in each_case(step))


def squares(census, r_m, K):
    _, N, r = census.pairs
    return np.sum((r - r_m * (1 - N / K)) ** 2)


def straight_loss(census):
    return pw.fit(census).log_likelihood - pw.fit(census, "ricker").log_likelihood


def test_the_rule_of_two_thirds_finds_each_sigma(steps):
    for panel, sigma in answers(steps["weather"]):
        misses = abs(panel.result.residuals)
        assert panel.truth == pw.ThetaLogistic(panel.r_m, 1, panel.K) and misses.size == 30
        assert np.quantile(misses, 2 / 3) == pytest.approx(sigma, rel=0.2)
        assert misses.max() > 1.7 * sigma


def test_two_small_misses_are_likelier_than_one_large(steps):
    for panel, ratio in answers(steps["bell"]):
        assert ratio == pytest.approx(math.exp((0.15 / panel.sigma) ** 2)) and ratio > 1.4


def test_the_worked_likelihoods():
    curve, line = pw.fit(TITS), pw.fit(TITS, "ricker")
    assert curve.params["theta"] < 1 and round(line.params["r_m"], 2) == 0.85
    assert not unsaid(
        "scoring",
        f"the best θ is only {curve.params['theta']:g}",
        f"is concave, and scores {curve.log_likelihood:.2f}",
        f"(purple) scores {line.log_likelihood:.2f}",
        f"line loses {straight_loss(TITS):.2f}",
        f"is {math.exp(straight_loss(TITS)):.1f}.",
    )


def test_each_faulty_line_has_one_clear_cure_that_its_residuals_show(steps):
    ways = {"Raise K": (0, 1), "Lower K": (0, -1), "Raise r_m": (1, 0), "Lower r_m": (-1, 0)}
    for panel, right in answers(steps["total"]):
        census, r_m, K = panel.census, panel.r_m, panel.K
        gains = {
            way: squares(census, r_m, K)
            - min(squares(census, r_m * it**x, K * it**y) for it in np.linspace(1, 4, 100))
            for way, (x, y) in ways.items()
        }
        *_, second, first = sorted(gains, key=gains.get)
        assert first.replace("_", "") == right.replace("_", "") and gains[first] > 2 * gains[second]
        x, y = ways[first]
        agrees = panel.result.residuals * (y + x * (K - census.pairs.N)) > 0
        assert agrees.sum() >= agrees.size - 1


def test_the_true_line_never_outscores_the_fit(steps):
    losses = steps["truth"].panel.result.losses
    assert losses.size == 1000 and losses.min() > 0 and np.median(losses) < 0.3 < 4 < losses.max()
    assert not unsaid("scoring", f"**{CUT_OFF:.2f}**", f"{2 * CUT_OFF:.2f}")


def test_each_batch_shows_a_gap_where_its_cut_off_belongs(steps):
    for panel, _ in answers(steps["cutoff"]):
        kept, rejected = np.sort(panel.result.losses)[[-panel.frame // 20 - 1, -panel.frame // 20]]
        assert rejected - kept > 0.6 and not kept < 2.5 < rejected, "The middle must not do."


def test_the_last_column_of_the_island_is_found_only_by_moving_K(steps):
    colony = steps["island"].panel.census
    least = squares(colony, **pw.fit(colony, "ricker").params)

    def loss(r_m, K):
        return 3.5 * math.log(squares(colony, r_m, K) / least)

    def best_K(r_m):
        return min(range(150, 261, 10), key=lambda K: loss(r_m, K))

    assert loss(0.8, 180) < CUT_OFF < min(loss(0.8, 200), loss(0.9, best_K(0.9)))
    assert loss(0.2, 400) < CUT_OFF < loss(0.2, best_K(0.2))
    assert best_K(0.5) == 200 and best_K(0.8) == 180 and np.mean(colony.pairs.N < 180) > 0.8
    assert not unsaid(
        "scoring",
        f'in its column?", {loss(0.8, 180):.1f},',
        f'{loss(0.7, 200):.1f}: "That is r_m = 0.7 with K held at 200',
        f'{loss(0.7, best_K(0.7)):.1f}: "The column of r_m = 0.7',
        f'{loss(0.9, best_K(0.9)):.1f}: "That loses more',
    )


def test_every_run_of_verdicts_has_one_that_cannot_tell(steps):
    verdicts = [right for _, right in answers(steps["verdict"])]
    assert all("Cannot tell" in run for run in np.reshape(verdicts, (-1, 3)))


def test_each_verdict_is_read_clearly_at_theta_of_one(steps):
    for panel, right in answers(steps["verdict"]):
        loss, theta = straight_loss(panel.census), pw.fit(panel.census).params["theta"]
        assert not 1.3 < loss < 3
        assert right == ("Cannot tell" if loss < CUT_OFF else "Concave" if theta < 1 else "Convex")
        assert panel.picker.sigma < pw.survey_fits()["sigma"].quantile(0.25)


def test_the_surveys_own_intervals(steps):
    fits = pw.survey_fits()
    concave, convex = (fits["theta_high"] < 1).sum(), (fits["theta_low"] > 1).sum()
    neither = len(fits) - concave - convex
    assert not unsaid(
        "scoring",
        f"{(fits['theta'] < 1).mean():.0%} of the {len(fits):,} best fits",
        f"{neither} of {len(fits):,} series ({neither / len(fits):.0%})",
        f"{concave} are concave and only {convex} convex",
        f"100 * {concave} / {concave + convex}",
        f"{concave / (concave + convex):.0%} of all verdicts",
    )
    entries = [it.label for it in steps["survey"].panel.picture.charts[0].layers if it.label]
    assert entries == [f"concave: {concave}", f"cannot tell: {neither}", f"convex: {convex}"]
    assert fits["transitions"].median() == pytest.approx(26, abs=4)
    assert fits["sigma"].median() / pw.fit(TITS).sigma == pytest.approx(2, abs=0.2)


@pytest.mark.slow
def test_luck_alone_gives_few_verdicts_in_series_like_the_surveys():
    counts = pw.simulate(pw.Ricker(0.4, 100), 31, 0.5, 1000, seed=1)
    intervals = np.array([pw.fit(pw.Census(it)).interval("theta") for it in counts])
    concave, convex = np.mean(intervals[:, 1] < 1), np.mean(intervals[:, 0] > 1)
    assert concave < 248 / 1044 / 3 and concave + convex == pytest.approx(0.05, abs=0.025)


@pytest.mark.slow
def test_the_cut_off_suits_long_series_and_not_short_ones(make):
    def kept(years):
        settings = {"frame": 1000, "cutoff": 1.92, "years": years}
        return np.mean([make(pw.CutoffPanel, seed=n, **settings).result.kept for n in range(8)])

    assert kept(100) == pytest.approx(0.95, abs=0.01) and kept(8) == pytest.approx(0.91, abs=0.015)
