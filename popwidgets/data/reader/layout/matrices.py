"""Projection matrices as they are pasted or saved: with their stages' names, and one a year."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import chain, groupby, pairwise, product
from typing import NamedTuple

from ....core.display import counted
from ....core.errors import PopwidgetsError
from ..values import words
from ..values.cells import Cell, Kind, Row, Sheet, is_absent, kind
from ..values.messages import quoted, shown
from ..values.names import loose
from ..values.table import Column, Table
from . import headers

_MOST_STAGES = 200
Stack = tuple[list[str], list[list[Row]]]  # the stages, and matrices that have them


class Matrices(NamedTuple):
    """`entries` has a matrix for each of the `titles`. What has no name has an empty one."""

    stages: list[str]
    titles: list[str]
    entries: list[list[Row]]


def typed_matrices(text: str, named: int = 0) -> Matrices:
    """Those in a text box. `named` is the number of stages that were listed apart from it."""
    # R prints [,1] over a column, [1,] before a row, and $name over each matrix of a list.
    text = re.sub(r"(?m)^\$`?|`$", "", re.sub(r"\[(?:\d+,|,\d+)\]", "", text))
    if not (lines := [line for line in text.splitlines() if line.strip()]):
        raise PopwidgetsError("Type the projection matrix, with a line for each stage.")
    ways: list[list[Row]] = [[[c.strip(' "') for c in re.split("[,;\t]", it)] for it in lines]]
    if len(lines) <= named and all(len(row) == named for row in ways[0]):
        return Matrices([], [""], ways)
    if mark := next((mark for mark in "\t;" if mark in text), ""):
        split = ([cell.strip(' "') for cell in line.split(mark)] for line in lines)
        ways.insert(0, [[re.sub(r"^(\d+),(\d+)$", r"\1.\2", c) for c in row] for row in split])
    elif "," not in text and len(lines) > 1:
        ways.insert(0, [list(line.split()) for line in lines])
    for rows in ways:
        found = _with_a_column_of_times(rows) or _joined(_blocks(rows), _however_named)
        if found and not any("," in str(cell) for cell in found.entries[0][0]):
            return found
    return Matrices([], [""], ways[:1])  # the life cycle says what is wrong with its shape


def table_in(sheet: Sheet) -> Table | None:
    """The sheet's table, if it is several matrices that are marked as such by names or titles."""
    rows = sheet.rows
    if len(rows) < 4 or len(rows[1]) > _MOST_STAGES + 2:
        return None
    if len(blocks := _blocks(rows)) > 1:
        found = _joined(blocks, lambda block: _named_twice(block) or _squares([], block))
    else:
        found = _joined(blocks, _named_twice) if rows.count(rows[0]) > 1 else None
    return _as_table(found) if found and _are_numbers(found.entries) else None


def in_columns(table: Table) -> Table | None:
    """The same for an ordinary table, in which one column has the headings of others in it."""
    time = next((column for column in table.columns if column.role in words.TIME_ROLES), None)
    if time is None or not time.repeats:
        return None
    places = {loose(_stage(column.name)): place for place, column in enumerate(table.columns)}
    for to in (column for column in table.columns if column.holds is Kind.TEXT):
        stages = places.keys() & {loose(_stage(label)) for label in to.rows_of}
        if 1 < len(stages) < len(table):
            used = [time, to, *(table.columns[n] for n in sorted(places[it] for it in stages))]
            rows = list(map(list, zip(*([c.name, *c.cells] for c in used), strict=True)))
            if (long := _with_a_column_of_times(rows)) and (found := _as_table(long)):
                return replace(found, notes=(*table.notes, *found.notes))
    return None


def _as_table(found: Matrices) -> Table | None:
    if len(found.entries) < 2 or (size := len(found.entries[0])) < 2:
        return None
    stages = found.stages or [f"stage {n}" for n in range(1, size + 1)]
    titles = [title or str(n) for n, title in enumerate(found.titles, 1)]
    rows = zip(product(titles, stages), chain(*found.entries), strict=True)
    columns = zip(*((*labels, *row) for labels, row in rows), strict=True)
    timed = "year" if all(re.fullmatch(r"\d{4}", title) for title in titles) else "time"
    names = headers.distinct([*stages, timed, "stage"])
    places = [f"{stage} of {title}" for title in titles for stage in stages]
    named = zip([*names[-2:], *names[:-2]], columns, strict=True)
    note = f"The table was read as {counted(len(titles), 'matrix', 'matrices')} of {size} stages."
    return Table([Column(name, list(c), places) for name, c in named], (note,), matrices=True)


def _blocks(rows: list[Row]) -> list[tuple[str, list[Row]]]:
    """Each matrix may have a title, such as its year, on a line above it or in its corner."""
    names = rows[0][1:]
    if len(names) > 1 and _are_names(names) and len({r[0] for r in rows if r[1:] == names}) > 1:
        rows = [it for r in rows for it in ([r[:1], ["", *names]] if r[1:] == names else [r])]
    starts = [n for n, row in enumerate(rows) if _is_title(row)] if _is_title(rows[0]) else []
    # A first row such as "s," is no title.
    if not starts or max(map(len, rows)) < 2 or (len(starts) == 1 and len(rows[0]) == len(rows)):
        return [("", rows)]
    ends = pairwise([*starts, len(rows)])
    return [(shown(rows[at][0]), rows[at + 1 : stop]) for at, stop in ends if stop > at + 1]


def _is_title(row: Row) -> bool:
    """A number that is not whole is an entry beside blanks, and no title."""
    is_entry = kind(row[0]) is Kind.NUMBER and not shown(row[0]).lstrip("0").isdecimal()
    return row[0] != "" and row.count("") == len(row) - 1 and not is_entry


def _joined(
    blocks: list[tuple[str, list[Row]]], split: Callable[[list[Row]], Stack | None]
) -> Matrices | None:
    """The matrices of all the blocks, if each splits into some, with the same stages."""
    stacks = [stack for _, block in blocks if (stack := split(block))]
    if len(stacks) < len(blocks) or len({(*names, len(its[0])) for names, its in stacks}) != 1:
        return None
    named = zip(blocks, stacks, strict=True)
    titles = [title if len(its) == 1 else "" for (title, _), (_, its) in named for _ in its]
    return Matrices(stacks[0][0], titles, [matrix for _, its in stacks for matrix in its])


def _are_numbers(matrices: list[list[Row]]) -> bool:
    return all(kind(c) is Kind.NUMBER or is_absent(c) for it in matrices for c in chain(*it))


def _are_names(cells: list[Cell] | list[str]) -> bool:
    return len(set(cells)) == len(cells) and all(kind(cell) is Kind.TEXT for cell in cells)


def _stage(cell: Cell) -> str:
    return re.sub(r"(?i)^(from|to) ", "", shown(cell))


def _under_heading(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The stages in a first row that has a corner or lacks one, and the rows that are not it."""
    top, width = rows[0], len(rows[-1])
    below = [row for row in rows if row != top]
    fits = width > 1 and len(top) in (width, width - 1) and {len(row) for row in below} == {width}
    return list(map(_stage, top[1 - width :])) if fits else [], below


def _named_twice(rows: list[Row]) -> Stack | None:
    """Matrices whose rows and columns both have the stages' names."""
    found = _in_order_of(*_under_heading(rows))
    return found if found and (len(found[0]) > 1 or _are_numbers(found[1])) else None


def _however_named(rows: list[Row]) -> Stack | None:
    """The same, or else with names over the columns, before the rows, or nowhere."""
    if found := _named_twice(rows):
        return found
    stages, below = _under_heading(rows)
    unlike = len(stages) > 1 and _are_names(stages) and all(kind(r[0]) is Kind.TEXT for r in below)
    if unlike and (found := _squares(stages, [r[1:] for r in below])) and _are_numbers(found[1]):
        return found
    if _are_names(rows[0]) and (found := _squares(list(map(_stage, rows[0])), below)):
        return found
    bare, names = _squares([], rows), [row[0] for row in rows[: len(rows[0]) - 1]]
    if (bare and len(bare[1]) == 1) or not _are_names(names):
        return bare
    return _in_order_of(list(map(_stage, names)), rows) or bare


def _squares(stages: list[str], rows: list[Row]) -> Stack | None:
    size = len(stages) or (len(rows[0]) if rows else 0)
    if not size or {len(row) for row in rows} != {size} or len(rows) % size:
        return None
    return stages, [rows[start : start + size] for start in range(0, len(rows), size)]


def _in_order_of(stages: list[str], rows: list[Row]) -> Stack | None:
    """Matrices whose rows start with these names, with the rows in the columns' order."""
    keys, size = list(map(loose, stages)), len(stages)
    # Ages may be named 1, 2, 3, but a matrix of numbers that mirrors its first row has no names.
    numbered = keys in (list(map(str, range(n, n + size))) for n in (0, 1)) and size > 1
    if not size or {len(row) for row in rows} != {size + 1} or not (_are_names(stages) or numbered):
        return None
    groups = (rows[start : start + size] for start in range(0, len(rows), size))
    named = [{loose(_stage(row[0])): row[1:] for row in group} for group in groups]
    if any(sorted(it) != sorted(keys) for it in named):
        return None
    return stages, [[it[key] for key in keys] for it in named]


def _with_a_column_of_times(rows: list[Row]) -> Matrices | None:
    """A long table: the year, the stage that a row leads to, and a column for each stage."""
    found = Matrices(stages := list(map(_stage, rows[0][2:])), [], [])
    is_timed = len(stages) > 1 and words.role(shown(rows[0][0])) in words.TIME_ROLES
    if not is_timed or not _are_names(stages) or len(set(map(len, rows))) > 1:
        return None
    for title, group in groupby(rows[1:], lambda row: shown(row[0])):
        stack = _in_order_of(stages, [row[1:] for row in group])
        if stack and len(stack[1]) == 1:
            found.titles.append(title)
            found.entries.extend(stack[1])
        elif found.entries:
            raise PopwidgetsError(
                f"The matrix of {quoted(title)} needs one row for each of its {len(stages)} stages."
            )
        else:
            break
    return found if found.entries else None
