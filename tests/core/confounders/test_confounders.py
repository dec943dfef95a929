import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import popwidgets as pw
from popwidgets.core import confounders
from popwidgets.core.confounders.experiment import fitted
from popwidgets.core.confounders.scenarios import BURN_IN

MODELS = [
    pw.Ricker(0.8, 100),
    pw.Gompertz(0.7, 100),
    pw.ThetaLogistic(0.6, 3, 100),
    pw.ThetaLogistic(500, 0.001, 100),
    pw.ThetaLogistic(-0.62, -2, 100),
]


@pytest.mark.parametrize("model", MODELS, ids=str)
@pytest.mark.parametrize("start", [45, 100, 260])
def test_trajectories_match_a_solver_and_plain_iteration(model, start):
    ours = 10 ** confounders.trajectories(model, start, 6, points_per_step=4)
    solved = solve_ivp(
        lambda t, x: model.growth(np.exp(x)),
        (0, 6),
        [math.log(start)],
        t_eval=ours.index,
        rtol=1e-9,
    )
    assert ours.continuous.to_numpy() == pytest.approx(np.exp(solved.y[0]), rel=1e-5)
    stepped = pw.simulate(model, 7, sigma=0, start=start)[0]
    assert ours.discrete.dropna().to_numpy() == pytest.approx(stepped)


def test_an_overflow_is_a_number_of_digits():
    logs = confounders.trajectories(pw.ThetaLogistic(-0.62, -2, 512), 1, 2)
    assert logs.discrete[1] == pytest.approx(0.62 * (512**2 - 1) / math.log(10))
    assert logs.discrete[2] == pytest.approx(logs.discrete[1] - 0.62 / math.log(10))


@given(
    st.floats(-100, 100).filter(lambda theta: abs(theta) > 1e-6),
    st.floats(0.01, 50),
    st.floats(-12, 12),
)
def test_continuous_growth_never_passes_K_and_nothing_is_nan(theta, return_rate, log_start):
    model = pw.ThetaLogistic(return_rate / theta, theta, 1)
    logs = confounders.trajectories(model, 10**log_start, 10)
    assert not logs.isna().any(axis=None)
    distance = logs.continuous.to_numpy() * math.copysign(1, log_start)
    assert (distance >= -1e-12).all()
    assert (np.diff(distance) <= 1e-12).all()


@pytest.mark.parametrize(
    ("model", "start", "fate"),
    [
        # The Ricker map loses its stable point at r_m = 2.
        (pw.Ricker(1.98, 500), 50, "settles"),
        (pw.Ricker(2.02, 500), 50, "swings"),
        (pw.Ricker(3, 500), 500, "settles"),
        (pw.Ricker(0.01, 500), 0.5, "settles"),
        (pw.Ricker(3.5, 500), 50, "crashes"),
        (pw.ThetaLogistic(-0.62, -2, 512), 256, "settles"),
        (pw.ThetaLogistic(-0.62, -2, 512), 100, "explodes"),
    ],
)
def test_the_fate_of_a_stepping_population(model, start, fate):
    assert confounders.fate(model, start) == fate


def test_frequent_censuses_remove_the_bias():
    model, N = pw.ThetaLogistic(1, 2, 100), np.linspace(5, 150, 30)
    thetas = confounders.apparent_theta(model, N, [1e-4, 0.1, 1, 3])
    assert thetas.iloc[0] == pytest.approx(2, rel=1e-3)
    assert thetas.is_monotonic_decreasing
    one = pw.fit(confounders.continuous_pairs(model, N, 3)).params["theta"]
    assert thetas[3] == pytest.approx(one, rel=1e-5)


def test_a_floor_changes_nothing_until_a_count_falls_below_it():
    free, held = (confounders.migration(0, 0, floor=it, replicates=50, seed=1) for it in (0, 5))
    crashes = np.cumsum(free.counts < 5, axis=1)
    assert (held.counts[crashes == 0] == free.counts[crashes == 0]).all()
    assert set(held.counts[(crashes == 1) & (free.counts < 5)]) == {5}


def test_migration_follows_the_papers_equation():
    run = confounders.migration(0.2, 30, start=80, steps=8, replicates=3, seed=4)
    draws = np.random.default_rng(4).uniform([0.75, 250, 24], [2.75, 750, 36], (3, 8, 3))
    r, K, c = np.moveaxis(draws[:, :-1], 2, 0)
    N = run.counts[:, :-1]
    assert (N[:, 0] == 80).all()
    assert run.counts[:, 1:] == pytest.approx(N * 0.8 * np.exp(r * (1 - (N / K) ** 2)) + c)
    assert np.array_equal(run.driver[:, :-1], c)


def test_predators_and_prey_follow_their_equations():
    run = confounders.predator_prey(3, pw.Ricker(1.2, 50), sigma=0.2, steps=9, replicates=2, seed=4)
    shocks = 0.2 * np.random.default_rng(4).standard_normal((2, BURN_IN + 9))[:, BURN_IN:-1]
    N, P = run.counts[:, :-1], run.driver[:, :-1]
    assert run.counts[:, 1:] == pytest.approx(N * np.exp(1.2 * (1 - N / 50) - 3 * P / 50 + shocks))
    assert run.driver[:, 1:] == pytest.approx(N * (1 - np.exp(-3 * P / 50)))


def test_a_predator_makes_straight_density_dependence_look_concave():
    alone, hunted = (confounders.predator_prey(attack, seed=1) for attack in (0, 4))
    error = math.sqrt(0.25 / 1000)
    assert alone.share_below(1) == pytest.approx(0.5, abs=4 * error)
    assert alone.coverage == pytest.approx(0.95, abs=0.03)
    assert hunted.share_below(0) > 0.5 + 4 * error


@pytest.mark.parametrize("memory", [-0.5, 0, 0.8])
def test_the_environment_has_the_spread_and_memory_asked_for(memory):
    run = confounders.autocorrelated(memory, sigma=0.2, steps=5, replicates=4000, seed=2)
    first, second = run.driver[:, :2].T
    assert first.std() == pytest.approx(0.2, rel=4 / math.sqrt(2 * 4000))
    assert np.corrcoef(first, second)[0, 1] == pytest.approx(memory, abs=4 / math.sqrt(4000))
    r = np.diff(np.log(run.counts), axis=1)
    assert r == pytest.approx(1 - run.counts[:, :-1] / 1000 + run.driver[:, :-1])


def test_lost_series_are_counted_and_reported():
    good = [50, 80, 120, 90, 110, 95]
    counts = np.array([good, [50, 0.5, 3, 20, 70, 90], [50, 0, 0, 0, 0, 0], [*good[:5], math.inf]])
    run = fitted("Test", 1, counts, counts.copy())
    assert (run.extinct, run.overflowed, run.unfitted, run.estimates.size) == (2, 1, 2, 2)
    assert [note[:10] for note in run.notes] == ["2 of the 4", "1 of the 4", "2 of the 4"]


def test_an_experiment_with_no_survivors_still_prints():
    run = confounders.migration(1, 0, replicates=5, seed=1)
    assert run.unfitted == run.extinct == 5
    assert "undefined" in repr(run)


@given(st.floats(0, 1), st.floats(0, 1e4), st.floats(0.01, 50), st.floats(0, 30), st.floats(0, 50))
def test_no_scenario_makes_nan_or_negative_counts(share, arrivals, theta, attack, sigma):
    size = {"replicates": 4, "seed": 1}
    model = pw.ThetaLogistic(2, theta, 100)
    for run in (
        confounders.migration(share, arrivals, theta=theta, r_m=(1, 900), **size),
        confounders.predator_prey(attack, model, sigma=sigma, **size),
        confounders.autocorrelated(2 * share - 1, model, sigma=sigma, **size),
    ):
        assert (run.counts >= 0).all()
        assert run.estimates.size + run.unfitted == 4
        assert np.isfinite(run.estimates).all()


def test_the_curve_of_a_series_is_its_least_squares_fit_with_or_without_a_K():
    run = confounders.predator_prey(2.5, steps=8, replicates=60, seed=1)
    assert run.fits.K.isna().any()
    for row, fit in run.fits.iterrows():
        N, r = run.counts[row, :-1], np.diff(np.log(run.counts[row]))
        assert np.sqrt(np.mean((r - run.curve(row, N)) ** 2)) == pytest.approx(fit.sigma)
        if fit.K > 0:
            model = pw.ThetaLogistic(fit.r_m, fit.theta, fit.K)
            assert run.curve(row, [400, 700]) == pytest.approx(model.growth([400, 700]))


def test_a_replay_ignores_all_but_the_first_count_and_keeps_gaps():
    census = pw.Census([0, 20, 45, 80, 95, 110, 90, 104, 97], [0, 1, 2, 3, 4, 7, 8, 9, 10])
    fit = pw.fit(census, "ricker")
    replay = confounders.replay(fit, noise=0, replicates=3)
    assert replay.times.tolist() == list(range(1, 11))
    assert np.isnan(replay.counts).nonzero()[0].tolist() == [4, 5]
    N = replay.skeleton
    assert N[0] == 20
    assert N[1:] == pytest.approx(N[:-1] * np.exp(fit.model.growth(N[:-1])))
    assert np.array_equal(replay.runs, [N, N, N])


def test_noise_explains_the_great_tits_but_not_the_lynx_cycle():
    def strays(name):
        replay = confounders.replay(pw.fit(pw.examples.census(name), method="sibly"), seed=1)
        assert replay.swing["skeleton"] < 1.1 < 2 < replay.swing["counts"]
        table = replay.autocorrelation
        logs = np.log(replay.counts) - np.log(replay.counts).mean()
        expected = np.correlate(logs, logs, "full")[logs.size :] / (logs @ logs)
        assert table.counts.to_numpy() == pytest.approx(expected[: len(table)])
        assert list(replay.strays) == list(
            table.index[~table.counts.between(table.low, table.high)]
        )
        return set(replay.strays)

    assert strays("great-tit") == set()
    assert {4, 5, 9, 10} <= strays("lynx")


def test_runs_that_run_away_are_counted():
    fit = pw.fit(pw.examples.census("great-tit"), method="sibly")
    replay = confounders.replay(fit, noise=8, seed=1)
    assert replay.exploded == (replay.runs.max(axis=1) > 350_000).sum() > 0
    assert f"{replay.exploded} of the 1,000 runs exploded" in replay.notes[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: confounders.migration(1.5), "emigration must be between 0 and 1"),
        (lambda: confounders.migration(floor=-1), "floor must be"),
        (lambda: confounders.migration(K=500), r"K must be a pair \(low, high\)"),
        (lambda: confounders.migration(steps=2), "steps must be at least 5"),
        (lambda: confounders.migration(replicates=10**9), "in batches"),
        (lambda: confounders.predator_prey(model=pw.Exponential(1)), "true θ"),
        (lambda: confounders.autocorrelated(2), "autocorrelation must be between"),
        (lambda: confounders.trajectories(pw.ThetaLogistic(1, -2, 9), 5), "same sign"),
        (lambda: confounders.continuous_pairs(MODELS[0], [0, 1]), "above zero"),
        (lambda: confounders.replay([1, 2, 3]), "series of counts"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(pw.PopwidgetsError, match=message):
        call()


def test_migrant_growth_is_the_migration_equation_without_chance():
    model = pw.ThetaLogistic(1.75, 2, 500)
    N = np.array([5.0, 50, 1000])
    after = 0.9 * N * np.exp(1.75 * (1 - (N / 500) ** 2)) + 50
    assert pw.confounders.migrant_growth(model, N, 0.1, 50) == pytest.approx(np.log(after / N))
    assert pw.confounders.migrant_growth(model, N) == pytest.approx(model.growth(N))
    with pytest.raises(pw.PopwidgetsError, match="above zero"):
        pw.confounders.migrant_growth(model, 0)


def test_next_sizes_follow_the_ricker_and_the_logistic():
    N = np.array([5.0, 150])
    after = 10 ** pw.confounders.next_sizes(pw.Ricker(2, 100), N)
    assert after["discrete"].to_numpy() == pytest.approx(N * np.exp(2 - N / 50))
    assert after["continuous"].to_numpy() == pytest.approx(100 / (1 + (100 / N - 1) / np.e**2))


def test_a_suspect_needs_a_known_cause():
    with pytest.raises(pw.PopwidgetsError, match="crowding"):
        pw.confounders.suspect("weather")
