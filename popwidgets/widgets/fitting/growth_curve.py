"""A growth curve to bend by hand over the counts."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core import checks
from ...core.census import Census
from ...core.checks import Floats
from ...core.display import listed, show, symbol
from ...core.errors import PopwidgetsError
from ...core.fitting import Fit, exact_fit
from ...core.fitting.fits import ModelKind
from ...core.formula import Formula
from ...core.models import (
    ALLEE_MODELS,
    MODELS,
    GrowthModel,
    ThetaLogistic,
    return_rate_of,
    with_return_rate,
)
from ...core.simulation import simulate
from ...kit import FIT, GUIDE, TRUTH, YOURS, Chart, Choice, Number, Picture, Switch, action
from ..counts import census_charts as charts
from ..counts.census_panel import typical_size
from .formula_sliders import TakesFormula, for_formula
from .growth_sliders import GrowthSettings, used

_MOST_GHOSTS = 8
_MOST_STEPS = 200_000
_FAMILY = (0.1, 1.0, 10.0)
_BUILT_IN_ONLY = ("theta", "r_m", "K", "lock", "return_rate", "r", "gamma", "a", "family")


@dataclass(frozen=True)
class TrialCurve:
    """A hand-set curve against the counts.

    Attributes
    ----------
    model
        The curve.
    log_likelihood
        How well it fits the counts.
    loss
        How far that falls short of the best fit's; NaN if there is none.
    best
        The best fit of the same kind of model, or None.
    times, trajectory
        The curve's run from the first count, without noise. Both are empty without the chart
        `population`.
    best_theta
        The best fit with the curve's own r_m and K. It is None without the chart `best_theta`, or
        for a model other than the θ-logistic.
    """

    model: GrowthModel
    log_likelihood: float
    loss: float
    best: Fit | None
    times: Floats
    trajectory: Floats
    best_theta: Fit | None


class GrowthCurve(GrowthSettings, TakesFormula):
    """Bend a growth curve over the counts, and see the population that it would give.

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`.
    model
        Any name that `fit` takes. Each model uses only its own parameters. With a `Formula`, the
        panel has a setting and a slider for each of the formula's parameters instead.
    return_rate
        The curve's slope at K, which scales the Gompertz and Allee models.
    r
        The exponential model's growth rate.
    gamma
        How much growth gains from company, in the weak Allee model.
    a
        The size below which growth is negative, in the other Allee models.
    family
        Also draw θ = 0.1, 1 and 10.
    zoom
        Show only the sizes that were counted.
    """

    title = "A growth curve over the counts"
    _takes_counts_as_exact = True
    chart_names = {
        "curve": "Your growth curve over the observed growth rates.",
        "population": "The counts, and the population that your curve would give.",
        "best_theta": "As `curve`, with the curve of the θ that fits best at your r_m and K.",
    }
    folded = ("More",)

    return_rate = Number(
        0.5, 0.01, 3, "Return rate", least=-1e9, most=1e9,
        when=lambda panel: panel.model in ("gompertz", *ALLEE_MODELS),
    )  # fmt: skip
    r = Number(
        0.05, -0.5, 0.5, "Growth rate r", least=-1e3, most=1e3,
        when=lambda panel: panel.model == "exponential",
    )  # fmt: skip
    gamma = Number(0.5, 0, 3, "Cooperation γ", least=-20, most=20, when=used("gamma"))
    a = Number(20.0, 0, 100, "Allee threshold a", least=-1e100, most=1e100, when=used("a"))
    family = Switch(False, "Show θ = 0.1, 1 and 10", when=used("r_m", "theta"))

    @action("Fit")
    def fit(self) -> None:
        """Move the sliders to the best fit."""
        best = self._remember(exact_fit, self.census, self.model)
        if best.model is None or (best.has_r_m and best.params["r_m"] <= 0):
            raise PopwidgetsError(
                f"The sliders cannot show the best fit. {' '.join(best.warnings)}"
            )
        values = dict(best.params)
        if self.model in ALLEE_MODELS:
            values["return_rate"] = return_rate_of(best.model)
            del values["r"]
        self.settings_form.update(values, follow=False)

    @action("Keep as a ghost")
    def keep(self) -> None:
        """Leave a faint copy of the curve, to compare the next ones with."""
        self._set_ghosts([*self.ghosts, self._curve()][-_MOST_GHOSTS:])

    @action("Clear ghosts", when=lambda panel: panel.ghosts)
    def clear(self) -> None:
        """Remove the ghost curves."""
        self._set_ghosts([])

    model = Choice(
        "theta-logistic", {name: kind.title for name, kind in MODELS.items()}, "Model", group="More"
    )
    zoom = Switch(False, "Zoom to the counts", group="More")

    def __new__(cls, *arguments: Any, **settings: Any) -> "GrowthCurve":
        if isinstance(formula := settings.get("model"), Formula):
            cls = for_formula((cls,), formula, _BUILT_IN_ONLY)
        return super().__new__(cls)

    def __init__(self, census: Any = None, **settings: Any) -> None:
        self.ghosts: tuple[GrowthModel, ...] = ()
        super().__init__(census, **settings)

    def _usual_charts(self) -> list[str]:
        return ["curve", "population"]

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        if "census" not in before:
            return {} if self._formula else super()._follow(before)
        self.ghosts = ()
        if self._formula:
            return {}
        K = self.truth.params.get("K") if self.truth else None
        K = K or typical_size(self.census)
        return {"K": K, "a": float(f"{K / 5:.2g}")}

    def _changed(self) -> None:
        if not self._formula:
            top = float(f"{1.5 * np.nanmax(self.census.counts, initial=0) or 1:.2g}")
            self.configure("K", low=top / 100, high=top)
            self.configure("a", low=0, high=top / 2)
        super()._changed()

    def _set_ghosts(self, ghosts: list[GrowthModel]) -> None:
        with self.settings_form.together():
            self.ghosts = tuple(ghosts)
            self.settings_form.touch("ghosts")

    def _data_state(self) -> dict[str, Any]:
        ghosts = [{"model": ghost.name, **ghost.params} for ghost in self.ghosts]
        return {**super()._data_state(), "ghosts": ghosts}

    def _data_restorer(self, data: dict[str, Any]) -> Callable[[], None]:
        restore_counts = super()._data_restorer(data)
        try:
            saved = [dict(ghost) for ghost in data.get("ghosts", [])[:_MOST_GHOSTS]]
            ghosts = [self._ghost(it.pop("model"), it) for it in saved]
        except (TypeError, ValueError, KeyError) as error:
            raise PopwidgetsError(f"The state's ghost curves are damaged ({error}).") from None

        def restore() -> None:
            restore_counts()
            self._set_ghosts(ghosts)

        return restore

    def _ghost(self, name: Any, values: dict[str, Any]) -> GrowthModel:
        if self._formula:
            return self._formula.with_values(**{it: values[it] for it in self._formula.params})
        return MODELS[checks.one_of("model", name, MODELS)](**values)

    def _curve(self) -> GrowthModel:
        if self._formula:
            return self._formula_as_set(self._formula)
        if self.model in ALLEE_MODELS:
            shape = {name: getattr(self, name) for name in ("K", "theta", "gamma", "a")}
            return with_return_rate(self.model, self.return_rate, **shape)
        kind = MODELS[self.model]
        return kind(**{name: getattr(self, name) for name in kind.parameter_names()})

    def _compute(self) -> TrialCurve:
        census, model = self.census, self._curve()
        best = self._remember(_fit_if_possible, census, self.model)
        held = _fit_if_possible(census, self.model, model.params)
        log_likelihood = held.log_likelihood if held else -math.inf
        loss = max(best.log_likelihood - log_likelihood, 0.0) if best else math.nan
        bent = None
        if self._shows("best_theta") and self.model == ThetaLogistic.name:
            ends = {"r_m": self.r_m, "K": self.K}
            bent = self._remember(_fit_if_possible, census, self.model, ends)
        if not self._shows("population"):
            return TrialCurve(model, log_likelihood, loss, best, np.empty(0), np.empty(0), bent)
        first = int(np.argmax(census.counts > 0))
        span = (census.times[-1] - census.times[first]) / census.step
        times = census.times[first] + census.step * np.arange(min(round(span), _MOST_STEPS) + 1)
        start = census.counts[first] if census.counts[first] > 0 else 1.0
        try:
            trajectory = simulate(model, times.size, sigma=0, seed=0, start=start)[0]
        except PopwidgetsError:  # the run reached a size at which the formula has no value
            trajectory = np.full(times.size, np.nan)
        return TrialCurve(model, log_likelihood, loss, best, times, trajectory, bent)

    def _draw(self, trial: TrialCurve) -> Picture:
        charts.check_rates(self.census)
        parts = self._parts(
            curve=lambda: self._curve_chart(trial),
            population=lambda: self._run_chart(trial),
            best_theta=lambda: self._curve_chart(trial, trial.best_theta),
        )
        notes = list(trial.best.warnings if trial.best and trial.loss < 1e-6 else ())
        if self._formula and np.isnan(trial.trajectory).any():
            notes.append("The run is not drawn: it reaches a size where the formula has no value.")
        clauses = {
            "curve population best_theta": _described(trial.model),
            "curve best_theta": _judged(trial),
        }
        return Picture(self._says(clauses), parts, notes)

    def _curve_chart(self, trial: TrialCurve, bent: Fit | None = None) -> Chart:
        chart = charts.rates_chart(self.census, zoom=self.zoom, height=330)
        self._draw_ghosts(chart, trial.model)
        charts.draw_curve(chart, self.truth, TRUTH, "true curve")
        charts.draw_curve(chart, bent.model if bent else None, FIT, "best θ")
        charts.draw_curve(chart, trial.model, YOURS, "your curve")
        charts.draw_transitions(chart, self.census)
        return chart

    def _run_chart(self, trial: TrialCurve) -> Chart:
        chart = charts.counts_chart(self.census, room=1.35, height=330)
        chart.line(trial.times, trial.trajectory, YOURS, "your curve, run without noise")
        return chart

    def _draw_ghosts(self, chart: Chart, model: GrowthModel) -> None:
        N = charts.sizes_across(chart)
        if self.ghosts:
            chart.line(N, [ghost.growth(N) for ghost in self.ghosts], GUIDE, "ghosts", width=1.75)
        if isinstance(model, ThetaLogistic) and self.family:
            for theta, dash in zip(_FAMILY, ("dotted", "solid", "dash_dotted"), strict=True):
                r_m = float(f"{model.return_rate / theta:.12g}") if self.lock else model.r_m
                curve = replace(model, theta=theta, r_m=r_m).growth(N)
                chart.line(N, curve, GUIDE, f"θ = {theta:g}", dash=dash, width=1.75)


def _fit_if_possible(census: Census, model: ModelKind, fixed: Any = None) -> Fit | None:
    try:
        return exact_fit(census, model, fixed=fixed)
    except PopwidgetsError:
        return None


def _described(model: GrowthModel) -> str:
    if isinstance(model, ThetaLogistic):
        return (
            f"Your curve is {charts.shape_of(model.theta)} (θ = {show(model.theta)}), with a "
            f"return rate r_m·θ of {show(model.return_rate)}."
        )
    if isinstance(model, Formula):
        values = [f"{symbol(name)} = {show(value)}" for name, value in model.params.items()]
        return f"Your curve has {listed(values)}." if values else ""
    if model.name in ALLEE_MODELS:
        return f"Your {model.title} curve has r = {show(model.params['r'])}."
    return f"Your curve is the {model.title} model."


def _judged(trial: TrialCurve) -> str:
    if trial.best is None or math.isnan(trial.loss):
        return "These counts are too few or too alike to say how well it fits."
    if trial.loss < 0.005:
        return "No curve of its kind fits these counts better."
    if trial.loss > 1000:
        return "It misses the counts by far."
    verdict = "about as good" if trial.loss < 2 else "worse" if trial.loss < 4 else "clearly worse"
    return f"It loses {trial.loss:.2f} log-likelihood units against the best fit: {verdict}."
