import datetime
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import popwidgets as pw


def test_transitions_are_log_ratios_of_successive_counts():
    table = pw.Census([44, 47, 46], times=[1959, 1960, 1961]).transitions()
    assert table["time"].tolist() == [1959, 1960]
    assert table["N"].tolist() == [44, 47]
    assert table["r"].tolist() == pytest.approx([math.log(47 / 44), math.log(46 / 47)])


def test_zeros_gaps_and_missing_counts_break_transitions_and_are_counted():
    census = pw.Census([5, 6, 0, 7, 8, None, 9, 10, 11], times=[1, 2, 3, 4, 5, 6, 7, 9, 10])
    assert census.transitions()["time"].tolist() == [1, 4, 9]
    assert [note.split(":")[0][:15] for note in census.notes] == [
        "1 missing count",
        "1 zero",
        "1 gap where cou",
    ]


@given(
    st.dictionaries(st.integers(0, 25), st.sampled_from([0.0, math.nan, 1, 3.5, 80]), min_size=1)
)
def test_transitions_match_a_plain_loop_in_any_order(counts):
    table = pw.Census(list(counts.values()), list(counts), step=1).transitions()
    expected = [t for t in sorted(counts) if counts[t] > 0 and counts.get(t + 1, 0) > 0]
    assert table["time"].tolist() == expected
    assert table["r"].tolist() == pytest.approx(
        [math.log(counts[t + 1] / counts[t]) for t in expected]
    )


def test_a_series_gives_its_index_and_name():
    census = pw.Census(pd.Series([3, 4, 5], index=[2002, 2001, 2000], name="Owls"))
    assert (census.name, census.counts.tolist()) == ("Owls", [5, 4, 3])
    assert "order of time" in census.notes[0]


def test_without_leaves_out_only_that_transition():
    census = pw.Census([1, 2, 3, 4], times=[10, 11, 12, 13])
    assert census.without(11).transitions()["time"].tolist() == [10, 12]
    assert len(census.transitions()) == 3
    with pytest.raises(pw.PopwidgetsError, match="No transition starts at 13"):
        census.without(13)


@pytest.mark.parametrize(
    ("counts", "times", "cause"),
    [
        ([1, -2, 3], None, "time 1 is -2"),
        ([1, math.inf], None, "must be finite"),
        ([1, 2, 3], [5, 5, 6], "2 counts for time 5"),
        ([1, 2, 3], [5, 6], "3 counts but 2 times"),
        ([1, 2], [1, math.nan], "Time number 2"),
        (["a", "b"], None, "only numbers"),
        ([], None, "one series"),
        ([[1, 2], [3, 4]], None, "one series"),
        ([1, 2], pd.to_datetime(["2000-01-01", "2000-02-01"]), "dates"),
        ([1, 2], pd.to_datetime(["2000-01-01", "2001-12-31"]), "dates"),
        ([1, 2], pd.to_timedelta([1, 2], "D"), "durations"),
    ],
)
def test_bad_counts_are_refused_with_the_cause(counts, times, cause):
    with pytest.raises(pw.PopwidgetsError, match=cause):
        pw.Census(counts, times)


def test_a_census_cannot_be_changed_from_outside():
    counts = np.array([1.0, 2.0])
    census = pw.Census(counts)
    counts[0] = 9
    assert census.counts[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        census.counts[0] = 9


def test_a_name_stays_text_in_html():
    assert "<img" not in pw.Census([1, 2], name="<img onerror=x>")._repr_html_()


@pytest.mark.parametrize("counts", [[4, pd.NA, 6], np.ma.masked_equal([4, 999, 6], 999)])
def test_every_mark_for_a_missing_count_is_kept(counts):
    np.testing.assert_array_equal(pw.Census(counts).counts, [4, math.nan, 6])


@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("2000", periods=3, freq=pd.offsets.YearEnd(), tz="UTC"),
        pd.period_range("2000", periods=3, freq="Y"),
        np.array(["2000", "2001", "2002"], dtype="datetime64[Y]"),
        [datetime.date(year, 5, 1) for year in (2000, 2001, 2002)],
    ],
)
def test_yearly_dates_are_years(times):
    assert pw.Census([4, 5, 6], times).times.tolist() == [2000, 2001, 2002]


@pytest.mark.parametrize("heading", ["SE", "s.e.", "Std. Error", "count_se", "Error estándar"])
def test_a_table_may_have_standard_errors_as_for_the_reader(heading):
    frame = pd.DataFrame({"year": [2003, 2001, 2002], heading: [3, 1, None], "count": [30, 10, 20]})
    for census in (pw.Census(frame), pw.read_census(frame)):
        assert census.counts.tolist() == [10, 20, 30]
        np.testing.assert_array_equal(census.standard_errors, [1, np.nan, 3])
        assert any(heading in note for note in census.notes)
    assert pw.Census(frame, standard_errors=[6, 4, 5]).standard_errors.tolist() == [4, 5, 6]


@pytest.mark.parametrize("heading", ["SE (%)", "log SE", "rainfall_se", "SD"])
def test_errors_of_something_else_are_not_taken(heading):
    with pytest.raises(pw.PopwidgetsError, match="not clear"):
        pw.Census(pd.DataFrame({"year": [1, 2], "count": [5, 6], heading: [1, 2]}))


def test_a_lone_column_called_se_is_the_counts():
    assert pw.Census(pd.DataFrame({"year": [1, 2], "SE": [5, 6]})).counts.tolist() == [5, 6]
