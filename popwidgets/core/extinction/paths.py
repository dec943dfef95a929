"""Simulated paths of a diffusion.

Steps are taken on the scale where the noise has unit variance at every size (Lamperti's), by
Heun's method, with a Brownian bridge to catch crossings of the threshold within a step.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..checks import Floats
from ..display import Summarised, percent, show
from ..errors import PopwidgetsError
from ..jit import IntVector, OutMatrix, OutVector, Vector, helper, in_blocks, kernel
from ..models import growth_rate
from .mesh import Coefficients

_MOST_STEPS = 200_000
_ESCAPED = 1e100


@dataclass(frozen=True, repr=False, eq=False)
class Paths(Summarised):
    """Simulated populations.

    `sizes` has a row for each path and a column for each of `times`, with 0 after extinction.
    `extinction_times` is infinite for a path that outlived the simulation. `steps` is the number
    of small steps that they took in all, a measure of their cost.
    """

    times: Floats
    sizes: Floats
    extinction_times: Floats
    steps: int

    @classmethod
    def of_steps(cls, sizes: Floats, threshold: float) -> "Paths":
        """From sizes with a row a path and a column a step."""
        times = np.arange(sizes.shape[1], dtype=np.float64)
        gone = np.logical_or.accumulate((sizes <= threshold) & (times > 0), axis=1)
        deaths = np.where(gone[:, -1], gone.argmax(axis=1), math.inf)
        return cls(times, np.where(gone, 0.0, np.minimum(sizes, _ESCAPED)), deaths, sizes.size)

    def extinct_by(self) -> Floats:
        """The share of paths that are extinct at each of `times`."""
        return (self.sizes == 0).mean(axis=0)

    def summarised(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        extinct = (f"extinct by time {show(self.times[-1])}", percent(self.extinct_by()[-1]))
        return "Simulated paths", [("paths", f"{len(self.sizes):,}"), extinct], []


@helper
def _to_unit(N: float, sd_d: float, sd_e: float) -> float:
    if sd_d == 0:
        return math.log(N) / sd_e
    if sd_e == 0:
        return 2 * math.sqrt(N) / sd_d
    return 2 * math.asinh(sd_e * math.sqrt(N) / sd_d) / sd_e


@helper
def _from_unit(y: float, sd_d: float, sd_e: float) -> float:
    if sd_d == 0:
        return math.exp(sd_e * y)
    root = sd_d * y / 2 if sd_e == 0 else sd_d * math.sinh(sd_e * y / 2) / sd_e
    return root * root


@helper
def _unit_drift(N: float, growth: float, sd_d: float, sd_e: float) -> float:
    pull = N * growth - sd_d * sd_d / 4 - sd_e * sd_e * N / 2
    return pull / math.sqrt(N * (sd_d * sd_d + sd_e * sd_e * N))


@kernel
def _walk(
    model: Vector,
    lift: float,
    sd_d: float,
    sd_e: float,
    threshold: float,
    start: float,
    times: Vector,
    seeds: IntVector,
    sizes: OutMatrix,
    deaths: OutVector,
) -> int:
    """Fill `sizes` and `deaths`. Returns the steps taken, or −1 if a path needed too many."""
    floor, total = _to_unit(threshold, sd_d, sd_e), 0
    for path in range(seeds.size):
        # The number of steps is not known ahead, so each path seeds numba's per-thread generator.
        np.random.seed(seeds[path])  # noqa: NPY002
        N, y, now, steps = start, _to_unit(start, sd_d, sd_e), 0.0, 0
        for j in range(times.size):
            while now < times[j] and threshold < N < _ESCAPED:
                growth = growth_rate(model, N) + lift
                variance = sd_d * sd_d / N + sd_e * sd_e
                dt = min(times[j] - now, 0.04 / variance, 0.1 / abs(growth))
                for _ in range(60):
                    reach = 2 * math.sqrt(variance * dt) + abs(growth) * dt
                    ahead = growth_rate(model, N * math.exp(reach)) + lift
                    if abs(ahead - growth) * dt <= 0.15 * reach:
                        break
                    dt /= 2
                drift = _unit_drift(N, growth, sd_d, sd_e)
                shock = math.sqrt(dt) * np.random.standard_normal()  # noqa: NPY002
                guess = _from_unit(max(y + drift * dt + shock, floor), sd_d, sd_e)
                later = _unit_drift(guess, growth_rate(model, guess) + lift, sd_d, sd_e)
                moved = y + (drift + later) * dt / 2 + shock
                gap = 2 * (y - floor) * (moved - floor) / dt
                if not gap > 0 or (gap < 30 and np.random.random() < math.exp(-gap)):  # noqa: NPY002
                    N, deaths[path] = 0.0, now + dt * (y - floor) / (y - floor + abs(moved - floor))
                else:
                    N, y = _from_unit(moved, sd_d, sd_e), moved
                now += dt
                steps += 1
                if steps > _MOST_STEPS + j:
                    return -1
            sizes[path, j] = N if threshold < N else 0.0
        total += steps
    return total


def simulate_paths(
    process: Coefficients, threshold: float, start: float, times: Floats, seeds: IntVector
) -> Paths:
    """One path for each seed, recorded at `times`."""
    sizes = np.empty((seeds.size, times.size))
    deaths = np.full(seeds.size, math.inf if start > threshold else 0.0)
    model = process.model.packed()
    rules = process.lift, process.demographic**0.5, process.environmental**0.5, threshold, start
    steps: list[int] = []

    def work(rows: slice) -> None:
        steps.append(_walk(model, *rules, times, seeds[rows], sizes[rows], deaths[rows]))
        if min(steps) < 0:
            raise PopwidgetsError(
                f"This population changes too fast to simulate up to time {show(times[-1])}. "
                "Shorten the time; the formulae for the risk have no such limit."
            )

    in_blocks(work, seeds.size, block=500)
    return Paths(times, sizes, deaths, sum(steps))
