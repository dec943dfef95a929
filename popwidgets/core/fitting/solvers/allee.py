"""Global least-squares fits of the three Allee models, weighted by N (Bhowmick et al., §4)."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...checks import Floats
from ...display import show, symbol
from ...jit import in_blocks
from ...models import AlleeGompertz, GrowthModel, StrongAllee, WeakAllee
from .allee_search import LIMITING, STRONG, WEAK, search
from .solution import FAILED, LOWER_LIMIT, NO_FIT, OK, UPPER_LIMIT, Solution, Solver
from .theta_search import THETA_RANGE

Fixed = Mapping[str, float]

_LOG_THETAS = np.log([1e-3, 0.01, 0.05, 0.15, 0.3, 0.6, 1, 1.6, 2.5, 4, 6.5, 10, 17, 30, 55, 100])
_GAMMAS = np.array([-5, -4, -3, -2.5, *np.arange(-2, 2.1, 0.25), 2.5, 3, 4, 5])
GAMMA_LIMIT = float(_GAMMAS[-1])
_NEGATIVE_THRESHOLDS = [-100, -10, -3, -1, -0.5, -0.2, -0.07, -0.02, 0]
_CHI_SQUARED_95 = 3.841458820694124


def _limits(name: str, N: Floats) -> tuple[float, float]:
    """The range searched for a parameter."""
    return {
        "theta": THETA_RANGE,
        "gamma": (-GAMMA_LIMIT, GAMMA_LIMIT),
        "a": (-100 * N.max(), 10 * N.max()),
        "K": (N.min() / 100, 100 * N.max()),
    }[name]


def _thresholds(N: Floats) -> Floats:
    """The grid of a, over the largest count: dense among the counts, on both scales."""
    least = N.min() / N.max()
    among = [*np.geomspace(least / 2, 1, 11)[:-1], *np.linspace(least, 1, 14)]
    return np.unique(np.round([*_NEGATIVE_THRESHOLDS, *among, 1.2, 1.6, 3, 10], 12))


@dataclass(frozen=True)
class AlleeSolver:
    """Fits one Allee model, among curves that rise and then fall, with a ≤ K."""

    model: type[GrowthModel]
    form: int

    def solve(self, N: Floats, r: Floats, fixed: Fixed) -> Solution:
        """The global least-squares fit, with what is doubtful about it in words."""
        *values, rss, status = self._fit(N, r, N[None], fixed)[0].tolist()
        params = dict(zip(self.model.parameter_names(), values, strict=True))
        if status == NO_FIT:
            warning = (
                "No curve of this model that rises and then falls fits better than zero growth, "
                "so its parameters are not identified."
            )
            return Solution(params, rss, NO_FIT, (warning,))
        return Solution(params, rss, int(status), tuple(self._doubts(N, r, fixed, params, rss)))

    def solve_resamples(
        self, N: Floats, r: Floats, draws: NDArray[np.int64], fixed: Fixed
    ) -> Floats:
        """A row for each row of `draws`: params, rss, status."""
        return self._fit(N, r, draws * N, fixed)

    def interval(
        self, N: Floats, r: Floats, fixed: Fixed, name: str, most_rss: float
    ) -> tuple[float, float]:
        """The least and greatest value of `name` in any fit with rss ≤ `most_rss`.

        An end that the data leave open is the limit of the search for θ and γ, and otherwise
        zero or infinite.
        """
        best = float(self._fit(N, r, N[None], fixed)[0, self.model.parameter_names().index(name)])
        if name in fixed or math.isnan(best):
            return best, best

        def fits(value: float) -> bool:
            return self._rss(N, r, {**fixed, name: value}) <= most_rss

        grid, open_ends = _profile_grid(name, N, best, fixed)
        return (
            _outermost(fits, [*grid[grid < best], best], open_ends[0]),
            _outermost(fits, [*grid[grid > best][::-1], best], open_ends[1]),
        )

    def _rss(self, N: Floats, r: Floats, fixed: Fixed) -> float:
        return float(self._search(N, r, N[None], fixed)[0, -1])

    def _search(self, N: Floats, r: Floats, weights: Floats, fixed: Fixed) -> Floats:
        g = float(N.max())
        if self.form == WEAK:
            shapes = np.array([fixed["gamma"]], float) if "gamma" in fixed else _GAMMAS
        elif "a" in fixed:
            shapes = np.array([fixed["a"] / g])
        else:
            shapes = np.unique(np.minimum(_thresholds(N), fixed.get("K", math.inf) / g))
        theta = fixed.get("theta")
        if self.form == LIMITING:
            log_thetas, sign = np.zeros(1), 0.0
        elif theta is None:
            log_thetas, sign = _LOG_THETAS, 1.0
        else:
            log_thetas, sign = np.log([abs(theta)]), math.copysign(1, theta)
        rules = np.log([1, g, *(K / g for K in self._capacities(N, fixed))])
        rules[0] = fixed.get("r", math.nan)
        size, r = N / g, np.ascontiguousarray(r)
        weights = np.ascontiguousarray(weights, dtype=np.float64)
        out = np.full((len(weights), 6), np.nan)

        def work(rows: slice) -> None:
            search(self.form, size, r, weights[rows], shapes, log_thetas, sign, rules, out[rows])

        in_blocks(work, len(weights), block=250)
        return out

    def _capacities(self, N: Floats, fixed: Fixed) -> tuple[float, float]:
        """The least and greatest K allowed."""
        if "K" in fixed:
            return fixed["K"], fixed["K"]
        low, high = _limits("K", N)
        high = max(high, 2 * fixed.get("a", 0))
        if self.form == LIMITING and "r" in fixed:  # the curve is a hump if r and ln K share a sign
            if fixed["r"] > 0:
                return max(low, 1 + 1e-9), max(high, 2)
            return min(low, 0.5), min(high, 1 - 1e-9)
        return low, high

    def _fit(self, N: Floats, r: Floats, weights: Floats, fixed: Fixed) -> Floats:
        _, b, z_K, shape, theta, rss = self._search(N, r, weights, fixed).T
        g, (low, high) = N.max(), self._capacities(N, fixed)
        found = {"gamma": shape} if self.form == WEAK else {"a": shape * g}
        if "a" in found and "K" not in fixed:
            low = np.maximum(low, found["a"])
        with np.errstate(all="ignore"):
            if self.form == LIMITING:
                K = np.clip(g * np.exp(z_K), low, high)
                rate = b * np.log(K) / g
            else:
                K = np.clip(g * np.maximum(1 + theta * z_K, 1e-130) ** (1 / theta), low, high)
                power = np.minimum((K / g) ** theta, math.exp(300))
                rate = b * power / theta / g ** (shape if self.form == WEAK else 1)
                least, most = _limits("theta", N)
                # exp(ln 100) misses 100, on one side or the other.
                found["theta"] = np.where(theta > most * (1 - 1e-12), most, theta.clip(least))
        found |= {"r": rate, "K": K}

        status = np.full(len(weights), OK)
        for end, code in ((1, UPPER_LIMIT), (0, LOWER_LIMIT)):
            for name in found.keys() - {"r", "K", *fixed}:
                status[_near(found[name], _limits(name, N)[end])] = code
        if "K" not in fixed:
            status[(N.min() > K) | (g < K)] = FAILED
        if "a" in found and not {"a", "K"} <= fixed.keys():
            status[_near(found["a"], K)] = FAILED
        status[~np.isfinite(rate + K + rss) | ((rate == 0) & ("r" not in fixed))] = NO_FIT
        columns = [
            np.full(len(weights), fixed[name])
            if name in fixed
            else np.where(status == NO_FIT, np.nan, found[name])
            for name in self.model.parameter_names()
        ]
        return np.column_stack([*columns, rss, status])

    def _doubts(
        self, N: Floats, r: Floats, fixed: Fixed, params: dict[str, float], rss: float
    ) -> Iterator[str]:
        most_rss = rss * math.exp(_CHI_SQUARED_95 / N.size)

        def allows(name: str, value: float) -> bool:
            at_best = bool(_near(params[name], value))
            return at_best or self._rss(N, r, {**fixed, name: value}) <= most_rss

        free = params.keys() - fixed.keys()
        K, a = params["K"], params.get("a", math.nan)
        if free & {"a", "K"} and _near(a, K):
            yield (
                f"a and K merge at {show(K)}: the best curve never rises above zero, and the "
                "threshold is not identified."
            )
        elif "a" in free and _near(a, _limits("a", N)[0]):
            yield (
                "a is not identified: it ran to the lower limit of the search, where the model "
                "has no Allee effect at all."
            )
        elif "a" in free and a <= 0:
            yield f"a is {show(a)}, not above zero: the best curve has no Allee threshold."
        elif "a" in free and allows("a", 0.0):
            yield "The threshold is not identified: a curve with none (a = 0) fits about as well."
        elif "a" in free and a < N.min():
            yield f"a ({show(a)}) is below every count, so the threshold is an extrapolation."
        if "K" in free and not N.min() <= K <= N.max():
            yield (
                f"K ({show(K)}) lies outside the counts ({show(N.min())} to {show(N.max())}), "
                "so it is not identified by them."
            )
        for name in sorted(free & {"gamma", "theta"}):
            low, high = _limits(name, N)
            down, up = allows(name, low), allows(name, high)
            if down and up:
                how = f"{show(low)} and {show(high)}, the limits of the search, both fit the counts"
            elif down or up:
                side, limit = ("lower", low) if down else ("upper", high)
                how = (
                    f"it ran to the {side} limit of the search, {show(limit)}"
                    if _near(params[name], limit)
                    else f"{show(limit)}, the {side} limit of the search, fits about as well"
                )
            else:
                continue
            with_r = name == "theta" and "r" in free and _near(params[name], low)
            rest = " Only the product r·θ is estimated." if with_r else ""
            yield f"{symbol(name)} is not identified: {how}.{rest}"
        if "gamma" in free and params["gamma"] > 0 and allows("gamma", 0.0):
            yield "The counts do not establish cooperation: γ = 0 fits about as well."


def _near(values: Floats | float, target: Floats | float) -> NDArray[np.bool_]:
    return np.asarray(np.abs(values - target) <= 1e-5 * np.abs(target))


def _profile_grid(
    name: str, N: Floats, best: float, fixed: Fixed
) -> tuple[Floats, tuple[float, float]]:
    """Values at which to try a parameter, and what to report if the first or last one fits."""
    if name == "r":
        grid = np.sort(best * np.exp(np.sinh(np.linspace(-5, 5, 25))))
        return grid, (0.0, math.inf) if best > 0 else (-math.inf, 0.0)
    if name == "a":
        most = fixed.get("K", math.inf)
        return np.unique(np.minimum(_thresholds(N) * N.max(), most)), (-math.inf, most)
    if name == "K":
        least = max(fixed.get("a", 0.0), 0.0)
        among = np.geomspace(N.min(), N.max(), 16)
        beyond = np.array([1.2, 2, 5, 100])
        grid = np.concatenate([N.min() / beyond, among, N.max() * beyond])
        return np.unique(np.maximum(grid, least)), (least, math.inf)
    return np.exp(_LOG_THETAS) if name == "theta" else _GAMMAS, _limits(name, N)


def _outermost(fits: Callable[[float], bool], inward: list[float], open_end: float) -> float:
    """Where `fits` first holds along `inward`, whose last value is known to fit."""
    first = next((i for i, value in enumerate(inward[:-1]) if fits(value)), len(inward) - 1)
    if first == 0:
        return open_end
    outside, inside = inward[first - 1], inward[first]
    while abs(inside - outside) > 1e-8 * max(abs(inside), 1e-4 * abs(inward[first - 1])):
        same_sign = inside * outside > 0
        middle = inside * math.sqrt(outside / inside) if same_sign else (inside + outside) / 2
        outside, inside = (outside, middle) if fits(middle) else (middle, inside)
    return float(inside)


SOLVERS: dict[str, Solver] = {
    model.name: AlleeSolver(model, form)
    for model, form in ((WeakAllee, WEAK), (StrongAllee, STRONG), (AlleeGompertz, LIMITING))
}
