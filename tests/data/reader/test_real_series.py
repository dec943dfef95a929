"""Every series of the GPDD, written out as people save tables, reads back exactly."""

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.data.gpdd import cleaning, files

pytestmark = pytest.mark.slow
# In each of these, one count among whole thousands has a stray point, as in 34.599.
SLIPS = {434, 496}


def down(head, rows, mark):
    return "\n".join(mark.join(row) for row in [head, *rows])


LAYOUTS = {
    "csv": lambda time, rows: down([time, "Count"], rows, ",").replace("NA", ""),
    "german": lambda time, rows: (
        ("Zählung\n" + down([time, "Bären"], rows, ";")).replace(".", ",").encode("cp1252")
    ),
    "across": lambda time, rows: down(
        [time, *(t for t, _ in rows)], [["Voles", *(n for _, n in rows)]], "\t"
    ),
    "write.table": lambda time, rows: down(
        [f'"{time}"', '"voles"'], [[f'"{n}"', *row] for n, row in enumerate(rows, 1)], " "
    ),
    "newest first": lambda time, rows: down(
        ["Site", "Voles", time], [["Fen", n, t] for t, n in rows[::-1]], ","
    ),
}


def every_series():
    """With the standardised scores, which are no counts, shifted to start at zero."""
    catalog, data = pw.gpdd.catalog(), cleaning.read_tables(files.folder())["data"]
    for id, refusal in catalog["refusal"].items():
        if refusal:
            values = data.loc[data["MainID"] == id, "Population"].to_numpy(float)
            yield id, "Step", np.arange(values.size), values - np.nanmin(values)
        else:
            census = pw.gpdd.census(id)
            yield id, "Year" if census.time_unit == "year" else "Step", census.times, census.counts


def test_every_series_reads_back_in_every_layout(with_gpdd):
    asked, read = set(), 0
    for id, heading, times, counts in every_series():
        cells = ["NA" if np.isnan(it) else f"{it:.12g}" for it in counts]
        rows = [[f"{time:.0f}", cell] for time, cell in zip(times, cells, strict=True)]
        for name, layout in LAYOUTS.items():
            try:
                census = pw.read_census(layout(heading, rows))
            except pw.PopwidgetsError:
                asked.add(id)
                census = pw.read_census(layout(heading, rows), decimal=".,"[name == "german"])
            assert np.array_equal(census.times, times), (id, name)
            assert np.allclose(census.counts, counts, 1e-11, 0, equal_nan=True), (id, name)
            read += 1
    assert (read, asked) == (5 * 4471, SLIPS)
