import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from popwidgets.app.cli import main
from popwidgets.teaching.gradebook.students import students_of
from popwidgets.teaching.sheets import Sheet
from tests.app.notebooks import write_notebook

SAMPLES = Path(__file__).parents[1] / "samples"
COPIED = {"correct": True, "revealed": True}


def marks(rows, prefix=""):
    parts = ("answered", "right", "of", "markable")
    return [(it["id"], it["name"], *(int(it[prefix + part]) for part in parts)) for it in rows]


def test_a_row_for_each_student_with_totals_and_each_lesson(pile):
    pile.add("Student A", "1", p={}, c=True, n=True, k=True, t={})
    pile.add("Student A", "1", lesson="two", c=False)
    pile.add("Student B", "2", c=True, n={"submitted": False})
    rows = pile.collect("--gradebook", "--lesson=one", "--lesson=two")
    assert list(rows[0])[:5] == ["id", "name", "answered", "right", "of"]
    assert marks(rows) == [("1", "Student A", 6, 3, 10, 6), ("2", "Student B", 1, 1, 10, 6)]
    assert [it[2:] for it in marks(rows, "two_")] == [(1, 0, 5, 3), (0, 0, 5, 3)]
    assert marks(pile.collect("--gradebook", "--lesson", "one.ipynb"))[0][2:] == (5, 3, 5, 3)


def test_a_lesson_is_named_by_its_id_or_its_file(pile, tmp_path):
    pile.add("Student A", "1", lesson="02-regressions", c=True)
    write_notebook(tmp_path / "mine.ipynb", id="02-regressions")
    for name in ("02-regressions", "05-regressions", "05-regressions.ipynb", "mine.ipynb"):
        assert pile.collect("--gradebook", "--lesson", name)[0]["02-regressions_right"] == "1"


@pytest.mark.parametrize(
    ("key", "fields", "right", "shown"),
    [
        ("n", COPIED, "0", "1"),
        ("n", COPIED | {"first_right": True}, "1", "0"),
        ("k", {"shown": True}, "0", "1"),
        ("k", {"correct": True, "revealed": True}, "1", "0"),  # only its hint
        ("c", {"correct": True, "first": "no", "attempts": 2}, "1", "0"),
        ("p", {"matched": True, "revealed": True}, "", ""),
    ],
)
def test_what_was_shown_first_is_not_right_in_either_table(pile, key, fields, right, shown):
    pile.add("Student A", "1", **{key: fields})
    (row,) = [it for it in pile.collect() if it["question"] == key]
    assert (row["right"], row["shown"]) == (right, shown)
    assert marks(pile.collect("--gradebook"))[0][2:4] == (1, int(right or 0))


@pytest.mark.parametrize(
    ("key", "fields", "row", "earned"),
    [
        ("c", {"standing": "right", "correct": False}, ("right", "1", "0"), (1, 1)),
        ("c", {"standing": "wrong", "correct": True}, ("wrong", "0", "0"), (1, 0)),
        ("c", {"standing": "open", "correct": True}, ("open", "0", "0"), (0, 0)),
        ("n", {"standing": "draft"}, ("draft", "0", "0"), (0, 0)),
        ("n", COPIED | {"standing": "right"}, ("right", "1", "0"), (1, 1)),
        ("n", {"standing": "shown", "correct": True}, ("answered", "0", "1"), (1, 0)),
        ("n", {"standing": "shown", "answer": ""}, ("answered", "0", "1"), (1, 0)),
        ("k", {"standing": "right", "shown": True}, ("right", "1", "0"), (1, 1)),
        ("k", {"standing": "shown", "correct": True}, ("answered", "0", "1"), (1, 0)),
        ("t", {"standing": "right"}, ("right", "", ""), (1, 0)),
    ],
)
def test_the_standing_that_the_page_gave_decides(pile, key, fields, row, earned):
    pile.add("Student A", "1", **{key: fields})
    (found,) = [it for it in pile.collect() if it["question"] == key]
    assert (found["status"], found["right"], found["shown"]) == row
    assert marks(pile.collect("--gradebook"))[0][2:4] == earned


def test_an_edited_question_names_those_whose_sheets_are_out_of_date(pile):
    wrong, right = ({"answer": "0.5", "correct": it} for it in (False, True))
    pile.add("Student A", "1", n=wrong, n_own=wrong | {"expected": 1})
    pile.add("Student B", "2", day=2, n=wrong, n_own=None)
    pile.add("Student B", "2", day=3, n=right, n_own=right | {"expected": 0.5})
    pile.collect("--gradebook")
    (notice,) = [it for it in pile.told.splitlines() if "edited" in it]
    assert "'n' of 'one'" in notice and "Ask 'Student A' ('1') to open" in notice


def test_namesakes_stay_apart_and_the_latest_sheet_wins(pile):
    pile.add("Student A", "A@example.org", day=9, file="a.html", c=True)
    pile.add("student a", " a@example.org", day=2, file="z.html", c=True, n=True)
    pile.add("Student A", "b@example.org", n=False)
    assert marks(pile.collect("--gradebook")) == [
        ("A@example.org", "Student A", 1, 1, 5, 3),
        ("b@example.org", "Student A", 1, 0, 5, 3),
    ]
    assert "a.html, and not z.html. It has 1 answered, against 2 before." in pile.told


def test_an_id_left_on_a_shared_computer_loses_no_ones_work(pile):
    pile.add("Student A", "1", c=True)
    pile.add("Student B", "1", day=2, c=False)
    assert [it[1:4] for it in marks(pile.collect("--gradebook"))] == [
        ("Student A", 1, 1),
        ("Student B", 1, 0),
    ]
    assert "different names" in pile.told


def test_a_sheet_without_an_id_goes_by_its_name_unless_that_is_shared(pile):
    for name, id_ in [("Student A", "1"), ("Student B", "2"), ("Student B", "3")]:
        pile.add(name, id_, c=True)
    pile.add("A, Student", lesson="two", c=True)
    pile.add("Student B", lesson="two", c=True)
    flags = ("--gradebook", "--lesson=one", "--lesson=two")
    pile.collect(*flags, status=2)
    assert "5.html could belong to" in pile.told and "--namesakes" in pile.told
    assert {it[0]: it[3] for it in marks(pile.collect(*flags, "--namesakes"))} == {
        "1": 2, "2": 1, "3": 1, "": 1,
    }  # fmt: skip
    assert "Taken by its name" in pile.told


def test_the_samples_of_each_release_are_marked(pile):
    for name in ("sheet-v1.html", "sheet-v1-id.html"):
        shutil.copy(SAMPLES / name, "in")
    assert marks(pile.collect("--gradebook")) == [
        ("", "Student A", 2, 1, 3, 2),
        ("00124", "Student B", 2, 1, 3, 2),
    ]


def test_saved_work_and_earlier_answers_do_not_change_what_is_asked(pile):
    pile.add("Student A", "1", c=True, c_old={"correct": True, "earlier": True})
    pile.add("Student B", "2", whole=False, c=True, c_old=True)
    pile.add("Student B", "2", whole=False, lesson="unset", c=True)
    assert [it[2:] for it in marks(pile.collect("--gradebook"))] == [(1, 1, 5, 3)] * 2
    assert "Left out 'unset'" in pile.told


def test_a_sheet_from_another_version_is_marked_on_its_own_questions(pile):
    for id_ in "12":
        pile.add("Student A", id_)
    pile.add("Student B", "3", day=5, c_more=True)
    assert [it[3:] for it in marks(pile.collect("--gradebook"))] == [(0, 5, 3)] * 2 + [(1, 6, 4)]
    assert "another version" in pile.told


def test_names_and_ids_stay_text(pile):
    pile.add('=HYPERLINK("x")', "@1", lesson="+one")
    (row,) = pile.collect("--gradebook")
    assert (row["id"], row["name"]) == ("'@1", '\'=HYPERLINK("x")') and "'+one_of" in row


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--gradebook", "--lesson", "three"], "They are for 'one'"),
        (["--lesson", "one"], "needs --gradebook"),
        (["--gradebook", "--points", "5"], "needs a --roster"),
        (["--roster", "absent.csv"], "no file absent.csv"),
        (["--roster", SAMPLES / "moodle.csv", "--points", "nan"], "above 0"),
        (["--summary", "notes.pdf"], "notes.html"),
        (["--gradebook", "-o", "marks.XLSX"], "Call it marks.csv"),
        (["--gradebook", "--questions", SAMPLES / "work-v1.json"], "is saved work"),
        (["--gradebook", "--questions", "absent.html"], "cannot be read"),
        (["--gradebook", "--same-student", "1", "9"], "'9', which is on no sheet"),
        (["--leave-out", "2.html"], "'2.html', which is not in"),
    ],
)
def test_a_wrong_flag_is_explained_and_nothing_is_written(pile, flags, cause):
    pile.add("Student A", "1")
    pile.collect(*flags, status=2)
    assert cause in pile.told


def test_marks_have_a_file_of_their_own_which_is_not_replaced(pile):
    pile.add("Student A", "1")
    assert [main(["collect", "in", "--gradebook"]) for _ in range(2)] == [0, 2]
    assert Path("marks.csv").exists() and not Path("answers.csv").exists()


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["", "A", "A B", "B", "É"]),
            st.sampled_from(["", "0", "1", "01", "2"]),
            st.sampled_from(["", "2026-12-01T10:00:00Z", "2026-12-02", "soon"]),
        ),
        max_size=8,
    )
)
def test_every_sheet_is_one_students_and_two_ids_are_never_merged(people):
    sheets = [Sheet(*person, str(file), True, ()) for file, person in enumerate(people)]
    students = students_of(sheets, lambda _: None, lambda _: None)
    assert sorted(it.file for each in students for it in each.sheets) == [it.file for it in sheets]
    for student in students:
        assert len({int(it.id) for it in student.sheets if it.id}) <= 1
