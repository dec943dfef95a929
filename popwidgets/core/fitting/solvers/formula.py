"""The solver of a `Formula`."""

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...checks import Floats
from ...formula import Formula
from ...jit import in_blocks
from ...tape import PARAMETER, SIZE
from .condensing import Series
from .formula_search import HIGH, LOW, A, B, search
from .solution import LOWER_LIMIT, NO_FIT, OK, UPPER_LIMIT, Solution, span

_PROFILE_POINTS = 41
# A search of condensed points stands if the whole series gives its rss to within this share.
_FAITHFUL = 1e-9
_ROUNDING = 1e-13
# So many counts' working values fit in the processor's cache.
_STRETCH = 2048


class FormulaSolver:
    """Least squares within the formula's bounds."""

    def __init__(self, formula: Formula) -> None:
        self._names = formula.parameter_names()
        self._tape, self._space = _prepared(formula)
        self._series: Series | None = None

    def solve(self, N: Floats, r: Floats, fixed: Mapping[str, float]) -> Solution:
        *values, rss = self._best(N, r, fixed, 1)[0].tolist()
        params = dict(zip(self._names, values, strict=True))
        status = self._status(params, fixed, rss)
        causes = ("The formula has no value at some of these counts, for any parameters tried.",)
        return Solution(params, rss, status, causes if status == NO_FIT else ())

    def solve_resamples(
        self, N: Floats, r: Floats, draws: NDArray[np.int64], fixed: Mapping[str, float]
    ) -> Floats:
        rows = self._search(N, r, fixed, draws.astype(np.float64))
        statuses = [
            self._status(dict(zip(self._names, values, strict=True)), fixed, rss)
            for *values, rss in rows.tolist()
        ]
        rows[np.isinf(rows[:, -1])] = math.nan
        return np.column_stack([rows, statuses])

    def interval(
        self, N: Floats, r: Floats, fixed: Mapping[str, float], name: str, most_rss: float
    ) -> tuple[float, float]:
        def excess(value: float) -> float:
            return self.solve(N, r, {**fixed, name: value}).rss - most_rss

        tried = self.spread(name, _PROFILE_POINTS)
        best = self.solve(N, r, fixed).params[name]
        return span(excess, np.append(tried, best), (float(tried[0]), float(tried[-1])))

    def profile(self, N: Floats, r: Floats, held: Mapping[str, Floats | float]) -> Floats:
        """The best parameters, and then the rss, for each place in the arrays of `held`."""
        columns = dict(zip(held, map(np.ravel, np.broadcast_arrays(*held.values())), strict=True))
        count = max(column.size for column in columns.values())
        rows = np.empty((count, len(self._names) + 1))

        def work(some: slice) -> None:
            values = {name: column[some] for name, column in columns.items()}
            rows[some] = self._best(N, r, values, some.stop - some.start)

        in_blocks(work, count, block=500)
        return rows

    def spread(self, name: str, count: int, ends: tuple[float, float] | None = None) -> Floats:
        """Values between `ends`, or else the bounds, as evenly as the search sees them."""
        row = self._space[self._names.index(name)]
        low, high = ends if ends and ends[0] < ends[1] else (row[LOW], row[HIGH])
        first, last = (_t(end, row[A], row[B]) for end in (low, high))
        rise = np.exp(np.linspace(first, last, count)[1:-1])
        return np.concatenate([[low], row[A] * rise + row[B] / rise, [high]])

    def _best(self, N: Floats, r: Floats, held: Mapping[str, Floats | float], rows: int) -> Floats:
        """Search a long series in its condensed form, and read it whole only to check the end."""
        series = self._series
        if series is None or series.N is not N or series.r is not r:
            series = self._series = Series(N, r)
        best, unsettled = np.empty((rows, len(self._names) + 1)), np.arange(rows)
        for few in series.forms():
            found = self._search(few.N, few.r, held, few.weights[np.newaxis], unsettled.size)
            rss = self._rss(N, r, found[:, :-1])
            best[unsettled] = np.column_stack([found[:, :-1], rss])
            misled = ~_alike(found[:, -1], rss, float(r @ r))
            if not misled.any():
                return best
            unsettled = unsettled[misled]
            held = {name: np.broadcast_to(it, misled.shape)[misled] for name, it in held.items()}
        best[unsettled] = self._search(N, r, held, np.ones((1, r.size)), unsettled.size)
        return best

    def _rss(self, N: Floats, r: Floats, points: Floats) -> Floats:
        """The sum of squares at each row of parameters."""
        out, rss = np.column_stack([points, np.zeros(len(points))]), np.zeros(len(points))
        none_free, weights = np.empty(0, np.int64), np.ones((1, _STRETCH))
        for first in range(0, N.size, _STRETCH):
            some = slice(first, first + _STRETCH)
            search(self._tape, self._space, none_free, N[some], r[some], weights, out)
            rss += out[:, -1]
        return rss

    def _search(
        self,
        N: Floats,
        r: Floats,
        held: Mapping[str, Floats | float],
        weights: Floats,
        rows: int = 0,
    ) -> Floats:
        out = np.zeros((rows or len(weights), len(self._names) + 1))
        for name, values in held.items():
            out[:, self._names.index(name)] = values
        free = np.array([j for j, name in enumerate(self._names) if name not in held], np.int64)
        search(self._tape, self._space, free, N, r, weights, out)
        return out

    def _status(self, params: Mapping[str, float], fixed: Mapping[str, float], rss: float) -> int:
        if math.isinf(rss):
            return NO_FIT
        for (name, value), row in zip(params.items(), self._space, strict=True):
            if name not in fixed and value in (row[LOW], row[HIGH]):
                return LOWER_LIMIT if value == row[LOW] else UPPER_LIMIT
        return OK


def _alike(condensed: Floats, whole: Floats, squares: float) -> NDArray[np.bool_]:
    """Whether two sums of squares match. Near a perfect fit, rounding goes with the rates' size."""
    with np.errstate(invalid="ignore"):
        allowed = _FAITHFUL * whole + _ROUNDING * np.sqrt(whole) * math.sqrt(squares)
        return (condensed == whole) | (abs(condensed - whole) < allowed)


@lru_cache(maxsize=64)
def _prepared(formula: Formula) -> tuple[Floats, Floats]:
    """The tape with its column of what depends on N, and the space of the search."""
    varies: list[bool] = []
    rows = {}
    for row, (operation, a, b) in enumerate(formula._tape.tolist()):
        varies.append(
            operation == SIZE or (operation > SIZE and (varies[int(a)] or varies[int(b)]))
        )
        if operation == PARAMETER:
            rows[int(a)] = row
    space = [(*_scale(*it[1:]), rows[j]) for j, it in enumerate(formula.parameters)]
    return np.column_stack([formula._tape, varies]), np.array(space).reshape(-1, 8)


def _scale(value: float, low: float, high: float) -> tuple[float, ...]:
    """A row of the space, all but its last column."""
    a, b = float(low > 0), -float(high < 0)
    if not (a or b):
        # Values well below this size are searched evenly, and larger ones in the logarithm.
        unit = max(abs(value) or (high - low) / 10, 1e-30 * (high - low))
        a = unit / (20 if low * high else 200)
        b = -a
    return a, b, _t(low, a, b), _t(high, a, b), low, high, _t(value, a, b)


def _t(value: float, a: float, b: float) -> float:
    """The t at which a·e^t + b·e^−t is `value`."""
    if a and b:
        return math.asinh(value / (2 * a))
    return math.log(value) if a else -math.log(-value)
