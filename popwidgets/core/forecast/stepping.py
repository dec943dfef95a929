"""Futures taken a step at a time, so that a population can overshoot and crash."""

import math
from dataclasses import dataclass

import numpy as np

from ..checks import Floats
from ..jit import IntMatrix, Matrix, OutCube, OutMatrix, Vector, inlined, kernel
from .filtering import GG, XG, XX, B, G, X, crowding
from .models import (
    BENT,
    DELAYED,
    ERROR,
    LASTS,
    MEMORY,
    POISSON,
    SHOCK_CHANCE,
    SHOCK_MEAN,
    SHOCK_SD,
    SIGMA,
    SLOPE,
    WANDER,
)

PATHS, KEPT = 128, 8
_POOL = 2**13
# The rows of the pool. All are standard normal, except that DICE are uniform.
_NOISE, _SHOCK, _WANDER, _ERROR, _SAMPLING, _DICE = range(6)
# The rows of the work space, which has a column a path. SIZE is x with any passing shock.
_X, _G, _BEFORE, _SIZE, _LOWEST, _LOWEST_COUNT = range(6)


@dataclass(frozen=True, eq=False)
class Luck:
    """The chance events of every future. Each draw and step reads its own stretch of one pool."""

    pool: Floats
    seed: int

    @classmethod
    def of(cls, rng: np.random.Generator) -> "Luck":
        half = rng.standard_normal(_POOL // 2)
        normal = np.append(half, -half) / math.sqrt(half @ half / half.size)
        pool = np.array([*[normal] * _DICE, (np.arange(_POOL) + 0.5) / _POOL])
        pool = rng.permuted(pool, axis=1)
        return cls(np.hstack([pool, pool[:, :PATHS]]), int(rng.integers(2**32)))

    def futures(
        self, draws: Floats, floor: float, highest: float, centre: float, steps: int
    ) -> tuple[Floats, Floats, Floats]:
        """The shares of each draw's paths that fall, in truth and as counted; and some paths.

        The true x falls at `floor`. A count falls if it is at most `highest` individuals, where x
        is ln(individuals) less `centre`. Each result has a row a draw and a column a step.
        """
        count = draws.shape[1]
        offsets = np.random.default_rng(self.seed).integers(_POOL, size=(steps + 1, count))
        # A Poisson count is at most k just when its mean is under a gamma variate of shape k + 1.
        # That is drawn as Wilson and Hilferty's cube of a normal.
        shape = math.floor(highest) + 1
        root = 1 - 1 / (9 * shape) + self.pool[_SAMPLING] / (3 * math.sqrt(shape))
        sampled = math.log(shape) + 3 * np.log(np.maximum(root, 1e-9)) - centre
        floors = np.array([floor, math.log(highest) - centre])
        shares, paths = np.empty((2, count, steps + 1)), np.empty((count, KEPT, steps + 1))
        _step(np.ascontiguousarray(draws.T), floors, sampled, self.pool, offsets, shares, paths)
        return shares[0], shares[1], paths


@kernel
def _step(
    draws: Matrix,
    floors: Vector,
    sampled: Vector,
    pool: Matrix,
    offsets: IntMatrix,
    shares: OutCube,
    paths: OutCube,
) -> None:
    w = np.empty((_LOWEST_COUNT + 1, PATHS))
    for i in range(len(draws)):
        draw, at = draws[i], offsets[0, i]
        spread = math.sqrt(max(draw[XX], 1e-30))
        along = draw[XG] / spread
        across = math.sqrt(max(draw[GG] - along * along, 0.0))
        for j in range(PATHS):
            w[_X, j] = w[_SIZE, j] = draw[X] + spread * pool[_NOISE, at + j]
            w[_G, j] = draw[G] + along * pool[_NOISE, at + j] + across * pool[_WANDER, at + j]
            w[_BEFORE, j], w[_LOWEST, j], w[_LOWEST_COUNT, j] = draw[B], math.inf, math.inf
        for step in range(shares.shape[2]):
            lost = counted = 0
            if step:
                _grow(w, draw, pool, offsets[step, i])
                lost, counted = _fallen(w, draw, floors, sampled, pool, offsets[step, i])
            shares[0, i, step], shares[1, i, step] = lost / PATHS, counted / PATHS
            for j in range(KEPT):
                paths[i, j, step] = w[_SIZE, j]


@inlined
def _grow(w: OutMatrix, draw: Vector, pool: Matrix, at: int) -> None:
    sigma, slope, delayed, lasts = draw[SIGMA], draw[SLOPE], draw[DELAYED], draw[LASTS]
    chance, mean, sd = draw[SHOCK_CHANCE], draw[SHOCK_MEAN], draw[SHOCK_SD]
    memory, wander = draw[MEMORY], draw[WANDER]
    noise, shocks, dice, wanders = (
        pool[_NOISE, at:],
        pool[_SHOCK, at:],
        pool[_DICE, at:],
        pool[_WANDER, at:],
    )
    for j in range(PATHS):
        w[_SIZE, j] = w[_X, j]
    if draw[BENT]:
        for j in range(PATHS):
            w[_SIZE, j] = crowding(w[_X, j], 1.0)[0]
    for j in range(PATHS):
        shock = (mean + sd * shocks[j]) * (dice[j] < chance)
        x = w[_X, j] + w[_G, j] - slope * w[_SIZE, j] - delayed * w[_BEFORE, j]
        x = max(min(x + sigma * noise[j] + lasts * (shock - chance * mean), 1e6), -1e6)
        w[_X, j], w[_BEFORE, j], w[_SIZE, j] = x, w[_X, j], x + (1 - lasts) * shock
        w[_G, j] = memory * w[_G, j] + wander * wanders[j]


@inlined
def _fallen(
    w: OutMatrix, draw: Vector, floors: Vector, sampled: Vector, pool: Matrix, at: int
) -> tuple[int, int]:
    """How many paths have fallen so far, in truth and as counted."""
    error, poisson, floor, rounded = draw[ERROR], draw[POISSON], floors[0], floors[1]
    errors, sampled, lost, counted = pool[_ERROR, at:], sampled[at:], 0, 0
    for j in range(PATHS):
        above = w[_SIZE, j] + error * errors[j] - rounded - poisson * (sampled[j] - rounded)
        w[_LOWEST, j] = min(w[_LOWEST, j], w[_SIZE, j])
        w[_LOWEST_COUNT, j] = min(w[_LOWEST_COUNT, j], above)
        lost += w[_LOWEST, j] <= floor
        counted += w[_LOWEST_COUNT, j] <= 0
    return lost, counted
