import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize

import popwidgets as pw

DAYS = np.arange(0, 28, 2.0)


def logistic(t, r, K, N0):
    return K / (1 + (K / N0 - 1) * np.exp(-r * t))


def flask(seed=1, error=0.1, days=DAYS, **labels):
    counts = logistic(days, 0.45, 800, 9) * np.random.default_rng(seed).lognormal(
        0, error, days.size
    )
    return pw.Census(counts, days, **{"time_unit": "day", **labels})


@settings(max_examples=15)
@given(st.floats(6, 20), st.floats(1e-3, 1e9), st.floats(5, 1e4), st.floats(0.01, 100))
def test_an_exact_curve_is_recovered_in_any_units(doublings, K, rise, hours):
    times, r = (
        hours * np.array([0, 1, 2, 3, 5, 6, 8, 9, 11, 12]),
        (doublings + np.log(rise)) / 12 / hours,
    )
    solved = integrate.solve_ivp(
        lambda _, x: r * -np.expm1(x),
        times[[0, -1]],
        [-np.log(rise)],
        t_eval=times,
        rtol=1e-10,
        atol=1e-12,
    )
    fit = pw.fit(pw.Census(K * np.exp(solved.y[0]), 1990 + times), "logistic")
    assert fit.params == pytest.approx({"r": r, "K": K, "N0": K / rise}, rel=1e-4)
    assert (fit.status, fit.doubling_time) == ("ok", pytest.approx(np.log(2) / r, rel=1e-4))


def test_with_standard_errors_it_is_scipys_weighted_fit():
    plain = flask()
    shares = np.linspace(0.3, 0.05, len(plain))
    census = pw.Census(plain.counts, DAYS, standard_errors=shares * plain.counts)
    theirs, covariance = optimize.curve_fit(
        lambda *it: np.log(logistic(*it)), DAYS, np.log(plain.counts), (0.5, 700, 10),
        np.sqrt(np.log1p(shares**2)),
    )  # fmt: skip
    fit = pw.fit(census, "logistic")
    assert list(fit.params.values()) == pytest.approx(theirs, rel=1e-4)
    ratios = np.array(list(fit.standard_errors.values())) / np.sqrt(np.diag(covariance))
    assert ratios == pytest.approx(ratios[0], rel=1e-3) and 0.999 < ratios[0] < 2


def test_the_intervals_and_the_bootstrap_cover_the_truth():
    fits = [pw.fit(flask(seed), "logistic") for seed in range(60)]
    for name, value in {"r": 0.45, "K": 800, "doubling_time": np.log(2) / 0.45}.items():
        assert np.mean([it.interval(name)[0] < value < it.interval(name)[1] for it in fits]) > 0.88
    spread = pw.fit(flask(), "logistic").bootstrap(100, seed=1).samples["r"].std()
    assert spread == pytest.approx(np.std([it.params["r"] for it in fits]), rel=0.6)


def test_its_model_takes_one_step_along_the_curve():
    fit = pw.fit(flask(), "logistic")
    steps = pw.simulate(fit.model, DAYS.size, 0, start=fit.params["N0"])[0]
    assert steps == pytest.approx(fit.states["size"].to_numpy())
    assert "a day" in repr(fit) and "doubling time" in repr(fit)


def test_growth_that_has_not_slowed_gives_r_and_no_K():
    census = pw.Census(5 * np.exp(0.3 * np.arange(8)), time_unit="day")
    fit = pw.fit(census, "logistic")
    assert (fit.status, fit.params["K"], fit.params["r"]) == (
        "upper limit",
        np.inf,
        pytest.approx(0.3, rel=1e-3),
    )
    result = pw.assess_counts(census, seed=1)
    assert result.findings[0].answer == "Still rising" and result.verdict[1].answer == "Unknown"
    assert pw.risk(flask(days=np.arange(7.0)), seed=1).probability < 0.1


def test_a_held_K_stays_and_a_fall_fails():
    assert pw.fit(flask(error=0), "logistic", fixed={"K": 800}).params["r"] == pytest.approx(0.45)
    assert pw.fit([90, 70, 61, 40, 33, 20], "logistic").status == "failed"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pw.fit([4, 9, 15], "logistic"), "at least 4"),
        (lambda: pw.fit([4] * 8, "logistic"), "constant"),
        (lambda: pw.fit(flask(), "logistic", fixed={"theta": 2}), "one of r, K, N0"),
        (lambda: pw.fit(flask(), "logistic", measurement_error=0.1), "least squares"),
        (lambda: pw.compare_models(flask(), ["ricker", "logistic"]), "N against time"),
        (lambda: pw.Diffusion.from_fit(pw.fit(flask(), "logistic")), "no noise for a risk"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(pw.PopwidgetsError, match=message):
        call()


def test_the_verdict_on_a_clean_culture_is_the_logistic_fit():
    census = flask(error=0.01, days=np.arange(0, 60, 2.0))
    result, fit = pw.assess_counts(census, seed=1), pw.fit(census, "logistic")
    assert result.culture.params == fit.params
    assert [it.answer for it in result.findings[:-1]] == [
        "Rose, and levelled off",
        "Yes",
        f"Near {fit.params['K']:.0f}",
        "Close to straight",
        "About 0.45 a day",
        "No sign of one",
    ]
    assert result.risk.probability < 0.01
    assert "logistic curve has r = 0.45 a day" in pw.fit(census).warnings[-1]


def test_a_slow_start_is_noticed():
    days = np.arange(24.0)
    solved = integrate.solve_ivp(
        lambda _, N: 0.8 * N * N / (N + 40) * (1 - N / 2000), (0, 23), [10], t_eval=days, rtol=1e-8
    )
    result = pw.assess_counts(pw.Census(solved.y[0], time_unit="day"), seed=1)
    assert result.verdict[4].answer == "Possibly" and result.verdict[3].grade != "good"


def test_yearly_counts_and_a_wandering_series_are_no_culture():
    assert pw.assess_counts(flask(time_unit="year"), seed=1).culture is None
    assert pw.assess_counts(pw.Census(flask().counts, 1990 + DAYS), seed=1).culture is None
    assert pw.assess_counts(flask(time_unit="", error=0.25), seed=1).culture is not None
    assert pw.assess_counts(flask(error=0.9), seed=1).culture is None


def test_a_rise_that_is_levelling_off_is_no_failure_in_steps_either():
    counts = np.round(logistic(np.arange(14), 0.6, 500, 8))
    fit = pw.fit(counts)
    assert fit.params["K"] > counts[:-1].max() and fit.status == "ok"
    assert pw.fit(counts[:9]).status == "failed"
