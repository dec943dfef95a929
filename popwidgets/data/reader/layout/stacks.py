"""What a sheet has one under another: tables under their headings, and series under titles."""

from bisect import bisect
from dataclasses import dataclass, field

from ..values import words
from ..values.cells import Kind, Row, Sheet, at, calendar_year, is_comment, is_value, kind, title_in
from ..values.messages import clipped, shown
from ..values.table import Column
from ..values.times import leading_year
from . import headers

_LONGEST_NAME = 60


@dataclass
class Block:
    """A table that runs from row `start` to the next table. `records` are its rows of numbers."""

    start: int
    heading: Row
    title: str = ""
    records: list[int] = field(default_factory=list)


def blocks_in(sheet: Sheet) -> dict[str, Block]:
    """The tables by name. One starts at a row of headings that is not the last one over again."""
    rows, found = sheet.rows, [Block(0, [])]
    previous = -1  # the last row with numbers in it
    for place, row in enumerate(rows):
        block, years = found[-1], headers.is_row_of_years(row)
        if not years and (is_comment(row) or not any(map(is_value, row))):
            continue
        top = place if years else _heading(rows, previous, place)
        previous = place
        if top is not None and rows[top] != block.heading:
            title = title_in(rows[top - 1]) if top else ""
            if block.records and (block.heading or not years):
                found.append(Block(top - bool(title), rows[top], title))
            elif years or not block.heading:
                found[-1] = Block(block.start, rows[top], title)
        if not years:
            found[-1].records.append(place)
    found = [block for block in found if block.records]
    return dict(zip(headers.distinct([_name(sheet, it) for it in found]), found, strict=True))


def _heading(rows: list[Row], previous: int, place: int) -> int | None:
    """The row between two rows of numbers that names the columns of the second."""
    below = rows[place]
    for above in reversed(range(max(previous + 1, place - 2), place)):
        row = rows[above]
        numeric = [column for column, cell in enumerate(below[:50]) if is_value(cell)]
        names = [str(cell) for cell in row if kind(cell) is Kind.TEXT]
        # R leaves the column of row names without a heading.
        shift = len(row) == len(below) - 1
        named = all(kind(at(row, n - shift)) is Kind.TEXT for n in numeric if n)
        if len(names) < 2 or not named or is_comment(row) or headers.is_units(names):
            continue
        # A record whose count is a word shares its labels with those around it.
        around = [*below, *(rows[previous] if previous >= 0 else ())]
        if set(names).isdisjoint(around) and not any(map(leading_year, names)):
            return above
    return None


def _name(sheet: Sheet, block: Block) -> str:
    name = block.title or ", ".join(shown(cell) for cell in block.heading[:30] if cell != "")
    return clipped(name, _LONGEST_NAME) or f"from row {sheet.row_numbers[block.records[0]]}"


def count_times(rows: list[Row], block: Block) -> int:
    """How long a series it may hold."""
    if headers.is_row_of_years(block.heading):
        return len(block.heading)
    named = any(words.role(shown(name)) in words.TIME_ROLES for name in block.heading)
    first = [rows[place] for place in block.records[:3]]
    columns = ([at(row, n) for row in first] for n in range(min(len(first[0]), 50)))
    dated = (all(map(calendar_year, it)) or set(map(kind, it)) == {Kind.DATE} for it in columns)
    return len(block.records) if named or (len(first) > 1 and any(dated)) else 0


def titles_in(
    rows: list[Row], spare: list[int], header: set[int], body: list[int], time: int | None
) -> list[int]:
    """Those of the `spare` rows that title a series each; none if they are only remarks.

    A title is told from a remark by standing as the first title does, over the header or straight
    over the rows, or else by the times in column `time` starting again under it.
    """
    bare = {place for place in spare if title_in(rows[place])}
    if not (later := [place for place in sorted(bare) if body[0] < place < body[-1]]):
        return []
    first = [top - 1 for top in (body[0], min(header, default=0)) if top - 1 in bare][:1]
    times = [] if time is None else [at(rows[place], time) for place in body]
    earlier = times[: bisect(body, later[0])]
    # Where the times repeat already, it is the labels that tell the series apart.
    known = set(earlier) if len(set(earlier)) == len(earlier) else set()

    def is_title(place: int) -> bool:
        start = bisect(body, place)
        following = set(times[start : start + 3])
        like_first = first and (first[0] + 1 == body[0] or place + 1 in header)
        return bool(like_first) or (len(following) > 1 and following <= known)

    found = first + [place for place in later if place + 1 not in bare and is_title(place)]
    # A title that is only repeated heads each page of a printout.
    return found if len({title_in(rows[place]) for place in found}) > len(first) else []


def titles_column(sheet: Sheet, titles: list[int], body: list[int], taken: list[str]) -> Column:
    """The title above each row of the body."""
    names = ["(untitled)", *(title_in(sheet.rows[place]) for place in titles)]
    cells = [names[bisect(titles, place)] for place in body]
    numbers = [sheet.row_numbers[place] for place in body]
    return Column(headers.distinct([*taken, "series"])[-1], cells, numbers)
