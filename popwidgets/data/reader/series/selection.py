"""Which columns and rows of a table are meant."""

from dataclasses import dataclass, field

from ....core.errors import PopwidgetsError
from .. import roles
from ..options import ALLOWED, NONE, Options
from ..values import words
from ..values.cells import Kind, is_absent, kind
from ..values.messages import ChoiceNeeded, Fork, NotThere, listed, quoted, shown
from ..values.names import typed
from ..values.table import Column, Table
from . import choice, errors
from .catalogue import JOINT, Catalogue, catalogue_of
from .choice import EVERY, Term


@dataclass(frozen=True)
class Part:
    """These rows of these columns. With no column, it is the rows themselves that are counted.

    `series` has a number for each of those cells, column by column, which is its place in `names`.
    """

    columns: list[Column]
    rows: list[int]
    name: str = ""
    names: list[str] = field(default_factory=list)
    series: list[int] = field(default_factory=list)


@dataclass
class Selection:
    """It keeps what it had decided, even if it then had to ask.

    `candidates` are the columns that could hold counts, and `errors` those of their uncertainty.
    """

    table: Table
    options: Options
    time: Column | None = None
    counts: list[Column] = field(default_factory=list)
    candidates: list[Column] = field(default_factory=list)
    counts_rows: bool = False
    errors: list[Column] = field(default_factory=list)
    catalogue: Catalogue | None = None

    @property
    def may_combine(self) -> bool:
        return bool(self.options.repeats or self.options.uncounted)

    def choose_columns(self, every: bool = False) -> list[Term]:
        """Gives the terms that are left to choose rows by. `every` takes all the candidates."""
        table = self.table
        terms = self._name_counts(choice.terms_of(self.options.series))
        time = self.time = self._time()
        if self.options.standard_error not in (None, NONE):
            named = table.column("standard_error", str(self.options.standard_error))
            self.errors = next((it for it in errors.uncertainties(table) if named in it), [named])
        self.candidates = table.once(("candidates", time, *self.errors), self._candidates)
        if not (self.counts or self.counts_rows or table.across):
            self.counts, terms = choice.headings_like(terms, self.candidates)
            self.counts = self.counts or self._unnamed_counts(every)
        if time is not None and time in self.counts:
            others = [name for name in table.names if name != time.name]
            problem = f"{quoted(time.name)} cannot be both the times and the counts."
            raise NotThere(problem, "time", [*others, NONE])
        self.catalogue = catalogue_of(table, time, self.counts)
        if not every:
            self._choose_errors()
        return terms

    def _name_counts(self, terms: list[Term]) -> list[Term]:
        table, count = self.table, self.options.count
        text = typed(count)
        if count is None:
            # A summary's headings are statistics, and one of jagsUI's is called f.
            if not (table.across or table.estimates):
                self.counts, terms = choice.headings_in(terms, table)
        elif column := table.named(text):
            self.counts = [column]
        elif not table.across:
            self.counts_rows = text.lower() == roles.ROWS
            self.counts = [] if self.counts_rows else [table.column("count", count)]
        elif not (text.isdecimal() and len(text) < 9 and 1 < int(text) <= len(table.columns)):
            terms = [*terms, Term(text)]
        else:
            self.counts = [table.column("count", count)]
            if isinstance(count, str) and any(text in it.rows_of for it in table.across):
                labelled = next(it.rows_of[text] for it in table.across if text in it.rows_of)
                names = [table.names[n] for n in (int(text) - 1, labelled[0] + 1)]
                raise Fork(f"{quoted(text)} may be a position or a label.", "count", names)
        return terms

    def _time(self) -> Column | None:
        table, wanted, taken = self.table, self.options.time, next(iter(self.counts), None)
        taken = None if table.across else taken
        found = table.once(("times for", taken), lambda: roles.time_columns(table, taken))
        by_name = {it.name if it else NONE: it for it in found} | {NONE: None}
        if wanted is not None:
            return by_name[str(wanted)] if wanted in by_name else table.column("time", wanted)
        if self.counts_rows and (year := roles.year_column(table)):
            return year
        if len(found) > 1:
            problem = "The times can be taken from more than one place."
            raise Fork(problem, "time", list(by_name)[: len(found)])
        for column in table.columns if found == [None] else ():
            timed = column.role in words.TIME_ROLES or roles.mentions_years(column)
            if timed and column not in self.counts:
                example = f", such as {quoted(column.sample[0])}" if column.sample else ""
                raise ChoiceNeeded(
                    f"The column {quoted(column.name)} has no times that can be read{example}. "
                    "Write years, dates or step numbers there, or take the rows as equal steps.",
                    "time",
                    [NONE],
                )
        return found[0]

    def _candidates(self) -> list[Column]:
        table, time = self.table, self.time
        aside = {*self.errors, *(it for group in errors.uncertainties(table) for it in group)}
        if table.across:
            return [it for it in table.columns[1:] if it not in aside]
        found = roles.count_columns(table, time, aside)
        keys = catalogue_of(table, time, []).keys if len(found) > 1 else []
        return (
            [table.estimates] if table.estimates else [c for c in found if c not in keys] or found
        )

    def _unnamed_counts(self, every: bool) -> list[Column]:
        table, time, found = self.table, self.time, self.candidates
        numeric = [it.name for it in table.columns if it.holds is Kind.NUMBER and it is not time]
        # Columns are combined unasked only if each number in the table is plainly of one site.
        are_alike = len(found) == len(numeric) and len({it.role == "count" for it in found}) == 1
        are_sites = self.may_combine and are_alike and not (time and time.repeats)
        if len(found) == 1 or (found and (every or are_sites)):
            return found
        rows = None
        visit = roles.year_column(table) or time
        if visit and visit.repeats and all(column.role != "count" for column in table.columns):
            rows = ChoiceNeeded("If each row is one animal, count the rows.", "count", [roles.ROWS])
        if found:
            combine = ChoiceNeeded("Or combine them all.", "series", [EVERY], rows)
            problem = f"{len(found):,} columns could hold the counts."
            raise Fork(problem, "count", [it.name for it in found], combine if are_alike else rows)
        problem = f"No column looks like counts. The table has {listed(table.names)}."
        if rows:
            raise ChoiceNeeded(f"{problem} {rows.problem}", "count", [roles.ROWS, *numeric])
        for column in (it for it in table.columns if it is not time and it.holds is Kind.TEXT):
            for row, cell in enumerate(column.cells):
                if kind(cell) is Kind.TEXT and shown(cell)[0].isdigit():
                    advice = "Leave only the count in each cell."
                    raise PopwidgetsError(f"{column.cite(row)} is not a number. {advice}")
        raise NotThere(problem, "count", numeric or table.names)

    def _choose_errors(self) -> None:
        used = [self.time, *self.counts]
        if self.errors and (self.errors[0] in used or len(self.counts) > 1):
            others = [it.name for it in self.table.columns if it not in used and len(used) == 2]
            problem = (
                f"{quoted(self.errors[0].name)} cannot be the standard errors of these counts."
            )
            raise NotThere(problem, "standard_error", [*others, NONE])
        if self.options.standard_error is None and len(self.counts) == 1:
            rivals = [it for it in self.candidates if it not in used and it.name.lower() != "n"]
            self.errors = errors.belonging_to(self.counts[0], self.table, not rivals)

    def choose_part(self, terms: list[Term]) -> Part:
        catalogue = self.catalogue
        assert catalogue is not None
        chosen = choice.choose(catalogue, terms)
        if self.table.across:
            return self._part_across(catalogue, chosen)
        rows = choice.with_other_spellings(
            chosen, None if self.counts_rows else self.time, self.options
        )
        series = list(dict.fromkeys(catalogue.series_of[row] for row in chosen.items))
        numbers = {number: place for place, number in enumerate(series)}
        names = [catalogue.names[n] for n in series] if len(series) > 1 else []
        headings = [column.name for column in self.counts]
        name = chosen.name or (self.table.columns[0].labels[0] if self.table.estimates else "")
        of_rows = [numbers.get(catalogue.series_of[row], 0) for row in rows]
        part = Part(self.counts, rows, name, names, of_rows)
        if len(headings) > 1:
            part = Part(
                self.counts,
                rows,
                JOINT.join(filter(None, [*headings, name])),
                [JOINT.join(filter(None, [a, b])) for a in headings for b in names or [""]],
                [n * len(series) + number for n in range(len(headings)) for number in part.series],
            )
        elif headings and not self.options.count and len(self.candidates) > 1:
            # The heading is a part of the choice, and must not be lost in the answer.
            names = [JOINT.join([*headings, it]) for it in names]
        if self.counts_rows:
            # Plots and sexes are pooled, but a label that we do not know may mean "found dead".
            keys = (it for it in catalogue.keys if it.role != "group" and not roles.is_presence(it))
            if not self.may_combine and any(len({it.labels[n] for n in rows}) > 1 for it in keys):
                pool = ChoiceNeeded("Or count the rows of them all.", "repeats", ["sum"])
                raise ChoiceNeeded(f"The rows are of {len(names):,} series.", "series", names, pool)
        elif part.names:
            # A model's parameters are different things, unless they were chosen together.
            are_alike = len(headings) > 1 or (self.time and (terms or not self.table.estimates))
            self._check_combined(part, part.names if len(headings) > 1 else names, bool(are_alike))
        return part

    def _part_across(self, catalogue: Catalogue, chosen: choice.Chosen) -> Part:
        columns, rows = self.table.columns[1:], list(range(len(self.table)))
        items, name = chosen.items, chosen.name
        if self.counts and name and self.counts[0] not in {columns[item] for item in items}:
            raise PopwidgetsError(
                f"The row {quoted(self.counts[0].name)} is not of the series {quoted(name)}. "
                "Set only the series."
            )
        if self.counts or (not name and len(self.candidates) == 1):
            part = Part(self.counts or self.candidates, rows, name)
        elif len(items) == 1:
            part = Part([columns[items[0]]], rows, catalogue.names[items[0]])
        else:
            names, series = (
                [catalogue.names[n] for n in items],
                sorted([*range(len(items))] * len(rows)),
            )
            part = Part([columns[item] for item in items], rows, name, names, series)
            self._check_combined(part, names, True)
        self.counts = part.columns
        self._choose_errors()
        return part

    def _check_combined(self, part: Part, names: list[str], are_alike: bool) -> None:
        if self.may_combine and are_alike:
            return
        times = [self.time.cells[row] if self.time else row for row in part.rows] * len(
            part.columns
        )
        cells = (column.cells[row] for column in part.columns for row in part.rows)
        made = {
            it[:2] for it in zip(part.series, times, cells, strict=True) if not is_absent(it[2])
        }
        is_full = len(made) == len(part.names) * len({time for _, time in made})
        ways = ALLOWED["repeats"][:3] if is_full else ("index", "mean", "max")
        combine = ChoiceNeeded("Or combine them.", "repeats", ways)
        if len(made) == len({time for _, time in made}) and not self.table.titles:
            combine = ChoiceNeeded("Or join them end to end.", "uncounted", ["ignore"], combine)
        if len(part.columns) > 1 and not self.table.across:
            raise ChoiceNeeded(f"Say how to combine {listed(names, 4)}.", "repeats", ways)
        what = f"The choice {quoted(part.name)}" if self.options.series else "The table"
        problem = f"{what} holds {len(names):,} series."
        raise ChoiceNeeded(problem, "series", names, combine if are_alike else None)
