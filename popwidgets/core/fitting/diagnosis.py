"""Whether to trust a fit, in words."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ..census import Census, Pairs, are_whole
from ..checks import Floats
from ..display import percent, show
from ..errors import PopwidgetsError
from ..formula import Formula
from ..models import ALLEE_MODELS, DelayedGompertz
from .identification import formula_warnings
from .likelihood import allowed_loss, log_likelihood
from .result import Fit
from .solvers.solution import LOWER_LIMIT, OK, UPPER_LIMIT, Solution, Solver
from .solvers.theta_batch import SIBLY_GRID
from .solvers.theta_search import THETA_RANGE

# A twentyfold rise in a step. Clark et al. (2010) call their estimates from 3.8 up implausible.
PLAUSIBLE_R_M = 3.0
SHAPE_NOT_TOLD = (
    "These counts do not tell concave from convex: the straight line (θ = 1) fits them about as "
    "well."
)
# How far beyond the counts a K may lie, if they pin it down.
NEAR = 1.1


def unused_errors(census: Census | None) -> list[str]:
    """What a method that takes counts as exact says first, if they have standard errors."""
    if census is None or not census.has_errors:
        return []
    return [
        "These counts have standard errors, but this method takes each count as exact, so it may "
        "mistake their errors for density dependence."
    ]


def is_among(K: float, sizes: Floats, loss_at: Callable[[float], float]) -> bool:
    """Whether K lies among the sizes, or so little beyond that its 95% interval stays near them.

    `loss_at` gives the log-likelihood that is lost by holding K at a value.
    """
    low, high = float(sizes.min()), float(sizes.max())
    if low <= K <= high:
        return True
    edge = high * NEAR if high < K else low / NEAR
    return low / NEAR < K < high * NEAR and loss_at(edge) > allowed_loss(0.95)


def reconsidered(
    solution: Solution, solver: Solver, pairs: Pairs, held: dict[str, float]
) -> Solution:
    """A rise that is levelling off has its K just beyond the counts, and has not failed."""
    params, (_, N, r) = solution.params, pairs

    def loss_at(K: float) -> float:
        return _gain(solution.rss, solver.solve(N, r, {**held, "K": K}).rss, r.size)

    falls = params.get("r_m", params.get("return_rate", 0)) > 0 and params.get("theta", 1) > 0
    if not (falls and "K" not in held and is_among(params["K"], N, loss_at)):
        return solution
    theta = 1 if "theta" in held else params.get("theta", 1)
    low, high = THETA_RANGE
    return replace(
        solution, status=LOWER_LIMIT if theta <= low else UPPER_LIMIT if theta >= high else OK
    )


def _gain(better: float, worse: float, n: int) -> float:
    """How much log-likelihood lies between two sums of `n` squares."""
    return float(log_likelihood(better, n) - log_likelihood(worse, n))


def constant_series(size: float) -> PopwidgetsError:
    """The refusal to fit counts that never change."""
    return PopwidgetsError(
        f"The series is constant at {show(size)}, so it says nothing about growth. Check that "
        "this is the column of counts."
    )


def doubts(fit: Fit, of_solver: tuple[str, ...]) -> tuple[str, ...]:
    """All the warnings of a fit, with those that its solver gave."""
    _, N, r = fit.pairs
    warnings = [*unused_errors(fit.census), *of_solver]
    if isinstance(fit.prototype, Formula):
        warnings += formula_warnings(fit.prototype, fit)
    elif fit.model_name not in (*ALLEE_MODELS, "exponential", DelayedGompertz.name):
        warnings += curve_warnings(fit, N)
    if fit.model_name == "theta-logistic" and "theta" not in fit.fixed:
        warnings += _search_warnings(fit)
    if fit.rss <= 1e-14 * float(r @ r):
        warnings.append(
            "The curve passes through every point, so σ and the likelihood mean little."
        )
    return (*warnings, *gap_warnings(fit.census), *count_warnings(N, r))


def gap_warnings(census: Census | None) -> list[str]:
    """A warning if the gaps, which give no growth rate, hold a change unlike the rest."""
    if census is None or census.left_out:
        return []
    positive, r = census.counts > 0, census.pairs.r
    times, logs = census.times[positive], np.log(census.counts[positive])
    if r.size in (0, times.size - 1):
        return []
    steps, change = (times[-1] - times[0]) / census.step, logs[-1] - logs[0]
    seen, whole = float(r.mean()), float(change / steps)
    # What the steps in the gaps would add by chance, if they were like the others.
    chance = float(r.std()) * math.sqrt(max(1 / r.size - 1 / steps, 0))
    if abs(seen - whole) <= max(2 * chance * (seen * whole >= 0), 0.01):
        return []
    return [
        f"The gaps hold much of the change. This fit uses only counts one step apart, whose mean "
        f"growth rate is {show(seen, 2)} {census.per_step}; from the first count to the last it "
        f"is {show(whole, 2)}. The trend, and a fit that allows for measurement error, use every "
        "interval."
    ]


def _search_warnings(fit: Fit) -> list[str]:
    warnings = []
    if fit.method == "nelder-mead":
        best = fit._best_holding({})
        if (short := _gain(best.rss, fit.rss, fit.n)) > 1e-4:
            warnings.append(
                f"Nelder–Mead stopped {show(short, 2)} log-likelihood units short of the best "
                f"fit, which has θ = {show(best.params['theta'])}."
            )
    straight = fit._best_holding({"theta": 1.0})
    if fit.status == "ok" and _gain(fit.rss, straight.rss, fit.n) < allowed_loss(0.95):
        warnings.append(SHAPE_NOT_TOLD)
    return warnings


def curve_warnings(fit: Fit, N: Floats) -> list[str]:
    """What is wrong with a Ricker, Gompertz or θ-logistic fit."""
    params, fixed = fit.params, fit.fixed
    warnings = [_failure(params, N)] if fit.status == "failed" else []
    if "theta" in params and "theta" not in fixed:
        warnings += _theta_warnings(params, fit.method, "r_m" in fixed)
    r_m = params.get("r_m", 0.0)
    if r_m > PLAUSIBLE_R_M and "r_m" not in fixed:
        warnings.append(
            f"r_m = {show(r_m)} is implausible for most species: it says that a sparse population "
            f"multiplies by {growth_factor(r_m)} in one step. It is an extrapolation to N = 0, "
            "not something these counts measured."
        )
    return warnings


def growth_factor(r: float) -> str:
    """e^r in words, however large."""
    if r < 700:
        return show(math.exp(r), 2)
    return f"a number with {show(math.floor(min(r, 1e300) / math.log(10)) + 1)} digits"


def _failure(params: Mapping[str, float], N: Floats) -> str:
    K = params["K"]
    if math.isnan(K):
        cause = "the best curve never crosses zero growth, so there is no K"
    elif not N.min() <= K <= N.max():
        digits = 6 if show(K) in (show(N.min()), show(N.max())) else 3
        cause = (
            f"K = {show(K, digits)} lies outside the counts that growth was measured from "
            f"({show(N.min(), digits)} to {show(N.max(), digits)}), so it is a guess"
        )
    else:
        name = "r_m" if "r_m" in params else "return_rate"
        cause = (
            f"with {name.replace('_rate', ' rate')} = {show(params[name])} the curve does not "
            "fall from a positive growth rate towards K"
        )
    return f"The fit has failed: {cause}."


def _theta_warnings(params: Mapping[str, float], method: str, r_m_held: bool) -> list[str]:
    theta = params["theta"]
    low, high = (SIBLY_GRID[0], SIBLY_GRID[-1]) if method == "sibly" else THETA_RANGE
    warnings = []
    if theta < 0:
        warnings.append(
            "θ is negative: r_m is then the growth rate of a very large population, and the "
            "curve has no bound as N falls towards 0."
        )
    if theta >= high:
        warnings.append(
            f"θ is at the upper limit of the search ({show(high)}): the curve is level and then "
            "a cliff, placed by the largest counts alone."
        )
    elif 0 < theta <= low and not r_m_held:
        warnings.append(
            f"θ is at the lower limit of the search ({show(low)}): the likelihood has no maximum "
            "and still rises towards the Gompertz model. r_m means nothing here; only the return "
            f"rate r_m·θ = {show(params['r_m'] * theta)} is estimated."
        )
    elif theta <= low and theta * low > 0:
        warnings.append(f"θ is at the lower limit of the search ({show(low)}).")
    return warnings


def count_warnings(N: Floats, r: Floats) -> list[str]:
    """A warning if these are counts of individuals, and so small that sampling error dominates.

    Poisson error in two successive counts adds 1/N + 1/N′ to the variance of a growth rate.
    """
    typical = float(np.median(N))
    if typical >= 100 or not are_whole(N):
        return []
    with np.errstate(over="ignore"):
        sampling = float(np.mean((1 + np.exp(-r)) / N))
    if typical >= 10 and sampling < r.var() / 2:
        return []
    share = "all" if sampling >= r.var() else percent(sampling / r.var())
    return [
        f"The counts are small (median {show(typical)}). If they are a sample and not a full "
        f"census, sampling error alone could make {share} of the variance in growth rates, and "
        "it mimics density dependence."
    ]
