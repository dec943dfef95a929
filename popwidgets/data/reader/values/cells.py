"""What a single cell holds, and the sheet of cells that every file format is turned into."""

import re
import unicodedata
from collections.abc import Sequence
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

    def part(self, places: Sequence[int]) -> "Sheet":
        """The sheet with only these of its rows."""
        rows, numbers = [self.rows[p] for p in places], [self.row_numbers[p] for p in places]
        return replace(self, rows=rows, row_numbers=numbers)


class Kind(Enum):
    BLANK = auto()
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()  # or a season, a clock time, or a time with its unit
    DOUBTFUL = auto()  # meant as a number, but not one: "<5", "c. 200", "10-20"
    TEXT = auto()


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    # Indian grouping, 12,34,567, has pairs before the last three digits.
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(
        rf"[-+]?(?:(?:{whole})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


NUMBER = {".": _number_pattern(r"\.", ","), ",": _number_pattern(",", r"\.")}
_CLOCK = (
    r"(?P<hour>\d{1,3})(?::| ?h(?:rs?)? ?)(?P<minute>[0-5]\d)(?::(?P<second>\d\d)(?:\.\d+)?| ?min)?"
    r" ?(?P<half>[AaPp][Mm])?"
)
_ZONE = r" ?(?:Z|[A-Z]{1,3}[TC])?(?:[-+]\d\d?:?(?:\d\d)?)?"
_WEEKDAY = r"(?:(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? )?"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?", r"(?P<year>\d{4}|\d\d)"
DATES = [
    re.compile(rf"{_WEEKDAY}{pattern}(?:(?:T|,? ){_CLOCK}{_ZONE})?")
    for pattern in (
        r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)[.日]?",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<next>\d\d?)(?P=mark)(?: ?{_YEAR})?",
        rf"{_DAY}[-/ ]?(?:de )?{_NAME}(?:,?[-/ ]?(?:de )?{_YEAR})?",
        rf"{_NAME}[-/ ](?P<day_or_year>\d\d)",
        rf"{_NAME}[-/ ]{_DAY}(?:,? (?P<year>\d{{4}}))?",
        rf"{_NAME}[-/ ](?P<year>\d{{4}})",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}",
        r"(?P<year>\d{4})[-/M](?P<month>0?[1-9]|1[0-2])",
        r"(?P<month>0?[1-9]|1[0-2])[-/](?P<year>\d{4})",
        r"(?P<year>\d{4})[- ]?Q+(?P<quarter>[1-4])",
        r"(?P<year>\d{4})[-/ ]?(?i:w|wk|week|kw) ?(?P<week>\d\d?)",
        r"(?P<year>\d{4})-D(?P<day_of_year>\d{1,3})",
        r"(?i:w|wk|week|kw) ?(?P<week>\d\d?),?[-/ ](?P<year>\d{4})",
    )
]
_HOURS = re.compile(rf"(?:(?:1900-01-)?(?P<days>\d{{1,5}})(?: days?,? |[ .](?=\d\d?:)))?{_CLOCK}")
_AMOUNT = re.compile(r"([^\W\d_]*)[-+ =_.#]{0,3}(\d{1,9}(?:[.,]\d+)?)\.? ?([^\W\d_]*)\.?")
_SEASON = re.compile(r"(\d{4}|\d\d) ?[-/–_] ?(\d{4}|\d\d?)")
_DOUBTFUL = re.compile(
    r"(?:c|ca|circa|approx|about|est|over|under|at least)?\.? ?[-<>=~≈≤≥±(\[]{0,2} ?"
    r"\d[-–\d.,' /]*(?:[+*?%†‡¹²³)\]]{1,3}|± ?[\d.,]+|\(.*\)|\[.*\])?|[-+]?(?:inf|infinity|∞)",
    re.IGNORECASE,
)
_POWER = re.compile(r"(?<=\d) ?[x×*·] ?10(?:\^([-+]?\d\d?)|(⁻?[⁰¹²³⁴-⁹]{1,2}))")
_RAISED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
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
    text = _POWER.sub(lambda it: f"e{it[1] or it[2].translate(_RAISED)}", text)  # 1.2 × 10⁵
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
    if is_absent(text):
        return Kind.MISSING
    # "T1" and "D2" are as often the names of treatments.
    if date_parts(text) or season_start(text) or (elapsed(text) and not re.match(r"\D\d", text)):
        return Kind.DATE
    return Kind.DOUBTFUL if _DOUBTFUL.fullmatch(text) else Kind.TEXT


def is_value(cell: Cell) -> bool:
    return kind(cell) in (Kind.NUMBER, Kind.DATE, Kind.DOUBTFUL)


def is_text(cell: Cell) -> bool:
    return kind(cell) is Kind.TEXT


def is_absent(cell: Cell) -> bool:
    """Python's "None" is, but a student's "none" may mean zero."""
    return isinstance(cell, str) and cell != "none" and words.plain(cell) in words.MISSING


def at(row: Sequence[Cell], place: int) -> Cell:
    return row[place] if place < len(row) else ""


def is_comment(row: Row) -> bool:
    return isinstance(row[0], str) and row[0].startswith("#") and kind(row[0]) is Kind.TEXT


def title_in(row: Row) -> str:
    """The row's text, if that is all that it holds."""
    if len(row) - row.count("") != 1 or is_comment(row):
        return ""
    return next((str(cell) for cell in row if is_text(cell)), "")


def date_parts(text: str) -> dict[str, str] | None:
    for pattern in DATES:
        if match := pattern.fullmatch(text):
            parts = {key: value for key, value in match.groupdict().items() if value}
            if "name" not in parts or words.month_number(parts["name"]):
                return parts
    return None


def elapsed(text: str) -> tuple[float, str] | None:
    """The number and unit of a time such as "Day 3", "6 h" or "0:30:00"."""
    if match := _HOURS.fullmatch(re.sub(r"(?i)^\d\d?(?= ?[ap]m$)", r"\g<0>:00", text)):
        return 24 * int(match["days"] or 0) + hours_in(match.groupdict()), "hour"
    if (match := _AMOUNT.fullmatch(text)) and (match[1] or match[3]) and text[0] != "-":
        units = [words.TIME_UNITS.get(words.plain(word)) for word in match.group(1, 3) if word]
        if None not in units:
            return float(match[2].replace(",", ".")), units[-1] or ""
    return None


def hours_in(parts: dict[str, str]) -> float:
    hour, minute, second = (int(parts.get(it) or 0) for it in ("hour", "minute", "second"))
    if half := parts.get("half"):
        hour = hour % 12 + 12 * (half.lower() == "pm")
    return hour + minute / 60 + second / 3600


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
