"""The pictures of one curve's score: its residuals, their bell curves, and the sum."""

from dataclasses import replace

import numpy as np

from ...core.census import Census
from ...core.checks import Floats
from ...core.display import decimals
from ...core.fitting.likelihood import allowed_loss
from ...core.fitting.scoring import Score, log_bell
from ...core.models import GrowthModel
from ...kit import DATA, FIT, GUIDE, INK, YOURS, Axis, Chart
from ..counts import census_charts as charts

# More bells than this would hide the points, so only the first few have one.
_MOST_BELLS = 12
_LOWEST_BAR = -5.0
DEEPEST = 8.0


def residuals_chart(census: Census, score: Score, best: GrowthModel | None, label: str) -> Chart:
    chart = charts.rates_chart(census, "The r–N plot", height=320)
    _, N, r = census.pairs
    chart.line(N[:, None], np.stack([r, r - score.residuals], 1), YOURS, "residuals", width=1.25)
    sizes = 2 * charts.sizes_across(chart)  # far enough for an axis that a lesson has widened
    chart.line(sizes, score.model.growth(sizes), YOURS, label)
    if best is not None:
        chart.line(sizes, best.growth(sizes), FIT, "best fit")
    charts.draw_transitions(chart, census, "data")
    return chart


def noise_chart(census: Census, score: Score) -> Chart:
    """The residuals in order of time, over a band that reaches σ each way."""
    time, reach = census.pairs.time, 1.15 * max(float(np.abs(score.residuals).max()), score.sigma)
    axes = charts.time_axis(census), Axis("Residual", -reach, reach)
    chart = Chart("The residuals through time", *axes, height=320)
    chart.boxes(-np.inf, np.inf, -score.sigma, score.sigma, FIT, "within σ", opacity=0.16)
    chart.hline(0)
    chart.line(time[:, None], score.residuals[:, None] * [0, 1], YOURS, width=1.25)
    chart.points(time, score.residuals, DATA, size=charts.point_size(time.size))
    return chart


def profile_chart(name: str, across: Axis, values: Floats, losses: Floats) -> Chart:
    """The least loss at each value of a parameter, and the interval that the cut-off gives."""
    height = Axis("Loss (lower is better)", -0.05 * DEEPEST, DEEPEST)
    chart, allowed = Chart(f"The loss at each {name}", across, height), allowed_loss(0.95)
    if (inside := values[losses < allowed]).size:
        chart.span(inside[0], inside[-1], FIT, "95% interval")
    chart.hline(allowed, GUIDE, f"a loss of {allowed:.2f}", dash="dashed")
    chart.line(values, losses, INK, "profile", width=1.75)
    return chart


def bells_chart(census: Census, score: Score, picked: int | None, label: str) -> Chart:
    """A bell lies on its side at each point, with its peak on the curve."""
    time, N, r = census.pairs
    spread, reach = float(np.ptp(N)) or float(N[0]), 2 * float(np.abs(r).max()) or 0.1
    frame = charts.rates_chart(census)
    x = replace(frame.x, low=max(N.min() - 0.12 * spread, 0), high=N.max() + 0.22 * spread)
    title = "A bell at each point" if picked is None else "One point's bell"
    chart = Chart(title, x, replace(frame.y, low=-reach, high=reach), height=320)
    chart.hline(0)
    per_height, middles = (0.045 if picked is None else 0.1) * spread * reach, r - score.residuals
    offsets = np.linspace(-3, 3, 41) * score.sigma
    outline = np.exp(log_bell(offsets, score.sigma)) * per_height
    belled = np.arange(min(N.size, _MOST_BELLS)) if picked is None else np.array([picked])
    shapes = N[belled, None] + outline, middles[belled, None] + offsets
    chart.area(*shapes, FIT, "bell, on its side", opacity=0.16)
    chart.line(*shapes, FIT, width=1)
    if picked is not None:
        chart.line(N[:, None], np.stack([r, middles], 1), YOURS, width=1.25)
        chart.text(N[picked], r[picked], f"{time[picked]:.10g}", align="end", offset=(-7, -10))
    charts.draw_curve(chart, score.model, YOURS, label)
    ends = np.stack([N, N + np.exp(score.terms) * per_height], 1)[belled]
    chart.line(ends, r[belled, None], FIT, "height at the point", width=3)
    charts.draw_transitions(chart, census, "")
    return chart


def bell_chart(census: Census, score: Score, picked: int | None) -> Chart:
    """One bell upright, with every residual under it."""
    reach = 2 * float(np.abs(census.pairs.r).max()) or 0.1
    across, heights = np.linspace(-reach, reach, 161), np.exp(score.terms)
    bell = np.exp(log_bell(across, score.sigma))
    axes = Axis("Residual", -reach, reach), Axis("Height of the bell", 0)
    chart = Chart("Every residual on the bell", *axes, height=320)
    chart.band(across, 0, bell, FIT, opacity=0.16)
    chart.line(across, bell, FIT, width=1.5)
    chart.points(score.residuals, heights, DATA, size=charts.point_size(heights.size))
    if picked is not None:
        here, height = score.residuals[picked], heights[picked]
        align, right = ("start", 8) if here > 0 else ("end", -8)
        chart.line([here, here], [0, height], FIT, width=3)
        chart.text(
            here, height, f"{census.pairs.time[picked]:.10g}", align=align, offset=(right, 8)
        )
    return chart


def terms_chart(census: Census, score: Score) -> Chart:
    """A bar for each point, in the order of the r–N plot. Their sum is the log-likelihood."""
    terms = score.terms[np.argsort(census.pairs.N)]
    places, bars = np.arange(1, terms.size + 1), np.maximum(terms, _LOWEST_BAR)
    x = Axis("Points, from smallest N to largest", 0.3, terms.size + 0.7, whole=True)
    y = Axis("Score: ln(height)", _LOWEST_BAR - 0.8, max(2.3, terms.max() + 0.6))
    chart = Chart("Each point's score", x, y, height=320)
    chart.hline(0, GUIDE)
    chart.boxes(places - 0.4, places + 0.4, 0, bars, FIT, opacity=0.6)
    if terms.size <= _MOST_BELLS:
        labels = [decimals(it, 1) if it >= _LOWEST_BAR else f"{decimals(it, 0)}↓" for it in terms]
        chart.text(places, bars + np.where(terms < 0, -0.35, 0.3), labels)
    return chart
