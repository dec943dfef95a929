"""What `series=` selects: a value in any column of labels, or several."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ....core.errors import PopwidgetsError
from ..values.cells import Kind
from ..values.messages import ChoiceNeeded, Contradiction, NotThere, listed, quoted
from ..values.names import Names, loose, typed
from ..values.options import Options, Series, texts
from ..values.ordering import meant
from ..values.table import BLANK, Column, Table
from .catalogue import JOINT, Catalogue, is_label

EVERY = "*"
_SEARCH = re.compile(r"\*|\*.*\*")
_JOINTS = re.compile(r"\s*·\s*")


class Term(NamedTuple):
    """A value, and the column that must hold it if the user has said."""

    value: str
    column: str | None = None
    option: str = "series"

    def __str__(self) -> str:
        return self.value if self.column is None else f"{self.column}={self.value}"


class Chosen(NamedTuple):
    """The items that a choice selects, its values as the file spells them, and their columns."""

    items: list[int]
    name: str
    columns: tuple[Column, ...]


def terms_of(series: Series | None) -> list[Term]:
    if series is None:
        return []
    terms = []
    for name, given in series.items() if isinstance(series, Mapping) else [(None, series)]:
        if not (values := texts(given)):
            raise PopwidgetsError("An empty list of series selects nothing. Give at least one.")
        terms += [Term(value, None if name is None else typed(name)) for value in values]
    return terms


def headings_in(terms: list[Term], table: Table) -> tuple[list[Column], list[Term]]:
    """The columns that some terms name, where each species has its own, and the other terms."""
    columns, rest = list[Column](), list[Term]()
    for term in terms:
        parts = [term.value] if table.named(term.value) else _JOINTS.split(term.value)
        named = {part: table.named(part) for part in parts if term.column is None}
        found = {part: it for part, it in named.items() if it and it.holds is not Kind.TEXT}
        columns += found.values()
        rest += [Term(part) for part in parts if part not in found] if found else [term]
    return list(dict.fromkeys(columns)), rest


def headings_like(terms: list[Term], columns: list[Column]) -> tuple[list[Column], list[Term]]:
    """As `headings_in`, for the columns of counts that a term such as *estuary* finds."""
    for term in terms if len(columns) > 1 else ():
        if _SEARCH.fullmatch(term.value) and not term.column:
            wanted = loose(term.value.strip(EVERY)).split()
            if found := [it for it in columns if all(word in loose(it.name) for word in wanted)]:
                return found, [it for it in terms if it is not term]
    return [], terms


def choose(catalogue: Catalogue, terms: list[Term]) -> Chosen:
    """Several values of one column are alternatives, and each column must have one of its own."""
    if not (matches := [match for term in terms for match in _matches(catalogue, term)]):
        return Chosen(list(range(len(catalogue.series_of))), "", ())
    wanted: dict[tuple[Column, ...], list[int]] = {}
    for match in matches:
        wanted.setdefault(match.columns, []).extend(match.items)
    spelt = [match.name for match in matches]
    fewest, *others = sorted(wanted.values(), key=len)
    items = sorted(set(fewest).intersection(*others))
    if not items:
        found = {catalogue.series_of[item] for item in fewest}
        raise _no_such(f"No row has all of {listed(spelt)}.", catalogue, sorted(found), "series")
    return Chosen(items, JOINT.join(filter(None, dict.fromkeys(spelt))), sum(wanted, ()))


def with_other_spellings(chosen: Chosen, time: Column | None, options: Options) -> list[int]:
    """A stray "Vole" may be one of the voles, but "Aa" and "aa" are two kinds if they overlap."""
    rows = list(chosen.items)
    for column in chosen.columns:
        taken = dict.fromkeys(column.labels[row] for row in rows)
        rest = {it: {it.labels[row] for row in rows} for it in chosen.columns if it is not column}
        times = {time.cells[row] for row in rows} if time else set()
        alike = ((it, other) for it in taken for other in column.lookup.spellings(it))
        for label, other in alike:
            more = column.rows_of.get(other, []) if other not in taken else []
            more = [n for n in more if all(it.labels[n] in among for it, among in rest.items())]
            if more and not (time and any(time.cells[row] in times for row in more)):
                problem = f"{column.cite(more[0])} may be another spelling of {quoted(label)}."
                if meant(other, [label, other], problem, options) == label:
                    rows += more
    return sorted(rows)


def _matches(catalogue: Catalogue, term: Term) -> list[Chosen]:
    if term.column is not None:
        return [_in_named_column(catalogue, term.column, term.value)]
    text, naming = term.value, tuple(catalogue.naming)
    series = catalogue.lookup.first(text)
    is_exact = series is not None and catalogue.names[series] == text
    if not is_exact and (match := _in_columns(catalogue.labels, text)):
        return [match]
    if series is not None:
        return [Chosen(catalogue.members[series], catalogue.names[series], naming)]
    if _SEARCH.fullmatch(text):
        words = text.strip(EVERY)
        if found := catalogue.search(words) if words else range(len(catalogue)):
            return [Chosen([item for n in found for item in catalogue.members[n]], words, naming)]
    elif len(parts := _JOINTS.split(text)) > 1:
        return [match for part in parts for match in _matches(catalogue, Term(part))]
    name, equals, value = text.partition("=")
    if equals:
        return [_in_named_column(catalogue, name.strip(), value.strip())]
    problem = f"The table has no series {quoted(text)}."
    raise _no_such(problem, catalogue, catalogue.search(text), term.option)


def _in_named_column(catalogue: Catalogue, name: str, text: str) -> Chosen:
    table = catalogue.table
    columns = table.across or table.columns
    place = table.once("headings", lambda: Names(c.name for c in columns)).first(name)
    if place is None:
        labels = [column.name for column in catalogue.labels]
        have = f"Its columns of labels are {listed(labels, 20)}." if labels else "It has no labels."
        raise PopwidgetsError(f"The table has no column {quoted(name)} to choose by. {have}")
    column = columns[place]
    if match := _in_columns([column], text):
        return match
    choices = [str(Term(value, column.name)) for value in column.lookup.names]
    raise NotThere(f"No row has {quoted(text)} in {quoted(column.name)}.", "series", choices)


def _in_columns(columns: list[Column], text: str) -> Chosen | None:
    found = [(it, it.lookup.names[n]) for it in columns for n in it.lookup.matching(text or BLANK)]
    # "Vulpes" is the genus, though "vulpes" is the species. And 17 is an ID before it is a depth.
    found = [(column, label) for column, label in found if label == text] or found
    found = [(column, label) for column, label in found if is_label(column)] or found
    matches = [Chosen(it.rows_of.get(label) or it.rows_of[""], label, (it,)) for it, label in found]
    if any(match.items != matches[0].items for match in matches):
        choices = [str(Term(label, column.name)) for column, label in found]
        raise ChoiceNeeded(f"{quoted(text)} fits several labels.", "series", choices)
    return matches[0] if matches else None


def _no_such(problem: str, catalogue: Catalogue, near: list[int], option: str) -> PopwidgetsError:
    if not catalogue.names:
        advice = "No column tells series apart. Leave the series out, or set the count column."
        return Contradiction(f"{problem} {advice}")
    return NotThere(problem, option, [catalogue.names[n] for n in near] or catalogue.names)
