"""The four findings on the growth curve, for a culture that follows the logistic through time."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..checks import Floats
from ..display import percent, show
from ..fitting.likelihood import sibly_rss_ratio
from ..fitting.logistic_fit import LogisticFit
from .curve import ALLEE, CAPACITY, MAXIMUM_RATE, SHAPE, between
from .findings import SPARSE, Finding

# A θ within this factor of 1 is a straight line for any practical purpose.
_STRAIGHT = 1.5
# One culture in twenty would pass for bent, or for slow to start, at 95%.
_FIRM = 0.99
# K is firm once the curve is above this share of it for so many counts, or if it is this tight.
_LEVEL, _LEAST_LEVEL, _TIGHT = 0.9, 6, 1.05


@dataclass(frozen=True, eq=False)
class Culture:
    """The logistic `fit`, and beside it the same curve with θ free."""

    fit: LogisticFit

    @property
    def has_slowed(self) -> bool:
        return self.fit._K_interval[1] < 2 * self.fit._K_interval[0]

    def findings(self) -> list[Finding]:
        return [self._capacity(), self._shape(), self._maximum_rate(), self._allee]

    def _capacity(self) -> Finding:
        K = show(self.fit.params["K"])
        if not self.fit.has_K:
            reason = "Growth has not yet slowed enough to show where it will stop. Keep counting."
            return Finding(CAPACITY, "poor", "Unknown", reason)
        low, high, reason = self._interval("K")
        level = (self.fit.size_at(self.fit.time_curve.times) > _LEVEL * self.fit.params["K"]).sum()
        if level and high < (2 if level >= _LEAST_LEVEL else _TIGHT) * low:
            return Finding(CAPACITY, "good", f"Near {K}", reason, (low, high))
        reason += " Until the counts have stayed level for longer, this rests on the curve."
        return Finding(CAPACITY, "caution", f"Perhaps {K}", reason, (low, high))

    def _shape(self) -> Finding:
        if not self.has_slowed:
            return Finding(SHAPE, "poor", "Cannot tell", "Growth has not slowed enough to show it.")
        low, high = ends = self._bent_interval("theta")
        reason = (
            "The logistic curve has θ = 1. With θ left free in the curve through time, its "
            f"{percent(_FIRM)} interval is {between(low, high)}."
        )
        is_near = low > 1 / _STRAIGHT and high < _STRAIGHT
        if is_near or 0.5 < low <= 1 <= high < 2:
            return Finding(SHAPE, "good", "Close to straight", reason, ends)
        if low <= 1 <= high:
            return Finding(SHAPE, "poor", "Cannot tell", reason)
        side = "concave" if high < 1 else "convex"
        return Finding(SHAPE, "caution", f"Probably {side}", reason, ends)

    def _maximum_rate(self) -> Finding:
        low, high, reason = self._interval("r")
        value = f"{show(self.fit.params['r'], 2)}{self.fit.unit_of('r')}"
        if self._allee.answer == "Possibly":
            reason += " Growth was slower than this at first."
        elif not self.has_slowed:
            reason += " It is the rate so far, and a few good or bad spells would move it."
        elif high < 2 * low:
            return Finding(MAXIMUM_RATE, "good", f"About {value}", reason, (low, high))
        return Finding(MAXIMUM_RATE, "caution", f"Perhaps {value}", reason, (low, high))

    def _interval(self, name: str) -> tuple[float, float, str]:
        """Ends that span the logistic's interval and the one with θ free, and their words."""
        low, high = self.fit.interval(name)
        reason = f"On the logistic curve, the 95% interval is {between(low, high)}."
        if not self.has_slowed:
            return low, high, reason
        least, most = self._bent_interval(name)
        reason += f" With θ free, the {percent(_FIRM)} interval is {between(least, most)}."
        return min(low, least), max(high, most), reason

    @cached_property
    def _allee(self) -> Finding:
        """Without one, ln N bends only downwards against time."""
        curve = self.fit.time_curve
        sparse = curve.at(self.fit._point, curve.times) < math.log(SPARSE * self.fit.params["K"])
        if (count := int(sparse.sum())) < 4:
            reason = f"Fewer than 4 counts lie below {percent(SPARSE)} of K, where it would show."
            return Finding(ALLEE, "poor", "Cannot tell", reason)
        times, roots = curve.times[sparse], np.sqrt(curve.weights[sparse])
        design = np.vander((times - times.mean()) / times.std(), 3) * roots[:, None]
        inverse, logs = np.linalg.pinv(design), curve.logs[sparse] * roots
        scatter = ((logs - design @ (inverse @ logs)) ** 2).sum()
        # The squared cut-off of Student's t, over its degrees of freedom.
        cut_off = float(sibly_rss_ratio(_FIRM, count - 3)) - 1
        if inverse[0] @ logs > math.sqrt(cut_off * scatter * inverse[0] @ inverse[0]) + 1e-9:
            reason = (
                "Growth sped up while numbers were low. A lag, as the culture settled into its new "
                "medium, would look the same."
            )
            return Finding(ALLEE, "caution", "Possibly", reason)
        reason = (
            f"Growth did not speed up over the {count} counts below {percent(SPARSE)} of K. "
            f"Nothing is known below the smallest count, {show(math.exp(curve.logs.min()))}."
        )
        return Finding(ALLEE, "caution", "No sign of one", reason)

    @cached_property
    def _bent(self) -> Floats:
        return self.fit.time_curve.best({}, self.fit._point)

    def _bent_interval(self, name: str) -> tuple[float, float]:
        return self.fit.time_curve.interval(self._bent, {}, name, _FIRM)
