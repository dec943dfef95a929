"""How fast counts have risen or fallen, from every interval between them."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .. import checks
from ..census import Census, as_census
from ..display import Summarised, counted, show
from ..errors import PopwidgetsError
from ..intervals import ROUNDING
from .likelihood import small_sample_loss
from .realised import UNCERTAIN, Change, rate_in_words, realised
from .state_space.doubts import noise_warnings, series_warnings
from .state_space.linear import LinearSurface
from .state_space.series import LogCounts, usual_error
from .state_space.surface import ERROR, SIGMA, Peak

_RECENT_STEPS, _LEAST_FOR_RECENT = 10, 5


@dataclass(frozen=True, repr=False, eq=False)
class Trend(Summarised):
    """The result of `trend`.

    Attributes
    ----------
    rate
        The underlying trend: the change in ln N to expect, once good and bad years even out. It
        is for one unit of the census's time, which need not be one step.
    sigma
        The SD of the population's own noise over one unit of time.
    measurement_error
        The SD of ln(count) about ln(true size).
    intervals
        How many intervals between counts it rests on.
    """

    census: Census
    rate: float
    sigma: float
    measurement_error: float
    intervals: int
    _: KW_ONLY
    _series: LogCounts
    _surface: LinearSurface
    _peaks: list[Peak]

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The interval of `rate`. With no measurement error it is Student's."""
        loss = small_sample_loss(checks.confidence(level), self.intervals - 1, self.intervals - 1)
        if self._surface.series.error == 0:
            span = self._surface.series.intervals[1].sum() * self.census.step
            reach = self.sigma * math.sqrt(
                (self.intervals - 1) / span * math.expm1(2 * loss / (self.intervals - 1))
            )
            return self.rate - reach, self.rate + reach
        low, high = self._surface.interval("r", {}, self._peaks, loss)
        return low / self.census.step, high / self.census.step

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust it, in words."""
        surface = self._surface
        noise = noise_warnings(surface, self._peaks, {}, ()) if surface.series.error != 0 else ()
        return (*noise, *series_warnings(surface, self.census))

    @cached_property
    def realised(self) -> Change:
        """What the population did while it was counted, its own good and bad years included."""
        return realised(self.census, self._series)

    @cached_property
    def recent(self) -> Change | None:
        """The same for the last ten steps, or None if they are most of the series or too bare."""
        times = self._series.times[~np.isnan(self._series.logs)]
        since = times[-1] - (_RECENT_STEPS + ROUNDING) * self.census.step
        if min((times >= since).sum(), (times < since).sum()) < _LEAST_FOR_RECENT:
            return None
        return realised(self.census, self._series, since)

    @property
    def _turn(self) -> Change | None:
        """The recent change, if it is a clear one that the whole series' class would hide."""
        if (recent := self.recent) is None or recent.category == UNCERTAIN:
            return None
        whole = self.realised
        differs = recent.category != whole.category and (
            recent.high < whole.low or recent.low > whole.high
        )
        return recent if differs else None

    def in_words(self) -> str:
        return rate_in_words(self.census, self.rate, self.interval())

    def summarised(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [
            (f"change in ln N {self.census._per_time}", show(self.rate)),
            ("95% interval", " to ".join(map(show, self.interval()))),
            ("σ", show(self.sigma)),
            ("τ", show(self.measurement_error)),
        ]
        rows += [
            (f"realised, {it.first:.10g} to {it.last:.10g}", f"{it.category}: {it.in_words()}")
            for it in filter(None, (self.realised, self._turn))
        ]
        title = f"An underlying trend of {self.in_words()}"
        return f"{title}, from {counted(self.intervals, 'interval')}", rows, self.warnings


def trend(census: Any, measurement_error: float | str | None = None) -> Trend:
    """The underlying growth rate of a series, and the change that took place while it was counted.

    The rate is that of the exponential model, fitted by REML to all the intervals, however long
    each is. `measurement_error` is as for `fit`, but by default it is the census's standard errors
    or else an estimate. With 0, the rate is ln(last/first) over the time between them.
    """
    census = as_census(census)
    error = usual_error(census) if measurement_error is None else measurement_error
    positive = int((census.counts > 0).sum())
    series = LogCounts.of(census, error, rounded=False) if positive > 2 else None
    if series is None or (intervals := series.intervals[0].size) < 2:
        raise PopwidgetsError(
            f"Too few counts: a trend needs at least 3 above zero, and has {min(positive, 2)}."
        )
    # Two changes cannot part the two noises, and exact counts give the wider interval.
    fitted = replace(series, error=0.0) if intervals == 2 and math.isnan(series.error) else series
    surface = LinearSurface(fitted, "exponential", reml=True)
    peaks = surface.fitted({})
    values = peaks[0].values
    return Trend(
        census,
        values["r"] / census.step,
        values[SIGMA] / math.sqrt(census.step),
        values[ERROR],
        intervals,
        _series=series,
        _surface=surface,
        _peaks=peaks,
    )
