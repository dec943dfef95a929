"""Sheets that hold more than one plain table, and cells that only look like counts."""

import io

import openpyxl
import pytest
import xlwt
from odf import opendocument
from odf import table as odf

import popwidgets as pw


def read(source, **options):
    census = pw.read_census(source, **options)
    return census.counts.tolist(), " ".join(census.notes)


def rows(first, *counts):
    return "".join(f"{year},{count}\n" for year, count in enumerate(counts, first))


def test_commas_in_the_numbers_of_one_row():
    assert read("Herons\n120, 1,500, 980, 1,050")[0] == [120, 1500, 980, 1050]
    assert read("12,5, 13,25, 11,5")[0] == [12.5, 13.25, 11.5]
    assert read("120,130, 140, 150")[0] == [120, 130, 140, 150]
    with pytest.raises(pw.PopwidgetsError, match="may be one number, 1,500"):
        read("120,1,500,980,870")


@pytest.mark.parametrize(
    "table",
    [
        f"Herons\n{rows(1990, 5, 6)}Egrets\n{rows(1992, 50, 60)}",
        f"Year,N\nHerons\n{rows(1990, 5, 6)}\nEgrets\n{rows(1992, 50, 60)}",
        f"Herons\nYear,N\n{rows(1990, 5, 6)}Egrets\nYear,N\n{rows(1995, 50, 60)}",
        f"Herons\nYear,N\n{rows(1990, 5, 6)}Egrets\n{rows(1990, 50, 60)}",
        f"Herons\n,N\n{rows(1990, 5, 6)}Egrets\n,N\n{rows(1992, 50, 60)}",
    ],
)
def test_bare_titles_are_labels(table):
    with pytest.raises(pw.PopwidgetsError, match=r"2 series.*“Herons”, “Egrets”"):
        pw.read_census(table)
    assert (read(table, series="Herons")[0], read(table, series="egrets")[0]) == ([5, 6], [50, 60])


def test_a_thousand_titles_and_no_header():
    table = "".join(f"Bird no. {n}x\n{rows(1990, n, 6, 7)}" for n in range(1000))
    assert read(table, series="Bird no. 40x")[0] == [40, 6, 7]


def test_bare_titles_in_a_wide_table():
    table = "Site,1990,1991,1992\nHerons\nMere,1,2,3\nTarn,4,5,6\nEgrets\nMere,7,8,9\nTarn,9,9,9"
    assert read(table, series="Egrets · Mere")[0] == [7, 8, 9]
    assert read(table, series="Herons", repeats="sum")[0] == [5, 7, 9]


def test_a_row_is_named_by_the_labels_that_choose_it():
    head = "Bird,Site,1990,1991,1992\nCoot,A,1,2,3\n"
    assert list(pw.read_table(f"{head},B,4,5,6")) == ["Coot · A", "Coot · B"]
    assert list(pw.read_table(f"{head}Coot,B,4,5,6\n,C,7,8,9")) == ["Coot · A", "Coot · B", "C"]


@pytest.mark.parametrize("between", ["new observer\n", "Herons\nYear,N\n"])
def test_a_remark_or_a_new_page_parts_no_series(between):
    assert read(f"Herons\nYear,N\n{rows(1990, 5, 6)}{between}{rows(1992, 7, 9)}")[0] == [5, 6, 7, 9]


REPORT = (
    "Circle,Code\nWest Moor,WM\n\nCountYear1,Low,High\n"
    + "".join(f"{n},{n - 70}.0 Celsius,{n - 60}.0 Celsius\n" for n in range(90, 96))
    + "\nCOM_NAME,CountYear,how_manyCW,NumberByPartyHours\n"
    + "".join(
        f'"{bird}\n[Avis ficta]","{1990 + n} [{90 + n}]\nCount Date: 1/2/{1991 + n}\n'
        f'# Participants: 12\nTotal Hrs.: 30.5",{count}\n'
        for bird, counts in {"Wren": "5,0.5 6,0.6 7,0.7", "Teal": "50,5.1 cw, 70,7.1"}.items()
        for n, count in enumerate(counts.split())
    )
)


def test_the_tables_of_a_report_are_offered():
    assert read(REPORT.replace(",", "\t"), table=2, count=3, series="Wren")[0] == [5, 6, 7]
    with pytest.raises(pw.PopwidgetsError, match=r"2 tables.*table=.*“COM_NAME, CountYear, how_"):
        pw.read_census(REPORT)
    for table in (2, "COM_NAME, CountYear, how_manyCW, NumberByPartyHours"):
        census = pw.read_census(REPORT, table=table, count=3, series="Teal")
        assert (census.times.tolist(), census.counts.tolist()) == ([1990, 1992], [50, 70])
    with pytest.raises(pw.PopwidgetsError, match="no table “4”"):
        pw.read_census(REPORT, table=4)
    with pytest.raises(pw.PopwidgetsError, match="only one"):
        pw.read_census(rows(1990, 5, 6), table=2)


def test_tables_with_other_years_are_not_run_together():
    table = "Mere\n,1990,1991,1992\nCoot,1,2,3\n\nTarn\n,1995,1996,1997\nCoot,7,8,9"
    with pytest.raises(pw.PopwidgetsError, match="“Mere”, “Tarn”"):
        pw.read_census(table)
    assert pw.read_table(table, table="Tarn")["Coot"].to_dict() == {1995: 7, 1996: 8, 1997: 9}
    beside = "Year,Coot,,Year,Teal\n1990,1,,1995,7\n1991,2,,1996,8"
    assert pw.read_census(beside, count="Teal").times.tolist() == [1995, 1996]


def test_a_table_of_sites_above_the_counts_is_offered_too():
    sites = "".join(f"Lake {n},{n * 7},{n}.5\n" for n in range(9))
    table = f"Lake,Hectares,Depth\n{sites}\nYear,N\n{rows(1990, 5, 6, 9)}"
    with pytest.raises(pw.PopwidgetsError, match=r"2 tables.*“Year, N” gives 5 in 1990"):
        read(table)
    assert read(table, table="Year, N")[0] == [5, 6, 9]


def test_years_are_found_under_rows_of_weather_and_dates():
    table = (
        ",Ice,12/10,13/10,14/10,15/10\n,Date,1990-05-03,1991-05-03,1992-05-03,1993-05-03\n"
        "no,Bird,1990,1991,1992,1993,AVG\n1,Coot,5,6,7,6,6\n2,Teal,50,60,70,60,60"
    )
    assert read(table, count="Teal")[0] == [50, 60, 70, 60]


CELLS = [["Year", "N"], [1990, 5], [1991, 6], [1992, 7], [1993, 9]]


def xlsx(hidden):
    book = openpyxl.Workbook()
    book.active.row_dimensions[1].hidden = True  # on a sheet that is not read
    sheet = book.create_sheet("Counts")
    for number, row in enumerate(CELLS, 1):
        sheet.append(row)
        sheet.row_dimensions[number].hidden = number in hidden
    return book


def xls(hidden):
    sheet = (book := xlwt.Workbook()).add_sheet("Counts")
    for number, row in enumerate(CELLS):
        sheet.row(number).hidden = number + 1 in hidden
        for place, cell in enumerate(row):
            sheet.write(number, place, cell)
    return book


def ods(hidden):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), odf.Table(name="Counts")
    for number, cells in enumerate(CELLS[1:], 1):
        row = odf.TableRow(visibility="filter" if number in hidden else "visible")
        for cell in cells:
            row.addElement(odf.TableCell(valuetype="float", value=cell))
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    return book


@pytest.mark.parametrize("make", [xlsx, xls, ods])
def test_hidden_rows_are_asked_about(make):
    make(()).save(file := io.BytesIO())
    assert read(file.getvalue())[0] == [5, 6, 7, 9]
    make((3, 4)).save(file := io.BytesIO())
    with pytest.raises(pw.PopwidgetsError, match=r"“Counts”, “Counts \(rows in view\)”"):
        read(file.getvalue())
    assert read(file.getvalue(), sheet="Counts")[0] == [5, 6, 7, 9]
    assert len(read(file.getvalue(), sheet="Counts (rows in view)")[0]) == 2
