"""What a sheet has one under another: tables under their headings, and series under titles."""

from bisect import bisect

from ..values.cells import Kind, Row, Sheet, at, is_comment, is_value, kind, title_in
from ..values.messages import clipped, shown
from ..values.table import Column
from ..values.times import leading_year
from . import headers

_LONGEST_NAME = 60


def blocks_in(sheet: Sheet) -> dict[str, int]:
    """The first row of each table. One starts at headings that are not the last ones again."""
    rows, starts, names, heading = sheet.rows, list[int](), list[str](), Row()
    previous, records = -1, 0  # the last row with numbers in it, and how many its table has
    for place, row in enumerate(rows):
        years = headers.is_row_of_years(row)
        if not years and (is_comment(row) or not any(map(is_value, row))):
            continue
        top = place if years else _heading(rows, previous, place)
        if top is not None and rows[top] != heading:
            # A few numbers under no heading, or the weather above a row of years, are no table.
            if records > 2 and not (heading or years):
                starts, names = [0], [f"from row {sheet.row_numbers[0]}"]
            elif heading and not records:
                del starts[-1], names[-1]
            title, heading, records = title_in(rows[top - 1]) if top else "", rows[top], 0
            starts.append(top - bool(title) if starts else 0)
            name = title or ", ".join(shown(cell) for cell in heading[:30] if cell != "")
            names.append(clipped(name, _LONGEST_NAME))
        previous, records = place, records + (not years)
    return dict(zip(headers.distinct(names), starts, strict=True))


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
