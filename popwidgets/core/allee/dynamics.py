"""The discrete map N′ = N exp(growth(N)), without noise (Bhowmick et al., eqn 7 and §7)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..checks import Floats
from ..display import Summarised, show, symbol
from ..errors import PopwidgetsError
from ..jit import Matrix, OutMatrix, OutVector, Vector, in_blocks, kernel
from ..models import GrowthModel, WeakAllee, checked_model, growth_rate
from ..simulation import simulate

# An exponent measured over a finite run can be slightly positive without chaos.
CHAOTIC = 0.003
_START = 0.9
# With an Allee effect a crash can leave a population too rare to grow back.
_RARE, _STALLED = 1e-3, 0.01


@dataclass(frozen=True, repr=False, eq=False)
class Bifurcation(Summarised):
    """Where the map settles: a row of `sizes`, and a Lyapunov exponent, for each of `values`.

    A population that has crashed, and is too rare to recover, has size 0 and a NaN exponent.
    """

    parameter: str
    values: Floats
    sizes: Floats
    exponents: Floats

    @property
    def periods(self) -> NDArray[np.int64]:
        """The length of each run's cycle, up to 32; 0 if it has none, or has crashed."""
        periods, last = np.zeros(self.values.size, np.int64), self.sizes[:, -1]
        for period in range(min(32, self.sizes.shape[1] - 1), 0, -1):
            periods[np.abs(self.sizes[:, -1 - period] - last) < 1e-5 * last] = period
        return np.where(self.exponents > CHAOTIC, 0, periods)

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        name, chaotic = symbol(self.parameter), self.values[self.exponents > CHAOTIC]
        rows = [
            (name, f"{show(self.values.min())} to {show(self.values.max())}"),
            ("first chaotic value", show(chaotic.min()) if chaotic.size else "none"),
        ]
        return f"Bifurcation diagram over {name}", rows, []


@dataclass(frozen=True, repr=False)
class CriticalGammas(Summarised):
    """The paper's two meanings of γ-critical, with r, θ and K held.

    `doubling`, used in its Table 3, is where rθK^γ = 2 and K gives way to a cycle. `chaos`, used
    in its conservation scheme, is the first positive Lyapunov exponent after that (NaN if none
    was found). Both depend on the unit of counting, and for K < 1 instability lies below them.
    """

    doubling: float
    chaos: float

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [("first period doubling", show(self.doubling)), ("first chaos", show(self.chaos))]
        return "Critical values of γ", rows, []


@kernel
def _settle(
    models: Matrix, starts: Vector, burn_in: int, sizes: OutMatrix, exponents: OutVector
) -> None:
    for row in range(starts.size):
        model, N, total = models[row], starts[row], 0.0
        for step in range(-burn_in, sizes.shape[1]):
            growth = growth_rate(model, N) if N > 0 else 0.0
            if step >= 0:
                sizes[row, step] = N
                # In ln N the map's slope is 1 + N·growth′(N), and the exponent is the same.
                slope = 1 + (growth_rate(model, N * (1 + 1e-7)) - growth) * 1e7
                total += math.log(max(abs(slope), 1e-7))
            stranded = _RARE * starts[row] > N and growth < _STALLED
            N *= math.exp(growth)
            if stranded or not 1e-300 < N < 1e300:
                N = 0.0
        exponents[row] = total / sizes.shape[1] if N > 0 else math.nan


def _start(model: GrowthModel) -> float:
    if "K" not in checked_model(model).landmarks:
        raise PopwidgetsError(f"The {model.name} model has no K, so its map settles nowhere.")
    K = model.landmarks["K"]
    return max(_START * K, (K + min(model.landmarks.get("a", 0.0), K)) / 2)


def orbit(model: GrowthModel, steps: int = 50, start: float | None = None) -> Floats:
    """`steps` successive sizes, from `start` or from a little under K."""
    return simulate(model, steps, sigma=0, start=_start(model) if start is None else start)[0]


def bifurcation(
    model: GrowthModel, parameter: str, values: Any, *, steps: int = 300, burn_in: int = 500
) -> Bifurcation:
    """Run the map for each of `values` of one parameter, keeping `steps` sizes after `burn_in`."""
    checks.one_of("parameter", parameter, checked_model(model).params)
    points = checks.floats("values", values)
    if points.ndim != 1 or points.size == 0:
        raise PopwidgetsError("values must be a list of numbers, such as np.linspace(0, 1, 200).")
    steps = checks.whole("steps", steps, 1, 1e8 // points.size)
    burn_in = checks.whole("burn_in", burn_in, 0, 1e7)
    models = [model.with_values(**{parameter: value}) for value in points.tolist()]
    packed = np.array([each.packed() for each in models])
    starts = np.array([_start(each) for each in models])
    sizes, exponents = np.empty((points.size, steps)), np.empty(points.size)

    def work(rows: slice) -> None:
        _settle(packed[rows], starts[rows], burn_in, sizes[rows], exponents[rows])

    in_blocks(work, points.size, block=200)
    return Bifurcation(parameter, points, sizes, exponents)


def lyapunov(model: GrowthModel, steps: int = 5000) -> float:
    """The rate at which nearby orbits part: positive in chaos, and NaN after a crash to zero."""
    _start(model)
    name, value = next(iter(model.params.items()), ("K", 0.0))
    alone = bifurcation(model, name, [value], steps=steps, burn_in=2000)
    return float(alone.exponents[0])


def critical_gammas(model: WeakAllee) -> CriticalGammas:
    """The values of γ at which a weak Allee model starts to cycle, and turns chaotic."""
    if not isinstance(model, WeakAllee):
        raise PopwidgetsError(f"Only WeakAllee has a γ, but model is {checks.brief(model)}.")
    if model.r * model.theta <= 0 or model.K == 1:
        raise PopwidgetsError(
            f"γ has no critical value when rθ = {show(model.r * model.theta)} and K = "
            f"{show(model.K)}: rθ must be positive, and K must not be 1."
        )
    gammas = np.log(np.geomspace(2, 12, 900) / (model.r * model.theta)) / math.log(model.K)
    for start in range(0, gammas.size, 100):
        first = _first_chaotic(model, gammas[start : start + 100], steps=500)
        if first is not None:
            # Look back well before it: the scan may have landed in windows of order.
            near = np.linspace(gammas[max(start + first - 6, 0)], gammas[start + first], 31)
            closer = _first_chaotic(model, near, steps=2000)
            return CriticalGammas(float(gammas[0]), float(near[-1 if closer is None else closer]))
    return CriticalGammas(float(gammas[0]), math.nan)


def _first_chaotic(model: WeakAllee, gammas: Floats, steps: int) -> int | None:
    chaotic = bifurcation(model, "gamma", gammas, steps=steps, burn_in=steps).exponents > CHAOTIC
    return int(chaotic.argmax()) if chaotic.any() else None
