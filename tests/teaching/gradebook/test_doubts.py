"""One student's sheet never changes another's mark."""

import shutil
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

CANVAS = Path(__file__).parents[1] / "samples" / "canvas.csv"


def totals(rows):
    return [(it["id"], int(it["right"]), int(it["markable"])) for it in rows]


def test_a_sheet_from_another_lesson_stops_the_marks_until_the_lessons_are_named(pile):
    pile.add("Student A", "123", c=True, n=True, k=True)
    pile.add("Student B", "124", c=True)
    pile.add("Student B", "124", lesson="two", c=True)
    flags = ("--roster", CANVAS, "--column=gully")
    pile.collect(*flags, status=2)
    assert "'two' (1 student)" in pile.told and "as in --lesson one." in pile.told
    assert pile.collect(*flags, "--lesson=one")[2]["Gully sheet (102)"] == "10"
    assert len(pile.collect("--summary", "class.html")) == 15  # these hold no marks


def test_a_lesson_that_few_missed_needs_no_option(pile):
    for id_, lesson in ["1a", "1b", "2a", "2b", "3a"]:
        pile.add(f"Student {id_}", id_, lesson=lesson, c=True)
    assert totals(pile.collect("--gradebook")) == [("1", 2, 6), ("2", 2, 6), ("3", 1, 6)]
    assert "unanswered for 'Student 3'" in pile.told


def test_a_sheet_that_matches_no_row_raises_no_doubt(pile):
    pile.add("Student A", "123", c=True)
    pile.add("Student Z", "999", lesson="two")
    assert pile.collect("--roster", CANVAS, status=1)[2]["popwidgets"] == "1"


def test_saved_work_needs_a_sheet_to_say_what_was_asked(pile):
    pile.add("Student A", "1", whole=False, lesson="one two", c=True)
    pile.collect("--gradebook", "--lesson=one", status=2)
    assert "--questions" in pile.told
    Path("blank.html").write_text(pile.sheet(""))
    assert totals(pile.collect("--gradebook", "--questions=blank.html")) == [("1", 1, 3)]


@pytest.mark.parametrize("versions", [["cn", "cnk"], ["cn"]])
def test_a_version_that_is_in_dispute_is_not_forced_on_others(pile, versions):
    for id_, asks in enumerate(versions):
        pile.add(f"Student {id_}", str(id_), asks=asks)
    pile.add("Student S", "9", whole=False, c=True, k=True)
    pile.collect("--gradebook", status=2)
    assert "1.html has 2 questions" in pile.told and "--questions" in pile.told
    assert totals(pile.collect("--gradebook", "--questions=1.html"))[-1] == ("9", 1, 2)


def test_two_versions_do_not_decide_the_maximum_of_a_new_column(pile):
    pile.add("Student A", "123", c=True)
    pile.add("Student B", "124", asks="cn", c=True)
    pile.collect("--roster", CANVAS, status=2)
    assert "--points" in pile.told
    rows = pile.collect("--roster", CANVAS, "--points=6")
    assert [it["popwidgets"] for it in rows[2:4]] == ["2", "3"]


def test_a_sheet_from_another_course_is_named_unless_everyone_has_a_copy(pile):
    for letter, course in zip("ABC", ("autumn", "spring", ""), strict=True):
        pile.add(f"Student {letter}", letter, course=course, file=f"{letter}.html")
    assert len(pile.collect("--gradebook")) == 3 and "another course" not in pile.told
    pile.add("Student D", "D", course="autumn")
    assert len(pile.collect("--gradebook")) == 4
    assert "From another course than 'autumn', or a copy of it: B.html" in pile.told


def test_an_id_and_an_e_mail_do_not_make_two_rows_of_half_marks(pile):
    pile.add("Student A", "123", c=True)
    pile.add("A, Student", "a@example.org", lesson="two", c=True)
    flags = ("--gradebook", "--lesson=one", "--lesson=two")
    pile.collect(*flags, status=2)
    assert "--same-student a@example.org 123" in pile.told
    assert [it[1:] for it in totals(pile.collect(*flags, "--namesakes"))] == [(1, 6), (1, 6)]
    joined = pile.collect("--gradebook", "--same-student", "123", "a@example.org")
    assert [it[1:] for it in totals(joined)] == [(2, 6)]


def test_a_login_and_its_e_mail_address_are_one_student(pile):
    pile.add("Student A", "a1", c=True)
    pile.add("Student A", "A1@example.org", lesson="two", c=True)
    assert [it[1:] for it in totals(pile.collect("--gradebook"))] == [(2, 6)]


PEOPLE = {"123": "Student A", "124": "Student B", "125": "Student B", "c": "Étudiante Ç"}
ODDITIES = [
    *[{}] * 4,
    *[{"lesson": "two"}] * 3,
    {"lesson": "one two"},
    {"asks": "c"},
    {"asks": "cn", "lesson": "two"},
    {"c_more": True},
    {"whole": False},
    {"whole": False, "lesson": "one two", "c_more": True},
]
A, B, _, C = PEOPLE


@settings(max_examples=25)
@example(sheets=[(A, {}), (B, {}), (B, {"lesson": "two"})], by_roster=False)
@example(sheets=[(A, {"whole": False}), (B, {"whole": False, "k": True})], by_roster=False)
@example(sheets=[(A, {"whole": False}), (B, {}), (C, {"c_more": True})], by_roster=False)
@example(sheets=[(A, {}), (B, {"asks": "c"})], by_roster=True)
@given(
    sheets=st.lists(
        st.tuples(st.sampled_from([*PEOPLE]), st.sampled_from(ODDITIES)), min_size=2, max_size=7
    ),
    by_roster=st.booleans(),
)
def test_no_one_sheet_changes_anothers_mark(pile, sheets, by_roster):
    def marks(without=None):
        flags = ["--roster", CANVAS] if by_roster else ["--gradebook"]
        flags += [f"--leave-out={without}.html"] * (without is not None)
        if (rows := pile.collect(*flags, status=None)) is None:
            options = ("--lesson", "--questions", "--points", "--namesakes")
            assert any(it in pile.told.partition("collect:")[2] for it in options), pile.told
            return {}
        if by_roster:
            worth, people = rows[1]["popwidgets"], zip(PEOPLE, rows[2:], strict=True)
            return {id_: (row["popwidgets"], worth) for id_, row in people if row["popwidgets"]}
        return {it["id"]: it for it in rows}

    shutil.rmtree("in")
    for place, (id_, oddity) in enumerate(sheets):
        pile.add(PEOPLE[id_], id_, file=f"{place}.html", day=place + 1, c=True, **oddity)
    if with_all := marks():
        for place, (owner, _) in enumerate(sheets):
            others = {id_: it for id_, it in marks(without=place).items() if id_ != owner}
            assert others == {id_: with_all[id_] for id_ in others}
