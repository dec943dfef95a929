"""Draw a small figure for each lesson's card on the landing page."""

import argparse
import sys
from pathlib import Path

from ...core.errors import PopwidgetsError
from ..course import Course
from ..headless.process import LessonProcess
from ..lesson import Lesson
from ..sweeper import Sweeper
from ..writing import write_whole

_OURS = b"<!-- Drawn by `popwidgets figures`, which replaces any file that has this line. -->\n"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="DIR", help="a folder of notebooks, or one notebook"
    )
    parser.epilog = "Each goes to figures/ID.svg. A file that you put there yourself is kept."


def run(args: argparse.Namespace) -> int:
    failed = []
    with Sweeper() as sweeper:
        for lesson in (it for it in Course.at(args.folder).lessons() if it.numbered):
            try:
                print(f"{lesson.file}: {_draw(lesson, sweeper)}", flush=True)
            except PopwidgetsError as error:
                print(f"{lesson.file}: failed. {error}", file=sys.stderr, flush=True)
                failed.append(lesson.file)
    if failed:
        raise PopwidgetsError(f"Not drawn, for the reasons above: {', '.join(failed)}.")
    return 0


def _draw(lesson: Lesson, sweeper: Sweeper) -> str:
    file = lesson.figure_file
    if file.exists() and _OURS.strip() not in file.read_bytes():
        return f"kept your own {file}"
    process = LessonProcess(sweeper, "popwidgets.app.headless.card_figure", lesson.path)
    if not (drawing := list(process.reports())[-1]["result"]):
        file.unlink(missing_ok=True)
        return "has no chart that suits a card"
    file.parent.mkdir(exist_ok=True)
    write_whole({file: _OURS + f"{drawing}\n".encode()})
    return f"wrote {file}"
