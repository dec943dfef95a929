"""x*, the size of fastest growth, with its uncertainty and the test of eqn 13."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..census import Pairs
from ..display import Summarised, show
from ..errors import PopwidgetsError
from ..fitting.result import Fit
from ..fitting.solvers.allee import SOLVERS
from ..fitting.solvers.solution import NO_FIT, STATUSES
from ..models import ALLEE_MODELS, GrowthModel, checked_model
from .curves import fastest_growth

_SMALL_THETA = 0.05


@dataclass(frozen=True, repr=False)
class Peak(Summarised):
    """An estimate of x*. The error is infinite if the curve has no hump or is not identified."""

    size: float
    standard_error: float

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The delta-method interval, cut off at zero."""
        reach = NormalDist().inv_cdf((1 + checks.confidence(level)) / 2) * self.standard_error
        return max(self.size - reach, 0.0), self.size + reach

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [
            ("x*", show(self.size, 4)),
            ("standard error", show(self.standard_error)),
            ("95% interval", " to ".join(map(show, self.interval()))),
        ]
        return "Size of fastest growth", rows, []


@dataclass(frozen=True, repr=False)
class PeakTest(Summarised):
    """The test of whether two populations grow fastest at the same size."""

    first: Peak
    second: Peak

    @property
    def statistic(self) -> float:
        """T of eqn 13: the first x* less the second, over the standard error of that."""
        error = math.hypot(self.first.standard_error, self.second.standard_error)
        return (self.first.size - self.second.size) / max(error, 1e-300)

    @property
    def p_value(self) -> float:
        """Two-sided, from the standard normal distribution."""
        return math.erfc(abs(self.statistic) / math.sqrt(2))

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        peaks = {"first": self.first, "second": self.second}
        rows = [
            (f"{name} x*", f"{show(each.size)} ± {show(each.standard_error)}")
            for name, each in peaks.items()
        ]
        remarks = [
            f"The {name} population's x* is not identified, so the test cannot reject."
            for name, each in peaks.items()
            if math.isinf(each.standard_error)
        ]
        rows += [("T", show(self.statistic)), ("p", show(self.p_value, 2))]
        return "Test of equal x*", rows, remarks


def peak(fit: Fit) -> Peak:
    """x* of a fitted Allee model, with its standard error by the delta method (§5)."""
    model = fit.model if isinstance(fit, Fit) and fit.model_name in ALLEE_MODELS else None
    if model is None:
        raise PopwidgetsError(
            "x* needs the fit of an Allee model, such as pw.fit(census, 'weak-allee')."
        )
    size, fit = fastest_growth(model), _clear_of_the_limit(fit)
    model, covariance = checked_model(fit.model), fit.covariance
    if size == 0 or not np.isfinite(covariance.to_numpy()).all():
        return Peak(size, math.inf)
    gradient = np.zeros(len(covariance))
    for i, name in enumerate(covariance.index):
        value = model.params[name]
        step = 1e-5 * (abs(value) or size)
        up, down = (fastest_growth(replace(model, **{name: value + d})) for d in (step, -step))
        gradient[i] = (up - down) / (2 * step)
    return Peak(size, math.sqrt(max(gradient @ covariance.to_numpy() @ gradient, 0.0)))


def _clear_of_the_limit(fit: Fit) -> Fit:
    """Nearly the same curve, with θ large enough for the covariance to be computed.

    As θ → 0 only r·θ and γ + θ/2 matter. The parameters' errors grow without bound, but that of
    x* has a limit, which it has all but reached at `_SMALL_THETA`.
    """
    params, theta = dict(fit.params), fit.params.get("theta", 1.0)
    if fit.fixed or not 0 < theta < _SMALL_THETA:
        return fit
    params |= {"theta": _SMALL_THETA, "r": params["r"] * theta / _SMALL_THETA}
    if "gamma" in params:
        shift = (_SMALL_THETA - theta) / 2
        params |= {"gamma": params["gamma"] - shift, "r": params["r"] * params["K"] ** shift}
    return replace(fit, params=params) if params.get("gamma", 1) > 0 else fit


def compare_peaks(first: Fit, second: Fit) -> PeakTest:
    """Test whether two independently counted populations have the same x* (eqn 13)."""
    return PeakTest(peak(first), peak(second))


def draw_pairs(
    model: GrowthModel, sizes: Any, demographic: float = 1.0, seed: checks.Seed = None
) -> pd.DataFrame:
    """A growth rate observed at each of `sizes`, with variance demographic/N, ready for `fit`."""
    N = checks.floats("sizes", sizes)
    if N.ndim != 1 or not (np.isfinite(N) & (N > 0)).all():
        raise PopwidgetsError("sizes must be a list of finite numbers above zero.")
    spread = np.sqrt(checks.number("demographic", demographic, 0) / N)
    growth = checked_model(model, own_growth=True).growth(N)
    shocks = checks.generator(seed).standard_normal(N.size)
    return pd.DataFrame({"N": N, "r": growth + spread * shocks})


def peak_test_trials(
    first: GrowthModel,
    second: GrowthModel,
    *,
    pairs: int = 50,
    demographic: float = 1.0,
    trials: int = 200,
    seed: checks.Seed = None,
) -> pd.DataFrame:
    """The `statistic` and `p_value` of eqn 13 in simulated studies, a row a study.

    Each study observes `pairs` growth rates of each model, at the sizes of `study_sizes`. The
    share of p-values under 0.05 is the test's size if the two x* are equal, and else its power.
    """
    for model in (first, second):
        checks.one_of("Each model", checked_model(model).name, ALLEE_MODELS)
    pairs, random = checks.whole("pairs", pairs, 6, 1e5), checks.generator(seed)
    demographic = checks.positive("demographic", demographic)
    trials = checks.whole("trials", trials, 1, 1e6)
    peaks = [
        _simulated_peaks(model, pairs, demographic, trials, random) for model in (first, second)
    ]
    tests = [PeakTest(*both) for both in zip(*peaks, strict=True)]
    return pd.DataFrame([(t.statistic, t.p_value) for t in tests], columns=["statistic", "p_value"])


def study_sizes(model: GrowthModel, pairs: int) -> np.ndarray:
    """Evenly spaced sizes from 5% to 120% of K."""
    return model.params["K"] * np.linspace(0.05, 1.2, pairs)


def _simulated_peaks(
    model: GrowthModel, pairs: int, demographic: float, trials: int, random: np.random.Generator
) -> list[Peak]:
    N, once = study_sizes(model, pairs), np.ones((1, pairs), np.int64)
    peaks, solver = [], SOLVERS[model.name]
    for shocks in random.standard_normal((trials, pairs)):
        r = model.growth(N) + np.sqrt(demographic / N) * shocks
        # `fit` would also put its doubts into words, which takes several more fits.
        *values, rss, status = solver.solve_resamples(N, r, once, {})[0].tolist()
        if status == NO_FIT:
            peaks.append(Peak(0.0, math.inf))
            continue
        params = dict(zip(model.params, values, strict=True))
        outcome = STATUSES[int(status)]
        found: Any = model.name, "exact", params, {}, rss, outcome, None, Pairs(N, N, r)
        peaks.append(peak(Fit(*found, prototype=model, _solver=solver, _exact_solver=solver)))
    return peaks
