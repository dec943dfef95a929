"""The four findings on the growth curve: its K, its shape, its r_m, and an Allee effect.

Each is first judged by the default fit, which takes the counts as exact unless they have standard
errors. One that passes is judged again with error allowed for, and its interval spans both fits.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..display import percent, show
from ..errors import PopwidgetsError
from ..fitting import fit
from ..fitting.likelihood import allowed_loss, small_sample_loss
from ..fitting.result import Fit
from ..fitting.solvers.theta_search import THETA_RANGE
from ..fitting.state_space.curved import CurvedSurface
from ..fitting.state_space.series import LogCounts
from ..fitting.state_space.surface import Peak
from ..models import checked_model
from .findings import SPARSE, Finding, capacity
from .replicas import CONCAVE, CONVEX, MOST_TRANSITIONS, Recovery

CAPACITY = "Where does the population level off (K)?"
SHAPE = "Is the curve concave or convex (θ)?"
MAXIMUM_RATE = "How fast does a sparse population grow (r_m)?"
ALLEE = "Does growth falter when numbers are low (an Allee effect)?"
_MODEL = "theta-logistic"
# r_m is taken as measured only if the counts go below this share of K.
_RARE = 0.1
# An interval is given only for series that passed a test, and those look surer than they are. To
# cover about 95% of them, it is worked out at this level.
_AFTER_PASSING = 0.99
_WIDENED = f"{percent(_AFTER_PASSING)} interval"
# One series in twenty leaves θ = 1 out of its 95% interval by chance, so a firm shape needs more.
_FIRM = 0.999


@dataclass(frozen=True, eq=False)
class WithError:
    """The state-space θ-logistic of a series, which is fitted only if it is asked about."""

    series: LogCounts

    @cached_property
    def peaks(self) -> list[Peak]:
        """None, if there are too few counts."""
        return CurvedSurface(self.series, _MODEL).peaks({}) if self._spare > 2 else []

    def interval(self, name: str) -> tuple[float, float]:
        """At the level for a series that has passed a test; everything, if there is no fit."""
        if not self.peaks or np.isnan(self.peaks[0].values[name]):
            return THETA_RANGE if name == "theta" else (0.0 if name == "K" else -math.inf, math.inf)
        surface, loss = CurvedSurface(self.series, _MODEL), self._loss(_AFTER_PASSING)
        return surface.interval(name, {}, self.peaks, loss, thorough=False)

    def bends(self, level: float) -> bool:
        """Whether θ = 1 is rejected."""
        return bool(self.peaks) and self._gain > self._loss(level)

    @cached_property
    def _gain(self) -> float:
        straight = CurvedSurface(self.series, "ricker").peaks({})[0]
        return self.peaks[0].log_likelihood - straight.log_likelihood

    @property
    def _spare(self) -> int:
        return self.series.intervals[0].size - 3 - math.isnan(self.series.error)

    def _loss(self, level: float) -> float:
        return small_sample_loss(level, self.series.intervals[0].size, self._spare)


@dataclass(frozen=True, eq=False)
class Curve:
    """The θ-logistic as the default fit, `best`, has it, and as it is `with_error`."""

    best: Fit
    with_error: WithError
    regulated: bool
    recovered: Recovery | None

    def findings(self) -> list[Finding]:
        return [self.capacity(), self.shape(), self.maximum_rate(), self.allee]

    def capacity(self) -> Finding:
        if (K := capacity(self.best)) is None:
            reason = (
                "The best curve does not fall through zero growth within the range of the counts."
            )
            return Finding(CAPACITY, "poor", "Unknown", reason)
        low, high, reason = self._interval("K", widen=self.regulated)
        reason += "."
        if not (low > 0 and high < 10 * low):
            return Finding(CAPACITY, "poor", "Unknown", f"The best fit has K = {show(K)}. {reason}")
        if not self.regulated:
            reason += (
                " That also assumes that it does level off, which these counts have not shown."
            )
        elif high < 2 * low:
            return Finding(CAPACITY, "good", f"Near {show(K)}", reason, (low, high))
        return Finding(CAPACITY, "caution", f"Perhaps {show(K)}", reason, (low, high))

    def shape(self) -> Finding:
        best, recovered = self.best, self.recovered
        if recovered is None:
            reason = "No curve that levels off fits these counts, so there is no shape to estimate."
            return Finding(SHAPE, "poor", "Cannot tell", reason)
        low, high = self._first_interval("theta")
        reason = self._shape_reason(low, high)
        side = "concave" if high < 1 else "convex" if low > 1 else ""
        if not side and not (low > CONCAVE and high < CONVEX and recovered.tells_shape):
            return Finding(SHAPE, "poor", "Cannot tell", reason)
        if side and self.allee.answer == "Possibly":
            doubt = "Growth seems to rise with numbers at first, and no θ describes such a curve."
            return Finding(SHAPE, "poor", "Perhaps humped", f"{reason} {doubt}")
        if side and (time := _deciding_time(best)) is not None:
            doubt = f"Without the one growth rate from {time:.10g}, a straight line fits as well."
            return Finding(SHAPE, "poor", f"One point makes it {side}", f"{reason} {doubt}")
        if side and not self._bends(0.95):
            doubt = "Once errors in counting are allowed for, a straight line fits as well."
            answer = f"{side.capitalize()} only if the counts are exact"
            return Finding(SHAPE, "poor", answer, f"{reason} {doubt}")
        low, high = self._widened("theta")
        reason = self._shape_reason(low, high, widened=True)
        if low <= 1 <= high:
            if low > CONCAVE and high < CONVEX:
                reason += f" Now and then a θ near {CONCAVE:g} passes for this."
                return Finding(SHAPE, "good", "Close to straight", reason, (low, high))
            return Finding(SHAPE, "poor", "Cannot tell", reason)
        told = recovered.tells_shape or recovered.tells_value
        # A level start to a convex curve could as well be the top of a hump.
        told &= side == "concave" or self.allee.answer == "No sign of one"
        if capacity(best) and told and best.status == "ok" and self._bends(_FIRM):
            return Finding(SHAPE, "good", side.capitalize(), reason, (low, high))
        return Finding(SHAPE, "caution", f"Probably {side}", reason, (low, high))

    def maximum_rate(self) -> Finding:
        best, (_, N, r) = self.best, self.best.pairs
        r_m, K = best.params["r_m"], capacity(best)
        assert best.census is not None
        if K is None:
            reason = "With no K in sight, the counts do not show how sparse the population was."
            return Finding(MAXIMUM_RATE, "poor", "Unknown", reason)
        if self.allee.answer == "Possibly":
            reason = (
                "Growth seems to falter at low numbers, which the θ-logistic cannot show. Its r_m "
                f"of {show(r_m, 2)} may be far too high, or even have the wrong sign."
            )
            return Finding(MAXIMUM_RATE, "poor", "Unknown", reason)
        low, high, reason = self._interval("r_m")
        reason += f" {best.census.per_step}."
        if not (low > 0 and high < 10 * low):
            reason += " It trades off against θ. Take r_m from the species' life history instead."
            return Finding(MAXIMUM_RATE, "poor", "Unknown", reason)
        value = f"{show(r_m, 2)} {best.census.per_step}"
        # The curve's r_m is borne out if growth was in fact about that fast at the lowest counts.
        lowest = r[N.argsort()[:2]].mean()
        if N.min() >= _RARE * K or lowest < 0.7 * checked_model(best.model).growth(N.min()):
            reason += (
                f" The smallest count was {percent(N.min() / K)} of K, and growth that fast was "
                "not seen there, so this rests on the curve's formula. With an Allee effect, a "
                "sparse population could shrink instead."
            )
        elif high < 3 * low:
            reason += " If the curve is in truth strongly concave, r_m may lie above that."
            return Finding(MAXIMUM_RATE, "good", f"About {value}", reason, (low, high))
        return Finding(MAXIMUM_RATE, "caution", f"Perhaps {value}", reason, (low, high))

    @cached_property
    def allee(self) -> Finding:
        best, N = self.best, self.best.pairs.N
        top, name = (K, "K") if (K := capacity(best)) else (N.max(), "the largest count")
        if (SPARSE * top > N).sum() < 3:
            reason = (
                f"Growth was measured fewer than 3 times below {percent(SPARSE)} of {name}, which "
                "is where an Allee effect would show."
            )
            return Finding(ALLEE, "poor", "Cannot tell", reason)
        try:
            weak = fit(best.census, "weak-allee")
            low, high = weak.interval("gamma")
        except PopwidgetsError as error:
            return Finding(ALLEE, "poor", "Cannot tell", str(error))
        if not (weak.params["r"] > 0 and weak.params["K"] > 0):
            reason = "The weak Allee model finds no curve that falls through zero growth at a K."
            return Finding(ALLEE, "poor", "Cannot tell", reason)
        reason = (
            "In the weak Allee model, γ above 0 means that growth at first rises with numbers. Its "
            f"95% interval is {between(low, high)}."
        )
        if low > 1e-6:
            reason += " A run of poor years while numbers were low would look the same."
            return Finding(ALLEE, "caution", "Possibly", reason)
        if high > 1:
            reason += " That allows both no effect and a large one."
            return Finding(ALLEE, "poor", "Cannot tell", reason)
        reason += f" Nothing is known below the smallest count, {show(N.min())}."
        return Finding(ALLEE, "caution", "No sign of one", reason)

    def _interval(self, name: str, widen: bool = True) -> tuple[float, float, str]:
        """Its ends and its words. One that is too wide already is not widened further."""
        low, high = self._first_interval(name)
        if not (widen and low > 0 and high < 10 * low):
            given = self.with_error.series.errors_given
            basis = "With your standard errors" if given else "If the counts are exact"
            return low, high, f"{basis}, the 95% interval is {between(low, high)}"
        low, high = self._widened(name)
        return low, high, f"Allowing for errors in counting, the {_WIDENED} is {between(low, high)}"

    def _first_interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        return self.best.interval(name, math.erf(math.sqrt(self._first_loss(level))))

    def _first_loss(self, level: float) -> float:
        return small_sample_loss(level, self.best.n, self.best.n - 3)

    def _widened(self, name: str) -> tuple[float, float]:
        low, high = self._first_interval(name, _AFTER_PASSING)
        other = self.with_error.interval(name)
        return min(low, other[0]), max(high, other[1])

    def _bends(self, level: float) -> bool:
        """Whether θ = 1 is rejected, both with and without measurement error."""
        gain = self.best.log_likelihood - fit(self.best.census, "ricker").log_likelihood
        return gain > self._first_loss(level) and self.with_error.bends(level)

    def _shape_reason(self, low: float, high: float, widened: bool = False) -> str:
        which = f"{_WIDENED}, allowing for errors in counting," if widened else "95% interval"
        assert self.recovered is not None
        right = [percent(self.recovered.table.at[name, name]) for name in ("concave", "convex")]
        open_ended = low <= THETA_RANGE[0] or high >= THETA_RANGE[1]
        long = f" (in its first {MOST_TRANSITIONS} steps)" if self.best.n > MOST_TRANSITIONS else ""
        return (
            f"The best θ is {show(self.best.params['theta'])}, and the {which} is {show(low)} to "
            f"{show(high)}{', which reaches the end of the search' if open_ended else ''}. "
            f"Simulated series like yours{long} were rightly called concave {right[0]} of the "
            f"time when θ was {CONCAVE:g}, and convex {right[1]} of the time when it was "
            f"{CONVEX:g}."
        )


def without_curve(with_error: WithError, reason: str) -> list[Finding]:
    """The four findings, if the counts give too few growth rates to fit a curve to."""
    findings = [
        Finding(it, "poor", "Cannot tell", reason) for it in (CAPACITY, SHAPE, MAXIMUM_RATE, ALLEE)
    ]
    low, high = with_error.interval("K")
    if low > 0 and high < 10 * low:
        K = with_error.peaks[0].values["K"]
        reason = (
            f"Following the population across the gaps, the {_WIDENED} is {between(low, high)}. "
            "That assumes a θ-logistic curve that levels off."
        )
        findings[0] = Finding(CAPACITY, "caution", f"Perhaps {show(K)}", reason, (low, high))
    return findings


def between(low: float, high: float) -> str:
    if not math.isfinite(high):
        return f"any value above {show(low)}" if low > 0 else "any value"
    return f"{show(low)} to {show(high)}" if math.isfinite(low) else f"any value below {show(high)}"


def _deciding_time(best: Fit) -> float | None:
    """The time of the largest or smallest count, if θ = 1 is rejected only because of it."""
    time, N, _ = best.pairs
    assert best.census is not None
    for extreme in (float(time[N.argmax()]), float(time[N.argmin()])):
        rest = best.census.without(extreme)
        try:
            gain = fit(rest).log_likelihood - fit(rest, "ricker").log_likelihood
        except PopwidgetsError:
            return extreme
        if gain < allowed_loss(0.95):
            return extreme
    return None
