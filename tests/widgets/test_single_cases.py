"""The charts that show single cases agree with the summaries beside them."""

import numpy as np
import pytest

import popwidgets as pw


def layer(chart, label):
    (found,) = [it for it in chart.layers if it.label.startswith(label)]
    return found


@pytest.mark.parametrize("frame", [1, 10, 1000])
def test_the_pile_holds_each_fit_so_far_and_marks_the_latest(make, frame):
    panel = make(pw.EnsemblePanel, charts=["pile"], frame=frame)
    (pile,) = panel.picture.charts
    bars = np.concatenate([it.y for it in pile.layers if it.kind == "area"]).reshape(-1, 5)
    assert (bars[:, 2] - bars[:, 0]).sum() == frame
    theta = panel.result.ensemble.fits["theta"][frame - 1]
    assert abs(np.log10(layer(pile, "this series").x / theta)) <= 0.125 + 1e-6


def test_the_geese_that_cross_are_those_whose_minimum_is_below(make):
    panel = make(pw.ViabilityPanel, charts=["runs"], threshold=0.8)
    minima = panel.result.viability.minima["true θ"][:20]
    crossings = layer(panel.picture.charts[0], "fall below")
    assert 0 < crossings.x.size == (minima < 0.8 * 42_000).sum() < 20
    assert (crossings.y < 0.8).all()


def test_the_prior_and_the_posterior_that_are_drawn_have_their_intervals(make):
    panel = make(
        pw.PriorPanel, pw.examples.census("yeast"), use="prior", r_m=0.4, factor=3, charts=["prior"]
    )
    (chart,) = panel.picture.charts

    def central(drawn):
        x, y = (
            drawn.x[:241],
            np.nan_to_num(drawn.y[-243:-2][::-1] if drawn.kind == "area" else drawn.y),
        )
        return np.interp([0.025, 0.975], (np.cumsum(y) - y / 2) / y.sum(), x)

    assert central(layer(chart, "prior")) == pytest.approx([0.4 / 3, 1.2], rel=0.02)
    assert central(layer(chart, "posterior")) == pytest.approx(
        panel.result.posterior.interval("r_m"), rel=0.03
    )


@pytest.mark.parametrize(("steps", "leans"), [(20, True), (50, False)])
def test_a_posterior_that_leans_on_the_priors_limit_says_so(make, steps, leans):
    panel = make(pw.PriorPanel, pw.DataPicker(steps=steps), use="prior")
    assert any("cut off" in note for note in panel.picture.notes) == leans


def test_the_lift_from_immigrants_starts_at_the_growth_of_the_residents(make):
    panel = make(pw.MigrationPanel, charts=["fit"], series=2)
    run, lifts = panel.result.experiment, layer(panel.picture.charts[0], "lift")
    N, (low, high) = lifts.x[::3], lifts.y.reshape(-1, 3).T[:2]
    years = np.flatnonzero(np.isin(run.counts[1], N))
    assert years.size and N * (np.exp(high) - np.exp(low)) == pytest.approx(run.driver[1, years])


def test_the_counts_lie_over_the_futures_from_their_first_year(make):
    bears = pw.examples.census("grizzly")
    panel = make(
        pw.ExtinctionPanel, pw.Ricker(0.05, 100), census=bears, history=True, charts=["paths"]
    )
    drawn = layer(panel.picture.charts[0], "the series itself")
    assert (drawn.x.tolist(), drawn.y.tolist()) == (list(range(39)), bears.counts.tolist())


def test_the_median_time_is_marked_where_half_are_extinct(make):
    panel = make(pw.ExtinctionPanel, start=10, horizon=200, charts=["risk"])
    outlook, (chart,) = panel.result, panel.picture.charts
    median = layer(chart, "median time").x
    assert np.interp(median, outlook.times, outlook.chances) == pytest.approx(0.5, abs=0.01)
    assert layer(chart, "mean time").x[0] == outlook.mean_time


def test_the_rule_has_no_answer_from_a_fit_that_failed(make):
    panel = make(pw.ConservationPanel, pw.examples.census("wolves"))
    assert panel.result.scheme.at_risk is None and "no answer" in panel.sentence


def test_the_naive_profile_of_the_shape_is_that_of_the_gully(make):
    result = make(pw.StateSpacePanel, curve="ricker", known=True, charts=["shape"]).result
    floor = pw.likelihood_surface(result.census, result.shapes.index, 1.0).floor["loss"].to_numpy()
    assert result.shapes["naive"].to_numpy() == pytest.approx(floor - floor.min(), abs=1e-6)
