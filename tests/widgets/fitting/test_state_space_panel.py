import numpy as np
import pytest

import popwidgets as pw
from tests.core.fitting.state_space import slow


def test_the_naive_fit_overstates_the_return_rate_and_the_other_does_less(make):
    panel, rates = make(pw.StateSpacePanel, charts=["rates"]), []
    for seed in range(40):
        panel.seed = seed
        rates.append([panel.result.naive.return_rate, panel.result.fit.return_rate])
    naive, allowing = np.median(rates, axis=0)
    assert naive > 2 * panel.return_rate and allowing == pytest.approx(panel.return_rate, abs=0.1)


def test_the_ridge_is_the_profile_of_the_dense_likelihood(make):
    census = pw.examples.census("redstart")
    result = make(pw.StateSpacePanel, census).result
    sds, y = result.ridge.sds, np.log(census.counts)
    for row, column in ((0, 25), (20, 10)):
        slopes = np.linspace(0, 0.995, 200)
        dense = max(slow.gompertz_reml(np.arange(30), y, c, sds[column], sds[row]) for c in slopes)
        loss = result.fit.log_likelihood - dense
        assert result.ridge.losses[row, column] == pytest.approx(loss, abs=0.01)
    assert result.truth is None


def test_the_band_of_slopes_takes_in_a_level_line_only_if_the_counts_are_poor(make):
    panel = make(pw.StateSpacePanel, pw.examples.census("redstart"), guess=True, charts=["rates"])
    for error, is_level in ((0.01, False), (0.35, True), (0.5, True)):
        panel.guessed_error = error
        (band,) = [it for it in panel.picture.charts[0].layers if it.label.startswith("slopes")]
        assert (np.abs(band.y[band.x == np.nanmax(band.x)]).min() < 1e-4) == is_level


def test_the_sizes_are_the_same_without_their_band(make):
    census = pw.Census([18, 10, 9, 14, 17, 14, 5, 10, 9, 5], [1, 2, 3, 5, 6, 7, 8, 11, 12, 13])
    panel = make(pw.StateSpacePanel, census, guess=True, guessed_error=0.2, band=False)
    (line,) = [it for it in panel.picture.charts[0].layers if it.label == "inferred size"]
    assert line.y == pytest.approx(panel.result.fit.states["size"].to_numpy())


def test_the_truth_can_be_hidden_and_the_error_told(make):
    panel = make(pw.StateSpacePanel, charts=["sizes"], reveal=False, known=True)
    assert "true size" not in [layer.label for layer in panel.picture.charts[0].layers]
    assert panel.result.fit.measurement_error == pytest.approx(panel.measurement_error)


def test_the_comparison_warns_when_aicc_takes_a_random_walk_for_regulation(make):
    walks = pw.simulate(pw.Exponential(0), 30, 0.15, 12, seed=1)
    panels = [make(pw.ModelComparison, walk, charts=["ranking"]) for walk in walks]
    fooled = [it for it in panels if it.result.index[0] != "exponential"]
    assert len(fooled) >= 4
    assert sum("does not show density dependence" not in it.sentence for it in fooled) <= 1
    assert "does not show" not in make(pw.ModelComparison, pw.examples.census("yeast")).sentence


def test_the_comparison_can_add_a_delay(make):
    panel = make(pw.ModelComparison, pw.examples.census("lynx"), details="delayed-gompertz")
    assert panel.delay and panel.sentence.startswith("The Delayed Gompertz model has the lowest")


def test_the_ridge_is_worked_out_again_only_for_new_counts(make):
    panel = make(pw.StateSpacePanel, years=15, guess=True, charts=["ridge"])
    first = panel.result.ridge
    panel.update(guessed_error=0.2)
    assert panel.result.ridge is first
    panel.update(seed=2)
    assert panel.result.ridge is not first
