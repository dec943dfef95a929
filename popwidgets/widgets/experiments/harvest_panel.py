"""The harvest that each curve in the gully recommends, and what comes of it."""

from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.display import decimals, percent, show
from ...core.errors import PopwidgetsError
from ...core.experiments import (
    Harvest,
    SustainableYield,
    harvest,
    harvests_along_gully,
    sustainable_yield,
)
from ...core.experiments.harvesting import COLLAPSE
from ...core.fitting import Fit, exact_fit
from ...core.models import GrowthModel, Ricker, ThetaLogistic
from ...kit import Axis, Chart, Choice, Number, Picture, Pointer, Progress, Seed, Whole
from ...kit.palette import COMPARISON, DATA, FIT, INK, KINDS, TRUTH, WARNING, YOURS, Style
from ..counts import census_charts as charts
from ..counts.census_panel import CensusPanel

_THETAS = np.geomspace(0.1, 10, 25)
_THETA_AXIS = Axis("Believed θ (log scale)", 0.1, 10, log=True)
_RUNS, _RUNS_DRAWN = 500, 20
_RIVALS = {
    0.3: Style(KINDS[0].colour, width=2),
    1.0: Style(KINDS[1].colour, "dotted", 2.5),
    4.0: Style(KINDS[2].colour, "dash_dotted", 2),
}


@dataclass(frozen=True)
class HarvestView:
    """One curve's advice, and what comes of it.

    Attributes
    ----------
    believed, truth
        The curve behind the advice, and the one that the population follows.
    loss
        The log-likelihood that the believed curve loses against the best fit.
    advice
        Its `experiments.sustainable_yield`.
    outcome
        The `experiments.harvest` of the true population.
    interval
        θ's 95% profile interval.
    gully
        The table of `experiments.harvests_along_gully`; None without the charts `catch` and
        `collapse`.
    rivals
        The best curves with θ held at 0.3, 1 and 4, by θ, less any that has no sustainable yield.
    """

    believed: GrowthModel
    truth: GrowthModel
    loss: float
    advice: SustainableYield
    outcome: Harvest
    interval: tuple[float, float]
    gully: Any
    rivals: dict[float, GrowthModel]


def _knows_truth(panel: "HarvestPanel") -> bool:
    return isinstance(panel.truth, ThetaLogistic | Ricker)


class HarvestPanel(CensusPanel):
    """Set a harvest from one of the curves that fit, and apply it to the true population.

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`.
    theta
        The θ that the manager believes. r_m and K are fitted with it held.
    true_theta
        Where the true curve is not known, the fit with this θ plays its part.
    policy
        Whether each step takes the advised "share" of the animals, the advised number ("quota"),
        or your "own" `quota`.
    quota
        The number taken each step, with the policy "own".
    effort
        The harvest, as a multiple of the one advised.
    steps
        How long the harvest goes on.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "Setting a harvest"
    _takes_counts_as_exact = True
    chart_names = {
        "curve": "The counts, the curve that the manager believes, and the true one.",
        "surplus": "The animals added in a step, by three curves that fit and by the true one.",
        "runs": "The true population under the harvest; with your own quota, the past counts too.",
        "catch": "The catch promised and got, for each θ that might be believed.",
        "collapse": "The share of runs that collapse, for each θ that might be believed.",
    }
    folded = ("More",)

    theta = Number(1.0, 0.1, 10, "Believed θ", log=True)
    true_theta = Number(
        1.0, 0.1, 10, "Supposed true θ", log=True, when=lambda panel: not _knows_truth(panel)
    )
    policy = Choice(
        "share",
        {"share": "A fixed share", "quota": "A fixed number", "own": "A quota of my own"},
        "Each step take",
    )
    effort = Number(
        1.0, 0, 1.5, "Harvest ÷ advice", most=10, when=lambda panel: panel.policy != "own"
    )
    quota = Number(
        10.0,
        1,
        1000,
        "Your quota",
        log=True,
        least=1e-3,
        most=1e12,
        when=lambda panel: panel.policy == "own",
    )
    steps = Whole(50, 10, 100, "Steps of harvest", least=2, most=500, group="More")
    seed = Seed(button="Other weather", group="More")

    def _usual_charts(self) -> list[str]:
        if self.policy == "own":
            return ["surplus", "runs"]
        return ["curve", "runs", "catch", "collapse"]

    def _compute(self) -> Generator[Progress, None, HarvestView]:
        census = self.census
        held = exact_fit(census, fixed={"theta": self.theta})
        believed = _curve(held)
        if _knows_truth(self) and self.picker and self.truth:
            truth, sigma = self.truth, self.picker.sigma
        else:
            supposed = exact_fit(census, fixed={"theta": self.true_theta})
            truth, sigma = _curve(supposed), min(supposed.sigma, 5)
        options: dict[str, Any] = {"sigma": sigma, "replicates": _RUNS}
        options |= {name: getattr(self, name) for name in ("policy", "effort", "steps", "seed")}
        advice = sustainable_yield(believed)
        if self.policy == "own":
            options |= {"policy": "quota", "effort": self.quota / advice.catch}
        wanted = census, truth, options
        along_gully = self._shows("catch", "collapse")
        if along_gully and not self._knows(_gully, *wanted):
            yield Progress(0.1)
        best, interval = self._remember(_best, census)
        loss = max(best - held.log_likelihood, 0.0)
        outcome = harvest(truth, believed, **options)
        gully = self._remember(_gully, *wanted) if along_gully else None
        rivals = self._remember(_rivals, census)
        return HarvestView(believed, truth, loss, advice, outcome, interval, gully, rivals)

    def _draw(self, view: HarvestView) -> Picture:
        notes = []
        if not _knows_truth(self):
            notes.append(
                f"The truth behind these counts is not known, so the fit with θ = "
                f"{show(self.true_theta)} plays its part."
            )
        if view.gully is not None and view.gully["catch"].isna().any():
            notes.append("The lines have gaps where the fitted curve has no sustainable yield.")
        parts = self._parts(
            curve=lambda: self._curves(view),
            surplus=lambda: self._surplus(view),
            runs=lambda: self._runs(view),
            catch=lambda: self._catches(view),
            collapse=lambda: self._collapses(view),
        )
        return Picture(self._sentence(view), parts, notes)

    def _curves(self, view: HarvestView) -> Chart:
        true = "true" if _knows_truth(self) else "supposed true"
        rates = charts.rates_chart(self.census, "The counts, and the curve believed", height=250)
        # Room for the growth that any of the curves counts on.
        shares = pd.Series(view.advice.share) if view.gully is None else view.gully["share"]
        hoped = -np.log1p(-shares.clip(upper=0.95).fillna(0).max())
        rates.y = replace(rates.y, high=max(rates.y.high or 0, 1.15 * hoped))
        charts.draw_curve(rates, view.truth, TRUTH, f"{true} curve")
        charts.draw_curve(rates, view.believed, YOURS, "believed")
        charts.draw_transitions(rates, self.census, "data")
        at = view.advice.abundance, view.believed.growth(view.advice.abundance)
        rates.points(*at, YOURS, "where the advice would hold it", marker="diamond", size=10)
        return rates

    def _surplus(self, view: HarvestView) -> Chart:
        _, N, r = self.census.pairs
        added, sizes = N * np.expm1(r), 1.1 * N.max() * np.linspace(0.002, 1, 80) ** 1.4
        curves = {theta: sizes * np.expm1(it.growth(sizes)) for theta, it in view.rivals.items()}
        # The truth has no say in the axes, since a lesson may be withholding it.
        top = 1.2 * max(np.abs(added).max(), *(it.max() for it in curves.values()), 1e-9)
        up = Axis(f"Animals added a {self._period}", min(1.1 * added.min(), 0), top)
        chart = Chart("The surplus", charts.size_axis(self.census, sizes[-1]), up, height=250)
        chart.hline(0)
        chart.points(N, added, DATA, "data", size=5, opacity=0.7)
        for theta, curve in curves.items():
            chart.line(sizes, curve, _RIVALS[theta], f"θ = {theta:g}")
        true = "true" if _knows_truth(self) else "supposed true"
        chart.line(sizes, sizes * np.expm1(view.truth.growth(sizes)), TRUTH, f"{true} curve")
        if self.policy == "own":
            chart.hline(self.quota, YOURS, "your quota", width=1.75)
        return chart

    @property
    def _period(self) -> str:
        return self.census.time_unit if self.census.time_unit and self.census.step == 1 else "step"

    def _runs(self, view: HarvestView) -> Chart:
        K, sizes = view.truth.params["K"], view.outcome.abundance
        time = Axis(f"{self._period.capitalize()} of the harvest", 0, self.steps, whole=True)
        size = Axis("Animals left ÷ K", -0.02, 1.3)
        chart = Chart("The true population under that harvest", time, size, height=250)
        steps = np.arange(self.steps + 1)
        label = f"{_RUNS_DRAWN} of {_RUNS} trajectories"
        chart.line(steps, sizes[:_RUNS_DRAWN] / K, YOURS, label, width=1, opacity=0.5)
        if self.policy == "own":
            self._add_past(chart, K)
        else:
            expected = view.advice.abundance / K
            chart.hline(expected, INK, "size that the advice expects", dash="dotted")
        chart.hline(COLLAPSE, WARNING, f"collapse: {COLLAPSE:.0%} of K")
        return chart

    def _add_past(self, chart: Chart, K: float) -> None:
        """The last counts before the harvest, which show how rough the years are."""
        census = self.census
        ago = (census.times - census.times[-1]) / census.step - 1
        recent = ago >= -self.steps
        ago, shares = ago[recent], census.counts[recent] / K
        chart.title = "Before the harvest, and under it"
        chart.x = replace(chart.x, low=ago[0])
        chart.y = replace(chart.y, high=float(np.nanmax([1.3, *(1.05 * shares)])))
        chart.vline(0)
        chart.line(ago, shares, DATA, "past counts")

    def _along_gully(self, title: str, y: Axis, view: HarvestView) -> Chart:
        chart = Chart(title, _THETA_AXIS, y, height=220, on_drag=self._on_drag)
        chart.span(*view.interval, FIT, "95% interval of θ")
        return chart

    def _catches(self, view: HarvestView) -> Chart:
        gully, best = view.gully, sustainable_yield(view.truth).catch
        top = 1.1 * min(max(gully["catch"].max(), best), 6 * best)
        chart = self._along_gully("The catch", Axis("Catch a step", -0.02 * top, top), view)
        chart.hline(best, TRUTH, "true maximum")
        chart.line(_THETAS, gully["catch"], COMPARISON, "promised")
        chart.line(_THETAS, gully["lasting_catch"], FIT, "got in the long run")
        chart.points(self.theta, [view.advice.catch, view.outcome.lasting_catch], YOURS, size=10)
        return chart

    def _collapses(self, view: HarvestView) -> Chart:
        share = Axis("Runs that collapse", -0.04, 1.04, percent=True)
        chart = self._along_gully(f"Falling below {COLLAPSE:.0%} of K", share, view)
        chart.line(_THETAS, view.gully["collapsed"], WARNING, "collapsed", dash="solid", width=2.25)
        chart.points(self.theta, view.outcome.collapsed, YOURS, "your θ", size=10)
        return chart

    def _on_drag(self, at: Pointer) -> None:
        self.theta = type(self).theta.nearest(float(f"{at.x:.2g}"))

    def _sentence(self, view: HarvestView) -> str:
        advice, outcome = view.advice, view.outcome
        if self.policy == "own":
            return (
                f"The maximum sustainable yield is {show(sustainable_yield(view.truth).catch)}. "
                f"With a quota of {show(self.quota)}, {percent(outcome.collapsed)} of {_RUNS} runs "
                "collapse."
            )
        taking = "Doing so" if self.effort == 1 else f"Taking {percent(self.effort)} of that"
        plan = f" by taking {percent(advice.share)} of the animals" * (self.policy == "share")
        subject = "It" if self._shows("curve") else "The curve believed"
        clauses = {
            "curve": f"The curve with θ = {show(self.theta)} loses {decimals(view.loss, 1)} "
            "log-likelihood units against the best fit.",
            "curve runs catch collapse": f"{subject} promises a catch of {show(advice.catch)} a "
            f"step{plan}.",
            "runs catch collapse": f"{taking} yields {show(outcome.lasting_catch)} a step in the "
            f"long run, and {percent(outcome.collapsed)} of {_RUNS} runs collapse.",
        }
        return self._says(clauses)

    def _numbers(self, view: HarvestView) -> pd.DataFrame:
        if view.gully is not None:
            return view.gully
        return pd.DataFrame(view.outcome.abundance.T).add_prefix("run_").rename_axis("step")


def _curve(result: Fit) -> GrowthModel:
    if result.model is None or result.params["r_m"] <= 0:
        raise PopwidgetsError(
            f"With θ = {show(result.params['theta'])} the fitted growth does not fall from a "
            "positive rate to zero at some K, so these counts offer no sustainable harvest. Try "
            "another θ, or other counts."
        )
    return result.model


def _rivals(census: Census) -> dict[float, GrowthModel]:
    fits = {theta: exact_fit(census, fixed={"theta": theta}) for theta in _RIVALS}
    return {theta: it.model for theta, it in fits.items() if it.model and it.params["r_m"] > 0}


def _best(census: Census) -> tuple[float, tuple[float, float]]:
    best = exact_fit(census)
    return best.log_likelihood, best.interval("theta")


def _gully(census: Census, truth: GrowthModel, options: dict[str, Any]) -> pd.DataFrame:
    return harvests_along_gully(census, truth, _THETAS, **options)
