import csv
import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from popwidgets import PopwidgetsError
from popwidgets.teaching.gradebook.roster import Roster

SAMPLES = Path(__file__).parents[1] / "samples"
MOODLE, CANVAS = SAMPLES / "moodle.csv", SAMPLES / "canvas.csv"
IN_MOODLE, IN_CANVAS = "Gully sheet (Real)", "Gully sheet (102)"
GULLY = ("--column", "gully", "--points", "3")


def rows_of(path):
    return list(csv.reader(io.StringIO(path.read_text("utf-8"))))


def written(rows, delimiter=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    Path("roster.csv").write_bytes(text.getvalue().encode(encoding))
    return "roster.csv"


def column(rows, heading):
    return [row[heading] for row in rows]


@pytest.fixture
def pile(pile):
    pile.add("Student A", "123", c=True, n=True, k=True)
    pile.add("Student B", "b@example.org", p={}, c=True, n=False)
    pile.add("etudiante c", c=True, n=True)
    return pile


def test_moodles_export_comes_back_with_one_column_changed(pile):
    rows = pile.collect("--roster", MOODLE, *GULLY)
    assert column(rows, IN_MOODLE) == ["3", "1", "4.00", "2"]
    before, after = rows_of(MOODLE), rows_of(Path("out.csv"))
    assert [it[:7] + it[8:] for it in after] == [it[:7] + it[8:] for it in before]
    assert "No sheet was found for 1 student" in pile.told and "'00125'" in pile.told


def test_marks_can_be_for_answering_and_out_of_any_number(pile):
    rows = pile.collect("--roster", MOODLE, "--column=gully", "--mark=answered", "--points=100")
    assert column(rows, IN_MOODLE) == ["60", "60", "4.00", "40"]


def test_canvas_says_what_a_mark_is_out_of_and_who_is_excused(pile):
    pile.add("Student B", "b2", c=True)
    rows = pile.collect("--roster", CANVAS, "--column", "gully")
    assert column(rows, IN_CANVAS) == ["", "10.00", "10", "3.33", "EX", "6.67"]
    assert rows[1]["Student"] == "    Points Possible" and "Left the EX" in pile.told


def test_a_maximum_that_is_unknown_or_cannot_be_imported_stops_the_command(pile):
    pile.collect("--roster", MOODLE, "--column=gully", status=2)
    assert "Give its maximum with --points" in pile.told
    pile.collect("--roster", CANVAS, "--column=gully", "--points=100", status=2)
    assert "out of 10 in Canvas" in pile.told and "Leave out --points" in pile.told
    assert pile.collect("--roster", CANVAS, "--column=gully", "--points=10")[3][IN_CANVAS] == "3.33"
    for worth in ("0.00", ""):
        rows = rows_of(CANVAS)
        rows[2][6] = worth
        pile.collect("--roster", written(rows), "--column=gully", "--points=10", status=2)
        assert "worth no points" in pile.told


def test_canvas_takes_a_new_column_after_its_assignments(pile):
    rows = pile.collect("--roster", CANVAS)
    assert list(rows[0])[6:9] == [IN_CANVAS, "popwidgets", "Assignments Current Score"]
    assert column(rows, "popwidgets") == ["", "3", "3", "1", "", "2"]


def test_canvass_notes_come_before_a_new_column_and_are_unchanged(pile):
    notes = ["Notes", "", "", "- late", "+1 day", "=see me", "@home"]
    rows = [[*it[:5], note, *it[7:]] for it, note in zip(rows_of(CANVAS), notes, strict=True)]
    filled = pile.collect("--roster", written(rows), "--points=100")
    assert list(filled[0])[4:6] == ["Section", "Notes"] and column(filled, "Notes") == notes[2:]
    assert column(filled, "popwidgets") == ["100", "100", "33.33", "", "66.67"]
    for heading, cause in [("notes", "does not take marks"), ("Our Final Score", "not import")]:
        pile.collect("--roster", "roster.csv", "--column", heading, status=2)
        assert cause in pile.told


@pytest.mark.parametrize(
    ("sample", "headings"),
    [
        (CANVAS, ["Essay (101)", "popwidgets total (102)"]),
        (CANVAS, ["Essay (101)", "popwidgets final score (102)"]),
        (MOODLE, ["Essay (Real)", "Assignment: popwidgets total (Real)"]),
        (MOODLE, ["popwidgets total (Real)", "popwidgets gully (Real)"]),
    ],
)
def test_an_assignment_is_not_taken_for_a_total(pile, sample, headings):
    rows, first = rows_of(sample), 5 if sample == CANVAS else 6
    rows[0][first : first + 2] = headings
    filled = pile.collect("--roster", written(rows), "--points=10")
    assert list(filled[0]) == rows[0] and column(filled, headings[1])[-1] == "6.67"


def test_a_lone_empty_column_is_not_filled_unasked(pile):
    rows = [it[:6] + it[7:] for it in rows_of(MOODLE)]
    rows[0][6], rows[3][6] = "Final exam (Real)", "-"
    filled = pile.collect("--roster", written(rows))
    assert column(filled, "Final exam (Real)") == ["-"] * 4
    assert column(filled, "popwidgets") == ["100", "33.33", "-", "66.67"]
    assert "New grade item" in pile.told
    rows = [it[:5] + it[6:] for it in rows_of(CANVAS) if "EX" not in it]
    filled = pile.collect("--roster", written(rows))
    assert (filled[-1][IN_CANVAS], filled[-1]["popwidgets"]) == ("", "2")


@pytest.mark.parametrize(
    ("name", "id_", "reason"),
    [
        ("Student B", None, "several rows have that name"),
        ("Student Z", "999", "no row has that ID, and no row has that name"),
        ("Student A", "00125", "the name is another student's"),
        ("Z", "123", "only the ID agrees, and 'Student A' has a sheet of their own"),
        ("Student A", "999", "'Student A' has a sheet of their own"),
    ],
)
def test_a_doubtful_sheet_gives_no_mark_and_is_listed(pile, name, id_, reason):
    pile.add(name, id_, day=9, file="odd.html")
    rows = pile.collect("--roster", MOODLE, *GULLY, status=1)
    assert column(rows, IN_MOODLE) == ["3", "1", "4.00", "2"]
    assert "odd.html" in pile.told and reason in pile.told


def test_a_students_number_and_e_mail_are_one_student(pile):
    pile.add("Student A", "a@example.org", day=9, c=True)
    pile.add("B", "b2", c=True)  # a hub's login
    rows = pile.collect("--roster", MOODLE, *GULLY)
    assert column(rows, IN_MOODLE) == ["1", "1", "1", "2"]
    assert "Used the latest sheet" in pile.told and "1 of them took the place" in pile.told


@pytest.mark.parametrize("delimiter", ",;\t:")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_each_of_moodles_separators_is_kept(pile, delimiter, encoding):
    roster = written(rows_of(MOODLE), delimiter, encoding)
    rows = pile.collect("--roster", roster, *GULLY, delimiter=delimiter)
    assert column(rows, IN_MOODLE) == ["3", "1", "4.00", "2"]
    assert rows[3]["First name"] == "Étudiante"


def test_a_workbook_in_another_language_with_decimal_commas(pile):
    book, rows = Workbook(), rows_of(MOODLE)
    rows[0][:6] = ["Vorname", "Nachname", "ID-Nummer", "Institution", "Abteilung", "E-Mail-Adresse"]
    rows[1][2], rows[1][6] = 123, "61,50"
    for row in rows:
        book.active.append(row)
    book.save("roster.xlsx")
    rows = pile.collect("--roster", "roster.xlsx", "--column", "gully", "--points", "10")
    assert column(rows, IN_MOODLE) == ["10", "3,33", "4.00", "6,67"]
    assert rows[0]["ID-Nummer"] == "123"


def test_a_name_in_the_roster_cannot_become_a_formula(pile):
    rows = rows_of(MOODLE)
    rows[3][0], rows[3][6] = "=1+1", "-2.5"
    row = pile.collect("--roster", written(rows), *GULLY)[2]
    assert (row["First name"], row["Assignment: Essay (Real)"]) == ("'=1+1", "-2.5")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "holds no table"),
        (b"year,count\n1,2\n", "no column of names"),
        (b"Name,Email\n", "lists no student"),
        (b"Name,Email\nA,Student,a@example.org\n", "more cells"),
        (b"PK\x03\x04", "cannot be read"),
    ],
)
def test_what_is_no_gradebook_is_refused(pile, content, cause):
    Path("roster.csv").write_bytes(content)
    pile.collect("--roster", "roster.csv", status=2)
    assert cause in pile.told


@given(
    sample=st.sampled_from([MOODLE, CANVAS]),
    start=st.integers(0, 500),
    length=st.integers(0, 80),
    noise=st.text(',;"\n\r\0@ -1', max_size=4),
)
def test_a_damaged_roster_is_read_or_refused(tmp_path, sample, start, length, noise):
    text = sample.read_text("utf-8")
    (path := tmp_path / "cut.csv").write_text(
        text[:start] + noise + text[start + length :], "utf-8"
    )
    try:
        roster = Roster(path)
    except PopwidgetsError as error:
        assert "cut.csv" in str(error)
    else:
        assert {len(row) for row in roster.rows} == {len(roster.headings)}
        assert set(roster.layout.marks) <= set(range(len(roster.headings)))
