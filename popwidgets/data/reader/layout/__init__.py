"""Finds the table among a file's sheets, whichever way it is laid out."""

import re
from dataclasses import replace

from ....core.errors import PopwidgetsError
from ..files import text
from ..values.cells import Sheet, is_value
from ..values.messages import Fork, NotThere, quoted, shown
from ..values.names import Names
from ..values.options import NONE, Options
from ..values.table import Table, spread
from . import matrices, model_output, stacks
from .across import table_across
from .down import table_down


def choose_table(sheets: list[Sheet], options: Options, may_be_matrices: bool = False) -> Table:
    """The table that is asked for, or the one that there is."""
    chosen, table = _choose_sheet(sheets, options.sheet), options.table
    if not chosen.rows:
        raise PopwidgetsError("The table is empty. Check that the file was saved with its rows.")
    chosen = _split_again(chosen, options.separator)
    found = model_output.table_in(chosen) or (may_be_matrices and matrices.table_in(chosen))
    found = found or _among_tables(chosen, table)
    if may_be_matrices and not found.matrices:
        found = matrices.in_columns(found) or found
    if table is not None and not found.neighbours and str(table) != "1":
        raise NotThere(f"There is no table {quoted(str(table))}, but only one.", "table", ["1"])
    notes = (*chosen.notes, *found.notes)
    return replace(found, notes=notes, delimiter=chosen.delimiter, sheet=chosen.name)


def _choose_sheet(sheets: list[Sheet], wanted: str | int | None) -> Sheet:
    names = [sheet.name for sheet in sheets]
    if wanted is not None and any(names):
        return sheets[Names(names).pick("sheet", wanted, "The file has no sheet")]
    # A page of remarks has a number or two at most.
    filled = [it for it in sheets if sum(is_value(c) for row in it.rows[:50] for c in row[:9]) > 2]
    filled = [it for it in filled if not it.hidden] or filled
    if len(filled) > 1:
        raise Fork(f"{len(filled)} sheets hold numbers.", "sheet", [it.name for it in filled])
    return (filled or [it for it in sheets if it.rows] or [Sheet([], [])])[0]


def _among_tables(sheet: Sheet, wanted: str | int | None) -> Table:
    blocks = stacks.blocks_in(sheet)
    if len(names := tuple(blocks)) < 2:
        return table_across(sheet) or table_down(sheet)
    if wanted is None:
        raise Fork(f"The sheet holds {len(names):,} tables, one under another.", "table", names)
    place = Names(names).pick("table", wanted, "The sheet has no table")
    starts = [*blocks.values(), len(sheet.rows)]
    part = sheet.part(range(starts[place], starts[place + 1]))
    return replace(table_across(part) or table_down(part), name=names[place], neighbours=names)


def _split_again(sheet: Sheet, separator: str | None) -> Sheet:
    """A CSV that a spreadsheet opened with the wrong delimiter has each line in one cell."""
    if separator == NONE or any(cell != "" for row in sheet.rows for cell in row[1:]):
        return sheet
    firsts = [row[0] for row in sheet.rows]
    joined = [cell for cell in spread(firsts) if isinstance(cell, str) and re.search("[,;]", cell)]
    if len(joined) < len(spread(firsts)) / 2:
        return sheet
    again = text.split("\n".join(map(shown, firsts)), separator)
    if not again.delimiter.strip() or not again.rows:
        return sheet
    numbers = [sheet.row_numbers[number - 1] for number in again.row_numbers]
    return replace(sheet, rows=again.rows, row_numbers=numbers, delimiter=again.delimiter)
