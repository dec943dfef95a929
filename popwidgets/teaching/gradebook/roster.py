"""A gradebook as Moodle or Canvas exports it, which is also the form that each imports."""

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

_LARGEST = 20_000_000
_ID_HEADINGS = {
    *("id", "idnumber", "studentid", "studentnumber", "username", "login", "email"),
    *("emailaddress", "sisuserid", "sisloginid", "integrationid"),
}
_NAME_HEADINGS = {"student", "name", "fullname", "firstname", "lastname", "surname"}
_OTHER_HEADINGS = {"institution", "department", "group", "groups", "section", "rootaccount"}
_NOT_MARKS = re.compile(
    r"^last downloaded|^suspended|\(feedback\)$|^feedback:|\btotal\b.*\(.*\)$|^course total"
    r"|(current|final|override) (score|points|grade)|\((percentage|letter)\)$",
    re.IGNORECASE,
)
_HARMLESS = re.compile(r"-|-[\d.,]+ ?%?")


@dataclass(frozen=True)
class Person:
    """A student's `row` of the roster, from 0. `weak_id` is Canvas's own number for them."""

    row: int
    name: str
    ids: tuple[str, ...]
    weak_id: str = ""


class Roster:
    """`rows` start with the headings. All but the cells that are filled in stay as they were."""

    def __init__(self, path: Path) -> None:
        self.file = path.name
        self.rows, self._delimiter, self._encoding, self.notes = _read(path)
        self.headings = self.rows[0]
        plain = [_plain(it) for it in self.headings]
        self.is_canvas = plain[0] in ("student", "lastname") and {"id", "section"} <= set(plain)
        self._weak_id = plain.index("id") if self.is_canvas else None
        self._ids = [
            place
            for place, heading in enumerate(plain)
            if (heading in _ID_HEADINGS or self._holds_emails(place)) and place != self._weak_id
        ]
        self._names = [place for place, heading in enumerate(plain) if heading in _NAME_HEADINGS]
        if not self._names and self._ids and self._ids[0] >= 2:
            # Moodle in another language, which still starts with both names and the ID number.
            self._names, self._ids = [0, 1], sorted({2, *self._ids})
        if not self._names and not self._ids:
            raise PopwidgetsError(
                f"{self.file} has no column of names, IDs or e-mail addresses. Export the "
                "gradebook from Moodle or Canvas again, and give that file unchanged."
            )
        self._points = next((it for it in self.rows if "Points Possible" in it[0]), None)
        self._first_mark = max(*self._ids, *self._names, 0) + 1
        self.people = [
            person
            for row, cells in enumerate(self.rows)
            if row and cells is not self._points and (person := self._person(row))
        ]
        if not self.people:
            raise PopwidgetsError(f"{self.file} has headings, but lists no student.")

    def mark_columns(self) -> list[int]:
        """The columns that take a mark: not those about the student, nor totals."""
        return [
            place
            for place, heading in enumerate(self.headings)
            if place >= self._first_mark
            and heading.strip()
            and _plain(heading) not in _OTHER_HEADINGS
            and not _NOT_MARKS.search(heading.strip())
            and not self._holds_times(place)
            and not (self._points and self.points(place) is None)
        ]

    def is_empty(self, column: int) -> bool:
        return all(self.rows[it.row][column].strip() in ("", "-") for it in self.people)

    def points(self, column: int) -> float | None:
        """What a column's marks are out of, which only Canvas says."""
        cell = self._points[column].strip().replace(",", ".") if self._points else ""
        return float(cell) if re.fullmatch(r"\d+(\.\d*)?", cell) else None

    def set_points(self, column: int, points: float) -> None:
        if self._points:
            self._points[column] = self.number(points)

    def add_column(self, heading: str) -> int:
        """After the last column of marks, since Canvas's totals come last."""
        before = self.mark_columns() or [[_plain(it) for it in self.headings].index("section")]
        for row in self.rows:
            row.insert(before[-1] + 1, heading if row is self.headings else "")
        return before[-1] + 1

    def number(self, value: float) -> str:
        """With the decimal mark that the file has."""
        text = f"{value:.2f}".rstrip("0").rstrip(".")
        cells = (cell for row in self.rows for cell in row[self._first_mark :])
        has_commas = any(re.fullmatch(r"\d+,\d{1,2}", cell) for cell in cells)
        return text.replace(".", ",") if has_commas else text

    def csv_bytes(self) -> bytes:
        """Both systems write - for no mark, which is no formula."""
        text = io.StringIO()
        rows = ([it if _HARMLESS.fullmatch(it) else defused(it) for it in row] for row in self.rows)
        csv.writer(text, delimiter=self._delimiter).writerows(rows)
        return text.getvalue().encode(self._encoding)

    def _person(self, row: int) -> Person | None:
        cells = [it.strip() for it in self.rows[row]]
        name = " ".join(filter(None, (cells[it] for it in self._names)))
        ids = tuple(filter(None, (cells[it] for it in self._ids)))
        weak_id = "" if self._weak_id is None else cells[self._weak_id]
        return Person(row, name, ids, weak_id) if name or ids else None

    def _filled(self, column: int) -> list[str]:
        return [cell for row in self.rows[1:] if (cell := row[column].strip())]

    def _holds_emails(self, column: int) -> bool:
        cells = self._filled(column)
        return sum(bool(re.fullmatch(r"[^@\s]+@[^@\s]+", it)) for it in cells) > len(cells) / 2

    def _holds_times(self, column: int) -> bool:
        """Moodle's last column, in any language, is the time of the export in seconds."""
        cells = self._filled(column)
        return bool(cells) and all(re.fullmatch(r"\d{10}", it) for it in cells)


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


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
