"""The charts of a likelihood surface, the θ-logistic's or a formula's."""

from dataclasses import replace

import numpy as np

from ...core.checks import Floats
from ...core.display import symbol
from ...core.fitting.formula_surface import FormulaSurface
from ...core.fitting.gully import LikelihoodSurface
from ...core.fitting.likelihood import allowed_loss
from ...core.fitting.state_space.ridge import Ridge
from ...core.models import GrowthModel, ThetaLogistic
from ...kit import FIT, GUIDE, INK, YOURS, Axis, Chart
from ...kit.palette import PAPER

_REGIONS = ((0.95, "solid"), (0.5, "dotted"))
_PIXELS = 400


def on_surface(model: GrowthModel | None) -> bool:
    """Whether a θ-logistic fit has a place on the log axis of r_m."""
    return isinstance(model, ThetaLogistic) and model.r_m > 0


def surface_chart(surface: LikelihoodSurface) -> Chart:
    """The θ-logistic's surface, with its regions, its floor and its best fit."""
    x = Axis("Shape θ (log scale)", surface.theta.min(), surface.theta.max(), log=True)
    y = Axis("r_m (log scale)", surface.r_m.min(), surface.r_m.max(), log=True)
    chart = Chart("Likelihood of each θ and r_m", x, y)
    _shade(chart, surface.theta, surface.r_m, surface.peak - surface.log_likelihood)
    order = np.argsort(surface.theta)
    for level, dash in _REGIONS:
        theta, low, high = surface.region(level).to_numpy()[order].T
        chart.outline(theta, low, high, FIT, f"{level:.0%} region", width=1.25, dash=dash)
    chart.line(surface.theta[order], surface.floor["r_m"].to_numpy()[order], INK, "floor")
    if on_surface(surface.fit.model):
        _mark_best(chart, surface.fit.params["theta"], surface.fit.params["r_m"])
    return chart


def formula_surface_chart(surface: FormulaSurface) -> Chart:
    """The same for two parameters of a formula."""
    (x, y), across, up = surface.over, surface.across, surface.up
    title = f"Likelihood of each {symbol(x)} and {symbol(y)}"
    chart = Chart(title, parameter_axis(x, across), parameter_axis(y, up), height=320)
    losses = np.clip(surface.peak - surface.log_likelihood, 0, 1e6)
    _shade(chart, across, up, losses)
    _outline_regions(chart, across, up, losses)
    columns = np.argsort(across)
    chart.line(across[columns], surface.floor[y].to_numpy()[columns], INK, "floor")
    _mark_best(chart, surface.fit.params[x], surface.fit.params[y])
    return chart


def ridge_chart(ridge: Ridge, height: int) -> Chart:
    """The likelihood of each mix of the two kinds of noise."""
    top = float(ridge.sds[-1])
    x, y = Axis("Process error σ", 0, top), Axis("Observation error τ", 0, top)
    chart = Chart("Likelihood of each mix of errors", x, y, height=height)
    _shade(chart, ridge.sds, ridge.sds, ridge.losses)
    _outline_regions(chart, ridge.sds, ridge.sds, ridge.losses)
    # Fits often lie at zero, where their marks need room.
    chart.x, chart.y = (replace(axis, low=-0.04 * top) for axis in (x, y))
    return chart


def _outline_regions(chart: Chart, across: Floats, up: Floats, losses: Floats) -> None:
    from contourpy import contour_generator

    columns, rows = np.argsort(across), np.argsort(up)
    if min(losses.shape) > 1:
        # The root of the loss is nearly straight across a gully, so its contours are smooth.
        contours = contour_generator(across[columns], up[rows], np.sqrt(losses[rows][:, columns]))
        for level, dash in _REGIONS:
            pieces = contours.lines(allowed_loss(level, parameters=2) ** 0.5)
            gap = [np.nan, np.nan]
            path = np.vstack([gap, *(np.vstack([np.asarray(it), gap]) for it in pieces)])
            chart.line(path[:, 0], path[:, 1], FIT, f"{level:.0%} region", width=1.25, dash=dash)


def parameter_axis(name: str, values: Floats) -> Axis:
    """Logarithmic if the values are positive and span more than a factor of ten."""
    low, high = float(values.min()), float(values.max())
    log = high > 10 * low > 0
    return Axis(symbol(name) + " (log scale)" * log, low, high, log=log)


def profile_chart(
    across: Axis,
    name: str,
    values: Floats,
    losses: Floats,
    interval: tuple[float, float],
    yours: tuple[float, float],
) -> Chart:
    """The `losses` along a gully's floor, and `yours`: a value, and the loss of your point."""
    allowed, depth = allowed_loss(0.95), min(max(6.0, 1.1 * losses.max()), 30.0)
    height = Axis("Loss of log-likelihood", -0.08 * depth, depth)
    chart = Chart(f"Profile likelihood of {name}", across, height, height=200)
    chart.span(*interval, FIT, f"95% interval of {name}")
    chart.hline(allowed, GUIDE, f"a loss of {allowed:.2f}", dash="dashed")
    chart.line(values, losses, INK, "floor", width=1.75)
    beyond = yours[1] > 0.97 * depth
    label, marker = ("your point, off the scale", "ring") if beyond else ("your point", "dots")
    chart.points(yours[0], min(yours[1], 0.97 * depth), YOURS, label, size=11, marker=marker)
    return chart


def mark_yours(chart: Chart, x: float, y: float) -> None:
    chart.points(x, y, PAPER, size=15)
    chart.points(x, y, YOURS, "your point", size=11)


def told_loss(loss: float) -> str:
    """What follows "Your point" in a sentence."""
    if loss < 0.005:
        return "fits as well as any"
    if loss > 1000:
        return "misses the counts by far"
    return f"loses {loss:.2f} log-likelihood units against the best fit"


def _mark_best(chart: Chart, x: float, y: float) -> None:
    chart.points(x, y, PAPER, marker="diamond", size=12)
    chart.points(x, y, FIT, "best fit", marker="diamond", size=9)


def _shade(chart: Chart, across: Floats, up: Floats, losses: Floats) -> None:
    chart.fit_axes(None)
    rows, columns = _even(chart.y, up), _even(chart.x, across)
    losses = np.maximum(losses[rows][:, columns], 0)
    # The slow second term keeps the valley in sight where its floor is far below the peak.
    strength = 0.62 * np.exp(-losses / 1.3) + 0.13 * np.exp(-((losses / 12) ** 2))
    sides = [(axis.value(0), axis.value(1)) for axis in (chart.x, chart.y)]
    chart.shade(strength, sides[0], sides[1], FIT, "stronger colour: likelier")


def _even(axis: Axis, values: Floats) -> np.ndarray:
    """Which of `values` to take for each of some pixels that are evenly spaced along the axis."""
    order = np.argsort(values)
    places = axis.position(values[order])
    if np.allclose(places, np.linspace(0, 1, places.size), atol=1e-6):
        return order
    return order[np.searchsorted((places[1:] + places[:-1]) / 2, np.linspace(0, 1, _PIXELS))]
