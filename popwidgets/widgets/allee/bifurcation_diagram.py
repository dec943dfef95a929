"""A bifurcation diagram as a raster, and the edges that suit it."""

import math
from dataclasses import replace

import numpy as np

from ...core import allee
from ...core.allee.dynamics import Bifurcation
from ...core.checks import Floats
from ...core.models import WeakAllee, return_rate_of

ROWS = 300
EDGES = ("low", "high", "bottom", "top")
Edges = tuple[float, float, float, float]


def column_centres(low: float, high: float, count: int) -> Floats:
    """The values of the parameter for a raster of `count` columns from `low` to `high`."""
    return low + (high - low) * (np.arange(count) + 0.5) / count


def ink(diagram: Bifurcation, bottom: float, top: float, rows: int = ROWS) -> Floats:
    """How dark each pixel is: by how often its column's run visits it."""
    columns = diagram.values.size
    row = np.floor((diagram.sizes - bottom) * (rows / (top - bottom)))
    seen = (row >= 0) & (row < rows) & (diagram.sizes > 0)
    cells = (row * columns + np.arange(columns)[:, None])[seen].astype(np.intp)
    visits = np.bincount(cells, minlength=rows * columns).reshape(rows, columns)
    share = visits / np.maximum(visits.sum(axis=0), rows / 3)
    # A cycle would be a line one pixel thick, too faint beside the bands of chaos.
    lines = np.where(share > 0.1, share, 0)
    share[1:] += 0.02 * lines[:-1]
    share[:-1] += 0.02 * lines[1:]
    return np.minimum(share * rows / 6, 1) ** 0.55


def drawn_diagram(
    model: WeakAllee, parameter: str, edges: Edges, columns: int, steps: int
) -> tuple[Bifurcation, Floats]:
    """The runs of a diagram between these edges, and their raster."""
    low, high, bottom, top = edges
    values = column_centres(low, high, columns)
    diagram = allee.bifurcation(model, parameter, values, steps=steps, burn_in=min(steps, 2000))
    return diagram, ink(diagram, bottom, top)


def sharp_diagram(model: WeakAllee, parameter: str, edges: Edges) -> tuple[Bifurcation, Floats]:
    """A narrow band of sizes is seldom visited, so zooming in takes longer runs."""
    _, _, bottom, top = edges
    steps = int(np.clip(1500 * model.K / (top - bottom), 900, 4000))
    diagram, raster = drawn_diagram(model, parameter, edges, 800, steps)
    return replace(diagram, sizes=diagram.sizes[:, -64:].copy()), raster


def highest(model: WeakAllee) -> float:
    """A round size above the highest that the map throws a population."""
    N = model.K * np.linspace(0.05, 1, 40)
    peak = float((N * np.exp(np.minimum(model.growth(N), 100))).max())
    return float(f"{np.clip(1.15 * peak, 1.5 * model.K, 6 * model.K):.2g}")


def whole_route(model: WeakAllee, parameter: str) -> dict[str, float]:
    """Edges that hold the cursor, and return rates from well below 2 to well into chaos."""
    value, rate = model.params[parameter], min(max(return_rate_of(model), 1e-30), 1e30)
    factors = np.array([1.4, 3.7]) / rate
    if parameter != "gamma":
        ends = value * factors
    elif abs(math.log(model.K)) > 0.05:
        ends = value + np.log(factors) / math.log(model.K)
    else:
        ends = value + np.array([-1.0, 1.0])
    room = 0.03 * np.ptp(ends)
    low, high = min(*ends, value - room), max(*ends, value + room)
    low = low if parameter == "gamma" else max(low, 0)
    wildest = model if factors[1] < 1 else replace(model, **{parameter: float(ends[1])})
    edges = tidy(low, 10 * (high - low)), tidy(high, 10 * (high - low)), 0.0, highest(wildest)
    return dict(zip(EDGES, edges, strict=True))


def tidy(value: float, span: float) -> float:
    """Rounded to about a thousandth of `span`."""
    return round(float(value), 3 - math.floor(math.log10(span)))
