"""The ways in which the lines of a text can be parted into cells."""

import csv
import re
from collections import Counter
from functools import cached_property
from itertools import islice, pairwise

from ..values import words
from ..values.cells import Kind, calendar_year, is_value, kind
from ..values.messages import Fork, quoted
from ..values.options import SEPARATORS

_SAMPLE_LINES, _SAMPLE_CHARACTERS = 300, 2_000
_WIDE = SEPARATORS["wide spaces"]
_CELL_OF_LINES = re.compile(r'(?m)(?<![^,;\t\n])"[^",;\t\n][^"\n]*(?:\n[^"\n]*){1,19}"(?=[,;\t]|$)')


def fields(line: str, mark: str) -> list[str]:
    """One line by itself. A quote that is not closed is an ordinary character."""
    if not mark:
        line = line.strip()
        return [line[1:-1] if len(line) > 1 and line[0] == line[-1] == '"' else line]
    if len(mark) > 1:
        pieces = re.split(r"\s{2,}|\t" if mark == _WIDE else r", +", line.strip().rstrip(","))
        return [piece.strip('"') for piece in pieces]
    if mark == " ":
        line = " ".join(line.split()).removeprefix("# ")
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=mark, skipinitialspace=True, strict=True))
        except csv.Error:
            return [field.strip('" ') for field in line.split(mark)]
    return line.split(mark)


class _Parting:
    """A sample of lines under one separator. `body` has the rows with the usual number of cells."""

    def __init__(self, lines: list[str], name: str) -> None:
        self.name, self.mark = name, SEPARATORS[name]
        self.rows = [[cell.strip() for cell in fields(line, self.mark)] for line in lines]
        self.valued = [row for row in self.rows if any(map(is_value, row))]
        parted = [row for row in self.valued if len(row) > 1 or not self.mark]
        self.width = max(widths := Counter(map(len, parted)), key=widths.__getitem__, default=0)
        self.body = [row for row in parted if len(row) == self.width]
        values = (it for row in parted for it in row if kind(it) in (Kind.NUMBER, Kind.DATE))
        self.digits = sum(letter.isdigit() for cell in values for letter in cell)

    @cached_property
    def above(self) -> list[list[str]]:
        return self.rows[: self.rows.index(self.body[0])][-3:]

    def is_headed(self) -> bool:
        """A header that splits into another number of cells contradicts the separator."""
        if not self.mark:
            names = self.above[-1][0] if self.above else ","
            return "," not in names and words.role(names.split(" ")[0]) not in words.TIME_ROLES
        whole = (row for row in self.above if self.mark.strip() or "," not in "".join(row))
        return any(len(row) == self.width for row in whole) or self.has_times()

    def has_times(self, years_only: bool = False) -> bool:
        if any(all(calendar_year(row[side]) for row in self.body) for side in (0, -1)):
            return bool(self.mark)
        firsts = [int(row[0]) for row in self.body if row[0].isdecimal() and len(row[0]) < 9]
        steps = [b - a for a, b in pairwise(firsts)]
        is_even = len(steps) > 1 and min(steps) > 0 and steps.count(steps[0]) > len(steps) / 2
        return is_even and not years_only and self.is_regular()

    def is_regular(self) -> bool:
        return len(self.body) >= 0.8 * len(self.valued)

    def is_aligned(self) -> bool:
        """Whether all the rows of numbers, and any header, have two spaces between their cells."""
        kinds = {kind(cell) for row in self.body for cell in row}
        is_whole = self.body == self.valued and len(self.body) >= len(self.rows) / 2
        is_headed = is_whole and all(len(row) == self.width for row in self.above[-1:])
        is_run_on = any(sum(map(is_value, row[0].split())) > 2 for row in self.rows)
        return is_headed and Kind.DOUBTFUL not in kinds and not is_run_on

    def spread(self) -> int:
        """How much the numbers of one row differ in their digits, as 120, 1, 500 do."""
        whole = [re.sub(r"\D", "", re.split(r"\.|,(?!\d{3}\b)", it)[0]) for it in self.body[0]]
        sizes = [9 if re.match(r"0\d", it) else len(it) for it in whole if it] or [0]
        return max(sizes) - min(sizes)


def separator_of(lines: list[str]) -> str:
    """The name of the one separator that these lines do not contradict."""
    filled = (line[:_SAMPLE_CHARACTERS] for line in lines if line.strip())
    # The lines of one quoted cell would pass for rows that are parted by spaces.
    joined, long_cells = _CELL_OF_LINES.subn("text", "\n".join(islice(filled, _SAMPLE_LINES)))
    sample = joined.split("\n")
    *marks, comma, spaced, wide, space, none = (_Parting(sample, name) for name in SEPARATORS)
    space.digits = 0 if long_cells else space.digits
    # These marks are never inside a number, as commas and spaces may be.
    best = max(marks, key=lambda it: it.digits)
    if best.digits >= max(comma.digits, space.digits / 1.5, 1):
        return best.name
    # A reading that leaves numbers buried in text is no rival of one that does not.
    left = [comma] if comma.digits else []
    if spaced.digits >= comma.digits > 0 and spaced.width < comma.width:
        left.append(spaced)
    if space.digits > comma.digits:
        left.append(wide if wide.is_aligned() else space)
    is_one_column = none.digits >= 0.75 * max((it.digits for it in left), default=0)
    if is_one_column and not any(it.has_times(years_only=True) for it in left):
        left.append(none)
    if len(left) > 1:
        left = [it for it in left if it.is_headed()] or left
        left = [it for it in left if it.is_regular()] or left
    if len(left) > 1 and all(len(it.valued) == 1 for it in left):
        left = [it for it in left if it.spread() == min(map(_Parting.spread, left))]
    if len(left) > 1:
        line = next(it for it, row in zip(sample, left[0].rows, strict=True) if row in left[0].body)
        problem = f"A line such as {quoted(line)} can be parted into cells in more than one way."
        raise Fork(problem, "separator", [it.name for it in left])
    return left[0].name
