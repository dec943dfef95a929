"""The likelihood gully along which θ and r_m trade off."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.display import show
from ...core.errors import PopwidgetsError
from ...core.fitting import exact_fit
from ...core.fitting.fits import nelder_mead_path, prototype_of
from ...core.fitting.gully import likelihood_surface
from ...core.fitting.solvers.theta_search import THETA_RANGE
from ...core.formula import Formula
from ...core.models import Exponential, GrowthModel, Ricker, ThetaLogistic
from ...kit import (
    COMPARISON,
    FIT,
    GUIDE,
    TRUTH,
    Axis,
    Chart,
    Number,
    Picture,
    Switch,
    Times,
    Whole,
    action,
)
from ...kit.palette import Style
from ..counts import census_charts as charts
from .formula_gully import gully_of
from .gully_panel import Ground, GullyPanel, GullyPoint
from .surface_charts import mark_yours, on_surface, profile_chart, surface_chart, told_loss

_THETAS = np.geomspace(*THETA_RANGE, 601)
_THETA_AXIS = Axis("Shape θ (log scale)", *THETA_RANGE, log=True)
_ROWS = 400
_RIVALS = {0.1: "dotted", 1.0: "solid", 10.0: "dashed"}


class GullyExplorer(GullyPanel):
    """Walk over the likelihood of θ and r_m, and see the curve at each point.

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`.
    model
        A `Formula`, in place of the θ-logistic. The panel then has a setting for each of its
        parameters, and the settings `across` and `up`, which name the two that the surface is over.
    theta, r_m
        One coordinate of your point. K and σ take their best values there.
    ride
        Whether r_m follows θ along the floor of the gully.
    path
        Show the route of the Nelder–Mead search.
    rivals
        Also draw the best curves with θ = 0.1, 1 and 10, and say which the counts rule out.
    left_out
        The times at which the transitions to leave out start.
    skipped
        How many of the first transitions are left out too, as if the counting had begun later.
    """

    theta = Number(1.0, *THETA_RANGE, "Shape θ", log=True)
    r_m = Number(0.5, 1e-3, 1e3, "Maximum growth r_m", log=True, least=1e-9, most=1e9)
    ride = Switch(True, "θ slider rides the gully floor")
    path = Switch(False, "Show Nelder–Mead's path")
    rivals = Switch(False, "Show the best θ = 0.1, 1 and 10")
    left_out = Times("Transitions left out", hint="Click a point, or type the time it starts.")
    skipped = Whole(0, 0, 15, "Early transitions left out", most=10**9)

    @action("Go to the best fit")
    def go_to_best(self) -> None:
        """Move the point to the top of the surface."""
        gully = self._gully()
        best, floor = gully.surface.fit, gully.surface.floor
        top = best.params if on_surface(best.model) else floor.loc[floor["loss"].idxmin()]
        self._move(top["theta"], top["r_m"])

    def __new__(cls, *arguments: Any, **settings: Any) -> "GullyExplorer":
        if isinstance(formula := settings.get("model"), Formula):
            cls = gully_of(cls, formula)
        return super().__new__(cls)

    def __init__(self, census: Any = None, *, model: Any = None, **settings: Any) -> None:
        if not self._formula and prototype_of(model or ThetaLogistic).name != ThetaLogistic.name:
            raise PopwidgetsError(
                "For the gully of any model but the θ-logistic, write it as a pw.Formula."
            )
        super().__init__(census, **settings)

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        changes: dict[str, Any] = {"left_out": (), "skipped": 0} if "census" in before else {}
        if "census" in before or (
            self.ride and before.keys() & {"theta", "ride", "left_out", "skipped"}
        ):
            try:
                census = self.census if changes else self._fitted_census()
                floor = likelihood_surface(census, self.theta, 1.0).floor
            except PopwidgetsError:
                return changes  # the picture will say why
            changes["r_m"] = type(self).r_m.nearest(floor["r_m"].iloc[0])
        return changes

    def _gully(self) -> Ground:
        return self._remember(
            _survey, self._fitted_census(), _ROWS if self._shows("surface") else 2
        )

    def _compute(self) -> GullyPoint:
        gully = self._gully()
        try:
            here = exact_fit(self._fitted_census(), fixed={"theta": self.theta, "r_m": self.r_m})
            model, loss = here.model, max(gully.surface.peak - here.log_likelihood, 0.0)
        except PopwidgetsError:
            model, loss = None, math.inf
        # With no K to be found, the best that this r_m can do is a level line.
        return GullyPoint(model or Exponential(self.r_m), loss, gully.interval, gully.surface)

    def _draw(self, point: GullyPoint) -> Picture:
        rates = self._gully().surface.r_m
        self.configure("r_m", low=rates[0], high=rates[-1])
        return super()._draw(point)

    def _surface_chart(self) -> Chart:
        chart = self._gully().chart()
        chart.on_drag = lambda at: self._move(float(f"{at.x:.3g}"), float(f"{at.y:.3g}"))
        if self.path:
            route = self._remember(nelder_mead_path, self._fitted_census())
            x, y = route["theta"].to_numpy(), route["r_m"].to_numpy()
            chart.line(x, y, COMPARISON, "Nelder–Mead's path", dash="solid", width=1.75)
            chart.points(x[-1:], y[-1:], COMPARISON, "where it stops", marker="square", size=8)
        mark_yours(chart, self.theta, self.r_m)
        # On top, since the point often starts there.
        if isinstance(truth := self.truth, ThetaLogistic | Ricker):
            at = truth.params.get("theta", 1.0), truth.r_m
            chart.points(*at, TRUTH, "truth", marker="cross", size=10)
        return chart

    def _draw_rivals(self, chart: Chart, point: GullyPoint) -> None:
        if self._formula or not self.rivals:
            return
        low, high = point.interval
        for theta, rival in self._remember(_rivals, self._fitted_census()).items():
            style, verdict = (FIT, "fits") if low <= theta <= high else (GUIDE, "ruled out")
            look = Style(style.colour, _RIVALS[theta])
            charts.draw_curve(chart, rival, look, f"θ = {theta:g}: {verdict}")

    def _profile_chart(self, point: GullyPoint) -> Chart:
        yours, losses = (self.theta, point.loss), point.surface.floor["loss"].to_numpy()
        chart = profile_chart(_THETA_AXIS, "θ", _THETAS, losses, point.interval, yours)
        chart.on_drag = lambda at: self.update(theta=type(self).theta.nearest(float(f"{at.x:.3g}")))
        return chart

    def _sentence(self, point: GullyPoint) -> str:
        low, high = point.interval
        if low <= 1 <= high:
            reach = (
                f"θ from {show(low, 2)} to {show(high, 2)} fits these counts about equally well."
            )
        else:
            shape = charts.shape_of(low)
            reach = f"These counts put θ between {show(low, 2)} and {show(high, 2)}: {shape}."
        yours = (
            f"Your point (θ = {show(self.theta)}, r_m = {show(self.r_m)}) {told_loss(point.loss)}."
        )
        return self._says({"surface profile": reach, "surface curve profile": yours})

    def _numbers(self, point: GullyPoint) -> pd.DataFrame:
        region = point.surface.region(0.95)
        return point.surface.floor.assign(r_m_low_95=region["low"], r_m_high_95=region["high"])

    def _move(self, theta: float, r_m: float) -> None:
        point = {"theta": type(self).theta.nearest(theta), "r_m": type(self).r_m.nearest(r_m)}
        self.settings_form.update(point, follow=False)


def _rivals(census: Census) -> dict[float, GrowthModel | None]:
    """Where a θ finds no curve that falls to a K, the best that it can do is a level line."""
    level = exact_fit(census, "exponential").model
    best = {theta: exact_fit(census, fixed={"theta": theta}).model for theta in _RIVALS}
    return {theta: it if on_surface(it) else level for theta, it in best.items()}


def _survey(census: Census, rows: int) -> Ground:
    floor = likelihood_surface(census, _THETAS[::20], 1.0).floor["r_m"].clip(1e-6, 1e5)
    # At a large θ the floor may dive to nothing, and the picture need not follow it.
    low = 10.0 ** math.floor(math.log10(max(floor.min() / 3, floor.max() / 1e6)))
    low = max(low, min(1e-3, 10.0 ** math.floor(math.log10(floor.median() / 10))))
    high = max(10.0 ** math.ceil(math.log10(floor.max() * 1.5)), 100 * low)
    surface = likelihood_surface(census, _THETAS, np.geomspace(low, high, rows))
    return Ground(surface, surface.fit.interval("theta"), surface_chart)
