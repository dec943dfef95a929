"""The pictures of one curve's score: its residuals, their bell curves, and the sum."""

from dataclasses import replace

import numpy as np

from ...core.census import Census
from ...core.display import decimals
from ...core.fitting.scoring import Score, log_bell
from ...kit import DATA, FIT, GUIDE, YOURS, Axis, Chart
from ..counts import census_charts as charts

# More bells than this would hide the points, so a longer series has only the picked one.
_MOST_BELLS = 12
_LOWEST_BAR = -5.0


def residuals_chart(census: Census, score: Score) -> Chart:
    chart = charts.rates_chart(census, "Your curve and its misses", height=320)
    _, N, r = census.pairs
    chart.line(N[:, None], np.stack([r, r - score.residuals], 1), YOURS, "residuals", width=1.25)
    charts.draw_curve(chart, score.model, YOURS, "your curve")
    charts.draw_transitions(chart, census, "data")
    return chart


def bells_chart(census: Census, score: Score, picked: int | None) -> Chart:
    """A bell lies on its side at each point, with its peak on the curve."""
    time, N, r = census.pairs
    spread, reach = float(np.ptp(N)) or float(N[0]), 2 * float(np.abs(r).max()) or 0.1
    frame = charts.rates_chart(census)
    x = replace(frame.x, low=max(N.min() - 0.12 * spread, 0), high=N.max() + 0.22 * spread)
    chart = Chart("A bell at each point", x, replace(frame.y, low=-reach, high=reach), height=320)
    chart.hline(0)
    per_height, middles = 0.075 * spread * reach, r - score.residuals
    offsets = np.linspace(-3.2, 3.2, 41) * score.sigma
    outline = np.exp(log_bell(offsets, score.sigma)) * per_height
    belled = np.arange(N.size) if N.size <= _MOST_BELLS else np.array([picked or 0])
    chart.area(N[belled, None] + outline, middles[belled, None] + offsets, FIT, opacity=0.16)
    chart.key(FIT, "bells, on their sides", opacity=0.16)
    charts.draw_curve(chart, score.model, YOURS, "your curve")
    marked = belled if picked is None else np.array([picked])
    ends = np.stack([N, N + np.exp(score.terms) * per_height], 1)[marked]
    chart.line(ends, r[marked, None], FIT, "height", width=3)
    charts.draw_transitions(chart, census, "")
    if picked is not None:
        chart.line(N[picked] + outline, middles[picked] + offsets, FIT, width=1.5)
        chart.text(N[picked], r[picked], f"{time[picked]:.10g}", align="end", offset=(-7, 0))
    return chart


def bell_chart(census: Census, score: Score, picked: int) -> Chart:
    """One bell upright, with every residual under it."""
    reach = 2 * float(np.abs(census.pairs.r).max()) or 0.1
    across, heights = np.linspace(-reach, reach, 161), np.exp(score.terms)
    bell = np.exp(log_bell(across, score.sigma))
    axes = Axis("Residual", -reach, reach), Axis("Height of the bell", 0)
    chart = Chart("The same bell, upright", *axes, height=320)
    chart.band(across, 0, bell, FIT, opacity=0.16)
    chart.line(across, bell, FIT, width=1.5)
    here, height = score.residuals[picked], heights[picked]
    chart.line([here, here], [0, height], FIT, width=3)
    chart.points(score.residuals, heights, DATA, size=charts.point_size(heights.size))
    align, right = ("start", 8) if here > 0 else ("end", -8)
    chart.text(here, height, f"{census.pairs.time[picked]:.10g}", align=align, offset=(right, 8))
    return chart


def terms_chart(census: Census, score: Score) -> Chart:
    """A bar for each point, whose sum is the log-likelihood."""
    time, half = census.pairs.time, 0.4 * census.step
    x = replace(charts.time_axis(census), low=time[0] - 2 * half, high=time[-1] + 2 * half)
    y = Axis("Score: ln(height)", _LOWEST_BAR, max(2.0, np.ceil(score.terms.max())))
    chart = Chart("Each point's score", x, y, height=320)
    chart.hline(0, GUIDE)
    chart.boxes(time - half, time + half, 0, np.maximum(score.terms, _LOWEST_BAR), FIT, opacity=0.6)
    if time.size <= _MOST_BELLS:
        labels = [
            decimals(term, 1 if term > -10 else 0) if term > -1e3 else "↓" for term in score.terms
        ]
        chart.text(time, np.maximum(score.terms, 0), labels, offset=(0, 9))
    return chart
