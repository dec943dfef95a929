"""The fits of a class, each to a series of its own, as one cloud."""

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.checks import Floats
from ...core.display import counted, show
from ...core.errors import PopwidgetsError
from ...core.fitting import exact_fit
from ...core.fitting.solvers.theta_search import THETA_RANGE
from ...core.models import GrowthModel, Ricker, ThetaLogistic
from ...kit import FIT, GUIDE, TRUTH, WARNING, Axis, Chart, Picture
from .surface_charts import on_surface

_RATES = (1e-3, 1e4)


def estimate_from(census: Census) -> list[float]:
    """The best θ and r_m; or nothing, if no falling curve fits."""
    try:
        best = exact_fit(census)
    except PopwidgetsError:
        return []
    return [float(best.params[it]) for it in ("theta", "r_m")] if on_surface(best.model) else []


def class_cloud(estimates: Floats, truth: GrowthModel | None) -> Picture:
    """A dot for each row of θ and r_m, on axes that hold still as more come in."""
    fits = pd.DataFrame(estimates, columns=["theta", "r_m"]).query("theta > 0 and r_m > 0")
    theta, r_m = fits["theta"].clip(*THETA_RANGE), fits["r_m"].clip(*_RATES)
    across = Axis("Fitted θ (log scale)", THETA_RANGE[0] / 2, THETA_RANGE[1] * 2, log=True)
    up = Axis("Fitted r_m (log scale)", _RATES[0] / 2, _RATES[1] * 2, log=True)
    title = f"The class: {counted(len(fits), 'series', 'series')}, each with its best fit"
    chart, ends = Chart(title, across, up, wide=True, name="class"), np.array(THETA_RANGE)
    if fits.empty:
        return Picture("No one has an estimate yet.", [chart])
    rate = float((theta * r_m).median())
    chart.line(ends, rate / ends, GUIDE, f"the gully, where r_m × θ is {show(rate, 2)}", width=1.5)
    at_end = ~theta.between(1.001 * ends[0], ends[1] / 1.001)
    for these, style, label in [
        (~at_end, FIT, "ordinary fits"),
        (at_end, WARNING, "at an end of the search"),
    ]:
        # Two dots in one place would look like one student, so the legend counts them.
        named = f"{label}: {these.sum():,}"
        chart.points(theta[these], r_m[these], style, named, size=10, opacity=0.8)
    concave = (theta < 1).sum()
    sentence = (
        f"The fitted θ runs from {show(theta.min(), 2)} to {show(theta.max(), 2)}. "
        f"Concave: {concave:,}. Convex: {len(fits) - concave:,}."
    )
    if isinstance(truth, ThetaLogistic | Ricker):
        true_theta = truth.params.get("theta", 1.0)
        chart.vline(true_theta, TRUTH)
        chart.points(true_theta, truth.r_m, TRUTH, "truth", marker="cross", size=16)
        near = theta.between(true_theta / 2, true_theta * 2).sum()
        sentence += (
            f" The truth is θ = {show(true_theta)} for everyone. Within a factor of two of it: "
            f"{near:,} of {len(fits):,}."
        )
    return Picture(sentence, [chart])
