"""The compiled search behind the Allee fits.

Each model is b·f(N)·(z(K) − z(N)). Here z(N) = ((N/g)^θ − 1)/θ, or ln(N/g) at θ = 0, g is the
largest count, and the Allee factor f is (N/g)^γ or (N − a)/g. Given θ and the factor, the best b
and K have a closed form. That leaves one scan over the factor's parameter inside one over ln θ.
"""

import math

import numpy as np

from ...jit import Matrix, OutMatrix, OutVector, Vector, helper, kernel
from . import brent

WEAK, STRONG, LIMITING = range(3)
# Keeps (K/g)^θ, and its square, within floating point.
_MOST_EXPONENT = 300.0
_PRECISION = 1e-6
# The rows of `data`, which has a column for each transition.
_WEIGHT, _GROWTH, _Z, _SIZE, _LOG_SIZE, _FACTOR = range(6)
# The columns of a result.
_CHANGE, _B, _Z_K, _SHAPE, _THETA, _RSS = range(6)


@helper
def _is_dip(values: Vector, i: int) -> bool:
    """Whether point `i` of a scan is a local minimum."""
    left, right = max(i - 1, 0), min(i + 1, values.size - 1)
    return left < right and (i == 0 or values[i] < values[left]) and not values[right] < values[i]


@helper
def _search_around(grid: Vector, values: Vector, i: int) -> brent.Search:
    left, right = max(i - 1, 0), min(i + 1, grid.size - 1)
    a, x, b = grid[left], grid[i], grid[right]
    tol = _PRECISION * (b - a) + 1e-14 * abs(x)
    return brent.start(a, values[left], x, values[i], b, values[right], tol, hasty=False)


@helper
def _z(log_size: float, theta: float) -> float:
    if theta == 0.0:
        return log_size
    return math.expm1(min(theta * log_size, _MOST_EXPONENT)) / theta


@helper
def _fill_factor(form: int, shape: float, size: Vector, log_size: Vector, out: OutVector) -> None:
    for i in range(size.size):
        out[i] = math.exp(shape * log_size[i]) if form == WEAK else size[i] - shape


@helper
def _best_line(
    form: int, shape: float, theta: float, f: Vector, data: Matrix, rules: Vector
) -> tuple[float, float, float]:
    """The least change in RSS from zero growth, with its b and z(K), for one factor and θ."""
    weight, growth, z = data[_WEIGHT], data[_GROWTH], data[_Z]
    rate, log_g, low, high = rules[0], rules[1], rules[2], rules[3]
    total, centre, along = 0.0, 0.0, 0.0
    for i in range(f.size):
        total += weight[i] * f[i] * f[i]
        centre += weight[i] * f[i] * f[i] * z[i]
        along += weight[i] * f[i] * growth[i]
    centre /= total
    spread, across = 0.0, 0.0
    for i in range(f.size):
        term = f[i] * (z[i] - centre)
        spread += weight[i] * term * term
        across += weight[i] * term * growth[i]
    if form != WEAK and shape > 0 and low < high:
        low = min(max(low, math.log(shape)), high)  # K is never below a
    z_low, z_high = _z(low, theta), _z(high, theta)

    if math.isnan(rate):
        b = -across / spread
        z_K = centre + along / total / b
        if b > 0 and z_low <= z_K <= z_high:
            return -along * along / total - across * across / spread, b, z_K
        change, b, z_K = 0.0, 0.0, z_high
        for edge in (z_low, z_high):
            overlap = (edge - centre) * along - across
            slope = overlap / ((edge - centre) ** 2 * total + spread)
            if overlap > 0 and -slope * overlap < change:
                change, b, z_K = -slope * overlap, slope, edge
        return change, b, z_K

    # With r held, the curve is height·f·(1 − c·(base + tilt·z)), which is linear in c.
    height = rate * math.exp((shape if form == WEAK else 1.0) * log_g)
    base, tilt = (log_g, 1.0) if form == LIMITING else (1.0, theta)
    if form == LIMITING:
        c_low, c_high = 1 / (log_g + low), 1 / (log_g + high)
    else:
        c_low = math.exp(min(-theta * low, _MOST_EXPONENT))
        c_high = math.exp(min(max(-theta * high, -_MOST_EXPONENT), _MOST_EXPONENT))
    mean = base + tilt * centre
    c = (mean * (height * total - along) - tilt * across) / (
        height * (mean * mean * total + tilt * tilt * spread)
    )
    c = min(max(c, min(c_low, c_high)), max(c_low, c_high))
    level, b = height * (1 - c * mean), height * c * tilt
    change = level * (level * total - 2 * along) + b * (b * spread + 2 * across)
    return (math.inf if math.isnan(change) else change), b, (1 / c - base) / tilt


@helper
def _best_shape(
    form: int,
    theta: float,
    shapes: Vector,
    factors: OutMatrix,
    data: OutMatrix,
    rules: Vector,
    values: OutVector,
    best: OutVector,
) -> float:
    """The least change in RSS at this θ. Keeps the best fit yet seen in `best`.

    `values` is working space, with a place for each of `shapes`.
    """
    size, log_size, trial = data[_SIZE], data[_LOG_SIZE], data[_FACTOR]
    for i in range(size.size):
        data[_Z, i] = _z(log_size[i], theta)
    least, shape = math.inf, shapes[0]
    for j in range(shapes.size):
        values[j] = _best_line(form, shapes[j], theta, factors[j], data, rules)[0]
        if values[j] < least:
            least, shape = values[j], shapes[j]
    for j in range(shapes.size):
        if _is_dip(values, j):
            dip = _search_around(shapes, values, j)
            while not dip.done:
                _fill_factor(form, dip.u, size, log_size, trial)
                dip = brent.advance(dip, _best_line(form, dip.u, theta, trial, data, rules)[0])
            if dip.fx < least:
                least, shape = dip.fx, dip.x
    if least < best[_CHANGE]:
        _fill_factor(form, shape, size, log_size, trial)
        best[_CHANGE], best[_B], best[_Z_K] = _best_line(form, shape, theta, trial, data, rules)
        best[_SHAPE], best[_THETA], best[_RSS] = shape, theta, 0.0
        for i in range(size.size):
            residual = data[_GROWTH, i] - best[_B] * trial[i] * (best[_Z_K] - data[_Z, i])
            best[_RSS] += data[_WEIGHT, i] * residual * residual
    return least


@kernel
def search(
    form: int,
    size: Vector,
    growth: Vector,
    weights: Matrix,
    shapes: Vector,
    log_thetas: Vector,
    theta_sign: float,
    rules: Vector,
    out: OutMatrix,
) -> None:
    """Fit each row of `weights`; a row of `out` is (change in RSS, b, z(K), shape, θ, RSS).

    `size` is N/g, and `shapes` the grid of γ or a/g. θ is `theta_sign`·exp(`log_thetas`). `rules`
    holds r (NaN if free), ln g, and the least and greatest ln(K/g).
    """
    data = np.empty((6, size.size))
    factors = np.empty((shapes.size, size.size))
    by_shape, by_theta = np.empty(shapes.size), np.empty(log_thetas.size)
    for i in range(size.size):
        data[_GROWTH, i], data[_SIZE, i], data[_LOG_SIZE, i] = growth[i], size[i], math.log(size[i])
    for j in range(shapes.size):
        _fill_factor(form, shapes[j], data[_SIZE], data[_LOG_SIZE], factors[j])
    for row in range(weights.shape[0]):
        best = out[row]
        for i in range(size.size):
            data[_WEIGHT, i] = weights[row, i]
        best[_CHANGE] = math.inf
        for j in range(log_thetas.size):
            theta = theta_sign * math.exp(log_thetas[j])
            by_theta[j] = _best_shape(form, theta, shapes, factors, data, rules, by_shape, best)
        for j in range(log_thetas.size):
            if _is_dip(by_theta, j):
                dip = _search_around(log_thetas, by_theta, j)
                while not dip.done:
                    theta = theta_sign * math.exp(dip.u)
                    value = _best_shape(form, theta, shapes, factors, data, rules, by_shape, best)
                    dip = brent.advance(dip, value)
