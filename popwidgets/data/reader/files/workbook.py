"""From an xlsx, xls, xlsb or ods workbook to sheets."""

import io
import zipfile
from bisect import bisect_left
from dataclasses import replace

from ....core.errors import PopwidgetsError
from .. import limits
from ..values.cells import Sheet
from . import guarded, text
from .extent import extents

_FAILURES = {
    "size": f"The workbook spans more than the limit of {limits.MAX_CELLS:,} cells, perhaps "
    f"because of a stray cell far from the table. {limits.SMALLER}",
    "password": "The workbook is protected by a password. Save a copy without one.",
    "damaged": "The file is not a workbook that can be opened: it is damaged, or of another kind "
    "(a zip archive, a Word or Numbers document). Save the counts as CSV or xlsx.",
    "library": "Reading a workbook needs python-calamine and xlrd. Install them, or use CSV.",
}


def sheets(content: bytes) -> list[Sheet]:
    """The worksheets, the hidden ones last. One that hides rows is followed by its rows in view."""
    hidden = _inspected(content) if content.startswith(b"PK") else {}
    found = []
    for it in guarded.unpacked(content, "workbooks", _FAILURES):
        sheet = text.sheet_of(it["rows"], it["first"], it["name"], hidden=it["hidden"])
        found.append(sheet)
        in_view = set(range(len(sheet.rows)))
        for ends in hidden.get(it["name"], it["hidden_rows"]):
            in_view.difference_update(range(*(bisect_left(sheet.row_numbers, n) for n in ends)))
        if len(in_view) < len(sheet.rows):
            found.append(replace(sheet.part(sorted(in_view)), name=f"{sheet.name} (rows in view)"))
    return sorted(found, key=lambda sheet: sheet.hidden)


def _inspected(content: bytes) -> dict[str, list[tuple[int, int]]]:
    """Refuse a zipped workbook that is too large, and give each sheet's hidden rows."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            found = [] if size > limits.MAX_UNPACKED_BYTES else list(extents(archive))
    except Exception:  # zipfile has no one error for a damaged archive
        raise PopwidgetsError(_FAILURES["damaged"]) from None
    limits.check_bytes(size, limits.MAX_UNPACKED_BYTES, "Once unpacked, the workbook")
    if sum(sheet.cells for sheet in found) > limits.MAX_CELLS:
        raise PopwidgetsError(_FAILURES["size"])
    return {sheet.name: sheet.hidden for sheet in found if sheet.hidden}
