"""The bootstrap, one resample at a time."""

from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.census import Census
from ...core.checks import Floats
from ...core.display import counted, percent, show
from ...core.fitting import Fit, exact_fit
from ...core.fitting.bootstrap import Bootstrap, central_interval
from ...core.fitting.solvers.theta_search import THETA_RANGE
from ...core.models import Ricker, ThetaLogistic, theta_curves
from ...kit import Axis, Chart, Choice, Frame, Picture, Progress, Seed, Whole
from ...kit.palette import COMPARISON, DATA, FIT, GUIDE, TRUTH, WARNING, YOURS
from ..counts import census_charts as charts
from ..counts.census_panel import CensusPanel
from .piles import pile_axis

_FAN = 40
_MOST_DRAWS = 2 * 10**7
_QUICK_DRAWS = 10**5
_THETA_AXIS = Axis("Fitted θ (log scale)", THETA_RANGE[0] / 1.6, THETA_RANGE[1] * 1.6, log=True)
_BINS = 10 ** np.linspace(-3.1, 2.1, 27)
_OUTCOMES = {
    "ordinary fits": (FIT, ["ok"]),
    "hit a limit": (WARNING, ["lower limit", "upper limit"]),
    "failed": (COMPARISON, ["failed", "no fit"]),
}


@dataclass(frozen=True)
class BootstrapFrame:
    """The bootstrap so far.

    Attributes
    ----------
    fit
        The fit to the counts themselves.
    bootstrap
        The resamples up to this frame.
    interval
        The central 90% of their θ.
    """

    fit: Fit
    bootstrap: Bootstrap
    interval: tuple[float, float]


@dataclass(frozen=True)
class _Reel:
    """Every frame's numbers, as arrays."""

    fit: Fit
    bootstrap: Bootstrap
    theta: Floats
    r_m: Floats
    outcome: Any
    sizes: Floats
    K: Floats

    def curves(self, rows: slice) -> Floats:
        return theta_curves(self.r_m[rows], self.theta[rows], self.K[rows], self.sizes)


class BootstrapAnimator(CensusPanel):
    """Resample the transitions again and again, and watch where the fitted θ goes.

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`.
    frame
        How many resamples are shown.
    resamples
        How many are drawn in all.
    method
        How each is fitted, as for `fit`.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "The bootstrap, one resample at a time"
    _takes_counts_as_exact = True
    chart_names = {
        "resample": "One resample of the transitions, and the curve fitted to it.",
        "histogram": "The θ of every resample so far.",
        "cloud": "The θ and r_m of every resample so far.",
    }
    folded = ("More",)

    frame = Frame(1, 1, 1000, "Resamples so far", most=5000)
    resamples = Whole(1000, 100, 5000, "Resamples in all", log=True, least=1, group="More")
    method = Choice(
        "exact", {"exact": "Exact", "nelder-mead": "Nelder–Mead"}, "Fitting method", group="More"
    )
    seed = Seed(button="Draw again", group="More")

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        return {"frame": min(self.frame, self.resamples)}

    def _changed(self) -> None:
        self.configure("frame", high=self.resamples)
        super()._changed()

    def _reel(self) -> _Reel:
        return self._remember(_film, self.census, self.method, self.resamples, self.seed)

    def _compute(self) -> Generator[Progress, None, BootstrapFrame]:
        wanted = self.census, self.method, self.resamples, self.seed
        if len(self.census) * self.resamples > _QUICK_DRAWS and not self._knows(_film, *wanted):
            yield Progress(0.1)
        reel, shown = self._reel(), slice(self.frame)
        whole = reel.bootstrap
        so_far = replace(whole, samples=whole.samples.iloc[shown], draws=whole.draws[shown])
        return BootstrapFrame(reel.fit, so_far, central_interval(reel.theta[shown], 0.9))

    def _draw(self, result: BootstrapFrame) -> Picture:
        reel, n = self._reel(), len(result.bootstrap.draws)
        parts = self._parts(
            resample=lambda: self._resample_chart(reel, n),
            histogram=lambda: self._histogram(reel, n, result),
            cloud=lambda: self._cloud(reel, n),
        )
        notes = []
        if (made := reel.theta.size) < self.resamples:
            notes.append(f"The series is so long that only {made:,} resamples are drawn.")
        return Picture(self._says(_clauses(reel, n, result.interval)), parts, notes)

    def _resample_chart(self, reel: _Reel, n: int) -> Chart:
        chart = charts.rates_chart(
            self.census, f"Resample {n:,} and its curve", wide=True, height=270
        )
        curves = reel.curves(slice(max(0, n - 1 - _FAN), n))
        chart.line(reel.sizes, curves[:-1], FIT, "recent curves", width=0.8, opacity=0.35)
        charts.draw_curve(chart, self.truth, TRUTH, "true curve")
        chart.line(reel.sizes, curves[-1], YOURS, "this resample's curve")
        _, N, r = reel.fit.pairs
        drawn, size = reel.bootstrap.draws[n - 1], charts.point_size(N.size)
        chart.points(N[drawn == 0], r[drawn == 0], GUIDE, "not drawn", marker="ring", size=size)
        for times, label in ((1, "drawn once"), (2, "twice"), (3, "3 or more times")):
            these = np.minimum(drawn, 3) == times
            chart.points(N[these], r[these], DATA, label, size=size * (0.6 + 0.4 * times))
        return chart

    def _histogram(self, reel: _Reel, n: int, result: BootstrapFrame) -> Chart:
        thetas, outcome = np.clip(reel.theta[:n], *THETA_RANGE), reel.outcome[:n]
        heights = [np.histogram(thetas[outcome == k], _BINS)[0] for k in range(len(_OUTCOMES))]
        up = pile_axis("Resamples", np.sum(heights, axis=0), least=5)
        chart = Chart("θ of each resample", _THETA_AXIS, up, height=220)
        low, high = np.clip(result.interval, *THETA_RANGE)
        chart.span(low, high, FIT, "central 90%")
        base = np.zeros(_BINS.size - 1)
        for k, (label, (style, _)) in enumerate(_OUTCOMES.items()):
            chart.histogram(
                _BINS, heights[k], style, f"{label}: {(outcome == k).sum():,}", base=base
            )
            base = base + heights[k]
        if isinstance(truth := self.truth, ThetaLogistic | Ricker):
            chart.vline(truth.params.get("theta", 1.0), TRUTH, "true θ")
        return chart

    def _cloud(self, reel: _Reel, n: int) -> Chart:
        positive = reel.r_m[reel.r_m > 0]
        low, high = (
            np.clip([positive.min(), positive.max()], 1e-4, 1e5) if positive.size else (1, 1)
        )
        rate = Axis("Fitted r_m (log scale)", low / 2, high * 2, log=True)
        chart = Chart("θ and r_m of each resample", _THETA_AXIS, rate, height=220)
        # A failed fit's r_m may be negative. It is drawn on the lower edge, so that it is seen.
        thetas = np.clip(reel.theta[:n], *THETA_RANGE)
        rates = np.clip(np.nan_to_num(reel.r_m[:n]), low / 2, high * 2)
        for k, (style, _) in enumerate(_OUTCOMES.values()):
            these = reel.outcome[:n] == k
            chart.points(thetas[these], rates[these], style, size=4, opacity=0.6)
        if isinstance(truth := self.truth, ThetaLogistic | Ricker):
            at = truth.params.get("theta", 1.0), truth.r_m
            chart.points(*at, TRUTH, "truth", marker="cross", size=11)
        chart.points(thetas[-1], rates[-1], YOURS, "this resample", size=10)
        return chart

    def _numbers(self, result: BootstrapFrame) -> pd.DataFrame:
        samples = result.bootstrap.samples
        return samples.set_axis(pd.RangeIndex(1, len(samples) + 1, name="resample"))


def _film(census: Census, method: str, resamples: int, seed: int) -> _Reel:
    best = exact_fit(census, method=method)
    bootstrap = best.bootstrap(min(resamples, _MOST_DRAWS // best.n), seed)
    samples = bootstrap.samples
    across = charts.sizes_across(charts.rates_chart(census), 30)
    # A large θ bends sharply among the highest counts.
    sizes = np.union1d(across, across[-1] * np.linspace(0.7, 0.96, 27))
    r_m, theta, K = (samples[name].to_numpy() for name in ("r_m", "theta", "K"))
    outcome = np.zeros(len(samples), dtype=int)
    for k, (_, statuses) in enumerate(_OUTCOMES.values()):
        outcome[samples["status"].isin(statuses).to_numpy()] = k
    return _Reel(best, bootstrap, theta, r_m, outcome, sizes, K)


def _clauses(reel: _Reel, n: int, interval: tuple[float, float]) -> dict[str, str]:
    theta = reel.theta[n - 1]
    this = f"Resample {n:,} gives θ = {show(theta, 2)}."
    if reel.outcome[n - 1] == 2:
        this = f"The fit to resample {n:,} failed."
    if n < 10 or np.isnan(interval[0]):
        own = f"The counts themselves give θ = {show(reel.fit.params['theta'], 2)}."
        return {"resample histogram cloud": f"{this} {own}"}
    limit, failed = (int((reel.outcome[:n] == k).sum()) for k in (1, 2))
    spread = (
        f"The central 90% of {counted(n, 'resample')} runs from θ = {show(interval[0], 2)} "
        f"to {show(interval[1], 2)}, and {percent((reel.theta[:n] < 1).sum() / n)} are concave. "
        f"{limit:,} ended at a limit and {failed:,} failed."
    )
    return {"resample histogram cloud": this, "histogram cloud": spread}
