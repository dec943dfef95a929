"""The simplex search of Nelder and Mead (1965), in a form that kernels can call."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...jit import OutVector, Vector, helper

# How far a trial point lies beyond the centroid, in units of the worst vertex's distance from it.
_REFLECTION, _EXPANSION, _OUTSIDE_CONTRACTION, _INSIDE_CONTRACTION = 1.0, 2.0, 0.5, -0.5


def nelder_mead_of(at: Callable[[OutVector, Any], tuple[float, ...]]) -> Callable[..., None]:
    """A helper that moves `point` to a least cost, the first value of ``at(point, problem)``.

    Its first steps are `sizes`, and a coordinate of size 0 stays put. It stops when the costs at
    the vertices of the simplex are within `tolerance`.
    """

    @helper
    def nelder_mead(point: OutVector, sizes: Vector, tolerance: float, problem: Any) -> None:
        width = point.size
        # Below the vertices are their centroid and two trial points. The last column is the cost.
        table = np.empty((width + 4, width + 1))
        vertices = 0
        for moved in range(-1, width):
            if moved < 0 or sizes[moved] != 0.0:
                for j in range(width):
                    table[vertices, j] = point[j] + (sizes[j] if j == moved else 0.0)
                table[vertices, width] = at(table[vertices], problem)[0]
                vertices += 1
        centroid, first, second = width + 1, width + 2, width + 3
        best = 0
        for _ in range(250 * vertices):
            best, worst = 0, 0
            for i in range(vertices):
                best = i if table[i, width] < table[best, width] else best
                worst = i if table[i, width] > table[worst, width] else worst
            if not table[worst, width] - table[best, width] > tolerance:
                break
            next_worst = table[best, width]
            for i in range(vertices):
                if i != worst:
                    next_worst = max(next_worst, table[i, width])
            for j in range(width):
                total = 0.0
                for i in range(vertices):
                    total += table[i, j] if i != worst else 0.0
                table[centroid, j] = total / (vertices - 1)
            kept, coefficient = first, _REFLECTION
            for trial in (first, second):
                for j in range(width):
                    table[trial, j] = table[centroid, j] + coefficient * (
                        table[centroid, j] - table[worst, j]
                    )
                value = table[trial, width] = at(table[trial], problem)[0]
                if trial == second:
                    kept = second if value < table[first, width] else first
                elif value < table[best, width]:
                    coefficient = _EXPANSION
                elif value < next_worst:
                    break
                elif value < table[worst, width]:
                    coefficient = _OUTSIDE_CONTRACTION
                else:
                    coefficient = _INSIDE_CONTRACTION
            if table[kept, width] < table[worst, width]:
                for j in range(width + 1):
                    table[worst, j] = table[kept, j]
                continue
            for i in range(vertices):
                if i != best:
                    for j in range(width):
                        table[i, j] = (table[i, j] + table[best, j]) / 2
                    table[i, width] = at(table[i], problem)[0]
        for j in range(width):
            point[j] = table[best, j]

    return nelder_mead
