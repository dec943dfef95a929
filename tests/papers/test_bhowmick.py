"""Bhowmick et al. Values not in the paper come from a separate implementation in SciPy."""

import math

import pytest
from scipy.optimize import curve_fit

import popwidgets as pw
from popwidgets.core.errors import DataUnavailableError
from popwidgets.papers import bhowmick


@pytest.mark.parametrize("claim", bhowmick.CLAIMS, ids=lambda claim: claim.quantity)
def test_a_claim_agrees_unless_it_says_why_not(claim, with_gpdd):
    assert claim.agrees(claim.compute()) == (claim.reason == "")


def test_only_the_fits_to_real_counts_need_the_gpdd():
    for claim in bhowmick.CLAIMS:
        if claim.topic == "allee" and claim.quantity.startswith(("Herring", "Xylena")):
            with pytest.raises(DataUnavailableError):
                claim.compute()
        else:
            assert math.isfinite(claim.compute().value)
    assert "misfit" not in bhowmick.table_3()


def test_the_reasons_given_for_the_moth_and_for_the_herrings_theta_are_true(with_gpdd):
    ours, theirs = bhowmick.xylena_fit(), bhowmick.xylena_fit(**bhowmick.XYLENA)
    assert len(ours.transitions) == 16
    assert ours.log_likelihood - theirs.log_likelihood == pytest.approx(2.2, abs=0.05)
    for name, value in bhowmick.XYLENA.items():
        assert ours.interval(name)[0] < value < ours.interval(name)[1]
    herring = bhowmick.herring_fit().census
    free, held = (pw.fit(herring, "strong-allee", fixed=it) for it in ({}, {"theta": 0.003}))
    assert free.log_likelihood - held.log_likelihood == pytest.approx(0.02, abs=0.005)
    assert free.interval("theta")[0] == pytest.approx(0.001)


def test_the_herring_fit(with_gpdd):
    fit = bhowmick.herring_fit()
    assert fit.params == pytest.approx({"r": 0.011047, "a": 214.367, "K": 723.304}, rel=5e-5)
    assert fit.standard_errors == pytest.approx({"r": 0.00314, "a": 39.6, "K": 37.7}, rel=2e-3)
    assert fit.sigma == pytest.approx(3.413, abs=5e-4)
    assert fit.sigma**2 == pytest.approx(bhowmick.HERRING_VARIANCE, abs=5e-4)
    assert fit.census.counts[0] == bhowmick.HERRING_FIRST_COUNT

    pairs = fit.transitions
    best, covariance = curve_fit(
        lambda N, *params: pw.AlleeGompertz(*params).growth(N),
        pairs.N,
        pairs.r,
        [0.01, 200, 700],
        sigma=pairs.N**-0.5,
        ftol=1e-14,
        xtol=1e-14,
    )
    assert list(fit.params.values()) == pytest.approx(best, rel=1e-5)
    assert fit.covariance.to_numpy() == pytest.approx(covariance, rel=1e-4)


def test_with_every_transition_the_herring_has_no_threshold(with_gpdd):
    fit = pw.fit(pw.gpdd.census(bhowmick.HERRING_ID), "allee-gompertz")
    assert len(fit.transitions) == 23
    assert fit.params["a"] == pytest.approx(fit.params["K"]) == pytest.approx(490, abs=5)
    assert "not identified" in fit.warnings[0]


def test_the_stand_in_teaches_what_the_herring_does():
    census = bhowmick.herring_stand_in()
    assert "not identified" in pw.fit(census, "allee-gompertz").warnings[0]
    low, high = pw.fit(census.without(*bhowmick.STAND_IN_SHOCKS), "allee-gompertz").interval("a")
    assert 0 < low < bhowmick.HERRING.a < high < bhowmick.HERRING.K


@pytest.mark.parametrize(
    ("variance", "mean", "chance"), [(3.413, 2.097e13, 0.99978), (11.645, 7669, 0.97705)]
)
def test_rare_escapes_carry_the_herrings_mean_time(variance, mean, chance):
    risk = pw.Diffusion(bhowmick.HERRING, variance)
    assert risk.mean_time(126) == pytest.approx(mean, rel=3e-4)
    assert risk.hit_probability(126, upper=723.3) == pytest.approx(chance, abs=5e-6)
    assert risk.median_time(126) < 5
    assert risk.mean_time(10) < 206 < mean


STRONG = pw.Diffusion(pw.StrongAllee(r=0.002, a=20, theta=1, K=100), 1, 0.01)
WEAK = pw.Diffusion(pw.WeakAllee(r=0.02, gamma=0.5, theta=2, K=50), 2)


@pytest.mark.parametrize(
    ("risk", "start", "mean", "chance"),
    [
        (STRONG, 10, 69.089, 0.87194),
        (STRONG, 20, 148.87, 0.67976),
        (STRONG, 50, 310.69, 0.21493),
        (WEAK, 5, 52.512, 0.77530),
        (WEAK, 20, 159.33, 0.25433),
    ],
)
def test_the_diffusion_table(risk, start, mean, chance):
    assert risk.mean_time(start) == pytest.approx(mean, rel=1e-4)
    assert risk.hit_probability(start, upper=risk.model.K) == pytest.approx(chance, abs=1e-5)


def test_table_3_prints_the_first_doubling_and_not_the_first_chaos(with_gpdd):
    table = bhowmick.table_3()
    off = table[(table.printed - table.doubling).abs() > 0.01]
    assert off.doubling.to_dict() == pytest.approx({6649: 1.59, 3652: 1.17}, abs=0.005)
    assert table.chaos[[1149, 1634]].tolist() == pytest.approx([1.31, 0.99], abs=0.005)
    assert table.doubling[[1149, 1634]].tolist() == pytest.approx([1.18, 0.93], abs=0.005)
    assert (table.misfit > 1).sum() == 8
    assert (table.our_misfit < table.misfit.clip(upper=1)).all()
    for id, name in table.species.items():
        assert pw.gpdd.census(id).name.startswith(name)


def test_the_simulated_data_sets_collapse_when_iterated():
    model = bhowmick.SIMULATED[0]
    assert pw.allee.equilibria(model).return_rate["K"] == pytest.approx(10.4, abs=0.05)
    start, overshoot, collapse = pw.allee.orbit(model, 3, start=20)
    assert start < 20 * model.K < overshoot
    assert collapse < 1e-100
