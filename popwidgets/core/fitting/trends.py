"""How fast counts have risen or fallen, from every interval between them."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

from .. import checks
from ..census import Census, as_census
from ..display import Summarised, counted, percent, show
from ..errors import PopwidgetsError
from .likelihood import small_sample_loss
from .state_space.doubts import noise_warnings, series_warnings
from .state_space.linear import LinearSurface
from .state_space.series import LogCounts
from .state_space.surface import ERROR, SIGMA, Peak


@dataclass(frozen=True, repr=False, eq=False)
class Trend(Summarised):
    """The result of `trend`.

    Attributes
    ----------
    rate
        The mean change in ln N in one unit of the census's time, which need not be one step.
    sigma
        The SD of the population's own noise over one unit of time.
    measurement_error
        The SD of ln(count) about ln(true size).
    intervals
        How many intervals between positive counts it rests on.
    """

    census: Census
    rate: float
    sigma: float
    measurement_error: float
    intervals: int
    _: KW_ONLY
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

    def _in_words(self) -> str:
        """As "−8.1% a year (95% interval: −13% to −2.6%)"."""
        low, high = map(change, self.interval())
        return f"{change(self.rate)} {self.census._per_time} (95% interval: {low} to {high})"

    def _summary(self) -> tuple[str, list[tuple[str, str]], tuple[str, ...]]:
        rows = [
            (f"change in ln N {self.census._per_time}", show(self.rate)),
            ("95% interval", " to ".join(map(show, self.interval()))),
            ("σ", show(self.sigma)),
            ("τ", show(self.measurement_error)),
        ]
        return (
            f"A trend of {self._in_words()}, from {counted(self.intervals, 'interval')}",
            rows,
            self.warnings,
        )


def trend(census: Any, measurement_error: float | str = 0) -> Trend:
    """The mean growth rate of a series, from all its intervals, however long each is.

    It is the exponential model fitted by REML. With no measurement error, the rate is
    ln(last/first) over the time between them. `measurement_error` is as for `fit`.
    """
    census = as_census(census)
    series = LogCounts.of(census, measurement_error, rounded=False)
    intervals, least = series.intervals[0].size, 2 + math.isnan(series.error)
    if intervals < least:
        raise PopwidgetsError(
            f"Too few counts: this trend needs at least {least + 1} above zero, and has "
            f"{intervals + 1}."
        )
    surface = LinearSurface(series, "exponential", reml=True)
    peaks = surface.fitted({})
    values = peaks[0].values
    return Trend(
        census,
        values["r"] / census.step,
        values[SIGMA] / math.sqrt(census.step),
        values[ERROR],
        intervals,
        _surface=surface,
        _peaks=peaks,
    )


def change(rate: float) -> str:
    """A rate of change in ln N, as a signed percentage of N."""
    share = round(math.expm1(min(rate, 700)), 12)
    return percent(share) if -1 <= share < -0.995 else f"{'+' * (share > 0)}{show(100 * share, 2)}%"
