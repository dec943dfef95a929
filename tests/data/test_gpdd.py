import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import popwidgets as pw
from popwidgets.data.gpdd import files, store

pytestmark = pytest.mark.usefixtures("with_gpdd")


def notes(id):
    return " ".join(pw.gpdd.census(id).notes)


def test_every_series_loads_or_is_refused_with_a_reason():
    catalog, table = pw.gpdd.catalog(), pw.gpdd.count_table()
    assert len(catalog) == 4471
    assert catalog.label.is_unique
    assert not catalog.label.str.contains(r"-9999|\bnan\b|\bNone\b").any()
    assert (catalog.refusal != "").sum() == 58
    for about, row in zip(catalog.itertuples(), table.to_numpy(), strict=True):
        if about.refusal:
            with pytest.raises(pw.PopwidgetsError, match=about.refusal):
                pw.gpdd.census(about.Index)
            assert np.isnan(row).all()
            continue
        census = pw.gpdd.census(about.Index)
        known = np.isfinite(census.counts)
        assert np.array_equal(census.times[known] - census.times[0], np.flatnonzero(row >= 0))
        assert np.array_equal(census.counts[known], row[row >= 0])
        assert about.counts == known.sum()
        assert about.transitions == ((row[:-1] > 0) & (row[1:] > 0)).sum()
        assert census.times[0] >= 0
        if census.counts[known].max() > 1e12:
            assert "Check the unit" in " ".join(census.notes)


def test_an_ordinary_series():
    census = pw.gpdd.census(6575)
    assert census.name == "Northern sparrowhawk, Eskdale (GPDD 6575)"
    assert census.times.tolist() == list(range(1972, 1990))
    assert census.time_unit == "year"
    assert "Newton" in census.source
    assert "10.5063/F1BZ63Z8" in census.source


@pytest.mark.parametrize(
    ("id", "first", "note"),
    [
        (1310, 10**0.94, "base-10 logarithms, which were undone"),
        (1312, 10**-0.4, "base-10 logarithms, which were undone"),  # one column is rounded
        (9991, np.exp(5.6), "natural logarithms, which were undone"),
        (5019, 10**0.8, "which the GPDD has undone"),
        (6747, 45, "label looks wrong"),  # the GPDD makes this 10⁴⁴ voles
        (6748, 2, "label looks wrong"),  # small enough to be a logarithm, but from the same table
        (10039, 2945, "label looks wrong"),
    ],
)
def test_logarithms(id, first, note):
    assert pw.gpdd.census(id).counts[0] == pytest.approx(first)
    assert note in notes(id)


def test_no_transition_spans_a_winter_without_trapping():
    aphids = pw.gpdd.census(8504)
    assert aphids.times[:8].tolist() == [4, 5, 6, 7, 8, 9, 10, 17]
    assert aphids.transitions().time[:5].tolist() == [5, 6, 7, 8, 17]
    assert "2 counts with no place in the series" in notes(8504)


def test_two_counts_for_one_step_are_treated_as_missing():
    grouse = pw.gpdd.census(10161)
    assert grouse.times[np.isnan(grouse.counts)].tolist() == [1923]
    assert "more than one count for 1923" in notes(10161)


def test_series_that_are_not_annual_count_time_in_steps():
    assert pw.gpdd.census(3253).times.tolist() == list(range(20))
    assert "from 1976 to 1985, with two counts a year" in notes(3253)
    assert pw.gpdd.census(9517).time_unit == "generation"
    assert pd.isna(pw.gpdd.catalog().first_year[9517])


def test_a_count_that_equals_its_id_is_not_multiplied_by_a_thousand():
    assert pw.gpdd.census(74).counts.max() == 367
    assert "74 into 74,000" in notes(74)


def test_the_wildebeest_are_flagged_as_filled_in():
    assert "11 of the 26 values" in notes(7060)


@pytest.mark.parametrize("id", [0, 10299, 10**30, -1, 2.5, "lynx", None])
def test_an_unknown_id(id):
    with pytest.raises(pw.PopwidgetsError, match=r"\bid\b"):
        pw.gpdd.census(id)


def test_count_table_keeps_the_order_asked_for():
    table = pw.gpdd.count_table([7060, 6321])
    assert table.index.tolist() == [7060, 6321]
    assert table.notna().sum(axis=1).tolist() == [26, 17]
    assert pw.gpdd.count_table([]).empty
    with pytest.raises(pw.PopwidgetsError, match="list of GPDD ids"):
        pw.gpdd.count_table(7060)


def test_search():
    assert pw.gpdd.search("WILDEBEEST serengeti").index[0] == 7060
    assert pw.gpdd.search("xylena vetusta").index.tolist() == [6321]
    assert pw.gpdd.search("pere david").common_name.tolist() == ["Père David's deer"]
    assert pw.gpdd.search("47").index[0] == 47
    assert "tit" in pw.gpdd.search("tit").common_name.iloc[0].split()
    assert len(pw.gpdd.search("moth", limit=7)) == 7
    assert pw.gpdd.search("jabberwock (.*").empty


@settings(max_examples=15)
@given(st.text(max_size=12))
def test_search_takes_any_text(text):
    found = pw.gpdd.search(text, limit=5)
    assert len(found) <= 5
    assert (found.refusal == "").all()


def test_changing_the_catalog_does_not_change_the_next():
    mine = pw.gpdd.catalog()
    mine.loc[7060, "label"] = "mine"
    assert "Wildebeest" in pw.gpdd.catalog().label[7060]


def test_a_damaged_digest_is_rebuilt_and_an_unwritable_cache_does_no_harm(monkeypatch, tmp_path):
    expected = pw.gpdd.catalog()
    monkeypatch.setattr(files, "cache_folder", lambda: tmp_path)
    store.digest_path().write_bytes(b"PK\x03\x04 half a file")
    monkeypatch.setattr(store, "_loaded", None)
    pd.testing.assert_frame_equal(pw.gpdd.catalog(), expected)
    pd.testing.assert_frame_equal(store._read(store.digest_path()).catalog, expected)

    under_a_file = store.digest_path() / "cache"
    monkeypatch.setattr(files, "cache_folder", lambda: under_a_file)
    monkeypatch.setattr(store, "_loaded", None)
    pd.testing.assert_frame_equal(pw.gpdd.catalog(), expected)


def test_a_later_process_reads_the_digest_without_the_heavy_libraries():
    pw.gpdd.catalog()
    script = (
        "import sys, popwidgets as pw; print(len(pw.gpdd.census(7060)),"
        "{'rdata', 'xarray', 'requests', 'numba'} & set(sys.modules))"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "26 set()\n"
