"""From a column of cells to counts, asking about any that may not mean what they say."""

import re
from itertools import pairwise
from unicodedata import normalize

import numpy as np

from ....core.checks import Floats
from ..values import words
from ..values.cells import Kind
from ..values.messages import ChoiceNeeded, Contradiction, Fork, quoted, shown
from ..values.numbers import numbers
from ..values.options import MISSING, NONE, Options
from ..values.ordering import meant
from ..values.table import Column, Table

BASES = {"ln": np.e, "log10": 10.0, "log2": 2.0}
MISSING_CODES = (-9, -99, -999, -9999, -99999, -99.9, -999.9)
# Beyond this ratio, the smaller of two counts is nearer the larger once it is multiplied by 1,000.
_JUMP = 1000**0.5
_LOGARITHM = re.compile(
    r"(?i)(?<![a-z])(log|ln|lg)_?(10|2|e|1p)?(?:arithm\w*|count|pop|abund|dens|cells?|n)?(?![a-z])"
)
_LARGEST = 1e18
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks"}


def counts_in(column: Column, table: Table, options: Options, notes: list[str]) -> Floats:
    column = column.meaning(options.meanings)
    values = numbers(column, table, notes, options)
    logarithms = options.logarithms or _logarithms_named(column, values, table)
    codes = MISSING_CODES if logarithms == NONE else MISSING_CODES[1:]  # -9 may be a logarithm
    if (coded := np.isin(values, codes)).any():
        notes.append(f"{column.cite(int(coded.argmax()))} is a code for a missing count.")
        values[coded] = np.nan
    if logarithms != NONE:
        return _undone(values, logarithms, column)
    if (values < 0).any():
        row = int((values < 0).argmax())
        problem = f"{column.cite(row)} is negative, which no count is. Have it treated as missing."
        undo = ChoiceNeeded("Or undo logarithms.", "logarithms", ["ln", "log10"])
        raise ChoiceNeeded(problem, "missing", [shown(column.cells[row])], undo)
    _check_codes(values, column, options)
    return values


def _logarithms_named(column: Column, values: Floats, table: Table) -> str:
    name = normalize("NFKC", re.sub(r"\bper \w+|(?<=[a-z])(?=[A-Z])", " ", column.name))
    # A title or a row of units, which the notes quote, may be what says it.
    around = " ".join(table.notes) if (values % 1 > 0).any() else ""
    if not (said := _LOGARITHM.search(name) or _LOGARITHM.search(around)):
        return NONE
    plus = "+1" if re.search(r"\+ ?1(?![\d.])|1p", said.string) else ""
    base = "ln" if said[1].lower() == "ln" or said[2] in ("e", "1p") else f"log{said[2]}"
    # "Log2" by itself may be the second of several fallen trees.
    is_sure = base in BASES and said.string == name and name.lower() != "log2"
    choices = [base + plus] if is_sure else [*(it + plus for it in BASES), NONE]
    raise Fork(f"{quoted(column.name)} may hold logarithms.", "logarithms", choices)


def _undone(values: Floats, logarithms: str, column: Column) -> Floats:
    name, _, added = logarithms.partition("+")
    if (large := values > np.log(_LARGEST) / np.log(BASES[name])).any():
        raise Contradiction(
            f"{column.cite(int(large.argmax()))} is too large to be the logarithm of a count. If "
            f"these are counts, set the logarithms to {quoted(NONE)}."
        )
    return np.maximum(BASES[name] ** values - (1 if added else 0), 0)


def _check_codes(values: Floats, column: Column, options: Options) -> None:
    """A run of nines that dwarfs the counts, or a fraction among large whole numbers."""

    def ask(rows: np.ndarray, problem: str, other: str = "") -> None:
        for row in np.flatnonzero(rows).tolist():
            if (text := shown(column.cells[row])) not in map(shown, options.meanings.values()):
                readings = [other or f"{values[row] * 1000:.0f}", text]
                meant(text, readings, f"{column.cite(row)} {problem}.", options)

    nines = np.isin(values, (99, 999, 9999, 99999, 999999)) & (values == np.fmax.reduce(values))
    if nines.any() and values[nines][0] > 3 * np.nanmax(np.where(nines, 0, values)):
        ask(nines, "is far above the other counts, and may be a code for “not counted”", MISSING)
    broken, whole = values % 1 > 0, values[(values % 1 == 0) & (values > 0)]
    slip = "is a small fraction among large whole numbers: its point may have marked thousands"
    ceiling = whole.min() / _JUMP if whole.size else 0
    if not options.decimal and all(1 < it < ceiling for it in values[broken]):
        ask(broken, slip)


def check_split_numbers(values: Floats, whole: Column, table: Table, rows: list[int]) -> None:
    """An unquoted 1,500 or 12,5 fills two cells, unnoticed if the next column has room for it."""
    if table.delimiter not in (",", " ") or table.across or table.estimates:
        return
    column, is_spare = whole.only(rows), False
    following = table.once("following", lambda: dict(pairwise(table.columns))).get(whole)
    if isinstance(column.places[0], str):  # one row of counts
        beside = [*column.cells[1:], ""]
    elif following is None or following is table.titles or following.role in words.TIME_ROLES:
        return
    else:
        beside = list(following.only(rows).cells)
        is_remark = not _REMARKS.isdisjoint(words.tokens(following.name))
        is_spare = is_remark or following.holds is Kind.TEXT or whole.named > following.named
    slumps = values < np.fmax(np.roll(values, 1), np.roll(values, -1)) / _JUMP
    for row in range(len(rows)) if is_spare else np.flatnonzero(slumps).tolist():
        pair = f"{shown(column.cells[row])}{table.delimiter}{shown(beside[row])}"
        if re.fullmatch(r"\d+,\d+" if is_spare else r"[1-9]\d{0,2}[, ]\d{3}", pair):
            problem = (
                f"{column.cite(row)} and the {quoted(beside[row])} after it may be one number, "
                f"{pair}. If so, put it in quotes. If not, confirm the separator."
            )
            raise ChoiceNeeded(problem, "separator", ["comma" if "," in pair else "space"])
