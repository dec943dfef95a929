import numpy as np
import pytest
from scipy import stats

import popwidgets as pw
from popwidgets.kit import Pointer


def drag(panel, x, y):
    chart = panel.picture.charts[-1]
    chart.on_drag(Pointer(x, y, chart))


def test_the_line_is_dragged_by_its_two_ends(make):
    panel = make(pw.ScorePanel, charts=["residuals"])
    drag(panel, 5, 0.85)
    drag(panel, 199, 0.3)
    assert (panel.r_m, panel.K) == (0.85, 199)


def test_the_profile_crosses_the_cut_off_at_the_ends_of_the_fits_interval(make):
    panel = make(pw.ScorePanel, refit=True, charts=["profile"])
    for end in pw.fit(panel.census, "ricker").interval("r_m"):
        panel.r_m = end
        assert panel.result.loss == pytest.approx(1.9207, abs=1e-3)


def test_each_cell_that_is_tried_is_painted_with_its_curves_loss_and_kept(make):
    options = {"model": "theta-logistic", "refit": True, "charts": ["map"], "r_m": 5}
    panel, losses = make(pw.ScorePanel, **options), {}
    for column, row in [(6, 6), (0, 10), (3, 0), (9, 11)]:
        drag(panel, column + 0.3, row - 0.3)
        losses[panel.theta, panel.r_m] = panel.result.loss
    assert panel.tried.set_index(["theta", "r_m"])["loss"].to_dict() == pytest.approx(losses)

    twin = make(pw.ScorePanel, **options)
    twin.restore(panel.state)
    assert twin.tried.equals(panel.tried)
    with pytest.raises(pw.PopwidgetsError, match="damaged"):
        twin.restore({**panel.state, "data": {"tried": [[99, 0]]}})
    twin.picker.example = "yeast"
    panel.reset()
    assert len(twin.tried) == len(panel.tried) == 1


def layer(panel, label):
    return next(it for it in panel.picture.charts[-1].layers if it.label == label)


def test_the_map_of_lines_paints_each_r_m_and_K_with_its_loss(make):
    panel = make(pw.ScorePanel, r_m=0.8, K=200, charts=["line_map"])
    drag(panel, 5.2, 2.8)
    _, N, r = panel.census.pairs
    least = np.polyfit(N, r, 1, full=True)[1][0]
    assert panel.tried[["r_m", "K"]].to_numpy().tolist() == [[0.8, 200], [1.2, 180]]
    for r_m, K, loss in panel.tried.to_numpy():
        squares = np.sum((r - r_m * (1 - N / K)) ** 2)
        assert loss == pytest.approx(N.size / 2 * np.log(squares / least))
    assert panel.result.loss == pytest.approx(loss)


def test_a_filled_map_gives_the_profile_of_r_m(make):
    panel = make(pw.ScorePanel, filled=True, charts=["line_map", "residuals"])
    profile, peak = layer(panel, "best in its column"), pw.fit(panel.census, "ricker")
    for r_m, loss in zip(profile.x, profile.y, strict=True):
        held = pw.fit(panel.census, "ricker", fixed={"r_m": r_m})
        assert 0 <= loss - (peak.log_likelihood - held.log_likelihood) < 0.2
    assert len(panel.tried) == 1


def test_counts_with_no_K_have_no_map_of_lines(make):
    panel = make(pw.ScorePanel, [10, 11, 13, 17, 25, 44, 90], charts=["line_map"])
    with pytest.raises(pw.PopwidgetsError, match="no line that falls to a K"):
        _ = panel.result


def test_the_profile_of_theta_is_the_loss_with_theta_held(make):
    herd = pw.examples.census("wildebeest")
    panel = make(pw.ScorePanel, herd, charts=["theta_profile"])
    profile, peak = layer(panel, "profile"), pw.fit(herd).log_likelihood
    for theta, loss in zip(profile.x[150:270:30], profile.y[150:270:30], strict=True):
        held = pw.fit(herd, fixed={"theta": theta})
        assert loss == pytest.approx(peak - held.log_likelihood, abs=1e-6)
    assert "from 3.9 to 11" in panel.sentence


def test_the_best_line_and_the_band_of_sigma_are_drawn(make):
    panel = make(pw.ScorePanel, best=True, charts=["residuals"])
    _, N, r = panel.census.pairs
    line, drawn = stats.linregress(N, r), layer(panel, "best fit")
    assert drawn.y == pytest.approx(line.intercept + line.slope * drawn.x)
    panel = make(pw.ScorePanel, r_m=1, K=200, sigma=0.3, charts=["noise"])
    assert np.nanmax(layer(panel, "within σ").y) == 0.3
    assert panel.sentence.startswith(f"{np.sum(abs(r - 1 + N / 200) <= 0.3)} of the 26")


def test_series_drop_into_the_histogram_one_at_a_time(make):
    panel = make(pw.CutoffPanel, frame=10, cutoff=0.5)
    ten = panel.result.losses
    held = pw.fit(panel.result.fit.census, "ricker", fixed={"r_m": 0.8})
    assert ten[-1] == pytest.approx(panel.result.fit.log_likelihood - held.log_likelihood)
    assert panel.result.kept == np.mean(ten <= 0.5)
    panel.frame = 1000
    assert panel.result.losses[:10].tolist() == ten.tolist()
