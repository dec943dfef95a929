import numpy as np
import pytest

import popwidgets as pw
from popwidgets.core.models import MODELS
from popwidgets.kit import Pointer
from tests.core.fitting import references

HERD = pw.examples.census("wildebeest")


def test_the_lock_holds_the_return_rate_from_either_slider():
    sliders = pw.GrowthSliders(lock=True)
    sliders.theta = 0.1
    assert sliders.model.params == pytest.approx({"r_m": 5, "theta": 0.1, "K": 100})
    sliders.r_m = 0.25
    assert sliders.theta == pytest.approx(2)
    sliders.update(theta=1, r_m=1)
    assert sliders.model.return_rate == 1


def test_a_curve_reports_the_likelihood_of_its_own_parameters():
    panel = pw.GrowthCurve(HERD, theta=2, r_m=0.15, K=1300)
    expected = references.log_likelihood(HERD.counts, 0.15, 2, 1300)
    assert panel.result.log_likelihood == pytest.approx(expected)
    assert panel.result.loss == pytest.approx(pw.fit(HERD).log_likelihood - expected)
    assert panel.result.trajectory[1] == pytest.approx(263 * np.exp(0.15 * (1 - (263 / 1300) ** 2)))


@pytest.mark.parametrize("model", MODELS)
def test_the_fit_button_reaches_the_best_fit_of_every_model(model):
    picker = pw.DataPicker(model=model, start=0.4, sigma=0.02)
    panel = pw.GrowthCurve(picker, model=model, lock=True)
    panel.fit()
    assert panel.result.model.params == pytest.approx(pw.fit(picker.census, model).params)
    assert "No curve of its kind fits these counts better" in panel.sentence
    assert type(panel.truth) is MODELS[model]


def test_ghosts_are_part_of_the_state():
    panel = pw.GrowthCurve(HERD)
    panel.keep()
    state = panel.state
    panel.clear()
    panel.restore(state)
    assert panel.ghosts == (panel.result.model,)
    with pytest.raises(pw.PopwidgetsError, match="ghost curves are damaged"):
        panel.restore({**state, "data": {"ghosts": [{"model": "ricker"}]}})


@pytest.mark.parametrize("kind", [pw.GrowthCurve, pw.GullyExplorer, pw.BootstrapAnimator])
@pytest.mark.parametrize("counts", [[5], [0, 0, 0], [4] * 9, [np.nan] * 3, [1, 2, 4, 8, 16, 32]])
def test_hopeless_counts_give_a_picture_or_a_reason(kind, counts):
    panel = kind(counts)
    panel.refresh()
    assert "went wrong" not in panel.error
    assert panel.error or "nan" not in panel.sentence


def test_riding_the_floor_loses_only_what_the_profile_loses():
    panel = pw.GullyExplorer(HERD)
    panel.theta = 3
    best = pw.fit(HERD)
    assert panel.result.loss == pytest.approx(
        best.log_likelihood - references.profile(HERD.counts, 3)
    )
    panel.go_to_best()
    assert (panel.theta, panel.r_m) == (best.params["theta"], best.params["r_m"])


def test_a_drag_leaves_the_floor_and_a_click_leaves_a_transition_out():
    panel = pw.GullyExplorer(HERD)
    surface, rates = panel.picture.charts[:2]
    surface.on_drag(Pointer(2.0, 0.5, surface))
    assert (panel.theta, panel.r_m) == (2, 0.5)
    rates.on_click(Pointer(1444, -0.145, rates))
    assert panel.result.interval == pw.fit(HERD.without(1977)).interval("theta")
    rates.on_click(Pointer(1444, -0.145, rates))
    assert panel.left_out == ()


def test_a_frame_shows_the_start_of_the_scripts_bootstrap():
    panel = pw.BootstrapAnimator(HERD, frame=120, seed=5)
    samples = pw.fit(HERD).bootstrap(1000, seed=5).samples.iloc[:120]
    assert panel.result.bootstrap.samples.equals(samples)
    assert panel.result.interval == pytest.approx(np.quantile(samples["theta"], [0.05, 0.95]))
    assert f"{(samples['status'] == 'failed').sum()} failed" in panel.sentence


def test_panels_follow_a_shared_picker_which_outlives_them():
    picker = pw.DataPicker()
    curve, gully = pw.GrowthCurve(picker), pw.GullyExplorer(picker, left_out=[3])
    picker.example = "wildebeest"
    assert curve.census is gully.census is picker.census
    assert (curve.truth, gully.left_out) == (None, ())
    assert pytest.approx(np.median(HERD.counts), rel=0.01) == curve.K
    curve.close()
    picker.example = "yeast"
    assert gully.census.name.startswith("Yeast")


def test_without_the_gpdd_the_example_stands_in():
    picker = pw.DataPicker(gpdd=7060, example="wildebeest")
    assert picker.standing_in
    assert picker.census.name == HERD.name


def test_a_gpdd_series_is_found_by_name(with_gpdd):
    picker = pw.DataPicker(gpdd=9200)
    picker._build()
    picker.search = "blue wildebeest serengeti"
    assert "Wildebeest" in picker.census.name
    assert not picker.standing_in
    with pytest.raises(pw.PopwidgetsError, match="no counts for the id 99999"):
        pw.DataPicker(gpdd=99999)


def rivals_of(panel):
    return [it for it in panel.picture.charts[0].layers if it.label.startswith("θ = ")]


def test_the_rivals_are_ruled_out_as_the_interval_says():
    panel = pw.GullyExplorer(HERD, charts=["curve"])
    assert not rivals_of(panel)
    panel.rivals = True
    low, high = pw.fit(HERD).interval("theta")
    assert 1 < low < 10 < high
    rivals = rivals_of(panel)
    assert [it.label for it in rivals] == ["θ = 0.1: ruled out", "θ = 1: ruled out", "θ = 10: fits"]
    line = np.polyfit(HERD.pairs.N, HERD.pairs.r, 1)
    assert rivals[1].y == pytest.approx(np.polyval(line, rivals[1].x))


def test_a_rival_with_no_carrying_capacity_is_level():
    quickening = [100, 110, 119, 135, 150, 178, 205, 250]
    rivals = rivals_of(pw.GullyExplorer(quickening, rivals=True, charts=["curve"]))
    assert len(rivals) == 3
    for rival in rivals:
        assert rival.y == pytest.approx(np.log(2.5) / 7)
