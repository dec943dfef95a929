"""What the state-space panel shows: its result, and the charts and clauses that need no setting."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.checks import Floats
from ...core.display import show
from ...core.fitting import Fit
from ...core.fitting.likelihood import allowed_loss
from ...core.fitting.state_space.ridge import Ridge
from ...core.models import GrowthModel
from ...kit import COMPARISON, FIT, GUIDE, TRUTH, Axis, Chart
from ..counts import census_charts

HEIGHT = 270


@dataclass(frozen=True, eq=False)
class HiddenSizes:
    """One series of counts, fitted with and without observation error.

    Attributes
    ----------
    census
        The counts.
    truth, sizes
        The true model and the true sizes; None for counts that were given.
    naive, fit
        The Gompertz model fitted as if the counts were exact, and as a state-space model.
    ridge
        The likelihood of each σ and τ; None without the chart `ridge`.
    shapes
        The log-likelihood lost at each θ of the θ-logistic, `naive` and `allowing` for the error;
        None without the chart `shape`.
    """

    census: Census
    truth: GrowthModel | None
    sizes: Floats | None
    naive: Fit
    fit: Fit
    ridge: Ridge | None = None
    shapes: pd.DataFrame | None = None


def rates_chart(result: HiddenSizes) -> Chart:
    chart = census_charts.rates_chart(result.census, "The r–N plot", height=HEIGHT)
    _draw_slopes(chart, result)
    census_charts.draw_transitions(chart, result.census, "from the counts")
    census_charts.draw_curve(chart, result.truth, TRUTH, "true curve")
    census_charts.draw_curve(chart, result.naive.model, COMPARISON, "naive fit")
    census_charts.draw_curve(chart, result.fit.model, FIT, "state-space fit")
    return chart


def _draw_slopes(chart: Chart, result: HiddenSizes) -> None:
    """The state-space fit, tilted about its K to each end of the return rate's interval."""
    counts = result.census.pairs.N
    # A nearly level fit can put K anywhere.
    K = np.clip(result.fit.params["K"], counts.min(), counts.max())
    N = census_charts.sizes_across(chart, 60)[1:]
    flattest, steepest = (it * np.log(K / N) for it in result.fit.interval("return_rate"))
    chart.band(N, flattest, steepest, FIT, "slopes in the 95% interval", opacity=0.16)


def on_ridge(result: HiddenSizes) -> str:
    assert result.ridge is not None
    low, high = result.ridge.errors_allowed()
    return (
        f"The counts alone allow any observation error from {show(round(low, 2))} to "
        f"{show(round(high, 2))}."
    )


def on_sizes(result: HiddenSizes) -> str:
    if result.sizes is None:
        return (
            "The fit puts the error of a count at an SD of "
            f"{show(result.fit.measurement_error, 2)}."
        )
    estimates = result.census.counts, result.fit.sizes.to_numpy()
    counted, inferred = (np.abs(it / result.sizes - 1).mean() for it in estimates)
    return (
        f"On average the counts are {counted:.0%} off the true sizes, and the inferred sizes "
        f"{inferred:.0%}."
    )


def shape_chart(result: HiddenSizes) -> Chart:
    losses = result.shapes
    assert losses is not None
    across = Axis("Shape θ (log scale)", losses.index[0], losses.index[-1], log=True)
    chart = Chart("The profile of θ", across, Axis("Loss", -0.2, 6), height=HEIGHT)
    chart.hline(allowed_loss(0.95), GUIDE, "a loss of 1.92", dash="dashed", width=1.5)
    chart.line(losses.index, losses["naive"], COMPARISON, "naive fit")
    chart.line(losses.index, losses["allowing"], FIT, "state-space fit")
    chart.points(losses.index, losses["allowing"], FIT, size=5)
    if result.truth is not None and result.truth.name == "ricker":
        chart.vline(1, TRUTH, "true θ")
    return chart


def on_shape(result: HiddenSizes) -> str:
    assert result.shapes is not None
    kept = result.shapes.index[result.shapes["allowing"] <= allowed_loss(0.95)]
    return (
        f"Of the θ marked, the state-space fit keeps those from {show(kept[0], 2)} to "
        f"{show(kept[-1], 2)}."
    )
