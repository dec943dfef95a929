"""Tables in which time runs along a row. They are turned, so that a series is a column."""

import re
from itertools import pairwise

from ....core.errors import PopwidgetsError
from ..values import words
from ..values.cells import Kind, Row, Sheet, at, calendar_year, elapsed, is_value, kind, title_in
from ..values.dates import parts_of
from ..values.messages import listed, quoted, shown
from ..values.table import Column, Table
from . import headers, stacks
from .down import check_widths

_ROWS_SEARCHED = 30
# So many rows of weather, dates and the like may stand above the years.
_ROWS_ABOVE = 10


def table_across(sheet: Sheet) -> Table | None:
    """The sheet's table, if it has a row of times or is one row of counts."""
    rows = sheet.rows
    numeric = (p for p, row in enumerate(rows[:_ROWS_SEARCHED]) if _is_long(row))
    if (first := next(numeric, None)) is None:
        return None
    if not any(is_value(cell) for row in rows[first + 1 :] for cell in row):
        return _one_row(sheet, first)
    near = range(first, min(first + _ROWS_ABOVE, len(rows) - 1))
    # A run of years is surer than any dates or weather that stand above it.
    places = [p for p in near if _are_years_on_top(rows, p)]
    places += [*(p for p in near if _is_named_row(rows[p], rows[first])), first]
    place = next((p for p in places if _is_row_of_times(rows[p], rows[p + 1 : p + 4])), None)
    if place is None and _are_bare_steps(rows, first):
        place = first
    return None if place is None else _turned(sheet, place)


def _is_long(row: Row) -> bool:
    values = list(map(shown, headers.times_in(row).values()))
    return len(values) >= 3 or (len(values) == 2 and all(map(elapsed, values)))


def _are_years_on_top(rows: list[Row], place: int) -> bool:
    """Columns of years, as for the start and end of a study, have years in the row above too."""
    if not headers.is_row_of_years(rows[place], least=4):
        return False
    return not (place and calendar_year(at(rows[place - 1], min(headers.times_in(rows[place])))))


def _is_named_row(row: Row, first: Row) -> bool:
    """Whether it is named as times, under a first row that has no dates or name of that kind."""
    start = min(headers.times_in(row), default=0)
    is_taken = kind(at(first, start)) is Kind.DATE or _time_name(first, min(start, len(first)))
    return _is_long(row) and bool(_time_name(row, start)) and not is_taken


def _time_name(row: Row, start: int) -> str:
    """The cell before column `start`, if it is the name of a time."""
    label = shown(row[start - 1]) if start else ""
    return label if words.role(label) in words.TIME_ROLES else ""


def _is_row_of_times(row: Row, below: list[Row]) -> bool:
    times = headers.times_in(row)
    start = min(times)
    under = [other[start] for other in below if len(other) > start]
    name, beneath = _time_name(row, start), [at(other, start - 1) for other in below]
    # Over times that run down, "Day, 1, 2, 3" and "Year, Day 1, Day 2" head replicates.
    runs_down = name and all(map(is_value, beneath))
    if all(kind(time) is Kind.DATE for time in times.values()):
        return not runs_down and not any(kind(cell) is Kind.DATE for cell in under)
    if runs_down and all(map(calendar_year, [times[start], *beneath])):
        return False  # "Year, Plot 1501, Plot 1502"
    if 0 < len(name.split()) < 3 and name not in beneath:
        return not runs_down or list(map(shown, times.values()))[:2] != ["1", "2"]
    years = [year for time in times.values() if (year := calendar_year(time))]
    steps = sorted(b - a for a, b in pairwise(sorted(years)))
    if len(years) < max(3, 0.8 * len(times)) or not 0 < steps[len(steps) // 2] <= 10:
        return False
    # 1990, 1995, 2001 may also be a year and two counts. Then the years go on down the column.
    down = [calendar_year(cell) or 0 for cell in [times[start], *under]]
    return len(years) > 5 or not all(abs(b - a) == 1 for a, b in pairwise(down))


def _are_bare_steps(rows: list[Row], place: int) -> bool:
    """Whether it is a header such as "Cup, 0, 3, 6", and not the first row under another."""
    times, label = headers.times_in(rows[place]), shown(rows[place][0])
    if (place and not title_in(rows[place - 1])) or 0 in times:
        return False
    texts = list(map(shown, times.values()))
    if all(re.fullmatch(r"[0-3]\d\.(0\d|1[0-2])", it) for it in texts):
        return True
    steps = [int(it) if re.fullmatch(r"[0-9]{1,4}", it) else -1 for it in texts]
    return steps[0] in (0, 1) and steps == sorted({*steps}) and words.role(label) in ("group", "")


def _one_row(sheet: Sheet, place: int) -> Table | None:
    row = sheet.rows[place]
    if place and sum(cell != "" for cell in sheet.rows[place - 1]) >= len(row) - 1:
        return None  # a header, and one row of an ordinary table
    if place and len(sheet.rows[place - 1]) > 1 and all(map(is_value, sheet.rows[place - 1][:2])):
        return None  # the last row of an ordinary table, with a cell more than the others
    named = kind(row[0]) is Kind.TEXT
    cells = row[named:]
    while cells[-1] == "":
        cells.pop()
    places = [str(number) for number in range(1 + named, 1 + named + len(cells))]
    name = shown(row[0]) if named else str(sheet.row_numbers[place])
    note = f"Row {sheet.row_numbers[place]} was read as one series, from left to right."
    return Table([Column(name, cells, places, named)], (note,))


def _turned(sheet: Sheet, place: int) -> Table:
    header, number = sheet.rows[place], sheet.row_numbers[place]
    times = headers.times_in(header)
    start, places = min(times), list(map(shown, times.values()))
    for cell in (header[n] for n in range(start, max(times)) if n not in times):
        if re.match(r"\d{3}", str(cell)):
            problem = f"{quoted(cell)} in the row of times, row {number}, is not a time."
            raise PopwidgetsError(f"{problem} Write the year or date alone.")
    below = enumerate(sheet.rows[place + 1 :], place + 1)
    every = ((p, [at(row, n) for n in times]) for p, row in below if row != header)
    series = {p: cells for p, cells in every if any(map(is_value, cells))}
    if sheet.delimiter in (",", " "):
        check_widths(sheet, list(series), len(header), len(header))
    if not series:
        raise PopwidgetsError(f"No counts lie under the times in row {number}.")
    names, labels = _labels(sheet, place, list(series))
    unit = "year" if calendar_year(places[0]) else "date" if parts_of(places[0]) else "time"
    names = headers.distinct([_time_name(header, start) or unit, *names])
    turned = zip(names, [list(times.values()), *series.values()], strict=True)
    notes = [f"Time runs along row {number}, so each row below it is a series."]
    if place:
        notes.append(f"Skipped above it: {listed([shown(it[0]) for it in sheet.rows[:place]], 3)}.")
    if unread := [it for n, it in enumerate(header) if n > start and n not in times and it != ""]:
        notes.append(f"These columns have no time, and hold none of the counts: {listed(unread)}.")
    return Table([Column(name, cells, places) for name, cells in turned], (*notes,), across=labels)


def _labels(sheet: Sheet, place: int, body: list[int]) -> tuple[list[str], list[Column]]:
    """Each row's name, and the columns of labels: those beside the times, and any titles."""
    header, numbers = sheet.rows[place], [sheet.row_numbers[row] for row in body]
    start = min(times := headers.times_in(header))
    beside = [*range(start), *range(max(times) + 1, len(header))]
    headings = headers.distinct([shown(header[n]) or f"column {n + 1}" for n in beside])
    found = [
        Column(name, [at(sheet.rows[row], n) for row in body], numbers, header[n] != "")
        for n, name in zip(beside, headings, strict=True)
    ]
    rows = zip(numbers, *(column.labels for column in found[: min(start, 6)]), strict=True)
    names = [" · ".join(filter(None, labels)) or f"row {number}" for number, *labels in rows]
    # Numbers after the times are totals and means.
    found[start:] = [column for column in found[start:] if column.holds is Kind.TEXT]
    sections = [p for p in range(max(place - 1, 0), body[-1]) if title_in(sheet.rows[p])]
    # A name with no counts beside it is a series too, unless the names below it come round again.
    if len(sections) > 1 and all(column.repeats for column in found):
        found.insert(0, stacks.titles_column(sheet, sections, body, headings))
    return names, found or [Column("row", names, numbers, False)]
