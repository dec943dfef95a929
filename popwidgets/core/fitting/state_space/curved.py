"""The likelihood of the θ-logistic family, with the first count taken as given."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...checks import Floats
from ..solvers.theta_search import THETA_RANGE
from . import laplace
from .surface import ERROR, SIGMA, Held, Peak, Scale, Surface, exp_or_limit, hollows

_THETAS = np.array([THETA_RANGE[0], 0.4, 1.3, 3, 7, 16, 40, THETA_RANGE[1]])
_NOISES, _STARTS = 6, 5
_SHAPES = {"exponential": 0.0, "gompertz": 0.0, "ricker": 1.0}


@dataclass(frozen=True, eq=False)
class CurvedSurface(Surface):
    """Any of the four simple models. Their likelihoods here can be compared with one another."""

    def peaks(self, held: Held) -> list[Peak]:
        setup, noises = self.setup(held), self.noise_grid(held, _NOISES)
        thetas = _THETAS if math.isnan(setup[laplace.THETA]) else setup[[laplace.THETA]]
        points = np.array([self._point(held, *self._line(it), it, 0.0) for it in thetas])
        sizes = self.sizes(held)
        tried, costs = np.empty((noises.size, *points.shape)), np.empty((noises.size, thetas.size))
        for k, noise in enumerate(noises):
            # Each curve starts from the best one for the last mix of noises.
            points[:, 3] = min(noise, 1.5)
            costs[k] = self._climbed(setup, points, sizes * [1, 1, 0, 0], 0.03)[:, 0]
            tried[k] = points
        # Peaks can lie between the cells, so the best of each row and column is climbed too.
        cells = np.arange(costs.size).reshape(costs.shape)
        best = (costs == costs.min(axis=0)) | (costs == costs.min(axis=1, keepdims=True))
        places = np.union1d(hollows(costs, _STARTS), cells[best])
        places = places[costs.ravel()[places] <= costs.min() + 3]
        points = tried.reshape(-1, 4)[places]
        found = self._climbed(setup, points, sizes, 1e-3)
        near = found[:, 0].argsort()[:3]
        polished = self._climbed(setup, points[near], -0.3 * sizes, 1e-7)
        # Where the path settles slowly, it can be found roughly but not finely.
        found[near] = np.where(polished[:, :1] < math.inf, polished, found[near])
        return [self._peak(row, held) for row in sorted(found.tolist())]

    def climb(self, held: Held, start: Peak, tolerance: float) -> Peak:
        point, sizes = self.point_of(start, held)[None], self.sizes(held)
        found = self._climbed(self.setup(held), point, sizes, tolerance)
        return self._peak(found[0].tolist(), held)

    def scale(self, name: str, peak: Peak) -> Scale:
        error = self.series.error_of_mean
        if name in ("r_m", "return_rate"):
            return Scale(-math.inf, math.inf, max(error, 0.15 * abs(peak.values[name])))
        return {
            "theta": Scale(*THETA_RANGE, 0.5, log=True),
            "K": Scale(0.0, math.inf, 2 * error, log=True),
        }.get(name, Scale(0.0, math.inf, error))

    def states(self, peak: Peak) -> Floats:
        """The likeliest true ln N at each count."""
        model = [[peak.values[name] for name in ("a", "b", "theta", SIGMA, ERROR)]]
        return self.smoothed(np.array(model))[0][0]

    def smoothed(self, models: Floats) -> tuple[Floats, Floats]:
        """For each row of (a, b, θ, σ, τ), the mean and SD of the true ln N at each count."""
        means, spreads = np.empty((2, len(models), self.series.nodes.shape[1]))
        laplace.smooth(self.series.nodes, np.ascontiguousarray(models), means, spreads)
        return means[:, self.series.places], spreads[:, self.series.places]

    def setup(self, held: Held) -> Floats:
        """What is held, as the kernels take it."""
        theta = held.get("theta", _SHAPES.get(self.model, math.nan))
        log_K = math.log(held.get("K", math.nan)) - self.series.centre
        curve = [theta, held.get("r_m", math.nan), log_K, held.get("return_rate", math.nan)]
        slope = 0.0 if self.model == "exponential" else math.nan
        return np.array([*curve, slope, *self.held_noise(held), self.series.spread, self._top])

    def point_of(self, peak: Peak, held: Held) -> Floats:
        """The coordinates of about the same curve and noise, with these values held."""
        values = peak.values
        theta = held.get("theta", values["theta"])
        drop = values["b"] * self._crowding(values["theta"], self._top)
        b = drop / self._crowding(theta, self._top)
        noise = self.noise_at(held, values[SIGMA], values[ERROR])
        return np.array(self._point(held, values["a"], b, theta, noise))

    def sizes(self, held: Held) -> Floats:
        """About the standard error of each coordinate, or 0 if it has no effect."""
        tied = bool(held.keys() & {"r_m", "return_rate"}) or self.model == "exponential"
        sizes = [
            self.series.error_of_mean * (not held.keys() & {"K", "r"}),
            2 * self.series.error_of_mean * (not tied),
            0.08 * (self.model == "theta-logistic" and "theta" not in held),
            0.2 * self.moves_noise(held),
        ]
        return np.array(sizes)

    @cached_property
    def _top(self) -> float:
        return max(float(self._steps[0].max()), 1e-3 * self.series.spread)

    @cached_property
    def _steps(self) -> tuple[Floats, Floats]:
        """ln N before each step of the first guess at the path, and the growth rate over it."""
        _, lengths, _, guess = self.series.nodes
        joined = lengths[1:] < math.inf
        return guess[:-1][joined], (np.diff(guess) / lengths[1:])[joined]

    def _crowding(self, theta: float, x: Any = None) -> Any:
        x = self._steps[0] if x is None else x
        return np.expm1(np.clip(theta * x, -300, 300)) / theta if theta else x

    def _line(self, theta: float) -> tuple[float, float]:
        """a and b by least squares, as if the counts had no error."""
        crowding, rates = self._crowding(theta), self._steps[1]
        centred = crowding - crowding.mean()
        slope = (
            0.0 if self.model == "exponential" else -(centred @ rates) / (centred @ centred or 1)
        )
        return float(rates.mean() + slope * crowding.mean()), float(slope)

    def _point(self, held: Held, a: float, b: float, theta: float, noise: float) -> list[float]:
        at_top = float(self._crowding(theta, self._top))
        level, drop = held.get("r", a), b * at_top
        if "K" in held:
            # The curve through K that is nearest to this one, where there are counts.
            at_K = float(self._crowding(theta, math.log(held["K"]) - self.series.centre))
            crowding = self._crowding(theta)
            room = (at_K - crowding) / math.hypot(at_top, at_K)
            drop = float(room @ (a - b * crowding) / (room @ room or 1))
        elif held.keys() & {"r_m", "return_rate"}:
            level -= drop
        reach = math.asinh(math.sqrt(max(theta - THETA_RANGE[0], 0))) / laplace.THETA_REACH
        return [level, drop, math.asin(min(reach, 1)), noise]

    def _climbed(self, setup: Floats, points: Floats, sizes: Floats, tolerance: float) -> Floats:
        found = np.empty((len(points), 6))
        laplace.climb(self.series.nodes, setup, points, sizes, tolerance, found)
        return found

    def _peak(self, found: list[float], held: Held) -> Peak:
        cost, a, b, theta, sigma, error = found
        rate, K = a * theta + b, math.nan
        if b and rate / b > 0:
            K = exp_or_limit(self.series.centre + (math.log(rate / b) / theta if theta else a / b))
        values = {"a": a, "b": b, "theta": theta, SIGMA: sigma, ERROR: error}
        values |= {"r": a, "r_m": rate / theta if theta else math.inf, "return_rate": rate}
        return Peak(-cost, {**values, "K": K if 0 < K < math.inf else math.nan, **held})
