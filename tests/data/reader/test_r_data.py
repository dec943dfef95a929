"""R's own files, which `samples/make.R` wrote."""

import contextlib
import gzip
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import popwidgets as pw
from popwidgets.data.reader import limits
from popwidgets.data.reader.files import r_data

SAMPLES = Path(__file__).with_name("samples")
PLAIN = (SAMPLES / "voles-plain.rds").read_bytes()


@pytest.mark.parametrize("name", ["voles", "voles-plain", "voles-tibble", "voles-times"])
def test_a_data_frame_keeps_its_dates_factors_and_gaps(name):
    fen, pond = (pw.read_census(SAMPLES / f"{name}.rds", series=it) for it in ("Fen", "Étang"))
    assert pond.times.tolist() == [2001, 2002, 2003, 2004] and pond.counts.tolist()[-1] == 13
    np.testing.assert_array_equal(fen.counts, [20, np.nan, 22, 23])


def test_the_objects_of_a_workspace_are_its_sheets():
    workspace = SAMPLES / "workspace.rda"
    with pytest.raises(pw.PopwidgetsError, match="“voles”, “herons”, “yearly”, “layers”"):
        pw.read_census(workspace, sheet="helper")
    herons = pw.read_census(workspace, sheet="herons")
    assert (herons.times[0], herons.counts.tolist()) == (1990, [5, 6, 9, 7])
    for sheet in ("yearly", "layers"):
        cycle, rates = pw.LifeCycle.from_matrices(pw.read_table(workspace, sheet=sheet))
        assert cycle.stages == ("young", "old")
        assert rates["a1_2"].to_dict() == {2001: 1.4, 2002: 1.1, 2003: 1.6}


def test_a_list_of_draws_is_one_sheet_and_a_list_of_data_is_several():
    sheets = {it.name: it.rows for it in r_data.sheets((SAMPLES / "lists.rda").read_bytes())}
    data = ["owl$ch", "owl$count", "sites$seen", "sites$wind", "sites$height"]
    assert list(sheets) == ["bare", "fit$sims.list", *data]
    wanted = pd.read_csv(SAMPLES / "draws.csv", index_col=0).reset_index(drop=True)
    for names, *rows in (sheets["bare"], sheets["fit$sims.list"]):
        pd.testing.assert_frame_equal(pd.DataFrame(rows, columns=names), wanted, check_like=True)
    counts = [["year", "count"], [1991, 8], [1992, 12], [1993, 11], [1994, 15]]
    assert sheets["owl$count"] == counts


def test_published_matrices_give_their_growth_rates(shared_data):
    cycle, rates = pw.LifeCycle.from_matrices(pw.read_table(shared_data / "matrices/tortoise.rda"))
    roots = [cycle.asymptotics(row).growth_rate for _, row in rates.iterrows()]
    np.testing.assert_allclose(roots, [0.8741, 0.9185, 0.9581, 0.9819], atol=5e-5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ((SAMPLES / "function.rds").read_bytes(), "holds no data frame"),
        (PLAIN[:200], "damaged"),
        (gzip.compress(PLAIN)[:60], "cut short"),
        (gzip.compress(b"Year,N\n1990,5\n"), "not R data"),
    ],
    ids=range(4),
)
def test_what_is_no_table_is_refused_by_name(content, message):
    with pytest.raises(pw.PopwidgetsError, match=message):
        pw.read_census(content)


def test_the_limits_hold(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 20)
    with pytest.raises(pw.PopwidgetsError, match="cells"):
        pw.read_census(gzip.compress(PLAIN, 1))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1_000_000)
    monkeypatch.setattr(subprocess, "run", None)
    with pytest.raises(pw.PopwidgetsError, match="limit of 1 MB"):
        pw.read_census(gzip.compress(PLAIN + bytes(2_000_000)))


@settings(max_examples=4)
@given(st.integers(20, len(PLAIN) - 1), st.binary(min_size=1, max_size=4))
def test_a_damaged_file_gives_a_series_or_a_message(place, junk):
    with contextlib.suppress(pw.PopwidgetsError):
        census = pw.read_census(PLAIN[:place] + junk + PLAIN[place + len(junk) :], repeats="sum")
        assert np.nanmin(census.counts) >= 0
