"""The ranges of a typed formula."""

import numpy as np
import pytest
from scipy import stats

import popwidgets as pw
from popwidgets.widgets.workbench.own_model import OwnModel

TITS = pw.examples.census("great-tit")
HASSELL = "R from 1 to 50\nb from 0.01 to 50"
# Both fall ever faster or rise ever faster, so that no positive K describes them.
FALLING = [1000, 790, 640, 545, 460, 402, 349, 314, 277, 251, 224]
RISING = [10, 10.3, 10.9, 11.2, 11.9, 12.3, 13.1, 13.7, 14.6, 15.4, 16.5]


@pytest.mark.parametrize("formula", ["a - b*N", "a + b*N", "r * (1 - N/K)", "ln(R) - N/c"])
@pytest.mark.parametrize(
    "counts", [TITS.counts, TITS.counts * 1e9, TITS.counts / 1e9, FALLING, RISING]
)
def test_the_ricker_is_as_good_however_it_is_written(make, formula, counts):
    panel = make(OwnModel, pw.Census(counts), charts=["ranking"])
    panel.formula = formula
    behind = panel.result.models["delta_aicc"]
    assert behind["Your model"] == pytest.approx(behind["ricker"], abs=0.02)


def test_an_interval_may_cross_zero(make):
    census = pw.examples.census("grizzly")
    _, N, r = census.pairs
    line, result = stats.linregress(N, r), make(OwnModel, census, formula="a + b*N").result
    half = line.stderr * np.sqrt((r.size - 2) * np.expm1(stats.chi2.ppf(0.95, 1) / r.size))
    assert result.intervals["b"] == pytest.approx((line.slope - half, line.slope + half), rel=1e-4)
    assert line.slope - half < 0 < line.slope + half


def test_a_negative_capacity_is_pointed_out_and_no_classic_gets_one(make):
    panel = make(OwnModel, pw.Census(FALLING), charts=["estimates"])
    assert panel.result.fit.params["K"] > 0
    panel.formula = "r * (1 - N/K)"
    assert "best with K below zero" in panel.picture.notes[0]
    panel.ranges = "K from 1 to 2000"
    assert "given for K holds the fit back" in panel.picture.notes[0]


def test_a_classics_ranges_go_with_it_and_the_students_stay(make):
    panel = make(OwnModel, TITS)
    hassell = panel.formula
    panel.ranges = "R from 1 to 50\nb from -1 to 1\nK from 5 to 900"
    panel.classic = ""
    panel.formula = "R - b*N/K"
    assert panel.ranges == "b from -1 to 1\nK from 5 to 900"
    panel.formula = hassell
    assert panel.ranges == "b from -1 to 1\nK from 5 to 900\nR from 1 to 50"
    panel.classic = "Maynard Smith–Slatkin"
    assert panel.ranges == f"{HASSELL}\nK from 5 to 900"
    panel.update(formula="a - b*N", ranges="b from 0.01 to 50")
    panel.formula = "c - b*N"
    assert panel.ranges == "b from 0.01 to 50"


def test_a_stored_formula_sheds_the_ranges_that_the_example_left(make):
    bench = make(pw.Workbench, TITS)
    bench._typed = {"classic": "", "formula": "a - b*N", "ranges": HASSELL, "across": "", "up": ""}
    bench.restore(bench.state)
    assert bench._analysis("formula").result.fit.rss == pytest.approx(pw.fit(TITS, "ricker").rss)
