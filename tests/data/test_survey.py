import numpy as np
import pandas as pd
import pytest

import popwidgets as pw
from popwidgets.core.errors import DataUnavailableError
from popwidgets.data.survey import survey

EVERY_RULE = {"blank_small": True, "blank_extremes": True, "reject_small": True}


def test_default_screening_against_one_series_at_a_time(with_gpdd):
    result, catalog = survey(), pw.gpdd.catalog()
    for id in catalog.index[catalog["refusal"] == ""][::12]:
        census = pw.gpdd.census(id)
        known = census.counts[~np.isnan(census.counts)]
        passes = (
            census.time_unit == "year"
            and len(census.transitions()) >= 19
            and (known <= 2).mean() < 0.2
            and pw.fit(census).status != "failed"
        )
        assert passes == (id in result.fits.index), id


def test_the_reduced_set_obeys_its_rules(with_gpdd):
    result = survey(one_per_species=True, **EVERY_RULE)
    assert result.funnel.is_monotonic_decreasing
    assert result.funnel.iloc[-1] == len(result.fits) > 100
    assert pw.gpdd.catalog()["species"][result.fits.index].is_unique
    for id, row in result.fits.iterrows():
        census = result.census(id)
        assert np.nanmin(census.counts) >= max(5, row["K"] / 5)
        assert np.nanmax(census.counts) <= 2 * row["K"]
        assert np.nanmedian(census.counts) >= 20
        assert len(census.transitions()) == row["transitions"] >= 19
        assert pw.fit(census).log_likelihood == pytest.approx(row["log_likelihood"])


def test_blanking_does_not_touch_the_database(with_gpdd):
    survey(**EVERY_RULE)
    assert pw.gpdd.census(47).counts.min() == 8


def test_taxa_add_up(with_gpdd):
    result = survey()
    table = result.by_taxon()
    assert list(table.index) == ["Mammals", "Birds", "Fish", "Insects", "Others"]
    assert table["series"].sum() == len(result.fits)
    assert np.average(table["concave"], weights=table["series"]) == pytest.approx(result.concave)


def test_built_in_series_need_no_database():
    result = survey("examples", annual=False, transitions=10, reject_failed=False)
    assert list(result.fits.index) == pw.examples.names()
    assert np.array_equal(result.census("moose").counts, pw.examples.census("moose").counts)
    assert "yeast" not in survey("examples", transitions=10).fits.index
    with pytest.raises(DataUnavailableError):
        survey(download=False)


def test_rules_that_nothing_passes():
    result = survey("examples", transitions=500, one_per_species=True, **EVERY_RULE)
    assert result.fits.empty
    assert "nan" not in repr(result)
    with pytest.raises(pw.PopwidgetsError, match="not in this survey"):
        result.census("moose")


@pytest.fixture
def own():
    """Thirty series as the Living Planet Database lays them out, with their counts apart."""
    counts = pw.simulate(pw.Ricker(r_m=0.6, K=300), 30, replicates=30, seed=1).round()
    counts[:5, :15], counts[5, 10] = np.nan, np.nan
    labels = {
        "ID": range(100, 130),
        "Binomial": [f"Avis_{letter}" for letter in "abcdefghij" * 3],
        "Class": ["Aves", "Actinopteri"] * 15,
    }
    return pd.DataFrame(labels).join(pd.DataFrame(counts, columns=range(1980, 2010))), counts


@pytest.mark.parametrize("is_long", [False, True])
def test_a_table_of_ones_own_against_one_series_at_a_time(own, is_long):
    table, counts = own
    if is_long:
        table = table.melt(["ID", "Binomial", "Class"], var_name="year", value_name="popvalue")
        table = table.dropna().sort_values("ID")
    result = survey(table.to_csv(index=False, na_rep="NULL"), reject_failed=False)
    assert result.funnel.tolist() == [30, 30, 25, 25]
    assert result.by_taxon()["series"].to_dict() == {"Birds": 12, "Fish": 13}
    for row, (name, found) in zip(counts[5:], result.fits.iterrows(), strict=True):
        assert found["log_likelihood"] == pytest.approx(pw.fit(row).log_likelihood)
        census = result.census(name)
        np.testing.assert_array_equal(census.counts, row[census.times.astype(int) - 1980])
    assert pw.read_census(table, series=name).counts.tolist() == counts[-1].tolist()
    assert len(survey(table, one_per_species=True, reject_failed=False).fits) == 10
    assert survey(table, series={"Class": "Aves"}).funnel["All series"] == 15


def test_a_series_that_cannot_be_read_does_not_stop_the_survey(own):
    table = own[0].astype(object)
    table.loc[7, 1990] = "<5"
    result = survey(table)
    assert result.funnel.iloc[:2].to_dict() == {"All series": 30, "Could be read": 29}
    assert "“<5”" in result.notes[-1] and "“<5”" in repr(result)
    assert "Could be read" not in survey(table, missing="<5").funnel


def test_a_column_for_each_species_and_counts_every_other_year(own):
    columns = pd.DataFrame(own[1][6:9].T, columns=["coot", "teal", "wren"])
    annual = survey(columns.assign(year=range(1980, 2010)), reject_failed=False)
    assert list(annual.fits.index) == ["coot", "teal", "wren"]
    biennial = columns.assign(year=range(1950, 2010, 2))
    assert survey(biennial).fits.empty and not survey(biennial, annual=False).fits.empty


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("gpd", {}, "'gpdd'"),
        ("examples", {"series": "moose"}, "table of your own"),
        ("Year,N\n1990,5\n1991,6", {"transition": 5}, "'transition'"),
        ("Year,N\n1990,5\n1990,6", {}, "repeats="),
    ],
)
def test_a_mistaken_source_or_option_is_named(source, options, message):
    with pytest.raises(pw.PopwidgetsError, match=message):
        survey(source, **options)


@pytest.mark.parametrize("is_long", [False, True])
def test_a_series_that_is_entered_twice_is_fitted_once(own, is_long):
    table = own[0].iloc[5:10]
    other_species = table.iloc[[2]].assign(ID=8, Binomial="Avis_z")
    once = pd.concat([table, other_species])
    twice = pd.concat([once, table.iloc[[0]].assign(ID=9), table.iloc[[1]]])
    if is_long:
        twice = twice.melt(["ID", "Binomial", "Class"], var_name="year", value_name="popvalue")
    result, wanted = survey(twice, reject_failed=False), survey(once, reject_failed=False)
    assert result.funnel.iloc[:2].to_dict() == {
        "All series": 7 if is_long else 8,
        "Not a copy of another": 6,
    }
    assert result.fits["theta"].tolist() == wanted.fits["theta"].tolist()
    assert "Left out as copies" in result.notes[-1] and "Avis_f" in result.notes[-1]
    assert any("Counted once" in note for note in result.notes) == is_long
    assert "Not a copy of another" not in wanted.funnel


@pytest.mark.parametrize(
    ("counts", "places", "left"),
    [
        ([2, 3], ["Fen", "Mere"], 2),
        ([40] * 30, ["Fen", "Mere"], 2),
        ([0] * 12 + [1 / 3, 0, 0, 1 / 3] + [0] * 12, ["Fen", "Mere"], 2),
        ([2, 3], ["", ""], 2),
        ([2, 3], ["Fen", "Fen"], 1),
        ([152, 161, 149, 173, 188], ["Fen", "Mere"], 1),
    ],
)
def test_series_that_could_agree_by_chance_are_copies_only_at_one_place(counts, places, left):
    labels = pd.DataFrame({"ID": [1, 2], "Binomial": "Avis_a", "Location": places})
    padded = [*counts, *[np.nan] * (30 - len(counts))]
    table = labels.join(pd.DataFrame([padded, padded], columns=range(1980, 2010)))
    assert survey(table).funnel["Counted once a year"] == left


def test_two_columns_of_counts_are_not_copies_of_each_other():
    table = pd.DataFrame({"year": range(2001, 2007), "site": "Fen", "coot": 2, "teal": 2})
    assert survey(table).funnel["Counted once a year"] == 2
