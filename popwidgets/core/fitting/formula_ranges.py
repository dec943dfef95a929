"""Ranges for the parameters of a formula that comes with none, found from the counts.

No fixed range will do: b in a - b*N may have either sign, and goes as 1/N. So the formula is fitted
in several trial ranges, and the final ones are laid around the best of those fits.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np

from ..census import Census
from ..checks import Floats
from ..expression import parse
from ..formula import Formula, names_in
from ..tape import ABUNDANCE
from .solvers.formula import FormulaSolver

Ends = tuple[float, float]
# A parameter's (value, low, high), as `Formula` takes it.
Ranged = tuple[float, float, float]
Box = dict[str, Ranged]

# How many times smaller or larger than expected a parameter may be.
_REACH = 1e3
_LARGEST = 1e90
# The log-likelihood that a less usual range must gain. It does not show in an AICc of one decimal.
_GAIN = 0.01
_MOST_NEGATIVE = 2
# A parameter is likely to be near 1, or near the counts, or near their reciprocal.
_POWERS = (0, 1, -1)


def ranged_formula(
    text: str, census: Census, given: Mapping[str, Ends], name: str = "", positive: bool = False
) -> Formula:
    """The formula, with the `given` ranges and with wide ones for its other parameters.

    One that only scales a term may take either sign. Any other is positive, unless the fit is
    better with it negative. With `positive`, all are above zero and no trials are made.
    """
    _, N, r = census.pairs
    box = _usual(names_in(text), given, N)
    free = [it for it in box if it not in given]
    if positive or not free:
        return Formula(text, name=name, **box)
    linear = [it for it in free if _is_linear(text, given, it, N)]
    best, least = dict[str, float](), math.inf
    for trial in _trials(text, given, free, linear, N, r):
        formula = Formula(text, name="", **trial)
        found = FormulaSolver(formula).solve(N, r, {})
        is_better = found.rss + 1e-20 * float(r @ r) < least * math.exp(-2 * _GAIN / r.size)
        if is_better and (not best or _is_smooth(formula.with_values(**found.params), N, r)):
            best, least = found.params, found.rss
    box |= {it: _around(best[it], box[it][1:], it in linear) for it in free if best}
    return Formula(text, name=name, **box)


def _usual(names: list[str], given: Mapping[str, Ends], N: Floats, power: int = 0) -> Box:
    """Positive ranges. With a `power` they are far wider, and start at the counts to that power."""
    least, most = (float(f"{it:.0e}") for it in (N.min(), max(N.max(), 1)))
    reach = _REACH * min(max(most, 1 / least), 1e25) ** (3 if power else 1)
    typical, box = float(f"{np.median(N):.3g}"), {}
    for name in names:
        value, ends = typical ** (1 if name == "K" else power), (1 / reach, reach)
        if name == "K" and not power:
            ends = least / _REACH, most * _REACH
        low, high = given.get(name, ends)
        box[name] = min(max(value, low), high), low, high
    return box


def _trials(
    text: str, given: Mapping[str, Ends], free: list[str], linear: list[str], N: Floats, r: Floats
) -> Iterator[Box]:
    """The most usual come first."""
    others = [it for it in free if it not in linear]
    for count in range(_MOST_NEGATIVE + 1):
        for negative in combinations(others, count):
            for power in _POWERS:
                box = _usual(names_in(text), given, N, power)
                box |= {it: (-box[it][0], -box[it][2], -box[it][1]) for it in negative}
                yield box
                if linear:
                    yield _with_either_sign(text, box, linear, N, r)


def _with_either_sign(text: str, box: Box, linear: list[str], N: Floats, r: Floats) -> Box:
    """The `linear` parameters start at their best, or else the search would pass the start over."""
    held = {name: it[0] for name, it in box.items() if name not in linear}
    box = box | {it: _either_sign(text, box, it, N, r) for it in linear}
    start = FormulaSolver(Formula(text, name="", **box)).solve(N, r, held).params
    return box | {it: (start[it], *box[it][1:]) for it in linear if math.isfinite(start[it])}


def _slope(text: str, box: Box, name: str, N: Floats, times: float = 1) -> Floats:
    """That of the growth rate in one parameter, at `times` its value, across the counts."""
    sizes = np.geomspace(N.min(), N.max(), 9)
    values = {key: it[0] * (times if key == name else 1) for key, it in box.items()}
    return np.broadcast_to(parse(text).evaluate({**values, ABUNDANCE: sizes})[1][name], sizes.shape)


def _is_linear(text: str, given: Mapping[str, Ends], name: str, N: Floats) -> bool:
    """Whether its slope is the same at any value. From one start alone, the term may vanish."""
    boxes = [_usual(names_in(text), given, N, power) for power in _POWERS]
    here, there = (np.ravel([_slope(text, it, name, N, k) for it in boxes]) for k in (0.7, 1.3))
    known = np.isfinite(here) & (np.abs(here) > 1 / _LARGEST)
    return bool(known.any()) and np.allclose(here[known], there[known], rtol=1e-12, atol=0)


def _either_sign(text: str, box: Box, name: str, N: Floats, r: Floats) -> Ranged:
    """About the size at which the parameter's term is as large as the growth rates."""
    slopes = np.abs(_slope(text, box, name, N))
    steepest = float(slopes[np.isfinite(slopes)].max(initial=0))
    unit = min(max((float(np.abs(r).max()) or 1) / (steepest or 1), 1 / _LARGEST), _LARGEST)
    return unit, -unit * _REACH**2, unit * _REACH**2


def _is_smooth(model: Formula, N: Floats, r: Floats) -> bool:
    """A negative parameter can put a pole between two counts, and so fit an outlier."""
    rates = model.growth(np.geomspace(N.min(), N.max(), 5000))
    return bool((np.abs(rates) <= 3 * np.abs(r).max()).all())


def _around(value: float, usual: Ends, is_linear: bool) -> Ranged:
    """The `usual` range, with the sign of `value` and room on both sides of it."""
    (low, high), size = usual, abs(value)
    if is_linear:
        high = max(high, float(f"{size * _REACH:.0e}"))
        return value, -high, high
    if not low <= size <= high:
        low = min(low, float(f"{size / _REACH:.0e}"))
        high = max(high, float(f"{size * _REACH:.0e}"))
    return (value, low, high) if value > 0 else (value, -high, -low)
