"""Simulated censuses from a growth model."""

import math

import numpy as np

from . import checks
from .checks import Floats
from .errors import PopwidgetsError
from .formula import Formula, undefined
from .jit import Matrix, OutMatrix, Vector, kernel
from .models import DelayedGompertz, Gompertz, GrowthModel, checked_model, growth_rate

_MOST_VALUES = 2 * 10**8
_BLOCK_VALUES = 2**20
_START_WITHOUT_K = 100.0


def simulate(
    model: GrowthModel,
    steps: int = 20,
    sigma: float = 0.1,
    replicates: int = 1,
    seed: checks.Seed = None,
    *,
    start: float | None = None,
    burn_in: int | None = None,
    demographic: float = 0.0,
    measurement_error: float | str = 0.0,
) -> Floats:
    """Simulate N′ = N exp(growth(N) + ε), with normal ε; eqn 3 of Clark et al. (2010).

    Parameters
    ----------
    steps
        Counts in each series.
    sigma, demographic
        The variance of ε is ``sigma**2 + demographic / N``.
    start, burn_in
        With no `start`, a series begins at K and runs for 10 steps before its first count. With
        one, that is the first count. A formula's K is where it falls through zero
        growth. A model that has no K starts at 100. The delayed model has been at its start
        for a step already.
    measurement_error
        The standard deviation of a count as a share of the true size (0.1 for 10%), or
        ``"poisson"``. It changes the counts and not the population behind them.

    Returns
    -------
    An array of shape (replicates, steps). A population that falls out of floating point stays at
    0, and one that overflows stays at infinity.
    """
    delayed = 0.0
    if type(model) is DelayedGompertz:
        delayed, model = model.delayed, Gompertz(model.direct, model.K)
    K = checked_model(model).landmarks.get("K")
    steps, replicates = checks.whole("steps", steps, 1), checks.whole("replicates", replicates, 1)
    sigma = checks.number("sigma", sigma, 0, 1e6)
    demographic = checks.number("demographic", demographic, 0)
    if burn_in is None:
        burn_in = 10 if start is None and K is not None else 0
    burn_in = checks.whole("burn_in", burn_in)
    first = (K or _START_WITHOUT_K) if start is None else checks.positive("start", start)
    length = burn_in + steps
    if replicates * length > _MOST_VALUES:
        raise PopwidgetsError(
            f"{replicates:,} series of {length:,} steps are more than {_MOST_VALUES:,} values. "
            "Simulate them in batches."
        )
    rng = checks.generator(seed)
    sizes = np.empty((replicates, steps))
    block = max(1, _BLOCK_VALUES // length)
    for row in range(0, replicates, block):
        out = sizes[row : row + block]
        shocks = rng.standard_normal((len(out), length - 1))
        last = _iterate(model.packed(), delayed, K or 1.0, first, sigma, demographic, shocks, out)
        if last and isinstance(model, Formula):
            raise undefined(model, last)
    return observe(sizes, measurement_error, rng)


def observe(sizes: Floats, measurement_error: float | str, rng: np.random.Generator) -> Floats:
    """Counts of populations of these true sizes. An error that would go below 0 gives 0."""
    if isinstance(measurement_error, str):
        checks.one_of("measurement_error, if not a number,", measurement_error, ["poisson"])
        # Beyond this NumPy cannot draw, and the error is under a millionth anyway.
        drawable = sizes < 1e15
        return np.where(drawable, rng.poisson(np.where(drawable, sizes, 0)), sizes)
    share = checks.number("measurement_error", measurement_error, 0, 1)
    if share == 0:
        return sizes
    factors = np.maximum(1 + share * rng.standard_normal(sizes.shape), 0)
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(np.isinf(sizes), sizes, sizes * factors)


@kernel
def _iterate(
    model: Vector,
    delayed: float,
    K: float,
    start: float,
    sigma: float,
    demographic: float,
    shocks: Matrix,
    out: OutMatrix,
) -> float:
    """Returns a size at which the growth rate was not a number, or else 0."""
    lost = 0.0
    burn_in = shocks.shape[1] + 1 - out.shape[1]
    for row in range(out.shape[0]):
        N = before = start
        for step in range(shocks.shape[1] + 1):
            if step > 0 and 0.0 < N < math.inf:
                spread = min(math.sqrt(sigma * sigma + demographic / N), 1e100)
                growth = growth_rate(model, N)
                if delayed:
                    growth -= delayed * math.log(before / K)
                lost = N if math.isnan(growth) else lost
                N, before = N * math.exp(growth + spread * shocks[row, step - 1]), N
            if step >= burn_in:
                out[row, step - burn_in] = N
    return lost
