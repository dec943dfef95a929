"""How likely each model makes the counts, and where it leaves the population.

It is a Kalman filter on (x, g, x₋₁). Each step is taken with a shock and without, and the two
outcomes are merged into one normal. A bent curve is linearised about the filtered size, and a small
Poisson count or a zero enters by Laplace's approximation. The inner loops run over the models, so
that many are worked on at once.
"""

import math

import numpy as np

from ..jit import Matrix, OutMatrix, OutVector, inlined, kernel
from .models import (
    BENT,
    DELAYED,
    ERROR,
    FIRST_TREND,
    LASTS,
    MEMORY,
    POISSON,
    ROWS,
    SHOCK_CHANCE,
    SHOCK_MEAN,
    SHOCK_SD,
    SIGMA,
    SLOPE,
    TURN,
    WANDER,
)

# The rows of `nodes`. A count is in individuals: infinite if it is not a whole number, or NaN.
LOG, STEP, SHARE, COUNT = range(4)
# The state follows the rows of a model: the means of x, g and x₋₁ (b), and their covariances.
X, G, B, XX, XG, XB, GG, GB, BB = range(ROWS, ROWS + 9)
STATE_ROWS = ROWS + 9
# For a step without a shock, and then with one: the count's likelihood is HEIGHT · e^POWER, and
# SHIFT and SHRINK are minus the first two derivatives of its logarithm in the count's forecast.
_POWER, _HEIGHT, _SHIFT, _SHRINK = range(STATE_ROWS, STATE_ROWS + 8, 2)
_MEAN, _WEIGHT, _PEAK, _SUM, _PRODUCT = range(STATE_ROWS + 8, STATE_ROWS + 13)
BLOCK = 64
# Above this a Poisson count is as good as lognormal.
_SMALL = 30


@inlined
def quick_exp(power: float) -> float:
    """e^power to seven digits near 0, in arithmetic that runs on many values at once."""
    part = max(min(power, 60.0), -60.0) / 256
    value = 1 + part * (1 + part * (0.5 + part * (1 / 6)))
    for _ in range(8):
        value *= value
    return value


@inlined
def crowding(x: float, bent: float) -> tuple[float, float]:
    """f(x) and its slope."""
    size = quick_exp(min(x, 5.0))
    return (size - 1, size) if bent else (x, 1.0)


@kernel
def filtered(nodes: Matrix, centre: float, recall: float, table: OutMatrix, out: OutVector) -> None:
    """Fill in the last state of each column of `table`, and put its log-likelihood in `out`.

    The columns are a whole number of blocks. `centre` is the ln(individuals) at which x = 0.
    Each step weighs about `recall` times as much as the one after it.
    """
    work, last = np.empty((_PRODUCT + 1, BLOCK)), nodes.shape[1] - 1
    for first in range(0, table.shape[1], BLOCK):
        for j in range(BLOCK):
            work[_SUM, j], work[_PRODUCT, j] = 0.0, 1.0
            for row in range(ROWS):
                work[row, j] = table[row, first + j]
        for t in range(last + 1):
            y, step, share, count = nodes[LOG, t], nodes[STEP, t], nodes[SHARE, t], nodes[COUNT, t]
            if step == math.inf:
                if not math.isnan(y):
                    _start(work, y, share, max(count, 0.5), t == 0)
                continue
            _predict(work, step, (t - 2) / (last - 1), (t - 1) / (last - 1))
            for shock in range(2):
                _compare(work, shock, step, y, share, count)
                if count <= _SMALL:
                    _compare_small(work, shock, step, centre, share, count)
            _update(work)
            # Logarithms are slow, so a few steps share one.
            if (last - t) % 4 == 0 and t < last:
                for j in range(BLOCK):
                    work[_SUM, j] = (work[_SUM, j] + math.log(work[_PRODUCT, j])) * recall**4
                    work[_PRODUCT, j] = 1.0
        for j in range(BLOCK):
            height = work[_SUM, j] + math.log(work[_PRODUCT, j])
            out[first + j] = height if height < math.inf else -math.inf
            for row in range(ROWS, STATE_ROWS):
                table[row, first + j] = work[row, j]


@inlined
def _start(w: OutMatrix, y: float, share: float, count: float, is_first: bool) -> None:
    """Take a count as given. At the first, growth is N(0, FIRST_TREND²) whatever the curve."""
    for j in range(BLOCK):
        doubt = w[ERROR, j] ** 2 * share + w[POISSON, j] / count
        w[X, j] = w[B, j] = y
        w[XX, j] = w[XB, j] = w[BB, j] = doubt
        w[XG, j] = w[GB, j] = 0.0
        if is_first:
            crowd, bend = crowding(y, w[BENT, j])
            pull = w[SLOPE, j] * bend + w[DELAYED, j]
            w[G, j] = w[SLOPE, j] * crowd + w[DELAYED, j] * y
            w[GG, j] = w[FIRST_TREND, j] ** 2 + pull * pull * doubt
            w[XG, j] = w[GB, j] = pull * doubt


@inlined
def _predict(w: OutMatrix, step: float, since: float, until: float) -> None:
    """A step with no shock. The trend starts afresh if its TURN falls in this share of the span."""
    for j in range(BLOCK):
        kept = 0.0 if max(since, 0.0) < w[TURN, j] <= until else 1.0
        g, xg, gb = kept * w[G, j], kept * w[XG, j], kept * w[GB, j]
        gg = kept * w[GG, j] + (1 - kept) * w[FIRST_TREND, j] ** 2
        x, xx, xb = w[X, j], w[XX, j], w[XB, j]
        crowd, bend = crowding(x, w[BENT, j])
        carry, lag = 1 - step * w[SLOPE, j] * bend, -step * w[DELAYED, j]
        with_x = carry * xx + step * xg + lag * xb
        with_g = carry * xg + step * gg + lag * gb
        with_b = carry * xb + step * gb + lag * w[BB, j]
        memory = 1 - step * (1 - w[MEMORY, j])
        growth = g - w[SLOPE, j] * crowd - w[LASTS, j] * w[SHOCK_CHANCE, j] * w[SHOCK_MEAN, j]
        w[X, j], w[G, j], w[B, j] = x + step * growth + lag * w[B, j], memory * g, x
        w[XX, j] = carry * with_x + step * with_g + lag * with_b + step * w[SIGMA, j] ** 2
        w[XG, j], w[XB, j], w[GB, j], w[BB, j] = memory * with_g, with_x, memory * xg, xx
        w[GG, j] = memory * memory * gg + step * w[WANDER, j] ** 2


@inlined
def _forecast(w: OutMatrix, j: int, shock: int, step: float) -> tuple[float, float, float]:
    """The mean and variance of ln N with a shock or without, and the chance of that."""
    chance = step * w[SHOCK_CHANCE, j]
    mean, variance = w[X, j] + shock * w[SHOCK_MEAN, j], w[XX, j] + shock * w[SHOCK_SD, j] ** 2
    return mean, variance, chance if shock else 1 - chance


@inlined
def _compare(w: OutMatrix, shock: int, step: float, y: float, share: float, count: float) -> None:
    missing, rare = math.isnan(y), 1 / max(count, 0.5)
    for j in range(BLOCK):
        mean, variance, chance = _forecast(w, j, shock, step)
        # Even a full census is rounded to whole individuals.
        variance += w[ERROR, j] ** 2 * share + (rare if w[POISSON, j] else rare * rare / 12)
        miss, weight = (0.0, 0.0) if missing else (y - mean, 1 / variance)
        w[_POWER + shock, j] = -miss * miss * weight / 2
        w[_HEIGHT + shock, j] = chance if missing else chance * math.sqrt(weight)
        w[_SHIFT + shock, j], w[_SHRINK + shock, j] = miss * weight, weight


@inlined
def _compare_small(
    w: OutMatrix, shock: int, step: float, centre: float, share: float, count: float
) -> None:
    """As `_compare`, for a Poisson count. A zero is one in every model."""
    log, half = math.log(count + 0.5), count + 0.5
    # The rest of the Poisson probability, on the scale of the density that `_compare` gives.
    rest = math.log(max(count, 1.0)) - math.lgamma(count + 1) + math.log(2 * math.pi) / 2
    for j in range(BLOCK):
        mean, variance, _ = _forecast(w, j, shock, step)
        w[_MEAN, j], w[_WEIGHT, j] = mean + centre, 1 / (variance + w[ERROR, j] ** 2 * share)
        peak = (w[_MEAN, j] * w[_WEIGHT, j] + log * half) / (w[_WEIGHT, j] + half)
        # Newton's steps come down by 1 at most, so they must not start far too high.
        w[_PEAK, j] = min(peak, log + 3)
    for _ in range(3):
        for j in range(BLOCK):
            size, pull = quick_exp(w[_PEAK, j]), (w[_PEAK, j] - w[_MEAN, j]) * w[_WEIGHT, j]
            w[_PEAK, j] += min((count - size - pull) / (size + w[_WEIGHT, j]), 1.0)
    for j in range(BLOCK):
        peak, mean, weight = w[_PEAK, j], w[_MEAN, j], w[_WEIGHT, j]
        chance = _forecast(w, j, shock, step)[2]
        size = quick_exp(peak)
        left, miss = weight / (size + weight), peak - mean
        used = w[POISSON, j] >= min(count, 1.0)
        power = count * peak - size - miss * miss * weight / 2 + rest
        w[_POWER + shock, j] = power if used else w[_POWER + shock, j]
        w[_HEIGHT + shock, j] = chance * math.sqrt(left) if used else w[_HEIGHT + shock, j]
        w[_SHIFT + shock, j] = miss * weight if used else w[_SHIFT + shock, j]
        w[_SHRINK + shock, j] = size * left if used else w[_SHRINK + shock, j]


@inlined
def _update(w: OutMatrix) -> None:
    for j in range(BLOCK):
        top = max(w[_POWER, j], w[_POWER + 1, j])
        without = w[_HEIGHT, j] * quick_exp(w[_POWER, j] - top)
        with_shock = w[_HEIGHT + 1, j] * quick_exp(w[_POWER + 1, j] - top)
        w[_SUM, j] += top
        w[_PRODUCT, j] *= without + with_shock
        shocked = with_shock / (without + with_shock)
        calm, both = 1 - shocked, shocked * (1 - shocked)
        x, variance = w[X, j], w[XX, j]
        other_x = x + w[LASTS, j] * w[SHOCK_MEAN, j]
        other_variance = variance + w[LASTS, j] * w[SHOCK_SD, j] ** 2
        x += variance * w[_SHIFT, j]
        apart = other_x + other_variance * w[_SHIFT + 1, j] - x
        shifts_apart = w[_SHIFT + 1, j] - w[_SHIFT, j]
        shift = w[_SHIFT, j] + shocked * shifts_apart
        shrink = calm * w[_SHRINK, j] + shocked * w[_SHRINK + 1, j] - both * shifts_apart**2
        left = calm * (1 - variance * w[_SHRINK, j])
        other_left = shocked * (1 - other_variance * w[_SHRINK + 1, j])
        kept, xg, xb = left + other_left + both * apart * shifts_apart, w[XG, j], w[XB, j]
        w[X, j], w[G, j], w[B, j] = x + shocked * apart, w[G, j] + xg * shift, w[B, j] + xb * shift
        w[XX, j] = left * variance + other_left * other_variance + both * apart * apart
        w[XG, j], w[XB, j] = kept * xg, kept * xb
        w[GG, j] -= xg * xg * shrink
        w[GB, j] -= xg * xb * shrink
        w[BB, j] -= xb * xb * shrink
