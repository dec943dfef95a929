"""The integrated LTRE of two periods: it adds up, and each part is what its name says."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from popwidgets import LifeCycle, PopwidgetsError, ltre
from tests.core.ltre.test_ltre import CYCLE, NAMES, matrix, project, study

pytestmark = pytest.mark.filterwarnings("error")
survivals, seeds = st.floats(0.02, 0.95), st.integers(0, 10**6)


@seed(2016)
@settings(max_examples=60)
@given(
    survivals=st.tuples(survivals, survivals, survivals, survivals),
    variabilities=st.tuples(st.floats(0, 0.95), st.floats(0, 0.95)),
    trend=st.sampled_from([None, "Sj", "Sa", "rho"]),
    steps=st.integers(2, 40),
    adults=st.none() | st.floats(0, 1),
    luck=seeds,
)
def test_the_parts_sum_to_the_whole(survivals, variabilities, trend, steps, adults, luck):
    first, second = ltre.LifeHistory(*survivals[:2]), ltre.LifeHistory(*survivals[2:])
    a = first.simulate(steps, variability=variabilities[0], seed=luck)
    b = second.simulate(steps, variability=variabilities[1], trend=trend, seed=luck + 1)
    before = first.cycle.project(a, [2, 1])
    start_b = before.structure.iloc[-1] if adults is None else [1 - adults, adults]
    whole = np.log(first.cycle.project(b, start_b).mean_growth / before.mean_growth)
    result = ltre.periods(first.cycle, a, b, [2, 1], start_b)
    parts = result.contributions.to_numpy().sum() + result.start_effect
    assert [parts, result.explained, result.observed] == pytest.approx([whole] * 3, abs=1e-8)
    assert abs(result.residual) < 1e-8 and not result.notes


def test_a_difference_to_which_the_approximation_gives_the_wrong_sign():
    history = ltre.LifeHistory(0.15, 0.85)
    tables = history.simulate(seed=5), history.simulate(trend="Sj", seed=105)
    ours, theirs = (
        ltre.periods(history.cycle, *tables, method=it) for it in ("integrated", "koons")
    )
    assert ours.explained == pytest.approx(0.004505, abs=5e-7)
    assert theirs.explained < 0 < theirs.observed == ours.observed
    pd.testing.assert_frame_equal(ours.elasticities, theirs.elasticities)
    assert "timing" in repr(ours) and "residual" in repr(theirs)


def slow_effects(a, b, start_a, start_b, moves=60):
    """Walk from a to b by the midpoint rule, taking each slope from two whole projections."""

    def log_growth(rates, start):
        totals = project(rates, start).sum(axis=1)
        return np.log(totals[-1] / totals[0]) / len(rates)

    def routes(rates, start, i, nudges):
        h = 1e-6 * np.outer(nudges, np.eye(5)[i])
        held = project(rates, start)[:-1]
        up, down = (
            np.mean([np.log((matrix(*row) @ n).sum()) for row, n in zip(it, held, strict=True)])
            for it in (rates + h, rates - h)
        )
        whole = log_growth(rates + h, start) - log_growth(rates - h, start)
        return np.array([up - down, whole - (up - down)]) / 2e-6

    effects, weights, by_start = np.zeros((5, 5)), np.zeros(5), 0.0
    for u in (np.arange(moves) + 0.5) / moves:
        rates, start = (1 - u) * a + u * b, (1 - u) * start_a + u * start_b
        h = 1e-6 * (start_b - start_a)
        by_start += (log_growth(rates, start + h) - log_growth(rates, start - h)) / 2e-6 / moves
        for i, (x, y, now) in enumerate(zip(a.T, b.T, rates.T, strict=True)):
            effects[i, :2] += routes(rates, start, i, np.full(len(a), (y - x).mean())) / moves
            by_variance = routes(rates, start, i, now - now.mean()) / (2 * now.var())
            weight = now.var() / ((1 - u) * x.std() + u * y.std())
            effects[i, 2:4] += weight * by_variance * (y.var() - x.var())
            weights[i] += weight
            effects[i, 4] += routes(rates, start, i, y - x).sum() / moves
    effects[:, 2:4] /= weights[:, np.newaxis]
    effects[:, 4] -= effects[:, :4].sum(axis=1)
    return effects, by_start


@pytest.mark.parametrize("luck", [1, 2])
def test_each_part_matches_a_slow_walk_along_the_path(luck):
    a, b = study(luck, steps=6)[0], study(luck + 10, steps=6, noise=0.4)[0]
    starts = np.array([[0.5, 0.3, 0.2], [0.1, 0.2, 0.7]])
    effects, by_start = slow_effects(a.to_numpy(), b.to_numpy(), *starts)
    result = ltre.periods(CYCLE, a, b, *starts)
    assert abs(effects).max(axis=0).min() > 2e-4
    assert result.contributions.loc[NAMES].to_numpy() == pytest.approx(effects, abs=2e-6)
    assert result.start_effect == pytest.approx(by_start, abs=2e-6)


@pytest.mark.parametrize(
    ("change", "effect"),
    [
        (lambda rates: rates + 0.05, "mean"),
        (lambda rates: rates.mean() + 2 * (rates - rates.mean()), "sd"),
        (lambda rates: rates * 0 + rates.mean(), "sd"),
        (lambda rates: rates[::-1].reset_index(drop=True), "timing"),
    ],
)
def test_one_kind_of_change_has_one_kind_of_effect(change, effect):
    a = study(3)[0]
    result = ltre.periods(CYCLE, a, change(a), [5, 3, 2], [5, 3, 2])
    own = result.contributions.filter(like=effect)
    assert abs(result.observed) > 1e-4
    assert own.to_numpy().sum() == pytest.approx(result.observed)
    assert result.contributions.drop(columns=own.columns).abs().to_numpy().max() < 1e-12


def test_without_structure_wider_swings_in_another_order_are_all_spread():
    a, b = 1 + 0.01 * np.array([1, -1] * 4), 1 + 0.03 * np.array([1, 1, -1, -1] * 2)
    effects = ltre.periods(LifeCycle([["r"]]), {"r": a}, {"r": b}).contributions.loc["r"]
    assert effects["sd, direct"] == pytest.approx((0.01**2 - 0.03**2) / 2, rel=2e-3)
    assert abs(effects["timing"]) < 1e-6


def test_the_same_rates_leave_only_the_start():
    a = study(4)[0]
    result = ltre.periods(CYCLE, a, a, [1, 0, 0], [0, 0, 1])
    assert (result.contributions == 0).all(axis=None)
    assert result.start_effect == pytest.approx(result.observed) and abs(result.observed) > 0.01


def test_swapping_the_periods_changes_every_sign():
    a, b = study(5)[0], study(6, noise=0.4)[0]
    there = ltre.periods(CYCLE, a, b, [5, 3, 2], [1, 1, 1])
    back = ltre.periods(CYCLE, b, a, [1, 1, 1], [5, 3, 2])
    pd.testing.assert_frame_equal(there.contributions, -back.contributions)


@pytest.mark.parametrize(
    ("entry", "a", "b"),
    [("r", [1e-40, 1, 2], [1, 1e-30, 3]), ("sqrt(r) + 0.1", [0, 0, 1], [1, 2, 0])],
)
def test_slopes_that_are_huge_at_an_end_of_the_path(entry, a, b):
    assert abs(ltre.periods(LifeCycle([[entry]]), {"r": a}, {"r": b}).residual) < 1e-8


def test_a_path_through_a_division_by_zero_is_pointed_out():
    result = ltre.periods(LifeCycle([["1 / r^2"]]), {"r": [-1, 1, 2]}, {"r": [1.3, 2, 1]})
    assert "do not add up" in result.notes[0]


def test_the_start_has_an_interval_over_draws():
    history = ltre.LifeHistory(0.15, 0.85)
    a, b = (history.simulate(8, replicates=5, seed=it) for it in (1, 2))
    singles = [ltre.periods(history.cycle, a.loc[it], b.loc[it]).start_effect for it in range(5)]
    interval = ltre.periods(history.cycle, a, b).interval("start_effect", level=0.5)
    assert interval == pytest.approx(np.quantile(singles, [0.25, 0.75]))


def test_an_unknown_method_is_named():
    with pytest.raises(PopwidgetsError, match="Did you mean 'koons'"):
        ltre.Study(CYCLE, study(1)[0]).periods(method="Koons")
