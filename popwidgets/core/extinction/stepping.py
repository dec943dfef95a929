"""Futures taken a step at a time, so that a population can overshoot and crash."""

import math
from dataclasses import dataclass

import numpy as np

from ..checks import Floats
from ..jit import IntVector, Matrix, OutMatrix, Vector, helper, kernel

# The columns of a table of draws. With x = ln N less a centre, a step is
# x′ = x + a − b (e^(θx) − 1)/θ − delayed · x₋₁ + N(0, σ²), from a normal x and a known x₋₁.
A, B, THETA, SIGMA, DELAYED, START, START_SD, BEFORE = range(8)
PATHS = 250
_POOL = 2**14


@dataclass(frozen=True, eq=False)
class Luck:
    """The shocks of every future. Each draw and step reads its own stretch of one shuffled pool."""

    pool: Floats
    seed: int

    @classmethod
    def of(cls, rng: np.random.Generator) -> "Luck":
        half = rng.standard_normal(_POOL // 2)
        pool = rng.permutation(np.append(half, -half)) / math.sqrt(half @ half / half.size)
        return cls(np.append(pool, pool[:PATHS]), int(rng.integers(2**32)))

    def chances(self, draws: Floats, floor: float, steps: int) -> tuple[Floats, Floats]:
        """For each draw, the share of paths at `floor` by each step, and one path."""
        offsets = np.random.default_rng(self.seed).integers(_POOL, size=(steps + 1) * len(draws))
        shares, paths = np.empty((2, len(draws), steps + 1))
        _step(np.ascontiguousarray(draws), floor, self.pool, offsets, shares, paths)
        return shares, paths


@helper
def _exp(power: float) -> float:
    """e^power to seven digits near 0, in arithmetic that runs on many paths at once."""
    part = max(min(power, 60.0), -60.0) / 256
    value = 1 + part * (1 + part * (0.5 + part * (1 / 6)))
    for _ in range(8):
        value *= value
    return value


@kernel
def _step(
    draws: Matrix,
    floor: float,
    pool: Vector,
    offsets: IntVector,
    shares: OutMatrix,
    paths: OutMatrix,
) -> None:
    x, before, lowest = np.empty(PATHS), np.empty(PATHS), np.empty(PATHS)
    for i in range(len(draws)):
        a, b, theta, sigma = draws[i, A], draws[i, B], draws[i, THETA], draws[i, SIGMA]
        delayed, start, spread = draws[i, DELAYED], draws[i, START], draws[i, START_SD]
        shocks = pool[offsets[i] :]
        for j in range(PATHS):
            x[j], before[j], lowest[j] = start + spread * shocks[j], draws[i, BEFORE], math.inf
        shares[i, 0], paths[i, 0] = 0.0, x[0]
        for step in range(1, shares.shape[1]):
            shocks = pool[offsets[step * len(draws) + i] :]
            if theta:
                for j in range(PATHS):
                    x[j] += a - b / theta * (_exp(theta * x[j]) - 1) + sigma * shocks[j]
            else:
                for j in range(PATHS):
                    now = x[j]
                    x[j], before[j] = (
                        now + a - b * now - delayed * before[j] + sigma * shocks[j],
                        now,
                    )
            lost = 0
            for j in range(PATHS):
                x[j] = max(min(x[j], 1e6), -1e6)
                lowest[j] = min(lowest[j], x[j])
                lost += lowest[j] <= floor
            shares[i, step], paths[i, step] = lost / PATHS, x[0]
