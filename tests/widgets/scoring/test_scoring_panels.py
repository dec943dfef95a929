import numpy as np
import pytest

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


def test_censuses_drop_into_the_histogram_one_at_a_time(make):
    panel = make(pw.CutoffPanel, frame=10, cutoff=0.5)
    ten = panel.result.losses
    held = pw.fit(panel.result.fit.census, "ricker", fixed={"r_m": 0.8})
    assert ten[-1] == pytest.approx(panel.result.fit.log_likelihood - held.log_likelihood)
    assert panel.result.kept == np.mean(ten <= 0.5)
    panel.frame = 1000
    assert panel.result.losses[:10].tolist() == ten.tolist()
