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
from ...core.fitting.scoring import Score, score, with_best_capacity
from ...core.fitting.solvers.theta_search import THETA_RANGE
from ...core.models import ThetaLogistic
from ...kit import Axis, Chart, Choice, Number, Picture, Pointer, Switch, Whole
from ...kit.palette import GUIDE, YOURS
from ..counts.census_panel import CensusPanel, typical_size
from . import score_charts
from .painted_map import COLUMNS, ROWS, Cell, PaintedMap

_MODELS = {"ricker": "Ricker: a straight line", "theta-logistic": "θ-logistic"}
_THETAS = np.geomspace(*THETA_RANGE, 301)


def _by_hand(panel: "ScorePanel") -> bool:
    return not panel.refit


class ScorePanel(CensusPanel):
    """Score a growth curve by hand: each residual under its bell, their sum, and the loss.

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`.
    theta, r_m, K
        The curve. While a map is shown, its two parameters take the values of the nearest cell, and
        with `line_map` σ takes its best value.
    sigma
        The width of the bell: the standard deviation of the growth rate about the curve.
    point
        The transition that is picked out, from 1, when both `bells` and `bell` are shown. Past the
        last, it is the last.
    refit
        Let K and σ take their best values for your θ and r_m.
    model
        The kind of curve, whose best fit the loss is measured from. With `map` it is the
        θ-logistic, and with `line_map` the Ricker. If both are chosen, only `map` is drawn.
    best
        Also draw that best fit, on the chart `residuals`.
    filled
        Paint all of `line_map`, and outline the best cell in each column. The chart `residuals`
        then gives way to the losses of those cells, which are the profile of r_m.
    """

    title = "Scoring a curve"
    _takes_counts_as_exact = True
    chart_names = {
        "residuals": "Your curve, and how far it misses each growth rate.",
        "noise": "The residuals in order of time, and a band that reaches σ each way.",
        "bells": "A bell curve at each point, with its peak on your curve.",
        "bell": "One bell upright, with every residual under it.",
        "scores": "The log of each point's height. They add up to the log-likelihood.",
        "profile": "The loss at each r_m, with K and σ at their best.",
        "map": "The loss of each θ and r_m that you have tried.",
        "line_map": "The loss of each straight line's r_m and K that you have tried.",
        "theta_profile": "The loss at each θ, with r_m, K and σ at their best.",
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
    best = Switch(False, "Show the best fit", group="More")
    filled = Switch(False, "Fill in the map", group="More", when=lambda panel: panel._maps_lines)

    def __init__(self, census: Any = None, **settings: Any) -> None:
        self._tried: set[Cell] = set()
        super().__init__(census, **settings)
        # The default θ and r_m were passed through on the way to those given, and were not tried.
        self._tried = set()
        self._changed()
        self.logic.start = self.state

    @property
    def tried(self) -> pd.DataFrame:
        """Each painted cell's `theta`, `r_m` and `loss`; on `line_map`, `r_m`, `K` and `loss`."""
        grid = self._map()
        columns, rows = np.array(sorted(self._tried), dtype=int).reshape(-1, 2).T
        values = grid.across[columns], grid.up[rows], grid.losses[rows, columns]
        return pd.DataFrame(dict(zip([*grid.names, "loss"], values, strict=True)))

    @property
    def _kind(self) -> str:
        if self._maps_lines:
            return "ricker"
        return "theta-logistic" if self._shows("map") else self.model

    @property
    def _maps_lines(self) -> bool:
        return self._shows("line_map") and not self._shows("map")

    @property
    def _is_filled(self) -> bool:
        return self.filled and self._maps_lines

    @property
    def _curve_label(self) -> str:
        """In a step with no control for it, the curve is not the student's."""
        is_given = self.logic.step is not None and not any(map(self._offers, ("r_m", "K", "theta")))
        return "the line being scored" if is_given and self.theta == 1 else "your curve"

    def _usual_charts(self) -> Sequence[str]:
        losses = "profile" if self.model == "ricker" else "map"
        return ["residuals", "bells", "bell", "scores", losses]

    def _map(self) -> PaintedMap:
        make = PaintedMap.of_lines if self._maps_lines else PaintedMap.of_curves
        return self._remember(make, self.census)

    def _cell(self) -> Cell:
        grid = self._map()
        return grid.cell(*(getattr(self, name) for name in grid.names))

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        if "census" not in before:
            return {}
        self._tried = set()
        return {"K": typical_size(self.census), "point": 1}

    def _changed(self) -> None:
        size = float(f"{typical_size(self.census):.1g}")
        curved = self._kind != "ricker"
        lowest, highest, steepest = size / 2, 1.5 * size, 200.0 if curved else 2.0
        if self._shows("map", "line_map"):
            try:
                self._tried.add(self._cell())
                if self._maps_lines:
                    grid = self._map()
                    lowest, highest, steepest = map(float, (*grid.up[[0, -1]], grid.across[-1]))
            except PopwidgetsError:
                self._tried = set()  # the picture will say why
        self.configure("K", low=lowest, high=highest)
        self.configure("r_m", high=steepest, log=curved)
        self.configure("point", high=max(self.census.pairs.N.size, 2))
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
        if self._maps_lines:
            r_m, K = self._map().settings(self._cell()).values()
            return score(census, ThetaLogistic(r_m, theta, K), None, peak)
        if self._shows("map"):
            theta, r_m = self._map().settings(self._cell()).values()
        if self.refit:
            return score(census, with_best_capacity(census, r_m, theta), None, peak)
        return score(census, ThetaLogistic(r_m, theta, self.K), self.sigma, peak)

    def _draw(self, result: Score) -> Picture:
        census = self.census
        picked = min(self.point, result.terms.size) - 1
        singled_out = picked if self._shows("bell") and self._shows("bells") else None
        parts = self._parts(
            residuals=lambda: (
                self._map().profile_chart() if self._is_filled else self._residuals_chart(result)
            ),
            noise=lambda: score_charts.noise_chart(census, result),
            bells=lambda: score_charts.bells_chart(census, result, singled_out, self._curve_label),
            bell=lambda: score_charts.bell_chart(census, result, singled_out),
            scores=lambda: score_charts.terms_chart(census, result),
            profile=lambda: self._profile_chart(result),
            map=self._map_chart,
            line_map=lambda: self._map_chart() if self._maps_lines else None,
            theta_profile=self._theta_profile_chart,
        )
        clauses: dict[str, str | Callable[[], str]] = {
            "residuals": f"The longest residual is {show(np.abs(result.residuals).max(), 2)}.",
            "bell": (
                f"The point for {census.pairs.time[picked]:.10g} has a residual of "
                f"{show(result.residuals[picked], 2)}, where the bell's height is "
                f"{decimals(np.exp(result.terms[picked]), 2)}."
            ),
            "bells scores": f"The log-likelihood is {show(result.log_likelihood, 4)}.",
            "noise": (
                f"{(np.abs(result.residuals) <= result.sigma).sum()} of the {result.terms.size} "
                f"residuals lie within σ = {show(result.sigma, 2)} of zero."
            ),
            "profile map line_map": f"Your curve loses {show(result.loss)} against the best.",
            "theta_profile": lambda: "The 95% interval of θ runs from {} to {}.".format(
                *(show(end, 2) for end in self._remember(_theta_profile, census)[1])
            ),
        }
        return Picture(self._says(clauses), parts, census.notes)

    def _residuals_chart(self, result: Score) -> Chart:
        """The ends of the curve can be dragged: r_m up and down the axis, and K along zero."""
        best = self._remember(exact_fit, self.census, self._kind).model if self.best else None
        chart = score_charts.residuals_chart(self.census, result, best, self._curve_label)
        is_held = self.logic.step is not None and not (self._offers("r_m") and self._offers("K"))
        if self.refit or self._shows("map", "line_map") or is_held:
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
        across = Axis("Maximum growth r_m", 0, rates[-1])
        chart = score_charts.profile_chart("r_m", across, rates, losses)
        chart.points(self.r_m, min(result.loss, score_charts.DEEPEST), YOURS, "your r_m", size=11)
        chart.on_drag = lambda at: self.update(r_m=max(round(at.x, 2), 0.01))
        return chart

    def _theta_profile_chart(self) -> Chart:
        losses, _ = self._remember(_theta_profile, self.census)
        across = Axis("Shape θ (log scale)", *THETA_RANGE, log=True)
        chart = score_charts.profile_chart("θ", across, _THETAS, losses)
        chart.vline(1, GUIDE)
        return chart

    def _map_chart(self) -> Chart:
        grid = self._map()

        def paint(at: Pointer) -> None:
            column, row = min(max(round(at.x), 0), COLUMNS - 1), min(max(round(at.y), 0), ROWS - 1)
            self.update(**grid.settings((column, row)))

        here = self._cell()
        chart = grid.filled_chart(here) if self._is_filled else grid.chart(self._tried, here)
        return replace(chart, on_drag=paint)

    def _numbers(self, result: Score) -> pd.DataFrame:
        return self.census.transitions().assign(residual=result.residuals, score=result.terms)


def _peak(census: Census, model: str) -> float:
    if model == "ricker":
        return exact_fit(census, model).log_likelihood
    return likelihood_surface(census, 1.0, 1.0).peak


def _theta_profile(census: Census) -> tuple[Floats, tuple[float, float]]:
    surface = likelihood_surface(census, _THETAS, 1.0)
    return surface.floor["loss"].to_numpy(), surface.fit.interval("theta")


def _profile(census: Census, model: str, theta: float) -> tuple[Floats, Floats]:
    best = likelihood_surface(census, theta, 1.0).floor["r_m"].iloc[0]
    rates = np.linspace(0, max(2.0, float(f"{2 * best:.1g}")), 401)[1:]
    heights = likelihood_surface(census, theta, rates).log_likelihood[:, 0]
    return rates, np.maximum(_peak(census, model) - heights, 0)
