"""What JAGS, NIMBLE and Stan write: draws with a column a parameter, or a summary with a row each.

Their headings ("2.5%", "est[1]") look like numbers and their names ("t[1]") like times, so these
tables are not left to the usual rules.
"""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ....core.display import counted
from ....core.errors import PopwidgetsError
from ....core.matrices import parameters
from ..values import words
from ..values.cells import Cell, Kind, Row, Sheet, at, is_absent, is_comment, is_value, kind
from ..values.messages import listed, shown
from ..values.numbers import numbers
from ..values.options import Options
from ..values.table import Column, Table, spread
from . import headers
from .down import columns_of

_CENTRES = ("mean", "median", "50%", "x50.", "q50", "estimate")
_DRAW = re.compile(r"(?i)\.?(draw|iteration|iter)s?")
_LABEL = re.compile(r"(?i)\.?(name|variable|parameter|key)s?")
_LEAST_NAMES, _LEAST_DRAWS = 3, 10


def table_in(sheet: Sheet) -> Table | None:
    """The sheet's table, if it is the output of a model."""
    return _draws(sheet) or _summary(sheet)


def _rejoined(row: Row) -> Row:
    """N[2,14] falls into two cells if it was saved without quotes, or N[2, 14] if with spaces."""
    cells: Row = []
    for cell in row:
        if cells and isinstance(cells[-1], str) and re.fullmatch(r".+\[[\d,]{1,20}", cells[-1]):
            cells[-1] = f"{cells[-1].rstrip(',')},{shown(cell)}"
        else:
            cells.append(cell)
    return cells


def _is_bracketed(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.endswith("]") and parameters.indexed(cell) is not None


def _draws(sheet: Sheet) -> Table | None:
    places = (p for p, row in enumerate(sheet.rows[:200]) if len(row) > 2 and not is_comment(row))
    if (top := next(places, None)) is None:
        return None
    names = list(map(shown, _rejoined(sheet.rows[top])))
    fell_apart = len(names) < len(sheet.rows[top])
    is_wide = "lp__" in names or sum(map(_is_bracketed, names)) + fell_apart >= _LEAST_NAMES
    if not is_wide and not any(map(_DRAW.fullmatch, names)):
        return None
    rows = sheet.rows if is_wide else list(map(_rejoined, sheet.rows))
    body = [p for p in range(top, len(rows)) if not is_comment(rows[p]) and rows[p] != rows[top]]
    if (widths := {len(rows[place]) for place in body}) not in ({len(names)}, {len(names) + 1}):
        if body and "lp__" in names:
            raise PopwidgetsError("The rows of Stan's output differ in length. Is one cut short?")
        return None
    names[:0] = [""] * (widths.pop() - len(names))  # R gives its row names no heading
    kept = _after_warm_up(rows, body, names)
    notes = [f"{counted(len(body) - len(kept), 'draw')} of the warm-up were skipped."]
    columns = columns_of(replace(sheet, rows=rows), kept, names)
    if (long := _widened(columns)) or not is_wide:
        return Table(long, draws=True) if long else None
    times = (c.role in words.TIME_ROLES for c in columns if not parameters.indexed(c.name))
    if {"lp__", "deviance"}.isdisjoint(names) and any(times):
        # A row a year is for the usual rules, unless its headings fell apart at their commas.
        return Table(columns) if fell_apart else None
    return Table(columns, tuple(notes if kept != body else ()), draws=True)


def _after_warm_up(rows: list[Row], body: list[int], names: list[str]) -> list[int]:
    """Stan marks the end of each chain's warm-up, whether or not it saved it."""
    kept, warm_up, last_mark = set(body), 0, -1
    for mark in (p for p, row in enumerate(rows) if row[0] == "# Adaptation terminated"):
        start = mark
        while start - 1 in kept:
            start -= 1
        # If nothing stands between two chains, the second's warm-up is as long as the first's.
        if last_mark < 0 or any(place in kept for place in range(last_mark, start)):
            warm_up = mark - start
        kept.difference_update(range(max(start, mark - warm_up), mark))
        last_mark = mark
    if "stepsize__" in names:  # the marks may be gone, but only the warm-up keeps changing this
        column = names.index("stepsize__")
        tally = Counter(rows[place][column] for place in kept)
        least = max(_LEAST_DRAWS, max(tally.values(), default=0) / 10)
        kept = {place for place in kept if tally[rows[place][column]] >= least} or kept
    if not kept:
        raise PopwidgetsError("Stan's output ends with its warm-up, so it holds no draws.")
    return sorted(kept)


def _widened(columns: list[Column]) -> list[Column]:
    """A column for each parameter, if these are draws with a row for each value."""
    keys = [c for c in columns if _DRAW.fullmatch(c.name) or c.name.lower().lstrip(".") == "chain"]
    rest = [c for c in columns if c.named and c not in keys]
    labels = [c for c in rest if c.holds is Kind.TEXT and any(map(_is_bracketed, c.sample))]
    labels += [c for c in rest if _LABEL.fullmatch(c.name)]
    rest = [c for c in rest if c not in labels]
    values = [c for c in rest if c.name.lower().lstrip(".") == "value"] or rest
    if not keys or not labels or len(values) != 1:
        return []
    draws = list(zip(*(c.cells for c in keys), strict=True))
    first = [row for row, draw in enumerate(draws) if draw == draws[0]]
    # tidybayes gives each index a column. Time goes last, where `Layout` looks for it first.
    axes = [c for c in rest if c not in values and c.repeats and len(set(c.only(first).cells)) > 1]
    axes.sort(key=lambda c: c.role in words.TIME_ROLES)
    found: dict[str, dict[tuple[Cell, ...], int]] = {}
    for row, draw in enumerate(draws):
        indices = [shown(c.cells[row]) for c in axes if not is_absent(c.cells[row])]
        name = parameters.with_indices(shown(labels[0].cells[row]), indices)
        if found.setdefault(name, {}).setdefault(draw, row) != row:
            raise PopwidgetsError(f"{labels[0].cite(row)} is twice in one draw. Number the chains.")
    if len(keys) == 1 and "draw" not in keys[0].name and not any(map(parameters.indexed, found)):
        return []  # the iterations of a simulation
    order = {draw: row for row, draw in enumerate(draws)}
    if lacking := [name for name, rows in found.items() if len(rows) < len(order)]:
        raise PopwidgetsError(f"Some draws lack {listed(lacking)}. Each needs every parameter.")
    wide = [replace(values[0].only([it[d] for d in order]), name=n) for n, it in found.items()]
    return [c.only(list(order.values())) for c in keys + rest if c not in axes + values] + wide


def _summary(sheet: Sheet) -> Table | None:
    sample = [_rejoined(row[:12]) for row in spread(sheet.rows)]
    hits = [sum(bool(parameters.indexed(shown(at(row, n)))) for row in sample) for n in range(10)]
    if max(hits) < max(_LEAST_NAMES, len(sample) / 4):
        return None
    rows, where = list(map(_rejoined, sheet.rows)), hits.index(max(hits))
    first = next(p for p, row in enumerate(rows) if parameters.indexed(shown(at(row, where))))
    top = next((p for p in reversed(range(first)) if _is_heading(rows[p])), -1)
    # coda prints a second block, of quantiles, under the first.
    stop = next((p for p in range(first, len(rows)) if _is_heading(rows[p], True)), len(rows))
    nameless = [[*row[:where], "", *row[where + 1 :]] for row in rows]
    body = [p for p in range(top + 1, stop) if len(rows[p]) == len(rows[first])]
    body = [p for p in body if kind(rows[p][where]) is not Kind.NUMBER and not is_comment(rows[p])]
    body = [p for p in body if any(map(is_value, nameless[p]))]
    names = _headings(rows[top] if top >= 0 else [], len(rows[first]), sheet.delimiter)
    if len(names) != len(rows[first]) or any(map(headers.is_row_of_years, rows[:first])):
        return None
    labels = [shown(rows[place][where]) for place in body]
    centre = next((n for c in _CENTRES for n in names if n.lower() == c), None)
    # "Plot.1" and "Plot.2" are as likely to be the sites of an ordinary table.
    signs = centre is not None, len(set(labels)) == len(labels), any(map(_is_bracketed, labels))
    if sum(signs) < 2:
        return None
    names[where] = ""
    return _by_parameter(labels, columns_of(replace(sheet, rows=nameless), body, names), centre)


def _headings(row: Row, width: int, delimiter: str) -> list[str]:
    names = list(map(shown, row))
    if delimiter == " " and names[:1] and names[0].lower() in _CENTRES:
        names.insert(0, "")
    if not names or (delimiter == " " and len(names) > width):
        # "Naive SE" and "MC error" fall apart at their spaces, but come after the mean.
        return [*names[:3], *[""] * width][:width]
    return ["", *names] if len(names) == width - 1 else names


def _is_heading(row: Row, of_statistics: bool = False) -> bool:
    if any(isinstance(cell, str) and cell.lower() in _CENTRES for cell in row):
        return len(row) > 1 and not any(kind(cell) is Kind.NUMBER for cell in row[-1:])
    return not of_statistics and len(row) > 1 and not any(map(is_value, row))


def summary_of(draws: Table, decimal: str | None) -> Table:
    """A table of draws as the summary that gives each parameter's mean."""
    columns = [column for column in draws.columns if parameters.indexed(column.name)]
    values = [numbers(column, draws, [], Options(decimal=decimal)) for column in columns]
    means: list[Cell] = ["" if np.isnan(it).all() else float(np.nanmean(it)) for it in values]
    labels = [column.name for column in columns]
    if (found := _by_parameter(labels, [Column("mean", means, labels)], "mean")) is None:
        return draws
    note = f"The rows were read as {counted(len(draws), 'posterior draw')}, and averaged."
    return replace(found, notes=(*draws.notes, note, *found.notes), sheet=draws.sheet)


def _by_parameter(labels: list[str], columns: list[Column], centre: str | None) -> Table | None:
    """A long table, with each name taken apart into its parameter and its step."""
    layout = parameters.Layout(labels)
    rows = [row for row, label in enumerate(labels) if label in layout.places]
    others = [row for row, label in enumerate(labels) if label not in layout.places]
    unclaimed = (c for c in columns if c.holds is Kind.NUMBER and c.role in ("", "count"))
    estimates = next((c for c in columns if c.name == centre), next(unclaimed, None))
    if not rows or estimates is None:
        return None
    constants = Column(estimates.name, estimates.only(others).cells, [labels[n] for n in others])
    names = headers.distinct(["parameter", "variable", "step", *(it.name for it in columns)])
    own = [replace(c.only(rows), name=name) for c, name in zip(columns, names[3:], strict=True)]
    variables, series, steps = zip(*(layout.places[labels[row]] for row in rows), strict=True)
    parts = zip(names, (series, variables, list(map(float, steps))), strict=False)
    first, *last = (Column(name, cells, own[0].places) for name, cells in parts)
    note = f"These do not run through time: {listed([labels[n] for n in others])}."
    return Table(
        [first, *own, *last],  # the file's own columns keep their positions
        (*layout.notes, note) if others else layout.notes,
        estimates=own[columns.index(estimates)],
        constants=constants,
    )
