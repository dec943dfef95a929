"""From text to a sheet."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from ....core.errors import PopwidgetsError
from .. import limits
from ..values.cells import Cell, Row, Sheet, is_value, tidy
from ..values.options import SEPARATORS
from .markup import table_rows
from .separators import fields, separator_of

Record = tuple[int, Sequence[Cell]]


def split(text: str, separator: str | None = None, notes: tuple[str, ...] = ()) -> Sheet:
    text = re.sub(r"\r{1,2}\n|[\r\x85\u2028\u2029]", "\n", tidy(text))
    if re.match(r"\s*<", text) and re.search(r"<(?:ss:)?table\b", text, re.IGNORECASE):
        return sheet_of(table_rows(text), 1, delimiter="\t", notes=notes)
    if re.match(r'\s*(?:\{\s*"|\[\s*[\[{]|<\?xml|<!doctype|<html)', text, re.IGNORECASE):
        raise PopwidgetsError(
            "The file is JSON, XML or a web page with no table in it. Save the counts as CSV."
        )
    lines = re.sub(r"(?m)^(?:```|~~~).*$", "", text).split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?[,; ]*', lines[0], re.IGNORECASE):
        lines[0] = ""
    if declared and declared[1] in ",;|\t:" and not separator:
        delimiter = declared[1]
    else:
        delimiter = SEPARATORS[separator or separator_of(lines)]
    return _sheet(_records(lines, delimiter), delimiter=delimiter[:1], notes=notes)


def sheet_of(rows: Iterable[Sequence[Cell]], first: int, name: str = "", **about: Any) -> Sheet:
    """From cells that are apart already. The rows are numbered from `first`."""
    tidied = ([tidy(it) if it and isinstance(it, str) else it for it in row] for row in rows)
    return _sheet(enumerate(tidied, first), name=tidy(name), **about)


def _sheet(records: Iterable[Record], **about: Any) -> Sheet:
    """Those of the numbered rows that hold anything, without spare spaces."""
    filled, width = dict[int, Row](), 0
    # The labels of a long table are then each held once.
    spaced = lru_cache(maxsize=4096)(lambda it: " ".join(it.split()) if isinstance(it, str) else it)
    for number, cells in records:
        if (row := list(map(spaced, cells))).count("") < len(row):
            filled[number], width = row, max(width, len(row))
            limits.check_cells(len(filled), width)
    return Sheet(list(filled.values()), list(filled), **about)


def _records(lines: list[str], delimiter: str) -> Iterator[Record]:
    start = 0
    while start < len(lines):
        line, length = lines[start], 1
        if line.count('"') % 2 and len(delimiter) == 1 and delimiter != " ":
            length = _quoted_lines(lines[start : start + 20], delimiter)
            line = " ".join(lines[start : start + length])
        if line:
            yield start + 1, fields(line, delimiter)
        start += length


def _quoted_lines(lines: list[str], delimiter: str) -> int:
    """How many lines a record takes, when its first leaves a quote open.

    A ditto mark or an inch sign also leaves one open, and must not swallow the rows below it.
    """
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        record = next(reader)
    except csv.Error:
        return 1
    parts = [line.split(delimiter) for line in lines[: reader.line_num]]
    whole_rows = all(
        len(part) >= len(record) and any(is_value(cell.strip()) for cell in part) for part in parts
    )
    return 1 if whole_rows else reader.line_num
