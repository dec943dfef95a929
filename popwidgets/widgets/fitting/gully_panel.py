"""What the θ-logistic's gully and a formula's have in common."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ...core.census import Census
from ...core.models import GrowthModel
from ...kit import FIT, TRUTH, WARNING, YOURS, Chart, Picture, Pointer
from ...kit.controls.settings import toggled
from ..counts import census_charts as charts
from .formula_sliders import TakesFormula


@dataclass(frozen=True)
class GullyPoint:
    """One point of the likelihood surface.

    Attributes
    ----------
    model
        The curve at that point, with its best K.
    loss
        The log-likelihood that it loses against the peak.
    interval
        The 95% profile interval of θ, or of a formula's parameter `across`.
    surface
        The result of `likelihood_surface`. Without the chart `surface` it has its floor, but only
        two values of r_m.
    """

    model: GrowthModel
    loss: float
    interval: tuple[float, float]
    surface: Any


@dataclass(frozen=True)
class Ground:
    """All that stays the same while the point moves. `draw` makes the surface's chart."""

    surface: Any
    interval: tuple[float, float]
    draw: Callable[[Any], Chart]

    def chart(self) -> Chart:
        """A copy to draw the point on."""
        return replace(self._drawn, height=320, layers=list(self._drawn.layers))

    @cached_property
    def _drawn(self) -> Chart:
        return self.draw(self.surface)


class GullyPanel(TakesFormula):
    """A point on a likelihood surface, and its curve. A subclass draws the surface."""

    title = "The likelihood gully"
    _takes_counts_as_exact = True
    chart_names = {
        "surface": "The likelihood of each θ and r_m, or of a formula's two parameters.",
        "curve": "The growth curve at your point, beside the best fit.",
        "profile": "The log-likelihood lost along the floor of the gully.",
        "counts": "The counts through time.",
    }

    left_out: Any
    skipped: Any

    def _surface_chart(self) -> Chart:
        raise NotImplementedError

    def _profile_chart(self, point: GullyPoint) -> Chart:
        raise NotImplementedError

    def _sentence(self, point: GullyPoint) -> str:
        raise NotImplementedError

    def _draw_rivals(self, chart: Chart, point: GullyPoint) -> None:
        """Other curves, under those of the truth, the best fit and the point."""

    def _fitted_census(self) -> Census:
        early = self.census.pairs.time[: self.skipped].tolist()
        return self._remember(Census.without, self.census, *sorted({*early, *self.left_out}))

    def _draw(self, point: GullyPoint) -> Picture:
        parts = self._parts(
            surface=self._surface_chart,
            curve=lambda: self._curve_chart(point),
            profile=lambda: self._profile_chart(point),
            counts=lambda: self._ringed(charts.counts_chart(self.census, height=200), "time", "N"),
        )
        # Warnings about θ or r_m must not be taken for remarks on the student's point.
        doubts = point.surface.fit.warnings if self._shows("surface", "curve", "profile") else ()
        notes = [f"Best fit: {it}" if it.startswith(("θ", "r_m")) else it for it in doubts]
        return Picture(self._sentence(point), parts, notes)

    def _curve_chart(self, point: GullyPoint) -> Chart:
        chart = charts.rates_chart(self.census, height=320)
        # In a step, a stray click must not change what no control there can put back.
        if self.logic.step is None or self._offers("left_out"):
            chart.on_click = self._on_click
        self._draw_rivals(chart, point)
        charts.draw_curve(chart, self.truth, TRUTH, "true curve")
        charts.draw_curve(chart, point.surface.fit.model, FIT, "best fit")
        charts.draw_curve(chart, point.model, YOURS, "your curve")
        charts.draw_transitions(chart, self._fitted_census(), "data")
        return self._ringed(chart, "N", "r")

    def _ringed(self, chart: Chart, x: str, y: str) -> Chart:
        """With a ring round each transition that is left out."""
        if self.left_out or self.skipped:
            pairs = self.census.transitions()
            out = pairs[~pairs["time"].isin(self._fitted_census().pairs.time)]
            chart.points(out[x], out[y], WARNING, "left out", marker="ring", size=9)
        return chart

    def _on_click(self, at: Pointer) -> None:
        time, N, r = self.census.pairs
        if (index := at.nearest(N, r)) is not None:
            self.left_out = toggled(self.left_out, time[index])
