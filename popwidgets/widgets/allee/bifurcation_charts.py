"""What the bifurcation explorer shows: its result, its charts and its sentence."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core import allee
from ...core.allee.dynamics import CHAOTIC, Bifurcation, CriticalGammas
from ...core.checks import Floats
from ...core.display import show, symbol
from ...core.models import WeakAllee, return_rate_of
from ...kit import COMPARISON, FIT, GUIDE, INK, WARNING, YOURS, Axis, Chart, Pointer
from .bifurcation_diagram import highest

STEPS = 60


@dataclass(frozen=True, eq=False)
class Dynamics:
    """What a map does, across a diagram and at its cursor.

    Attributes
    ----------
    diagram, raster
        The result of `allee.bifurcation`, and its pixels; None without the charts `diagram` and
        `exponents`.
    model
        The curve at the cursor.
    orbit
        Its first 60 sizes.
    period
        The length of its cycle; 1 if it settles, and 0 if there is no cycle.
    exponent
        Its Lyapunov exponent; NaN after a crash.
    critical
        The result of `allee.critical_gammas`; None unless the chart `exponents` is shown, over γ.
    """

    diagram: Bifurcation | None
    raster: Floats | None
    model: WeakAllee
    orbit: Floats
    period: int
    exponent: float
    critical: CriticalGammas | None


@dataclass(frozen=True)
class BifurcationCharts:
    """The charts of a `result`, whose diagram spans `values` of `parameter`, and these `sizes`."""

    result: Dynamics
    parameter: str
    values: tuple[float, float]
    sizes: tuple[float, float]

    @property
    def cursor(self) -> float:
        return self.result.model.params[self.parameter]

    def diagram(
        self, move: Callable[[Pointer], None], zoom: Callable[[Pointer, Pointer], None]
    ) -> Chart:
        title, up = "Where the population ends up", Axis("Abundance N", *self.sizes)
        chart = Chart(title, self._across, up, wide=True, height=300, on_click=move, on_select=zoom)
        chart.shade(self.result.raster, self.values, self.sizes, FIT)
        chart.vline(self.cursor, YOURS, width=1.75)
        return chart

    def exponents(self, move: Callable[[Pointer], None]) -> Chart:
        title = "Lyapunov exponent: above zero is chaos"
        up = Axis("Exponent", -1, 0.7, ticks=[-1, -0.5, 0, 0.5])
        chart = Chart(title, self._across, up, wide=True, height=150, on_drag=move)
        chart.hline(0)
        assert self.result.diagram is not None
        values, measured = self.result.diagram.values, self.result.diagram.exponents
        chart.line(values, measured, FIT, width=1.25)
        crashed = np.where(np.isnan(measured), np.inf, np.nan)
        chart.band(values, -crashed, crashed, WARNING, "crashes" * bool(np.isnan(measured).any()))
        chart.vline(self.cursor, YOURS, f"your {symbol(self.parameter)}", width=1.75)
        if critical := self.result.critical:
            label = f"first doubling: {show(critical.doubling)}"
            chart.vline(critical.doubling, INK, label, dash="dashed")
            if not math.isnan(critical.chaos):
                label = f"first chaos: {show(critical.chaos)}"
                chart.vline(critical.chaos, INK, label, dash="dotted", width=2)
        return chart

    def cobweb(self) -> Chart:
        model, orbit, top = self.result.model, self.result.orbit, self._orbit_top
        chart = Chart("Cobweb", Axis("N now", 0, top), Axis("N a step later", 0, top), height=220)
        N = top * np.linspace(0.002, 1, 150)
        chart.line((0, top), (0, top), GUIDE, "no change")
        chart.line(N, N * np.exp(np.minimum(model.growth(N), 100)), FIT, "where one step leads")
        chart.line(orbit.repeat(2)[:-1], orbit.repeat(2)[1:], YOURS, width=1)
        chart.points(orbit[0], orbit[0], YOURS, "start", size=9)
        return chart

    def series(self, twin: bool) -> Chart:
        orbit, steps = self.result.orbit, Axis("Time (steps)", 0, STEPS - 1)
        chart = Chart("Through time", steps, Axis("Abundance N", 0, self._orbit_top), height=220)
        chart.line(range(STEPS), orbit, YOURS, "the population", width=1.5)
        if twin:
            other = allee.orbit(self.result.model, STEPS, 1.001 * orbit[0])
            chart.line(range(STEPS), other, COMPARISON, "its twin", width=1.75)
        return chart

    def clauses(self) -> dict[str, str]:
        fate = _sentence(self.result, f"{symbol(self.parameter)} = {show(self.cursor, 5)}")
        clauses = {"diagram exponents cobweb series": fate}
        if not math.isnan(exponent := self.result.exponent):
            clauses["exponents"] = f"The Lyapunov exponent is {show(round(exponent, 3), 2)}."
        return clauses

    @property
    def _across(self) -> Axis:
        name = symbol(self.parameter)
        return Axis(f"Cooperation {name}" if name == "γ" else name, *self.values)

    @property
    def _orbit_top(self) -> float:
        """The diagram's own, unless that is zoomed in, so that it holds still under the cursor."""
        model = self.result.model
        return self.sizes[1] if self.sizes[1] >= 1.5 * model.K else highest(model)


def _sentence(result: Dynamics, cursor: str) -> str:
    rate = return_rate_of(result.model)
    lead = f"At {cursor}, the return rate rθKᵞ is {show(rate)}, and the population"
    if math.isnan(result.exponent):
        return f"{lead} overshoots and crashes too low to recover."
    if result.exponent > CHAOTIC:
        fate = "is chaotic: it never repeats"
    elif result.period == 1 or (rate < 2 and not result.period):
        fate = f"settles at K = {show(result.model.K)}"
    elif result.period:
        fate = f"cycles, repeating every {result.period} steps"
    else:
        fate = "is in a long cycle, or too close to a branching to tell"
    return f"{lead} {fate}."
