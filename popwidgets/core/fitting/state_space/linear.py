"""The likelihood of the exponential and Gompertz models, which is exact."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...checks import Floats
from . import kalman
from .surface import ERROR, SIGMA, Held, Peak, Scale, Surface, exp_or_limit, hollows

_SLOPES, _NOISES, _STARTS = 15, 7, 4
_STILL = np.zeros(2)


@dataclass(frozen=True, eq=False)
class LinearSurface(Surface):
    """The Gompertz model has a stationary start, and the exponential a free one."""

    reml: bool = False

    def peaks(self, held: Held) -> list[Peak]:
        setup, noises = self._setup(held), self.noise_grid(held, _NOISES)
        slopes = _SLOPES if math.isnan(setup[kalman.C]) else 1
        points = _grid(slopes, noises.size, float(noises[-1])).copy()
        costs = self._climbed(setup, points, _STILL, 0.0)[:, 0].reshape(slopes, -1)
        points, sizes = points[hollows(costs, _STARTS)], self._sizes(setup, held)
        found = self._climbed(setup, points, sizes, 1e-4)
        near = found[:, 0] <= found[:, 0].min() + 0.1
        # Starting afresh also frees a simplex that has gone flat.
        found[near] = self._climbed(setup, points[near], -0.2 * sizes, 1e-11)
        return [self._peak(row, held) for row in sorted(found.tolist())]

    def climb(self, held: Held, start: Peak, tolerance: float) -> Peak:
        setup, c = self._setup(held), 1 - start.values["return_rate"]
        place = 2 * (c - self._least_c) / (kalman.MOST_C - self._least_c) - 1
        sigma = start.values[SIGMA] / math.sqrt(min(1 + c, 1))
        noise = self.noise_at(held, sigma, start.values[ERROR])
        point = np.array([[math.asin(min(max(place, -1), 1)), noise]])
        found = self._climbed(setup, point, self._sizes(setup, held), tolerance / 100)
        return self._peak(found[0].tolist(), held)

    def scale(self, name: str, peak: Peak) -> Scale:
        error = self.series.error_of_mean
        return {
            "r": Scale(-math.inf, math.inf, error),
            "return_rate": Scale(1 - kalman.MOST_C, 1 - self._least_c, 0.1),
            "K": Scale(0.0, math.inf, 2 * error, log=True),
        }.get(name, Scale(0.0, math.inf, error))

    def log_likelihoods(self, sigmas: Floats, errors: Floats) -> Floats:
        """The profile over the curve's parameters: a row for each τ, and a column for each σ."""
        heights = np.empty((errors.size, sigmas.size))
        for row, column in np.ndindex(heights.shape):
            setup = self._setup({SIGMA: float(sigmas[column]), ERROR: float(errors[row])})
            points = _grid(_SLOPES if math.isnan(setup[kalman.C]) else 1, 1, 0.0).copy()
            best = self._climbed(setup, points, _STILL, 0.0)[:, 0].argmin()
            sizes = np.array([0.1 * (len(points) > 1), 0.0])
            heights[row, column] = -self._climbed(setup, points[best : best + 1], sizes, 1e-4)[0, 0]
        return heights

    def states(self, peak: Peak) -> Floats:
        """The mean of each true ln N given all the counts, by the Rauch–Tung–Striebel smoother."""
        series, values = self.series, peak.values
        c, error = 1 - values["return_rate"], values[ERROR] ** 2
        process = max(values[SIGMA] ** 2, 1e-14 * error, 1e-30)
        mean = variance = 0.0
        filtered, pulls = [], []
        for y, steps, share in series.rows.T.tolist():
            before = variance
            if self.model == "gompertz":
                level, left = values["level"], c**steps
                mean = level + left * (mean - level)
                variance = left**2 * variance + process * (1 - left**2) / (1 - c * c)
            elif steps < math.inf:
                left, mean, variance = 1.0, mean + values["r"] * steps, variance + process * steps
            else:
                left, variance = 0.0, math.inf
            pulls.append((before * left / variance, mean))
            if not math.isnan(y):
                gain = 1 / (1 + error * share / variance)
                mean, variance = mean + gain * (y - mean), gain * error * share
            filtered.append(mean)
        for t in reversed(range(len(filtered) - 1)):
            carry, forecast = pulls[t + 1]
            filtered[t] += carry * (filtered[t + 1] - forecast)
        return np.array(filtered)

    @property
    def _least_c(self) -> float:
        """A negative c has no meaning over a part of a step."""
        return -kalman.MOST_C if self.series.is_even else 0.0

    def _setup(self, held: Held) -> Floats:
        if stationary := self.model == "gompertz":
            c = 1 - held.get("return_rate", math.nan)
            level = math.log(held.get("K", math.nan)) - self.series.centre
        else:
            c, level = 1.0, held.get("r", math.nan)
        noise = *self.held_noise(held), self.series.spread
        return np.array([c, level, *noise, self._least_c, stationary, self.reml])

    def _sizes(self, setup: Floats, held: Held) -> Floats:
        return np.array([0.11 * math.isnan(setup[kalman.C]), 0.12 * self.moves_noise(held)])

    def _climbed(self, setup: Floats, points: Floats, sizes: Floats, tolerance: float) -> Floats:
        found = np.empty((len(points), 5))
        kalman.climb(self.series.rows, setup, points, sizes, tolerance, found)
        return found

    def _peak(self, found: list[float], held: Held) -> Peak:
        cost, c, level, sigma, error = found
        values = {"return_rate": 1 - c, "level": level, SIGMA: sigma, ERROR: error}
        if self.model == "gompertz":
            values["K"] = exp_or_limit(level + self.series.centre)
        else:
            values["r"] = level
        return Peak(-cost, {**values, **held})


@cache
def _grid(slopes: int, noises: int, top: float) -> Floats:
    across = np.linspace(-math.pi / 2, math.pi / 2, slopes)
    return np.array([(u, v) for u in across for v in np.linspace(0, top, noises)])
