"""`LifeCycle`: a projection matrix whose entries are formulas in named vital rates."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Floats, Seed, brief, floats, generator, number, whole
from ..display import counted, html_table
from ..errors import PopwidgetsError
from ..expression import Expression, parse
from .asymptotics import Asymptotics, analyse
from .formulas import Formulas, first_true
from .parameters import entries_in
from .projection import Projection, StochasticGrowth, project, stochastic_growth
from .reading import read_rates
from .table import TIME_NAMES, Table


@dataclass(frozen=True, init=False, repr=False)
class LifeCycle:
    """A stage-structured model, n(t+1) = A(θ_t) n(t).

    Parameters
    ----------
    entries
        The rows of A: the entry in row i and column j is what one individual in stage j adds to
        stage i a step later. Each is a number or a formula made of numbers, names, ``+ - * /``,
        ``^`` or ``**``, round brackets, ``exp``, ``log`` and ``sqrt``. Blank text is zero.
    stages
        Their names. The default is a DataFrame's columns, or else "stage 1", "stage 2", ….

    Attributes
    ----------
    rates
        The names that the formulas use, in order of appearance.

    Examples
    --------
    >>> cycle = LifeCycle([["Sj*(1-g)", "rho"], ["Sj*g", "Sa"]], stages=["juvenile", "adult"])
    >>> round(cycle.asymptotics({"Sj": 0.15, "g": 0.5, "rho": 4.03, "Sa": 0.85}).growth_rate, 4)
    1.1351
    """

    entries: tuple[tuple[str, ...], ...]
    stages: tuple[str, ...]
    rates: tuple[str, ...]
    _formulas: Formulas = field(compare=False)

    def __init__(self, entries: Any, stages: Sequence[str] | None = None) -> None:
        if isinstance(entries, pd.DataFrame):
            stages = _column_names(entries) if stages is None else stages
            entries = entries.to_numpy(dtype=object)
        parsed = [
            [_entry(cell, i, j) for j, cell in enumerate(row)]
            for i, row in enumerate(_square(entries))
        ]
        cells = tuple(
            (i, j, formula)
            for i, row in enumerate(parsed)
            for j, formula in enumerate(row)
            if formula.steps != (("number", 0.0),)
        )
        rates = tuple(dict.fromkeys(name for *_, formula in cells for name in formula.names))
        names = _stage_names(stages, len(parsed), rates)
        constants = tuple(cell for cell in cells if not cell[2].names)
        Formulas(names, (), constants).matrices(np.empty(0), lambda _: "as written")
        self.__dict__.update(
            entries=tuple(tuple(formula.text for formula in row) for row in parsed),
            stages=names,
            rates=rates,
            _formulas=Formulas(names, rates, cells),
        )

    @classmethod
    def from_matrices(
        cls, matrices: Any, stages: Sequence[str] | None = None
    ) -> tuple["LifeCycle", pd.DataFrame]:
        """A life cycle and its table of rates, from a list or a ``{year: matrix}`` of matrices.

        Each entry that is ever above zero becomes a rate: ``a2_1`` is row 2, column 1. The
        matrices may also be in a table, as `read_table` gives them: one under another, or one in
        each row, under headings such as ``a21`` or ``A[2,1]``. Its other columns are kept.
        """
        if isinstance(matrices, pd.DataFrame) and (entries := entries_in(matrices)):
            return cls._from_rows(matrices, entries, stages)
        times = None
        if isinstance(matrices, pd.DataFrame):
            matrices = _unstacked(matrices)
        if isinstance(matrices, Mapping):
            times, matrices = pd.Index(list(matrices), name="time"), list(matrices.values())
        if isinstance(matrices, list | tuple) and matrices and stages is None:
            stages = _column_names(matrices[0]) if isinstance(matrices[0], pd.DataFrame) else None
        series = floats("matrices", matrices)
        if series.ndim != 3 or series.shape[1] != series.shape[2] or series.size == 0:
            raise PopwidgetsError(
                "matrices must be a series of square matrices of one size, but has the shape "
                f"{series.shape}."
            )
        places = [(i, j) for i in range(series.shape[1]) for j in range(series.shape[2])]
        return cls._from_entries(series.reshape(len(series), -1), places, times, stages)

    @classmethod
    def _from_rows(
        cls, frame: pd.DataFrame, entries: dict[str, tuple[int, int]], stages: Sequence[str] | None
    ) -> tuple["LifeCycle", pd.DataFrame]:
        if frame.empty:
            raise PopwidgetsError("The table of matrices has no rows.")
        if dates := [name for name in frame if str(name).lower() in TIME_NAMES]:
            frame = frame.set_index(dates[0], append=frame.index.name is not None)
        names = sorted(entries, key=entries.__getitem__)
        values = floats("matrices", frame[names])
        values = np.where(np.isnan(values).all(axis=0), 0, values)  # a column that was left blank
        times = None if frame.index.equals(pd.RangeIndex(len(frame))) else frame.index
        cycle, rates = cls._from_entries(values, [entries[it] for it in names], times, stages)
        others = frame.drop(columns=names)
        return cycle, pd.concat([rates.set_axis(frame.index), others], axis=1)

    @classmethod
    def _from_entries(
        cls,
        values: Floats,
        places: list[tuple[int, int]],
        times: pd.Index | None,
        stages: Sequence[str] | None,
    ) -> tuple["LifeCycle", pd.DataFrame]:
        """`values` has a row for each matrix, and a column for each of the sorted `places`."""
        if at := first_true(~(np.isfinite(values) & (values >= 0))):
            t, n = at
            i, j = places[n]
            raise PopwidgetsError(
                f"Row {i + 1}, column {j + 1} of matrix {t + 1 if times is None else times[t]} is "
                f"{values[t, n]}. Every entry must be a finite number, zero or more."
            )
        used, size = values.max(axis=0) > 0, max(map(max, places)) + 1
        names = {(i, j): f"a{i + 1}_{j + 1}" for i, j in compress(places, used)}
        cycle = cls([[names.get((i, j), 0) for j in range(size)] for i in range(size)], stages)
        return cycle, pd.DataFrame(values[:, used], times, list(cycle.rates))

    def matrix(self, rates: Any = None) -> pd.DataFrame:
        """A at these rates, given by name. A table of rates is averaged first."""
        values = self._formulas.matrices(self._mean(rates), lambda _: "at these rates")
        return pd.DataFrame(values, list(self.stages), list(self.stages))

    def asymptotics(self, rates: Any = None) -> Asymptotics:
        """λ₁, stable structure, sensitivities and so on. A table of rates is averaged first."""
        return analyse(self._formulas, self._mean(rates), lambda _: "at these rates")

    def project(self, rates: Any = None, start: Any = None, steps: int | None = None) -> Projection:
        """Follow a population through a table of rates, a row a step.

        `start` is the abundance of each stage; the default is the stable structure of the first
        step, with a total of 1. Give `steps` to hold one set of rates for that long.
        """
        table = self._table(rates)
        if steps is not None and whole("steps", steps, 1, 10**6) != table.steps:
            if table.steps > 1:
                raise PopwidgetsError(
                    f"steps is {steps}, but the rates have {table.steps} rows, one a step. "
                    "Leave steps out, or give one set of rates."
                )
            times = pd.RangeIndex(int(steps), name="step")
            table = replace(table.rows(np.zeros(len(times), dtype=int)), times=times, dated=True)
        return project(self._formulas, table, start)

    def stochastic_growth(
        self, rates: Any, steps: int = 100_000, seed: Seed = None
    ) -> StochasticGrowth:
        """The long-run growth rate when each step's rates are a random row of this table."""
        table = self._table(rates)
        if table.draws is not None:
            raise PopwidgetsError("The stochastic growth rate takes one table: pick one draw.")
        matrices = self._formulas.matrices(table.values, table.place)[0]
        return stochastic_growth(matrices, whole("steps", steps, 100, 10**8), generator(seed))

    def _table(self, rates: Any) -> Table:
        return read_rates(np.empty(0) if rates is None and not self.rates else rates, self.rates)

    def _mean(self, rates: Any) -> Floats:
        return self._table(rates).values.mean(axis=(0, 1))

    def __repr__(self) -> str:
        return f"LifeCycle({[list(row) for row in self.entries]}, stages={list(self.stages)})"

    def _repr_html_(self) -> str:
        rows = [(f"to {stage}", *row) for stage, row in zip(self.stages, self.entries, strict=True)]
        return html_table(rows, ["", *(f"from {stage}" for stage in self.stages)], "Life cycle")


def formulas_of(cycle: Any) -> Formulas:
    """The working form of a life cycle, for the rest of `core`."""
    if not isinstance(cycle, LifeCycle):
        raise PopwidgetsError(
            f"cycle must be a LifeCycle, but is {brief(cycle)}. Build one with LifeCycle(entries) "
            "or LifeCycle.from_matrices(matrices)."
        )
    return cycle._formulas


def _listed(items: Any) -> list[Any] | None:
    if isinstance(items, np.ndarray):
        items = items.tolist()
    if isinstance(items, str | bytes | Mapping | set) or not isinstance(items, Iterable):
        return None
    return list(items)


def _column_names(frame: pd.DataFrame) -> list[str] | None:
    return None if isinstance(frame.columns, pd.RangeIndex) else [str(c) for c in frame.columns]


def _unstacked(frame: pd.DataFrame) -> list[pd.DataFrame] | dict[Any, pd.DataFrame]:
    size = frame.shape[1]
    if not size or len(frame) % size:
        raise PopwidgetsError(
            f"A table of matrices with {counted(size, 'column')} needs as many rows for each, but "
            f"has {counted(len(frame), 'row')} in all."
        )
    matrices = [frame.iloc[start : start + size] for start in range(0, len(frame), size)]
    times = frame.index.get_level_values(0)[::size]
    labelled = frame.index.get_level_values(0).equals(times.repeat(size))
    if labelled and times.has_duplicates:
        raise PopwidgetsError(f"There are two matrices for {times[times.duplicated()][0]}.")
    return dict(zip(times, matrices, strict=True)) if labelled else matrices


def _square(entries: Any) -> list[list[Any]]:
    rows = _listed(entries)
    if not rows:
        raise PopwidgetsError(
            f"entries must be a list of rows, like [[0, 'f'], ['s', 0]], but is {brief(entries)}."
        )
    square = [_listed(row) or [] for row in rows]
    for i, row in enumerate(square):
        if len(row) != len(rows):
            raise PopwidgetsError(
                f"A projection matrix is square, so with {counted(len(rows), 'row')} each must be "
                f"a list of {counted(len(rows), 'entry', 'entries')}; row {i + 1} is "
                f"{brief(rows[i])}."
            )
    return square


def _entry(cell: Any, row: int, column: int) -> Expression:
    where = f"Row {row + 1}, column {column + 1} of the life cycle"
    if isinstance(cell, Real):
        cell = repr(number(where, cell)).removesuffix(".0")
    if not isinstance(cell, str):
        raise PopwidgetsError(f"{where} must be a number or a formula, but is {brief(cell)}.")
    try:
        return parse(cell.strip() or "0")
    except PopwidgetsError as error:
        raise PopwidgetsError(f"{where}: {error}") from None


def _stage_names(stages: Any, size: int, rates: tuple[str, ...]) -> tuple[str, ...]:
    if stages is None:
        return tuple(f"stage {i + 1}" for i in range(size))
    names = tuple(str(name).strip() for name in _listed(stages) or [])
    if len(names) != size or not all(names):
        raise PopwidgetsError(
            f"stages must list {counted(size, 'name')}, one a row, but is {brief(stages)}."
        )
    for name in names:
        if names.count(name) > 1 or name in rates:
            other = "a vital rate" if name in rates else "another stage"
            raise PopwidgetsError(f"The stage {name!r} has the name of {other}. Rename one.")
    return names
