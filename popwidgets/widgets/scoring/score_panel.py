"""The likelihood of a growth curve, built up from its residuals."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.checks import Floats
from ...core.display import decimals, show
from ...core.errors import PopwidgetsError
from ...core.fitting import exact_fit
from ...core.fitting.gully import likelihood_surface
from ...core.fitting.likelihood import allowed_loss
from ...core.fitting.scoring import Score, score, with_best_capacity
from ...core.models import ThetaLogistic
from ...kit import Axis, Chart, Choice, Number, Picture, Pointer, Switch, Whole
from ...kit.palette import FIT, GUIDE, INK, YOURS
from ..counts.census_panel import CensusPanel, typical_size
from . import score_charts
from .painted_map import COLUMNS, ROWS, Cell, PaintedMap

_MODELS = {"ricker": "Ricker: a straight line", "theta-logistic": "θ-logistic"}
_DEEPEST = 8.0


def _by_hand(panel: "ScorePanel") -> bool:
    return not panel.refit


class ScorePanel(CensusPanel):
    """Score a growth curve by hand: each residual under its bell, their sum, and the loss.

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`.
    theta, r_m, K
        The curve. While the map is shown, θ and r_m take the values of the nearest cell.
    sigma
        The width of the bell: the standard deviation of the growth rate about the curve.
    point
        The transition that is picked out, from 1, when both `bells` and `bell` are shown. Past the
        last, it is the last.
    refit
        Let K and σ take their best values for your θ and r_m.
    model
        The kind of curve, whose best fit the loss is measured from. With the map, it is the
        θ-logistic.
    """

    title = "Scoring a curve"
    _takes_counts_as_exact = True
    chart_names = {
        "residuals": "Your curve, and how far it misses each growth rate.",
        "bells": "A bell curve at each point, with its peak on your curve.",
        "bell": "One bell upright, with every residual under it.",
        "scores": "The log of each point's height. They add up to the log-likelihood.",
        "profile": "The loss at each r_m, with K and σ at their best.",
        "map": "The loss of each θ and r_m that you have tried.",
    }
    default_data = {"example": "great-tit"}
    folded = ("More",)

    theta = Number(1.0, 0.01, 10, "Shape θ", log=True, when=lambda panel: panel._kind != "ricker")
    r_m = Number(0.5, 0.05, 2, "Maximum growth r_m", step=0.01, least=1e-6, most=1e6)
    K = Number(200.0, 100, 300, "Carrying capacity K", least=1e-100, most=1e100, when=_by_hand)
    sigma = Number(
        0.25, 0.08, 0.8, "Width of the bells σ", step=0.01, least=1e-6, most=100, when=_by_hand
    )
    point = Whole(1, 1, 26, "Point picked out", most=10**9, group="More")
    refit = Switch(False, "K and σ take their best values", group="More")
    model = Choice("ricker", _MODELS, "Model", group="More")

    def __init__(self, census: Any = None, **settings: Any) -> None:
        self._tried: set[Cell] = set()
        super().__init__(census, **settings)
        # The default θ and r_m were passed through on the way to those given, and were not tried.
        self._tried = set()
        self._changed()
        self.logic.start = self.state

    @property
    def tried(self) -> pd.DataFrame:
        """The `theta`, `r_m` and `loss` of each cell that has been painted on the map."""
        grid = self._map()
        columns, rows = np.array(sorted(self._tried), dtype=int).reshape(-1, 2).T
        values = grid.theta[columns], grid.r_m[rows], grid.losses[rows, columns]
        return pd.DataFrame(dict(zip(["theta", "r_m", "loss"], values, strict=True)))

    @property
    def _kind(self) -> str:
        return "theta-logistic" if self._shows("map") else self.model

    def _usual_charts(self) -> Sequence[str]:
        losses = "profile" if self.model == "ricker" else "map"
        return ["residuals", "bells", "bell", "scores", losses]

    def _map(self) -> PaintedMap:
        return self._remember(PaintedMap.of, self.census)

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        if "census" not in before:
            return {}
        self._tried = set()
        return {"K": typical_size(self.census), "point": 1}

    def _changed(self) -> None:
        size = float(f"{typical_size(self.census):.1g}")
        self.configure("K", low=size / 2, high=1.5 * size)
        self.configure("point", high=max(self.census.pairs.N.size, 2))
        curved = self._kind != "ricker"
        self.configure("r_m", high=200 if curved else 2, log=curved)
        if self._shows("map"):
            try:
                self._tried.add(self._map().cell(self.theta, self.r_m))
            except PopwidgetsError:
                self._tried = set()  # the picture will say why
        super()._changed()

    def _data_state(self) -> dict[str, Any]:
        return {**super()._data_state(), "tried": [list(cell) for cell in sorted(self._tried)]}

    def _data_restorer(self, data: dict[str, Any]) -> Callable[[], None]:
        restore_counts, saved = super()._data_restorer(data), data.get("tried", [])
        cells = [[column, row] for column in range(COLUMNS) for row in range(ROWS)]
        if not isinstance(saved, list) or any(cell not in cells for cell in saved):
            raise PopwidgetsError("The state's painted cells are damaged.")

        def restore() -> None:
            restore_counts()
            self._tried = {(int(column), int(row)) for column, row in saved}
            self.settings_form.touch("tried")

        return restore

    def _compute(self) -> Score:
        census, r_m = self.census, self.r_m
        theta = 1.0 if self._kind == "ricker" else self.theta
        peak = self._remember(_peak, census, self._kind)
        if self._shows("map"):
            column, row = self._map().cell(theta, r_m)
            theta, r_m = self._map().theta[column], self._map().r_m[row]
        if self.refit:
            return score(census, with_best_capacity(census, r_m, theta), None, peak)
        return score(census, ThetaLogistic(r_m, theta, self.K), self.sigma, peak)

    def _draw(self, result: Score) -> Picture:
        census = self.census
        picked = min(self.point, result.terms.size) - 1
        singled_out = picked if self._shows("bell") and self._shows("bells") else None
        parts = self._parts(
            residuals=lambda: self._with_handles(score_charts.residuals_chart(census, result)),
            bells=lambda: score_charts.bells_chart(census, result, singled_out),
            bell=lambda: score_charts.bell_chart(census, result, singled_out),
            scores=lambda: score_charts.terms_chart(census, result),
            profile=lambda: self._profile_chart(result),
            map=self._map_chart,
        )
        clauses = {
            "residuals": f"The longest residual is {show(np.abs(result.residuals).max(), 2)}.",
            "bell": (
                f"The point for {census.pairs.time[picked]:.10g} has a residual of "
                f"{show(result.residuals[picked], 2)}, where the bell's height is "
                f"{decimals(np.exp(result.terms[picked]), 2)}."
            ),
            "bells scores": f"The log-likelihood is {show(result.log_likelihood, 4)}.",
            "profile map": f"Your curve loses {show(result.loss)} against the best.",
        }
        return Picture(self._says(clauses), parts, census.notes)

    def _with_handles(self, chart: Chart) -> Chart:
        """The ends of the curve can be dragged: r_m up and down the axis, and K along zero."""
        if self.refit or self._shows("map"):
            return chart

        def drag(at: Pointer) -> None:
            if at.x < chart.x.value(0.25):
                self.r_m = round(min(max(at.y, 0.05), 1e6), 2)
            else:
                self.K = float(f"{at.x:.3g}")

        # A handle on the very edge would be cut in half.
        chart.x = replace(chart.x, low=-0.03 * chart.x.value(1))
        chart.points([0, self.K], [self.r_m, 0], YOURS, "r_m and K", marker="ring", size=16)
        chart.text(0, self.r_m, "drag", YOURS, align="start", offset=(4, 17))
        chart.text(self.K, 0, "drag", YOURS, offset=(0, 17))
        chart.on_drag = drag
        return chart

    def _profile_chart(self, result: Score) -> Chart:
        theta = 1.0 if self._kind == "ricker" else self.theta
        rates, losses = self._remember(_profile, self.census, self._kind, theta)
        height = Axis("Loss (lower is better)", -0.05 * _DEEPEST, _DEEPEST)
        chart = Chart("The loss at each r_m", Axis("Maximum growth r_m", 0, rates[-1]), height)
        allowed = allowed_loss(0.95)
        if (inside := rates[losses < allowed]).size:
            chart.span(inside[0], inside[-1], FIT, "95% interval")
        chart.hline(allowed, GUIDE, f"a loss of {allowed:.2f}", dash="dashed")
        chart.line(rates, losses, INK, "profile", width=1.75)
        chart.points(self.r_m, min(result.loss, _DEEPEST), YOURS, "your r_m", size=11)
        chart.on_drag = lambda at: self.update(r_m=max(round(at.x, 2), 0.01))
        return chart

    def _map_chart(self) -> Chart:
        grid = self._map()

        def paint(at: Pointer) -> None:
            column, row = min(max(round(at.x), 0), COLUMNS - 1), min(max(round(at.y), 0), ROWS - 1)
            self.update(theta=grid.theta[column], r_m=grid.r_m[row])

        return replace(grid.chart(self._tried, grid.cell(self.theta, self.r_m)), on_drag=paint)

    def _numbers(self, result: Score) -> pd.DataFrame:
        return self.census.transitions().assign(residual=result.residuals, score=result.terms)


def _peak(census: Census, model: str) -> float:
    if model == "ricker":
        return exact_fit(census, model).log_likelihood
    return likelihood_surface(census, 1.0, 1.0).peak


def _profile(census: Census, model: str, theta: float) -> tuple[Floats, Floats]:
    best = likelihood_surface(census, theta, 1.0).floor["r_m"].iloc[0]
    rates = np.linspace(0, max(2.0, float(f"{2 * best:.1g}")), 401)[1:]
    heights = likelihood_surface(census, theta, rates).log_likelihood[:, 0]
    return rates, np.maximum(_peak(census, model) - heights, 0)
