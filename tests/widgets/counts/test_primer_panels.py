import math

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.kit import Pointer


def layer(chart, label):
    return next(layer for layer in chart.layers if layer.label == label)


def test_each_pair_of_counts_is_worked_out_and_adds_one_point():
    panel = pw.CountsToRates(pw.Census([10, 20, 20, 0, 8, 2], times=range(2000, 2006)))
    assert "rose by 100%, from 10 to 20, so r = ln(20/10) = 0.69" in panel.sentence
    panel.pair = 2
    assert "stayed at 20" in panel.sentence
    panel.pair = 99
    assert panel.sentence.startswith("From 2004 to 2005 the count fell by 75%")
    points = layer(panel.picture.charts[1], "a point for each pair")
    assert list(points.x) == [10, 20, 8]
    assert points.y == pytest.approx([math.log(2), 0, math.log(0.25)])
    assert "1 zero" in panel.picture.notes[0]


def test_a_click_on_either_chart_picks_a_pair():
    panel = pw.CountsToRates()
    counts = panel.picture.charts[0]
    counts.on_click(Pointer(1999, 0, counts))
    assert panel.pair == 26
    rates = panel.picture.charts[1]
    rates.on_click(Pointer(119, 0.64, rates))
    assert panel.sentence.startswith("From 1976 to 1977")
    assert layer(panel.picture.charts[1], "a point for each pair").x.size == 26


def test_counts_with_no_growth_rate_say_so():
    with pytest.raises(pw.PopwidgetsError, match="no growth rate"):
        _ = pw.CountsToRates([3, 0, 4]).result


def test_measurement_error_changes_the_counts_and_not_the_population():
    panel = pw.NoisePanel()
    exact = panel.result
    assert list(exact.census.counts) == list(exact.sizes)
    panel.update(measurement_error=0.2, years=200)
    noisy = panel.result
    assert list(noisy.sizes[:40]) == list(exact.sizes)
    assert np.std(noisy.census.counts / noisy.sizes) == pytest.approx(0.2, abs=3 * 0.2 / 20)
    pairs = noisy.census.transitions()
    assert noisy.fit.params["r_m"] == pytest.approx(np.polyfit(pairs.N, pairs.r, 1)[1])


@pytest.mark.parametrize(("sigma", "error"), [(0.02, 0), (0.02, 0.02), (0.02, 0.04), (0, 0.02)])
def test_the_typical_estimate_is_that_of_the_linearised_model(sigma, error):
    """Near K, ln N is an autoregression, whose correlation the errors dilute."""
    r_m, years = 0.2, 200
    variance = sigma**2 / (1 - (1 - r_m) ** 2)
    expected = 1 - (1 - r_m) * variance / (variance + error**2)
    panel = pw.NoisePanel(sigma=sigma, measurement_error=error, r_m=r_m, years=years)
    # A short series adds a bias of the order of 4/n, and the median's standard error is 0.005.
    assert -0.015 < panel.result.typical_r_m - expected < 4 / years + 0.015


def test_with_no_noise_there_is_nothing_to_fit():
    panel = pw.NoisePanel(sigma=0)
    assert panel.result.fit is None
    assert "sits at K" in panel.sentence


def test_an_s_curve_follows_its_formula_year_by_year(make):
    panel = make(pw.SCurvePanel, theta=2, r_m=0.4, K=500, start=20, years=15, counted=4)
    sizes = [20.0]
    for _ in range(15):
        sizes.append(sizes[-1] * math.exp(0.4 * (1 - (sizes[-1] / 500) ** 2)))
    assert panel.result.sizes == pytest.approx(sizes)
    assert sizes[panel.result.recovery - 1] < 450 <= sizes[panel.result.recovery]
    assert layer(panel.picture.charts[1], "counts").y == pytest.approx(sizes[:5])
    assert layer(panel.picture.charts[1], "what follows").y == pytest.approx(sizes[4:])
    panel.years = 3
    assert "still short of 90% of K" in panel.sentence
    panel.update(crowding=False, r_m=math.log(2))
    assert panel.result.sizes == pytest.approx([20, 40, 80, 160])


def test_the_best_theta_is_drawn_only_on_request_and_keeps_r_m_and_K(make):
    truth = pw.ThetaLogistic(0.4, 3, 100)
    counts = pw.simulate(truth, 15, sigma=0.001, start=10, seed=0)[0]
    assert make(pw.GrowthCurve, counts).result.best_theta is None
    panel = make(pw.GrowthCurve, counts, r_m=0.4, K=100, charts=["best_theta"])
    drawn = layer(panel.picture.charts[0], "best θ")
    assert drawn.y == pytest.approx(truth.growth(drawn.x), abs=0.01)
    panel.model = "ricker"
    assert panel.result.best_theta is None and not panel.error
