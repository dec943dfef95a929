"""What a single cell holds, and the sheet of cells that every file format is turned into."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache

from . import words

# A float is a number that a workbook stored as one, so no separator in it is in doubt.
Cell = str | float
Row = list[Cell]


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything, each with its number in the file."""

    rows: list[list[Cell]]
    row_numbers: list[int]
    name: str = ""
    delimiter: str = ""
    notes: tuple[str, ...] = ()
    hidden: bool = False

    def part(self, places: Iterable[int]) -> "Sheet":
        """The sheet with only these of its rows."""
        kept = list(places)
        rows, numbers = [self.rows[p] for p in kept], [self.row_numbers[p] for p in kept]
        return replace(self, rows=rows, row_numbers=numbers)


class Kind(Enum):
    BLANK = auto()
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()  # or a season
    DOUBTFUL = auto()  # meant as a number, but not one: "<5", "c. 200", "10-20"
    TEXT = auto()


VALUES = (Kind.NUMBER, Kind.DATE, Kind.DOUBTFUL)


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    # Indian grouping, 12,34,567, has pairs before the last three digits.
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


NUMBER = {".": _number_pattern(r"\.", ","), ",": _number_pattern(",", r"\.")}
_CLOCK = (
    r"(?:[T ](?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?"
    r" ?(?P<half>[AaPp][Mm])? ?(?:Z|UTC|GMT|[-+]\d\d:?\d\d)?)?"
)
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
DATES = [
    re.compile(pattern + _CLOCK)
    for pattern in (
        r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)[.日]?",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<next>\d\d?)(?P=mark) ?{_YEAR}",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?:de )?{_NAME},?[-/ ]?(?:de )?{_YEAR}",
        rf"{_NAME} (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{{4}})",
        rf"{_NAME}[-/ ]{_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}",
        r"(?P<year>\d{4})[-/M](?P<month>0?[1-9]|1[0-2])",
        r"(?P<month>0?[1-9]|1[0-2])[-/](?P<year>\d{4})",
        r"(?P<year>\d{4})[- ]?Q(?P<quarter>[1-4])",
    )
]
_SEASON = re.compile(r"(\d{4}|\d\d) ?[-/–_] ?(\d{4}|\d\d?)")
_DOUBTFUL = re.compile(
    r"(?:c|ca|circa|approx|about|est|over|under|at least)?\.? ?[-<>=~≈≤≥±(\[]{0,2} ?"
    r"\d[-–\d.,' /]*(?:[+*?%†‡¹²³)\]]{1,3}|± ?[\d.,]+|\(.*\)|\[.*\])?|[-+]?(?:inf|infinity|∞)",
    re.IGNORECASE,
)
_LONGEST_VALUE = 40
_TIDIED = {
    **dict.fromkeys([*range(9), *range(14, 32), 0x7F, 0xAD, 0x200B, 0x200E, 0x200F, 0xFEFF]),
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000\v\f"), " "),
    **{ord(wide): chr(ord(wide) - 0xFEE0) for wide in "０１２３４５６７８９．，；－／"},
    **{zero + digit: str(digit) for zero in (0x660, 0x6F0) for digit in range(10)},
    ord("−"): "-",
    ord("’"): "'",
}


def tidy(text: str) -> str:
    """Text without invisible characters, with ordinary spaces, digits and minus signs."""
    # Not NFKC, which would turn 12² (12, with a footnote) into 122.
    return unicodedata.normalize("NFC", re.sub(r"\x1b\[[\d;]{0,20}m", "", text)).translate(_TIDIED)


def kind(cell: Cell) -> Kind:
    if isinstance(cell, float) or (cell.isascii() and cell.isdigit()):
        return Kind.NUMBER
    return _text_kind(cell) if len(cell) <= _LONGEST_VALUE else Kind.TEXT


@lru_cache(maxsize=4096)
def _text_kind(text: str) -> Kind:
    if not text:
        return Kind.BLANK
    if NUMBER["."].fullmatch(text) or NUMBER[","].fullmatch(text):
        return Kind.NUMBER
    if words.plain(text) in words.MISSING:
        return Kind.MISSING
    if date_parts(text) or season_start(text) is not None:
        return Kind.DATE
    return Kind.DOUBTFUL if _DOUBTFUL.fullmatch(text) else Kind.TEXT


def is_value(cell: Cell) -> bool:
    return kind(cell) in VALUES


def is_absent(cell: Cell) -> bool:
    return kind(cell) in (Kind.BLANK, Kind.MISSING)


def at(row: Sequence[Cell], place: int) -> Cell:
    return row[place] if place < len(row) else ""


def is_comment(row: Row) -> bool:
    return isinstance(row[0], str) and row[0].startswith("#") and kind(row[0]) is Kind.TEXT


def title_in(row: Row) -> str:
    """The row's text, if that is all that it holds."""
    if len(row) - row.count("") != 1 or is_comment(row):
        return ""
    cell = next(cell for cell in row if cell != "")
    return str(cell) if kind(cell) is Kind.TEXT else ""


def date_parts(text: str) -> dict[str, str] | None:
    for pattern in DATES:
        if match := pattern.fullmatch(text):
            parts = {key: value for key, value in match.groupdict().items() if value}
            if "name" not in parts or words.month_number(parts["name"]):
                return parts
    return None


def season_start(text: str) -> str | None:
    """The first year of a season such as 1984/85, as it is written."""
    match = _SEASON.fullmatch(text)
    if match and (int(match[1]) + 1) % 10 ** len(match[2]) == int(match[2]):
        return match[1]
    return None


def calendar_year(cell: Cell) -> int | None:
    """The cell as a whole number that could be a year."""
    if isinstance(cell, str):
        match = re.fullmatch(r"(\d{4})(?:[.,]0{1,2})?", cell, re.ASCII)
        cell = float(match[1]) if match else 0.0
    return int(cell) if 1500 <= cell <= 2200 and cell.is_integer() else None
