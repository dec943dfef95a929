"""The numbers and the outcomes that the first three lessons state, worked out afresh.

Their steps use only built-in and simulated counts, so they are the same with the GPDD.
"""

import math

import numpy as np
import pytest
from scipy import stats

import popwidgets as pw
from tests.teaching.lessons import unsaid

TITS, HERD = pw.examples.census("great-tit"), pw.examples.census("wildebeest")


def loss(census, model="theta-logistic", **fixed):
    return pw.fit(census, model).log_likelihood - pw.fit(census, model, fixed=fixed).log_likelihood


def test_the_primer_on_real_counts():
    pairs, line, herd = TITS.transitions(), pw.fit(TITS, "ricker").params, pw.fit(HERD).params
    fastest, most_added = pairs["r"].argmax(), np.diff(TITS.counts).argmax()
    (defiant,) = pairs.query("N > 200 and r > 0").index
    assert (fastest + 1, most_added + 1, defiant + 1) == (17, 23, 23)
    assert not unsaid(
        "primer",
        f"from {1960 + fastest} to {1961 + fastest} has the highest rate, {pairs['r'].max():.2f}",
        f"added from {1960 + most_added} to {1961 + most_added}",
        f"best line has r_m = {line['r_m']:.2f} and K = {line['K']:.0f}",
        f"never fewer than {TITS.counts.min():.0f} birds",
        f"best θ is about {herd['theta']:.0f}",
        f"of these {len(HERD)} values",
        f"half of K is {pw.ThetaLogistic(1, 2, 2).growth(1):.0%} of r_m",
        f"at {1 - 0.5**10:.1%} of r_m, and the other at only {1 - 0.5**0.1:.1%}",
    )
    assert HERD.counts[0] / herd["K"] == pytest.approx(1 / 5, abs=0.01)
    assert HERD.pairs.r[:16].mean() == pytest.approx(0.1, abs=0.01)


def test_the_primer_on_overshooting():
    def run(r_m):
        return pw.simulate(pw.Ricker(r_m, 199), 200, sigma=0, start=148, seed=0)[0]

    assert run(1)[3] > run(0.1)[3] and run(1)[-1] == pytest.approx(run(0.1)[-1])
    assert run(1.8).max() > 210 and run(1.8)[-1] == pytest.approx(199)
    assert np.ptp(run(2.05)[-10:]) > 10


def test_the_primer_on_the_two_kinds_of_noise(make):
    def fitted(**settings):
        result = make(pw.NoisePanel, years=200, seed=3, **settings).result
        return result.fit.params["r_m"], result.typical_r_m

    for sigma in (0.05, 0.2, 0.4):
        assert fitted(sigma=sigma) == pytest.approx((0.2, 0.2), abs=0.03)
    assert fitted(measurement_error=0.15) == pytest.approx((0.6, 0.6), abs=0.03)


def test_scoring_a_curve(make):
    first = pw.Census(TITS.counts[:9])
    few, all_of_them = pw.fit(first, "ricker"), pw.fit(TITS, "ricker")
    _, N, r = first.pairs
    best_score = stats.norm.logpdf(r, few.model.growth(N), 0.25).sum()
    assert not unsaid(
        "scoring",
        "is {:.2f}, at r_m = {r_m:.2f} and K = {K:.0f}".format(best_score, **few.params),
        f"best σ, about {few.sigma:.2f}",
        f"1.5 scores +{math.log(1.5):.1f}, and a height of 0.1 scores {math.log(0.1):.1f}",
        f"best line of all scores {all_of_them.log_likelihood:.2f}",
        f"r_m = 0.7 loses only {loss(TITS, 'ricker', r_m=0.7):.1f}",
        f"**{stats.chi2.ppf(0.95, 1) / 2:.2f}**",
        "interval runs from {:.2f} to {:.2f}".format(*all_of_them.interval("r_m")),
        f"that you start on loses {loss(TITS, theta=1, r_m=1):.1f}",
    )
    assert loss(TITS, theta=0.01, r_m=100) < 1.92

    before, after = (make(pw.ScorePanel, first, r_m=1, K=K).result.terms for K in (240, 140))
    assert after.argmax() == 6 and (after < before).sum() >= 4

    first_fits = [make(pw.CutoffPanel, seed=2, frame=n).result.fit.params["r_m"] for n in (1, 2, 3)]
    assert min(first_fits) < 0.8 < max(first_fits)

    def kept(years):
        panels = (
            make(pw.CutoffPanel, frame=1000, cutoff=1.92, years=years, seed=n) for n in range(8)
        )
        return np.mean([panel.result.kept for panel in panels])

    assert kept(27) == pytest.approx(0.95, abs=0.012) and kept(10) < 0.935


def test_the_gully_on_simulated_counts(make):
    counts = make(pw.DataPicker).census
    best = pw.fit(counts)
    recovered = [10 * math.exp(pw.ThetaLogistic(0.5 / it, it, 100).growth(10)) for it in (1, 0.05)]
    assert not unsaid(
        "gully",
        "10 become {:.0f}. With θ = 0.05 they become {:.0f},".format(*recovered),
        f"levels off at about {loss(counts, theta=0.01, r_m=0.005):.0f}",
        f"reaches up to {best.interval('theta')[1]:.0f}.",
    )
    assert loss(counts, theta=0.05, r_m=10) < 0.5 and loss(counts, theta=0.01, r_m=500) > 30
    floor = pw.likelihood_surface(counts, [0.01, 1, 4, 24]).floor
    products = (floor["theta"] * floor["r_m"]).tolist()
    assert products[:3] == pytest.approx([0.5] * 3, abs=0.06) and products[3] < 0.2
    for steps in range(20, 201, 6):
        low, high = pw.fit(make(pw.DataPicker, steps=steps).census).interval("theta")
        assert low == pytest.approx(0.001) and (steps < 100 or high < 3.5)
    thetas = make(pw.BootstrapAnimator, frame=1000).result.bootstrap.samples["theta"]
    assert (thetas < 1).mean() == pytest.approx(1 / 5, abs=0.04) and (thetas < 0.0011).mean() > 0.1


def test_the_gully_on_real_counts(make):
    late = [make(pw.GullyExplorer, HERD, skipped=n, charts=["profile"]).result for n in range(16)]
    assert [it.interval[0] > 1 for it in late] == [True] * 11 + [False] * 5
    assert late[11].interval == pytest.approx(pw.fit(HERD.between(1972, 1986)).interval("theta"))
    assert late[11].interval[1] < late[0].interval[1]
    tits = pw.fit(TITS)
    assert pw.fit(TITS, fixed={"theta": 0.5}).params["r_m"] == pytest.approx(math.log(6), abs=0.01)
    assert not unsaid(
        "gully",
        "interval is {:.1f} to {:.0f}:".format(*late[0].interval),
        f"at {HERD.counts[11] / pw.fit(HERD).params['K']:.0%} of K",
        f"{late[11].surface.fit.pairs.N.size} of the {HERD.pairs.N.size} points",
        "θ = {theta:g} and r_m = {r_m:.0f}".format(**tits.params),
        f"rule out θ above {tits.interval('theta')[1]:.1f}",
    )
