"""Populations with a known θ, and a second process that the fit knows nothing of."""

import math
from typing import Any

import numpy as np

from .. import checks
from ..checks import Floats
from ..errors import PopwidgetsError
from ..jit import Cube, Matrix, OutMatrix, Vector, kernel
from ..models import GrowthModel, Ricker, ThetaLogistic, checked_model, growth_rate
from .experiment import Experiment, fitted
from .time_step import checked_sizes

PREY = ThetaLogistic(r_m=1, theta=1, K=1000)
# Long enough for a cycle to grow to its full size, or for the start to be forgotten.
BURN_IN = 100
_MOST_VALUES = 5 * 10**7


def migration(
    emigration: float = 0.1,
    immigration: float = 50,
    *,
    theta: float = 2,
    r_m: tuple[float, float] = (0.75, 2.75),
    K: tuple[float, float] = (250, 750),
    start: float | None = None,
    floor: float = 0,
    steps: int = 20,
    replicates: int = 1000,
    seed: checks.Seed = None,
) -> Experiment:
    """Simulate and fit N′ = N (1 − p) exp(r_m (1 − (N/K)^θ)) + c.

    The defaults are those of Fig. 2 of Getz & Lloyd-Smith (2006).

    Parameters
    ----------
    emigration
        p, the share that leaves at the end of each step.
    immigration
        The mean of c, the number that arrives. It is uniform within 20% of this.
    r_m, K
        Each is drawn afresh at every step, uniformly between the two values.
    start
        The first count, which the paper does not give. By default the middle of `K`.
    floor
        No later count falls below this. The paper's equation has none, and goes on with fractions
        of an animal; 1 leaves a survivor of every crash.
    """
    emigration = checks.number("emigration", emigration, 0, 1)
    immigration = checks.number("immigration", immigration, 0, 1e300)
    theta = checks.positive("theta", theta)
    ranges = np.array([_range("r_m", r_m), _range("K", K), (0.8 * immigration, 1.2 * immigration)])
    first = ranges[1].mean() if start is None else checks.positive("start", start)
    floor = checks.number("floor", floor, 0, 1e300)
    shape = _shape(replicates, steps)
    draws = checks.generator(seed).uniform(ranges[:, 0], ranges[:, 1], (*shape, 3))
    counts = np.empty(shape)
    _migrate(float(first), theta, 1 - emigration, floor, draws, counts)
    return fitted("Migration", theta, counts, draws[:, :, 2].copy())


def migrant_growth(
    model: GrowthModel, N: Any, emigration: float = 0, immigration: float = 0
) -> Floats:
    """The r that counts show, ln(N′/N), when N′ = N (1 − p) exp(growth(N)) + c.

    p is `emigration` and c is `immigration`, as for `migration`.
    """
    staying = 1 - checks.number("emigration", emigration, 0, 1)
    arrivals, sizes = checks.number("immigration", immigration, 0, 1e300), checked_sizes(N)
    with np.errstate(divide="ignore"):
        residents = np.log(staying) + checked_model(model).growth(sizes)
        return np.logaddexp(residents, np.log(arrivals / sizes))


def predator_prey(
    attack: float = 3.5,
    model: GrowthModel = PREY,
    *,
    sigma: float = 0.1,
    steps: int = 30,
    replicates: int = 1000,
    seed: checks.Seed = None,
) -> Experiment:
    """Simulate prey and their predators, and fit the prey as if they lived alone.

    N′ = N exp(growth(N) − a P/K + ε) and P′ = N (1 − exp(−a P/K)): predators search at random, and
    each victim becomes one predator. The first count follows 100 steps from N = K/2 and P = K/5.

    Parameters
    ----------
    attack
        a, the young that a lone predator would leave among K prey. Below 1, predators die out.
    model
        The prey's own growth: a ThetaLogistic or a Ricker.
    sigma
        The standard deviation of ε.
    """
    attack, sigma = checks.number("attack", attack, 0, 1e6), checks.number("sigma", sigma, 0, 1e6)
    theta, K = _theta_and_K(model)
    shape = _shape(replicates, steps)
    shocks = sigma * checks.generator(seed).standard_normal((shape[0], BURN_IN + shape[1]))
    prey, predators = np.empty(shape), np.empty(shape)
    _hunt(model.packed(), K, attack, shocks, prey, predators)
    return fitted("Prey fitted as if alone", theta, prey, predators)


def autocorrelated(
    autocorrelation: float = 0.8,
    model: GrowthModel = PREY,
    *,
    sigma: float = 0.1,
    steps: int = 30,
    replicates: int = 1000,
    seed: checks.Seed = None,
) -> Experiment:
    """Simulate and fit N′ = N exp(growth(N) + ε), where good and bad years come in runs.

    ε has standard deviation `sigma` and lag-1 correlation `autocorrelation`; with 0, the fitted
    model is exactly right. The first count follows 100 steps from N = K.
    """
    memory = checks.number("autocorrelation", autocorrelation, -1, 1)
    sigma = checks.number("sigma", sigma, 0, 1e6)
    theta, K = _theta_and_K(model)
    shape = _shape(replicates, steps)
    shocks = sigma * checks.generator(seed).standard_normal((shape[0], BURN_IN + shape[1]))
    counts, weather = np.empty(shape), np.empty(shape)
    _weather(model.packed(), K, memory, shocks, counts, weather)
    return fitted("Autocorrelated environment", theta, counts, weather)


@kernel
def _migrate(
    start: float, theta: float, staying: float, floor: float, draws: Cube, out: OutMatrix
) -> None:
    for row in range(out.shape[0]):
        N = start
        for step in range(out.shape[1]):
            out[row, step] = N
            if math.isfinite(N):
                r_m, K, arrivals = draws[row, step, 0], draws[row, step, 1], draws[row, step, 2]
                # In logarithms, since 0 × ∞ is not a number.
                growth = math.log(N * staying) + r_m * (1.0 - (N / K) ** theta)
                N = max(math.exp(growth) + arrivals, floor)


@kernel
def _hunt(
    model: Vector, K: float, attack: float, shocks: Matrix, prey: OutMatrix, predators: OutMatrix
) -> None:
    burn_in = shocks.shape[1] - prey.shape[1]
    for row in range(prey.shape[0]):
        N, P = K / 2, K / 5
        for step in range(shocks.shape[1]):
            if step >= burn_in:
                prey[row, step - burn_in], predators[row, step - burn_in] = N, P
            if 0.0 < N < math.inf:
                risk = attack * (P / K)
                P = -N * math.expm1(-risk)
                N *= math.exp(growth_rate(model, N) - risk + shocks[row, step])
            elif N == 0.0:
                P = 0.0


@kernel
def _weather(
    model: Vector, K: float, memory: float, shocks: Matrix, counts: OutMatrix, weather: OutMatrix
) -> None:
    burn_in, fresh = shocks.shape[1] - counts.shape[1], math.sqrt(1.0 - memory * memory)
    for row in range(counts.shape[0]):
        N, year = K, shocks[row, 0]
        for step in range(shocks.shape[1]):
            if step > 0:
                year = memory * year + fresh * shocks[row, step]
            if step >= burn_in:
                counts[row, step - burn_in], weather[row, step - burn_in] = N, year
            if 0.0 < N < math.inf:
                N *= math.exp(growth_rate(model, N) + year)


def _theta_and_K(model: Any) -> tuple[float, float]:
    if not isinstance(model, ThetaLogistic | Ricker):
        raise PopwidgetsError(
            f"model must be a ThetaLogistic or a Ricker, so that there is a true θ to compare "
            f"with, but is {checks.brief(model)}."
        )
    return checked_model(model).params.get("theta", 1.0), model.K


def _range(name: str, ends: Any) -> tuple[float, float]:
    values = checks.floats(name, ends)
    if values.shape != (2,) or not 0 < values[0] <= values[1] < math.inf:
        raise PopwidgetsError(
            f"{name} must be a pair (low, high) with 0 < low ≤ high, but is {checks.brief(ends)}."
        )
    return float(values[0]), float(values[1])


def _shape(replicates: Any, steps: Any) -> tuple[int, int]:
    shape = checks.whole("replicates", replicates, 1), checks.whole("steps", steps, 5)
    if shape[0] * (shape[1] + BURN_IN) > _MOST_VALUES:
        raise PopwidgetsError(
            f"{shape[0]:,} series of {shape[1]:,} counts are too many to hold at once. Run them in "
            "batches."
        )
    return shape
