"""Tables built from known counts give those counts, or a question that leads to them."""

import csv
import datetime
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import popwidgets as pw
from popwidgets.data.reader.opening import opened
from popwidgets.data.reader.series import census_in
from popwidgets.data.reader.values.messages import ChoiceNeeded, Contradiction
from popwidgets.data.reader.values.options import Options

START = datetime.date(2024, 11, 20)
# For each heading, how step n is written.
TIMES = {
    "Year": lambda n: 1998 + n,
    "Day": lambda n: 2 * n,
    "Sampling": lambda n: f"Day {3 * n}",
    "Time": lambda n: f"{n // 2}:{30 * (n % 2):02}:00",
    "Week": lambda n: (47 + n) % 52 + 1,
    "Date": lambda n: f"{START + datetime.timedelta(7 * n):%d-%b}",
    "Datum": lambda n: f"{START + datetime.timedelta(7 * n):%d.%m}",
    "Date of count": lambda n: f"{START + datetime.timedelta(7 * n):%m/%d/%Y}",
    "Wiki": lambda n: n + 1,
}
COUNTS = [
    "Count",
    "N",
    "Wolves",
    "mean",
    "Cells per mL",
    "Snow geese",
    "Long Spit",
    "Upper pond",
    "Bären",
]
DECOYS = {
    **dict.fromkeys(
        ["N", "n", "Number of packs", "Count", "Dilution factor", "Sample size", "Temperature"],
        lambda rng, size: rng.integers(3, 30, size),
    ),
    "Cumulative count": lambda rng, size: rng.integers(1, 90, size).cumsum(),
    "Hours": lambda rng, size: rng.integers(2, 9, size),
    "No.": lambda rng, size: np.arange(1, size + 1),
    "Area": lambda rng, size: [12.5] * size,
    "SE": lambda rng, size: rng.random(size).round(2),
    "Timestamp": lambda rng, size: [f"3/{10 + n}/2025 9:{10 + n}:05" for n in range(size)],
    "Checked": lambda rng, size: [f"2026-01-{1 + n:02}" for n in range(size)],
    "Observer": lambda rng, size: rng.choice(["Max", "Sum Yi", "May"], size),
    "Notes": lambda rng, size: rng.choice(["", "wet, cold", "2 dead", "see 3/4"], size),
}


@st.composite
def sheets(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    size, time, name = (
        draw(st.integers(6, 13)),
        *(draw(st.sampled_from([*it])) for it in (TIMES, COUNTS)),
    )
    growth = draw(st.sampled_from([-0.2, 0, 0.4])) + rng.normal(0, 0.15, size)
    counts = (draw(st.sampled_from([8, 150, 2000])) * np.exp(growth.cumsum())).round() + 1
    cells = {time: list(map(TIMES[time], range(size))), name: [f"{it:.0f}" for it in counts]}
    for decoy in draw(st.lists(st.sampled_from([*DECOYS]), max_size=3, unique=True)):
        cells.setdefault(decoy, DECOYS[decoy](rng, size))
    headings = draw(st.permutations([*cells]))
    writer = csv.writer(file := io.StringIO(), delimiter=draw(st.sampled_from(",;\t")))
    writer.writerows([["Pond survey"]] * draw(st.booleans()))
    writer.writerows([headings, *zip(*map(cells.get, headings), strict=True)])
    return file.getvalue().encode(draw(st.sampled_from(["utf-8", "cp1252", "utf-16"]))), counts


def results(content, options):
    """Every series that the answers to the questions lead to."""
    outcome = census_in(opened(content), options)
    if isinstance(outcome.problem, ChoiceNeeded) and not isinstance(outcome.problem, Contradiction):
        for choice in outcome.problem.choices:
            yield from results(content, options.answered(outcome.problem.option, choice))
    elif outcome.result:
        yield outcome.result


@settings(max_examples=150)
@given(sheets())
def test_decoys_never_give_other_counts_without_a_question(case):
    content, counts = case
    assert any(
        np.array_equal(it.counts, counts) and np.allclose(np.diff(it.times), it.step)
        for it in results(content, Options())
    )


def test_a_question_shows_what_each_choice_gives():
    with pytest.raises(pw.PopwidgetsError) as asked:
        pw.read_census("Year,Lynx,Number of dens\n2001,24,3\n2002,33,4")
    assert "“Lynx” gives 24 in 2001, 33 in 2002." in str(asked.value)
    assert "“Number of dens” gives 3 in 2001, 4 in 2002." in str(asked.value)


@pytest.mark.parametrize(
    "decoy", ["Temperature", "Water temp", "Snow", "Growth rate", "Latitude", "SD", "Plot", "Day"]
)
def test_a_plain_table_needs_no_option(decoy):
    census = pw.read_census(f"Year,{decoy},Count\n2001,4,24\n2002,9,33\n2003,6,31")
    assert census.notes[0] == "Read “Count” by “Year”: from 24 in 2001 to 31 in 2003."


def test_readings_that_agree_are_not_asked_about():
    assert pw.read_census("Year,t,Count,Total\n2001,0,5,5\n2002,1,9,9\n2003,2,7,7").times[0] == 2001


@pytest.mark.parametrize(
    ("heading", "logarithms", "taken"),
    [
        ("ln N", None, np.log),
        ("lncount", None, np.log),
        ("log₁₀ cells", None, np.log10),
        ("lnCount", None, np.log),
        ("Cells (log10)", None, np.log10),
        ("ln(count + 1)", None, np.log1p),
        ("log N", "log10", np.log10),
        ("Outer bay", "log2", np.log2),
    ],
)
def test_logarithms_are_undone(heading, logarithms, taken):
    counts = [0.5, 120, 95]
    table = "\n".join(
        [f"Year,{heading}", *(f"{2001 + n},{it}" for n, it in enumerate(taken(counts)))]
    )
    census = pw.read_census(table, logarithms=logarithms)
    np.testing.assert_allclose(census.counts, counts)
    assert "undone" in census.notes[0]


def test_a_fallen_log_is_no_logarithm():
    for heading in ("Beetles per log", "Under log"):
        assert pw.read_census(f"Day,{heading}\n0,60\n1,75").counts.tolist() == [60, 75]


def test_powers_of_ten_are_numbers():
    table = "Hour,Colonies,CFU/mL\n0,120,1.2 x 10^5\n1,34,3.4×10⁵"
    with pytest.raises(pw.PopwidgetsError, match="“CFU/mL” gives 120,000 at hour 0, 340,000"):
        pw.read_census(table)


def test_rows_and_columns_of_other_things_are_passed_over():
    rows = "Date,3-Nov,10-Nov,17-Nov\nDay,0,7,14\nTemp,20,22,21\nFronds,9,15,28"
    assert pw.read_census(rows).counts.tolist() == [9, 15, 28]
    plate = "Time,T° 600,A1,A2\n0:00:00,37,0.1,0.3\n0:30:00,37.1,0.2,0.6"
    assert pw.read_census(plate, series="*", repeats="mean").counts == pytest.approx([0.2, 0.4])
    assert pw.read_census("Year,N,Temp,SE\n2001,40,9,1\n2002,50,8,2").standard_errors is None


def test_years_do_not_stand_in_for_counts_that_are_garbled():
    with pytest.raises(pw.PopwidgetsError, match=r"“1Ê234”.*not a number"):
        pw.read_census("ƒv;Gólya\n1990;1Ê234\n1991;Ð\n1992;1Ê502")
