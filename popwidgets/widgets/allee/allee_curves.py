"""From the θ-logistic to weak and strong Allee effects."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core import allee
from ...core.checks import Floats
from ...core.display import counted, show
from ...core.models import (
    ALLEE_MODELS,
    MODELS,
    AlleeGompertz,
    GrowthModel,
    StrongAllee,
    ThetaLogistic,
    WeakAllee,
)
from ...kit import Axis, Chart, Choice, Number, Panel, Picture, Pointer, Switch
from ...kit.palette import COMPARISON, GUIDE, INK, YOURS
from ..fitting.growth_sliders import used

_K, _RATE, _STEPS = 60.0, 0.4, 61
_STARTS = (2, 8, 16, 24, 32, 45, 70)
_FAMILIES = {"theta": (0.5, 1, 4), "gamma": (-0.3, 0, 0.5, 1.5), "a": (5, 20, 40)}
_DASHES = ("dotted", "solid", "dashed", "dash_dotted")


@dataclass(frozen=True, eq=False)
class Landmarks:
    """A curve and its landmarks.

    Attributes
    ----------
    model
        The curve.
    equilibria
        Its table from `allee.equilibria`.
    fastest
        x*, the size of fastest growth; 0 if that is when rarest.
    orbit
        The sizes of the population from your start, without noise.
    """

    model: GrowthModel
    equilibria: pd.DataFrame
    fastest: float
    orbit: Floats


class AlleeCurves(Panel):
    """Add cooperation or a threshold to the θ-logistic, and see what becomes of a small population.

    K is 60. Each model's r is scaled by K, so that the curves are of like height. In the weak
    model the growth rate is thus 0.4 (N/K)^γ (1 − (N/K)^θ), and γ leaves the slope at K alone.

    Parameters
    ----------
    model
        The kind of curve. Each uses only its own parameters.
    gamma
        How much growth gains from company, in the weak Allee model.
    a
        The size below which growth is negative.
    theta
        How sharply growth falls towards K.
    start
        The first size of the highlighted population.
    family
        Also draw a few values of γ, a or θ (Bhowmick et al., Figs 1 and 2).
    """

    title = "Growth when rare"
    chart_names = {
        "curve": "Growth against abundance, with its equilibria.",
        "runs": "Populations that follow the curve without noise, from several starts.",
    }

    model = Choice(
        "weak-allee",
        {name: MODELS[name].title for name in ("theta-logistic", *ALLEE_MODELS)},
        "Model",
    )
    gamma = Number(0.0, -0.5, 2, "Cooperation γ", when=used("gamma"))
    a = Number(20.0, 0, 55, "Allee threshold a", when=used("a"))
    theta = Number(2.0, 0.1, 10, "Shape θ", log=True, when=used("theta"))
    start = Number(5.0, 0.5, 75, "Starting size", hint="Or drag along the curve.")
    family = Switch(False, "Show a family of curves")

    def _curve(self, **changes: float) -> GrowthModel:
        gamma, a, theta = (changes.get(it, getattr(self, it)) for it in ("gamma", "a", "theta"))
        if self.model == "weak-allee":
            return WeakAllee(_RATE / _K**gamma, gamma, theta, _K)
        if self.model == "strong-allee":
            return StrongAllee(_RATE / _K, a, theta, _K)
        if self.model == "allee-gompertz":
            return AlleeGompertz(_RATE * math.log(_K) / _K, a, _K)
        return ThetaLogistic(_RATE, theta, _K)

    def _compute(self) -> Landmarks:
        model = self._curve()
        orbit = allee.orbit(model, _STEPS, self.start)
        return Landmarks(model, allee.equilibria(model), allee.fastest_growth(model), orbit)

    def _draw(self, result: Landmarks) -> Picture:
        parts = self._parts(
            curve=lambda: self._curve_chart(result), runs=lambda: self._runs(result)
        )
        return Picture(self._says({"curve": _kind(result), "runs": _fate(result)}), parts)

    def _runs(self, result: Landmarks) -> Chart:
        runs = Chart(
            "Populations without noise",
            Axis("Time (steps)", 0, _STEPS - 1),
            Axis("Abundance N", -2, 80),
            height=320,
        )
        others = [allee.orbit(result.model, _STEPS, start) for start in _STARTS]
        runs.line(range(_STEPS), others, GUIDE, "other starts")
        runs.line(range(_STEPS), result.orbit, YOURS, "your start")
        if "a" in result.model.params:
            runs.hline(self.a, INK, "Allee threshold a", dash="dashed")
        return runs

    def _curve_chart(self, result: Landmarks) -> Chart:
        model, N = result.model, 75 * np.linspace(0.01, 1, 120) ** 1.5
        chart = Chart(
            "Growth against abundance",
            Axis("Abundance N", -2, 75),
            Axis("Growth rate per step", -0.25, 0.45),
            height=320,
            on_drag=self._pick,
        )
        chart.hline(0)
        plain = ThetaLogistic(_RATE, model.params.get("theta", 1), _K)
        if "r_m" not in model.params and "theta" in model.params:
            chart.line(N, plain.growth(N), COMPARISON, "θ-logistic")
        chart.line(N, model.growth(N), YOURS, "your curve")
        stable, sizes = result.equilibria["stable"], result.equilibria["size"]
        # Zero stays zero whatever its growth rate, so its dot would float off the curve.
        stable, sizes = stable[sizes > 0], sizes[sizes > 0]
        chart.points(sizes[stable], 0, INK, "stable", size=10)
        chart.points(sizes[~stable], 0, INK, "unstable", size=10, marker="ring")
        chart.vline(self.start, YOURS, "your start", width=1, dash="dashed")
        top = [result.fastest] * (result.fastest > 0)
        chart.points(top, model.growth(top), YOURS, size=8)
        chart.text(top, model.growth(top), ["x*"] * len(top), YOURS, offset=(0, 13))
        if self.family:
            name = next(name for name in ("gamma", "a", "theta") if name in model.params)
            letter = {"gamma": "γ", "theta": "θ"}.get(name, name)
            for value, dash in zip(_FAMILIES[name], _DASHES, strict=False):
                curve = self._curve(**{name: value}).growth(N)
                chart.line(N, curve, GUIDE, f"{letter} = {show(value)}", dash=dash, width=1.5)
        return chart

    def _pick(self, at: Pointer) -> None:
        self.start = type(self).start.nearest(round(at.x, 1))


def _kind(result: Landmarks) -> str:
    params = result.model.params
    if params.get("a", 0) > 0:
        kind = f"A strong Allee effect: growth is negative below {show(params['a'])}, and"
    elif result.fastest > 0:
        kind = "A weak Allee effect: growth slows when rare but stays positive, and"
    else:
        return "No Allee effect: growth is fastest when rarest."
    return f"{kind} is fastest at x* = {show(result.fastest)}."


def _fate(result: Landmarks) -> str:
    orbit, a = result.orbit, result.model.params.get("a", 0)
    lead = f"From {show(orbit[0])} the population"
    if orbit[0] == a:
        return f"{lead} balances on the threshold; the least push decides its fate."
    if orbit[0] < a:
        return f"{lead} dwindles towards zero."
    if orbit[-1] < min(a, orbit[0]) or orbit.min() < orbit[0] / 10:
        return f"{lead} crashes, because its steps overshoot."
    if not result.equilibria.loc["K", "stable_in_steps"]:
        return f"{lead} does not settle, because its steps overshoot K."
    near = np.flatnonzero(np.abs(orbit - _K) <= 0.1 * _K)
    if near.size == 0:
        return f"{lead} is still on its way to K after {_STEPS - 1} steps."
    if near[0] == 0:
        return f"{lead} stays near K."
    return f"{lead} comes within 10% of K in {counted(near[0], 'step')}."
