"""One series, saved in every way we know of. Each must give the same years and counts."""

import datetime
import io

import numpy as np
import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

import popwidgets as pw

YEARS = [1990, 1991, 1992, 1993, 1994, 1995]
COUNTS = [812.5, 1234.25, 987, 1502, 2210.5, 1750]
DAYS = [(4, 3), (4, 28), (3, 30), (5, 2), (4, 14), (4, 9)]
DATES = [datetime.date(year, *day) for year, day in zip(YEARS, DAYS, strict=True)]
ROWS = [["Year", "Count"], *map(list, zip(YEARS, COUNTS, strict=True))]


def lines(row="{y},{n}", head="Year,Count\n", foot="", number=str, end="\n"):
    fields = zip(YEARS, COUNTS, DATES, strict=True)
    body = "".join(
        row.format(y=y, n=number(n), d=d, i=i, next=y + 1, yy=y % 100, nn=(y + 1) % 100) + "\n"
        for i, (y, n, d) in enumerate(fields, 1)
    )
    return (head + body + foot).replace("\n", end)


def german(n):
    return str(n).replace(".", ",")


def grouped(thousands, decimal="."):
    return lambda n: f"{n:,}".translate({ord(","): thousands, ord("."): decimal})


def across(first="Species", year="{}", name="Heron", mark=","):
    return f"{first}{mark}{mark.join(map(year.format, YEARS))}\n" + mark.join(
        [name, *map(str, COUNTS)]
    )


def xlsx(*sheets, hide_first=False):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    if hide_first:
        book.active, book.worksheets[0].sheet_state = 1, "hidden"
    book.save(file := io.BytesIO())
    return file.getvalue()


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Counts")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            dated = isinstance(cell, datetime.date)
            sheet.write(i, j, cell, xlwt.easyxf(num_format_str="D-MMM-YY" if dated else "General"))
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods(rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Counts")
    for cells in rows:
        sheet.addElement(row := table.TableRow())
        for cell in cells:
            if isinstance(cell, str):
                element = table.TableCell(valuetype="string")
                element.addElement(text.P(text=cell))
            elif isinstance(cell, datetime.date):
                element = table.TableCell(valuetype="date", datevalue=cell.isoformat())
            else:
                element = table.TableCell(valuetype="float", value=cell)
            row.addElement(element)
        row.addElement(table.TableCell(numbercolumnsrepeated=16_000))  # as LibreOffice pads
    sheet.addElement(padding := table.TableRow(numberrowsrepeated=1_048_000))
    padding.addElement(table.TableCell(numbercolumnsrepeated=16_384))
    book.spreadsheet.addElement(sheet)
    book.write(file := io.BytesIO())
    return file.getvalue()


DATED = [["Date", "Count"], *map(list, zip(DATES, COUNTS, strict=True))]
FORMS = {
    "clean": lines(),
    "bom": lines().encode("utf-8-sig"),
    "utf-16 tabs": lines("{y}\t{n}", "Year\tCount\n", end="\r\n").encode("utf-16"),
    "utf-16 le unmarked": lines().encode("utf-16-le"),
    "utf-16 be unmarked": lines().encode("utf-16-be"),
    "utf-32": lines().encode("utf-32"),
    "cp1252 german": lines("{y};{n}", "Zählung;\n\nJahr;Bären\n", number=german).encode("cp1252"),
    "cp1250": lines("{y};{n}", "Rok;Liczebność\n", number=german).encode("cp1250"),
    "cp1251": lines("{n};{y}", "Численность;Год\n", number=german).encode("cp1251"),
    "cp932": lines(head="年,個体数\n").encode("cp932"),
    "gbk": lines(head="Year,Hérons\n").encode("gbk"),
    "mac roman": lines(head="Année,Hérons\n", end="\r").encode("mac_roman"),
    "dos end of file": lines(end="\r\n") + "\x1a",
    "doubled carriage returns": lines(end="\r\r\n"),
    "double spaced": lines(end="\n\n"),
    "declared separator": lines("{y};{n}", "sep=;\nYear;Count\n"),
    "spaces": lines("{y} {n}", "Year Count\n"),
    "spaces, long name": lines("{y} {n}", "Year Breeding pairs\n"),
    "spaces, title": lines("{y} {n}", "Herons counted since 1990\nYear Count\n"),
    "spaces, decimal commas": lines("{y} {n}", "Jahr Anzahl\n", number=german),
    "aligned": lines("Grey heron   {y}  {n:>9}", "Species      Year  Nest count\n"),
    "numpy": lines("{y:.6e} {n}", "# year count\n"),
    "markdown": lines("| {y} | {n} |", "```\n| Year | Count |\n|---:|:---|\n", "```"),
    "pipes": lines("{y}|{n}", "Year|Count\n"),
    "all quoted": lines('"{y}","{n}"', '"Year","Count"\n'),
    "lines quoted": lines('"{y},{n}"', '"Year,Count"\n'),
    "quoted decimal commas": lines('{y},"{n}"', number=german),
    "thousands commas": lines('{y},"{n}"', number=grouped(",")),
    "thousands points": lines("{y};{n}", "Jahr;Anzahl\n", number=grouped(".", ",")),
    "thousands spaces": lines("{y};{n}", "Année;Effectif\n", number=grouped("\u202f", ",")),
    "thousands apostrophes": lines("{y};{n}", "Jahr;Anzahl\n", number=grouped("’")),
    "thousands in years": lines("{y:,}\t{n}", "Year\tCount\n"),
    "years as floats": lines("{y}.0,{n}"),
    "title with a comma": lines(head="Herons, Lake District\nYear,Count\n"),
    "title with a year": lines(head="Heronry census, 1995\nYear,Count\n"),
    "title and no header": lines(head="Herons of the Lake District\n"),
    "export details": lines(head="Exported,2024-01-05\nRows,6\n\nYear,Count\n"),
    "comments": lines(head="# survey 12, version 3\nYear,Count\n", foot="# end 1996\n"),
    "notes below": lines(foot="\nSource: Smith, 2010\n* estimated\n"),
    "note just below": lines(foot="Source: Smith, 2010\n"),
    "note twice": lines("A,{n},{y}", "Site,Count,Year\n", "Source: Smith, 2010\n" * 2),
    "total": lines(foot="Total,8496.25\nMean,1416\n"),
    "total under a site": lines("A,{y},{n}", "Site,Year,Count\n", "Total,,8496.25\n"),
    "total, reversed": lines("{n},{y}", "Count,Year\n", "8496.25,Total\n"),
    "units row": lines(head="Year,Count\n(yr),(pairs)\n"),
    "group row": lines(head="When,How many\nYear,Count\n"),
    "empty rows and columns": lines(",{y},,{n},", ",,,,\n,Year,,Count,\n", ",,,,\n"),
    "repeated header": lines().replace("1993", "Year,Count\n1993"),
    "remark inside": lines().replace("1993", "new observer\n1993"),
    "write.csv": lines('"{i}",{y},{n}', '"","year","herons"\n'),
    "write.table": lines('"{i}" {y} {n}', '"year" "herons"\n'),
    "write.table commas": lines('"{i}",{y},{n}', '"year","herons"\n'),
    "printed data frame": lines("{i} {y} {n:>8}", "  year   herons\n"),
    "pandas series": lines(head=",herons\n"),
    "pandas twice": lines("{i},{y},{n}", "Unnamed: 0,year,herons\n"),
    "capitals": lines(head="YEAR,COUNT\n"),
    "unknown language": lines("{n},{y}", "Idadi,Mwaka\n"),
    "no header": lines(head=""),
    "no header, semicolons": lines("{y};{n}", "", number=german),
    "descending": "Year,Count\n" + "\n".join(lines(head="").split()[::-1]),
    "unsorted": "Year,Count\n" + "\n".join(sorted(lines(head="").split(), key=lambda s: s[5:])),
    "other columns": lines("{y},{n},{i}.5,54.1,wet; cold", "Year,Herons,SE,Latitude,Notes\n"),
    "ditto marks": lines('{y},",{n}', "Year,Site,Count\n").replace('"', "Mere", 1),
    "inch marks": lines('{y},{n},6" of snow', "Year,Count,Notes\n"),
    "line break in a note": lines('{y},"wet,\ncold",{n}', "Year,Notes,Count\n"),
    "across": across(),
    "across, from R": across(year="X{}"),
    "across, two rows": across("Year", name="Count", mark="\t"),
    "across, no labels": ",".join(map(str, YEARS)) + "\n" + ",".join(map(str, COUNTS)),
    "seasons": lines("{y}/{nn},{n}", "Winter,Count\n"),
    "seasons in full": lines("{y}–{next},{n}", "Season,Count\n"),
    "short seasons": lines("{yy}/{nn},{n}", "Season,Count\n"),
    "decimal years": lines("{y}.3{i},{n}"),
    "iso dates": lines("{d},{n}", "Date,Count\n"),
    "timestamps": lines("{d}T09:30:00Z,{n}", "Date,Count\n"),
    "british dates": lines("{d:%d/%m/%Y},{n}", "Date,Count\n"),
    "american dates": lines("{d:%m/%d/%y},{n}", "Date,Count\n"),
    "german dates": lines("{d:%d.%m.%Y};{n}", "Datum;Anzahl\n", number=german),
    "named months": lines("{d:%d-%b-%y},{n}", "Date,Count\n"),
    "written dates": lines('"{d:%B %d, %Y}",{n}', "Date,Count\n"),
    "french dates": lines("{i} août {y};{n}", "Date;Effectif\n"),
    "compact dates": lines("{d:%Y%m%d},{n}", "Date,Count\n"),
    "year, month and day": lines("{y},{d.month},{d.day},{n}", "Year,Month,Day,Herons\n"),
    "html as xls": lines(
        "<tr><td>{y}<td>{n}</td></tr>", "<html><table><tr><th>Year<th>Count</tr>", "</table>"
    ),
    "excel xml": lines(
        '<Row><Cell><Data>{y}</Data></Cell><Cell ss:Index="3"><Data>{n}</Data></Cell></Row>',
        '<?xml version="1.0"?><Workbook><Worksheet><Table>',
        "</Table></Worksheet></Workbook>",
    ),
    "xlsx": lambda: xlsx(ROWS),
    "xlsx dates": lambda: xlsx(DATED),
    "xlsx with margins": lambda: xlsx([[], [None, "Herons"], [], *([None, *row] for row in ROWS)]),
    "xlsx numbers as text": lambda: xlsx([[german(cell) for cell in row] for row in ROWS]),
    "xlsx notes first": lambda: xlsx([["About"], ["Version", 2]], ROWS),
    "xlsx hidden first": lambda: xlsx([[n, n] for n in range(9)], ROWS, hide_first=True),
    "xlsx across": lambda: xlsx([list(row) for row in zip(*ROWS, strict=True)]),
    "xlsx all in column A": lambda: xlsx([[line] for line in lines().split()]),
    "xls": lambda: xls([["Herons"], *ROWS]),
    "xls dates": lambda: xls(DATED),
    "ods": lambda: ods(ROWS),
    "ods dates": lambda: ods(DATED),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_series(form):
    source = FORMS[form]
    census = pw.read_census(source() if callable(source) else source)
    np.testing.assert_array_equal(census.times, YEARS)
    np.testing.assert_array_equal(census.counts, COUNTS)
    assert (census.step, census.time_unit) == (1, "year")


WITHOUT_TIMES = {
    "column": lines("{n}", ""),
    "named column": lines("{n}", "Breeding pairs\n"),
    "decimal commas": lines("{n}", "Anzahl\n", number=german),
    "decimal commas, no header": lines("{n}", "", number=german),
    "thousands commas": lines("{n}", "Count\n", number=grouped(",")),
    "thousands spaces": lines("{n}", "", number=grouped(" ")),
    "double spaced": lines("{n}", "Count\n", end="\n\n"),
    "one row": ", ".join(map(str, COUNTS)),
    "one row, spaces": " ".join(map(str, COUNTS)),
}


@pytest.mark.parametrize("form", WITHOUT_TIMES)
def test_counts_alone_are_taken_as_equal_steps_and_say_so(form):
    census = pw.read_census(WITHOUT_TIMES[form])
    np.testing.assert_array_equal(census.counts, COUNTS)
    np.testing.assert_array_equal(census.times, range(6))
    assert "in order, one step apart" in census.notes[0]


@pytest.mark.parametrize(
    ("form", "name"),
    [("mac roman", "Hérons"), ("gbk", "Hérons"), ("across", "Heron")],
)
def test_the_series_keeps_its_name(form, name):
    encoding = {"mac roman": "mac_roman", "gbk": "gbk"}.get(form)
    assert pw.read_census(FORMS[form], encoding=encoding).name == name


@pytest.mark.parametrize(
    ("form", "unit"), [("cp1250", "Liczebność"), ("cp1251", "Численность"), ("cp932", "個体数")]
)
def test_code_pages_are_told_apart(form, unit):
    assert pw.read_census(FORMS[form]).unit == unit


def test_a_workbook_number_is_never_in_doubt():
    assert pw.read_census(xlsx([["Year", "N"], [1, 1.234], [2, 9]])).counts[0] == 1.234


def test_sheets_are_named_and_can_be_chosen():
    book = xlsx(ROWS, [["Year", "Count"], [1, 5], [2, 6], [3, 7]])
    with pytest.raises(pw.PopwidgetsError, match=r"2 sheets.*“Sheet1” gives 5 at year 1"):
        pw.read_census(book)
    assert "on the sheet “Sheet”" in pw.read_census(xlsx(ROWS, ROWS)).notes[0]
    assert list(pw.read_census(book, sheet="sheet1").counts) == [5, 6, 7]
    assert list(pw.read_census(book, sheet=2).counts) == [5, 6, 7]
    with pytest.raises(pw.PopwidgetsError, match=r"no sheet “Herons”.*“Sheet”, “Sheet1”"):
        pw.read_census(book, sheet="Herons")


def test_the_last_part_of_an_r_name_chooses_a_sheet_only_if_no_other_has_it():
    book = openpyxl.load_workbook(io.BytesIO(xlsx(ROWS, ROWS, [[1, 5], [2, 6], [3, 7]])))
    for sheet, name in zip(book, ["mere$coot", "tarn$coot", "tarn$teal"], strict=True):
        sheet.title = name
    book.save(file := io.BytesIO())
    assert list(pw.read_census(file.getvalue(), sheet="teal").counts) == [5, 6, 7]
    with pytest.raises(pw.PopwidgetsError, match=r"“mere\$coot”, “tarn\$coot”"):
        pw.read_census(file.getvalue(), sheet="coot")


def test_a_stray_cell_in_the_far_corner_is_refused_and_the_process_lives():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(file := io.BytesIO())
    with pytest.raises(pw.PopwidgetsError, match="stray cell"):
        pw.read_census(file.getvalue())
