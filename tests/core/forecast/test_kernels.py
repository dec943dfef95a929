"""The filter and the futures, beside slow and obvious versions."""

import numpy as np
import pytest
from scipy import stats

import popwidgets as pw
from popwidgets.core.forecast import filtering, models
from popwidgets.core.forecast.posterior import Record
from popwidgets.core.forecast.stepping import Luck

ROWS = {name.lower(): getattr(models, name) for name in dir(models) if name.isupper()}
ROWS |= {name.lower(): getattr(filtering, name) for name in ("X", "G", "B", "XX")}
SHOCKS = {"shock_chance": 0.1, "shock_mean": -0.6, "shock_sd": 0.5}


def table(count, **values):
    found = np.zeros((filtering.STATE_ROWS, count))
    for name, value in {"memory": 1, **values}.items():
        found[ROWS[name]] = value
    return found


def filtered(census, recall=1.0, **values):
    record, found, heights = Record.of(census, None), table(64, **values), np.empty(64)
    filtering.filtered(record.nodes, record.centre, recall, found, heights)
    return heights[0], found[filtering.X, 0] + record.series.centre, record


def step(state, rng, **values):
    """Of (x, g, the x before): the next state, and ln N with any passing shock."""
    at = {name: values.get(name, float(name == "memory")) for name in ROWS}
    (x, g, before), size = state, state[0].size
    shock = rng.normal(at["shock_mean"], at["shock_sd"], size) * (
        rng.random(size) < at["shock_chance"]
    )
    moved = x + g - at["slope"] * (np.expm1(x) if at["bent"] else x) - at["delayed"] * before
    moved += rng.normal(0, at["sigma"], size)
    moved += at["lasts"] * (shock - at["shock_chance"] * at["shock_mean"])
    state = np.array([moved, at["memory"] * g + rng.normal(0, at["wander"], size), x])
    return state, moved + (1 - at["lasts"]) * shock


@pytest.mark.parametrize("turn", [0, 0.45])
def test_a_walk_has_the_likelihood_of_its_dense_covariance(turn):
    times = np.array([0, 1, 2, 5, 6, 7, 9, 10, 11.0])
    logs = np.random.default_rng(1).normal(5.5, 0.4, times.size)
    ours = filtered(
        pw.Census(np.exp(logs), times), sigma=0.2, error=0.3, first_trend=0.1, turn=turn
    )
    later = times[1:]
    # Of the ten steps at which the trend could turn, 0.45 is the one from time 5.
    spans = [np.minimum(later, 5), np.maximum(later - 5, 0)] if turn else [later]
    covariance = 0.2**2 * np.minimum.outer(later, later) + 0.3**2 * (1 + np.eye(later.size))
    covariance += 0.1**2 * sum(np.outer(it, it) for it in spans)
    dense = stats.multivariate_normal(cov=covariance).logpdf(logs[1:] - logs[0])
    assert ours[0] - later.size * np.log(2 * np.pi) / 2 == pytest.approx(dense, abs=1e-6)


@pytest.mark.parametrize(
    "values",
    [
        {**SHOCKS, "lasts": 1},
        {**SHOCKS, "lasts": 0, "memory": 0.7, "wander": 0.07},
        {"slope": 0.4, "bent": 1, "wander": 0.03},
        {"slope": -0.2, "delayed": 0.5},
    ],
)
@pytest.mark.parametrize("poisson", [0, 1])
def test_the_filter_agrees_with_a_particle_filter(values, poisson):
    counts = np.array([14, 11, 12, 5, 7, 9, 4, 0, 3, 6, 8, 7.0])
    counts = counts if poisson else 100 * (counts + 3.001)
    values = {"sigma": 0.25, "error": 0.1, "first_trend": 0.1, "poisson": poisson, **values}
    ours, last, record = filtered(pw.Census(counts), **values)
    rng, centre, many = np.random.default_rng(1), record.series.centre, 60_000
    x = rng.normal(np.log(counts[0]) - centre, np.sqrt(0.01 + poisson / counts[0]), many)
    crowd = np.expm1(x) if values.get("bent") else x
    g = values.get("slope", 0) * crowd + values.get("delayed", 0) * x + rng.normal(0, 0.1, many)
    state, height = np.array([x, g, x]), 0
    for count in counts[1:]:
        state, logs = step(state, rng, **values)
        if poisson:
            weights = stats.poisson.pmf(count, np.exp(rng.normal(logs + centre, 0.1))) * max(
                count, 1
            )
        else:
            weights = stats.norm.pdf(np.log(count), logs + centre, 0.1)
        height += np.log(weights.mean() * np.sqrt(2 * np.pi))
        state = state[:, rng.choice(many, many, p=weights / weights.sum())]
    assert ours == pytest.approx(height, abs=0.5)
    assert last == pytest.approx(state[0].mean() + centre, abs=0.06)


def test_with_less_recall_an_early_jump_costs_less_and_a_late_one_as_much():
    def cost(place, recall):
        steady = 100.5 + np.arange(41) % 2
        jumped = steady * np.where(np.arange(41) < place, 1, 2)
        plain, odd = (filtered(pw.Census(it), recall, sigma=0.1)[0] for it in (steady, jumped))
        return plain - odd

    assert cost(40, 0.97) == pytest.approx(cost(40, 1))
    assert cost(4, 0.97) == pytest.approx(0.97**36 * cost(4, 1), rel=1e-3)


@pytest.mark.parametrize(
    "values",
    [
        {"slope": 1.5, "bent": 1, "sigma": 0.5},
        {"slope": -0.38, "delayed": 0.74, "sigma": 0.4, "error": 0.3},
        {"sigma": 0.1, "memory": 0.8, "wander": 0.03, **SHOCKS, "lasts": 1, "poisson": 1},
        {"sigma": 0.2, **SHOCKS, "lasts": 0, "error": 0.2, "poisson": 1},
    ],
)
def test_futures_agree_with_a_plain_loop(values):
    luck = Luck.of(np.random.default_rng(1))
    true, counted, _ = luck.futures(table(200, **values), np.log(0.1), 2.5, np.log(20), 40)
    rng, state, sizes = np.random.default_rng(2), np.zeros((3, 20_000)), []
    for _ in range(40):
        state, logs = step(state, rng, **values)
        sizes.append(20 * np.exp(logs))
    seen = sizes * rng.lognormal(0, values.get("error", 0), np.shape(sizes))
    seen = rng.poisson(seen) if values.get("poisson") else seen.round()
    for ours, theirs in ((true, sizes), (counted, seen)):
        fallen = (np.minimum.accumulate(theirs) <= 2).mean(axis=1)
        assert fallen[-1] > 0.08
        np.testing.assert_allclose(ours.mean(axis=0)[1:], fallen, atol=0.025)
