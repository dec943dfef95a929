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


def test_any_year_can_be_the_miscounted_one(make):
    result = make(pw.MiscountPanel, year=3, count=160, size=70).result
    assert np.flatnonzero(result.census.counts != result.sizes).tolist() == [2]
    assert result.sizes[2] == pytest.approx(70 * math.exp(-8 * 0.02))


def test_the_example_is_a_regression_on_each_year_s_average(make):
    panel = make(pw.DetectionPanel, visits="twice", replicates=20, charts=["rates"])
    for error in (0.2, 0.1):
        panel.update(measurement_error=error)
        first, second = np.log(Monitoring(0, 0.15, error, 40, True).simulate(1, 20)[1][..., 0])
        logs = (first + second) / 2
        slope = np.polyfit(logs[:-1], np.diff(logs), 1)[0]
        assert panel.example.return_rate == pytest.approx(-slope)
        assert f"these counts give {-slope:.2f}" in panel.sentence


def test_each_plan_doubles_the_counts_in_its_own_way(make):
    panel = make(pw.DetectionPanel, return_rate=0.5, years=15, replicates=20, charts=["plans"])
    plans = {"planned": (15, False), "longer": (30, False), "twice": (15, True)}
    assert panel.result.to_dict() == {
        name: Monitoring(0.5, 0.15, 0.2, *plan).share_found("allowing", 20, 1)
        for name, plan in plans.items()
    }
    with pytest.raises(pw.PopwidgetsError, match="up to 50"):
        _ = make(pw.DetectionPanel, years=55, charts=["plans"]).result
