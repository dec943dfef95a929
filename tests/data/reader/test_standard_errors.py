import numpy as np
import pytest

import popwidgets as pw

nan = np.nan


def errors(text, **options):
    found = pw.read_census(text, **options).standard_errors
    return None if found is None else found.tolist()


@pytest.mark.parametrize(
    "name", ["SE", "s.e.", "Std. Error", "stderr", "otters_se", "Standard error"]
)
def test_a_column_named_as_standard_errors_is_taken_with_a_note(name):
    census = pw.read_census(f"Year;Otters;{name}\n2002;50;5,5\n2001;40;\n2003;60;6")
    np.testing.assert_array_equal(census.standard_errors, [nan, 5.5, 6])
    assert census.counts.tolist() == [40, 50, 60]
    assert any("standard errors" in note for note in census.notes)
    assert census.between(2002, 2003).standard_errors.tolist() == [5.5, 6]


def test_each_series_gets_its_own_and_none_gets_a_doubtful_one():
    wide = "Year,Elk,Elk SE,Deer,Deer SE\n2001,40,4,400,30\n2002,50,5,500,35"
    assert errors(wide, count="Deer") == [30, 35]
    assert errors(wide, count="Elk", standard_error="none") is None
    assert errors("Year,Elk,Deer,SE\n2001,40,400,30\n2002,50,500,35", count="Elk") is None
    assert errors("Year,Elk,SE log\n2001,40,0.1\n2002,50,0.2") is None
    long = "Site,Year,N,SE\nA,2001,40,4\nB,2001,9,1\nA,2002,50,5\nB,2002,8,2"
    assert errors(long, series="B") == [1, 2]


def test_any_column_can_be_named():
    assert errors("Year,Elk,Doubt\n2001,40,4\n2002,50,5", standard_error="doubt") == [4, 5]


@pytest.mark.parametrize(("cell", "message"), [("-4", "negative"), ("c. 4", "not a number")])
def test_a_faulty_column_stops_the_reading_only_if_it_was_asked_for(cell, message):
    text = f"Year,Elk,SE\n2001,40,{cell}\n2002,50,5\n2003,45,5"
    census = pw.read_census(text)
    assert census.standard_errors is None and message in " ".join(census.notes)
    with pytest.raises(pw.PopwidgetsError, match=message):
        pw.read_census(text, standard_error="SE")


@pytest.mark.parametrize(("how", "expected"), [("sum", 5), ("mean", 2.5), ("max", 4)])
def test_repeated_counts_combine_their_errors(how, expected):
    text = "Year,Elk,SE\n2001,40,3\n2001,44,4\n2002,50,6\n2002,,\n2003,45,2"
    assert errors(text, repeats=how) == [expected, 6, 2]


@pytest.mark.parametrize(
    ("given", "message"), [([1], "2 counts but 1 standard"), ([1, -1], "time 1")]
)
def test_a_census_checks_them(given, message):
    with pytest.raises(pw.PopwidgetsError, match=message):
        pw.Census([5, 6], standard_errors=given)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("CV", "0.1|0.2"),
        ("CV (%)", "10|20"),
        ("Elk cv", "10%|20%"),
        ("%SE", "10|20"),
        ("Lower,Upper", "321.6014,478.3986|304.0036,695.9964"),
        ("lower_90,upper_90", "334.2059,465.7941|335.5146,664.4854"),
        ("LCL,UCL", "328.806,486.609|337.854,739.963"),  # even about the logarithm
        ("2.5%,97.5%", "321.6014,478.3986|304.0036,695.9964"),
    ],
)
def test_a_cv_or_limits_give_standard_errors(headings, cells):
    text = "Year,Elk,{}\n2001,400,{}\n2002,500,{}".format(headings, *cells.split("|"))
    assert errors(text) == pytest.approx([40, 100], rel=1e-4)


def test_what_is_not_used_is_said():
    assert "“SD”" in pw.read_census("Year,Elk,SD\n2001,400,9\n2002,500,8").notes[1]
    with pytest.raises(pw.PopwidgetsError, match="3 columns could"):
        pw.read_census("Year,Upper,Middle,Lower\n2001,40,9,30\n2002,50,8,20")


def test_errors_beside_logarithms_are_on_their_scale():
    assert errors("Year,ln N,SE\n2001,0,0.1\n2002,1,0.2") == pytest.approx([0.1, 0.2 * np.e])
