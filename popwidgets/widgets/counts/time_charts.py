"""Counts through time, with a logistic curve through them or a fan of futures after them."""

import numpy as np

from ...core.display import percent, show
from ...core.fitting.logistic_fit import LogisticFit
from ...core.forecast.result import Risk
from ...kit import DATA, FIT, GUIDE, WARNING, Axis, Chart
from .census_charts import abundance_label, point_size, size_axis, time_axis


def logistic_chart(fit: LogisticFit) -> Chart:
    census = fit.census
    assert census is not None
    top = 1.25 * float(np.nanmax(census.counts))
    chart = Chart("The logistic curve", time_axis(census), size_axis(census, top))
    draw_logistic(chart, fit)
    chart.points(census.times, census.counts, DATA, "counts", size=point_size(len(census)))
    return chart


def draw_logistic(chart: Chart, fit: LogisticFit) -> None:
    """The curve over the times that were fitted, and its K if the counts show one."""
    times = np.linspace(fit.time_curve.times[0], fit.time_curve.times[-1], 120)
    if fit.has_K:
        chart.hline(fit.params["K"], GUIDE, f"K = {show(fit.params['K'])}", dash="dashed")
    chart.line(times, fit.size_at(times), FIT, "logistic curve")


def fan_chart(risk: Risk) -> Chart:
    census = risk.census
    known = ~np.isnan(census.counts)
    times = census.times[known][-1] + census.step * np.arange(risk.horizon + 1)
    wide, counts = risk.sizes(0.9), census.counts[census.counts > 0]
    # A zero, or a future that has all but died out, would flatten everything else.
    least = min(counts.min() / 2, max(wide["low"].min(), risk.threshold / 10), risk.threshold) / 1.3
    most = 1.3 * max(counts.max(), min(wide["high"].max(), 100 * risk.start))
    chart = Chart(
        f"{census.name or 'The counts'}, and what may follow",
        Axis(time_axis(census).label, float(census.times[0]), float(times[-1])),
        Axis(f"{abundance_label(census)}, log scale", least, most, log=True),
    )
    for level, opacity in ((0.9, 0.14), (0.5, 0.3)):
        sizes = risk.sizes(level).clip(least, most)
        label = f"{percent(level)} of futures"
        chart.band(times, sizes["low"], sizes["high"], FIT, label, opacity=opacity)
    chart.line(times, wide["median"].clip(least, most), FIT, "median future")
    chart.hline(risk.threshold, WARNING, f"threshold: {show(risk.threshold)}")
    shown = np.maximum(census.counts, least)
    chart.line(census.times, shown, DATA)
    chart.points(census.times, shown, DATA, "counts", size=point_size(len(census)) - 2)
    return chart
