"""What the user says of a file is taken as it was meant, and an answer that is offered works."""

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.data.reader.values.messages import ChoiceNeeded

nan = np.nan


def yearly(head, *rows):
    return "\n".join([head, *(f"{2001 + n};{row}" for n, row in enumerate(rows))])


def question(source, **options):
    with pytest.raises(ChoiceNeeded) as caught:
        pw.read_census(source, **options)
    return caught.value


@pytest.mark.parametrize(
    ("cells", "options", "counts"),
    [
        (("1.005", "<5", "1.130", 987), {"read_as": {"<5": 2.125}}, [1005, 2.125, 1130, 987]),
        (("100,5", "c. 120", "130,5"), {"read_as": {"c. 120": 120.5}}, [100.5, 120.5, 130.5]),
        ((2.5, 120, 300), {"read_as": {2.5: 2.5}}, [2.5, 120, 300]),
        ((5, "99.0", 80), {"missing": 99.0}, [5, nan, 80]),
        ((5, "-1.0", 80), {"missing": -1}, [5, nan, 80]),
    ],
)
def test_a_number_from_python_is_that_number_however_the_file_writes_them(cells, options, counts):
    census = pw.read_census(yearly("Year;Count", *cells), **options)
    np.testing.assert_array_equal(census.counts, counts)


def test_a_time_can_be_read_as_any_mark_for_missing():
    census = pw.read_census("Year,Count\n2001,5\nx,6\n2003,8", read_as={"time x": "NA"})
    assert census.times.tolist() == [2001, 2003]


@pytest.mark.parametrize("last", ["1", "1a"])
def test_a_bare_number_is_not_offered_in_place_of_a_date(last):
    asked = question(f"Date;N\n3 Nov;12\n10 Nov;19\n17 Nov;33\n{last};74")
    assert asked.choices == (f"time {last}=missing",)


def test_a_count_that_names_no_row_is_asked_for_again():
    source = "Bird,1990,1991,1992\nHeron,5,6,7\nEgret,50,61,70"
    asked = question(source, count="Stork")
    assert (asked.option, asked.choices) == ("count", ("Heron", "Egret"))


@pytest.mark.parametrize("options", [{"time": [1]}, {"encoding": [1]}, {"encoding": 1}])
def test_an_option_of_the_wrong_type_is_refused(options):
    with pytest.raises(pw.PopwidgetsError):
        pw.read_census(yearly("Year;Count", 5, 6, 8).encode(), **options)


def test_the_only_series_with_counts_is_not_left_out_as_a_total():
    source = yearly("Year;A;Total", ";5", ";6", ";9")
    census = pw.read_census(source, series=["A", "Total"], repeats="sum", read_as={"Total": None})
    assert census.counts.tolist() == [5, 6, 9]


def test_a_row_of_days_is_not_averaged_with_the_counts():
    source = "Date,1-May,8-May,15-May\nDay,0,7,14\nCup A,12,19,33\nCup B,10,17,31"
    answer = question(source, repeats="mean").choices[0]
    assert pw.read_census(source, repeats="mean", read_as=answer).counts.tolist() == [11, 18, 32]


def test_plots_numbered_like_years_are_no_times_beside_a_column_of_years():
    source = yearly("Year;Plot 1501;Plot 1502;Plot 1503", "4;5;6", "7;3;9", "8;1;2")
    assert pw.read_census(source, repeats="sum").counts.tolist() == [15, 19, 11]


def test_merged_cells_cannot_make_a_small_file_a_million_columns_wide():
    with pytest.raises(pw.PopwidgetsError, match="over 16,384 columns"):
        pw.read_census("<table>\n<tr><td colspan=999999>a</td><td>1</td></tr></table>")
