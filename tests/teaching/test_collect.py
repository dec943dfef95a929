import csv
import io
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from popwidgets import PopwidgetsError
from popwidgets.app.cli import main
from popwidgets.teaching.sheets import load_sheet

SAMPLES = Path(__file__).parent / "samples"
SHEET = (SAMPLES / "sheet-v1.html").read_text("utf-8")
WORK = json.loads((SAMPLES / "work-v1.json").read_text("utf-8"))
ANSWERS = ["Falls", "=crowding, “θ” < 1"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in" / "late").mkdir(parents=True)
    (tmp_path / "in" / "a.html").write_text(SHEET, "utf-8")
    return tmp_path / "in"


def collected():
    return list(csv.DictReader(io.StringIO(Path("answers.csv").read_text("utf-8-sig"))))


def test_a_folder_of_both_formats_becomes_one_table(folder):
    (folder / "late" / "b.json").write_text(json.dumps(WORK | {"name": "Student B"}))
    (folder / ".DS_Store").write_bytes(b"\0")
    assert main(["collect", "in"]) == 0
    rows = collected()
    assert rows[0] == {
        "name": "Student A",
        "lesson": "lesson",
        "question": "c",
        "kind": "choice",
        "prompt": "What does r do as N rises?",
        "answer": "Falls",
        "status": "right",
        "attempts": "2",
        "first_answer": "Rises",
        "saved": "2026-12-21T04:05:59.915Z",
        "file": "a.html",
        "id": "",
        "right": "1",
        "shown": "0",
    }
    assert [(row["name"][-1], row["status"], row["file"]) for row in rows[1:]] == [
        ("A", "answered", "a.html"),
        ("A", "open", "a.html"),
        ("B", "right", "late/b.json"),
        ("B", "answered", "late/b.json"),
    ]


def test_an_answer_cannot_become_a_spreadsheet_formula(folder):
    answers = [WORK["answers"][0] | {"answer": typed} for typed in ("-0.290", "-1+A1")]
    (folder / "b.json").write_text(json.dumps(WORK | {"answers": answers}))
    main(["collect", "in"])
    assert [row["answer"] for row in collected()[1:]] == ["'" + ANSWERS[1], "", "-0.290", "'-1+A1"]


def test_a_bad_file_is_named_and_the_rest_are_collected(folder, capsys):
    (folder / "essay.pdf").write_bytes(b"%PDF-1.4\xff\xfe")
    (folder / "again.html").write_text(SHEET, "utf-8")
    assert main(["collect", "in"]) == 1
    told = capsys.readouterr().err
    assert "Passed over essay.pdf: It is not an answer sheet" in told
    assert "Kept all 2 sheets of 'Student A'" in told
    assert len(collected()) == 6


def test_a_table_that_may_hold_marks_is_not_replaced(folder, capsys):
    Path("answers.csv").write_text("my marks")
    assert main(["collect", "in"]) == 2
    assert "--force" in capsys.readouterr().err
    assert Path("answers.csv").read_text() == "my marks"
    assert main(["collect", ".", "--force"]) == 0
    assert len(collected()) == 3


@pytest.mark.parametrize(
    ("name", "cause"),
    [("in/late", "no answer sheet"), ("x.zip", "no x.zip"), ("in/a.html", "not a zip")],
)
def test_nothing_to_collect(folder, capsys, name, cause):
    assert main(["collect", name]) == 2
    assert cause in capsys.readouterr().err
    assert not Path("answers.csv").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_sheet_that_an_editor_saved_again_gives_the_same_answers(tmp_path, encoding):
    path = tmp_path / "sheet.htm"
    path.write_bytes(SHEET.replace("\n", "\r\n").encode(encoding, "replace"))
    assert list(load_sheet(path).table().answer) == [*ANSWERS, ""]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"year,count", "not an answer sheet"),
        (SHEET[:-200].encode(), "cut short"),
        (json.dumps(WORK | {"version": 2}).encode(), "format version 2"),
        (json.dumps(WORK | {"course": 2}).encode(), "no valid “course”"),
        (
            json.dumps(WORK | {"answers": [WORK["answers"][0] | {"standing": "fine"}]}).encode(),
            "standing",
        ),
        (json.dumps(WORK | {"answers": []}).encode(), "no answers"),
        (json.dumps(WORK | {"answers": [{"version": 1}]}).encode(), "answer 1 has no valid"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_refused_with_its_cause(tmp_path, content, cause):
    (path := tmp_path / "sheet").write_bytes(content)
    with pytest.raises(PopwidgetsError, match=cause):
        load_sheet(path)


@given(
    field=st.sampled_from(sorted(WORK["answers"][0])),
    value=st.none() | st.integers() | st.text() | st.just("\ud83e") | st.lists(st.booleans()),
)
def test_any_value_in_a_record_is_read_or_refused(tmp_path, field, value):
    answers = [WORK["answers"][0] | {field: value}]
    (path := tmp_path / "work.json").write_text(json.dumps(WORK | {"answers": answers}))
    try:
        assert load_sheet(path).table().to_csv().encode().startswith(b",name,lesson")
    except PopwidgetsError as error:
        assert field in str(error)
