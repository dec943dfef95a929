"""Turns dates into years, months, weeks or days."""

import calendar
import datetime
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ....core.checks import Floats
from ....core.display import counted
from . import words
from .cells import Cell, date_parts, hours_in
from .messages import ChoiceNeeded, Fork, shown
from .options import MISSING, Options
from .ordering import Times, meant, unwrapped
from .table import Column

Parts = dict[str, str]
_YEAR = 365.25
# Surveys count as annual if they fall within so many days of the year, monthly if of the month.
_SEASON_DAYS, _MONTH_DAYS = 110, 12
_MOST_VISITS = 4
_NUMPY_DAY_ZERO = datetime.date(1970, 1, 1).toordinal()
_LEAP_YEAR = 2000


def parts_of(cell: Cell) -> Parts | None:
    """As `date_parts`, and also a day and month such as 18.09 or 18/9, which look like numbers."""
    text = f"{cell:.2f}" if isinstance(cell, float) and cell % 1 else shown(cell)
    return date_parts(re.sub(r"^\d\d?([-/.])\d\d?(?= \d|$)", r"\g<0>\1", text))


def proven_order(cells: Sequence[Cell]) -> str | None:
    """The order that some date of a column cannot be read without."""
    parts = list(filter(None, map(parts_of, dict.fromkeys(cells))))
    for part in parts:
        if int(part.get("first", 0)) > 12 or part.get("mark") == ".":
            return "day-first" if int(part["next"]) <= 12 else "month-first"
        if int(part.get("next", 0)) > 12 or part.keys() == {"name", "day"}:
            return "month-first"
        if not 0 < int(part.get("day_or_year", 1)) <= 31:
            return "month-year"
    # Sep 23, Sep 30, Oct 07 are in order only as days.
    named = (it for it in parts if "day_or_year" in it)
    pairs = [(words.month_number(it["name"]), it["day_or_year"]) for it in named]
    as_days, as_years = (sum(a[::n] > b[::n] for a, b in pairwise(pairs)) for n in (1, -1))
    return "month-first" if as_days < 2 and 0 < as_years < len(pairs) / 2 else None


def full_year(text: str) -> int:
    """A year of two digits is the latest that is not in the future."""
    now = datetime.date.today().year
    return int(text) if len(text) > 2 else now - (now - int(text)) % 100


def not_a_time(column: Column, row: int, among_dates: bool = False) -> ChoiceNeeded:
    text = shown(column.cells[row])
    problem = (
        f"{column.cite(row)} is not a time like the others in its column. Write a year (1984), a "
        "season (1984/85), a date (1984-05-31) or a step number, or leave the row out."
    )
    number = ["0"] if row == 0 and text.isalpha() else re.findall(r"^\D*(\d+)\D*$", text)
    readings = [MISSING] if among_dates or number == [text] else [*number, MISSING]
    return ChoiceNeeded(problem, "read_as", [f"time {text}={it}" for it in readings])


def from_dates(column: Column, options: Options, sharing: float) -> Times:
    """`sharing` is how many series the distinct dates are spread over."""
    order, parts = options.dates or proven_order(column.cells), list[Parts]()
    for row, cell in enumerate(column.cells):
        parts.append(_in_order(parts_of(cell) or {}, order, column, row))
        if not parts[row] or ("year" in parts[row]) != ("year" in parts[0]):
            raise not_a_time(column, row, among_dates=True)
    if "year" not in parts[0]:
        return on_calendar(_without_years(column, parts, options), column, 0)
    days = np.array([_day(column, row, part) for row, part in enumerate(parts)])
    if len(years := {full_year(it["year"]) for it in parts}) == 1 and sharing == 1:
        # A spreadsheet gives 18-Dec and 8-Jan the same year.
        days = unwrapped(days, 365 + calendar.isleap(years.pop()), column, options, is_sure=False)
    times = on_calendar(days, column, sharing)
    if times.unit == "year" or "week" not in parts[0]:
        return times
    first = parts[days.argmin()]
    note = f"Weeks are numbered on from week {first['week']} of {first['year']}."
    return Times((days - days.min()) / 7 + int(first["week"]), "week", (note,))


def _in_order(part: Parts, order: str | None, column: Column, row: int) -> Parts:
    if "first" in part and not order:
        problem = f"In dates such as {column.cite(row)}, the day or the month may come first."
        raise Fork(problem, "dates", ["day-first", "month-first"])
    if "day_or_year" in part and not order:
        problem = f"The number in {column.cite(row)} may be a day or a year."
        raise Fork(problem, "dates", ["month-first", "month-year"])
    names = {"first": "day", "next": "month", "day_or_year": "year"}
    if order == "month-first":
        names = {"first": "month", "next": "day", "day_or_year": "day"}
    return {names.get(key, key): value for key, value in part.items()}


def _day(column: Column, row: int, part: Parts, year: int = 0) -> float:
    year = year or full_year(part["year"])
    month = part.get("month", 3 * int(part.get("quarter", 1)) - 2)
    try:
        if "week" in part:
            first = datetime.date.fromisocalendar(year, 1, 1)
            return first.toordinal() + 7 * (int(part["week"]) - 1)
        number = words.month_number(part.get("name", "")) or int(month)
        date = datetime.date(year, number, int(part.get("day", 1)))
    except ValueError:
        raise not_a_time(column, row, among_dates=True) from None
    return date.toordinal() + int(part.get("day_of_year", 1)) - 1 + hours_in(part) / 24


def _without_years(column: Column, parts: list[Parts], options: Options) -> Floats:
    """Days of years that are made up, and that differ only in whether February has 29."""
    new_year, leap_day = (datetime.date(_LEAP_YEAR, *it).toordinal() for it in ((1, 1), (2, 29)))
    days = np.array([_day(column, row, part, _LEAP_YEAR) for row, part in enumerate(parts)])
    is_next = unwrapped(days - new_year, 366, column, options) > days - new_year

    def starting(year: int) -> Floats:
        return np.array([_day(column, n, it, year + int(is_next[n])) for n, it in enumerate(parts)])

    leap = starting(_LEAP_YEAR - int(days[~is_next].min() >= leap_day + 1))
    if (np.floor(days) == leap_day).any():
        return leap
    common = starting(_LEAP_YEAR + 1)
    if np.ptp(leap) == np.ptp(common) or on_calendar(common, column, 0).unit == "month":
        return common
    # Counts that are evenly spaced in one kind of year were not made in the other.
    kinds = [np.unique(np.diff(np.sort(it)).round()).size for it in (common, leap)]
    if min(kinds) == max(kinds):
        problem = f"The dates in {column.cite(0)} have no year, and run past the end of February."
        return leap if meant("days in February", ["28", "29"], problem, options) == "29" else common
    return common if kinds[0] < kinds[1] else leap


def on_calendar(days: Floats, column: Column, sharing: float) -> Times:
    """Dates as years, months or days: the longest of these that the surveys keep to."""
    dates = (np.floor(days) - _NUMPY_DAY_ZERO).astype("datetime64[D]")
    years, months = dates.astype("datetime64[Y]"), dates.astype("datetime64[M]")
    if found := annual(years.astype(float) + 1970, (dates - years).astype(float), sharing):
        return found
    gaps, first = np.diff(np.unique(days)), shown(column.cells[int(days.argmin())])
    day_of_month = (dates - months).astype(float)
    whole_weeks = gaps.size > 2 and (gaps % 7 == 0).all()
    if gaps.size and gaps.min() > 15 and np.ptp(day_of_month) <= _MONTH_DAYS and not whole_weeks:
        note = f"The times are months, and {first} is month 0."
        return Times((months - months.min()).astype(float), "month", (note,))
    # A survey at 9 one morning and at 11 the next is daily.
    if gaps.size and gaps.min() > 0.75 and (np.ptp(days % 1) < 0.25 or gaps.min() > 3):
        days = np.floor(days)
    note = f"The times are days, and {first} is day 0."
    return Times(np.round(days - days.min(), 8), "day", (note,))


def annual(years: Floats, day_of_year: Floats, sharing: float) -> Times | None:
    """The survey years, if most dates fall in one season. That season may span New Year."""
    starts = np.unique(np.floor(day_of_year))
    around = np.sort(np.concatenate([day_of_year, day_of_year + _YEAR]))
    held = np.searchsorted(around, starts + _SEASON_DAYS, "right") - np.searchsorted(around, starts)
    start = starts[held.argmax()]
    into_season = (day_of_year - start) % _YEAR
    inside = into_season <= _SEASON_DAYS
    seasons = years - (day_of_year < start)
    distinct = np.unique(seasons[inside]).size
    most = (_MOST_VISITS if distinct > 2 else 1) * distinct * sharing
    if inside.mean() < 0.7 or distinct < 2 or inside.sum() > most:
        return None
    notes = []
    if (spread := np.ptp(into_season[inside])) > 1:
        dated = ", dated by the year the season starts" if (seasons != years).any() else ""
        season = f"the same {spread + 1:.0f} days of each year"
        notes.append(f"The dates fall in {season}, so the counts are annual{dated}.")
    if not inside.all():
        notes.append(
            f"{counted(int((~inside).sum()), 'count')} fell outside the usual season, and so not "
            "a whole year from the others."
        )
    offset = (into_season - np.median(into_season[inside])) / _YEAR
    return Times(np.where(inside, seasons, np.round(seasons + offset, 3)), "year", tuple(notes))
