"""The route from a steady population to chaos."""

from collections.abc import Generator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ...core import allee, checks
from ...core.display import symbol
from ...core.errors import PopwidgetsError
from ...core.models import GrowthModel, ThetaLogistic, WeakAllee, checked_model
from ...kit import Choice, Number, Panel, Picture, Pointer, Progress, Switch, action
from ...papers.bhowmick import TABLE_3
from .bifurcation_charts import STEPS, BifurcationCharts, Dynamics
from .bifurcation_diagram import EDGES, drawn_diagram, sharp_diagram, tidy, whole_route

_DOVE = TABLE_3[1149].model
_FIELD: dict[str, Any] = {"slider": False, "group": "Zoom"}
_SPECIES = {"": "Your own values"} | {str(id): f"{it.name} ({id})" for id, it in TABLE_3.items()}


class BifurcationExplorer(Panel):
    """See a population settle, cycle or turn chaotic as cooperation, r or θ rises.

    Parameters
    ----------
    model
        A `WeakAllee` or `ThetaLogistic` model. By default the mourning dove of Bhowmick et al.
    parameter
        What the diagram varies. Its own slider is the cursor.
    gamma, r, theta, K
        A parameter of the growth rate r N^γ (1 − (N/K)^θ).
    species
        A GPDD id of the paper's Table 3, as text, whose parameters to take.
    twin
        Also follow a population that starts 0.1% larger.
    low, high
        An end of the diagram's range of the parameter.
    bottom, top
        An end of the diagram's range of sizes.
    """

    title = "From a steady state to chaos"
    chart_names = {
        "diagram": "Where the population ends up, for each value of one parameter.",
        "exponents": "The Lyapunov exponent at each value; above zero is chaos.",
        "cobweb": "Each size against the next, at your value.",
        "series": "The population through time, at your value.",
    }
    folded = ("More", "Zoom")

    parameter = Choice("gamma", {"gamma": "γ", "r": "r", "theta": "θ"}, "Diagram over")
    gamma = Number(_DOVE.gamma, 0, 2, "Cooperation γ", least=-50, most=50)
    r = Number(_DOVE.r, 0.1, 4, "Rate r", least=1e-100, most=1e100)
    theta = Number(_DOVE.theta, 0.02, 1, "Shape θ", least=1e-6, most=1e3)
    twin = Switch(False, "Add a near twin", hint="It starts 0.1% larger.")

    @action("Zoom out", hint="Drag a box on the diagram to zoom in.")
    def zoom_out(self) -> None:
        """Show the whole route to chaos, and the cursor."""
        self.settings_form.update(whole_route(self._model(), self.parameter), follow=False)

    species = Choice("1149", _SPECIES, "From Table 3", group="More")
    K = Number(
        _DOVE.K, 2, 1000, "Carrying capacity K", log=True, least=1e-6, most=1e15, group="More"
    )
    low = Number(1.029, -1e100, 1e100, "Left edge", **_FIELD)
    high = Number(1.451, -1e100, 1e100, "Right edge", **_FIELD)
    bottom = Number(0.0, 0, 1e100, "Lowest N", **_FIELD)
    top = Number(17.0, 0, 1e100, "Highest N", **_FIELD)

    def __init__(self, model: Any = "", **settings: Any) -> None:
        if isinstance(model, GrowthModel):
            checked_model(model)
        if isinstance(model, ThetaLogistic):
            model = WeakAllee(model.r_m, 0, model.theta, model.K)
            settings.setdefault("parameter", "r")
        if isinstance(model, WeakAllee):
            settings = {**model.params, "species": "", **settings}
        elif not isinstance(model, str) or model:
            raise PopwidgetsError(
                f"model must be a WeakAllee or a ThetaLogistic, but is {checks.brief(model)}."
            )
        self._starting = True
        super().__init__(**settings)
        self._starting = False

    def _model(self) -> WeakAllee:
        return WeakAllee(self.r, self.gamma, self.theta, self.K)

    def _follow(self, before: dict[str, Any]) -> Mapping[str, Any]:
        if "species" in before and self.species:
            model = TABLE_3[int(self.species)].model
            return {**model.params, **whole_route(model, self.parameter)}
        changes: dict[str, Any] = {}
        if self._starting or before.keys() & {"parameter", "K"}:
            changes |= whole_route(self._model(), self.parameter)
        if before.keys() & {"r", "gamma", "theta", "K"} - {self.parameter}:
            changes["species"] = ""
        return changes

    def _set_ranges(self) -> None:
        """The cursor's slider spans the diagram. The others move only when they must."""
        for name in ("gamma", "r", "theta"):
            value, look = getattr(self, name), self.settings_form.looks.get(name, {})
            if name == self.parameter:
                least = getattr(type(self), name).least
                self.configure(name, low=max(self.low, least), high=self.high, cursor=True)
            elif look.get("cursor", True) or not look["low"] <= value <= look["high"]:
                ends = (value - 0.5, value + 0.5) if name == "gamma" else (value / 4, value * 2.5)
                low, high = (float(f"{end:.2g}") for end in ends)
                self.configure(name, low=low, high=high, cursor=False)

    def _compute(self) -> Generator[Progress, None, Dynamics]:
        if not (self.low < self.high and self.bottom < self.top):
            raise PopwidgetsError("The diagram's edges are in the wrong order. Press Zoom out.")
        if self.parameter != "gamma" and self.low < 0:
            raise PopwidgetsError(
                f"{symbol(self.parameter)} must be positive, so the left edge cannot be below 0."
            )
        self._set_ranges()
        model = self._model()
        here = allee.bifurcation(model, "K", [model.K], steps=4000, burn_in=4000)
        held = replace(model, **{self.parameter: 1.0})
        wanted = held, self.parameter, (self.low, self.high, self.bottom, self.top)
        critical = None
        if self.parameter == "gamma" and model.K != 1 and self._shows("exponents"):
            critical = self._remember(allee.critical_gammas, held)
        orbit, period, exponent = allee.orbit(model, STEPS), here.periods[0], here.exponents[0]
        at_cursor = model, orbit, int(period), float(exponent), critical
        if not self._shows("diagram", "exponents"):
            return Dynamics(None, None, *at_cursor)
        if not self._knows(sharp_diagram, *wanted):
            diagram, raster = drawn_diagram(*wanted, columns=200, steps=150)
            yield Progress(0.3, Dynamics(diagram, raster, *at_cursor))
        diagram, raster = self._remember(sharp_diagram, *wanted)
        return Dynamics(diagram, raster, *at_cursor)

    def _draw(self, result: Dynamics) -> Picture:
        edges = (self.low, self.high), (self.bottom, self.top)
        charts = BifurcationCharts(result, self.parameter, *edges)
        parts = self._parts(
            diagram=lambda: charts.diagram(self._move, self._zoom),
            exponents=lambda: charts.exponents(self._move),
            cobweb=charts.cobweb,
            series=lambda: charts.series(self.twin),
        )
        outside = self._shows("diagram", "exponents") and not self.low <= charts.cursor <= self.high
        notes = [f"Your {symbol(self.parameter)} lies outside the diagram."] * outside
        return Picture(self._says(charts.clauses()), parts, notes)

    def _move(self, at: Pointer) -> None:
        setting = getattr(type(self), self.parameter)
        self.update(**{self.parameter: setting.nearest(tidy(at.x, self.high - self.low))})

    def _zoom(self, corner: Pointer, other: Pointer) -> None:
        (low, high), (bottom, top) = sorted((corner.x, other.x)), sorted((corner.y, other.y))
        if high - low <= 1e-9 * abs(high) or top - bottom <= 1e-9 * top:
            return
        across, up = high - low, top - bottom
        edges = tidy(low, across), tidy(high, across), tidy(bottom, up), tidy(top, up)
        changes = dict(zip(EDGES, edges, strict=True))
        if not low <= getattr(self, self.parameter) <= high:
            changes[self.parameter] = tidy((low + high) / 2, across)
        self.update(**changes)

    def _numbers(self, result: Dynamics) -> pd.DataFrame:
        diagram = result.diagram
        assert diagram is not None
        table = pd.DataFrame({"exponent": diagram.exponents, "period": diagram.periods})
        last = pd.DataFrame(diagram.sizes[:, -32:]).add_prefix("size_")
        return table.join(last).set_axis(pd.Index(diagram.values, name=diagram.parameter))
