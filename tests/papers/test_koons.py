from functools import cache

import numpy as np
import pytest

from popwidgets import ltre
from popwidgets.papers import koons
from popwidgets.papers.koons import CLAIMS

CYCLE = ltre.LifeHistory.cycle
CORNERS = [(0.15, 0.15), (0.15, 0.85), (0.85, 0.15), (0.85, 0.85)]


@cache
def grid(variability=0.5, **options):
    return ltre.life_history_grid(variability=variability, replicates=40, seed=1, **options)


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.quantity)
def test_the_published_figures(claim):
    assert claim.agrees(claim.compute()) == (not claim.reason)


@pytest.mark.parametrize(
    ("kind", "first", "checked", "rounding"),
    [("transient", 0, [0.008, 0.034, 0.059], 5e-4), ("asymptotic", 3, [0.73, 0.82, 0.90], 5e-3)],
)
def test_the_error_table_of_a_separate_implementation(kind, first, checked, rounding):
    """Its values are taken as single runs, like the paper's."""
    for variability, value, claim in zip([0.25, 0.5, 0.75], checked, CLAIMS[first:], strict=False):
        runs = grid(variability).mean_errors[kind]
        assert runs.mean() == pytest.approx(value, abs=rounding + 3 * runs.std())
        assert claim.published_error == pytest.approx(runs.std(), rel=0.35)


def test_the_life_history_of_figure_1():
    history = ltre.LifeHistory(0.15, 0.85, rho=4.03)
    assert CYCLE.asymptotics(history.rates).growth_rate == pytest.approx(1.1351, abs=5e-5)
    runs = [CYCLE.project(history.simulate(seed=seed)).mean_growth for seed in range(100)]
    assert CLAIMS[7].published_error == pytest.approx(np.std(runs), rel=0.25)


@pytest.mark.parametrize("corner", CORNERS)
def test_the_spread_among_runs_of_the_ltre_of_periods(corner):
    for trend, (_, spread) in zip(koons.TRENDS, koons.PERIOD_ERRORS[corner], strict=True):
        ratios = koons.period_ratios(*corner, trend)
        low, high = np.quantile(np.log(ratios[ratios > 0]), [0.16, 0.84])
        assert spread == pytest.approx((high - low) / 2, rel=0.25)
        wrong = (ratios < 0).mean()
        assert 0.04 < wrong < 0.22 if corner[0] == 0.15 else wrong < 0.08


def test_the_papers_twelve_errors_are_smaller_than_runs_of_ours():
    close = koons.close_runs()
    chances = close.mean(axis=1)
    assert 1 / chances.prod() == pytest.approx(5000, rel=0.1)
    assert close.all(axis=0).mean() == pytest.approx(0.03, abs=0.005)
    spread = np.sqrt((chances * (1 - chances)).sum())
    assert CLAIMS[-1].published_error == pytest.approx(spread, abs=0.05)


def test_how_often_the_approximation_is_far_out_where_few_juveniles_survive():
    ratios = np.array(
        [koons.period_ratios(0.15, Sa, trend) for Sa in (0.15, 0.85) for trend in koons.TRENDS]
    )
    far, wrong = ((ratios < 0.5) | (ratios > 2)).mean(axis=1), (ratios < 0).mean(axis=1)
    ends = [far.min(), far.max(), wrong.min(), wrong.max()]
    assert ends == pytest.approx([0.18, 0.48, 0.04, 0.19], abs=0.006)


def test_structure_matters_most_where_survival_is_low():
    shares = grid().structure_share.loc[CORNERS]
    # Single runs scatter by up to 0.08, so the difference of two means of 40 does by 0.018.
    assert list(shares) == pytest.approx([0.86, 0.39, 0.03, 0.02], abs=0.055)
    leaders = grid().transient.idxmax(axis=1)
    assert (leaders[0.15, 0.15], leaders[0.85, 0.15]) == ("adult", "rho")


@pytest.mark.parametrize("gamma", [0.2, 0.5, 0.8])
@pytest.mark.parametrize("buffered", [True, False])
def test_the_asymptotic_ltre_falls_short_in_every_scenario(gamma, buffered):
    errors = ltre.life_history_grid(gamma=gamma, buffered=buffered, seed=1).errors.mean()
    assert errors["asymptotic"] > 5 * abs(errors["transient"])


def test_the_printed_buffering_formula_asks_for_impossible_variances():
    asked = []
    for Sj, Sa in grid().errors.index:
        e = CYCLE.asymptotics(ltre.LifeHistory(Sj, Sa).rates).elasticities[["Sj", "Sa", "rho"]]
        asked.append((0.75 * (1 - e[["Sj", "Sa"]]) / e.max()).max())
    # As shares of the largest possible spread. A few ask for exactly the largest.
    assert np.mean(np.array(asked) > 1 + 1e-9) == pytest.approx(0.74, abs=0.005)


@pytest.mark.parametrize("method", ["integrated", "koons"])
def test_figure_4_a_decline_in_adult_survival(method):
    def effects(Sj):
        history = ltre.LifeHistory(Sj, 0.85)
        before = history.simulate(replicates=100, seed=1)
        after = history.simulate(replicates=100, trend="Sa", seed=2)
        return ltre.periods(CYCLE, before, after, method=method).contributions.abs()

    many_young, long_lived = effects(0.15), effects(0.85)
    assert many_young.stack().idxmax() == ("Sa", "mean, through structure")
    assert long_lived.loc["Sa", "mean, direct"] > 0.8 * long_lived.sum().sum()
    for table in (many_young, long_lived):
        assert table.filter(like="sd").sum().sum() < 0.1 * table.sum().sum()
