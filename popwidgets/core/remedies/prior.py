"""The posterior of θ when life history says roughly what r_m is."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import checks
from ..census import as_census
from ..checks import Floats
from ..display import Summarised, percent, show
from ..errors import PopwidgetsError
from ..fitting.diagnosis import unused_errors
from ..jit import OutMatrix, Vector, helper, kernel

# The prior on θ is even in log θ between these, so concave and convex start equally likely.
THETA_RANGE = (0.01, 100.0)
_THETAS, _RATES, _CAPACITIES = 121, 64, 32
Z95 = 1.959963984540054
# A stretch of r_m this many log units less probable than the best is left out of the integral.
_NEGLIGIBLE = 12.0


@dataclass(frozen=True, repr=False, eq=False)
class Posterior(Summarised):
    """What counts and a prior on r_m together say about θ.

    Attributes
    ----------
    theta, density
        A grid that covers all but a trace of the posterior, and the density of log₁₀ θ on it.
    warnings
        Reasons to distrust it, in words.
    """

    theta: Floats
    density: Floats
    warnings: tuple[str, ...]
    # For r_m and the return rate: the logarithm at each node, rising, and the mass below it.
    _others: dict[str, tuple[Floats, Floats]]

    @property
    def r_m(self) -> float:
        """The posterior median of r_m."""
        return self._quantile(0.5, "r_m")

    @property
    def return_rate(self) -> float:
        """The posterior median of r_m·θ."""
        return self._quantile(0.5, "return_rate")

    @property
    def median(self) -> float:
        """The posterior median of θ."""
        return self._quantile(0.5)

    @property
    def concave(self) -> float:
        """The probability that θ < 1."""
        return float(np.interp(0.0, np.log10(self.theta), self._cumulative()))

    def interval(self, name: str = "theta", level: float = 0.95) -> tuple[float, float]:
        """The credible interval of "theta", "r_m" or "return_rate", with equal tails."""
        checks.one_of("name", name, ["theta", *self._others])
        tail = (1 - checks.confidence(level)) / 2
        return self._quantile(tail, name), self._quantile(1 - tail, name)

    def density_of_log_r_m(self, logs: Floats) -> Floats:
        """At values of ln r_m, with the integral's nodes smoothed over."""
        nodes, below = self._others["r_m"]
        shares = np.interp(np.linspace(0.001, 0.999, 500), below, nodes)
        width = max(shares.std() / 4, 1e-6)
        bells = np.exp(-0.5 * ((logs[:, None] - shares) / width) ** 2)
        return bells.mean(axis=1) / (width * math.sqrt(2 * math.pi))

    def _cumulative(self) -> Floats:
        area = np.cumsum(self.density) - (self.density + self.density[0]) / 2
        return area / area[-1]

    def _quantile(self, share: float, name: str = "theta") -> float:
        if name != "theta":
            logs, below = self._others[name]
            return math.exp(np.interp(share, below, logs))
        return float(10 ** np.interp(share, self._cumulative(), np.log10(self.theta)))

    def summarised(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        low, high = self.interval()
        rows = [
            ("θ", f"{show(self.median)} (95% credible interval {show(low)} to {show(high)})"),
            ("chance that θ < 1", percent(self.concave)),
            ("r_m", show(self.r_m)),
            ("return rate", show(self.return_rate)),
        ]
        return "Posterior of θ", rows, self.warnings


def posterior(
    census: Any, r_m: float, factor: float = 2.0, *, K: tuple[float, float] | None = None
) -> Posterior:
    """The posterior of θ in the θ-logistic, integrated on a grid: nothing is random.

    Parameters
    ----------
    census
        A Census, or anything a Census can be made from.
    r_m, factor
        The prior on r_m is lognormal: 95% sure that it lies from r_m / factor to r_m × factor.
    K
        The prior on K is even in log K over this range. By default it is the range of the counts,
        outside which Clark et al. (2010) call a fit failed.

    The prior on θ is even in log θ from 0.01 to 100, and that on σ is even in log σ.
    """
    census = as_census(census)
    centre = math.log(checks.number("r_m", r_m, 1e-6, 1e6))
    spread = math.log(checks.number("factor", factor, 1.01, 1e4)) / Z95
    _, N, r = census.pairs
    if N.size < 4 or np.unique(N).size < 3:
        raise PopwidgetsError(
            "A posterior for θ needs 4 transitions from 3 different abundances, but these counts "
            f"give {N.size} from {np.unique(N).size}."
        )
    counts = census.counts[census.counts > 0]
    lowest, highest = _range_of_K((counts.min(), counts.max()) if K is None else K)

    theta = np.geomspace(*THETA_RANGE, _THETAS)
    log_rates, log_mass = np.empty((2, _THETAS, _RATES))
    top = math.log(N.max())
    bounds = math.log(lowest) - top, math.log(highest) - top
    while True:
        _integrate(np.log(N) - top, r, theta, centre, spread, *bounds, log_rates, log_mass)
        mass = np.exp(log_mass - log_mass.max())
        density = mass.sum(axis=1)
        # A narrow posterior falls between the grid's lines, so close in on it.
        first, last = np.flatnonzero(density > 1e-7 * density.max())[[0, -1]]
        if last - first > _THETAS // 2 or theta[-1] < 1.01 * theta[0]:
            break
        theta = np.geomspace(theta[max(first - 1, 0)], theta[min(last + 1, _THETAS - 1)], _THETAS)
    density /= (density[1:] + density[:-1]) @ np.diff(np.log10(theta)) / 2
    mass[[0, -1]] /= 2
    rates = _distribution(log_rates, mass)
    others = {"r_m": rates, "return_rate": _distribution(log_rates + np.log(theta)[:, None], mass)}
    log_rate = float(np.interp(0.5, rates[1], rates[0]))
    warnings = (*unused_errors(census), *_doubts(density, log_rate, centre, spread))
    return Posterior(theta, density, warnings, others)


def _distribution(values: Floats, mass: Floats) -> tuple[Floats, Floats]:
    order = np.argsort(values, axis=None)
    shares = mass.ravel()[order] / mass.sum()
    return values.ravel()[order], np.cumsum(shares) - shares / 2


def _range_of_K(K: Any) -> tuple[float, float]:
    ends = checks.floats("K", K)
    if ends.shape != (2,) or not 0 < ends[0] < ends[1] < math.inf:
        raise PopwidgetsError(
            f"K must be a range (low, high) with 0 < low < high, but is {checks.brief(K)}."
        )
    return float(ends[0]), float(ends[1])


def _doubts(density: Floats, log_rate: float, centre: float, spread: float) -> tuple[str, ...]:
    doubts = [
        f"The posterior is still high at θ = {theta:g}, where the prior on θ ends: the counts do "
        f"not bound θ from {side}."
        for theta, side, height in zip(
            THETA_RANGE, ("below", "above"), density[[0, -1]], strict=True
        )
        if height > 0.1 * density.max()
    ]
    if abs(log_rate - centre) > Z95 * spread:
        doubts.append(
            f"The counts pull r_m to {show(math.exp(log_rate))}, outside the prior's 95% range: "
            "the prior and the counts disagree."
        )
    return tuple(doubts)


@helper
def _squares(line: tuple[float, ...], r_m: float, c: float) -> float:
    """The residual sum of squares of r = r_m − c·p, from the regression of r on p."""
    n, mean_p, mean_r, scatter, slope, least = line
    return least + scatter * (c + slope) ** 2 + n * (mean_r - r_m + c * mean_p) ** 2


@helper
def _best_log_K(
    line: tuple[float, ...], r_m: float, theta: float, low: float, high: float
) -> float:
    n, mean_p, mean_r, scatter, slope, _ = line
    c = (n * mean_p * (r_m - mean_r) - scatter * slope) / (scatter + n * mean_p**2)
    return high if c <= 0.0 else min(max(math.log(r_m / c) / theta, low), high)


@helper
def _log_evidence(
    line: tuple[float, ...], r_m: float, theta: float, low: float, high: float
) -> float:
    """log ∫ RSS^(−n/2) d log K: the likelihood of (r_m, θ), with K and σ integrated out."""
    n, mean_p, _, scatter, _, _ = line
    peak = _best_log_K(line, r_m, theta, low, high)
    c = r_m * math.exp(-theta * peak)
    least = _squares(line, r_m, c)
    if not least < math.inf:
        return -math.inf
    # The peak in log K can be any width, so the nodes crowd about it and thin out as sinh does.
    width = min(math.sqrt(least / (n * (scatter + n * mean_p**2))) / (theta * c), 1.0 / theta)
    first, last = math.asinh((low - peak) / width), math.asinh((high - peak) / width)
    step = (last - first) / _CAPACITIES
    total = 0.0
    for k in range(_CAPACITIES):
        grown = math.exp(first + (k + 0.5) * step)
        log_K = peak + width * (grown - 1.0 / grown) / 2
        squares = _squares(line, r_m, r_m * math.exp(-theta * log_K))
        total += (least / squares) ** (n / 2) * (grown + 1.0 / grown) / 2
    return math.log(total * width * step) - n / 2 * math.log(least)


@kernel
def _integrate(
    log_N: Vector,
    r: Vector,
    thetas: Vector,
    centre: float,
    spread: float,
    low: float,
    high: float,
    log_rates: OutMatrix,
    log_mass: OutMatrix,
) -> None:
    """For each θ, nodes in log r_m and the log of the posterior mass about each.

    N and K are in units of the largest N, so p = N^θ cannot overflow, and c = r_m K^(−θ).
    """
    n = r.size
    for i in range(thetas.size):
        theta = thetas[i]
        mean_p = mean_r = scatter = cross = total = 0.0
        for t in range(n):
            mean_p += math.exp(theta * log_N[t]) / n
            mean_r += r[t] / n
        for t in range(n):
            p = math.exp(theta * log_N[t]) - mean_p
            scatter += p * p
            cross += p * (r[t] - mean_r)
            total += (r[t] - mean_r) ** 2
        slope = cross / scatter
        least = max(total - slope * cross, 1e-12 * total, 1e-24)
        line = (float(n), mean_p, mean_r, scatter, slope, least)

        # Close in on the stretch of log r_m that holds the mass, judged with K at its best.
        first, last = min(centre - 6 * spread, -9.0), max(centre + 6 * spread, 9.0)
        for _ in range(4):
            step = (last - first) / _RATES
            best = -math.inf
            for j in range(_RATES):
                log_rates[i, j] = first + (j + 0.5) * step
                r_m = math.exp(log_rates[i, j])
                c = r_m * math.exp(-theta * _best_log_K(line, r_m, theta, low, high))
                log_prior = -0.5 * ((log_rates[i, j] - centre) / spread) ** 2
                log_mass[i, j] = log_prior - n / 2 * math.log(_squares(line, r_m, c))
                best = max(best, log_mass[i, j])
            first, last = math.inf, -math.inf
            for j in range(_RATES):
                if log_mass[i, j] >= best - _NEGLIGIBLE:
                    first = min(first, log_rates[i, j] - step)
                    last = log_rates[i, j] + step

        step = (last - first) / _RATES
        for j in range(_RATES):
            log_rate = log_rates[i, j] = first + (j + 0.5) * step
            log_mass[i, j] = (
                _log_evidence(line, math.exp(log_rate), theta, low, high)
                - 0.5 * ((log_rate - centre) / spread) ** 2
                + math.log(step)
            )
