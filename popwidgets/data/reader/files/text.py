"""From text to a sheet."""

import csv
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from ....core.errors import PopwidgetsError
from .. import limits
from ..options import SEPARATORS
from ..values.cells import Cell, Sheet, is_value, tidy
from .markup import table_rows
from .separators import fields, separator_of

Record = tuple[int, list[str]]


def split(text: str, separator: str | None = None, notes: tuple[str, ...] = ()) -> Sheet:
    text = re.sub(r"\r{1,2}\n|[\r\x85\u2028\u2029]", "\n", tidy(text))
    if re.match(r"\s*<", text) and re.search(r"<(?:ss:)?table\b", text, re.IGNORECASE):
        return _sheet(enumerate(table_rows(text), 1), "\t", notes)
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
    return _sheet(_records(lines, delimiter), delimiter, notes)


def _sheet(records: Iterable[Record], delimiter: str, notes: tuple[str, ...]) -> Sheet:
    rows: list[list[Cell]] = []
    numbers, width = [], 0
    # The labels of a long table are then each held once.
    spaced = lru_cache(maxsize=4096)(lambda field: " ".join(field.split()))
    for number, cells in records:
        row: list[Cell] = list(map(spaced, cells))
        if any(row):
            rows.append(row)
            numbers.append(number)
            width = max(width, len(row))
            limits.check_cells(len(rows), width)
    return Sheet(rows, numbers, delimiter=delimiter[:1], notes=notes)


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
