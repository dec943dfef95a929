"""Tables with several quirks at once are read rightly or refused, and nothing else is raised."""

import contextlib
import csv
import io
import re

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import popwidgets as pw
from popwidgets.data.reader import read_table
from popwidgets.data.reader.layout.matrices import typed_matrices

TITLES = ["Herons", "Herons, Lake District", "Survey 2019", "Zählung; Graureiher", "# version 2"]
FOOTERS = ["Source: Smith, 2010", "* estimated", "Counted by 12 volunteers in 1995"]
HEADERS = [("Year", "Count"), ("Année", "Hérons"), ("mwaka", "idadi"), ("t", "N"), None]
PIECES = [
    *["\n"] * 6,
    *[",", ";", "\t", " "] * 3,
    *'"|#-.<%/',
    *["1990", "1991", "1992", "1", "23", "456", "0", "1e308", "NA", "-999", "1984/85", "Total"],
    *["Year", "Month", "Count", "Site", "Date", "May", "3/4/90", "1990-04-03", "²", "<table>"],
    *[
        "N[1]",
        "N[2]",
        "N[3]",
        "phi.1",
        "N[1,",
        "2]",
        "mean",
        "2.5%",
        "lp__",
        "calf",
        "cow",
        "Egrets",
    ],
]


@st.composite
def saved_series(draw):
    steps = draw(st.lists(st.sampled_from([1, 1, 1, 1, 2]), min_size=4, max_size=9))
    years = 1950 + np.cumsum(steps)
    places = draw(st.integers(0, 2))
    size = {"min_size": len(years), "max_size": len(years)}
    counts = np.array(draw(st.lists(st.integers(0, 3_000_000), **size))) / 10**places
    delimiter = draw(st.sampled_from(",;\t|"))
    thousands, decimal = draw(st.sampled_from([("", "."), ("", ","), (",", "."), ".,", " ,"]))
    marks = {ord(","): thousands, ord("."): decimal}
    cells = [f"{count:,.{places}f}".translate(marks) for count in counts]
    if draw(st.booleans()):
        lost = draw(st.integers(0, len(years) - 1))
        cells[lost], counts[lost] = draw(st.sampled_from(["", "NA", "–", "?"])), np.nan
    rows = draw(st.permutations([[str(y), cell] for y, cell in zip(years, cells, strict=True)]))
    if header := draw(st.sampled_from(HEADERS)):
        rows = [list(header), *rows]
    if draw(st.booleans()):
        rows = [[*row, "Mere" if n or not header else "Site"] for n, row in enumerate(rows)]
    if draw(st.booleans()):
        rows = [row[::-1] for row in rows]
    end = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    file = io.StringIO()
    # Straight above a table with no header, a title with the delimiter in it passes for one.
    titles = [title for title in TITLES if header or delimiter not in title]
    file.writelines(line + end for line in draw(st.lists(st.sampled_from(titles), max_size=2)))
    csv.writer(file, delimiter=delimiter, lineterminator=end).writerows(rows)
    file.writelines(line + end for line in draw(st.lists(st.sampled_from(FOOTERS), max_size=2)))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return file.getvalue().encode(encoding), decimal, years, counts


@given(saved_series())
def test_quirks_in_combination_do_not_change_the_series(case):
    content, decimal, years, counts = case
    census = pw.read_census(content, decimal=decimal)
    np.testing.assert_array_equal(census.times, years)
    np.testing.assert_allclose(census.counts, counts)


@given(saved_series())
def test_a_decimal_mark_is_never_guessed_wrongly_in_silence(case):
    content, decimal, _, counts = case
    try:
        census = pw.read_census(content)
    except pw.PopwidgetsError as error:
        assert error.option in ("decimal", "read_as", "separator")
    else:
        # In a file that is parted by commas, a point is a decimal point.
        is_foreign = decimal == "," and not re.search(
            r"\d[;\t|]|[;\t|]\d", content.decode("latin-1").replace("\0", "")
        )
        assert is_foreign or np.allclose(census.counts, counts, equal_nan=True)


def read_or_refuse(content):
    with contextlib.suppress(pw.PopwidgetsError):
        census = pw.read_census(content, repeats="mean")
        assert np.isfinite(census.times).all() and np.nanmin(census.counts) >= 0
    with contextlib.suppress(pw.PopwidgetsError):
        frame = read_table(content)
        assert not np.isinf(frame.to_numpy()).any()
        pw.ltre.variance(pw.LifeCycle([["phi"]], ["N"]), frame, frame)
    for options in ({"series": "1"}, {"count": "rows"}, {"table": 2, "step": 2, "repeats": "sum"}):
        with contextlib.suppress(pw.PopwidgetsError):
            assert np.nanmin(pw.read_census(content, **options).counts) >= 0
    with contextlib.suppress(pw.PopwidgetsError):
        assert pw.survey(content, annual=False).funnel.is_monotonic_decreasing
    with contextlib.suppress(pw.PopwidgetsError):
        assert typed_matrices(content.decode(errors="replace")).entries


@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join).map(str.encode) | st.binary())
def test_any_bytes_give_a_series_or_a_message(content):
    read_or_refuse(content)


WHOLE = [
    "ID,Name,1990,1991,1992,1993\n7,Coot,5,6,,9\n8,Teal,1,NULL,2,3\n9,Total,6,6,2,12",
    "Herons\nYear,Site,N\n1990,A,5\n1990,B,6\n1991,A,7\nEgrets\nYear,Site,N\n1990,A,1\n1991,B,2",
    "Day,Rain\n1,5\n2,0\n3,4\n\nYear,Species\n1990,vole\n1990,vole\n1991,shrew\n1992,vole",
    ",mean,sd,2.5%\nN[1],5,1,3\nN[2],6,1,4\nN[3],7,1,5\nphi[1],.5,1,0\nphi[2],.6,1,0\ng,1,1,1",
    "lp__,N.1.1,N.1.2,phi.1,phi.2,phi.3,N[1],N[2],N[3]\n1,5,6,.5,.6,.7,1,2,3\n2,6,7,.4,.5,.6,2,3,4",
    "1990\n,calf,cow\ncalf,0,1.5\ncow,.3,.8\n1991\n,calf,cow\ncalf,0,1.2\ncow,.4,.7",
    "year,to,calf,cow\n1990,calf,0,1.5\n1990,cow,.3,.8\n1991,calf,0,1.2\n1991,cow,.4,.7",
    "Herons\n120, 1,500, 980, 2,600",
]


@st.composite
def spoilt_tables(draw):
    pieces = re.split(r"([,\n])", draw(st.sampled_from(WHOLE)))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(pieces)))
        stop = start + draw(st.sampled_from([0, 1, 1, 2, 8]))
        pieces[start:stop] = draw(st.lists(st.sampled_from([*PIECES, *pieces]), max_size=2))
    return "".join(pieces).encode()


@given(spoilt_tables())
def test_a_spoilt_table_of_any_layout_gives_a_result_or_a_message(content):
    read_or_refuse(content)
