"""A workbook that would take gigabytes is refused before the library sees it, on any system."""

import io
import struct
import subprocess
import zipfile

import openpyxl
import pytest
import python_calamine
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from odf import opendocument, table

import popwidgets as pw
from popwidgets.data.reader.files import workbook
from popwidgets.data.reader.files.extent import extents


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def xlsx(places):
    book = openpyxl.Workbook()
    for row, column in places:
        book.active.cell(row, column, 7)
    book.active["ZZ900000"].number_format = "0.0"  # formatted, but empty
    return saved(book)


def ods(places):
    book, sheet, last = opendocument.OpenDocumentSpreadsheet(), table.Table(name="A"), 0

    def row_of(columns, repeated=1):
        row, before = table.TableRow(numberrowsrepeated=repeated), 0
        for column in sorted(columns):
            if column > before + 1:
                row.addElement(table.TableCell(numbercolumnsrepeated=column - before - 1))
            row.addElement(table.TableCell(valuetype="float", value=7))
            before = column
        row.addElement(table.TableCell(numbercolumnsrepeated=900))
        sheet.addElement(row)

    for number in sorted({row for row, _ in places}):
        if number > last + 1:
            row_of([], number - last - 1)
        row_of({column for row, column in places if row == number})
        last = number
    book.spreadsheet.addElement(sheet)
    return saved(book)


def zipped(name, content):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(name, content)
    return file.getvalue()


def xlsb(places):
    """Only the sheet: for each place, a record that starts a row and one that holds a number."""
    records = (struct.pack("<BBI BBIId", 0, 4, row, 5, 16, column, 0, 7) for row, column in places)
    return zipped("xl/worksheets/sheet1.bin", b"".join(records))


def spanned(content):
    return sum(sheet.cells for sheet in extents(zipfile.ZipFile(io.BytesIO(content))))


@pytest.mark.parametrize("write", [xlsx, ods])
@given(st.sets(st.tuples(st.integers(1, 300), st.integers(1, 60)), min_size=1, max_size=6))
def test_the_span_is_that_which_the_library_lays_out(write, places):
    content = write(places)
    book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheet = book.get_sheet_by_index(0)
    assert spanned(content) == sheet.height * sheet.width == spanned(xlsb(places))


def test_cells_without_addresses_follow_one_another():
    rows = '<x:row><x:c><x:v/></x:c></x:row><x:row r="9"><x:c/><x:c/><x:c><x:is/></x:c></x:row>'
    assert spanned(zipped("xl/worksheets/a.xml", f"<x:sheetData>{rows}</x:sheetData>")) == 27


@pytest.mark.parametrize("write", [xlsx, ods, xlsb])
def test_a_stray_cell_is_refused_with_no_help_from_a_limit_on_memory(write, monkeypatch):
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: pytest.fail("the library was asked"))
    content = write([(1, 1), (1_048_576, 90)])
    with pytest.raises(pw.PopwidgetsError, match="stray cell"):
        pw.read_census({"name": "counts", "content": content})


def filtered_xlsx():
    book = openpyxl.Workbook()
    book.active.title, book.active.sheet_state = "Old", "hidden"
    book.active = sheet = book.create_sheet("Voles")
    for number in range(1, 5):
        sheet.append([number])
        sheet.row_dimensions[number].hidden = number in (2, 3)
    return book


def filtered_xls():
    book = xlwt.Workbook()
    book.add_sheet("Old").visibility, sheet = 1, book.add_sheet("Voles")
    for number in range(1, 5):
        sheet.write(number - 1, 0, number)
        sheet.row(number - 1).hidden = number in (2, 3)
    return book


def filtered_ods():
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Voles")
    for value, repeated, state in ((1, 1, "visible"), (2, 2, "filter"), (4, 1, "visible")):
        sheet.addElement(row := table.TableRow(numberrowsrepeated=repeated, visibility=state))
        row.addElement(table.TableCell(valuetype="float", value=value))
    book.spreadsheet.addElement(sheet)
    return book


@pytest.mark.parametrize("make", [filtered_xlsx, filtered_xls, filtered_ods])
def test_a_sheet_that_hides_rows_is_followed_by_its_rows_in_view(make):
    whole, in_view, *others = workbook.sheets(saved(make()))
    assert (whole.name, len(whole.rows), whole.notes, whole.hidden) == ("Voles", 4, (), False)
    assert in_view.name == "Voles (rows in view)"
    assert (in_view.rows, in_view.row_numbers) == ([[1], [4]], [1, 4])
    assert [(it.name, it.hidden) for it in others] == [("Old", True)] * (make is not filtered_ods)
