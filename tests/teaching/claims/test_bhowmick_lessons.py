"""The numbers and the outcomes that these lessons state, of the real series and their stand-ins."""

import math

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.papers import bhowmick
from tests.teaching.lessons import unsaid


def test_curves_and_chaos(panels_of):
    at = panels_of("allee")
    assert at("company", gamma=1).result.orbit[-1] == pytest.approx(60, abs=1)
    assert at("no-return").result.orbit[-1] < 1 < 59 < at("no-return", start=21).result.orbit[-1]
    critical = pw.allee.critical_gammas(at("doves").result.model)
    assert at("diagram", gamma=1.365).result.period == 3
    assert at("two-humps", demographic=1).result.rejected == pytest.approx(0.1, abs=0.04)
    assert not unsaid("allee", f"At γ = {critical.doubling:.2f}", f"Past γ = {critical.chaos:.2f}")


def test_two_or_three_points_make_the_threshold(panels_of, either_way):
    at = panels_of("allee")
    whole = at("stock").result
    assert whole.intervals["a"] == (-math.inf, math.inf) and 20 < len(whole.fit.pairs.N) < 25
    assert not any(at("stock", left_out=(it,)).result.has_threshold for it in whole.fit.pairs.time)
    leap, crash = (2, 16) if at("stock").picker.standing_in else (1948, 1962)
    assert at("stock", left_out=(leap, crash)).result.has_threshold


def test_noise_and_times(panels_of):
    at = panels_of("extinction")
    chances = [at("few", start=it).result.chance for it in (10, 40)]
    assert (round(chances[0], 1), round(chances[1], 2)) == (0.4, 0.02)
    assert at("blurred", start=54).result.hit_probability == pytest.approx(0.1, abs=0.005)
    assert at("blurred", start=6).result.hit_probability == pytest.approx(0.9, abs=0.05)
    herring = at("lifetimes", horizon=10).result
    assert (round(herring.median_time), round(1 - herring.hit_probability, 2)) == (4, 0.02)
    assert 3e5 < herring.risk.mean_time(723) < 4e5 and herring.risk.extinct_by(750, 22) < 1e-3
    fits = [at("butterflies", held_theta=it).result for it in (0.1, 1.5)]
    assert max(it.loss for it in fits) < 1.92 and fits[1].chance > 0.7
    schemes = [at("rule", multiplier=it).result.scheme for it in (1, 1000)]
    assert schemes[0].return_rate == pytest.approx(schemes[1].return_rate, rel=1e-3)
    assert schemes[0].critical.chaos > schemes[1].critical.chaos > schemes[1].model.gamma
    assert not unsaid(
        "extinction",
        f"it lasts {herring.mean_time:,.0f} years",
        f"a {herring.chance:.0%} chance",
        f"from {fits[0].chance:.0%} to over 70%",
    )


def test_the_herrings_history_and_the_densities(panels_of, either_way):
    at = panels_of("extinction")
    counts = at("what-happened").census.counts
    assert counts[0] == 126 and counts[10] > bhowmick.HERRING.K and counts[21] < 20
    lasting, sizes = at("long-run").result.risk, np.linspace(1, 1200, 400)
    assert sizes[lasting.quasi_stationary_density(sizes).argmax()] == pytest.approx(720, abs=15)
    assert lasting.stationary_density(sizes).argmax() == 0
    for model in ("weak-allee", "ricker"):
        outlook = at("matching", model=model).result
        sizes = np.linspace(outlook.risk.threshold, 4 * outlook.counts.max(), 4000)
        weights = outlook.risk.stationary_density(sizes)
        low, high = np.quantile(outlook.counts, [0.25, 0.75])
        assert low < sizes[weights.argmax()] < high


def test_the_real_herring(with_gpdd):
    counts = pw.gpdd.census(bhowmick.HERRING_ID, download=False).counts
    assert not unsaid("extinction", f"reached about {round(counts[10], -1):.0f}")
    assert not unsaid("allee", f"a = {bhowmick.herring_fit().params['a']:.0f}")
