"""Counts as the state-space kernels take them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ... import checks
from ...census import Census
from ...checks import Floats
from ...errors import PopwidgetsError
from ...intervals import ROUNDING

ESTIMATE, GIVEN = "estimate", "given"
# A curved model takes a gap a step at a time, and starts afresh after one longer than this.
LONGEST_GAP = 100
# Longer series are tested and forecast from their end, so that the time taken has a bound.
MOST_STEPS = 500


@dataclass(frozen=True, eq=False)
class LogCounts:
    """A census from its first positive count on.

    Attributes
    ----------
    logs
        ln(count) less `centre`; NaN for a missing count. A zero is half an individual.
    steps
        The steps since the row before. It is infinite where the series starts, or starts afresh
        after a transition that was left out.
    shares
        A count's error variance is τ² times this.
    error
        τ, or NaN if it is to be estimated.
    errors_given
        Whether τ and the `shares` come from the census's standard errors.
    """

    times: Floats
    logs: Floats
    steps: Floats
    shares: Floats
    centre: float
    error: float
    errors_given: bool

    @classmethod
    def of(cls, census: Census, measurement_error: Any, rounded: bool = True) -> "LogCounts":
        census = _zeros_as_halves(census)
        positive = census.counts > 0
        places = positive.nonzero()[0]
        if places.size < 2:
            raise PopwidgetsError(
                "A change takes two counts, the first above zero, and there "
                f"{'is 1' if places.size else 'are none'}."
            )
        rows = slice(places[0], places[-1] + 1)
        times, logs = census.times[rows], np.log(np.where(positive, census.counts, math.nan)[rows])
        steps = np.empty(times.size)
        steps[0], steps[1:] = math.inf, (times[1:] - times[:-1]) / census.step
        if rounded:
            whole = steps[1:].round()
            steps[1:] = np.where(abs(steps[1:] - whole) <= ROUNDING * whole, whole, steps[1:])
        if census.left_out:
            steps[1:][np.isin(times[:-1], census.left_out)] = math.inf
        error, shares = checked_error(measurement_error), np.ones(times.size)
        if given := error == GIVEN:
            variances = _log_variances(census, positive)
            typical = float(variances[positive].mean())
            error, shares = math.sqrt(typical), variances[rows] / typical if typical else shares
        centre = float(logs[positive[rows]].sum()) / places.size
        known = math.nan if isinstance(error, str) else error
        return cls(times, logs - centre, steps, shares, centre, known, given)

    @cached_property
    def rows(self) -> Floats:
        """What the Kalman filter takes: logs, steps and shares."""
        return np.array([self.logs, self.steps, self.shares])

    @cached_property
    def intervals(self) -> tuple[Floats, Floats]:
        """The change in ln(count) from each positive count to the next, and the steps it took."""
        places = np.flatnonzero(~np.isnan(self.logs))
        lengths = np.add.reduceat(self.steps[1:], places[:-1])
        logs, kept = self.logs[places], lengths < math.inf
        return (logs[1:] - logs[:-1])[kept], lengths[kept]

    @cached_property
    def spread(self) -> float:
        """The size of a usual change in one step, which gives the searches their scale."""
        changes, lengths = self.intervals
        return math.sqrt(max(float(changes @ (changes / lengths)) / max(changes.size, 1), 1e-16))

    @cached_property
    def error_of_mean(self) -> float:
        """About the standard error of the mean growth rate."""
        return self.spread / math.sqrt(self.intervals[0].size)

    @cached_property
    def is_even(self) -> bool:
        """Whether every interval is a whole number of steps."""
        return bool((self.steps == self.steps.round()).all())

    @cached_property
    def places(self) -> Any:
        """Where each row is among the `nodes`."""
        return np.cumsum(self._pieces[0]) - 1

    @cached_property
    def nodes(self) -> Floats:
        """As `rows`, with gaps cut into steps of at most 1, and a fourth row: a guess at ln N."""
        pieces, lengths = self._pieces
        logs, shares = np.full((2, self.places[-1] + 1), math.nan)
        logs[self.places], shares[self.places] = self.logs, self.shares
        known = np.flatnonzero(~np.isnan(logs))
        guess = np.interp(np.arange(logs.size), known, logs[known])
        return np.array([logs, np.repeat(lengths / pieces, pieces), shares, guess])

    @cached_property
    def _pieces(self) -> tuple[Any, Floats]:
        lengths = np.where(self.steps > LONGEST_GAP, math.inf, self.steps)
        return np.where(np.isinf(lengths), 1, np.ceil(lengths)).astype(np.int64), lengths

    @property
    def starts_far(self) -> bool:
        """Whether the first count is unlike the later ones, as in a recovery or a decline."""
        logs = self.logs[~np.isnan(self.logs)]
        later = logs[logs.size // 2 :]
        return bool(abs(logs[0] - later.mean()) > 3 * later.std())

    def without_long_gaps(self) -> "LogCounts":
        """The series as the `nodes` have it, starting afresh after each long gap."""
        steps = self._pieces[1].copy()
        # A fresh start needs a count, so it waits for the next.
        for row in np.flatnonzero(np.isnan(self.logs)):
            steps[row + 1] = math.inf if steps[row] == math.inf else steps[row + 1]
        return replace(self, steps=steps)

    def last(self, steps: int) -> "LogCounts":
        """The end of the series, with at most about this many nodes."""
        recent = (self.places >= self.places[-1] - steps) & ~np.isnan(self.logs)
        first = int(recent.argmax())
        if first == 0:
            return self
        parts = {name: getattr(self, name)[first:] for name in ("times", "logs", "shares")}
        return replace(self, steps=np.append(math.inf, self.steps[first + 1 :]), **parts)


def recent(census: Census, measurement_error: float | str | None) -> LogCounts:
    """As much of the end of a census as is judged."""
    error = usual_error(census) if measurement_error is None else measurement_error
    return LogCounts.of(census, error).without_long_gaps().last(MOST_STEPS)


def individual(census: Census) -> float:
    """What one individual adds to a count: 1, unless some count is smaller."""
    return float(census.counts[census.counts > 0].min(initial=1))


def _zeros_as_halves(census: Census) -> Census:
    """A zero is a count below one. Those before the first sighting are left as they are."""
    zero = (census.counts == 0) & np.logical_or.accumulate(census.counts > 0)
    if not zero.any():
        return census
    errors = census.standard_errors
    return census.replaced(
        counts=np.where(zero, individual(census) / 2, census.counts),
        standard_errors=None if errors is None else np.where(zero, np.nan, errors),
    )


def checked_error(value: Any) -> float | str:
    """A `measurement_error` argument: the SD of ln(count), "estimate" or "given"."""
    if isinstance(value, str):
        return checks.one_of("measurement_error, if not a number,", value, (ESTIMATE, GIVEN))
    if np.ndim(value):
        raise PopwidgetsError(
            "measurement_error must be one number. For an error of each count, use "
            "Census(counts, standard_errors=…) and measurement_error='given'."
        )
    return checks.number("measurement_error, the SD of ln(count),", value, 0, 10)


def usual_error(census: Census) -> str:
    """The census's own standard errors if it has any, or else an estimate."""
    return GIVEN if census.has_errors else ESTIMATE


def _log_variances(census: Census, positive: Any) -> Floats:
    """The variance of each ln(count), if lognormal. A count without one takes the median."""
    if census.standard_errors is None or not census.has_errors:
        raise PopwidgetsError(
            "The measurement error cannot be “given”, since these counts have no standard errors. "
            "Add them, or have the error estimated."
        )
    with np.errstate(over="ignore"):
        ratios = census.standard_errors / np.where(positive, census.counts, math.nan)
    variances = np.log1p(np.minimum(ratios, 1e6) ** 2)
    return np.where(np.isnan(variances), np.nanmedian(variances), variances)
