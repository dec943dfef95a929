"""Do two populations grow fastest at the same size?"""

import math
from collections.abc import Generator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...core import allee
from ...core.allee.peaks import PeakTest, study_sizes
from ...core.census import as_census
from ...core.display import percent, show
from ...core.errors import PopwidgetsError
from ...core.fitting import Fit, fit
from ...core.fitting.fits import pairs_of
from ...core.models import WeakAllee
from ...kit import Axis, Chart, Number, Panel, Picture, Progress, Seed, Whole
from ...kit.palette import FIT, GUIDE, INK, KINDS, TRUTH, WARNING

_FIRST = WeakAllee(r=0.7 / 80**0.6, gamma=0.6, theta=1.5, K=80)
_BATCH, _REACH = 50, 6.0
_STYLES = KINDS[0], KINDS[2]
_SIMULATED: dict[str, Any] = {"when": lambda panel: not panel._data}


@dataclass(frozen=True, eq=False)
class Comparison:
    """A test of two sizes of fastest growth.

    Attributes
    ----------
    fits
        The weak Allee fits of A and B.
    test
        The result of `allee.compare_peaks`.
    truths
        The two true curves, if they were simulated.
    trials
        A row for each repeat of the study; None for real counts, or without the chart `repeats`.
    """

    fits: tuple[Fit, Fit]
    test: PeakTest
    truths: tuple[WeakAllee, ...] = ()
    trials: pd.DataFrame | None = None

    @property
    def rejected(self) -> float:
        """The share of repeated studies with p < 0.05."""
        return math.nan if self.trials is None else float((self.trials["p_value"] < 0.05).mean())

    @property
    def same(self) -> bool:
        """Whether the two true x* are equal."""
        sizes = [allee.fastest_growth(truth) for truth in self.truths]
        return bool(sizes) and math.isclose(*sizes, rel_tol=1e-3)


class PeakComparison(Panel):
    """Test whether two populations grow fastest at the same size, and see how often that works.

    Parameters
    ----------
    first, second
        Two series of counts, or tables of (N, r) pairs. With neither, both are simulated: A has γ =
        0.6, θ = 1.5 and K = 80.
    K, gamma, theta
        A parameter of the simulated population B's true curve.
    pairs
        How many growth rates are observed in each population.
    demographic
        The variance of a growth rate, times N.
    studies
        How often the simulated study is repeated.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "Compare two sizes of fastest growth"
    chart_names = {
        "curves": "The two fitted curves, and the size at which each grows fastest.",
        "repeats": "The test's statistic in many repeats of a simulated study.",
    }
    folded = ("More",)

    K = Number(100.0, 50, 130, "K of population B", **_SIMULATED)
    pairs = Whole(50, 10, 200, "Points in each", log=True, **_SIMULATED)
    demographic = Number(0.05, 0.005, 3, "Demographic σ_d²", log=True, **_SIMULATED)
    seed = Seed(button="New study", **_SIMULATED)
    gamma = Number(0.6, 0.1, 2, "γ of population B", group="More", **_SIMULATED)
    theta = Number(1.5, 0.3, 4, "θ of population B", group="More", **_SIMULATED)
    studies = Whole(100, 50, 400, "Repeated studies", most=5000, group="More", **_SIMULATED)

    def __init__(self, first: Any = None, second: Any = None, **settings: Any) -> None:
        if (first is None) != (second is None):
            raise PopwidgetsError("Give two series to compare, or none to simulate both.")
        given = [] if first is None else [first, second]
        self._data = [it if isinstance(it, pd.DataFrame) else as_census(it) for it in given]
        for data in self._data:
            pairs_of(data)
        super().__init__(**settings)

    def _arguments(self) -> Mapping[str, Any]:
        return dict(zip(("first", "second"), self._data, strict=False))

    def _compute(self) -> Generator[Progress, None, Comparison]:
        if self._data:
            return _compared(self._data)
        second = WeakAllee(0.7 / self.K**self.gamma, self.gamma, self.theta, self.K)
        truths, random = (_FIRST, second), np.random.default_rng(self.seed)
        pairs, variance = self.pairs, self.demographic
        studies = self.studies * self._shows("repeats")
        drawn = [allee.draw_pairs(it, study_sizes(it, pairs), variance, random) for it in truths]
        result, batches = replace(_compared(drawn), truths=truths), []
        for done in range(0, studies, _BATCH):
            yield Progress(done / studies, result)
            design: dict[str, Any] = {"pairs": pairs, "trials": min(_BATCH, studies - done)}
            batches.append(
                allee.peak_test_trials(*truths, demographic=variance, seed=random, **design)
            )
            result = replace(result, trials=pd.concat(batches, ignore_index=True))
        return result

    def _draw(self, result: Comparison) -> Picture:
        charts = self._parts(
            curves=lambda: _curves(result),
            repeats=lambda: _repeats(result) if result.truths else None,
        )
        notes = [
            f"{name}: {warning}"
            for name, fitted in zip("AB", result.fits, strict=True)
            for warning in fitted.warnings
            if not result.truths
        ]
        return Picture(
            self._says({"curves": _tested(result), "repeats": _repeated(result)}), charts, notes
        )


def _compared(data: list[Any]) -> Comparison:
    first, second = (fit(each, "weak-allee") for each in data)
    return Comparison((first, second), allee.compare_peaks(first, second))


def _curves(result: Comparison) -> Chart:
    if result.truths:
        top, low, high = 160.0, -0.3, 0.6
    else:
        top = 1.1 * max(fitted.pairs.N.max() for fitted in result.fits)
        reach = max(np.abs(fitted.pairs.r).max() for fitted in result.fits)
        low, high = -1.1 * reach, 1.6 * reach
    chart = Chart(
        "One study" if result.truths else "The two fits",
        Axis("Abundance N", 0, top),
        Axis("Growth rate r", low, high),
        height=320,
        wide=not result.truths,
    )
    chart.hline(0)
    N, peaks = top * np.linspace(0.005, 1, 120), (result.test.first, result.test.second)
    for i, (name, fitted, peak) in enumerate(zip("AB", result.fits, peaks, strict=True)):
        style, level = _STYLES[i], high - (0.05 + 0.07 * i) * (high - low)
        label = fitted.census.name if fitted.census and fitted.census.name else ""
        label = f"{name}: {label}" if label else f"population {name}"
        chart.points(*fitted.pairs[1:], style, size=4.5, opacity=0.6)
        curve = WeakAllee(**fitted.params).growth(N)
        chart.line(N, curve, style, label, dash=("solid", "dash_dotted")[i])
        chart.line(peak.interval(), level, style, width=6, opacity=0.4)
        chart.points(peak.size, level, style, size=9)
    chart.key(GUIDE, "x* and its 95% interval", kind="dots")
    for i, truth in enumerate(result.truths):
        chart.vline(allee.fastest_growth(truth), TRUTH, "" if i else "true x*", width=1.25)
    return chart


def _repeats(result: Comparison) -> Chart:
    across = Axis(f"T (beyond ±{_REACH:g} drawn at the edge)", -_REACH, _REACH)
    chart = Chart(
        "The study, repeated", across, Axis("Share of studies", 0, percent=True), height=320
    )
    # 1.96 is an edge, so that no bar straddles the verdict.
    edges = np.linspace(-3, 3, 25) * 1.96
    T = np.zeros(0) if result.trials is None else result.trials["statistic"].to_numpy()
    shares = np.histogram(np.clip(T, edges[0], edges[-1]), edges)[0] / max(T.size, 1)
    outside = np.abs(edges[:-1] + edges[1:]) / 2 > 1.96
    chart.histogram(edges, shares * ~outside, FIT, "no difference found", opacity=0.6)
    chart.histogram(edges, shares * outside, WARNING, "difference found")
    x = np.linspace(-4, 4, 81)
    normal = 0.49 * np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi)
    chart.line(x, normal, INK, "expected if x* are equal", dash="dashed")
    return chart


def _tested(result: Comparison) -> str:
    test = result.test
    text = f"A grows fastest at {show(test.first.size)} and B at {show(test.second.size)}"
    if math.isinf(test.first.standard_error + test.second.standard_error):
        text += ", but the fit does not pin x* down, so the test cannot tell them apart."
    else:
        p = "p < 0.001" if test.p_value < 0.001 else f"p = {show(test.p_value, 2)}"
        verdict = "a difference" if test.p_value < 0.05 else "no difference"
        text += f". The test finds {verdict} (T = {show(round(test.statistic, 2))}, {p})."
    return text


def _repeated(result: Comparison) -> str:
    if result.trials is None:
        return ""
    share = f"{percent(result.rejected)} of {len(result.trials):,} such studies"
    if result.same:
        return f"The true x* are equal, and {share} raise a false alarm."
    return f"The true x* differ, and {share} detect it."
