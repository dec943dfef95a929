"""A matrix of formulas, evaluated for whole tables of rates at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..checks import Floats, brief
from ..display import show
from ..errors import PopwidgetsError
from ..expression import Expression

# Says where an index into the leading axes lies, as in "at year 1994".
Place = Callable[[tuple[int, ...]], str]

# 1 - a - b can fall this far below zero through rounding alone.
_ROUNDING = 1e-12
# Variances square the entries and elasticities divide by them, which must not overflow.
_LARGEST, _SMALLEST = 1e50, 1e-50


def first_true(flags: NDArray[np.bool_]) -> tuple[int, ...] | None:
    """The index of the first true flag, or None. In an array with no axes, that index is ()."""
    if not flags.any():
        return None
    return tuple(int(i) for i in np.unravel_index(np.argmax(flags), np.shape(flags)))


@dataclass(frozen=True)
class Formulas:
    """The entries that are not plain zeros, as (row, column, formula).

    Arrays of rates have the rates on their last axis, in the order of `rates`, and any number of
    leading axes.
    """

    stages: tuple[str, ...]
    rates: tuple[str, ...]
    cells: tuple[tuple[int, int, Expression], ...]

    def matrices(self, values: Floats, place: Place) -> Floats:
        """The projection matrices, checked to be neither negative nor absurdly large."""
        named, leading = self._named(values), values.shape[:-1]
        result = np.zeros((*leading, len(self.stages), len(self.stages)))
        for row, column, formula in self.cells:
            entry = np.broadcast_to(formula.evaluate(named)[0], leading)
            bad = ~((entry >= -_ROUNDING) & (entry <= _LARGEST))
            if (at := first_true(bad)) is not None:
                raise PopwidgetsError(
                    f"{self._describe(row, column, formula)} is {show(entry[at])} {place(at)}"
                    f"{self._inputs(formula, values[at])}. Every entry of a projection matrix "
                    f"must be a number from 0 to {show(_LARGEST)}."
                )
            result[..., row, column] = np.where(entry < _SMALLEST, 0.0, entry)
        return result

    def slopes(self, values: Floats, left: Floats, right: Floats, place: Place) -> Floats:
        """leftᵀ (∂A/∂θ) right for each rate θ: the form that every sensitivity takes."""
        named, result = self._named(values), np.zeros(values.shape)
        position = {name: i for i, name in enumerate(self.rates)}
        for row, column, formula in self.cells:
            weight = left[..., row] * right[..., column]
            for name, slope in formula.evaluate(named)[1].items():
                bad = np.broadcast_to(~(np.abs(slope) <= _LARGEST**2), values.shape[:-1])
                if (at := first_true(bad)) is not None:
                    raise PopwidgetsError(
                        f"{self._describe(row, column, formula)} has no finite slope in {name} "
                        f"{place(at)}{self._inputs(formula, values[at])}, so the sensitivity "
                        "to that rate does not exist."
                    )
                result[..., position[name]] += weight * slope
        return result

    def _named(self, values: Floats) -> dict[str, Floats]:
        return {name: values[..., i] for i, name in enumerate(self.rates)}

    def _describe(self, row: int, column: int, formula: Expression) -> str:
        return (
            f"The entry in row {row + 1}, column {column + 1} ({self.stages[column]} to "
            f"{self.stages[row]}: {brief(formula.text)})"
        )

    def _inputs(self, formula: Expression, values: Floats) -> str:
        pairs = [f"{name} = {show(values[self.rates.index(name)])}" for name in formula.names]
        return ", where " + ", ".join(pairs) if pairs else ""
