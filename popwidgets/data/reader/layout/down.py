"""Tables in which time runs down the rows: the header, the rows, and the notes around them."""

import re
from collections import Counter
from itertools import groupby, pairwise, zip_longest

from ....core.errors import PopwidgetsError
from ..values import words
from ..values.cells import Row, Sheet, at, calendar_year, is_absent, is_comment, is_text, is_value
from ..values.messages import Contradiction, quoted, shown
from ..values.table import Column, Table, spread
from . import headers, stacks


def table_down(sheet: Sheet) -> Table:
    rows = sheet.rows
    valued = [any(map(is_value, row)) and not is_comment(row) for row in rows]
    if sheet.delimiter == " ":  # a title splits into words, and one of them may be a year
        valued = [v and not _is_sentence(row) for v, row in zip(valued, rows, strict=True)]
    if not any(valued):
        raise Contradiction(
            f"The table holds no numbers: it begins with {_line(rows[0])}. It needs a column of "
            "counts, with a row for each census."
        )
    first, last, numeric = _extent(rows, valued)
    records = [place for place in range(first, last) if valued[place]]
    width = Counter(len(rows[place]) for place in spread(records)).most_common(1)[0][0]
    names, header = headers.find(sheet, first, numeric, width)
    body = _body(sheet, header, range(first, last), valued, numeric)
    timed = (n for n in numeric if words.role(shown(at(names, n))) in words.TIME_ROLES)
    time = next(timed, numeric[0]) if len(numeric) > 1 else None
    if names and _has_row_names([rows[place] for place in body], names, sheet.delimiter):
        names.insert(0, "")
    check_widths(sheet, body, len(names) or width, width)
    used = {*body, *header}
    spare = [p for p, row in enumerate(rows) if p not in used and not all(map(is_absent, row))]
    columns, titles = columns_of(sheet, body, names), None
    if sections := stacks.titles_in(rows, spare, header, body, time):
        columns.append(titles := stacks.titles_column(sheet, sections, body, names))
    skipped = sorted(set(spare).difference(sections))
    sides = groupby(skipped, lambda p: "above" if p < first else "inside" if p < last else "below")
    notes = tuple(_skipped(sheet, list(places), side) for side, places in sides)
    return Table(columns, notes, titles=titles)


def _is_sentence(row: Row) -> bool:
    return len(row) > 2 and sum(map(is_value, row)) == 1 and not is_value(row[0])


def _is_summary(row: Row, sample: list[Row]) -> bool:
    """A total, a mean or a footnote. A label that other rows share (an observer Max) is none."""
    label = next((str(cell) for cell in row if is_text(cell)), "")
    footnote = label == row[0] and re.match(r"[*†]|\w+ ?:", label)
    if not footnote and words.SUMMARIES.isdisjoint(words.tokens(label)[:2]):
        return False
    # A total has no year, but a site called Somme has.
    is_dated = not footnote and any(map(calendar_year, row[:-1]))
    return not is_dated and not any(label in other for other in sample if other != row)


def _extent(rows: list[Row], valued: list[bool]) -> tuple[int, int, list[int]]:
    """The table's first row, the row after its last, and its numeric columns.

    The table is the fullest run of rows with numbers, and whatever else has rows like those.
    """
    runs = [list(run) for has, run in groupby(range(len(rows)), valued.__getitem__) if has]
    main = max(reversed(runs), key=lambda run: len(run) * sum(map(is_value, rows[run[0]][:50])))
    sample = [rows[place] for place in spread(main)]
    values = Counter(p for row in sample for p, cell in enumerate(row) if is_value(cell))
    texts = Counter(p for row in sample for p, cell in enumerate(row) if is_text(cell))
    numeric = sorted(place for place in values if values[place] >= texts[place]) or sorted(values)
    full = [place for place in numeric if values[place] >= len(sample) / 2] or numeric

    def is_record(place: int) -> bool:
        cells = [at(rows[place], column) for column in full[:50]]
        if not valued[place] or _is_summary(rows[place], sample):
            return False
        # A label that recurs, or one like "2a" or "5.kwi", is no remark.
        is_remark = is_text(cells[0]) and not re.match(r"\d\S*( \S+)?$", str(cells[0]))
        if is_remark and sum(at(it, full[0]) == cells[0] for it in sample) < 3:
            return False
        return main[0] <= place <= main[-1] or sum(map(is_value, cells)) >= min(2, len(full))

    records = range(len(rows))
    first = next(filter(is_record, records), main[0])
    last = next(filter(is_record, reversed(records)), main[-1])
    # A mistyped or missing first count is still under the header, and is part of the table.
    while first > 1 and valued[first - 1] and first - 1 >= main[0] > 0:
        first -= 1
    return first, last + 1, numeric


def _body(
    sheet: Sheet, header: set[int], extent: range, valued: list[bool], numeric: list[int]
) -> list[int]:
    """The rows of data. Remarks between them are skipped; another table's header is an error."""
    body = []
    one_column = all(len(sheet.rows[place]) == 1 for place in extent)
    for place in extent:
        row = sheet.rows[place]
        is_missed = len(numeric) == 1 and all(map(is_absent, row))
        if valued[place] or is_missed or (one_column and not is_comment(row)):
            body.append(place)
        elif place not in header and not is_comment(row):
            names = [at(row, column) for column in numeric[:50]]
            if len(names) > 1 and all(is_text(name) for name in names):
                raise PopwidgetsError(
                    f"Row {sheet.row_numbers[place]}, {_line(row)}, looks like the header of a "
                    "second table. If it is only a remark, delete it."
                )
    return body


def _has_row_names(body: list[Row], names: list[str], delimiter: str) -> bool:
    """R's write.table gives the column of row names no place in the header."""
    if any(len(row) != len(names) + 1 or row[-1] == "" for row in body):
        return False
    firsts = [shown(row[0]) for row in body]
    if not all(name.isdecimal() and len(name) < 9 for name in firsts):
        return len(set(firsts)) == len(firsts) and not any(map(is_value, firsts))
    if all(map(calendar_year, firsts)):
        return delimiter != "," and not any(words.role(name) == "year" for name in names)
    # With commas, 1,12,5 under "t,N" is more likely a decimal comma.
    years = any(all(calendar_year(row[p + 1]) for row in body) for p in range(len(names)))
    return all(int(a) < int(b) for a, b in pairwise(firsts)) and (delimiter != "," or years)


def check_widths(sheet: Sheet, body: list[int], width: int, usual: int) -> None:
    """A row with a cell too many or too few may have its counts in the wrong columns."""
    if not sheet.delimiter or sheet.delimiter == "\t":
        return
    advice = {
        ",": "If a number has a comma in it, put it in quotes, or save with semicolons.",
        " ": "If a cell is empty, write NA in it. If one has a space in it, use commas or tabs.",
    }.get(sheet.delimiter, "Give each column a name.")
    for place in body:
        row = sheet.rows[place]
        is_short = sheet.delimiter == " " and 1 < len(row) < min(width, usual)
        if is_short or any(map(is_value, row[width:])):
            raise PopwidgetsError(
                f"Row {sheet.row_numbers[place]}, {_line(row)}, has {len(row)} cells where the "
                f"table has {width} columns. {advice}"
            )


def columns_of(sheet: Sheet, body: list[int], names: list[str]) -> list[Column]:
    turned = zip_longest(names, *(sheet.rows[place] for place in body), fillvalue="")
    numbers = [sheet.row_numbers[place] for place in body]
    found = [(str(name), cells) for name, *cells in turned if name or cells.count("") < len(cells)]
    unique = headers.distinct([name or f"column {n}" for n, (name, _) in enumerate(found, 1)])
    return [
        Column(label, cells, numbers, named=bool(name))
        for label, (name, cells) in zip(unique, found, strict=True)
    ]


def _line(row: Row) -> str:
    return quoted(" ".join(shown(cell) for cell in row[:20] if cell != ""))


def _skipped(sheet: Sheet, places: list[int], side: str) -> str:
    first = f"Row {sheet.row_numbers[places[0]]}, {_line(sheet.rows[places[0]])},"
    if len(places) == 1:
        return f"{first} {side} the table was skipped."
    return f"{first} and {len(places) - 1:,} more {side} the table were skipped."
