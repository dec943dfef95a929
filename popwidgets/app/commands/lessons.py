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
    for notebook in Course.at(None).notebooks():
        print(f"{notebook.name}: {_copy(notebook.read_bytes(), folder / notebook.name)}")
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
        return "kept, because yours differs (rename it to get a fresh copy)"
    write_whole({target: content})
    return "copied"
