"""The charts of many fits at once, as in Figs 2 and 3 of Clark et al. (2010)."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.checks import Floats
from ...core.display import counted, percent
from ...core.fitting.diagnosis import PLAUSIBLE_R_M
from ...core.fitting.solvers.theta_search import THETA_RANGE
from ...core.models import theta_curves
from ...kit import COMPARISON, FIT, GUIDE, WARNING, YOURS, Axis, Chart, Pointer
from ...kit.palette import PAPER, Style
from ..counts import census_charts as charts
from .piles import mark_latest, pile_axis

# Sibly's grid gives negative θ, which a log axis cannot show, so they get a place of their own.
_NEGATIVE = 10**-3.625
# An edge lies at θ = 1, so that no bar mixes concave with convex. The nudge keeps both limits of
# the search, and the points of Sibly's grid, from straddling an edge.
_EDGES = 10 ** (np.arange(-15, 10) / 4 - 1e-9)
_RATES = (1e-3, 1e4)
_TICKS = {10.0**power: f"{10.0**power:g}" for power in range(-3, 3)}


def theta_histogram(fits: pd.DataFrame, negative: bool) -> Chart:
    """The share of the fits at each θ. `negative` makes room for θ < 0."""
    share = Axis("Share of the fits", 0, percent=True)
    title = f"{percent((fits['theta'] < 1).mean())} of the fits are concave"
    chart = Chart(title, _theta_axis(negative), share, height=260)
    _stack(chart, fits, len(fits))
    return chart


def theta_pile(fits: pd.DataFrame, latest: pd.DataFrame, negative: bool) -> Chart:
    """The number of fits at each θ, with the `latest` one falling on to its bar."""
    heights = _shares(fits["theta"].to_numpy(), 1)
    title = f"{counted(len(fits), 'fit')} so far"
    chart = Chart(title, _theta_axis(negative), pile_axis("Fits", heights), height=260)
    _stack(chart, fits, 1)
    bars = np.flatnonzero(_shares(latest["theta"].to_numpy(), 1))
    middles = np.sqrt(_EDGES[bars] * _EDGES[bars + 1])
    mark_latest(chart, middles, heights[bars])
    return chart


def _stack(chart: Chart, fits: pd.DataFrame, total: int) -> None:
    base = np.zeros(_EDGES.size - 1)
    for label, style, these in _outcomes(fits):
        heights = _shares(fits["theta"].to_numpy()[these], total)
        chart.histogram(_EDGES, heights, style, f"{label}: {these.sum():,}", base=base)
        base = base + heights
    chart.vline(1, GUIDE)


def draw_trace(chart: Chart, fits: pd.DataFrame, style: Style, label: str) -> None:
    """Other fits over a `theta_histogram`, as an outline."""
    heights = _shares(fits["theta"].to_numpy(), len(fits))
    chart.line(np.repeat(_EDGES, 2)[1:-1], np.repeat(heights, 2), style, label, width=2)


def theta_cloud(fits: pd.DataFrame, negative: bool, on_pick: Callable[[Any], object]) -> Chart:
    """A dot for each fit's θ and r_m. A click on one passes its index to `on_pick`."""
    theta, r_m = _places(fits)

    def on_click(at: Pointer) -> None:
        if (row := at.nearest(theta, r_m)) is not None:
            on_pick(fits.index[row])

    rate = Axis("Fitted r_m (log scale)", _RATES[0] / 2, _RATES[1] * 2, log=True)
    chart = Chart(
        "θ and r_m of each fit", _theta_axis(negative), rate, height=260, on_click=on_click
    )
    label = f"r_m above {PLAUSIBLE_R_M:g}: implausible"
    chart.hline(PLAUSIBLE_R_M, COMPARISON, label)
    size = 4 if len(fits) > 50 else 8
    for _, style, these in _outcomes(fits):
        chart.points(theta[these], r_m[these], style, size=size, opacity=0.6)
    return chart


def mark_picked(chart: Chart, fit: pd.DataFrame) -> None:
    """Mark one row of the fits on a `theta_cloud`."""
    chart.points(*_places(fit), PAPER, size=14)
    chart.points(*_places(fit), YOURS, "the series shown", size=10)


def draw_picked(
    rates: Chart, fit: pd.DataFrame, census: Census, label: str = "fitted curve"
) -> None:
    """The curve of one row of the fits, under the transitions that it was fitted to."""
    N = charts.sizes_across(rates)
    r_m, theta, K = (fit[name].to_numpy() for name in ("r_m", "theta", "K"))
    rates.line(N, theta_curves(r_m, theta, K, N), FIT, label)
    charts.draw_transitions(rates, census, "data")


def negative_note(fits: pd.DataFrame) -> list[str]:
    """Where the fits that a log axis cannot hold have been put, if there are any."""
    if not (fits["theta"] < 0).any():
        return []
    return [
        "A negative θ counts as concave. Those fits are drawn at the far left, and a negative r_m "
        "on the lower edge."
    ]


def _theta_axis(negative: bool) -> Axis:
    ticks = {_NEGATIVE: "< 0", **_TICKS} if negative else _TICKS
    if negative:
        del ticks[THETA_RANGE[0]]  # too close to "< 0" on a phone
    return Axis(
        "Fitted θ (log scale)", _EDGES[0 if negative else 2], _EDGES[-1], log=True, ticks=ticks
    )


def _outcomes(fits: pd.DataFrame) -> list[tuple[str, Style, Any]]:
    ok = (fits["status"] == "ok").to_numpy()
    has_failures = fits["status"].isin(["failed", "no fit"]).any()
    odd = "θ at the search's end" + ", or no K found" * bool(has_failures)
    return [("ordinary fits", FIT, ok), (odd, WARNING, ~ok)]


def _on_axis(theta: Floats) -> Floats:
    return np.where(theta < 0, _NEGATIVE, np.clip(theta, *THETA_RANGE))


def _shares(theta: Floats, total: int) -> Floats:
    return np.histogram(_on_axis(theta), _EDGES)[0] / max(total, 1)


def _places(fits: pd.DataFrame) -> tuple[Floats, Floats]:
    r_m = np.clip(np.nan_to_num(fits["r_m"].to_numpy()), *_RATES)
    return _on_axis(fits["theta"].to_numpy()), r_m
