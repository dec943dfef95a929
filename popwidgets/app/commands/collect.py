"""Turn a folder of students' answer sheets into a table of answers, or into marks.

By default the table has a row for each student and question. A file that cannot be read, or that
matches no row of a roster, is named and passed over, and the exit status is then 1.
"""

import argparse
import math
import re
import sys
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

import pandas as pd

from ...core.display import counted
from ...core.errors import PopwidgetsError
from ...kit.panels.export import csv_bytes
from ...teaching.gradebook.filling import fill
from ...teaching.gradebook.marks import Markbook
from ...teaching.gradebook.matching import match
from ...teaching.gradebook.roster import Roster
from ...teaching.gradebook.students import Student, files_of, students_of
from ...teaching.gradebook.summary import summary_page
from ...teaching.sheets import Sheet, encodable, load_sheet
from ..course import Course


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="DIR", help="the sheets, which may be in subfolders"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="where to write, or - for standard output (default: answers.csv, or marks.csv)",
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
    parser.add_argument(
        "--lesson",
        action="append",
        metavar="NAME",
        help="count only this lesson, such as 03-gully, in marks and the summary; may be repeated",
    )
    roster = parser.add_argument_group("filling in a gradebook from Moodle or Canvas")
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
        "--points", type=float, metavar="POINTS", help="scale marks to this maximum"
    )


def run(args: argparse.Namespace) -> int:
    wants_marks = bool(args.gradebook or args.roster)
    output = args.output or Path("marks.csv" if wants_marks else "answers.csv")
    _check(args, output)
    roster = args.roster and Roster(args.roster)
    ours = {it.resolve() for it in (output, args.summary, args.roster) if it}
    paths = [path for path in _handed_in(args.folder) if path.resolve() not in ours]
    sheets = _read(paths, args.folder)
    passed_over = len(paths) - len(sheets)
    if roster:
        for note in roster.notes:
            _tell(note)
        matches = match(sheets, roster.people, _tell)
        strays = [sheet for sheet, _ in matches.strays]
        students = [*matches.found.values(), *students_of(strays, lambda _: None)]
        passed_over += len(strays)
    else:
        students = students_of(sheets, _tell)
    if wants_marks or args.summary:
        book = Markbook(sheets, args.lesson or (), _tell)
        book.report(students)

    if roster:
        choices = {"heading": args.column, "by": args.mark or "right", "points": args.points}
        fill(roster, matches, book, _tell, **choices)
        content, rows = roster.csv_bytes(), len(roster.people)
    else:
        table = book.table(students) if wants_marks else _answers(sheets, students)
        content, rows = csv_bytes(table), len(table)
    if str(output) == "-":
        sys.stdout.buffer.write(content)
    else:
        output.write_bytes(content)
        _tell(f"Wrote {counted(rows, 'row')} from {counted(len(sheets), 'sheet')} to {output}")
    if args.summary:
        titles = {Path(it.file).stem: it.title for it in Course.at(None).lessons()}
        args.summary.write_text(summary_page(book, students, titles), encoding="utf-8")
        _tell(f"Wrote the summary to {args.summary}. Open it in a browser.")
    return int(passed_over > 0)


def _check(args: argparse.Namespace, output: Path) -> None:
    if not args.folder.is_dir():
        raise PopwidgetsError(
            f"{args.folder} is not a folder. Put the sheets in one (unpack a zip first), and name "
            "that."
        )
    for flag in ("column", "mark", "points"):
        if getattr(args, flag) is not None and not args.roster:
            raise PopwidgetsError(f"--{flag.replace('_', '-')} needs a --roster to fill in.")
    if args.lesson and not (args.gradebook or args.roster or args.summary):
        raise PopwidgetsError("--lesson needs --gradebook, --roster or --summary.")
    if args.points is not None and not 0 < args.points < math.inf:
        raise PopwidgetsError(f"--points is {args.points:g}, but must be a number above 0.")
    if args.column is not None and not args.column.strip():
        raise PopwidgetsError("--column is empty. Give the heading of the column to fill.")
    if args.roster and not args.roster.is_file():
        raise PopwidgetsError(f"There is no file {args.roster}. Name the gradebook's export.")
    if args.summary and args.summary.suffix.lower() not in (".html", ".htm"):
        raise PopwidgetsError(f"The summary is a web page, so call it {args.summary.stem}.html.")
    files = [it for it in (output, args.summary) if it and str(it) != "-"]
    named = [it.resolve() for it in (*files, args.roster) if it]
    if len(set(named)) < len(named):
        raise PopwidgetsError("The roster, the output and the summary must be different files.")
    for file in files:
        if file.exists() and not args.force:
            raise PopwidgetsError(
                f"{file} exists, and may hold your marks. Name another file, or replace it with "
                "--force."
            )


def _read(paths: Sequence[Path], folder: Path) -> list[Sheet]:
    sheets = []
    for path in paths:
        name = encodable(path.relative_to(folder).as_posix())
        try:
            sheets.append(load_sheet(path, name))
        except (PopwidgetsError, OSError) as error:
            _tell(f"Passed over {name}: {error}")
    if not sheets:
        raise PopwidgetsError(f"There is no answer sheet in {folder}.")
    return sheets


def _answers(sheets: Sequence[Sheet], students: Sequence[Student]) -> pd.DataFrame:
    for student in students:
        for lesson in sorted({lesson for it in student.sheets for lesson in it.lessons}):
            if len(kept := student.sheets_for(lesson)) > 1:
                _tell(
                    f"Kept all {len(kept)} sheets of {student.who} for {lesson!r}: {files_of(kept)}"
                )
    table = pd.concat([it.table() for it in sheets], ignore_index=True)
    for column in ("answer", "first_answer"):
        table[column] = table[column].astype(object).map(_signed_number_or_text)
    return table


def _handed_in(folder: Path) -> list[Path]:
    """Every file but the hidden ones that operating systems leave."""
    return [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and path.name not in ("Thumbs.db", "desktop.ini")
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]


def _signed_number_or_text(answer: str) -> Decimal | str:
    """As text, -0.29 would be given the apostrophe that stops a formula."""
    return Decimal(answer) if re.fullmatch(r"-[0-9]*\.?[0-9]+", answer.strip()) else answer


def _tell(message: str) -> None:
    print(message, file=sys.stderr)
