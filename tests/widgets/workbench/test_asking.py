"""Each of the reader's questions is settled by a button beside a preview."""

import re
from html import unescape

import pytest

import popwidgets as pw
from popwidgets.widgets.counts.upload import Uploaded
from tests.widgets.workbench.showing import markup

JOINING = "Site,Year,N\nA,2001,40\nA,2002,20\nA,2003,10\nB,2002,200\nB,2003,100"
ESTUARIES = "Year,Exe estuary,Fen,Tay estuary\n2001,5,30,200\n2002,7,20,300"


def buttons(panel):
    found = re.findall(r'data-set="(\w+)" data-to="([^"]*)">(?:<b>)?([^<]*)', markup(panel))
    return {unescape(title): {"name": name, "value": unescape(to)} for name, to, title in found}


@pytest.mark.parametrize(
    ("table", "presses", "counts"),
    [
        ("Year,<b>Lynx,Dens\n2001,24,3\n2002,33,4", ["<b>Lynx"], [24, 33]),
        (JOINING, ["An index: estimate the gaps"], [440, 220, 110]),
        (JOINING, ["Their mean", "Use those that were counted"], [40, 110, 55]),
        (ESTUARIES, ["Or combine them all", "Their sum"], [235, 327]),
        ("Year,N\n1,c. 5\n2,~7\n3,9", ["Read it as 5", "Read it as 7"], [5, 7, 9]),
        ("Day,log N\n0,1\n1,2", ["Undo log10(N)"], [10, 100]),
        ("12,5\n13,2\n11,8", ["Nothing: one number a line"], [12.5, 13.2, 11.8]),
        ("Year,N,Frogs,Notes\n1,3,12,5\n2,4,13,", ["Frogs", "Every comma"], [12, 13]),
    ],
)
def test_buttons_lead_to_the_counts_and_the_python_gives_them_too(bench, table, presses, counts):
    bench.load(table)
    panel = bench._counts
    for title in presses:
        assert bench.census is None and "<polyline" in markup(panel)
        panel.settings_form.enter(**buttons(panel)[title])
    assert bench.census.counts == pytest.approx(counts)
    assert pw.read_census(table, **panel._options()).counts == pytest.approx(counts)


def test_the_matches_of_a_search_can_be_summed(bench):
    bench.load(ESTUARIES, search="estuary", repeats="sum")
    bench._counts.settings_form.enter(**buttons(bench._counts)["Take all 2 that match"])
    assert bench.census.counts.tolist() == [205, 307]


def test_a_set_of_series_is_not_mixed_with_their_labels(bench):
    rows = ["Fed,A,1,2,4", "Fed,B,10,30,20", "Plain,A,100,300,500", "Plain,B,2000,1000,3000"]
    table = "\n".join(["Diet,Cup,Day 0,Day 2,Day 4", *rows])
    bench.load(table, series=["Fed · A", "Plain · B"], repeats="sum")
    assert bench.census.counts.tolist() == [2001, 1002, 3004]


def test_a_step_offers_only_the_answers_that_its_controls_can_take(make):
    panel = make(pw.CountsFile, source="practice", count="Moose", controls=["count", "missing"])
    assert list(buttons(panel)) == ["Treat c. 600 as missing"]


def test_a_matrix_in_each_row_gives_the_life_cycle(bench):
    table = b"year,a12,a21,a22\n2011,1.5,0.3,0.7\n2012,1.2,0.4,0.6\n2013,1.9,0.35,0.8"
    bench._tables.take("rates", Uploaded("matrices.csv", table))
    assert bench._tables.result.rates["a1_2"].tolist() == [1.5, 1.2, 1.9]


def test_the_report_says_how_a_changing_set_was_combined_and_has_no_buttons(bench):
    bench.load(JOINING, repeats="index")
    report = bench.export("html").decode()
    assert "Poisson model fills in" in report and "data-set" not in report
