"""The start of an uploaded table, as it was understood."""

from typing import Any

from ...core.display import counted
from ...data.reader import roles
from ...data.reader.series.catalogue import Catalogue
from ...data.reader.series.reading import Reading
from ...data.reader.values.cells import is_value
from ...data.reader.values.messages import clipped, shown
from ...kit import Markup, Table

_ROWS, _COLUMNS, _LONGEST_CELL = 5, 6, 28


def preview_of(reading: Reading, search: str) -> Markup:
    if reading.table.across and reading.catalogue:
        return Markup(_series(reading, reading.catalogue, search).html)
    return Markup(f'<div class="pw-preview">{_rows(reading).html}</div>')


def _rows(reading: Reading) -> Table:
    """The columns in use are marked. Once a series is chosen, the rows are its own."""
    table, catalogue, time = reading.table, reading.catalogue, reading.time
    chosen = sorted({row for strand in reading.strands for row in strand.rows[:_ROWS]})
    used: dict[Any, str] = {
        **dict.fromkeys(catalogue.naming if catalogue else (), " (labels)"),
        **dict.fromkeys(reading.counts[: _COLUMNS - 1], " (counts)"),
        **{it: " (times)" for it in table.columns if roles.is_part_of(it, time)},
        **dict.fromkeys(reading.errors, " (errors)"),
    }
    kept = sorted(table.columns, key=lambda it: (it is not time, it not in used))[:_COLUMNS]
    columns = [column for column in table.columns if column in kept]
    rows = [
        [_cell(str(columns[0].places[row])), *(_cell(column.cells[row]) for column in columns)]
        for row in (chosen or range(len(table)))[:_ROWS]
    ]
    header = [_cell(column.name) + used.get(column, "") for column in columns]
    size = f"{counted(len(table), 'row')}, {counted(len(table.columns), 'column')}"
    what = "your choice from the table" if reading.name else "the table as it was read"
    return Table(rows, ["Row", *header], f"The start of {what} ({size})")


def _series(reading: Reading, catalogue: Catalogue, search: str) -> Table:
    """Where each row of the file is a series: the chosen ones, or those that the search finds."""
    columns, chosen = reading.table.columns[1:], set(reading.counts)
    numbers = [
        n for n, column in enumerate(columns) if column in chosen and len(chosen) < len(columns)
    ]
    numbers = numbers or catalogue.search(search)
    rows = []
    for number in numbers[:_ROWS]:
        column = columns[number]
        times = [str(t) for t, it in zip(column.places, column.cells, strict=True) if is_value(it)]
        rows.append([clipped(catalogue.names[number], 140), f"{len(times):,}", times[0], times[-1]])
    caption = f"{len(rows)} of the table's {len(catalogue):,} series"
    return Table(rows, ["Series", "Counts", "From", "To"], caption)


def _cell(cell: str | float) -> str:
    return clipped(shown(cell), _LONGEST_CELL)
