"""Copy the lessons to a folder, as notebooks that you can edit."""

import argparse
import re
import shlex
import sys
from pathlib import Path

from ...core.errors import PopwidgetsError
from ..course import Course
from ..writing import write_whole


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="DIR", help="made if need be; nothing in it is overwritten"
    )


def run(args: argparse.Namespace) -> int:
    folder = args.folder.expanduser()
    if folder.exists() and not folder.is_dir():
        raise PopwidgetsError(f"{folder} is a file. Name a folder for the lessons.")
    folder.mkdir(parents=True, exist_ok=True)
    ours = Course.at(None).lessons()
    there = {id_: path for path, id_ in Course(folder).ids().items()}
    # A copy from an earlier release has the ids for names, and what it lacks must sort among those.
    is_older = any(it.file != it.address == there.get(it.id, folder).name for it in ours)
    for lesson in ours:
        target = there.get(lesson.id, folder / (lesson.address if is_older else lesson.file))
        print(f"{target.name}: {_copy(lesson.path.read_bytes(), target)}")
        if lesson.has_figure:
            figure = folder / lesson.figure_file.relative_to(lesson.path.parent)
            figure.parent.mkdir(exist_ok=True)
            _copy(lesson.figure_file.read_bytes(), figure)
    Course.at(folder).pin_id()
    print(f"Edit them in Jupyter, and serve them with: popwidgets serve {_quoted(str(folder))}")
    return 0


def _quoted(path: str) -> str:
    """As this system's shell needs it. cmd.exe knows only double quotes, which no path holds."""
    if sys.platform == "win32":
        return path if re.fullmatch(r"[\w.:/\\-]+", path) else f'"{path}"'
    return shlex.quote(path)


def _copy(content: bytes, target: Path) -> str:
    if target.is_file() and target.read_bytes() == content:
        return "already there"
    if target.exists() or target.is_symlink():
        return "kept, because yours differs (move it out of the folder to get a fresh copy)"
    write_whole({target: content})
    return "copied"
