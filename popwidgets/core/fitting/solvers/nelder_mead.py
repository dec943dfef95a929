"""The fit of Clark et al. (2010): Nelder–Mead on (r_m, θ, K, σ), from the Ricker regression.

The settings are the defaults of Matlab's fminsearch, which they used: a first simplex 5% wide,
tolerances of 10⁻⁴, and 200 evaluations a parameter. Where it stops is part of what is taught.
"""

import math

import numpy as np

from ...jit import OutMatrix, OutVector, Vector, helper

MOST_STEPS = 800
_TOLERANCE = 1e-4
# Shares of the way from the centroid to the worst vertex, and in a shrink from the best to each.
_REFLECTION, _EXPANSION, _OUTSIDE_CONTRACTION, _INSIDE_CONTRACTION = -1.0, -2.0, -0.5, 0.5
_SHRINK = 0.5


@helper
def squares_at(u: Vector, r: Vector, r_m: float, theta: float, log_K: float) -> float:
    """The residual sum of squares of one θ-logistic curve."""
    rss = 0.0
    for i in range(r.size):
        rss += (r[i] - r_m * (1.0 - math.exp(theta * (u[i] - log_K)))) ** 2
    return rss


@helper
def _cost(u: Vector, r: Vector, point: Vector) -> float:
    if point[2] <= 0 or point[3] <= 0:
        return math.inf
    rss = squares_at(u, r, point[0], point[1], math.log(point[2]))
    cost = r.size * math.log(point[3]) + rss / (2 * point[3] ** 2)
    return cost if cost < math.inf else math.inf


@helper
def _move(source: Vector, towards: Vector, share: float, out: OutVector) -> None:
    for j in range(4):
        out[j] = source[j] + share * (towards[j] - source[j])


@helper
def nelder_mead(u: Vector, r: Vector, point: OutVector, held: Vector, path: OutMatrix) -> int:
    """Move `point` to where the search stops, and return the number of steps.

    The best vertex of each step goes into `path`, as far as it has rows.
    """
    # Rows 0 to `worst` are the vertices, best first; the last three are working space.
    rows, costs = np.empty((8, 4)), np.empty(5)
    centroid, reflected, other = rows[5], rows[6], rows[7]
    for k in range(5):
        _move(point, point, 0.0, rows[k])
    worst = 0
    for j in range(4):
        if j == 3 or math.isnan(held[j]):
            worst += 1
            rows[worst, j] = 1.05 * point[j] if point[j] != 0 else 0.00025
    for k in range(worst + 1):
        costs[k] = _cost(u, r, rows[k])
    evaluations, steps = worst + 1, 0
    while True:
        for k in range(1, worst + 1):
            while k > 0 and costs[k] < costs[k - 1]:
                costs[k], costs[k - 1] = costs[k - 1], costs[k]
                for j in range(4):
                    rows[k, j], rows[k - 1, j] = rows[k - 1, j], rows[k, j]
                k -= 1
        if steps < path.shape[0]:
            _move(rows[0], rows[0], 0.0, path[steps])
        steps += 1
        spread = costs[worst] - costs[0]
        for j in range(4):
            centroid[j] = rows[0, j]
            for k in range(1, worst + 1):
                spread = max(spread, abs(rows[k, j] - rows[0, j]))
                if k < worst:
                    centroid[j] += (rows[k, j] - rows[0, j]) / worst
        if spread <= _TOLERANCE or evaluations >= 200 * worst:
            break

        _move(centroid, rows[worst], _REFLECTION, reflected)
        chosen, cost = reflected, _cost(u, r, reflected)
        evaluations += 1
        if not costs[0] <= cost < costs[worst - 1]:
            contraction = _OUTSIDE_CONTRACTION if cost < costs[worst] else _INSIDE_CONTRACTION
            share = _EXPANSION if cost < costs[0] else contraction
            _move(centroid, rows[worst], share, other)
            other_cost = _cost(u, r, other)
            evaluations += 1
            if other_cost < min(cost, costs[worst]):
                chosen, cost = other, other_cost
            elif share != _EXPANSION:
                for k in range(1, worst + 1):
                    _move(rows[0], rows[k], _SHRINK, rows[k])
                    costs[k] = _cost(u, r, rows[k])
                evaluations += worst
                continue
        _move(chosen, chosen, 0.0, rows[worst])
        costs[worst] = cost
    _move(rows[0], rows[0], 0.0, point)
    return steps
