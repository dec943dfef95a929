"""Whether growth slows with crowding, by a test that measurement error does not fool.

A random walk tends to fall after its highest values, and a count that is too high is followed by
an apparent fall. So the gain in likelihood from density dependence is compared with the gains in
random walks that are as noisy as the series, and counted as badly. Their luck is fixed, so a series
has one p-value. Their noise and drift are rounded to a few values, so many series can share them.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..census import Census
from ..checks import Floats
from ..display import percent
from .delay import DelaySolver, with_earlier_counts
from .likelihood import rss_ratio, sibly_rss_ratio
from .solvers.lines import LineSolver
from .state_space import kalman
from .state_space.series import LogCounts, recent
from .state_space.walk import Walk

LEVEL = 0.05
LEAST_INTERVALS = 6
REPLICATES = 999
# The values of c that are tried. Overshooting has no meaning between uneven times.
_CARRIED, _OVERSHOT = (0.0, 0.2, 0.35, 0.5, 0.6, 0.7, 0.78, 0.85, 0.9, 0.94, 0.98), (-0.6, -0.3)
# How the noise is shared between σ and τ: as the cosine and sine of these, or as τ times these.
_ANGLES, _RATIOS = np.linspace(0, 1.55, 9), 2.0 ** np.arange(-3, 12, 0.75)
# The spacing of the drifts, in the inverse sinh of their standard errors.
_DRIFT_SPACING = 0.75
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

    def in_words(self) -> str:
        errors = "your standard errors" if self.series.errors_given else "errors like these"
        return (
            f"Of simulated populations with no density dependence, counted with {errors}, "
            f"{percent(self.p)} slowed this clearly by chance"
        )


def regulation(census: Census, measurement_error: float | str | None = None) -> Regulation:
    """Test a census. By default its error is given by its standard errors, or else estimated."""
    # A dip to nothing and back would pass for regulation, so zeros are skipped.
    skipping = census.replaced(counts=np.where(census.counts > 0, census.counts, math.nan))
    series = recent(skipping, measurement_error)
    p = float(p_values(series, series.logs[:, None])[0])
    delayed = _delayed_test(census, series)
    if delayed is None:
        return Regulation(p, False, series)
    return Regulation(min(p, 2 * delayed), True, series)


def shown_if_exact(series: LogCounts) -> bool:
    """Whether the test would find density dependence if it took the counts to have no error."""
    return bool(p_values(replace(series, error=0.0), series.logs[:, None])[0] <= LEVEL)


def p_values(series: LogCounts, logs: Floats) -> Floats:
    """The test without its look for a delay, for each column of `logs`, counted like `series`."""
    if series.intervals[0].size < LEAST_INTERVALS:
        return np.ones(logs.shape[1])
    if known := series.error > 0:
        logs, series = logs / series.error, replace(series, error=1.0)
        noises = [(ratio, 1.0) for ratio in _RATIOS.tolist()]
    else:
        angles = _ANGLES[::2] if math.isnan(series.error) else _ANGLES[:1]
        noises = [(math.cos(it), math.sin(it)) for it in angles]
    walk = Walk(series)
    fits = [walk.fit(logs, *it) for it in noises]
    best = np.argmax([it.log_likelihood for it in fits], axis=0)
    precisions = [float(it.precision[0, 0]) for it in fits]
    drifts = np.array([it.drifts[0] for it in fits])[best, np.arange(best.size)]
    # The simulated series have noise of size 1, so each of ours is brought to that size too.
    sizes = np.sqrt([it.scale for it in fits])[best, np.arange(best.size)]
    errors = np.abs(drifts) / sizes * np.sqrt(precisions)[best]
    rungs = (np.arcsinh(errors) / _DRIFT_SPACING).round()
    rows = np.array([0 * series.logs, series.steps, series.shares])
    found, centred = np.empty(best.size), np.nan_to_num(logs - np.nanmean(logs, axis=0)) / sizes
    gains = None if known else _gains(rows, centred, series.error)
    for place, rung in set(zip(best.tolist(), rungs.tolist(), strict=True)):
        drift = math.sinh(rung * _DRIFT_SPACING) / math.sqrt(precisions[place])
        sigma, error = noises[place]
        null = _Null(rows.tobytes(), sigma, error, drift, known, math.isnan(series.error))
        mine = (best == place) & (rungs == rung)
        ours = null.gains_of(centred[:, mine]) if gains is None else gains[:, mine]
        lower = [np.searchsorted(a, b - 1e-9) for a, b in zip(_by_chance(null), ours, strict=True)]
        # A stationary start is blind to a recovery, and a free one is weak near K: try both.
        found[mine] = 2 * (1 - np.max(lower, axis=0) / (REPLICATES + 1))
    return np.minimum(found, 1.0)


@dataclass(frozen=True)
class _Null:
    """A random walk, and how it is counted and tested."""

    design: bytes
    sigma: float
    error: float
    drift: float
    is_known: bool
    is_estimated: bool

    @property
    def rows(self) -> Floats:
        return np.frombuffer(self.design).reshape(3, -1)

    def gains_of(self, logs: Floats) -> Floats:
        if not self.is_known:
            return _gains(self.rows, logs, math.nan if self.is_estimated else 0.0)
        return _gains(self.rows, logs, 1.0, math.sqrt(self.sigma**2 + 2 + self.drift**2))


@lru_cache(maxsize=256)
def _by_chance(null: _Null) -> Floats:
    """The sorted gains of its simulated series."""
    _, steps, shares = null.rows
    lengths = np.where(np.isinf(steps), 0.0, steps)[:, None]
    shocks, errors = _luck(lengths.size)
    logs = np.cumsum(null.drift * lengths + null.sigma * np.sqrt(lengths) * shocks, axis=0)
    logs += null.error * np.sqrt(np.nan_to_num(shares))[:, None] * errors
    return np.sort(null.gains_of(logs - logs.mean(axis=0)))


@lru_cache(maxsize=2)
def _luck(length: int) -> Floats:
    return np.random.default_rng(length).standard_normal((2, length, REPLICATES))


def _gains(rows: Floats, logs: Floats, error: float, spread: float = 1.0) -> Floats:
    """What density dependence adds to the log-likelihood, with a stationary and a free start."""
    if math.isnan(error):
        noises = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) ** 2
    elif error:
        sigmas = spread * np.geomspace(0.03, 1.5, 2 * _ANGLES.size)
        noises = np.column_stack([sigmas**2, np.full(sigmas.size, error**2)])
    else:
        noises = np.array([[1.0, 0.0]])
    logs = np.ascontiguousarray(logs)

    def best(slopes: tuple[float, ...], stationary: bool) -> Floats:
        grid = np.column_stack([np.repeat(slopes, len(noises)), np.tile(noises, (len(slopes), 1))])
        heights = np.empty(logs.shape[1])
        kalman.best_of_grid(rows, logs, grid, not error > 0, stationary, heights)
        return heights

    slopes = _CARRIED + _OVERSHOT * bool((rows[1] == rows[1].round()).all())
    return np.array([best(slopes, True), best(slopes, False)]) - best((1.0,), False)


def _share_as_high(statistics: Floats) -> float:
    """The p-value of the first, among them all."""
    return float((~(statistics < statistics[0] - 1e-9)).mean())


def _delayed_test(census: Census, series: LogCounts) -> float | None:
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
    rates = _luck(int(places[-1]) + 1)[0].copy()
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
    t = correlation * np.sqrt((cause.shape[1] - 3) / np.maximum(1 - correlation**2, 1e-12))
    return t[:, 0]
