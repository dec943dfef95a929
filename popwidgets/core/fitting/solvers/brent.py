"""Brent's minimiser: parabolic steps where they are safe, and golden sections where they are not.

The names are those of `localmin` in Brent (1973), Algorithms for Minimization without Derivatives,
chapter 5. The caller evaluates the function, since numba cannot cache one that takes another:

    search = start(...)
    while not search.done:
        search = advance(search, f(search.u))
"""

import math
from typing import NamedTuple

from ...jit import helper

_GOLDEN = (3 - math.sqrt(5)) / 2
# A parabola through points as close as this is trusted by a hasty search.
_CLOSE = 1e-2


class Search(NamedTuple):
    """A minimum lies between `a` and `b`, and `u` is the next point to try.

    `x` is the best point so far, `w` the second best, and `v` the last value of `w`. `d` is the
    latest step, and `e` the one before it.

    A `hasty` search is for a function that is a parabola close to its minimum. It stops as soon as
    a close parabola's vertex is within `tol` of `x`, and leaves out the guards that serve the steps
    after that. It also moves to a point that ties with `x`.
    """

    a: float
    b: float
    x: float
    fx: float
    w: float
    fw: float
    v: float
    fv: float
    d: float
    e: float
    tol: float
    hasty: bool
    u: float
    done: bool


@helper
def start(
    a: float, fa: float, x: float, fx: float, b: float, fb: float, tol: float, hasty: bool
) -> Search:
    """From a bracket whose three values are known. `x` is the least, and may be at an end."""
    return _with_next_point(Search(a, b, x, fx, a, fa, b, fb, b - a, b - a, tol, hasty, x, False))


@helper
def advance(search: Search, fu: float) -> Search:
    """The search once the value at `search.u` is known."""
    a, b, x, fx, w, fw, v, fv, d, e, tol, hasty, u, done = search
    if fu < fx or (hasty and fu == fx):
        a, b = (a, x) if u < x else (x, b)
        v, fv, w, fw, x, fx = w, fw, x, fx, u, fu
    else:
        a, b = (u, b) if u < x else (a, u)
        if fu <= fw or w == x:
            v, fv, w, fw = w, fw, u, fu
        elif fu <= fv or v in (x, w) or hasty:
            v, fv = u, fu
    return _with_next_point(Search(a, b, x, fx, w, fw, v, fv, d, e, tol, hasty, u, done))


@helper
def _with_next_point(search: Search) -> Search:
    a, b, x, fx, w, fw, v, fv, d, e, tol, hasty, u, done = search
    m = (a + b) / 2
    if not abs(x - m) > 2 * tol - (b - a) / 2:
        done = True
    elif not a < x < b:  # at the end of the range: one small step shows whether to stay
        u = x + math.copysign(1.5 * tol, m - x)
    else:
        r, q = (x - w) * (fx - fv), (x - v) * (fx - fw)
        to_vertex = ((x - w) * r - (x - v) * q) / (2 * (q - r))
        if abs(to_vertex) < abs(e) / 2 and a < x + to_vertex < b:
            e, d = d, to_vertex
            if hasty:
                done = abs(d) < tol and max(abs(w - x), abs(v - x)) < _CLOSE
            elif min(x + d - a, b - x - d) < 2 * tol:
                d = math.copysign(tol, m - x)
        else:
            e = (b if x < m else a) - x
            d = _GOLDEN * e
        u = x + (d if abs(d) >= tol else math.copysign(tol, m - x if hasty else d))
    return Search(a, b, x, fx, w, fw, v, fv, d, e, tol, hasty, u, done)
