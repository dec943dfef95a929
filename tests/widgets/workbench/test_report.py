"""What a reader of the report needs to know of the counts and the model."""

import base64
import re
from xml.etree import ElementTree

import pytest

import popwidgets as pw
from popwidgets.widgets.workbench import report
from popwidgets.widgets.workbench.counts_file import CountsFile
from popwidgets.widgets.workbench.own_model import OwnModel

TITS = pw.examples.census("great-tit")


def test_how_the_counts_were_made_is_on_the_first_page_and_only_there(make):
    census = pw.Census([31, 40, None, 52, 47, 58, 50, 61, 55], notes="A sum of <3> sites.")
    sections = report.of_counts(pw.assess_counts(census, seed=1), make(CountsFile, census), {})
    assert [it.heading for it in sections if "A sum of &lt;3&gt; sites." in it.html] == ["In brief"]
    assert any("1 missing count" in it.html for it in sections if it.heading == "The counts")


def test_the_listing_has_the_sheet_the_table_and_the_standard_errors(make):
    bench = make(pw.Workbench)
    bench.load(
        "Coots\nyear,count\n2001,5\n2002,6\n2003,7\n\n\n"
        "Teal\nyear,pairs,SE\n2001,50,4.5\n2002,60,\n2003,70,6.5",
        table="2",
    )
    reading = bench._counts.result.reading
    object.__setattr__(reading.table, "sheet", "Lakes")
    listing = report._listing(bench.census, reading)
    assert "sheet “Lakes”, table “Teal”" in listing
    cells = re.findall(r"<t[hd]\b[^>]*>([^<]*)", listing)
    assert cells[:9] == [
        "Time",
        "Count",
        "Standard error",
        "2001",
        "50",
        "4.5",
        "2002",
        "60",
        "missing",
    ]


def test_an_untouched_formula_is_given_with_its_estimates(make):
    panel = make(OwnModel, TITS, charts=["estimates"])
    assert "r = log(R) - b * log(1 + N / K)" in report._panel(lambda: panel)


@pytest.mark.parametrize(
    ("unit", "is_text"), [("タンチョウ", True), ("אנפה", True), ("Paare", False)]
)
def test_a_name_in_another_script_is_left_to_the_browsers_fonts(unit, is_text):
    chart = report.counts_chart(pw.Census([3, 5, 4], unit=unit), f"{unit}\x01 r_m")
    chart.fit_axes(None)
    file = base64.b64decode(re.search(r'base64,([^"]*)', report._figure([chart], ""))[1])
    written = [it.text for it in ElementTree.fromstring(file).iterfind(".//{*}text")]
    assert (f"{unit} r_m" in written) == is_text
