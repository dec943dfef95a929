"""Turns a column of years, seasons, dates, clock times or step numbers into times."""

import datetime
import re
from dataclasses import replace

import numpy as np

from ....core.checks import Floats
from . import dates, words
from .cells import Cell, Kind, calendar_year, elapsed, kind, season_start
from .messages import quoted, shown
from .names import places_of
from .numbers import numbers
from .options import Options
from .ordering import Times, check_order, meant, unwrapped
from .table import Column, Table

HOURS = {"minute": 1 / 60, "hour": 1, "day": 24, "week": 168, "month": 730.5, "year": 8766}
_PERIODS = {"hour": 24, "day": 365, "week": 52, "month": 12, "quarter": 4, "year": 100}
_YEAR, _MONTH, _DAY = r"(1[5-9]\d\d|2[01]\d\d)", "(0[1-9]|1[0-2])", r"(0[1-9]|[12]\d|3[01])"
# Under which heading a number that is written so stands for which time.
_PACKED = (
    ("", f"{_YEAR}{_MONTH}{_DAY}", r"\1-\2-\3"),
    ("week", rf"{_YEAR}([0-5]\d)", r"\1-W\2"),
    ("^(?!year$)", rf"{_YEAR}\.?{_MONTH}", r"\1-\2-1"),
    ("dat", rf"(\d\d?)(\d\d){_YEAR}", r"\1/\2/\3"),
    ("dat", rf"(\d\d){_MONTH}{_DAY}", r"20\1-\2-\3"),
    ("time$|clock|hh|uhr|heure$|hora$", r"([01]?\d|2[0-3])[.,]?([0-5]\d)", r"\1:\2"),
)
_SPREADSHEET_DAY_ZERO = datetime.date(1899, 12, 30).toordinal()


def read_times(column: Column, table: Table, options: Options, series: int = 1) -> Times:
    """The times in a column that has no empty cell, and holds so many `series`."""
    firsts = {cell: rows[0] for cell, rows in places_of(column.cells).items()}
    distinct = column.only(list(firsts.values())).meaning(options.meanings, "time ")
    if re.search(r"(?i)(?<!:)\bm+(in)?:s", column.name):  # minutes and seconds
        distinct = replace(distinct, cells=[f"0:{shown(cell):0>5}" for cell in distinct.cells])
    # Twenty plots, each counted on its own day of the year, are annual.
    times = _distinct(distinct, table, options, max(1, series * len(firsts) / len(column.cells)))
    check_order(times, distinct, options, series == 1)
    values = dict(zip(firsts, times.values, strict=True))
    return times._replace(values=np.array([values[cell] for cell in column.cells]))


def leading_year(cell: Cell) -> str | None:
    """The year of a cell such as "2000 [101] Count Date: 1/2/2001"."""
    match = re.match(r"((?:1[5-9]|20)\d\d) +(?:[(\[]|[^\W\d_]{3})", shown(cell))
    return match[1] if match else None


def is_worded_time(cell: Cell) -> bool:
    """Whether it is a time, given that its heading says so: "T3", "Nov", "2000 [101]"."""
    return bool(leading_year(cell) or elapsed(shown(cell)) or words.month_number(shown(cell)))


def _distinct(column: Column, table: Table, options: Options, sharing: float) -> Times:
    texts, unit = [shown(cell) for cell in column.cells], words.unit_in(column.name)
    if column.holds is not Kind.DATE and all(leading := list(map(leading_year, texts))):
        note = f"A time such as {quoted(texts[0])} is dated by the year that it starts with."
        return Times(np.array(leading, dtype=float), "year", (note,))
    starts = [season_start(text) for text in texts]
    if any(starts) and all(s or calendar_year(t) for s, t in zip(starts, texts, strict=True)):
        years = [dates.full_year(start or it[:4]) for start, it in zip(starts, texts, strict=True)]
        note = f"A season such as {next(filter(season_start, texts))} is dated by its first year."
        return Times(np.array(years, dtype=float), "year", (note,))
    if all(months := list(map(words.month_number, texts))):
        return _on_a_scale(np.array(months, float), "month", column, options)
    if any(map(elapsed, texts)):
        values, unit = _in_one_unit(column, unit)
        if column.role == "date" and values.min() > 2200 * 24:  # a stored date, with a clock time
            return dates.on_calendar(values / 24 + _SPREADSHEET_DAY_ZERO, column, sharing)
        return _on_a_scale(values, unit, column, options)
    if column.holds is Kind.DATE or _are_days_and_months(column):
        return dates.from_dates(column, options, sharing)
    for row, cell in enumerate(column.cells):
        if kind(cell) is not Kind.NUMBER:
            raise dates.not_a_time(column, row)
    decimal = options.decimal
    if column.role != "time" and all(re.fullmatch(r"[12][.,]\d{3}", text) for text in texts):
        decimal = decimal or ("." if "," in texts[0] else ",")  # years with a thousands mark
    values = numbers(column, table, [], Options(decimal=decimal))
    low, high = values.min(), values.max()
    if column.role == "date" and low > 2200 and high < 80_000:  # as a spreadsheet stores dates
        return dates.on_calendar(values + _SPREADSHEET_DAY_ZERO, column, sharing)
    for heading, pattern, form in _PACKED:
        found = [re.fullmatch(pattern, text) for text in texts]
        if re.search(heading, words.plain(column.name)) and all(found):
            cells = [it.expand(form) for it in found if it]
            times = _distinct(replace(column, cells=cells), table, options, sharing)
            # 900, 930, 1000 are evenly spaced only on a clock.
            packed, plain = (np.unique(np.diff(it).round(6)).size for it in (times.values, values))
            if low > 1e4 or packed < plain:
                return times
    unit = "day" if column.role == "date" and high <= 31 else unit
    if column.role == "year" or (low >= 1500 and high <= 2200 and not unit):
        unit = "year"
    if unit == "year" and low >= 1500 and (values % 1).any():
        return dates.annual(np.floor(values), values % 1 * 365.25, sharing) or Times(values, unit)
    return _on_a_scale(values, unit, column, options)


def _are_days_and_months(column: Column) -> bool:
    """Whether 18.09 and 02.10 are dates: by their heading, or by being in order only as such."""
    parts = [part for part in map(dates.parts_of, column.cells) if part and "first" in part]
    if len(parts) < len(column.cells) or max(int(it["first"]) for it in parts) > 31:
        return False
    if column.role == "date" or parts[0]["mark"] == "/":
        return True
    days, months = np.array([[int(it["first"]), int(it["next"])] for it in parts]).T
    turns = [(np.diff(it) < 0).sum() for it in (days, 31 * months + days)]
    return months.min() >= 1 and months.max() <= 12 and turns[1] < min(turns[0], 2)


def _in_one_unit(column: Column, heading: str) -> tuple[Floats, str]:
    """As in 0, 30 min, 1 h, 2 days. Beside times with units, a bare number must be zero."""
    amounts = [elapsed(shown(cell)) for cell in column.cells]
    units = {it[1] or heading for it in amounts if it and it[0]} or {heading}
    unit = units.pop() if len(units) == 1 else "hour" if units & {"hour", "minute"} else "day"
    values = np.zeros(len(amounts))
    for row, (cell, amount) in enumerate(zip(column.cells, amounts, strict=True)):
        value, own = amount or (elapsed(f"t{shown(cell)}") or (np.nan, ""))
        if np.isnan(value) or (units and value and (own or heading) not in HOURS):
            raise dates.not_a_time(column, row)
        values[row] = value * HOURS[own or heading] / HOURS[unit] if units and value else value
    return values.round(8), unit


def _on_a_scale(values: Floats, unit: str, column: Column, options: Options) -> Times:
    """Numbers in a unit, which may start again at midnight, New Year or the end of a century."""
    low, high, period = values.min(), values.max(), _PERIODS.get(unit, 0)
    if unit == "day" and high <= 31:
        period = 31
    elif unit == "hour" and low >= 1 and high < 13:  # a clock with no a.m. or p.m.
        period, high = 12, np.floor(high)
    elif unit in ("day", "week") and high == period + 1:
        period += 1
    first = 0 if unit in ("hour", "year") else 1
    may_turn = first <= low and high <= period and high < low + period
    if not may_turn or not (is_next := unwrapped(values, period, column, options) > values).any():
        return Times(values, unit)
    if period == 31:
        problem = f"The days start again at {column.cite(int(is_next.argmax()))}."
        lengths = [str(it) for it in range(max(28, int(high)), 32)]
        period = int(meant("days in the month", lengths, problem, options))
    note = f"The {unit}s start again after {period}, and were counted on from there."
    return Times(values + period * is_next + (1900 if unit == "year" else 0), unit, (note,))
