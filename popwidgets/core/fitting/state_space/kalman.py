"""The Kalman filter of the exponential and Gompertz models.

x′ = β·u + c·x + N(0, σ²), and a count's logarithm is x + N(0, τ²). With a stationary start β is
ln K. With a free one it is the intercept of a step, and the first count is taken as given. The
filter runs on the counts and on u together, so β has a closed form.
"""

import math
from typing import Any

import numpy as np

from ...jit import Matrix, OutMatrix, OutVector, Vector, helper, kernel
from .noise import misfit, variances
from .simplex import nelder_mead_of

# The places in `setup`. The first four are NaN unless held.
C, LEVEL, SIGMA, ERROR, SPREAD, LEAST_C, STATIONARY, RESTRICTED = range(8)
MOST_C = 1 - 1e-7


@helper
def carried(c: float, steps: float) -> tuple[float, float, float]:
    """Over `steps`: the share of a displacement left, and how many intercepts and σ² add up."""
    if steps == 1.0:
        return c, 1.0, 1.0
    if c == 1.0:
        return 1.0, steps, steps
    left = c**steps
    return left, (1 - left) / (1 - c), (1 - left * left) / (1 - c * c)


@helper
def _filtered(
    rows: Matrix, c: float, process: float, error: float, stationary: bool
) -> tuple[float, float, float, float, float]:
    """The weighted sums yy, yu and uu, the log of the determinant, and the number of terms."""
    yy = yu = uu = log_det = count = mean = pull = variance = 0.0
    product, unit = 1.0, 1 - c if stationary else 1.0
    for t in range(rows.shape[1]):
        y, steps, noise = rows[0, t], rows[1, t], error * rows[2, t]
        if steps < math.inf:
            left, intercepts, shocks = carried(c, steps)
            mean, pull = left * mean, left * pull + unit * intercepts
            variance = left * left * variance + process * shocks
        elif stationary:
            mean, pull, variance = 0.0, 1.0, process / (1 - c * c)
        else:
            mean, pull, variance = y, 0.0, noise
            continue
        if not math.isnan(y):
            total = variance + noise
            weight, miss = 1 / total, y - mean
            yy, yu = yy + miss * miss * weight, yu + miss * pull * weight
            uu, gain = uu + pull * pull * weight, variance * weight
            mean, pull, variance = mean + gain * miss, pull - gain * pull, gain * noise
            product, count = product * total, count + 1
            if not 1e-200 < product < 1e200:
                log_det, product = log_det + math.log(product), 1.0
    return yy, yu, uu, log_det + math.log(product), count


@helper
def _at(point: OutVector, problem: Any) -> tuple[float, float, float, float, float]:
    """Minus the log-likelihood, c, β, σ and τ."""
    rows, setup = problem
    c = setup[C]
    if math.isnan(c):
        c = setup[LEAST_C] + (MOST_C - setup[LEAST_C]) * (1 + math.sin(point[0])) / 2
    process, error, scaled = variances(point[1], setup[SIGMA], setup[ERROR], setup[SPREAD])
    if math.isnan(setup[SIGMA]):
        # A peak at c = −1 has σ → 0 with σ²/(1 + c) finite, and would otherwise be a needle.
        process *= min(1 + c, 1.0)
    yy, yu, uu, log_det, count = _filtered(rows, c, process, error, setup[STATIONARY] > 0)
    level = yu / uu if math.isnan(setup[LEVEL]) else setup[LEVEL]
    if setup[RESTRICTED]:
        log_det, count = log_det + math.log(uu), count - 1
    value, scale = misfit(yy - level * (2 * yu - level * uu), log_det, count, scaled)
    return value, c, level, math.sqrt(scale * process), math.sqrt(scale * error)


_nelder_mead = nelder_mead_of(_at)


@kernel
def climb(
    rows: Matrix, setup: Vector, points: OutMatrix, sizes: Vector, tolerance: float, out: OutMatrix
) -> None:
    """Climb from each of `points`, unless `sizes` are 0. `out` gets the values of `_at`."""
    problem = rows, setup
    for i in range(len(points)):
        point = points[i]
        if sizes[0] or sizes[1]:
            _nelder_mead(point, sizes, tolerance, problem)
        out[i, 0], out[i, 1], out[i, 2], out[i, 3], out[i, 4] = _at(point, problem)


@kernel
def best_of_grid(
    rows: Matrix, series: Matrix, grid: Matrix, scaled: bool, stationary: bool, out: OutVector
) -> None:
    """For each column of `series`, its greatest log-likelihood over rows of (c, σ², τ²).

    The gains of the filter do not depend on the counts, so all the series share them.
    """
    many = series.shape[1]
    mean, yy, yu = np.empty(many), np.empty(many), np.empty(many)
    for j in range(many):
        out[j] = math.inf
    for g in range(len(grid)):
        c, process, error = grid[g, 0], grid[g, 1], grid[g, 2]
        _, _, uu, log_det, count = _filtered(rows, c, process, error, stationary)
        pull = variance = 0.0
        for j in range(many):
            yy[j] = yu[j] = 0.0
        for t in range(rows.shape[1]):
            steps, noise = rows[1, t], error * rows[2, t]
            if steps < math.inf:
                left, intercepts, shocks = carried(c, steps)
                pull = left * pull + (1 - c if stationary else 1.0) * intercepts
                variance = left * left * variance + process * shocks
            else:
                left, pull = 0.0, 1.0 if stationary else 0.0
                variance = process / (1 - c * c) if stationary else noise
                for j in range(many):
                    mean[j] = series[t, j]
                if not stationary:
                    continue
            weight = 0.0 if math.isnan(rows[0, t]) else 1 / (variance + noise)
            gain, lever = variance * weight, pull * weight
            for j in range(many):
                miss = series[t, j] - left * mean[j]
                yy[j] += miss * miss * weight
                yu[j] += miss * lever
                mean[j] = left * mean[j] + gain * miss
            pull, variance = pull - gain * pull, variance - gain * variance
        # With a free scale the likelihood falls with this product, and one logarithm serves all.
        factor, offset = (math.exp(log_det / count), 0.0) if scaled else (1.0, log_det)
        for j in range(many):
            out[j] = min(out[j], (yy[j] - yu[j] * yu[j] * (1 / uu)) * factor + offset)
    for j in range(many):
        out[j] = -(count * math.log(max(out[j], 1e-24)) if scaled else out[j]) / 2
