"""How many cells a zipped workbook's sheets span, and which rows they hide, in one pass.

The workbook library reports no hidden rows. It makes each sheet a full rectangle, so one stray cell
in a far corner can take gigabytes, and only Linux lets us cap a process's memory. What a sheet
declares of its size is not used: it may be absent, or count cells that are merely formatted.
"""

import io
import math
import posixpath
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from typing import IO
from xml.parsers import expat

# The records of an xlsb sheet that start a row, and those that are a cell with a value.
_XLSB_ROW, _XLSB_VALUES = 0, range(2, 12)


class Extent:
    """Where a sheet has values, and the start and stop of each range of rows that it hides."""

    def __init__(self, name: str = "") -> None:
        self.name = name
        self.rows: set[int] = set()
        self.columns: set[int] = set()
        self.hidden: list[tuple[int, int]] = []

    @property
    def cells(self) -> int:
        return math.prod(max(it) - min(it) + 1 if it else 0 for it in (self.rows, self.columns))


def extents(archive: zipfile.ZipFile) -> Iterator[Extent]:
    """Of the sheets of an xlsx, xlsb or ods file."""
    names: dict[str | None, str] = {}
    with suppress(KeyError):  # only an xlsx file has these parts
        links = (about for _, about in _tags(archive.open("xl/_rels/workbook.xml.rels")))
        paths = {it.get("Id"): posixpath.join("/xl", it.get("Target", ""))[1:] for it in links}
        for _, about in _tags(archive.open("xl/workbook.xml")):
            names |= {paths.get(about[key]): about.get("name", "") for key in about if ":id" in key}
    for entry in archive.infolist():
        path = entry.filename.lower().replace("\\", "/")
        if path == "content.xml":
            yield from _of_ods(archive.open(entry))
        elif "/worksheets/" in path and path.endswith(".bin") and "/binaryindex" not in path:
            yield _of_xlsb(io.BytesIO(archive.read(entry)))
        elif path.startswith("xl/") and path.endswith(".xml") and "sharedstrings" not in path:
            yield _of_xlsx(archive.open(entry), names.get(entry.filename, ""))


def _tags(file: IO[bytes]) -> Iterator[tuple[str, dict[str, str]]]:
    found: list[tuple[str, dict[str, str]]] = []
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, about: found.append((tag.rpartition(":")[2], about))
    # The library, which is more lenient, has the last word on damage.
    with file, suppress(expat.ExpatError):
        while piece := file.read(1 << 16):
            parser.Parse(piece)
            yield from found
            found.clear()
        parser.Parse(b"", True)
    yield from found


def _of_xlsx(file: IO[bytes], name: str) -> Extent:
    sheet, row, column = Extent(name), 0, 0
    for tag, about in _tags(file):
        if tag == "row":
            row, column = _whole(about.get("r"), row + 1), 0
            if about.get("hidden") in ("1", "true"):
                sheet.hidden.append((row, row + 1))
        elif tag == "c":
            address = about.get("r", "").upper()
            letters = address.rstrip("0123456789")
            row = _whole(address[len(letters) :], row)
            column = reduce(lambda n, it: 26 * n + ord(it) - ord("@"), letters[:7], 0) or column + 1
        elif tag in ("v", "is") and column:
            sheet.rows.add(row)
            sheet.columns.add(column)
    return sheet


def _of_ods(file: IO[bytes]) -> list[Extent]:
    """One element may stand for many rows or columns. `row` and `column` are the last it covers."""
    sheets, top, row, column = [Extent()], 0, 0, 0
    for tag, about in _tags(file):
        if tag == "table":
            sheets.append(Extent(about.get("table:name", "")))
            row = 0
        elif tag == "table-row":
            top, row, column = row + 1, row + _whole(about.get("table:number-rows-repeated"), 1), 0
            if about.get("table:visibility") in ("collapse", "filter"):
                sheets[-1].hidden.append((top, row + 1))
        elif tag in ("table-cell", "covered-table-cell"):
            left = column + 1
            column += _whole(about.get("table:number-columns-repeated"), 1)
            if "office:value-type" in about or "office:value" in about:
                sheets[-1].rows |= {top, row}
                sheets[-1].columns |= {left, column}
    return sheets


def _of_xlsb(file: IO[bytes]) -> Extent:
    sheet, row = Extent(), 0
    while (kind := _packed_number(file)) is not None:
        number = int.from_bytes(file.read(_packed_number(file) or 0)[:4], "little")
        if kind == _XLSB_ROW:
            row = number
        elif kind in _XLSB_VALUES:
            sheet.rows.add(row)
            sheet.columns.add(number)
    return sheet


def _packed_number(file: IO[bytes]) -> int | None:
    """Seven bits a byte, of which the eighth says that more follow. None at the file's end."""
    number = 0
    for shift in (0, 7, 14, 21):
        if not (byte := file.read(1)):
            return None
        number |= (byte[0] & 0x7F) << shift
        if byte[0] < 0x80:
            break
    return number


def _whole(text: str | None, default: int) -> int:
    return int(text[:18]) if text and text.isdecimal() else default
