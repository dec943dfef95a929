import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special

import popwidgets as pw
from popwidgets.core.experiments.scenario import KINDS

experiments = pw.experiments
Scenario = experiments.Scenario


@pytest.mark.parametrize("theta", [0.01, 0.3, 1, 10])
@pytest.mark.parametrize("steps", [8, 15, 40])
def test_a_noiseless_recovery_arrives_on_time(theta, steps):
    scenario = Scenario("recovering", theta, sigma=0, length=steps + 1, recovery=steps)
    sizes = scenario.simulate(1)[0][0]
    assert sizes[[0, -1]] == pytest.approx([10, 90])


def test_recovery_in_the_gompertz_limit():
    # There ln(N/K) shrinks by the factor 1 − r_m·θ each step.
    expected = 1 - (math.log(0.9) / math.log(0.1)) ** (1 / 15)
    assert 0.001 * Scenario("recovering", 0.001).model.r_m == pytest.approx(expected, rel=1e-3)


def test_sinusoidal_K_against_a_plain_loop():
    scenario = Scenario("sinusoidal", theta=2, amplitude=0.4, phase=30, length=12)
    capacity = [100 * (1 + 0.4 * math.sin(math.radians(30 * t + 30))) for t in range(12)]
    shocks = 0.1 * np.random.default_rng(5).standard_normal((3, 21))
    for sizes, noise in zip(scenario.simulate(3, seed=5)[0], shocks, strict=True):
        path = [capacity[0]]
        for K, shock in zip([capacity[0]] * 10 + capacity[:-1], noise, strict=True):
            path.append(path[-1] * math.exp(0.25 * (1 - (path[-1] / K) ** 2) + shock))
        assert sizes == pytest.approx(path[10:])


def test_measurement_error_leaves_the_population_alone():
    sizes, counts = Scenario(measurement_error="poisson", K=25).simulate(2000, seed=1)
    assert np.array_equal(sizes, Scenario(K=25).simulate(2000, seed=1)[0])
    assert ((counts - sizes) / np.sqrt(sizes)).std() == pytest.approx(1, abs=0.02)


@given(
    kind=st.sampled_from(KINDS),
    theta=st.floats(0.001, 100),
    return_rate=st.floats(0.01, 4),
    sigma=st.floats(0, 2),
    error=st.sampled_from([0.0, 0.8, "poisson"]),
    length=st.integers(5, 30),
)
def test_every_replicate_is_accounted_for(kind, theta, return_rate, sigma, error, length):
    scenario = Scenario(kind, theta, return_rate, 20, sigma, length, error)
    run = experiments.ensemble(scenario, 40, seed=1)
    assert run.tally.fitted + run.tally.lost == 40
    assert len(run.fits) == run.tally.fitted
    assert run.fits["theta"].notna().all()
    assert (run.sizes[run.fits.index] >= 1).all()
    assert "nan" not in repr(run)


def test_extinctions_are_reported():
    run = experiments.ensemble(Scenario(theta=10, sigma=0.4), 300, seed=1)
    extinct = int((run.sizes < 1).any(axis=1).sum())
    assert extinct == run.tally.extinct > 0
    assert f"{extinct} went extinct" in str(run.tally)


def test_a_replicate_can_be_refitted_alone():
    run = experiments.ensemble(replicates=20, seed=3)
    assert pw.fit(run.census(7)).params["theta"] == pytest.approx(run.fits["theta"][7])


def test_the_monte_carlo_error_is_the_spread_between_runs():
    table = experiments.concavity(thetas=1 + 1e-9 * np.arange(100), replicates=100, seed=1)
    assert table["concave"].std() == pytest.approx(table["error"].mean(), rel=4 / math.sqrt(200))


@pytest.mark.parametrize("level", [None, 0.9])
def test_study_design_against_single_fits(level):
    scenario = Scenario(sigma=0.05)
    row = experiments.study_design(scenario, [25], [0.1], level=level, replicates=30, seed=2)
    rng = np.random.default_rng(2)
    for theta, column in ((1 / 3, "if_concave"), (3, "if_convex")):
        right = 0
        for counts in Scenario("recovering", theta, sigma=0.05, length=25).simulate(30, rng)[1]:
            result = pw.fit(counts)
            low, high = result.interval("theta", level) if level else [result.params["theta"]] * 2
            right += high < 1 if theta < 1 else low > 1
        assert row[column].item() == right / 30
    assert row["power"].item() == min(row["if_concave"].item(), row["if_convex"].item())


def test_a_low_start_is_worth_more_than_a_long_series():
    power = experiments.study_design(lengths=[40, 160], starts=[1, 0.02], seed=1)["power"]
    assert power[0.02, 40] > 0.85 > 0.7 > power[1, 160]


def test_a_calm_stand_in_follows_the_theta_logistic():
    result = experiments.viability(2, variation=0.001, start=0.2, years=40, replicates=20, seed=1)
    assert result.forecasts["theta"]["high mode"] == pytest.approx(2, rel=0.02)
    assert "low mode" not in result.forecasts.index


def test_the_stand_in_against_matrix_products():
    result = experiments.viability(4, replicates=5, seed=1, method="exact")
    survival = np.array([0.75, 0.8, 0.85])

    def matrix(recruitment, survival):
        return np.array([[0, 0, recruitment], [survival[0], 0, 0], [0, *survival[1:]]])

    values, vectors = np.linalg.eig(matrix(0.25, survival))
    assert values.real.max() == pytest.approx(1)
    stable = vectors[:, values.real.argmax()].real
    years = 0.3 * np.random.default_rng(1).standard_normal((5, 20))
    for quality, lowest in zip(years, result.minima["true θ"], strict=True):
        n, totals = 42_000 * stable / stable.sum(), []
        for luck in quality:
            totals.append(n.sum())
            feedback = math.exp(0.09 * (1 - (n.sum() / 42_000) ** 4))
            survives = special.expit(special.logit(survival * feedback) + luck)
            n = matrix(0.25 * feedback * math.exp(luck - 0.045), survives) @ n
        assert lowest == pytest.approx(min(totals))


def test_viability_summaries():
    result = experiments.viability(seed=1, method="exact")
    forecasts, minima = result.forecasts, result.minima
    assert forecasts["share"].sum() == pytest.approx(1)
    assert result.risk(25_000).to_dict() == (minima < 25_000).mean().to_dict()
    assert result.risk([0, 1e6]).to_numpy().tolist() == [[0] * 3, [1] * 3]
    draws = minima.to_numpy()[np.random.default_rng(1).integers(1000, size=(800, 1000))].mean(
        axis=1
    )
    spread = (draws[:, 1] / draws[:, 0]).std()
    assert forecasts["error"]["low mode"] == pytest.approx(spread, rel=0.1)


@given(r_m=st.floats(0.01, 3), theta=st.floats(0.05, 20))
def test_sustainable_yield_against_scipy(r_m, theta):
    model = pw.ThetaLogistic(r_m, theta, 100)
    best = optimize.minimize_scalar(lambda N: -N * math.expm1(model.growth(N)), bounds=(0, 100))
    result = experiments.sustainable_yield(model)
    assert result.catch == pytest.approx(-best.fun, rel=1e-7)
    assert result.share == pytest.approx(result.catch / (result.catch + result.abundance))


def test_sustainable_yield_of_the_ricker_model():
    expected = 100 * (1 - special.lambertw(math.exp(1 - 0.5)).real) / 0.5
    assert experiments.sustainable_yield(pw.Ricker(0.5, 100)).abundance == pytest.approx(expected)


@pytest.mark.parametrize("policy", ["share", "quota"])
def test_good_advice_holds_a_calm_population_at_its_peak(policy):
    truth = pw.Ricker(0.5, 100)
    result = experiments.harvest(truth, truth, policy=policy, sigma=0, steps=4000, replicates=1)
    advice = experiments.sustainable_yield(truth)
    assert result.lasting_catch == pytest.approx(advice.catch)
    assert result.abundance[0, -1] == pytest.approx(advice.abundance, rel=0.01)
    assert result.collapsed == 0


def test_too_large_a_quota_takes_the_last_animal_and_no_more():
    truth = pw.Ricker(0.5, 100)
    result = experiments.harvest(truth, truth, policy="quota", effort=2, replicates=50, seed=1)
    assert result.collapsed == 1
    assert result.lasting_catch == 0
    assert result.abundance.min() == 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Scenario("recovery"), "Did you mean 'recovering'"),
        (lambda: Scenario(theta=0), "theta"),
        (lambda: Scenario(length=3), "length"),
        (lambda: Scenario(measurement_error=10), "measurement_error"),
        (lambda: Scenario("recovering", start=0.001), "extinct already"),
        (lambda: experiments.ensemble("stationary"), "must be a Scenario"),
        (lambda: experiments.ensemble(replicates=5).census(5), "replicate"),
        (lambda: experiments.concavity(thetas=[]), "thetas"),
        (lambda: experiments.study_design(lengths=[12.5]), "whole number"),
        (lambda: experiments.viability(r_m=0.5), "r_m"),
        (lambda: experiments.sustainable_yield(pw.Exponential(0.1)), "needs a Ricker"),
        (lambda: experiments.sustainable_yield(pw.Ricker(-0.1, 5)), "no sustainable yield"),
        (lambda: experiments.sustainable_yield(pw.Gompertz(1.2, 5)), "no peak"),
        (lambda: experiments.harvest(pw.Ricker(1, 5), pw.Ricker(1, 5), policy="all"), "policy"),
    ],
)
def test_bad_input_is_explained(call, words):
    with pytest.raises(pw.PopwidgetsError, match=words):
        call()


def test_harvests_along_the_gully_are_best_at_the_true_theta():
    truth = pw.ThetaLogistic(0.5, 1, 100)
    counts = pw.simulate(truth, steps=3000, seed=1)[0]
    table = pw.experiments.harvests_along_gully(
        counts, truth, [0.1, 1, 10], seed=1, sigma=0, steps=400, replicates=1
    )
    assert table["lasting_catch"].idxmax() == 1
    assert table["catch"].is_monotonic_decreasing
    assert table["collapsed"].tolist() == [1, 0, 0]
    # Taking the share h holds a Ricker population where r_m (1 − N/K) = −ln(1 − h).
    h = table.loc[10, "share"]
    left = 100 * (1 + np.log1p(-h) / 0.5)
    assert table.loc[10, "lasting_catch"] == pytest.approx(left * h / (1 - h))


def test_a_curve_with_no_yield_leaves_a_gap_in_the_gully():
    speeding_up = [10, 11, 13, 17, 25, 45, 110]
    table = pw.experiments.harvests_along_gully(speeding_up, pw.Ricker(0.5, 100), [1], seed=1)
    assert table.loc[1, ["catch", "share", "lasting_catch", "collapsed"]].isna().all()
