"""What was made of a file: what its menus offer, and which of them have anything to settle."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.census import Census
from ...core.display import counted
from ...core.errors import PopwidgetsError
from ...data.reader import roles
from ...data.reader.series import choice
from ...data.reader.series.catalogue import Catalogue
from ...data.reader.series.reading import Reading
from ...data.reader.values.cells import Kind, is_value
from ...data.reader.values.messages import Answer, ChoiceNeeded, clipped
from ...data.reader.values.names import loose
from ...data.reader.values.options import NONE
from ...data.reader.values.table import BLANK
from .asking import SEVERAL, set_html

# A menu of more entries than the first gets a search box, and shows no more than the second.
_SHORT, _LONGEST = 12, 200
_LONGEST_LABEL, _LONGEST_VALUE = 140, 300
Look = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Outcome:
    """As much as was made of a file.

    Attributes
    ----------
    census
        The counts; None while there is a question about the file.
    problem
        That question, as an error.
    reading, sheets
        How the table was understood, and the names of a workbook's sheets.
    examples
        The counts that some of the answers to the question would give.
    """

    census: Census | None = None
    problem: PopwidgetsError | None = None
    reading: Reading | None = None
    sheets: tuple[str, ...] = ()
    examples: Mapping[Answer, Census] = field(default_factory=dict)


def looks(outcome: Outcome, settings: Mapping[str, Any]) -> dict[str, Look]:
    """For each control but the source, what to `configure` it with."""
    census, reading, sheets = outcome.census, outcome.reading, outcome.sheets
    question = outcome.problem if isinstance(outcome.problem, ChoiceNeeded) else None
    asked = {it.option: it.choices for it in reversed(question.ways if question else ())}
    asked = {name: it for name, it in asked.items() if it != (choice.EVERY,)}
    table = reading.table if reading else None
    tables = asked.get("table") or (table.neighbours if table else ())
    found = {
        "sheet": _Menu(sheets, table.sheet if table else "", is_useful=len(sheets) > 1),
        "table": _Menu(tables, table.name if table else "", is_useful=len(tables) > 1),
    }
    if reading:
        found |= _columns(reading)
        if reading.catalogue and len(reading.catalogue) > 1:
            is_open = "series" in asked or reading.table.across
            found["series"] = _Series(reading.catalogue, "" if is_open else "all rows")
    notes = " ".join(reading.notes) if reading else ""
    useful = {
        "dates": reading and reading.time and reading.time.holds is Kind.DATE,
        "encoding": "UTF-8" in notes,
        "step": reading and census and _is_uneven(census),
        "search": any(menu.is_searched for menu in found.values()),
        **dict.fromkeys(["decimal", "missing", "logarithms"], reading),
        **{name: menu.is_useful for name, menu in found.items()},
    }
    result: dict[str, Look] = {
        name: {"hidden": not (useful.get(name) or name in asked or value)}
        for name, value in settings.items()
        if name != "source"
    }
    result["search"]["hidden"] = not useful["search"]
    found.setdefault("series", _Menu(()))
    for name, menu in found.items():
        result[name] |= menu.look(settings[name], settings["search"])
    return result


def set_of_series(reading: Reading, search: str) -> str:
    """The boxes that choose several series, if the table has several."""
    catalogue, wanted = reading.catalogue, loose(search).split()
    if len(reading.candidates) > 1 and not reading.table.across:
        setting, ticked = "count", {it.name for it in reading.counts}
        names = [it.name for it in reading.candidates if all(w in loose(it.name) for w in wanted)]
    elif catalogue and len(catalogue) > 1:
        setting, ticked = "series", {it.name for it in reading.strands if reading.options.series}
        names = [catalogue.names[n] for n in catalogue.search(search)]
    else:
        return ""
    every = f"{choice.EVERY}{search.strip()}{choice.EVERY}" if wanted else choice.EVERY
    return set_html(setting, names[: 3 * _SHORT], ticked, every, len(names)) if names[1:] else ""


def _in_words(chosen: str) -> str:
    if chosen.startswith(choice.EVERY):
        return f"All that match “{word}”" if (word := chosen.strip(choice.EVERY)) else "All"
    return chosen.replace(SEVERAL, ", ")


def _is_uneven(census: Census) -> bool:
    """Whether anything but a missed year parts the counts, so that another step may suit them."""
    steps = np.diff(census.times) / census.step
    return not np.allclose(steps, steps.round()) or (
        census.time_unit != "year" and any(steps > 1.5)
    )


def _columns(reading: Reading) -> dict[str, "_Menu"]:
    table, time, errors = reading.table, reading.time, reading.errors
    joined = [it.name for it in (time,) if it and it.parts]
    down, counts = not table.across, ", ".join(column.name for column in reading.counts[:9])
    visit = roles.year_column(table) or time
    can_count_rows = reading.counts_rows or (down and bool(visit and visit.repeats))
    return {
        "time": _Menu(
            [*joined, *table.names],
            time.name if time else "none",
            {NONE: "None: the rows are equal steps"},
            is_useful=down,
        ),
        "count": _Menu(
            table.names,
            counts,
            {roles.ROWS: "Count the rows: each is one animal"} if can_count_rows else {},
            is_useful=down,
            is_main=len(table.columns) > 3 * _SHORT,
        ),
        "standard_error": _Menu(
            table.names,
            " and ".join(it.name for it in errors) if errors else "none",
            {NONE: "None: estimate the error"},
            is_useful=len(table.columns) > 2 and (down or len(table.columns) <= _SHORT),
        ),
    }


class _Menu:
    """`automatic` is what the reader took by itself, and `extra` are entries that always show.

    The search narrows a menu that is too long to show, and the main ones even when they are not.
    """

    def __init__(
        self,
        values: Sequence[str],
        automatic: str = "",
        extra: Mapping[str, str] | None = None,
        is_useful: bool = True,
        is_main: bool = False,
    ) -> None:
        self.values, self.automatic, self.extra = values, automatic, extra or {}
        self.is_useful = is_useful
        self.is_searched = is_useful and len(values) > (_SHORT if is_main else _LONGEST)

    def look(self, chosen: str, search: str) -> Look:
        total, entries = self._entries(search if self.is_searched else "")
        first = f"Automatic: {self.automatic}" if self.automatic else "Choose…"
        options = {"": "Automatic" if chosen else first, **entries, **self.extra}
        if chosen not in options:
            options = {"": options.pop(""), chosen: _in_words(chosen), **options}
        hint = f"The first {_LONGEST} of {total:,}. Search for others." if total > _LONGEST else ""
        if self.is_searched and search.strip() and not hint:
            hint = f"{total or 'None'} of {len(self.values):,} match{'es' * (total < 2)}."
        labels = {value: clipped(label, _LONGEST_LABEL) for value, label in options.items()}
        return {"options": labels, "hint": hint}

    def _entries(self, search: str) -> tuple[int, dict[str, str]]:
        wanted = loose(search).split()
        found = [it for it in self.values if it and all(word in loose(it) for word in wanted)]
        return len(found), {clipped(it, _LONGEST_VALUE): it for it in found[:_LONGEST]}


class _Series(_Menu):
    """Each series, and the choices that take several, such as all of one species."""

    def __init__(self, catalogue: Catalogue, automatic: str) -> None:
        super().__init__(catalogue.names, automatic, is_main=True)
        self.catalogue = catalogue

    def _entries(self, search: str) -> tuple[int, dict[str, str]]:
        found = self.catalogue.search(search)
        wanted, across = loose(search).split(), self.catalogue.table.across
        each = {self.values[n]: self.values[n] for n in found[:_LONGEST]}
        if across and self.is_searched:  # most series of a database are too short to be of use
            columns = (self.catalogue.table.columns[n + 1] for n in found)
            for name, column in zip(list(each), columns, strict=False):
                each[name] += f" ({counted(sum(map(is_value, column.cells)), 'count')})"
        groups = {
            str(term): f"All of {term.value} ({size:,} series)"
            for term, size in _groups(self.catalogue, found[:_LONGEST]).items()
            if not wanted or any(word in loose(term.value) for word in wanted)
        }
        return len(found), groups | each if wanted else each | groups


def _groups(catalogue: Catalogue, among: list[int]) -> dict[choice.Term, int]:
    """Choices that select several of these series at once, each with how many it selects."""
    found = {}
    for column in catalogue.naming:
        for label, listed_with_it in Counter(catalogue.about[column][n] for n in among).items():
            if listed_with_it > 1 and "·" not in label and len(label) < 200:
                size = len({catalogue.series_of[item] for item in column.rows_of[label]})
                found[choice.Term(label or BLANK, column.name)] = size
    return found
