"""The global least-squares search of a formula, within its bounds.

Each parameter is searched along t, where its value is A·e^t + B·e^−t: a logarithm if its range has
one sign, and an inverse sinh if it holds zero. The search scores points spread evenly over the box,
and takes the best downhill by Levenberg–Marquardt. It then tries where a second dip tends to hide:
at each end of each parameter, and with a parameter at the largest count and others high,
which is how a curve makes a cliff.
"""

import math

import numpy as np

from ...jit import IntVector, Matrix, OutMatrix, OutVector, Vector, helper, kernel
from .formula_slopes import fill_slopes, fill_values

# The columns of a space, which has a row for each parameter. ROW is its row of the tape.
A, B, LOW_T, HIGH_T, LOW, HIGH, START_T, ROW = range(8)
_ROUGH, _FINE = 1e-3, 1e-11
_PRIMES = (2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0)


@helper
def _squares(problem: tuple, t: Vector, point: OutVector, values: OutMatrix) -> float:
    """Put the free parameters at `t`, and return the rss; infinite where there is none."""
    tape, space, free, N, r, weights = problem
    for k in range(free.size):
        j = free[k]
        if t[k] <= space[j, LOW_T] or t[k] >= space[j, HIGH_T]:
            point[j] = space[j, LOW if t[k] <= space[j, LOW_T] else HIGH]
        else:
            rise = math.exp(t[k])
            value = space[j, A] * rise + space[j, B] / rise
            point[j] = min(max(value, space[j, LOW]), space[j, HIGH])
    fill_values(tape, point, N, values)
    rss, last = 0.0, tape.shape[0] - 1
    for i in range(N.size):
        if weights[i]:
            rss += weights[i] * (r[i] - values[last, i]) ** 2
    return rss if rss < math.inf else math.inf


@helper
def _normal_equations(
    problem: tuple, t: Vector, values: Matrix, slopes: OutMatrix, out: OutMatrix
) -> None:
    """JᵀJ, with Jᵀ·residuals as a last column. A parameter that presses on a bound is left out."""
    tape, space, free, N, r, weights = problem
    fill_slopes(tape, values, slopes)
    p, last = free.size, tape.shape[0] - 1
    for k in range(p):
        j, rise = free[k], math.exp(t[k])
        row, stretch, pull = int(space[j, ROW]), space[j, A] * rise - space[j, B] / rise, 0.0
        for i in range(N.size):
            slope = slopes[row, i] * stretch
            slopes[row, i] = slope = slope if abs(slope) < 1e100 and weights[i] else 0.0
            if slope:
                pull += weights[i] * slope * (r[i] - values[last, i])
        presses = t[k] <= space[j, LOW_T] if pull < 0 else t[k] >= space[j, HIGH_T]
        if presses:
            pull = 0.0
            for i in range(N.size):
                slopes[row, i] = 0.0
        out[k, p] = pull
        for m in range(k + 1):
            other, total = int(space[free[m], ROW]), 0.0
            for i in range(N.size):
                total += weights[i] * slopes[row, i] * slopes[other, i]
            out[k, m] = out[m, k] = total


@helper
def _damped_step(system: Matrix, damping: float, work: OutMatrix) -> None:
    """Leave the damped step in the last column of `work`, by elimination."""
    p = system.shape[0]
    for k in range(p):
        for m in range(p + 1):
            work[k, m] = system[k, m]
        work[k, k] += damping + 1e-14 * system[k, k] + 1e-300
    for k in range(p):
        for m in range(p):
            if m != k:
                share = work[m, k] / work[k, k]
                for column in range(k, p + 1):
                    work[m, column] -= share * work[k, column]
    for k in range(p):
        work[k, p] /= work[k, k]


@helper
def _levenberg_marquardt(
    problem: tuple, t: OutVector, tolerance: float, most: int, room: tuple
) -> float:
    """Move `t` downhill until a step gains under `tolerance` of the rss. Returns the rss.

    The damping follows the ratio of the gain to the `predicted` one, after Nielsen (1999), Damping
    parameter in Marquardt's method.
    """
    space, free = problem[1], problem[2]
    point, trial, values, slopes, system, work = room
    p, rss = free.size, _squares(problem, t, point, values)
    damping, small_gains = 0.05 * rss, 0
    for _ in range(most):
        if not 0 < rss < math.inf:
            break
        _normal_equations(problem, t, values, slopes, system)
        nu = 2.0
        while True:
            _damped_step(system, damping, work)
            predicted = 0.0
            for k in range(p):
                j = free[k]
                trial[k] = min(max(t[k] + work[k, p], space[j, LOW_T]), space[j, HIGH_T])
                predicted += work[k, p] * (system[k, p] + damping * work[k, p])
            if not predicted > 1e-14 * rss:
                return rss
            gain = rss - _squares(problem, trial, point, values)
            if gain > 0:
                break
            damping, nu = max(damping, 1e-6 * rss) * nu, nu * 3
        _copy(trial, t)
        rss -= gain
        damping *= max(0.1, 1 - (2 * gain / predicted - 1) ** 3)
        small_gains = small_gains + 1 if gain < tolerance * rss else 0
        if small_gains == 2:
            break
    return rss


@helper
def _copy(source: Vector, out: OutVector) -> None:
    for k in range(source.size):
        out[k] = source[k]


@helper
def _descend_from(
    problem: tuple, t: OutVector, best: OutVector, least: float, room: tuple
) -> float:
    """Go downhill from `t`, and keep the end in `best` if it beats the `least` rss so far."""
    rss = _levenberg_marquardt(problem, t, _ROUGH, 25, room)
    if rss < least * 1.01:
        rss = _levenberg_marquardt(problem, t, 1e-6, 60, room)
    if rss < least:
        _copy(t, best)
    return min(rss, least)


@helper
def _multistart(problem: tuple, best: OutVector, room: tuple) -> None:
    space, free = problem[1], problem[2]
    point, values, p = room[0], room[2], free.size
    count = 12 * p
    places, scores = np.empty((count, p)), np.empty(count)
    for c in range(count):
        for k in range(p):
            j = free[k]
            share = (0.5 + c * math.sqrt(_PRIMES[k])) % 1
            spread = space[j, LOW_T] + share * (space[j, HIGH_T] - space[j, LOW_T])
            places[c, k] = spread if c else space[j, START_T]
        scores[c] = _squares(problem, places[c], point, values)
    least, t = math.inf, np.empty(p)
    _copy(places[0], best)
    for _ in range(p + 1):
        c = 0
        for other in range(count):
            c = other if scores[other] < scores[c] else c
        scores[c] = math.inf
        least = _descend_from(problem, places[c], best, least, room)
    largest = 0.0
    for N in problem[3]:
        largest = max(largest, N)
    for k in range(p):
        j = free[k]
        for end in (LOW_T, HIGH_T):
            _copy(best, t)
            t[k] = space[j, end]
            least = _descend_from(problem, t, best, least, room)
        if not space[j, LOW] < largest < space[j, HIGH]:
            continue
        for other in range(p):
            for m in range(p):
                low, high = space[free[m], LOW_T], space[free[m], HIGH_T]
                t[m] = (low + 3 * high) / 4 if other == k else high if m == other else best[m]
            t[k] = math.asinh(largest / (2 * space[j, A])) if space[j, B] else math.log(largest)
            least = _descend_from(problem, t, best, least, room)
    _levenberg_marquardt(problem, best, _FINE, 500, room)


@kernel
def search(
    tape: Matrix,
    space: Matrix,
    free: IntVector,
    N: Vector,
    r: Vector,
    weights: Matrix,
    out: OutMatrix,
) -> None:
    """Fill in the `free` parameters of each row of `out`, and its rss after them.

    `weights` has one row, or one for each row of `out`.
    """
    p, size = free.size, (tape.shape[0], N.size)
    point, best = np.empty(space.shape[0]), np.empty(p)
    room = (
        point,
        np.empty(p),
        np.empty(size),
        np.empty(size),
        np.empty((p, p + 1)),
        np.empty((p, p + 1)),
    )
    for row in range(out.shape[0]):
        problem = tape, space, free, N, r, weights[row % weights.shape[0]]
        for j in range(point.size):
            point[j] = out[row, j]
        if p:
            _multistart(problem, best, room)
        out[row, point.size] = _squares(problem, best, point, room[2])
        for j in range(point.size):
            out[row, j] = point[j]
