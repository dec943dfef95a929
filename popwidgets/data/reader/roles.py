"""Which columns could hold the times, and which the counts."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

from ...core.errors import PopwidgetsError
from .values import words
from .values.cells import Kind, calendar_year, date_parts, is_absent, is_value
from .values.messages import quoted, shown
from .values.options import Options
from .values.table import Column, Table
from .values.times import is_worded_time

ROWS = "rows"
_MOST = {"quarter": 4, "month": 12, "week": 53, "day": 366}
_SPELLINGS = {
    "year month day": "{}-{}-{}",
    "year month": "{}-{}-1",
    "month day": "{1}.{0}.",
    "year week": "{}-W{}",
    "year quarter": "{}-Q{}",
    "year day": "{}-D{}",
}


def time_columns(table: Table, taken: Column | None = None) -> list[Column | None]:
    """Each column that could give the times, and None if the rows may simply be in order."""
    if table.across:
        return [table.columns[0]]
    columns = [it for it in table.columns if it is not taken]
    # Tables side by side each have their own times, to the left of their counts.
    place = table.columns.index(taken) if taken else 0
    twins = {re.sub(r" \(\d+\)$", "", it.name): it for it in columns[:place]}
    named = [it for it in columns if _is_named_as_times(it)]
    named = [it for it in named if twins.setdefault(re.sub(r" \(\d+\)$", "", it.name), it) is it]
    numeric = [it for it in table.columns if it.holds is Kind.NUMBER or _is_faulty_count(it)]
    unclaimed = [it for it in numeric if it is not taken and it.role in ("", "group")]
    has_room = len(numeric) > 1 + any(it.role != "year" for it in named)
    if has_room and not any(map(_is_calendar, named)):
        years = [it for it in unclaimed if are_years(it) and (not it.role or it is numeric[0])]
        # A name can mislead: "Winter" may head counts, beside years under a name we do not know.
        named = [it for it in named if not years or it.role != "year"] + years
    if named:
        return list(_best(table, named))
    rising = [it for it in unclaimed[:3] if not it.role and _is_orderly(it) and len(numeric) > 1]
    if len(rising) > 1 and is_row_names(rising[0]) and len(numeric) > 2:
        return [rising[1]] if _are_steps(rising[1]) else [rising[1], rising[0]]
    return [rising[0]] if rising and _are_steps(rising[0]) else [*rising[:1], None]


def _is_named_as_times(column: Column) -> bool:
    if column.holds is Kind.DATE:
        return column.role != "aside" and not words.is_measure(column.name)
    is_worded = column.holds is Kind.TEXT and all(map(is_worded_time, column.sample))
    return column.role in words.TIME_ROLES and (column.holds is Kind.NUMBER or is_worded)


def _is_calendar(column: Column) -> bool:
    if column.holds is Kind.NUMBER:
        return column.role == "date" or (column.role == "year" and are_years(column))
    return column.role == "year" or bool(date_parts(shown(column.sample[0])))


def _best(table: Table, found: list[Column]) -> list[Column]:
    """Without those that the table rules out, or that are only parts of another."""

    def keep(test: Callable[[Column], object]) -> list[Column]:
        return list(filter(test, found)) or found

    year = next((it for it in found if it.role == "year" and are_years(it)), None)
    found = keep(lambda it: len(set(it.sample)) > 1)
    found = keep(lambda it: words.STAMPS.isdisjoint(words.tokens(it.name)))
    found = _joined(table, found, year)
    if len(found) == 1 and found[0].cells.count("") >= len(table) / 2:  # merged cells
        return [_spelt(found, "{}")]
    found = keep(lambda it: sum(map(is_absent, it.cells[:2000])) <= min(len(table), 2000) / 10)
    found = keep(lambda it: it.holds is not Kind.NUMBER or _is_calendar(it) or _is_orderly(it))
    return sorted(found, key=lambda it: (it is not year, not _is_calendar(it)))


def _joined(table: Table, found: list[Column], year: Column | None) -> list[Column]:
    """With a year, month, week, day, date and clock as the one time that they spell."""
    units = {words.unit_in(it.name): it for it in reversed(found) if it.holds is not Kind.DATE}
    usable = {u: it for u, it in units.items() if all(1 <= n <= _MOST.get(u, 0) for n in it.start)}
    usable |= {"year": year} if year and (year in found or "month" in usable) else {}
    dates = (it for it in found if it.holds is Kind.DATE or it.role == "date")
    if time := next((it for it in dates if it.role != "year" and _is_calendar(it)), None):
        parts = [it for unit, it in usable.items() if unit != "week" and _is_part(it, time)]
    elif spelling := next((it for it in _SPELLINGS if usable.keys() >= {*it.split()}), None):
        parts = [usable[unit] for unit in spelling.split()]
        time = _spelt(parts, _SPELLINGS[spelling])
    elif time := units.get("day"):
        parts = []
    else:
        return found
    whole, clocks = time, [it for it in found if _is_clock(it, time.repeats)]
    if year and year in parts and _tells_rows_apart(table, year):
        whole = year
    elif clocks and not (_tells_rows_apart(table, time) and (time.repeats or time.role == "day")):
        form = "{} days {}" if time is units.get("day") else "{} {}"
        whole = _spelt([time, clocks[0]], f"{form}:00" if clocks[0].holds is Kind.NUMBER else form)
    return [whole, *(it for it in found if it not in (time, *parts, *clocks))]


def _is_part(column: Column, dates: Column) -> bool:
    """Whether it repeats the year, month or day of each date. A season may start a year before."""
    for cell, date in zip(column.cells[:50], dates.cells, strict=False):
        pieces = re.findall(r"\d+|[^\W\d]+", f"{shown(cell)} {shown(date)}")
        values = [int(it) % 100 if it.isdecimal() else words.month_number(it) for it in pieces]
        slack = (-1, 0, 1) if column.role == "year" else (0,)
        if is_absent(cell) or is_absent(date) or values[0] is None:
            continue
        if not any((values[0] + it) % 100 in values[1:] for it in slack):
            return False
    return True


def _is_clock(column: Column, may_be_hours: bool) -> bool:
    """Whether it gives the time of day, and not the time since a start."""
    if words.unit_in(column.name) == "hour" and column.holds is Kind.NUMBER:
        return may_be_hours and column.repeats and max(column.start, default=24) < 24
    texts = list(map(shown, column.sample))
    since_start = re.fullmatch("[0:]+", texts[0]) and not column.repeats
    return not since_start and all(re.match(r"([01]?\d|2[0-3])[:h]\d\d", it) for it in texts)


def _tells_rows_apart(table: Table, time: Column) -> bool:
    """Whether no series has one of these times twice."""
    others = [it for it in table.columns if it.holds is Kind.TEXT or it.role == "group"]
    others = [it for it in others if it.role not in ("aside", *words.TIME_ROLES)]
    labels = [it.labels for it in others if len(it.rows_of) <= len(table) / 2]
    return len(set(zip(time.labels, *labels, strict=True))) == len(table)


def _spelt(parts: list[Column], form: str) -> Column:
    texts = ([words.month_number(it) or it for it in part.labels] for part in parts)
    rows = zip(*texts, strict=True)
    cells = ["" if is_absent(str(row[0])) else form.format(*row).strip() for row in rows]
    return Column(" and ".join(it.name for it in parts), cells, parts[0].places, parts=(*parts,))


def year_column(table: Table) -> Column | None:
    return next((it for it in table.columns if it.role == "year" and are_years(it)), None)


def is_presence(column: Column) -> bool:
    """Whether it says if the animal was there, as Darwin Core's occurrenceStatus does."""
    labels = {words.plain(shown(it)) for it in column.sample}
    said = labels.union(words.tokens(column.name)) if len(labels) < 4 else set()
    return column.role == "count" or not said.isdisjoint(words.PRESENCE | {"absent"})


def are_years(column: Column) -> bool:
    years = [year for cell in column.sample if (year := calendar_year(cell))]
    if len(years) < max(0.8 * len(column.sample), 1):
        return False
    steps = sorted(b - a for a, b in pairwise(sorted(set(years))))
    usual = steps[len(steps) // 2] if steps else 0
    return column.role == "year" or (0 < usual <= 10 and steps.count(usual) >= len(steps) / 2)


def may_be_times(column: Column) -> bool:
    """Whether it is named as times, or is text such as "Spring 1990"."""
    found = (re.search(r"(?<!\d)(1[5-9]|20)\d\d(?!\d)", shown(cell)) for cell in column.sample)
    years = {match[0] for match in found if match}
    is_dated = column.holds is Kind.TEXT and len(years) > max(1, len(column.sample) / 3)
    return is_dated or column.role in words.TIME_ROLES


def _is_orderly(column: Column) -> bool:
    """Whether the numbers run one way, but for starting again."""
    first = column.start[:1]
    moves = [b > a for a, b in pairwise(column.start) if a != b and [b] != first]
    varies = len(set(column.start)) > min(2, len(column.start) - 1) > 0
    return varies and (sum(moves) >= 0.8 * len(moves) or not any(moves))


def _are_steps(column: Column) -> bool:
    """Whether the numbers rise from 0, or evenly from 1, as counts do not."""
    values = sorted(column.start)
    steps = Counter(round(b - a, 6) for a, b in pairwise(values))
    is_even = values[0] == 1 and max(steps.values()) > steps.total() / 2
    return (values[0] == 0 or is_even) and column.start in (values, values[::-1]) and 0 not in steps


def is_row_names(column: Column) -> bool:
    """R and pandas write their row numbers under no name, or under one they make up."""
    made_up = re.fullmatch(r"X|V1|\.\.\.1|Unnamed: 0|(?i:index|row|obs|#|no\.?|nr\.?)", column.name)
    values = sorted(column.start)
    if (column.named and not made_up) or len(set(values)) < len(column.cells[:200]):
        return False
    return sum(b - a == 1 for a, b in pairwise(values)) >= 0.7 * (len(values) - 1)


def without_row_names(columns: list[Column], table: Table) -> list[Column]:
    has_them = len(columns) > 1 and columns[0] is table.columns[0] and is_row_names(columns[0])
    return columns[1:] if has_them else columns


def count_columns(table: Table, time: Column | None, aside: set[Column]) -> list[Column]:
    """The columns that could hold the counts. Those set `aside` hold something else."""
    others = [it for it in table.columns if not is_part_of(it, time)]
    numeric = [it for it in others if it.holds is Kind.NUMBER or _is_faulty_count(it)]
    numeric = without_row_names(numeric, table) if time else numeric
    found = [it for it in numeric if it not in aside]
    found = [it for it in found if is_south_east(it, table) or not is_bookkeeping(it, time)]
    # "Snow" beside "Count" is weather, but beside "Brent" it is a goose.
    rest = [it for it in found if not words.is_measure(it.name)]
    rest = [it for it in rest if it.role == "count" or len(set(it.sample)) > 1]
    return rest if any(column.role == "count" for column in rest) else found


def is_south_east(column: Column, table: Table) -> bool:
    return column.name == "SE" and bool(table.named("SW") or table.named("NW"))


def is_part_of(column: Column, time: Column | None) -> bool:
    return column is time or bool(time and any(is_part_of(column, it) for it in time.parts))


def _is_faulty_count(column: Column) -> bool:
    """A column that is named as counts, or is like "5 pairs", must not be passed over."""
    begin = [shown(cell)[0].isdigit() for cell in column.sample]
    if column.role == "count" and column.holds is not Kind.DATE:
        return any(begin) or not begin
    is_unclaimed = column.holds is Kind.TEXT and not (column.role or column.repeats)
    return is_unclaimed and sum(begin) > len(begin) / 2


def is_bookkeeping(column: Column, time: Column | None) -> bool:
    if column.role == "group":  # "Site" holds labels, but "Site A" holds counts
        return bool(re.fullmatch(r"(?i)[^\W\d_]+([ _.]?(id|no|nr|number|code)\.?)?", column.name))
    if column.role in words.TIME_ROLES and time is not None:  # "Day", but not "Day moths"
        is_bare = all(words.role(it) or it in words.TIME_UNITS for it in words.tokens(column.name))
        return are_years(column) if column.role == "year" else is_bare
    return column.role == "aside"


def timed_rows(time: Column, values: list[Column], options: Options) -> list[int]:
    """The rows that have a time. One with a number but no time is an error."""
    for row, cell in enumerate(time.cells):
        if is_absent(cell) and (filled := [it for it in values if is_value(it.cells[row])]):
            raise PopwidgetsError(
                f"{filled[0].cite(row)} has no time in {quoted(time.name)}. Give it one, or "
                "delete the row if it is a total."
            )
    cells = time.meaning(options.meanings, "time ").cells
    if not (rows := [row for row, cell in enumerate(cells) if not is_absent(cell)]):
        raise PopwidgetsError(f"The column {quoted(time.name)} has no times in it.")
    return rows
