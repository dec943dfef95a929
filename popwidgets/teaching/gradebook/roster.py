"""A table of marks as Moodle or Canvas exports it, which is also the form that each imports."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from ...core.errors import PopwidgetsError
from ...data.reader.files import workbook
from ...data.reader.files.decoding import decode
from ...kit.panels.export import defused
from .layouts import CANVAS, as_number, layout_of

_LARGEST = 20_000_000


@dataclass(frozen=True)
class Person:
    """A student's `row` of the roster, from 0. `number` is the one in their files' names."""

    row: int
    name: str
    ids: tuple[str, ...]
    number: str
    groups: tuple[str, ...]


class Roster:
    """`rows` start with the headings. All but the cells that are filled in stay as they were."""

    def __init__(self, path: Path) -> None:
        self.file = path.name
        self.rows, self._delimiter, self._encoding, self.notes = _read(path)
        self.headings = self.rows[0]
        self.layout = layout_of(self.rows, self.file)
        if not self.layout.names and not self.layout.ids:
            raise PopwidgetsError(
                f"{self.file} has no column of names, IDs or e-mail addresses. Export the "
                "gradebook from Moodle or Canvas again, and give that file unchanged."
            )
        self.people = [
            person
            for row, cells in enumerate(self.rows)
            if row and cells is not self.layout.points and (person := self._person(row))
        ]
        if not self.people:
            raise PopwidgetsError(f"{self.file} has headings, but lists no student.")
        numeric = [*self.layout.marks, *filter(None, [self.layout.maximum])]
        self.has_decimal_commas = any(
            re.fullmatch(r"\d+,\d{1,2}", row[it]) for row in self.rows for it in numeric
        )

    def points(self, column: int) -> float | None:
        """What a column's marks are out of, which Moodle's gradebook does not say."""
        if self.layout.maximum is not None:
            return as_number(self.rows[self.people[0].row][self.layout.maximum])
        return as_number(self.layout.points[column]) if self.layout.points else None

    def add_column(self, heading: str, points: str) -> int:
        """Canvas takes the columns that follow Section for notes, as many as the course has."""
        marks, is_canvas = self.layout.marks, self.layout.kind == CANVAS
        column = marks[-1] + 1 if marks else len(self.headings)
        for row in self.rows:
            # For a new item, Moodle takes only - to mean no mark.
            row.insert(column, "" if is_canvas else "-")
        self.headings[column] = heading
        if self.layout.points:
            self.layout.points[column] = points
        return column

    def csv_bytes(self) -> bytes:
        """An apostrophe would be imported with a note, so only what is never imported gets one."""
        text, unread = io.StringIO(), self.layout.unread
        csv.writer(text, delimiter=self._delimiter).writerows(
            [defused(it) if place in unread and it != "-" else it for place, it in enumerate(row)]
            for row in self.rows
        )
        return text.getvalue().encode(self._encoding)

    def _person(self, row: int) -> Person | None:
        def filled(columns: list[int]) -> tuple[str, ...]:
            return tuple(filter(None, (self.rows[row][it].strip() for it in columns)))

        name, ids = " ".join(filled(self.layout.names)), filled(self.layout.ids)
        number = re.sub(r"^\D+", "", "".join(filled(self.layout.number)))
        return Person(row, name, ids, number, filled(self.layout.groups)) if name or ids else None


def _read(path: Path) -> tuple[list[list[str]], str, str, tuple[str, ...]]:
    """Rows of one length, the delimiter and encoding to write them in, and notes."""
    if path.stat().st_size > _LARGEST:
        raise PopwidgetsError(f"{path.name} is over 20 MB, which is too large for a gradebook.")
    content = path.read_bytes()
    notes: tuple[str, ...]
    try:
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            found = [it.rows for it in workbook.sheets(content) if it.rows]
            rows = [[_cell(it) for it in row] for row in (found[0] if found else [])]
            delimiter, notes = ",", ()
        else:
            text, guessed = decode(content)
            rows, delimiter = _split(text)
            notes = (f"{path.name} is not in UTF-8, so check its accents.",) * bool(guessed)
    except (PopwidgetsError, csv.Error):
        raise PopwidgetsError(
            f"{path.name} cannot be read as a table. Export the gradebook again, as CSV."
        ) from None
    rows = [row for row in rows if any(map(str.strip, row))]
    # A title may stand above the headings.
    start = next((n for n, row in enumerate(rows) if sum(map(bool, row)) > 1), None)
    if start is None:
        raise PopwidgetsError(f"{path.name} holds no table. Export the gradebook again, as CSV.")
    width = len(rows[start])
    if long := next((row for row in rows[start:] if any(row[width:])), None):
        raise PopwidgetsError(
            f"In {path.name}, the row of {long[0][:60]!r} has more cells than there are headings. "
            "Export the gradebook again, and give that file unchanged."
        )
    encoding = "utf-8-sig" if content.startswith(codecs.BOM_UTF8) else "utf-8"
    return [[*row, *[""] * width][:width] for row in rows[start:]], delimiter, encoding, notes


def _split(text: str) -> tuple[list[list[str]], str]:
    """At the delimiter that gives most rows the same, greatest number of cells."""

    def attempt(delimiter: str) -> tuple[list[list[str]], str]:
        lines = io.StringIO(re.sub(r"\Asep=.\s*", "", text), newline="")
        return list(csv.reader(lines, delimiter=delimiter)), delimiter

    def merit(found: tuple[list[list[str]], str]) -> int:
        widths = [len(row) for row in found[0][:50] if len(row) > 1]
        # Moodle's headings hold colons, but its rows do not.
        return min(widths[:3], default=0) * max(map(widths.count, widths), default=0)

    return max(map(attempt, ",;\t:"), key=merit)


def _cell(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"
