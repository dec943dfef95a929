"""The panels that rerun the experiments of Clark et al."""

import io

import numpy as np
import pandas as pd
import pytest

import popwidgets as pw
from popwidgets.kit import Pointer, Table

Scenario = pw.experiments.Scenario


def click(panel, chart, x, y):
    chart = panel.picture.charts[chart]
    chart.on_click(Pointer(x, y, chart))


def bars(chart):
    """The left edge and the height of every bar of a histogram."""
    areas = [layer for layer in chart.layers if layer.kind == "area"]
    x, y = (np.concatenate([getattr(it, axis) for it in areas]).reshape(-1, 5) for axis in "xy")
    return x[:, 0], y[:, 2] - y[:, 0]


def exported(panel):
    return pd.read_csv(io.BytesIO(panel.export("csv")))


def test_the_ensemble_is_the_one_that_a_script_gets(make):
    settings = {"theta": 3, "sigma": 0.05, "length": 30, "amplitude": 0.2, "phase": 60}
    panel = make(pw.EnsemblePanel, kind="sinusoidal", error_percent=10, seed=7, **settings)
    scenario = Scenario("sinusoidal", measurement_error=0.1, **settings)
    view = panel.result
    pd.testing.assert_frame_equal(
        view.ensemble.fits, pw.experiments.ensemble(scenario, seed=7).fits
    )
    assert np.array_equal(view.exactly.counts, view.ensemble.sizes)
    panel.counting = "poisson"
    assert (panel.result.ensemble.counts % 1 == 0).all()


@pytest.mark.parametrize("method", ["exact", "nelder-mead", "sibly"])
def test_the_histogram_holds_every_fit_on_its_own_side_of_1(method, make):
    panel = make(pw.EnsemblePanel, method=method, replicates=300)
    left, heights = bars(panel.picture.charts[0])
    assert heights.sum() == pytest.approx(1)
    assert heights[left < 0.99].sum() == pytest.approx(panel.result.ensemble.concave)


def test_a_click_on_a_dot_shows_that_series(make):
    panel = make(pw.EnsemblePanel)
    run = panel.result.ensemble
    series = run.fits.query("status == 'ok'")["theta"].idxmin()
    click(panel, 1, *run.fits.loc[series, ["theta", "r_m"]])
    assert panel.series == series + 1
    counts = next(it for it in panel.picture.charts[2].layers if it.label == "counts")
    assert np.array_equal(counts.y, run.counts[series])
    panel.replicates = 10
    assert panel.series <= 10


def test_extinct_series_are_counted_in_view_and_in_the_export(make):
    panel = make(pw.EnsemblePanel, theta=10, sigma=0.4)
    run = panel.result.ensemble
    extinct = np.flatnonzero(run.sizes.min(axis=1) < 1) + 1
    assert f"{extinct.size} went extinct" in panel.sentence
    table = exported(panel)
    assert np.array_equal(table.loc[table["theta"].isna(), "series"], extinct)
    panel.series = extinct[0]
    assert f"Series {extinct[0]} is one of those that gave no θ." in panel.picture.notes


def test_an_ensemble_with_no_survivor_says_so(make):
    panel = make(pw.EnsemblePanel, theta=100, sigma=2, length=100, replicates=20)
    with pytest.raises(pw.PopwidgetsError, match="20 went extinct"):
        _ = panel.result


def test_your_line_starts_on_the_baseline_and_leaves_it(make):
    panel = make(pw.ConcavityPanel, replicates=200)
    baseline = pw.experiments.concavity(replicates=200, seed=1)
    for line in ("yours", "r_m·θ = 0.5"):
        pd.testing.assert_frame_equal(panel.result.loc[line], baseline)
    panel.update(figure="b", kind="recovering", sigma=0.05)
    table = panel.result
    pd.testing.assert_frame_equal(table.loc["yours"], table.loc["Recovers, σ = 0.05"])
    assert not table.loc["yours"].equals(baseline)


def test_figure_4c_shows_its_losses(make):
    panel = make(pw.ConcavityPanel, figure="c", replicates=200)
    lost = panel.result.loc[("σ = 0.4", 10.0), "extinct"]
    assert lost > 50
    assert panel.picture.parts[1].rows[-1][-1].endswith(f"({lost}\u00a0lost)")
    assert "only the survivors" in panel.picture.notes[0]


def test_a_click_on_the_grid_picks_the_design_whose_number_it_shows(make):
    panel = make(pw.StudyDesignPanel, replicates=50)
    click(panel, 0, 2.2, -0.3)
    assert (panel.length, panel.start) == (40, 0.02)
    script = pw.experiments.study_design(None, [40], [0.02], replicates=50, seed=1)["power"].item()
    assert panel.result.yours["power"] == panel.result.grid.loc[(0.02, 40), "power"] == script
    text = next(it for it in panel.picture.charts[0].layers if it.kind == "text")
    assert text.detail[0][np.flatnonzero((text.x == 2) & (text.y == 0)).item()] == f"{script:.0%}"
    panel.length = 33
    assert len(exported(panel)) == 26


def test_an_interval_is_a_harder_test_than_an_estimate(make):
    panel = make(pw.StudyDesignPanel, replicates=50, sigma=0.3)
    easy = panel.result.grid["power"]
    assert "A lost series counts as a wrong call." in panel.picture.notes[-1]
    panel.evidence = "interval"
    assert (panel.result.grid["power"] <= easy).all()
    assert "No design in the grid" in panel.sentence


def test_without_the_gpdd_the_survey_is_real_and_says_what_it_lacks(make):
    panel = make(pw.SurveyPanel, clear_cases=True)
    assert panel.sentence.startswith("Of 1,044 GPDD series, 85% get a concave fit. In 83% of")
    assert [it.name for it in panel.picture.parts] == ["histogram", "cloud", "taxa", "screening"]
    assert "must be downloaded" in panel.picture.notes[-1]
    assert len(panel._header()) == 1
    assert not make(pw.SurveyPanel, controls=["taxon"], charts=["histogram"])._header()
    assert "must be downloaded" in make(pw.SurveyPanel, charts=["fit"]).sentence
    panel.blank_small = True
    with pytest.raises(pw.PopwidgetsError, match="must be downloaded"):
        _ = panel.result


def test_the_surveys_histogram_keeps_r_m_back_and_its_cloud_counts_the_pile(make):
    alone = make(pw.SurveyPanel, controls=[], charts=["histogram"])
    assert alone.sentence == "Of 1,044 GPDD series, 85% get a concave fit."
    (cloud,) = make(pw.SurveyPanel, controls=[], charts=["cloud"]).picture.charts
    (label,) = [it.detail[0] for it in cloud.layers if it.kind == "text"]
    assert label == [f"{(pw.survey_fits()['theta'] < 0.001001).sum()} fits in this stripe"]


def test_the_survey_is_the_same_with_and_without_the_gpdd(make, request, monkeypatch):
    def birds():
        panel = make(pw.SurveyPanel, taxon="Birds", charts=["histogram", "cloud"])
        return panel.sentence, panel.picture.notes, panel.export("csv")

    without = birds()
    request.getfixturevalue("with_gpdd")
    monkeypatch.delattr("popwidgets.data.gpdd.store.load")
    assert birds() == without
    assert not without[1]


def test_the_survey_clicks_through_to_a_row_of_table_1(make, with_gpdd):
    panel = make(pw.SurveyPanel, taxon="Mammals")
    assert set(panel.result.fits["taxon"]) == {"Mammals"}
    click(panel, 1, 8.67347, 0.108245)
    assert panel.series == "7060"
    row = panel.result.intervals.loc[7060]
    # The paper's interval starts at 6.0; the spread of that limit between runs is 0.11.
    assert row["theta_low"] == pytest.approx(6.0, abs=0.05 + 4 * 0.11 * 2**0.5)
    assert "Wildebeest" in panel.picture.charts[2].title
    panel.transitions = 40
    assert panel.result.series != 7060
    assert "not in this survey" in panel.picture.notes[0]


def test_the_clear_cases_are_those_whose_interval_leaves_out_1(make, with_gpdd):
    panel = make(pw.SurveyPanel, taxon="Fish", clear_cases=True)
    table = exported(panel)
    clear = table.query("bootstrap_theta_low > 1 or bootstrap_theta_high < 1")
    listed = next(it for it in panel.picture.parts if "clearest" in getattr(it, "caption", ""))
    assert set() < {row[0] for row in listed.rows} <= set(clear["label"])
    concave = (clear["bootstrap_theta_high"] < 1).sum()
    assert f"{len(clear) - concave} clearly convex and {concave} clearly concave" in panel.sentence


def test_the_risk_on_show_is_the_share_of_runs_below_the_threshold(make):
    panel = make(pw.ViabilityPanel, theta=0.25, start=0.5, threshold=0.4, replicates=300)
    view = panel.result
    assert view.risk.to_dict() == (view.viability.minima < 0.4 * 42_000).mean().to_dict()
    assert view.risk["high mode"] < view.risk["true θ"] < view.risk["low mode"]
    pd.testing.assert_frame_equal(
        view.other_thetas.loc[0.25], view.viability.forecasts, check_names=False
    )
    assert "our own model" in panel.picture.notes[0]
    table = next(part for part in panel.picture.parts if isinstance(part, Table))
    assert table.rows[0][-1] == f"{view.risk['true θ']:.1%}"


def test_a_curve_that_fits_well_can_collapse_the_population(make):
    panel = make(pw.HarvestPanel, theta=0.1)
    view = panel.result
    assert view.truth == panel.picker.truth
    assert view.loss < 2
    assert view.outcome.collapsed > 0.9
    assert view.gully.iloc[0]["lasting_catch"] == view.outcome.lasting_catch
    panel.effort = 0
    assert panel.result.outcome.lasting_catch == panel.result.outcome.collapsed == 0


def test_a_quota_of_ones_own_is_taken_whatever_is_believed(make):
    panel = make(pw.HarvestPanel, policy="own", quota=5)
    outcome, (surplus, _) = panel.result.outcome, panel.picture.charts
    assert outcome.catches[:, 0] == pytest.approx(5)
    # N (exp(0.5 (1 − N/100)) − 1) is greatest at N = 47.
    (truth,) = [it for it in surplus.layers if it.label == "true curve"]
    assert np.nanmax(truth.y) == pytest.approx(14.26, abs=0.02)
    panel.theta = 4
    assert panel.result.outcome.abundance == pytest.approx(outcome.abundance)
    panel.quota = 30
    assert panel.result.outcome.collapsed == 1


def test_real_counts_are_harvested_under_a_supposed_truth(make):
    census = pw.examples.census("great-tit")
    panel = make(pw.HarvestPanel, census, true_theta=2)
    assert panel.result.truth == pw.fit(census, fixed={"theta": 2}).model
    assert "not known" in panel.picture.notes[0]
    panel.census = [10, 11, 13, 17, 25, 45, 110]
    with pytest.raises(pw.PopwidgetsError, match="no sustainable harvest"):
        _ = panel.result


def labelled(chart, label):
    (layer,) = [it for it in chart.layers if it.label.startswith(label)]
    return layer


def test_the_real_survey_is_drawn_over_the_histogram(make):
    panel = make(pw.EnsemblePanel, survey=True, error_percent=10, replicates=50)
    outline = labelled(panel.picture.charts[0], "real survey: 85% concave")
    left, heights = outline.x[::2], outline.y[::2]
    assert heights.sum() == pytest.approx(1)
    assert heights[left < 0.99].sum() == pytest.approx((pw.survey_fits()["theta"] < 1).mean())


def test_a_moving_K_has_a_true_curve_at_each_extreme(make):
    panel = make(pw.EnsemblePanel, kind="sinusoidal", amplitude=0.5, replicates=10, charts=["fit"])
    curves = labelled(panel.picture.charts[0], "true curve")
    N, r = (it[np.isfinite(curves.y)].reshape(2, -1) for it in (curves.x, curves.y))
    assert r == pytest.approx(0.5 * (1 - N / [[50], [150]]))


def test_each_change_and_each_noise_is_the_design_that_a_script_gets(make):
    def right(length=12, start=0.5, sigma=0.1):
        scenario = Scenario("recovering", sigma=sigma, measurement_error=0.1)
        rows = pw.experiments.study_design(scenario, [length], [start], replicates=40, seed=3)
        return rows[["if_concave", "if_convex"]].iloc[0].mean()

    settings = {"length": 12, "start": 0.5, "error_percent": 10, "replicates": 40, "seed": 3}
    panel = make(pw.StudyDesignPanel, charts=["changes", "noise"], **settings)
    expected = [right(), right(length=36), right(start=0.1)]
    assert bars(panel.picture.charts[0])[1] == pytest.approx(expected)
    assert panel.result.noise.loc[0.3, "right"] == right(sigma=0.3)
