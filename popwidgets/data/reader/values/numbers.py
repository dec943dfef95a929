"""Turns a column of cells into numbers, with one decimal mark for all of them."""

import math
import re

import numpy as np

from ....core.checks import Floats
from ....core.errors import PopwidgetsError
from .cells import NUMBER, is_absent
from .messages import ChoiceNeeded, Fork, shown
from .options import Options
from .table import Column, Table, needs_mark

_OTHER = {".": ",", ",": "."}
# Stan writes these for a quantity that overflowed.
_OVERFLOWS = {"inf", "+inf", "-inf", "Inf", "-Inf"}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


def numbers(column: Column, table: Table, notes: list[str], options: Options) -> Floats:
    """The column's numbers, with NaN for the missing ones."""
    mark = options.decimal or _decimal_mark(column, table, notes)
    pattern, missing = NUMBER[mark], options.marks
    to_python = str.maketrans({" ": None, "'": None, _OTHER[mark]: None, mark: "."})
    values = np.empty(len(column.cells))
    for row, cell in enumerate(column.cells):
        if isinstance(cell, float):
            value = cell
        elif pattern.fullmatch(cell):
            value = float(cell.translate(to_python))
        elif is_absent(cell) or cell in missing or (table.draws and cell in _OVERFLOWS):
            value = math.nan
        else:
            raise _not_a_number(column, row, mark)
        if missing and (shown(cell) in missing or shown(value) in missing):  # 99 marks 99.0 too
            value = math.nan
        if math.isinf(value):
            raise PopwidgetsError(f"{column.cite(row)} is too large to be a number. Correct it.")
        values[row] = value
    return values


def _not_a_number(column: Column, row: int, mark: str) -> PopwidgetsError:
    cell = column.cells[row]
    if needs_mark(cell):
        problem = f"{column.cite(row)} is not a number if the decimal mark is “{mark}”."
        return ChoiceNeeded(problem, "decimal", [_OTHER[mark]])
    problem = f"{column.cite(row)} is not a number. Correct it, or have it treated as missing."
    about = re.fullmatch(r"(?i)(?:[a-z]{1,6}\.? ?|[~≈] ?)?(\d+)[*?†]?|none|nil|absent", shown(cell))
    near = about and ChoiceNeeded("Or give it a value.", "read_as", [f"{cell}={about[1] or 0}"])
    return ChoiceNeeded(problem, "missing", [shown(cell)], near)


def _decimal_mark(column: Column, table: Table, notes: list[str]) -> str:
    if (table.draws or table.estimates) and len(table.decimal_marks) == 1:
        return next(iter(table.decimal_marks))  # a program writes all its numbers alike
    proof: dict[str, int] = {}
    doubtful: dict[str, int] = {}
    for row, cell in enumerate(column.cells):
        if isinstance(cell, str) and ("," in cell or "." in cell):
            if match := _EITHER_WAY.fullmatch(cell):
                doubtful.setdefault(match[1], row)
            elif needed := needs_mark(cell):
                proof.setdefault(needed, row)
    if len(proof) == 2:
        raise PopwidgetsError(
            f"{column.cite(proof['.'])} needs a decimal point, but {column.cite(proof[','])} a "
            "decimal comma. Write them the same way."
        )
    if not doubtful:
        return next(iter(proof), ".")
    separator, row = next(iter(doubtful.items()))
    cell = str(column.cells[row])
    readings = {separator: cell.replace(",", "."), _OTHER[separator]: cell.replace(separator, "")}
    # A file whose cells are parted by commas or spaces comes from a program that writes points.
    usual = {"."} if table.delimiter in (",", " ") else set()
    written = set(proof) or table.decimal_marks or usual
    # One mistyped 1,23 among 1,234 and 987 does not settle the matter.
    is_proven = len(doubtful) > 1 or sum(bool(needs_mark(it)) for it in column.sample) > 1
    marks = set(proof) if is_proven else written | _by_size(column, separator)
    if len(marks) != 1:
        problem = (
            f"{column.cite(row)} is {readings['.']} if the decimal mark is a point, and "
            f"{readings[',']} if it is a comma."
        )
        raise Fork(problem, "decimal", list(_OTHER))
    [mark] = marks
    if mark != separator:
        notes.append(f"Thousands are marked: {column.cite(row)} is {readings[mark]}.")
    return mark


def _by_size(column: Column, separator: str) -> set[str]:
    """The decimal mark that puts 1,234 among the whole numbers beside it, if those are like 987."""
    texts = list(map(shown, column.sample))
    largest = max((float(it) for it in texts if re.fullmatch("[0-9]+", it)), default=0)
    either = (float(it.replace(",", ".")) for it in texts if _EITHER_WAY.fullmatch(it))
    if 1000 * min(either, default=np.inf) > 30 * largest:
        return set()
    return set(_OTHER) if largest >= 1000 else {_OTHER[separator]}  # 2100 has no mark, so why this?
