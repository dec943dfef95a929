"""Many integrals at once, each refined only where it needs to be."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..checks import Floats

Rows = NDArray[np.int64]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
# Between the rule on a piece and on its two halves. The halves are kept, and are far closer.
_TOLERANCE = 1e-9
# Enough to close in on the least entry that a matrix may have, which is 1e-50.
_MOST_HALVINGS = 200
# Rounding noise never settles, and would double the pieces at every halving.
_MOST_PIECES = 16


def integrals(integrand: Callable[[Rows, Floats], Floats], count: int, batch: int) -> Floats:
    """The integral from 0 to 1 of each of `count` functions, by adaptive Gauss–Legendre.

    ``integrand(which, u)`` returns a row of values for each function in `which` at its place in
    `u`, and is asked for about `batch` rows at a time. It is never asked for 0 or 1.
    """
    step = max(batch // _NODES.size, 1)

    def rule(which: Rows, left: Floats, width: float) -> Floats:
        sums = []
        for first in range(0, which.size, step):
            some = slice(first, first + step)
            u = left[some, np.newaxis] + width * (_NODES + 1) / 2
            values = integrand(np.repeat(which[some], _NODES.size), u.ravel())
            sums.append(width / 2 * _WEIGHTS @ values.reshape(*u.shape, -1))
        return np.concatenate(sums)

    which, left, width = np.arange(count), np.zeros(count), 1.0
    coarse = rule(which, left, width)
    totals = np.zeros_like(coarse)
    for _ in range(_MOST_HALVINGS):
        width /= 2
        which, left = np.repeat(which, 2), np.column_stack([left, left + width]).ravel()
        halves = rule(which, left, width)
        unsettled = np.repeat(abs(halves[::2] + halves[1::2] - coarse).max(axis=1) > _TOLERANCE, 2)
        unsettled &= np.bincount(which, unsettled)[which] <= _MOST_PIECES
        np.add.at(totals, which[~unsettled], halves[~unsettled])
        which, left, coarse = which[unsettled], left[unsettled], halves[unsettled]
        if not which.size:
            break
    np.add.at(totals, which, coarse)
    return totals
