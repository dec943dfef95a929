"""From the chosen strands of a table to one Census."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....core.census import Census
from ....core.checks import Floats
from ....core.errors import PopwidgetsError
from .. import limits, roles
from ..layout import model_output
from ..values import words
from ..values.cells import is_absent
from ..values.dates import proven_order
from ..values.messages import Fork, listed, quoted, shown
from ..values.options import MISSING, NONE, Options
from ..values.ordering import Times, meant
from ..values.table import Column, Table
from ..values.times import read_times
from . import errors, steps
from .catalogue import JOINT
from .combining import Counts, one_a_time
from .counts import check_split_numbers, counts_in
from .selection import Selection, Strand


class Member(NamedTuple):
    """One series of a table, its label in each column, and its census or why it has none."""

    name: str
    labels: dict[str, str]
    census: Census | PopwidgetsError


class Reading(Selection):
    """One attempt to read a table."""

    def __init__(self, table: Table, file_name: str, options: Options) -> None:
        # A column that is asked for by name is read as it stands.
        if table.draws and not any(table.named(str(it)) for it in (options.count, options.series)):
            draws, decimal = table, options.decimal
            table = table.once(("means", decimal), lambda: model_output.summary_of(draws, decimal))
        super().__init__(table, options)
        self.file_name, self.notes = file_name, list(table.notes)

    def census(self) -> Census:
        self.check_combined(self.choose())
        self.choose_errors()
        return self._census_of(self.strands, self.name)

    def every_series(self) -> Iterator[Member]:
        """Each strand by itself."""
        catalogue, self.errors = self.choose(every=True), []
        if not self.options.decimal and len(marks := self.table.decimal_marks) == 1:
            self.options = replace(self.options, decimal=next(iter(marks)))
        for strand in self.strands:
            labels = {it.name: cells[strand.series] for it, cells in catalogue.about.items()}
            try:
                yield Member(strand.name, labels, self._census_of([strand], strand.name))
            except PopwidgetsError as problem:
                if isinstance(problem, Fork) and problem.option == "dates":
                    raise
                yield Member(strand.name, labels, problem)
            self.notes = list(self.table.notes)

    def _census_of(self, strands: list[Strand], name: str) -> Census:
        options, column = self.options, strands[0].column
        found = self._rows_in(strands) if self.counts_rows else self._counts_in(strands)
        self.notes += found.times.notes
        when, counts, spread = one_a_time(found, options, self.notes)
        kept, notes = steps.thinned(when, counts, options.step) if options.step else (..., [])
        if self.table.estimates:
            notes.append(
                "These are a model's estimates. They are smoother than counts, and already "
                "carry that model's assumptions."
            )
        is_one = column is strands[-1].column and column.named and not self.counts_rows
        heading, stem = column.name if is_one else "", PurePath(self.file_name).stem
        is_generic = not is_one or column.role == "count"
        census = Census(
            counts[kept],
            when[kept],
            step=options.step,
            standard_errors=None if spread is None else spread[kept],
            name=name or (stem if is_generic and stem else heading),
            unit=heading if is_generic and options.logarithms in (None, NONE) else "",
            time_unit=found.times.unit,
            source=self.file_name,
            notes=dict.fromkeys([*self.notes, *notes]),
        )
        notes = [self._said(strands, name, census), *census.given_notes]
        notes += [] if options.step else steps.advice(census)
        return census.replaced(given_notes=tuple(notes))

    def _said(self, strands: list[Strand], name: str, census: Census) -> str:
        """What was read, with which every result begins."""
        table, logarithms = self.table, self.options.logarithms
        headings = list(dict.fromkeys(strand.column.name for strand in strands))
        what = "the rows" if self.counts_rows else listed(headings, 3)
        what += "" if logarithms in (None, NONE) else f" with {logarithms} undone"
        what += f" by {quoted(self.time.name)}" if self.time else " in order, one step apart"
        name = name if len(headings) == 1 and not table.across else ""
        places = {"for": name, "in the table": table.name, "on the sheet": table.sheet}
        what += "".join(f", {words} {quoted(it)}" for words, it in places.items() if it)
        first, last = np.flatnonzero(~np.isnan(census.counts))[[0, -1]]
        return f"Read {what}: from {count_at(census, first)} to {count_at(census, last)}."

    def _counts_in(self, strands: list[Strand]) -> Counts:
        options, table, notes = self.options, self.table, list[str]()
        strands = [strand._replace(rows=self._timed_rows(strand)) for strand in strands]
        columns = [strand.column.only(strand.rows) for strand in strands]
        each = [counts_in(column, table, options, notes) for column in columns]
        self.notes += notes[:3]
        for values, strand in zip(each, strands, strict=True) if not options.separator else ():
            check_split_numbers(values, strand.column, table, strand.rows)
        if np.isnan(values := np.concatenate(each)).all():
            raise PopwidgetsError(f"{quoted(columns[0].name)} has no counts in it. Choose another.")
        rows, sites = [row for it in strands for row in it.rows], len({it.series for it in strands})
        if self.time:
            times = self._times(self.time, rows, len(strands))
        else:
            times = Times(np.concatenate([_row_order(it, self.name, options) for it in columns]))
        beside = [column.only(rows) for column in self.errors]
        spread = errors.read(beside, values, table, options, self.notes)
        names = [strand.name for strand in strands]
        if len(strands) > 1 and self.are_visits():
            names = [it.removeprefix(f"{columns[0].name}{JOINT}") for it in names[:sites]]
        series = np.repeat(np.arange(len(strands)) % len(names), list(map(len, each)))
        return Counts(columns, times, values, spread, series, names)

    def _timed_rows(self, strand: Strand) -> list[int]:
        """Without a last row that has no time and is the sum of the others."""
        time, rows, options = self.time, strand.rows, self.options
        limits.check_counts(len({time.cells[row] for row in rows} if time else rows))
        column = strand.column.only(rows)
        if time is None or is_absent(time.cells[rows[-1]]):
            *before, last = counts_in(column, self.table, options, [])
            if np.greater(before, 0).sum() > 2 and np.isclose(last, np.nansum(before), 1e-9, 0):
                said = f"{column.cite(len(before))} is the sum of the counts before it"
                readings = [MISSING, shown(column.cells[-1])]
                if time or meant("last count", readings, f"{said}.", options) == MISSING:
                    self.notes.append(f"{said}, and was skipped as a total.")
                    rows = rows[:-1]
        kept = roles.timed_rows(time.only(rows), [column], options) if time else range(len(rows))
        return [rows[n] for n in kept]

    def _times(self, time: Column, rows: list[int], series: int) -> Times:
        table, column = self.table, time.only(rows)
        order = self.options.dates or table.once((time, "order"), lambda: proven_order(time.cells))
        options = replace(self.options, dates=order)
        # The series of a table mostly share their times.
        key = time, options.decimal, order, series, *options.meanings.items(), *column.cells
        return table.once(key, lambda: read_times(column, table, options, series))

    def _rows_in(self, strands: list[Strand]) -> Counts:
        """A site was looked at whenever it has a row, of whatever animal."""
        table, time = self.table, self.time
        if time is None or self.catalogue is None:
            raise PopwidgetsError("Rows can be counted only if a column gives the time of each.")
        keys = self.catalogue.keys
        places = [it.labels for it in keys if not words.PLACES.isdisjoint(words.tokens(it.name))]
        sites = np.array([JOINT.join(it) for it in zip(*places, strict=True)] or [""] * len(table))
        is_animal = np.isin(range(len(table)), [row for it in strands for row in it.rows])
        names, timed = np.unique(sites[is_animal]), roles.timed_rows(time, [], self.options)
        for column in filter(roles.is_presence, table.columns):
            is_animal &= [words.plain(it) not in words.ABSENT for it in column.labels]
        self.notes.append(
            "Each row is one animal, unless it has no time or records an absence. At a time with "
            "only other rows, the count is zero."
        )
        times = self._times(time, timed, len(names))
        sums = pd.Series(is_animal[timed], dtype=float).groupby([sites[timed], times.values]).sum()
        sums = sums[sums.index.isin(names, level=0)]
        site, when = (sums.index.get_level_values(n).to_numpy() for n in (0, 1))
        times = times._replace(values=when)
        return Counts([], times, sums.to_numpy(), None, names.searchsorted(site), names.tolist())


def count_at(census: Census, place: int) -> str:
    """Such as "24 in 2006", or "10 at day 0"."""
    count, time, unit = census.counts[place], census.times[place], census.time_unit
    when = "in" if unit == "year" and time >= 1500 else f"at {unit or 'time'}"
    return f"{count:{',.0f' if 1e3 <= count < 1e15 else '.4g'}} {when} {time:.7g}"


def _row_order(column: Column, series: str, options: Options) -> Floats:
    """Without times, an empty row may be a missed census, unless the file is double-spaced."""
    gaps = np.diff([] if series else [it for it in column.places if isinstance(it, int)])
    if gaps.size and gaps.min() < gaps.max():
        problem = f"There are no times, and an empty row follows {column.cite(int(gaps.argmax()))}."
        if meant("empty rows", [MISSING, "nothing"], problem, options) == MISSING:
            return np.r_[0, np.cumsum(np.ceil(gaps / gaps.min()))]
    return np.arange(len(column.cells), dtype=float)
