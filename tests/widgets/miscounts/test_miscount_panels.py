import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import popwidgets as pw
from popwidgets.core.experiments.detection import Monitoring


@given(st.floats(50, 200))
def test_one_wrong_count_moves_two_growth_rates_by_opposite_amounts(make, count):
    moved = make(pw.MiscountPanel, count=count).result.census.pairs.r - 0.02
    shift = math.log(count / 100)
    assert moved == pytest.approx([*[0] * 9, shift, -shift, *[0] * 9], abs=1e-12)


def test_the_false_return_rate_is_the_slope_of_a_regression(make):
    result = make(pw.MiscountPanel, measurement_error=0.2).result
    _, N, r = result.census.pairs
    assert result.fit.return_rate == pytest.approx(-np.polyfit(np.log(N), r, 1)[0])


def test_the_bars_are_the_shares_found_however_the_panel_came_to_them(make):
    panel = make(pw.DetectionPanel, return_rate=0.5, years=20, replicates=20, seed=4)
    first = panel.result.to_dict()
    panel.update(return_rate=0, years=15)
    walks = Monitoring(0, 0.15, 0.2, 15, twice=False)
    assert panel.result.to_dict() == {it: walks.share_found(it, 20, 4) for it in first}
    assert "no density dependence" in panel.sentence
