"""Turn students' answer sheets, in a folder or a zip, into a table of answers or into marks.

By default the table has a row for each student and question. A file that cannot be read, or that
matches no row of a roster, is named and passed over, and the exit status is then 1. If a mark is in
doubt, nothing is written, and the message names the option that settles it.
"""

import argparse
import math
import os
import re
import sys
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

import pandas as pd

from ...core.display import counted
from ...core.errors import PopwidgetsError
from ...course_id import lesson_ids
from ...kit.panels.export import csv_bytes
from ...teaching.gradebook.concepts import checks_of, report_checks
from ...teaching.gradebook.edits import report_edits
from ...teaching.gradebook.filling import fill
from ...teaching.gradebook.hand_ins import HandIns
from ...teaching.gradebook.marks import Markbook
from ...teaching.gradebook.matching import Matches, match
from ...teaching.gradebook.roster import Roster
from ...teaching.gradebook.scope import Scope, report_courses
from ...teaching.gradebook.students import Student, Tell, check_namesakes, files_of, students_of
from ...teaching.gradebook.summary import summary_page
from ...teaching.sheets import Sheet, load_sheet
from ..course import Course, packaged_lessons
from ..writing import write_whole

_OTHER_FORMATS = (
    *(".xlsx", ".xls", ".xlsm", ".xlsb", ".ods", ".fods", ".numbers", ".tsv", ".json", ".xml"),
    *(".html", ".htm", ".pdf", ".doc", ".docx", ".odt", ".zip", ".gz", ".parquet", ".rds"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        type=Path,
        metavar="SHEETS",
        help="a folder of sheets, or the zip from Moodle or Canvas",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="the CSV to write, or - for standard output (default: answers.csv, or marks.csv)",
    )
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
    parser.add_argument(
        "--gradebook", action="store_true", help="write a row of marks for each student"
    )
    parser.add_argument(
        "--summary",
        type=Path,
        metavar="PAGE",
        help="also write one web page on what the class got wrong at first",
    )
    doubts = parser.add_argument_group("settling a doubt; each option may be repeated")
    doubts.add_argument(
        "--lesson",
        action="append",
        metavar="NAME",
        help="count only this lesson in marks and the summary: its id, such as 03-gully, or file",
    )
    doubts.add_argument(
        "--questions",
        action="append",
        metavar="SHEET",
        help="an answer sheet that lists a lesson's questions, for students who have no such sheet",
    )
    doubts.add_argument(
        "--leave-out", action="append", metavar="FILE", help="ignore this file among the sheets"
    )
    doubts.add_argument(
        "--same-student", action="append", nargs=2, metavar="ID", help="two IDs of one student"
    )
    doubts.add_argument(
        "--namesakes", action="store_true", help="keep apart the other sheets that share a name"
    )
    roster = parser.add_argument_group("filling in a gradebook or a grading worksheet")
    roster.add_argument(
        "--roster", type=Path, metavar="EXPORT", help="write a copy of this file with the marks in"
    )
    roster.add_argument(
        "--column", metavar="HEADING", help="the column to fill, or part of its name"
    )
    roster.add_argument(
        "--mark", choices=["right", "answered"], help="which questions earn marks (default: right)"
    )
    roster.add_argument(
        "--points", type=float, metavar="POINTS", help="the maximum, if EXPORT does not say"
    )


def run(args: argparse.Namespace) -> int:
    wants_marks = bool(args.gradebook or args.roster)
    output = args.output or Path("marks.csv" if wants_marks else "answers.csv")
    _check(args, output)
    roster = args.roster and Roster(args.roster)
    ours = {it.resolve() for it in (output, args.summary, args.roster) if it}
    handed_in = HandIns(args.folder, ours, args.leave_out or ())
    for name, reason in handed_in.passed_over:
        _tell(f"Passed over {name}: {reason}")
    sheets, passed_over = handed_in.sheets, len(handed_in.passed_over)
    if not sheets:
        raise PopwidgetsError(f"There is no answer sheet in {args.folder}.")
    doubts: list[str] = []
    name_doubt: Tell = (lambda _: None) if args.namesakes else doubts.append
    if roster:
        matches = _matched(sheets, roster, doubts.append)
        students = list(dict.fromkeys(matches.found.values()))
        passed_over += len(matches.strays)
    else:
        students = students_of(sheets, _tell, name_doubt, args.same_student or ())
    chosen: list[str] = []
    if wants_marks or args.summary:
        models = [_model(it, sheets) for it in args.questions or ()]
        chosen = [_lesson_id(it, [*sheets, *models]) for it in args.lesson or ()]
        scope = Scope(students, chosen, models, _tell, doubts.append)
        report_courses(students, scope.lessons, _tell)
        if wants_marks and not roster:
            check_namesakes(students, scope.lessons, _tell, name_doubt)
        if wants_marks and doubts:
            raise PopwidgetsError(
                "\n  ".join(["The marks are in doubt, so nothing was written.", *doubts])
            )
        book = Markbook(scope, _tell)
        book.report(students)
    report_edits(students, _tell)
    checks = checks_of(students, chosen)
    report_checks(checks, _tell)

    if roster:
        choices = {"heading": args.column, "by": args.mark or "right", "points": args.points}
        fill(roster, matches, book, _tell, **choices)
        content, rows = roster.csv_bytes(), len(roster.people)
        students += students_of([it for it, _ in matches.strays], lambda _: None, lambda _: None)
    else:
        table = book.table(students) if wants_marks else _answers(sheets, students)
        content, rows = csv_bytes(table), len(table)
    files = {} if str(output) == "-" else {output: content}
    if args.summary:
        titles = {it.id: it.title for it in Course.at(None).lessons()}
        files[args.summary] = summary_page(book, students, titles, checks).encode()
    write_whole(files)
    if output in files:
        _tell(f"Wrote {counted(rows, 'row')} from {counted(len(sheets), 'sheet')} to {output}")
    else:
        sys.stdout.buffer.write(content)
    if args.summary:
        _tell(f"Wrote the summary to {args.summary}. Open it in a browser.")
    return int(passed_over > 0)


def _check(args: argparse.Namespace, output: Path) -> None:
    for flag in ("column", "mark", "points"):
        if getattr(args, flag) is not None and not args.roster:
            raise PopwidgetsError(f"--{flag} needs a --roster to fill in.")
    for flag in ("lesson", "questions"):
        if getattr(args, flag) and not (args.gradebook or args.roster or args.summary):
            raise PopwidgetsError(f"--{flag} needs --gradebook, --roster or --summary.")
    if args.roster and (args.same_student or args.namesakes):
        raise PopwidgetsError("A roster says who is who. Leave out --same-student and --namesakes.")
    if output.suffix.lower() in _OTHER_FORMATS:
        raise PopwidgetsError(
            f"{output} would hold CSV, which is not what its name says. Call it "
            f"{output.with_suffix('.csv')}, which any spreadsheet opens."
        )
    if args.points is not None and not 0 < args.points < math.inf:
        raise PopwidgetsError(f"--points is {args.points:g}, but must be a number above 0.")
    if args.column is not None and not args.column.strip():
        raise PopwidgetsError("--column is empty. Give the heading of the column to fill.")
    if args.roster and not args.roster.is_file():
        raise PopwidgetsError(f"There is no file {args.roster}. Name the gradebook's export.")
    if args.summary and args.summary.suffix.lower() not in (".html", ".htm"):
        raise PopwidgetsError(f"The summary is a web page, so call it {args.summary.stem}.html.")
    files = [it for it in (output, args.summary) if it and str(it) != "-"]
    named = [it.resolve() for it in (*files, args.roster, args.folder) if it]
    if len(set(named)) < len(named):
        raise PopwidgetsError(
            "The sheets, the roster, the output and the summary must be different files."
        )
    for file in files:
        if file.exists() and not args.force:
            raise PopwidgetsError(
                f"{file} exists, and may hold your marks. Name another file, or replace it with "
                "--force."
            )


def _matched(sheets: Sequence[Sheet], roster: Roster, doubt: Tell) -> Matches:
    for note in roster.notes:
        _tell(note)
    matches = match(sheets, roster, _tell, doubt)
    if matches.strays:
        _tell(f"{counted(len(matches.strays), 'sheet')} matched no row, and gave no mark:")
    for sheet, reason in matches.strays:
        _tell(f"  {sheet.file}, of {sheet.who}: {reason}")
    if not matches.found:
        raise PopwidgetsError(
            f"No sheet matches a row of {roster.file}. Give this class's export with --roster."
        )
    return matches


def _lesson_id(name: str, sheets: Sequence[Sheet]) -> str:
    """`name` is an id, the path of a notebook, or the name of one of our files."""
    stem = name.removesuffix(".ipynb")
    if any(stem in it.lessons for it in sheets):
        return stem
    files = (folder / f"{stem}.ipynb" for folder in (Path.cwd(), packaged_lessons()))
    file = next(filter(os.path.isfile, files), None)
    return lesson_ids(file.parent).get(file, file.stem) if file else stem


def _model(name: str, sheets: Sequence[Sheet]) -> Sheet:
    """One of the sheets, by the name that messages give it, or any other file."""
    try:
        sheet = next((it for it in sheets if it.file == name), None) or load_sheet(Path(name))
    except (PopwidgetsError, OSError) as error:
        raise PopwidgetsError(f"--questions is {name!r}, which cannot be read. {error}") from None
    if not sheet.is_whole:
        raise PopwidgetsError(
            f"--questions is {name!r}, which is saved work and lists only the questions that were "
            "tried. Name a file that “Download answer sheet” gave."
        )
    return sheet


def _answers(sheets: Sequence[Sheet], students: Sequence[Student]) -> pd.DataFrame:
    for student in students:
        for lesson in sorted({lesson for it in student.sheets for lesson in it.lessons}):
            if len(kept := student.sheets_for(lesson)) > 1:
                _tell(
                    f"Kept all {len(kept)} sheets of {student.who} for {lesson!r}: {files_of(kept)}"
                )
    table = pd.concat([it.table() for it in sheets], ignore_index=True)
    if any(it.sender for it in sheets):
        table["handed_in_by"] = [str(it.sender or "") for it in sheets for _ in it.answers]
    for column in ("answer", "first_answer"):
        table[column] = table[column].astype(object).map(_signed_number_or_text)
    return table


def _signed_number_or_text(answer: str) -> Decimal | str:
    """As text, -0.29 would be given the apostrophe that stops a formula."""
    return Decimal(answer) if re.fullmatch(r"-[0-9]*\.?[0-9]+", answer.strip()) else answer


def _tell(message: str) -> None:
    print(message, file=sys.stderr)
