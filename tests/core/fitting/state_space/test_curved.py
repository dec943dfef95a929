import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import popwidgets as pw
from tests.core.fitting.state_space import slow


def recovery(seed, theta=1.0):
    rng = np.random.default_rng(seed)
    sizes = pw.simulate(pw.ThetaLogistic(0.4, theta, 1000), 40, 0.1, seed=rng, start=30)[0]
    return sizes, sizes * rng.lognormal(0, 0.12, 40)


def test_the_example_of_tmb(shared_data):
    counts = np.exp(pd.read_csv(shared_data / "thetalog.csv")["log_count"].to_numpy())
    fit = pw.fit(counts, measurement_error="estimate")
    found = np.log([*fit.params.values(), fit.sigma**2, fit.measurement_error**2])
    assert found == pytest.approx([-2.611625, 0.801124, 6.715933, -4.730254, -3.191236], abs=1e-3)
    assert fit.log_likelihood == pytest.approx(-2.869619, abs=1e-5)
    assert pw.fit(counts).interval("theta")[0] > 1 > fit.interval("theta")[0]
    # The full Laplace approximation has a false peak here.
    assert pw.fit(counts, fixed={"theta": 8}, measurement_error="estimate").log_likelihood < -6


@pytest.mark.parametrize(("seed", "theta"), [(1, 0.5), (2, 1), (3, 2.5)])
def test_the_likelihood_is_close_to_that_of_a_grid_filter(seed, theta):
    counts = recovery(seed, theta)[1]
    counts[[7, 8, 25]] = np.nan
    fit = pw.fit(counts, measurement_error=0.12)
    exact = slow.grid_filter(np.log(counts), fit.model, fit.sigma, 0.12)
    assert fit.log_likelihood == pytest.approx(exact, abs=0.15)


def test_the_sizes_and_the_likelihood_are_those_of_the_formula():
    y = np.log(recovery(1)[1])
    fit = pw.fit(np.exp(y), measurement_error=0.12)
    (r_m, theta, K), Q, R = fit.params.values(), fit.sigma**2, 0.12**2

    def joint(x):
        steps = stats.norm.logpdf(np.diff(x), r_m * (1 - (np.exp(x[:-1]) / K) ** theta), Q**0.5)
        return -steps.sum() - stats.norm.logpdf(y, x, R**0.5).sum()

    best = optimize.minimize(joint, y)
    np.testing.assert_allclose(np.log(fit.states["size"]), best.x, atol=1e-4)
    slopes = 1 - r_m * theta * (np.exp(best.x[:-1]) / K) ** theta
    jacobian = np.eye(40)[1:] - slopes[:, None] * np.eye(40)[:-1]
    curvature = np.linalg.slogdet(np.eye(40) / R + jacobian.T @ jacobian / Q)[1]
    assert fit.log_likelihood == pytest.approx(
        -best.fun - curvature / 2 + 20 * np.log(2 * np.pi), abs=1e-4
    )


@pytest.mark.parametrize("model", ["ricker", "theta-logistic"])
def test_with_next_to_no_error_it_is_the_plain_fit(model):
    counts = recovery(2)[0]
    plain, fit = pw.fit(counts, model), pw.fit(counts, model, measurement_error=1e-7)
    assert fit.params == pytest.approx(plain.params, rel=1e-3)
    assert fit.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-5)
    for name in [*plain.params, "return_rate"]:
        assert fit.interval(name) == pytest.approx(plain.interval(name), rel=2e-3), name


@pytest.mark.parametrize(
    "held",
    [
        {"K": 900},
        {"r_m": 0.5},
        {"theta": 2},
        {"K": 900, "r_m": 0.5},
        {"K": 900, "r_m": 0.5, "theta": 2},
    ],
)
def test_held_values_are_held(held):
    counts = recovery(2)[0]
    plain, fit = pw.fit(counts, fixed=held), pw.fit(counts, fixed=held, measurement_error=1e-7)
    assert fit.params == pytest.approx(plain.params, rel=1e-3)
    assert fit.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_no_held_theta_or_error_beats_the_free_fit(seed):
    counts = recovery(seed)[1]
    best = pw.fit(counts, measurement_error="estimate").log_likelihood
    for theta in (0.01, 0.5, 1, 2, 5, 20):
        for error in (1e-6, 0.1, 0.2):
            held = pw.fit(counts, fixed={"theta": theta}, measurement_error=error)
            assert held.log_likelihood <= best + 1e-4


def test_noise_that_collapses_is_pointed_out_and_is_not_carried_into_a_risk():
    fit = pw.fit(pw.examples.census("redstart"), "ricker", measurement_error="estimate")
    assert fit.sigma == 0 and any("own noise is estimated as 0" in it for it in fit.warnings)
    assert 0.05 < pw.Diffusion.from_fit(fit).environmental ** 0.5 < fit.interval("sigma")[1]
