"""The zips that Moodle and Canvas give, and Moodle's grading worksheet."""

import io
import shutil
import zipfile
from pathlib import Path

import pytest

from popwidgets.teaching.gradebook import hand_ins
from tests.teaching.gradebook.conftest import Pile
from tests.teaching.gradebook.test_roster import (
    CANVAS,
    GULLY,
    IN_CANVAS,
    IN_MOODLE,
    MOODLE,
    SAMPLES,
    column,
    rows_of,
    written,
)

WORKSHEET = SAMPLES / "moodle-worksheet.csv"
A = Pile.sheet("Student A", "123", c=True, n=True, k=True)
B = Pile.sheet("Student B", c=True)
C = Pile.sheet("Étudiante Ç", "c", c=True, n=True)
GERMAN = [
    *("ID", "Vollständiger Name", "E-Mail-Adresse", "Status", "Bewertung", "Bestwertung"),
    *("Bewertung kann geändert werden", "Zuletzt geändert (Abgabe)"),
    *("Zuletzt geändert (Bewertung)", "Feedback als Kommentar"),
]


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, it in files.items():
            archive.writestr(name, it)
    return content.getvalue()


def folders(files):
    return {f"{name}_assignsubmission_file/sheet.html": it for name, it in files.items()}


@pytest.fixture(params=["zip", "unzipped", "zip in a folder"])
def collect(pile, request):
    def run(files, *flags, **options):
        shutil.rmtree("in")
        Path("in").mkdir()
        if request.param == "unzipped":
            zipfile.ZipFile(io.BytesIO(zipped(files))).extractall("in/download")
        else:
            Path("in/download.zip").write_bytes(zipped(files))
        sheets = "in/download.zip" if request.param == "zip" else "in"
        return pile.collect(*flags, sheets=sheets, **options)

    return run


@pytest.mark.parametrize(
    "form",
    [
        "{}_assignsubmission_file/sheet.html",
        "{}_assignsubmission_file_/own folder/sheet.html",
        "{}_assignsubmission_file_gully_2026_12_sheet.html",
        "{}__assignsubmission_file_sheet.html",
    ],
)
def test_moodles_zip_fills_its_worksheet(collect, form):
    sheets = {"Student A_11": A, "Student B_12": B, "Étudiante Ç_14": C}
    files = {form.format(name): it for name, it in sheets.items()}
    files |= {f"__MACOSX/{name}": b"\0\5" for name in files} | {".DS_Store": b"\0"}
    assert column(collect(files, "--roster", WORKSHEET), "Grade") == ["30", "10", "4.00", "20"]
    before, after = rows_of(WORKSHEET), rows_of(Path("out.csv"))
    assert [it[:4] + it[5:] for it in after] == [it[:4] + it[5:] for it in before]


def test_canvass_zip_fills_its_gradebook(collect):
    files = {
        "astudent_501_9001_03-gully-Student-A.html": Pile.sheet("Student A", day=0),
        "astudent_501_9002_03-gully-Student-A-1.html": A,
        "bstudent_LATE_502_9003_Student A_11_assignsubmission_file_x.html": B,
        "çétudiante_504_9004_work.zip": zipped({"astudent_501_1_x.html": C}),
    }
    rows = collect(files, "--roster", CANVAS, "--column=gully")
    assert column(rows, IN_CANVAS)[2:] == ["10", "3.33", "EX", "6.67"]
    assert [(it["id"], it["name"], it["right"]) for it in collect(files, "--gradebook")] == [
        ("123", "Student A", "3"),
        ("", "Student B", "1"),
        ("c", "Étudiante Ç", "2"),
    ]


def test_another_students_sheet_counts_for_whoever_handed_it_in(collect, pile):
    later = Pile.sheet("Student A", "123", day=9, c=True)
    files = folders({"Student A_11": A, "Étudiante Ç_14": later})
    assert column(collect(files, "--roster", WORKSHEET), "Grade") == ["30", "", "4.00", "10"]
    assert "they handed it in, though it has another name" in pile.told
    assert column(collect(files, "--roster", MOODLE, *GULLY), IN_MOODLE) == ["3", "-", "4.00", "1"]
    assert [(it["id"], it["name"], it["handed_in_by"]) for it in collect(files, "--gradebook")] == [
        ("123", "Student A", "Student A_11"),
        ("", "Étudiante Ç", "Étudiante Ç_14"),
    ]
    files["Étudiante Ç_14_assignsubmission_file/own.html"] = C
    assert collect(files, "--roster", WORKSHEET, status=1)[3]["Grade"] == "20"
    assert column(collect(files, "--gradebook"), "right") == ["3", "2"]


def test_a_wrong_file_gives_no_mark_and_spoils_no_other(collect, pile):
    files = folders({"Student A_11": A}) | {
        "Student B_12_assignsubmission_file/essay.docx": zipped({"document.xml": B}),
        "Student B_13_assignsubmission_file/cut.zip": zipped({"sheet.html": B})[:-30],
        "Étudiante Ç_14_assignsubmission_file/a.zip": zipped({"b.zip": zipped({"c.html": C})}),
        "Étudiante Ç_14_assignsubmission_file/many.zip": zipped({str(n): "" for n in range(201)}),
        "Étudiante Ç_14_assignsubmission_file/odd.zip": zipped({"c.html": C}, zipfile.ZIP_BZIP2),
    }
    rows = collect(files, "--roster", WORKSHEET, status=1)
    assert column(rows, "Grade") == ["30", "", "4.00", ""]
    for cause in ("not an answer sheet", "cut short", "zip within", "201 files", "unusual"):
        assert cause in pile.told


@pytest.mark.parametrize("is_blind", [False, True])
@pytest.mark.parametrize("is_german", [False, True])
def test_a_worksheet_that_is_blind_or_in_another_language(pile, is_blind, is_german):
    rows, word = rows_of(WORKSHEET), "Teilnehmerin" if is_german else "Participant"
    if is_german:
        rows[0] = GERMAN
        for row in rows[1:]:
            row[0], row[5] = f"Teilnehmer/in{row[0][-2:]}", "10,00"
    if is_blind:
        rows = [it[:1] + it[3:] for it in rows]
    name = word if is_blind else "Student B"
    Path("x.zip").write_bytes(zipped(folders({f"{name}_12": B, f"{name}_13": C})))
    filled = pile.collect("--roster", written(rows), sheets="x.zip")
    if is_german:
        assert column(filled, "Bewertung") == ["", "3,33", "6,67", ""]
    else:
        assert column(filled, "Grade") == ["", "10", "20", ""]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Group 1_14": A, "Default group": B},  # 14 is also a participant's number
        {"Group 1-Student A_11": A, "Group 1-Student B_12": A, "Default group-Student B_13": B},
    ],
)
def test_a_groups_sheet_gives_each_member_its_mark(collect, sheets):
    groups = ["Group", "Group 1", "Group 1", "Default group", "Group 2"]
    rows = [[*it[:4], group, *it[4:]] for it, group in zip(rows_of(WORKSHEET), groups, strict=True)]
    filled = collect(folders(sheets), "--roster", written(rows))
    assert column(filled, "Grade") == ["30", "30", "10", ""]


def test_a_worksheet_says_what_can_be_marked_and_out_of_what(pile):
    pile.add("Student A", "a@example.org", c=True)
    pile.add("Student B", "b@example.org", c=True)
    rows = rows_of(WORKSHEET)
    rows[1][6], rows[2][3] = "No", "Draft (not submitted)"
    assert column(pile.collect("--roster", written(rows)), "Grade") == ["", "10", "4.00", ""]
    assert "locked" in pile.told and "draft" in pile.told
    pile.collect("--roster", WORKSHEET, "--points=100", status=2)
    assert "out of 30" in pile.told
    for row in rows:
        row[5] = "Scale" if row is rows[0] else "Fail\nPass"
    pile.collect("--roster", written(rows), status=2)
    assert "on a scale" in pile.told


def test_columns_in_another_order_suit_moodle_but_not_canvas(pile):
    pile.add("Student A", "a@example.org", c=True)
    assert (
        pile.collect("--roster", written(it[::-1] for it in rows_of(WORKSHEET)))[0]["Grade"] == "10"
    )
    pile.collect("--roster", written(it[::-1] for it in rows_of(CANVAS)), status=2)
    assert "which Canvas needs" in pile.told


def test_the_worksheet_of_another_assignment_is_not_filled(collect, pile):
    collect(folders({"Student A_91": A}), "--roster", WORKSHEET, status=2)
    assert "Is the worksheet this assignment's?" in pile.told


def test_anonymous_sheets_go_by_what_was_typed_unless_two_claim_one_row(pile):
    files = {"anon_Ab3xZ_9001_a.html": A, "LATE_anon_12345_9002_a.html": A}
    Path("x.zip").write_bytes(zipped(files))
    pile.collect("--roster", CANVAS, sheets="x.zip", status=2)
    assert "--leave-out" in pile.told
    rows = pile.collect("--roster", CANVAS, "--leave-out=anon_Ab3xZ_9001_a.html", sheets="x.zip")
    assert rows[2]["popwidgets"] == "3"


def test_downloads_of_two_assignments_and_a_late_sheet_are_added_up(pile):
    for lesson, first in [("one", 10), ("two", 20)]:
        sheets = {
            f"{name}_{first + n}": pile.sheet(name, str(n), lesson=lesson, c=True)
            for n, name in enumerate(["Student A", "Student B", "Student B"])
        }
        Path(f"in/{lesson}.zip").write_bytes(zipped(folders(sheets)))
    pile.add("Student A", "0", lesson="two", day=9, c=True, n=True)
    assert column(pile.collect("--gradebook"), "right") == ["3", "2", "2"]


def test_names_that_only_look_like_canvass_are_not_trusted(pile):
    pile.add("Student A", "1", file="gully_2026_12_a.html")
    pile.add("Student B", "2", file="gully_2026_12_b.html")
    assert column(pile.collect("--gradebook"), "id") == ["1", "2"]


def test_a_name_that_starts_with_a_dot_is_not_hidden(collect):
    assert collect(folders({". A_11": A}), "--roster", WORKSHEET)[0]["Grade"] == "30"


def test_a_zip_that_is_too_large_is_refused_unread(pile, monkeypatch):
    monkeypatch.setattr(hand_ins, "_CLASS_LIMITS", (10, len(A)))
    Path("x.zip").write_bytes(zipped({"a.html": A, "b.html": B}))
    monkeypatch.delattr(zipfile.ZipFile, "open")
    pile.collect(sheets="x.zip", status=2)
    assert "too much for answer sheets" in pile.told


def test_a_huge_or_damaged_file_in_a_zip_is_passed_over(pile):
    content = zipped({"a.html": A, "b.html": B, "c.html": bytes(20_000_001)}, zipfile.ZIP_STORED)
    Path("x.zip").write_bytes(content.replace(b"Student B", b"Student Z"))
    assert column(pile.collect("--gradebook", sheets="x.zip", status=1), "id") == ["123"]
    assert "b.html: It is damaged" in pile.told and "c.html: It is over 20 MB" in pile.told
