import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import popwidgets as pw
from popwidgets.core.forecast import filtering, models
from popwidgets.core.forecast.models import Priors
from popwidgets.core.forecast.posterior import Record, posterior
from validation import scoring, summary, truths

R = np.random.default_rng
FALLING = pw.simulate(pw.Exponential(-0.04), 30, 0.15, seed=8, start=5000)[0]


def test_a_long_fall_is_not_called_safe():
    risk = pw.risk(FALLING, seed=1)
    low, high = risk.interval(0.9)
    assert low < 0.44 < high and risk.probability > 0.2
    assert risk.models["weight"].sum() == pytest.approx(1)
    assert risk.models["weight"] @ risk.models["probability"] == pytest.approx(risk.probability)
    assert (risk.start, risk.threshold) == pytest.approx((FALLING[-1], FALLING[-1] / 10))


@pytest.mark.parametrize("name", ["great-tit", "redstart"])
def test_each_models_evidence_is_the_plain_average_over_its_prior(name):
    record, priors = Record.of(pw.examples.census(name), None), Priors()
    for model, sample in posterior(record, priors).items():
        centres, widths = priors.of(model)
        points = R(1).normal(centres, widths, (64_000, centres.size))
        table, heights = np.empty((filtering.STATE_ROWS, len(points))), np.empty(len(points))
        table[: models.ROWS] = models.table_of(model, points, np.nan, whole=True)
        filtering.filtered(record.nodes, record.centre, priors.recall, table, heights)
        assert sample.log_evidence == pytest.approx(np.log(np.exp(heights).mean()), abs=0.3)


@pytest.mark.parametrize("name", pw.examples.names())
def test_the_seed_moves_a_risk_by_at_most_three_points(name):
    risks = [pw.risk(pw.examples.census(name), seed=seed) for seed in range(6)]
    assert np.ptp([(it.probability, it.counted) for it in risks], axis=0).max() <= 0.03


def test_as_regulation_grows_stronger_the_weights_and_the_risk_move_without_a_jump():
    series = [
        pw.simulate(pw.Gompertz(it, 1000), 40, 0.3, seed=3)[0] for it in np.arange(1, 25) / 40
    ]
    risks = [pw.risk(counts, seed=1) for counts in series]
    chances = [it.probability for it in risks]
    assert np.abs(np.diff(chances)).max() < 0.07 and chances[0] > chances[-1] + 0.1


def test_a_population_that_overshoots_has_its_true_risk_in_the_band():
    model = pw.Ricker(1.6, 100)
    risk = pw.risk(pw.simulate(model, 150, 0.5, seed=1)[0], 8, seed=1, start=100)
    truth = (pw.simulate(model, 51, 0.5, 5000, seed=2, start=100).min(axis=1) <= 8).mean()
    assert risk.models["weight"].idxmax() == "ricker"
    assert risk.interval()[0] < truth < risk.interval()[1]


@settings(max_examples=10)
@given(st.integers(0, 99), st.floats(0.05, 0.8))
def test_the_risk_grows_with_time_and_with_the_threshold_and_has_no_unit(seed, share):
    counts = pw.simulate(pw.Ricker(0.2, 100), 15, 0.3, seed=seed)[0]
    risk = pw.risk(counts, share * counts[-1], 20, seed)
    table = risk.by_step()
    assert (table.diff().dropna() >= -1e-12).all(axis=None)
    assert table["probability"].between(table["low"], table["high"]).all()
    assert table.iloc[-1][["probability", "counted"]].tolist() == pytest.approx(
        [risk.probability, risk.counted]
    )
    assert pw.risk(counts, share / 2 * counts[-1], 20, seed).probability <= risk.probability
    scaled = pw.risk(1024 * counts, 1024 * share * counts[-1], 20, seed)
    assert scaled.probability == pytest.approx(risk.probability, abs=0.01)


@pytest.mark.parametrize("low", [0, 1])
def test_three_crashes_in_forty_years_make_another_all_but_certain(low):
    counts = np.round(1000 * R(1).lognormal(0, 0.1, 40))
    assert pw.risk(counts, seed=1).probability < 0.1
    counts[[8, 20, 31]] = low
    # With the rate of crashes known it would be 98%, and with a flat prior on the rate 96%.
    assert pw.risk(counts, seed=1).probability > 0.85


def test_a_last_zero_ends_the_forecast():
    with pytest.raises(pw.PopwidgetsError, match="The last count is zero"):
        pw.risk([*FALLING, 0, np.nan])


def test_the_scatter_of_small_counts_is_no_danger_to_the_population_but_shows_in_the_counts():
    risks = [pw.risk(R(seed).poisson(5, 30), 1, seed=1) for seed in range(8)]
    assert np.median([it.probability for it in risks]) < 0.1
    assert np.median([it.counted for it in risks]) > 0.6


def test_standard_errors_are_used_unless_another_error_is_given():
    counts = 500 * R(2).lognormal(0, 0.4, 30)
    census = pw.Census(counts, standard_errors=0.42 * counts)
    usual, given, exact = (
        pw.risk(census, seed=1, measurement_error=it) for it in (None, "given", 0)
    )
    assert usual.probability == given.probability < exact.probability / 2
    assert exact.counted == exact.probability and usual.counted > usual.probability


def test_a_trend_that_has_turned_is_followed():
    rates = np.repeat([0, 0.08, -0.08], [1, 20, 10]) + R(2).normal(0, 0.05, 31)
    risk = pw.risk(1000 * np.exp(rates.cumsum()), seed=1)
    assert risk.models["weight"].idxmax() == "changed-trend"
    assert risk.probability > 0.5 and risk.interval()[1] > 0.99


def test_the_range_of_sizes_agrees_with_the_chance_of_a_fall_in_one_step():
    sizes = pw.risk(FALLING, seed=1).sizes(0.8)
    assert (
        sizes.index[-1] == 50
        and (sizes["high"] / sizes["low"])[[1, 10, 50]].is_monotonic_increasing
    )
    assert pw.risk(FALLING, sizes.at[1, "low"], 1, seed=1).probability == pytest.approx(
        0.1, abs=0.02
    )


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
