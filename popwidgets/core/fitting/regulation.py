"""Whether growth slows with crowding, by a test that measurement error does not fool.

A random walk tends to fall after its highest values, and a count that is too high is followed by
an apparent fall. So the gain in likelihood from density dependence is compared with the gains in
random walks that are as noisy as the series, and counted as badly.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..census import Census
from ..checks import Floats
from .delay import DelaySolver, with_earlier_counts
from .likelihood import rss_ratio, sibly_rss_ratio
from .solvers.lines import LineSolver
from .state_space import kalman
from .state_space.linear import LinearSurface
from .state_space.series import LogCounts, usual_error
from .state_space.surface import ERROR, SIGMA

LEVEL = 0.05
# Longer series are judged by their end, so that the time taken has a bound.
MOST_STEPS = 500
LEAST_INTERVALS = 6
REPLICATES = 999
# The values of c that are tried. Overshooting has no meaning between uneven times.
_CARRIED, _OVERSHOT = (0.0, 0.2, 0.35, 0.5, 0.6, 0.7, 0.78, 0.85, 0.9, 0.94, 0.98), (-0.6, -0.3)
_NOISES = 9
_DELAY_LEVEL, _DELAY_GAIN, _LEAST_FOR_DELAY = 0.01, 2.0, 10


@dataclass(frozen=True, eq=False)
class Regulation:
    """The evidence for density dependence.

    Attributes
    ----------
    p
        The chance that a population with none would show as much.
    has_delay
        Whether growth is lower, beyond chance, if the population was larger a step earlier.
    series
        The part of the counts that was tested.
    """

    p: float
    has_delay: bool
    series: LogCounts

    @property
    def shown(self) -> bool:
        return self.p <= LEVEL


def regulation(
    census: Census, measurement_error: float | str | None, rng: np.random.Generator
) -> Regulation:
    """Test a census. By default its error is given by its standard errors, or else estimated."""
    series = recent(census, measurement_error)
    if series.intervals[0].size < LEAST_INTERVALS:
        return Regulation(1.0, False, series)
    p = min(1.0, 2 * min(_direct_tests(series, rng)))
    delayed = _delayed_test(census, series, rng)
    if delayed is None:
        return Regulation(p, False, series)
    return Regulation(min(p, 2 * delayed), True, series)


def recent(census: Census, measurement_error: float | str | None) -> LogCounts:
    """As much of the end of a census as is judged."""
    error = usual_error(census) if measurement_error is None else measurement_error
    return LogCounts.of(census, error).without_long_gaps().last(MOST_STEPS)


def shown_if_exact(series: LogCounts, rng: np.random.Generator) -> bool:
    """Whether the test would find density dependence if it took the counts to have no error."""
    return shown_directly(replace(series, error=0.0), rng)


def shown_directly(series: LogCounts, rng: np.random.Generator) -> bool:
    """Whether the test finds density dependence, without looking for a delay."""
    if series.intervals[0].size < LEAST_INTERVALS:
        return False
    return 2 * min(_direct_tests(series, rng)) <= LEVEL


def _direct_tests(series: LogCounts, rng: np.random.Generator) -> tuple[float, float]:
    """A stationary start is blind to a recovery, and a free one is weak near K: try both."""
    walk = LinearSurface(series, "exponential", reml=True).fitted({})[0].values
    lengths = np.where(np.isinf(series.steps), 0.0, series.steps)[:, None]
    shocks, errors = rng.standard_normal((2, lengths.size, REPLICATES))
    logs = np.cumsum(walk["r"] * lengths + walk[SIGMA] * np.sqrt(lengths) * shocks, axis=0)
    logs += walk[ERROR] * np.sqrt(np.nan_to_num(series.shares))[:, None] * errors
    logs = np.column_stack([np.nan_to_num(series.logs), logs - logs.mean(axis=0)])
    if math.isnan(series.error):
        shares = np.sin(np.linspace(0, 1.55, _NOISES)) ** 2
        noises = np.column_stack([1 - shares, shares])
    elif series.error:
        sigmas = series.spread * np.geomspace(0.03, 1.5, 2 * _NOISES)
        noises = np.column_stack([sigmas**2, np.full(sigmas.size, series.error**2)])
    else:
        noises = np.array([[1.0, 0.0]])

    def best(slopes: tuple[float, ...], stationary: bool) -> Floats:
        grid = np.column_stack([np.repeat(slopes, len(noises)), np.tile(noises, (len(slopes), 1))])
        heights = np.empty(logs.shape[1])
        kalman.best_of_grid(series.rows, logs, grid, not series.error > 0, stationary, heights)
        return heights

    none, slopes = best((1.0,), False), _CARRIED + _OVERSHOT * series.is_even
    return _share_as_high(best(slopes, True) - none), _share_as_high(best(slopes, False) - none)


def _share_as_high(statistics: Floats) -> float:
    """The p-value of the first, among them all."""
    return float((~(statistics < statistics[0] - 1e-9)).mean())


def _delayed_test(census: Census, series: LogCounts, rng: np.random.Generator) -> float | None:
    """None if there is no sign of a delay; or else the p-value of density dependence, given it.

    Runs of good and bad years also make one growth rate like the last. So the statistic is the t
    value of ln N beside the last growth rate, and the null series have such runs.
    """
    (time, N, r), before = with_earlier_counts(census)
    late = time >= series.times[0]
    if (count := int(late.sum())) < _LEAST_FOR_DELAY:
        return None
    size, last, r = np.log(N[late]), np.log(N / before)[late], r[late]
    memory = _t_values(last[None], size[None], r[None])[0]
    if not memory > math.sqrt((count - 3) * (sibly_rss_ratio(1 - 2 * _DELAY_LEVEL, count - 3) - 1)):
        return None
    if not _beats_any_curve(N[late], before[late], r):
        return None
    carry = float(np.clip(np.corrcoef(last, r)[0, 1], 0, 0.95))
    places = np.searchsorted(series.times, time[late])
    places = series.places[places] - series.places[places[0]] + 1
    rates = rng.standard_normal((places[-1] + 1, REPLICATES))
    rates[0] /= math.sqrt(1 - carry**2)
    for step in range(1, len(rates)):
        rates[step] += carry * rates[step - 1]
    walks = np.cumsum(rates, axis=0)[places - 1], rates[places - 1], rates[places]
    both = (
        np.vstack([ours, theirs.T]) for ours, theirs in zip((size, last, r), walks, strict=True)
    )
    return _share_as_high(-_t_values(*both))


def _beats_any_curve(N: Floats, before: Floats, r: Floats) -> bool:
    """In a recovery, the earlier size can stand in for a bend in the curve."""
    curved = LineSolver("theta-logistic", "exact").solve(N, r, {}).rss
    return not curved < DelaySolver(before).solve(N, r, {}).rss * rss_ratio(_DELAY_GAIN, r.size)


def _t_values(cause: Floats, other: Floats, effect: Floats) -> Floats:
    """For each row, the t value of `cause` in a regression that also has `other` and a constant."""
    cause, other, effect = (it - it.mean(axis=1, keepdims=True) for it in (cause, other, effect))

    def dot(first: Floats, second: Floats) -> Floats:
        return (first * second).sum(axis=1, keepdims=True)

    cause, effect = (
        it - other * dot(it, other) / (dot(other, other) + 1e-18) for it in (cause, effect)
    )
    correlation = dot(cause, effect) / np.sqrt(
        (dot(cause, cause) + 1e-18) * (dot(effect, effect) + 1e-18)
    )
    return (correlation * np.sqrt((cause.shape[1] - 3) / np.maximum(1 - correlation**2, 1e-12)))[
        :, 0
    ]
