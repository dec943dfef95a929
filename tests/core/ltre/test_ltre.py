"""The LTREs, against slow references that use finite differences and explicit loops."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from popwidgets import LifeCycle, ltre

CYCLE = LifeCycle(
    [["0", "f*s0/2", "f*s0"], ["s1", "s2*(1-g)", "0"], ["0", "s2*g", "sqrt(s2)"]],
    ["young", "middle", "old"],
)
NAMES = ["f", "s0", "s1", "s2", "g"]
seeds = st.integers(0, 10**6)
few = settings(max_examples=10)


def matrix(f, s0, s1, s2, g):
    return np.array([[0, f * s0 / 2, f * s0], [s1, s2 * (1 - g), 0], [0, s2 * g, s2**0.5]])


def realised(x):
    return (matrix(*x[:5]) @ x[5:]).sum() / x[5:].sum()


def asymptotic(x):
    return abs(np.linalg.eigvals(matrix(*x))).max()


def gradient(function, x):
    return np.array([(function(x + h) - function(x - h)) / 2e-6 for h in 1e-6 * np.eye(len(x))])


def study(seed, steps=12, noise=0.2):
    rng = np.random.default_rng(seed)
    rates = np.array([3, 0.4, 0.5, 0.7, 0.4]) * (1 + noise * rng.uniform(-1, 1, (steps, 5)))
    counts = project(rates, rng.uniform(10, 100, 3))
    return pd.DataFrame(rates, columns=NAMES), pd.DataFrame(counts, columns=CYCLE.stages)


def project(rates, start):
    counts = [np.asarray(start)]
    for row in np.asarray(rates):
        counts.append(matrix(*row) @ counts[-1])
    return np.array(counts)


def log_growth(rates, start):
    totals = project(rates, start).sum(axis=1)
    return np.log(totals[-1] / totals[0]) / len(rates)


def causes(rates, counts):
    return np.hstack([rates, counts.div(counts.sum(axis=1), axis=0)[:-1]])


@few
@given(seeds)
def test_both_ltres_of_variance(seed):
    rates, counts = study(seed)
    for result, function, x in [
        (ltre.variance(CYCLE, rates, counts), realised, causes(rates, counts)),
        (ltre.asymptotic_variance(CYCLE, rates), asymptotic, rates.to_numpy()),
    ]:
        s = gradient(function, x.mean(axis=0))
        table = np.cov(x.T) * np.outer(s, s)
        assert list(result.contributions.index) == [*NAMES, *CYCLE.stages][: len(s)]
        assert result.covariances.to_numpy() == pytest.approx(table, abs=1e-9)
        assert result.contributions.to_numpy() == pytest.approx(table.sum(axis=1), abs=1e-9)
        assert result.observed == pytest.approx(np.var([function(row) for row in x], ddof=1))
        assert result.residual == pytest.approx(result.observed - table.sum(), abs=1e-9)
        assert result.structure_share == pytest.approx(table[5:].sum() / table.sum(), abs=1e-6)
        assert result.shares.sum() == pytest.approx(1)


@few
@given(seeds)
def test_both_ltres_of_change(seed):
    rates, counts = study(seed)
    for result, function, x in [
        (ltre.sequential(CYCLE, rates, counts), realised, causes(rates, counts)),
        (ltre.asymptotic_sequential(CYCLE, rates), asymptotic, rates.to_numpy()),
    ]:
        steps = range(len(x) - 1)
        expected = np.array(
            [(x[t + 1] - x[t]) * gradient(function, x[t : t + 2].mean(0)) for t in steps]
        )
        change = np.diff([function(row) for row in x])
        assert result.contributions.to_numpy() == pytest.approx(expected, abs=1e-8)
        assert result.observed.to_numpy() == pytest.approx(change)
        assert result.residual.to_numpy() == pytest.approx(change - expected.sum(1), abs=1e-8)


def test_changes_are_explained_exactly_when_entries_are_the_rates():
    rates, counts = study(1)
    cycle, entries = LifeCycle.from_matrices([matrix(*row) for row in rates.to_numpy()])
    assert ltre.sequential(cycle, entries, counts.to_numpy()).residual.abs().max() < 1e-14


def real_time_elasticities(rates, start, i, nudges):
    """Carry each perturbation of the structure forward, step by step."""
    n, w, direct, indirect = start, np.zeros(3), [], []
    for row, nudge in zip(rates, nudges, strict=True):
        h = 1e-6 * np.eye(5)[i]
        A, C = matrix(*row), nudge * (matrix(*row + h) - matrix(*row - h)) / 2e-6
        growth = (A @ n).sum()
        direct.append((C @ n).sum() / growth)
        indirect.append((A @ w).sum() / growth)
        following = A @ n / growth
        w = (np.eye(3) - np.outer(following, np.ones(3))) @ (A @ w + C @ n) / growth
        n = following
    return np.mean(direct), np.mean(indirect)


@few
@given(seeds)
def test_koons_periods_match_the_forward_recursion_and_finite_differences(seed):
    (a, counts_a), (b, counts_b) = study(seed), study(seed + 1, noise=0.3)
    starts = [counts.iloc[0] / counts.iloc[0].sum() for counts in (counts_a, counts_b)]
    result = ltre.periods(CYCLE, a, b, counts_a.iloc[0], counts_b.iloc[0], method="koons")
    reference, start = ((a + b) / 2).to_numpy(), ((starts[0] + starts[1]) / 2).to_numpy()
    for i, name in enumerate(NAMES):
        mean, expected = reference[:, i].mean(), []
        for nudges in (np.full(len(a), mean), reference[:, i] - mean):
            pair = real_time_elasticities(reference, start, i, nudges)
            h = 1e-6 * np.outer(nudges, np.eye(5)[i])
            whole = (log_growth(reference + h, start) - log_growth(reference - h, start)) / 2e-6
            assert sum(pair) == pytest.approx(whole, abs=1e-8)
            expected += pair
        assert list(result.elasticities.loc[name]) == pytest.approx(expected, abs=1e-8)
        changes = np.log([b[name].mean() / a[name].mean(), b[name].std() / a[name].std()])
        effects = np.repeat(changes, 2) * expected
        assert list(result.contributions.loc[name]) == pytest.approx(effects, abs=1e-8)
    assert result.observed == pytest.approx(log_growth(b, starts[1]) - log_growth(a, starts[0]))
    assert result.residual == pytest.approx(result.observed - result.contributions.sum().sum())


def test_small_changes_of_mean_spread_and_start_leave_almost_no_residual():
    a, _ = study(3)
    b = a.mean() * [1.01, 0.99, 1.02, 1, 1] + (a - a.mean()) * 1.05
    result = ltre.periods(CYCLE, a, b, [5, 3, 2], [5, 3, 2.3], method="koons")
    assert abs(result.start_effect) > 1e-4
    assert result.residual == pytest.approx(result.start_effect, rel=0.01)


def test_period_b_carries_on_from_a_by_default():
    (a, counts), (b, _) = study(1), study(2)
    carried = ltre.periods(CYCLE, a, b, counts.iloc[0])
    given_ = ltre.periods(CYCLE, a, b, counts.iloc[0], counts.iloc[-1])
    pd.testing.assert_frame_equal(carried.contributions, given_.contributions)


@pytest.mark.filterwarnings("error")
def test_rates_without_a_logarithm_use_plain_differences():
    cycle, swing = LifeCycle([["r + i"]]), 0.01 * np.array([1, -1] * 5)
    periods = partial(ltre.periods, method="koons")
    steadied = periods(cycle, {"r": 1.1 + swing, "i": 0}, {"r": [1.1] * 10, "i": 0})
    assert steadied.explained == pytest.approx(steadied.observed, rel=1e-3)
    assert "r is constant in one period" in steadied.notes[0]
    assert (steadied.contributions.loc["i"] == 0).all()
    opened = periods(cycle, {"r": 1.1 + swing, "i": 0}, {"r": 1.1 + swing, "i": 0.01})
    assert opened.contributions.loc["i", "mean, direct"] == pytest.approx(opened.observed, rel=1e-3)
    assert "mean of i is zero" in opened.notes[0]


def test_nothing_varies_and_nothing_contributes():
    rates = study(1, noise=0)[0]
    result = ltre.variance(CYCLE, rates)
    assert (result.observed, result.explained) == (0, 0)
    assert "nan" not in repr(result)


@pytest.mark.parametrize(
    "analyse",
    [
        lambda rates, counts: ltre.variance(CYCLE, rates, counts),
        lambda rates, counts: ltre.sequential(CYCLE, rates, counts),
        lambda rates, counts: ltre.variance(CYCLE, study(0)[0], counts),
        lambda rates, counts: ltre.variance(CYCLE, rates, [5, 3, 2]),
        lambda rates, counts: ltre.asymptotic_variance(CYCLE, rates),
        lambda rates, counts: ltre.periods(CYCLE, rates, study(99)[0], counts),
        lambda rates, counts: ltre.periods(CYCLE, study(99)[0], rates),
        lambda rates, counts: ltre.periods(CYCLE, study(99)[0], rates, method="koons"),
    ],
)
def test_draws_give_the_mean_and_quantiles_of_separate_analyses(analyse):
    studies = [study(seed) for seed in range(7)]
    singles = [analyse(*one) for one in studies]
    tables = list(zip(*studies, strict=True))
    long = [pd.concat(parts, keys=range(7), names=["draw", "year"]) for parts in tables]
    for form in [
        long,
        [table.reset_index().sample(frac=1, random_state=1) for table in long],
        [np.array(parts) for parts in tables],
        [{name: np.array([p[name] for p in parts]) for name in parts[0]} for parts in tables],
    ]:
        result = analyse(*form)
        assert result.draws == 7
        for name in ("contributions", "residual"):
            values = np.array([getattr(single, name) for single in singles])
            assert np.array(getattr(result, name)) == pytest.approx(values.mean(axis=0))
            expected = np.quantile(values, [0.1, 0.9], axis=0)
            assert np.array(result.interval(name, level=0.8)) == pytest.approx(expected)
    assert "observed" in result._repr_html_()
