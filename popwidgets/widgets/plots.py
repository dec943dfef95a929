"""What `plot` draws for each kind of result."""

from functools import singledispatch
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..core import checks
from ..core.census import Census
from ..core.errors import PopwidgetsError
from ..core.fitting import Fit
from ..core.fitting.bootstrap import Bootstrap
from ..core.fitting.formula_surface import FormulaSurface
from ..core.fitting.gully import LikelihoodSurface
from ..core.fitting.logistic_fit import LogisticFit
from ..core.forecast.result import Risk
from ..core.ltre import PeriodsLTRE, SequentialLTRE, VarianceLTRE
from ..kit import DATA, FIT, GUIDE, KINDS, Axis, Chart
from ..kit.charts.figures import on_axes
from ..kit.palette import Style
from .allee.pairs_plot import pairs_plot
from .counts import census_charts
from .counts.time_charts import fan_chart, logistic_chart
from .fitting.surface_charts import formula_surface_chart, surface_chart
from .ltre.demography import bar_chart, bars, stack_changes, whiskers
from .ltre.periods import effects_chart

_CURVE = "popwidgets fit"
_CURVE_STYLES = (FIT, Style("comparison", "dashed"), Style("kind-0", "dash_dotted"), *KINDS[1:])


def plot(result: Any, axes: Any = None) -> Axes:
    """Draw a result on `axes`, or on those of a new pyplot figure."""
    if not isinstance(axes, Axes | None):
        raise PopwidgetsError(f"ax must be one matplotlib Axes, but is {checks.brief(axes)}.")
    earlier = len(axes.findobj(lambda it: it.get_gid() == _CURVE)) if axes else 0
    is_curve = isinstance(result, Fit) and not isinstance(result, LogisticFit)
    chart = _fit_chart(result, earlier) if is_curve else _chart(result)
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(layout="constrained")[1]
    on_axes(chart, axes)
    if is_curve:
        axes.lines[-1].set_gid(_CURVE)
    return axes


def _fit_chart(fit: Fit, earlier: int) -> Chart:
    """A fit that joins `earlier` ones on the same axes takes the next colour."""
    _, N, r = fit.pairs
    census = fit.census or Census(np.column_stack([N, N * np.exp(r), N * np.nan]).ravel())
    chart = census_charts.rates_chart(census, census.name or "Growth against abundance")
    if earlier:
        chart.layers.clear()
    census_charts.draw_transitions(chart, census, "data")
    label = f"{fit.prototype.title} fit" + " (failed)" * (fit.status == "failed")
    style = _CURVE_STYLES[earlier % len(_CURVE_STYLES)]
    census_charts.draw_curve(chart, fit.model, style, label)
    if fit.model is None:
        chart.key(style, f"{fit.prototype.title} fit (failed: no curve)", kind="line")
    return chart


@singledispatch
def _chart(result: Any) -> Chart:
    raise NotImplementedError(type(result))


_chart.register(Census, census_charts.counts_chart)
_chart.register(LogisticFit, logistic_chart)
_chart.register(Risk, fan_chart)
_chart.register(LikelihoodSurface, surface_chart)
_chart.register(FormulaSurface, formula_surface_chart)


@_chart.register
def _resamples(bootstrap: Bootstrap) -> Chart:
    title = f"Fits to {len(bootstrap.samples):,} bootstrap resamples"
    if not bootstrap.estimates:
        raise PopwidgetsError("Every parameter of this fit was held, so no estimate has a spread.")
    return pairs_plot(bootstrap.samples, bootstrap.estimates, title)


@_chart.register
def _variance(result: VarianceLTRE) -> Chart:
    title = f"What made the {result.growth.name} growth rate vary"
    names = [*map(str, result.contributions.index), "residual"]
    chart = bar_chart(title, Axis("Contribution to the variance"), names)
    bars(chart, [*result.contributions, 0], FIT)
    bars(chart, [*result.contributions * 0, result.residual], GUIDE)
    if result.draws > 1:
        ends = zip(result.interval(), result.interval("residual"), strict=True)
        low, high = ([*end, residual] for end, residual in ends)
        whiskers(chart, low, high)
    return chart


@_chart.register
def _changes(result: SequentialLTRE) -> Chart:
    table = result.contributions
    # There are only so many colours.
    named = table.columns[table.columns.isin(table.abs().sum().nlargest(len(KINDS)).index)]
    parts = table[named].copy()
    styles = list(KINDS[: len(named)])
    if len(named) < table.shape[1]:
        parts["all others"] = table.drop(columns=named).sum(axis=1)
        styles.append(DATA)
    whole = table.index.dtype.kind in "iu"
    x = table.index.to_numpy(float) if whole else np.arange(2.0, len(table) + 2)
    time = Axis(str(table.index.name or "step").capitalize() if whole else "Row", whole=True)
    title = f"What changed the {result.growth.name} growth rate from the step before"
    chart = Chart(title, time, Axis("Contribution"))
    values, half = np.column_stack([parts, result.residual]), 0.38 * np.diff(x).min(initial=1)
    names = [*map(str, parts), "residual"]
    stack_changes(chart, x, half, values, [*styles, GUIDE], names, result.observed)
    return chart


@_chart.register
def _periods(result: PeriodsLTRE) -> Chart:
    return effects_chart(result, result.contributions)
