"""From a table to one Census."""

from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.census import Census
from ...core.checks import Floats
from ...core.display import counted
from ...core.errors import PopwidgetsError
from . import errors, limits, roles, suspicions
from .files.sources import load
from .layout import choose_table
from .values import words
from .values.cells import tidy
from .values.messages import ChoiceNeeded, listed, quoted, shown
from .values.numbers import MARKS, Missing, missing_marks, numbers, refuse_negative
from .values.table import Column, Table
from .values.times import DATE_ORDERS, Times, read_times

REPEATS = ("mean", "sum", "max")
_MISSING_CODES = (-9, -99, -999, -9999, -99999, -99.9, -999.9)


def read_census(
    source: Any,
    time: str | int | None = None,
    count: str | int | None = None,
    *,
    series: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    repeats: str | None = None,
    missing: Missing = (),
    encoding: str | None = None,
    standard_error: str | int | None = None,
) -> Census:
    """Read one series of counts from a CSV, TSV, whitespace table, xlsx, xls or ods file.

    Most files need no option. What was assumed is in the census's `notes`; where a file can be
    read in more than one way, the error names the cell and the option that settles it.

    Parameters
    ----------
    source
        A path, bytes, an open file, an ipywidgets ``FileUpload``, a DataFrame, or the table
        itself as text.
    time, count
        A column's name, or its position counting from 1. ``time="none"`` takes the rows as equal
        steps. Where years run across the columns, `count` names a row.
    series
        Which species or site to take from a long table.
    sheet
        A workbook sheet's name, or its position counting from 1.
    decimal
        The decimal mark, "." or ",".
    dates
        "day-first" or "month-first", for dates such as 03/04/1990.
    repeats
        How to combine several counts for one time: "mean", "sum" or "max".
    missing
        Further cell values that mean "not counted", such as ``["<5", 9999]``.
    encoding
        A text file's encoding, such as "cp1250".
    standard_error
        The column that holds each count's standard error, or "none". By default it is one with a
        name such as "SE", if that can only belong to these counts.
    """
    name, sheets = load(source, encoding)
    reading = Reading(choose_table(sheets, sheet), name)
    return reading.census(time, count, series, decimal, dates, repeats, missing, standard_error)


@dataclass
class Reading:
    """One attempt to read a table. It keeps what it had decided, even if it then had to ask."""

    table: Table
    file_name: str = ""
    time: Column | None = None
    count: Column | None = None
    standard_error: Column | None = None
    series_names: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def census(
        self,
        time: str | int | None = None,
        count: str | int | None = None,
        series: str | None = None,
        decimal: str | None = None,
        dates: str | None = None,
        repeats: str | None = None,
        missing: Missing = (),
        standard_error: str | int | None = None,
    ) -> Census:
        for option, value, allowed in (
            ("decimal", decimal, MARKS),
            ("dates", dates, DATE_ORDERS),
            ("repeats", repeats, REPEATS),
        ):
            if value is not None:
                checks.one_of(option, value, allowed)
        self.notes = list(self.table.notes)
        if count is None and series is not None and self._names_a_column(series):
            count, series = series, None
        counts = self._choose_columns(time, count, standard_error)
        rows, label = self._choose_rows(counts, series)
        limits.check_counts(len(rows))
        if self.time is not None:
            rows = [rows[n] for n in roles.timed_rows(self.time.only(rows), [counts.only(rows)])]
        counts = counts.only(rows)
        values = self._counts(counts, decimal, missing)
        self.notes += suspicions.split_numbers(values, counts, self.table, rows)
        if self.time is None:
            times = self._row_order(counts, spaced_out=bool(label))
        else:
            times = read_times(self.time.only(rows), self.table, decimal, dates)
        self.notes += times.notes
        spread = self._errors(rows, values, decimal, missing, is_guess=standard_error is None)
        when, combined = self._one_count_a_time(times.values, values, counts, repeats)
        if spread is not None and when.size < values.size:
            spread = errors.combined(spread, values, times.values, repeats or "max")
        generic = not counts.named or counts.role == "count"
        stem = PurePath(self.file_name).stem
        return Census(
            combined,
            when,
            standard_errors=spread,
            name=label or (stem if generic and stem else counts.name if counts.named else ""),
            unit=counts.name if counts.named and generic else "",
            time_unit=times.unit,
            source=self.file_name,
            notes=self.notes,
        )

    def _names_a_column(self, series: str) -> bool:
        return words.plain(str(series)) in map(words.plain, self.table.names)

    def _choose_columns(
        self, time: str | int | None, count: str | int | None, error: str | int | None
    ) -> Column:
        table = self.table
        self.count = None if count is None else table.column("count", count)
        if time is None:
            self.time = roles.time_column(table, self.notes, taken=self.count)
        elif time != roles.NO_TIME:
            self.time = table.column("time", time)
        chosen = (
            None if error is None or error == errors.NONE else table.column("standard_error", error)
        )
        aside = [chosen] if chosen else errors.named_as_errors(table)
        aside = [it for it in aside if it is not self.time and it is not self.count]
        rest = replace(table, columns=[it for it in table.columns if it not in aside])
        rest = rest if rest.columns and roles.count_columns(rest, self.time) else table
        self.count = self.count or roles.count_column(rest, self.time, self.notes)
        if chosen and chosen in (self.count, self.time):
            others = [it.name for it in table.columns if it not in (self.count, self.time)]
            role = "counts" if chosen is self.count else "times"
            problem = f"{quoted(chosen.name)} cannot be both the {role} and the standard errors."
            raise ChoiceNeeded(problem, "standard_error", [*others, errors.NONE])
        self.standard_error = chosen
        if error is None and aside and self.count not in aside:
            is_alone = len(roles.count_columns(rest, self.time)) == 1
            self.standard_error = errors.belonging_to(self.count, aside, is_alone)
        if self.count is self.time:
            others = [name for name in table.names if name != self.count.name]
            problem = f"{quoted(self.count.name)} cannot be both the times and the counts."
            raise ChoiceNeeded(problem, "time", [*others, roles.NO_TIME])
        if time is None and self.time is None:
            self._check_no_times_were_missed()
        return self.count

    def _check_no_times_were_missed(self) -> None:
        for column in self.table.columns:
            timed = column.role in words.TIME_ROLES or roles.mentions_years(column)
            if column is not self.count and timed:
                example = f", such as {quoted(column.sample[0])}" if column.sample else ""
                raise ChoiceNeeded(
                    f"The column {quoted(column.name)} has no times that can be read{example}. "
                    "Write years, dates or step numbers there, or take the rows as equal steps.",
                    "time",
                    [roles.NO_TIME],
                )

    def _choose_rows(self, counts: Column, series: str | None) -> tuple[list[int], str]:
        labels, needed = roles.series_labels(self.table, self.time, counts)
        self.series_names = names = list(dict.fromkeys(labels))
        if series is None:
            if needed:
                raise ChoiceNeeded(f"The table holds {len(names):,} series.", "series", names)
            if names:
                self.notes.append(
                    f"Rows marked {listed(names, 4)} were read as one series, since no time "
                    "repeats. Set the series to take only one."
                )
            return list(range(len(self.table))), ""
        key = words.plain(" ".join(tidy(str(series)).split()))
        matches = [name for name in names if name == series] or [
            name for name in names if words.plain(name) == key
        ]
        if not matches and names:
            raise ChoiceNeeded(f"The table has no series {quoted(str(series))}.", "series", names)
        if not matches:
            if not any(words.plain(shown(c.cells[0])) == key for c in self.table.columns):
                raise PopwidgetsError(
                    f"The table has no series {quoted(str(series))}: no column tells series "
                    "apart. Leave the series out, or set the count column."
                )
            return list(range(len(self.table))), str(series)
        return [row for row, label in enumerate(labels) if label == matches[0]], matches[0]

    def _counts(self, column: Column, decimal: str | None, missing: Missing) -> Floats:
        values = numbers(column, self.table, self.notes, decimal, missing_marks(missing))
        if (coded := np.isin(values, _MISSING_CODES)).any():
            self.notes.append(
                f"{column.cite(int(coded.argmax()))} was read as a code for a missing count"
                + (f", {coded.sum():,} times in all." if coded.sum() > 1 else ".")
            )
            values[coded] = np.nan
        refuse_negative(values, column, "count", "Undo any logarithm")
        if np.isnan(values).all():
            raise PopwidgetsError(f"{quoted(column.name)} has no counts in it. Choose another.")
        self.notes += suspicions.about(values, column)
        return values

    def _errors(
        self, rows: list[int], counts: Floats, decimal: str | None, missing: Missing, is_guess: bool
    ) -> Floats | None:
        """A column that nobody asked for never stands in the way of reading the counts."""
        if self.standard_error is None:
            return None
        column, notes = self.standard_error.only(rows), list[str]()
        try:
            values = errors.read(column, self.table, notes, decimal, missing_marks(missing))
            if is_guess and (values > counts).sum() > (values <= counts).sum():
                raise PopwidgetsError("Most of its values are larger than the counts.")
        except PopwidgetsError as problem:
            if not is_guess:
                raise
            cause = getattr(problem, "problem", problem)
            self.notes.append(f"{quoted(column.name)} was not used as standard errors. {cause}")
            self.standard_error = None
            return None
        self.notes += [note for note in notes if note not in self.notes]
        if is_guess:
            self.notes.append(
                f"{quoted(column.name)} was taken for the standard errors of the counts."
            )
        return values

    def _row_order(self, column: Column, spaced_out: bool) -> Times:
        """Without times an empty row is a missed census, unless the whole file is double-spaced."""
        note = "There are no times, so the counts were taken to be in order and one step apart."
        steps = np.arange(len(column.cells), dtype=float)
        if spaced_out or isinstance(column.places[0], str):
            return Times(steps, notes=(note,))
        gaps = np.diff(np.array(column.places, dtype=float))
        if gaps.size == 0 or gaps.min() == gaps.max():
            return Times(steps, notes=(note,))
        blank = counted(int((gaps > gaps.min()).sum()), "break")
        return Times(
            np.concatenate([[0], np.cumsum(np.ceil(gaps / gaps.min()))]),
            notes=(note, f"Empty rows between the counts ({blank}) were read as missed censuses."),
        )

    def _one_count_a_time(
        self, times: Floats, values: Floats, column: Column, repeats: str | None
    ) -> tuple[Floats, Floats]:
        if np.unique(times).size == times.size:
            return times, values
        groups = pd.Series(values).groupby(times)
        sizes = groups.count()
        if sizes.max() > 1 and repeats is None:
            time = sizes.index[(sizes > 1).argmax()]
            rows = np.flatnonzero((times == time) & ~np.isnan(values)).tolist()
            raise ChoiceNeeded(
                f"{column.cite(rows[0])} and {column.cite(rows[1])} are both counts for time "
                f"{time:.10g}. Keep one, or say how to combine them.",
                "repeats",
                REPEATS,
            )
        if sizes.max() > 1:
            many = counted(int((sizes > 1).sum()), "time")
            self.notes.append(
                f"Where there were several counts ({many}), their {repeats} was used."
            )
        combined = groups.agg(repeats or "max").where(sizes > 0)
        if repeats == "sum" and sizes[sizes > 0].nunique() > 1:
            self.notes.append("Some sums are of fewer counts than others, and may be too low.")
        return combined.index.to_numpy(dtype=float), combined.to_numpy(dtype=float)
