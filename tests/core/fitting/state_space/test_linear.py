import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import popwidgets as pw
from tests.core.fitting.state_space import slow

REDSTART = pw.examples.census("redstart")
GAPPY = np.array([0, 1, 2, 4, 5, 6, 9, 10, 11, 12, 14, 15, 16, 17, 21, 22, 23.0])


def noisy(seed, times=GAPPY, model=None):
    rng = np.random.default_rng(seed)
    sizes = pw.simulate(model or pw.Gompertz(0.3, 200), len(times), 0.25, seed=rng)[0]
    return sizes * rng.lognormal(0, 0.2, len(times))


def estimates(fit):
    c = 1 - fit.return_rate
    return [np.log(fit.params["K"]) * (1 - c), c, fit.sigma**2, fit.measurement_error**2]


def test_the_redstart_has_its_published_fit_and_a_second_peak():
    fit = pw.fit(REDSTART, "gompertz", measurement_error="estimate")
    assert estimates(fit) == pytest.approx([0.392901, 0.793434, 0.097255, 0.231503], abs=3e-6)
    assert fit.log_likelihood == pytest.approx(-28.495930, abs=1e-6)
    [warning] = fit.warnings
    assert "second peak, only 0.063 units lower" in warning and "τ = 0." in warning
    restricted = pw.fit(REDSTART, "gompertz", measurement_error="estimate", reml=True)
    assert estimates(restricted) == pytest.approx(
        [0.116537, 0.942724, 0.060602, 0.262238], abs=3e-6
    )
    assert restricted.log_likelihood == pytest.approx(-28.645163, abs=1e-6)


@given(st.integers(0, 999), st.booleans(), st.sampled_from(["estimate", "given", 0.15]))
def test_the_likelihoods_are_those_of_the_dense_normal(seed, uneven, error):
    times = GAPPY + uneven * np.random.default_rng(seed).uniform(0.1, 0.4) * (GAPPY % 3 == 1)
    counts, shares = noisy(seed), np.linspace(0.05, 0.3, GAPPY.size)
    census, y = pw.Census(counts, times, step=1, standard_errors=counts * shares), np.log(counts)

    def fitted(model, **options):
        fit = pw.fit(census, model, measurement_error=error, **options)
        taus = np.sqrt(np.log1p(shares**2)) if error == "given" else fit.measurement_error
        return fit, (fit.sigma, taus)

    fit, noise = fitted("exponential")
    assert fit.log_likelihood == pytest.approx(
        slow.exponential(times, y, fit.params["r"], *noise), abs=1e-5
    )
    fit, noise = fitted("gompertz")
    if fit.status == "ok":
        dense = slow.gompertz(times, y, 1 - fit.return_rate, np.log(fit.params["K"]), *noise)
        assert fit.log_likelihood == pytest.approx(dense, abs=1e-5)
    fit, noise = fitted("gompertz", reml=True)
    if fit.status == "ok":
        dense = slow.gompertz_reml(times, y, 1 - fit.return_rate, *noise)
        assert fit.log_likelihood == pytest.approx(dense, abs=1e-5)


def scipy_best(times, y, **held):
    def cost(free):
        values = {**dict(zip(("c", "level", "sigma", "taus"), free, strict=True)), **held}
        spread = slow.covariance(times, values["c"], values["sigma"], values["taus"])
        misses = y - values["level"]
        return (
            np.linalg.slogdet(2 * np.pi * spread)[1] + misses @ np.linalg.solve(spread, misses)
        ) / 2

    bounds = [(-0.999, 0.9999), (None, None), (1e-4, 3), (0, 3)]
    starts = [[c, y.mean(), 0.3, tau] for c in (-0.7, 0.2, 0.9) for tau in (0.02, 0.4)]
    return -min(optimize.minimize(cost, start, bounds=bounds).fun for start in starts)


@pytest.mark.parametrize("seed", range(6))
def test_scipy_finds_no_higher_peak(seed):
    fit = pw.fit(pw.Census(noisy(seed), GAPPY), "gompertz", measurement_error="estimate")
    assert fit.log_likelihood >= scipy_best(GAPPY, np.log(noisy(seed))) - 1e-6


def test_each_end_of_an_interval_loses_what_it_should():
    fit, y = pw.fit(REDSTART, "gompertz", measurement_error="estimate"), np.log(REDSTART.counts)
    ends = [{"c": 1 - it} for it in fit.interval("return_rate")]
    ends += [{"level": np.log(it)} for it in fit.interval("K")]
    ends += [{"sigma": it} for it in fit.interval("sigma")]
    low, high = fit.interval("measurement_error")
    for held in [*ends, {"taus": high}]:
        loss = fit.log_likelihood - scipy_best(np.arange(30), y, **held)
        assert loss == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=2e-3), held
    assert low == 0


def test_the_sizes_are_the_conditional_means_even_where_nobody_counted():
    counts = REDSTART.counts.copy()
    counts[[4, 5, 20]] = np.nan, np.nan, 0
    fit = pw.fit(counts, "gompertz", measurement_error=0.4)
    counts[20] = 0.5
    seen, level = counts > 0, np.log(fit.params["K"])
    true = slow.covariance(np.arange(30), 1 - fit.return_rate, fit.sigma, 0)
    both = true[seen][:, seen] + 0.16 * np.eye(28)
    means = level + true[:, seen] @ np.linalg.solve(both, np.log(counts[seen]) - level)
    np.testing.assert_allclose(np.log(fit.states["size"]), means, atol=1e-8)
    assert any("1 zero" in warning for warning in fit.warnings)


def test_the_bands_of_the_sizes_hold_the_truth_though_the_error_often_collapses():
    rng, covered, collapsed = np.random.default_rng(1), [], 0
    for sizes in pw.simulate(pw.Gompertz(0.3, 200), 30, 0.15, 40, rng):
        fit = pw.fit(sizes * rng.lognormal(0, 0.15, 30), "gompertz", measurement_error="estimate")
        covered.append(((fit.states["low"] <= sizes) & (sizes <= fit.states["high"])).mean())
        if fit.measurement_error == 0:
            collapsed += 1
            assert any("does not show that the counts are exact" in it for it in fit.warnings)
    assert collapsed > 5 and np.mean(covered) > 0.88


def test_a_transition_that_is_left_out_cuts_the_series_in_two():
    counts = noisy(1, range(20), pw.Exponential(0.05))
    moved = np.append(counts[:10], 50 * counts[10:])
    one, other = (
        pw.fit(pw.Census(it).without(9), "exponential", measurement_error=0.1)
        for it in (counts, moved)
    )
    assert one.params == pytest.approx(other.params, rel=1e-5)


def test_a_fit_without_error_is_as_it_was():
    plain = pw.fit(REDSTART, "gompertz")
    assert pw.fit(REDSTART, "gompertz", measurement_error=0.0).params == plain.params
    assert (
        plain.measurement_error == 0 and plain.states["size"].tolist() == REDSTART.counts.tolist()
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measurement_error": -1}, "between 0 and 10"),
        ({"measurement_error": "estimated"}, "Did you mean 'estimate'"),
        ({"measurement_error": [0.1] * 30}, "standard_errors"),
        ({"measurement_error": "given"}, "no standard errors"),
        ({"measurement_error": 0.1, "model": "weak-allee"}, "this is weak-allee"),
        ({"measurement_error": 0.1, "method": "sibly"}, "no error"),
        ({"reml": True}, "REML is for"),
        ({"reml": True, "model": "gompertz", "fixed": {"K": 5}}, "cannot be held"),
        ({"reml": True, "model": "gompertz", "fixed": {"return_rate": 3}}, "below 2"),
        ({"measurement_error": 0.1, "census": [4, 6, 5]}, "Too few counts"),
        ({"measurement_error": 0.1, "census": [4] * 9}, "constant"),
        ({"measurement_error": 0.1, "census": REDSTART.transitions()}, "pairs"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(pw.PopwidgetsError, match=message):
        pw.fit(**{"census": REDSTART, **options})
