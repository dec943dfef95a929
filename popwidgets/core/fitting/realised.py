"""What a population did while it was counted, in the classes of monitoring schemes."""

import math
from dataclasses import dataclass

import numpy as np

from ..census import Census
from ..checks import Floats
from ..display import Summarised, percent, show
from .state_space.series import LogCounts
from .state_space.walk import Walk

UNCERTAIN, STABLE = "uncertain", "stable"
# The Pan-European Common Bird Monitoring Scheme's limits: 5% a year.
_STEEP, _STRONG = math.log(0.95), math.log(1.05)
# However surely it is known, less change than this, in 20 years and in all, is no trend.
_SLIGHT = math.log(1.2)
_NOISES = 16
# The drift may bend, or a bend in the growth would hide the errors in counting.
_COUNTS_A_KNOT, _MOST_KNOTS = 6, 40


@dataclass(frozen=True, repr=False, eq=False)
class Change(Summarised):
    """The straight line through the true ln N, at the counts from time `first` to time `last`.

    Attributes
    ----------
    rate, low, high
        Its slope in one unit of the census's time, and the 95% interval of that.
    """

    census: Census
    first: float
    last: float
    rate: float
    low: float
    high: float

    @property
    def category(self) -> str:
        """Steep or moderate decline, stable, moderate or strong increase, or uncertain."""
        low, high = (it * self._yardstick for it in (self.low, self.high))
        slight = abs(self.rate) * max(self.last - self.first, 20 * self._yardstick) < _SLIGHT
        if low > _STEEP and high < _STRONG and (slight or low <= 0 <= high):
            return STABLE
        if high < 0:
            return "steep decline" if high < _STEEP else "moderate decline"
        if low > 0:
            return "strong increase" if low > _STRONG else "moderate increase"
        return UNCERTAIN

    @property
    def _yardstick(self) -> float:
        """The time in which 5% is steep: a year, or a step for counts that are not by year."""
        return 1.0 if self.census.time_unit == "year" else self.census.step

    def in_words(self) -> str:
        return rate_in_words(self.census, self.rate, (self.low, self.high))

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        title = f"From {self.first:.10g} to {self.last:.10g}: {self.category}, {self.in_words()}"
        return title, [], []


def realised(census: Census, series: LogCounts, since: float = -math.inf) -> Change:
    """Of the counts from a time on. Errors in counting are all that leaves it in doubt."""
    times = series.times[~np.isnan(series.logs)]
    used = times >= since
    centred = np.where(used, times - times[used].mean(), 0)
    walk = Walk(series, min(1 + series.intervals[0].size // _COUNTS_A_KNOT, _MOST_KNOTS))
    weights = centred / (centred @ centred)
    means, variances, heights = np.array(
        [walk.weighted_sum(weights, *noises) for noises in _noises(series)]
    ).T
    shares = np.exp(heights - heights.max())
    freedom = 1e6 if series.error > 0 else walk.freedom
    low, rate, high = _quantiles(means, np.sqrt(variances), shares / shares.sum(), freedom)
    return Change(census, float(times[used][0]), float(times[-1]), rate, low, high)


def _noises(series: LogCounts) -> Floats:
    """Pairs of σ and τ that are equally likely before the counts are seen."""
    places = (np.arange(_NOISES) + 0.5) / _NOISES
    if math.isnan(series.error):
        # Even in σ's share of the noise, which leans towards error and so towards caution.
        return np.column_stack([places, np.sqrt(1 - places**2)])
    return np.column_stack([2 * series.spread * places**2, np.full(_NOISES, series.error)])


def _quantiles(means: Floats, spreads: Floats, shares: Floats, freedom: float) -> list[float]:
    """The median and the central 95% of a mixture of Student's distributions."""
    from scipy.special import stdtr, stdtrit

    middle = shares @ means
    spread = math.sqrt(shares @ (spreads**2 + (means - middle) ** 2))
    if spread < 1e-12:
        return [round(float(middle), 12)] * 3
    values = middle + spread * stdtrit(freedom, 0.999) * np.linspace(-1, 1, 101) ** 3
    below = stdtr(freedom, (values[:, None] - means) / np.maximum(spreads, 1e-15)) @ shares
    return np.interp([0.025, 0.5, 0.975], below, values).tolist()


def rate_in_words(census: Census, rate: float, interval: tuple[float, float]) -> str:
    """As "−8.1% a year (95% interval: −13% to −2.6%)"."""
    low, high = map(change, interval)
    return f"{change(rate)} {census._per_time} (95% interval: {low} to {high})"


def change(rate: float) -> str:
    """A rate of change in ln N, as a signed percentage of N."""
    share = round(math.expm1(min(rate, 700)), 12)
    return percent(share) if -1 <= share < -0.995 else f"{'+' * (share > 0)}{show(100 * share, 2)}%"
