"""Every way in uses all that a census holds, and gives the same answer."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import popwidgets as pw
from popwidgets.app.cli import main
from popwidgets.core.fitting.regulation import regulation


def surveyed(model, seed, length=25, sigma=0.1, error=0.2, **start):
    rng = np.random.default_rng(seed)
    counts = pw.simulate(model, length, sigma, 1, rng, **start)[0] * rng.lognormal(0, error, length)
    errors = counts * np.sqrt(np.expm1(error**2))
    return pw.Census(counts, 2000 + np.arange(length), standard_errors=errors, time_unit="year")


DECLINE = surveyed(pw.Exponential(-0.05), 1, start=3000)


@settings(max_examples=6)
@given(st.integers(0, 99), st.booleans())
def test_the_verdict_is_made_of_the_functions_own_results(seed, with_errors):
    census = surveyed(pw.Ricker(0.3, 500), seed)
    census = census if with_errors else pw.Census(census.counts)
    result, trend = pw.assess_counts(census, seed), pw.trend(census)
    assert result.trend.interval() == trend.interval()
    assert result.findings[0].answer.lower().startswith(trend.realised.category)
    assert result.fit.log_likelihood == pw.fit(census).log_likelihood
    assert result.risk.probability == pw.risk(census, seed=seed).probability
    p = pw.compare_models(census).at["ricker", "regulation_p"]
    assert result.verdict[0].answer.startswith("Yes") == (p <= 0.05)


def test_the_command_line_and_the_panel_agree_with_the_verdict(tmp_path, capsys, make):
    rows = zip(DECLINE.times, DECLINE.counts, DECLINE.standard_errors, strict=True)
    (file := tmp_path / "survey.csv").write_text(
        "Year,Estimate,SE\n" + "".join(f"{t:.0f},{n:.0f},{e:.0f}\n" for t, n, e in rows)
    )
    main(["fit", str(file), "--json"])
    found, census = json.loads(capsys.readouterr().out), pw.read_census(file)
    result = pw.assess_counts(census, seed=1)
    assert tuple(found["trend"]["interval"]) == result.trend.interval()
    assert found["trend"]["realised"]["category"] == result.trend.realised.category
    assert found["measurement_error"] == result.fit.measurement_error > 0.19
    assert found["risk"]["counted"] == result.risk.counted
    assert make(pw.ExtinctionPanel, census=census).result.chance == pytest.approx(
        result.risk.probability
    )


def test_standard_errors_take_most_of_the_bias_out_of_a_return_rate():
    censuses = [surveyed(pw.Gompertz(0.3, 1000), it, 30, 0.15, 0.15) for it in range(60)]
    usual = [pw.fit(it, "gompertz") for it in censuses]
    exact = [pw.fit(it, "gompertz", measurement_error=0).return_rate for it in censuses]
    assert np.median([it.return_rate for it in usual]) < 0.47 < 0.55 < np.median(exact)
    assert np.mean([it.interval("return_rate")[0] < 0.3 for it in usual]) > 0.8


def test_a_gompertz_recovery_with_standard_errors_finds_its_K():
    fit = pw.fit(surveyed(pw.Gompertz(0.25, 1000), 1, 30, 0.05, 0.05, start=10), "gompertz")
    assert fit.params == pytest.approx({"return_rate": 0.25, "K": 1000}, rel=0.15)


def test_models_are_ranked_with_the_errors_and_beside_the_test():
    walks = [surveyed(pw.Exponential(0), it, error=0.25) for it in range(20)]
    names = ["exponential", "ricker", "gompertz"]
    usual = [pw.compare_models(it, names) for it in walks]
    exact = [pw.compare_models(it, names, measurement_error=0) for it in walks]
    assert sum(it.index[0] == "exponential" for it in exact) <= 2
    assert sum(it.index[0] == "exponential" for it in usual) >= 8
    assert usual[0].at["ricker", "regulation_p"] == regulation(walks[0]).p
    assert usual[0].at["gompertz", "fit"].params == pw.fit(walks[0], "gompertz").params
    # The likelihoods are comparable only if the exponential model is a case of each of the others.
    gains = [it["log_likelihood"] - it.at["exponential", "log_likelihood"] for it in usual]
    assert np.min(gains) > -1e-3


@pytest.mark.parametrize(
    "call",
    [
        lambda: pw.fit(DECLINE, "weak-allee"),
        lambda: pw.fit(DECLINE, "delayed-gompertz"),
        lambda: pw.fit(DECLINE, method="sibly"),
        lambda: pw.fit(DECLINE, pw.Formula("a - b * N", a=0.1, b=0.001)),
        lambda: pw.likelihood_surface(DECLINE).fit,
        lambda: pw.remedies.posterior(DECLINE, 0.3),
        lambda: pw.remedies.varying_k(DECLINE),
        lambda: pw.compare_models(DECLINE, ["ricker", "delayed-gompertz"]).at["ricker", "fit"],
    ],
)
def test_a_method_that_cannot_use_standard_errors_says_so_first(call):
    assert call().warnings[0].startswith("These counts have standard errors")


@pytest.mark.parametrize(
    "name",
    [
        "AlleeFitPanel", "BootstrapAnimator", "ConservationPanel", "GrowthCurve", "GullyExplorer",
        "HarvestPanel", "PriorPanel", "ReplayPanel", "ScorePanel", "VaryingKPanel",
    ],
)  # fmt: skip
def test_and_so_does_a_panel_once(name, make):
    census = surveyed(pw.Ricker(0.5, 1000), 1, sigma=0.05, error=0.03, start=60)
    notes = make(getattr(pw, name), census).picture.notes
    assert ["standard errors" in it for it in notes] == [True, *[False] * (len(notes) - 1)]


def test_a_fit_with_standard_errors_still_has_its_own_and_a_bootstrap():
    census = surveyed(pw.Ricker(0.5, 1000), 2, 40, 0.08, 0.08, start=40)
    fit = pw.fit(census, "ricker")
    samples = fit.bootstrap(150, seed=1).samples
    for name, error in fit.standard_errors.items():
        assert error == pytest.approx(np.ptp(fit.interval(name)) / 3.92, rel=0.15)
        assert error == pytest.approx(samples[name].std(), rel=0.3)


def test_a_fit_that_finds_no_K_in_a_surveyed_decline_gives_the_risk_of_its_trend():
    counts = 3000 * np.exp(
        -0.06 * np.arange(25) + 0.2 * (-1) ** (np.arange(25) // 2) - 0.001 * np.arange(25) ** 2
    )
    census = pw.Census(counts, standard_errors=0.2 * counts)
    fit = pw.fit(census, "ricker", fixed={"r_m": -0.05})
    risk = pw.Diffusion.from_fit(fit, counts[-1] / 10)
    assert fit.model is None and risk.model.r == pytest.approx(pw.trend(census).rate, rel=1e-3)
    assert risk.extinct_by(counts[-1], 50) > 0.9


def test_each_growth_rate_is_over_its_own_interval():
    times = np.cumsum(np.repeat([0, 1.18, 1, 0.82], [1, 7, 8, 7]))
    counts = 10 * np.exp(
        0.3 * times + np.random.default_rng(1).normal(0, 0.01, times.size).cumsum()
    )
    table = pw.compare_models(pw.Census(counts, times, step=1))
    assert table.at["exponential", "delta_aicc"] < 2
    assert table.at["exponential", "fit"].params["r"] == pytest.approx(0.3, abs=0.01)


def test_a_rate_names_its_unit():
    census = pw.Census([10, 13, 15, 21, 24, 33, 40], range(0, 14, 2), time_unit="day")
    assert "every 2 days" in repr(pw.fit(census, "exponential")) and "a day" in repr(
        pw.trend(census)
    )


def test_counts_too_few_or_too_sparse_get_a_plain_refusal():
    with pytest.raises(pw.PopwidgetsError, match="Too few counts to compare models"):
        pw.compare_models([5, 8, 7])
    sparse = [1, 2, 1, 0, 1, 1, 2, 2, 1, 0, 0, 1, 2, 1, 1, 2]
    with pytest.raises(pw.PopwidgetsError, match=r"needs at least 3 different ones\.$"):
        pw.fit(sparse)
    result = pw.assess_counts(sparse, seed=1)
    assert result.risk is not None and "simpler" not in repr(result.findings)


def test_a_series_too_long_for_a_state_space_fit_is_still_fitted_by_default():
    fit = pw.fit(surveyed(pw.Ricker(0.5, 1000), 1, length=5100), "ricker")
    assert fit.warnings[0].startswith("These counts have standard errors")
    assert fit.params["K"] == pytest.approx(1000, rel=0.05)
