"""A choice is a value in any column of labels, or several, in a long table or a wide one."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import popwidgets as pw
from popwidgets.data.reader import opening
from popwidgets.data.reader.values.messages import ChoiceNeeded

YEARS = [1990, 1991, 1992, 1993]
WIDE = pd.DataFrame(
    [
        [71, "Ardea_cinerea", "Grey heron", "Mere", 5, 6, 7, 9],
        [72, "Ardea_cinerea", "Grey heron", "Tarn", 10, 30, 20, 40],
        [73, "Fulica_atra", "Coot", "Mere", 100, 300, 200, 250],
    ],
    columns=["ID", "Binomial", "Common name", "Site", *YEARS],
)
LONG = WIDE.melt(list(WIDE.columns[:4]), var_name="Year", value_name="Count")
LAYOUTS = {"wide": WIDE.to_csv(index=False), "long": LONG.to_csv(index=False)}
either = pytest.mark.parametrize("table", LAYOUTS.values(), ids=LAYOUTS)


def counts(source, **options):
    return pw.read_census(source, **options).counts.tolist()


def question(source, **options):
    with pytest.raises(ChoiceNeeded) as caught:
        pw.read_census(source, **options)
    return caught.value


@either
@pytest.mark.parametrize(
    "series",
    [
        72,
        "72",
        72.0,
        "ID=72",
        {"id": 72},
        {"Common name": "grey heron", "site": "Tarn"},
        ["Ardea cinerea", "Tarn"],
        "Tarn · Grey heron",
        "“Grey heron · Tarn”",
        "Tarn",
    ],
)
def test_a_series_is_found_by_name_or_id(table, series):
    assert counts(table, series=series) == [10, 30, 20, 40]


@either
def test_what_still_varies_is_combined_only_on_request(table):
    asked = question(table, series="Grey heron")
    assert asked.choices == ("Grey heron · Mere", "Grey heron · Tarn") and "repeats=" in str(asked)
    census = pw.read_census(table, series="Grey heron", repeats="sum")
    assert (census.name, census.counts.tolist()) == ("Grey heron", [15, 36, 27, 49])
    assert "sum of 2 series" in " ".join(census.notes) and "changes" not in " ".join(census.notes)
    assert counts(table, series={"ID": [71, 73]}, repeats="mean") == [52.5, 153, 103.5, 129.5]
    assert counts(table, repeats="sum") == WIDE[YEARS].sum().tolist()


@either
@pytest.mark.parametrize(
    ("series", "message"),
    [
        ("Egret", "no series “Egret”"),
        ("heron", "no series “heron”.*one of “Grey heron · Mere”, “Grey heron · Tarn”\\.$"),
        (5, "no series “5”"),
        (1990, "no series “1990”"),
        ({"Site": "Coot"}, "No row has “Coot” in “Site”.*“Site=Mere”"),
        ({"Lake": "Mere"}, "no column “Lake”.*“Site”"),
        (["Coot", "Tarn"], "No row has all of “Coot”, “Tarn”"),
        ({"Site": []}, "selects nothing"),
    ],
)
def test_a_choice_that_selects_nothing_is_an_error(table, series, message):
    with pytest.raises(pw.PopwidgetsError, match=message):
        pw.read_census(table, series=series, repeats="mean")


def test_labels_are_found_in_a_far_column_and_under_an_unknown_name():
    noise = np.random.default_rng(1).integers(0, 6, (12, 300))
    far = pd.DataFrame(noise).add_prefix("sp").assign(year=[*range(2001, 2007)] * 2)
    far = far.assign(city=["Leeds"] * 6 + ["York"] * 6).to_csv(index=False)
    for city, rows in (("Leeds", slice(6)), ("York", slice(6, 12))):
        assert counts(far, count="sp0", series=city, repeats="mean") == noise[rows, 0].tolist()
    assert "no series “3”" in str(question(far, count="sp0", series="3"))
    rows = [(day, 100 * tank + day, tank) for tank in (1, 2) for day in range(4)]
    for ordered in (rows, sorted(rows)):
        tanks = pd.DataFrame(ordered, columns=["day", "count", "tank"])
        assert counts(tanks, series="1", repeats="mean") == [100, 101, 102, 103]
        assert question(tanks).choices == ("1", "2")


def test_a_value_in_two_columns_is_asked_about():
    rows = [(s, p, y, 10 * s + p) for s in (1, 2) for p in (1, 2) for y in YEARS]
    table = pd.DataFrame(rows, columns=["site", "plot", "year", "count"])
    assert question(table, series=1, repeats="sum").choices == ("site=1", "plot=1")
    assert counts(table, series="plot=1", repeats="sum") == [32] * 4
    assert counts(table, series="2 · 1") == [21] * 4


def test_columns_of_species_are_chosen_and_summed_like_rows():
    table = "year,plot,voles,shrews\n1990,A,1,10\n1990,B,2,20\n1991,A,3,30\n1991,B,4,40"
    assert counts(table, series="shrews · B") == [20, 40]
    assert counts(table, series=["voles", "shrews", "A"], repeats="sum") == [11, 33]
    assert counts(table, series=["voles", "shrews"], repeats="sum") == [33, 77]


def test_a_row_is_found_by_its_position_unless_that_is_also_a_label():
    assert counts(LAYOUTS["wide"], count=2) == counts(LAYOUTS["wide"], count="71") == [5, 6, 7, 9]
    assert "a position or a label" in str(question(WIDE.assign(ID=[1, 2, 3]), count="2"))


@pytest.mark.parametrize("label", ["Total", ""])
def test_a_row_of_totals_is_not_added_in(label):
    table = f"Site,1990,1991,1992\nMere,5,6,7\nTarn,1,1,2\n{label},6,7,9"
    census = pw.read_census(table, repeats="sum")
    assert census.counts.tolist() == [6, 7, 9] and "as a total" in " ".join(census.notes)


def test_many_plots_on_one_date_a_year_are_annual():
    rows = [(f"{year}-05-0{year % 9 + 1}", f"P{plot}", 1) for year in YEARS for plot in range(9)]
    census = pw.read_census(pd.DataFrame(rows, columns=["date", "plot", "n"]), repeats="sum")
    assert (census.times.tolist(), census.counts.tolist()) == (YEARS, [9] * 4)


def test_plots_visited_on_different_days_are_still_series():
    rows = [(f"{y}-05-1{p}", y, f"P{p}", p) for y in YEARS for p in range(1, 7) if y + p != 1992]
    table = pd.DataFrame(rows, columns=["date", "year", "plot", "n"])
    assert len(question(table).choices) == 6
    few = table[table["n"] < 4].drop(columns="year")
    assert len(question(few).choices) == 3
    assert counts(few, repeats="index") == pytest.approx([6, 6, 6, 6])


@pytest.fixture
def captures():
    rng, size = np.random.default_rng(2), 3000
    return pd.DataFrame(
        {
            "record_id": range(size),
            "month": rng.integers(1, 13, size),
            "year": np.sort(rng.integers(1990, 1996, size)),
            "plot_id": rng.integers(1, 4, size),
            "species_id": rng.choice(["DM", "NL", ""], size, p=[0.6, 0.35, 0.05]),
            "weight": rng.integers(20, 30, size),
        }
    )


@pytest.mark.parametrize("spelling", ["dm", "DM.", "ＤＭ"])
def test_another_spelling_is_asked_about(captures, spelling):
    right = (captures["species_id"] == "DM").sum()
    captures.loc[captures["species_id"].eq("DM").idxmax(), "species_id"] = spelling
    assert "another spelling" in str(question(captures, count="rows", series="DM"))
    assert sum(counts(captures, count="rows", series="DM", read_as={spelling: "DM"})) == right
    assert sum(counts(captures, count="rows", series=["DM", spelling])) == right


def test_rows_are_counted_and_a_blank_label_is_not_the_one_above(captures):
    assert "count= to “rows”" in str(question(captures.assign(length=captures["weight"] + 1)))
    wanted = captures.query("species_id == 'DM' and plot_id == 2").groupby("year").size()
    assert counts(captures, count="rows", series={"species_id": "DM", "plot_id": 2}) == [*wanted]
    unknown = captures.query("species_id == ''").groupby("year").size()
    assert counts(captures, count="rows", series={"species_id": ""}) == [*unknown]


def test_a_year_without_the_animal_is_zero_and_a_year_without_a_plot_is_asked_about(captures):
    fewer = captures.query("year != 1991 or species_id != 'NL'")
    fewer = fewer.query("year != 1993 or plot_id != 3")
    assert "“3” has no count for 1993" in str(question(fewer, count="rows", series="NL"))
    assert counts(fewer, count="rows", series="NL", repeats="index")[1] == 0


def test_a_file_is_parsed_once_for_all_its_series(monkeypatch):
    parsed, real = [], opening.sheets_in
    monkeypatch.setattr(opening, "sheets_in", lambda *it: parsed.append(1) or real(*it))
    table = LAYOUTS["long"] + "\n\n"
    assert [counts(table, series=id)[0] for id in (71, 72, 73)] == [5, 10, 100]
    assert len(parsed) == 1
    assert counts(table.replace(",5\n", ",4\n"), series=71)[0] == 4


LABELS = st.sampled_from(
    [
        "Coot",
        "coot",
        "Grey heron",
        "a=b",
        "x · y",
        "1",
        "2",
        "Étang",
        "N " * 90 + "a",
        "N " * 90 + "b",
    ]
)


@given(st.lists(st.tuples(LABELS, LABELS), min_size=2, max_size=6, unique=True), st.booleans())
def test_every_name_that_is_offered_can_be_pasted_back(labels, is_wide):
    rows = [[*pair, *(10 * n + np.array([1, 3, 2, 5]))] for n, pair in enumerate(labels)]
    frame = pd.DataFrame(rows, columns=["species", "site", *YEARS])
    table = (frame if is_wide else frame.melt(["species", "site"], None, "year", "n")).to_csv(
        index=False
    )
    asked = question(table)
    assert [counts(table, series=name) for name in asked.choices] == [row[2:] for row in rows]
    for quoted in re.findall("“.*?”", str(asked).partition("Or combine")[0]):
        assert counts(table, series=quoted) in [row[2:] for row in rows]


CELLS = st.tuples(*map(st.sampled_from, (["vole", "shrew"], "ABC", YEARS)))


@given(st.dictionaries(CELLS, st.integers(100, 900), min_size=14), st.sampled_from(["sum", "mean"]))
def test_a_choice_agrees_with_pandas(cells, repeats):
    frame = pd.DataFrame([(*key, n) for key, n in cells.items()])
    frame.columns = ["species", "plot", "year", "count"]
    census = pw.read_census(frame, series="vole", repeats=repeats, uncounted="ignore")
    voles = frame[frame["species"] == "vole"]
    wanted = voles.groupby("year")["count"].agg(repeats)
    if "as a total" not in " ".join(census.notes):
        np.testing.assert_allclose(census.counts, wanted)
    plots = voles.groupby("year")["plot"].agg(frozenset)
    if voles["year"].duplicated().any():
        assert any("set of series changes" in it for it in census.notes) == (plots.nunique() > 1)
