"""Sets of parameters in proportion to how well they fit, for the bands of true sizes."""

import math

import numpy as np

from ...checks import Floats
from . import laplace
from .curved import CurvedSurface
from .noise import variances_are_scaled
from .surface import Held, Peak

# Short runs that learn the size and direction of good jumps.
_TUNING = (150, 250, 400)
_THINNING = 12


def draws_from(
    surface: CurvedSurface, start: Peak, held: Held, count: int, rng: np.random.Generator
) -> Floats:
    """`count` rows of (a, b, θ, σ, τ), sampled under the priors of `laplace.wander`."""
    if surface.model == "theta-logistic" and "theta" not in held:
        start = surface.climb(
            {**held, "theta": min(max(start.values["theta"], 0.2), 5)}, start, 0.1
        )
    point, sizes, setup = surface.point_of(start, held), surface.sizes(held), surface.setup(held)
    # The priors are zero where the population has no noise of its own.
    point[3] = min(point[3], 1.3) if math.isnan(surface.series.error) else max(point[3], 0.1)
    free = sizes != 0
    root = np.diag(sizes)
    for length in (*_TUNING, count * _THINNING):
        trail, jumps = np.empty((length, 9)), rng.standard_normal((length, 4)) @ root.T
        laplace.wander(
            surface.series.nodes, setup, point, jumps, rng.exponential(size=length), trail
        )
        spread = np.cov(trail[:, :4].T) * 4 / max(free.sum(), 1) + 0.02 * root @ root.T
        root = np.zeros((4, 4))
        root[np.ix_(free, free)] = np.linalg.cholesky(spread[np.ix_(free, free)])
    draws = trail[_THINNING - 1 :: _THINNING, 4:].copy()
    if variances_are_scaled(*surface.held_noise(held)):
        terms = surface.series.intervals[0].size
        draws[:, 3:] *= np.sqrt(terms / rng.chisquare(terms, (count, 1)))
    return draws
