"""The charts of the extinction panel."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.census import Census
from ...core.checks import Floats
from ...core.display import show
from ...core.errors import PopwidgetsError
from ...kit import COMPARISON, DATA, FIT, GUIDE, INK, WARNING, YOURS, Axis, Chart, Pointer
from ..counts.census_charts import round_up
from .outlook import Outlook

_DRAWN = 30
_HEIGHT = 260


def _top(outlook: Outlook) -> float:
    most = max(1.6 * outlook.upper, 1.1 * outlook.start, 1.05 * outlook.counts.max(initial=0))
    return min(round_up(most), 1e50)


def _time_axis(outlook: Outlook) -> Axis:
    return Axis(f"Time ahead ({outlook.time_unit}s)", 0, float(outlook.times[-1]))


def _mark_allee(chart: Chart, outlook: Outlook, across: bool = False) -> None:
    if (a := outlook.risk.model.landmarks.get("a", 0)) > 0:
        (chart.hline if across else chart.vline)(a, INK, "Allee threshold a", dash="dashed")


def _in_proportion(dead: Any) -> Any:
    """The paths to draw. The first few alone could die far more often than the risk says."""
    count = min(_DRAWN, dead.size)
    lost = round(count * dead.mean())
    return np.r_[np.flatnonzero(dead)[:lost], np.flatnonzero(~dead)[: count - lost]]


def paths_chart(outlook: Outlook, log: bool, history: Census | None) -> Chart:
    threshold, top, paths = outlook.risk.threshold, _top(outlook), outlook.paths
    if not outlook._is_diffusion and paths is not None:
        top = min(round_up(max(2 * outlook.start, np.quantile(paths.sizes, 0.95))), 1e50)
    size = Axis("N (log scale)", threshold / 1.5, 3 * top, log=True)
    size = size if log else Axis("Abundance N", -0.03 * top, top)
    title = f"{min(_DRAWN, len(paths.sizes))} possible futures" if paths else "Possible futures"
    chart = Chart(title, _time_axis(outlook), size, height=_HEIGHT)
    chart.hline(threshold, WARNING)
    if paths is not None:
        drawn = _in_proportion(np.isfinite(paths.extinction_times))
        sizes, deaths = paths.sizes[drawn], paths.extinction_times[drawn]
        dead, times = np.isfinite(deaths), np.minimum(paths.times, deaths[:, None])
        sizes = np.maximum(sizes, threshold)
        look: dict[str, Any] = {"dash": "solid", "width": 1.0}
        chart.line(
            times[~dead], sizes[~dead], DATA, f"alive: {(~dead).sum()}", opacity=0.55, **look
        )
        chart.line(times[dead], sizes[dead], WARNING, opacity=0.8, **look)
        chart.points(deaths[dead], threshold, WARNING, f"extinct: {dead.sum()}", size=7.5)
    _mark_allee(chart, outlook, across=True)
    if history is not None:
        steps = (history.times - history.times[0]) / history.step
        chart.line(steps, history.counts, COMPARISON, "the series itself", dash="solid", width=3)
    return chart


def time_chart(outlook: Outlook) -> Chart:
    chance = Axis("Chance of being extinct", -0.02, 1.02, percent=True)
    chart = Chart("Extinct by then", _time_axis(outlook), chance, height=_HEIGHT)
    chart.hline(0.5, GUIDE, "half")
    if (paths := outlook.paths) is not None and outlook._is_diffusion:
        times, share, count = paths.times[::8], paths.extinct_by()[::8], len(paths.sizes)
        reach = 2 * np.sqrt(share * (1 - share) / count)
        chart.line(times[:, None], np.column_stack([share - reach, share + reach]), DATA)
        chart.points(times, share, DATA, f"{count} paths, ± 2 SE", size=5)
    chart.line(
        outlook.times, outlook.chances, FIT, "theory" if outlook._is_diffusion else "best estimate"
    )
    if (band := outlook.band) is not None:
        label = "90% band" if outlook.spans else "90% of bootstrap fits"
        chart.band(band.index, band["low"], band["high"], FIT, label)
    if outlook._is_diffusion and outlook.chance >= 0.5:
        _mark_typical_times(chart, outlook)
    return chart


def _mark_typical_times(chart: Chart, outlook: Outlook) -> None:
    chart.points(outlook.median_time, 0.5, INK, "median time", marker="diamond", size=11)
    if outlook.mean_time <= outlook.times[-1]:
        chart.vline(outlook.mean_time, COMPARISON, "mean time")
    else:
        chart.key(COMPARISON, "mean time: beyond the chart", kind="line")


def _size_chart(title: str, label: str, y: Axis, top: float, pick: Callable | None = None) -> Chart:
    return Chart(title, Axis(label, 0, top), y, height=_HEIGHT, on_drag=pick)


def start_chart(outlook: Outlook, pick: Callable[[Pointer], None]) -> Chart:
    risk, upper = outlook.risk, outlook.upper
    chance = Axis("Chance of extinction first", -0.02, 1.02, percent=True)
    title = f"Extinct before reaching {show(upper)}?"
    chart = _size_chart(title, "Starting size", chance, 1.04 * upper, pick)
    sizes = risk.threshold + (upper - risk.threshold) * np.linspace(0, 1, 100) ** 1.5
    chart.line(sizes, risk.hit_probability(sizes, upper), FIT, "theory")
    chart.points(min(outlook.start, upper), outlook.hit_probability, YOURS, "your start", size=11)
    _mark_allee(chart, outlook)
    return chart


def growth_chart(outlook: Outlook, pick: Callable[[Pointer], None], log: bool) -> Chart:
    model, top = outlook.risk.model, 1.04 * max(outlook.upper, outlook.counts.max(initial=0))
    rate = Axis(f"Growth rate per {outlook.time_unit}")
    chart = _size_chart("The growth curve", "Abundance N", rate, top, pick)
    sizes, start = top * np.linspace(0.01, 1, 100), min(outlook.start, top)
    if log:
        least = min(outlook.risk.threshold, top / 10)
        chart.x, sizes = Axis("N (log scale)", least, top, log=True), np.geomspace(least, top, 100)
    chart.hline(0)
    if outlook.fit is not None:
        _, N, r = outlook.fit.pairs
        reach = 1.3 * float(np.abs(r).max()) or 0.1
        chart.y = Axis(rate.label, -reach, reach)
        chart.points(N, r, DATA, "counts", size=5.5)
    chart.line(sizes, model.growth(sizes), FIT, "average growth")
    chart.points(start, model.growth(start), YOURS, "your start", size=11)
    _mark_allee(chart, outlook)
    return chart


def _long_run_sizes(outlook: Outlook) -> Floats:
    """Fine enough near the threshold and K for a narrow peak at either."""
    low, top = outlook.risk.threshold, _top(outlook)
    near_K = outlook.upper * (1 + np.sinh(np.linspace(-4, 4, 41)) / 150)
    sizes = np.union1d(low + (top - low) * np.linspace(0, 1, 110) ** 1.5, near_K)
    return sizes[(sizes >= low) & (sizes <= top)]


def density_chart(outlook: Outlook) -> tuple[Chart, str]:
    """The chart, and a sentence on it."""
    risk, sizes, top = outlook.risk, _long_run_sizes(outlook), _top(outlook)
    survivors = reflected = np.full(sizes.size, np.nan)
    try:
        reflected = risk.stationary_density(sizes)
        survivors = risk.quasi_stationary_density(sizes)
        mode = float(f"{sizes[survivors.argmax()]:.2g}")
        sentence = f"In the long run, survivors are most often near N = {show(mode)}."
    except PopwidgetsError as error:
        sentence = str(error)
    edges, heights = np.linspace(0, top, 21), np.zeros(20)
    if (counts := outlook.counts).size:
        heights = np.histogram(counts, edges)[0] / (counts.size * edges[1])
    # The reflected density can spike at the threshold, and would flatten the rest.
    tallest = np.nanmax([*survivors, *reflected[sizes > 0.1 * top], *heights, 1 / top])
    density = Axis("Density", 0, round_up(1.05 * min(tallest, 1e100)))
    chart = _size_chart("Sizes in the long run", "Abundance N", density, top)
    chart.histogram(edges, heights, GUIDE, "the counts" * bool(counts.size), opacity=0.45)
    chart.line(sizes, reflected, COMPARISON, "if none may die")
    chart.line(sizes, survivors, FIT, "among survivors")
    if np.isnan(survivors).all():
        chart.text(top / 2, 0.5 / top, "It never settles")
    _mark_allee(chart, outlook)
    return chart, sentence


def green_chart(outlook: Outlook) -> Chart:
    sizes = np.union1d(_long_run_sizes(outlook), outlook.start)[1:]
    times = outlook.risk.green(outlook.start, sizes)
    title = "Time at each size before extinction"
    label = f"{outlook.time_unit.capitalize()}s per unit of N"
    if times.max() > 1e290:
        chart = _size_chart(title, "Abundance N", Axis(label, 0, 1, ticks={}), _top(outlook))
        chart.text(_top(outlook) / 2, 0.5, "Too long to draw")
        return chart
    most = max(float(times.max()), 1e-100)
    least = max(float(times[sizes <= outlook.upper].min(initial=most)), most / 1e30)
    low, high = math.floor(math.log10(least)) - 1, math.ceil(math.log10(most) + 0.1)
    spent = Axis(label, 10.0**low, 10.0**high, log=True)
    chart = _size_chart(title, "Abundance N", spent, _top(outlook))
    chart.line(sizes, times, FIT, "Green's function")
    chart.vline(outlook.start, YOURS, "your start", width=1.5)
    _mark_allee(chart, outlook)
    return chart
