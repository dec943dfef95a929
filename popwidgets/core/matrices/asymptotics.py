"""What a projection matrix does in the long run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import Floats
from ..display import Summarised, percent, show
from .formulas import Formulas, Place


@dataclass(frozen=True, repr=False, eq=False)
class Asymptotics(Summarised):
    """The long-run behaviour of a population whose rates never change.

    Attributes
    ----------
    growth_rate
        λ₁, the dominant eigenvalue.
    stable_structure
        Each stage's long-run share, w.
    reproductive_value
        v, relative to the first stage that has any.
    damping_ratio
        λ₁/|λ₂|. The larger it is, the sooner the structure settles; at 1 it never does.
    sensitivities, elasticities
        ∂λ₁/∂θ and ∂ln λ₁/∂ln θ, by vital rate.
    entry_sensitivities, entry_elasticities
        The same by matrix entry.
    period
        1 if the structure settles, or else the length of the cycle it keeps to.
    reducible
        Whether some stage can never give rise to some other.
    notes
        What is unusual about this matrix. A quantity that does not exist is NaN, with a note.
    """

    matrix: pd.DataFrame
    growth_rate: float
    stable_structure: pd.Series
    reproductive_value: pd.Series
    damping_ratio: float
    sensitivities: pd.Series
    elasticities: pd.Series
    entry_sensitivities: pd.DataFrame
    entry_elasticities: pd.DataFrame
    period: int
    reducible: bool
    notes: tuple[str, ...]

    def summarised(self) -> tuple[str, Sequence[tuple[str, str]], Sequence[str]]:
        rows = [("λ₁", show(self.growth_rate, 5)), ("damping ratio", show(self.damping_ratio))]
        for stage, share in self.stable_structure.items():
            value = show(self.reproductive_value[stage])
            rows.append(
                (str(stage), f"stable share {percent(share, 1)}, reproductive value {value}")
            )
        rows += [(f"elasticity to {rate}", show(e)) for rate, e in self.elasticities.items()]
        return "Long-run behaviour", rows, self.notes


def dominant_root(matrices: Floats) -> Floats:
    """λ₁ of each matrix.

    It is the eigenvalue with the largest real part. Picking by modulus fails on a periodic matrix,
    where negative or complex eigenvalues are just as large.
    """
    return np.maximum(np.linalg.eigvals(matrices).real.max(axis=-1), 0)


def dominant_vectors(matrices: Floats) -> tuple[Floats, Floats]:
    """w and v of each matrix, with Σw = 1 and v·w = 1. Both are NaN where λ₁ is repeated."""
    roots, right = _dominant_vector(matrices)
    left = _dominant_vector(np.swapaxes(matrices, -1, -2))[1]
    root = roots.real.max(axis=-1, keepdims=True)
    overlap = (left * right).sum(axis=-1, keepdims=True)
    repeated = (abs(roots - root) <= 1e-7 * root).sum(axis=-1, keepdims=True) > 1
    undefined = repeated | (overlap == 0)
    return np.where(undefined, np.nan, right), left / np.where(undefined, np.nan, overlap)


def _dominant_vector(matrices: Floats) -> tuple[NDArray[np.complex128], Floats]:
    roots, vectors = np.linalg.eig(matrices)
    column = roots.real.argmax(axis=-1)[..., np.newaxis, np.newaxis]
    vector = abs(np.take_along_axis(vectors, column, axis=-1)[..., 0])
    return roots, vector / vector.sum(axis=-1, keepdims=True)


def analyse(formulas: Formulas, values: Floats, place: Place) -> Asymptotics:
    """The long-run behaviour at one set of rates."""
    stages, rates = list(formulas.stages), list(formulas.rates)
    matrix = formulas.matrices(values, place)
    root = float(dominant_root(matrix))
    right, left = dominant_vectors(matrix)
    reaches = _reachable(matrix)
    period = _period(matrix, reaches)
    by_entry, by_rate = np.outer(left, right), formulas.slopes(values, left, right, place)
    second = np.sort(abs(np.linalg.eigvals(matrix)))[-2] if len(matrix) > 1 else 0.0
    per_root = 1 / root if root > 0 else math.nan
    damping = 1.0 if period > 1 else max(root / second, 1.0) if second > 0 else math.inf

    def square(entries: Floats) -> pd.DataFrame:
        return pd.DataFrame(entries, index=stages, columns=stages)

    return Asymptotics(
        matrix=square(matrix),
        growth_rate=root,
        stable_structure=pd.Series(right, stages),
        reproductive_value=pd.Series(left / left[np.argmax(left > 1e-12 * left.max())], stages),
        damping_ratio=float(damping) if root > 0 else math.nan,
        sensitivities=pd.Series(by_rate, rates),
        elasticities=pd.Series(by_rate * values * per_root, rates),
        entry_sensitivities=square(by_entry),
        entry_elasticities=square(by_entry * matrix * per_root),
        period=period,
        reducible=not reaches.all(),
        notes=_notes(stages, reaches, period, root, repeated=bool(np.isnan(right).any())),
    )


def _reachable(matrix: Floats) -> NDArray[np.bool_]:
    """[i, j] says whether stage j can ever give rise to stage i."""
    reaches = (matrix > 0) | np.eye(len(matrix), dtype=bool)
    for _ in range(len(matrix).bit_length()):
        reaches = reaches @ reaches
    return reaches


def _period(matrix: Floats, reaches: NDArray[np.bool_]) -> int:
    """The greatest common divisor of the loop lengths, among the stages that set λ₁."""
    groups = np.unique(reaches & reaches.T, axis=0)
    links = max((matrix[np.ix_(group, group)] for group in groups), key=dominant_root) > 0
    depth = np.full(len(links), -1)
    depth[0] = 0
    for level in range(len(links)):
        depth[links[:, depth == level].any(axis=1) & (depth < 0)] = level + 1
    to, source = np.nonzero(links)
    return max(math.gcd(*(depth[source] + 1 - depth[to])), 1)


def _notes(
    stages: list[str], reaches: NDArray[np.bool_], period: int, root: float, repeated: bool
) -> tuple[str, ...]:
    notes = []
    if not reaches.all():
        to, source = np.argwhere(~reaches)[0]
        notes.append(
            f"The matrix is reducible: {stages[source]} never gives rise to {stages[to]}. "
            "So the long run can depend on which stages are present at the start."
        )
    if period > 1:
        notes.append(
            f"The matrix is periodic: the structure repeats every {period} steps and never "
            "settles. λ₁ is the geometric mean growth over a cycle, and the stable structure "
            "holds only if the population starts there."
        )
    if root == 0:
        notes.append("No stage ever replaces itself, so λ₁ is 0 and has no elasticities.")
    elif repeated:
        notes.append(
            "Separate parts of the life cycle share the same λ₁, so the stable structure, "
            "reproductive values and sensitivities are undefined."
        )
    return tuple(notes)
