"""The three kinds of simulated population in Clark et al. (2010)."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .. import checks
from ..checks import Floats
from ..errors import PopwidgetsError
from ..jit import Matrix, OutMatrix, Vector, kernel
from ..models import ThetaLogistic, growth_rate
from ..simulation import observe, simulate

KINDS = ("stationary", "recovering", "sinusoidal")
_BURN_IN = 10


@dataclass(frozen=True)
class Scenario:
    """A θ-logistic population and the way it is counted. The defaults are the paper's baseline.

    Attributes
    ----------
    kind
        "stationary" starts at K, 10 steps before the first count. "recovering" is first counted
        at `start`. "sinusoidal" is stationary until the first count, and then K goes through one
        cycle over the series.
    return_rate
        r_m·θ, from which r_m follows. A recovering population uses `recovery` instead.
    length
        Counts in a series.
    measurement_error
        The standard deviation of a count as a share of the true size, or "poisson".
    start
        The first size of a recovering population, as a share of K.
    recovery
        The steps that it would take from 0.1 K to 0.9 K without noise, whatever its `start`.
    amplitude, phase
        K_t = K (1 + amplitude · sin(360° t / length + phase)), with the phase in degrees.
    """

    kind: str = "stationary"
    theta: float = 1.0
    return_rate: float = 0.5
    K: float = 100.0
    sigma: float = 0.1
    length: int = 20
    measurement_error: float | str = 0.0
    start: float = 0.1
    recovery: int = 15
    amplitude: float = 1 / 3
    phase: float = 0.0

    def __post_init__(self) -> None:
        checks.one_of("kind", self.kind, KINDS)
        checks.number("theta", self.theta, 1e-3, 100)
        checks.positive("return_rate", self.return_rate)
        checks.number("K", self.K, 2, 1e12)
        checks.number("sigma", self.sigma, 0, 10)
        checks.number("start", self.start, 1e-6, 10)
        checks.number("amplitude", self.amplitude, 0, 0.99)
        checks.number("phase", self.phase)
        observe(np.empty(0), self.measurement_error, np.random.default_rng(0))
        vars(self).update(
            length=checks.whole("length", self.length, 5),
            recovery=checks.whole("recovery", self.recovery, 2, 1000),
        )
        if self.kind == "recovering" and self.start * self.K < 1:
            raise PopwidgetsError(
                f"A start of {self.start:g} × K is {self.start * self.K:g} animals, which is "
                "extinct already. Raise the start or K."
            )

    @property
    def model(self) -> ThetaLogistic:
        """The true model, at the mean K."""
        if self.kind == "recovering":
            r_m = _recovery_rate(float(self.theta), self.recovery)
            return ThetaLogistic(r_m, self.theta, self.K)
        return ThetaLogistic(self.return_rate / self.theta, self.theta, self.K)

    @property
    def capacity(self) -> Floats:
        """K at each count."""
        angle = 2 * math.pi * np.arange(self.length) / self.length + math.radians(self.phase)
        return self.K * (1 + self.amplitude * (self.kind == "sinusoidal") * np.sin(angle))

    def simulate(self, replicates: int = 1000, seed: checks.Seed = None) -> tuple[Floats, Floats]:
        """The true sizes and the counts made of them, each with a row a replicate."""
        rng = checks.generator(seed)
        if self.kind == "sinusoidal":
            sizes = self._tracking(replicates, rng)
        else:
            start = self.start * self.K if self.kind == "recovering" else None
            sizes = simulate(self.model, self.length, self.sigma, replicates, rng, start=start)
        return sizes, observe(sizes, self.measurement_error, rng)

    def _tracking(self, replicates: int, rng: np.random.Generator) -> Floats:
        """Populations that settle about the first K, and then grow towards each step's K."""
        capacity = np.concatenate([np.full(_BURN_IN, self.capacity[0]), self.capacity])
        replicates = checks.whole("replicates", replicates, 1, 2e8 // capacity.size)
        shocks = self.sigma * rng.standard_normal((replicates, capacity.size - 1))
        sizes = np.full((replicates, capacity.size), capacity[0])
        _track(self.model.packed(), self.model.K / capacity, shocks, sizes)
        return sizes[:, _BURN_IN:]


@lru_cache(maxsize=256)
def _recovery_rate(theta: float, steps: int) -> float:
    """The least r_m that takes a population from 0.1 K to 0.9 K in `steps`, without noise."""

    def arrives(r_m: float) -> bool:
        log_size = math.log(0.1)
        for _ in range(steps):
            log_size -= r_m * math.expm1(theta * log_size)
            if log_size >= math.log(0.9):
                return True
        return False

    # The upper end arrives in one step.
    low, high = 0.0, math.log(10) / (1 - 0.1**theta)
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (low, middle) if arrives(middle) else (middle, high)
    return high


@kernel
def _track(model: Vector, crowding: Vector, shocks: Matrix, sizes: OutMatrix) -> None:
    for i in range(shocks.shape[0]):
        for t in range(shocks.shape[1]):
            N = sizes[i, t]
            if 0.0 < N < math.inf:
                N *= math.exp(growth_rate(model, N * crowding[t]) + shocks[i, t])
            sizes[i, t + 1] = N
