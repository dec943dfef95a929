"""Finds a table's header, whether it is a row of names or a row of times."""

import re
from collections import Counter, defaultdict
from itertools import count, pairwise

from ..values import words
from ..values.cells import Cell, Kind, Row, Sheet, at, calendar_year, is_absent, is_value, kind
from ..values.messages import shown

_ROWS_SEARCHED = 4
_TIMED_HEADING = re.compile(r"([^\d\[]{0,30})(\d{1,4})(\D{0,20})")
# These let most rows be passed over without a look at each cell.
_YEARS = {*range(1500, 2201), *(f"{x}{year}" for x in ("", *"XxYy") for year in range(1500, 2201))}


def find(sheet: Sheet, first: int, numeric: list[int], width: int) -> tuple[list[str], set[int]]:
    """The names over data that start at row `first`, and the rows that they take up or recur in."""
    rows, candidates = sheet.rows, []
    for place in range(max(0, first - _ROWS_SEARCHED), first):
        names = _names(rows[place], sheet.delimiter, width)
        over_numbers = any(names[column] for column in numeric if column < len(names))
        filled = sum(map(bool, names))
        # One name for two columns is a title, unless the other column is an unnamed index.
        index = filled == 1 and len(names) == 2 and (not names[0] or words.role(names[0]))
        known = any(map(words.role, names[:50]))
        short = len(names) == width - 1 and known and len(names[0].split()) < 3
        if (filled >= min(2, len(numeric)) and over_numbers) or index or short:
            candidates.append((not is_units(names), min(filled, width), known, place, names))
    if not candidates:
        return [], set()
    *_, top, names = max(candidates)
    lines = [rows[top], *(row for row in rows[top:first] if all(map(is_absent, row)))]
    if top and max(Counter(filter(None, names)).values()) > 1:
        top -= 1
        names = _under_groups(rows[top], names)
        lines.append(rows[top])
    return names, {place for place in range(top, len(rows)) if rows[place] in lines}


def _names(row: list[Cell], delimiter: str, width: int) -> list[str]:
    if all(map(is_absent, row)):
        return []
    names = [shown(cell) for cell in row]
    names[0] = names[0].lstrip("# ")
    remarks = all(words.role(name) == "aside" for name in names[width:])
    if delimiter == " " and len(names) > width and not (remarks and words.role(names[0])):
        # "Year Breeding pairs" over two columns. Anything else that long is a sentence.
        timed = width == 2 and words.role(names[0]) in words.TIME_ROLES
        return [names[0], " ".join(names[1:])] if timed else []
    return names


def is_units(names: list[str]) -> bool:
    filled = [name for name in names if not is_absent(name)]
    return all(re.fullmatch(r"[(\[].*[)\]]", name) or name in words.UNITS for name in filled)


def _under_groups(groups: list[Cell], names: list[str]) -> list[str]:
    """Names that repeat, told apart by the merged cells above them."""
    repeats, group, joined = Counter(names), "", []
    for place, name in enumerate(names):
        group = shown(at(groups, place)) or group
        joined.append(f"{group} {name}".strip() if name and repeats[name] > 1 else name)
    return joined


def times_in(row: Row) -> dict[int, Cell]:
    """Its values by column, with the time alone from a heading such as X1990 or "OD 6h"."""
    # T1, T2, T3 are as likely to be treatments, and then the times are in a column.
    letters = [int(it[1:]) for it in map(shown, row) if re.fullmatch(r"[^\W\d][0-9]{1,3}", it)]
    cells = row if letters[:2] == [1, 2] else map(_as_time, row)
    return {column: cell for column, cell in enumerate(cells) if is_value(cell)}


def _as_time(cell: Cell) -> Cell:
    if re.fullmatch(r"(?i)(start(ing)?|initial|baseline)( count| number)?|N0|X\d\d?", str(cell)):
        return f"t {re.sub('[^0-9]', '', str(cell)) or 0}"
    if not (match := kind(cell) is Kind.TEXT and _TIMED_HEADING.fullmatch(str(cell))):
        return cell
    before, after = words.tokens(match[1]), words.tokens(match[3])
    if calendar_year(match[2]) and len(before + after) < 3:
        return match[2]
    unit = next((it for it in after[:1] + before[-1:] if it in words.TIME_UNITS), None)
    return f"{unit} {match[2]}" if unit else cell


def is_row_of_years(row: Row, least: int = 3) -> bool:
    """Whether its numbers are years that run on, mostly one by one. Counts seldom do that."""
    if len(_YEARS.intersection(row)) < least:
        return False
    values = list(map(calendar_year, times_in(row).values()))
    steps = [b - a for a, b in pairwise(filter(None, values))]
    in_order = all(step > 0 for step in steps) or all(step < 0 for step in steps)
    return all(values) and in_order and sum(abs(step) == 1 for step in steps) > len(steps) / 2


def distinct(names: list[str]) -> list[str]:
    """The names, with a number added to each that is already taken."""
    taken, result = set(names), []
    numbers: dict[str, count[int]] = defaultdict(lambda: count(1))
    for name in names:
        labels = (f"{name} ({n})" if n > 1 else name for n in numbers[name])
        result.append(next(it for it in labels if it == name or it not in taken))
    return result
