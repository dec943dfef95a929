"""A population with no noise in it: its numbers through time, beside the curve that makes them."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.checks import Floats
from ...core.display import counted, show
from ...core.models import Exponential, GrowthModel, Ricker, ThetaLogistic
from ...core.simulation import simulate
from ...kit import (
    COMPARISON,
    DATA,
    GUIDE,
    TRUTH,
    YOURS,
    Axis,
    Chart,
    Number,
    Panel,
    Picture,
    Switch,
    Whole,
)
from . import census_charts as charts

_RECOVERED = 0.9
_LONGEST = 200
_CURVE = replace(TRUTH, dash="solid", width=2.5)
_STRAIGHT = "straight: θ = 1"


@dataclass(frozen=True, eq=False)
class SCurve:
    """A population that follows its growth curve exactly.

    Attributes
    ----------
    model
        The growth curve.
    sizes
        The population in each year, from year 0.
    straight_sizes
        The same for a straight growth curve with the same r_m and K.
    steepest
        The year in the course of which the most animals are added.
    recovery
        The first year in which the population is at 90% of K or more, or None.
    """

    model: GrowthModel
    sizes: Floats
    straight_sizes: Floats
    steepest: int
    recovery: int | None


def _crowded(panel: "SCurvePanel") -> bool:
    return panel.crowding


class SCurvePanel(Panel):
    """Run a growth curve forward without noise, from exponential growth to the S-shaped curve.

    Parameters
    ----------
    theta
        The shape: below 1 the curve is concave, and above 1 convex.
    r_m
        The growth rate when rare.
    K
        The size at which growth is zero.
    start
        The size in year 0.
    crowding
        Without it, the growth rate is r_m at every size, so that growth is exponential.
    years
        How many years are run.
    counted
        The years up to this one are drawn as counts, and the rest as what follows.
    straight
        Also draw θ = 1, with the same r_m and K.
    steepest
        Pick out the year in which the most animals are added, and mark half of K.
    """

    title = "From a growth curve to numbers through time"
    chart_names = {
        "curve": "The per capita growth rate at each population size.",
        "time": "The population through time.",
    }
    folded = ("More",)

    theta = Number(1.0, 0.1, 10, "Shape θ", log=True, when=_crowded)
    r_m = Number(0.3, 0.05, 1, "Maximum growth r_m", step=0.01)
    K = Number(1000.0, 100, 2000, "Carrying capacity K", least=1, most=1e9, when=_crowded)
    start = Number(50.0, 1, 2000, "Animals in year 0", log=True, most=1e9)
    crowding = Switch(True, "Crowding slows growth")
    years = Whole(30, 1, 60, "Years", most=_LONGEST, group="More")
    counted = Whole(0, 0, 60, "Years counted", most=_LONGEST, group="More")
    straight = Switch(False, "Compare with θ = 1", group="More", when=_crowded)
    steepest = Switch(False, "Show the steepest year", group="More", when=_crowded)

    def _compute(self) -> SCurve:
        curve = ThetaLogistic(self.r_m, self.theta, self.K)
        model = curve if self.crowding else Exponential(self.r_m)
        sizes, straight_sizes = (
            simulate(it, self.years + 1, sigma=0, seed=0, start=self.start)[0]
            for it in (model, Ricker(self.r_m, self.K))
        )
        back = np.flatnonzero(sizes >= _RECOVERED * self.K)
        recovery = int(back[0]) if self.crowding and back.size else None
        return SCurve(model, sizes, straight_sizes, int(np.diff(sizes).argmax()), recovery)

    def _draw(self, run: SCurve) -> Picture:
        parts = self._parts(
            curve=lambda: self._curve_chart(run), time=lambda: self._time_chart(run)
        )
        return Picture(self._sentence(run), parts)

    def _most(self, run: SCurve) -> float:
        """With crowding it does not depend on the run, whose outcome it would give away."""
        return 1.2 * max(self.K, self.start) if self.crowding else 1.1 * run.sizes[-1]

    def _curve_chart(self, run: SCurve) -> Chart:
        most = self._most(run)
        lowest = self.r_m * (1 - most / self.K) if self.crowding else 0
        rate = Axis("Growth rate r per year", lowest - 0.1 * self.r_m, 1.2 * self.r_m)
        chart = Chart("Growth per head", Axis("Abundance N (animals)", 0, most), rate)
        N = charts.sizes_across(chart)
        chart.hline(0)
        if self.crowding and self.straight:
            chart.line(N, Ricker(self.r_m, self.K).growth(N), COMPARISON, _STRAIGHT)
        chart.line(N, run.model.growth(N), _CURVE, "growth curve")
        if self.years == 1:
            chart.vline(self.start, DATA, "N in year 0", dash="dashed")
        return chart

    def _time_chart(self, run: SCurve) -> Chart:
        years, sizes, last = np.arange(self.years + 1), run.sizes, min(self.counted, self.years)
        room = max(0.03 * self.years, 0.2)
        chart = Chart(
            "Numbers through time",
            Axis("Year", -room, self.years + room, whole=True),
            Axis("N (animals)", 0, self._most(run)),
        )
        if self.crowding:
            levels = {"K": self.K} | ({"half of K": self.K / 2} if self.steepest else {})
            for name, level in levels.items():
                chart.hline(level, GUIDE, dash="dashed")
                chart.text(self.years, level, name, GUIDE, align="end", offset=(0, 9))
            if self.straight:
                chart.line(years, run.straight_sizes, COMPARISON, _STRAIGHT)
        size = 8 if self.years <= 15 else 4.5
        if last < self.years:
            chart.line(years[last:], sizes[last:], _CURVE, "what follows")
            chart.points(years[last + 1 :], sizes[last + 1 :], _CURVE, size=size)
        chart.line(years[: last + 1], sizes[: last + 1], DATA)
        chart.points(years[: last + 1], sizes[: last + 1], DATA, "counts", size=size)
        if self.crowding and self.steepest:
            pair = slice(run.steepest, run.steepest + 2)
            chart.line(years[pair], sizes[pair], YOURS, width=4)
            chart.points(years[pair], sizes[pair], YOURS, "steepest year", size=9)
        return chart

    def _sentence(self, run: SCurve) -> str:
        span = counted(self.years, "year")
        change = f"In {span} the population goes from {show(self.start)} to {show(run.sizes[-1])}."
        if not self.crowding:
            return f"With no crowding, r is {show(self.r_m)} at every size. {change}"
        shape = f"With θ = {show(self.theta, 2)} the growth curve is {charts.shape_of(self.theta)}."
        if run.recovery == 0:
            return f"{shape} {change}"
        if run.recovery is None:
            return f"{shape} After {span} the population is still short of {_RECOVERED:.0%} of K."
        taken = counted(run.recovery, "year")
        return f"{shape} The population takes {taken} to reach {_RECOVERED:.0%} of K."
