"""A few hundred weighted points that have the same sum of squares as a long series.

A curve's sum of squares depends only on its values at the counts. Over a narrow band of ln N a
smooth curve is as good as a polynomial, and for polynomials the band's points can be replaced
exactly by the nodes of their own Gauss quadrature. So a search need not read every count.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from ...checks import Floats

_NODES = 8
_LEAST_BANDS = 16
_WIDEST_BAND = 0.25
# Shorter series are searched as quickly as they are condensed.
_LEAST_POINTS = 300
_FINER = 8


class Points(NamedTuple):
    """A curve's sum of squares is Σ weights (r − curve(N))²."""

    N: Floats
    r: Floats
    weights: Floats


class Series:
    """Pairs of N and r, with their condensed forms, each made when it is first needed."""

    def __init__(self, N: Floats, r: Floats) -> None:
        self.N, self.r = N, r
        self._forms: dict[int, Points] = {}

    def forms(self) -> Iterator[Points]:
        """Ever finer forms, for as long as they have far fewer points than the series."""
        fineness = 1
        while fineness * _LEAST_POINTS <= self.N.size:
            if fineness not in self._forms:
                self._forms[fineness] = condensed(self.N, self.r, fineness)
            if 2 * self._forms[fineness].N.size > self.N.size:
                return
            yield self._forms[fineness]
            fineness *= _FINER


def condensed(N: Floats, r: Floats, fineness: int = 1) -> Points:
    """Points that stand for these pairs. `fineness` multiplies the number of bands."""
    sizes, which, repeats = np.unique(N, return_inverse=True, return_counts=True)
    means, logs = np.bincount(which, r) / repeats, np.log(sizes)
    scatter = float(np.sum((r - means[which]) ** 2))
    count = fineness * max(_LEAST_BANDS, math.ceil((logs[-1] - logs[0]) / _WIDEST_BAND))
    edges = np.searchsorted(logs, np.linspace(logs[0], logs[-1], count + 1)[1:-1])
    # The extreme counts stay as they are: there a formula is steepest, or first loses its value.
    cuts = np.unique([_NODES, *edges, max(sizes.size - _NODES, 0)])
    columns = (np.split(it, cuts) for it in (sizes, means, repeats.astype(float)))
    bands, scatters = zip(*map(_band, map(Points, *columns)), strict=True)
    few = Points(*map(np.concatenate, zip(*bands, strict=True)))
    return _with_scatter(few, scatter + sum(scatters))


def _band(points: Points) -> tuple[Points, float]:
    """The nodes of one band, by Golub and Welsch, and the squares that no polynomial explains."""
    logs = np.log(points.N)
    if logs.size <= _NODES or logs[0] == logs[-1]:
        return points, 0.0
    middle, half = (logs[-1] + logs[0]) / 2, (logs[-1] - logs[0]) / 2
    x, roots = (logs - middle) / half, np.sqrt(points.weights)
    basis = np.linalg.qr(roots[:, np.newaxis] * legvander(x, _NODES - 1))[0]
    nodes, turn = np.linalg.eigh(basis.T @ (x[:, np.newaxis] * basis))
    basis = basis @ turn
    node_roots, scaled = roots @ basis, (roots * points.r) @ basis
    if abs(node_roots).min() < 1e-6:
        return points, 0.0
    scatter = float(np.sum((roots * points.r - basis @ scaled) ** 2))
    return Points(np.exp(middle + half * nodes), scaled / node_roots, node_roots**2), scatter


def _with_scatter(points: Points, scatter: float) -> Points:
    """Add `scatter` to every curve's squares, by parting the first point into two about itself."""
    N, r, weights = (np.insert(it, 0, it[0]) for it in points)
    r[:2] += np.array([-1, 1]) * math.sqrt(scatter / weights[0])
    weights[:2] /= 2
    return Points(N, r, weights)
