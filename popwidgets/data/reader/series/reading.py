"""From the chosen part of a table to one Census."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....core.census import Census
from ....core.checks import Floats
from ....core.display import counted
from ....core.errors import PopwidgetsError
from .. import limits, roles
from ..layout import model_output
from ..options import MISSING, NONE, Options
from ..values import words
from ..values.cells import is_absent
from ..values.dates import proven_order
from ..values.messages import Fork, listed, quoted, shown
from ..values.ordering import Times, meant
from ..values.table import Column, Table
from ..values.times import read_times
from . import choice, errors, steps
from .catalogue import JOINT
from .combining import Counts, one_a_time
from .counts import BASES, check_split_numbers, counts_in, ends_in_total
from .selection import Part, Selection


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
        self.part: Part | None = None

    def census(self) -> Census:
        self.part = self.choose_part(self.choose_columns())
        return self._census_of(self.part)

    def every_series(self) -> Iterator[Member]:
        """Each series among those chosen, by itself."""
        table, terms = self.table, self.choose_columns(every=True)
        catalogue, shared_notes, self.errors = self.catalogue, self.notes, []
        assert catalogue is not None
        if not self.options.decimal and len(table.decimal_marks) == 1:
            self.options = replace(self.options, decimal=next(iter(table.decimal_marks)))
        chosen: dict[int, list[int]] = {}
        for item in choice.choose(catalogue, terms).items:
            chosen.setdefault(catalogue.series_of[item], []).append(item)
        for series, items in chosen.items():
            labels = {column.name: cells[series] for column, cells in catalogue.about.items()}
            name = catalogue.names[series] if catalogue.names else ""
            if table.across:
                parts = [Part([table.columns[series + 1]], list(range(len(table))), name)]
                parts = [part for part in parts if part.columns == self.counts or not self.counts]
            elif len(self.counts) > 1 or not name:
                names = (JOINT.join(filter(None, [it.name, name])) for it in self.counts)
                parts = [Part([c], items, n) for c, n in zip(self.counts, names, strict=True)]
            else:
                parts = [Part(self.counts, items, name)]
            for part in parts:
                self.notes = list(shared_notes)
                try:
                    yield Member(part.name, labels, self._census_of(part))
                except PopwidgetsError as problem:
                    if isinstance(problem, Fork) and problem.option == "dates":
                        raise
                    yield Member(part.name, labels, problem)
        self.notes = shared_notes

    def _census_of(self, part: Part) -> Census:
        found, options = (
            self._counts_in(part) if part.columns else self._rows_in(part),
            self.options,
        )
        self.notes += found.times.notes
        when, counts, spread = one_a_time(found, options, self.notes)
        limits.check_counts(when.size)
        if options.step is not None:
            kept, notes = steps.thinned(when, counts, options.step)
            when, counts, spread = (
                when[kept],
                counts[kept],
                None if spread is None else spread[kept],
            )
            self.notes += notes
        if self.table.estimates:
            self.notes.append(
                "These are a model's estimates. They are smoother than counts, and already "
                "carry that model's assumptions."
            )
        column = part.columns[0] if len(part.columns) == 1 and part.columns[0].named else None
        heading, stem = column.name if column else "", PurePath(self.file_name).stem
        generic = column is None or column.role == "count"
        census = Census(
            counts,
            when,
            step=options.step,
            standard_errors=spread,
            name=part.name or (stem if generic and stem else heading),
            unit=heading if generic and options.logarithms in (None, NONE) else "",
            time_unit=found.times.unit,
            source=self.file_name,
            notes=dict.fromkeys(self.notes),
        )
        advice = steps.advice(census) if options.step is None else []
        return census._changed(
            _given_notes=(self._said(part, census), *census._given_notes, *advice)
        )

    def _said(self, part: Part, census: Census) -> str:
        """What was read, with which every result begins."""
        names, table = [column.name for column in part.columns], self.table
        what = listed(names, 3) if names else "the rows"
        if self.options.logarithms not in (None, NONE):
            what += f" with {self.options.logarithms} undone"
        what += f" by {quoted(self.time.name)}" if self.time else " in order, one step apart"
        what += f", for {quoted(part.name)}" * (
            bool(part.name) and len(names) < 2 and not table.across
        )
        what += f", in the table {quoted(table.name)}" * bool(table.name)
        what += f", on the sheet {quoted(table.sheet)}" * bool(table.sheet)
        known = np.flatnonzero(~np.isnan(census.counts))
        return f"Read {what}: from {count_at(census, known[0])} to {count_at(census, known[-1])}."

    def _counts_in(self, part: Part) -> Counts:
        rows, options, table = part.rows, self.options, self.table
        limits.check_counts(len({self.time.cells[row] for row in rows} if self.time else rows))
        kept = list(range(len(rows) - self._ends_in_total(part)))
        if self.time is not None:
            time, *others = (it.only(rows[: len(kept)]) for it in (self.time, *part.columns))
            kept = roles.timed_rows(time, others, options)
        rows = [rows[n] for n in kept]
        columns, notes = [column.only(rows) for column in part.columns], list[str]()
        each = [counts_in(column, table, options, notes) for column in columns]
        self.notes += notes[:3]
        for values, whole in zip(each, part.columns, strict=True) if not options.separator else ():
            check_split_numbers(values, whole, table, rows)
        if np.isnan(values := np.concatenate(each)).all():
            raise PopwidgetsError(f"{quoted(columns[0].name)} has no counts in it. Choose another.")
        series = np.array(part.series or [0] * len(part.rows)).reshape(len(columns), -1)[:, kept]
        if self.time is None:
            times = _row_order(columns[0], bool(part.name), options)
        else:
            times = self._times(self.time, rows, max(len(part.names) // len(columns), 1))
        return Counts(
            columns, times, values, self._errors(rows, values), series.ravel(), part.names
        )

    def _times(self, time: Column, rows: list[int], series: int) -> Times:
        table, options, column = self.table, self.options, time.only(rows)
        order = options.dates or table.once((time, "order"), lambda: proven_order(time.cells))
        # The series of a table mostly share their times.
        key = time, options.decimal, order, series, *options.meanings.items(), *column.cells
        return table.once(
            key, lambda: read_times(column, table, replace(options, dates=order), series)
        )

    def _ends_in_total(self, part: Part) -> bool:
        """Whether the last row has no time, and is the sum of the others."""
        if self.time is not None and not is_absent(self.time.cells[part.rows[-1]]):
            return False
        column = part.columns[0].only(part.rows)
        if not ends_in_total(counts_in(column, self.table, self.options, [])):
            return False
        said = f"{column.cite(len(part.rows) - 1)} is the sum of the counts before it"
        readings = [MISSING, shown(column.cells[-1])]
        if not self.time and meant("last count", readings, f"{said}.", self.options) != MISSING:
            return False
        self.notes.append(f"{said}, and was skipped as a total.")
        return True

    def _rows_in(self, part: Part) -> Counts:
        """A site was looked at whenever it has a row, of whatever animal."""
        table, time, options = self.table, self.time, self.options
        if time is None or self.catalogue is None:
            raise PopwidgetsError("Rows can be counted only if a column gives the time of each.")
        places = [it for it in self.catalogue.keys if words.PLACES & {*words.tokens(it.name)}]
        sites = [JOINT.join(it) for it in zip(*(key.labels for key in places), strict=True)]
        timed = roles.timed_rows(time, [], options)
        codes, names = pd.factorize(np.array(sites or [""] * len(table), object))
        present = np.isin(range(len(table)), part.rows)
        for column in filter(roles.is_presence, table.columns):
            present &= [words.plain(it) not in words.ABSENT for it in column.labels]
        self.notes.append(
            f"Each of {counted(int(present[timed].sum()), 'row')} is one animal. A row with no time "
            "or that records an absence is none, and a time with only other rows has a count of 0."
        )
        times = self._times(time, timed, len(names))
        sums = pd.Series(present[timed], dtype=float).groupby([codes[timed], times.values]).sum()
        sums = sums[sums.index.isin(chosen := np.unique(codes[part.rows]), level=0)]
        of_sites, when = (sums.index.get_level_values(n).to_numpy() for n in (0, 1))
        named = list(names[chosen]) if len(chosen) > 1 else []
        times = replace(times, values=when)
        return Counts([], times, sums.to_numpy(), None, chosen.searchsorted(of_sites), named)

    def _errors(self, rows: list[int], counts: Floats) -> Floats | None:
        """A column that nobody asked for never stands in the way of reading the counts."""
        options, is_guess = self.options, self.options.standard_error is None
        base = BASES.get((options.logarithms or "").removesuffix("+1"))
        if not self.errors:
            spare = (
                it
                for it in self.table.columns[:50]
                if {"sd", "ci", "cv", "se"} & {*words.tokens(it.name)}
            )
            if is_guess and (names := [it.name for it in spare if it not in self.counts]):
                self.notes.append(f"Not used as the counts' standard errors: {listed(names, 4)}.")
            return None
        columns = [column.only(rows) for column in self.errors]
        try:
            if base and (len(columns) > 1 or errors.sort_of(columns[0])[0] == "cv"):
                raise PopwidgetsError("Beside logarithms, give their standard errors.")
            values, said = errors.read(columns, counts, self.table, options)
            values = values * counts * np.log(base) if base else values
            if is_guess and (values > counts).sum() > (values <= counts).sum():
                raise PopwidgetsError("Most of its values are larger than the counts.")
        except PopwidgetsError as problem:
            if not is_guess:
                raise
            cause = getattr(problem, "problem", problem)
            self.notes.append(f"{quoted(columns[0].name)} was not used as standard errors. {cause}")
            self.errors = []
            return None
        self.notes.append(said + " They are taken to be those of the logarithms." * bool(base))
        return values


def count_at(census: Census, place: int) -> str:
    """Such as "24 in 2006", or "10 at day 0"."""
    time, unit = census.times[place], census.time_unit
    when = "in" if unit == "year" and time >= 1500 else f"at {unit or 'time'}"
    return (
        f"{census.counts[place]:,.{max(4, len(f'{census.counts[place]:.0f}'))}g} {when} {time:.7g}"
    )


def _row_order(column: Column, spaced_out: bool, options: Options) -> Times:
    """Without times, an empty row may be a missed census, unless the file is double-spaced."""
    gaps = np.diff(
        np.array([0] if spaced_out or isinstance(column.places[0], str) else column.places)
    )
    if gaps.size and gaps.min() < gaps.max():
        problem = f"There are no times, and an empty row follows {column.cite(int(gaps.argmax()))}."
        if meant("empty rows", [MISSING, "nothing"], problem, options) == MISSING:
            return Times(np.r_[0, np.cumsum(np.ceil(gaps / gaps.min()))])
    return Times(np.arange(len(column.cells), dtype=float))
