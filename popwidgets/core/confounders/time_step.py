"""One θ-logistic curve, read as growth over a whole step and as growth at each instant."""

import math
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..checks import Floats
from ..errors import PopwidgetsError
from ..fitting import fit_many
from ..fitting.solvers.theta_line import GOMPERTZ_THETA
from ..jit import OutVector, kernel
from ..models import Gompertz, GrowthModel, Ricker, ThetaLogistic, checked_model

_LONG_RUN = 400


def trajectories(
    model: GrowthModel, start: float, steps: int = 20, *, points_per_step: int = 1
) -> pd.DataFrame:
    """log₁₀ N through time for N′ = N exp(G(N)) and for dN/dt = N G(N), with one curve G.

    These are eqns 2 and 3 of Getz & Lloyd-Smith (2006). Logarithms, because with a negative θ one
    step can give a number of thousands of digits.

    Returns
    -------
    A table indexed by time, with the columns `discrete` (NaN between whole steps) and `continuous`.
    """
    return_rate, theta, K = _curve(model)
    first = math.log(checks.positive("start", start)) - math.log(K)
    steps = checks.whole("steps", steps, 1, 10**6)
    points_per_step = checks.whole("points_per_step", points_per_step, 1, 10**7 // steps)
    times = np.arange(steps * points_per_step + 1) / points_per_step
    stepped, discrete = np.empty(steps + 1), np.full(times.size, np.nan)
    _iterate_logs(return_rate, theta, first, stepped)
    discrete[::points_per_step] = stepped
    logs = {"discrete": discrete, "continuous": _flow(return_rate, theta, first, times)}
    return (pd.DataFrame(logs, index=pd.Index(times, name="time")) + math.log(K)) / math.log(10)


def next_sizes(model: GrowthModel, N: Any) -> pd.DataFrame:
    """log₁₀ of the size one step after each of `N`, with the columns of `trajectories`."""
    return_rate, theta, K = _curve(model)
    sizes = checked_sizes(N)
    logs = {
        "discrete": np.log(sizes) + model.growth(sizes),
        "continuous": _flow(return_rate, theta, np.log(sizes / K), 1.0) + math.log(K),
    }
    return pd.DataFrame({name: it / math.log(10) for name, it in logs.items()}, index=sizes)


def fate(model: GrowthModel, start: float) -> str:
    """What becomes of N′ = N exp(G(N)) in 400 steps: the first of these that applies.

    "explodes" past 1,000 K; "crashes" below one individual; "swings" about K for ever; "settles".
    """
    return_rate, _, K = _curve(model)
    logs = trajectories(model, start, _LONG_RUN)["discrete"].to_numpy()
    if logs[1:].max() > max(math.log10(K) + 3, logs[0]):
        return "explodes"
    if logs[1:].min() < min(0, logs[0]):
        return "crashes"
    # K is stable up to a return rate of 2, but a wide cycle can persist around a stable K.
    earlier, last = np.ptp(logs[-200:-100]), np.ptp(logs[-100:])
    cycling = last > max(0.01, 0.99 * earlier)
    return "swings" if cycling or (return_rate > 2 and start != K) else "settles"


def continuous_pairs(model: GrowthModel, N: Any, interval: float = 1.0) -> pd.DataFrame:
    """What a census sees of a population that grows continuously: pairs (N, r), ready for `fit`.

    r is ln(N′/N)/interval, where N′ is reached from N after `interval` under dN/dt = N G(N).
    """
    return_rate, theta, K = _curve(model)
    sizes = checked_sizes(N)
    interval = checks.positive("interval", interval)
    before = np.log(sizes) - math.log(K)
    after = _flow(return_rate, theta, before, interval)
    return pd.DataFrame({"N": sizes, "r": (after - before) / interval})


def apparent_theta(model: GrowthModel, N: Any, intervals: Any) -> pd.Series:
    """The θ that the exact fit finds in `continuous_pairs`, for each interval between censuses."""
    return_rate, theta, K = _curve(model)
    before = np.log(checked_sizes(N)) - math.log(K)
    waits = [
        checks.positive("An interval", wait) for wait in checks.floats("intervals", intervals).flat
    ]
    # Each pair is a series of two counts, with a gap after it.
    counts = np.full((len(waits), before.size, 3), np.nan)
    counts[:, :, 0] = np.exp(before)
    counts[:, :, 1] = np.exp(_flow(return_rate, theta, before, np.array(waits)[:, None]))
    fits = fit_many(counts.reshape(len(waits), 3 * before.size))
    return pd.Series(fits["theta"].to_numpy(), pd.Index(waits, name="interval"), name="theta")


def _flow(return_rate: float, theta: float, start: Any, time: Any) -> Floats:
    """ln(N/K) after `time`, from the closed form: (N/K)^−θ relaxes to 1 at the return rate."""
    power, decay = -theta * np.asarray(start), -return_rate * np.asarray(time)
    with np.errstate(all="ignore"):
        near = np.log1p(np.expm1(power) * np.exp(decay))
        far = np.logaddexp(power + decay, np.log(-np.expm1(decay)))
    return -np.where(np.abs(power) < 1, near, far) / theta


@kernel
def _iterate_logs(return_rate: float, theta: float, start: float, out: OutVector) -> None:
    out[0] = start
    for step in range(1, out.size):
        x = out[step - 1]
        out[step] = x - return_rate * math.expm1(theta * x) / theta if math.isfinite(x) else x


def _curve(model: Any) -> tuple[float, float, float]:
    """The return rate, θ and K of a model of the θ-logistic family."""
    if isinstance(model, ThetaLogistic):
        return_rate, theta = model.return_rate, model.theta
    elif isinstance(model, Ricker):
        return_rate, theta = model.r_m, 1.0
    elif isinstance(model, Gompertz):
        return_rate, theta = model.return_rate, GOMPERTZ_THETA
    else:
        raise PopwidgetsError(
            f"model must be a ThetaLogistic, Ricker or Gompertz, but is {checks.brief(model)}."
        )
    checked_model(model)
    if not 0 < return_rate < math.inf:
        raise PopwidgetsError(
            f"The return rate r_m·θ must be above zero, but is {return_rate:g}: the population "
            "would not move towards K. Give r_m the same sign as θ."
        )
    return return_rate, theta, model.K


def checked_sizes(N: Any) -> Floats:
    """`N` as a flat array of sizes above zero."""
    sizes = checks.floats("N", N).reshape(-1)
    if sizes.size == 0 or not (np.isfinite(sizes) & (sizes > 0)).all():
        raise PopwidgetsError(f"N must hold finite sizes above zero, but is {checks.brief(N)}.")
    return sizes
