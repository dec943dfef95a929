"""The numbers and the outcomes that the primer states, worked out afresh.

It uses only built-in counts and the shipped survey, so it is the same with the GPDD.
"""

import math

import numpy as np
import pytest

import popwidgets as pw
from tests.teaching.lessons import each_case, steps_by_key, unsaid

TITS, HERD, YEAST = map(pw.examples.census, ["great-tit", "wildebeest", "yeast"])


@pytest.fixture
def steps():
    with steps_by_key("01-primer") as steps:
        yield steps


def test_the_typed_calls_are_met_by_reasoning_and_missed_by_the_usual_slips(steps):
    for _, said in each_case(steps["doubling"]):
        counts = [int(it) for it in said["live"].partition(":")[2].split(",")]
        assert said["right"] == pytest.approx(counts[6] ** 2 / counts[0])
        assert said["right"] - (counts[6] + 6 * (counts[6] - counts[5])) > said["tolerance"]
    for panel, said in each_case(steps["logistic"]):
        N, r = panel.start, panel.r_m * (1 - panel.start / panel.K)
        assert r == pytest.approx(round(r, 1)), "The reply gives r to one place."
        assert said["right"] == pytest.approx(N * math.exp(r))
        for slip in (N, panel.K, N * (1 + r), N * math.exp(panel.r_m)):
            assert abs(slip - said["right"]) > said["tolerance"]


def test_the_steepest_year_tells_each_shape(steps):
    for panel, said in each_case(steps["shapes"]):
        low, high = panel.result.sizes[panel.result.steepest :][:2] / panel.K
        seen = "Concave" if high < 0.44 else "Convex" if low > 0.56 else "Straight"
        assert said["right"] == seen and (seen != "Straight" or (low < 0.5 < high))
        assert panel.result.sizes[-1] > 0.98 * panel.K


def test_the_fits_by_eye_have_the_shapes_of_free_fits(steps):
    best = {}
    for panel, _ in each_case(steps["by-eye"]):
        _, N, r = panel.census.pairs
        grid = np.geomspace(0.1, 20, 2000)
        misses = r - panel.r_m * (1 - (N / panel.K) ** grid[:, None])
        theta = best[panel.picker.example] = grid[(misses**2).sum(axis=1).argmin()]
        assert panel.result.best_theta.params["theta"] == pytest.approx(theta, rel=0.005)
        free = pw.fit(panel.census).params["theta"]
        assert (free < 1) == (theta < 1)
        assert panel.picker.example not in ("great-tit", "redstart") or free < theta / 10
    assert best.pop("wildebeest") > 1 > best.pop("yeast") > max(best.values())


def test_the_real_series():
    line, herd = pw.fit(TITS, "ricker").model, pw.fit(HERD).model
    most = np.diff(YEAST.counts).argmax()
    before, after = YEAST.counts[most : most + 2]
    assert YEAST.pairs.r.argmax() == 0 and before < YEAST.counts[-1] / 2 < after
    assert math.log(2) / HERD.pairs.r[:16].mean() == pytest.approx(7, abs=0.5)
    assert not unsaid(
        "primer",
        f"{before:.0f} to {after:.0f} is a rise of {after / before - 1:.0%}",
        f"near Oxford for {len(TITS)} years",
        f"K = {line.K:.0f}, and would reach r_m = {line.r_m:.2f}",
        f"never fewer than {TITS.counts.min():.0f} birds",
        f'{line.growth(119):.2f}: "That is r at 119',
        f'{TITS.pairs.r.max():.2f}: "That is the best single year',
        f"at about {herd.K / 1000:.1f} million",
        f"Only 11 of the {len(HERD)} points",
        f"θ = 0.5 leaves {pw.ThetaLogistic(1, 0.5, 2).growth(1):.0%}",
        f"ln(60/40) = {math.log(1.5):.2f} to ln(500/400) = {math.log(1.25):.2f}",
    )
    assert herd.theta > 5 and HERD.notes[0].startswith("Only 11 of")


def test_a_higher_theta_recovers_sooner_to_the_same_level(steps):
    panel, years = steps["race"].panel, []
    for theta in (0.5, 1, 3, 5):
        panel.theta = theta
        years.append(panel.result.recovery)
        assert panel.result.sizes[-1] == pytest.approx(panel.K, rel=0.01)
    assert years == sorted(set(years), reverse=True)


def test_the_survey():
    fits = pw.survey_fits()
    concave = (fits["theta"] < 1).groupby(fits["taxon"]).mean()
    assert concave.min() > 0.7
    mammals = fits.loc[fits["taxon"] == "Mammals", "label"].str.lower()
    assert min(mammals.str.contains(it).sum() for it in ("mink", "fox")) > 30
    assert set(fits["status"]) == {"ok", "lower limit", "upper limit"}, "Amber is at a limit."
    assert not unsaid(
        "primer",
        f"We chose our own {len(fits):,}",
        f"mammals' fits, {concave['Mammals']:.0%} are concave",
        f"{len(fits):,}, {(fits['theta'] < 1).mean():.0%} are concave, including "
        f"{concave['Mammals']:.0%}",
    )


def test_going_further(make):
    def run(r_m):
        return pw.simulate(pw.Ricker(r_m, 199), 200, sigma=0, start=148, seed=0)[0]

    assert run(1.5).max() > 205 and run(1.5)[-1] == pytest.approx(199)
    assert [np.unique(run(it)[-20:].round(3)).size for it in (2.2, 3)] == [2, 20]

    def typical(**settings):
        return make(pw.NoisePanel, **settings).result.typical_r_m

    assert typical(years=200, measurement_error=0.15) == pytest.approx(3 * 0.2, abs=0.04)
    assert not unsaid(
        "primer", f"It is {typical():.2f}, against", f"to {typical(years=200):.2f} at 200 years"
    )
