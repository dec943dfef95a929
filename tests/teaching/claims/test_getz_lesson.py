"""The numbers and the outcomes that the lesson states."""

import math

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.papers import getz
from tests.teaching.lessons import unsaid


def test_steps_and_replays(panels_of, either_way):
    at = panels_of("regressions")
    assert [at("stepping", return_rate=it).result.fate for it in (1.9, 2.1)] == [
        "settles",
        "swings",
    ]
    moth = at("moth", start=100).result
    assert 15 < moth.model.growth(100) < 16 and 8.3 < moth.logs.loc[1.0, "discrete"] < 9
    assert at("rerun").result.replay.swing["skeleton"] < 1.01
    for noise in (0.25, 1, 1.5):
        lynx = at("rhythm", noise=noise).result.replay
        assert len(lynx.strays) >= 3
    assert (
        lynx.autocorrelation.loc[5, "counts"] < -0.5 < 0.4 < lynx.autocorrelation.loc[10, "counts"]
    )


def test_hidden_processes(panels_of, either_way):
    at = panels_of("regressions")
    assert np.log([2 / 1000, 50 / 1000]) == pytest.approx([-6.2, -3], abs=0.02)
    both = at("flows").result
    one = at("migrants").result.experiment.fits["theta"].iat[1]
    assert one == pytest.approx(both.experiment.median)
    assert at("flows", immigration=5).result.experiment.median == pytest.approx(1, abs=0.1)
    assert at("flows", immigration=0).result.experiment.median == pytest.approx(both.control.median)
    assert at("hunts").result.experiment.share_below(1) == pytest.approx(0.5, abs=0.03)
    assert at("hunts", attack=3.7).result.experiment.share_below(1) > 0.95
    assert at("waiting").result.fit.params["theta"] < 0.6
    hawks = at("hawk").result.experiment
    assert hawks.share_below(-3.98) == pytest.approx(1 / 7, abs=0.02) and hawks.share_below(1) < 0.5
    assert hawks.median == pytest.approx(2.57, abs=0.2)
    assert not unsaid(
        "regressions",
        f"{both.experiment.share_below(1):.0%} of the fits to convex",
        f"θ is {both.experiment.median:.1f}, against {both.control.median:.1f}",
        f"still only {both.control.coverage:.0%}",
    )


def test_the_real_series(with_gpdd):
    moth = pw.gpdd.census(getz.XYLENA_ID, download=False).counts
    assert math.isclose(np.nanmin(moth) / 512, 0.5, abs_tol=0.07)
    published = np.concatenate([getz.published_thetas(it) for it in (getz.HARE, getz.LYNX)])
    assert (published < 0).mean() > 0.5
    hawks = getz.sparrowhawk().counts
    assert not unsaid(
        "regressions", f"{hawks.size} years", f"between {hawks.min():.0f} and {hawks.max():.0f}"
    )
