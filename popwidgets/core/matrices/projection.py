"""Projection through rates that change: n(t+1) = A(t) n(t)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Floats
from ..display import Summarised, show
from ..errors import PopwidgetsError
from ..jit import Cube, IntMatrix, Matrix, OutCube, OutMatrix, kernel
from .asymptotics import dominant_root, dominant_vectors
from .formulas import Formulas, first_true
from .reading import read_abundances
from .table import Table, shares


@dataclass(frozen=True, repr=False, eq=False)
class Projection(Summarised):
    """A population followed through T steps.

    Attributes
    ----------
    abundances, structure
        Numbers and shares by stage, at the T + 1 censuses.
    realised
        λ_t = N(t+1)/N(t), for each step.
    asymptotic
        λ₁ of each step's matrix.
    """

    abundances: pd.DataFrame
    structure: pd.DataFrame
    realised: pd.Series
    asymptotic: pd.Series

    @property
    def total(self) -> pd.Series:
        """N, at each census."""
        return self.abundances.sum(axis=1)

    @property
    def mean_growth(self) -> float:
        """λ_g, the geometric mean of the realised growth rates."""
        return float(np.exp(np.log(self.realised).mean()))

    def summarised(self) -> tuple[str, Sequence[tuple[str, str]], Sequence[str]]:
        rows = [
            ("N", f"from {show(self.total.iloc[0])} to {show(self.total.iloc[-1])}"),
            ("realised λ", f"{show(self.realised.min())} to {show(self.realised.max())}"),
            ("λ₁", f"{show(self.asymptotic.min())} to {show(self.asymptotic.max())}"),
            ("geometric mean growth", show(self.mean_growth, 4)),
        ]
        return f"Projection over {len(self.realised):,} steps", rows, ()


@dataclass(frozen=True, repr=False)
class StochasticGrowth(Summarised):
    """ln λ_s, the long-run mean of ln λ_t, with the standard error of its simulation."""

    log_growth_rate: float
    standard_error: float

    @property
    def growth_rate(self) -> float:
        """λ_s."""
        return math.exp(self.log_growth_rate)

    def summarised(self) -> tuple[str, Sequence[tuple[str, str]], Sequence[str]]:
        log = f"{show(self.log_growth_rate)} ± {show(self.standard_error, 2)}"
        return "Stochastic growth rate", [("λ_s", show(self.growth_rate, 4)), ("ln λ_s", log)], ()


@kernel
def _advance(
    matrices: Cube, order: IntMatrix, start: Matrix, structure: OutCube, growth: OutMatrix
) -> None:
    size = start.shape[1]
    for run in range(order.shape[0]):
        for i in range(size):
            structure[run, 0, i] = start[run, i]
        for t in range(order.shape[1]):
            total = 0.0
            for i in range(size):
                arriving = 0.0
                for j in range(size):
                    arriving += matrices[order[run, t], i, j] * structure[run, t, j]
                structure[run, t + 1, i] = arriving
                total += arriving
            growth[run, t] = total
            for i in range(size):
                structure[run, t + 1, i] /= total


def advance(matrices: Floats, start: Floats, order: Any = None) -> tuple[Floats, Floats]:
    """Structures (runs, T + 1, stages) and growth rates (runs, T), rescaled at every step.

    `matrices` is (runs, T, stages, stages), unless `order` (runs, T) picks from among them. One
    run of matrices, or one start, serves all runs.
    """
    size = start.shape[-1]
    if order is None:
        order = np.arange(math.prod(matrices.shape[:2])).reshape(matrices.shape[:2])
    runs, steps = max(len(order), len(start)), order.shape[1]
    structure, growth = np.empty((runs, steps + 1, size)), np.empty((runs, steps))
    _advance(
        np.ascontiguousarray(matrices).reshape(-1, size, size),
        np.ascontiguousarray(np.broadcast_to(order, (runs, steps)), dtype=np.int64),
        np.ascontiguousarray(np.broadcast_to(start, (runs, size))),
        structure,
        growth,
    )
    return structure, growth


def follow(rates: Table, matrices: Floats, start: Floats) -> tuple[Floats, Floats]:
    """`advance` through a user's table, which must have no gap and leave someone alive."""
    if gap := rates.gap():
        raise PopwidgetsError(
            f"A population cannot be projected across a gap: {gap}. Give rates for every step."
        )
    structure, growth = advance(matrices, start)
    if at := first_true(~(np.isfinite(growth) & (growth > 0))):
        fate = "dies out" if growth[at] == 0 else "overflows"
        raise PopwidgetsError(
            f"The projected population {fate} {rates.place(at)}, and has no growth "
            "rate after that. Check those rates and the starting abundances."
        )
    return structure, growth


def starting_point(formulas: Formulas, start: Any, matrices: Floats, what: str) -> Table:
    """The first row of `start`, or with None the stable structure of the first step's matrix."""
    if start is not None:
        return read_abundances(start, formulas.stages, what).rows(slice(1))
    stable = dominant_vectors(matrices[:, 0])[0]
    if np.isnan(stable).any():
        raise PopwidgetsError(
            f"The first step's matrix has no single stable structure to start from. Give {what}."
        )
    return Table(what, formulas.stages, stable[:, np.newaxis], pd.RangeIndex(1))


def census_times(times: pd.Index) -> pd.Index:
    """The steps' times, and one more for the census that ends the last step."""
    if pd.api.types.is_numeric_dtype(times):
        last = times[-1] + (times[-1] - times[-2] if len(times) > 1 else 1)
    else:
        last = "end"
    return pd.Index([*times, last], name=times.name)


def project(formulas: Formulas, rates: Table, start: Any) -> Projection:
    """Follow one population through a plain table of rates."""
    matrices = formulas.matrices(rates.values, rates.place)
    first = starting_point(formulas, start, matrices, "the starting abundances")
    if rates.draws is not None or first.draws is not None:
        raise PopwidgetsError("A projection takes one set of rates and abundances: pick one draw.")
    structure, growth = follow(rates, matrices, shares(first)[:, 0])
    with np.errstate(over="ignore", invalid="ignore"):
        total = np.cumprod(np.append(first.values.sum(), growth[0]))
        abundances = np.where(structure[0] > 0, structure[0] * total[:, np.newaxis], 0.0)
    times, stages = census_times(rates.times), list(formulas.stages)
    return Projection(
        abundances=pd.DataFrame(abundances, times, stages),
        structure=pd.DataFrame(structure[0], times, stages),
        realised=pd.Series(growth[0], rates.times, name="realised"),
        asymptotic=pd.Series(dominant_root(matrices[0]), rates.times, name="asymptotic"),
    )


def stochastic_growth(matrices: Floats, steps: int, rng: np.random.Generator) -> StochasticGrowth:
    """Draw one of these matrices at random for each step, in 20 independent runs."""
    runs, size = 20, matrices.shape[-1]
    kept = -(-steps // runs)
    settling = max(200, kept // 10)
    start, means = np.full((1, size), 1 / size), np.empty(runs)
    for run in range(runs):
        growth = advance(matrices, start, rng.integers(len(matrices), size=(1, settling + kept)))[1]
        if not (growth > 0).all():
            return StochasticGrowth(-math.inf, 0.0)
        means[run] = np.log(growth[0, settling:]).mean()
    return StochasticGrowth(float(means.mean()), float(means.std(ddof=1) / math.sqrt(runs)))
