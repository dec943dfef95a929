"""Which columns and rows of a table are meant."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ....core.errors import PopwidgetsError
from .. import roles
from ..values import words
from ..values.cells import Kind, is_absent
from ..values.messages import ChoiceNeeded, Fork, NotThere, listed, quoted
from ..values.names import typed
from ..values.options import NONE, Options
from ..values.table import Column, Table
from . import choice, errors
from .catalogue import JOINT, Catalogue, catalogue_of
from .choice import EVERY, Term


class Strand(NamedTuple):
    """Some rows of a column, which belong to one series of the catalogue."""

    name: str
    column: Column
    rows: list[int]
    series: int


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
    strands: list[Strand] = field(default_factory=list)
    name: str = ""

    def choose(self, every: bool = False) -> Catalogue:
        """Find the strands. With `every`, all the candidates are taken if none is named."""
        table, options = self.table, self.options
        terms = self._name_counts(choice.terms_of(options.series))
        time = self.time = self._time()
        if time is not None and time in self.counts:
            problem = f"{quoted(time.name)} cannot be both the times and the counts."
            raise NotThere(problem, "time", [*(it for it in table.names if it != time.name), NONE])
        if options.standard_error not in (None, NONE):
            named = table.column("standard_error", str(options.standard_error))
            self.errors = next((it for it in errors.uncertainties(table) if named in it), [named])
        self.candidates = table.once(("candidates", time, *self.errors), self._candidates)
        if not (self.counts or self.counts_rows or table.across):
            self.counts, terms = choice.headings_like(terms, self.candidates)
            self.counts = self.counts or self._unnamed_counts(every)
        catalogue = self.catalogue = catalogue_of(table, time, self.counts)
        self._find_strands(catalogue, choice.choose(catalogue, terms))
        return catalogue

    def _name_counts(self, terms: list[Term]) -> list[Term]:
        table, count, text = self.table, self.options.count, typed(self.options.count)
        if count is None:
            # A summary's headings are statistics, and one of jagsUI's is called f.
            if not (table.across or table.estimates):
                self.counts, terms = choice.headings_in(terms, table)
        elif not (table.named(text) or table.across) and text.lower() == roles.ROWS:
            self.counts_rows = True
        elif table.across and not table.named(text):
            labelled = [it.rows_of[text][0] + 1 for it in table.across if text in it.rows_of]
            if not (text.isdecimal() and len(text) < 9 and 1 < int(text) <= len(table.columns)):
                return [*terms, Term(text, option="count")]
            places = [int(text) - 1, *(labelled if isinstance(count, str) else [])]
            names = [table.names[n] for n in places]
            raise Fork(f"{quoted(text)} may be a position or a label.", "count", names)
        else:
            self.counts = [table.column("count", count)]
        return terms

    def _time(self) -> Column | None:
        table, wanted = self.table, str(self.options.time)
        taken = self.counts[0] if self.counts and not table.across else None
        found = table.once(("times", taken), lambda: roles.time_columns(table, taken))
        by_name = {it.name if it else NONE: it for it in [*found, None]}
        if self.options.time is not None:
            return by_name[wanted] if wanted in by_name else table.column("time", wanted)
        if self.counts_rows and (year := roles.year_column(table)):
            return year
        if len(found) > 1:
            problem = "The times can be taken from more than one place."
            raise Fork(problem, "time", list(by_name)[: len(found)])
        missed = (it for it in table.columns if roles.may_be_times(it) and it not in self.counts)
        if found == [None] and (column := next(missed, None)):
            example = f", such as {quoted(column.sample[0])}" if column.sample else ""
            problem = f"The column {quoted(column.name)} has no times that can be read{example}."
            advice = "Write years, dates or step numbers there, or take the rows as equal steps."
            raise ChoiceNeeded(f"{problem} {advice}", "time", [NONE])
        return found[0]

    def _candidates(self) -> list[Column]:
        table, time = self.table, self.time
        aside = {*self.errors, *(it for group in errors.uncertainties(table) for it in group)}
        if table.estimates:
            return [table.estimates]
        if table.across:
            rows = (it for it in table.columns[1:] if it not in aside)
            return [it for it in rows if it.role == "group" or not roles.is_bookkeeping(it, time)]
        found = roles.count_columns(table, time, aside)
        keys = catalogue_of(table, time, []).keys if len(found) > 1 else []
        return [it for it in found if it not in keys] or found

    def _unnamed_counts(self, every: bool) -> list[Column]:
        table, time, found = self.table, self.time, self.candidates
        numeric = [it.name for it in table.columns if it.holds is Kind.NUMBER and it is not time]
        if len(found) == 1 and not (every or (time and time.repeats)):
            _check_dilutions(found[0], table)
        are_alike = len({it.role == "count" for it in found}) == 1
        # Columns are combined unasked only if nothing else could be meant.
        are_sites = are_alike and len(found) == len(numeric) and not (time and time.repeats)
        if len(found) == 1 or (found and (every or (are_sites and self.options.combines))):
            return found
        rows, visit = None, roles.year_column(table) or time
        if visit and visit.repeats and all(column.role != "count" for column in table.columns):
            rows = ChoiceNeeded("If each row is one animal, count the rows.", "count", [roles.ROWS])
        if found:
            other = ChoiceNeeded("Or combine them.", "series", [EVERY], rows) if are_alike else rows
            problem = f"{len(found):,} columns could hold the counts."
            raise Fork(problem, "count", [it.name for it in found], other)
        problem = f"No column looks like counts. The table has {listed(table.names)}."
        if rows:
            raise ChoiceNeeded(f"{problem} {rows.problem}", "count", [roles.ROWS, *numeric])
        raise NotThere(problem, "count", numeric or table.names)

    def _find_strands(self, catalogue: Catalogue, chosen: choice.Chosen) -> None:
        table, names, rows = self.table, catalogue.names or [""], list(range(len(self.table)))
        self.name = chosen.name or (table.columns[0].labels[0] if table.estimates else "")
        if table.across:
            is_obvious = len(self.candidates) == 1 and not self.name
            only = self.counts or (self.candidates if is_obvious else [])
            each = (Strand(names[n], table.columns[n + 1], rows, n) for n in chosen.items)
            self.strands = [it for it in each if not only or it.column in only]
            if not self.strands:
                raise PopwidgetsError(f"The counts are not of {quoted(self.name)}. Set only one.")
            self.counts = [it.column for it in self.strands]
            self.name = self.strands[0].name if len(self.counts) == 1 and not only else self.name
            return
        groups: dict[int, list[int]] = {catalogue.series_of[row]: [] for row in chosen.items}
        time, first = None if self.counts_rows else self.time, next(iter(groups))
        for row in choice.with_other_spellings(chosen, time, self.options):
            groups.get(catalogue.series_of[row], groups[first]).append(row)
        # A heading that is a part of the choice must not be lost in the answer to a question.
        is_headed = len(self.candidates) > 1 and self.options.count is None and bool(self.counts)
        for column in self.counts or table.columns[:1]:
            for n, rows in groups.items():
                name = JOINT.join(filter(None, [column.name if is_headed else "", names[n]]))
                self.strands.append(Strand(name or column.name, column, rows, n))
        if len(self.counts) > 1:
            self.name = JOINT.join(filter(None, [*(it.name for it in self.counts), self.name]))

    def check_combined(self, catalogue: Catalogue) -> None:
        """Ask which of several strands is meant, unless they are to be combined."""
        table, strands, time = self.table, self.strands, self.time
        names = [strand.name for strand in strands]
        # A model's parameters are different things, unless they were chosen together.
        are_alike = len(self.counts) > 1 or (time and (self.options.series or not table.estimates))
        if len(strands) < 2 or (self.options.combines and are_alike):
            return
        what = f"The choice {quoted(self.name)}" if self.options.series else "The table"
        problem = f"{what} holds {len(names):,} series."
        if self.counts_rows:
            # Plots and sexes are pooled, but a label that we do not know may mean "found dead".
            keys = (it for it in catalogue.keys if it.role != "group" and not roles.is_presence(it))
            if all(len({key.labels[it.rows[0]] for it in strands}) == 1 for key in keys):
                return
            pool = ChoiceNeeded("Or pool them.", "repeats", ["sum"])
            raise ChoiceNeeded(problem, "series", names, pool)
        when = time.cells if time else range(len(table))
        made = [{when[n] for n in it.rows if not is_absent(it.column.cells[n])} for it in strands]
        times = set().union(*made)
        is_full = min(map(len, made)) == len(times)
        ways = ("mean", "sum", "max") if is_full else ("index", "mean", "max")
        if len(self.counts) > 1 and not table.across:
            raise ChoiceNeeded(f"Say how to combine {listed(names, 4)}.", "repeats", ways)
        combine = ChoiceNeeded("Or combine them.", "repeats", ways)
        if sum(map(len, made)) == len(times) and not table.titles:
            combine = ChoiceNeeded("Or join them end to end.", "uncounted", ["ignore"], combine)
        raise ChoiceNeeded(problem, "series", names, combine if are_alike else None)

    def choose_errors(self) -> None:
        used = [self.time, *self.counts]
        if self.errors and (self.errors[0] in used or len(used) > 2):
            others = [it.name for it in self.table.columns if it not in used and len(used) == 2]
            problem = f"{quoted(self.errors[0].name)} cannot be the errors of these counts."
            raise NotThere(problem, "standard_error", [*others, NONE])
        if self.options.standard_error is None and len(self.counts) == 1:
            self.errors = errors.belonging_to(self.counts[0], self.table, self.time)

    def are_visits(self) -> bool:
        """Whether the columns are those of "Visit 1", "Visit 2" beside a column of sites."""
        is_numbered = len({(*words.tokens(it.name),) for it in self.counts}) == 1
        has_sites = len(self.strands) > len(self.counts) or bool(self.options.visits)
        return len(self.counts) > 1 and not self.table.across and is_numbered and has_sites


def _check_dilutions(counts: Column, table: Table) -> None:
    """Counts per mL have been corrected already."""
    for it in () if "ml" in counts.name.lower() else table.columns:
        if "dilu" in it.name.lower() and len(it.rows_of) > 1 and it is not counts:
            problem = f"{quoted(it.name)} varies, so raw counts cannot be compared."
            advice = "Correct them in the file. Take these only if they are corrected already."
            raise ChoiceNeeded(f"{problem} {advice}", "count", [counts.name])
