"""The Gauss–Newton Laplace likelihood of the θ-logistic family, and draws from its posterior.

A step is x′ = x + a − b (e^(θx) − 1)/θ + N(0, σ²), with x = ln N less the mean log count. So a is
the growth rate at a typical size and b the slope there, both of which the counts measure well.
θ = 0 is the Gompertz model, and b = 0 the exponential.

Smoothing the model as linearised about the last smoothed path is a Gauss–Newton step towards the
likeliest path. There the linearised model's likelihood is Laplace's approximation without the
second derivatives of the curve, which give that false peaks. It stays finite as σ or τ goes to 0.
"""

import math
from typing import Any

import numpy as np

from ...jit import Matrix, OutMatrix, OutVector, Vector, helper, kernel
from ..solvers.theta_search import THETA_RANGE
from .noise import misfit, variances
from .simplex import nelder_mead_of

# The places in `setup`. All before SPREAD are NaN unless held.
THETA, R_M, LOG_K, RETURN_RATE, SLOPE, SIGMA, ERROR, SPREAD, TOP = range(9)
# The rows of the work space.
_PATH, _MEAN, _VARIANCE, _FORECAST, _DOUBT, _CARRY = range(6)
_LEAST_THETA, _MOST_THETA = THETA_RANGE
THETA_REACH = math.asinh(math.sqrt(_MOST_THETA - _LEAST_THETA))
_MOST_PASSES = 60


@helper
def _pass(
    nodes: Matrix, a: float, b: float, theta: float, process: float, error: float, work: OutMatrix
) -> tuple[float, float, float]:
    """Filter about the path in `work`: the sum of squares, log determinant and number of terms."""
    squares = log_det = count = mean = variance = 0.0
    product, per_theta = 1.0, 1 / theta
    for t in range(nodes.shape[1]):
        y, step, noise = nodes[0, t], nodes[1, t], error * nodes[2, t]
        if step == math.inf:
            # After a break with no count to start from, nothing is known.
            mean, variance = (nodes[3, t], 1e4) if math.isnan(y) else (y, noise)
            work[_CARRY, t] = work[_FORECAST, t] = 0.0
        else:
            x = work[_PATH, t - 1]
            bend = math.exp(theta * x) if theta else 1.0
            crowding = (bend - 1) * per_theta if theta else x
            slope = 1 - step * b * bend
            mean = x + step * (a - b * crowding) + slope * (mean - x)
            doubt = slope * slope * variance + step * process
            work[_FORECAST, t], work[_DOUBT, t] = mean, doubt
            work[_CARRY, t], variance = variance * slope / doubt, doubt
            if not math.isnan(y):
                total = variance + noise
                weight, miss = 1 / total, y - mean
                squares, gain = squares + miss * miss * weight, variance * weight
                mean, variance = mean + gain * miss, gain * noise
                product, count = product * total, count + 1
                if not 1e-150 < product < 1e150:
                    log_det, product = log_det + math.log(product), 1.0
        work[_MEAN, t], work[_VARIANCE, t] = mean, variance
    return squares, log_det + math.log(product), count


@helper
def _smoothed(
    problem: Any, a: float, b: float, theta: float, process: float, error: float
) -> tuple[float, float, float]:
    """The sums of `_pass` about the likeliest path. The squares are infinite if none is found."""
    nodes, _, work, precision = problem
    last = nodes.shape[1] - 1
    for t in range(last + 1):
        work[_PATH, t] = nodes[3, t]
    stride, before = 1.0, math.inf
    for _ in range(_MOST_PASSES):
        sums = _pass(nodes, a, b, theta, process, error, work)
        x, moved = work[_MEAN, last], 0.0
        for t in range(last, -1, -1):
            if t < last:
                x = work[_MEAN, t] + work[_CARRY, t + 1] * (x - work[_FORECAST, t + 1])
            moved = max(moved, abs(x - work[_PATH, t]))
            work[_PATH, t] += stride * (x - work[_PATH, t])
        if not sums[0] < math.inf:
            break
        if theta * moved < precision or b == 0.0:
            return sums
        if moved > 0.8 * before:
            stride *= 0.7
            if stride < 0.1:
                break
        before = moved
    return math.inf, 0.0, 1.0


@helper
def _crowding(theta: float, x: float) -> float:
    return math.expm1(min(max(theta * x, -300.0), 300.0)) / theta if theta else x


@helper
def _curve(point: OutVector, setup: Vector) -> tuple[float, float, float]:
    """a, b and θ.

    The coordinates are a, and how far growth has dropped at the largest count: these change little
    with θ. A held K leaves only the second, and a held r_m only the growth at the largest count.
    """
    theta = setup[THETA]
    if math.isnan(theta):
        theta = _LEAST_THETA + math.sinh(THETA_REACH * math.sin(point[2])) ** 2
    if not math.isnan(setup[SLOPE]):
        return point[0], setup[SLOPE], theta
    rate = setup[R_M] * theta if math.isnan(setup[RETURN_RATE]) else setup[RETURN_RATE]
    at_top = _crowding(theta, setup[TOP])
    if math.isnan(setup[LOG_K]):
        if math.isnan(rate):
            return point[0], point[1] / at_top, theta
        b = (rate - theta * point[0]) / (1 + theta * at_top)
        return point[0] + b * at_top, b, theta
    at_K = _crowding(theta, setup[LOG_K])
    if math.isnan(rate):
        b = point[1] / math.hypot(at_top, at_K)
    else:
        b = rate * math.exp(min(-theta * setup[LOG_K], 300.0))
    return b * at_K, b, theta


@helper
def _at(point: OutVector, problem: Any) -> tuple[float, float, float, float, float, float]:
    """Minus the log-likelihood, a, b, θ, σ and τ."""
    setup = problem[1]
    a, b, theta = _curve(point, setup)
    process, error, scaled = variances(point[3], setup[SIGMA], setup[ERROR], setup[SPREAD])
    squares, log_det, count = _smoothed(problem, a, b, theta, process, error)
    value, scale = misfit(squares, log_det, count, scaled)
    return value, a, b, theta, math.sqrt(scale * process), math.sqrt(scale * error)


_nelder_mead = nelder_mead_of(_at)


@kernel
def climb(
    nodes: Matrix, setup: Vector, points: OutMatrix, sizes: Vector, tolerance: float, out: OutMatrix
) -> None:
    """Climb from each of `points`. `out` gets the values of `_at`."""
    problem = nodes, setup, np.empty((6, nodes.shape[1])), min(max(tolerance / 4, 1e-9), 0.02)
    for i in range(len(points)):
        _nelder_mead(points[i], sizes, tolerance, problem)
        for j, value in enumerate(_at(points[i], problem)):
            out[i, j] = value


@kernel
def wander(
    nodes: Matrix,
    setup: Vector,
    point: OutVector,
    jumps: Matrix,
    dice: Vector,
    trail: OutMatrix,
) -> None:
    """Random-walk Metropolis from `point`. `trail` gets each point, and its a, b, θ, σ and τ.

    The priors are flat on a, on b, on ln θ from 0.1 to 10, and on the logarithm of the noise's size
    and its angle. With a free scale, σ and τ are the best for the point.
    """
    problem = nodes, setup, np.empty((6, nodes.shape[1])), 0.01
    trial, here = point.copy(), math.inf
    kept = (math.inf, 0.0, 0.0, 0.0, 0.0, 0.0)
    for i in range(len(jumps)):
        for j in range(4):
            trial[j] = point[j] + (jumps[i, j] if i else 0.0)
        theta, prior = _curve(trial, setup)[2], 1.0
        if math.isnan(setup[THETA]):
            reach = THETA_REACH * math.sin(trial[2])
            prior *= abs(math.sinh(2 * reach) * math.cos(trial[2])) / theta * (0.1 <= theta <= 10)
        if setup[ERROR] > 0:
            prior *= abs(trial[3]) / (trial[3] ** 2 + (setup[ERROR] / setup[SPREAD]) ** 2)
        if prior > 0:
            found = _at(trial, problem)
            there = found[0] - math.log(prior)
            if there < here + dice[i]:
                here, kept = there, found
                for j in range(4):
                    point[j] = trial[j]
        for j in range(4):
            trail[i, j] = point[j]
        for j in range(1, 6):
            trail[i, 3 + j] = kept[j]


@kernel
def smooth(nodes: Matrix, models: Matrix, means: OutMatrix, spreads: OutMatrix) -> None:
    """For each row of (a, b, θ, σ, τ), the mean and SD of every true ln N, given all the counts."""
    work = np.empty((6, nodes.shape[1]))
    problem = nodes, models[0], work, 1e-6
    for i in range(len(models)):
        a, b, theta, sigma, error = models[i]
        process = max(sigma * sigma, 1e-14 * error * error, 1e-30)
        found = _smoothed(problem, a, b, theta, process, error * error)[0] < math.inf
        later = 0.0
        for t in range(nodes.shape[1] - 1, -1, -1):
            variance = work[_VARIANCE, t]
            if t + 1 < nodes.shape[1] and work[_CARRY, t + 1]:
                variance += work[_CARRY, t + 1] ** 2 * (later - work[_DOUBT, t + 1])
            means[i, t] = work[_PATH, t] if found else math.nan
            spreads[i, t], later = math.sqrt(max(variance, 0.0)), variance
