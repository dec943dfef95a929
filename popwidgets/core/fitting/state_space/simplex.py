"""A Nelder–Mead search that kernels can call."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...jit import OutVector, Vector, helper


def descent_of(at: Callable[[OutVector, Any], tuple[float, ...]]) -> Callable[..., None]:
    """A helper that moves `point` to a least cost, the first value of ``at(point, problem)``.

    Its first steps are `sizes`, and a coordinate of size 0 stays put. It stops when the costs at
    the corners of the simplex are within `tolerance`.
    """

    @helper
    def descend(point: OutVector, sizes: Vector, tolerance: float, problem: Any) -> None:
        width = point.size
        # Below the corners are their centre and two trial points. The last column is the cost.
        table = np.empty((width + 4, width + 1))
        corners = 0
        for moved in range(-1, width):
            if moved < 0 or sizes[moved] != 0.0:
                for j in range(width):
                    table[corners, j] = point[j] + (sizes[j] if j == moved else 0.0)
                table[corners, width] = at(table[corners], problem)[0]
                corners += 1
        centre, first, second = width + 1, width + 2, width + 3
        best = 0
        for _ in range(250 * corners):
            best, worst = 0, 0
            for i in range(corners):
                best = i if table[i, width] < table[best, width] else best
                worst = i if table[i, width] > table[worst, width] else worst
            if not table[worst, width] - table[best, width] > tolerance:
                break
            next_worst = table[best, width]
            for i in range(corners):
                if i != worst:
                    next_worst = max(next_worst, table[i, width])
            for j in range(width):
                total = 0.0
                for i in range(corners):
                    total += table[i, j] if i != worst else 0.0
                table[centre, j] = total / (corners - 1)
            kept, reach = first, 1.0
            for trial in (first, second):
                for j in range(width):
                    table[trial, j] = table[centre, j] + reach * (
                        table[centre, j] - table[worst, j]
                    )
                value = table[trial, width] = at(table[trial], problem)[0]
                if trial == second:
                    kept = second if value < table[first, width] else first
                elif value < table[best, width]:
                    reach = 2.0
                elif value < next_worst:
                    break
                else:
                    reach = 0.5 if value < table[worst, width] else -0.5
            if table[kept, width] < table[worst, width]:
                for j in range(width + 1):
                    table[worst, j] = table[kept, j]
                continue
            for i in range(corners):
                if i != best:
                    for j in range(width):
                        table[i, j] = (table[i, j] + table[best, j]) / 2
                    table[i, width] = at(table[i], problem)[0]
        for j in range(width):
            point[j] = table[best, j]

    return descend
