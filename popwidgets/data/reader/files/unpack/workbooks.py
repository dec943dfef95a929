"""The sheets of an xlsx, xls, xlsb or ods workbook, as rows of cells."""

import contextlib
import io
from collections.abc import Iterator
from typing import Any

import python_calamine as calamine


def unpack(content: bytes, most_cells: int) -> Iterator[dict[str, Any]]:
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    hidden_rows = {} if content.startswith(b"PK") else dict(_hidden_in_xls(content))
    for about in book.sheets_metadata:
        if about.typ == calamine.SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            if (most_cells := most_cells - sheet.height * sheet.width) < 0:
                raise MemoryError
            yield {
                "name": about.name,
                "hidden": about.visible != calamine.SheetVisibleEnum.Visible,
                "hidden_rows": hidden_rows.get(about.name, []),
                "first": (sheet.start or (0, 0))[0] + 1,
                "rows": [list(map(_cell, row)) for row in sheet.to_python()],
            }


def _cell(value: Any) -> str | float:
    return float(value) if type(value) in (int, float) else str(value)  # dates come out in ISO form


def _hidden_in_xls(content: bytes) -> Iterator[tuple[str, list[tuple[int, int]]]]:
    """Each sheet's hidden rows, as the start and stop of a range."""
    import xlrd

    # It is stricter than the other library, and no workbook is refused for its sake.
    with contextlib.suppress(Exception):
        options = {"formatting_info": True, "ragged_rows": True, "logfile": io.StringIO()}
        for sheet in xlrd.open_workbook(file_contents=content, **options).sheets():
            yield sheet.name, [(n + 1, n + 2) for n, row in sheet.rowinfo_map.items() if row.hidden]
