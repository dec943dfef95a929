"""The likelihood gully of any two parameters of a formula."""

from collections.abc import Generator
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.display import show, symbol
from ...core.errors import PopwidgetsError
from ...core.fitting import fit
from ...core.fitting.formula_surface import checked_pair, formula_surface
from ...core.formula import Formula
from ...kit import Chart, Choice, Picture, Progress, Switch, action
from .formula_sliders import for_formula
from .gully_panel import Ground, GullyPanel, GullyPoint
from .surface_charts import (
    formula_surface_chart,
    mark_yours,
    parameter_axis,
    profile_chart,
    told_loss,
)


def gully_of(panel: type[GullyPanel], formula: Formula) -> Any:
    """The class of a `panel` that explores this formula."""
    x, y = checked_pair(formula, None)
    names = {name: symbol(name) for name in formula.params}
    return for_formula(
        (FormulaGully, panel),
        formula,
        ("theta", "r_m", "path", "rivals"),
        lambda name: {"when": lambda it: name in (it.across, it.up)},
        across=Choice(x, names, "Across"),
        up=Choice(y, names, "Up"),
    )


class FormulaGully(GullyPanel):
    """The point is the settings that `across` and `up` name. The rest take their best values."""

    _formula: ClassVar[Any]
    across: Any
    up: Any
    ride: Any = Switch(True, "Ride the gully floor", hint="The upward parameter follows.")
    ride.order = 0

    @action("Go to the best fit")
    def go_to_best(self) -> None:
        """Move the point to the top of the surface."""
        self.settings_form.update(fit(self._fitted_census(), self._formula).params, follow=False)

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        now = {**self.settings, **({"left_out": (), "skipped": 0} if "census" in before else {})}
        if self.across == self.up:
            moved, other = ("across", "up") if "across" in before else ("up", "across")
            spare = next(name for name in self._formula.params if name != self.up)
            now[other] = before[moved] if before.get(moved, self.up) != self.up else spare
        x, y = now["across"], now["up"]
        fresh = before.keys() & {"census", "across", "up"}
        try:
            census = self.census if "census" in before else self._fitted_census()
            if fresh and x not in before:
                now |= fit(census, self._formula).params
            elif fresh or (self.ride and before.keys() & {x, "ride", "left_out", "skipped"}):
                now[y] = fit(census, self._formula, fixed={x: now[x]}).params[y]
        except PopwidgetsError:
            pass  # the picture will say why
        return now

    def _wanted(self) -> tuple[Census, Formula, str, str, bool]:
        return self._fitted_census(), self._formula, self.across, self.up, self._shows("surface")

    def _compute(self) -> Generator[Progress, None, GullyPoint]:
        wanted, held = self._wanted(), {it: getattr(self, it) for it in (self.across, self.up)}
        if not self._knows(_survey, *wanted):
            yield Progress(0.2)
        ground = self._remember(_survey, *wanted)
        try:
            here = fit(wanted[0], self._formula, fixed=held)
            params, loss = here.params, max(ground.surface.peak - here.log_likelihood, 0.0)
        except PopwidgetsError:
            params, loss = {**ground.surface.fit.params, **held}, np.inf
        return GullyPoint(
            self._formula.with_values(**params), loss, ground.interval, ground.surface
        )

    def _draw(self, point: GullyPoint) -> Picture:
        surface = point.surface
        for name, values in zip(surface.over, (surface.across, surface.up), strict=True):
            axis = parameter_axis(name, values)
            self.configure(name, low=axis.low, high=axis.high, log=axis.log)
        return GullyPanel._draw(self, point)

    def _surface_chart(self) -> Chart:
        chart = self._remember(_survey, *self._wanted()).chart()
        x, y = self.across, self.up
        form = self.settings_form
        chart.on_drag = lambda at: form.update(self._near(**{x: at.x, y: at.y}), follow=False)
        mark_yours(chart, getattr(self, x), getattr(self, y))
        return chart

    def _profile_chart(self, point: GullyPoint) -> Chart:
        name, values = self.across, point.surface.across
        losses, yours = point.surface.floor["loss"].to_numpy(), (getattr(self, name), point.loss)
        axis = parameter_axis(name, values)
        chart = profile_chart(axis, symbol(name), values, losses, point.interval, yours)
        chart.on_drag = lambda at: self.update(**self._near(**{name: at.x}))
        return chart

    def _sentence(self, point: GullyPoint) -> str:
        low, high = (show(end) for end in point.interval)
        at = ", ".join(f"{symbol(it)} = {show(getattr(self, it))}" for it in point.surface.over)
        reach = f"These counts allow {symbol(self.across)} from {low} to {high}."
        yours = f"Your point ({at}) {told_loss(point.loss)}."
        return self._says({"surface profile": reach, "surface curve profile": yours})

    def _numbers(self, point: GullyPoint) -> pd.DataFrame:
        return point.surface.floor

    def _near(self, /, **values: float) -> dict[str, float]:
        known: Any = self.settings_form.settings
        return {name: known[name].nearest(float(f"{it:.4g}")) for name, it in values.items()}


def _survey(census: Census, formula: Formula, x: str, y: str, shaded: bool) -> Ground:
    # With no surface on show, only its floor is needed.
    over = {x: None, y: None if shaded else formula.bounds[y]}
    surface = formula_surface(census, formula, over)
    return Ground(surface, surface.fit.interval(x), formula_surface_chart)
