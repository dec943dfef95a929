"""Tables in which time runs along a row. They are turned, so that a series is a column."""

import re
from itertools import pairwise

from ....core.errors import PopwidgetsError
from .. import limits
from ..values import words
from ..values.cells import (
    Cell,
    Kind,
    Row,
    Sheet,
    at,
    calendar_year,
    elapsed,
    is_absent,
    is_value,
    kind,
    title_in,
)
from ..values.dates import parts_of
from ..values.messages import quoted, shown
from ..values.table import Column, Table
from . import headers, titles

_ROWS_SEARCHED = 30
# So many rows of weather, dates and the like may stand above the years.
_ROWS_ABOVE = 10
_HEADING = re.compile(r"([^\d\[]{0,30})(\d{1,4})(\D{0,20})")
_YEARS = frozenset(
    cell
    for year in range(1500, 2201)
    for cell in (float(year), *(f"{prefix}{year}" for prefix in ("", "X", "x", "Y", "y")))
)


def table_across(sheet: Sheet) -> Table | None:
    """The sheet's table, if it has a row of times or is one row of counts."""
    rows = sheet.rows
    numeric = (p for p, row in enumerate(rows[:_ROWS_SEARCHED]) if _is_long(row))
    if (first := next(numeric, None)) is None:
        return None
    if not any(is_value(cell) for row in rows[first + 1 :] for cell in row):
        return _one_row(sheet, first)
    near = range(first, min(first + _ROWS_ABOVE, len(rows) - 1))
    place = next((p for p in near if _heads_counts(rows, p)), None)
    if place is None:
        timed = (p for p in near if p == first or _is_named_as_times(rows[p], rows[first]))
        place = next((p for p in timed if _is_row_of_times(rows[p], rows[p + 1 : p + 4])), None)
    if place is None and _are_bare_steps(rows, first):
        place = first
    return None if place is None else _turned(sheet, place, first)


def _is_long(row: Row) -> bool:
    values = [shown(cell) for cell in _as_times(row) if is_value(cell)]
    return len(values) >= 3 or (len(values) == 2 and all(map(elapsed, values)))


def _are_bare_steps(rows: list[Row], place: int) -> bool:
    """Whether it is a header such as "Cup, 0, 3, 6", and not the first row under another."""
    columns, texts = _values_in(rows[place]), list(map(shown, rows[place]))
    if (place and not title_in(rows[place - 1])) or not columns[0]:
        return False
    if all(re.fullmatch(r"[0-3]\d\.(0\d|1[0-2])", texts[n]) for n in columns):
        return True
    steps = [int(texts[n]) if re.fullmatch(r"[0-9]{1,4}", texts[n]) else -1 for n in columns]
    return (
        steps[0] in (0, 1) and steps == sorted({*steps}) and words.role(texts[0]) in ("group", "")
    )


def is_row_of_years(row: Row, least: int = 3) -> bool:
    """Whether its numbers are years that run on, mostly one by one. Counts seldom do that."""
    if len(_YEARS.intersection(row)) < least:
        return False
    values = [calendar_year(_as_time(row[column])) for column in _values_in(row)]
    steps = [b - a for a, b in pairwise(filter(None, values))]
    in_order = min(steps) > 0 or max(steps) < 0
    return all(values) and in_order and sum(abs(step) == 1 for step in steps) > len(steps) / 2


def _heads_counts(rows: list[Row], place: int) -> bool:
    if not is_row_of_years(rows[place], least=4):
        return False
    # Columns of years, as for the start and end of a study, go on down the table.
    start = _values_in(rows[place])[0]
    return _is_row_of_times(rows[place], rows[place + 1 : place + 4]) and not (
        place and calendar_year(at(rows[place - 1], start))
    )


def _is_named_as_times(row: Row, first: Row) -> bool:
    """Whether it has dates, under the name of a time, where the first row has none."""
    columns = _values_in(row)
    if len(columns) < 3 or not columns[0] or kind(at(first, columns[0])) is Kind.DATE:
        return False
    named = words.role(shown(row[columns[0] - 1])) in words.TIME_ROLES
    return named and all(kind(row[column]) is Kind.DATE for column in columns)


def _values_in(row: Row) -> list[int]:
    return [column for column, cell in enumerate(_as_times(row)) if is_value(cell)]


def _as_times(row: Row) -> Row:
    """With the time alone in each heading such as X1990, "Fronds day 3" or "OD 6h"."""
    # T1, T2, T3 are as likely to be treatments, and then the times are in a column.
    letters = [int(it[1:]) for it in map(shown, row) if re.fullmatch(r"[^\W\d][0-9]{1,3}", it)]
    return row if letters[:2] == [1, 2] else list(map(_as_time, row))


def _as_time(cell: Cell) -> Cell:
    if not (match := kind(cell) is Kind.TEXT and _HEADING.fullmatch(str(cell))):
        return cell
    before, after = words.tokens(match[1]), words.tokens(match[3])
    if calendar_year(match[2]) and len(before + after) < 3:
        return match[2]
    unit = next((it for it in after[:1] + before[-1:] if it in words.TIME_UNITS), None)
    return f"{unit} {match[2]}" if unit else cell


def _is_row_of_times(row: Row, below: list[Row]) -> bool:
    cells, columns = _as_times(row), _values_in(row)
    times = [cells[column] for column in columns]
    under = [other[columns[0]] for other in below if len(other) > columns[0]]
    if all(kind(time) is Kind.DATE for time in times):
        return not any(kind(cell) is Kind.DATE for cell in under)
    label = shown(cells[columns[0] - 1]) if columns[0] else ""
    repeated = columns[0] > 0 and any(at(other, columns[0] - 1) == label for other in below)
    if words.role(label) in words.TIME_ROLES and len(label.split()) < 3 and not repeated:
        return True
    years = [year for time in times if (year := calendar_year(time))]
    if len(years) < max(3, 0.8 * len(times)):
        return False
    steps = sorted(abs(b - a) for a, b in pairwise(sorted(years)))
    if not 0 < steps[len(steps) // 2] <= 10:
        return False
    # 1990, 1995, 2001 may also be a year and two counts. Then the years go on down the column.
    down = [calendar_year(cell) or 0 for cell in [times[0], *under]]
    return len(years) > 5 or not all(abs(b - a) == 1 for a, b in pairwise(down))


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
    limits.check_counts(len(cells))
    places = [str(number) for number in range(1 + named, 1 + named + len(cells))]
    name = shown(row[0]) if named else str(sheet.row_numbers[place])
    note = f"Row {sheet.row_numbers[place]} was read as one series, from left to right."
    return Table([Column(name, cells, places, named)], (note,))


def _turned(sheet: Sheet, place: int, first: int) -> Table:
    header, columns = _as_times(sheet.rows[place]), _values_in(sheet.rows[place])
    for cell in header[columns[0] : columns[-1]]:
        if kind(cell) is Kind.TEXT and re.match(r"\d{3}", str(cell)):
            raise PopwidgetsError(
                f"{quoted(cell)} in the row of times, row {sheet.row_numbers[place]}, is not a "
                "time. Write the year or date alone."
            )
    body, series = [], []
    for below, row in enumerate(sheet.rows[place + 1 :], place + 1):
        cells = [row[column] if column < len(row) else "" for column in columns]
        if not any(map(is_value, cells)) or row == sheet.rows[place]:
            continue
        if sheet.delimiter in (",", " ") and _is_shifted(row, header, sheet.delimiter):
            raise PopwidgetsError(
                f"Row {sheet.row_numbers[below]} has {len(row)} cells where the row of times has "
                f"{len(header)}. Save the table with tabs or semicolons between its cells, or as "
                "a workbook."
            )
        body.append(below)
        series.append(cells)
    if not series:
        raise PopwidgetsError(f"No counts lie under the times in row {sheet.row_numbers[place]}.")
    label = shown(header[columns[0] - 1]) if columns[0] else ""
    if words.role(label) not in words.TIME_ROLES:
        first_time = shown(header[columns[0]])
        label = "year" if calendar_year(first_time) else "date" if parts_of(first_time) else "time"
    names = headers.distinct([label, *_full_names(sheet, body, columns[0])])
    series.insert(0, [header[column] for column in columns])
    places = [shown(header[column]) for column in columns]
    turned = [Column(name, cells, places) for name, cells in zip(names, series, strict=True)]
    note = f"Time runs along row {sheet.row_numbers[place]}, so each row below it is a series."
    notes = (note, *["The rows above it were skipped."] * (place > first))
    return Table(turned, notes, across=_labels(sheet, place, body, columns))


def _full_names(sheet: Sheet, body: list[int], width: int) -> list[str]:
    """Each row's first labels, joined. A blank label under a filled one is a merged cell."""
    names, labels = [], [""] * min(width, 6)
    for place in body:
        labels = [shown(at(sheet.rows[place], n)) or above for n, above in enumerate(labels)]
        names.append(" · ".join(filter(None, labels)) or f"row {sheet.row_numbers[place]}")
    return names


def _labels(sheet: Sheet, place: int, body: list[int], times: list[int]) -> list[Column]:
    """The columns on either side of the times, and the titles of any sections."""
    header, numbers = sheet.rows[place], [sheet.row_numbers[row] for row in body]
    beside = [*range(times[0]), *range(times[-1] + 1, len(header))]
    names = headers.distinct([shown(header[n]) or f"column {n + 1}" for n in beside])
    found = [
        Column(name, [at(sheet.rows[row], n) for row in body], numbers, header[n] != "")
        for n, name in zip(beside, names, strict=True)
    ]
    # Numbers after the times are totals and means.
    found = [c for n, c in enumerate(found) if n < times[0] or c.holds is Kind.TEXT]
    sections = [p for p in range(max(place - 1, 0), body[-1]) if title_in(sheet.rows[p])]
    # A name with no counts beside it is a series too, unless the names below it come round again.
    if len(sections) > 1 and all(column.repeats for column in found):
        found.insert(0, titles.column(sheet, sections, body, names))
    return found or [Column("row", [f"row {number}" for number in numbers], numbers, False)]


def _is_shifted(row: list[Cell], header: list[Cell], delimiter: str) -> bool:
    too_long = not all(map(is_absent, row[len(header) :]))
    return too_long or (delimiter == " " and len(row) < len(header))
