"""The continuous logistic, fitted to N against time, as for a culture that grows in a flask."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..checks import Floats
from .likelihood import log_likelihood, sibly_rss_ratio
from .state_space.series import LogCounts

# With θ, it is Richards' curve: dN/dt = r N (1 − (N/K)^θ).
NAMES = ("r", "K", "N0", "theta")
# How far the search goes from its start, in the logarithm of each.
_REACH = np.array([8.0, 12.0, 12.0, 4.0])


@dataclass(frozen=True, eq=False)
class TimeCurve:
    """Weighted least squares on ln(count). A point is the logarithms of the `NAMES`."""

    times: Floats
    logs: Floats
    weights: Floats

    @classmethod
    def of(cls, series: LogCounts, held: Mapping[str, float]) -> "TimeCurve":
        """Errors are the census's own, or in proportion to N or to √N, whichever fits better."""
        known = ~np.isnan(series.logs)
        times, logs = series.times[known], series.logs[known] + series.centre
        curve = cls(times, logs, 1 / np.maximum(series.shares[known], 1e-3))
        if series.errors_given:
            return curve
        fitted = curve.at(curve.best(held), times)
        sampled = replace(curve, weights=np.exp(fitted - fitted.mean()))
        return max(curve, sampled, key=lambda it: it.log_likelihood(it.best(held)))

    def at(self, point: Floats, times: Floats) -> Floats:
        """ln N."""
        log_r, log_K, log_start, log_theta = np.clip(point, *self._limits)
        theta = math.exp(log_theta)
        decay = -theta * math.exp(log_r) * (times - self.times[0])
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            room = np.exp(np.minimum(theta * (log_K - log_start) + decay, 700)) - np.expm1(decay)
            return log_K - np.log(np.maximum(room, 1e-300)) / theta

    def misses(self, point: Floats) -> Floats:
        return (self.logs - self.at(point, self.times)) * np.sqrt(self.weights)

    def rss(self, point: Floats) -> float:
        return float((self.misses(point) ** 2).sum())

    def log_likelihood(self, point: Floats) -> float:
        return float(
            log_likelihood(self.rss(point), self.logs.size) + np.log(self.weights).sum() / 2
        )

    def best(self, held: Mapping[str, float], start: Floats | None = None) -> Floats:
        """The best point near `start`, or the best from a slow and a fast start."""
        from scipy.optimize import leastsq

        if start is None:
            starts = (self._guess + np.array([shift, 0, 0, 0]) for shift in (-1.0, 1.0))
            return min((self.best(held, it) for it in starts), key=self.rss)
        free = np.array([name not in held for name in NAMES])
        point = np.where(free, start, np.log([held.get(name, 1) for name in NAMES]))

        def misses(moves: Floats) -> Floats:
            trial = point.copy()
            trial[free] += moves - 1
            return self.misses(trial)

        if free.any():
            # The search takes the size of its first step from the size of its start.
            point[free] += leastsq(misses, np.ones(free.sum()), full_output=True, factor=1)[0] - 1
        return np.clip(point, *self._limits)

    def interval(
        self, point: Floats, held: Mapping[str, float], name: str, level: float
    ) -> tuple[float, float]:
        """The profile interval, with Student's cut-off. With no bound, it runs to 0 or ∞."""
        from scipy.optimize import brentq

        place, spare = NAMES.index(name), self.logs.size - len(NAMES) + len(held)
        rise = (float(sibly_rss_ratio(level, spare)) - 1) * self.inflation(point)
        most, ends = self.rss(point) * (1 + rise) + 1e-20, []

        def excess(value: float, start: Floats) -> float:
            return self.rss(self.best({**held, name: math.exp(value)}, start)) - most

        for side, limit in zip((-1, 1), self._limits[:, place], strict=True):
            inside, step, end = point, 0.02, side * math.inf
            while side * (limit - inside[place]) > 1e-9:
                value = inside[place] + side * min(step, abs(limit - inside[place]))
                trial = self.best({**held, name: math.exp(value)}, inside)
                if self.rss(trial) > most:
                    end = brentq(excess, inside[place], value, (inside,), xtol=1e-6)
                    break
                inside, step = trial, 2 * step
            ends.append(math.exp(end))
        return ends[0], ends[1]

    def inflation(self, point: Floats) -> float:
        """By what factor runs of counts on one side of the curve raise the estimates' variance."""
        misses = self.misses(point)
        memory = float(np.clip(misses[1:] @ misses[:-1] / (misses @ misses + 1e-300), 0, 0.9))
        return (1 + memory) / (1 - memory)

    def slopes(self, point: Floats, names: list[str], times: Floats) -> Floats:
        """Of ln N, in the logarithm of each parameter: a row a time."""
        steps = 1e-6 * np.eye(len(NAMES))[[NAMES.index(it) for it in names]]
        columns = [(self.at(point + it, times) - self.at(point - it, times)) / 2e-6 for it in steps]
        return np.reshape(columns, (len(names), times.size)).T

    @cached_property
    def _guess(self) -> Floats:
        rate = (np.ptp(self.logs) + 2) / np.ptp(self.times)
        return np.array([math.log(2 * rate), self.logs.max(), self.logs[0], 0.0])

    @cached_property
    def _limits(self) -> Floats:
        reach = _REACH + np.ptp(self.logs) * np.array([0, 1, 1, 0])
        return np.array([self._guess - reach, self._guess + reach])
