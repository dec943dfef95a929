"""The global search over θ: a scan in log θ, then Brent's method in every dip of the scan."""

import math

from ...jit import OutVector, Vector, helper
from . import brent
from .theta_line import R_M, RETURN_RATE, K, explained, fill_powers, line_fit

THETA_RANGE = (0.001, 100.0)
_LOW, _HIGH = THETA_RANGE
_PER_DOUBLING = 3
SCAN_POINTS = math.ceil(_PER_DOUBLING * math.log2(_HIGH / _LOW)) + 1
_LOG_LOW, _LOG_HIGH, _LOG_STEP = math.log(_LOW), math.log(_HIGH), math.log(2) / _PER_DOUBLING
_TOLERANCE = 2e-7

# What stays the same through one search: u, r, least u, greatest u, mean r, held, nothing held.
Problem = tuple[Vector, Vector, float, float, float, Vector, bool]


@helper
def best_theta(
    u: Vector, r: Vector, low: float, high: float, held: Vector, e: OutVector, scan: OutVector
) -> float:
    """The θ in `THETA_RANGE` with the least rss. `e` and `scan` are working space."""
    mean_r = squares = 0.0
    for value in r:
        mean_r += value
        squares += value * value
    mean_r /= r.size
    free = math.isnan(held[R_M]) and math.isnan(held[K]) and math.isnan(held[RETURN_RATE])
    problem = (u, r, low, high, mean_r, held, free)
    last = SCAN_POINTS - 1
    if free:
        for first in range(_PER_DOUBLING):
            fill_powers(u, high, math.exp(_position(first)), e)
            for k in range(first, last, _PER_DOUBLING):
                scan[k] = -explained(e, r, mean_r, True)
    for k in range(last if free else 0, SCAN_POINTS):
        scan[k] = _cost(problem, _position(k), e)

    # A limit wins a tie, so that rounding does not pick a θ from a level stretch.
    rounding = 1e-13 * squares
    best, least = (_LOW, scan[0]) if scan[0] <= scan[last] + rounding else (_HIGH, scan[last])
    least -= rounding
    for k in range(SCAN_POINTS):
        before, after = max(k - 1, 0), min(k + 1, last)
        here = scan[k]
        if here > scan[before] or here > scan[after]:
            continue
        if not max(scan[before], scan[after]) - here > rounding:
            continue
        x = _position(k)
        if k in (0, last):  # a dip only if the cost falls on the way in from the limit
            x += 1e-3 if k == 0 else -1e-3
            here = _cost(problem, x, e)
            if not here < scan[k]:
                continue
        a, b = _position(before), _position(after)
        search = brent.start(a, scan[before], x, here, b, scan[after], _TOLERANCE, hasty=True)
        while not search.done:
            search = brent.advance(search, _cost(problem, search.u, e))
        if search.fx < least:
            best, least = math.exp(search.x), search.fx
    return best


@helper
def _position(k: int) -> float:
    return min(_LOG_LOW + k * _LOG_STEP, _LOG_HIGH)


@helper
def _cost(problem: Problem, log_theta: float, e: OutVector) -> float:
    """The rss, less a constant."""
    u, r, low, high, mean_r, held, free = problem
    if free:
        fill_powers(u, high, math.exp(log_theta), e)
        return -explained(e, r, mean_r, False)
    return line_fit(u, r, low, high, math.exp(log_theta), held, e)[0]
