"""A diffusion cut into cells of ln N, each with constant coefficients.

The formulae for scale, speed and mean time are exact for such a process however steep a cell is,
so the mesh only has to follow the coefficients. Everything is kept as a logarithm.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..checks import Floats
from ..jit import OutVector, Vector, kernel
from ..models import GrowthModel

# The mesh ends where the speed density has changed by this many e-folds, or this far up in ln N.
_FADE, _REACH = 50.0, 60.0
_GRADING = np.outer([-1, 1], 0.5 ** np.arange(1, 15)).ravel()


@dataclass(frozen=True)
class Coefficients:
    """The variance and drift of x = ln N. `lift` is added to the model's growth rate."""

    model: GrowthModel
    demographic: float
    environmental: float
    lift: float

    def variance(self, x: Floats) -> Floats:
        return self.demographic * np.exp(-x) + self.environmental

    def slope(self, x: Floats) -> Floats:
        """Twice the drift over the variance: the slope of the potential φ."""
        with np.errstate(over="ignore"):
            ratio = 2 * (self.model.growth(np.exp(x)) + self.lift) / self.variance(x)
        return np.clip(np.nan_to_num(ratio), -1e100, 1e100) - 1

    def speed_slope(self, x: Floats) -> Floats:
        """The slope of the logarithm of the speed density."""
        return self.slope(x) + 1 - self.environmental / self.variance(x)

    def top(self, highest: float) -> float:
        """Where to end the mesh: above `highest` and every equilibrium, once nothing changes."""
        roots = self.model.landmarks.values()
        start = max([highest, *(math.log(root) for root in roots if root > 0)])
        x = start + np.geomspace(1e-9, _REACH, 400)
        slope = self.speed_slope(x)
        slope *= 1 if slope[-1] > 0 else -1
        settled = np.minimum.accumulate(slope[::-1])[::-1] > 0
        change = np.cumsum(np.where(settled, slope, 0)[:-1] * np.diff(x))
        return float(x[min(int(np.searchsorted(change, _FADE)) + 1, x.size - 1)])


@kernel
def _carry(gain: Vector, source: Vector, out: OutVector) -> None:
    """out[i + 1] = ln(exp(out[i] + gain[i]) + exp(source[i])), from the given out[0]."""
    for i in range(gain.size):
        high, low = max(out[i] + gain[i], source[i]), min(out[i] + gain[i], source[i])
        out[i + 1] = high + math.log1p(math.exp(low - high)) if low > -math.inf else high


def _log_mean_exp(rise: Floats) -> Floats:
    """ln((e^d − 1)/d)."""
    size = np.maximum(np.abs(rise), 1e-300)
    return np.maximum(rise, 0) + np.log(-np.expm1(-size) / size)


def _log_triangle_exp(rise: Floats) -> Floats:
    """ln((e^d − 1 − d)/d²)."""
    with np.errstate(all="ignore"):
        moderate = np.log((np.expm1(rise) - rise) / rise**2)
        large = rise - 2 * np.log(rise)
    return np.where(
        np.abs(rise) < 1e-4, rise / 3 - math.log(2), np.where(rise > 50, large, moderate)
    )


class Mesh:
    """Cells from ``anchors.min()`` to `top`, with a node at each anchor (all in ln N)."""

    def __init__(
        self, process: Coefficients, anchors: Floats, top: float, coarseness: float = 1.0
    ) -> None:
        bottom, widest = float(anchors.min()), 0.01 * coarseness
        x = np.linspace(bottom, top, int((top - bottom) / widest) + 17)
        # A steep potential puts all its weight next to an anchor.
        x = np.concatenate([x, anchors, (anchors[:, None] + widest * _GRADING).ravel()])
        x = np.unique(x[(x >= bottom) & (x <= top)])
        slope = process.slope(x)
        for _ in range(40):
            width, change = np.diff(x), np.abs(np.diff(slope))
            bent = change * width > 3e-4 * coarseness**2
            uneven = change > 0.005 * coarseness * np.abs(slope[1:])
            split = np.flatnonzero(bent & uneven & (width > 1e-12))
            if split.size == 0:
                break
            middles = x[split] + width[split] / 2
            x = np.insert(x, split + 1, middles)
            slope = np.insert(slope, split + 1, process.slope(middles))
        self.process, self.x, self.width = process, x, np.diff(x)
        middles = x[:-1] + self.width / 2
        self.slope = (slope[:-1] + 4 * process.slope(middles) + slope[1:]) / 6
        self.variance = process.variance(middles)
        self.rise = self.slope * self.width

    def index(self, anchors: Floats) -> np.ndarray:
        return np.searchsorted(self.x, anchors)

    def potential(self) -> Floats:
        """φ at the nodes, from 0 at the bottom."""
        return np.concatenate([[0.0], np.cumsum(self.rise)])

    def log_scale_steps(self) -> Floats:
        """ln ∫ e^−φ over each cell."""
        return np.log(self.width) + _log_mean_exp(-self.rise) - self.potential()[:-1]

    def log_speed(self) -> Floats:
        """ln(e^φ/variance) at the nodes."""
        return self.potential() - np.log(self.process.variance(self.x))

    def log_scale_below(self) -> Floats:
        """ln ∫ e^(φ(x) − φ(y)) dy over all y below each node x."""
        out = np.full(self.x.size, -math.inf)
        _carry(self.rise, np.log(self.width) + _log_mean_exp(self.rise), out)
        return out

    def log_speed_above(self) -> Floats:
        """ln ∫ e^(φ(y) − φ(x))/variance dy over all y above each node x; infinite on escape."""
        last = self.x[-1:]
        fading = -float(self.process.speed_slope(last)[0])
        if fading <= 1e-12:
            return np.full(self.x.size, math.inf)
        out = np.empty(self.x.size)
        out[0] = -math.log(fading) - math.log(self.process.variance(last)[0])
        source = np.log(self.width / self.variance) + _log_mean_exp(self.rise)
        _carry(self.rise[::-1].copy(), source[::-1].copy(), out)
        return out[::-1]

    def log_mean_times(self) -> Floats:
        """ln of the mean time to reach the bottom, from each node."""
        log_width = np.log(self.width)
        within = 2 * log_width - np.log(self.variance) + _log_triangle_exp(self.rise)
        above = log_width + _log_mean_exp(self.rise) + self.log_speed_above()[1:]
        crossings = math.log(2) + np.logaddexp(within, above)
        return np.logaddexp.accumulate(np.concatenate([[-math.inf], crossings]))

    def log_quasi_stationary(self) -> Floats | None:
        """ln of the density of ln N among survivors, by inverse iteration; None if unsettled."""
        log_share = np.log(np.convolve(self.width, [0.5, 0.5]))
        log_speed, scale_steps = self.log_speed(), self.log_scale_steps()
        log_speed -= log_speed.max()
        shape = np.zeros(self.x.size)
        shares = np.zeros(self.x.size)
        for _ in range(1000):
            log_mass = shape + log_speed + log_share
            above = np.logaddexp.accumulate(log_mass[::-1])[::-1]
            previous, shares = shares, np.exp(log_mass - above[0])
            if np.abs(shares - previous).sum() < 1e-6:
                return shape + log_speed - above[0]
            steps = scale_steps + above[1:] - above[0]
            shape = np.logaddexp.accumulate(np.concatenate([[-math.inf], steps]))
            shape -= shape[-1]
        return None
