import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from popwidgets.core.extinction.stepping import Luck

import popwidgets as pw
from validation import scoring, summary, truths

FALLING = pw.simulate(pw.Exponential(-0.04), 30, 0.15, seed=8, start=5000)[0]


def test_a_long_fall_is_not_called_safe():
    risk = pw.risk(FALLING, seed=1)
    low, high = risk.interval(0.9)
    assert low < 0.44 < high and risk.probability > 0.3
    assert risk.models["weight"].to_dict()["exponential"] == 1
    assert (risk.start, risk.threshold) == pytest.approx((FALLING[-1], FALLING[-1] / 10))


def test_with_exact_counts_it_is_the_textbook_posterior_of_a_random_walk():
    rng, r = np.random.default_rng(1), np.diff(np.log(FALLING))
    sigma = np.sqrt(r.var() * r.size / rng.chisquare(r.size - 1, 1000))
    drift = rng.normal(r.mean(), sigma / np.sqrt(r.size))
    steps = drift[:, None, None] + sigma[:, None, None] * rng.standard_normal((1000, 200, 30))
    chances = (steps.cumsum(axis=2).min(axis=2) <= -np.log(10)).mean(axis=1)
    found = pw.risk(FALLING, horizon=30, seed=1, measurement_error=0).models.loc["exponential"]
    expected = [chances.mean(), *np.quantile(chances, [0.05, 0.95])]
    assert found[["probability", "low", "high"]].tolist() == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("model", "draw"),
    [
        (pw.Ricker(1.5, 1), [0, 1.5, 1, 0.5, 0]),
        (pw.ThetaLogistic(0.3, 4, 1), [0, 1.2, 4, 0.3, 0]),
        (pw.DelayedGompertz(-0.38, 0.74, 1), [0, -0.38, 0, 0.4, 0.74]),
    ],
)
def test_stepping_agrees_with_simulate(model, draw):
    draws = np.tile([*draw, 0, 0, 0.0], (100, 1))
    ours = Luck.of(np.random.default_rng(1)).chances(draws, np.log(0.1), 50)[0].mean(axis=0)
    sizes = pw.simulate(model, 51, draw[3], 20_000, seed=2, start=1)
    theirs = (np.minimum.accumulate(sizes, axis=1) <= 0.1).mean(axis=0)
    assert theirs[-1] > 0.1
    np.testing.assert_allclose(ours, theirs, atol=0.025)


def test_a_population_that_overshoots_has_its_true_risk_in_the_band():
    model = pw.Ricker(1.6, 100)
    risk = pw.risk(pw.simulate(model, 150, 0.5, seed=1)[0], 8, seed=1, start=100)
    truth = (pw.simulate(model, 51, 0.5, 5000, seed=2, start=100).min(axis=1) <= 8).mean()
    assert "exponential" not in risk.models.index
    assert 0.02 < risk.interval()[0] < truth < risk.interval()[1]


@settings(max_examples=10)
@given(st.integers(0, 99), st.floats(0.05, 0.8))
def test_the_risk_grows_with_time_and_with_the_threshold_and_has_no_unit(seed, share):
    counts = pw.simulate(pw.Ricker(0.2, 100), 15, 0.3, seed=seed)[0]
    risk = pw.risk(counts, share * counts[-1], 20, seed)
    table = risk.by_step()
    assert (table.diff().dropna() >= -1e-12).all(axis=None)
    assert (table["low"] <= table["probability"]).all() and (
        table["probability"] <= table["high"]
    ).all()
    assert pw.risk(counts, share / 2 * counts[-1], 20, seed).probability <= risk.probability
    scaled = pw.risk(1024 * counts, 1024 * share * counts[-1], 20, seed)
    assert scaled.probability == pytest.approx(risk.probability, abs=0.08)


def test_a_zero_along_the_way_raises_the_risk_and_a_last_one_ends_it():
    steady = np.round(pw.simulate(pw.Ricker(0.8, 12), 25, 0.2, seed=1)[0])
    skipped, lost = (np.where(np.arange(25) // 2 == 5, it, steady) for it in (np.nan, 0))
    assert pw.risk(lost, seed=1).probability > pw.risk(skipped, seed=1).probability
    with pytest.raises(pw.PopwidgetsError, match="The last count is zero"):
        pw.risk([*steady, 0, np.nan])


def test_missed_counts_on_either_side_of_a_very_long_gap():
    counts = [40, np.nan, 50, 42, 33, 62, 41, np.nan, 48, 71, 70, 45, 52]
    risk = pw.risk(pw.Census(counts, [0, *range(150, 156), *range(400, 406)]), seed=1)
    assert 0 < risk.probability < 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": 900}, "at or below the threshold"),
        ({"threshold": 0}, "above zero"),
        ({"horizon": 2.5}, "whole number"),
        ({"census": [4, 5, 7]}, "Too few counts"),
        ({"census": [4] * 9}, "constant"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(pw.PopwidgetsError, match=message):
        pw.risk(**{"census": FALLING, **options})


def test_the_validation_suite_runs_and_notices_a_miss():
    decline = next(it for it in truths.TRUTHS if it.name == "decline")
    rows = [scoring.score(decline, 30, replicate, seed=1) for replicate in range(5)]
    assert np.mean([row["true risk"] for row in rows]) == pytest.approx(0.44, abs=0.03)
    fooled = [{**row, "regulated": 1.0} for row in rows]
    assert any("density dependence" in miss for miss in summary.misses(summary.shares(fooled)))
