"""From a table to a DataFrame of numbers, a row a time step, as the LTREs take them."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...core.checks import Floats
from ...core.errors import PopwidgetsError
from ...core.matrices.table import DRAW_NAMES
from . import limits, roles
from .opening import Source, opened
from .settling import Outcome, attempted, settled
from .values import words
from .values.cells import Kind, is_value, kind
from .values.messages import listed, quoted, shown
from .values.numbers import numbers
from .values.options import Missing, Options, ReadAs
from .values.table import Column, Table
from .values.times import read_times

_MOST_COLUMNS = 1_000


def read_table(
    source: Any,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    missing: Missing = (),
    encoding: str | None = None,
    table: str | int | None = None,
    separator: str | None = None,
    read_as: ReadAs = (),
) -> pd.DataFrame:
    """Read a table of numbers, such as vital rates by year, from any file that `read_census` reads.

    A column of times becomes the index, and the rows are put in its order. Columns of text are
    left out, a missing value is NaN, and 45% is 0.45. ``frame.attrs["notes"]`` says what was
    skipped or assumed. The arguments are those of `read_census`.

    A model's summary, with a row for each of ``phi[1]``, ``N[2,14]`` and so on, becomes a row a
    step and the columns ``phi`` and ``N2``, with those that have no time in
    ``frame.attrs["constants"]``. Its draws keep their row each, and the LTREs take them
    as they are. Yearly matrices stay one under another, for `LifeCycle.from_matrices`.
    """
    options = Options(**{name: it for name, it in locals().items() if name != "source"})
    return frame_in(opened(source), options)


def frame_in(source: Source, options: Options, may_be_matrices: bool = True) -> pd.DataFrame:
    def attempt(options: Options) -> Outcome[pd.DataFrame]:
        return attempted(lambda: _Framing(source.table(options, may_be_matrices), options).frame())

    return settled(attempt, options, lambda a, b: a.equals(b) and a.attrs == b.attrs).taken()


class _Framing:
    def __init__(self, table: Table, options: Options) -> None:
        limits.check_counts(len(table))
        self.table, self.options, self.notes = table, options, list(table.notes)

    def frame(self) -> pd.DataFrame:
        table = self.table
        if table.draws:
            frame = self._of([it for it in table.columns if it.holds is not Kind.TEXT])
        elif table.estimates:
            frame = self._by_parameter(table.estimates)
        else:
            frame = self._matrices() if table.matrices else self._by_step()
        frame.attrs["notes"] = tuple(self.notes)
        return frame

    def _of(self, columns: list[Column]) -> pd.DataFrame:
        return pd.DataFrame({column.name: self._values(column) for column in columns})

    def _values(self, column: Column) -> Floats:
        column = column.meaning(self.options.meanings)
        percent = [isinstance(it, str) and it.endswith("%") and is_value(it) for it in column.cells]
        if any(percent):
            self.notes.append(f"Percentages in {quoted(column.name)} were divided by 100.")
            column = column.without_percent()
        values = numbers(column, self.table, self.notes, self.options)
        return np.where(percent, values / 100, values)

    def _index(self, time: Column) -> pd.Index:
        times = read_times(time, self.table, self.options)
        self.notes += times.notes
        index = pd.Index(times.values, name=time.name if time.named else None)
        whole = (times.values % 1 == 0).all() and np.abs(times.values).max() < 2**53
        return index.astype(np.int64) if whole else index

    def _by_parameter(self, estimates: Column) -> pd.DataFrame:
        table = self.table
        time = roles.year_column(table) or table.columns[-1]
        rows = roles.timed_rows(time, [estimates], self.options)
        names = table.columns[0].only(rows)
        index = pd.MultiIndex.from_arrays([self._index(time.only(rows)), names.cells])
        if index.has_duplicates:
            raise PopwidgetsError(
                f"{names.cite(int(index.duplicated().argmax()))} is given twice for one time. "
                "Keep the summary of one model."
            )
        limits.check_cells(*index.levshape)
        values = pd.Series(self._values(estimates.only(rows)), index)
        self.notes.append(
            f"The values are those of {quoted(estimates.name)}. A summary does not say how the "
            "estimates vary together, so credible intervals need the draws themselves."
        )
        frame = values.unstack()[list(dict.fromkeys(names.cells))]
        rest = table.constants or estimates.only([])
        rest = rest.only([row for row, it in enumerate(rest.cells) if kind(it) is Kind.NUMBER])
        frame.attrs["constants"] = dict(zip(rest.places, self._values(rest).tolist(), strict=True))
        return frame

    def _matrices(self) -> pd.DataFrame:
        time, stage, *columns = self.table.columns
        labels = [int(it) if re.fullmatch(r"[0-9]{1,9}", it) else it for it in time.labels]
        index = pd.MultiIndex.from_arrays([labels, stage.cells], names=[time.name, stage.name])
        blank = np.array([[cell == "" for cell in column.cells] for column in columns]).T
        return self._of(columns).mask(blank, 0.0).set_axis(index)

    def _by_step(self) -> pd.DataFrame:
        table = self.table
        if len(table.columns) > _MOST_COLUMNS:
            raise PopwidgetsError(f"The table has over {_MOST_COLUMNS:,} columns. {limits.SMALLER}")
        time = _time_column(table)
        others = roles.without_row_names([it for it in table.columns if it is not time], table)
        columns = [column for column in others if column.holds in (Kind.NUMBER, Kind.BLANK)]
        if not any(column.holds is Kind.NUMBER for column in columns):
            raise PopwidgetsError(
                f"The table has no column of numbers, only {listed(table.names)}."
            )
        if skipped := [column.name for column in others if column not in columns]:
            self.notes.append(f"Left out, as they do not hold numbers: {listed(skipped)}.")
        if time is None:
            return self._of(columns)
        rows = roles.timed_rows(time, columns, self.options)
        frame = self._of([it.only(rows) for it in columns]).set_axis(self._index(time.only(rows)))
        if frame.index.has_duplicates and not any(name.lower() in DRAW_NAMES for name in frame):
            raise PopwidgetsError(
                f"{time.only(rows).cite(int(frame.index.duplicated().argmax()))} is the time of an "
                "earlier row too. Keep one row a step, or put posterior draws in a column “draw”."
            )
        return frame.sort_index(kind="stable")


def _time_column(table: Table) -> Column | None:
    """Stricter than for a census: a rate or a stage that happens to rise is not a time."""
    column, *others = roles.time_columns(table)
    first = roles.without_row_names(table.columns, table)[0]
    if column is None or column.holds is Kind.DATE or column.role in words.TIME_ROLES:
        return column
    whole = all(shown(cell).removesuffix(".0").isdigit() for cell in column.sample)
    if column is first and whole and (not column.named or roles.are_years(column)):
        return column
    return column if not column.named and column is table.columns[0] and not others else None
