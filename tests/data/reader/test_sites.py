"""Visits, sites, replicates and totals."""

import numpy as np
import pandas as pd
import pytest

import popwidgets as pw

YEARS = range(2011, 2017)
SITES = pd.DataFrame(
    {
        "Mere": [40, 44, 47, 41, 52, 58],
        "Tarn": [9, 7, 12, 15, 13, 11],
        "Somme bay": [3, 5, 4, 8, 6, 9],
    },
    pd.Index(YEARS, name="Year"),
)
TOTAL = SITES.sum(axis=1)
LAYOUTS = {
    "columns": lambda sites: sites.to_csv(),
    "rows": lambda sites: sites.T.rename_axis("Site").to_csv(),
    "long": lambda sites: (
        sites.melt(None, None, "Site", "Count", ignore_index=False).dropna().to_csv()
    ),
}
any_layout = pytest.mark.parametrize("saved", LAYOUTS.values(), ids=LAYOUTS)


def counts(source, **options):
    return pw.read_census(source, **options).counts.tolist()


def question(source, **options):
    with pytest.raises(pw.PopwidgetsError) as caught:
        pw.read_census(source, **options)
    return caught.value


@any_layout
def test_any_set_of_sites_can_be_summed(saved):
    assert counts(saved(SITES), repeats="sum") == TOTAL.tolist()
    some = (SITES["Mere"] + SITES["Somme bay"]).tolist()
    for series in (["Mere", "Somme bay"], "Mere · Somme bay", "*me*"):
        assert counts(saved(SITES), series=series, repeats="sum") == some


@any_layout
@pytest.mark.parametrize(
    "more",
    [
        {"Total": TOTAL},
        {"Whole region": TOTAL},
        {"Metapopulation": TOTAL + np.array([0, 1, 0, -1, 0, 1])},
        {"Mean": (TOTAL / 3).round(1)},
        {"Coast": TOTAL - SITES["Mere"], "All": TOTAL},
    ],
    ids=lambda more: next(iter(more)),
)
def test_a_total_is_known_by_its_numbers(saved, more):
    census = pw.read_census(saved(SITES.assign(**more)), series="*", repeats="sum")
    assert census.counts.tolist() == TOTAL.tolist()
    assert f"“{next(iter(more))}”" in next(it for it in census.notes if "Left out" in it)


@any_layout
def test_a_total_that_does_not_add_up_is_asked_about(saved):
    table = saved(SITES.assign(Total=TOTAL + 9))
    assert "“Total” is not named like a site" in str(question(table, repeats="sum"))
    assert counts(table, repeats="sum", read_as="Total=missing") == TOTAL.tolist()


@any_layout
def test_a_changing_set_of_sites_is_never_plainly_summed(saved):
    truth = np.outer(0.9 ** np.arange(6), [400, 100, 2000])
    sites = pd.DataFrame(truth.copy(), SITES.index, SITES.columns)
    sites.iloc[:3, 2] = np.nan
    table = saved(sites)
    for repeats in ("sum", "mean", "max"):
        asked = question(table, repeats=repeats)
        assert asked.choices == ("index",) and "“Somme bay” has no count for 2011" in str(asked)
    assert question(table, series="*").ways[-1].choices[0] == "index"
    np.testing.assert_allclose(counts(table, repeats="index"), truth.sum(axis=1))
    np.testing.assert_allclose(counts(table, uncounted="skip"), sites.sum(axis=1, skipna=False))
    np.testing.assert_allclose(counts(table, repeats="sum", uncounted="ignore"), sites.sum(axis=1))


def test_sites_that_never_overlap_give_no_index():
    table = "Site,Year,N\nA,2001,5\nA,2002,6\nB,2003,50\nB,2004,60"
    assert ("repeats", "index") not in question(table).answers(9)
    assert "no index" in str(question(table, repeats="index"))
    assert counts(table, uncounted="ignore") == [5, 6, 50, 60]


def test_visits_and_sites_are_separate_choices():
    long = SITES.melt(None, None, "Site", "Count", ignore_index=False)
    visited = pd.concat([long, long.assign(Count=long["Count"] + 2)]).to_csv()
    assert question(visited, repeats="sum").option == "visits"
    assert counts(visited, visits="max", repeats="sum") == (TOTAL + 6).tolist()
    census = pw.read_census(visited, visits="mean", repeats="sum")
    assert census.counts.tolist() == (TOTAL + 3).tolist()
    np.testing.assert_allclose(census.standard_errors, 3**0.5)


@pytest.mark.parametrize("series", [None, "Somme bay"])
def test_a_row_pasted_twice_is_named(series):
    table = LAYOUTS["long"](SITES) + "2016,Somme bay,9\n"
    asked = str(question(table, series=series, repeats="sum"))
    assert "row 19" in asked and "row 20" in asked
    assert counts(table, repeats="sum", visits="max") == TOTAL.tolist()


@any_layout
def test_the_mean_of_replicate_cultures_has_its_standard_error(saved):
    flasks = pd.DataFrame({"A": [10, 21, 38, 70], "B": [12, 20, 44, 81], "C": [11, 25, np.nan, 74]})
    flasks.index = pd.Index([f"Day {day}" for day in (0, 2, 4, 6)], name="Day")
    census = pw.read_census(saved(flasks), repeats="mean")
    np.testing.assert_allclose(census.counts, flasks.mean(axis=1))
    np.testing.assert_allclose(census.standard_errors, flasks.sem(axis=1))
    assert pw.read_census(saved(SITES), repeats="mean").standard_errors is None


@pytest.mark.parametrize(
    ("heading", "there", "not_there"),
    [("occurrenceStatus", "PRESENT", "ABSENT"), ("Seen", "yes", "no"), ("Presence", "1", "0")],
)
def test_a_record_of_absence_is_no_animal(heading, there, not_there):
    found = {2001: 4, 2002: 3, 2003: 0}
    rows = [
        f"{y},{there if n < most else not_there}" for y, most in found.items() for n in range(4)
    ]
    assert counts("\n".join([f"Year,{heading}", *rows]), count="rows") == [4, 3, 0]


def test_rows_under_a_label_that_is_not_known_are_pooled_only_on_request():
    rows = [f"{year},{fate}" for year in (2001, 2002) for fate in ("alive", "alive", "dead")]
    table = "\n".join(["Year,Fate", *rows])
    assert question(table, count="rows").choices == ("alive", "dead")
    assert counts(table, count="rows", repeats="sum") == [3, 3]


@any_layout
@pytest.mark.parametrize("headings", [("Mean", "SD"), ("MW", "Stabw")])
def test_a_mean_and_its_spread_are_no_replicates(saved, headings):
    summaries = SITES.mean(axis=1).round(1), SITES.std(axis=1).round(2)
    table = saved(SITES.assign(**dict(zip(headings, summaries, strict=True))))
    np.testing.assert_allclose(counts(table, series="*", repeats="mean"), TOTAL / 3)


def test_visits_in_columns_are_visits_and_a_merged_year_covers_its_sites():
    table = "Year,Site,Visit 1,Visit 2\n2011,A,10,12\n,B,100,90\n2012,A,21,19\n,B,80,85"
    assert counts(table, series="*", visits="max", repeats="sum") == [112, 106]


def test_a_misspelt_site_is_no_further_site():
    table = LAYOUTS["long"](SITES).replace("2013,Mere", "2013,mere.")
    assert "another spelling" in str(question(table, repeats="index"))
    assert counts(table, repeats="sum", read_as="mere.=Mere") == TOTAL.tolist()


def test_a_site_that_joins_late_is_no_total_or_mean_by_chance():
    sites = SITES.assign(Fen=SITES["Mere"] + SITES["Tarn"])[["Mere", "Tarn", "Fen", "Somme bay"]]
    table = sites.assign(Fen=sites["Fen"].iloc[2:]).to_csv()
    assert counts(table, repeats="index")[-1] == pytest.approx(sites.iloc[-1].sum())
