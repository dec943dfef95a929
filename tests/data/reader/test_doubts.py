"""Where a file can be read in two ways, the reader asks."""

import io
import re
import zipfile

import ipywidgets
import numpy as np
import pytest

import popwidgets as pw
from popwidgets.data.reader import limits

nan = np.nan


def table(*counts, head="Year;Count"):
    return "\n".join([head, *(f"{1990 + n};{count}" for n, count in enumerate(counts))])


def dated(*dates):
    return "\n".join(["Date,Count", *(f"{date},{10 + n}" for n, date in enumerate(dates))])


LONG = "Species,Year,Count\nHeron,1990,5\nEgret,1990,50\nHeron,1991,6\nEgret,1991,60\n"
SITES = "Site,Year,Herons\n1,1990,5\n1,1991,6\n2,1990,50\n2,1991,60\n"
MERGED = "Bird,Year,Count\nHeron,1990,5\n,1991,6\nEgret,1990,50\n,1991,60\n"
WIDE = "Year,Herons,Egrets,Total\n1990,5,50,55\n1991,6,60,66\n"
ACROSS = "Bird,1990,1991,1992,Total\nHeron,5,6,7,18\nEgret,50,60,70,180\n"
TWICE = "Year,Count\n1990,5\n1991,6\n1991,8\n"
NUMBERED = "N,Year,Herons\n1,1990,5\n2,1991,9\n3,1992,7\n4,1993,8\n"
GROUPS = ",Mere,,Tarn,\nYear,Adults,Young,Adults,Young\n1990,1,2,3,4\n1991,5,6,7,8\n"


@pytest.mark.parametrize(
    ("source", "message", "answer", "counts"),
    [
        (table("1,234", "1,456"), "row 2.*1234 if.*1.234 if", {"decimal": ","}, [1.234, 1.456]),
        (table("1.234", "1.456"), "row 2.*decimal=", {"decimal": ","}, [1234, 1456]),
        (table(9, "<5", 7), "“<5” .row 3, column “Count”", {"missing": "<5"}, [9, nan, 7]),
        (table("c. 200", 7, 8), "“c. 200” .row 2", {"missing": ["c. 200"]}, [nan, 7, 8]),
        (table(9, 7, "10-20"), "“10-20” .row 4", {"missing": "10-20"}, [9, 7, nan]),
        (table(9, "12²", 7), "row 3.*not a number", {"missing": "12²"}, [9, nan, 7]),
        (table(9, "many", 7), "“many” .row 3", {"missing": "many"}, [9, nan, 7]),
        (table(9, -1, 7), "row 3.*negative", {"missing": -1}, [9, nan, 7]),
        ("Count\n9\nlots\n7\n8", "“lots” .row 3", {"missing": "lots"}, [9, nan, 7, 8]),
        (LONG, "2 series.*“Heron”, “Egret”", {"series": "egret"}, [50, 60]),
        (SITES, "2 series", {"series": "2"}, [50, 60]),
        (MERGED, "2 series", {"series": "Egret"}, [50, 60]),
        (WIDE, "3 columns.*“Herons”, “Egrets”, “Total”", {"count": "EGRETS"}, [50, 60]),
        (WIDE, "count=", {"count": 2}, [5, 6]),
        (WIDE, "count=", {"series": "Herons"}, [5, 6]),
        (GROUPS, "“Mere Adults”", {"count": "Tarn Young"}, [4, 8]),
        (ACROSS, "2 series", {"count": "Egret"}, [50, 60, 70]),
        (TWICE, "row 3.*row 4.*time 1991", {"repeats": "mean"}, [5, 7]),
        (TWICE, "repeats=", {"repeats": "sum"}, [5, 14]),
        ("Year,Count\nfirst,5\nsecond,6", "“Year” has no times", {"time": "none"}, [5, 6]),
        ("When,N\nSpring 1990,5\nSpring 1992,6", "“Spring 1990”", {"time": "none"}, [5, 6]),
        (table("c. 200", 7, 8), "c. 200=200", {"read_as": {"c. 200": 200}}, [200, 7, 8]),
        (table(9, 9999, 7), "“9999”.*code", {"missing": 9999}, [9, nan, 7]),
        (table(9, 9999, 7), "9999=9999", {"read_as": "9999=9999"}, [9, 9999, 7]),
        (table(2, 3, head="Year;log N"), "logarithms=", {"logarithms": "log10"}, [100, 1000]),
        (table(870, 1.5, 910), "“1.5”.*thousands", {"read_as": {1.5: 1500}}, [870, 1500, 910]),
        (table(2100, "3.456", 4300), "decimal=", {"decimal": ","}, [2100, 3456, 4300]),
        ("Year\tN\n1990\t1.234\n1991\t1.456", "decimal=", {"decimal": "."}, [1.234, 1.456]),
        ("Site,Year,N\nA,1990,5\nB,1991,6", "2 series", {"uncounted": "ignore"}, [5, 6]),
        ("Year,N,Notes\n1990,12,5\n1991,13,", "one number, 12,5", {"separator": "comma"}, [12, 13]),
        ("Year,N,Rain\n1990,987,7\n1991,1,234", "one number", {"separator": "comma"}, [987, 1]),
        ("12,5\n13,2\n11,8", "“comma”, “none”", {"separator": "none"}, [12.5, 13.2, 11.8]),
        ("Plot 1,14\nPlot 2,9", "“comma”, “space”", {"separator": "comma"}, [14, 9]),
        ("N\n5\n6\n\n7", "an empty row follows “6”", {"read_as": "empty rows=nothing"}, [5, 6, 7]),
        ("50\n62\n48\n160", "the sum of", {"read_as": "last count=missing"}, [50, 62, 48]),
        ("5\n5\n10\n20\n40", "the sum of", {"read_as": "last count=40"}, [5, 5, 10, 20, 40]),
        (
            dated("03/04/1990", "05/04/1991", "12/04/1992"),
            "dates=",
            {"dates": "day-first"},
            [10, 11, 12],
        ),
        (NUMBERED, "“N”, “Herons”", {"count": "Herons"}, [5, 9, 7, 8]),
        (dated("01/02/2020", "01/03/2020"), "day or the month", {"dates": "day-first"}, [10, 11]),
    ],
)
def test_a_question_names_the_cell_and_its_answer_settles_it(source, message, answer, counts):
    with pytest.raises(pw.PopwidgetsError, match=message):
        pw.read_census(source)
    np.testing.assert_array_equal(pw.read_census(source, **answer).counts, counts)


@pytest.mark.parametrize(
    ("source", "note", "counts"),
    [
        (table(987, "1,234"), "is 1234", [987, 1234]),
        (table(987, "1.234"), "is 1234", [987, 1234]),
        ('Year,N\n1990,"1,234"\n1991,"1,456"', "is 1234", [1234, 1456]),
        ("Year,N\n1990,1.234\n1991,1.456", "from 1.234 in 1990", [1.234, 1.456]),
        (table(9, "–", 7).encode("cp1252"), "not UTF-8.*1 missing", [9, nan, 7]),
        (table(9, -999, 7), "“-999” .*missing", [9, nan, 7]),
        (table(9, "−999", 7), "“-999” .*missing", [9, nan, 7]),
        (table(5, 6) + "\nTotal;11", "“Total 11”, below", [5, 6]),
        ("t,N\n1,50\n2,62\n3,48\n,160", "skipped as a total", [50, 62, 48]),
        (table(50, 62, 48, 160), "to 160 in 1993", [50, 62, 48, 160]),
        (table(9, "NA", "–", "?", "", "n/a", "#N/A", ".", 7), "7 missing", [9, *[nan] * 7, 7]),
    ],
)
def test_what_is_certain_is_said(source, note, counts):
    census = pw.read_census(source)
    np.testing.assert_array_equal(census.counts, counts)
    assert re.search(note, " ".join(census.notes))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("Year,Count\n1990,987\n1991,1,234\n1992,876", "Row 3.*3 cells.*quotes"),
        ("Year,Count\n1990,12,5\n1991,13,5", "Row 2.*3 cells"),
        ("Year,Count,Notes\n1990,987\n1991,1,234\n1992,876", "row 3.*one number, 1,234"),
        ("Year,Count,,\n1990,987,,\n1991,1,234,", "row 3.*one number, 1,234"),
        ("1990  1991  1992\nHeron 5 6 7", "Row 2.* has 4 cells"),
        ("t,N\n1,12,5\n2,13,5", "Row 2.*3 cells"),
        ("Year A B\n1990 1 2\n1991 3\n1992 4 5", "Row 3.*write NA"),
        (table("1.5", "2,5"), "row 2.*point.*row 3.*comma"),
        ("Year,Count\n1990,5\n199O,6\n1992,7", "“199O” .row 3"),
        ("Year,Count\n199O,5\n1991,6\n1992,7", "“199O” .row 2"),
        ("Year,Count\n1990,5\n1991,6\n1992*,7", "“1992\\*” .row 4"),
        (table(1, 2, 3, 4, 5).replace("1992", "19992"), "“19992”.*far from"),
        ("Year,Count\n1990,5\n,6\n1992,7", "row 3.*has no time"),
        ("Year,Count\n1990-1995,5\n1996-2000,6", "not a time"),
        (dated("1990-02-30", "1991-02-20"), "“1990-02-30”.*not a time"),
        ("Year,Count,Snow\n1990,,1\n1991,,2", "“Count” has no counts"),
        ("Year,Count,Snow\n1990,5 pairs,1\n1991,6 pairs,2", "“5 pairs”"),
        ("Year,Site\n1990,A\n1991,B", "No column looks like counts"),
        (table(5, "1e999"), "too large"),
        ("Year,Count\n", "no numbers"),
        (b"", "empty"),
        (b"%PDF-1.7", "a PDF"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (bytes(range(256)), "neither text nor a workbook"),
        ('[{"year": 1990,\n"n": 5}]', "JSON"),
        ("no-such-file.csv", "Cannot read “no-such-file.csv”"),
        ("https://example.org/counts.csv", "web address"),
        ([1, 2, 3], "use Census"),
    ],
)
def test_a_fault_is_refused_by_name(source, message):
    with pytest.raises(pw.PopwidgetsError, match=message):
        pw.read_census(source)


@pytest.mark.parametrize(
    ("source", "unit", "starts"),
    [
        ("Year,N\n1990,5\n1991,6\n1993,7\n1994,8", "year", [1990, 1993]),
        ("Year,N\n98,5\n99,6\n00,7\n01,8", "year", [1998, 1999, 2000]),
        ("Year,N\n01,8\n00,7\n99,6\n98,5", "year", [1998, 1999, 2000]),
        ("Year,N\n97,5\n98,6\n00,7\n01,8", "year", [1997, 2000]),
        ("Year,N\n0,5\n1,6\n2,7\n95,8", "year", [0, 1]),
        ("Plot 12\n1990 5\n1991 6\n1993 7\n1994 8", "year", [1990, 1993]),
        ("Year N Notes\n1990 5\n1991 6 late spring\n1992 7", "year", [1990, 1991]),
        ("Date,N\n199011,5\n199012,6\n199101,7", "month", [0, 1]),
        ("Day,N\n0,5\n2,6\n4,7\n7,8\n9,9", "day", [0, 2, 7]),
        ("Day,0,2,4\nN,5,6,7", "day", [0, 2]),
        ("N\n5\n6\nNA\n7\n8", "", [0, 3]),
        ("Winter,N\n1999-00,5\n2000-01,6\n2001-02,7", "year", [1999, 2000]),
        ("Date,N\n32966,5\n33340,6\n33698,7", "year", [1990, 1991]),
        (dated("1990-12-20", "1992-01-10", "1992-12-30", "1995-01-05"), "year", [1990, 1991]),
        (
            dated("1990-04-01", "1991-04-20", "1992-10-01", "1993-04-09", "1994-04-02"),
            "year",
            [1990, 1993],
        ),
        (dated("2020-01-31", "2020-02-29", "2020-03-31", "2020-05-31"), "month", [0, 1]),
        (dated("Nov 2020", "Dec 2020", "Jan 2021"), "month", [0, 1]),
        (dated("2020-Q1", "2020-Q2", "2020-Q3"), "month", [0, 3]),
        (dated("1990-04-01", "1990-10-03", "1991-04-05", "1991-10-01"), "month", [0, 6, 12]),
        ("Year,Month,N\n1990,Nov,5\n1990,Dec,6\n1991,Jan,7", "month", [0, 1]),
        (dated("2020-05-01", "2020-05-08", "2020-05-15", "2020-05-25"), "day", [0, 7]),
        (dated("2020-05-01 09:00", "2020-05-02 11:00", "2020-05-03 10:15"), "day", [0, 1]),
        (dated("2020-05-01 00:00", "2020-05-01 06:00", "2020-05-01 12:00"), "day", [0, 0.25]),
    ],
)
def test_only_equal_steps_make_transitions(source, unit, starts):
    census = pw.read_census(source)
    assert (census.time_unit, list(census.transitions().time)) == (unit, starts)


def test_counts_that_look_like_years_are_counts():
    assert list(pw.read_census("1990\n1991\n1992").counts) == [1990, 1991, 1992]
    assert list(pw.read_census("1850,1990\n2010,1991\n1700,1992").counts) == [1850, 2010, 1700]
    three = "1990,1995,2001\n1991,1900,2100\n1992,1800,2050"
    assert list(pw.read_census(three, count=3).counts) == [2001, 2100, 2050]


def test_every_kind_of_source(tmp_path):
    content = table(5, 6).encode()
    (path := tmp_path / "Grey herons.csv").write_bytes(content)
    upload = ipywidgets.FileUpload()
    about = {"name": "a.csv", "type": "text/csv", "size": len(content), "last_modified": 0}
    upload.set_state({"value": [{**about, "content": memoryview(content)}]})
    files = [io.BytesIO(content), io.StringIO(content.decode())]
    for source in [path, str(path), content, *files, upload, upload.value, upload.value[0]]:
        assert list(pw.read_census(source).counts) == [5, 6]
    assert pw.read_census(path).name == "Grey herons"


def test_limits_are_stated_when_they_are_passed(monkeypatch):
    with pytest.raises(pw.PopwidgetsError, match="10 MB"):
        pw.read_census(b"1\n" * 5_000_001)
    with pytest.raises(pw.PopwidgetsError, match=r"100,001 counts.*100,000"):
        pw.read_census("7\n" * 100_001)
    with pytest.raises(pw.PopwidgetsError, match="5,000,000 cells"):
        pw.read_census("1," * 3000 + "\n" + "1,2\n" * 3000)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1_000_000)
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2_000_000)
    with pytest.raises(pw.PopwidgetsError, match="unpacked, the workbook is over the limit"):
        pw.read_census(file.getvalue())


@pytest.mark.parametrize("dilutions", [("10^-3", "10^-3", "10^-4"), ("1:10", "1:100", "1:100")])
def test_plate_counts_at_changing_dilutions_are_not_taken_unasked(dilutions):
    def plates(heading, dilutions):
        rows = zip(range(3), dilutions, [45, 190, 81], strict=True)
        return f"Hour,Dilution,{heading}\n" + "".join("{},{},{}\n".format(*row) for row in rows)

    with pytest.raises(pw.PopwidgetsError, match="“Dilution” varies"):
        pw.read_census(plates("Colonies", dilutions))
    for census in [
        pw.read_census(plates("Colonies", dilutions), count="Colonies"),
        pw.read_census(plates("Colonies", dilutions[:1] * 3)),
        pw.read_census(plates("CFU/mL", dilutions)),
    ]:
        assert list(census.counts) == [45, 190, 81]
