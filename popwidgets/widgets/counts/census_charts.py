"""The two charts of a census that many panels start from: its counts, and its growth rates."""

import math
from typing import Any

import numpy as np

from ...core.census import Census
from ...core.checks import Floats
from ...core.errors import PopwidgetsError
from ...core.models import GrowthModel
from ...kit import DATA, GUIDE, Axis, Chart
from ...kit.palette import Style

_LONGEST_UNIT = 26


def abundance_label(census: Census) -> str:
    """ "Abundance N", with the unit if that is short enough for an axis."""
    return (
        f"Abundance N ({census.unit})" if 0 < len(census.unit) <= _LONGEST_UNIT else "Abundance N"
    )


def size_axis(census: Census, top: float) -> Axis:
    """From 0 to `top`. A short chart has no room for both the word and the unit."""
    return Axis(abundance_label(census).replace("Abundance N (", "N ("), 0, top)


def time_axis(census: Census) -> Axis:
    """From just before the first count to just after the last."""
    first, last = float(census.times[0]), float(census.times[-1])
    room = 0.025 * (last - first) or 1.0
    label = census.time_unit or "time"
    whole = census.step == round(census.step)
    return Axis(label[0].upper() + label[1:], first - room, last + room, whole=whole)


def counts_chart(census: Census, title: str = "", *, room: float = 1.2, **options: Any) -> Chart:
    """Counts through time, joined where they are one step apart."""
    top = room * float(np.nanmax(census.counts, initial=0)) or 1.0
    size = size_axis(census, top)
    chart = Chart(title or census.name or "The counts", time_axis(census), size, **options)
    gaps = np.flatnonzero(~census.one_step_apart()) + 1
    chart.line(np.insert(census.times, gaps, np.nan), np.insert(census.counts, gaps, np.nan), DATA)
    chart.points(census.times, census.counts, DATA, "counts", size=point_size(len(census)) - 1)
    return chart


def check_rates(census: Census) -> None:
    """Refuse counts that give no growth rate."""
    if census.pairs.N.size == 0:
        raise PopwidgetsError(
            "These counts give no growth rate, which takes two positive counts one step apart. "
            + " ".join(census.notes)
        )


def rates_chart(
    census: Census, title: str = "The r–N plot", *, zoom: bool = False, **options: Any
) -> Chart:
    """Axes for the transitions, from N = 0, with the sizes at which there are none shaded.

    The points are left for the caller to draw over its curves.
    """
    check_rates(census)
    _, N, r = census.pairs
    least, most, reach = float(N.min()), float(N.max()), float(np.abs(r).max()) or 0.1
    spread = most - least or 0.1 * most
    across = (max(least - 0.12 * spread, 0), most + 0.12 * spread) if zoom else (0, 1.15 * most)
    up = (-1.3 * reach, 1.3 * reach) if zoom else (-1.4 * reach, 2.2 * reach + min(reach, 0.2))
    per = f" per {census.time_unit}" * bool(census.time_unit)
    per = per if census.step == 1 else f" per {census.span_in_words()}"
    x, y = Axis(abundance_label(census), *across), Axis(f"Growth rate r{per}", *up)
    chart = Chart(title, x, y, **options)
    sides = (-np.inf, most), (least, np.inf), -np.inf, np.inf
    chart.boxes(*sides, GUIDE, "no counts: extrapolation", opacity=0.14)
    chart.hline(0)
    return chart


def draw_transitions(
    chart: Chart, census: Census, label: str = "growth from one count to the next"
) -> None:
    """The (N, r) points of a census."""
    _, N, r = census.pairs
    chart.points(N, r, DATA, label, size=point_size(N.size), opacity=0.9)


def draw_curve(chart: Chart, model: GrowthModel | None, style: Style, label: str) -> None:
    """A model's growth rate right across a chart, if there is a model."""
    if model is not None:
        N = sizes_across(chart)
        growth = model.growth(N)
        # Joined to its infinite rate at N = 0, even a level Gompertz curve would have a spike.
        chart.line(N, np.where(np.isinf(growth), np.nan, growth), style, label)


def sizes_across(chart: Chart, count: int = 120) -> Floats:
    """Abundances to draw a curve through; closer together near 0, where concave curves bend."""
    assert chart.x.low is not None and chart.x.high is not None
    shares = np.linspace(0, 1, count) ** (1.0 if chart.x.low else 1.4)
    return chart.x.low + (chart.x.high - chart.x.low) * shares


def point_size(count: int) -> float:
    """Smaller points for longer series."""
    return 7.0 if count <= 60 else 5.0 if count <= 400 else 3.0


def round_up(size: float) -> float:
    """Axes end at a few round values, so that they seldom move with a slider."""
    decade = 10.0 ** math.floor(math.log10(size))
    return next(lead * decade for lead in (1, 1.5, 2, 3, 5, 7, 10, 15) if lead * decade >= size)


def shape_of(theta: float) -> str:
    """The papers' word for a θ."""
    return "straight" if theta == 1 else "concave" if theta < 1 else "convex"
